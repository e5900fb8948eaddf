"""Fades past a threshold: when each began and ended."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.sampling.gaps import breaks_in, longest_bridged_s
from processing.series import Bools, Floats

_LONGEST_BLIND_S = 3600.0


@dataclass(frozen=True, eq=False)
class Intervals:
    """Stretches of time. One is open at an end where the record breaks off, so it may be longer."""

    start_s: Floats
    end_s: Floats
    open_start: Bools
    open_end: Bools
    decimals: int = 3  # to which a length in seconds is known; the rest is the stamps' jitter

    @classmethod
    def of(cls, time_s: Floats, shares_s: Floats, holds: Bools) -> Intervals:
        """Each sample stands for its share of time, from its own moment on."""
        breaks = breaks_in(time_s, shares_s)
        after_break = np.r_[True, breaks][: len(holds)]
        before_break = np.r_[breaks, True][: len(holds)]
        first = holds & (after_break | ~np.roll(holds, 1))
        last = holds & (before_break | ~np.roll(holds, -1))
        return cls(
            time_s[first], time_s[last] + shares_s[last], after_break[first], before_break[last]
        )

    @classmethod
    def joined(
        cls, days: Sequence[Intervals], steps_s: Sequence[float], covered: Sequence[Intervals]
    ) -> Intervals:
        """Across midnight. `covered` is each day's unbroken stretches."""
        start_s, end_s, open_start, open_end = (
            np.concatenate([getattr(day, name) for day in days])
            for name in ("start_s", "end_s", "open_start", "open_end")
        )
        goes_on, row = np.zeros(len(start_s), np.bool_), 0
        for today, tomorrow, step_s, one, two in zip(
            days, days[1:], steps_s, covered, covered[1:], strict=False
        ):
            row += len(today.start_s)
            if (
                len(one.end_s)
                and len(two.start_s)
                and two.start_s[0] - one.end_s[-1] <= longest_bridged_s(step_s)
            ):
                ends = len(today.end_s) > 0 and today.end_s[-1] == one.end_s[-1]
                begins = len(tomorrow.start_s) > 0 and tomorrow.start_s[0] == two.start_s[0]
                open_end[row - ends : row], open_start[row : row + begins] = False, False
                goes_on[row : row + (ends and begins)] = True
        first, last = ~goes_on, ~np.roll(goes_on, -1)
        step_s = min((step_s for step_s in steps_s if step_s > 0), default=0.01)
        decimals = int(np.clip(1 - round(np.log10(step_s)), 0, 3))  # about a tenth of a sample
        return cls(start_s[first], end_s[last], open_start[first], open_end[last], decimals)

    @property
    def durations_s(self) -> Floats:
        return np.round(self.end_s - self.start_s, self.decimals)

    def longer_than(self, durations_s: Floats) -> tuple[Floats, Floats]:
        """P.1623's P and F: the shares of their number and of their time, past each duration."""
        lengths_s = np.sort(self.durations_s)
        shorter = np.searchsorted(lengths_s, durations_s, "right")
        summed_s = np.r_[0, np.cumsum(lengths_s)]
        return 1 - shorter / len(lengths_s), 1 - summed_s[shorter] / max(summed_s[-1], 1e-9)

    @property
    def cut_short(self) -> int:
        return int(np.sum(self.open_start | self.open_end))

    def intervals_s(self, covered: Intervals) -> Floats:
        """Between one and the next, unless the record is blind there for over an hour at a time."""
        blind_from_s = covered.end_s[:-1][
            covered.start_s[1:] - covered.end_s[:-1] > _LONGEST_BLIND_S
        ]
        seen = np.searchsorted(blind_from_s, self.end_s[:-1]) == np.searchsorted(
            blind_from_s, self.start_s[1:]
        )
        seen &= ~(self.open_end[:-1] & self.open_start[1:])  # which may be one fade
        return np.asarray(np.round(self.start_s[1:] - self.end_s[:-1], self.decimals)[seen])
