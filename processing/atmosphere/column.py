"""The air from the ground to the top of the atmosphere."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.atmosphere.water import DENSITY_PER_HPA, refractivity, saturation_hpa
from processing.series import Floats

EARTH_KM = 6371.0
VAPOUR_SCALE_KM = 2.25
_KM_PER_KELVIN = 0.029271  # the gas constant of dry air over standard gravity
_TOP_HPA = 0.02
# The standard atmosphere's temperature against pressure, from the top down.
_STANDARD_HPA = (0.0037, 0.0396, 0.669, 1.109, 8.68, 54.75, 226.32, 500, 850, 1013.25, 1200)
_STANDARD_K = (186.9, 214.65, 270.65, 270.65, 228.65, 216.65, 216.65, 251.9, 278.7, 288.15, 297.6)


@dataclass(frozen=True, eq=False)
class Column:
    """Levels from the ground up. Heights are geometric, above sea level."""

    height_km: Floats
    pressure_hpa: Floats
    temperature_k: Floats
    vapour_hpa: Floats
    humidity_levels: int = 0  # how many, from the ground, have a measured humidity
    liquid_g_per_m3: Floats | None = None  # a weather model's own cloud; else it is estimated

    @property
    def vapour_g_per_m3(self) -> Floats:
        return DENSITY_PER_HPA * self.vapour_hpa / self.temperature_k

    @property
    def relative_humidity(self) -> Floats:
        return self.vapour_hpa / saturation_hpa(self.temperature_k, self.pressure_hpa)

    @property
    def refractivity(self) -> Floats:
        return refractivity(self.pressure_hpa, self.temperature_k, self.vapour_hpa)


def thickness_km(pressure_hpa: Floats, temperature_k: Floats, vapour_hpa: Floats) -> Floats:
    """The geopotential height of each level above the first: the hypsometric equation."""
    virtual_k = temperature_k / (1 - 0.378 * vapour_hpa / pressure_hpa)
    scale_heights_km = _KM_PER_KELVIN * (virtual_k[1:] + virtual_k[:-1]) / 2
    return np.concatenate([[0], np.cumsum(scale_heights_km * -np.diff(np.log(pressure_hpa)))])


def standard_height_km(pressure_hpa: float) -> float:
    return float(44.3308 * (1 - (pressure_hpa / 1013.25) ** 0.190263))


def standard_pressure_hpa(height_km: float) -> float:
    return float(1013.25 * (1 - height_km / 44.3308) ** (1 / 0.190263))


def completed(
    ground_km: float, pressure_hpa: Floats, temperature_k: Floats, vapour_hpa: Floats
) -> Column:
    """Carry some levels on to the top. `vapour_hpa` covers the lowest of them, or all.

    Temperature returns to the standard atmosphere's. Vapour decays from its last density, and aloft
    grows no nearer saturation: a standard atmosphere's may be far too much for a dry day.
    """
    log_p_last = np.log(pressure_hpa[-1])
    log_p_above: Floats = log_p_last - np.cumsum(np.minimum(0.04 * 1.15 ** np.arange(45), 0.6))
    log_p_above = log_p_above[log_p_above > np.log(_TOP_HPA)]
    standard_k = np.interp(np.append(log_p_last, log_p_above), np.log(_STANDARD_HPA), _STANDARD_K)
    decay = np.exp(-(((log_p_above - log_p_last) / 1.3) ** 2))
    anomaly_k = (temperature_k[-1] - standard_k[0]) * decay
    pressure_hpa = np.concatenate([pressure_hpa, np.exp(log_p_above)])
    temperature_k = np.concatenate([temperature_k, standard_k[1:] + anomaly_k])
    measured = len(vapour_hpa)
    aloft = measured > 1
    upper_hpa, upper_k = pressure_hpa[measured - 1 :], temperature_k[measured - 1 :]
    rise_km = thickness_km(upper_hpa, upper_k, np.zeros(len(upper_k)))
    decayed_hpa = vapour_hpa[-1] * upper_k / upper_k[0] * np.exp(-rise_km / VAPOUR_SCALE_KM)
    # Air that has been dried by passing the coldest level stays that dry above it.
    saturated_hpa = saturation_hpa(upper_k, upper_hpa)
    ceiling_hpa = saturated_hpa * (min(1, vapour_hpa[-1] / saturated_hpa[0]) if aloft else 1)
    mixing_ratio = np.minimum.accumulate(np.minimum(decayed_hpa, ceiling_hpa) / upper_hpa)
    vapour_hpa = np.concatenate([vapour_hpa, (mixing_ratio * upper_hpa)[1:]])
    geopotential_km = ground_km + thickness_km(pressure_hpa, temperature_k, vapour_hpa)
    height_km = geopotential_km * EARTH_KM / (EARTH_KM - geopotential_km)
    return Column(height_km, pressure_hpa, temperature_k, vapour_hpa, measured)


def column_from_surface(pressure_hpa: float, temperature_k: float, vapour_hpa: float) -> Column:
    """A cloudless reference atmosphere, scaled to these values at the ground."""
    surface = (np.array([value]) for value in (pressure_hpa, temperature_k, vapour_hpa))
    return completed(standard_height_km(pressure_hpa), *surface)


@dataclass(frozen=True)
class ReferenceAtmosphere:
    """Exponential in pressure and vapour, and cooling by 6.5 K/km up to 11 km."""

    temperature_k: float
    vapour_g_per_m3: float

    def refractivity(self, height_km: Floats) -> Floats:
        temperature_k = self.temperature_k - 6.5 * np.minimum(height_km, 11)
        density = self.vapour_g_per_m3 * np.exp(-height_km / VAPOUR_SCALE_KM)
        vapour_hpa = density * temperature_k / DENSITY_PER_HPA
        return refractivity(1013.25 * np.exp(-height_km / 7.7), temperature_k, vapour_hpa)


REFERENCE_ATMOSPHERES = {
    "Reference": ReferenceAtmosphere(temperature_k=288.15, vapour_g_per_m3=7.72),
    "Cold and dry": ReferenceAtmosphere(temperature_k=268.15, vapour_g_per_m3=2.0),
    "Hot and humid": ReferenceAtmosphere(temperature_k=303.15, vapour_g_per_m3=20.0),
}
