"""Open an ephemeris, whichever kind of file it is."""

from __future__ import annotations

import re
from os import PathLike
from pathlib import Path

import numpy as np

from processing.errors import InputError, Question
from processing.formats.cells import plain
from processing.formats.elements import choose_satellite, parse_elements
from processing.formats.source import MAX_SMALL_FILE_BYTES, read_bytes, read_text
from processing.formats.timed_table import TimedTable, parse_timed_table
from processing.formats.typed_time import EXAMPLE
from processing.geometry.look_angles import Track
from processing.pointing.ephemeris import Elements, Ephemeris, PredictionTable
from processing.series import Floats
from processing.utc import readable

_LIMIT_BYTES = 4 * MAX_SMALL_FILE_BYTES  # the whole public catalogue fits
_LEAST_ROWS = 4
_FASTEST_DEG_PER_S = 20 / 3600  # far beyond a geosynchronous satellite
_RANGES_KM = (1e4, 1e5)
_NOT_THE_ANGLE = r"rate|vel|speed|dot|err|offset"


def read_ephemeris(path: str | PathLike[str], satellite: str = "") -> Ephemeris:
    """TLE, OMM (JSON, CSV, XML or KVN), or a table of `time_utc,azimuth_deg,elevation_deg`.

    `satellite` is a catalogue number, an international designator or a name.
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
    return PredictionTable(_rows(read_bytes(path, _LIMIT_BYTES), path), path)


def _rows(raw: bytes, path: Path) -> Track:
    """A misplaced row would bend the track, so nothing is skipped."""
    advice = f"write the times in UTC, like {EXAMPLE}"  # an ephemeris takes no reading options
    try:
        table = parse_timed_table(raw, path)
    except Question as question:
        raise InputError(f"{question.cause[:-1]}; {advice}", path) from None
    azimuth, elevation = (table.named(name, _NOT_THE_ANGLE) for name in (r"\baz", r"\bel"))
    if azimuth is None or elevation is None:
        raise InputError("the table needs the columns time_utc,azimuth_deg,elevation_deg", path)
    for problem in table.problems_in(azimuth, elevation):
        cause = re.sub("give --.*", advice, problem.cause.removeprefix("skipped: "))
        raise InputError(cause, path, problem.line)
    distance = table.named(r"range.*km|^range$", _NOT_THE_ANGLE)
    range_km = np.full(len(table.time_s), np.nan) if distance is None else table.columns[distance]
    range_km = np.where((range_km > _RANGES_KM[0]) & (range_km < _RANGES_KM[1]), range_km, np.nan)
    rows = np.array(
        [table.time_s, _degrees(table, azimuth) % 360, _degrees(table, elevation), range_km]
    )
    rows = rows[:, np.isfinite(rows[1] + rows[2])]
    rows = rows[:, (np.diff(rows[:3], prepend=-1) != 0).any(axis=0)]
    if rows.shape[1] < _LEAST_ROWS:
        raise InputError(f"the table needs at least {_LEAST_ROWS} rows", path)
    if np.abs(rows[2]).max() > 90:
        raise InputError("an elevation is beyond 90°", path)
    time_s, azimuth_deg, elevation_deg, range_km = rows
    track = Track(time_s, azimuth_deg, elevation_deg, range_km)
    moved_deg = Track(*rows[:, 1:]).separation_deg(Track(*rows[:, :-1]))
    if (leaps := np.flatnonzero(moved_deg >= _FASTEST_DEG_PER_S * np.diff(time_s))).size:
        raise InputError(f"the track leaps at {readable(time_s[leaps[0] + 1])}", path)
    return track


def _degrees(table: TimedTable, index: int) -> Floats:
    values: Floats = table.columns[index]
    return np.degrees(values) if re.search(r"\brad(ians?)?\b", table.with_unit(index)) else values
