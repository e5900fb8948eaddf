"""Calculators of rain itself."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.figures import PERCENT_AXIS
from processing.parameters import Parameter
from processing.prediction import drops, power_law, rain_zones
from processing.prediction.calculators.calculator import (
    ELEVATION,
    FREQUENCY,
    PERCENT,
    TILT,
    Answer,
    calculator,
    plot,
)
from processing.series import Floats

_RATE = Parameter("Rain rate", "mm/h", (0.01, 300), default=25)
_OWN = {
    "k": Parameter("Own k", "", (1e-6, 100), optional=True),
    "alpha": Parameter("Own α", "", (0.1, 3), optional=True),
}
_WATER = {
    "frequency_ghz": FREQUENCY,
    "temperature_c": Parameter("Temperature", "°C", (-10, 40), default=20),
}
_RATES: Floats = np.geomspace(0.5, 200, 60)
_RATE_AXIS, _PER_KM = "Rain rate (mm/h)", "Attenuation (dB/km)"


def _law(k: float | None, alpha: float | None, **link: Any) -> tuple[float, float]:
    if (k is None) != (alpha is None):
        raise InputError("give both k and α, or neither")
    itu_k, itu_alpha = power_law.rain_coefficients(**link)
    return k or float(itu_k), alpha or float(itu_alpha)


@calculator(
    "specific",
    "Rain: specific attenuation",
    "ITU-R P.838-3",
    frequency_ghz=FREQUENCY,
    elevation_deg=ELEVATION,
    tilt_deg=TILT,
    rate_mm_h=_RATE,
    **_OWN,
)
def specific(rate_mm_h: float, k: float | None, alpha: float | None, **link: float) -> Answer:
    law = _law(k, alpha, **link)
    values = {
        "db_per_km": (_PER_KM, power_law.rain_db_per_km(rate_mm_h, *law)),
        "k": ("k", law[0]),
        "alpha": ("α", law[1]),
    }
    curves = {"k Rᵅ": power_law.rain_db_per_km(_RATES, *law)}
    return Answer(values, [plot(_RATE_AXIS, _PER_KM, _RATES, curves, "xy")])


@calculator(
    "rain-rate",
    "Rain rate from a fade",
    "ITU-R P.838-3, inverted",
    frequency_ghz=FREQUENCY,
    elevation_deg=ELEVATION,
    tilt_deg=TILT,
    fade_db=Parameter("Fade", "dB", (0, 200), default=10),
    length_km=Parameter("Length in rain", "km", (0.01, 200), default=5),
    **_OWN,
)
def rain_rate(
    fade_db: float, length_km: float, k: float | None, alpha: float | None, **link: float
) -> Answer:
    rate = power_law.rain_rate_mm_h(fade_db, length_km, *_law(k, alpha, **link))
    return Answer({"rate_mm_h": ("Path-averaged rain rate (mm/h)", rate)})


@calculator(
    "mie",
    "One drop",
    "Mie's series, for a sphere of water",
    **_WATER,
    diameter_mm=Parameter("Diameter", "mm", (0.02, 10), default=2),
)
def mie(frequency_ghz: float, temperature_c: float, diameter_mm: float) -> Answer:
    index = drops.water_index(frequency_ghz, temperature_c)
    diameters_mm = np.r_[diameter_mm, np.geomspace(0.05, 8, 150)]
    size = np.pi * diameters_mm * frequency_ghz / drops.LIGHT_MM_GHZ
    extinction, scattering = drops.mie_efficiencies(index, size)
    rayleigh = drops.rayleigh_efficiency(index, size)
    cross_section_mm2 = extinction * np.pi * diameter_mm**2 / 4
    curves = {
        "Extinction": extinction[1:],
        "Scattering": scattering[1:],
        "Rayleigh extinction": rayleigh[1:],
    }
    values = {
        "extinction": ("Extinction efficiency", extinction),
        "scattering": ("Scattering efficiency", scattering),
        "rayleigh": ("Extinction in the Rayleigh limit", rayleigh),
        "cross_section_mm2": ("Extinction cross-section (mm²)", cross_section_mm2),
    }
    return Answer(values, [plot("Diameter (mm)", "Efficiency", diameters_mm[1:], curves, "xy")])


def _from_drops(counts: Floats, frequency_ghz: float, temperature_c: float) -> Answer:
    implied = drops.implied_rate_mm_h(counts)
    p838 = power_law.rain_db_per_km(implied, *power_law.rain_coefficients(frequency_ghz, 0, 45))
    values = {
        "db_per_km": (_PER_KM, drops.drops_db_per_km(counts, frequency_ghz, temperature_c)),
        "implied_rate_mm_h": ("Rain rate of these drops (mm/h)", implied),
        "p838_db_per_km": ("P.838 at that rate, circular (dB/km)", p838),
    }
    shown = {"Drops": np.where(counts > 1e-3, counts, np.nan)}
    figure = plot("Diameter (mm)", "Drops (1/m³/mm)", drops.DIAMETERS_MM, shown, "y")
    return Answer(values, [figure])


@calculator(
    "drops",
    "Rain from its drops",
    "Mie extinction over an exponential distribution",
    **_WATER,
    rate_mm_h=_RATE,
    distribution=Parameter(
        "Distribution", default="marshall-palmer", choices=tuple(drops.EXPONENTIAL)
    ),
)
def exponential(
    frequency_ghz: float, temperature_c: float, rate_mm_h: float, distribution: str
) -> Answer:
    family, water = partial(drops.exponential, distribution), (frequency_ghz, temperature_c)
    own, (k, alpha) = _from_drops(family(rate_mm_h), *water), drops.fitted_power_law(family, *water)
    itu = power_law.rain_coefficients(frequency_ghz, 0, 45)
    fits = {
        "k": ("Fitted k", k),
        "alpha": ("Fitted α", alpha),
        "p838_k": ("P.838 k", itu[0]),
        "p838_alpha": ("P.838 α", itu[1]),
    }
    curves = {
        distribution: drops.drops_db_per_km(family(_RATES), *water),
        "P.838": power_law.rain_db_per_km(_RATES, *itu),
    }
    figure = plot(_RATE_AXIS, _PER_KM, _RATES, curves, "xy")
    return Answer({**own.values, **fits}, [figure, *own.figures])


@calculator(
    "gamma-drops",
    "Gamma drops",
    "Mie extinction over N0 D^μ exp(−ΛD)",
    **_WATER,
    intercept=Parameter("N0", "", (1, 1e12), default=20000),
    shape=Parameter("μ", "", (-3, 15), default=2),
    slope=Parameter("Λ", "1/mm", (0.5, 30), default=3.5),
)
def gamma(intercept: float, shape: float, slope: float, **water: float) -> Answer:
    return _from_drops(drops.gamma(intercept, shape, slope), **water)


@calculator(
    "lognormal-drops",
    "Lognormal drops",
    "Mie extinction over a lognormal distribution",
    **_WATER,
    count=Parameter("Drops", "1/m³", (1, 1e5), default=350),
    median_mm=Parameter("Median diameter", "mm", (0.1, 5), default=1.4),
    spread=Parameter("Spread of ln D", "", (0.05, 1), default=0.35),
)
def lognormal(count: float, median_mm: float, spread: float, **water: float) -> Answer:
    return _from_drops(drops.lognormal(count, median_mm, spread), **water)


@calculator(
    "zone",
    "Rain zone",
    "ITU-R P.837-1",
    zone=Parameter("Zone", default="K", choices=tuple(rain_zones.ZONES)),
    percent=PERCENT.between(0.001, 1),
)
def zone(zone: str, percent: float) -> Answer:
    percents = np.array(rain_zones.PERCENTS)
    curves = {f"Zone {zone}": rain_zones.zone_rate_mm_h(zone, percents)}
    figure = plot(PERCENT_AXIS, _RATE_AXIS, percents, curves, "x")
    return Answer({"rate_mm_h": (_RATE_AXIS, rain_zones.zone_rate_mm_h(zone, percent))}, [figure])


CALCULATORS = (specific, rain_rate, mie, exponential, gamma, lognormal, zone)
