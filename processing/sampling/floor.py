"""The noise floor: where a receiver with no alarm stops following a fade, and the level flattens.

Rain never holds still at depth. So a floor is a flat bottom that the level reaches by a flank.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.sampling.gaps import runs, usual_step_s
from processing.sampling.minutes import Bins
from processing.series import Floats

_WINDOWS_S = (10.0, 30.0, 90.0)  # the noisier the floor, the longer the means that show it flat
_LEAST_MEANS = 6  # in a bottom that shows only one sign of a floor
_SURE_MEANS = 10  # rough rain often rests for fewer at its peak
_SURE_S = 600.0  # but not for this long
_LEAST_DEPTH_DB = 1.5
_FLAT_DB = 0.25  # the means of a flat bottom lie this close together
_DEEP_DB = 15.0  # rain is never steady at this depth
_CORNER = 1.25  # times as long at the bottom as a rounded peak would be
_ROUNDED = 0.5  # the same, for a bottom that has three signs of a floor
_ROUGHER = 3.0  # times as rough on the flanks as at the bottom
_NOISIER = 2.0  # times as noisy at the bottom as higher up

# Heights above a fade's lowest level. Added noise squeezes the fade to about a third in the
# first, and to two thirds in the second.
_NEAR_DB = (0.5, 2.5)
_FAR_DB = (3.5, 7.0)
_SLOWER = 1.25  # times as long in each decibel near the floor; a clipped level has 1 or less
_SMOOTHER = 0.6  # times as rough near the floor; rain alone is the rougher there
_FEWEST_MEANS = 8  # at each height, to compare the roughness


@dataclass(frozen=True)
class Approach:
    """How some fades behave near their lowest level, and some decibels higher.

    Each pair is for those two heights.

    Attributes:
        means: How many means of the level lie there.
        bends_db: The sum of their second differences, which measures the roughness of the rain.
    """

    means: tuple[int, int] = (0, 0)
    bends_db: tuple[float, float] = (0.0, 0.0)

    @classmethod
    def of(cls, means_db: Floats) -> Approach:
        """That of one fade, from its means."""
        above_db, bends_db = means_db[1:-1] - means_db.min(), np.abs(np.diff(means_db, 2))
        near, far = ((above_db > low) & (above_db <= high) for low, high in (_NEAR_DB, _FAR_DB))
        means = int(near.sum()), int(far.sum())
        return cls(means, (float(bends_db[near].sum()), float(bends_db[far].sum())))

    def __add__(self, other: Approach) -> Approach:
        return Approach(
            (self.means[0] + other.means[0], self.means[1] + other.means[1]),
            (self.bends_db[0] + other.bends_db[0], self.bends_db[1] + other.bends_db[1]),
        )

    @property
    def slows(self) -> bool:
        """Whether each decibel takes longer near the bottom, as it does not if it is clipped."""
        near, far = np.divide(self.means, [np.ptp(_NEAR_DB), np.ptp(_FAR_DB)])
        return bool(near > _SLOWER * far > 0)

    @property
    def roughness(self) -> float:
        """The roughness near the bottom over that higher up; NaN with too few means.

        Rain alone gives 1 or more. Under added noise its roughness dies away.
        """
        if min(self.means) < _FEWEST_MEANS or not self.bends_db[1]:
            return np.nan
        near_db, far_db = np.divide(self.bends_db, self.means)
        return float(near_db / far_db)

    @property
    def is_smoother(self) -> bool:
        """Whether the roughness alone shows added noise."""
        return self.roughness < _SMOOTHER


@dataclass(frozen=True)
class Floor:
    """The flat bottom of one fade.

    Attributes:
        level_db: Its median.
        noise_db: Its scatter from sample to sample.
        is_sure: Whether this fade alone shows a floor. Otherwise another must end there too.
        shows_noise: Whether the noise has grown there, or has taken the place of the rain's
            roughness.
    """

    level_db: float
    noise_db: float
    is_sure: bool
    shows_noise: bool


def find_floor(
    time_s: Floats, level_db: Floats, clear_db: float, quantum_db: float
) -> Floor | None:
    """Look for a flat bottom in the readings of one fade.

    Args:
        time_s: Unix seconds.
        level_db: The readings, all finite.
        clear_db: The level without the fade.
        quantum_db: The step in which the level is given.
    """
    if len(time_s) < 2 * _LEAST_MEANS or clear_db - level_db.min() < _LEAST_DEPTH_DB:
        return None
    step_s = usual_step_s(time_s)
    unsure = None
    for window_s in sorted({max(step_s, each) for each in _WINDOWS_S}):
        bins = Bins.of(time_s, window_s)
        for least_db in (_FLAT_DB, 2 * _FLAT_DB):
            flat_db = max(least_db, 1.1 * quantum_db)
            floor = _flat_bottom(bins, level_db, clear_db, flat_db)
            if floor and floor.is_sure:
                return floor
            unsure = unsure or floor
    return unsure


def _flat_bottom(bins: Bins, level_db: Floats, clear_db: float, flat_db: float) -> Floor | None:
    means_db = bins.mean(level_db)
    lowest = int(means_db.argmin())
    reach = max(4, 2 * int(bins.count[lowest]))
    near = slice(
        max(0, bins.first[lowest] - reach), bins.first[lowest] + bins.count[lowest] + reach
    )
    wobble_db = noise_db(level_db[near]) / np.sqrt(bins.count[lowest])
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
    floor_db, scatter_db = float(np.median(samples_db)), noise_db(samples_db)

    def corner(height_db: float) -> float:
        around = next(r for r in runs(above_db <= height_db) if r.start <= bottom.start < r.stop)
        return float(count / (around.stop - around.start + 1) / np.sqrt(flat_db / height_db))

    sharpness = max(corner(min(factor * flat_db, depth_db / 2)) for factor in (4, 12))
    bends_db = np.abs(np.r_[0, np.diff(means_db, 2), 0])
    still_db = max(float(np.median(bends_db[bottom][1:-1])) if count > 2 else np.inf, 0.01)
    is_stilled = flank.sum() >= 10 and np.median(bends_db[flank]) > _ROUGHER * still_db
    high_db = level_db[bins.spread(above_db) > depth_db / 2]
    is_noisier = scatter_db > _NOISIER * max(noise_db(high_db), 0.01)
    signs = int(sum([is_stilled, is_noisier, depth_db >= _DEEP_DB]))

    def is_floor(signs: int) -> bool:
        is_long = count >= (_LEAST_MEANS if signs < 2 else _LEAST_MEANS / 2)
        return signs > 0 and is_long and sharpness >= (_CORNER if signs < 3 else _ROUNDED)

    # Another fade that ends at the same level will be one more sign.
    if not is_floor(signs + 1):
        return None
    # Rain is the rougher at depth too, so a short bottom must show that it has grown still.
    is_quiet = is_stilled and not is_noisier
    is_lasting = np.ptp(bins.start_s[bottom]) * count / (count - 1) >= _SURE_S
    is_sure = is_floor(signs) and count >= (_LEAST_MEANS if is_quiet or is_lasting else _SURE_MEANS)
    return Floor(floor_db, scatter_db, is_sure, bool(is_noisier or is_stilled))


def noise_db(level_db: Floats) -> float:
    """The standard deviation from sample to sample, whatever the slope; 0 without three samples."""
    if len(level_db) < 3:
        return 0.0
    return float(np.quantile(np.abs(np.diff(level_db, 2)), 0.68) / 6**0.5)
