"""The fade slope's distribution, density and deviation, with ITU-R P.1623-1 over them."""

from __future__ import annotations

from processing.figures import PERCENT_AXIS, Figure, Line, Page
from processing.prediction.fade_dynamics import CLIMATE_FACTOR
from processing.reporting import definitions
from processing.reporting.parts import Lacking, lines_by_level, predicted_lines, those_possible
from processing.statistics.campaign import Statistics
from processing.statistics.channel import ChannelStatistics
from processing.statistics.tables import slopes as tables

_SLOPE_AXIS = "Slope (dB/s)"
_SIGN = "The slope is positive while a fade deepens."


def _no_slope(statistics: Statistics) -> str:
    step_s, most_s = statistics.tally.step_s, tables.most_step_s(statistics)
    why = "too little time is spent in fades"
    if step_s > most_s:
        why = f"samples are {step_s:.3g} s apart, and {most_s:g} s is the most"
    return f"There is no fade slope: {why}"


def _colours(statistics: Statistics) -> list[int]:
    """Return each measured level's place among those asked for, or raise `Lacking`."""
    levels = tables.measured_levels(statistics)
    if not levels:
        raise Lacking(_no_slope(statistics))
    return list(levels.values())


def _stated(statistics: Statistics) -> str:
    return f"{definitions.slope(statistics)} {definitions.excluded(statistics)}"


def _of_signed(statistics: Statistics) -> str:
    text, factor = _SIGN, tables.fitted_s(statistics)
    if factor is not None:
        text += (
            " A line through the origin and the deviations up to 20 dB gives P.1623's "
            f"s = {factor:.3g}."
        )
    return text


def exceeded(channel: ChannelStatistics) -> list[Figure]:
    """Draw how often each slope is exceeded, rising or falling."""
    statistics = channel.statistics
    colours = _colours(statistics)
    lines = lines_by_level(
        channel, tables.exceeded_curves(statistics, channel.fading_path), colours
    )
    figure = Figure(_SLOPE_AXIS, PERCENT_AXIS, lines, log_x=True, log_y=True)
    return [figure.stating(_stated(statistics))]


def density(channel: ChannelStatistics) -> list[Figure]:
    """Draw the density of the signed slope."""
    statistics = channel.statistics
    colours = _colours(statistics)
    lines = lines_by_level(channel, tables.density_curves(statistics, channel.fading_path), colours)
    figure = Figure(_SLOPE_AXIS, "Density (s/dB)", lines, log_y=True)
    return [figure.stating(f"{_stated(statistics)} {_SIGN}")]


def deviation(channel: ChannelStatistics) -> list[Figure]:
    """Draw the slope's standard deviation against the attenuation, with its straight line."""
    statistics = channel.statistics
    factor, table = tables.fitted_s(statistics), tables.deviation_table(statistics)
    if factor is None:
        raise Lacking(_no_slope(statistics))
    fitted, usual = tables.deviation_lines(statistics, channel.fading_path)
    lines = [
        Line("Measured", table["attenuation_db"], table["deviation_db_s"], "points", 0),
        Line(f"Fit, s = {factor:.3g}", *fitted, colour=1),
        *predicted_lines(f"P.1623, s = {CLIMATE_FACTOR}", usual),
    ]
    figure = Figure("Attenuation (dB)", "Deviation of the slope (dB/s)", lines)
    return [figure.stating(f"{_stated(statistics)} {_of_signed(statistics)}")]


def slope_pages(channel: ChannelStatistics) -> list[Page]:
    """Return a page of the slope either way and one of the signed slope, if there are slopes."""
    statistics, pages, signed = channel.statistics, [], []
    if tables.measured_levels(statistics):
        text = "Rising or falling."
        listed = [tables.summary_table(statistics), tables.exceeded_table(statistics)]
        listed = [table.stating(_stated(statistics)) for table in listed]
        pages.append(Page("Fade slope", text, exceeded(channel), listed, key="fade-slope"))
        signed.append(tables.density_table(statistics))
    if tables.fitted_s(statistics) is not None:
        signed.append(tables.deviation_table(statistics))
    if not signed:
        return [Page("Fade slope", f"{_no_slope(statistics)}.", key="fade-slope")]
    text, figures = _of_signed(statistics), those_possible(channel, density, deviation)
    signed = [table.stating(f"{_stated(statistics)} {text}") for table in signed]
    return [*pages, Page("Signed fade slope", text, figures, signed, key="signed-fade-slope")]
