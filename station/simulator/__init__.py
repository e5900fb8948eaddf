"""A simulated sky and B150, whose truth is known."""

from station.simulator.quirks import Quirk
from station.simulator.sky import Sky, Truth

__all__ = ["Quirk", "Sky", "Truth"]
