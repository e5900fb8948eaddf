"""Means over each minute of the clock."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.series import Bytes, Floats, Ints

MINUTE_S = 60.0


@dataclass(frozen=True, eq=False)
class Bins:
    """Samples in time order, grouped by the stretch of the clock in which they fall."""

    start_s: Floats
    first: Ints  # each bin's first sample
    count: Ints

    @classmethod
    def of(cls, time_s: Floats, length_s: float = MINUTE_S) -> Bins:
        """Group Unix times by stretches of `length_s`, which are counted from 1970."""
        number = np.floor(time_s / length_s)
        is_first = np.ones(len(number), np.bool_)
        is_first[1:] = number[1:] != number[:-1]
        first = np.flatnonzero(is_first)
        return cls(number[first] * length_s, first, np.diff(first, append=len(time_s)))

    def sum(self, values: Floats) -> Floats:
        """Return the sum of the values in each bin."""
        return np.add.reduceat(values, self.first) if len(values) else np.empty(0)

    def mean(self, values: Floats) -> Floats:
        """Return each bin's mean. It leaves out NaN, and is NaN for a bin that has nothing else."""
        known = np.isfinite(values)
        if known.all():
            return self.sum(values.astype(np.float64, copy=False)) / self.count
        count = self.sum(known.astype(np.float64))
        return self.sum(np.where(known, values, 0)) / np.where(count > 0, count, np.nan)

    def any_flags(self, flags: Bytes) -> Bytes:
        """Return each bin's flags: all those that any of its samples has."""
        return np.bitwise_or.reduceat(flags, self.first) if len(flags) else flags

    def spread(self, values: Floats) -> Floats:
        """Give each sample its bin's value."""
        return np.repeat(values, self.count)
