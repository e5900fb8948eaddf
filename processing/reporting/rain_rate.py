"""The gauge's distribution, and the attenuation against it at equal probability."""

from __future__ import annotations

from processing.figures import Figure, Line, Page
from processing.reporting import definitions
from processing.reporting.exceedance import percent_figure
from processing.reporting.parts import EXCESS_AXIS, Lacking, predicted_lines, those_possible
from processing.statistics.channel import ChannelStatistics
from processing.statistics.classes import WITH_GAUGE
from processing.statistics.tables import rain_rate as tables
from processing.tables import Table
from processing.utc import duration

RATE_AXIS = "Rain rate (mm/h)"
_MISSED = "There is no rain rate: the gauge misses the record"
_NO_RAIN = "It needs a rain gauge's file, with rain in it; give `gauge`"


def _table(channel: ChannelStatistics) -> Table:
    """Return the table with its definitions, or raise `Lacking`."""
    statistics, rain = channel.statistics, channel.rain
    if not rain:
        raise Lacking(_MISSED if channel.gauge else _NO_RAIN)
    stated = (
        f"{definitions.exceedance(statistics, statistics.whole.exceedances[WITH_GAUGE])} Only the "
        "time counts in which both the gauge and the beacon are valid. Of the gauge's "
        f"{rain.fallen_mm:.1f} mm, {rain.in_outages_percent:.1f} % fell in the beacon's outages. "
        f"{definitions.rain_rates(rain)}"
    )
    return tables.rain_table(statistics, rain, channel.path).stating(stated)


def _wet_table(channel: ChannelStatistics) -> Table:
    table = _table(channel)
    if not table["rain_rate_mm_h"].any():
        raise Lacking(_NO_RAIN)
    return table


def rate_distribution(channel: ChannelStatistics) -> list[Figure]:
    """Draw the distribution of the rain rate, beside the ITU's maps."""
    table = _wet_table(channel)
    lines = [Line("Gauge", *tables.against_rate(table, "time_percent"))]
    lines += predicted_lines("P.837-7, one-minute rates", tables.predicted_rates(channel.path))
    return [percent_figure(RATE_AXIS, lines, "", table.definitions)]


def excess_against_rate(channel: ChannelStatistics) -> list[Figure]:
    """Draw the excess against the rain rate, at equal probability."""
    table = _wet_table(channel)
    line = Line("At equal probability", *tables.against_rate(table, "excess_db"), "points")
    return [Figure(RATE_AXIS, EXCESS_AXIS, [line], definitions=table.definitions)]


def rain_rate_page(channel: ChannelStatistics) -> Page:
    """Return the rain rate and the excess, for a channel that has a gauge."""
    rain = channel.rain
    if not rain:
        return Page("Rain rate", f"{_MISSED}.", key="rain-rate")
    text = (
        f"From the {duration(rain.valid_s)} in which both the gauge and the beacon are valid. "
        f"The gauge is read every {duration(rain.step_s)}."
    )
    if not rain.suits_models:
        text += (
            " No prediction is drawn from it, since the models expect one-minute rates. To convert "
            "its rates, give `rate_law`."
        )
    figures = those_possible(channel, rate_distribution, excess_against_rate)
    return Page("Rain rate", text, figures, [_table(channel)], key="rain-rate")
