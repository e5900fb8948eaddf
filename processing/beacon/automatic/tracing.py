"""Fades as the Gaussian process sees them: it finds brief showers, and the edges of every fade."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.beacon.automatic import texture
from processing.beacon.automatic.clear_sky import ClearSky, knots_s
from processing.beacon.automatic.digest import Digest
from processing.beacon.automatic.spans import Span, spans_where, widened
from processing.sampling.running import running_mean
from processing.series import Bools, Floats

SMOOTHING_S = 330.0  # a fade's depth is that of its five-minute means
_DEEP_SIGMAS, _SURE_SIGMAS, _VEIL_SIGMAS = 2.0, 4.0, 3.0
_EDGE_DB = 0.04
_RESTLESS = 3.0  # times the unrest of clear sky


@dataclass(frozen=True, eq=False)
class Traced:
    depth_db: Floats  # of each minute
    fades: list[Span]
    veiled: list[Span]  # dips that are no clear sky, though they may be too shallow to be fades


def trace(
    minutes: Digest, noise_db: Floats, least_db: Floats, sky: ClearSky, aside: Bools, wet: Bools
) -> Traced:
    """The stretches under `sky` that somewhere are surely so, or are known to be `wet`.

    `aside` are the minutes that were left out of its fit.
    """
    time_s = minutes.time_s
    at_s = knots_s(time_s[0], time_s[-1], sky.steps_s, sky.means.bin_s)
    under_db = np.interp(time_s, at_s, sky.level_db(at_s)) - minutes.level_db
    doubt_db = np.zeros(len(time_s))
    if aside.any():
        at_s = at_s[np.unique(np.searchsorted(at_s, time_s[aside]).clip(max=len(at_s) - 1))]
        doubt_db[aside] = np.interp(time_s[aside], at_s, sky.uncertainty_db(at_s))
    depth_db, count = running_mean(time_s, under_db, SMOOTHING_S)
    clear_noise_db = np.interp(time_s, time_s[~aside], noise_db[~aside])
    doubt_db = np.hypot(doubt_db, clear_noise_db / np.sqrt(count))
    deep = depth_db >= least_db + np.where(wet, 0, _DEEP_SIGMAS * doubt_db)
    # Where the model is in doubt, rain still gives itself away by being restless.
    unrest_db = texture.unrest_db(time_s, under_db)
    usual_db = max(float(np.quantile(unrest_db[~aside], 0.7)), 0.005)
    restless = running_mean(time_s, unrest_db > _RESTLESS * usual_db, 3600.0)[0] > 0.5
    sure = wet | (depth_db >= _SURE_SIGMAS * doubt_db)
    sure |= restless & (depth_db >= _SURE_SIGMAS * clear_noise_db)
    under = depth_db > np.maximum(np.clip(doubt_db, _EDGE_DB, least_db * 0.75), doubt_db / 2)
    scatter_db = max(np.quantile(np.abs(depth_db[~aside]), 0.68), minutes.quantum_db / 3, 0.01)
    stands_out = depth_db > _VEIL_SIGMAS * np.maximum(scatter_db, doubt_db)
    dips = spans_where(time_s, depth_db > scatter_db, stands_out)
    return Traced(depth_db, spans_where(time_s, under, deep & sure), widened(dips, 300.0, 0, 300.0))
