"""Noise temperatures, in kelvin, and the beacon's budget."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from processing.errors import within
from processing.series import Floats

STANDARD_K = 290.0
BOLTZMANN_DB = -228.5991  # dBW/(K Hz)
# ITU-R P.372: Fam = c − d log10 f(MHz), from 0.3 to 250 MHz.
SITES = {
    "city": (76.8, 27.7),
    "residential": (72.5, 27.7),
    "rural": (67.2, 27.7),
    "quiet-rural": (53.6, 28.6),
}
_PLANCK, _BOLTZMANN, _LIGHT = 6.62607015e-34, 1.380649e-23, 299792458.0
_SUN_DEG = 0.533


def ratio(decibels: ArrayLike) -> Floats:
    return 10 ** (np.asarray(decibels, np.float64) / 10)


def antenna_k(
    main_share: ArrayLike,
    sky_k: ArrayLike,
    ground_k: ArrayLike,
    ohmic: ArrayLike = 1.0,
    own_k: ArrayLike = STANDARD_K,
) -> Floats:
    """With the side lobes half on the sky and half on the ground, and after the ohmic loss."""
    eta_main = within("main-beam share", main_share, 0, 1)
    eta_ohmic = within("ohmic efficiency", ohmic, 0, 1)
    lossless_k = eta_main * np.asarray(sky_k) + (1 - eta_main) * np.add(sky_k, ground_k) / 2
    return np.asarray(eta_ohmic * lossless_k + (1 - eta_ohmic) * np.asarray(own_k))


def system_k(
    antenna: ArrayLike, line_loss_db: ArrayLike, line_k: ArrayLike, receiver_k: ArrayLike
) -> Floats:
    """Referred to the antenna."""
    loss = ratio(within("line loss", line_loss_db, 0, 60, "dB"))
    added_k = (loss - 1) * np.asarray(line_k) + loss * np.asarray(receiver_k)
    return np.asarray(np.add(antenna, added_k))


def rain_noise_k(fade_db: ArrayLike, rain_k: ArrayLike, ohmic: ArrayLike = 1.0) -> Floats:
    return np.multiply(ohmic, rain_k) * (1 - 1 / ratio(within("fade", fade_db, 0, 200, "dB")))


def sky_noise_k(total_db: ArrayLike, tmr_k: float) -> Floats:
    """Along a path of that attenuation, with the cosmic background: ITU-R P.618-14, section 3."""
    through = ratio(np.negative(np.maximum(total_db, 0)))
    return tmr_k * (1 - through) + 2.7 * through


def carrier_to_noise_drop_db(
    fade_db: ArrayLike, clear_k: ArrayLike, rain_k: ArrayLike, ohmic: ArrayLike = 1.0
) -> Floats:
    """More than the fade, since the rain that absorbs also emits."""
    noise_ratio = 1 + rain_noise_k(fade_db, rain_k, ohmic) / np.asarray(clear_k)
    return np.asarray(np.add(fade_db, 10 * np.log10(noise_ratio)))


def galaxy_k(frequency_mhz: ArrayLike, at_136_mhz_k: ArrayLike) -> Floats:
    f = within("frequency", frequency_mhz, 10, 1e5, "MHz")
    return np.multiply(at_136_mhz_k, (f / 136) ** -2.75)


def sun_k(brightness_k: ArrayLike, beamwidth_deg: ArrayLike) -> Floats:
    """With the Sun on the axis of a Gaussian beam."""
    width_deg = within("beamwidth", beamwidth_deg, 0.001, 180, "°")
    filling_factor = -np.expm1(-np.log(2) * (_SUN_DEG / width_deg) ** 2)
    return np.asarray(np.multiply(brightness_k, filling_factor))


def man_made_db(frequency_mhz: ArrayLike, site: str) -> Floats:
    """The median noise figure above kT0: to 250 MHz, or in a city to 900 MHz."""
    f = within("frequency", frequency_mhz, 0.3, 900 if site == "city" else 250, "MHz")
    constant, slope = SITES[site]
    is_high = (f >= 200) & (site == "city")
    return np.where(is_high, 44.3 - 12.3 * np.log10(f), constant - slope * np.log10(f))


def radiances(frequency_ghz: ArrayLike, temperature_k: ArrayLike) -> tuple[Floats, Floats]:
    """By Planck and by Rayleigh–Jeans, in W/(m² sr Hz)."""
    hertz = 1e9 * within("frequency", frequency_ghz, 1e-3, 1e6, "GHz")
    kt = _BOLTZMANN * within("temperature", temperature_k, 0.1, 1e8, "K")
    rayleigh_jeans, x = 2 * kt * (hertz / _LIGHT) ** 2, _PLANCK * hertz / kt
    return rayleigh_jeans * x * np.exp(-x) / -np.expm1(-x), rayleigh_jeans


def free_space_loss_db(frequency_ghz: ArrayLike, range_km: ArrayLike) -> Floats:
    hertz = 1e9 * within("frequency", frequency_ghz, 1e-6, 1e6, "GHz")
    return 20 * np.log10(4e3 * np.pi * within("range", range_km, 1e-3, 1e10, "km") * hertz / _LIGHT)
