"""Ascents and radiometer readings as plots and tables."""

from __future__ import annotations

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


def ascent_table(ascents: Sequence[Ascent]) -> Table:
    rows = [
        (
            None if math.isnan(ascent.sounding.time_s) else iso(ascent.sounding.time_s),
            ascent.sounding.station,
            *(round(ascent.value(name), DECIMALS[name.rpartition("_")[2]]) for name in QUANTITIES),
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
        k[low] - FREEZING_K for k in (column.temperature_k, dew_point_k(column.vapour_hpa))
    )
    warmth = [
        Line("Temperature", celsius, height_km),
        Line("Dew point", dew_c[moist], height_km[moist], "dashed"),
    ]
    water = [Line("Vapour", column.vapour_g_per_m3[low], height_km)]
    clouds_km = np.array([c for c in layers.clouds_km if c[1] - c[0] >= _THINNEST_CLOUD_KM])
    if len(clouds_km):
        shown = layers.height_km <= _SHOWN_KM
        water.append(
            Line("Liquid × 10", 10 * layers.liquid_g_per_m3[shown], layers.height_km[shown])
        )
        edges_km = clouds_km.ravel().repeat(3)
        across = np.resize([0, column.vapour_g_per_m3.max(), np.nan], len(edges_km))
        water.append(Line("Cloud", across, edges_km, "dashed"))
    reference = REFERENCE_ATMOSPHERES["Reference"].refractivity(height_km)
    bending = [
        Line("Ascent", column.refractivity[low], height_km),
        Line("Reference", reference, height_km, "dashed"),
    ]
    figures = [
        Figure("Temperature (°C)", _HEIGHT, warmth),
        Figure("Water (g/m³)", _HEIGHT, water),
        Figure("Refractivity (N units)", _HEIGHT, bending),
    ]
    layer_list = ", ".join(f"{base:.2f}–{top:.2f}" for base, top in clouds_km)
    text = f"At {link}. " + (f"Cloud at {layer_list} km." if layer_list else "No cloud.")
    text += f" Flags: {', '.join(ascent.flags)}." * bool(ascent.flags)
    row = [round(ascent.value(name), DECIMALS[name.split("_")[1]]) for name in QUANTITIES]
    table = Table("Along the path", list(map(heading, QUANTITIES)), [row])
    return [Page("Profiles", text, figures, [table]), _against_frequency(layers, link)]


def _against_frequency(layers: Layers, link: Link) -> Page:
    frequency_ghz = np.union1d(
        np.geomspace(1, 1000, 260), [22.235, 60, 118.75, 183.31, 325.15, 557]
    )
    paths = [layers.along(f, link.elevation_deg) for f in frequency_ghz.tolist()]
    parts = {"Total": "total_db", "Oxygen": "oxygen_db", "Vapour": "vapour_db", "Cloud": "cloud_db"}
    lines = [
        Line(
            name,
            frequency_ghz,
            np.array([getattr(p, part) for p in paths]),
            "solid" if name == "Total" else "dashed",
        )
        for name, part in parts.items()
    ]
    lines = [line for line in lines if line.y.max() > _LEAST_DRAWN_DB]
    figure = Figure("Frequency (GHz)", "Attenuation (dB)", lines, log_x=True, log_y=True)
    return Page("Against frequency", f"At an elevation of {link.elevation_deg:.4g}°.", [figure])


def retrieval_table(retrieval: Retrieval) -> Table:
    figures = (
        retrieval.vapour_mm.round(3),
        retrieval.liquid_mm.round(4),
        retrieval.total_db.round(5),
    )
    flags = [
        [name * flag for flag in flagged.tolist()] for name, flagged in retrieval.flags.items()
    ]
    words = (" ".join(filter(None, names)) for names in zip(*flags, strict=True))
    rows = zip(
        map(iso, retrieval.time_s.tolist()), *(f.tolist() for f in figures), words, strict=True
    )
    return Table(
        "Readings", ("time_utc", "vapour_mm", "liquid_mm", "total_db", "flags"), list(rows)
    )


def retrieval_page(retrieval: Retrieval, link: Link) -> Page:
    time_s, good = retrieval.time_s, retrieval.good
    figures = [
        Figure(
            TIME_AXIS,
            QUANTITIES[name],
            [Line("Unflagged", time_s, np.where(good, getattr(retrieval, name), np.nan))],
        )
        for name in ("total_db", "vapour_mm", "liquid_mm")
    ]
    text = (
        f"From the {retrieval.source}, at {link}. {np.sum(~good)} of {len(good)} readings are "
        "flagged."
    )
    return Page("Radiometer", text, figures)
