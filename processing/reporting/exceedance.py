"""Exceedance curves, with the prediction over them."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

import numpy as np

from processing.errors import InputError
from processing.figures import PERCENT_AXIS, Band, Cell, Figure, Line, Page, Table
from processing.prediction.average_year import YEAR_PERCENTS, year_to_year_percent
from processing.prediction.site import StationPath
from processing.prediction.slant_path import (
    yearly_percent,
)
from processing.reporting import definitions
from processing.series import Floats
from processing.statistics.campaign import Period, Statistics
from processing.statistics.comparison import ErrorFigure, attenuation_error
from processing.statistics.conditioned import Conditioned
from processing.statistics.confidence import CONFIDENCE, FEWEST_DAYS
from processing.statistics.exceedance import Exceedance
from processing.statistics.percentiles import Percentile, percentiles
from processing.statistics.rain import ConcurrentRain
from processing.utc import duration

PERCENTS = (5, 3, 2, 1, 0.5, 0.3, 0.2, 0.1, 0.05, 0.03, 0.02, 0.01, 0.005, 0.003, 0.002, 0.001)
NO_STATION = "No prediction is drawn, because no station was named for these logs."
Model = Callable[[Floats], Floats]
_DRAWN: Floats = np.geomspace(0.001, 5, 60)
T = TypeVar("T", Exceedance, Conditioned)
_MONTHS = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec".split()  # noqa: SIM905
_OF_ITS_OWN = "Percentages are of each period's valid time."
_WORST_PERCENTS: Floats = np.geomspace(0.01, 7.8, 50)  # as far as P.841 holds


def curve(
    statistics: Statistics, name: str, exceedance: Exceedance, colour: int | None = None
) -> Line:
    """As far down as the record is long enough for."""
    level_db, percent = statistics.curve(exceedance)
    sure = percent >= statistics.least_percent(exceedance)
    return Line(name, level_db[sure], percent[sure], colour=colour)


def curve_end(statistics: Statistics, line: Line, exceedance: Exceedance) -> str:
    """Why it ends where it does."""
    range_db, least = statistics.range_db(exceedance), statistics.least_percent(exceedance)
    if not len(line.x):
        return "The record is too short for a curve."
    if range_db is not None and line.x[-1] > range_db - 0.03:
        return f"Ends at the dynamic range, {range_db:g} dB."
    if line.x[-1] == statistics.curve(exceedance)[0][-1]:
        return "Ends at the deepest fade."
    return (
        f"Ends at {least:.2g} %, which is {duration(least / 100 * exceedance.valid_s)} of record."
    )


def curve_ends(statistics: Statistics) -> str:
    """The same for the curves of several classes of time."""
    beyond = "" if statistics.dynamic_range_db is None else ", or at its dynamic range"
    return f"Each ends where {duration(statistics.least_s)} of record remain{beyond}."


def confidence_band(statistics: Statistics, quantity: str, line: Line) -> tuple[list[Band], str]:
    """Return the confidence band, and a note on where it has no upper limit and is drawn open."""
    found = [own for own in percentiles(statistics, quantity, usual=True) if own.low_db is not None]
    if len(found) < 2 or not len(line.x):
        return [], ""
    percent, low_db, high_db = np.array([(p.percent, p.low_db, p.high_db) for p in found], float).T
    is_open, name = np.isnan(high_db), f"{100 * CONFIDENCE:g} % confidence"
    high_db[is_open] = np.inf
    band = Band(name, percent, low_db, high_db, is_sideways=True, colour=line.colour or 0)
    if not is_open.any():
        return [band], ""
    first = percent[is_open].max()
    where = f"From {first:g} % down" if is_open[percent <= first].all() else "Where it is open"
    return [band], f" {where}, there is only a lower limit."


def rain_error(statistics: Statistics, station: StationPath) -> ErrorFigure | None:
    """Return P.311's score of P.618's rain; None unless the record is a whole average year."""
    if not statistics.can_be_scored:
        return None
    excess = statistics.whole.exceedances["excess"]
    measured = {p: statistics.exceeded_db(excess, p) for p in PERCENTS if p <= 1}
    known = {p: db for p, db in measured.items() if isinstance(db, float)}
    predicted_db = station.rain_db(np.array(list(known), np.float64))
    return attenuation_error(predicted_db, np.array(list(known.values())))


def _models(station: StationPath | None) -> tuple[dict[str, Model], str]:
    """The predictions of the excess and the total, and why any is missing."""
    if station is None:
        return {}, NO_STATION
    models: dict[str, Model] = {}
    every: dict[str, Model] = {
        "excess": station.rain_db,
        "total": lambda p: station.total_db(p)["total"],
    }
    for quantity, model in every.items():
        try:
            model(_DRAWN)
        except InputError as error:
            return models, f"A prediction is missing: {error}."
        models[quantity] = model
    return models, ""


def _one_year(model: Model, station: StationPath) -> tuple[Band, str]:
    """How far a single year may lie from the prediction, and a remark."""
    percent = np.geomspace(*YEAR_PERCENTS, 16)
    spread = year_to_year_percent(percent, station.climatic_ratio)
    # At the predicted attenuation, one year's percentage lies between these.
    edges = (np.log(np.maximum(percent + sign * spread, 1e-4)) for sign in (-1, 1))
    drawn, model_db = np.geomspace(*YEAR_PERCENTS, 60), model(percent)
    low_db, high_db = (
        np.exp(np.interp(np.log(drawn), e, np.log(model_db + 1e-9), np.nan, np.nan)) for e in edges
    )
    known = ~np.isnan(low_db + high_db)
    band = Band(
        f"A year, ±1σ (P.678{'' if station.climatic_ratio else ', first term'})",
        drawn[known],
        low_db[known],
        high_db[known],
        True,
        5,
        is_predicted=True,
    )
    remark = "The band about the prediction is one standard deviation of a year's percentage"
    lacking = ", from P.678-3's first term alone: the profile gives no climatic ratio."
    return band, remark + (", by P.678-3." if station.climatic_ratio else lacking)


def exceedance_pages(
    statistics: Statistics, station: StationPath | None, rain: ConcurrentRain | None
) -> list[Page]:
    """Return the distributions of the excess and the total: whole, by period and at their worst."""
    models, why_not = _models(station)
    notes, pages = ["" if statistics.is_cn_loss else why_not], []
    if station and "excess" in models and (error := rain_error(statistics, station)):
        notes.append(f"Against P.618-14, from 1 % down. {error}")
    if statistics.is_average_year:
        notes.append(
            "The percentages are of an average year: each calendar month, pooled over the years, "
            "has the weight of its length."
        )
    else:
        notes.append(
            f"The record spans {duration(statistics.whole.calendar_s)}, and lacks half a month of "
            "data in some calendar months. So its percentages are of that time and not of an "
            "average year, and no prediction is scored against it."
        )
    notes.append(
        "Events counts the separate storms that reach each level. The limits are its "
        f"{100 * CONFIDENCE:g} % confidence interval, given if {FEWEST_DAYS} days or more exceed "
        "it. The upper is empty where one more storm could take it beyond all that was measured. "
        "They are for the chance of which storms were caught; the reference's error is apart."
    )
    for quantity in ("excess", "total"):
        measured, model = statistics.whole.exceedances[quantity], models.get(quantity)
        if not measured.valid_s:
            if not statistics.is_cn_loss:
                notes.append("There is no total attenuation, for want of a source of clear air.")
            continue
        drawn = _DRAWN if quantity == "excess" else np.r_[_DRAWN, np.geomspace(5.01, 50, 12)]
        lines = [curve(statistics, "Measured", measured), *_predicted(model, "P.618-14", drawn)]
        if quantity == "excess" and rain and rain.is_by_minute and station and model:
            rate = min(rain.rate_exceeded_mm_h(0.01), 1000)
            local_db = station.rain_db(_DRAWN, rate)
            lines.append(Line("P.618-14, gauge's R0.01", local_db, _DRAWN, "dashed"))
        title = f"{quantity.capitalize()} attenuation"
        table = _percentile_table(
            f"{title} exceeded", percentiles(statistics, quantity), model, drawn[-1]
        )
        bands, remark = confidence_band(statistics, quantity, lines[0])
        period = definitions.period_of(statistics, measured)
        note = f"Of {period}. {curve_end(statistics, lines[0], measured)}{remark}"
        figure = replace(_figure(quantity, lines, "exceedance", note), bands=bands)
        if model and station:
            band, remark = _one_year(model, station)
            figure = replace(figure, bands=[*bands, band], definitions=remark)
        stated = definitions.exceedance(statistics, measured, quantity)
        pages.append(Page(title, "", [figure], [table]).stating(stated))
    pages[0] = replace(pages[0], text=" ".join(filter(None, notes)))
    for kind, periods in {"month": statistics.months, "year": statistics.years}.items():
        if len(periods) > 1:
            pages.append(_by_period(statistics, kind, periods, models))
    return [*pages, _worst_month(statistics, models)]


def _percentile_table(
    title: str, found: Sequence[Percentile], model: Model | None, most: float
) -> Table:
    rows: list[list[Cell]] = []
    for each in found:
        is_predicted = model and PERCENTS[-1] <= each.percent <= most + 1e-9
        predicted = (
            round(float(model(np.array([each.percent]))[0]), 2) if model and is_predicted else None
        )
        rows.append(
            [
                each.percent,
                each.attenuation_db,
                *[predicted] * bool(model),
                each.events,
                each.low_db,
                each.high_db,
                each.reference_uncertainty_db,
            ]
        )
    if not model:  # say once where the measurement ends
        del rows[1 + sum(isinstance(row[1], float) for row in rows) :]
    columns = (
        "Time (%)",
        "Measured (dB)",
        *["Predicted (dB)"] * bool(model),
        "Events",
        "Lower limit (dB)",
        "Upper limit (dB)",
        "Reference (± dB)",
    )
    return Table(title, columns, rows)


def _predicted(model: Model | None, name: str, drawn: Floats = _DRAWN) -> list[Line]:
    return [Line(name, model(drawn), drawn, "dashed", 5)] if model else []


def _figure(quantity: str, lines: Sequence[Line], name: str, note: str) -> Figure:
    label, name = f"{quantity.capitalize()} attenuation (dB)", f"{quantity}-{name}"
    return Figure(
        label, PERCENT_AXIS, lines, log_y=True, name=name.removeprefix("excess-"), note=note
    )


def _quantities(statistics: Statistics) -> list[str]:
    return [name for name in ("excess", "total") if statistics.whole.exceedances[name].valid_s]


def _by_period(
    statistics: Statistics, kind: str, periods: Sequence[Period], models: dict[str, Model]
) -> Page:
    figures, tables, shown = [], [], statistics.definitions.percents((1, 0.3, 0.1, 0.03, 0.01))
    columns = [kind.capitalize(), *(f"{at} % (dB)" for at in shown)]
    for quantity in _quantities(statistics):
        each, pooling = few_curves(kind, {p.name: p.exceedances[quantity] for p in periods})
        lines = [curve(statistics, name, exceedance) for name, exceedance in each.items()]
        lines += _predicted(models.get(quantity), "P.618-14, a year")
        stated = f"{_OF_ITS_OWN} {definitions.counting(statistics, quantity)}"
        figure = _figure(quantity, lines, f"by-{kind}", pooling + curve_ends(statistics))
        figures.append(replace(figure, definitions=stated))
        rows = [
            [p.name, *(statistics.exceeded_db(p.exceedances[quantity], at) for at in shown)]
            for p in periods
        ]
        title = f"{quantity.capitalize()} attenuation by {kind}"
        tables.append(Table(title, columns, rows, stated))
    return Page(f"By {kind}", "", figures, tables)


def few_curves(kind: str, classes: Mapping[str, T]) -> tuple[Mapping[str, T], str]:
    """Return the classes of time to draw, and a note. Over twelve months are pooled by name."""
    if kind != "month" or len(classes) <= len(_MONTHS):
        return classes, ""
    pooled: dict[str, T] = {}
    for name, each in sorted(classes.items(), key=lambda entry: entry[0][5:]):
        month = _MONTHS[int(name[5:]) - 1]
        pooled[month] = pooled[month] + each if month in pooled else each
    return pooled, f"Each month is pooled over the years, from {min(classes)} to {max(classes)}. "


def _worst_month(statistics: Statistics, models: dict[str, Model]) -> Page:
    figures, columns, percents = [], {}, statistics.definitions.percents(PERCENTS[:12])
    for quantity in _quantities(statistics):
        if worst := statistics.worst_month(quantity):
            first, *others = itertools.chain(*statistics.worst_month_years(quantity))
            lines = [
                curve(statistics, "Worst month", worst),
                curve(statistics, "Those months together", sum(others, first)),
            ]
            if model := models.get(quantity):
                model_db = model(yearly_percent(_WORST_PERCENTS))
                lines.append(Line("P.618-14 with P.841", model_db, _WORST_PERCENTS, "dashed", 5))
            figure = _figure(quantity, lines, "worst-month", curve_ends(statistics))
            figures.append(replace(figure, definitions=definitions.counting(statistics, quantity)))
            columns[f"{quantity.capitalize()} (dB)"] = [
                statistics.exceeded_db(worst, p) for p in percents
            ]
    if not figures:
        why = "that takes two, with two weeks of data each"
        return Page("Worst month", f"There is no worst month: {why}.")
    rows = list(zip(percents, *columns.values(), strict=True))
    table = Table("Worst month", ["Time (%)", *columns], rows, definitions.counting(statistics))
    months = " + ".join(str(len(year)) for year in statistics.worst_month_years("excess"))
    text = (
        "At each level, the mean over the years of the month that exceeds it most (P.581-2), among "
        f"{months} months with two weeks of data."
    )
    if not statistics.is_average_year:
        text += " The record lacks some calendar months, and the worst may be among those."
    return Page("Worst month", text, figures, [table]).stating(text)
