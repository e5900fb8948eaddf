"""The excess and the scintillation by hours, season, month, year or weather."""

from __future__ import annotations

from datetime import UTC

import numpy as np

from processing.figures import PERCENT_AXIS, Cell, Figure, Line, Page, Table
from processing.reporting import definitions
from processing.reporting.exceedance import curve, curve_ends, few_curves
from processing.series import Floats
from processing.statistics.campaign import Statistics
from processing.statistics.classes import HEAVY_MM_H, HOURS, HUMID, WARM_C, WEATHER, Hours
from processing.statistics.conditioned import conditioned

_PERCENTS, _SIGMA_PERCENTS = (10, 3, 1, 0.3, 0.1, 0.03, 0.01), (50, 10, 1)
TITLES = {
    HOURS: "By time of day",
    "season": "By season",
    "month": "By month, with sigma",
    "year": "By year, with sigma",
    WEATHER: "By weather",
}
_WEATHER = (
    f"Heavy rain is {HEAVY_MM_H:g} mm/h or more, warm is {WARM_C:g} °C or more, and humid is "
    f"{100 * HUMID:g} % or more. Time that an instrument missed is in no class."
)


def sigma_curve(sigma_db: Floats) -> tuple[Floats, Floats]:
    """Sigma, and the percentage of the windows above it."""
    if not len(sigma_db):
        return np.empty(0), np.empty(0)
    percents = np.geomspace(max(100 / len(sigma_db), 0.01), 100, 80)
    return np.quantile(sigma_db, 1 - np.minimum(percents / 100, 1)).astype(np.float64), percents


def conditioned_page(statistics: Statistics, kind: str) -> Page:
    classes = {
        name: own for name, own in conditioned(statistics, kind).items() if own.excess.valid_s
    }
    percents, stated = statistics.definitions.percents(_PERCENTS), definitions.low_pass(statistics)
    rows: list[list[Cell]] = [
        [
            name,
            round(own.excess.valid_s / 3600, 1),
            *(statistics.exceeded_db(own.excess, p) for p in percents),
        ]
        for name, own in classes.items()
    ]
    columns = [kind.capitalize(), "Valid hours", *(f"{p} % (dB)" for p in percents)]
    tables = [Table(f"Excess conditioned on {kind}", columns, rows, stated)]
    pooled, pooling = few_curves(kind, classes)
    drawn = pooled.items()
    lines = [
        curve(statistics, name, own.excess, colour) for colour, (name, own) in enumerate(drawn)
    ]
    figures = [
        Figure(
            "Excess attenuation (dB)",
            PERCENT_AXIS,
            lines,
            log_y=True,
            name=f"by-{kind}",
            note=pooling + curve_ends(statistics),
            definitions=stated,
        )
    ]
    if {"month": statistics.months, "year": statistics.years}.get(kind, [])[1:]:
        figures = []  # the page by month, or by year, has it
    if sigmas := {name: own.sigma_db for name, own in classes.items() if len(own.sigma_db)}:
        stated = definitions.sigma(statistics)
        shares = [1 - percent / 100 for percent in _SIGMA_PERCENTS]
        rows = [
            [n, len(own), float(own.mean()), *np.quantile(own, shares).tolist()]
            for n, own in sigmas.items()
        ]
        columns = [
            kind.capitalize(),
            "Windows",
            "Mean (dB)",
            *(f"{p} % (dB)" for p in _SIGMA_PERCENTS),
        ]
        tables.append(Table(f"Sigma conditioned on {kind}", columns, rows, stated))
        lines = [
            Line(name, *sigma_curve(own.sigma_db), colour=colour)
            for colour, (name, own) in enumerate(drawn)
        ]
        figures.append(
            Figure(
                "Sigma (dB)",
                PERCENT_AXIS,
                lines,
                log_y=True,
                name=f"scintillation-by-{kind}",
                note=pooling.strip(),
                definitions=stated,
            )
        )
    text = "Each percentage is of that class's own valid time."
    if isinstance(hours := statistics.counting.conditions.get(kind), Hours):
        text += f" The hours are {'UTC' if hours.zone is UTC else f'those of {hours.zone}'}."
    if not classes:
        return Page(TITLES[kind], f"There is no class of {kind}: its readings miss the record.")
    text += f" {_WEATHER}" if kind == WEATHER else ""
    return Page(TITLES[kind], text, figures, tables).stating(
        f"{text} {definitions.excluded(statistics)}"
    )
