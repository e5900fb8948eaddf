"""Earth–space paths: ITU-R P.618-14, and Crane's global model as a second opinion."""

from __future__ import annotations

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
    """Rain attenuation in dB exceeded on a slant path, by ITU-R P.618-14, section 2.2.1.1.

    Arguments broadcast.

    Args:
        percent: Of an average year, from 0.001 to 5.
        frequency_ghz: From 1 to 55.
        elevation_deg: Of the path, from 0.1 to 90.
        tilt_deg: Of the polarisation from horizontal, from −180 to 180; 45 for circular.
        rate_001_mm_h: R0.01, the one-minute rain rate exceeded for 0.01 % of the year; 0 to 1000.
        rain_height_km: Above sea level, from 0 to 10.
        altitude_km: Of the station above sea level, from −0.5 to 9.
        latitude_deg: Of the station, from −90 to 90.
        extrapolate: Lift the limits on the percentage and the frequency.
    """
    p = within("percentage", percent, 0.001, 5, "%", extrapolate)
    f = within("frequency", frequency_ghz, 1, 55, "GHz", extrapolate)
    theta_deg = within("elevation", elevation_deg, 0.1, 90, "°")
    latitude = np.abs(within("latitude", latitude_deg, -90, 90, "°"))
    h_r = within("rain height", rain_height_km, 0, 10, "km")  # step 1
    depth_km = h_r - within("altitude", altitude_km, -0.5, 9, "km")
    sine, cosine = np.sin(np.radians(theta_deg)), np.cos(np.radians(theta_deg))
    l_g = slant_length_km(theta_deg, depth_km) * cosine  # steps 2 and 3
    k, alpha = rain_coefficients(f, theta_deg, tilt_deg, extrapolate=extrapolate)
    gamma_r = rain_db_per_km(rate_001_mm_h, k, alpha)  # steps 4 and 5
    # Step 6: the horizontal projection, times its reduction factor.
    reduced_km = l_g / (1 + 0.78 * np.sqrt(l_g * gamma_r / f) - 0.38 * (1 - np.exp(-2 * l_g)))
    # Step 7: the vertical adjustment.
    zeta_deg = np.degrees(np.arctan2(depth_km, reduced_km))
    l_r = np.maximum(np.where(zeta_deg > theta_deg, reduced_km / cosine, depth_km / sine), 0)
    chi = np.maximum(36 - latitude, 0)
    vertical_term = 31 * (1 - np.exp(-theta_deg / (1 + chi))) * np.sqrt(l_r * gamma_r) / f**2
    a_001 = gamma_r * l_r / (1 + np.sqrt(sine) * (vertical_term - 0.45))  # steps 8 and 9
    # Step 10: other percentages.
    low_path_term = np.where(theta_deg < 25, 1.8 - 4.25 * sine, 0)
    beta = np.where((p < 1) & (latitude < 36), 0.005 * chi + low_path_term, 0)
    log_a_001 = np.log(np.maximum(a_001, 1e-30))
    exponent = 0.655 + 0.033 * np.log(p) - 0.045 * log_a_001 - beta * (1 - p) * sine
    return np.asarray(a_001 * (p / 0.01) ** -exponent)


def scintillation_sigma_db(
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    diameter_m: ArrayLike,
    efficiency: ArrayLike,
    nwet: ArrayLike,
    *,
    extrapolate: bool = False,
) -> Floats:
    """Standard deviation of scintillation in dB, by ITU-R P.618-14, section 2.4.1, steps 3 to 7.

    The turbulent layer is 1000 m high. A dish so large that x reaches 7 gives 0.

    Args:
        frequency_ghz: From 4 to 55.
        elevation_deg: Of the path, from 5 to 90.
        diameter_m: Of the dish, from 0.01 to 200.
        efficiency: Of its aperture, from 0.01 to 1.
        nwet: The wet term of the surface refractivity, from 0 to 300 N units.
        extrapolate: Lift the limits on the frequency and the elevation.
    """
    f = within("frequency", frequency_ghz, 4, 55, "GHz", extrapolate)
    sine = np.sin(np.radians(within("elevation", elevation_deg, 5, 90, "°", extrapolate)))
    eta = within("efficiency", efficiency, 0.01, 1)
    d_eff_squared = eta * within("diameter", diameter_m, 0.01, 200, "m") ** 2  # step 5
    sigma_ref = 3.6e-3 + 1e-4 * within("Nwet", nwet, 0, 300)  # step 3
    # Steps 4 and 6: the antenna averaging factor g(x), over the effective path length.
    x = 1.22 * d_eff_squared * f * (np.sqrt(sine**2 + 2.35e-4) + sine) / (2 * _TURBULENT_LAYER_M)
    first_term = 3.86 * (x**2 + 1) ** (11 / 12) * np.sin(11 / 6 * np.arctan(1 / x))
    g = np.sqrt(np.where(x < 7, np.maximum(first_term - 7.08 * x ** (5 / 6), 0), 0))
    return np.asarray(sigma_ref * f ** (7 / 12) * g / sine**1.2)  # step 7


def scintillation_fade_db(
    percent: ArrayLike, sigma_db: ArrayLike, *, extrapolate: bool = False
) -> Floats:
    """Scintillation fade depth exceeded, in dB, by ITU-R P.618-14, section 2.4.1, steps 8 and 9.

    Args:
        percent: Of the time, from 0.01 to 50.
        sigma_db: The standard deviation, as from `scintillation_sigma_db`.
        extrapolate: Lift the limits on the percentage.
    """
    log_p = np.log10(within("percentage", percent, 0.01, 50, "%", extrapolate))
    return np.asarray(np.multiply(sigma_db, np.polyval([-0.061, 0.072, -1.71, 3.0], log_p)))


