"""How each fade of a record ends: in rain alone, or in silence, a held value or a floor.

This needs no reference level and no events, so it is worked out once, as each log is opened.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from processing.limits import LEAST_FADE_DB, LONGEST_LOSS_S, reach_db, share_before
from processing.sampling.floor import Approach, Floor, find_floor, noise_db
from processing.sampling.gaps import equal_runs, find_gaps, runs, usual_step_s
from processing.sampling.minutes import Bins
from processing.sampling.stillness import Stillness, find_stillness
from processing.series import Bools, Flag, Floats, Series

_MEAN_S = 10.0  # means this long take out most noise and scintillation
_HOUR_S = 3600.0
_CLEAR_HOURS = 12  # the hours this near to a moment give its clear sky
_CLEAR_QUANTILE = 0.75  # of their means; the highest may be a rise of the level
_JUMP_SHARE = 0.15  # of a fade's depth: a jump that much beyond what rain can do is the equipment's
_HELD_BY_CHANCE = 0.05  # a value is held if its repeats come by chance in a smaller share of fades
_RUNS_AROUND = 4  # on each side

HELD_RUNS = 5
"""A value that lasts so many times as long as those around it is held, however coarse it is."""

SAME_FLOOR_DB = 1.0
"""Fades that end this near to each other may have met one limit."""


@dataclass(frozen=True)
class Held:
    """A run of `samples` readings of `level_db`, where `least_samples` would have been too many."""

    level_db: float
    samples: int
    least_samples: int

    @property
    def is_fine(self) -> bool:
        """Whether the level is given so finely that noise would hardly ever repeat it."""
        return self.least_samples < HELD_RUNS

    @property
    def is_long(self) -> bool:
        """Whether this run alone is beyond doubt."""
        return self.samples >= 2 * self.least_samples


@dataclass(frozen=True)
class Bottom:
    """The lowest point of one fade.

    Attributes:
        time_s: Unix seconds.
        level_db: The lowest level that it reached, without the noise of a single sample.
        depth_db: Roughly how far that is under clear sky.
        deep_s: The time for which it was more than half that deep.
        step_s: The time from one of its samples to the next.
        reach_db: How far above the receiver's limit its last reading could lie.
        has_hole: Whether readings are missing anywhere in the fade.
        is_silent: Whether they are missing at its bottom.
        held: The longest run of equal readings at its bottom, if that is too long for chance.
        floor: Its flat bottom, if it has one.
        approach: How it comes down to its bottom.
        stillness: The stretches in which it lies stiller there than its rain would, if any.
    """

    time_s: float
    level_db: float
    depth_db: float
    deep_s: float
    step_s: float
    reach_db: float
    has_hole: bool
    is_silent: bool
    held: Held | None
    floor: Floor | None
    approach: Approach
    stillness: Stillness | None

    @property
    def is_stopped(self) -> bool:
        """Whether it may have met the receiver's limit."""
        return bool(self.is_silent or self.held or self.floor)

    def without_floor(self) -> Bottom:
        """The same with no sign of a floor or of a held value."""
        return replace(self, held=None, floor=None, approach=Approach(), stillness=None, deep_s=0.0)


def find_bottoms(level: Series, quantum_db: float) -> tuple[Bottom, ...]:
    """Return the bottom of each fade in some samples. `quantum_db` is the step of their level."""
    is_reading = ~level.has(Flag.ALARM) & np.isfinite(level.values)
    readings = level if is_reading.all() else level[is_reading]
    if len(readings) < 3 or np.ptp(readings.values) < LEAST_FADE_DB:
        return ()
    bins = Bins.of(readings.time_s, _MEAN_S)
    means_db = bins.mean(readings.values)
    clear_db = _clear_db(bins.start_s, means_db)
    after = np.r_[bins.first[1:], len(readings)]
    bottoms, clear_noise_db = [], noise_db(means_db)
    for fade in runs(means_db < clear_db - LEAST_FADE_DB):
        # With a reading on each side, so that a hole at the fade's edge belongs to it.
        rows = slice(max(bins.first[fade.start] - 1, 0), after[fade.stop - 1] + 1)
        around = slice(max(rows.start - 10, 0), rows.stop + 10)
        step_s = usual_step_s(readings.time_s[around])
        if step_s > 0 and fade.stop - fade.start >= 3 * _MEAN_S / max(step_s, _MEAN_S):
            holes_s = readings.time_s[around][find_gaps(readings.time_s[around])]
            top_db = float(clear_db[fade].max())
            is_at_end = fade.start == 0 or fade.stop == len(means_db)
            bottoms.append(
                _bottom(
                    readings[rows], holes_s, top_db, step_s, quantum_db, is_at_end, clear_noise_db
                )
            )
    return tuple(bottom for bottom in bottoms if bottom)


