"""Calculators for the specific attenuation of gases and of fog."""

from __future__ import annotations

import numpy as np

from processing.atmosphere.gases import gas_attenuation_db_per_km
from processing.atmosphere.water import FREEZING_K, liquid_attenuation
from processing.errors import InputError
from processing.parameters import Parameter
from processing.prediction.calculators.calculator import FREQUENCY, Answer, calculator, plot

_LINES_GHZ = [22.235, 60, 118.75, 183.31, 325.15, 380.2, 448, 557, 752, 988]
_FREQUENCIES_GHZ = np.union1d(np.geomspace(1, 1000, 600), _LINES_GHZ)
_AXES = "Frequency (GHz)", "Specific attenuation (dB/km)"
_TEMPERATURE = Parameter("Temperature", "°C", (-100, 50), default=15)


@calculator(
    "gases",
    "Gases",
    "ITU-R P.676-13, Annex 1",
    frequency_ghz=FREQUENCY,
    pressure_hpa=Parameter("Pressure, with the vapour's", "hPa", (1, 1100), default=1013.25),
    temperature_c=_TEMPERATURE,
    vapour_g_per_m3=Parameter("Vapour density", "g/m³", (0, 50), default=7.5),
)
def gases(
    frequency_ghz: float, pressure_hpa: float, temperature_c: float, vapour_g_per_m3: float
) -> Answer:
    kelvin, at_ghz = temperature_c + FREEZING_K, np.r_[frequency_ghz, _FREQUENCIES_GHZ]
    if (dry_hpa := pressure_hpa - vapour_g_per_m3 * kelvin / 216.7) <= 0:
        raise InputError("that much vapour alone would exceed the pressure")
    oxygen, vapour = gas_attenuation_db_per_km(at_ghz, dry_hpa, kelvin, vapour_g_per_m3)
    parts = {"Total": oxygen + vapour, "Oxygen": oxygen, "Vapour": vapour}
    values = {f"{name.lower()}_db_per_km": (f"{name} (dB/km)", own) for name, own in parts.items()}
    return Answer(
        values, [plot(*_AXES, _FREQUENCIES_GHZ, {n: own[1:] for n, own in parts.items()}, "xy")]
    )


@calculator(
    "fog",
    "Fog and cloud",
    "ITU-R P.840, for droplets much smaller than the wavelength",
    frequency_ghz=FREQUENCY.between(1, 200),
    temperature_c=_TEMPERATURE.between(-40, 40),
    liquid_g_per_m3=Parameter("Liquid water", "g/m³", (0.001, 10), default=0.5),
)
def fog(frequency_ghz: float, temperature_c: float, liquid_g_per_m3: float) -> Answer:
    at_ghz = np.r_[frequency_ghz, np.geomspace(1, 200, 80)]
    per_gram = liquid_attenuation(at_ghz, temperature_c + FREEZING_K)
    values = {
        "db_per_km": (_AXES[1], liquid_g_per_m3 * per_gram),
        "coefficient": ("For each g/m³ (dB/km)", per_gram),
    }
    note = "Medium fog holds about 0.05 g/m³, and thick fog 0.5."
    return Answer(
        values, [plot(*_AXES, at_ghz[1:], {"Fog": liquid_g_per_m3 * per_gram[1:]}, "xy")], note
    )


CALCULATORS = (gases, fog)
