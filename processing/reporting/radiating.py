"""The law of the mean radiating temperature, beside the published one, with its residuals."""

from __future__ import annotations

from collections.abc import Sequence

from processing.atmosphere.ascents import QUANTITIES, Ascent
from processing.atmosphere.climate import Climate
from processing.figures import Figure, Line, Page, Style
from processing.geometry.link import Link
from processing.reporting.parts import Lacking
from processing.statistics.tables.radiating import FITTED, Radiating

_TMR_AXIS = "Zenith Tmr (K)"
_TOO_FEW = "There are too few ascents to fit Tmr = θ1 √V + θ0"


def _style(model: str) -> Style:
    return "solid" if model == FITTED else "dashed"


def against_vapour(radiating: Radiating) -> Figure:
    """Draw Tmr against V, with each law at two values of L."""
    lines = [Line("Ascents", radiating.vapour_mm, radiating.tmr_k, "points")]
    for model in radiating.models:
        for colour, (liquid_mm, curve) in enumerate(radiating.against_vapour(model).items(), 1):
            lines.append(Line(f"{model}, L = {liquid_mm:g} mm", *curve, _style(model), colour))
    return Figure(QUANTITIES["vapour_mm"], _TMR_AXIS, lines)


def against_liquid(radiating: Radiating) -> Figure:
    """Draw Tmr against L, with each law at the median V."""
    lines = [Line("Ascents", radiating.liquid_mm, radiating.tmr_k, "points")]
    for model in radiating.models:
        vapour_mm, curve = radiating.against_liquid(model)
        lines.append(Line(f"{model}, V = {vapour_mm:.0f} mm", *curve, _style(model), 1))
    return Figure(QUANTITIES["liquid_mm"], _TMR_AXIS, lines)


def residuals(radiating: Radiating) -> Figure:
    """Draw what each law leaves, against V."""
    if not radiating.law:
        raise Lacking(_TOO_FEW)
    lines = [
        Line(model, radiating.vapour_mm, radiating.residuals_k(model), "points")
        for model in radiating.models
    ]
    return Figure(QUANTITIES["vapour_mm"], "Tmr less the law (K)", lines)


def tmr_pages(ascents: Sequence[Ascent], link: Link, climate: Climate | None) -> list[Page]:
    """Return the law and its residuals, or just the points if the ascents are too few."""
    radiating = Radiating.of(ascents, link, climate)
    means = f"Zenith means: Tmr {radiating.mean_tmr_k:.2f} K, Tb {radiating.mean_tb_k:.2f} K."
    if climate:
        means += (
            f" Published at {climate.frequency_ghz:g} GHz: {climate.tmr_k} and {climate.tb_k} K."
        )
    law, figures = radiating.law, [against_vapour(radiating), against_liquid(radiating)]
    if not law:
        return [Page("Tmr", f"{_TOO_FEW}. {means}", figures, key="tmr")]
    text = (
        f"Tmr = ({law.slope_at_0:.3f} {law.slope_per_mm:+.3f} L) √V + θ0(L), with θ0 refitted in "
        "each class of L and interpolated between them. Its residual variance is "
        f"{radiating.residual_variance_k2():.2f} K². {means}"
    )
    tables = [radiating.residual_table(), radiating.correlation_table()]
    return [
        Page("Tmr", text, figures, [radiating.law_table()], key="tmr"),
        Page("Tmr residuals", "", [residuals(radiating)], tables, key="tmr-residuals"),
    ]
