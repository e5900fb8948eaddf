"""Where the antenna points, found from the daily swing of the level.

With the track known, `level + 12 |s|² = constant + 24 s·a`, where s is the satellite and a the aim,
in beamwidths. That is linear in a. The rest of the level is correlated over hours and days, and its
thermal part is hardly to be told from the swing, so the fit is generalised least squares.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy

from processing.errors import InputError
from processing.geometry.beam import DB_PER_SQUARED_WIDTH, Aim, Beam
from processing.geometry.look_angles import Track
from processing.sampling.minutes import Bins
from processing.series import Floats
from processing.utc import DAY_S, duration

_MEANS_S = 1800.0
_LEAST_SPAN_S, _LEAST_MEANS = 0.9 * DAY_S, 24
_THERMAL_DB = 0.15  # in each of the sine and the cosine: an amplitude of about 0.2 dB
_USUAL_DB = np.array([0.05, 0.1, 0.02])  # of the terms that are learnt
_LOOSEST = 0.12  # of a beamwidth: an axis known less well than this is not known
_POOR_FIT_DB = 0.4
_CHANGED_DB = 0.2  # RMS; from day to day the thermal swing changes by less than half this
_CHANGE_KNOWN_S = 3 * 3600.0


@dataclass(frozen=True, eq=False)
class AimFit:
    """An antenna's aim, fitted to the daily swing of the level by generalised least squares.

    Attributes:
        estimate: Along an axis that is not determined, this is no better than a guess.
        azimuth_uncertainty_deg: One standard deviation.
        elevation_uncertainty_deg: One standard deviation.
        determined: For azimuth and elevation, whether the uncertainty is within 0.12 of a beamwidth
            and the fit leaves the satellite in the beam.
        axis_level_db: The clear-sky level with the satellite on the beam's axis.
        residual_db: The RMS of the half-hour means about the fit.
        start_s: The first time fitted, in Unix seconds.
        end_s: The last.
        warnings: Of an axis left open, or a poor fit.
    """

    estimate: Aim
    azimuth_uncertainty_deg: float
    elevation_uncertainty_deg: float
    determined: tuple[bool, bool]
    axis_level_db: float
    residual_db: float
    start_s: float
    end_s: float
    warnings: tuple[str, ...]

    @property
    def azimuth_deg(self) -> float | None:
        """The aim's azimuth in degrees; None if it is not determined."""
        return self.estimate.azimuth_deg if self.determined[0] else None

    @property
    def elevation_deg(self) -> float | None:
        """The aim's elevation in degrees; None if it is not determined."""
        return self.estimate.elevation_deg if self.determined[1] else None


def fit_aim(track: Track, level_db: Floats, beam: Beam) -> AimFit:
    """From clear-sky levels at the track's times, all under one aim."""
    bins = Bins.of(track.time_s, _MEANS_S)
    if len(bins.first) < _LEAST_MEANS or np.ptp(track.time_s) < _LEAST_SPAN_S:
        held = duration(len(bins.first) * _MEANS_S)
        raise InputError(f"the fit needs a day of clear sky under one aim, and there is {held}")
    design, corrected_db = _linear(track, level_db, beam, bins)
    centre, mean_db = Aim.amid(track), corrected_db.mean()
    terms, covariance = _solve(bins.mean(track.time_s), design, corrected_db - mean_db)
    sigmas = np.sqrt(np.diag(covariance)[:2])
    residual_db = float(np.std(corrected_db - design @ terms))
    if residual_db > _POOR_FIT_DB:  # what the model misses may as well be in the swing
        sigmas = np.hypot(sigmas, residual_db / np.maximum(design[:, :2].std(axis=0), 1e-9))
    is_in_beam = np.hypot(*terms[:2]) <= 1
    determined = [bool(s <= _LOOSEST and is_in_beam) for s in sigmas]
    warnings = [
        f"this track cannot determine the {axis}: the satellite moves too little in it, or in step "
        "with the other axis"
        for axis, sigma in zip(("azimuth", "elevation"), sigmas, strict=True)
        if sigma > _LOOSEST
    ]
    if not is_in_beam:
        warnings.append("the fit puts the satellite out of the beam, where the model does not hold")
    if residual_db > _POOR_FIT_DB:
        warnings.append(
            f"the level is {residual_db:.2f} dB RMS from the fit: check the ephemeris and "
            "the beamwidths"
        )
    azimuth_deg, elevation_deg = (sigmas * beam.degrees(centre)).tolist()
    return AimFit(
        beam.moved(centre, terms[:2]),
        azimuth_deg,
        elevation_deg,
        (determined[0], determined[1]),
        float(mean_db + terms[2] + DB_PER_SQUARED_WIDTH * terms[:2] @ terms[:2]),
        residual_db,
        float(track.time_s[0]),
        float(track.time_s[-1]),
        tuple(warnings),
    )


