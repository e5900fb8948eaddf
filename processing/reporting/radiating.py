"""The law of the mean radiating temperature, beside the published one, with its residuals."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np

from processing.atmosphere.ascents import QUANTITIES, Ascent, values
from processing.atmosphere.climate import Climate, linate_tmr_k
from processing.atmosphere.radiating import fit_tmr_law
from processing.figures import Cell, Figure, Line, Page, Table
from processing.geometry.link import Link
from processing.series import Floats

_LABEL = "Zenith Tmr (K)"
_PUBLISHED_CORRELATIONS = {"Tmr and √V": 0.821, "Tmr and L": -0.047, "√V and L": 0.352}  # Linate's


def tmr_pages(ascents: Sequence[Ascent], link: Link, climate: Climate | None) -> list[Page]:
    vapour_mm, liquid_mm = values(ascents, "vapour_mm"), values(ascents, "liquid_mm")
    tmr_k, tb_k = np.array([(ascent.zenith.tmr_k, ascent.zenith.tb_k) for ascent in ascents]).T
    means = f"Zenith means: Tmr {tmr_k.mean():.2f} K, Tb {tb_k.mean():.2f} K."
    if climate:
        means += (
            f" Published at {climate.frequency_ghz:g} GHz: {climate.tmr_k} and {climate.tb_k} K."
        )
    by_vapour, by_liquid = ([Line("Ascents", x, tmr_k, "points")] for x in (vapour_mm, liquid_mm))
    figures = [
        Figure(QUANTITIES["vapour_mm"], _LABEL, by_vapour, name="tmr"),
        Figure(QUANTITIES["liquid_mm"], _LABEL, by_liquid, name="tmr-liquid"),
    ]
    if not (law := fit_tmr_law(vapour_mm, liquid_mm, tmr_k)):
        return [Page("Tmr", f"There are too few ascents to fit Tmr = θ1 √V + θ0. {means}", figures)]
    is_comparable = climate and abs(link.frequency_ghz - climate.frequency_ghz) < 0.5
    models = {"Fit": law.tmr_k} | ({"Linate's law": linate_tmr_k} if is_comparable else {})
    drawn_v = np.linspace(vapour_mm.min(), vapour_mm.max())
    drawn_l = np.linspace(0, liquid_mm.max())
    usual_mm, residuals = np.full(len(drawn_l), np.median(vapour_mm)), []
    for name, model in models.items():
        style: Literal["solid", "dashed"] = "solid" if name == "Fit" else "dashed"
        for colour, at_mm in enumerate(
            dict.fromkeys([0, round(law.classes[-1].mean_liquid_mm, 2)]), 1
        ):
            by_vapour.append(
                Line(f"{name}, L = {at_mm:g} mm", drawn_v, model(drawn_v, at_mm), style, colour)
            )
        by_liquid.append(
            Line(f"{name}, V = {usual_mm[0]:.0f} mm", drawn_l, model(usual_mm, drawn_l), style, 1)
        )
        residuals.append(Line(name, vapour_mm, tmr_k - model(vapour_mm, liquid_mm), "points"))
    text = (
        f"Tmr = ({law.slope_at_0:.3f} {law.slope_per_mm:+.3f} L) √V + θ0(L), with θ0 refitted in "
        "each class of L and interpolated between them. Its residual variance is "
        f"{np.var(residuals[0].y):.2f} K². {means}"
    )
    columns = (
        "L from (mm)",
        "L to (mm)",
        "Ascents",
        "Slope (K/sqrt mm)",
        "Offset (K)",
        "Variance (K2)",
        "Mean L (mm)",
        "Offset of the law (K)",
    )
    rows = [
        (
            *c.liquid_range_mm,
            c.count,
            c.slope,
            c.offset_k,
            c.variance_k2,
            c.mean_liquid_mm,
            offset_k,
        )
        for c, offset_k in zip(law.classes, law.offsets_k.tolist(), strict=True)
    ]
    errors = [
        (own.name, float(own.y.mean()), float(np.sqrt(np.mean(own.y**2)))) for own in residuals
    ]
    tables = [
        Table("Tmr residuals", ("Law", "Mean (K)", "RMS (K)"), errors),
        _correlations(tmr_k, np.sqrt(vapour_mm), liquid_mm),
    ]
    residual = Figure(
        QUANTITIES["vapour_mm"], "Tmr less the law (K)", residuals, name="tmr-residuals"
    )
    return [
        Page("Tmr", text, figures, [Table("Tmr laws", columns, rows)]),
        Page("Tmr residuals", "", [residual], tables),
    ]


def correlation(one: Floats, other: Floats) -> float | None:
    """Pearson's; None if either does not vary."""
    return (
        round(float(np.corrcoef(one, other)[0, 1]), 3)
        if len(one) > 2 and np.ptp(one) and np.ptp(other)
        else None
    )


def _correlations(tmr_k: Floats, root: Floats, liquid_mm: Floats) -> Table:
    pairs = zip(
        _PUBLISHED_CORRELATIONS.items(),
        [(tmr_k, root), (tmr_k, liquid_mm), (root, liquid_mm)],
        strict=True,
    )
    rows: list[list[Cell]] = [
        [name, correlation(*pair), published] for (name, published), pair in pairs
    ]
    return Table("Tmr correlations", ("Between", "Correlation", "Published for Linate"), rows)
