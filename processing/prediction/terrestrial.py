"""Small formulas for siting and teaching: refraction, clearance, ground wave and ionosphere."""

from __future__ import annotations

import bisect

import numpy as np
from numpy.typing import ArrayLike

from processing.errors import within
from processing.series import Floats

EARTH_KM = 6370.0
DUCTING_N_PER_KM = -1e6 / EARTH_KM
_LIGHT_M_MHZ = 299.792458
_ITU_BANDS = ("VLF", "LF", "MF", "HF", "VHF", "UHF", "SHF", "EHF", "THF")
_LETTER_FROM_GHZ = (1, 2, 4, 8, 12, 18, 27, 40, 75, 110)
_LETTERS = ("", "L", "S", "C", "X", "Ku", "K", "Ka", "V", "W", "")
_SATELLITE_FROM_GHZ = (1, 2, 3.4, 7.25, 8.4, 10.7, 17.3, 33, 47, 71, 110)
_SATELLITE_LETTERS = ("", "L", "S", "C", "X", "", "Ku", "Ka", "Q", "V", "W", "")


def wavelength_m(frequency_mhz: ArrayLike) -> Floats:
    return _LIGHT_M_MHZ / within("frequency", frequency_mhz, 0.003, 3e6, "MHz")


def band_name(frequency_mhz: float) -> str:
    """The ITU's, which include their upper edge, and the IEEE's letter if there is one."""
    within("frequency", frequency_mhz, 0.003, 3e6, "MHz")
    name = _ITU_BANDS[bisect.bisect_left([0.03, 0.3, 3, 30, 300, 3e3, 3e4, 3e5], frequency_mhz)]
    letter = _LETTERS[bisect.bisect_right(_LETTER_FROM_GHZ, frequency_mhz / 1000)]
    return f"{name}, {letter} band" if letter else name


def satellite_band(frequency_ghz: float) -> str:
    """Its letter as satellite operators use it, by custom and no standard; empty if it has none."""
    return _SATELLITE_LETTERS[bisect.bisect_right(_SATELLITE_FROM_GHZ, frequency_ghz)]


def mean_refractivity(height_km: ArrayLike) -> Floats:
    return 315 * np.exp(-0.136 * within("height", height_km, 0, 100, "km"))


def earth_factor(gradient_n_per_km: ArrayLike) -> Floats:
    """k: 4/3 near −39 N/km. It is negative in a duct."""
    return 1 / (1 + EARTH_KM * 1e-6 * within("gradient", gradient_n_per_km, -1000, 1000, "N/km"))


def horizon_km(first_m: ArrayLike, second_m: ArrayLike, k: ArrayLike = 4 / 3) -> Floats:
    heights_km = (within("height", h, 0, 1e5, "m") / 1000 for h in (first_m, second_m))
    return np.sqrt(2 * within("k", k, 0.1, 100) * EARTH_KM) * np.add(*map(np.sqrt, heights_km))


def fresnel_radius_m(frequency_mhz: ArrayLike, first_km: ArrayLike, second_km: ArrayLike) -> Floats:
    reduced_m = 1000 * np.multiply(first_km, second_km) / np.add(first_km, second_km)
    return np.asarray(np.sqrt(wavelength_m(frequency_mhz) * reduced_m))


def earth_bulge_m(first_km: ArrayLike, second_km: ArrayLike, k: ArrayLike) -> Floats:
    effective_diameter_km = 2 * within("k", k, 0.1, 100) * EARTH_KM
    return np.asarray(1000 * np.multiply(first_km, second_km) / effective_diameter_km)


def two_ray_factor(
    frequency_mhz: ArrayLike, distance_km: ArrayLike, first_m: ArrayLike, second_m: ArrayLike
) -> Floats:
    """The field over a flat, perfect reflector, as a multiple of that in free space."""
    distance_m = 1000 * within("distance", distance_km, 0.001, 1000, "km")
    phase = 2 * np.pi * np.multiply(first_m, second_m) / (wavelength_m(frequency_mhz) * distance_m)
    return 2 * np.abs(np.sin(phase))


def sommerfeld_factor(
    frequency_mhz: ArrayLike,
    distance_km: ArrayLike,
    conductivity_s_per_m: float,
    permittivity: float,
) -> Floats:
    """Of a vertically polarised wave over flat ground: Norton's fit to Sommerfeld's function."""
    lambda_m = wavelength_m(within("frequency", frequency_mhz, 0.01, 30, "MHz"))
    x = 60 * lambda_m * conductivity_s_per_m
    phase = np.arctan((permittivity + 1) / x)
    d_km = within("distance", distance_km, 0.001, 1000, "km")
    p = np.pi * 1000 * d_km / (lambda_m * x) * np.cos(phase)  # the numerical distance
    resistive: Floats = (2 + 0.3 * p) / (2 + p + 0.6 * p**2)
    return np.asarray(resistive - np.sqrt(p / 2) * np.exp(-5 * p / 8) * np.sin(phase))


def critical_mhz(electrons_per_m3: ArrayLike) -> Floats:
    return 9e-6 * np.sqrt(within("electron density", electrons_per_m3, 1e6, 1e14, "m⁻³"))


def usable_mhz(critical: ArrayLike, distance_km: ArrayLike, height_km: ArrayLike) -> Floats:
    """The maximum usable frequency by the secant law, on a flat Earth."""
    return np.multiply(critical, np.hypot(1, np.divide(distance_km, np.multiply(2, height_km))))


def skip_km(frequency_mhz: ArrayLike, critical: ArrayLike, height_km: ArrayLike) -> Floats:
    tangent = np.sqrt(np.maximum(np.divide(frequency_mhz, critical) ** 2 - 1, 0))
    return np.asarray(2 * tangent * np.asarray(height_km))
