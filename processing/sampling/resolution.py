"""The step in which a receiver or its logger gives the level."""

from __future__ import annotations

import numpy as np

from processing.series import Flag, Floats, Series

_SAME_DB = 1e-6
_RESTING_SAMPLES, _RESTING_SHARE = 3, 0.1
_ON_STEPS = 0.6  # of the samples; the rest may have been interpolated onto a regular clock
_LEAST_COARSE_MOVE_DB = 0.25
_FEWEST_MOVES = 20
_ROUNDING_DB = 0.1


def resolution_db(level: Series) -> float:
    """The step, up to 1 dB; 0 if the level moves too little to show it."""
    level_db = level.values[~level.has(Flag.ALARM) & np.isfinite(level.values)]
    moves_db = np.abs(np.diff(level_db))
    moved = moves_db > _SAME_DB
    if not moved.any():
        return 0.0
    firsts = np.flatnonzero(np.r_[True, moved])
    lengths = np.diff(firsts, append=len(level_db))
    if lengths[lengths >= _RESTING_SAMPLES].sum() > _RESTING_SHARE * len(level_db):
        longest_db = float(level_db[firsts[np.argmax(lengths)]])
        hops_db = np.abs(np.diff(level_db[firsts[lengths >= _RESTING_SAMPLES]])).round(4)
        sizes_db, counts = np.unique(hops_db[(hops_db > 0) & (hops_db <= 1)], return_counts=True)
        if len(sizes_db):
            step_db = float(sizes_db[np.argmax(counts)])
            is_moving_so = np.median(moves_db[moved]) >= step_db / 4
            if is_moving_so and _share_on_steps(level_db - longest_db, step_db) >= _ON_STEPS:
                return step_db
        if step_db := _rounded_step_db(moves_db[moved]):
            return step_db
        is_coarse = np.median(moves_db[moved]) >= _LEAST_COARSE_MOVE_DB
        if is_coarse and _share_on_steps(level_db, 1.0) >= _ON_STEPS:
            return 1.0
    return min(float(moves_db[moved].min()), 1.0) if moved.sum() >= _FEWEST_MOVES else 0.0


def _rounded_step_db(moves_db: Floats) -> float:
    """Return a coarse step that is written to a tenth, as a third of a dB is; or else 0."""
    sizes_db, counts = np.unique(moves_db.round(4), return_counts=True)
    step_db = float(sizes_db[np.argmax(counts)])
    is_coarse = _LEAST_COARSE_MOVE_DB <= step_db < 1 - _ROUNDING_DB
    is_least = sizes_db[0] > step_db - _ROUNDING_DB - _SAME_DB
    return step_db if is_coarse and is_least and len(moves_db) >= _FEWEST_MOVES else 0.0


def _share_on_steps(level_db: Floats, step_db: float) -> float:
    steps = level_db / step_db
    return float(np.mean(np.abs(steps - np.rint(steps)) < 0.03))
