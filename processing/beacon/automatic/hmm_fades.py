"""Fades as the Markov model sees them: it finds those that are long and shallow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.beacon.automatic.fade_edges import SMOOTHING_S
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.rain_hmm import SLOT_S, Slots, rain_posterior
from processing.beacon.automatic.random_walk import RandomWalk
from processing.sampling.running import running_mean
from processing.series import Bools, Floats

_LASTING_S = 1800.0
_LOW_DB = 0.6  # under the usual level of the days around
_CLIMB_DB, _CLIMB_S = 0.2, 4 * 3600.0


@dataclass(frozen=True, eq=False)
class Weighed:
    """A value for each minute."""

    wet: Bools
    depth_db: Floats
    sag_db: Floats  # how far the clear-sky level is under its usual value
    log_likelihood: float  # of the whole


def weigh(
    residual: MinuteMeans,
    noise_db: Floats,
    rain_odds: Floats,
    held_out: Bools,
    steps_s: Sequence[float],
    edge_db: float,
) -> Weighed:
    """Decode the minutes. `residual` is the level less its daily pattern.

    Its random walk is learnt where not `held_out`. A minute is wet if its slot more likely is than
    not, and the half hour around is `edge_db` deep.
    """
    time_s = residual.time_s
    slot = (time_s // SLOT_S - time_s[0] // SLOT_S).astype(np.int64)
    count = np.bincount(slot)

    def mean(values: Floats | Bools) -> Floats:
        return np.bincount(slot, values) / np.where(count > 0, count, np.nan)

    breaks = slot[np.searchsorted(time_s, steps_s).clip(max=len(slot) - 1)]
    level_db = mean(residual.level_db)
    if np.isfinite(np.delete(level_db, breaks)).any():
        level_db[breaks] = np.nan  # each is a mean of two aims
    slot_noise_db = np.sqrt(mean(noise_db**2) / np.maximum(count, 1))
    slots = Slots(level_db, slot_noise_db, np.nan_to_num(mean(rain_odds), nan=1))
    walk = RandomWalk.of(level_db, mean(held_out) == 0, residual.quantum_db)
    posterior = rain_posterior(slots, walk, breaks.tolist())
    sag_db, under_db = posterior.sag_db[slot], posterior.clear_db[slot] - residual.level_db
    is_deep = running_mean(time_s, under_db, _LASTING_S)[0] > edge_db
    wet = (posterior.p_rain[slot] > 0.5) & is_deep
    wet = _until_recovered(residual, wet, sag_db > _LOW_DB)
    depth_db = running_mean(time_s, under_db, SMOOTHING_S)[0]
    return Weighed(wet, depth_db, sag_db, posterior.log_likelihood)


def _until_recovered(residual: MinuteMeans, wet: Bools, low: Bools) -> Bools:
    """A fade is not over while the level is low and still climbing: an antenna dries slowly."""
    smooth_db = running_mean(residual.time_s, residual.level_db, _CLIMB_S)[0]
    later_db = np.interp(residual.time_s + _CLIMB_S, residual.time_s, smooth_db)
    climbing = low & (later_db - smooth_db > _CLIMB_DB)
    latest = np.maximum.accumulate(np.where(wet | ~climbing, np.arange(len(residual)), 0))
    return np.asarray(wet[latest])
