"""Ascents and radiometer readings as plots and tables."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

import numpy as np

from processing.atmosphere.ascent import to_column
from processing.atmosphere.ascents import DECIMALS, QUANTITIES, Ascent
from processing.atmosphere.column import REFERENCE_ATMOSPHERES
from processing.atmosphere.path import Layers
from processing.atmosphere.retrieval import Retrieval
from processing.atmosphere.water import FREEZING_K, dew_point_k
from processing.figures import TIME_AXIS, Figure, Line, Page, Table
from processing.geometry.link import Link
from processing.utc import iso

_SHOWN_KM = 14.0
_HEIGHT = "Height (km)"
_THINNEST_CLOUD_KM, _LEAST_DRAWN_DB = 0.005, 1e-5
_UNITS = {"db": "dB", "k": "K"}


def heading(quantity: str) -> str:
    """As in "Oxygen (dB)", which a CSV table spells as the quantity's name again."""
    name, unit = quantity.split("_")
    return f"{name.capitalize()} ({_UNITS.get(unit, unit)})"


def _rounded(ascent: Ascent) -> list[float]:
    return [round(ascent.value(name), DECIMALS[name.split("_")[1]]) for name in QUANTITIES]


def ascent_table(ascents: Sequence[Ascent]) -> Table:
    rows = [
        (
            None if math.isnan(ascent.sounding.time_s) else iso(ascent.sounding.time_s),
            ascent.sounding.station,
            *_rounded(ascent),
            " ".join(ascent.flags),
        )
        for ascent in ascents
    ]
    return Table("Ascents", ("time_utc", "station", *QUANTITIES, "flags"), rows)


def ascent_pages(ascent: Ascent, link: Link) -> list[Page]:
    column = to_column(ascent.sounding)[0]
    layers, low = Layers(column), column.height_km <= _SHOWN_KM
    height_km, moist = column.height_km[low], slice(column.humidity_levels)
    celsius, dew_c = (
        k[low] - FREEZING_K
        for k in (column.temperature_k, dew_point_k(column.vapour_hpa, column.pressure_hpa))
    )
    temperature = [
        Line("Temperature", celsius, height_km),
        Line("Dew point", dew_c[moist], height_km[moist], "dashed"),
    ]
    water = [Line("Vapour", column.vapour_g_per_m3[low], height_km)]
    clouds_km = np.array([c for c in layers.clouds_km if c[1] - c[0] >= _THINNEST_CLOUD_KM])
    if len(clouds_km):
        shown = layers.height_km <= _SHOWN_KM
        liquid = layers.liquid_g_per_m3[shown]
        water.append(Line("Liquid × 10", 10 * liquid, layers.height_km[shown]))
        edges_km = clouds_km.ravel().repeat(3)
        across = np.resize([0, column.vapour_g_per_m3.max(), np.nan], len(edges_km))
        water.append(Line("Cloud", across, edges_km, "dashed"))
    reference = REFERENCE_ATMOSPHERES["Reference"].refractivity(height_km)
    refractivity = [
        Line("Ascent", column.refractivity[low], height_km),
        Line("Reference", reference, height_km, "dashed"),
    ]
    figures = [
        Figure("Temperature (°C)", _HEIGHT, temperature),
        Figure("Water (g/m³)", _HEIGHT, water),
        Figure("Refractivity (N units)", _HEIGHT, refractivity),
    ]
    layer_list = ", ".join(f"{base:.2f}–{top:.2f}" for base, top in clouds_km)
    text = f"At {link}. " + (f"Cloud at {layer_list} km." if layer_list else "No cloud.")
    text += f" Flags: {', '.join(ascent.flags)}." if ascent.flags else ""
    table = Table("Along the path", list(map(heading, QUANTITIES)), [_rounded(ascent)])
    return [Page("Profiles", text, figures, [table]), _against_frequency(layers, link)]


def _against_frequency(layers: Layers, link: Link) -> Page:
    centres_ghz = [22.235, 60, 118.75, 183.31, 325.15, 557]  # of the strongest lines
    frequency_ghz = np.union1d(np.geomspace(1, 1000, 260), centres_ghz)
    paths = [layers.along(f, link.elevation_deg) for f in frequency_ghz.tolist()]
    lines = []
    for name in ("Total", "Oxygen", "Vapour", "Cloud"):
        y_db = np.array([getattr(path, f"{name.lower()}_db") for path in paths])
        if y_db.max() > _LEAST_DRAWN_DB:
            lines.append(Line(name, frequency_ghz, y_db, "solid" if name == "Total" else "dashed"))
    figure = Figure("Frequency (GHz)", "Attenuation (dB)", lines, log_x=True, log_y=True)
    return Page("Against frequency", f"At an elevation of {link.elevation_deg:.4g}°.", [figure])


def retrieval_table(retrieval: Retrieval) -> Table:
    decimals = {"vapour_mm": 3, "liquid_mm": 4, "total_db": 5}
    columns = [getattr(retrieval, name).round(n).tolist() for name, n in decimals.items()]
    flagged = zip(*(mask.tolist() for mask in retrieval.flags.values()), strict=True)
    words = (" ".join(itertools.compress(retrieval.flags, row)) for row in flagged)
    rows = zip(map(iso, retrieval.time_s.tolist()), *columns, words, strict=True)
    return Table("Readings", ("time_utc", *decimals, "flags"), list(rows))


def retrieval_page(retrieval: Retrieval, link: Link) -> Page:
    good, figures = retrieval.good, []
    for name in ("total_db", "vapour_mm", "liquid_mm"):
        line = Line("Unflagged", retrieval.time_s, np.where(good, getattr(retrieval, name), np.nan))
        figures.append(Figure(TIME_AXIS, QUANTITIES[name], [line]))
    flagged = f"{np.sum(~good)} of {len(good)} readings are flagged"
    text = f"From the {retrieval.source}, at {link}. {flagged}."
    return Page("Radiometer", text, figures)
