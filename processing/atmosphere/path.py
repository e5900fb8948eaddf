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
    oxygen_db: float
    vapour_db: float
    cloud_db: float
    tmr_k: float  # the mean radiating temperature
    tb_k: float
    delay_cm: float  # by slowing only: the ray's bending adds a little at the lowest elevations

    @property
    def total_db(self) -> float:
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
        self._refractivity = self._between_levels(column.refractivity)
        self._absorbing: dict[float, Floats] = {}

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
        depth = _NEPERS_PER_DB * parts_db.sum(axis=0)
        emitted = -np.expm1(-depth) * np.exp(depth - np.cumsum(depth))
        tmr_k, passed = float(emitted @ self.temperature_k / emitted.sum()), math.exp(-depth.sum())
        slowing = self._refractivity + _LIQUID_REFRACTIVITY * self.liquid_g_per_m3
        oxygen_db, vapour_db, cloud_db = parts_db.sum(axis=1).tolist()
        tb_k = COSMIC_K * passed + tmr_k * (1 - passed)
        return PathResult(
            oxygen_db, vapour_db, cloud_db, tmr_k, tb_k, float(slowing @ length_km) / 10
        )

    def _between_levels(self, values: Floats) -> Floats:
        logarithm = np.log(np.maximum(values, 1e-30))
        return np.asarray(np.exp(np.interp(self.height_km, self.column.height_km, logarithm)))

    def _db_per_km(self, frequency_ghz: float) -> Floats:
        if frequency_ghz not in self._absorbing:
            air = self.column
            gases = gas_attenuation_db_per_km(
                frequency_ghz,
                air.pressure_hpa - air.vapour_hpa,
                air.temperature_k,
                air.vapour_g_per_m3,
            )
            cloud, wet = np.zeros(len(self.height_km)), self.liquid_g_per_m3 > 0
            per_gram = liquid_attenuation(frequency_ghz, self.temperature_k[wet])
            cloud[wet] = self.liquid_g_per_m3[wet] * per_gram
            self._absorbing = {frequency_ghz: np.array([*map(self._between_levels, gases), cloud])}
        return self._absorbing[frequency_ghz]

    def _lengths_km(self, elevation_deg: float) -> Floats:
        """Snell's law on a sphere keeps n r sin β the same in every shell."""
        radius_km, index = EARTH_KM + self._edges_km[:-1], 1 + 1e-6 * self._refractivity
        sine = math.cos(math.radians(elevation_deg)) * index[0] * radius_km[0] / (index * radius_km)
        if sine.max() > 1 + 1e-12:
            raise InputError(f"a ray at {elevation_deg:g}° is trapped in a duct, and never leaves")
        out_km = radius_km * np.sqrt(np.maximum(1 - sine**2, 0))
        growth = self._thickness_km * (2 * radius_km + self._thickness_km)
        length_km: Floats = growth / (out_km + np.sqrt(out_km**2 + growth))
        return length_km
