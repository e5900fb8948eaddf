"""Single ascents and a radiometer's readings, as pages."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from processing.atmosphere.ascents import QUANTITIES, Ascent
from processing.atmosphere.retrieval import Retrieval
from processing.figures import TIME_AXIS, Figure, Line, Page
from processing.geometry.link import Link
from processing.reporting.parts import in_one
from processing.statistics.tables.ascents import LIQUID_SCALE, Profiles, path_table

_HEIGHT_AXIS = "Height (km)"


def ascent_pages(ascent: Ascent, link: Link) -> list[Page]:
    """Return an ascent's profiles, and its attenuation against frequency."""
    profiles = Profiles.of(ascent)
    temperature = [
        Line("Temperature", *profiles.temperature),
        Line("Dew point", *profiles.dew_point, "dashed"),
    ]
    water, clouds = [Line("Vapour", *profiles.vapour)], "No cloud."
    if len(profiles.clouds_km):
        water.append(Line(f"Liquid × {LIQUID_SCALE}", *profiles.liquid))
        water.append(Line("Cloud", *in_one(profiles.cloud_edges()), "dashed"))
        layers = ", ".join(f"{base:.2f}–{top:.2f}" for base, top in profiles.clouds_km)
        clouds = f"Cloud at {layers} km."
    refractivity = [
        Line("Ascent", *profiles.refractivity),
        Line("Reference", *profiles.reference, "dashed"),
    ]
    figures = [
        Figure("Temperature (°C)", _HEIGHT_AXIS, temperature),
        Figure("Water (g/m³)", _HEIGHT_AXIS, water),
        Figure("Refractivity (N units)", _HEIGHT_AXIS, refractivity),
    ]
    text = f"At {link}. {clouds}"
    if ascent.flags:
        text += f" Flags: {', '.join(ascent.flags)}."
    page = Page("Profiles", text, figures, [path_table(ascent)], key="profiles")
    numbers = {
        "Gases and cloud": f"{ascent.path.total_db:.3f} dB",
        "Of which cloud": f"{ascent.path.cloud_db:.3f} dB",
        "Vapour": f"{ascent.vapour_mm:.1f} mm",
        "Liquid": f"{ascent.liquid_mm:.2f} mm",
    }
    return [replace(each, numbers=numbers) for each in (page, _against_frequency(profiles, link))]


def _against_frequency(profiles: Profiles, link: Link) -> Page:
    lines = [
        Line(part.capitalize(), *curve, "solid" if part == "total" else "dashed")
        for part, curve in profiles.against_frequency(link.elevation_deg).items()
    ]
    figure = Figure("Frequency (GHz)", "Attenuation (dB)", lines, log_x=True, log_y=True)
    text = f"At an elevation of {link.elevation_deg:.4g}°."
    return Page("Against frequency", text, [figure], key="against-frequency")


def retrieval_page(retrieval: Retrieval, link: Link) -> Page:
    """Return a radiometer's unflagged attenuation, vapour and liquid against time."""
    is_good, figures = retrieval.good, []
    for quantity in ("total_db", "vapour_mm", "liquid_mm"):
        shown = np.where(is_good, getattr(retrieval, quantity), np.nan)
        line = Line("Unflagged", retrieval.time_s, shown)
        figures.append(Figure(TIME_AXIS, QUANTITIES[quantity], [line]))
    flagged = f"{np.count_nonzero(~is_good)} of {len(is_good)} readings are flagged"
    text = f"From the {retrieval.source}, at {link}. {flagged}."
    return Page("Radiometer", text, figures, key="radiometer")
