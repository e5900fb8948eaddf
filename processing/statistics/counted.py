"""A day's excess as every statistic counts it: measured, beyond a bound, or missing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.beacon.bounds import is_beyond_bound
from processing.formats.results.days import DayResults, ResultRows
from processing.sampling.gaps import breaks_in, shares_s
from processing.sampling.smoothing import low_pass, low_pass_window_s
from processing.series import Bools, Flag, Floats, Series
from processing.statistics.definitions import LEAST_FILTER_HZ, LeftOut

Span = tuple[float, float]
FILTER_REACH_S = max(low_pass_window_s(LEAST_FILTER_HZ) / 2, 3600) + 1
"""The furthest that the filter, or a delay, reads into the day before or after, in seconds."""


@dataclass(frozen=True, eq=False)
class Counted:
    """Samples of excess attenuation.

    Attributes:
        excess: In dB. It is NaN where the moment is missing, and its bound where it is beyond one.
        shares_s: The time that each sample stands for.
        is_beyond: Which lay beyond the receiver's range.
        is_left_out: Which are missing because they are invalid, or because the user says so.
    """

    excess: Series
    shares_s: Floats
    is_beyond: Bools
    is_left_out: Bools

    @classmethod
    def of(cls, rows: ResultRows, day: DayResults, left_out: LeftOut) -> Counted:
        """Classify some rows of a day, or rows beside it."""
        excess = Series(rows.time_s, rows.columns["excess_db"], rows.marks)
        is_left_out = excess.has(Flag.INVALID) | left_out.covers(rows.time_s, day.events)
        is_beyond = is_beyond_bound(excess) & ~is_left_out
        is_missing = is_left_out | (excess.has(Flag.ALARM) & ~is_beyond)
        excess = Series(rows.time_s, np.where(is_missing, np.nan, excess.values), rows.marks)
        return cls(excess, shares_s(rows.time_s), is_beyond, is_left_out)


@dataclass(frozen=True)
class Filtering:
    """The low-pass filter that takes scintillation out of the excess.

    Attributes:
        cutoff_hz: Where it is 3 dB down; 0 for no filter.
        left_out: The time that it must not take in.
        whole_s: The time that is counted, beyond which it does not reach.
    """

    cutoff_hz: float
    left_out: LeftOut
    whole_s: Span

    def reach_s(self, span_s: Span) -> Span:
        """The time that it reads to filter a span."""
        half_s = low_pass_window_s(self.cutoff_hz) / 2 + 1 if self.cutoff_hz else 0
        first_s = max(span_s[0] - half_s, self.whole_s[0])
        return float(first_s), float(min(span_s[1] + half_s, self.whole_s[1]))

    def for_day(self, span_s: Span) -> Filtering:
        """Return it with only what bears on the span of one day."""
        last_s = float(min(span_s[1] + FILTER_REACH_S, self.whole_s[1]))
        reach_s = self.reach_s(span_s)[0], last_s
        return Filtering(self.cutoff_hz, self.left_out.between(*reach_s), reach_s)

    def excess_db(self, counted: Counted, day: DayResults) -> Floats:
        """The filtered excess. In a fade it reads on across midnight."""
        excess = counted.excess
        if not (self.cutoff_hz and len(excess)):
            return excess.values
        (start_s, end_s), (first_s, last_s) = day.span_s, self.reach_s(day.span_s)
        parts, skipped = [counted], 0
        if excess.flags[0] & Flag.EVENT and excess.time_s[0] - start_s < start_s - first_s:
            parts.insert(0, self._beside(day, (first_s, start_s)))
            skipped = len(parts[0].excess)
        if excess.flags[-1] & Flag.EVENT and end_s - excess.time_s[-1] < last_s - end_s:
            parts.append(self._beside(day, (end_s, last_s)))
        filtered_db = filtered(
            np.concatenate([part.excess.time_s for part in parts]),
            np.concatenate([part.excess.values for part in parts]),
            np.concatenate([part.shares_s for part in parts]),
            np.concatenate([part.is_beyond for part in parts]),
            self.cutoff_hz,
        )
        return filtered_db[skipped : skipped + len(excess)]

    def after(self, day: DayResults) -> tuple[Counted, Floats]:
        """Return the samples just after a day, and their filtered excess."""
        counted = self._beside(day, (day.span_s[1], self.whole_s[1]))
        excess = counted.excess
        if not (self.cutoff_hz and len(excess)):
            return counted, excess.values
        samples = excess.time_s, excess.values, counted.shares_s, counted.is_beyond
        return counted, filtered(*samples, self.cutoff_hz)

    def _beside(self, day: DayResults, span_s: Span) -> Counted:
        return Counted.of(day.source.rows_beside(["excess_db"], span_s), day, self.left_out)


def filtered(
    time_s: Floats, values_db: Floats, shares: Floats, is_beyond: Bools, cutoff_hz: float
) -> Floats:
    """Low-pass each stretch between gaps and bounds on its own. The bounds stay as they are."""
    measured, window_s = ~np.isnan(values_db) & ~is_beyond, low_pass_window_s(cutoff_hz)
    if not measured.any() or np.diff(time_s).min(initial=np.inf) >= window_s / 2:
        return values_db
    losses = np.cumsum(is_beyond)[measured]
    starts = np.r_[False, breaks_in(time_s[measured], shares[measured]) | (np.diff(losses) > 0)]
    filtered_db = values_db.copy()
    # Rounded, so that a level that stands exactly at a threshold does not cross it by rounding.
    low_db = low_pass(time_s[measured], values_db[measured], window_s, starts)
    filtered_db[measured] = low_db.round(6)
    return filtered_db
