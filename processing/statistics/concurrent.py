"""Two channels at the same moments: frequency scaling, and cross-polar discrimination."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property, reduce

import numpy as np

from processing.beacon.scintillation import State
from processing.formats.results.days import DayResults
from processing.formats.store.steps import Call, Lifetime, step
from processing.formats.text import marks
from processing.sampling.gaps import shares_s
from processing.sampling.minutes import Bins
from processing.series import Bools, Flag, Floats, Ints, Series
from processing.statistics.campaign import Statistics
from processing.statistics.definitions import LeftOut
from processing.statistics.exceedance import Exceedance, average_year_weights
from processing.workers import Workers

FINE_S = 10.0  # means this long take out most of the scintillation, which scales otherwise
LEAST_DB = 1.0  # in a shallower fade the reference's error would swamp a ratio
_LEAST_S = 60.0
_ALONE_SHARE = 0.01  # of the time; so little clear sky changes no percentage
_SAME_ISOLATION_DB = 1.0
_STEP_BIN_S = 600.0
_STEP_BINS = 24  # on each side; ice lowers the XPD without a fade, but for under half as long
_CLEARANCE_DB = 10.0  # this far above the floor, its noise adds 0.4 dB to the signal


@dataclass(frozen=True, eq=False)
class Means:
    """A channel's valid time, in fine means near its fades and in coarser ones elsewhere."""

    time_s: Floats
    seconds: Floats
    level_db: Floats
    excess_db: Floats  # infinite where lock is lost
    in_fade: Bools
    least_db: Floats  # the excess, with its bound where lock is lost

    def __getitem__(self, rows: Bools | Ints) -> Means:
        return Means(*(getattr(self, each.name)[rows] for each in fields(self)))


def means_of(statistics: Statistics, fine_s: float, workers: Workers) -> tuple[Means, Series]:
    """Return a channel's means over `fine_s` seconds, and its sigma in clear sky."""

    def work(day: DayResults) -> Call[tuple[Means, Floats]]:
        return day.call(_means, statistics.counting.left_out.between(*day.span_s), float(fine_s))

    days = [day for _, day in statistics.results.each_day(work, *statistics.span_s, workers)]
    columns = (np.concatenate([getattr(m, each.name) for m, _ in days]) for each in fields(Means))
    return Means(*columns), Series.of(*np.hstack([sigma for _, sigma in days]))


@step(Lifetime.STUDY)
def _means(day: DayResults, left_out: LeftOut, fine_s: float) -> tuple[Means, Floats]:
    rows = day.rows(marks.ATTENUATION, ("level_db", "excess_db"))
    level_db, excess_db = rows.columns.values()
    flagged = Series(rows.time_s, level_db, rows.marks)
    valid = (
        ~np.isnan(excess_db)
        & ~flagged.has(Flag.INVALID)
        & ~left_out.covers(rows.time_s, day.events)
    )
    time_s, flagged = rows.time_s[valid], flagged[valid]
    coarse = Bins.of(time_s, 6 * fine_s)
    is_wet = coarse.sum(flagged.has(Flag.EVENT).astype(np.float64))
    starts_s = np.where(
        coarse.spread(is_wet) > 0, time_s // fine_s * fine_s, coarse.spread(coarse.start_s)
    )
    bins = Bins.of(starts_s + fine_s / 2, fine_s)
    flags = bins.any_flags(flagged.flags)
    is_lost = flags & (Flag.ALARM | Flag.CONVERTER_END | Flag.FLOOR) > 0
    means = Means(
        bins.start_s,
        bins.sum(shares_s(rows.time_s)[valid]) if len(time_s) else np.empty(0),
        np.where(is_lost, np.nan, bins.mean(flagged.values)),
        np.where(is_lost & (flags & Flag.EVENT > 0), np.inf, bins.mean(excess_db[valid])),
        flags & Flag.EVENT > 0,
        bins.mean(excess_db[valid]),
    )
    windows = day.rows(marks.SCINTILLATION, ["sigma_db"])
    return means, np.array([windows.time_s, windows.columns["sigma_db"]])[
        :, (windows.marks == State.CLEAR) & ~left_out.covers(windows.time_s, day.events)
    ]


