"""How likely it is to be raining, by a hidden Markov model of the clear-sky level and the rain.

Less its daily pattern, the clear-sky level is a slow random walk. The sky is dry, and the level
lies on that walk; or it is wet, and the level lies under it by a depth that wanders the faster the
deeper it is. With the walk on a grid of levels, the forward-backward algorithm (Rabiner, Proc. IEEE
77(2), 1989, section III) weighs every possible course of both at once. So a long, shallow fade
cannot pull the level down with it and hide, as it does from a fit that is refined by turns.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.beacon.automatic.random_walk import RandomWalk
from processing.series import Floats

_Table = NDArray[np.floating[Any]]  # in single precision, for speed
SLOT_S = 900.0
_SLOTS_A_DAY = 96
_FINEST_DB, _MOST_LEVELS = 0.04, 128  # of the grid
_TINY = np.float32(1e-15)

# Clear sky. Probabilities are for one slot.
_P_FRONT, _FRONT_PACE = 0.03, 3.0  # that a front moves the level, and how much faster
_P_JUMP = 1e-5  # that it jumps
# Its usual value is this quantile of the level. A single day may be mostly wet, so there it is
# higher by the second. Beyond the free reach, a level loses log-likelihood with each dB and slot.
_USUAL_QUANTILE, _LONE_EXTRA = 0.7, 0.2
_FREE_DB, _PENALTY_PER_DB, _FARTHEST_DB = 0.8, 0.2, 1.5

# Rain is stratiform or convective: its depth changes by one of these shares of itself in a slot.
_VOLATILITIES = 0.04, 0.3
_P_SWITCH = 0.05  # that one kind turns into the other
_P_ONSET, _ONSET_DB = 0.01, 0.3  # that it begins, about once a day; and its first depth
_SHALLOW, _SHALLOW_DB = 0.3, 0.8  # steady rain shallower than this is so much less likely to last
# From state to state, across a slot that has no sample.
_P_IN_GAP = np.array([[1 - _P_ONSET, _P_ONSET / 2, _P_ONSET / 2], *[[0.05, 0.475, 0.475]] * 2])


@dataclass(frozen=True, eq=False)
class Slots:
    """Quarters of an hour on end. The level is NaN in those that have no sample."""

    level_db: Floats
    noise_db: Floats  # of that mean, from the scatter of its minutes
    rain_odds: Floats  # what other instruments say: the likelihood of wet over that of dry


@dataclass(frozen=True, eq=False)
class Posterior:
    """A value for each slot."""

    p_rain: Floats
    clear_db: Floats  # the expected clear-sky level
    sag_db: Floats  # how far that is under its usual value
    log_likelihood: float  # of the whole


def rain_posterior(slots: Slots, random_walk: RandomWalk, breaks: Sequence[int]) -> Posterior:
    """At each slot of `breaks` the clear-sky level starts anew."""
    count = len(slots.level_db)
    (p_rain, clear_db, sag_db), log_likelihood = np.zeros((3, count)), 0.0
    for rows in np.split(np.arange(count), sorted(breaks)):
        if len(rows) and np.isfinite(slots.level_db[rows]).any():
            own = Slots(slots.level_db[rows], slots.noise_db[rows], slots.rain_odds[rows])
            part = _forward_backward(own, random_walk)
            p_rain[rows], clear_db[rows] = part.p_rain, part.clear_db
            sag_db[rows], log_likelihood = part.sag_db, log_likelihood + part.log_likelihood
    return Posterior(p_rain, clear_db, sag_db, log_likelihood)


def _forward_backward(slots: Slots, random_walk: RandomWalk) -> Posterior:
    low_db, high_db = np.nanquantile(slots.level_db, [0.1, 0.998]) + np.array([-0.5, 0.6])
    low_db = max(low_db, high_db - 15)
    spacing_db = max(_FINEST_DB, random_walk.scatter_db / 2, (high_db - low_db) / _MOST_LEVELS)
    grid_db = np.arange(low_db, high_db + spacing_db, spacing_db)
    transitions = _level_transitions(len(grid_db), random_walk.walk_db / spacing_db)
    likelihoods = _slot_likelihoods(slots, grid_db, max(random_walk.scatter_db, spacing_db * 0.8))
    alpha = np.empty(likelihoods[:, 0].shape, np.float32)
    state = np.full_like(alpha[0], 1 / alpha[0].size)
    scales = np.empty(len(likelihoods), np.float32)
    for slot, likelihood in enumerate(likelihoods):
        state = np.einsum("ig,ijg->jg", state @ transitions, likelihood)
        scale = scales[slot] = state.sum()
        alpha[slot] = state = state / scale + _TINY
    beta = np.ones_like(state)
    for slot in range(len(likelihoods) - 1, 0, -1):
        beta = np.einsum("jg,ijg->ig", beta, likelihoods[slot]) @ transitions / scales[slot] + _TINY
        alpha[slot - 1] *= beta
    alpha /= alpha.sum(axis=(1, 2), keepdims=True)  # now γ, the posterior of each state
    clear_db = alpha.sum(axis=1) @ grid_db
    sag_db = np.nanquantile(slots.level_db, _USUAL_QUANTILE) - clear_db
    return Posterior(alpha[:, 1:].sum(axis=(1, 2)), clear_db, sag_db, float(np.log(scales).sum()))


def _level_transitions(count: int, walk: float) -> _Table:
    """The transition matrix of the random walk on the grid; `walk` is its step, in levels."""
    omega = np.pi * np.arange(2 * count + 1) / (2 * count)
    # Diffusion on a lattice, whose variance is right even when it is under one level.
    usual, frontal = (np.exp((pace * walk) ** 2 * (np.cos(omega) - 1)) for pace in (1, _FRONT_PACE))
    mixture = (1 - _P_FRONT) * usual + _P_FRONT * frontal
    by_distance = np.fft.irfft(mixture).clip(0) + _P_JUMP / count
    transition: Floats = by_distance[np.abs(np.arange(count)[:, None] - np.arange(count))]
    return transition.astype(np.float32)


def _slot_likelihoods(slots: Slots, grid_db: Floats, scatter_db: float) -> _Table:
    """Transition times emission probability, by slot, state before, state in it, and level.

    The states are dry, stratiform and convective, in that order.
    """
    seen = np.isfinite(slots.level_db)
    latest = np.maximum.accumulate(np.where(seen, np.arange(len(seen)), np.argmax(seen)))
    before = np.r_[latest[0], latest[:-1]]
    since = np.maximum(np.arange(len(seen)) - before, 1)[:, None].astype(np.float32)
    depth_db = (grid_db - slots.level_db[latest, None]).astype(np.float32)
    earlier_db = depth_db[np.r_[0, : len(seen) - 1]]
    noise_db = np.maximum(scatter_db, slots.noise_db[latest, None]).astype(np.float32)
    dry, p_under = _student_t(depth_db, noise_db, 8), _logistic(depth_db / noise_db - 1)
    mean_db = np.maximum(depth_db + earlier_db, 0) / 2
    onset_db = _ONSET_DB + noise_db
    onset = p_under / (onset_db * (1 + np.abs(depth_db) / onset_db) ** 2)
    p_end = 0.5 / (1 + np.maximum(earlier_db, 0) / onset_db) ** 2
    likelihoods = np.empty((len(seen), 3, 3, len(grid_db)), np.float32)
    likelihoods[:, 0, 0] = (1 - _P_ONSET) * dry
    likelihoods[:, 0, 1:] = (_P_ONSET / 2 * onset)[:, None]
    likelihoods[:, 1:, 0] = (p_end * dry)[:, None]
    for state, volatility in enumerate(_VOLATILITIES, 1):
        change_db = np.sqrt(2 * noise_db**2 + since * (volatility * mean_db) ** 2)
        staying = (1 - p_end) * p_under * _student_t(depth_db - earlier_db, change_db, 4)
        if state == 1:
            staying *= 1 - _SHALLOW / (1 + np.square(np.square(mean_db / _SHALLOW_DB)))
        likelihoods[:, state, state] = (1 - _P_SWITCH) * staying
        likelihoods[:, 3 - state, state] = _P_SWITCH * staying
    likelihoods[0, :, 0] = 0.8 * dry[0]  # a record may begin in rain of any depth
    likelihoods[0, :, 1:] = 0.1 * p_under[0] / (1 + np.abs(depth_db[0])) ** 2
    likelihoods[~seen] = _P_IN_GAP[:, :, None]
    likelihoods[:, :, 1:] *= slots.rain_odds[:, None, None, None].astype(np.float32)
    quantile = _USUAL_QUANTILE + _LONE_EXTRA * min(1, _SLOTS_A_DAY / seen.sum())
    beyond_db = np.abs(np.nanquantile(slots.level_db, quantile) - grid_db) - _FREE_DB
    likelihoods *= np.exp(-_PENALTY_PER_DB * np.clip(beyond_db, 0, _FARTHEST_DB)).astype(np.float32)
    return likelihoods + _TINY


def _student_t(x: _Table, scale: _Table, nu: int) -> _Table:
    """Student's density for an even number of degrees of freedom; quicker than SciPy's."""
    peak = math.gamma((nu + 1) / 2) / math.gamma(nu / 2) / math.sqrt(nu * math.pi)
    base = 1 + (x / scale) ** 2 / nu
    density: _Table = peak / (scale * base ** (nu // 2) * np.sqrt(base))
    return density


def _logistic(sigmas: _Table) -> _Table:
    """From 0 to 1 as a depth passes its noise."""
    share: _Table = 1 / (1 + np.exp(np.clip(-2 * sigmas, -30, 30)))
    return share
