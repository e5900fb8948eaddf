"""Fades as the Markov model sees them: it finds those that are long and shallow."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.beacon.automatic.digest import Digest
from processing.beacon.automatic.tracing import SMOOTHING_S
from processing.beacon.automatic.wander import Wander
from processing.beacon.automatic.wetness import SLOT_S, Slots, weigh_rain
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
    evidence: float  # the logarithm of the likelihood of the whole


def weigh(
    rest: Digest,
    noise_db: Floats,
    rain_odds: Floats,
    aside: Bools,
    steps_s: Sequence[float],
    edge_db: float,
) -> Weighed:
    """`rest` is the level less its daily pattern. How it wanders is learnt where not `aside`.

    A minute is wet if its slot more likely is than not, and the half hour around is `edge_db` deep.
    """
    time_s = rest.time_s
    slot = (time_s // SLOT_S - time_s[0] // SLOT_S).astype(np.int64)
    count = np.bincount(slot)

    def mean(values: Floats | Bools) -> Floats:
        return np.bincount(slot, values) / np.where(count > 0, count, np.nan)

    breaks = slot[np.searchsorted(time_s, steps_s).clip(max=len(slot) - 1)]
    level_db = mean(rest.level_db)
    if np.isfinite(np.delete(level_db, breaks)).any():
        level_db[breaks] = np.nan  # each is a mean of two aims
    slot_noise_db = np.sqrt(mean(noise_db**2) / np.maximum(count, 1))
    slots = Slots(level_db, slot_noise_db, np.nan_to_num(mean(rain_odds), nan=1))
    wander = Wander.of(level_db, mean(aside) == 0, rest.quantum_db)
    wetness = weigh_rain(slots, wander, breaks.tolist())
    sag_db, under_db = wetness.sag_db[slot], wetness.clear_db[slot] - rest.level_db
    wet = (wetness.chance[slot] > 0.5) & (running_mean(time_s, under_db, _LASTING_S)[0] > edge_db)
    wet = _until_recovered(rest, wet, sag_db > _LOW_DB)
    return Weighed(wet, running_mean(time_s, under_db, SMOOTHING_S)[0], sag_db, wetness.evidence)


def _until_recovered(rest: Digest, wet: Bools, low: Bools) -> Bools:
    """A fade is not over while the level is low and still climbing: an antenna dries slowly."""
    smooth_db = running_mean(rest.time_s, rest.level_db, _CLIMB_S)[0]
    later_db = np.interp(rest.time_s + _CLIMB_S, rest.time_s, smooth_db)
    climbing = low & (later_db - smooth_db > _CLIMB_DB)
    latest = np.maximum.accumulate(np.where(wet | ~climbing, np.arange(len(rest)), 0))
    return np.asarray(wet[latest])