def cross_polar_db(
    percent: ArrayLike,
    attenuation_db: ArrayLike,
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    tilt_deg: ArrayLike,
    *,
    extrapolate: bool = False,
) -> Floats:
    """Cross-polar discrimination not exceeded, in dB, by ITU-R P.618-14, section 4.1.

    Ice is included. The spread of the canting angle, which the recommendation gives for whole
    decades of the percentage, is interpolated between them.

    Args:
        percent: Of the time, from 0.001 to 1.
        attenuation_db: Co-polar rain attenuation exceeded for that percentage, from 0.001 to 200.
        frequency_ghz: From 6 to 55.
        elevation_deg: Of the path, from 0 to 60.
        tilt_deg: Of the polarisation from horizontal; 45 for circular.
        extrapolate: Lift the limits on the percentage, the frequency and the elevation.
    """
    log_p = np.log10(within("percentage", percent, 0.001, 1, "%", extrapolate))
    f = within("frequency", frequency_ghz, 6, 55, "GHz", extrapolate)
    a_p = within("attenuation", attenuation_db, 0.001, 200, "dB")
    theta = np.radians(within("elevation", elevation_deg, 0, 60, "°", extrapolate))
    # Steps 1 to 5: the terms in frequency, attenuation, tilt, elevation and canting angle.
    log_f = np.log10(f)
    c_f = np.select([f < 9, f < 36], [60 * log_f - 28.3, 26 * log_f + 4.1], 35.9 * log_f - 11.3)
    v = np.select([f < 9, f < 20, f < 40], [30.8 * f**-0.21, 12.8 * f**0.19, 22.6], 13 * f**0.15)
    c_tau = -10 * np.log10(1 - 0.484 * (1 + np.cos(4 * np.radians(tilt_deg))))
    c_theta = -40 * np.log10(np.cos(theta))
    c_sigma = 0.0053 * (5 * log_p) ** 2  # the canting angle spreads by 5° for each decade
    xpd_rain = c_f - v * np.log10(a_p) + c_tau + c_theta + c_sigma  # step 6
    return np.asarray(xpd_rain * (1 - (0.3 + 0.1 * log_p) / 2))  # steps 7 and 8: less the ice term


def scaled_attenuation_db(
    attenuation_db: ArrayLike, from_ghz: ArrayLike, to_ghz: ArrayLike, *, extrapolate: bool = False
) -> Floats:
    """Equiprobable rain attenuation in dB at another frequency: ITU-R P.618-14, section 2.2.1.3.2.

    Args:
        attenuation_db: Rain attenuation at `from_ghz`, from 0 to 200.
        from_ghz: The frequency at which it is known, from 7 to 55.
        to_ghz: The frequency at which it is wanted, from 7 to 55.
        extrapolate: Lift the limits on both frequencies.
    """
    a_1 = within("attenuation", attenuation_db, 0, 200, "dB")
    f_1, f_2 = (within("frequency", f, 7, 55, "GHz", extrapolate) for f in (from_ghz, to_ghz))
    phi_1, phi_2 = (f**2 / (1 + 1e-4 * f**2) for f in (f_1, f_2))
    h = 1.12e-3 * np.sqrt(phi_2 / phi_1) * (phi_1 * a_1) ** 0.55
    return a_1 * (phi_2 / phi_1) ** (1 - h)


def total_attenuation_db(
    gases_db: ArrayLike, cloud_db: ArrayLike, rain_db: ArrayLike, scintillation_db: ArrayLike
) -> Floats:
    """Total attenuation in dB, `gases + √((rain + cloud)² + scintillation²)`.

    By ITU-R P.618-14, section 2.5. Give each part as exceeded for the same percentage of the time.
    No range is checked.

    Args:
        gases_db: By oxygen and vapour; under 5 % of the time, give that for 5 %.
        cloud_db: By cloud; under 5 % of the time, give that for 5 %.
        rain_db: As from `rain_attenuation_db`.
        scintillation_db: As from `scintillation_fade_db`.
    """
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
    """Rain attenuation in dB by Crane's global model, exceeded as often as the rain rate is.

    R. K. Crane, IEEE Transactions on Communications 28(9), 1980, pages 1717 to 1733.

    Args:
        rate_mm_h: Point rain rate, from 0.1 to 300.
        ground_km: Horizontal projection of the path under the rain height, from 0 to 22.5.
        elevation_deg: Of the path, from 0 to 89.
        k: The power law's coefficient, as from `rain_coefficients`.
        alpha: The exponent that goes with it.
    """
    rate, power = within("rain rate", rate_mm_h, 0.1, 300, "mm/h"), np.asarray(alpha, np.float64)
    length_km = within("horizontal projection", ground_km, 0, 22.5, "km")
    b, c, d = 2.3 * rate**-0.17, 0.026 - 0.03 * np.log(rate), 3.8 - 0.6 * np.log(rate)

    def integral_km(growth: Floats, from_km: Floats | float, to_km: Floats) -> Floats:
        exponent, span_km = growth * power, to_km - from_km
        return np.exp(exponent * from_km) * span_km * scipy.special.exprel(exponent * span_km)

    u = np.log(b) / d + c
    near_km = integral_km(u, 0.0, np.minimum(length_km, d))
    far_km = b**power * integral_km(c, d, np.maximum(length_km, d))
    cosine = np.cos(np.radians(within("elevation", elevation_deg, 0, 89, "°")))
    return rain_db_per_km(rate, k, power) * (near_km + far_km) / cosine
