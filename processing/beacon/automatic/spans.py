"""Stretches of time, as pairs of Unix seconds."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from processing.sampling.minutes import MINUTE_S
from processing.series import Bools, Floats

Span = tuple[float, float]
_LONGEST_HOLE_S = 6 * 3600.0


def spans_where(time_s: Floats, within: Bools, somewhere: Bools) -> list[Span]:
    """The stretches of minutes `within` that hold one of `somewhere`. A long hole ends one."""
    joined = within[1:] & within[:-1] & (np.diff(time_s) <= _LONGEST_HOLE_S)
    firsts, lasts = (
        np.flatnonzero(within & ~own) for own in (np.r_[False, joined], np.r_[joined, False])
    )
    counts = np.r_[0, np.cumsum(somewhere)]
    kept = counts[lasts + 1] > counts[firsts]
    ends_s = time_s[firsts[kept]] - MINUTE_S / 2, time_s[lasts[kept]] + MINUTE_S / 2
    return list(zip(ends_s[0].tolist(), ends_s[1].tolist(), strict=True))


def widened(spans: Iterable[Span], by_s: float, share: float, most_s: float) -> list[Span]:
    """Each longer at both ends by a time and a share of its length; joined where they then meet."""
    return united(
        (start_s - margin_s, end_s + margin_s)
        for start_s, end_s in spans
        for margin_s in [min(by_s + share * (end_s - start_s), most_s)]
    )


def united(spans: Iterable[Span], across_s: float = 0) -> list[Span]:
    """In order, with those that meet or come within `across_s` as one."""
    joined: list[Span] = []
    for start_s, end_s in sorted(spans):
        if joined and start_s <= joined[-1][1] + across_s:
            joined[-1] = joined[-1][0], max(joined[-1][1], end_s)
        else:
            joined.append((start_s, end_s))
    return joined
