"""Randomness that is a function of the seed and the time alone.

Any stretch of the simulated world can be computed without what came before it, so the history
written to disk and the live receiver tell one story.
"""

from __future__ import annotations

import zlib
from functools import cache, lru_cache

import numpy as np

from processing.series import Floats

NOISE_RATE_HZ = 10
_BLOCK_SAMPLES = 3600 * NOISE_RATE_HZ


def generator(seed: int, subject: str, index: int = 0) -> np.random.Generator:
    return np.random.default_rng([seed, zlib.crc32(subject.encode()), index + 2**32])


@lru_cache(maxsize=1024)
def _knot(seed: int, subject: str, index: int) -> float:
    return float(np.clip(generator(seed, subject, index).normal(), -2, 2))


def wander(seed: int, subject: str, time_s: Floats, step_s: float) -> Floats:
    """A smooth curve of about unit spread that forgets itself within two `step_s`."""
    whole, part = np.divmod(time_s / step_s, 1)
    first = int(whole.min()) - 1
    knots = np.array([_knot(seed, subject, i) for i in range(first, int(whole.max()) + 3)])
    a, b, c, d = knots[:-3], knots[1:-2], knots[2:-1], knots[3:]
    # Catmull-Rom: through every knot, with no corner.
    powers = (3 * (b - c) + d - a) / 2, a - 2.5 * b + 2 * c - d / 2, (c - a) / 2, b
    index = whole.astype(np.int64) - first - 1
    curve: Floats = powers[0][index]
    for coefficient in powers[1:]:
        curve = curve * part + coefficient[index]
    return curve


@lru_cache(maxsize=12)
def _noise_block(seed: int, subject: str, block: int, corner_hz: float | None) -> Floats:
    white = generator(seed, subject, block).normal(size=_BLOCK_SAMPLES)
    if corner_hz is None:
        return white
    return np.fft.irfft(np.fft.rfft(white) * _gain(corner_hz))


@cache
def _gain(corner_hz: float) -> Floats:
    """The filter that gives white noise this corner, and keeps its variance."""
    frequency_hz = np.fft.rfftfreq(_BLOCK_SAMPLES, 1 / NOISE_RATE_HZ)
    gain = (1 + (frequency_hz / corner_hz) ** (8 / 3)) ** -0.5
    return np.asarray(gain / np.sqrt(np.mean(gain**2)))


def noise(seed: int, subject: str, time_s: Floats, corner_hz: float | None = None) -> Floats:
    """Gaussian noise of unit variance: white, or falling as f^(-8/3) above `corner_hz`."""
    block, within = np.divmod(np.rint(time_s * NOISE_RATE_HZ).astype(np.int64), _BLOCK_SAMPLES)
    starts = np.flatnonzero(np.diff(block, prepend=-1))
    pieces = zip(block[starts].tolist(), np.split(within, starts[1:]), strict=True)
    return np.concatenate([_noise_block(seed, subject, b, corner_hz)[rows] for b, rows in pieces])
