"""Repointings that cannot be seen: in a gap, in a fade, or at an hour when both aims lose alike."""

from __future__ import annotations

import numpy as np

from processing.beacon.automatic.clear_sky import BIN_S, ClearSky, step_basis
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.scans import Changes, find_dips, weigh_changes
from processing.beacon.automatic.steps import repoint
from processing.events import Event
from processing.sampling.gaps import usual_step_s
from processing.series import Floats
from processing.utc import DAY_S

_LEAST_LOG_BAYES, _LASTING_LOG_BAYES = 12.0, 8.0
_PLAUSIBLE = 4.0  # places whose log Bayes factor is this far under the best are still searched
_LEAST_DB = 0.25
_SIDE = 8  # means or minutes needed on each side
_FADE_REACH_S = 11 * 3600.0
_REPEATS_AFTER_S = 2.25 * DAY_S
_TRIES = 3
_OVER_DB = 0.15


def find_hidden_step(sky: ClearSky, minutes: MinuteMeans) -> Event | None:
    """The likeliest one, if the level or its daily pattern surely changes somewhere.

    The edge of a fade looks much the same. So the change must either be a jump between two calm
    levels, or still be evident with the hours around it left out.
    """
    time_s = sky.means.time_s
    if len(time_s) <= 2 * _SIDE:
        return None
    changes = weigh_changes(sky)
    log_bayes_factor = changes.log_bayes_factor.copy()
    log_bayes_factor[:_SIDE] = log_bayes_factor[-_SIDE:] = -np.inf
    for _ in range(_TRIES):
        best = int(np.argmax(log_bayes_factor))
        if log_bayes_factor[best] < _LEAST_LOG_BAYES:
            break
        if _size_db(sky, changes, best) >= max(_LEAST_DB, 1.5 * minutes.quantum_db):
            jump = _matching_jump(sky, changes, best, minutes)
            if (jump and _is_between_calms(minutes, jump)) or _lasts(sky, best):
                first_s, last_s = _possible_s(sky, best, minutes)
                if jump is None or not first_s - BIN_S <= minutes.jump_s[jump] <= last_s + BIN_S:
                    middle_s = (first_s + last_s) / 2
                    return repoint(middle_s, middle_s, "the daily pattern changes about here")
                at_s = minutes.jump_s[jump]
                return repoint(at_s, at_s, f"step of {minutes.jump_db[jump]:+.2f} dB")
        log_bayes_factor[np.abs(time_s - time_s[best]) < _FADE_REACH_S] = -np.inf
    return None


def _possible_s(sky: ClearSky, row: int, minutes: MinuteMeans) -> tuple[float, float]:
    """When, between two means, the step can have been: no rain lifts the level over its aim."""
    first_s, last_s = sky.means.time_s[row - 1 : row + 1]
    between = minutes[slice(*np.searchsorted(minutes.time_s, [first_s, last_s]))]
    if last_s - first_s < 3 * sky.means.bin_s or len(between) < 2:
        return first_s, last_s
    moved = ClearSky(sky.means, sky.variances, [*sky.steps_s, last_s])
    old_db = moved.level_db(between.time_s) - between.level_db
    new_db = old_db + moved.last_step_db(between.time_s)
    over_old, over_new = (np.maximum(-depth_db - _OVER_DB, 0) for depth_db in (old_db, new_db))
    over_db_s = np.r_[0, np.cumsum(over_old - over_new)] * usual_step_s(between.time_s)
    rows = np.flatnonzero(over_db_s <= over_db_s.min() + _OVER_DB * BIN_S)
    edges_s = np.r_[first_s, between.time_s, last_s]
    return float(edges_s[rows[0]]), float(edges_s[rows[-1] + 1])


def _size_db(sky: ClearSky, changes: Changes, row: int) -> float:
    time_s = sky.means.time_s[row:]
    day_s = time_s[time_s < time_s[0] + DAY_S]
    effect_db = step_basis(day_s, sky.variances) @ changes.coefficients[row]
    return float(max(np.abs(effect_db).max(), np.ptp(effect_db)))


def _lasts(sky: ClearSky, row: int) -> bool:
    time_s = sky.means.time_s
    before, after = time_s < time_s[row - 1] - _FADE_REACH_S, time_s > time_s[row] + _FADE_REACH_S
    beside_another = any(abs(step_s - time_s[row]) < DAY_S for step_s in sky.steps_s)
    if beside_another or min(before.sum(), after.sum()) < 3 * _SIDE:
        return False
    kept = before | after
    # Near another step or an end, a new daily pattern could also stand in for one long drizzle.
    for side in (-1, 1):
        beyond_s = side * (np.array([*sky.steps_s, time_s[0], time_s[-1]]) - time_s[row])
        if (room_s := beyond_s[beyond_s > 0].min(initial=np.inf)) < _REPEATS_AFTER_S:
            dips = (d for d in find_dips(sky, _LEAST_DB, 0) if d[1] - d[0] >= _FADE_REACH_S / 2)
            middles_s = (m for d in dips if 0 < side * ((m := sum(d) / 2) - time_s[row]) < room_s)
            if (middle_s := next(middles_s, None)) is not None:
                kept &= np.abs(time_s - middle_s) > 0.6 * _FADE_REACH_S
    if min((kept & before).sum(), (kept & after).sum()) < _SIDE:
        return False
    changes = weigh_changes(ClearSky(sky.means[kept], sky.variances, sky.steps_s))
    return bool(changes.log_bayes_factor[(kept & before).sum()] >= _LASTING_LOG_BAYES)


def _is_between_calms(minutes: MinuteMeans, row: int) -> bool:
    time_s = minutes.time_s
    if time_s[row] - time_s[row - 1] > BIN_S and time_s[-1] - time_s[0] > _REPEATS_AFTER_S:
        return False  # drizzle may have begun in the gap, and there are days enough to tell
    level_db = minutes.level_db
    sides = level_db[max(0, row - 2 * _SIDE) : row], level_db[row + 1 :][: 2 * _SIDE]
    curvature_db = max(np.abs(np.diff(side, 2)).max(initial=0) for side in sides)
    return bool(abs(minutes.jump_db[row]) >= max(_LEAST_DB / 2, 2 * curvature_db))


def _matching_jump(sky: ClearSky, changes: Changes, row: int, minutes: MinuteMeans) -> int | None:
    """The minute in which the level jumped by about as much as expected, and more than usual."""
    time_s = sky.means.time_s
    near = np.flatnonzero(changes.log_bayes_factor >= changes.log_bayes_factor[row] - _PLAUSIBLE)
    near = near[(np.abs(near - row) < _SIDE) & (near > 0)]
    span_s = time_s[near[0] - 1] - BIN_S / 2, time_s[near[-1]] + BIN_S / 2
    first, after = np.searchsorted(minutes.time_s, span_s).tolist()
    around = minutes[first:after]
    if len(around) < 3:
        return None
    expected_db: Floats = step_basis(around.jump_s, sky.variances) @ changes.coefficients[row]
    size_db = np.pad(np.abs(around.jump_db), 4, mode="reflect")
    usual_db = np.median(np.lib.stride_tricks.sliding_window_view(size_db, 9), axis=1) + 0.01
    z_score = (around.jump_db - expected_db) / np.hypot(usual_db, 0.2 * expected_db)
    match = (around.jump_db / usual_db) ** 2 - z_score**2
    match[np.abs(z_score) > 2.5] = 0
    best = int(np.argmax(match))
    return first + best if match[best] > 4 else None
