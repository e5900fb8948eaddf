"""Time diversity: the distribution of the lesser of the excess now and a delay later."""

from __future__ import annotations

from processing.figures import Figure, Page
from processing.reporting import definitions
from processing.reporting.exceedance import percent_figure
from processing.reporting.parts import EXCESS_AXIS, Lacking, curve_ends, measured_line
from processing.statistics.campaign import Statistics
from processing.statistics.channel import ChannelStatistics
from processing.statistics.tables import time_diversity as tables

_TITLE, _KEY = "Time diversity", "time-diversity"
_NONE = "There is no time diversity: the record is too short, or its samples are too far apart"
_DRAWN_WITH_OTHERS_S = (300, 1800)


def _stated(statistics: Statistics) -> str:
    return (
        "With a delay, the attenuation is the lesser of that now and that so much later. The gain "
        "is taken at equal percentages, over the time in which both moments are valid. "
        f"{definitions.exceedance(statistics, statistics.whole.exceedances['excess'])}"
    )


def distributions(channel: ChannelStatistics) -> list[Figure]:
    """Draw the excess with no delay, and the lesser after each delay."""
    statistics = channel.statistics
    if not tables.long_table(statistics).length:
        raise Lacking(_NONE)
    lines = [measured_line(statistics, "No delay", statistics.whole.exceedances["excess"])]
    for delay_s, lesser in tables.lesser_exceedances(statistics).items():
        if delay_s in _DRAWN_WITH_OTHERS_S or not channel.shares_plot:
            lines.append(measured_line(statistics, f"{delay_s // 60} min", lesser))
    return [percent_figure(EXCESS_AXIS, lines, curve_ends(statistics), _stated(statistics))]


def time_diversity_page(channel: ChannelStatistics) -> Page:
    """Return that figure, and the gain from each delay."""
    try:
        figures = distributions(channel)
    except Lacking as why:
        return Page(_TITLE, f"{why}.", key=_KEY)
    table = tables.gain_table(channel.statistics).stating(_stated(channel.statistics))
    return Page(_TITLE, "", figures, [table], key=_KEY)
