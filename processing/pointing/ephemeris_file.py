"""Open an ephemeris, whichever kind of file it is."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from processing.formats.orbits.reader import read_orbit
from processing.pointing.ephemeris import Elements, Ephemeris, PredictionTable


def read_ephemeris(path: str | PathLike[str], satellite: str = "") -> Ephemeris:
    """Open a file of orbital elements, or an operator's table of look angles.

    Elements are propagated by SGP4 from the nearest epoch, for up to 366 days. A table is
    interpolated by a cubic spline, which neither extrapolates nor crosses a hole of over 3 hours.

    Args:
        path: TLE, OMM (JSON, CSV, XML or KVN), or a table of `time_utc,azimuth_deg,elevation_deg`.
        satellite: A catalogue number, an international designator or a name, to choose among the
            satellites of a file of elements.
    """
    found = read_orbit(path := Path(path), satellite)
    return Elements(found, path) if isinstance(found, list) else PredictionTable(found, path)
