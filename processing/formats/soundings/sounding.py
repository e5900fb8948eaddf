"""One radiosonde ascent, as its file gives it."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import InputError, Question
from processing.formats.text.options import ReadOptions
from processing.geometry.look_angles import Observer
from processing.read_report import ReadReport
from processing.series import Floats, Ints
from processing.utc import readable

ALL_TIME = (-math.inf, math.inf)
_SYNOPTIC_S, _EARLY_S = 3 * 3600, 100 * 60  # balloons go up about an hour before their hour
_NAMED_TIMES = (
    re.compile(r"(?<!\d)(\d{4})[-_]?(\d\d)[-_]?(\d\d)[-_T ]?(\d\d)(?:([0-5]\d)(?:\d\d)?)?(?!\d)"),
    re.compile(r"(?<!\d)(\d\d)(\d\d)(\d\d)_(\d\d)(?!\d)"),
)


@dataclass(frozen=True, eq=False)
class Sounding:
    """A value a level, NaN where there is none. Heights are geopotential."""

    path: Path
    line: int
    station: str  # empty if not given
    time_s: float  # the nominal time; NaN if not given
    pressure_hpa: Floats
    height_m: Floats
    temperature_c: Floats
    dew_point_c: Floats
    humidity_percent: Floats
    elevation_m: float = math.nan  # of the station
    surface_hpa: float = math.nan
    simulated: bool = False
    understood: tuple[ReadReport, ...] = ()  # of its file
    vapour_hpa: Floats | None = None  # where the file gives the amount of vapour itself
    cloud_kg_per_kg: Floats | None = None  # where a weather model gives its own liquid water

    @property
    def when(self) -> str:
        return "" if math.isnan(self.time_s) else readable(self.time_s)[:-3]

    @property
    def climbs(self) -> bool:
        """Whether its pressures span more than the weather's at the ground can."""
        known_hpa = self.pressure_hpa[(self.pressure_hpa > 0) & np.isfinite(self.temperature_c)]
        return len(known_hpa) > 3 and bool(np.ptp(np.percentile(known_hpa, [10, 90])) > 80)

    @property
    def title(self) -> str:
        return f"the ascent of {self.when}" if self.when else "the ascent"


Found = Sounding | InputError | ReadReport


@dataclass(frozen=True)
class Wanted:
    """What a reader is asked for: the arguments of `read_soundings`."""

    span_s: tuple[float, float] = ALL_TIME
    options: ReadOptions = field(default_factory=ReadOptions)
    site: Observer | None = None


class Note(InputError):
    """No fault, but how a file was read. It is said once for all the files that were read so."""


class Unusable(InputError):
    """The file is plainly a profile, of a kind that cannot serve."""


class ProfileQuestion(Question, Unusable):
    """A question about what is plainly a profile."""


def from_rows(
    path: Path, line: int, station: str, time_s: float, rows: Floats, **others: Any
) -> Sounding:
    """Of `Levels.rows`. What a sonde sent as it fell again is left out."""
    known = np.flatnonzero(np.isfinite(rows[0]))
    top = int(np.argmin(rows[0, known])) if len(known) else 0
    climb, fall = np.diff(rows[0, known[: top + 1]]), np.diff(rows[0, known[top:]])
    if -climb.sum() > 400 and len(fall) > 3 and min(np.mean(climb <= 0), np.mean(fall >= 0)) > 0.9:
        rows = rows[:, : known[top] + 1]
    measured = rows[0], rows[1], rows[2], rows[3], rows[4]
    vapour, cloud = (row if np.isfinite(row).any() else None for row in rows[5:])
    return Sounding(
        path, line, station, time_s, *measured, vapour_hpa=vapour, cloud_kg_per_kg=cloud, **others
    )


def nominal_s(launch_s: Floats, named_s: float, *, keep_late: bool = False) -> Floats:
    """The hours that ascents are filed under, which are all that the archives' formats give.

    With `keep_late`, one that was launched after its hour keeps the minute of its launch. So do
    all of them, if two would share an hour. A name with minutes gives a launch, and no such hour.
    """
    if named_s % 3600 > 0:
        keep_late |= bool(np.isnan(launch_s).all())
        launch_s, named_s = np.where(np.isnan(launch_s), named_s, launch_s), math.nan
    filed_s, minute_s = (launch_s + _EARLY_S) // _SYNOPTIC_S * _SYNOPTIC_S, launch_s // 60 * 60
    if len(np.unique(filed_s)) < len(np.unique(minute_s)):
        return minute_s
    is_named = np.isnan(launch_s) | (np.abs(launch_s - named_s) <= _SYNOPTIC_S)
    return np.where(is_named, named_s, np.maximum(filed_s, minute_s) if keep_late else filed_s)


def restarts_in(pressure_hpa: Floats) -> Ints:
    """The rows at which ascents joined end to end start again from the ground."""
    return np.flatnonzero((pressure_hpa[1:] > 600) & (pressure_hpa[:-1] < 400)) + 1


def hour_s(year: int, month: int, day: int, hour: int) -> float:
    """NaN if there is no such time. Two-digit years run from 1970 to 2069."""
    if year < 100:
        year += 1900 if year >= 70 else 2000
    try:
        return (
            datetime(year, month, day, hour, tzinfo=UTC).timestamp()
            if 1900 < year < 2200
            else math.nan
        )
    except ValueError:
        return math.nan


def time_in_name(path: Path) -> float:
    """`yymmdd_hh`, or a year of four digits down to the hour or the minute; else NaN."""
    found = (match.groups("0") for p in _NAMED_TIMES for match in p.finditer(path.name))
    times_s = (hour_s(*map(int, own[:4])) + 60 * sum(map(int, own[4:])) for own in found)
    return next((time_s for time_s in times_s if not math.isnan(time_s)), math.nan)


def station_in_name(path: Path) -> str:
    match = re.match(r"\d{5}(?!\d)", path.name)
    return match[0] if match else ""
