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
_DEEP_DB = 15.0
_CORNER = 1.25  # times as long at the bottom as a rounded peak would be
_ROUGHER, _NOISIER = 3.0, 2.0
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
        bins = Bins.of(time_s, window_s)
        for least_db in (_FLAT_DB, 2 * _FLAT_DB):
            flat_db = max(least_db, 1.1 * quantum_db)
            if floor := _flat_bottom(bins, level_db, clear_db, flat_db, others_db):
                return floor
    return None


def _flat_bottom(
    bins: Bins, level_db: Floats, clear_db: float, flat_db: float, others_db: Floats
) -> Floor | None:
    means_db = bins.mean(level_db)
    lowest = int(means_db.argmin())
    reach = max(4, 2 * int(bins.count[lowest]))
    near = slice(
        max(0, bins.first[lowest] - reach), bins.first[lowest] + bins.count[lowest] + reach
    )
    wobble_db = _noise_db(level_db[near]) / np.sqrt(bins.count[lowest])
    flat_db = max(flat_db, 4.5 * wobble_db)
    above_db, depth_db = means_db - means_db[lowest], clear_db - means_db[lowest]
    if depth_db < _LEAST_DEPTH_DB or depth_db < 6 * flat_db:
        return None
    is_flat = above_db <= flat_db
    is_flat[1:-1] |= is_flat[:-2] & is_flat[2:] & (above_db[1:-1] <= 1.5 * flat_db)
    bottom = max(runs(is_flat), key=lambda run: run.stop - run.start)
    count = bottom.stop - bottom.start
    samples_db = level_db[bins.first[bottom.start] :][: bins.count[bottom].sum()]
    flank = (above_db > 1.5 * flat_db) & (above_db < 0.7 * depth_db)
    if flank.sum() < 4 or count < _LEAST_MEANS / 2:
        return None  # a step of the equipment has no flank
    floor = Floor(float(np.median(samples_db)), _noise_db(samples_db))
    if (others_db < floor.level_db - max(1, 2 * floor.noise_db)).any():
        return None  # nothing goes under a floor

    def corner(height_db: float) -> float:
        around = next(r for r in runs(above_db <= height_db) if r.start <= bottom.start < r.stop)
        return float(count / (around.stop - around.start + 1) / np.sqrt(flat_db / height_db))

    heights_db = [min(factor * flat_db, depth_db / 2) for factor in (4, 12)]
    if (sharpness := max(map(corner, heights_db))) < min(_CORNER, 0.5):
        return None
    bends_db = np.abs(np.r_[0, np.diff(means_db, 2), 0])
    still_db = max(float(np.median(bends_db[bottom][1:-1])) if count > 2 else np.inf, 0.01)
    is_stilled = flank.sum() >= 10 and np.median(bends_db[flank]) > _ROUGHER * still_db
    high_db = level_db[bins.spread(above_db) > depth_db / 2]
    is_noisier = floor.noise_db > _NOISIER * max(_noise_db(high_db), 0.01)
    is_met_again = np.sum(others_db < floor.level_db + _FLAT_DB) >= 2
    signs = sum([is_stilled, is_noisier, is_met_again, depth_db >= _DEEP_DB])
    is_long = count >= (_LEAST_MEANS if signs < 2 else _LEAST_MEANS / 2)
    return floor if signs and is_long and sharpness >= (_CORNER if signs < 3 else 0.5) else None


def _noise_db(level_db: Floats) -> float:
    """From sample to sample, whatever the slope."""
    return (
        float(np.quantile(np.abs(np.diff(level_db, 2)), 0.68) / 6**0.5)
        if level_db[2:].size
        else 0.0
    )
