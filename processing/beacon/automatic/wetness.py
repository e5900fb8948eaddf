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

from processing.beacon.automatic.wander import Wander
from processing.series import Floats

_Table = NDArray[np.floating[Any]]  # in single precision, for speed
SLOT_S = 900.0
_SLOTS_A_DAY = 96
_FINEST_DB, _MOST_LEVELS = 0.04, 128  # of the grid
_TINY = np.float32(1e-15)

# Clear sky. The chances are for one slot.
_HURRY, _HURRIED = 0.03, 3.0  # the chance that a front moves the level, and how much faster
_JUMP = 1e-5  # the chance that it jumps
# Its usual value is this quantile of the level. A single day may be mostly wet, so there it is
# higher by the second. Beyond the free reach, a level loses log-likelihood with each dB and slot.
_USUAL_SHARE, _LONE_SHARE = 0.7, 0.2
_FREE_DB, _PULL_PER_DB, _FARTHEST_DB = 0.8, 0.2, 1.5

# Rain is stratiform or convective: its depth changes by one of these shares of itself in a slot.
_GROWTHS = 0.04, 0.3
_SWITCH = 0.05  # the chance that one kind turns into the other
_ONSET, _ONSET_DB = 0.01, 0.3  # the chance that it begins, about once a day; and its first depth
_SHALLOW, _SHALLOW_DB = 0.3, 0.8  # steady rain shallower than this is so much less likely to last
_UNSEEN = np.array([[1 - _ONSET, _ONSET / 2, _ONSET / 2], *[[0.05, 0.475, 0.475]] * 2])


@dataclass(frozen=True, eq=False)
class Slots:
    """Quarters of an hour on end. The level is NaN in those that have no sample."""

    level_db: Floats
    noise_db: Floats  # of that mean, from the scatter of its minutes
    rain_odds: Floats  # what other instruments say: the likelihood of wet over that of dry


@dataclass(frozen=True, eq=False)
class Wetness:
    """A value for each slot."""

    chance: Floats  # of rain
    clear_db: Floats  # the expected clear-sky level
    sag_db: Floats  # how far that is under its usual value
    evidence: float  # the logarithm of the likelihood of the whole


def weigh_rain(slots: Slots, wander: Wander, breaks: Sequence[int]) -> Wetness:
    """At each slot of `breaks` the clear-sky level starts anew."""
    count = len(slots.level_db)
    chance, clear_db, sag_db, evidence = np.zeros(count), np.zeros(count), np.zeros(count), 0.0
    for rows in np.split(np.arange(count), sorted(breaks)):
        if len(rows) and np.isfinite(slots.level_db[rows]).any():
            own = Slots(slots.level_db[rows], slots.noise_db[rows], slots.rain_odds[rows])
            part = _weigh(own, wander)
            chance[rows], clear_db[rows] = part.chance, part.clear_db
            sag_db[rows], evidence = part.sag_db, evidence + part.evidence
    return Wetness(chance, clear_db, sag_db, evidence)


def _weigh(slots: Slots, wander: Wander) -> Wetness:
    low_db, high_db = np.nanquantile(slots.level_db, [0.1, 0.998]) + np.array([-0.5, 0.6])
    low_db = max(low_db, high_db - 15)
    pitch_db = max(_FINEST_DB, wander.scatter_db / 2, (high_db - low_db) / _MOST_LEVELS)
    grid_db = np.arange(low_db, high_db + pitch_db, pitch_db)
    moves = _moves(len(grid_db), wander.walk_db / pitch_db)
    turns = _turns(slots, grid_db, max(wander.scatter_db, pitch_db * 0.8))
    forward = np.empty(turns[:, 0].shape, np.float32)
    state, totals = np.full_like(forward[0], 1 / forward[0].size), np.empty(len(turns), np.float32)
    for slot, turn in enumerate(turns):
        state = np.einsum("ig,ijg->jg", state @ moves, turn)
        total = totals[slot] = state.sum()
        forward[slot] = state = state / total + _TINY
    later = np.ones_like(state)
    for slot in range(len(turns) - 1, 0, -1):
        later = np.einsum("jg,ijg->ig", later, turns[slot]) @ moves / totals[slot] + _TINY
        forward[slot - 1] *= later
    forward /= forward.sum(axis=(1, 2), keepdims=True)
    levels = forward.sum(axis=1)
    clear_db = levels @ grid_db
    return Wetness(
        forward[:, 1:].sum(axis=(1, 2)),
        clear_db,
        np.nanquantile(slots.level_db, _USUAL_SHARE) - clear_db,
        float(np.log(totals).sum()),
    )


