"""Earth–space paths: ITU-R P.618-14, and Crane's global model as a second opinion."""

from __future__ import annotations

from functools import partial

import numpy as np
import scipy
from numpy.typing import ArrayLike

from processing.errors import within
from processing.prediction.power_law import rain_coefficients, rain_db_per_km
from processing.series import Floats

_EFFECTIVE_EARTH_KM = 8500
_TURBULENT_LAYER_M = 1000


def slant_length_km(elevation_deg: ArrayLike, depth_km: ArrayLike) -> Floats:
    """Of the path under the rain height: equations 1 and 2."""
    sine, depth = np.sin(np.radians(elevation_deg)), np.maximum(depth_km, 1e-12)
    curved_km = 2 * depth / (np.sqrt(sine**2 + 2 * depth / _EFFECTIVE_EARTH_KM) + sine)
    return np.where(np.less(elevation_deg, 5), curved_km, depth / np.maximum(sine, 0.01))


def rain_attenuation_db(
    percent: ArrayLike,
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    tilt_deg: ArrayLike,
    rate_001_mm_h: ArrayLike,
    rain_height_km: ArrayLike,
    altitude_km: ArrayLike,
    latitude_deg: ArrayLike,
    *,
    extrapolate: bool = False,
) -> Floats:
    """Exceeded for 0.001 to 5 % of an average year, up to 55 GHz: section 2.2.1.1."""
    p = within("percentage", percent, 0.001, 5, "%", extrapolate)
    f = within("frequency", frequency_ghz, 1, 55, "GHz", extrapolate)
    angle_deg = within("elevation", elevation_deg, 0.1, 90, "°")
    latitude = np.abs(within("latitude", latitude_deg, -90, 90, "°"))
    depth_km = within("rain height", rain_height_km, 0, 10, "km") - within(
        "altitude", altitude_km, -0.5, 9, "km"
    )
    sine, cosine = np.sin(np.radians(angle_deg)), np.cos(np.radians(angle_deg))
    ground_km = slant_length_km(angle_deg, depth_km) * cosine  # steps 2 and 3
    per_km = rain_db_per_km(
        rate_001_mm_h, *rain_coefficients(f, angle_deg, tilt_deg, extrapolate=extrapolate)
    )
    # Step 6: the horizontal reduction.
    reduced_km = ground_km / (
        1 + 0.78 * np.sqrt(ground_km * per_km / f) - 0.38 * (1 - np.exp(-2 * ground_km))
    )
    # Step 7: the vertical adjustment.
    leaves_sideways = np.degrees(np.arctan2(depth_km, reduced_km)) > angle_deg
    rain_km = np.maximum(np.where(leaves_sideways, reduced_km / cosine, depth_km / sine), 0)
    tropical = np.maximum(36 - latitude, 0)
    growth = 31 * (1 - np.exp(-angle_deg / (1 + tropical))) * np.sqrt(rain_km * per_km) / f**2
    at_001_db = per_km * rain_km / (1 + np.sqrt(sine) * (growth - 0.45))  # steps 8 and 9
    # Step 10: other percentages.
    beta = np.where(
        (p < 1) & (latitude < 36), 0.005 * tropical + (angle_deg < 25) * (1.8 - 4.25 * sine), 0
    )
    exponent = (
        0.655
        + 0.033 * np.log(p)
        - 0.045 * np.log(np.maximum(at_001_db, 1e-30))
        - beta * (1 - p) * sine
    )
    return np.asarray(at_001_db * (p / 0.01) ** -exponent)


def scintillation_sigma_db(
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    diameter_m: ArrayLike,
    efficiency: ArrayLike,
    nwet: ArrayLike,
    *,
    extrapolate: bool = False,
) -> Floats:
    """From 4 to 55 GHz and 5° up: section 2.4.1."""
    f = within("frequency", frequency_ghz, 4, 55, "GHz", extrapolate)
    sine = np.sin(np.radians(within("elevation", elevation_deg, 5, 90, "°", extrapolate)))
    area = (
        within("efficiency", efficiency, 0.01, 1)
        * within("diameter", diameter_m, 0.01, 200, "m") ** 2
    )
    x = 1.22 * area * f * (np.sqrt(sine**2 + 2.35e-4) + sine) / (2 * _TURBULENT_LAYER_M)
    averaging = 3.86 * (x**2 + 1) ** (11 / 12) * np.sin(11 / 6 * np.arctan(1 / x)) - 7.08 * x ** (
        5 / 6
    )
    reference_db = 3.6e-3 + 1e-4 * within("Nwet", nwet, 0, 300)
    return np.asarray(
        reference_db * f ** (7 / 12) * np.sqrt(np.maximum(averaging, 0) * (x < 7)) / sine**1.2
    )


