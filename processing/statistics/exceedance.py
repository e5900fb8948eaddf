"""The time for which each level of attenuation was exceeded, with what is not known of it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from processing.series import Bools, Floats
from processing.utc import DAY_S

PER_DB = 50
_TOP_DB = 100
LEVELS_DB: Floats = np.arange(_TOP_DB * PER_DB + 1.0) / PER_DB

AGREEMENT = 0.1
"""A level is published while its greatest share of the time is at most this much over its least."""

_MONTHS_S = DAY_S * np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_JUST_OVER_DB = 1e-5


@dataclass(frozen=True, eq=False)
class Exceedance:
    """A distribution of attenuation over time. Its arrays may stop where only zeros follow.

    Above the bound of a moment that lay beyond the receiver's range, nobody knows which side of a
    level it was on. So each level has a least and a greatest time.

    Attributes:
        valid_s: The seconds in all.
        above_s: The seconds that were surely above each of `LEVELS_DB`.
        beyond_s: The seconds that may have been above any level.
        at_most_s: The other seconds that may have been above each of `LEVELS_DB`.
        is_average_year: Whether each calendar month has been given its own length's weight.
    """

    valid_s: float = 0.0
    above_s: Floats = field(default_factory=lambda: np.empty(0))
    beyond_s: float = 0.0
    at_most_s: Floats = field(default_factory=lambda: np.empty(0))
    is_average_year: bool = False

    @classmethod
    def of(cls, values_db: Floats, shares_s: Floats, is_beyond: Bools | None = None) -> Exceedance:
        """Count samples, of which NaN is missing. One that `is_beyond` has its bound as value."""
        if is_beyond is None or not is_beyond.any():
            above_s = _above_s(values_db, shares_s)
            return cls(float(shares_s[~np.isnan(values_db)].sum()), above_s, 0.0, above_s)
        return cls.between(*as_limits_db(values_db, is_beyond), shares_s)

    @classmethod
    def between(cls, low_db: Floats, high_db: Floats, shares_s: Floats) -> Exceedance:
        """Count samples that lie between two values, of which the higher may be infinite."""
        is_beyond = np.isinf(high_db)
        return cls(
            float(shares_s[~np.isnan(low_db)].sum()),
            _above_s(low_db, shares_s),
            float(shares_s[is_beyond].sum()),
            _above_s(high_db[~is_beyond], shares_s[~is_beyond]),
        )

    def __add__(self, other: Exceedance) -> Exceedance:
        return Exceedance(
            self.valid_s + other.valid_s,
            _added(self.above_s, other.above_s),
            self.beyond_s + other.beyond_s,
            _added(self.at_most_s, other.at_most_s),
        )

    def weighted(self, weight: float) -> Exceedance:
        """The same with every second counted `weight` times."""
        return Exceedance(
            weight * self.valid_s,
            weight * self.above_s,
            weight * self.beyond_s,
            weight * self.at_most_s,
        )

    def shortened(self) -> Exceedance:
        """The same without the levels that were never reached."""
        above_s = self.above_s[: np.count_nonzero(self.above_s)].copy()
        at_most_s = self.at_most_s[: np.count_nonzero(self.at_most_s)].copy()
        return replace(self, above_s=above_s, at_most_s=at_most_s)

    def padded(self) -> Exceedance:
        """The same with every one of `LEVELS_DB`."""
        return replace(self, above_s=_padded(self.above_s), at_most_s=_padded(self.at_most_s))

    def trusted_to(self, range_db: float) -> Exceedance:
        """The same if the time beyond the bounds is known to have been over `range_db`."""
        most_s = _padded(self.at_most_s) + self.beyond_s
        return replace(self, above_s=np.where(range_db >= LEVELS_DB, most_s, _padded(self.above_s)))

    @property
    def percent(self) -> Floats:
        """The least percentage of the time above each of `LEVELS_DB`."""
        return 100 * _padded(self.above_s) / max(self.valid_s, 1e-9)

    @cached_property
    def range_db(self) -> float | None:
        """The level up to which the least and the greatest time agree; None if they always do."""
        most_s = _padded(self.at_most_s) + self.beyond_s
        apart = np.flatnonzero(most_s > (1 + AGREEMENT) * _padded(self.above_s) + 1e-12)
        return float(LEVELS_DB[max(apart[0] - 1, 0)]) if len(apart) else None


def as_limits_db(values_db: Floats, is_beyond: Bools) -> tuple[Floats, Floats]:
    """Return the least and the greatest that each sample can have been."""
    is_beyond = is_beyond & ~np.isnan(values_db)
    return values_db + _JUST_OVER_DB * is_beyond, np.where(is_beyond, np.inf, values_db)


def summed(parts: Iterable[Exceedance]) -> Exceedance:
    """Return the distribution over all these times together."""
    return sum(parts, Exceedance())


def worst_of(months: Sequence[Exceedance]) -> Exceedance:
    """Return, as shares of one second, the month that exceeds each level most."""
    shares = [month.weighted(1 / month.valid_s) for month in months]
    least = np.max([_padded(each.above_s) for each in shares], axis=0)
    most = np.max([_padded(each.at_most_s) + each.beyond_s for each in shares], axis=0)
    beyond = max(each.beyond_s for each in shares)
    return Exceedance(1.0, least, beyond, most - beyond)


def month_weights(valid_s: Mapping[int, float]) -> dict[int, float] | None:
    """Return the weight of each calendar month's seconds in an average year.

    The weights keep the seconds' sum. There are none unless every month has half its length.

    Args:
        valid_s: The valid seconds in each month from 1 to 12, pooled over the years.
    """
    seconds = np.array([valid_s.get(month, 0.0) for month in range(1, 13)])
    if (seconds < _MONTHS_S / 2).any():
        return None
    weights = _MONTHS_S / seconds * seconds.sum() / _MONTHS_S.sum()
    return dict(enumerate(weights.tolist(), 1))


def average_year_weights(time_s: Floats, valid_s: Floats) -> tuple[Floats, bool]:
    """Return the weight of each reading in an average year, and whether there is such a year.

    Args:
        time_s: When each was taken, in Unix seconds.
        valid_s: The time that it stands for.
    """
    months = time_s.astype("M8[s]").astype("M8[M]").astype(np.int64) % 12 + 1
    weights = month_weights(dict(enumerate(np.bincount(months, valid_s).tolist())))
    if not weights:
        return np.ones(len(time_s)), False
    return np.array([0, *weights.values()])[months], True


def _above_s(values_db: Floats, shares_s: Floats) -> Floats:
    """A value that equals a level does not exceed it."""
    known = ~np.isnan(values_db)
    passed = np.ceil(np.clip(values_db[known], 0, _TOP_DB + 1) * PER_DB - 1e-6).astype(np.int64)
    at_least_s = np.cumsum(np.bincount(passed, shares_s[known], len(LEVELS_DB) + 1)[::-1])[::-1]
    return at_least_s[1 : len(LEVELS_DB) + 1].astype(np.float64)


def _added(one_s: Floats, other_s: Floats) -> Floats:
    shorter_s, longer_s = sorted([one_s, other_s], key=len)
    sum_s = longer_s.astype(np.float64)
    sum_s[: len(shorter_s)] += shorter_s
    return sum_s


def _padded(seconds: Floats) -> Floats:
    whole_s = np.zeros(len(LEVELS_DB))
    whole_s[: len(seconds)] = seconds
    return whole_s
