"""The statistics of a campaign's results, weighted by time."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property

import numpy as np

from processing.errors import InputError, within
from processing.events import FADES, Event
from processing.formats.results.days import Results
from processing.sampling.smoothing import low_pass_window_s
from processing.series import Floats
from processing.statistics.classes import WITH_GAUGE
from processing.statistics.definitions import Definitions, LeftOut
from processing.statistics.exceedance import (
    LEVELS_DB,
    PER_DB,
    Exceedance,
    month_weights,
    summed,
    worst_of,
)
from processing.statistics.tally import Counting, Exceedances, Tally, summed_by_name
from processing.statistics.years import MONTH_NAMES, campaign_years, months_after
from processing.tables import BEYOND_RANGE, TOO_SHORT, numbers
from processing.utc import DAY_S, day_of, midnight_s
from processing.workers import Workers

_LEAST_S, LEAST_SAMPLES = 300.0, 10  # that a percentage must stand for
_LEAST_MONTH_S = 14 * DAY_S  # one storm would make a shorter month the worst
_ALWAYS_LISTED_DB = 30
_FULL_YEAR = 0.75  # of the months of the best covered year


@dataclass(frozen=True, eq=False)
class Period:
    """A month, a year or the whole of a record.

    Attributes:
        name: Such as "2024-04".
        calendar_s: How much of it lies within the record, in seconds.
        exceedances: Its distributions, by name.
        sigma_db: The mean in clear sky.
        span_s: From its start to its end, in Unix seconds.
        is_part: Whether it is only a part of a year.
    """

    name: str
    calendar_s: float
    exceedances: dict[str, Exceedance]
    sigma_db: float
    span_s: tuple[float, float] = (-math.inf, math.inf)
    is_part: bool = False

    @property
    def label(self) -> str:
        """Its name for people, which says so if it is a part of a year."""
        return f"{self.name} (part)" if self.is_part else self.name

    @property
    def valid_s(self) -> float:
        """The time for which it has an excess, in seconds."""
        return self.exceedances["excess"].valid_s

    @property
    def availability_percent(self) -> float:
        """That time as a share of `calendar_s`."""
        return min(100.0, 100 * self.valid_s / self.calendar_s)

    def holds(self, other: Period) -> bool:
        """Return whether another period, such as a month, begins within it."""
        return self.span_s[0] <= other.span_s[0] < self.span_s[1]


@dataclass(frozen=True, eq=False)
class Statistics:
    """A campaign's statistics, weighted by time.

    Attributes:
        results: What was counted.
        counting: How it was counted.
        tally: The valid time, the fades, their slopes and the scintillation. It has only the fade
            thresholds that lie within the dynamic range.
        whole: The availability and the distributions. Each of those is of an average year if it
            has every calendar month.
        years: The same for each of the campaign's years. A whole one is weighted likewise.
        months: The same for each month.
        events: The rain and snow events that were counted.
        daily: For the "excess" and the "total", each day's valid seconds and those above each
            level, weighted as in `whole`.
    """

    results: Results
    counting: Counting
    tally: Tally
    whole: Period
    years: list[Period]
    months: list[Period]
    events: list[Event]
    daily: Mapping[str, list[Floats]]

    @property
    def span_s(self) -> tuple[float, float]:
        """Unix seconds, from the first sample to the end of the last."""
        return self.tally.span_s

    @property
    def first_and_last_day(self) -> tuple[date, date]:
        """The UTC days of the first and of the last sample."""
        start_s, end_s = self.span_s
        return day_of(start_s), day_of(max(start_s, end_s - self.tally.step_s))

    @property
    def whole_years(self) -> list[Period]:
        """The years that have half a month of data in each month."""
        return [year for year in self.years if not year.is_part]

    @cached_property
    def calendar_months(self) -> list[Period]:
        """Each calendar month that the record has, pooled over the years and named as "Jan"."""
        windows, pooled = self.tally.windows, []
        sigma_months = windows.time_s[windows.is_clear].astype("M8[s]").astype("M8[M]")
        for number, name in enumerate(MONTH_NAMES, 1):
            months = [month for month in self.months if day_of(month.span_s[0]).month == number]
            if months:
                calendar_s = sum(month.calendar_s for month in months)
                exceedances = summed_by_name([month.exceedances for month in months])
                sigma_db = _mean(
                    [windows.clear_sigma_db[sigma_months.astype(int) % 12 == number - 1]]
                )
                pooled.append(Period(name[:3], calendar_s, exceedances, sigma_db))
        return pooled

    @property
    def definitions(self) -> Definitions:
        """The filters, thresholds and percentages that were used."""
        return self.counting.definitions

    @property
    def is_average_year(self) -> bool:
        """Whether the excess is that of an average year, and not just of the record's period."""
        return self.whole.exceedances["excess"].is_average_year

    @property
    def can_be_scored(self) -> bool:
        """Whether the excess may be scored against a prediction. Days in doubt are the wet ones."""
        return self.is_average_year and not self.counting.left_out.days

    @property
    def is_filtered(self) -> bool:
        """Whether the excess was low-passed. The filter needs three samples in its window."""
        cutoff_hz = self.definitions.filter_hz
        return bool(cutoff_hz) and low_pass_window_s(cutoff_hz) > 2 * self.tally.step_s

    @property
    def is_cn_loss(self) -> bool:
        """Whether the excess is a loss of C/N, which is more than the attenuation."""
        return self.results.is_cn_loss

    @property
    def dynamic_range_db(self) -> float | None:
        """Where the curve of the excess ends; None if no fade went beyond the receiver's range."""
        return self.range_db(self.whole.exceedances["excess"])

    def with_range(self, range_db: float | None) -> Statistics:
        """Return them with another stated dynamic range, at which their curves then end."""
        return replace(self, counting=replace(self.counting, stated_range_db=range_db))

    def range_db(self, exceedance: Exceedance) -> float | None:
        """The deepest level of a distribution that may be published; None if any may."""
        return self.counting.stated_range_db or exceedance.range_db

    def percent(self, exceedance: Exceedance) -> Floats:
        """The percentage of the time above each of `LEVELS_DB`; NaN beyond the range."""
        range_db = self.range_db(exceedance)
        if range_db is None:
            return exceedance.percent
        if self.counting.stated_range_db is not None:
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
        return max(_LEAST_S, LEAST_SAMPLES * self.tally.step_s)

    def least_percent(self, exceedance: Exceedance) -> float:
        """The record is too short for any smaller."""
        return 100 * self.least_s / max(exceedance.valid_s, 1e-9)

    def exceeded_db(self, exceedance: Exceedance, percent: float) -> float | str:
        """The attenuation exceeded that often, or why it is not known."""
        if percent < self.least_percent(exceedance):
            return TOO_SHORT
        percents = self.percent(exceedance)
        row = int(np.sum(percents > percent))
        if row == len(LEVELS_DB) or np.isnan(percents[row]):
            return BEYOND_RANGE
        return float(LEVELS_DB[row])

    def known_db(self, exceedance: Exceedance, percents: Floats) -> Floats:
        """Return the attenuation exceeded for each of some percentages; NaN if it is not known."""
        return numbers([self.exceeded_db(exceedance, percent) for percent in percents.tolist()])

    def worst_month_years(self, quantity: str) -> list[list[Exceedance]]:
        """Return the months with two weeks of data, of each year that has a worst month.

        A year with far fewer such months than another is left out, since its worst is likely to
        be missing.
        """
        full = [m for m in self.months if m.exceedances[quantity].valid_s >= _LEAST_MONTH_S]
        years = [[m.exceedances[quantity] for m in full if year.holds(m)] for year in self.years]
        least = max(2, _FULL_YEAR * max(map(len, years)))
        return [months for months in years if len(months) >= least]

    def worst_month(self, quantity: str) -> Exceedance | None:
        """By ITU-R P.581-2: at each level, the mean over the years of each one's worst month.

        None unless a year has two full months to choose from.
        """
        if not (years := self.worst_month_years(quantity)):
            return None
        valid_s = float(sum(np.mean([month.valid_s for month in year]) for year in years))
        return summed(map(worst_of, years)).weighted(valid_s / len(years))