def scintillation_fade_db(
    percent: ArrayLike, sigma_db: ArrayLike, *, extrapolate: bool = False
) -> Floats:
    """Exceeded for 0.01 to 50 % of the time."""
    x = np.log10(within("percentage", percent, 0.01, 50, "%", extrapolate))
    return np.asarray(np.multiply(sigma_db, np.polyval([-0.061, 0.072, -1.71, 3.0], x)))


def cross_polar_db(
    percent: ArrayLike,
    attenuation_db: ArrayLike,
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    tilt_deg: ArrayLike,
    *,
    extrapolate: bool = False,
) -> Floats:
    """The discrimination not exceeded for that percentage, ice included: section 4.1."""
    check = partial(within, extrapolate=extrapolate)
    x = np.log10(check("percentage", percent, 0.001, 1, "%"))
    f = check("frequency", frequency_ghz, 6, 55, "GHz")
    slopes = (
        np.select([f < 9, f < 36], [60, 26], 35.9),
        np.select([f < 9, f < 36], [-28.3, 4.1], -11.3),
    )
    per_decade = np.select(
        [f < 9, f < 20, f < 40], [30.8 * f**-0.21, 12.8 * f**0.19, 22.6], 13 * f**0.15
    )
    rain_db = (
        slopes[0] * np.log10(f)
        + slopes[1]
        - per_decade * np.log10(within("attenuation", attenuation_db, 0.001, 200, "dB"))
        - 10 * np.log10(1 - 0.484 * (1 + np.cos(4 * np.radians(tilt_deg))))
        - 40 * np.log10(np.cos(np.radians(check("elevation", elevation_deg, 0, 60, "°"))))
        + 0.0053 * (5 * x) ** 2  # the canting angle spreads by 5° for each decade
    )
    return np.asarray(rain_db * (1 - (0.3 + 0.1 * x) / 2))


def scaled_attenuation_db(
    attenuation_db: ArrayLike, from_ghz: ArrayLike, to_ghz: ArrayLike, *, extrapolate: bool = False
) -> Floats:
    """The equally likely rain attenuation at another frequency, 7 to 55 GHz: section 2.2.1.3.2."""
    known_db = within("attenuation", attenuation_db, 0, 200, "dB")
    first, second = (
        within("frequency", f, 7, 55, "GHz", extrapolate) ** 2 for f in (from_ghz, to_ghz)
    )
    first, second = first / (1 + 1e-4 * first), second / (1 + 1e-4 * second)
    return known_db * (second / first) ** (
        1 - 1.12e-3 * np.sqrt(second / first) * (first * known_db) ** 0.55
    )


def total_attenuation_db(
    gases_db: ArrayLike, cloud_db: ArrayLike, rain_db: ArrayLike, scintillation_db: ArrayLike
) -> Floats:
    """Section 2.5. Under 5 % of the time, gases and cloud are those exceeded for 5 %."""
    return np.add(gases_db, np.hypot(np.add(rain_db, cloud_db), scintillation_db))


def yearly_percent(worst_month_percent: Floats) -> Floats:
    """ITU-R P.841's global relation."""
    return 0.30 * worst_month_percent**1.15


def crane_attenuation_db(
    rate_mm_h: ArrayLike,
    ground_km: ArrayLike,
    elevation_deg: ArrayLike,
    k: ArrayLike,
    alpha: ArrayLike,
) -> Floats:
    """For a point rain rate, over a path whose projection on the ground is up to 22.5 km."""
    rate, power = within("rain rate", rate_mm_h, 0.1, 300, "mm/h"), np.asarray(alpha, np.float64)
    length_km = within("horizontal projection", ground_km, 0, 22.5, "km")
    b, c, cell_km = 2.3 * rate**-0.17, 0.026 - 0.03 * np.log(rate), 3.8 - 0.6 * np.log(rate)

    def integral_km(growth: Floats, from_km: Floats | float, to_km: Floats) -> Floats:
        exponent = growth * power
        return (
            np.exp(exponent * from_km)
            * (to_km - from_km)
            * scipy.special.exprel(exponent * (to_km - from_km))
        )

    near_km = integral_km(np.log(b) / cell_km + c, 0.0, np.minimum(length_km, cell_km))
    far_km = b**power * integral_km(c, cell_km, np.maximum(length_km, cell_km))
    cosine = np.cos(np.radians(within("elevation", elevation_deg, 0, 89, "°")))
    return rain_db_per_km(rate, k, power) * (near_km + far_km) / cosine
