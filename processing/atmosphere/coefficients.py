"""Attenuation as a straight line in vapour and liquid: `A = oxygen + aV·V + aL·L`."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from processing.atmosphere.ascent import to_column
from processing.atmosphere.ascents import RAIN_FROM_MM
from processing.atmosphere.column import column_from_surface
from processing.atmosphere.path import Layers
from processing.atmosphere.water import liquid_attenuation, saturation_hpa
from processing.errors import InputError
from processing.formats.soundings.sounding import Sounding
from processing.geometry.link import Link
from processing.series import Floats
from processing.utc import YEAR_S

_SURFACE_K = np.arange(230.0, 321.0, 10)
_USUAL_HUMIDITY, _MOST_VAPOUR_HPA = 0.7, 30.0
_CLOUD_COLDER_K, _COLDEST_CLOUD_K = 12.0, 261.0  # cloud lies about 2 km up
_SEASON, _LEAST_IN_SEASON = 1 / 8, 5  # of a year, on either side
_MOST_ASCENTS = 400
_LEAST_LIQUID_MM = 0.3


@dataclass(frozen=True, eq=False)
class Coefficients:
    """For each of some times. V and L are vertical; the attenuation is along the path."""

    oxygen_db: Floats
    vapour_db_per_mm: Floats
    liquid_db_per_mm: Floats
    tmr_k: Floats

    def total_db(self, vapour_mm: Floats | float, liquid_mm: Floats | float) -> Floats:
        gases_db = self.oxygen_db + self.vapour_db_per_mm * vapour_mm
        return gases_db + self.liquid_db_per_mm * liquid_mm


class ReferenceModel:
    """From a reference atmosphere, as warm at the ground as it was at each time."""

    description = "a reference atmosphere"

    def __init__(self, surface_hpa: float) -> None:
        vapour_hpa = np.minimum(_USUAL_HUMIDITY * saturation_hpa(_SURFACE_K), _MOST_VAPOUR_HPA)
        self._layers = [
            Layers(column_from_surface(surface_hpa, *surface), cloudless=True)
            for surface in zip(_SURFACE_K, vapour_hpa, strict=True)
        ]

    def at(self, link: Link, time_s: Floats, surface_k: Floats) -> Coefficients:
        rows = []
        for layers, ground_k in zip(self._layers, _SURFACE_K, strict=True):
            path, zenith = (layers.along(link.frequency_ghz, e) for e in (link.elevation_deg, 90))
            cloud_k = max(ground_k - _CLOUD_COLDER_K, _COLDEST_CLOUD_K)
            k_l = liquid_attenuation(link.frequency_ghz, cloud_k)
            a_v, a_l = path.vapour_db / layers.vapour_mm, k_l * path.vapour_db / zenith.vapour_db
            rows.append((path.oxygen_db, a_v, float(a_l), path.tmr_k))
        return Coefficients(*(np.interp(surface_k, _SURFACE_K, row) for row in np.array(rows).T))


class SoundingModel(ReferenceModel):
    """Fitted to the ascents of each time's season, leaving out those in rain."""

    def __init__(self, soundings: Sequence[Sounding], surface_hpa: float) -> None:
        super().__init__(surface_hpa)
        self._ascents: list[Layers] = []
        seasons = []
        stride = len(soundings) // _MOST_ASCENTS // 2 * 2 + 1  # odd, to take both 00 and 12 UTC
        for sounding in soundings[::stride]:
            with suppress(InputError):
                layers = Layers(to_column(sounding)[0])
                if layers.liquid_mm <= RAIN_FROM_MM:
                    self._ascents.append(layers)
                    seasons.append(sounding.time_s % YEAR_S / YEAR_S)
        if not self._ascents:
            raise InputError("no ascent can be used to fit the radiometer's coefficients")
        self._seasons = np.array(seasons)
        self.description = f"{len(self._ascents)} ascents"

    def at(self, link: Link, time_s: Floats, surface_k: Floats) -> Coefficients:
        paths = [air.along(link.frequency_ghz, link.elevation_deg) for air in self._ascents]
        figures = np.array(
            [
                (1, p.oxygen_db, p.vapour_db, air.vapour_mm, p.cloud_db, air.liquid_mm, p.tmr_k)
                for air, p in zip(self._ascents, paths, strict=True)
            ]
        )
        middles = (np.arange(24) + 0.5) / 24
        near = np.abs((self._seasons - middles[:, None] + 0.5) % 1 - 0.5) <= _SEASON
        near[near.sum(axis=1) < _LEAST_IN_SEASON] = True
        count, oxygen_db, vapour_db, vapour_mm, cloud_db, liquid_mm, tmr_k = (near @ figures).T
        a_l = cloud_db / np.where(liquid_mm > _LEAST_LIQUID_MM, liquid_mm, np.nan)
        oxygen_db, a_v, a_l, tmr_k = (
            np.interp(time_s / YEAR_S, middles, values, period=1)
            for values in (oxygen_db / count, vapour_db / vapour_mm, a_l, tmr_k / count)
        )
        cloudless = super().at(link, time_s, surface_k).liquid_db_per_mm
        return Coefficients(oxygen_db, a_v, np.where(np.isnan(a_l), cloudless, a_l), tmr_k)
