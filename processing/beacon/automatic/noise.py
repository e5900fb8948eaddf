"""How the level behaves from minute to minute, whatever its slower course."""

from __future__ import annotations

import numpy as np
import scipy

from processing.beacon.automatic.minute_means import MinuteMeans
from processing.sampling.minutes import MINUTE_S
from processing.sampling.running import ROBUST_PERCENTILE, ROBUST_SIGMAS, running_mean
from processing.series import Bools, Floats

_LEAST_NOISE_DB = 0.002
_NOISE_MINUTES = 61  # over which the noise is taken

# Calm shows only in a record that is at least this fine.
_FINE_S = 15.0
_FINE_DB = 0.11
_BAND_S = (5 * MINUTE_S, 31 * MINUTE_S)  # rain moves the level between means of these lengths
_CALM_DB = 0.025  # by more than this
_CALM_S = 3600.0  # on average over this time


def noise_db(minutes: MinuteMeans) -> Floats:
    """Return the scatter of a minute's mean about its neighbours, as it is around each minute."""
    if len(minutes) < 3:
        return np.full(len(minutes), _LEAST_NOISE_DB)
    # A second difference has six times the variance of white noise.
    curvature_db = np.abs(np.pad(np.diff(minutes.level_db, 2), 1, mode="edge")) / 6**0.5
    width = min(_NOISE_MINUTES, len(minutes))
    local_db = scipy.ndimage.percentile_filter(curvature_db, ROBUST_PERCENTILE, width)
    noise: Floats = np.maximum(local_db / ROBUST_SIGMAS, _LEAST_NOISE_DB)
    return noise


def is_calm(minutes: MinuteMeans) -> Bools:
    """Return which minutes lie in hours that are stiller than any rain."""
    if minutes.sample_s > _FINE_S or minutes.quantum_db > _FINE_DB:
        return np.zeros(len(minutes), np.bool_)
    fine_db, coarse_db = (running_mean(minutes.time_s, minutes.level_db, s)[0] for s in _BAND_S)
    activity_db = running_mean(minutes.time_s, np.abs(fine_db - coarse_db), _CALM_S)[0]
    return np.asarray(activity_db < _CALM_DB)
