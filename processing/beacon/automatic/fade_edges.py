"""The Gaussian process's stage of the search: it finds brief showers, and every fade's edges."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from processing.beacon.automatic.clear_sky import ClearSky, knots_s
from processing.beacon.automatic.spans import spans_where, united, widened
from processing.beacon.automatic.state import State
from processing.sampling.running import running_mean
from processing.series import Bools, Floats

SMOOTHING_S = 330.0
"""A fade's depth is that of the means over this many seconds, which hold five minutes."""

# A shower that the Markov model missed must pass both these tests, in standard deviations.
_DEEP_SIGMAS = 2.0  # by which it is deeper than the least fade
_SURE_SIGMAS = 4.0  # by which it is under clear sky
# A fade lasts while it is one standard deviation deep, within these limits.
_LEAST_EDGE_DB = 0.04
_MOST_EDGE_SHARE = 0.75  # of the least fade; where the sky is very uncertain, half a deviation
# A shallower dip is no event, but it is no clear sky either.
_DIP_SIGMAS = 3.0  # by which it stands out
_DIP_MARGIN_S = 300.0
_LEAST_SCATTER_DB = 0.01  # of clear sky, so that a record without noise has no dips
_ONE_SIGMA_SHARE = 0.68  # of a normal distribution


def trace_edges(state: State, sky: ClearSky) -> State:
    """Add the stretches under the clear sky that are surely so somewhere, or known to be wet."""
    minutes, least_db = state.observed.minutes, state.observed.least_db
    time_s, is_clear, is_wet = minutes.time_s, state.is_clear(), minutes.covered(state.fades)
    at_s = knots_s(time_s[0], time_s[-1], sky.steps_s, sky.means.bin_s)
    under_db = np.interp(time_s, at_s, sky.level_db(at_s)) - minutes.level_db
    depth_db, count = running_mean(time_s, under_db, SMOOTHING_S)
    noise_db = np.interp(time_s, time_s[is_clear], state.observed.noise_db[is_clear])
    sigma_db = np.hypot(_uncertainty_db(sky, at_s, time_s, ~is_clear), noise_db / np.sqrt(count))

    is_deep = depth_db >= least_db + np.where(is_wet, 0, _DEEP_SIGMAS * sigma_db)
    is_sure = is_wet | (depth_db >= _SURE_SIGMAS * sigma_db)
    edge_db = np.clip(sigma_db, _LEAST_EDGE_DB, _MOST_EDGE_SHARE * least_db)
    fades = spans_where(time_s, depth_db > np.maximum(edge_db, sigma_db / 2), is_deep & is_sure)

    scatter_db = np.quantile(np.abs(depth_db[is_clear]), _ONE_SIGMA_SHARE)
    scatter_db = max(scatter_db, minutes.quantum_db / 3, _LEAST_SCATTER_DB)
    stands_out = depth_db > _DIP_SIGMAS * np.maximum(scatter_db, sigma_db)
    dips = widened(spans_where(time_s, depth_db > scatter_db, stands_out), _DIP_MARGIN_S)
    fades = united([*state.fades, *fades])
    return replace(state, depth_db=depth_db, fades=fades, shallow_dips=dips)


def _uncertainty_db(sky: ClearSky, at_s: Floats, time_s: Floats, is_held_out: Bools) -> Floats:
    """Return that of each minute. It is costly, so it is taken as 0 in those that were fitted."""
    sigma_db = np.zeros(len(time_s))
    if is_held_out.any():
        knots = np.unique(np.searchsorted(at_s, time_s[is_held_out]).clip(max=len(at_s) - 1))
        at_knots_db = sky.uncertainty_db(at_s[knots])
        sigma_db[is_held_out] = np.interp(time_s[is_held_out], at_s[knots], at_knots_db)
    return sigma_db
