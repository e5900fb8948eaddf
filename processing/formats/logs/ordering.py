"""Put a log's rows in time order, and settle which stand where two runs of them share a time."""

from __future__ import annotations

import itertools
from dataclasses import dataclass

import numpy as np

from processing.sampling.gaps import NEIGHBOURS, find_gaps, usual_step_s
from processing.sampling.stamping import sample_times
from processing.series import Bools, Bytes, Floats, Ints, Series
from processing.utc import duration, readable

_LEAST_RUN = 5  # fewer rows that come late are strays, and no clock's doing
_STEPS_NAMED = 3
_DEEPER_DB = 1.0


@dataclass(frozen=True)
class Disorder:
    """How many rows had to be put right."""

    repeated: int
    out_of_order: int
    tied: int
    clock_steps: tuple[str, ...] = ()
    stamping: str = ""  # in words, if the samples were put on even times

    def notes(self, empty: int, impossible: int = 0) -> list[str]:
        tallies = {
            "rows with no level were left out": empty,
            "rows with no possible level in dB were left out": impossible,
            "repeated rows were left out": self.repeated,
            "rows were out of order, and were sorted": self.out_of_order,
            "rows share their time with another reading, and were kept": self.tied,
            "more steps of the clock were settled likewise": len(self.clock_steps[_STEPS_NAMED:]),
        }
        counted = [f"{count} {what}" for what, count in tallies.items() if count]
        return [*self.clock_steps[:_STEPS_NAMED], *counted]


def covered(held_s: Floats, time_s: Floats) -> Bools:
    """Which of `time_s` fall where the sorted `held_s` has samples, and no gap."""
    if not (len(time_s) and len(held_s)):
        return np.zeros(len(time_s), np.bool_)
    first, last = np.searchsorted(held_s, [time_s.min(), time_s.max()])
    held_s = held_s[max(0, first - 3 * NEIGHBOURS) : last + 3 * NEIGHBOURS]
    is_open = np.zeros(len(held_s), np.bool_)
    is_open[find_gaps(held_s)] = is_open[-1] = True
    before = np.searchsorted(held_s, time_s, "right") - 1
    sides_s = held_s[np.clip([before, before + 1], 0, len(held_s) - 1)]
    is_beside = np.abs(sides_s - time_s).min(axis=0) <= np.nan_to_num(usual_step_s(held_s)) / 3
    return np.asarray(is_beside | ((before >= 0) & ~is_open[before]))


def in_order(
    time_s: Floats, level_db: Floats, flags: Bytes, given: Ints, *, as_recorded: bool = False
) -> tuple[Series, Ints, Disorder]:
    """The rows `given` by time, without those that repeat another in time, level and flags.

    Where the clock stepped back, the rows that were written first stand. Unless they are wanted
    `as_recorded`, uneven stamps give way to the times at which the samples were taken.
    """
    rows, repeated, steps = given, 0, list[str]()
    if not np.all(np.diff(time_s[rows]) > 0):
        rows = rows[np.argsort(time_s[rows], kind="stable")]
        as_before = np.diff(time_s[rows]) == 0
        tied = np.flatnonzero(np.r_[as_before, False] | np.r_[False, as_before])
        keys = [np.nan_to_num(key[rows[tied]]) for key in (flags, level_db, time_s)]
        keys.insert(
            0, _places_in_stamp(time_s, level_db, given)[np.searchsorted(given, rows[tied])]
        )
        order = np.lexsort(keys)
        same = np.logical_and.reduce([key[order][1:] == key[order][:-1] for key in keys])
        rows, repeated = np.delete(rows, tied[order[1:][same]]), int(same.sum())
        rows = rows[~np.isin(rows, _stepped_over(time_s, level_db, np.sort(rows), steps))]
    taken_s, stamping = (time_s[rows], "") if as_recorded else sample_times(time_s[rows])
    level = Series(taken_s, level_db[rows], flags[rows])
    out_of_order = int(np.sum(np.diff(time_s[np.sort(rows, kind="stable")]) < 0))
    ties = int(np.sum(np.diff(level.time_s) == 0))
    return level, rows, Disorder(repeated, out_of_order, ties, tuple(steps), stamping)


def _places_in_stamp(time_s: Floats, level_db: Floats, given: Ints) -> Ints:
    """Under a coarse clock equal rows are samples, told apart by their place. Else all have 0.

    It is coarse if rows often share a stamp with the one before, and the level changes between
    those too. It does not where rows were written twice.
    """
    is_shared, rows = np.r_[False, np.diff(time_s[given]) == 0], np.arange(len(given))
    places = rows - np.maximum.accumulate(np.where(is_shared, 0, rows))
    differs = np.r_[False, np.diff(level_db[given]) != 0]
    is_often = is_shared.sum() > max(_LEAST_RUN, len(given) / 100)
    return places * bool(
        is_often and differs[is_shared].mean() >= differs[~is_shared].mean() / 5 - 5 / len(given)
    )


def _stepped_over(time_s: Floats, level_db: Floats, rows: Ints, notes: list[str]) -> Ints:
    """The rows that go over a time again, after the clock stepped back."""
    steps_s = np.diff(time_s[rows])
    if np.sum(steps_s < 0) > np.sum(steps_s > 0):  # the newest row comes first
        rows, steps_s = rows[::-1], -steps_s[::-1]
    starts, dropped = np.flatnonzero(steps_s < 0) + 1, [rows[:0]]
    if len(starts) > min(1000, len(rows) / (4 * _LEAST_RUN)):  # shuffled rows
        return dropped[0]
    runs = np.split(rows, starts)
    held = runs[0]
    for before, run in itertools.pairwise(runs):
        again = covered(time_s[held], time_s[run])
        if again.sum() >= _LEAST_RUN:
            dropped.append(over := run[again])
            run, beside = run[~again], held[covered(time_s[over], time_s[held])]
            lowest = (np.fmin.reduce(level_db[own], initial=np.inf) for own in (beside, over))
            notes.append(_told(time_s[before[-1]], time_s[over], *lowest))
        held = np.insert(held, np.searchsorted(time_s[held], time_s[run], "right"), run)
    return np.concatenate(dropped)


def _told(from_s: float, over_s: Floats, kept_db: float, dropped_db: float) -> str:
    back_s = from_s - over_s[0]
    text = (
        f"the clock stepped back by {duration(back_s)} at {readable(from_s)}; the rows written "
        f"first stand, and {len(over_s)} later rows over the same time were left out"
    )
    if dropped_db < kept_db - _DEEPER_DB:
        text += f", although they fall to {dropped_db:.1f} dB and the others only to {kept_db:.1f}"
    return text
