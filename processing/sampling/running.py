"""Means and interpolation in time that respect gaps, and a scatter that respects outliers."""

from __future__ import annotations

import numpy as np

from processing.series import Bools, Floats

ROBUST_PERCENTILE = 80
"""Of absolute deviations, that gives their sigma. A coarse converter makes most of them zero."""

ROBUST_SIGMAS = 1.28
"""Within so many deviations a normal variable lies for that share of the time."""


def robust_sigma(sizes: Floats) -> float:
    """Return the standard deviation that some absolute deviations show, despite outliers."""
    return float(np.quantile(sizes, ROBUST_PERCENTILE / 100)) / ROBUST_SIGMAS


def running_mean(time_s: Floats, values: Floats | Bools, window_s: float) -> tuple[Floats, Floats]:
    """The mean within half a window of each time, and how many values it is of."""
    first = np.searchsorted(time_s, time_s - window_s / 2)
    after = np.searchsorted(time_s, time_s + window_s / 2, "right")
    sums = np.r_[0, np.cumsum(values)]
    return (sums[after] - sums[first]) / (after - first), (after - first).astype(np.float64)


def interpolate(
    at_s: Floats, time_s: Floats, values: Floats, gap_s: float, hold_s: float
) -> Floats:
    """Straight across gaps up to `gap_s`. Beside longer ones the last value holds for `hold_s`."""
    if not len(time_s):
        return np.full(len(at_s), np.nan)
    after = np.searchsorted(time_s, at_s)
    earlier, later = np.maximum(after - 1, 0), np.minimum(after, len(time_s) - 1)
    nearest = np.where(at_s - time_s[earlier] <= time_s[later] - at_s, earlier, later)
    held = np.where(np.abs(at_s - time_s[nearest]) <= hold_s, values[nearest], np.nan)
    between = (earlier < later) & (time_s[later] - time_s[earlier] <= gap_s)
    return np.where(between, np.interp(at_s, time_s, values), held)
