"""The fade slope as ITU-R P.1623-1 defines it: across an interval, after a low-pass filter."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.sampling.smoothing import smooth
from processing.series import Floats
from processing.statistics.definitions import Definitions

SLOPES_DB_PER_S = np.geomspace(0.001, 1, 31)
EDGES_DB_PER_S = np.r_[-SLOPES_DB_PER_S[::-1], SLOPES_DB_PER_S]
_MEAN_CUTOFF = 0.443  # a moving average is 3 dB down at this over its length
_TOP_DB = 100
_LEAST_S = 120.0  # at one attenuation, for a deviation
FITTED_DB = 20  # as far as the model holds


@dataclass(frozen=True, eq=False)
class Slopes:
    """The slope is positive while a fade deepens.

    Attributes:
        seconds: For each of the definitions' levels: the time below all of `EDGES_DB_PER_S`,
            between each two, and above them all.
        moments: For each whole decibel: the time, and the integrals over it of the attenuation,
            the slope and its square.
    """

    seconds: Floats
    moments: Floats

    @classmethod
    def of(
        cls, time_s: Floats, excess_db: Floats, shares: Floats, definitions: Definitions
    ) -> Slopes:
        """Of samples in fades. One counts if most of the time that its slope rests on is there."""
        levels_db, interval_s = definitions.levels_db, definitions.slope_interval_s
        seconds = np.zeros((len(levels_db), len(EDGES_DB_PER_S) + 1))
        if len(time_s) < 3:
            return cls(seconds, np.zeros((_TOP_DB + 1, 4)))
        window_s = _MEAN_CUTOFF / definitions.slope_cutoff_hz
        filtered_db, reach_s = smooth(time_s, excess_db, window_s, 0), (window_s + interval_s) / 2
        before_db, after_db = (
            np.interp(time_s + side * interval_s / 2, time_s, filtered_db) for side in (-1, 1)
        )
        first, after = (np.searchsorted(time_s, time_s + side * reach_s) for side in (-1, 1))
        whole = ((after - first) * shares > 0.85 * 2 * reach_s) & (shares <= interval_s / 2 + 1e-3)
        at_db, shares = filtered_db[whole], shares[whole]
        slope = (after_db - before_db)[whole] / interval_s
        classes = np.searchsorted(EDGES_DB_PER_S, slope)
        for row, middle_db in enumerate(levels_db):
            own = np.abs(at_db - middle_db) < half_width_db(middle_db)
            seconds[row] = np.bincount(classes[own], shares[own], seconds.shape[1])
        nearest = np.rint(at_db).clip(0, _TOP_DB).astype(np.int64)
        terms = 1, at_db, slope, slope**2
        moments = [np.bincount(nearest, shares * term, _TOP_DB + 1) for term in terms]
        return cls(seconds, np.column_stack(moments))

    def __add__(self, other: Slopes) -> Slopes:
        return Slopes(self.seconds + other.seconds, self.moments + other.moments)

    def steeper_s(self) -> Floats:
        """For each level: its time, then that steeper than each of `SLOPES_DB_PER_S` either way."""
        middle = len(SLOPES_DB_PER_S)
        folded = self.seconds[:, middle:].copy()
        folded[:, 1:] += self.seconds[:, middle - 1 :: -1]
        return np.cumsum(folded[:, ::-1], axis=1)[:, ::-1]

    def densities(self) -> Floats:
        """For each level, in s/dB, between each two of `EDGES_DB_PER_S`.

        The classes about 0 are too narrow to hold enough time, so those are joined that together
        hold a quarter of it.
        """
        all_s = np.maximum(self.seconds.sum(axis=1, keepdims=True), 1e-9)
        shares, widths = self.seconds[:, 1:-1] / all_s, np.diff(EDGES_DB_PER_S)
        densities, middle = shares / widths, len(widths) // 2
        for row, steeper_s in enumerate(self.steeper_s()):
            reach = max(0, int(np.sum(steeper_s[1:] >= 0.75 * steeper_s[0])) - 1)
            own = slice(middle - reach, middle + reach + 1)
            densities[row, own] = shares[row, own].sum() / widths[own].sum()
        return np.asarray(densities)

    def deviations(self) -> Floats:
        """Rows of the mean attenuation, the time and the slope's deviation, from 1 dB on."""
        rows = self.moments[1:][self.moments[1:, 0] >= _LEAST_S]
        at_db, mean, square = rows[:, 1:].T / rows[:, 0]
        return np.column_stack([at_db, rows[:, 0], np.sqrt(np.maximum(square - mean**2, 0))])

    def gradient_per_s(self) -> float | None:
        """Of the least-squares line of `deviations` through the origin; None without two."""
        at_db, _, deviation = self.deviations().T
        if (fitted := at_db < FITTED_DB + 0.5).sum() < 2:
            return None
        return float(at_db[fitted] @ deviation[fitted] / (at_db[fitted] @ at_db[fitted]))


def half_width_db(level_db: float) -> float:
    """Of the class of attenuation about a level."""
    return max(0.5, level_db / 10)
