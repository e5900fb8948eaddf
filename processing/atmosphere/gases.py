"""Specific attenuation by oxygen and water vapour, line by line: ITU-R P.676-13, Annex 1."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import ArrayLike

import resources
from processing.atmosphere.water import DENSITY_PER_HPA
from processing.errors import within
from processing.series import Floats

FREQUENCY_RANGE_GHZ = (1.0, 1000.0)


@cache
def _lines(gas: str) -> Floats:
    return np.loadtxt(resources.SPECTROSCOPY / f"{gas}.txt", unpack=True)


def gas_attenuation_db_per_km(
    frequency_ghz: ArrayLike,
    dry_pressure_hpa: ArrayLike,
    temperature_k: ArrayLike,
    vapour_g_per_m3: ArrayLike,
) -> tuple[Floats, Floats]:
    """Specific attenuation in dB/km by oxygen, and by water vapour, summed line by line.

    By ITU-R P.676-13, Annex 1, equation 1. The dry continuum counts with oxygen. Arguments
    broadcast, and only the frequency is checked.

    Args:
        frequency_ghz: From 1 to 1000.
        dry_pressure_hpa: The total pressure less that of the vapour.
        temperature_k: Of the air.
        vapour_g_per_m3: Water vapour density.
    """
    f = within("frequency", frequency_ghz, *FREQUENCY_RANGE_GHZ, "GHz")[..., None]
    p, kelvin, density = (
        np.asarray(values, np.float64)[..., None]
        for values in (dry_pressure_hpa, temperature_k, vapour_g_per_m3)
    )
    theta, e = 300 / kelvin, density * kelvin / DENSITY_PER_HPA  # equation 4
    oxygen = _oxygen_lines(f, p, e, theta) + _dry_continuum(f, p, e, theta)[..., 0]
    return 0.1820 * f[..., 0] * oxygen, 0.1820 * f[..., 0] * _vapour_lines(f, p, e, theta)


def _oxygen_lines(f: Floats, p: Floats, e: Floats, theta: Floats) -> Floats:
    f_0, a1, a2, a3, a4, a5, a6 = _lines("oxygen")
    strength = a1 * (1e-7 * p * theta**3) * np.exp(a2 * (1 - theta))
    width = a3 * 1e-4 * (p * np.exp((0.8 - a4) * np.log(theta)) + 1.1 * e * theta)
    width = np.sqrt(width**2 + 2.25e-6)  # Zeeman splitting
    interference = (a5 + a6 * theta) * (1e-4 * (p + e) * theta**0.8)
    return _line_sum(f, f_0, strength, width, interference)


def _vapour_lines(f: Floats, p: Floats, e: Floats, theta: Floats) -> Floats:
    f_0, b1, b2, b3, b4, b5, b6 = _lines("vapour")
    strength = b1 * (0.1 * e * theta**3.5) * np.exp(b2 * (1 - theta))
    log_theta = np.log(theta)
    width = b3 * 1e-4 * (p * np.exp(b4 * log_theta) + b5 * e * np.exp(b6 * log_theta))
    width = 0.535 * width + np.sqrt(0.217 * width**2 + 2.1316e-12 * f_0**2 / theta)  # Doppler
    return _line_sum(f, f_0, strength, width, 0.0)


def _line_sum(
    f: Floats, f_0: Floats, strength: Floats, width: Floats, interference: Floats | float
) -> Floats:
    """Σ S F, with the line shape F of equation 5."""
    below, above, squared = f_0 - f, f_0 + f, width**2
    shape = (width - interference * below) / (below**2 + squared)
    shape += (width - interference * above) / (above**2 + squared)
    total: Floats = (strength * shape * (f / f_0)).sum(axis=-1)
    return total


def _dry_continuum(f: Floats, p: Floats, e: Floats, theta: Floats) -> Floats:
    width = 5.6e-4 * (p + e) * theta**0.8
    debye = 6.14e-5 / (width * (1 + (f / width) ** 2))
    return f * p * theta**2 * (debye + 1.4e-12 * p * theta**1.5 / (1 + 1.9e-5 * f**1.5))
