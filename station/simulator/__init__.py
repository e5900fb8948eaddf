"""A simulated sky and B150, whose truth is known."""

from station.simulator.logs import write_simulated_logs
from station.simulator.sky import Sky, Truth

__all__ = ["Sky", "Truth", "write_simulated_logs"]
