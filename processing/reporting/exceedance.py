"""The distributions of the excess and the total, whole and at their worst, with the prediction."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from processing.figures import PERCENT_AXIS, Band, Figure, Line, Page
from processing.reporting import definitions
from processing.reporting.parts import (
    MODEL_COLOUR,
    Lacking,
    channel_title,
    curve_end,
    curve_ends,
    measured_line,
    predicted_lines,
    those_possible,
)
from processing.statistics.campaign import Statistics
from processing.statistics.channel import ChannelStatistics
from processing.statistics.confidence import CONFIDENCE_PERCENT, FEWEST_DAYS
from processing.statistics.exceedance import Exceedance
from processing.statistics.tables import exceedance as tables
from processing.statistics.tables.exceedance import Limits, Predictions
from processing.tables import Curve
from processing.utc import duration

NO_STATION = "No prediction is drawn, because no station was named for these logs."
_NO_WORST_MONTH = "There is no worst month: that takes two, with two weeks of data each"
EVENTS_COLUMN = "Events counts the separate storms that reach each level."
_LIMITS = (
    f"The limits are each level's {CONFIDENCE_PERCENT} % confidence interval, given if "
    f"{FEWEST_DAYS} days or more exceed it. "
    "The upper is empty where one more storm could take it beyond all that was measured. "
    "They are for the chance of which storms were caught; the reference's error is apart."
)


def quantities(statistics: Statistics) -> list[str]:
    """Return "excess", and "total" if there is one."""
    return [name for name in ("excess", "total") if statistics.whole.exceedances[name].valid_s]


def whole_of(statistics: Statistics, quantity: str) -> Exceedance:
    """Return the distribution of the "excess" or the "total", or raise `Lacking`."""
    if quantity in quantities(statistics):
        return statistics.whole.exceedances[quantity]
    if statistics.is_cn_loss:
        raise Lacking("They are a loss of C/N; process the logs with `system_noise_k`")
    raise Lacking("They were processed with no source of clear air")


def attenuation_axis(quantity: str) -> str:
    """Return the label of an axis of the "excess" or the "total"."""
    return f"{quantity.capitalize()} attenuation (dB)"


def distribution(channel: ChannelStatistics, quantity: str) -> list[Figure]:
    """Draw the "excess" or the "total" with its confidence band, beside the prediction."""
    statistics, path = channel.statistics, channel.fading_path
    measured, predictions = whole_of(statistics, quantity), Predictions.of(path)
    lines = [measured_line(statistics, "Measured", measured)]
    beacon = channel_title(statistics.results)
    if beacon and "channel" not in statistics.results.source:  # one of several has it as a title
        lines[0] = replace(lines[0], legend=f"Measured, {beacon}")
    lines += predicted_lines(tables.BY_MAPS, predictions.curve(quantity))
    for name, curve in tables.other_curves(channel, quantity).items():
        lines += predicted_lines(name, curve, colour=None)
    note = f"Of {definitions.period_of(statistics, measured)}. {curve_end(statistics, measured)}"
    stated, bands = definitions.exceedance(statistics, measured, quantity), []
    limits = tables.confidence_limits(channel, quantity)
    if limits and len(lines[0].x):
        bands.append(Band(f"{CONFIDENCE_PERCENT} % confidence", *limits, True, colour=0))
        note += _where_open(limits)
    if path and quantity in predictions.models and not channel.shares_plot:
        name = "A year, ±1σ (P.678)" if path.climatic_ratio else "A year, ±1σ (P.678, first term)"
        limits = tables.one_year_limits(predictions.models[quantity], path.climatic_ratio)
        bands.append(Band(name, *limits, True, MODEL_COLOUR, is_predicted=True))
        stated += (
            " The band about the prediction is one standard deviation of a year's percentage, "
            f"{source_of_p678(path.climatic_ratio)}."
        )
    return [percent_figure(attenuation_axis(quantity), lines, note, stated, bands)]


def source_of_p678(climatic_ratio: float) -> str:
    """Return the words for how the deviation between years was predicted."""
    if climatic_ratio:
        return "by P.678-3"
    return "from P.678-3's first term alone: the profile gives no climatic ratio"


def percent_figure(
    x_label: str, lines: list[Line], note: str, stated: str, bands: Sequence[Band] = ()
) -> Figure:
    """Return a figure of the time exceeded, on a logarithmic axis that ends near the data."""
    measured = [Curve(line.x, line.y) for line in lines if line.style != "dashed"]
    measured += [Curve(band.low, band.x) for band in bands if not band.is_predicted]
    predicted = [Curve(line.x, line.y) for line in lines if line.style == "dashed"]
    x_limits, y_limits = tables.measured_box(measured, predicted) or (None, None)
    figure = Figure(x_label, PERCENT_AXIS, lines, log_y=True, x_limits=x_limits, y_limits=y_limits)
    return replace(figure, bands=bands, note=note, definitions=stated)


def _where_open(limits: Limits) -> str:
    """Return a note on where a confidence band has no upper limit, and is drawn open."""
    is_open = np.isinf(limits.high_db)
    if not is_open.any():
        return ""
    first = limits.percent[is_open].max()
    if is_open[limits.percent <= first].all():
        return f" From {first:g} % down, there is only a lower limit."
    return " Where it is open, there is only a lower limit."


def distribution_pages(channel: ChannelStatistics) -> list[Page]:
    """Return a page for the excess, and one for any total."""
    statistics, predictions, pages = channel.statistics, Predictions.of(channel.fading_path), []
    for quantity in quantities(statistics):
        model = predictions.models.get(quantity)
        table = tables.percentile_table(channel, quantity, model)
        if not model:
            table = tables.until_unknown(table)
        stated = definitions.exceedance(statistics, whole_of(statistics, quantity), quantity)
        text = _notes(channel, predictions) if quantity == "excess" else ""
        title, figures = f"{quantity.capitalize()} attenuation", distribution(channel, quantity)
        pages.append(Page(title, text, figures, [table.stating(stated)], key=quantity))
    return pages


def _notes(channel: ChannelStatistics, predictions: Predictions) -> str:
    statistics, path, notes = channel.statistics, channel.fading_path, []
    if predictions.refusal:
        notes.append(f"A prediction is missing: {predictions.refusal}.")
    elif not (path or statistics.is_cn_loss):
        notes.append(NO_STATION)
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
    notes += [EVENTS_COLUMN, _LIMITS]
    if not ("total" in quantities(statistics) or statistics.is_cn_loss):
        notes.append("There is no total attenuation, for want of a source of clear air.")
    return " ".join(notes)


def worst_month(channel: ChannelStatistics, quantity: str) -> list[Figure]:
    """Draw the worst month of the "excess" or the "total", beside the prediction."""
    statistics = channel.statistics
    whole_of(statistics, quantity)
    worst = statistics.worst_month(quantity)
    if not worst:
        raise Lacking(_NO_WORST_MONTH)
    together = tables.worst_months_together(statistics, quantity)
    predicted = Predictions.of(channel.fading_path).worst_month_curve(quantity)
    lines = [measured_line(statistics, "Worst month", worst)]
    if not channel.shares_plot:
        lines.append(measured_line(statistics, "Those months together", together))
    lines += predicted_lines("P.618-14 with P.841", predicted)
    stated = f"{_of_worst_month(statistics)} {definitions.counting(statistics, quantity)}"
    return [percent_figure(attenuation_axis(quantity), lines, curve_ends(statistics), stated)]


def worst_month_page(channel: ChannelStatistics) -> Page:
    """Return the worst month of the excess and of any total."""
    statistics = channel.statistics
    draws = [partial(worst_month, quantity=quantity) for quantity in quantities(statistics)]
    figures = those_possible(channel, *draws)
    if not figures:
        return Page("Worst month", f"{_NO_WORST_MONTH}.", key="worst-month")
    text = _of_worst_month(statistics)
    table = tables.worst_month_table(statistics).stating(
        f"{text} {definitions.counting(statistics)}"
    )
    return Page("Worst month", text, figures, [table], key="worst-month")


def _of_worst_month(statistics: Statistics) -> str:
    months = " + ".join(str(len(year)) for year in statistics.worst_month_years("excess"))
    text = (
        "At each level, the mean over the years of the month that exceeds it most (P.581-2), among "
        f"{months} months with two weeks of data."
    )
    if not statistics.is_average_year:
        text += " The record lacks some calendar months, and the worst may be among those."
    return text
