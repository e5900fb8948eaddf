"""Time diversity: the lesser of the excess now and a delay later."""

from __future__ import annotations

import numpy as np

from processing.series import Floats
from processing.statistics.counted import Counted, Span
from processing.statistics.exceedance import Exceedance, as_limits_db

DELAYS_S = (60, 300, 600, 1800, 3600)
STEP_S = 10
"""The excess is looked at this often, in seconds. The usual filter leaves nothing faster."""


def now_key(delay_s: int) -> str:
    """Return the name of the excess's distribution over the moments that have a later one."""
    return f"now, for {delay_s} s"


def lesser_key(delay_s: int) -> str:
    """Return the name of the distribution of the lesser of each such pair."""
    return f"lesser, after {delay_s} s"


def moments_s(span_s: Span) -> Floats:
    """Return the Unix times at which a span is looked at, and the longest delay after it."""
    first, after = np.ceil(np.array(span_s) / STEP_S - 0.5)
    return (np.arange(first, after + DELAYS_S[-1] // STEP_S) + 0.5) * STEP_S


def limits_at(at_s: Floats, counted: Counted, excess_db: Floats) -> Floats:
    """Return a row of the least and one of the greatest excess in dB, with NaN where it is missing.

    Args:
        at_s: Unix times. Each sample holds until its share of the time ends.
        counted: The samples.
        excess_db: Their excess after the filter.
    """
    time_s = counted.excess.time_s
    if not len(time_s):
        return np.full((2, len(at_s)), np.nan)
    rows = np.searchsorted(time_s, at_s, "right") - 1
    is_held = (rows >= 0) & (at_s < time_s[rows] + counted.shares_s[rows])
    return np.where(is_held, as_limits_db(excess_db[rows], counted.is_beyond[rows]), np.nan)


def delayed_exceedances(limits_db: Floats) -> dict[str, Exceedance]:
    """Return the distributions of `now_key` and `lesser_key`, from `limits_at` the `moments_s`."""
    count = limits_db.shape[1] - DELAYS_S[-1] // STEP_S
    if np.array_equal(limits_db[0], limits_db[1], equal_nan=True):
        limits_db = limits_db[:1]  # nothing is beyond a bound, as on most days
    now_db, exceedances = limits_db[:, :count], {}
    for delay_s in DELAYS_S:
        lesser_db = np.minimum(now_db, limits_db[:, delay_s // STEP_S :][:, :count])
        exceedances[now_key(delay_s)] = _counted(np.where(np.isnan(lesser_db), np.nan, now_db))
        exceedances[lesser_key(delay_s)] = _counted(lesser_db)
    return exceedances


def _counted(limits_db: Floats) -> Exceedance:
    shares_s = np.full(limits_db.shape[1], float(STEP_S))
    if len(limits_db) == 1:
        return Exceedance.of(limits_db[0], shares_s)
    return Exceedance.between(limits_db[0], limits_db[1], shares_s)
