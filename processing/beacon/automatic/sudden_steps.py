"""Sudden changes between two calm levels, each of which may be a repointing."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import scipy

from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.noise import noise_db
from processing.events import Event, EventKind, Origin, in_time_order
from processing.sampling.gaps import usual_step_s
from processing.sampling.minutes import MINUTE_S
from processing.series import Floats, Ints

SIDE_S = 1200.0
"""How long the level must be calm on each side of a sudden step, in seconds."""

LEAST_STEP_DB = 0.15
"""The smallest step that is looked for."""

LEAST_QUANTA = 1.5
"""And so many steps of a coarse receiver."""

_SIDE_POINTS = 8  # the fewest means on each side, if they are far apart
_SETTLING_S = (0.0, 300.0)  # a clean step; or a person at the dish, who hunts about for a while
_TREND_POINTS = 15  # over which the usual change from mean to mean is taken
_GAP_STEPS = 6  # a change across more usual steps than this is not seen to be sudden
_SIDE_STRETCH = 3  # times its usual length, over which a side's means may be spread by gaps
_STANDS_OUT = 8.0  # times the scatter of its sides
_SUDDEN_SHARE = 0.6  # of its size, which must come at once
_CALM = 3.0  # times the link's usual scatter; sides that are rougher may be rain
_USUAL_QUANTILE = 0.8  # of the noise, which is that usual scatter
_LEAST_SCATTER_DB = 0.02
_SWING_DB_PER_S = 1.5 / 3600  # how differently the daily swing can slope on the two sides
_UNSETTLED_SIGMAS = 5  # a minute so far from both levels is part of the move,
_UNSETTLED_SHARE = 0.15  # if that is also this share of the step
_VISIT_S = 900.0  # moves that follow one another within this time are one visit to the dish
_BLUR_S = 2.0  # by which the event reaches beyond the move


@dataclass(frozen=True, eq=False)
class _Lines:
    """Straight lines through one side of each candidate, with time counted from the candidate."""

    level_db: Floats
    slope_db_per_s: Floats
    scatter_db: Floats
    length_s: Floats

    @classmethod
    def through(cls, minutes: MinuteMeans, rows: Ints, at_s: Floats) -> _Lines:
        time_s, level_db = minutes.time_s[rows] - at_s[:, None], minutes.level_db[rows]
        mean_s, mean_db = time_s.mean(axis=1), level_db.mean(axis=1)
        time_s, level_db = time_s - mean_s[:, None], level_db - mean_db[:, None]
        slope = (time_s * level_db).sum(axis=1) / (time_s**2).sum(axis=1)
        scatter_db = (level_db - slope[:, None] * time_s).std(axis=1, ddof=2)
        return cls(mean_db - slope * mean_s, slope, scatter_db, np.ptp(time_s, axis=1))


def repoint(start_s: float, end_s: float, note: str) -> Event:
    """Return the automatic event of a move between two Unix times."""
    span_s = round(float(start_s) - _BLUR_S, 3), round(float(end_s) + _BLUR_S, 3)
    return Event(*span_s, EventKind.REPOINT, Origin.AUTO, note)


def sudden_steps(minutes: MinuteMeans) -> list[Event]:
    """Return each as a `repoint` that lasts until the level has settled."""
    step_s = max(MINUTE_S, usual_step_s(minutes.time_s))
    side = max(_SIDE_POINTS, round(SIDE_S / step_s))
    if len(minutes) < 2 * side + 3:
        return []
    time_s, level_db = minutes.time_s, minutes.level_db
    change_db = np.r_[0, level_db[2:] - level_db[:-2], 0]
    change_db -= scipy.ndimage.median_filter(change_db, _TREND_POINTS)
    is_sudden = np.abs(change_db) > _SUDDEN_SHARE * LEAST_STEP_DB
    is_sudden[1:-1] &= time_s[2:] - time_s[:-2] <= _GAP_STEPS * step_s
    usual_db = max(float(np.quantile(noise_db(minutes), _USUAL_QUANTILE)), _LEAST_SCATTER_DB)
    least_db = max(LEAST_STEP_DB, LEAST_QUANTA * minutes.quantum_db)
    steps: list[Event] = []
    for settling_s in _SETTLING_S:
        skip = 2 + round(settling_s / step_s)
        rows = np.flatnonzero(is_sudden[side + skip : -side - skip]) + side + skip
        before = _Lines.through(minutes, rows[:, None] - skip - np.arange(side), time_s[rows])
        after = _Lines.through(minutes, rows[:, None] + skip + np.arange(side), time_s[rows])
        size_db = np.abs(after.level_db - before.level_db)
        sign = np.sign(after.level_db - before.level_db)
        jump_db = minutes.jump_db[rows]
        scatter_db = np.maximum(before.scatter_db, after.scatter_db)
        slope_change = np.abs(after.slope_db_per_s - before.slope_db_per_s)
        # A step must stand however each side is extended to meet it.
        lever_s = (skip + side / 2) * step_s if settling_s else 0
        slack_db = lever_s * np.minimum(slope_change, _SWING_DB_PER_S)
        holds = (
            (size_db - slack_db >= np.maximum(least_db, _STANDS_OUT * scatter_db))
            & (change_db[rows] * sign >= _SUDDEN_SHARE * size_db)
            & (scatter_db <= _CALM * usual_db)
            & ((settling_s == 0) | (jump_db * sign >= _SUDDEN_SHARE * size_db))
            & (slope_change <= _SWING_DB_PER_S)
            & (np.maximum(before.length_s, after.length_s) <= _SIDE_STRETCH * side * step_s)
        )
        for found in sorted(np.flatnonzero(holds).tolist(), key=lambda i: -abs(change_db[rows[i]])):
            row, reach_s = rows[found], (skip + 1) * step_s
            if not any(s.overlaps(time_s[row] - reach_s, time_s[row] + reach_s) for s in steps):
                steps.append(_delimit(minutes, row, skip, before, after, found))
    return _as_one(steps)


def _as_one(steps: list[Event]) -> list[Event]:
    """Join the moves of one visit to the dish."""
    joined: list[Event] = []
    for step in in_time_order(steps):
        if joined and step.start_s - joined[-1].end_s < _VISIT_S:
            note = f"{joined[-1].note}, then {step.note}"
            joined[-1] = replace(joined[-1], end_s=max(joined[-1].end_s, step.end_s), note=note)
        else:
            joined.append(step)
    return joined


def _delimit(
    minutes: MinuteMeans, row: int, skip: int, before: _Lines, after: _Lines, found: int
) -> Event:
    """Return the step at a row, from the first minute that lies on neither side to the last."""
    size_db = after.level_db[found] - before.level_db[found]
    near = minutes[row - skip + 1 : row + skip]
    centre = np.arange(skip - 2, skip + 1)
    jump = centre[np.argmax(near.jump_db[centre] * np.sign(size_db))]
    at_s, since_s = near.jump_s[jump], near.time_s - minutes.time_s[row]
    old_db, new_db = (
        s.level_db[found] + s.slope_db_per_s[found] * since_s for s in (before, after)
    )
    residual_db = np.abs(near.level_db - np.where(near.time_s < at_s, old_db, new_db))
    scatter_db = max(before.scatter_db[found], after.scatter_db[found])
    unsettled = residual_db > max(_UNSETTLED_SIGMAS * scatter_db, _UNSETTLED_SHARE * abs(size_db))
    # A clean step leaves the mean of its own minute between the two levels.
    unsettled[jump] &= abs(near.jump_db[jump]) < _SUDDEN_SHARE * abs(size_db)
    starts_s = near.time_s[unsettled] // MINUTE_S * MINUTE_S
    start_s, end_s = starts_s.min(initial=at_s), (starts_s + MINUTE_S).max(initial=at_s)
    return repoint(start_s, end_s, f"step of {size_db:+.2f} dB")
