"""How likely it is to be raining, by a hidden Markov model of the clear-sky level and the rain.

Less its daily pattern, the clear-sky level is a slow random walk. The sky is dry, and the level
lies on that walk; or it is wet, and the level lies under it by a depth that wanders the faster the
deeper it is. More rarely, and more briefly, it rises above the walk in the same way.

With the walk on a grid of levels, the forward-backward algorithm (Rabiner, Proc. IEEE
77(2), 1989, section III) weighs every possible course of both at once. So a long, shallow fade
cannot pull the level down with it and hide, as it does from a fit that is refined by turns.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.priors import Priors
from processing.sampling.running import robust_sigma
from processing.series import Bools, Floats

_Table = NDArray[np.floating[Any]]  # in single precision, for speed
SLOT_S = 900.0
"""The step of the model, in seconds. Its probabilities are for one such slot."""

_SLOTS_A_DAY = 96
_TINY = np.float32(1e-15)  # added to every probability, so that none underflows

# The grid of clear-sky levels.
_FINEST_DB = 0.04
_MOST_LEVELS = 128
_GRID_QUANTILES = (0.1, 0.99)  # of the level, which it spans
_GRID_BELOW_DB = 0.5  # and it reaches this much further down
_GRID_ABOVE_DB = 0.6  # and this much further up
_DEEPEST_DB = 4.0  # but no further under the usual level
_GRID_NOISE = 0.8  # of its spacing: the least noise, so that a level between two is still near one

# Clear sky.
_P_FRONT = 0.03  # that a front moves the level
_FRONT_PACE = 3.0  # times as fast as it usually walks
_P_JUMP = 1e-5  # that it jumps to any other level
_USUAL_QUANTILE = 0.7  # of the level, which is the usual clear sky
_PENALTY_PER_DB = 0.2  # of log-likelihood in each slot, beyond the free drift from that
_FARTHEST_DB = 1.5  # beyond which the penalty grows no more
_DRY_DEGREES = 8  # of freedom of the noise, which has heavier tails than a normal one

# The walk of clear sky.
_NEAR_SLOTS = 2  # across which the level's change shows its scatter
_FAR_SLOTS = 32  # and across which it shows its walk
_LEAST_WALK_DB = 0.012
_USUAL_WALK_DB = 0.02
_PRIOR_SLOTS = 48  # the usual walk counts as this many observations
_COARSE_WALK = 0.05  # of a coarse receiver's step, which hides a slower walk
_COARSE_SCATTER = 0.3  # and a smaller scatter

# Rain, which is stratiform or convective.
_VOLATILITIES = (0.04, 0.3)  # the share of its depth by which each kind changes in a slot
_WET_DEGREES = 4  # of freedom of that change
_P_SWITCH = 0.05  # that one kind turns into the other
_ONSET_DB = 0.3  # its first depth
_MOST_P_END = 0.5  # that it ends, which falls with its depth
_SHALLOW_DB = 0.8  # stratiform rain that is shallower than this
_SHALLOW_ENDS = 0.3  # is so much less likely to last
_P_FIRST_WET = 0.1  # of each kind: a record may begin in rain of any depth
_P_ENDS_UNSEEN = 0.05  # that it ends in a slot with no samples
_RISE_SIGMAS = 1.0  # by which a rise above clear sky stands out of the noise
_RISE_LASTS = 0.85  # as well as rain does


@dataclass(frozen=True)
class RandomWalk:
    """Standard deviations from one slot to the next."""

    walk_db: float  # the process noise, which stays
    scatter_db: float  # the observation noise, which does not

    @classmethod
    def of(cls, level_db: Floats, dry: Bools, quantum_db: float, most_db: float) -> RandomWalk:
        """Learn it from the structure function of the dry slots, at half an hour and at eight."""
        dry_db = np.where(dry, level_db, np.nan)
        near, _ = _structure_function(dry_db, _NEAR_SLOTS)
        far, count = _structure_function(dry_db, _FAR_SLOTS)
        variance = max(far - near, 0) / (_FAR_SLOTS - _NEAR_SLOTS)
        variance = (count * variance + _PRIOR_SLOTS * _USUAL_WALK_DB**2) / (count + _PRIOR_SLOTS)
        walk_db = float(np.clip(variance**0.5, _LEAST_WALK_DB, most_db))
        scatter_db = (max(near - _NEAR_SLOTS * variance, 0) / 2) ** 0.5
        walk_db = max(walk_db, _COARSE_WALK * quantum_db)
        return cls(walk_db, max(scatter_db, _COARSE_SCATTER * quantum_db))


def _structure_function(level_db: Floats, lag: int) -> tuple[float, int]:
    """Return the variance of the change across a lag, and the number of pairs that it is from."""
    change_db = np.abs(level_db[lag:] - level_db[:-lag])
    change_db = change_db[np.isfinite(change_db)]
    if not len(change_db):
        return 0.0, 0
    return robust_sigma(change_db) ** 2, len(change_db)


@dataclass(frozen=True, eq=False)
class Decoded:
    """What the model makes of each minute.

    Attributes:
        level_db: The level that it was given.
        p_rain: The probability of rain.
        depth_db: How far the level lies under its clear sky.
        sag_db: How far that clear sky lies under its usual level.
    """

    level_db: Floats
    p_rain: Floats
    depth_db: Floats
    sag_db: Floats


class RainModel:
    """The model of some minutes, in quarters of an hour on end.

    Args:
        minutes: With the daily pattern taken from their level.
        noise_db: Of each.
        odds: Of rain in each, from other evidence.
        held_out: Those that are not thought clear, from which the walk is not learnt.
        walk: In place of learning it.
    """

    def __init__(
        self,
        minutes: MinuteMeans,
        noise_db: Floats,
        odds: Floats,
        held_out: Bools,
        priors: Priors,
        walk: RandomWalk | None = None,
    ) -> None:
        self.minutes, self._priors, time_s = minutes, priors, minutes.time_s
        self._slot = (time_s // SLOT_S - time_s[0] // SLOT_S).astype(np.int64)
        count = np.bincount(self._slot)

        def mean(values: Floats | Bools) -> Floats:
            return np.bincount(self._slot, values) / np.where(count > 0, count, np.nan)

        self._level_db, self._odds = mean(minutes.level_db), np.nan_to_num(mean(odds), nan=1)
        self._noise_db = np.sqrt(mean(noise_db**2) / np.maximum(count, 1))
        self.walk = walk or RandomWalk.of(
            self._level_db, mean(held_out) == 0, minutes.quantum_db, priors.most_walk_db
        )
        self._known: dict[tuple[int, int], _Forward] = {}

    def log_likelihood(self, steps_s: Sequence[float]) -> float:
        """Return that of the minutes, if the clear-sky level starts anew at these Unix times."""
        return sum(part.log_likelihood for part in self._parts(steps_s).values())

    def decode(self, steps_s: Sequence[float]) -> Decoded:
        """Return the posterior of each minute, given steps at these Unix times."""
        columns = np.zeros((3, len(self._level_db)))
        for (first, after), part in self._parts(steps_s).items():
            columns[:, first:after] = part.posterior()
        p_rain, clear_db, sag_db = columns[:, self._slot]
        return Decoded(self.minutes.level_db, p_rain, clear_db - self.minutes.level_db, sag_db)

    def _parts(self, steps_s: Sequence[float]) -> dict[tuple[int, int], _Forward]:
        rows = np.searchsorted(self.minutes.time_s, steps_s).clip(max=len(self._slot) - 1)
        edges = np.unique([0, *self._slot[rows], len(self._level_db)]).tolist()
        cuts = list(itertools.pairwise(edges))
        for first, after in cuts:
            if (first, after) in self._known:
                continue
            level_db = self._level_db[first:after].copy()
            later_db = level_db[1:][np.isfinite(level_db[1:])]
            if first and len(later_db):  # the slot of a step is a mean of two aims
                level_db[0] = later_db[0]
            noise_db, odds = self._noise_db[first:after], self._odds[first:after]
            self._known[first, after] = _Forward(level_db, noise_db, odds, self.walk, self._priors)
        return {cut: self._known[cut] for cut in cuts}


class _Forward:
    """The forward pass between two steps, which is enough to give the likelihood."""

    def __init__(
        self, level_db: Floats, noise_db: Floats, odds: Floats, walk: RandomWalk, priors: Priors
    ) -> None:
        quantiles = _USUAL_QUANTILE, *_GRID_QUANTILES
        self._usual_db, low_db, high_db = np.quantile(level_db[~np.isnan(level_db)], quantiles)
        low_db = max(low_db - _GRID_BELOW_DB, self._usual_db - _DEEPEST_DB)
        high_db += _GRID_ABOVE_DB
        spacing_db = max(_FINEST_DB, walk.scatter_db / 2, (high_db - low_db) / _MOST_LEVELS)
        self._grid_db = np.arange(low_db, high_db + spacing_db, spacing_db)
        transitions = _level_transitions(len(self._grid_db), walk.walk_db / spacing_db)
        noise_db = np.fmax(noise_db, max(walk.scatter_db, spacing_db * _GRID_NOISE))
        likelihoods, self._under = _slot_likelihoods(
            level_db, noise_db, odds, self._grid_db, priors
        )
        beyond_db = np.abs(self._usual_db - self._grid_db) - priors.free_drift_db
        penalty = _PENALTY_PER_DB * np.clip(beyond_db, 0, _FARTHEST_DB)
        likelihoods *= np.exp(-penalty).astype(np.float32)
        likelihoods += _TINY
        self._transitions, self._likelihoods = transitions, likelihoods

        self._alpha = np.empty(likelihoods[:, 0].shape, np.float32)
        self._scales = scales = np.empty(len(level_db), np.float32)
        state = np.full_like(self._alpha[0], 1 / self._alpha[0].size)
        ones = np.ones(state.size, np.float32)  # a dot product with these is the quickest sum
        for slot, (likelihood, new) in enumerate(zip(self._likelihoods, self._alpha, strict=True)):
            state = np.add.reduce(likelihood * state.dot(transitions)[:, None], out=new)
            scales[slot] = scale = ones.dot(state.ravel())
            state /= scale
            state += _TINY
        self.log_likelihood = float(np.log(scales).sum())

    def posterior(self) -> Floats:
        """Return each slot's chance of rain, its clear sky, and that under the usual level."""
        gamma = np.ones_like(self._alpha)
        scaled = self._likelihoods / self._scales[:, None, None, None]
        beta = gamma[-1]
        for likelihood, new in zip(scaled[:0:-1].swapaxes(1, 2), gamma[-2::-1], strict=True):
            beta = np.add.reduce(likelihood * beta[:, None]).dot(self._transitions, out=new)
            beta += _TINY
        gamma *= self._alpha
        gamma /= gamma.sum(axis=(1, 2), keepdims=True)
        clear_db, away = gamma.sum(axis=1) @ self._grid_db, gamma[:, 1:].sum(axis=1)
        p_rain = (away * self._under).sum(axis=1)
        return np.array([p_rain, clear_db, self._usual_db - clear_db])