def last_change_s(track: Track, level_db: Floats, beam: Beam) -> float | None:
    """When the swing last changed its shape, with a day to tell by on either side.

    A repointing shows only so if it left the level of that moment as it was.
    """
    bins = Bins.of(track.time_s, _MEANS_S)
    if len(bins.first) < 2 * _LEAST_MEANS:
        return None
    (design, corrected_db), time_s = _linear(track, level_db, beam, bins), bins.mean(track.time_s)
    knots_s = np.linspace(time_s[0], time_s[-1], 2 + int(np.ptp(time_s) / (2 * DAY_S)))
    drift_basis = [np.interp(time_s, knots_s, row) for row in np.eye(len(knots_s))]
    fits = []
    for split in range(_LEAST_MEANS, len(time_s) - _LEAST_MEANS + 1):
        if min(time_s[split] - time_s[0], time_s[-1] - time_s[split]) >= _LEAST_SPAN_S:
            later = np.where(time_s[:, None] >= time_s[split], design, 0)
            columns = np.column_stack([later, design[:, :2], *drift_basis])
            terms = np.linalg.lstsq(columns, corrected_db, rcond=1e-6)[0]
            misfit_db, change_db = corrected_db - columns @ terms, design[:, :2] @ terms[:2]
            fits.append((misfit_db.std(), change_db.std(), float(time_s[split])))
    misfit, change, at_s = min(fits, default=(0, 0, 0.0))
    if change <= max(_CHANGED_DB, 2 * misfit):
        return None
    since = track.time_s > at_s + _CHANGE_KNOWN_S
    return last_change_s(track[since], level_db[since], beam) or at_s + _CHANGE_KNOWN_S


def _linear(track: Track, level_db: Floats, beam: Beam, bins: Bins) -> tuple[Floats, Floats]:
    """The columns of the two angles and the constant, and the left-hand side."""
    offsets = beam.offsets(track, Aim.amid(track))
    if np.hypot(*offsets).max() > 1.5:
        raise InputError("the satellite moves out of the beam, so a fixed antenna cannot hold it")
    corrected_db = bins.mean(level_db + DB_PER_SQUARED_WIDTH * (offsets**2).sum(axis=0))
    slopes = [2 * DB_PER_SQUARED_WIDTH * bins.mean(row) for row in offsets]
    return np.column_stack([*slopes, np.ones(len(corrected_db))]), corrected_db


def _solve(time_s: Floats, design: Floats, level_db: Floats) -> tuple[Floats, Floats]:
    """The terms and their covariance. Beforehand the aim is taken to be within a beamwidth."""
    days = np.abs(time_s[:, None] - time_s) / DAY_S
    daily = np.cos(2 * np.pi * days)
    fixed = _THERMAL_DB**2 * (daily + np.cos(4 * np.pi * days) / 9) + 0.004**2 * np.eye(len(time_s))
    kernels = np.array(
        [daily * np.exp(-days / 1.5), (1 + 2 * days) * np.exp(-2 * days), np.exp(-6 * days)]
    )
    prior, augmented = np.diag([1.0, 1.0, 1e-4]), np.column_stack([design, level_db])

    def fitted(log_db: Floats) -> tuple[float, Floats, Floats]:
        cholesky = np.linalg.cholesky(fixed + np.tensordot(np.exp(2 * log_db), kernels, 1))
        white = scipy.linalg.solve_triangular(cholesky, augmented, lower=True)
        precision = white[:, :-1].T @ white[:, :-1] + prior
        score = white[:, :-1].T @ white[:, -1]
        terms = np.linalg.solve(precision, score).astype(np.float64)
        cost = white[:, -1] @ white[:, -1] - score @ terms + np.linalg.slogdet(precision)[1]
        cost += 2 * np.log(np.diag(cholesky)).sum() + np.sum((log_db - np.log(_USUAL_DB)) ** 2)
        return float(cost), terms, np.linalg.inv(precision).astype(np.float64)

    def cost(log_db: Floats) -> float:
        return fitted(log_db)[0]

    bounds = [(-7.0, 1.5)] * len(_USUAL_DB)
    return fitted(scipy.optimize.minimize(cost, np.log(_USUAL_DB), bounds=bounds, tol=1e-3).x)[1:]
