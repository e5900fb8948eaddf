"""The noise floor: where a receiver with no alarm stops following a fade, and the level flattens.

Rain never holds still at depth. So a floor is a flat bottom that the level reaches by a flank.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.beacon.attenuation import runs
from processing.sampling.gaps import usual_step_s
from processing.sampling.minutes import Bins
from processing.series import Floats

_WINDOWS_S = (10.0, 30.0, 90.0)  # the noisier the floor, the longer the means that show it flat
_LEAST_MEANS, _LEAST_DEPTH_DB, _FLAT_DB = 6, 1.5, 0.25
_SHALLOW_DB, _DEEP_DB = 3.0, 15.0
_CORNER, _SLIGHT_CORNER = 1.6, 1.2  # times as long at the bottom as a rounded peak would be
_ROUGHER, _NOISIER = 4.0, 2.0
_LEAST_MARGIN_DB = 0.5


@dataclass(frozen=True)
class Floor:
    level_db: float
    noise_db: float

    @property
    def top_db(self) -> float:
        """A level under this is a lower bound of the fade."""
        return self.level_db + max(_LEAST_MARGIN_DB, 2.5 * self.noise_db)


def find_floor(
    time_s: Floats, level_db: Floats, clear_db: float, quantum_db: float, others_db: Floats
) -> Floor | None:
    """In the locked samples of one fade.

    Args:
        clear_db: The level without it.
        quantum_db: The step in which the level is given.
        others_db: Each minute's mean level on the days around, outside this fade.
    """
    if len(time_s) < 2 * _LEAST_MEANS or clear_db - level_db.min() < _LEAST_DEPTH_DB:
        return None
    step_s = usual_step_s(time_s)
    for window_s in sorted({max(step_s, each) for each in _WINDOWS_S}):
        if floor := _flat_bottom(
            Bins.of(time_s, window_s), level_db, clear_db, quantum_db, others_db
        ):
            return floor
    return None


def _flat_bottom(
    bins: Bins, level_db: Floats, clear_db: float, quantum_db: float, others_db: Floats
) -> Floor | None:
    means_db = bins.mean(level_db)
    lowest = int(means_db.argmin())
    near = slice(max(0, bins.first[lowest] - 15), bins.first[lowest] + bins.count[lowest] + 15)
    wobble_db = _noise_db(level_db[near]) / np.sqrt(bins.count[lowest])
    flat_db = max(_FLAT_DB, 5 * wobble_db, 1.1 * quantum_db)
    above_db, depth_db = means_db - means_db[lowest], clear_db - means_db[lowest]
    knee_db = min(3.0, depth_db / 2)
    if depth_db < _LEAST_DEPTH_DB or 3 * flat_db > knee_db:
        return None
    is_flat = above_db <= flat_db
    bottom = max(runs(is_flat), key=lambda run: run.stop - run.start)
    if (count := bottom.stop - bottom.start) < _LEAST_MEANS:
        return None
    samples_db = level_db[bins.first[bottom.start] :][: bins.count[bottom].sum()]
    floor = Floor(float(np.median(samples_db)), _noise_db(samples_db))
    flank = (above_db > flat_db) & (above_db < depth_db / 2)
    if flank.sum() < 4 or (others_db < floor.level_db - max(1, floor.noise_db)).any():
        return None  # a step of the equipment has no flank, and nothing goes under a floor

    def corner(height_db: float) -> float:
        around = next(r for r in runs(above_db <= height_db) if r.start <= bottom.start < r.stop)
        return float(count / (around.stop - around.start) / np.sqrt(flat_db / height_db))

    bends_db = np.abs(np.r_[0, np.diff(means_db, 2), 0])
    still_db = max(float(np.median(bends_db[bottom])), 0.01)
    is_stilled = np.median(bends_db[flank]) > _ROUGHER * still_db
    high_db = level_db[bins.spread(above_db) > depth_db / 2]
    is_noisier = floor.noise_db > _NOISIER * max(_noise_db(high_db), 0.01, quantum_db / 2)
    is_met_again = np.sum(others_db < floor.level_db + _FLAT_DB) >= 2
    if depth_db >= _SHALLOW_DB and is_stilled and corner(max(1.0, 3 * flat_db)) >= _SLIGHT_CORNER:
        return floor
    is_likely = is_noisier or is_met_again or depth_db >= _DEEP_DB
    return floor if depth_db >= _SHALLOW_DB and is_likely and corner(knee_db) >= _CORNER else None


def _noise_db(level_db: Floats) -> float:
    """From sample to sample, whatever the slope."""
    return (
        float(np.quantile(np.abs(np.diff(level_db, 2)), 0.68) / 6**0.5)
        if level_db[2:].size
        else 0.0
    )
