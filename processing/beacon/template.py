"""The Fourier template: a clear day's level as a mean and daily harmonics."""

from __future__ import annotations

import datetime
from dataclasses import dataclass

import numpy as np

from processing.atmosphere.clear_air import ClearAir
from processing.errors import InputError
from processing.parameters import Parameter, Settings
from processing.sampling.minutes import Bins
from processing.series import Floats
from processing.utc import DAY_S, SIDEREAL_DAY_S, duration, midnight_s

_LOOSEST = 10.0  # how many times a gap may magnify the error of a fit to a whole day
_SAMPLES_PER_TERM = 3
_ROWS_AT_ONCE = 50_000
_CLEAR_AIR_POINTS = 25


@dataclass(frozen=True)
class FitSettings(Settings):
    """How finely a template follows its day."""

    harmonics: int = Parameter(
        "Harmonics", "", (0, 48), decimals=0, hint="daily harmonics fitted besides the mean"
    ).field(8)


@dataclass(frozen=True)
class Template:
    """A clear day's level as a Fourier series in the time t since 00 UTC, with ω = 2π / day.

    `level = mean + Σ cosine[k] cos((k + 1) ωt) + sine[k] sin((k + 1) ωt)`

    Attributes:
        day: The UTC day that was fitted.
        mean_db: The constant term.
        cosine_db: A coefficient for each harmonic, from the first.
        sine_db: The same for the sines.
        residual_db: The RMS of the day's one-minute means about the fit.
        clear_air_db: That day's clear air at even steps from 00 to 24 UTC; empty if not given.
        clear_air_source: Where that came from, in words.
        simulated: Whether the day was simulated.
        pilot_db: The pilot level that counted as no drift, if a pilot was used.
    """

    day: datetime.date
    mean_db: float
    cosine_db: tuple[float, ...]
    sine_db: tuple[float, ...]
    residual_db: float
    clear_air_db: tuple[float, ...] = ()
    clear_air_source: str = ""
    simulated: bool = False
    pilot_db: float | None = None

    def time_of_day_s(self, time_s: Floats, *, sidereal: bool = False) -> Floats:
        """The matching time in the template's day, in seconds since 00 UTC.

        Args:
            time_s: Unix seconds, on any day.
            sidereal: Match the satellite's place, which comes 236 s earlier each day, not the
                clock.
        """
        if not sidereal:
            return time_s % DAY_S
        since_noon_s = time_s - midnight_s(self.day) - DAY_S / 2
        return (since_noon_s * (DAY_S / SIDEREAL_DAY_S) + DAY_S / 2) % DAY_S

    def fit_db(self, time_of_day_s: Floats) -> Floats:
        """The fitted level in dB, as it was measured that day, at these seconds since 00 UTC."""
        terms = np.r_[self.mean_db, np.array(self.cosine_db) - 1j * np.array(self.sine_db)]
        phasor = np.exp(2j * np.pi / DAY_S * time_of_day_s)
        level_db: Floats = np.polyval(terms[::-1], phasor).real
        return level_db

    def own_clear_air_db(self, time_of_day_s: Floats) -> Floats:
        """That day's clear air in dB, or NaN. Add it to the fit for a level with no atmosphere."""
        if not self.clear_air_db:
            return np.full(len(time_of_day_s), np.nan)
        points_s = np.linspace(0, DAY_S, len(self.clear_air_db))
        return np.interp(time_of_day_s, points_s, self.clear_air_db)


def fit_template(
    time_s: Floats,
    level_db: Floats,
    day: datetime.date,
    harmonics: int = 8,
    clear_air: ClearAir | None = None,
) -> Template:
    """Least squares over the clear samples of one day. Raises if its gaps leave the fit loose."""
    since_s, count = time_s - midnight_s(day), 2 * FitSettings(harmonics).harmonics + 1
    if len(time_s) < _SAMPLES_PER_TERM * count:
        raise InputError(
            f"{day} has {len(time_s)} clear samples, too few for {harmonics} harmonics"
        )
    centre_db = float(level_db.mean())
    normal, projection = np.zeros((count, count)), np.zeros(count)
    for first in range(0, len(time_s), _ROWS_AT_ONCE):
        design = _design(since_s[first : first + _ROWS_AT_ONCE], harmonics)
        normal += design.T @ design
        projection += design.T @ (level_db[first : first + _ROWS_AT_ONCE] - centre_db)
    eigenvalues, eigenvectors = np.linalg.eigh(normal / len(time_s))
    everywhere = _design(np.arange(0, DAY_S, 60.0), harmonics) @ eigenvectors
    leverage = (everywhere**2 / np.maximum(eigenvalues, 1e-15)).sum(axis=1)
    if leverage.max() > _LOOSEST**2 * count:
        longest_s = np.diff(since_s, append=since_s[0] + DAY_S).max()
        raise InputError(
            f"{day} lacks clear samples for up to {duration(longest_s)} on end, which leaves a fit "
            f"of {harmonics} harmonics loose; choose another day, or fewer harmonics"
        )
    terms = np.linalg.solve(normal, projection)
    bins = Bins.of(time_s)
    fitted_db = centre_db + _design(bins.mean(since_s), harmonics) @ terms
    return Template(
        day,
        centre_db + float(terms[0]),
        tuple(terms[1 : harmonics + 1].tolist()),
        tuple(terms[harmonics + 1 :].tolist()),
        float(np.sqrt(np.mean((bins.mean(level_db) - fitted_db) ** 2))),
        _sampled(clear_air, day) if clear_air else (),
        clear_air.source if clear_air else "",
    )


def daily_spectrum(time_s: Floats, level_db: Floats, template: Template) -> tuple[Floats, Floats]:
    """Cycles a day, and the amplitude in dB at each. The fit stands in for missing minutes."""
    minute_s, bins = np.arange(30.0, DAY_S, 60), Bins.of(time_s)
    residual_db = bins.mean(level_db - template.fit_db(time_s % DAY_S))
    day_db = template.fit_db(minute_s)
    day_db[(bins.start_s % DAY_S // 60).astype(np.int64)] += residual_db
    amplitude_db = 2 * np.abs(np.fft.rfft(day_db))[1:-1] / len(day_db)
    return np.arange(1.0, len(amplitude_db) + 1), amplitude_db


def _design(since_s: Floats, harmonics: int) -> Floats:
    angle = 2 * np.pi / DAY_S * since_s[:, None] * np.arange(1, harmonics + 1)
    return np.hstack([np.ones((len(since_s), 1)), np.cos(angle), np.sin(angle)])


def _hours_s(day: datetime.date) -> Floats:
    since_s = np.linspace(0, DAY_S, _CLEAR_AIR_POINTS).clip(max=DAY_S - 0.001)
    return np.asarray(midnight_s(day) + since_s)


def covers(clear_air: ClearAir, day: datetime.date) -> bool:
    return bool(np.isfinite(clear_air.at(_hours_s(day))).all())


def _sampled(clear_air: ClearAir, day: datetime.date) -> tuple[float, ...]:
    if not covers(clear_air, day):
        raise InputError(f"the clear air ({clear_air.source}) does not cover all of {day}")
    return tuple(clear_air.at(_hours_s(day)).round(6).tolist())
