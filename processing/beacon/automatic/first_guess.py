"""The first guess at the fades and the steps, from which the search starts."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import scipy

from processing.beacon.automatic.clear_sky import BIN_S
from processing.beacon.automatic.covariance import prior_variances
from processing.beacon.automatic.fade_edges import SMOOTHING_S
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.spans import spans_where
from processing.beacon.automatic.state import Observed, Regime, State, Steps
from processing.beacon.automatic.sudden_steps import SIDE_S
from processing.events import Event
from processing.sampling.minutes import Bins
from processing.sampling.running import running_mean
from processing.series import Bools, Floats
from processing.utc import DAY_S, SIDEREAL_DAY_S

# No rain sets in, and then holds still, between samples this close. So such a step is certain.
_PROMPT_S = 2.0
# Its sides are dry too, unless it lies beside a plain fade.
_PLAIN_FADE_DB = 2.0
_BESIDE_S = 3 * SIDE_S
_PLAIN_SIGMAS = 4  # of the noise; a dip that is this deep is taken for a fade at first

# The envelope of the level.
_ENVELOPE_BIN_S = 600.0
_ENVELOPE_REACH_S = 6 * 3600.0
_CURVATURE_DB_PER_H2 = 1.0  # a daily swing of 12 dB bends about this much
_UNSEEN_DB = -1e6  # stands for the level in a gap, which the envelope must not touch

# The swing of a lone day.
_FEWEST_BINS = 40  # ten hours
_DRAWS = 200  # of curves
_STRETCHES = 12  # into which the day is cut
_DRAWN_SHARE = 0.55  # of the stretches, through which a curve is first drawn
_REFITS = 4  # of each curve, to the level that lies near it
_INLIER_DB = 0.06  # how far clear sky scatters about the swing
_DRY_WEIGHT = 0.4  # of the density of the level about a curve, if it is dry
_WET_WEIGHT = 0.3  # and if it is wet
_PRIOR_DB = np.array([100, 0.3, 2, 2, 1, 1])  # of the mean, a day's drift, and the harmonics


def first_guess(observed: Observed, regime: Regime) -> State:
    """Return a state in which every sudden change is a step, and every plain dip is a fade."""
    minutes, sudden = observed.minutes, observed.sudden
    is_certain = minutes.sample_s <= _PROMPT_S
    steps = Steps([*observed.known, *sudden], untested=() if is_certain else sudden)
    parts = [minutes[rows] for rows in minutes.parts(steps.times_s)]
    depth_db = np.concatenate([under_envelope_db(part) for part in parts])
    if regime.is_lone_swing:
        under_db = np.concatenate([under_swing_db(part) for part in parts])
        depth_db = np.maximum(depth_db, running_mean(minutes.time_s, under_db, SMOOTHING_S)[0])
    plain_db = max(observed.least_db, _PLAIN_SIGMAS * float(np.median(observed.noise_db)))
    nowhere = np.zeros(len(minutes), np.bool_)
    state = State(
        observed=observed,
        regime=regime,
        steps=steps,
        variances=prior_variances(observed.priors, swings=regime.swings),
        fades=spans_where(minutes.time_s, depth_db > plain_db / 2, depth_db > plain_db),
        depth_db=depth_db,
        is_dry=_dry_sides(minutes, sudden, depth_db) if is_certain else nowhere,
        is_held_out=nowhere,
        is_too_calm=nowhere,
    )
    return state.holding_out()


def _dry_sides(minutes: MinuteMeans, steps: Sequence[Event], depth_db: Floats) -> Bools:
    """Return the minutes on both sides of those steps that lie beside no plain fade."""
    sides = []
    for step in steps:
        is_beside = np.abs(minutes.time_s - step.start_s) < _BESIDE_S
        if not (depth_db[is_beside] > _PLAIN_FADE_DB).any():
            sides.append((step.start_s - SIDE_S, step.end_s + SIDE_S))
    return minutes.covered(sides)


def under_envelope_db(minutes: MinuteMeans) -> Floats:
    """Return each minute's depth under the level's morphological closing.

    That follows a daily swing, but not a shower.
    """
    bins = Bins.of(minutes.time_s, _ENVELOPE_BIN_S)
    slot = np.rint((bins.start_s - bins.start_s[0]) / _ENVELOPE_BIN_S).astype(np.int64)
    lag_h = np.arange(-_ENVELOPE_REACH_S, _ENVELOPE_REACH_S + 1, _ENVELOPE_BIN_S) / 3600
    parabola_db = -_CURVATURE_DB_PER_H2 * lag_h**2 / 2
    level_db = np.full(slot[-1] + 1, _UNSEEN_DB)
    level_db[slot] = bins.mean(minutes.level_db)
    padded = np.pad(level_db, len(lag_h), constant_values=_UNSEEN_DB)
    closing_db = scipy.ndimage.grey_closing(padded, structure=parabola_db)[len(lag_h) + slot]
    depth_db: Floats = bins.spread(closing_db - level_db[slot])
    return depth_db


def under_swing_db(minutes: MinuteMeans) -> Floats:
    """Return each minute's depth under the swing of its day; 0 in less than ten hours.

    A satellite's course through a quadratic beam gives just two harmonics. Many such curves are
    drawn, each through a few stretches of the day, and the one that most of the level lies on and
    least lies above is kept (RANSAC: Fischler and Bolles, Communications of the ACM 24(6), 1981).
    """
    days = max(1, round(np.ptp(minutes.time_s) / DAY_S))
    edges_s = np.linspace(minutes.time_s[0], minutes.time_s[-1], days + 1)
    cuts = np.searchsorted(minutes.time_s, edges_s[1:-1])
    each_day = zip(np.split(minutes.time_s, cuts), np.split(minutes.level_db, cuts), strict=True)
    return np.concatenate([_under_db(*day, minutes.quantum_db) for day in each_day])


def _under_db(time_s: Floats, level_db: Floats, quantum_db: float) -> Floats:
    bins = Bins.of(time_s, BIN_S)
    count = len(bins.first)
    if count < _FEWEST_BINS:
        return np.zeros(len(time_s))
    level_db = level_db - np.median(level_db)
    since_s = time_s - time_s.mean()
    design, means_db = _design(bins.mean(since_s)), bins.mean(level_db)
    inlier_db = max(_INLIER_DB, quantum_db / 3)
    is_drawn = np.random.default_rng(0).random((_DRAWS, _STRETCHES)) < _DRAWN_SHARE
    weights = is_drawn[:, np.arange(count) * _STRETCHES // count].astype(np.float64)
    prior_precision = np.diag((inlier_db / _PRIOR_DB) ** 2)
    for _ in range(_REFITS):
        # Weighted least squares for every curve at once.
        normal = np.einsum("db,bi,bj->dij", weights, design, design) + prior_precision
        terms_db = np.linalg.solve(normal, ((weights * means_db) @ design)[:, :, None])[:, :, 0]
        # Dry, the level scatters about a curve as Student's t with four degrees of freedom does.
        under_db = terms_db @ design.T - means_db
        dry = _DRY_WEIGHT / inlier_db / (1 + (under_db / inlier_db) ** 2 / 4) ** 2.5
        wet = np.where(under_db > 0, _WET_WEIGHT / (1 + np.abs(under_db)) ** 2, 0)
        weights = dry / (dry + wet)
    log_posterior = np.log(dry + wet).sum(axis=1) - ((terms_db / _PRIOR_DB) ** 2).sum(axis=1) / 2
    return np.asarray(_design(since_s) @ terms_db[np.argmax(log_posterior)] - level_db)


def _design(time_s: Floats) -> Floats:
    """Return the columns of a mean, a drift and two harmonics of the sidereal day."""
    phase = 2 * np.pi * time_s / SIDEREAL_DAY_S
    waves = (wave(harmonic * phase) for harmonic in (1, 2) for wave in (np.cos, np.sin))
    return np.column_stack([np.ones(len(time_s)), time_s / DAY_S, *waves])
