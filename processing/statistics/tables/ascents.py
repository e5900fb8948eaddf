"""Single ascents and a radiometer's readings."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.atmosphere.ascent import to_column
from processing.atmosphere.ascents import DECIMALS, QUANTITIES, Ascent, values
from processing.atmosphere.column import REFERENCE_ATMOSPHERES
from processing.atmosphere.path import Layers
from processing.atmosphere.retrieval import Retrieval
from processing.atmosphere.water import FREEZING_K, dew_point_k
from processing.series import Floats
from processing.tables import Column, Curve, Table, Values
from processing.utc import iso

LIQUID_SCALE = 10
"""By which the cloud's liquid is drawn larger, beside the vapour."""

_SHOWN_KM = 14.0
_THINNEST_CLOUD_KM = 0.005
_LEAST_DRAWN_DB = 1e-5
_UNITS = {"db": "dB", "k": "K"}
_STRONGEST_LINES_GHZ = (22.235, 60, 118.75, 183.31, 325.15, 557)
_READING_DECIMALS = {"vapour_mm": 3, "liquid_mm": 4, "total_db": 5}


def quantity_column(quantity: str, *, is_rounded: bool = False) -> Column:
    """Return the column of one of `QUANTITIES`, whose heading is as in "Oxygen (dB)"."""
    name, unit = quantity.split("_")
    decimals = DECIMALS[unit] if is_rounded else None
    return Column(quantity, name.capitalize(), _UNITS.get(unit, unit), decimals)


def _along_path(ascents: Sequence[Ascent]) -> dict[Column, Values]:
    return {quantity_column(name, is_rounded=True): values(ascents, name) for name in QUANTITIES}


def ascent_table(ascents: Sequence[Ascent]) -> Table:
    """Return a row for each ascent, with every quantity along the path."""
    times_s = [ascent.sounding.time_s for ascent in ascents]
    columns: dict[Column, Values] = {
        Column("time_utc", "Time", "UTC"): [None if math.isnan(s) else iso(s) for s in times_s],
        Column("station", "Station"): [ascent.sounding.station for ascent in ascents],
        **_along_path(ascents),
        Column("flags", "Flags"): [" ".join(ascent.flags) for ascent in ascents],
    }
    return Table("ascents", "Ascents", columns)


def path_table(ascent: Ascent) -> Table:
    """Return every quantity of one ascent along the path."""
    return Table("along-the-path", "Along the path", _along_path([ascent]))


@dataclass(frozen=True, eq=False)
class Profiles:
    """An ascent against the height in km, through the troposphere.

    Attributes:
        temperature: In °C, like `dew_point`.
        vapour: In g/m³.
        liquid: In g/m³, times `LIQUID_SCALE`.
        refractivity: In N units, like that of the `reference` atmosphere.
        clouds_km: A row of the base and the top of each cloud.
        layers: All of the ascent, from which its attenuation is worked out.
    """

    temperature: Curve
    dew_point: Curve
    vapour: Curve
    liquid: Curve
    refractivity: Curve
    reference: Curve
    clouds_km: Floats
    layers: Layers

    @classmethod
    def of(cls, ascent: Ascent) -> Profiles:
        """Return those of an ascent."""
        column = to_column(ascent.sounding)[0]
        layers, is_low = Layers(column), column.height_km <= _SHOWN_KM
        height_km, moist = column.height_km[is_low], slice(column.humidity_levels)
        dew_c = dew_point_k(column.vapour_hpa, column.pressure_hpa)[is_low] - FREEZING_K
        low_layers = layers.height_km <= _SHOWN_KM
        liquid = LIQUID_SCALE * layers.liquid_g_per_m3[low_layers]
        clouds_km = [(a, b) for a, b in layers.clouds_km if b - a >= _THINNEST_CLOUD_KM]
        return cls(
            temperature=Curve(column.temperature_k[is_low] - FREEZING_K, height_km),
            dew_point=Curve(dew_c[moist], height_km[moist]),
            vapour=Curve(column.vapour_g_per_m3[is_low], height_km),
            liquid=Curve(liquid, layers.height_km[low_layers]),
            refractivity=Curve(column.refractivity[is_low], height_km),
            reference=Curve(REFERENCE_ATMOSPHERES["Reference"].refractivity(height_km), height_km),
            clouds_km=np.array(clouds_km),
            layers=layers,
        )

    def cloud_edges(self) -> list[Curve]:
        """Return a level line across the vapour's range, at each base and top of a cloud."""
        across = np.array([0, self.vapour.x.max()])
        return [Curve(across, np.full(2, edge_km)) for edge_km in self.clouds_km.ravel()]

    def against_frequency(self, elevation_deg: float) -> dict[str, Curve]:
        """Return the "total", "oxygen", "vapour" and any "cloud" in dB, from 1 to 1000 GHz."""
        frequency_ghz = np.union1d(np.geomspace(1, 1000, 260), _STRONGEST_LINES_GHZ)
        paths = [self.layers.along(ghz, elevation_deg) for ghz in frequency_ghz.tolist()]
        curves = {}
        for part in ("total", "oxygen", "vapour", "cloud"):
            part_db = np.array([getattr(path, f"{part}_db") for path in paths])
            if part_db.max() > _LEAST_DRAWN_DB:
                curves[part] = Curve(frequency_ghz, part_db)
        return curves


def retrieval_table(retrieval: Retrieval) -> Table:
    """Return a row for each of a radiometer's readings."""
    columns: dict[Column, Values] = {
        Column("time_utc", "Time", "UTC"): [iso(time_s) for time_s in retrieval.time_s.tolist()]
    }
    for quantity, decimals in _READING_DECIMALS.items():
        columns[quantity_column(quantity)] = getattr(retrieval, quantity).round(decimals)
    flagged = zip(*(mask.tolist() for mask in retrieval.flags.values()), strict=True)
    words = [" ".join(itertools.compress(retrieval.flags, row)) for row in flagged]
    return Table("readings", "Readings", columns | {Column("flags", "Flags"): words})