def _level_transitions(count: int, walk: float) -> _Table:
    """Return the transition matrix of the walk on the grid. Its step `walk` is in levels."""
    omega = np.pi * np.arange(2 * count + 1) / (2 * count)
    # Diffusion on a lattice, whose variance is right even when it is under one level.
    usual, frontal = (np.exp((pace * walk) ** 2 * (np.cos(omega) - 1)) for pace in (1, _FRONT_PACE))
    mixture = (1 - _P_FRONT) * usual + _P_FRONT * frontal
    by_distance = np.fft.irfft(mixture).clip(0) + _P_JUMP / count
    transition: Floats = by_distance[np.abs(np.arange(count)[:, None] - np.arange(count))]
    return transition.astype(np.float32)


def _slot_likelihoods(
    level_db: Floats, noise_db: Floats, odds: Floats, grid_db: Floats, priors: Priors
) -> tuple[_Table, Bools]:
    """Return transition times emission probability, by slot, state before, state, and level.

    The states are dry, stratiform and convective. A rise is either of the last two, with the level
    above clear sky. Also gives where the level is under it.
    """
    seen = np.isfinite(level_db)
    latest = np.maximum.accumulate(np.where(seen, np.arange(len(seen)), np.argmax(seen)))
    before = np.r_[latest[0], latest[:-1]]
    since = np.maximum(np.arange(len(seen)) - before, 1)[:, None].astype(np.float32)
    depth_db = (grid_db - level_db[latest, None]).astype(np.float32)
    earlier_db, size_db = depth_db[np.r_[0, : len(seen) - 1]], np.abs(depth_db)
    noise = noise_db[latest, None].astype(np.float32)
    dry, p_over = (
        _student_t(depth_db, noise, _DRY_DEGREES),
        _logistic(-depth_db / noise - _RISE_SIGMAS),
    )
    p_under = _logistic(depth_db / noise - 1) * odds[:, None].astype(np.float32)
    p_rain, p_rise = priors.rains_per_day / _SLOTS_A_DAY, priors.rises_per_day / _SLOTS_A_DAY
    mean_db, onset_db = np.abs(depth_db + earlier_db) / 2, _ONSET_DB + noise
    onset = (p_rain * p_under + p_rise * p_over) / (onset_db * (1 + size_db / onset_db) ** 2)
    p_end = _MOST_P_END / (1 + np.abs(earlier_db) / onset_db) ** 2
    lasting = (1 - p_end) * (p_under + _RISE_LASTS * bool(p_rise) * p_over)
    likelihoods = np.empty((len(seen), 3, 3, len(grid_db)), np.float32)
    likelihoods[:, 0, 0] = (1 - p_rain - p_rise) * dry
    likelihoods[:, 0, 1:] = (onset / 2)[:, None]
    likelihoods[:, 1:, 0] = (p_end * dry)[:, None]
    for state, volatility in enumerate(_VOLATILITIES, 1):
        change_db = np.sqrt(2 * noise**2 + since * (volatility * mean_db) ** 2)
        staying = lasting * _student_t(depth_db - earlier_db, change_db, _WET_DEGREES)
        if state == 1:
            staying *= 1 - _SHALLOW_ENDS / (1 + np.square(np.square(mean_db / _SHALLOW_DB)))
        likelihoods[:, state, state] = (1 - _P_SWITCH) * staying
        likelihoods[:, 3 - state, state] = _P_SWITCH * staying
    likelihoods[0, :, 0] = (1 - 2 * _P_FIRST_WET) * dry[0]
    likelihoods[0, :, 1:] = _P_FIRST_WET * p_under[0] / (1 + size_db[0]) ** 2
    from_dry = [1 - p_rain, p_rain / 2, p_rain / 2]
    from_wet = [_P_ENDS_UNSEEN, (1 - _P_ENDS_UNSEEN) / 2, (1 - _P_ENDS_UNSEEN) / 2]
    likelihoods[~seen] = np.array([from_dry, from_wet, from_wet])[:, :, None]
    likelihoods[~seen, :, 1:] *= odds[~seen, None, None, None].astype(np.float32)
    return likelihoods, depth_db > 0


def _student_t(x: _Table, scale: _Table, nu: int) -> _Table:
    """Return Student's density for even degrees of freedom. It is quicker than SciPy's."""
    peak = math.gamma((nu + 1) / 2) / math.gamma(nu / 2) / math.sqrt(nu * math.pi)
    base = 1 + (x / scale) ** 2 / nu
    density: _Table = peak / (scale * base ** (nu // 2) * np.sqrt(base))
    return density


def _logistic(sigmas: _Table) -> _Table:
    """Return a share that goes from 0 to 1 as a depth passes its noise."""
    share: _Table = 1 / (1 + np.exp(np.clip(-2 * sigmas, -30, 30)))
    return share
