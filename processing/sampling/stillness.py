"""Find whether a fade lies still at its bottom for longer than its own rain could.

The logarithm of rain attenuation wanders like a random walk (ITU-R P.1853). So the roughness of a
fade tells how soon it must leave any narrow band of levels. The chance that a walk of variance r
in each second keeps a variance as small as v for T seconds is about exp(−rT/8v) (Anderson and
Darling, 1952). This finds a floor that is too noisy to look flat, or that many brief fades reach.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.sampling.floor import noise_db
from processing.sampling.gaps import runs
from processing.sampling.minutes import Bins
from processing.series import Bools, Floats, Series

ROUGH_FROM_DB = 7.0
"""Shallower fades are not judged, since light rain is often steady."""

_WINDOWS_S = (10.0, 30.0, 90.0, 270.0)  # the noisier the floor, the longer the means
_BANDS_DB = (0.5, 1.0, 2.0, 3.0, 4.5)  # above the lowest mean
_LEAST_MEANS = 4
_BY_CHANCE = 2.0  # the evidence that rain alone gives in the stillest of many stretches
_SCINTILLATION_LAW = 5 / 12  # it grows as this power of the attenuation (Matricciani et al., 1996)
_LEAST_SCATTER_DB = 0.03
_LEVEL_ERROR_DB = 0.2  # of the mean that gives the floor's level


@dataclass(frozen=True)
class Stillness:
    """The stretches in which one fade lies still at its bottom.

    Attributes:
        evidence: Minus the natural logarithm of the chance that rain alone was so still.
        level_db: The lowest level in them, without their noise.
        noise_db: Their scatter from reading to reading.
        is_clipped: Whether most of their readings repeat the one before.
    """

    evidence: float
    level_db: float
    noise_db: float
    is_clipped: bool


def find_stillness(
    fade: Series, clear_db: float, step_s: float, clear_noise_db: float, quantum_db: float
) -> Stillness | None:
    """Return the stillness of one fade, or None if it has no more than rain gives.

    Args:
        fade: Its readings in dB, all finite.
        clear_db: The level without the fade.
        step_s: The time from one reading to the next.
        clear_noise_db: The scatter in clear sky of means of 10 s, or of slower readings.
        quantum_db: The step in which the level is given.
    """
    if clear_db - fade.values.min() < ROUGH_FROM_DB or len(fade) < 2 * _LEAST_MEANS:
        return None
    bends = _Bends.of(fade, clear_db, step_s, clear_noise_db, quantum_db)
    best: tuple[float, slice] | None = None
    for window_s in sorted({max(step_s, each) for each in _WINDOWS_S}):
        bins = Bins.of(fade.time_s, window_s)
        depths_db = clear_db - bins.mean(fade.values)
        deepest_db = float(depths_db.max())
        for top_db in (deepest_db - band for band in _BANDS_DB if band <= deepest_db / 3):
            stretches = [r for r in runs(depths_db >= top_db) if r.stop - r.start >= _LEAST_MEANS]
            if not stretches:
                continue
            variance_db2 = bends.walk_db2_per_s(top_db) * window_s
            each = [_evidence(depths_db[own], variance_db2, quantum_db) for own in stretches]
            if sum(each) > (best[0] if best else 0):
                stillest = stretches[int(np.argmax(each))]
                first = int(bins.first[stillest.start])
                best = sum(each), slice(first, first + int(bins.count[stillest].sum()))
    if not best:
        return None
    evidence, readings_db = best[0], fade.values[best[1]]
    scatter_db = noise_db(readings_db)
    if np.mean(np.diff(readings_db) == 0) > 0.5:
        return Stillness(evidence, float(np.median(readings_db)), scatter_db, is_clipped=True)
    count = int(np.clip((scatter_db / _LEVEL_ERROR_DB) ** 2, 1, len(readings_db) / 3))
    means_db = np.convolve(fade.values, np.ones(count) / count, "valid")
    return Stillness(evidence, float(means_db.min()), scatter_db, is_clipped=False)


def _evidence(depths_db: Floats, variance_db2: float, quantum_db: float) -> float:
    """Return the evidence of a stretch of means, to each of which rain adds `variance_db2`."""
    kept_db2 = depths_db.var(ddof=1) + quantum_db**2 / 12 + _LEAST_SCATTER_DB**2
    evidence = variance_db2 * len(depths_db) / (8 * kept_db2)
    # A few means can lie close together by chance, however rough the rain is.
    freedom = len(depths_db) - 1
    return max(float(freedom / 2 * np.log1p(2 * evidence / freedom)) - _BY_CHANCE, 0.0)


@dataclass(frozen=True, eq=False)
class _Bends:
    """The second differences of a fade's shortest means, which leave out its steady slope."""

    bends_db: Floats
    depths_db: Floats
    step_s: float
    clear_noise_db: float
    rounding_db2: float

    @classmethod
    def of(
        cls, fade: Series, clear_db: float, step_s: float, clear_noise_db: float, quantum_db: float
    ) -> _Bends:
        window_s = max(step_s, _WINDOWS_S[0])
        bins = Bins.of(fade.time_s, window_s)
        depths_db = clear_db - bins.mean(fade.values)
        is_whole = bins.start_s[2:] - bins.start_s[:-2] < 2.5 * window_s
        means_db = (depths_db[:-2] + depths_db[1:-1] + depths_db[2:]) / 3
        # A slow level rounds in long steps, so its rounding does not average out.
        rounding_db2 = quantum_db**2 / 4
        bends_db = np.diff(depths_db, 2)
        return cls(bends_db[is_whole], means_db[is_whole], window_s, clear_noise_db, rounding_db2)

    def walk_db2_per_s(self, top_db: float) -> float:
        """Return the variance that rain of this depth adds in each second.

        It is measured on the fade's flanks and at its bottom, and the greater is taken.
        """
        on_flank = (self.depths_db > top_db / 4) & (self.depths_db < top_db - 1)
        return max(map(self._relative_walk, (on_flank, self.depths_db >= top_db))) * top_db**2

    def _relative_walk(self, chosen: Bools) -> float:
        """Return the variance a second of the depth's logarithm, less noise and scintillation."""
        depths_db = self.depths_db[chosen]
        if len(depths_db) < _LEAST_MEANS:
            return 0.0
        bend = np.quantile(np.abs(self.bends_db[chosen]) / depths_db, 0.68)
        white_db2 = (self.clear_noise_db * depths_db**_SCINTILLATION_LAW) ** 2 + self.rounding_db2
        white = np.median(white_db2 / depths_db**2) * (1 + 3 / np.sqrt(len(depths_db)))
        # A second difference has twice the variance of a walk's step, and six times that of noise.
        return max(float(bend**2 - 6 * white), 0.0) / (2 * self.step_s)