def concurrent(one: Means, other: Means) -> tuple[Means, Means]:
    _, ours, theirs = np.intersect1d(one.time_s, other.time_s, return_indices=True)
    return one[ours], other[theirs]


def in_common_time(beacons: Mapping[str, Means]) -> dict[str, Exceedance]:
    """Return each beacon's distribution over the time in which all are valid.

    It is empty if that time is practically each one's own.
    """
    common_s = reduce(np.intersect1d, [means.time_s for means in beacons.values()])
    shared = {name: np.isin(means.time_s, common_s) for name, means in beacons.items()}
    alone = [means[~shared[name]] for name, means in beacons.items()]
    if not any(
        (means.least_db >= LEAST_DB).any() or len(means.time_s) > _ALONE_SHARE * len(common_s)
        for means in alone
    ):
        return {}
    exceedances = {}
    for name, means in beacons.items():
        means = means[shared[name]]
        weights, is_year = average_year_weights(means.time_s, means.seconds)
        counted = Exceedance.of(means.least_db, means.seconds * weights, np.isinf(means.excess_db))
        exceedances[name] = replace(counted, is_average_year=is_year)
    return exceedances


def quantiles(values: Floats, weights: Floats, shares: Floats | list[float]) -> Floats:
    """Weighted; NaN if there are no values."""
    if not len(values):
        return np.full(len(shares), np.nan)
    order = np.argsort(values)
    summed = np.cumsum(weights[order])
    rows = np.searchsorted(summed, np.asarray(shares) * summed[-1]).clip(max=len(values) - 1)
    return np.asarray(values[order][rows])


def trusted_db(statistics: Statistics) -> float:
    """The deepest fade that neither the floor nor a loss of lock distorts."""
    if (range_db := statistics.dynamic_range_db) is None:
        return np.inf
    return range_db - min(_CLEARANCE_DB, range_db / 3) * bool(statistics.tally.seconds["floor"])


@dataclass(frozen=True, eq=False)
class Scaling:
    """A lower and a higher frequency, at the same times."""

    names: tuple[str, str]
    frequencies_ghz: tuple[float, float]
    lower: Means
    upper: Means
    trusted_db: tuple[float, float]
    sigma_ratio: float  # the median in clear sky

    @cached_property
    def usable(self) -> Bools:
        """Chosen by the lower channel, since cutting off the upper's deep values would bias it."""
        lower_db, upper_db = self.lower.excess_db, self.upper.excess_db
        wet = (
            self.lower.in_fade
            & self.upper.in_fade
            & (lower_db >= LEAST_DB)
            & (lower_db < self.trusted_db[0])
        )
        rough = self._median(wet & (upper_db < self.trusted_db[1]))
        return np.asarray(
            wet & (lower_db * max(rough, 0.01) < self.trusted_db[1]) & np.isfinite(upper_db)
        )

    @property
    def seconds(self) -> float:
        return float(self.lower.seconds[self.usable].sum())

    @property
    def is_known(self) -> bool:
        """Whether there was enough rain for a ratio."""
        return self.seconds >= _LEAST_S

    @property
    def ratio(self) -> float:
        """The median of the higher's attenuation over the lower's; NaN without enough rain."""
        return self._median(self.usable) if self.is_known else np.nan

    def _median(self, rows: Bools) -> float:
        """Deep fades weigh more, as their ratio is better known."""
        lower_db = self.lower.excess_db[rows]
        weights = self.lower.seconds[rows] * lower_db
        return float(quantiles(self.upper.excess_db[rows] / lower_db, weights, [0.5])[0])

    def exceeded_db(self, percents: Floats) -> tuple[Floats, Floats]:
        """In each channel, over the time that they share; NaN beyond what is trusted."""
        lower_db, upper_db = (
            quantiles(own.excess_db, own.seconds, 1 - percents / 100)
            for own in (self.lower, self.upper)
        )
        return (
            np.where(lower_db < self.trusted_db[0], lower_db, np.nan),
            np.where(upper_db < self.trusted_db[1], upper_db, np.nan),
        )