def _clear_db(time_s: Floats, level_db: Floats) -> Floats:
    """A rough clear-sky level for each moment, from the hourly means around it."""
    hours = Bins.of(time_s, _HOUR_S)
    number = ((hours.start_s - hours.start_s[0]) / _HOUR_S).astype(np.int64)
    hourly_db = np.full(number[-1] + 1 + 2 * _CLEAR_HOURS, np.nan)
    hourly_db[number + _CLEAR_HOURS] = hours.mean(level_db)
    around_db = np.lib.stride_tricks.sliding_window_view(hourly_db, 2 * _CLEAR_HOURS + 1)[number]
    places = np.ceil(_CLEAR_QUANTILE * (np.isfinite(around_db).sum(axis=1) - 1)).astype(np.int64)
    return hours.spread(np.sort(around_db)[np.arange(len(number)), places])


def _bottom(
    fade: Series,
    holes_s: Floats,
    clear_db: float,
    step_s: float,
    quantum_db: float,
    is_at_end: bool,
    clear_noise_db: float,
) -> Bottom | None:
    """None if the level got there by a jump. `holes_s` are the readings that a hole follows."""
    time_s, level_db = fade.time_s, fade.values
    bins = Bins.of(time_s, _MEAN_S)
    means_db = bins.mean(level_db)
    depth_db = clear_db - float(means_db.min())
    mean_step_s = max(step_s, _MEAN_S)
    is_near_bottom = np.minimum(means_db[1:], means_db[:-1]) < clear_db - 2 / 3 * depth_db
    jumps_db = np.abs(np.diff(means_db))[is_near_bottom & (np.diff(bins.start_s) < 2 * mean_step_s)]
    most_db = (1 - share_before(mean_step_s) + _JUMP_SHARE) * depth_db + max(1, quantum_db)
    if jumps_db.max(initial=0) > most_db:
        return None

    deep_db = level_db[level_db < clear_db - depth_db / 2]
    lowest_db = min(float(means_db.min()), float(level_db.min()) + 2 * noise_db(deep_db))
    reach = reach_db(depth_db, step_s)
    is_low = level_db <= lowest_db + reach

    holes = np.flatnonzero(np.isin(time_s[:-1], holes_s) & (np.diff(time_s) <= LONGEST_LOSS_S))
    at_bottom = holes[is_low[holes] & is_low[holes + 1]]
    lowest_s = step_s * np.sum(level_db <= lowest_db + SAME_FLOOR_DB)
    is_silent = bool(np.sum(np.diff(time_s)[at_bottom] - step_s) > lowest_s / 4)
    # A log may also end in the middle of a loss of lock, as a day's does at midnight.
    has_hole = len(holes) > 0 or is_at_end
    # A level that goes down and stays there has a new aim, and no floor.
    comes_back = max(level_db[0], level_db[-1]) > lowest_db + depth_db / 2
    comes_back &= bool(min(level_db[0], level_db[-1]) > lowest_db + depth_db / 2 or is_at_end)
    floor = stillness = None
    if comes_back and not is_silent:  # the two sides of a hole may look like a flat bottom
        floor = find_floor(time_s, level_db, clear_db, quantum_db)
        stillness = find_stillness(fade, clear_db, step_s, clear_noise_db, quantum_db)
    return Bottom(
        float(time_s[level_db.argmin()]),
        lowest_db,
        depth_db,
        len(deep_db) * step_s,
        step_s,
        reach,
        has_hole,
        is_silent,
        _held(level_db, is_low, quantum_db),
        floor,
        Approach.of(means_db),
        stillness,
    )


def _held(level_db: Floats, is_low: Bools, quantum_db: float) -> Held | None:
    firsts, lengths = equal_runs(level_db)
    longest = int(np.argmax(lengths * is_low[firsts]))
    around = np.arange(max(longest - _RUNS_AROUND, 0), min(longest + _RUNS_AROUND + 1, len(firsts)))
    if len(around) < 3:
        return None
    times = HELD_RUNS
    repeating = quantum_db / (2 * np.median(np.abs(np.diff(level_db[firsts[around]]))))
    if 0 < repeating < 0.25:
        chance = _HELD_BY_CHANCE / max(int(is_low[firsts].sum()), _RUNS_AROUND)
        times = min(times, 1 + math.ceil(math.log(chance, repeating)))
    least = int(times * np.median(lengths[around[around != longest]]))
    if lengths[longest] < least:
        return None
    return Held(float(level_db[firsts[longest]]), int(lengths[longest]), least)
