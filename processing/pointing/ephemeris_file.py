"""Open an ephemeris, whichever kind of file it is."""

from __future__ import annotations

from os import PathLike
from pathlib import Path

from processing.formats.orbits.reader import read_orbit
from processing.pointing.ephemeris import Elements, Ephemeris, PredictionTable


def read_ephemeris(path: str | PathLike[str], satellite: str = "") -> Ephemeris:
    """TLE, OMM (JSON, CSV, XML or KVN), or a table of `time_utc,azimuth_deg,elevation_deg`.

    `satellite` is a catalogue number, an international designator or a name.
    """
    found = read_orbit(path := Path(path), satellite)
    return Elements(found, path) if isinstance(found, list) else PredictionTable(found, path)