def campaign_statistics(
    results: Results, counting: Counting | None = None, workers: Workers | None = None
) -> Statistics:
    """Count what ITU-R P.311 asks of an experiment, as `stats` does.

    A moment beyond the receiver's range exceeds every level up to its own bound. A missing one is
    not counted.

    Args:
        results: From `open_results`.
        counting: The time, the filters and the thresholds; by default those of `stats`.
        workers: Cores and progress; by default this process alone.
    """
    counting = counting or Counting()
    if counting.stated_range_db is not None:
        within("the dynamic range", counting.stated_range_db, 1, LEVELS_DB[-1], "dB")
    with workers or Workers() as running:  # their memory is free again before the days are joined
        if not counting.definitions.with_doubtful:
            doubted = tuple(results.doubtful_days(*counting.span_s, running))
            counting = replace(counting, left_out=replace(counting.left_out, days=doubted))
        days, by_month, daily = _count_days(results, counting, running)
    if not any(month["excess"].valid_s for month in by_month.values()):
        why = (
            "every day is in doubt"
            if counting.left_out.days
            else "no time has an excess attenuation"
        )
        raise InputError(f"{why}, so there are no statistics", results.path)
    tally = Tally.joined(list(days.values()))

    def period(name: str, first: date, after: date) -> Period:
        """Return the statistics from the first day up to another."""
        sigma_db = _mean([days[day].windows.clear_sigma_db for day in days if first <= day < after])
        span_s = midnight_s(first), midnight_s(after)
        calendar_s = min(span_s[1], tally.span_s[1]) - max(span_s[0], tally.span_s[0])
        months = [by_month[month] for month in by_month if first <= month < after]
        return Period(name, max(calendar_s, 1e-3), summed_by_name(months), sigma_db, span_s)

    whole = period("All", date.min, date.max)
    weights = {name: _weights(by_month, name) for name in whole.exceedances}
    exceedances = {name: each.padded() for name, each in whole.exceedances.items()}
    whole = replace(whole, exceedances=exceedances | _average_years(by_month, weights))

    years, valid_s = [], {month: each["excess"].valid_s for month, each in by_month.items()}
    for year in campaign_years(valid_s, tally.span_s[0], counting.definitions.first_month):
        counted = period(year.name, year.first, months_after(year.first, 12))
        months = {month: by_month[month] for month in year.months}
        weighted = _average_years(months, {n: _weights(months, n) for n in ("excess", "total")})
        exceedances = {name: counted.exceedances[name] for name in ("excess", "total")} | weighted
        years.append(replace(counted, exceedances=exceedances, is_part=year.is_part))
    range_db = counting.stated_range_db or whole.exceedances["excess"].range_db
    fades = {db: spells for db, spells in tally.fades.items() if range_db is None or db <= range_db}
    return Statistics(
        results=results,
        counting=counting,
        tally=replace(tally, fades=fades),
        whole=whole,
        years=years,
        months=[period(f"{month:%Y-%m}", month, months_after(month, 1)) for month in by_month],
        events=_counted_events(results.events, counting.left_out, tally.span_s),
        daily={
            name: [(weights[name] or {}).get(day.month, 1) * each for day, each in by_day.items()]
            for name, by_day in daily.items()
        },
    )


