"""Stretches of time, as pairs of Unix seconds."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from processing.sampling.minutes import MINUTE_S
from processing.series import Bools, Floats

Span = tuple[float, float]
_LONGEST_HOLE_S = 6 * 3600.0


def spans_where(time_s: Floats, within: Bools, somewhere: Bools) -> list[Span]:
    """Return the stretches of minutes `within` that hold one of `somewhere`.

    A gap of over six hours ends a stretch.
    """
    goes_on = within[1:] & within[:-1] & (np.diff(time_s) <= _LONGEST_HOLE_S)
    firsts = np.flatnonzero(within & ~np.r_[False, goes_on])
    lasts = np.flatnonzero(within & ~np.r_[goes_on, False])
    counts = np.r_[0, np.cumsum(somewhere)]
    is_kept = counts[lasts + 1] > counts[firsts]
    start_s = time_s[firsts[is_kept]] - MINUTE_S / 2
    end_s = time_s[lasts[is_kept]] + MINUTE_S / 2
    return list(zip(start_s.tolist(), end_s.tolist(), strict=True))


def widened(
    spans: Iterable[Span], by_s: float, share: float = 0.0, most_s: float = np.inf
) -> list[Span]:
    """Lengthen each span at both ends, and join those that then meet.

    Args:
        spans: In Unix seconds.
        by_s: The time that each end gains.
        share: The share of the span's length that it gains besides.
        most_s: The most that it gains in all.
    """
    wider = []
    for start_s, end_s in spans:
        margin_s = min(by_s + share * (end_s - start_s), most_s)
        wider.append((start_s - margin_s, end_s + margin_s))
    return united(wider)


def united(spans: Iterable[Span], across_s: float = 0) -> list[Span]:
    """Return spans in order, with those that meet or come within `across_s` as one."""
    joined: list[Span] = []
    for start_s, end_s in sorted(spans):
        if joined and start_s <= joined[-1][1] + across_s:
            joined[-1] = joined[-1][0], max(joined[-1][1], end_s)
        else:
            joined.append((start_s, end_s))
    return joined
