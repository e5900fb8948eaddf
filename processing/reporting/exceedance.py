"""Exceedance curves, with the prediction over them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from processing.errors import InputError
from processing.figures import PERCENT_AXIS, Cell, Figure, Line, Page, Table
from processing.formats.meteo.gauge import Gauge
from processing.prediction.site import StationPath
from processing.prediction.slant_path import (
    scintillation_fade_db,
    total_attenuation_db,
    yearly_percent,
)
from processing.series import Floats
from processing.statistics.campaign import Period, Statistics
from processing.statistics.comparison import ErrorFigure, attenuation_error
from processing.statistics.tally import Exceedance
from processing.utc import YEAR_S, duration

PERCENTS = (5, 3, 2, 1, 0.5, 0.3, 0.2, 0.1, 0.05, 0.03, 0.02, 0.01, 0.005, 0.003, 0.002, 0.001)
NO_STATION = "No prediction is drawn, because no station was named for these logs."
Model = Callable[[Floats], Floats]
_DRAWN: Floats = np.geomspace(0.001, 5, 60)
_MOST_CURVES = 12


def curve(
    statistics: Statistics, name: str, exceedance: Exceedance, colour: int | None = None
) -> Line:
    """As far down as the record is long enough for."""
    level_db, percent = statistics.curve(exceedance)
    sure = percent >= statistics.least_percent(exceedance)
    return Line(name, level_db[sure], percent[sure], colour=colour)


def rain_error(statistics: Statistics, station: StationPath) -> ErrorFigure | None:
    excess = statistics.whole.exceedances["excess"]
    known = {
        p: db
        for p in PERCENTS
        if p <= 1 and isinstance(db := statistics.exceeded_db(excess, p), float)
    }
    return attenuation_error(
        station.rain_db(np.array(list(known), np.float64)), np.array(list(known.values()))
    )


def _models(statistics: Statistics, station: StationPath | None) -> tuple[dict[str, Model], str]:
    """The predictions of the excess and the total, and why any is missing."""
    if station is None:
        return {}, NO_STATION
    models: dict[str, Model] = {}
    try:
        station.rain_db(_DRAWN)
        models["excess"], sigma_db = station.rain_db, station.sigma_db()
    except InputError as error:
        return models, f"A prediction is missing: {error}."
    total = statistics.whole.exceedances["total"]
    if total.valid_s:
        air_db = statistics.exceeded_db(total, 50)

        def whole_db(percent: Floats) -> Floats:
            flicker_db = scintillation_fade_db(np.maximum(percent, 0.01), sigma_db)
            return total_attenuation_db(air_db, 0, station.rain_db(percent), flicker_db)

        models |= {"total": whole_db} if isinstance(air_db, float) else {}
    return models, ""


def exceedance_pages(
    statistics: Statistics, station: StationPath | None, gauge: Gauge | None
) -> list[Page]:
    models, why_not = _models(statistics, station)
    notes, pages = [why_not], []
    if station and "excess" in models and (error := rain_error(statistics, station)):
        notes.append(f"Against P.618-14, from 1 % down. {error}")
    if (calendar_s := statistics.whole.calendar_s) < 0.97 * YEAR_S:
        notes.append(
            f"The record spans {duration(calendar_s)}, so its percentages are of that "
            "time and not of an average year."
        )
    for quantity in ("excess", "total"):
        measured, model = statistics.whole.exceedances[quantity], models.get(quantity)
        if not measured.valid_s:
            notes.append("There is no total attenuation, for want of a source of clear air.")
            continue
        lines = [curve(statistics, "Measured", measured), *_predicted(model, "P.618-14")]
        if quantity == "excess" and gauge and station and model:
            rate = min(gauge.rate_exceeded_mm_h(0.01), 1000)
            lines.append(
                Line("P.618-14, gauge's R0.01", station.rain_db(_DRAWN, rate), _DRAWN, "dashed")
            )
        rows: list[list[Cell]] = [
            [
                p,
                statistics.exceeded_db(measured, p),
                *([round(float(model(np.array([p]))[0]), 2)] if model else []),
            ]
            for p in PERCENTS
        ]
        if not model:  # say once where the measurement ends
            del rows[1 + sum(isinstance(row[1], float) for row in rows) :]
        title = f"{quantity.capitalize()} attenuation"
        table = Table(
            f"{title} exceeded",
            ["Time (%)", "Measured (dB)", *["Predicted (dB)"] * bool(model)],
            rows,
        )
        pages.append(Page(title, "", [_figure(title, lines)], [table]))
    pages[0] = Page(
        pages[0].title, " ".join(filter(None, notes)), pages[0].figures, pages[0].tables
    )
    pages += [_by_period(statistics, "month", statistics.months, models)] * (
        len(statistics.months) > 1
    )
    pages += [_by_period(statistics, "year", statistics.years, models)] * (
        len(statistics.years) > 1
    )
    return [*pages, _worst_month(statistics, models)]


def _predicted(model: Model | None, name: str) -> list[Line]:
    return [Line(name, model(_DRAWN), _DRAWN, "dashed", 5)] if model else []


def _figure(title: str, lines: Sequence[Line]) -> Figure:
    return Figure(f"{title} (dB)", PERCENT_AXIS, lines, log_y=True)


def _quantities(statistics: Statistics) -> list[str]:
    return [name for name in ("excess", "total") if statistics.whole.exceedances[name].valid_s]


def _by_period(
    statistics: Statistics, kind: str, periods: Sequence[Period], models: dict[str, Model]
) -> Page:
    figures, tables, shown = [], [], (1, 0.3, 0.1, 0.03, 0.01)
    for quantity in _quantities(statistics):
        lines = [
            curve(statistics, p.name, p.exceedances[quantity]) for p in periods[-_MOST_CURVES:]
        ]
        title = f"{quantity.capitalize()} attenuation"
        figures.append(
            _figure(title, [*lines, *_predicted(models.get(quantity), "P.618-14, a year")])
        )
        rows = [
            [p.name, *(statistics.exceeded_db(p.exceedances[quantity], at) for at in shown)]
            for p in periods
        ]
        tables.append(
            Table(
                f"{title} by {kind}", [kind.capitalize(), *(f"{at} % (dB)" for at in shown)], rows
            )
        )
    return Page(
        f"By {kind}",
        f"The last {_MOST_CURVES} are drawn." * (len(periods) > _MOST_CURVES),
        figures,
        tables,
    )


def _worst_month(statistics: Statistics, models: dict[str, Model]) -> Page:
    figures, columns, percents = [], {}, np.geomspace(0.01, 10, 50)
    for quantity in _quantities(statistics):
        if worst := statistics.worst_month(quantity):
            first, *others = statistics.full_months(quantity)
            lines = [
                curve(statistics, "Worst month", worst),
                curve(statistics, "Those months together", sum(others, first)),
            ]
            if model := models.get(quantity):
                lines.append(
                    Line(
                        "P.618-14 with P.841",
                        model(yearly_percent(percents)),
                        percents,
                        "dashed",
                        5,
                    )
                )
            figures.append(_figure(f"{quantity.capitalize()} attenuation", lines))
            columns[f"{quantity.capitalize()} (dB)"] = [
                statistics.exceeded_db(worst, p) for p in PERCENTS[:12]
            ]
    table = Table(
        "Worst month",
        ["Time (%)", *columns],
        list(zip(PERCENTS[:12], *columns.values(), strict=True)),
    )
    text = "At each level, the month that exceeds it most, of those with two weeks of data."
    if not figures:
        return Page(
            "Worst month", "There is no worst month: that takes two, with two weeks of data each."
        )
    return Page("Worst month", text, figures, [table])
