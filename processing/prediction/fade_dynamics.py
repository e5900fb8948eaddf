"""Fade duration and fade slope: ITU-R P.1623-1."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from processing.errors import within
from processing.series import Floats

_CLIMATE_FACTOR = 0.01  # the average of Europe and the United States, from 10° to 50°


@dataclass(frozen=True, eq=False)
class FadeDurations:
    """Of the fades past a threshold, those that last longer than some durations."""

    probability: Floats  # their share of the number
    time_share: Floats  # their share of the time
    per_second_faded: Floats  # their number, for each second that the threshold is exceeded


def fade_durations(
    duration_s: ArrayLike,
    threshold_db: ArrayLike,
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    *,
    extrapolate: bool = False,
) -> FadeDurations:
    """From 1 s, at 10 to 50 GHz and 5 to 60°: section 2.2."""
    d = within("duration", duration_s, 1, 1e6, "s")
    a = within("threshold", threshold_db, 0.01, 100, "dB")
    f = within("frequency", frequency_ghz, 10, 50, "GHz", extrapolate)
    mean_s = (
        80 * within("elevation", elevation_deg, 5, 60, "°", extrapolate) ** -0.4 * f**1.4 * a**-0.39
    )
    sigma, gamma = 1.85 * f**-0.05 * a**-0.027, 0.055 * f**0.65 * a**-0.003  # steps 2 and 3
    bend = (0.885 * gamma - 0.814) * sigma**2 + np.polyval([-1.05, 2.23, -1.61], gamma) * sigma
    border_s = mean_s * np.exp(bend - 0.39)  # step 4
    count_mean_s = mean_s * np.exp(-(sigma**2))  # step 5

    def tail(at_s: Floats, middle_s: Floats) -> Floats:
        return scipy.special.ndtr(np.log(middle_s / at_s) / sigma)

    by_time, by_count = tail(border_s, mean_s), tail(border_s, count_mean_s)
    short = 1 / (
        1 + np.sqrt(mean_s * count_mean_s) * (1 - gamma) * by_time / (border_s * gamma * by_count)
    )
    probability = np.where(
        d <= border_s, d**-gamma, border_s**-gamma * tail(d, count_mean_s) / by_count
    )
    share = np.where(
        d <= border_s,
        1 - short * (d / border_s) ** (1 - gamma),
        (1 - short) * tail(d, mean_s) / by_time,
    )
    return FadeDurations(
        probability, share, probability * short * (1 - gamma) / gamma / border_s ** (1 - gamma)
    )


def slope_sigma_db_per_s(
    attenuation_db: ArrayLike,
    cutoff_hz: ArrayLike,
    interval_s: ArrayLike,
    *,
    extrapolate: bool = False,
) -> Floats:
    """The spread of the slope at up to 20 dB, after a low-pass filter: section 3.2."""
    period_s = 1 / within("cut-off", cutoff_hz, 0.001, 1, "Hz", extrapolate)
    span_s = 2 * within("interval", interval_s, 2, 200, "s", extrapolate)
    factor = np.sqrt(2 * np.pi**2 / (period_s**2.3 + span_s**2.3) ** (1 / 2.3))  # equation 18
    return (
        _CLIMATE_FACTOR
        * factor
        * within("attenuation", attenuation_db, 0.01, 20, "dB", extrapolate)
    )


def slope_exceeded(slope_db_per_s: ArrayLike, sigma_db_per_s: ArrayLike) -> Floats:
    """The probability that the slope is steeper than that, either way."""
    x = np.abs(np.divide(slope_db_per_s, sigma_db_per_s))
    return np.asarray(1 - 2 / np.pi * (x / (1 + x**2) + np.arctan(x)))
