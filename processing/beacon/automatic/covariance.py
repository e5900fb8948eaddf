"""The covariance of the clear-sky level: a sum of fixed shapes, each with a variance of its own.

The kernels are those of Rasmussen and Williams, Gaussian Processes for Machine Learning, 4.2.1.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from processing.series import Floats
from processing.utc import DAY_S, SIDEREAL_DAY_S

TICK_S = 15.0  # lags are rounded to this, and their correlation looked up
_HOUR_S = 3600.0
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
    lasts_s: float
    usual_db: float
    most_db: float  # more than this is weather, however well it would fit

    def correlation(self, lag_s: Floats) -> Floats:
        turn = 2 * np.pi * lag_s / SIDEREAL_DAY_S
        wave: Floats = np.mean([np.cos(h * turn) for h in self.harmonics], axis=0)
        return self.kernel(lag_s / self.lasts_s) * wave


_lasting = partial(_Term, lasts_s=30 * DAY_S)
_TERMS = (
    # The satellite's daily course through the beam, and whatever else repeats for weeks.
    _lasting(harmonics=(1,), usual_db=1.5, most_db=15),
    _lasting(harmonics=(2,), usual_db=0.5, most_db=8),
    _lasting(harmonics=(3, 4), usual_db=0.05, most_db=2),
    _lasting(harmonics=(5, 6, 7, 8), usual_db=0.02, most_db=0.5),
    # That course changes as the orbit drifts and is corrected.
    _Term(harmonics=(1,), lasts_s=4 * DAY_S, usual_db=0.15, most_db=3),
    _Term(harmonics=(2,), lasts_s=4 * DAY_S, usual_db=0.08, most_db=2),
    # The gain follows the temperature, whose daily cycle differs from one day to the next.
    _Term(harmonics=(1,), lasts_s=1.2 * DAY_S, usual_db=0.1, most_db=0.6),
    _Term(harmonics=(2,), lasts_s=1.2 * DAY_S, usual_db=0.04, most_db=0.3),
    # Water vapour comes and goes with air masses, and within a day.
    _Term(kernel=_matern32, lasts_s=2 * DAY_S, usual_db=0.2, most_db=1.5),
    _Term(lasts_s=8 * _HOUR_S, usual_db=0.06, most_db=0.3),
    _Term(lasts_s=3 * _HOUR_S, usual_db=0.04, most_db=0.2),
    # Thin cloud, and the random walk of a receiver's gain.
    _Term(kernel=_exponential, lasts_s=8 * _HOUR_S, usual_db=0.05, most_db=0.35),
    _Term(kernel=_exponential, lasts_s=0.5 * _HOUR_S, usual_db=0.02, most_db=0.15),
)
USUAL_VARIANCES: Floats = np.array([term.usual_db**2 for term in _TERMS])
STEADY_VARIANCES: Floats = np.minimum(
    USUAL_VARIANCES, [(_STEADY_DB / h) ** 2 if (h := t.harmonics[0]) else np.inf for t in _TERMS]
)
MOST_VARIANCES = np.array([term.most_db**2 for term in _TERMS])
REPEATS = np.array([term.harmonics != (0,) and term.lasts_s >= 4 * DAY_S for term in _TERMS])
SWINGS = REPEATS & [term.harmonics in ((1,), (2,)) for term in _TERMS]


def steadied(variances: Floats) -> Floats:
    """Let the level change from day to day no more than is usual, so that a repointing shows."""
    changing = [DAY_S <= term.lasts_s <= 4 * DAY_S for term in _TERMS]
    return np.where(changing, np.minimum(variances, USUAL_VARIANCES), variances)


def is_rough_as_rain(variances: Floats) -> bool:
    """Whether the rough terms have grown to near the most that clear sky is allowed."""
    rough = np.array([term.kernel is _exponential for term in _TERMS])
    return bool(variances[rough].sum() > 0.6 * MOST_VARIANCES[rough].sum())


def correlations(longest: int) -> Floats:
    """A row for each term, and a column for each lag up to the longest, in ticks."""
    return _table(16 * (1 + int(longest * TICK_S / DAY_S) // 16))[:, : longest + 1]


@lru_cache(maxsize=2)
def _table(days: int) -> Floats:
    lag_s = np.arange(0, days * DAY_S + 2 * TICK_S, TICK_S)
    return np.array([term.correlation(lag_s) for term in _TERMS])
