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
    rho = np.asarray(vapour_g_per_m3, np.float64)
    above_15_c = np.asarray(temperature_k, np.float64) - FREEZING_K - 15
    gamma_o = (7.19e-3 + 6.09 / (f**2 + 0.227) + 4.81 / ((f - 57) ** 2 + 1.5)) * f**2 * 1e-3
    off_22, off_183, off_325 = (f - 22.2) ** 2, (f - 183.3) ** 2, (f - 325.4) ** 2
    lines = 3.6 / (off_22 + 8.5) + 10.6 / (off_183 + 9) + 8.9 / (off_325 + 26.3)
    gamma_w = (0.05 + 0.0021 * rho + lines) * f**2 * rho * 1e-4
    h_o, h_w0 = 6, np.where(raining, 2.1, 1.6)  # equivalent heights, in km
    h_w = h_w0 * (1 + 3 / (off_22 + 5) + 5 / (off_183 + 6) + 2.5 / (off_325 + 4))
    oxygen_db = gamma_o * h_o * (1 - 0.01 * above_15_c) / sine
    return oxygen_db, gamma_w * h_w * (1 - 0.006 * above_15_c) / sine


def surface_density(weather: Weather) -> Floats:
    """Of the vapour, in g/m³."""
    pressure_hpa = np.nan_to_num(weather.pressure_hpa, nan=1013.25)  # it matters little
    vapour_hpa = weather.humidity * saturation_hpa(weather.temperature_k, pressure_hpa)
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
        air = weather.temperature_k, surface_density(weather), weather.rain
        oxygen_db, vapour_db = ccir_gases_db(link.frequency_ghz, link.elevation_deg, *air)
        return oxygen_db + vapour_db
    reference = ReferenceModel(usual_pressure_hpa(weather, altitude_m))
    coefficients = reference.at(link, weather.time_s, weather.temperature_k)
    return coefficients.total_db(surface_vapour_mm(weather), 0.0)
