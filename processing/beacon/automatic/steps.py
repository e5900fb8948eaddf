"""Slow or hidden steps, which the search proposes and keeps if its model then fits better."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy

from processing.beacon.automatic.clear_sky import BIN_S, ClearSky, step_basis
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.sudden_steps import LEAST_QUANTA, LEAST_STEP_DB, repoint
from processing.events import Event
from processing.sampling.minutes import Bins
from processing.series import Floats
from processing.utc import DAY_S

# A change of the daily pattern that is worth a test.
_LEAST_LOG_BAYES = 12.0
_LEAST_CHANGE_DB = 0.25
_SIDE_MEANS = 8  # of clear sky, on each side of it
_LEAST_SIDE_SHARE = 1 / 8  # of a short record, or else a day, from its ends and from other steps
_LIKELY_LOG_BAYES = 4  # it may lie wherever the factor is this near to its best
_HIDDEN_S = 8 * 3600.0  # for which a fade can hide it

# A shift of the level that is worth a test. Wet days can hold it a decibel down, but seldom flat.
_LEAST_SHIFT_DB = 1.25
_TOP_QUANTILE = 0.85  # of a day's level, which is compared from day to day
_FLAT_SHARE = 0.2  # of the shift, within which the lower day's median must lie of its top

# Timing a step.
_JUMP_TOLERANCE = 0.4  # the share by which a jump between two samples may miss the expected size
_JUMP_STANDS_OUT = 4.0  # times the jumps around it, if it is looked for hours away
_JUMP_POINTS = 15  # over which those are taken
_NEAR_JUMP_STANDS_OUT = 2.0  # times the usual jump, if it is looked for at the likely time
_NEAR_MINUTES = 5  # on each side of that time
_NEAR_DB = 0.15  # a minute this far from a level counts one against it,
_MOST_UNDER = 2  # up to so much if it lies under, as in rain,
_MOST_OVER = 6  # and so much if it lies over
_LIKELY_MISFIT = 3  # the step may lie wherever the misfit is this near to its least


def pattern_change(sky: ClearSky, minutes: MinuteMeans, tried_s: Sequence[float]) -> Event | None:
    """Return the likeliest change of level or daily pattern in the clear sky, if there is any.

    None is proposed within half a day of the Unix times `tried_s`.
    """
    time_s = sky.means.time_s
    if len(time_s) <= 2 * _SIDE_MEANS:
        return None
    log_bayes, sizes = sky.changes()
    log_bayes[:_SIDE_MEANS] = log_bayes[-_SIDE_MEANS:] = -np.inf
    # A new daily pattern fits anything that is shorter than a day, and so a long fade too.
    side_s = min(DAY_S, _LEAST_SIDE_SHARE * np.ptp(time_s))
    for edge_s in (time_s[0], *sky.steps_s, time_s[-1]):
        log_bayes[np.abs(time_s - edge_s) < side_s] = -np.inf
    for old_s in tried_s:
        log_bayes[np.abs(time_s - old_s) < DAY_S / 2] = -np.inf
        log_bayes[np.searchsorted(time_s, old_s).clip(max=len(time_s) - 1)] = -np.inf
    best = int(np.argmax(log_bayes))
    if log_bayes[best] < _LEAST_LOG_BAYES:
        return None
    effect_db = step_basis(minutes.time_s, sky.variances) @ sizes[best]
    size_db = max(np.abs(effect_db).max(), np.ptp(effect_db))
    if size_db < max(_LEAST_CHANGE_DB, LEAST_QUANTA * minutes.quantum_db):
        return None

    # A fade can hide the change for hours, but not a jump of the right size that stands out.
    moved = ClearSky(sky.means, sky.variances, [*sky.steps_s, time_s[best]])
    around = minutes[np.abs(minutes.time_s - time_s[best]) < _HIDDEN_S]
    usual_db = scipy.ndimage.median_filter(np.abs(around.jump_db), _JUMP_POINTS)
    least_db = _JUMP_STANDS_OUT * (usual_db + minutes.quantum_db)
    jump = _jump(around, moved.last_step_db(around.time_s), least_db)
    if jump:
        return jump
    likely = np.flatnonzero(log_bayes >= log_bayes[best] - _LIKELY_LOG_BAYES)
    likely = likely[np.abs(likely - best) < _SIDE_MEANS]
    span_s = time_s[likely[0] - 1] - BIN_S / 2, time_s[likely[-1]] + BIN_S / 2
    near = minutes[slice(*np.searchsorted(minutes.time_s, span_s))]
    step_db = moved.last_step_db(near.time_s)
    old_db = moved.level_db(near.time_s) - np.where(near.time_s >= time_s[best], step_db, 0)
    return _timed(near, old_db, step_db)


def level_shifts(minutes: MinuteMeans, steps_s: Sequence[float]) -> list[Event]:
    """Return where the top of the level differs from day to day, and the lower day is flat.

    The stretches between the Unix times `steps_s` are looked at each on its own.
    """
    shifts, side = [], round(DAY_S / BIN_S)
    least_db = max(_LEAST_SHIFT_DB, LEAST_QUANTA * minutes.quantum_db)
    for part in (minutes[rows] for rows in minutes.parts(steps_s)):
        bins = Bins.of(part.time_s, BIN_S)
        time_s, level_db = bins.mean(part.time_s), bins.mean(part.level_db)
        rows = np.arange(side // 2, len(time_s) - side // 2, _SIDE_MEANS)
        if not len(rows):
            continue
        days_db = np.lib.stride_tricks.sliding_window_view(np.pad(level_db, side, "reflect"), side)
        both_days_db = [days_db[rows], days_db[rows + side]]
        middles_db, tops_db = np.quantile(both_days_db, [0.5, _TOP_QUANTILE], axis=2)
        size_db = np.abs(tops_db[1] - tops_db[0])
        sag_db = (tops_db - middles_db)[tops_db.argmin(axis=0), np.arange(len(rows))]
        size_db[sag_db >= _FLAT_SHARE * size_db + minutes.quantum_db] = 0
        while size_db.max() > least_db:
            at = np.argmax(size_db)
            span_s = time_s[(rows[at] + np.array([-side, side])).clip(0, len(time_s) - 1)]
            near = part[slice(*np.searchsorted(part.time_s, span_s))]
            shifts.append(_timed(near, tops_db[0, at], tops_db[1, at] - tops_db[0, at]))
            size_db[np.abs(rows - rows[at]) < side] = 0
    return shifts


def _timed(minutes: MinuteMeans, old_db: Floats | float, size_db: Floats | float) -> Event:
    """Return a step where the minutes best fit the old level before it and the new one after."""
    depths_db = old_db - minutes.level_db + np.array([0, 1])[:, None] * size_db
    reach_db = _NEAR_DB + minutes.quantum_db / 2
    most = np.where(depths_db < 0, _MOST_OVER, _MOST_UNDER)
    of_old, of_new = np.minimum(np.abs(depths_db) / reach_db, most)
    misfit = np.r_[0, np.cumsum(of_old - of_new)]
    likely = np.flatnonzero(misfit <= misfit.min() + _LIKELY_MISFIT)
    first, last = likely[[0, -1]].clip(0, len(minutes) - 1)
    near = slice(max(0, first - _NEAR_MINUTES), last + _NEAR_MINUTES + 1)
    expected_db = np.broadcast_to(size_db, len(minutes))[near]
    least_db = _NEAR_JUMP_STANDS_OUT * float(np.median(np.abs(minutes.jump_db)))
    jump = _jump(minutes[near], expected_db, least_db)
    if jump:
        return jump
    at_s = (minutes.time_s[max(0, first - 1)] + minutes.time_s[last]) / 2
    change_db = np.mean(expected_db)
    if abs(change_db) > LEAST_STEP_DB:
        return repoint(at_s, at_s, f"the level changes by {change_db:+.1f} dB about here")
    return repoint(at_s, at_s, "the daily pattern changes about here")


def _jump(minutes: MinuteMeans, expected_db: Floats, least_db: Floats | float) -> Event | None:
    """Return a step at the greatest jump between two samples that has about the size expected."""
    size_db = np.abs(minutes.jump_db)
    is_near = np.abs(minutes.jump_db - expected_db) < _JUMP_TOLERANCE * np.abs(expected_db)
    fits = is_near & (size_db > least_db)
    if not fits.any():
        return None
    row = int(np.argmax(fits * size_db))
    at_s = minutes.jump_s[row]
    return repoint(at_s, at_s, f"step of {minutes.jump_db[row]:+.2f} dB")