def _moves(count: int, walk: float) -> _Table:
    """The chance of the walk's going from each level to each other; `walk` is in levels."""
    turn = np.pi * np.arange(2 * count + 1) / (2 * count)
    # Diffusion on a lattice, whose variance is right even when it is under one level.
    usual, hurried = (np.exp((pace * walk) ** 2 * (np.cos(turn) - 1)) for pace in (1, _HURRIED))
    by_distance = np.fft.irfft((1 - _HURRY) * usual + _HURRY * hurried).clip(0) + _JUMP / count
    moves: Floats = by_distance[np.abs(np.arange(count)[:, None] - np.arange(count))]
    return moves.astype(np.float32)


def _turns(slots: Slots, grid_db: Floats, scatter_db: float) -> _Table:
    """The likelihood of each slot, for the sky before it, the sky in it, and each level.

    The skies are dry, stratiform and convective, in that order.
    """
    seen = np.isfinite(slots.level_db)
    latest = np.maximum.accumulate(np.where(seen, np.arange(len(seen)), np.argmax(seen)))
    before = np.r_[latest[0], latest[:-1]]
    since = np.maximum(np.arange(len(seen)) - before, 1)[:, None].astype(np.float32)
    depth_db = (grid_db - slots.level_db[latest, None]).astype(np.float32)
    earlier_db = depth_db[np.r_[0, : len(seen) - 1]]
    noise_db = np.maximum(scatter_db, slots.noise_db[latest, None]).astype(np.float32)
    dry, is_under = _student(depth_db, noise_db, 8), _rising(depth_db / noise_db - 1)
    mean_db = np.maximum(depth_db + earlier_db, 0) / 2
    onset_db = _ONSET_DB + noise_db
    onset = is_under / (onset_db * (1 + np.abs(depth_db) / onset_db) ** 2)
    ending = 0.5 / (1 + np.maximum(earlier_db, 0) / onset_db) ** 2
    turns = np.empty((len(seen), 3, 3, len(grid_db)), np.float32)
    turns[:, 0, 0], turns[:, 0, 1:] = (1 - _ONSET) * dry, (_ONSET / 2 * onset)[:, None]
    turns[:, 1:, 0] = (ending * dry)[:, None]
    for sky, growth in enumerate(_GROWTHS, 1):
        change_db = np.sqrt(2 * noise_db**2 + since * (growth * mean_db) ** 2)
        going_on = (1 - ending) * is_under * _student(depth_db - earlier_db, change_db, 4)
        if sky == 1:
            going_on *= 1 - _SHALLOW / (1 + np.square(np.square(mean_db / _SHALLOW_DB)))
        turns[:, sky, sky], turns[:, 3 - sky, sky] = (1 - _SWITCH) * going_on, _SWITCH * going_on
    turns[0, :, 0] = 0.8 * dry[0]  # a record may begin in rain of any depth
    turns[0, :, 1:] = 0.1 * is_under[0] / (1 + np.abs(depth_db[0])) ** 2
    turns[~seen] = _UNSEEN[:, :, None]
    turns[:, :, 1:] *= slots.rain_odds[:, None, None, None].astype(np.float32)
    share = _USUAL_SHARE + _LONE_SHARE * min(1, _SLOTS_A_DAY / seen.sum())
    beyond_db = np.abs(np.nanquantile(slots.level_db, share) - grid_db) - _FREE_DB
    turns *= np.exp(-_PULL_PER_DB * np.clip(beyond_db, 0, _FARTHEST_DB)).astype(np.float32)
    return turns + _TINY


def _student(away: _Table, scale: _Table, freedom: int) -> _Table:
    """Student's density for an even number of degrees of freedom; quicker than SciPy's."""
    peak = math.gamma((freedom + 1) / 2) / math.gamma(freedom / 2) / math.sqrt(freedom * math.pi)
    base = 1 + (away / scale) ** 2 / freedom
    density: _Table = peak / (scale * base ** (freedom // 2) * np.sqrt(base))
    return density


def _rising(sigmas: _Table) -> _Table:
    """From 0 to 1 as a depth passes its noise."""
    share: _Table = 1 / (1 + np.exp(np.clip(-2 * sigmas, -30, 30)))
    return share
