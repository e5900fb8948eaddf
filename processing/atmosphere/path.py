"""Attenuation, emission and delay along a ray through spherical layers."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from processing.atmosphere.clouds import cloud_layers_km, liquid_g_per_m3
from processing.atmosphere.column import EARTH_KM, Column
from processing.atmosphere.gases import gas_attenuation_db_per_km
from processing.atmosphere.water import liquid_attenuation
from processing.errors import InputError, within
from processing.series import Floats

COSMIC_K = 2.73
_NEPERS_PER_DB = math.log(10) / 10
_LIQUID_REFRACTIVITY = 1.45  # for each g/m³
# Thin at the ground, where a low ray runs far and an opaque band does all its emitting.
_EDGES_KM = np.r_[0, np.cumsum(0.002 * 1.03 ** np.arange(240))]


@dataclass(frozen=True)
class PathResult:
    """Attenuation, emission and delay along one ray, from the ground to space.

    Attributes:
        oxygen_db: Attenuation by oxygen, with the dry continuum.
        vapour_db: Attenuation by water vapour.
        cloud_db: Attenuation by cloud liquid.
        tmr_k: Mean radiating temperature.
        tb_k: Brightness temperature, with the cosmic background of 2.73 K.
        delay_cm: Excess path length. It leaves out the ray's bending, which adds a little at the
            lowest elevations.
    """

    oxygen_db: float
    vapour_db: float
    cloud_db: float
    tmr_k: float
    tb_k: float
    delay_cm: float

    @property
    def total_db(self) -> float:
        """Attenuation by oxygen, vapour and cloud together, in dB."""
        return self.oxygen_db + self.vapour_db + self.cloud_db


class Layers:
    """A column cut into thin shells, with its clouds."""

    def __init__(self, column: Column, *, cloudless: bool = False) -> None:
        self.column, levels_km = column, column.height_km
        self.clouds_km = np.empty((0, 2)) if cloudless else cloud_layers_km(column)
        edges_km = np.concatenate([levels_km[0] + _EDGES_KM, levels_km, self.clouds_km.ravel()])
        self._edges_km = np.unique(edges_km[edges_km <= levels_km[-1]])
        self._thickness_km = np.diff(self._edges_km)
        self.height_km = self._edges_km[:-1] + self._thickness_km / 2
        self.temperature_k = np.interp(self.height_km, levels_km, column.temperature_k)
        self.liquid_g_per_m3 = liquid_g_per_m3(self.height_km, self.temperature_k, self.clouds_km)
        if column.liquid_g_per_m3 is not None and not cloudless:
            self.liquid_g_per_m3 = np.interp(self.height_km, levels_km, column.liquid_g_per_m3)
        self._refractivity = self._between_levels(column.refractivity)
        self._absorption: dict[float, Floats] = {}

    @property
    def vapour_mm(self) -> float:
        return float(self._between_levels(self.column.vapour_g_per_m3) @ self._thickness_km)

    @property
    def liquid_mm(self) -> float:
        return float(self.liquid_g_per_m3 @ self._thickness_km)

    def along(self, frequency_ghz: float, elevation_deg: float) -> PathResult:
        """For a ray that leaves the ground at that apparent elevation, from 0 to 90°."""
        length_km = self._lengths_km(float(within("elevation", elevation_deg, 0, 90, "°")))
        parts_db = self._db_per_km(frequency_ghz) * length_km
        opacity = _NEPERS_PER_DB * parts_db.sum(axis=0)
        weighting = -np.expm1(-opacity) * np.exp(opacity - np.cumsum(opacity))
        tmr_k = float(weighting @ self.temperature_k / weighting.sum())
        transmittance = math.exp(-opacity.sum())
        refractivity = self._refractivity + _LIQUID_REFRACTIVITY * self.liquid_g_per_m3
        oxygen_db, vapour_db, cloud_db = parts_db.sum(axis=1).tolist()
        tb_k = COSMIC_K * transmittance + tmr_k * (1 - transmittance)
        delay_cm = float(refractivity @ length_km) / 10
        return PathResult(oxygen_db, vapour_db, cloud_db, tmr_k, tb_k, delay_cm)

    def _between_levels(self, values: Floats) -> Floats:
        logarithm = np.log(np.maximum(values, 1e-30))
        return np.asarray(np.exp(np.interp(self.height_km, self.column.height_km, logarithm)))

    def _db_per_km(self, frequency_ghz: float) -> Floats:
        if frequency_ghz not in self._absorption:
            air = self.column
            state = air.pressure_hpa - air.vapour_hpa, air.temperature_k, air.vapour_g_per_m3
            gases = gas_attenuation_db_per_km(frequency_ghz, *state)
            cloud, wet = np.zeros(len(self.height_km)), self.liquid_g_per_m3 > 0
            k_l = liquid_attenuation(frequency_ghz, self.temperature_k[wet])
            cloud[wet] = self.liquid_g_per_m3[wet] * k_l
            self._absorption = {frequency_ghz: np.array([*map(self._between_levels, gases), cloud])}
        return self._absorption[frequency_ghz]

    def _lengths_km(self, elevation_deg: float) -> Floats:
        """Snell's law on a sphere keeps n r sin β the same in every shell."""
        radius_km, index = EARTH_KM + self._edges_km[:-1], 1 + 1e-6 * self._refractivity
        invariant_km = math.cos(math.radians(elevation_deg)) * index[0] * radius_km[0]
        sin_beta = invariant_km / (index * radius_km)
        if sin_beta.max() > 1 + 1e-12:
            raise InputError(f"a ray at {elevation_deg:g}° is trapped in a duct, and never leaves")
        r_cos_beta = radius_km * np.sqrt(np.maximum(1 - sin_beta**2, 0))
        shell_term = self._thickness_km * (2 * radius_km + self._thickness_km)
        length_km: Floats = shell_term / (r_cos_beta + np.sqrt(r_cos_beta**2 + shell_term))
        return length_km
