"""The covariance of the clear-sky level: a sum of fixed kernels, each with a variance of its own.

The kernels are those of Rasmussen and Williams, Gaussian Processes for Machine Learning, 4.2.1.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from processing.beacon.automatic.priors import Priors
from processing.series import Floats
from processing.utc import DAY_S, SIDEREAL_DAY_S

TICK_S = 15.0  # lags are rounded to this, and their correlation looked up
_HOUR_S = 3600.0
_ROUGH_SHARE = 0.6  # of the most that the exponential terms may have: as rough as rain
_TABLE_DAYS = 16  # the table of correlations grows by so many
_STEADY_DB = 0.1  # the first daily harmonic of a link that does not swing


def _squared_exponential(lag: Floats) -> Floats:
    return np.exp(-(lag**2) / 2)


def _matern32(lag: Floats) -> Floats:
    return np.asarray((1 + 3**0.5 * lag) * np.exp(-(3**0.5) * lag))


def _exponential(lag: Floats) -> Floats:
    return np.exp(-lag)


@dataclass(frozen=True, kw_only=True)
class _Term:
    harmonics: tuple[int, ...] = (0,)  # of the sidereal day
    kernel: Callable[[Floats], Floats] = _squared_exponential
    length_s: float  # the kernel's length scale
    max_db: float  # more than this is weather, however well it would fit

    def correlation(self, lag_s: Floats) -> Floats:
        phase = 2 * np.pi * lag_s / SIDEREAL_DAY_S
        periodic: Floats = np.mean([np.cos(h * phase) for h in self.harmonics], axis=0)
        return self.kernel(lag_s / self.length_s) * periodic


_persistent = partial(_Term, length_s=30 * DAY_S)
TERMS = (
    # The satellite's daily course through the beam, and whatever else repeats for weeks.
    _persistent(harmonics=(1,), max_db=15),
    _persistent(harmonics=(2,), max_db=8),
    _persistent(harmonics=(3, 4), max_db=2),
    _persistent(harmonics=(5, 6, 7, 8), max_db=0.5),
    # That course changes as the orbit drifts and is corrected.
    _Term(harmonics=(1,), length_s=4 * DAY_S, max_db=3),
    _Term(harmonics=(2,), length_s=4 * DAY_S, max_db=2),
    # The gain follows the temperature, whose daily cycle differs from one day to the next.
    _Term(harmonics=(1,), length_s=1.2 * DAY_S, max_db=0.6),
    _Term(harmonics=(2,), length_s=1.2 * DAY_S, max_db=0.3),
    # Water vapour comes and goes with air masses, and within a day.
    _Term(kernel=_matern32, length_s=2 * DAY_S, max_db=1.5),
    _Term(length_s=8 * _HOUR_S, max_db=0.3),
    _Term(length_s=3 * _HOUR_S, max_db=0.2),
    # Thin cloud, and the random walk of a receiver's gain.
    _Term(kernel=_exponential, length_s=8 * _HOUR_S, max_db=0.35),
    _Term(kernel=_exponential, length_s=0.5 * _HOUR_S, max_db=0.15),
)
MOST_VARIANCES = np.array([term.max_db**2 for term in TERMS])
REPEATS = np.array([term.harmonics != (0,) and term.length_s >= 4 * DAY_S for term in TERMS])
SWINGS = REPEATS & [term.harmonics in ((1,), (2,)) for term in TERMS]


def prior_variances(priors: Priors, *, swings: bool) -> Floats:
    """Return each term's variance in dB², before it is learnt from the record."""
    sigmas_db = np.array(priors.clear_sky_db, np.float64)
    for row, term in enumerate(TERMS):
        if term.harmonics[0] and not swings:
            sigmas_db[row] = min(sigmas_db[row], _STEADY_DB / term.harmonics[0])
    return sigmas_db**2


def is_rough_as_rain(variances: Floats) -> bool:
    """Whether the exponential terms have grown to near the most that clear sky is allowed."""
    exponential = np.array([term.kernel is _exponential for term in TERMS])
    return bool(variances[exponential].sum() > _ROUGH_SHARE * MOST_VARIANCES[exponential].sum())


def correlations(longest: int) -> Floats:
    """A row for each term, and a column for each lag up to the longest, in ticks."""
    days = _TABLE_DAYS * (1 + int(longest * TICK_S / DAY_S) // _TABLE_DAYS)
    return _table(days)[:, : longest + 1]


@lru_cache(maxsize=2)
def _table(days: int) -> Floats:
    lag_s = np.arange(0, days * DAY_S + 2 * TICK_S, TICK_S)
    return np.array([term.correlation(lag_s) for term in TERMS])
