"""A satellite's track as a table of time, azimuth and elevation."""

from __future__ import annotations

import re
from pathlib import Path

import numpy as np

from processing.errors import InputError, Question
from processing.formats.orbits.orbit import Entry, Orbit
from processing.formats.text.options import ReadOptions
from processing.formats.text.registry import Reader
from processing.formats.text.rows import table_in
from processing.formats.text.source import Source
from processing.formats.text.timed_table import TimedTable
from processing.formats.text.typed_time import EXAMPLE
from processing.geometry.look_angles import Track
from processing.read_report import ColumnRole, ReadReport
from processing.sampling.gaps import usual_step_s
from processing.series import Floats
from processing.utc import from_iso, readable

_LEAST_ROWS = 4
_FASTEST_DEG_PER_S = 20 / 3600  # far beyond a geosynchronous satellite
_RANGES_KM = (1e4, 1e5)
# A table just as the simulator writes it. Once edited, it is read like anyone's.
_OURS = re.compile(
    r"# fadewatch-track 1\n(#.*\n)*time_utc,azimuth_deg,elevation_deg\n"
    r"(?P<rows>(\d{4}-\d\d-\d\dT\d\d:\d\d:00\.000Z(,\d+\.\d{5}){2}\n){4,})"
)
_NOT_THE_ANGLE = r"rate|vel|speed|dot|err|offset"


def _parse(source: Source) -> Orbit:
    """A misplaced row would bend the track, so nothing is skipped."""
    path = source.path
    if ours := _OURS.fullmatch(source.text()):
        return _our_own(ours["rows"], path)
    if not re.search(r"(?i)\baz", source.top):
        cause = (
            "this is not TLE, OMM, OEM, Horizons, or a table of time_utc,azimuth_deg,elevation_deg"
        )
        raise InputError(cause, path)
    advice = f"write the times in UTC, like {EXAMPLE}"  # an ephemeris takes no reading options
    try:
        table = TimedTable(table_in(source, ReadOptions()))
    except Question as question:
        raise InputError(f"{question.cause[:-1]}; {advice}", path) from None
    azimuth, elevation = (table.named(name, _NOT_THE_ANGLE) for name in (r"\baz", r"\bel"))
    if azimuth is None or elevation is None:
        raise InputError("the table needs the columns time_utc,azimuth_deg,elevation_deg", path)
    for problem in table.problems_in(azimuth, elevation):
        cause = re.sub("give `.*", advice, problem.cause.removeprefix("skipped: "))
        raise InputError(cause, path, problem.line)
    distance = table.named(r"range.*km|^range$", _NOT_THE_ANGLE)
    range_km = np.full(len(table.time_s), np.nan) if distance is None else table.column(distance)
    range_km = np.where((range_km > _RANGES_KM[0]) & (range_km < _RANGES_KM[1]), range_km, np.nan)
    columns = {"azimuth": azimuth, "elevation": elevation}
    units = {role: "rad" if _is_radians(table, at) else "°" for role, at in columns.items()}
    angles = [
        np.degrees(table.column(at)) if units[role] == "rad" else table.column(at)
        for role, at in columns.items()
    ]
    track = checked_track(np.array([table.time_s, *angles, range_km]), path)
    taken = [ColumnRole(role, table.names[at], units[role]) for role, at in columns.items()]
    if distance is not None and np.isfinite(range_km).any():
        taken.append(ColumnRole("range", table.names[distance], "km"))
    entry = Entry("", "", "", lambda: track)
    return Orbit([entry], table.understood("orbit", *taken), is_table=True)


def _our_own(rows: str, path: Path) -> Orbit:
    """Read the simulator's track with numpy, since the reader of any table takes 78 MB."""
    try:
        time_s, *angles = np.loadtxt(rows.splitlines(), delimiter=",", converters={0: from_iso}).T
    except ValueError as error:
        raise InputError(f"it is damaged: {error}", path) from None
    track = checked_track(np.array([time_s, *angles, np.full(len(time_s), np.nan)]), path)
    columns = [ColumnRole(role, f"{role}_deg", "°") for role in ("azimuth", "elevation")]
    report = ReadReport(path, rows=len(time_s), step_s=usual_step_s(time_s))
    understood = report.taking("orbit", ColumnRole("time", "time_utc"), *columns)
    return Orbit([Entry("", "", "", lambda: track)], understood, is_table=True)


def checked_track(rows: Floats, path: Path) -> Track:
    """Of Unix seconds, azimuth and elevation in degrees, and range in km, stacked."""
    rows = rows[:, np.isfinite(rows[1] + rows[2])]
    rows = rows[:, np.argsort(rows[0], kind="stable")]
    rows[1] %= 360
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


def _is_radians(table: TimedTable, index: int) -> bool:
    return bool(re.search(r"\brad(ians?)?\b", table.with_unit(index)))


READER = Reader(_parse)
