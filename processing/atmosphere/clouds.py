"""Clouds from the humidity profile, after Salonen and Uppala; or a weather model's own."""

from __future__ import annotations

import numpy as np

from processing.atmosphere.column import Column
from processing.atmosphere.water import FREEZING_K
from processing.sampling.gaps import runs
from processing.series import Floats

_THINNEST_G_PER_M3 = 1e-3  # that is called a cloud


def cloud_layers_km(column: Column) -> Floats:
    """A row a cloud: its base and top, where the measured humidity passes the critical.

    With a model's own liquid water, they are the clear levels on either side of it.
    """
    if column.liquid_g_per_m3 is not None:
        levels = runs(column.liquid_g_per_m3 > _THINNEST_G_PER_M3)
        ends = [
            (max(rows.start - 1, 0), min(rows.stop, len(column.height_km) - 1)) for rows in levels
        ]
        return column.height_km[np.array(ends, np.int64).reshape(-1, 2)]
    rows = slice(column.humidity_levels)
    height_km, sigma = column.height_km[rows], column.pressure_hpa[rows] / column.pressure_hpa[0]
    critical = 1 - sigma * (1 - sigma) * (1 + 3**0.5 * (sigma - 0.5))
    margin = column.relative_humidity[rows] - critical
    cloudy = margin > 0
    before = np.flatnonzero(cloudy[1:] != cloudy[:-1])
    share = margin[before] / (margin[before] - margin[before + 1])
    edges_km = height_km[before] + share * (height_km[before + 1] - height_km[before])
    ends_km = height_km[:1][cloudy[:1]], edges_km, height_km[-1:][cloudy[-1:]]
    return np.concatenate(ends_km).reshape(-1, 2)


def liquid_g_per_m3(height_km: Floats, temperature_k: Floats, layers_km: Floats) -> Floats:
    """At heights in order. It grows from each cloud's base, and is all ice by −20 °C."""
    above_base_km = np.zeros(len(height_km))
    for base_km, top_km in layers_km.tolist():
        rows = slice(*np.searchsorted(height_km, [base_km, top_km]))
        above_base_km[rows] = height_km[rows] - base_km
    celsius = temperature_k - FREEZING_K
    liquid_share = np.clip(1 + celsius / 20, 0, 1)
    return 0.14 * np.maximum(1 + 0.04 * celsius, 0) * (above_base_km / 1.5) ** 1.4 * liquid_share
