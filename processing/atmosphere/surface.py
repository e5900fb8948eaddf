"""Gas attenuation from the weather at the ground alone."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from processing.atmosphere.coefficients import ReferenceModel
from processing.atmosphere.column import VAPOUR_SCALE_KM, standard_pressure_hpa
from processing.atmosphere.water import DENSITY_PER_HPA, FREEZING_K, saturation_hpa
from processing.errors import within
from processing.formats.meteo.weather import Weather
from processing.geometry.link import Link
from processing.series import Floats

MODELS = ("reference", "ccir")


def ccir_gases_db(
    frequency_ghz: ArrayLike,
    elevation_deg: ArrayLike,
    temperature_k: ArrayLike,
    vapour_g_per_m3: ArrayLike,
    raining: ArrayLike = False,
) -> tuple[Floats, Floats]:
    """Oxygen and vapour along the path: CCIR Report 719-3, at sea level, under 57 GHz, from 10°."""
    f = within("frequency", frequency_ghz, 1, 56.999, "GHz")
    sine = np.sin(np.radians(within("elevation", elevation_deg, 10, 90, "°")))
    density = np.asarray(vapour_g_per_m3, np.float64)
    warmer_k = np.asarray(temperature_k, np.float64) - FREEZING_K - 15
    oxygen = (7.19e-3 + 6.09 / (f**2 + 0.227) + 4.81 / ((f - 57) ** 2 + 1.5)) * f**2 * 1e-3
    first, second, third = (f - 22.2) ** 2, (f - 183.3) ** 2, (f - 325.4) ** 2
    lines = 3.6 / (first + 8.5) + 10.6 / (second + 9) + 8.9 / (third + 26.3)
    vapour = (0.05 + 0.0021 * density + lines) * f**2 * density * 1e-4
    height_km = np.where(raining, 2.1, 1.6) * (
        1 + 3 / (first + 5) + 5 / (second + 6) + 2.5 / (third + 4)
    )
    return oxygen * 6 * (1 - 0.01 * warmer_k) / sine, vapour * height_km * (
        1 - 0.006 * warmer_k
    ) / sine


def surface_density(weather: Weather) -> Floats:
    """Of the vapour, in g/m³."""
    vapour_hpa = weather.humidity * saturation_hpa(weather.temperature_k)
    return DENSITY_PER_HPA * vapour_hpa / weather.temperature_k


def surface_vapour_mm(weather: Weather) -> Floats:
    return VAPOUR_SCALE_KM * surface_density(weather)


def usual_pressure_hpa(weather: Weather | None, altitude_m: float) -> float:
    if weather is None or np.isnan(weather.pressure_hpa).all():
        return standard_pressure_hpa(altitude_m / 1000)
    return float(np.nanmedian(weather.pressure_hpa))


def surface_gases_db(
    weather: Weather, link: Link, altitude_m: float = 0.0, model: str = MODELS[0]
) -> Floats:
    """By the line-by-line model on a reference profile scaled to each reading, or by the CCIR's."""
    if model == "ccir":
        oxygen_db, vapour_db = ccir_gases_db(
            link.frequency_ghz,
            link.elevation_deg,
            weather.temperature_k,
            surface_density(weather),
            weather.rain,
        )
        return oxygen_db + vapour_db
    reference = ReferenceModel(usual_pressure_hpa(weather, altitude_m))
    return reference.at(link, weather.time_s, weather.temperature_k).total_db(
        surface_vapour_mm(weather), 0.0
    )
