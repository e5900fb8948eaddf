"""Water in the air: saturation, refractivity, and the permittivity of drops."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike, NDArray

from processing.series import Floats

FREEZING_K = 273.15
DENSITY_PER_HPA = 216.7  # vapour density in g/m³ is this times e/T


def _enhancement(celsius: Floats, pressure_hpa: ArrayLike | None) -> Floats | float:
    if pressure_hpa is None:
        return 1.0
    return np.asarray(1 + 1e-4 * (7.2 + np.multiply(pressure_hpa, 0.032 + 5.9e-6 * celsius**2)))


def saturation_hpa(temperature_k: ArrayLike, pressure_hpa: ArrayLike | None = None) -> Floats:
    """Over liquid water, as sondes report it even when supercooled: ITU-R P.453, equation 9.

    With the air's pressure it has the enhancement factor, 0.4 % at sea level; else it is that of
    pure vapour.
    """
    t = np.asarray(temperature_k, np.float64) - FREEZING_K
    return _enhancement(t, pressure_hpa) * 6.1121 * np.exp((18.678 - t / 234.5) * t / (t + 257.14))


def dew_point_k(vapour_hpa: Floats, pressure_hpa: ArrayLike | None = None) -> Floats:
    """The inverse of `saturation_hpa`."""
    if pressure_hpa is not None:  # the factor hardly changes with the temperature
        vapour_hpa = vapour_hpa / _enhancement(dew_point_k(vapour_hpa) - FREEZING_K, pressure_hpa)
    log = np.log(np.maximum(vapour_hpa, 1e-12) / 6.1121)
    half = 234.5 * (18.678 - log) / 2
    return FREEZING_K + half - np.sqrt(half**2 - 234.5 * 257.14 * log)


def refractivity(pressure_hpa: Floats, temperature_k: Floats, vapour_hpa: Floats) -> Floats:
    """N units, from the total pressure: ITU-R P.453, equation 2."""
    dry_hpa = pressure_hpa - vapour_hpa
    return (77.6 * dry_hpa + vapour_hpa * (72 + 3.75e5 / temperature_k)) / temperature_k


def permittivity(frequency_ghz: ArrayLike, temperature_k: ArrayLike) -> NDArray[np.complex128]:
    """ε′ + iε″ of liquid water, to 1000 GHz: the double-Debye model of ITU-R P.840."""
    f = np.asarray(frequency_ghz, np.float64)
    theta = 300 / np.asarray(temperature_k, np.float64)
    epsilon_0 = 77.66 + 103.3 * (theta - 1)
    epsilon_1, epsilon_2 = 0.0671 * epsilon_0, 3.52
    f_p = 20.20 - 146 * (theta - 1) + 316 * (theta - 1) ** 2  # the principal relaxation, in GHz
    principal = (epsilon_0 - epsilon_1) / (1 - 1j * f / f_p)
    secondary = (epsilon_1 - epsilon_2) / (1 - 1j * f / (39.8 * f_p))
    return np.asarray(principal + secondary + epsilon_2, np.complex128)


def liquid_attenuation(frequency_ghz: ArrayLike, temperature_k: ArrayLike) -> Floats:
    """Of cloud droplets, in dB/km for each g/m³, which is also dB for each mm of liquid."""
    epsilon = permittivity(frequency_ghz, temperature_k)
    eta = (2 + epsilon.real) / epsilon.imag
    return 0.819 * np.asarray(frequency_ghz, np.float64) / (epsilon.imag * (1 + eta**2))
