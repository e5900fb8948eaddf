"""A simulated sky and B150, whose truth is known."""

from station.simulator.sky import Sky, Truth

__all__ = ["Sky", "Truth"]
