"""A first guess at the depth of each minute, from which the search starts."""

from __future__ import annotations

import numpy as np
import scipy

from processing.beacon.automatic.minute_means import MinuteMeans
from processing.sampling.minutes import Bins
from processing.series import Floats
from processing.utc import DAY_S, SIDEREAL_DAY_S

_COARSE_S, _BIN_S = 600.0, 900.0
_ENVELOPE_REACH_S = 6 * 3600.0
_CURVATURE_DB_PER_H2 = 1.0  # a daily swing of 12 dB bends about this much
_FEWEST_BINS = 40
_DRAWS, _STRETCHES, _REFITS = 200, 12, 4
_INLIER_DB = 0.06
_PRIOR_DB = np.array([100, 0.3, 2, 2, 1, 1])  # of the mean, a day's drift, and the harmonics


def under_envelope_db(minutes: MinuteMeans) -> Floats:
    """Depth under the level's morphological closing, which follows a swing but not a shower."""
    bins = Bins.of(minutes.time_s, _COARSE_S)
    slot = np.rint((bins.start_s - bins.start_s[0]) / _COARSE_S).astype(np.int64)
    lag_h = np.arange(-_ENVELOPE_REACH_S, _ENVELOPE_REACH_S + 1, _COARSE_S) / 3600
    parabola_db = -_CURVATURE_DB_PER_H2 * lag_h**2 / 2
    level_db = np.full(slot[-1] + 1, -1e6)
    level_db[slot] = bins.mean(minutes.level_db)
    padded = np.pad(level_db, len(lag_h), constant_values=-1e6)
    closing_db = scipy.ndimage.grey_closing(padded, structure=parabola_db)[len(lag_h) + slot]
    depth_db: Floats = bins.spread(closing_db - level_db[slot])
    return depth_db


def under_swing_db(minutes: MinuteMeans) -> Floats:
    """The depth of each minute under the swing of its day; 0 in less than ten hours.

    A satellite's course through a quadratic beam gives just two harmonics. Many such curves are
    drawn, each through a few stretches of the day, and the one that most of the level lies on and
    least lies above is kept (RANSAC: Fischler and Bolles, Communications of the ACM 24(6), 1981).
    """
    days = max(1, round(np.ptp(minutes.time_s) / DAY_S))
    edges_s = np.linspace(minutes.time_s[0], minutes.time_s[-1], days + 1)
    cuts = np.searchsorted(minutes.time_s, edges_s[1:-1])
    parts = np.split(minutes.time_s, cuts), np.split(minutes.level_db, cuts)
    return np.concatenate([_under_db(*day, minutes.quantum_db) for day in zip(*parts, strict=True)])


def _under_db(time_s: Floats, level_db: Floats, quantum_db: float) -> Floats:
    bins = Bins.of(time_s, _BIN_S)
    if (count := len(bins.first)) < _FEWEST_BINS:
        return np.zeros(len(time_s))
    level_db, since_s = level_db - np.median(level_db), time_s - time_s.mean()
    design, means_db = _design(bins.mean(since_s)), bins.mean(level_db)
    inlier_db = max(_INLIER_DB, quantum_db / 3)
    drawn = np.random.default_rng(0).random((_DRAWS, _STRETCHES)) < 0.55
    weights = drawn[:, np.arange(count) * _STRETCHES // count].astype(np.float64)
    prior_precision = np.diag((inlier_db / _PRIOR_DB) ** 2)
    for _ in range(_REFITS):
        normal = np.einsum("db,bi,bj->dij", weights, design, design) + prior_precision
        terms_db = np.linalg.solve(normal, ((weights * means_db) @ design)[:, :, None])[:, :, 0]
        under_db = terms_db @ design.T - means_db
        dry = 0.4 / inlier_db / (1 + (under_db / inlier_db) ** 2 / 4) ** 2.5
        wet = np.where(under_db > 0, 0.3 / (1 + np.abs(under_db)) ** 2, 0)
        weights = dry / (dry + wet)
    best = np.argmax(np.log(dry + wet).sum(axis=1) - ((terms_db / _PRIOR_DB) ** 2).sum(axis=1) / 2)
    return np.asarray(_design(since_s) @ terms_db[best] - level_db)


def _design(time_s: Floats) -> Floats:
    phase = 2 * np.pi * time_s / SIDEREAL_DAY_S
    waves = (wave(harmonic * phase) for harmonic in (1, 2) for wave in (np.cos, np.sin))
    return np.column_stack([np.ones(len(time_s)), time_s / DAY_S, *waves])
