"""Gases, cloud and rain rate in an average year, from what the ITU's maps give for a site."""

from __future__ import annotations

from functools import lru_cache

import numpy as np
import scipy
from numpy.typing import ArrayLike

from processing.atmosphere.gases import gas_attenuation_db_per_km
from processing.atmosphere.water import DENSITY_PER_HPA, FREEZING_K, liquid_attenuation
from processing.errors import within
from processing.geometry.mapped_climate import MappedClimate
from processing.series import Floats

_DAYS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
# P.676-12, table 3: the weight and the frequency of each oxygen line above 70 GHz.
_OXYGEN_WEIGHTS = np.array([0.1597, 0.1066, 0.1325, 0.1242, 0.0938, 0.1448, 0.1374])
_OXYGEN_GHZ = np.array([118.7503, 368.4982, 424.7630, 487.2493, 715.3929, 773.8395, 834.1455])
YEAR_PERCENTS = 0.01, 2.0  # between which P.678-3 holds


def _exceeded(climate: MappedClimate, values: tuple[float, ...], percent: ArrayLike) -> Floats:
    """Linear in the logarithm of the percentage, and held beyond the maps' own."""
    return np.asarray(np.interp(np.log(percent), np.log(climate.percents), values))


def gases_db(
    climate: MappedClimate, percent: ArrayLike, frequency_ghz: float, elevation_deg: float
) -> Floats:
    """Attenuation by oxygen and vapour exceeded, by ITU-R P.676-12, Annex 2; from 5° up."""
    f = float(within("frequency", frequency_ghz, 1, 350, "GHz"))
    height_km, kelvin = climate.altitude_m / 1000, climate.temperature_k
    density = _exceeded(climate, climate.vapour_g_per_m3, percent)
    dry_hpa = 1013.25 * (1 - 6.5 * height_km / 288.15) ** (34.1632 / 6.5)  # P.835's standard
    # Oxygen: its attenuation at the ground, times the equivalent height of equations 30 to 34.
    r = (dry_hpa + density * kelvin / DENSITY_PER_HPA) / 1013.25
    t_1 = (
        5.104
        / (1 + 0.066 * r**-2.3)
        * np.exp(-(((f - 59.7) / (2.87 + 12.4 * np.exp(-7.9 * r))) ** 2))
    )
    widths = 0.025 * np.exp(2.2 * r)[..., None]
    t_2 = np.exp(2.12 * r) * np.sum(_OXYGEN_WEIGHTS / ((f - _OXYGEN_GHZ) ** 2 + widths), axis=-1)
    ratio = np.polyval([15.02, -1353, 5.333e4], f) / np.polyval([1, -151.3, 9629, -6803], f)
    t_3 = 0.0114 * f / (1 + 0.14 * r**-2.6) * ratio
    warmth = 0.7832 + 0.00709 * (kelvin - FREEZING_K)
    oxygen_km = 6.1 * warmth / (1 + 0.17 * r**-1.1) * (1 + t_1 + t_2 + t_3)
    oxygen_km = np.minimum(oxygen_km, 10.7 * r**0.3) if f < 70 else oxygen_km
    oxygen_db = gas_attenuation_db_per_km(f, dry_hpa, kelvin, density)[0] * oxygen_km
    # Vapour: from its integral, scaled from 20.6 GHz in a reference air (section 2.3).
    vapour_mm = _exceeded(climate, climate.vapour_mm, percent)
    air = 845, 14 * np.log(0.22 * vapour_mm / 2.38) + 3 + FREEZING_K, vapour_mm / 2.38
    own, reference = (gas_attenuation_db_per_km(ghz, *air)[1] for ghz in (f, 20.6))
    vapour_db = 0.0176 * vapour_mm * own / reference
    if f >= 20:
        lines = (np.array([22.43, 183.5, 325]) - f) / np.array([3.097, 4.096, 3.651])
        a = np.dot([0.2048, 0.2326, 0.2073], np.exp(-(lines**2))) - 0.1113
        b = 8.741e4 * np.exp(-0.587 * f) + 312.2 * f**-2.38 + 0.723
        vapour_db = vapour_db * (1 + a * np.clip(height_km, 0, 4) ** b)
    return np.asarray((oxygen_db + vapour_db) / np.sin(np.radians(elevation_deg)))


def cloud_db(
    climate: MappedClimate, percent: ArrayLike, frequency_ghz: float, elevation_deg: float
) -> Floats:
    """Attenuation by cloud exceeded, by ITU-R P.840-8, section 3.1; from 5° up."""
    per_mm = liquid_attenuation(frequency_ghz, FREEZING_K) / np.sin(np.radians(elevation_deg))
    return np.asarray(_exceeded(climate, climate.liquid_mm, percent) * per_mm)


def _months(climate: MappedClimate) -> tuple[Floats, Floats]:
    """P.837-7, steps 5 and 6: each month's percentage of the year in rain, and its mean rate."""
    celsius = np.array(climate.monthly_temperature_k) - FREEZING_K
    overall_mm_h = np.array(climate.monthly_rain_mm) / (24 * _DAYS)
    rate_mm_h = np.maximum(0.5874 * np.exp(0.0883 * celsius.clip(0)), overall_mm_h / 0.7)
    return 100 * overall_mm_h / rate_mm_h * _DAYS / _DAYS.sum(), rate_mm_h


def rain_percent(climate: MappedClimate) -> float:
    """The percentage of the year in which it rains at the site, by ITU-R P.837-7."""
    return float(_months(climate)[0].sum())


def rain_rate_exceeded_mm_h(climate: MappedClimate, percent: ArrayLike) -> Floats:
    """The one-minute rain rate exceeded, by ITU-R P.837-7, Annex 1. Each month is lognormal."""
    raining, mean_mm_h = _months(climate)
    log_rates = np.linspace(np.log(2000), np.log(1e-4), 4000)
    exceeded = (
        scipy.special.ndtr((np.log(mean_mm_h) - 0.7938 - log_rates[:, None]) / 1.26) @ raining
    )
    found = np.interp(np.log(percent), np.log(exceeded + 1e-300), log_rates, right=-np.inf)
    return np.asarray(np.exp(found))


def year_to_year_percent(percent: Floats, climatic_ratio: float = 0.0) -> Floats:
    """The standard deviation of one year's percentage of the time, by ITU-R P.678-3.

    Without the site's climatic ratio it is only the part that comes from a year's few storms.
    """
    p, minutes = within("percentage", percent, *YEAR_PERCENTS, "%") / 100, 525960
    correlated = np.array([_correlated_minutes(share) for share in p.tolist()])
    return np.asarray(100 * np.sqrt(p * (1 - p) * correlated / minutes + (climatic_ratio * p) ** 2))


@lru_cache(maxsize=256)  # every figure asks for the same few percentages
def _correlated_minutes(share: float) -> float:
    """Return P.678-3's sum of the correlation of an exceedance over all lags of whole minutes."""
    lags_s = 60.0 * np.arange(1, 100_000)  # the terms are nothing long before a lag of a year
    power = 0.286 - 0.0396 * np.log(share)
    return float(1 + 2 * np.exp(-0.0265 * lags_s**power).sum())
