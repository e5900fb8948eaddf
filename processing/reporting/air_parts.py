"""Oxygen, vapour, cloud and their sum: ascent by ascent, and month after month."""

from __future__ import annotations

from collections.abc import Sequence

from processing.atmosphere.ascents import Ascent, values
from processing.figures import TIME_AXIS, Figure, Line, Page, Style
from processing.reporting.parts import Lacking
from processing.statistics.channel import ChannelStatistics
from processing.statistics.tables import climatology as tables
from processing.statistics.tables.ascents import quantity_column


def dry_ascents(channel: ChannelStatistics) -> list[Ascent]:
    """Return a channel's ascents without rain, or raise `Lacking`."""
    if not channel.dry_ascents:
        raise Lacking("It needs `soundings`, with ascents from the time of the record")
    return channel.dry_ascents


def of_ascents(channel: ChannelStatistics) -> str:
    """Return the sentence on which ascents a channel's figures are from."""
    return f"From {len(channel.dry_ascents)} ascents without rain, at {channel.link}."


def parts_figure(ascents: Sequence[Ascent]) -> Figure:
    """Draw each part of each ascent against time."""
    time_s, gaps = values(ascents, "time_s"), tables.gaps_between(ascents)
    lines = [
        Line(quantity_column(part).label, time_s, values(ascents, part), gaps=gaps)
        for part in tables.PARTS
    ]
    return Figure(TIME_AXIS, "Clear air (dB)", lines)


def monthly_figure(ascents: Sequence[Ascent]) -> Figure:
    """Draw each month's mean of each part."""
    middles_s, table = tables.month_after_month(ascents)
    style: Style = "solid" if table.length > 1 else "points"
    lines = [Line(quantity_column(p).label, middles_s, table[p], style) for p in tables.PARTS]
    return Figure(TIME_AXIS, "Monthly mean (dB)", lines)


def parts_page(ascents: Sequence[Ascent]) -> Page:
    """Return both figures, and the table of the months."""
    figures = [parts_figure(ascents), monthly_figure(ascents)]
    table = tables.month_after_month(ascents)[1]
    return Page("Gases and cloud", "", figures, [table], key="gases-and-cloud")
