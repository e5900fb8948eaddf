"""The statistics of a campaign's results, weighted by time."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import partial

import numpy as np

from processing.beacon.spectrum import Spectrum
from processing.errors import InputError, within
from processing.events import FADES, Event, EventKind
from processing.formats.results.days import Results
from processing.formats.results.kept import Kept
from processing.series import Floats, Series
from processing.statistics.classes import HOURS, Condition, Hours
from processing.statistics.definitions import Definitions, LeftOut
from processing.statistics.fades import Intervals
from processing.statistics.slopes import Slopes
from processing.statistics.tally import (
    LEVELS_DB,
    PER_DB,
    Day,
    Exceedance,
    Windows,
    tally_day,
    tally_inputs,
)
from processing.utc import DAY_S, midnight_s
from processing.workers import Workers

_LEAST_S, _LEAST_SAMPLES = 300.0, 10  # that a percentage must stand for
_LEAST_MONTH_S = 14 * 86400
_ALWAYS_LISTED_DB = 30
_FLOOR_SHARE = 0.6
_FULL_YEAR = 0.75  # of the months of the best covered year
_NO_WINDOWS = Windows(np.empty(0), np.empty(0), np.empty(0), np.empty(0, np.bool_))


@dataclass(frozen=True, eq=False)
class Period:
    name: str
    calendar_s: float  # its part of the campaign
    exceedances: dict[str, Exceedance]
    sigma_db: float  # the mean in clear sky

    @property
    def valid_s(self) -> float:
        return self.exceedances["excess"].valid_s

    @property
    def availability_percent(self) -> float:
        return min(100.0, 100 * self.valid_s / self.calendar_s)


@dataclass(frozen=True, eq=False)
class Statistics:
    """A campaign's statistics, weighted by time.

    Attributes:
        results: What was counted.
        span_s: Unix seconds, from the first sample to the end of the last.
        step_s: The median time between samples.
        whole: Availability, and the `exceedances` of the "excess", the "total" and "clear" sky.
        years: The same for each calendar year, and `months` for each month.
        seconds: The time "unlocked" in fades, in the noise "floor", in "outage", "left out"
            and "extrapolated".
        dynamic_range_db: Where the curves end; None if no fade lost the lock or met the floor.
        with_snow: Whether snow was counted.
        events: The rain and snow events that were counted.
        fades: For each threshold in dB, the spells above it; `covered` is the valid time.
        slopes_s: For each class of attenuation: its time, then that steeper than each slope, as
            ITU-R P.1623 defines the fade slope.
        peaks: The greatest excess of each minute, in dB.
        sigma_db: Of each scintillation window in clear sky.
        windows: Their times too, and those of the steady windows in rain.
        conditions: The classes of time by which the excess was counted too, as "hours/00-06".
        daily: For the "excess" and the "total", each day's own distribution.
        total_db: The greatest total attenuation of each minute of `peaks`, without scintillation;
            empty if there is none.
        definitions: The filters, thresholds and percentages that were used.
        left_out: The kinds of event and the days that were not counted.
        slopes: The signed fade slope, by attenuation.
        spectrum: Of the scintillation in clear sky; None if no stretch is long enough.
    """

    results: Results
    span_s: tuple[float, float]
    step_s: float
    whole: Period
    years: list[Period]
    months: list[Period]
    seconds: dict[str, float]
    dynamic_range_db: float | None
    with_snow: bool
    events: list[Event]
    fades: dict[float, Intervals]
    covered: Intervals
    slopes_s: Floats
    peaks: Series
    sigma_db: Floats
    windows: Windows = _NO_WINDOWS
    conditions: Mapping[str, Condition] = field(default_factory=dict)
    daily: Mapping[str, list[Floats]] = field(default_factory=dict)
    total_db: Floats = field(default_factory=lambda: np.empty(0))
    definitions: Definitions = field(default_factory=Definitions)
    left_out: LeftOut = field(default_factory=LeftOut)
    slopes: Slopes = field(default_factory=lambda: Slopes(np.empty((0, 0)), np.empty((0, 4))))
    spectrum: Spectrum | None = None

    def curve(self, exceedance: Exceedance) -> tuple[Floats, Floats]:
        """Attenuation, and the percentage of time above it: as far as it was seen, and could be."""
        top_db = math.inf if self.dynamic_range_db is None else self.dynamic_range_db
        known = (exceedance.above_s > 0) & (top_db >= LEVELS_DB)
        return LEVELS_DB[known], exceedance.percent[known]

    def listed(self, exceedance: Exceedance) -> tuple[Floats, Floats]:
        """Like `curve`, but every 0.1 dB, and on to the dynamic range or at least 30 dB."""
        seen_db = max(_ALWAYS_LISTED_DB, float(self.curve(exceedance)[0].max(initial=0)))
        top_db = seen_db if self.dynamic_range_db is None else self.dynamic_range_db
        rows = np.flatnonzero(top_db >= LEVELS_DB)[:: PER_DB // 10]
        return LEVELS_DB[rows], exceedance.percent[rows]

    @property
    def least_s(self) -> float:
        """The time that a percentage must stand for: five minutes, and ten samples."""
        return max(_LEAST_S, _LEAST_SAMPLES * self.step_s)

    def least_percent(self, exceedance: Exceedance) -> float:
        """The record is too short for any smaller."""
        return 100 * self.least_s / max(exceedance.valid_s, 1e-9)

    def exceeded_db(self, exceedance: Exceedance, percent: float) -> float | str:
        """The attenuation exceeded that often, or why it is not known."""
        if percent < self.least_percent(exceedance):
            return "record too short"
        level_db = float(
            LEVELS_DB[min(int(np.sum(exceedance.percent > percent)), len(LEVELS_DB) - 1)]
        )
        is_beyond = self.dynamic_range_db is not None and level_db > self.dynamic_range_db
        return "beyond the dynamic range" if is_beyond else level_db

    def full_months(self, quantity: str) -> list[Exceedance]:
        """Those with two weeks of data. One storm would make a shorter one the worst."""
        every = (month.exceedances[quantity] for month in self.months)
        return [month for month in every if month.valid_s >= _LEAST_MONTH_S]

    def worst_month_years(self, quantity: str) -> list[list[Exceedance]]:
        """The full months of each year that has a worst month.

        A year is twelve months on from the first full one, as ITU-R P.581 has it. One with far
        fewer full months than another is left out, since its worst is likely to be missing.
        """
        full = [m for m in self.months if m.exceedances[quantity].valid_s >= _LEAST_MONTH_S]
        years: dict[int, list[Exceedance]] = {}
        for month in full:
            since = int((np.datetime64(month.name) - np.datetime64(full[0].name)).astype(int))
            years.setdefault(since // 12, []).append(month.exceedances[quantity])
        least = max(2, _FULL_YEAR * max(map(len, years.values()), default=0))
        return [months for months in years.values() if len(months) >= least]

    def worst_month(self, quantity: str) -> Exceedance | None:
        """By ITU-R P.581-2: at each level, the mean over the years of each one's worst month.

        None unless a year has two full months to choose from.
        """
        if not (years := self.worst_month_years(quantity)):
            return None
        valid_s = float(sum(np.mean([month.valid_s for month in year]) for year in years))
        worst = [np.max([month.percent for month in year], axis=0) for year in years]
        return Exceedance(valid_s, np.mean(worst, axis=0) * valid_s / 100)


def campaign_statistics(
    results: Results,
    start_s: float = -math.inf,
    end_s: float = math.inf,
    *,
    with_snow: bool = True,
    dynamic_range_db: float | None = None,
    workers: Workers | None = None,
    conditions: Mapping[str, Condition] | None = None,
    keep: bool = False,
    definitions: Definitions | None = None,
) -> Statistics:
    """Count what ITU-R P.311 asks of an experiment, as `stats` does.

    Loss of lock in a fade exceeds every level up to the dynamic range. In clear sky it is left out.

    Args:
        results: From `open_results`.
        start_s: Unix seconds, included.
        end_s: Unix seconds, not included.
        with_snow: Whether events marked as snow count.
        dynamic_range_db: From 1 to 100. By default from losses of lock and the noise floor.
        workers: Cores and progress; by default this process alone.
        conditions: Classes of time to count by as well; by default the quarters of the UTC day.
        keep: Put each day's tally into the folder's cache, so that the next count is quick.
        definitions: Filters, thresholds and percentages; by default those of `stats`.
    """
    if dynamic_range_db is not None:
        within("the dynamic range", dynamic_range_db, 1, LEVELS_DB[-1], "dB")
    unwanted = {EventKind.INVALID} if with_snow else {EventKind.INVALID, EventKind.SNOW}
    conditions = {HOURS: Hours()} if conditions is None else conditions
    daily: dict[str, list[Floats]] = {"excess": [], "total": []}
    by_month: dict[date, dict[str, Exceedance]] = {}
    days: dict[date, Day] = {}
    definitions = definitions or Definitions()
    with workers or Workers() as running:  # their memory is free again before the days are joined
        doubted = (
            () if definitions.with_doubtful else results.doubtful_days(start_s, end_s, running)
        )
        left_out = LeftOut(frozenset(unwanted), tuple(doubted))
        how = left_out, definitions, conditions
        tally = Kept("tally", partial(tally_day, *how), partial(tally_inputs, *how), keep)
        for when, day in results.each_day(tally, start_s, end_s, running):
            if not day:
                continue
            month = by_month.get(when.replace(day=1))  # it takes the day's large histograms
            by_month[when.replace(day=1)] = _summed(
                [month, day.exceedances] if month else [day.exceedances]
            )
            for name, own in daily.items():
                own.append(day.exceedances[name].trimmed())
            days[when] = replace(day, exceedances={})
    if not by_month or not _summed(list(by_month.values()))["excess"].valid_s:
        why = "every day is in doubt" if doubted else "no time has an excess attenuation"
        raise InputError(f"{why}, so there are no statistics", results.path)
    every = list(days.values())
    span_s = every[0].span_s[0], every[-1].span_s[1]

    def period(name: str, first: date, after: date) -> Period:
        sigmas_db = (d.windows.clear_sigma_db for when, d in days.items() if first <= when < after)
        sum_db, count = sum((np.array([own.sum(), len(own)]) for own in sigmas_db), np.zeros(2))
        calendar_s = min(midnight_s(after), span_s[1]) - max(midnight_s(first), span_s[0])
        own = _summed([each for month, each in by_month.items() if first <= month < after])
        return Period(
            name, max(calendar_s, 1e-3), own, float(sum_db / count) if count else math.nan
        )

    steps_s, covered = [day.step_s for day in every], [day.covered for day in every]
    if dynamic_range_db is None:
        dynamic_range_db = _dynamic_range_db(every)
    limits_db = [
        db for db in definitions.limits_db if dynamic_range_db is None or db <= dynamic_range_db
    ]
    slopes = sum((day.slopes for day in every[1:]), every[0].slopes)
    events = [e for e in results.events if e.kind in FADES - unwanted and e.overlaps(*span_s)]
    return Statistics(
        results,
        span_s,
        float(np.median([step_s for step_s in steps_s if step_s > 0])),
        period("All", date.min, date.max),
        [
            period(str(y), date(y, 1, 1), date(y + 1, 1, 1))
            for y in sorted({m.year for m in by_month})
        ],
        [period(f"{m:%Y-%m}", m, (m + timedelta(31)).replace(day=1)) for m in by_month],
        {name: sum(day.seconds[name] for day in every) for name in every[0].seconds},
        dynamic_range_db,
        with_snow,
        [
            e
            for e in events
            if not left_out.on_days(np.r_[e.start_s : e.end_s : DAY_S, e.end_s]).all()
        ],
        {
            limit: Intervals.joined([day.fades[limit] for day in every], steps_s, covered)
            for limit in limits_db
        },
        Intervals.joined(covered, steps_s, covered),
        slopes.steeper_s(),
        Series(
            *(
                np.concatenate([getattr(d.peaks, n) for d in every])
                for n in ("time_s", "values", "flags")
            )
        ),
        (windows := Windows.joined([day.windows for day in every])).clear_sigma_db,
        windows,
        conditions,
        daily,
        _totals_db(every),
        definitions,
        left_out,
        slopes,
        Spectrum.joined([day.spectrum for day in every if day.spectrum]),
    )


def _totals_db(days: Sequence[Day]) -> Floats:
    if not any(len(day.total_db) for day in days):
        return np.empty(0)
    return np.concatenate(
        [d.total_db if len(d.total_db) else d.peaks.values * np.nan for d in days]
    )


def _dynamic_range_db(days: Sequence[Day]) -> float | None:
    """The smaller of those that losses of lock and the noise floor give."""
    ranges_db = []
    if any(day.seconds["unlocked"] for day in days):
        ranges_db.append(max([0.0, *(d.range_db for d in days if not math.isnan(d.range_db))]))
    # A flat bottom that much deeper fades have passed was no floor.
    deepest_db = max(float(np.fmax.reduce(day.peaks.values, initial=0)) for day in days)
    ranges_db += [day.floor_db for day in days if day.floor_db > _FLOOR_SHARE * deepest_db]
    return round(min(ranges_db), 1) if ranges_db else None


def _summed(parts: Sequence[dict[str, Exceedance]]) -> dict[str, Exceedance]:
    none = Exceedance(0.0, np.empty(0))
    return {name: sum((part[name] for part in parts), none) for name in parts[0]}
