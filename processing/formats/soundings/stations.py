"""Sounding stations that gave way to another nearby, and count with it as one."""

from __future__ import annotations

from processing.utc import day_of

_SUCCESSORS = {"16080": ("16064", 2021)}  # Milano Linate, and Novara-Cameri


def succession(station: str) -> list[str]:
    """Its WMO number, and that of any station that took over from it."""
    return [station, *_SUCCESSORS.get(station, ())[:1]]


def stations_at(station: str, time_s: float) -> list[str]:
    """Those that may have the ascent of that time. In the year of the change, both may."""
    successor, year = _SUCCESSORS.get(station, ("", 9999))
    own = day_of(time_s).year
    return [station] * (own <= year) + [successor] * (own >= year)
