"""The clear-sky level as a Gaussian process, whose scales are learnt from the link itself.

Its covariance is in `covariance`. A repointing adds a constant and new daily harmonics, since that
is what moving a beam does to a quadratic pointing loss.
Equation numbers are those of Rasmussen and Williams, Gaussian Processes for Machine Learning.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from processing.beacon.automatic.covariance import (
    MOST_VARIANCES,
    REPEATS,
    SWINGS,
    TICK_S,
    correlations,
)
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.sampling.minutes import Bins
from processing.series import Bools, Floats, Ints
from processing.utc import DAY_S, SIDEREAL_DAY_S

BIN_S = 900.0
"""The length of the means that the process is fitted to, in seconds."""

_COARSE_BINS = 4  # that make one mean, far from where the fit is wanted
_OFFSET_DB = 5.0  # the prior deviation of the level from its median
_STEP_DB = 1.5  # and of a step's constant
_STEP_SHARES = (0.8, 0.3)  # and of its two harmonics, as shares of the link's own
_FLOOR_DB = 0.003  # no mean is known better than this
_LEAST_VARIANCE = 1e-8  # of a term, in dB², from which it can still grow again
_PRIOR_WEIGHT = 0.5  # the prior variance of a term counts as this many observations of it


@dataclass(frozen=True, eq=False)
class Means:
    """The clear sky in quarter-hour means, each with its own noise."""

    time_s: Floats
    level_db: Floats
    variance: Floats
    bin_s: float

    def __getitem__(self, rows: Bools) -> Means:
        return Means(self.time_s[rows], self.level_db[rows], self.variance[rows], self.bin_s)

    @classmethod
    def of(
        cls,
        minutes: MinuteMeans,
        noise_db: Floats,
        steps_s: Sequence[float],
        bin_s: float = BIN_S,
        fine_s: tuple[float, float] = (-np.inf, np.inf),
    ) -> Means:
        """A step splits its bin in two. Outside `fine_s` the bins are four times as long."""
        fine, coarse = (
            Bins.of(minutes.time_s, length_s) for length_s in (bin_s, _COARSE_BINS * bin_s)
        )
        is_fine = (fine.start_s >= fine_s[0]) & (fine.start_s <= fine_s[1])
        first = np.union1d(coarse.first, fine.first[is_fine])
        first = np.union1d(first, np.searchsorted(minutes.time_s, steps_s))
        first = first[first < len(minutes)]
        bins = Bins(minutes.time_s[first], first, np.diff(first, append=len(minutes)))
        variance = bins.mean(noise_db**2) / bins.count + _FLOOR_DB**2
        return cls(bins.mean(minutes.time_s), bins.mean(minutes.level_db), variance, bin_s)


def step_basis(time_s: Floats, variances: Floats) -> Floats:
    """What a repointing may add from then on: a column a basis function, scaled to its prior."""
    phase = 2 * np.pi * (time_s % SIDEREAL_DAY_S) / SIDEREAL_DAY_S
    first_db, second_db = np.sqrt(variances[:2]) * _STEP_SHARES
    waves = first_db * np.exp(1j * phase), second_db * np.exp(2j * phase)
    parts = [part for wave in waves for part in (wave.real, wave.imag)]
    return np.column_stack([np.full(len(time_s), _STEP_DB), *parts])


class ClearSky:
    """The posterior of the process, given some clear sky."""

    def __init__(self, means: Means, variances: Floats, steps_s: Sequence[float]) -> None:
        self.means, self.variances, self.steps_s = means, variances, steps_s
        self._prior_mean_db = float(np.median(means.level_db))
        self._ticks = self._ticks_of(means.time_s)
        self._lags, self._kernel_by_lag = self._lags_of(means.time_s), np.empty(0)
        self._steps = self._step_columns(means.time_s)
        covariance = self._covariance_at(self._lags, self._steps)
        covariance[np.diag_indices_from(covariance)] += means.variance
        self._cholesky = scipy.linalg.cholesky(
            covariance.T, lower=True, overwrite_a=True, check_finite=False
        )
        self.alpha: Floats = scipy.linalg.cho_solve(
            (self._cholesky, True), means.level_db - self._prior_mean_db, check_finite=False
        )

    @cached_property
    def precision(self) -> Floats:
        """The inverse of the means' covariance: its upper triangle, and zeros below."""
        lower: Floats = scipy.linalg.lapack.dpotri(self._cholesky, lower=True)[0]
        return lower.T

    def level_db(self, time_s: Floats) -> Floats:
        """The posterior mean: equation 2.25."""
        covariance = self._covariance_at(self._lags_of(time_s), self._step_columns(time_s))
        return self._prior_mean_db + covariance @ self.alpha

    def pattern_db(self, time_s: Floats, *, fine: bool = True, with_steps: bool = True) -> Floats:
        """The part of the level that repeats daily: only the first two harmonics unless `fine`."""
        lags = self._lags_of(time_s)
        table = np.where(REPEATS if fine else SWINGS, self.variances, 0) @ correlations(lags.max())
        pattern_db: Floats = table.take(lags) @ self.alpha
        if with_steps:
            pattern_db += self._step_columns(time_s) @ (self._steps.T @ self.alpha)
        return pattern_db

    def last_step_db(self, time_s: Floats) -> Floats:
        """What the last of `steps_s` adds to the level, or would add if it had come sooner."""
        basis = step_basis(time_s, self.variances)
        step_db: Floats = basis @ (self._steps[:, -basis.shape[1] :].T @ self.alpha)
        return step_db

    def uncertainty_db(self, time_s: Floats) -> Floats:
        """One standard deviation: equation 2.26, widened where few days have taught the scales."""
        steps = self._step_columns(time_s)
        covariance = self._covariance_at(self._lags_of(time_s), steps)
        prior = self._kernel_by_lag[0] + (steps**2).sum(axis=1)
        v = scipy.linalg.solve_triangular(
            self._cholesky, covariance.T, lower=True, check_finite=False
        )
        sigma_db: Floats = np.sqrt(np.maximum(prior - (v**2).sum(axis=0), _FLOOR_DB**2))
        return sigma_db * (1 + 1 / max(1, len(self.alpha) * self.means.bin_s / DAY_S))

    def better_variances(self, prior: Floats) -> Floats:
        """One step up the marginal likelihood: the fixed point of its gradient, equation 5.9."""
        lags, precision = self._lags.ravel(), self.precision
        data_fit = np.bincount(lags, np.outer(self.alpha, self.alpha).ravel())
        trace_term = 2 * np.bincount(lags, precision.ravel())
        trace_term[0] -= np.trace(precision)
        kernels = correlations(len(data_fit) - 1)
        old = self.variances
        squares = old**2 * (kernels @ data_fit) + _PRIOR_WEIGHT * prior
        new = squares / (old * (kernels @ trace_term) + _PRIOR_WEIGHT)
        return np.clip(new, _LEAST_VARIANCE, MOST_VARIANCES)

    def changes(self) -> tuple[Floats, Floats]:
        """For a step before each mean: its log Bayes factor, and its sizes on `step_basis`.

        By generalised least squares: with Q the precision, a shape h has the size h'Qy / h'Qh.
        """
        basis, upper = step_basis(self.means.time_s, self.variances), self.precision

        def tail_sums(terms: Floats) -> Floats:
            return np.cumsum(terms[::-1], axis=0)[::-1]

        later = upper @ basis - np.diag(upper)[:, None] * basis / 2
        half = tail_sums(basis[:, :, None] * later[:, None, :])
        information = half + half.transpose(0, 2, 1) + np.eye(basis.shape[1])
        score = tail_sums(basis * self.alpha[:, None])
        sizes = np.linalg.solve(information, score[:, :, None])[:, :, 0].astype(np.float64)
        return ((score * sizes).sum(axis=1) - np.linalg.slogdet(information)[1]) / 2, sizes

    def regression(self, values: Floats, mean: float, deviation: float) -> tuple[float, float]:
        """The gain of a further term with this normal prior, and the log Bayes factor for it."""
        information = values @ scipy.linalg.cho_solve(
            (self._cholesky, True), values, check_finite=False
        )
        score, precision = values @ self.alpha + mean / deviation**2, information + deviation**-2
        log_factor = (
            score**2 / precision - (mean / deviation) ** 2 - np.log(precision * deviation**2)
        )
        return float(score / precision), float(log_factor / 2)

    def _ticks_of(self, time_s: Floats) -> Ints:
        return np.array(np.rint((time_s - self.means.time_s[0]) / TICK_S), np.int64)

    def _lags_of(self, time_s: Floats) -> Ints:
        lags: Ints = self._ticks_of(time_s)[:, None] - self._ticks
        np.abs(lags, out=lags)
        return lags

    def _step_columns(self, time_s: Floats) -> Floats:
        basis = step_basis(time_s, self.variances)
        columns = [np.where(time_s[:, None] >= step_s, basis, 0) for step_s in self.steps_s]
        return np.hstack([basis[:, :0], *columns])

    def _covariance_at(self, lags: Ints, steps: Floats) -> Floats:
        """Of some times with the means, from their lags and their columns of steps."""
        if (longest := int(lags[:, [0, -1]].max(initial=0))) >= len(self._kernel_by_lag):
            self._kernel_by_lag = _OFFSET_DB**2 + self.variances @ correlations(longest)
        covariance: Floats = self._kernel_by_lag.take(lags)
        if steps.size:
            covariance += steps @ self._steps.T
        return covariance


def knots_s(start_s: float, end_s: float, steps_s: Sequence[float], every_s: float) -> Floats:
    """Times between which the level can be drawn straight: regular, and either side of a step."""
    regular = every_s * np.arange(start_s // every_s, end_s // every_s + 2)
    near = [s for step_s in steps_s if start_s <= step_s <= end_s for s in (step_s - 1e-3, step_s)]
    return np.union1d(regular, near)
