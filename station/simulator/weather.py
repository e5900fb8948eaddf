"""Simulated fades: showers, drizzle and wet snow, or the rain of ITU-R P.1853."""

from __future__ import annotations

import itertools
import math
from dataclasses import dataclass
from functools import lru_cache
from statistics import NormalDist

import numpy as np

from processing.events import Event, EventKind
from processing.series import Floats
from processing.utc import DAY_S
from station.simulator.chance import generator

_FADES_PER_DAY = 0.7
_SNOW_SHARE = 0.04
_DURATION_S = (900, 9 * 3600)
_PEAK_DB = (1, 30)
_CELLS = 12
# ITU-R P.1853-1: the rate at which rain forgets itself, and a temperate climate at 20 GHz.
_BETA_PER_S, _LOG_MEAN, _LOG_SIGMA, _WET_SHARE = 2e-4, -2.7, 1.5, 0.07
_P1853_STEP_S = 5.0


@dataclass(frozen=True)
class Fade:
    """One simulated fade.

    Attributes:
        start_s: Unix seconds.
        duration_s: From no attenuation to none again.
        peak_db: The greatest attenuation.
        kind: `rain`, or `snow`, which builds up and then melts slowly.
        pattern: The seed of the shape of rain.
    """

    start_s: float
    duration_s: float
    peak_db: float
    kind: EventKind = EventKind.RAIN
    pattern: int = 0

    def event(self) -> Event:
        """It as an event, with its peak."""
        return Event(self.start_s, self.start_s + self.duration_s, self.kind, peak_db=self.peak_db)

    def attenuation_db(self, time_s: Floats) -> Floats:
        """Its attenuation in dB at these Unix seconds."""
        progress = np.clip((time_s - self.start_s) / self.duration_s, 0, 1)
        highest = float(self._shape(np.linspace(0, 1, 2001)).max())
        return self.peak_db / highest * self._shape(progress)

    def _shape(self, progress: Floats) -> Floats:
        if self.kind is EventKind.SNOW:  # it piles up on the dish, then melts slowly
            piled: Floats = 1 - np.exp(-((progress / 0.2) ** 2))
            return piled * (1 - progress) ** 3
        # Rain cells make the logarithm of the attenuation wander, more on the longer scales.
        random = generator(self.pattern, "cells")
        cycles = np.geomspace(0.7, self.duration_s / 90, _CELLS) * random.uniform(0.8, 1.2, _CELLS)
        amplitudes = 0.45 * random.uniform(0.5, 1.5, _CELLS) * cycles**-0.6
        phases = random.uniform(0, 2 * np.pi, _CELLS)
        cells = np.sin(2 * np.pi * progress[:, None] * cycles + phases) @ amplitudes
        onset = np.abs(np.sin(np.pi * progress)) ** random.uniform(1, 2.5)
        shape: Floats = onset * np.exp(cells)
        return shape


def fades_starting(seed: int, day_number: int) -> list[Fade]:
    random = generator(seed, "fades", day_number)

    def log_uniform(low: float, high: float) -> float:
        return math.exp(random.uniform(math.log(low), math.log(high)))

    fades = []
    for _ in range(random.poisson(_FADES_PER_DAY)):
        start_s = round((day_number + random.random()) * DAY_S)
        pattern = int(random.integers(2**31))
        if random.random() < _SNOW_SHARE:
            fade = Fade(
                start_s, round(log_uniform(4 * 3600, 9 * 3600)), log_uniform(4, 25), EventKind.SNOW
            )
        else:
            duration_s = round(log_uniform(*_DURATION_S))
            heaviest_db = _PEAK_DB[1] * min(1, (duration_s / 5400) ** -1)  # long rain is light
            fade = Fade(start_s, duration_s, log_uniform(_PEAK_DB[0], heaviest_db), pattern=pattern)
        fades.append(fade)
    return fades


def p1853_rain_db(seed: int, time_s: Floats) -> Floats:
    """The synthesiser of ITU-R P.1853-1: filtered noise, made log-normal, less an offset."""
    days = range(int(time_s[0] // DAY_S), int(time_s[-1] // DAY_S) + 2)
    normal = np.concatenate([_filtered_noise(seed, day) for day in days])
    at_s = days[0] * DAY_S + _P1853_STEP_S * np.arange(len(normal))
    offset_db = math.exp(_LOG_MEAN + _LOG_SIGMA * NormalDist().inv_cdf(1 - _WET_SHARE))
    rain_db: Floats = np.exp(_LOG_MEAN + _LOG_SIGMA * np.interp(time_s, at_s, normal))
    return np.maximum(rain_db - offset_db, 0)


@lru_cache(maxsize=4)
def _filtered_noise(seed: int, day_number: int) -> Floats:
    """The filter starts a day early, which is long enough for it to forget its start."""
    count, rho = round(DAY_S / _P1853_STEP_S), math.exp(-_BETA_PER_S * _P1853_STEP_S)
    white = [
        generator(seed, "P.1853", day).normal(size=count) for day in (day_number - 1, day_number)
    ]
    steps = (1 - rho**2) ** 0.5 * np.concatenate(white)
    normal = itertools.accumulate(steps.tolist(), lambda before, step: rho * before + step)
    return np.fromiter(normal, float)[count:]
