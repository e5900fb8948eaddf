"""Reduce a long curve to what a screen can show, without hiding a fade or a gap."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from processing.sampling.gaps import find_gaps
from processing.series import Floats, Ints


@dataclass(frozen=True, eq=False)
class Trace:
    """A curve in time order, and the samples after which it has a gap."""

    time_s: Floats
    values: Floats
    gaps: Ints

    @classmethod
    def of(cls, time_s: Floats, values: Floats) -> Trace:
        return cls(time_s, values, find_gaps(time_s))

    def with_values(self, values: Floats) -> Trace:
        return Trace(self.time_s, values, self.gaps)

    def after(self, earlier: Trace) -> Trace | None:
        """From the last sample of `earlier` on; None unless this only continues it, with no gap."""
        last = len(earlier.time_s) - 1
        if not 0 <= last < len(self.time_s) or len(self.gaps) != len(earlier.gaps):
            return None
        if (self.time_s[0], self.time_s[last]) != (earlier.time_s[0], earlier.time_s[last]):
            return None
        return Trace(self.time_s[last:], self.values[last:], self.gaps[:0])

    def envelope(self, start_s: float, end_s: float, bins: int) -> tuple[Floats, Floats]:
        """Points to join, with NaN at each break: every sample, or each bin's extremes.

        Bins are fixed in time, not to the view, so the picture does not shimmer as it scrolls.
        """
        first, after = np.searchsorted(self.time_s, [start_s, end_s]).tolist()
        first, after = max(first - 1, 0), min(after + 1, len(self.time_s))
        if first >= after or not end_s > start_s:
            return np.empty(0), np.empty(0)
        time_s, values = self.time_s[first:after], self.values[first:after]
        gaps = self.gaps[slice(*np.searchsorted(self.gaps, [first, after - 1]))] - first
        width_s = (end_s - start_s) / bins
        if len(time_s) <= 2 * bins:
            x, y, breaks = time_s, values, gaps + 1
        else:
            # A gap narrower than a bin cannot show as a break; `gap_spans` marks it instead.
            resumes = gaps[time_s[gaps + 1] - time_s[gaps] >= width_s] + 1
            edges_s = width_s * (math.floor(start_s / width_s) + np.arange(bins + 2))
            edges = np.union1d(np.r_[0, np.searchsorted(time_s, edges_s)], resumes)
            edges = edges[edges < len(time_s)]
            lasts = np.r_[edges[1:], len(time_s)] - 1
            low, high = np.fmin.reduceat(values, edges), np.fmax.reduceat(values, edges)
            # Alternating the direction halves the ink: each bin starts at the end of the last.
            rising = np.floor(time_s[edges] / width_s) % 2 == 0
            x = np.column_stack([time_s[edges], time_s[lasts]]).ravel()
            y = np.column_stack([np.where(rising, low, high), np.where(rising, high, low)]).ravel()
            breaks = 2 * np.searchsorted(edges, resumes)
            x, y = np.r_[x, time_s[-1]], np.r_[y, values[-1]]
        x, y = np.insert(x, breaks, x[breaks]), np.insert(y, breaks, np.nan)
        return _widen_lone_points(x, y, width_s)

    def gap_spans(self) -> tuple[Floats, Floats]:
        return self.time_s[self.gaps], self.time_s[self.gaps + 1]

    def nearest(self, time_s: float, within_s: float) -> int | None:
        """The sample nearest in time, unless `time_s` is off the record or in a gap."""
        after = int(np.searchsorted(self.time_s, time_s))
        near = [row for row in (after - 1, after) if 0 <= row < len(self.time_s)]
        row = min(near, key=lambda row: abs(self.time_s[row] - time_s), default=None)
        if row is None or abs(self.time_s[row] - time_s) <= within_s:
            return row
        return row if len(near) == 2 and after - 1 not in self.gaps else None


def _widen_lone_points(x: Floats, y: Floats, width_s: float) -> tuple[Floats, Floats]:
    """A line needs two points, so give one that stands alone a short dash."""
    drawn = np.r_[False, np.isfinite(y), False]
    lone = np.flatnonzero(drawn[1:-1] & ~drawn[:-2] & ~drawn[2:])
    return np.insert(x, lone, x[lone] - 2 * width_s), np.insert(y, lone, y[lone])


def visible_spans(
    starts_s: Floats, ends_s: Floats, start_s: float, end_s: float, bins: int
) -> tuple[Floats, Floats]:
    """Those of some spans, in order, that are in view: widened to be seen, joined if they touch."""
    shown = slice(np.searchsorted(ends_s, start_s), np.searchsorted(starts_s, end_s, "right"))
    width_s = (end_s - start_s) / bins
    starts_s = np.maximum(starts_s[shown], start_s) - width_s
    ends_s = np.minimum(ends_s[shown], end_s) + width_s
    if not len(starts_s):
        return starts_s, ends_s
    apart = starts_s[1:] > ends_s[:-1]
    return starts_s[np.r_[True, apart]], ends_s[np.r_[apart, True]]
