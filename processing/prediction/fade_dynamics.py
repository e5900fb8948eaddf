"""Fade duration and fade slope: ITU-R P.1623-1."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import scipy
from numpy.typing import ArrayLike

from processing.errors import within
from processing.series import Floats

CLIMATE_FACTOR = 0.01  # the average of Europe and the United States, from 10° to 50°


@dataclass(frozen=True, eq=False)
class FadeDurations:
    """Of the fades past a threshold, those that last longer than each duration D.

    Attributes:
        probability: P(d > D), their share of the number of fades, from 0 to 1.
        time_share: F(d > D), their share of the time in fades, from 0 to 1.
        per_second_faded: Their number, for each second that the threshold is exceeded.
    """

    probability: Floats
    time_share: Floats
    per_second_faded: Floats


def fade_durations(
    duration_s: ArrayLike,
    threshold_db: ArrayLike,
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    *,
    extrapolate: bool = False,
) -> FadeDurations:
    """The distribution of fade duration, by ITU-R P.1623-1, Annex 1, section 2.2.

    Args:
        duration_s: D, from 1 to 1e6.
        threshold_db: The attenuation that a fade exceeds, from 0.01 to 100.
        frequency_ghz: From 10 to 50.
        elevation_deg: Of the path, from 5 to 60.
        extrapolate: Lift the limits on the frequency and the elevation.
    """
    d = within("duration", duration_s, 1, 1e6, "s")
    a = within("threshold", threshold_db, 0.01, 100, "dB")
    f = within("frequency", frequency_ghz, 10, 50, "GHz", extrapolate)
    theta_deg = within("elevation", elevation_deg, 5, 60, "°", extrapolate)
    d_0 = 80 * theta_deg**-0.4 * f**1.4 * a**-0.39  # step 1
    sigma, gamma = 1.85 * f**-0.05 * a**-0.027, 0.055 * f**0.65 * a**-0.003  # steps 2 and 3
    p_1, p_2 = 0.885 * gamma - 0.814, np.polyval([-1.05, 2.23, -1.61], gamma)
    d_t = d_0 * np.exp(p_1 * sigma**2 + p_2 * sigma - 0.39)  # step 4: between short and long fades
    d_2 = d_0 * np.exp(-(sigma**2))  # step 5

    def q(at_s: Floats, median_s: Floats) -> Floats:
        """The upper tail of the log-normal distribution of long fades."""
        return scipy.special.ndtr(np.log(median_s / at_s) / sigma)

    q_0, q_2 = q(d_t, d_0), q(d_t, d_2)
    k = 1 / (1 + np.sqrt(d_0 * d_2) * (1 - gamma) * q_0 / (d_t * gamma * q_2))  # step 6
    # Steps 7 to 9: by number, by time, and the number for each second faded.
    probability = np.where(d <= d_t, d**-gamma, d_t**-gamma * q(d, d_2) / q_2)
    time_share = np.where(d <= d_t, 1 - k * (d / d_t) ** (1 - gamma), (1 - k) * q(d, d_0) / q_0)
    per_second_faded = probability * k * (1 - gamma) / gamma / d_t ** (1 - gamma)
    return FadeDurations(probability, time_share, per_second_faded)


def slope_sigma_db_per_s(
    attenuation_db: ArrayLike,
    cutoff_hz: ArrayLike,
    interval_s: ArrayLike,
    *,
    extrapolate: bool = False,
) -> Floats:
    """Standard deviation of the fade slope in dB/s, by ITU-R P.1623-1, Annex 1, section 3.2.

    The climate factor s is 0.01. The model is meant for 10 to 30 GHz and elevations of 10 to 50°,
    which are not arguments and so are not checked.

    Args:
        attenuation_db: At which the slope is taken, from 0.01 to 20.
        cutoff_hz: Of the low-pass filter that removes scintillation, from 0.001 to 1.
        interval_s: Across which the slope is taken, from 2 to 200.
        extrapolate: Lift all these limits.
    """
    period_s = 1 / within("cut-off", cutoff_hz, 0.001, 1, "Hz", extrapolate)
    span_s = 2 * within("interval", interval_s, 2, 200, "s", extrapolate)
    factor = np.sqrt(2 * np.pi**2 / (period_s**2.3 + span_s**2.3) ** (1 / 2.3))  # equation 18
    a = within("attenuation", attenuation_db, 0.01, 20, "dB", extrapolate)
    return CLIMATE_FACTOR * factor * a


def slope_exceeded(slope_db_per_s: ArrayLike, sigma_db_per_s: ArrayLike) -> Floats:
    """Probability that a fade slope is steeper, rising or falling: ITU-R P.1623-1, section 3.2.

    Args:
        slope_db_per_s: The slope to exceed; its sign is ignored.
        sigma_db_per_s: The standard deviation, as from `slope_sigma_db_per_s`.
    """
    x = np.abs(np.divide(slope_db_per_s, sigma_db_per_s))
    return np.asarray(1 - 2 / np.pi * (x / (1 + x**2) + np.arctan(x)))


def slope_density(slope_db_per_s: ArrayLike, sigma_db_per_s: ArrayLike) -> Floats:
    """Probability density of the signed fade slope, in s/dB: ITU-R P.1623-1, section 3.2."""
    x = np.divide(slope_db_per_s, sigma_db_per_s)
    return np.asarray(2 / (np.pi * np.multiply(sigma_db_per_s, (1 + x**2) ** 2)))
