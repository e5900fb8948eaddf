"""One radiosonde ascent, as its file gives it."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from processing.series import Floats, Ints
from processing.understood import Understood
from processing.utc import readable

_NAMED_TIMES = (
    re.compile(r"(?<!\d)(\d{4})[-_]?(\d\d)[-_]?(\d\d)[-_T ]?(\d\d)(?:00)?(?!\d)"),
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
    understood: tuple[Understood, ...] = ()  # of its file

    @property
    def when(self) -> str:
        return "" if math.isnan(self.time_s) else readable(self.time_s)[:-3]

    @property
    def title(self) -> str:
        return f"the ascent of {self.when}" if self.when else "the ascent"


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
    """`yymmdd_hh`, or a year of four digits down to the hour. NaN if there is none."""
    times_s = (hour_s(*map(int, m.groups())) for p in _NAMED_TIMES for m in p.finditer(path.name))
    return next((time_s for time_s in times_s if not math.isnan(time_s)), math.nan)


def station_in_name(path: Path) -> str:
    match = re.match(r"\d{5}(?!\d)", path.name)
    return match[0] if match else ""
