"""Rain's attenuation from its drops: Mie scattering by spheres, over a distribution of sizes."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy
from numpy.typing import ArrayLike

from processing.atmosphere.water import permittivity
from processing.errors import within
from processing.series import Floats

LIGHT_MM_GHZ = 299.792458
DIAMETERS_MM: Floats = np.arange(0.01, 8, 0.02)  # bigger drops break up
# N0 in m⁻³ mm⁻¹, and a in Λ = a R^−0.21 mm⁻¹.
EXPONENTIAL = {
    "marshall-palmer": (8000, 4.1),
    "joss-thunderstorm": (1400, 3.0),
    "joss-drizzle": (30000, 5.7),
}
_STEP_MM = 0.02
_FIT_RATES_MM_H = np.geomspace(1, 100, 21)


def mie_efficiencies(index: complex, size: ArrayLike) -> tuple[Floats, Floats]:
    """Extinction and scattering efficiencies of a homogeneous sphere, by Mie's series.

    Each is a cross-section over πD²/4, and an array even for one size. The method is that of Bohren
    and Huffman, Absorption and Scattering of Light by Small Particles, 1983, chapter 4.

    Args:
        index: Complex refractive index n + iκ, with κ positive if the sphere absorbs.
        size: Size parameter πD/λ, from 0.0001 to 2000; a number or a one-dimensional array.
    """
    x = np.atleast_1d(within("size parameter", size, 1e-4, 2000))
    n_stop = (x + 4.05 * x ** (1 / 3) + 2).astype(np.int64)  # Wiscombe's rule
    orders, mx = np.arange(1, n_stop.max() + 1)[:, None], index * x
    # The logarithmic derivative is stable only downwards.
    log_derivative = np.zeros((len(orders) + 1, len(x)), np.complex128)
    d_n = log_derivative[0].copy()
    for n in range(int(max(len(orders), 1.1 * np.abs(mx).max())) + 30, 1, -1):
        d_n = n / mx - 1 / (d_n + n / mx)
        log_derivative[min(n - 1, len(orders) + 1) - 1] = d_n
    used = orders <= n_stop
    order = np.where(used, orders, 1)  # beyond its own last term a small drop's would overflow
    psi, psi_before = (x * scipy.special.spherical_jn(n, x) for n in (order, order - 1))
    xi, xi_before = (
        p + 1j * x * scipy.special.spherical_yn(n, x)
        for p, n in ((psi, order), (psi_before, order - 1))
    )
    factors = log_derivative[:-1] / index + order / x, log_derivative[:-1] * index + order / x
    a, b = ((factor * psi - psi_before) / (factor * xi - xi_before) for factor in factors)
    weights = np.where(used, 2 / x**2 * (2 * orders + 1), 0)
    return (weights * (a + b).real).sum(axis=0), (weights * (abs(a) ** 2 + abs(b) ** 2)).sum(axis=0)


def rayleigh_efficiency(index: complex, size: ArrayLike) -> Floats:
    """Of extinction, for a drop much smaller than the wavelength."""
    x, factor = np.asarray(size, np.float64), (index**2 - 1) / (index**2 + 2)
    return 4 * x * factor.imag + 8 / 3 * x**4 * abs(factor) ** 2


def water_index(frequency_ghz: float, temperature_c: float) -> complex:
    within("frequency", frequency_ghz, 1, 1000, "GHz")
    kelvin = within("temperature", temperature_c, -10, 40, "°C") + 273.15
    return complex(np.sqrt(permittivity(frequency_ghz, kelvin)))


def exponential(name: str, rate_mm_h: ArrayLike) -> Floats:
    """Drops in each m³ and mm of diameter, at `DIAMETERS_MM`: a row a rate."""
    intercept, slope = EXPONENTIAL[name]
    rates = within("rain rate", rate_mm_h, 0.01, 300, "mm/h")[..., None]
    return intercept * np.exp(-slope * rates**-0.21 * DIAMETERS_MM)


def gamma(intercept: float, shape: float, slope_per_mm: float) -> Floats:
    return intercept * DIAMETERS_MM**shape * np.exp(-slope_per_mm * DIAMETERS_MM)


def lognormal(drops_per_m3: float, median_mm: float, spread: float) -> Floats:
    """`spread` is the standard deviation of ln D."""
    gaussian = np.exp(-(np.log(DIAMETERS_MM / median_mm) ** 2) / (2 * spread**2))
    return np.asarray(drops_per_m3 * gaussian / (np.sqrt(2 * np.pi) * spread * DIAMETERS_MM))


def drops_db_per_km(drops: Floats, frequency_ghz: float, temperature_c: float = 20.0) -> Floats:
    index = water_index(frequency_ghz, temperature_c)
    efficiency = mie_efficiencies(index, np.pi * DIAMETERS_MM * frequency_ghz / LIGHT_MM_GHZ)[0]
    return 4343 * drops @ (efficiency * np.pi * (DIAMETERS_MM / 2000) ** 2) * _STEP_MM


def implied_rate_mm_h(drops: Floats) -> Floats:
    """With the fall speeds of Atlas, Srivastava and Sekhon."""
    speed_m_s = np.maximum(9.65 - 10.3 * np.exp(-0.6 * DIAMETERS_MM), 0)
    return 6e-4 * np.pi * drops @ (DIAMETERS_MM**3 * speed_m_s) * _STEP_MM


def fitted_power_law(
    family: Callable[[Floats], Floats], frequency_ghz: float, temperature_c: float = 20.0
) -> tuple[float, float]:
    """k and α of distributions by rain rate, fitted in logarithms from 1 to 100 mm/h."""
    per_km = drops_db_per_km(family(_FIT_RATES_MM_H), frequency_ghz, temperature_c)
    alpha, log_k = np.polyfit(np.log(_FIT_RATES_MM_H), np.log(per_km), 1)
    return float(np.exp(log_k)), float(alpha)
