"""The attenuation and the scintillation by month, year, season, hours or weather."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import UTC
from functools import partial

import numpy as np

from processing.errors import InputError
from processing.figures import Figure, Line, Page
from processing.reporting import definitions
from processing.reporting.exceedance import attenuation_axis, percent_figure, quantities, whole_of
from processing.reporting.parts import (
    EXCESS_AXIS,
    TOO_LITTLE,
    Lacking,
    curve_ends,
    measured_line,
    predicted_lines,
    those_possible,
)
from processing.reporting.scintillation import NO_SCINTILLATION, SIGMA_AXIS
from processing.statistics.campaign import Period, Statistics
from processing.statistics.channel import ChannelStatistics
from processing.statistics.classes import HEAVY_MM_H, HOURS, HUMID_PERCENT, WARM_C, WEATHER, Hours
from processing.statistics.conditioned import KINDS, Conditioned, conditioned, season_of
from processing.statistics.tables import conditioned as tables
from processing.statistics.tables.exceedance import (
    Predictions,
    calendar_month_curves,
    few_classes,
    period_table,
)
from processing.statistics.tables.scintillation import sigma_curve
from processing.statistics.years import MONTH_NAMES

NO_WEATHER = "classes of weather need `gauge`, `weather` or both"
_TITLES = {
    HOURS: "By time of day",
    "season": "By season",
    "month": "By month, with sigma",
    "year": "By year, with sigma",
    WEATHER: "By weather",
}
_POOLED = "Each calendar month is pooled over the years."
_FEWEST_MONTHS = 3  # that are drawn one after another
_WEATHER = (
    f"Heavy rain is {HEAVY_MM_H:g} mm/h or more, warm is {WARM_C:g} °C or more, and humid is "
    f"{HUMID_PERCENT:g} % or more. Time that an instrument missed is in no class."
)


def _periods(statistics: Statistics, kind: str) -> list[Period]:
    """Return the months or the years, if there are several."""
    periods = {"month": statistics.months, "year": statistics.years}.get(kind, [])
    return periods if len(periods) > 1 else []


def _pooling(classes: Mapping[str, object], drawn: Mapping[str, object]) -> str:
    if len(drawn) == len(classes):
        return ""
    return f"Each month is pooled over the years, from {min(classes)} to {max(classes)}. "


def _of_periods(statistics: Statistics, quantity: str) -> str:
    return (
        f"Percentages are of each period's valid time. {definitions.counting(statistics, quantity)}"
    )


def by_period(channel: ChannelStatistics, kind: str, quantity: str) -> list[Figure]:
    """Draw the "excess" or the "total" of each "month" or "year", beside the prediction."""
    statistics = channel.statistics
    whole_of(statistics, quantity)
    classes = {period.label: period.exceedances[quantity] for period in _periods(statistics, kind)}
    if not classes:
        raise Lacking(TOO_LITTLE)
    drawn = few_classes(kind, classes)
    lines = [measured_line(statistics, name, exceedance) for name, exceedance in drawn.items()]
    predicted = Predictions.of(channel.fading_path).rainy_curve(quantity)
    lines += predicted_lines("P.618-14, a year", predicted)
    note = _pooling(classes, drawn) + curve_ends(statistics)
    stated = _of_periods(statistics, quantity)
    return [percent_figure(attenuation_axis(quantity), lines, note, stated)]


def period_pages(channel: ChannelStatistics) -> list[Page]:
    """Return a page by month and one by year, each if the record has several."""
    statistics, pages = channel.statistics, []
    for kind in ("month", "year"):
        periods, figures, listed = _periods(statistics, kind), [], []
        if not periods:
            continue
        for quantity in quantities(statistics):
            figures += by_period(channel, kind, quantity)
            table = period_table(statistics, kind, periods, quantity)
            listed.append(table.stating(_of_periods(statistics, quantity)))
        pages.append(Page(f"By {kind}", "", figures, listed, key=f"by-{kind}"))
    return pages


def calendar_months(channel: ChannelStatistics) -> list[Figure]:
    """Draw the excess that is exceeded for some percentages of each calendar month."""
    statistics = channel.statistics
    curves = calendar_month_curves(statistics)
    lines = [Line(f"{p:g} %", *curve) for p, curve in curves.items() if np.isfinite(curve.y).any()]
    if len(statistics.calendar_months) < _FEWEST_MONTHS or not lines:
        raise Lacking(TOO_LITTLE)
    ticks = {float(number): name[:3] for number, name in enumerate(MONTH_NAMES, 1)}
    figure = Figure("Month", EXCESS_AXIS, lines, x_ticks=ticks, x_limits=(0.5, 12.5))
    return [figure.stating(f"{_POOLED} {_of_periods(statistics, 'excess')}")]


def calendar_month_page(channel: ChannelStatistics) -> Page:
    """Return each calendar month pooled over the years. It is blank if no month comes twice."""
    statistics, title, key = channel.statistics, "By calendar month", "by-calendar-month"
    if len(statistics.calendar_months) == len(statistics.months):
        return Page(title, key=key)
    listed = []
    for quantity in quantities(statistics):
        table = period_table(statistics, "calendar month", statistics.calendar_months, quantity)
        listed.append(table.stating(f"{_POOLED} {_of_periods(statistics, quantity)}"))
    return Page(title, "", those_possible(channel, calendar_months), listed, key=key)


def _classes(statistics: Statistics, kind: str) -> dict[str, Conditioned]:
    """Return those that have any valid time, or raise `Lacking`."""
    if kind == WEATHER and WEATHER not in statistics.counting.conditions:
        raise InputError(NO_WEATHER)
    every = conditioned(statistics, kind)
    labels = {year.name: year.label for year in statistics.years if kind == "year"}
    classes = {labels.get(name, name): each for name, each in every.items() if each.excess.valid_s}
    if not classes:
        raise Lacking(f"There is no class of {kind}: its readings miss the record")
    return classes


def _of_classes(statistics: Statistics, kind: str) -> str:
    text = "Each percentage is of that class's own valid time."
    condition = statistics.counting.conditions.get(kind)
    if isinstance(condition, Hours):
        zone = "UTC" if condition.zone is UTC else f"those of {condition.zone}"
        text += f" The hours are {zone}."
    if kind == WEATHER:
        text += f" {_WEATHER}"
    return text


def _stated(statistics: Statistics, kind: str, of_quantity: str) -> str:
    return f"{_of_classes(statistics, kind)} {definitions.excluded(statistics)} {of_quantity}"


def excess_by(channel: ChannelStatistics, kind: str) -> list[Figure]:
    """Draw the excess in each class of one of `KINDS`."""
    statistics = channel.statistics
    if _periods(statistics, kind):
        return by_period(channel, kind, "excess")
    drawn = enumerate(_classes(statistics, kind).items())
    lines = [measured_line(statistics, name, each.excess, colour) for colour, (name, each) in drawn]
    stated = _stated(statistics, kind, definitions.low_pass(statistics))
    return [percent_figure(EXCESS_AXIS, lines, curve_ends(statistics), stated)]


def sigma_by(channel: ChannelStatistics, kind: str) -> list[Figure]:
    """Draw the distribution of sigma in each class of one of `KINDS`."""
    statistics = channel.statistics
    classes = _classes(statistics, kind)
    if not any(len(each.sigma_db) for each in classes.values()):
        raise Lacking(NO_SCINTILLATION)
    drawn = few_classes(kind, classes)
    lines = [
        Line(name, *sigma_curve(each.sigma_db), colour=colour)
        for colour, (name, each) in enumerate(drawn.items())
    ]
    stated = _stated(statistics, kind, definitions.sigma(statistics))
    return [percent_figure(SIGMA_AXIS, lines, _pooling(classes, drawn).strip(), stated)]


def conditioned_pages(channel: ChannelStatistics) -> list[Page]:
    """Return a page for each kind of class that was counted or asked for, and for the seasons."""
    statistics = channel.statistics
    kinds = [*statistics.counting.conditions]
    if len({season_of(month) for month in statistics.months}) > 1:
        kinds.append("season")
    if channel.by:
        kinds.append(channel.by)
    return [_conditioned_page(channel, kind) for kind in dict.fromkeys(kinds) if kind in KINDS]


def conditioned_key(kind: str) -> str:
    """Return the key of the page of one of `KINDS`."""
    return f"conditioned-on-{kind}"


def _conditioned_page(channel: ChannelStatistics, kind: str) -> Page:
    statistics, key = channel.statistics, conditioned_key(kind)
    try:
        classes = _classes(statistics, kind)
    except Lacking as why:
        return Page(_TITLES[kind], f"{why}.", key=key)
    figures = []
    if not _periods(statistics, kind):  # else the page by month, or by year, has it
        figures += excess_by(channel, kind)
    figures += those_possible(channel, partial(sigma_by, kind=kind))
    excess = tables.excess_table(statistics, kind, classes)
    listed = [excess.stating(_stated(statistics, kind, definitions.low_pass(statistics)))]
    sigma = tables.sigma_table(kind, classes)
    if sigma.length:
        listed.append(sigma.stating(_stated(statistics, kind, definitions.sigma(statistics))))
    return Page(_TITLES[kind], _of_classes(statistics, kind), figures, listed, key=key)
