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
from processing.samples import CN_LOSS
from processing.sampling.smoothing import low_pass_window_s
from processing.series import Floats, Series
from processing.statistics.classes import HOURS, WITH_GAUGE, Condition, Hours
from processing.statistics.counted import Filtering
from processing.statistics.definitions import Definitions, LeftOut
from processing.statistics.exceedance import (
    LEVELS_DB,
    PER_DB,
    Exceedance,
    month_weights,
    summed,
    worst_of,
)
from processing.statistics.fades import Intervals
from processing.statistics.slopes import Slopes
from processing.statistics.tally import Day, Windows, tally_day, tally_inputs
from processing.utc import DAY_S, midnight_s
from processing.workers import Workers

_LEAST_S, _LEAST_SAMPLES = 300.0, 10  # that a percentage must stand for
_LEAST_MONTH_S = 14 * 86400
_ALWAYS_LISTED_DB = 30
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
            Each is of an average year if it has every calendar month.
        years: The same for each calendar year, and `months` for each month.
        seconds: The time "unlocked" in fades, in the noise "floor", in "outage", "left out",
            "extrapolated" and in "snow".
        stated_range_db: The dynamic range, if the user has stated it.
        with_snow: Whether snow was counted.
        events: The rain and snow events that were counted.
        fades: For each threshold in dB, the spells above it; `covered` is the valid time.
        slopes_s: For each class of attenuation: its time, then that steeper than each slope, as
            ITU-R P.1623 defines the fade slope.
        peaks: The greatest excess of each minute, in dB.
        sigma_db: Of each scintillation window in clear sky.
        windows: Their times too, and those of the steady windows in rain.
        conditions: The classes of time by which the excess was counted too, as "hours/00-06".
        daily: For the "excess" and the "total", each day's valid seconds and those above each
            level, weighted as in `whole`.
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
    stated_range_db: float | None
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

    @property
    def is_average_year(self) -> bool:
        """Whether the excess is that of an average year, and not just of the record's period."""
        return self.whole.exceedances["excess"].is_average_year

    @property
    def can_be_scored(self) -> bool:
        """Whether the excess may be scored against a prediction. Days in doubt are the wet ones."""
        return self.is_average_year and not self.left_out.days

    @property
    def is_filtered(self) -> bool:
        """Whether the excess was low-passed. The filter needs three samples in its window."""
        cutoff_hz = self.definitions.filter_hz
        return bool(cutoff_hz) and low_pass_window_s(cutoff_hz) > 2 * self.step_s

    @property
    def is_cn_loss(self) -> bool:
        """Whether the excess is a loss of C/N, which is more than the attenuation."""
        return self.results.source.get("quantity") == CN_LOSS

    @property
    def dynamic_range_db(self) -> float | None:
        """Where the curve of the excess ends; None if no fade went beyond the receiver's range."""
        return self.range_db(self.whole.exceedances["excess"])

    def range_db(self, exceedance: Exceedance) -> float | None:
        """The deepest level of a distribution that may be published; None if any may."""
        return exceedance.range_db if self.stated_range_db is None else self.stated_range_db

    def percent(self, exceedance: Exceedance) -> Floats:
        """The percentage of the time above each of `LEVELS_DB`; NaN beyond the range."""
        range_db = self.range_db(exceedance)
        if range_db is None:
            return exceedance.percent
        if self.stated_range_db is not None:
            exceedance = exceedance.trusted_to(range_db)
        return np.where(range_db >= LEVELS_DB, exceedance.percent, np.nan)

    def curve(self, exceedance: Exceedance) -> tuple[Floats, Floats]:
        """Attenuation, and the percentage of time above it: as far as it was seen, and could be."""
        percent = self.percent(exceedance)
        return LEVELS_DB[percent > 0], percent[percent > 0]

    def listed(self, exceedance: Exceedance) -> tuple[Floats, Floats]:
        """Like `curve`, but every 0.1 dB, and on to the dynamic range or at least 30 dB."""
        top_db = self.range_db(exceedance)
        if top_db is None:
            top_db = max(_ALWAYS_LISTED_DB, float(self.curve(exceedance)[0].max(initial=0)))
        rows = np.flatnonzero(top_db >= LEVELS_DB)[:: PER_DB // 10]
        return LEVELS_DB[rows], self.percent(exceedance)[rows]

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
        percents = self.percent(exceedance)
        row = min(int(np.sum(percents > percent)), len(LEVELS_DB) - 1)
        return "beyond the dynamic range" if np.isnan(percents[row]) else float(LEVELS_DB[row])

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
        return summed(map(worst_of, years)).weighted(valid_s / len(years))


def campaign_statistics(
    results: Results,
    start_s: float = -math.inf,
    end_s: float = math.inf,
    *,
    with_snow: bool = False,
    dynamic_range_db: float | None = None,
    workers: Workers | None = None,
    conditions: Mapping[str, Condition] | None = None,
    keep: bool = False,
    definitions: Definitions | None = None,
) -> Statistics:
    """Count what ITU-R P.311 asks of an experiment, as `stats` does.

    A moment beyond the receiver's range exceeds every level up to its own bound. A missing one is
    not counted.

    Args:
        results: From `open_results`.
        start_s: Unix seconds, included.
        end_s: Unix seconds, not included.
        with_snow: Whether events marked as snow count.
        dynamic_range_db: From 1 to 100. By default it is the level up to which the least and
            the greatest share of the time agree.
        workers: Cores and progress; by default this process alone.
        conditions: Classes of time to count by as well; by default the quarters of the UTC day.
        keep: Put each day's tally into the folder's cache, so that the next count is quick.
        definitions: Filters, thresholds and percentages; by default those of `stats`.
    """
    if dynamic_range_db is not None:
        within("the dynamic range", dynamic_range_db, 1, LEVELS_DB[-1], "dB")
    unwanted = {EventKind.INVALID} if with_snow else {EventKind.INVALID, EventKind.SNOW}
    conditions = {HOURS: Hours()} if conditions is None else conditions
    daily: dict[str, dict[date, Floats]] = {"excess": {}, "total": {}}
    by_month: dict[date, dict[str, Exceedance]] = {}
    days: dict[date, Day] = {}
    definitions = definitions or Definitions()
    with workers or Workers() as running:  # their memory is free again before the days are joined
        doubted = (
            () if definitions.with_doubtful else results.doubtful_days(start_s, end_s, running)
        )
        left_out = LeftOut(frozenset(unwanted), tuple(doubted))
        how = Filtering(definitions.filter_hz, left_out, (start_s, end_s)), definitions, conditions
        tally = Kept("tally", partial(tally_day, *how), partial(tally_inputs, *how), keep)
        for when, day in results.each_day(tally, start_s, end_s, running):
            if not day:
                continue
            month = by_month.get(when.replace(day=1))  # it takes the day's large histograms
            by_month[when.replace(day=1)] = _summed(
                [month, day.exceedances] if month else [day.exceedances]
            )
            for name, by_day in daily.items():
                by_day[when] = _for_bootstrap(day.exceedances[name], dynamic_range_db)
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

    whole = period("All", date.min, date.max)
    weights = {name: _weights(by_month, name) for name in whole.exceedances}
    whole = replace(whole, exceedances=whole.exceedances | _average_years(by_month, weights))
    weighted_days = {
        name: [(weights[name] or {}).get(when.month, 1) * each for when, each in by_day.items()]
        for name, by_day in daily.items()
    }
    steps_s, covered = [day.step_s for day in every], [day.covered for day in every]
    range_db = dynamic_range_db or whole.exceedances["excess"].range_db
    limits_db = [db for db in definitions.limits_db if range_db is None or db <= range_db]
    slopes = sum((day.slopes for day in every[1:]), every[0].slopes)
    events = [e for e in results.events if e.kind in FADES - unwanted and e.overlaps(*span_s)]
    return Statistics(
        results,
        span_s,
        float(np.median([step_s for step_s in steps_s if step_s > 0])),
        whole,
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
        weighted_days,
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


def _for_bootstrap(day: Exceedance, stated_range_db: float | None) -> Floats:
    """A day's valid seconds, and those above each level until there are none. It is small."""
    if stated_range_db is not None:
        day = day.trusted_to(stated_range_db)
    return np.append(day.valid_s, np.trim_zeros(day.above_s, "b")).astype(np.float32)


def _weights(by_month: Mapping[date, dict[str, Exceedance]], name: str) -> dict[int, float] | None:
    """Those of an average year. A class of time has none: its percentages are of its own time."""
    if "/" in name and name != WITH_GAUGE:
        return None
    counted = name if name in ("total", "sky", "air", WITH_GAUGE) else "excess"
    valid_s = dict.fromkeys(range(1, 13), 0.0)
    for month, exceedances in by_month.items():
        valid_s[month.month] += exceedances[counted].valid_s
    return month_weights(valid_s)


def _average_years(
    by_month: Mapping[date, dict[str, Exceedance]], weights: Mapping[str, dict[int, float] | None]
) -> dict[str, Exceedance]:
    years = {}
    for name, weight in weights.items():
        if weight:
            months = (each[name].weighted(weight[month.month]) for month, each in by_month.items())
            years[name] = replace(summed(months), is_average_year=True)
    return years


def _summed(parts: Sequence[dict[str, Exceedance]]) -> dict[str, Exceedance]:
    return {name: summed(part[name] for part in parts) for name in parts[0]}
