"""The user's definitions of the statistics, and the time that they leave out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from datetime import date

import numpy as np

from processing.beacon.attenuation import inside
from processing.events import Event, EventKind
from processing.parameters import Name, Parameter, SettingError, Settings
from processing.samples import day_spans
from processing.series import Bools, Floats
from processing.statistics.years import month_number
from processing.utc import DAY_S, midnight_s

_THRESHOLDS_DB = (1, 2, 3, 5, 10, 15, 20, 25)
_DURATIONS_S = (1, 10, 30, 60, 120, 300, 600, 1200, 1800, 3600)
_DRAWN_DB = (3, 5, 10, 20)
_OF_THE_TABLES = ("with_doubtful", "durations_s", "percentages", "year_start")
LEAST_FILTER_HZ = 0.0001


@dataclass(frozen=True)
class Definitions(Settings):
    """How the statistics are counted, and at which values they are listed."""

    with_doubtful: bool = Parameter(
        "Count the days to look at", hint="count the days on which the reference is in doubt"
    ).field(True)
    filter_hz: float = Parameter(
        "Low-pass filter",
        "Hz",
        (0, 10),
        decimals=4,
        hint="of the excess, before exceedance and fade duration; 0 for none",
    ).field(0.02)
    thresholds_db: tuple[float, ...] = Parameter(
        "Fade thresholds", "dB", (0.1, 100), hint="past which fades are counted; by default 1 to 25"
    ).field(())
    durations_s: tuple[float, ...] = Parameter(
        "Fade durations", "s", (0.01, 1e6), hint="at which fades are listed; by default 1 to 3600"
    ).field(())
    percentages: tuple[float, ...] = Parameter(
        "Percentages", "%", (1e-5, 99), hint="of the time, in every table; by default 50 to 0.001"
    ).field(())
    slope_cutoff_hz: float = Parameter(
        "Slope's cut-off", "Hz", (0.001, 1), decimals=3, hint="of the filter before the fade slope"
    ).field(0.02)
    slope_interval_s: float = Parameter(
        "Slope's interval", "s", (0.1, 1200), decimals=1, hint="across which the slope is taken"
    ).field(10.0)
    slope_levels_db: tuple[float, ...] = Parameter(
        "Slope's attenuations", "dB", (0.5, 100), hint="at which its distribution is given"
    ).field((2.0, 5.0, 10.0, 15.0))
    year_start: Name | None = Parameter(
        "Years begin in", hint="a month, as in 4 or April; by default the first full one"
    ).field(None)

    def __post_init__(self) -> None:
        super().__post_init__()
        if 0 < self.filter_hz < LEAST_FILTER_HZ:
            raise SettingError("filter_hz", f"must be 0, or from {LEAST_FILTER_HZ:g} to 10 Hz")
        if self.year_start is not None and self.first_month is None:
            complaint = f"must be a month, as in 4 or April, not {self.year_start!r:.30}"
            raise SettingError("year_start", complaint)

    @property
    def first_month(self) -> int | None:
        """The month with which the user begins each year, from 1 to 12."""
        return month_number(self.year_start or "")

    @property
    def limits_db(self) -> list[float]:
        """The fade thresholds in use, from the least."""
        return _in_order(self.thresholds_db or _THRESHOLDS_DB)

    @property
    def drawn_db(self) -> list[float]:
        """Those of them that a figure shows."""
        return _in_order(self.thresholds_db or _DRAWN_DB)

    @property
    def lengths_s(self) -> list[float]:
        """The fade durations in use, from the shortest."""
        return _in_order(self.durations_s or _DURATIONS_S)

    @property
    def levels_db(self) -> list[float]:
        """The attenuations at which the slope is taken, from the least."""
        return _in_order(self.slope_levels_db)

    def for_tally(self) -> Definitions:
        """Return them without what only the tables use, whose change needs no new count."""
        values = {field.name: getattr(self, field.name) for field in fields(Definitions)}
        for name in _OF_THE_TABLES:
            del values[name]
        return Definitions(**values)

    def percents(self, usual: Sequence[float]) -> list[float]:
        """The user's percentages from the greatest, or else a table's `usual` ones."""
        return _in_order(self.percentages or usual)[::-1]


def _in_order(values: Sequence[float]) -> list[float]:
    return [int(value) if value == int(value) else value for value in sorted(set(values))]


@dataclass(frozen=True)
class LeftOut:
    """The time that is not counted, besides that of invalid events.

    Attributes:
        snow: Whether the events of snow are left out.
        days: Whole UTC days.
    """

    snow: bool = True
    days: tuple[date, ...] = ()

    @property
    def kinds(self) -> set[EventKind]:
        """The kinds of event that are left out."""
        return {EventKind.INVALID, EventKind.SNOW} if self.snow else {EventKind.INVALID}

    def between(self, start_s: float, end_s: float) -> LeftOut:
        """Return it with only the days that a span of Unix seconds touches."""
        return replace(self, days=tuple(day_spans(self.days, start_s, end_s)))

    def on_days(self, time_s: Floats) -> Bools:
        """Return which Unix times lie on the days that are left out."""
        return np.isin(np.floor(time_s / DAY_S) * DAY_S, [midnight_s(day) for day in self.days])

    def covers(self, time_s: Floats, events: Sequence[Event]) -> Bools:
        """Return which Unix times are left out, given the events that touch them."""
        return inside(time_s, events, self.kinds) | self.on_days(time_s)