def sigma_ratio(lower: Series, upper: Series) -> float:
    _, ours, theirs = np.intersect1d(lower.time_s, upper.time_s, return_indices=True)
    known = (lower.values[ours] > 0) & (upper.values[theirs] >= 0)
    return (
        float(np.median(upper.values[theirs][known] / lower.values[ours][known]))
        if known.any()
        else np.nan
    )


@dataclass(frozen=True, eq=False)
class Depolarisation:
    """A beacon and its cross-polar channel, at the same times. Their gains are taken as equal.

    Attributes:
        xpd_db: NaN where either is lost, or the beacon is near its floor.
        left_out_s: The time in which a step had put the two gains apart.
    """

    names: tuple[str, str]
    frequency_ghz: float
    co_polar: Means
    xpd_db: Floats
    left_out_s: float = 0.0

    @classmethod
    def of(
        cls,
        names: tuple[str, str],
        frequency_ghz: float,
        co: Means,
        cross: Means,
        most_db: float,
        steps_s: Sequence[float] = (),
    ) -> Depolarisation:
        """Pair two channels. `steps_s` are the Unix times at which a level is known to step.

        A step that changes the isolation has changed one gain, and nobody knows which side of it
        is right. So only the stretches count that agree with the longest.
        """
        co, cross = concurrent(co, cross)
        xpd_db = np.where(co.excess_db < most_db, co.level_db - cross.level_db, np.nan)
        is_clear = (np.abs(co.excess_db) < LEAST_DB / 2) & np.isfinite(xpd_db)
        steps_s = sorted([*steps_s, *_isolation_steps_s(co.time_s[is_clear], xpd_db[is_clear])])
        stretch = np.searchsorted(steps_s, co.time_s)
        isolations_db = np.array(
            [
                cls(names, frequency_ghz, co[stretch == n], xpd_db[stretch == n]).isolation_db
                for n in range(len(steps_s) + 1)
            ]
        )
        lengths_s = np.bincount(stretch, co.seconds, len(isolations_db))
        usual_db = isolations_db[np.argmax(lengths_s * np.isfinite(isolations_db))]
        kept = ~(np.abs(isolations_db - usual_db) > _SAME_ISOLATION_DB)[stretch]
        return cls(names, frequency_ghz, co[kept], xpd_db[kept], float(co.seconds[~kept].sum()))

    @property
    def is_known(self) -> bool:
        """Whether the two channels share any valid time."""
        return bool(np.isfinite(self.xpd_db).any())

    @property
    def isolation_db(self) -> float:
        """The median XPD in clear sky."""
        clear = ~self.co_polar.in_fade & np.isfinite(self.xpd_db)
        return float(quantiles(self.xpd_db[clear], self.co_polar.seconds[clear], [0.5])[0])

    def not_exceeded_db(self, percents: Floats) -> Floats:
        """What was too deep to measure counts as the worst, and gives NaN."""
        known = self.co_polar.in_fade | np.isfinite(self.xpd_db)
        xpd_db = np.where(np.isnan(self.xpd_db), -np.inf, self.xpd_db)[known]
        found_db = quantiles(xpd_db, self.co_polar.seconds[known], percents / 100)
        return np.where(np.isfinite(found_db), found_db, np.nan)


def _isolation_steps_s(time_s: Floats, xpd_db: Floats) -> list[float]:
    """When the XPD of clear sky jumped and stayed, as it does if the cross-polar gain steps."""
    if not len(time_s):
        return []
    bins = Bins.of(time_s, _STEP_BIN_S)
    means_db, steps_s = bins.mean(xpd_db), []
    for row in np.flatnonzero(np.abs(np.diff(means_db)) > _SAME_ISOLATION_DB).tolist():
        before_db = means_db[: row + 1][-_STEP_BINS:]
        after_db = means_db[row + 1 :][:_STEP_BINS]
        if abs(np.median(after_db) - np.median(before_db)) > 2 * _SAME_ISOLATION_DB:
            steps_s.append(float(bins.start_s[row + 1]))
    return steps_s