def _count_days(
    results: Results, counting: Counting, workers: Workers
) -> tuple[dict[date, Tally], dict[date, Exceedances], dict[str, dict[date, Floats]]]:
    """Return each day's tally, each month's distributions, and each day's for the bootstrap.

    A day's distributions are large, so they are added to its month's at once.
    """
    days: dict[date, Tally] = {}
    by_month: dict[date, Exceedances] = {}
    daily: dict[str, dict[date, Floats]] = {"excess": {}, "total": {}}
    for day, counted in results.each_day(counting.tally_of, *counting.span_s, workers):
        if counted is None:
            continue
        days[day], exceedances = counted
        month = day.replace(day=1)
        so_far = [by_month[month]] if month in by_month else []
        by_month[month] = summed_by_name([*so_far, exceedances])
        for name, by_day in daily.items():
            by_day[day] = _for_bootstrap(exceedances[name], counting.stated_range_db)
    return days, by_month, daily


def _mean(parts: Sequence[Floats]) -> float:
    count = sum(map(len, parts))
    return sum(float(part.sum()) for part in parts) / count if count else math.nan


def _counted_events(
    events: Sequence[Event], left_out: LeftOut, span_s: tuple[float, float]
) -> list[Event]:
    """Return the fades in a span that are of a counted kind, and not wholly on days left out."""
    fades = [e for e in events if e.kind in FADES - left_out.kinds and e.overlaps(*span_s)]
    return [
        e for e in fades if not left_out.on_days(np.r_[e.start_s : e.end_s : DAY_S, e.end_s]).all()
    ]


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
            years[name] = replace(summed(months), is_average_year=True).padded()
    return years
