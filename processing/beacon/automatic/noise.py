"""How the level behaves from minute to minute, whatever its slower course."""

from __future__ import annotations

import numpy as np
import scipy

from processing.beacon.automatic.minute_means import MinuteMeans
from processing.sampling.minutes import MINUTE_S
from processing.sampling.running import running_mean
from processing.series import Bools, Floats

_LEAST_NOISE_DB = 0.002
_NOISE_POINTS = 61
_FINE_S, _FINE_DB, _CALM_DB = 15.0, 0.11, 0.025


def noise_db(minutes: MinuteMeans) -> Floats:
    """The scatter of a minute's mean about its neighbours, as it is around each minute."""
    if len(minutes) < 3:
        return np.full(len(minutes), _LEAST_NOISE_DB)
    curvature_db = np.abs(np.pad(np.diff(minutes.level_db, 2), 1, mode="edge")) / 6**0.5
    # A high quantile, because a coarse converter makes most differences zero.
    local_db = scipy.ndimage.percentile_filter(curvature_db, 80, min(_NOISE_POINTS, len(minutes)))
    noise: Floats = np.maximum(local_db / 1.28, _LEAST_NOISE_DB)
    return noise


def band_pass_db(time_s: Floats, values: Floats) -> Floats:
    """How much the level moves within half an hour, beyond any steady slope and fast noise."""
    fine, coarse = (running_mean(time_s, values, n * MINUTE_S)[0] for n in (5, 31))
    return np.abs(fine - coarse)


def is_calm(minutes: MinuteMeans) -> Bools:
    """The hours that are stiller than any rain; none, if the record is too coarse to show it."""
    is_fine = minutes.sample_s <= _FINE_S and minutes.quantum_db <= _FINE_DB
    activity_db = band_pass_db(minutes.time_s, minutes.level_db)
    hourly_db = running_mean(minutes.time_s, activity_db, 3600.0)[0]
    return np.asarray(is_fine & (hourly_db < _CALM_DB))
