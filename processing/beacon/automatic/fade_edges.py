"""Fades as the Gaussian process sees them: it finds brief showers, and the edges of every fade."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.beacon.automatic.clear_sky import ClearSky, knots_s
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.spans import Span, spans_where, widened
from processing.sampling.running import running_mean
from processing.series import Bools, Floats

SMOOTHING_S = 330.0  # a fade's depth is that of its five-minute means
_DEEP_SIGMAS, _SURE_SIGMAS, _DIP_SIGMAS = 2.0, 4.0, 3.0
_EDGE_DB = 0.04


@dataclass(frozen=True, eq=False)
class Traced:
    depth_db: Floats  # of each minute
    fades: list[Span]
    shallow_dips: list[Span]  # no clear sky, though they may be too shallow to be fades


def trace(
    minutes: MinuteMeans,
    noise_db: Floats,
    least_db: float,
    sky: ClearSky,
    held_out: Bools,
    wet: Bools,
) -> Traced:
    """The stretches under `sky` that somewhere are surely so, or are known to be `wet`.

    `held_out` are the minutes that were left out of its fit.
    """
    time_s = minutes.time_s
    at_s = knots_s(time_s[0], time_s[-1], sky.steps_s, sky.means.bin_s)
    under_db = np.interp(time_s, at_s, sky.level_db(at_s)) - minutes.level_db
    sigma_db = np.zeros(len(time_s))
    if held_out.any():
        at_s = at_s[np.unique(np.searchsorted(at_s, time_s[held_out]).clip(max=len(at_s) - 1))]
        sigma_db[held_out] = np.interp(time_s[held_out], at_s, sky.uncertainty_db(at_s))
    depth_db, count = running_mean(time_s, under_db, SMOOTHING_S)
    clear_noise_db = np.interp(time_s, time_s[~held_out], noise_db[~held_out])
    sigma_db = np.hypot(sigma_db, clear_noise_db / np.sqrt(count))
    deep = depth_db >= least_db + np.where(wet, 0, _DEEP_SIGMAS * sigma_db)
    sure = wet | (depth_db >= _SURE_SIGMAS * sigma_db)
    under = depth_db > np.maximum(np.clip(sigma_db, _EDGE_DB, least_db * 0.75), sigma_db / 2)
    scatter_db = max(np.quantile(np.abs(depth_db[~held_out]), 0.68), minutes.quantum_db / 3, 0.01)
    stands_out = depth_db > _DIP_SIGMAS * np.maximum(scatter_db, sigma_db)
    dips = spans_where(time_s, depth_db > scatter_db, stands_out)
    return Traced(depth_db, spans_where(time_s, under, deep & sure), widened(dips, 300.0, 0, 300.0))
