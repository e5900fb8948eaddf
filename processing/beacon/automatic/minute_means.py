"""The mean level of each minute, which is all that the search for events needs."""

from __future__ import annotations

import itertools
import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.beacon.attenuation import event_rows, inside
from processing.beacon.automatic.glitches import find_glitches, find_stuck
from processing.events import UNUSABLE, Event
from processing.sampling.gaps import usual_step_s
from processing.sampling.minutes import MINUTE_S, Bins
from processing.sampling.resolution import resolution_db
from processing.series import Bools, Flag, Floats, Series

MARGIN_S = 600.0  # how far outside its span a day's means look
_JUMP_S = 3.0


@dataclass(frozen=True, eq=False)
class MinuteMeans:
    """The minutes that have locked samples, and the faults that were left out of them."""

    time_s: Floats  # the mean time of the minute's samples
    level_db: Floats
    jump_db: Floats  # the minute's greatest change within seconds, or from sample to sample
    jump_s: Floats
    faults: tuple[Event, ...] = ()
    quantum_db: float = 0.0  # the receiver's resolution
    sample_s: float = MINUTE_S  # the usual time from one sample to the next

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice | Bools) -> MinuteMeans:
        columns = self.time_s, self.level_db, self.jump_db, self.jump_s
        time_s, level_db, jump_db, jump_s = (column[rows] for column in columns)
        return replace(self, time_s=time_s, level_db=level_db, jump_db=jump_db, jump_s=jump_s)

    def covered(self, spans_s: Iterable[tuple[float, float]]) -> Bools:
        """The minutes that touch any of these spans."""
        touched = np.zeros(len(self), np.bool_)
        minutes = np.array([*spans_s], np.float64).reshape(-1, 2) // MINUTE_S + (0, 1)
        for first, after in np.searchsorted(self.time_s, minutes * MINUTE_S).tolist():
            touched[first:after] = True
        return touched

    def parts(self, steps_s: Sequence[float]) -> list[slice]:
        """The rows between one of these times and the next, in order. None is empty."""
        cuts = np.unique([0, *np.searchsorted(self.time_s, steps_s), len(self)])
        return [slice(first, after) for first, after in itertools.pairwise(cuts.tolist())]

    @classmethod
    def joined(cls, parts: Sequence[MinuteMeans]) -> MinuteMeans:
        time_s, level_db, jump_db, jump_s = (
            np.concatenate([np.empty(0), *(getattr(part, name) for part in parts)])
            for name in ("time_s", "level_db", "jump_db", "jump_s")
        )
        faults = tuple(fault for part in parts for fault in part.faults)
        quantum = statistics.median_high([p.quantum_db for p in parts if p.quantum_db] or [0.0])
        sample_s = statistics.median([p.sample_s for p in parts if len(p) > 1] or [MINUTE_S])
        return cls(time_s, level_db, jump_db, jump_s, faults, quantum, sample_s)


def minute_means(
    level: Series,
    start_s: float,
    end_s: float,
    quantum_db: float | None = None,
    *,
    zero_is_clear: bool = False,
) -> MinuteMeans:
    """Of one day, or part of one. `level` should reach `MARGIN_S` beyond it on both sides.

    `quantum_db` is the record's resolution, where more of the record is known than this.
    With `zero_is_clear` the level came from attenuation, which may write clear sky as exactly 0.
    """
    level = level[~level.has(Flag.ALARM) & np.isfinite(level.values)]
    own = level.between(start_s, end_s)
    quantum_db = resolution_db(own) if quantum_db is None else quantum_db
    faults = find_stuck(own.time_s, own.values, quantum_db)
    if zero_is_clear:
        faults = [fault for fault in faults if own.values[event_rows(own.time_s, fault)].any()]
    level = level[~inside(level.time_s, faults, UNUSABLE)]
    faults += find_glitches(level.time_s, level.values, quantum_db)
    level = level[~inside(level.time_s, faults, UNUSABLE)]
    rows = level.rows_between(start_s, end_s)
    jump_db, jump_s = (column[rows] for column in _jumps(level))
    time_s, bins = level.time_s[rows], Bins.of(level.time_s[rows])
    size_db = np.abs(jump_db)
    greatest_db = np.maximum.reduceat(size_db, bins.first) if len(time_s) else size_db
    tops = np.flatnonzero(size_db == bins.spread(greatest_db))
    tops = tops[np.searchsorted(tops, bins.first)]
    return MinuteMeans(
        start_s + bins.mean(time_s - start_s),
        bins.mean(level.values[rows]),
        jump_db[tops],
        jump_s[tops],
        tuple(fault for fault in faults if start_s <= fault.start_s < end_s),
        quantum_db,
        usual_step_s(time_s),
    )


def _jumps(level: Series) -> tuple[Floats, Floats]:
    """The change from the few seconds before each sample to those from it on, and when it was."""
    count = len(level)
    jump_db, jump_s = np.zeros(count), level.time_s.copy()
    jump_s[1:] -= np.diff(level.time_s) / 2
    step_s = usual_step_s(level.time_s)
    side = max(1, round(_JUMP_S / step_s)) if step_s > 0 else count
    if count >= 2 * side > 0:
        sums = np.r_[0, np.cumsum(level.values - level.values[0])]
        means = (sums[side:] - sums[:-side]) / side
        jump_db[side : count - side + 1] = means[side:] - means[:-side]
    return jump_db, jump_s
