"""How far the clear-sky level of a link moves from one quarter of an hour to the next."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.series import Bools, Floats

_NEAR_SLOTS, _FAR_SLOTS = 2, 32
# A faster walk than the most is drizzle that was taken for dry, and would go on to hide more.
_LEAST_WALK_DB, _USUAL_WALK_DB, _MOST_WALK_DB = 0.012, 0.02, 0.035
_PRIOR_SLOTS = 48  # the usual walk counts as this many observations
# A coarse receiver hides both: they are at least these shares of its step.
_COARSE_WALK, _COARSE_SCATTER = 0.05, 0.3


@dataclass(frozen=True)
class RandomWalk:
    """Standard deviations from one slot to the next."""

    walk_db: float  # the process noise, which stays
    scatter_db: float  # the observation noise, which does not

    @classmethod
    def of(cls, level_db: Floats, dry: Bools, quantum_db: float) -> RandomWalk:
        """From the structure function of the dry slots, at half an hour and at eight hours."""
        dry_db = np.where(dry, level_db, np.nan)
        near, _ = _structure_function(dry_db, _NEAR_SLOTS)
        far, count = _structure_function(dry_db, _FAR_SLOTS)
        walk = max(far - near, 0) / (_FAR_SLOTS - _NEAR_SLOTS)
        walk = (count * walk + _PRIOR_SLOTS * _USUAL_WALK_DB**2) / (count + _PRIOR_SLOTS)
        walk_db = float(np.clip(walk**0.5, _LEAST_WALK_DB, _MOST_WALK_DB))
        scatter_db = (max(near - _NEAR_SLOTS * walk, 0) / 2) ** 0.5
        walk_db = max(walk_db, _COARSE_WALK * quantum_db)
        return cls(walk_db, max(scatter_db, _COARSE_SCATTER * quantum_db))


def _structure_function(level_db: Floats, lag: int) -> tuple[float, int]:
    """Robust to the rain that is left in it; and the number of pairs that it is from."""
    change_db = np.abs(level_db[lag:] - level_db[:-lag])
    change_db = change_db[np.isfinite(change_db)]
    if not len(change_db):
        return 0.0, 0
    return (float(np.quantile(change_db, 0.8)) / 1.28) ** 2, len(change_db)
