"""Open an ephemeris, whichever kind of file it is."""

from __future__ import annotations

import re
from os import PathLike
from pathlib import Path

from processing.errors import InputError
from processing.formats.orbits.elements import choose_satellite, parse_elements
from processing.formats.orbits.track_table import parse_track
from processing.formats.text.cells import plain
from processing.formats.text.source import MAX_SMALL_FILE_BYTES, read_bytes, read_text
from processing.pointing.ephemeris import Elements, Ephemeris, PredictionTable

_LIMIT_BYTES = 4 * MAX_SMALL_FILE_BYTES  # the whole public catalogue fits


def read_ephemeris(path: str | PathLike[str], satellite: str = "") -> Ephemeris:
    """Open a file of orbital elements, or an operator's table of look angles.

    Elements are propagated by SGP4 from the nearest epoch, for up to 366 days. A table is
    interpolated by a cubic spline, which neither extrapolates nor crosses a hole of over 3 hours.

    Args:
        path: TLE, OMM (JSON, CSV, XML or KVN), or a table of `time_utc,azimuth_deg,elevation_deg`.
        satellite: A catalogue number, an international designator or a name, to choose among the
            satellites of a file of elements.
    """
    path = Path(path)
    text = plain(read_text(path, _LIMIT_BYTES, long_lines=True)[0].encode()).decode()
    if not text.strip():
        raise InputError("the file is empty", path)
    if entries := parse_elements(text, path):
        return Elements(choose_satellite(entries, satellite, path), path)
    if not re.search(r"(?i)\baz", text[:20_000]):
        raise InputError(
            "this is not TLE, OMM, or a table of time_utc,azimuth_deg,elevation_deg", path
        )
    return PredictionTable(parse_track(read_bytes(path, _LIMIT_BYTES), path), path)
