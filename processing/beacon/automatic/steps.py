"""Where the level may have stepped. The search keeps a step only if its model then fits better."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import scipy

from processing.beacon.automatic.clear_sky import BIN_S, ClearSky, step_basis
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.noise import noise_db
from processing.events import Event, EventKind, Origin, in_time_order
from processing.sampling.gaps import usual_step_s
from processing.sampling.minutes import MINUTE_S, Bins
from processing.series import Floats, Ints
from processing.utc import DAY_S

_LEAST_DB = 0.15
SIDE_S, _SIDE_POINTS = 1200.0, 8
_SETTLING_S = (0.0, 300.0)  # a person at the dish may hunt about for a while
_STANDS_OUT = 8.0
_SUDDEN_SHARE = 0.6
_CALM, _LEAST_SCATTER_DB = 3.0, 0.02  # times the link's usual scatter; more than that may be rain
_SWING_DB_PER_S = 1.5 / 3600  # how differently the daily swing can slope on the two sides
_BLUR_S = 2.0
_VISIT_S, _HIDDEN_S = 900.0, 8 * 3600.0
# What is worth a test. Days of wet weather can hold the level a decibel down, but seldom flat.
_LEAST_LOG_BAYES, _LEAST_CHANGE_DB, _SIDE_MEANS = 12.0, 0.25, 8
_LEAST_SHIFT_DB, _TOP, _FLAT = 1.25, 0.85, 0.2
_OVER_DB, _FEWEST_SIDES = 0.15, 8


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
    span_s = round(float(start_s) - _BLUR_S, 3), round(float(end_s) + _BLUR_S, 3)
    return Event(*span_s, EventKind.REPOINT, Origin.AUTO, note)


def sudden_steps(minutes: MinuteMeans) -> list[Event]:
    """Changes between two calm levels, each as a `repoint` that lasts until it has settled."""
    step_s = max(MINUTE_S, usual_step_s(minutes.time_s))
    side = max(_SIDE_POINTS, round(SIDE_S / step_s))
    if len(minutes) < 2 * side + 3:
        return []
    time_s, level_db = minutes.time_s, minutes.level_db
    change_db = np.r_[0, level_db[2:] - level_db[:-2], 0]
    change_db -= scipy.ndimage.median_filter(change_db, 15)
    is_sudden = np.abs(change_db) > _SUDDEN_SHARE * _LEAST_DB
    is_sudden[1:-1] &= time_s[2:] - time_s[:-2] <= 6 * step_s
    usual_db = max(float(np.quantile(noise_db(minutes), 0.8)), _LEAST_SCATTER_DB)
    least_db = max(_LEAST_DB, 1.5 * minutes.quantum_db)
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
            & (np.maximum(before.length_s, after.length_s) <= 3 * side * step_s)
        )
        for found in sorted(np.flatnonzero(holds).tolist(), key=lambda i: -abs(change_db[rows[i]])):
            row, reach_s = rows[found], (skip + 1) * step_s
            if not any(s.overlaps(time_s[row] - reach_s, time_s[row] + reach_s) for s in steps):
                steps.append(_delimit(minutes, row, skip, before, after, found))
    return _as_one(steps)


def _as_one(steps: list[Event]) -> list[Event]:
    """Moves that follow one another within minutes are one visit to the dish."""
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
    unsettled = residual_db > max(5 * scatter_db, 0.15 * abs(size_db))
    # A clean step leaves the mean of its own minute between the two levels.
    unsettled[jump] &= abs(near.jump_db[jump]) < _SUDDEN_SHARE * abs(size_db)
    starts_s = near.time_s[unsettled] // MINUTE_S * MINUTE_S
    start_s, end_s = starts_s.min(initial=at_s), (starts_s + MINUTE_S).max(initial=at_s)
    return repoint(start_s, end_s, f"step of {size_db:+.2f} dB")


def pattern_change(sky: ClearSky, minutes: MinuteMeans, tried_s: Sequence[float]) -> Event | None:
    """The likeliest change of level or daily pattern in what is taken for clear sky, if any."""
    time_s = sky.means.time_s
    if len(time_s) <= 2 * _SIDE_MEANS:
        return None
    log_bayes, sizes = sky.changes()
    log_bayes[:_SIDE_MEANS] = log_bayes[-_SIDE_MEANS:] = -np.inf
    # A new daily pattern fits anything that is shorter than a day, and so a long fade too.
    for edge_s in (time_s[0], *sky.steps_s, time_s[-1]):
        log_bayes[np.abs(time_s - edge_s) < min(DAY_S, np.ptp(time_s) / _FEWEST_SIDES)] = -np.inf
    for old_s in tried_s:
        log_bayes[np.abs(time_s - old_s) < DAY_S / 2] = -np.inf
        log_bayes[np.searchsorted(time_s, old_s).clip(max=len(time_s) - 1)] = -np.inf
    best = int(np.argmax(log_bayes))
    effect_db = step_basis(minutes.time_s, sky.variances) @ sizes[best]
    size_db = max(np.abs(effect_db).max(), np.ptp(effect_db))
    if log_bayes[best] < _LEAST_LOG_BAYES or size_db < max(
        _LEAST_CHANGE_DB, 1.5 * minutes.quantum_db
    ):
        return None
    near = np.flatnonzero(log_bayes >= log_bayes[best] - 4)
    near = near[np.abs(near - best) < _SIDE_MEANS]
    span_s = time_s[near[0] - 1] - BIN_S / 2, time_s[near[-1]] + BIN_S / 2
    moved = ClearSky(sky.means, sky.variances, [*sky.steps_s, time_s[best]])
    # A fade can hide the change for hours, but not a jump of the right size that stands out.
    around = minutes[np.abs(minutes.time_s - time_s[best]) < _HIDDEN_S]
    usual_db = scipy.ndimage.median_filter(np.abs(around.jump_db), 15) + minutes.quantum_db
    if step := _jump(around, moved.last_step_db(around.time_s), _STANDS_OUT / 2 * usual_db):
        return step
    rows = slice(*np.searchsorted(minutes.time_s, span_s))
    at_s = minutes.time_s[rows]
    old_db = moved.level_db(at_s) - np.where(at_s >= time_s[best], moved.last_step_db(at_s), 0)
    return _timed(minutes[rows], old_db, moved.last_step_db(at_s))


def _jump(minutes: MinuteMeans, expected_db: Floats, least_db: Floats | float) -> Event | None:
    """A step at the greatest jump between two samples that has about the size expected."""
    jump_db = minutes.jump_db
    fits = (np.abs(jump_db - expected_db) < 0.4 * np.abs(expected_db)) & (
        np.abs(jump_db) > least_db
    )
    if not fits.any():
        return None
    row = int(np.argmax(fits * np.abs(jump_db)))
    return repoint(at_s := minutes.jump_s[row], at_s, f"step of {jump_db[row]:+.2f} dB")


def level_shifts(minutes: MinuteMeans, steps_s: Sequence[float]) -> list[Event]:
    """Where the top of the level differs from one day to the next, and the lower day is flat."""
    shifts, side = [], round(DAY_S / BIN_S)
    for part in (minutes[rows] for rows in minutes.parts(steps_s)):
        bins = Bins.of(part.time_s, BIN_S)
        time_s, level_db = bins.mean(part.time_s), bins.mean(part.level_db)
        if not len(rows := np.arange(side // 2, len(time_s) - side // 2, _SIDE_MEANS)):
            continue
        days_db = np.lib.stride_tricks.sliding_window_view(np.pad(level_db, side, "reflect"), side)
        middles_db, tops_db = np.quantile(
            [days_db[rows], days_db[rows + side]], [0.5, _TOP], axis=2
        )
        size_db = np.abs(tops_db[1] - tops_db[0])
        sag_db = (tops_db - middles_db)[tops_db.argmin(axis=0), np.arange(len(rows))]
        size_db *= sag_db < _FLAT * size_db + minutes.quantum_db
        while size_db[at := np.argmax(size_db)] > max(_LEAST_SHIFT_DB, 1.5 * minutes.quantum_db):
            span_s = time_s[(rows[at] + np.array([-side, side])).clip(0, len(time_s) - 1)]
            near = part[slice(*np.searchsorted(part.time_s, span_s))]
            shifts.append(_timed(near, tops_db[0, at], tops_db[1, at] - tops_db[0, at]))
            size_db[np.abs(rows - rows[at]) < side] = 0
    return shifts


def _timed(minutes: MinuteMeans, old_db: Floats | float, size_db: Floats | float) -> Event:
    """A step among these minutes, where they best fit the old level before it and the new after."""
    depths_db = old_db - minutes.level_db + np.array([0, 1])[:, None] * size_db
    reach_db = _OVER_DB + minutes.quantum_db / 2
    # A minute speaks for the level that it is near, and against one that it is above.
    misfit = np.minimum(np.abs(depths_db) / reach_db, np.where(depths_db < 0, 6, 2))
    sums = np.r_[0, np.cumsum(misfit[0] - misfit[1])]
    first, last = np.flatnonzero(sums <= sums.min() + 3)[[0, -1]].clip(0, len(minutes) - 1)
    near = slice(max(0, first - 5), last + 6)
    expected_db = np.broadcast_to(size_db, len(minutes))[near]
    if step := _jump(minutes[near], expected_db, 2 * float(np.median(np.abs(minutes.jump_db)))):
        return step
    at_s = (minutes.time_s[max(0, first - 1)] + minutes.time_s[last]) / 2
    change = f"level changes by {np.mean(expected_db):+.1f} dB"
    change = change if abs(np.mean(expected_db)) > _LEAST_DB else "daily pattern changes"
    return repoint(at_s, at_s, f"the {change} about here")
