"""Fade durations and the intervals between fades, with the prediction over them."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

from processing.figures import Figure, Page
from processing.reporting import definitions
from processing.reporting.parts import Lacking, lines_by_level, those_possible
from processing.statistics.campaign import Statistics
from processing.statistics.channel import ChannelStatistics
from processing.statistics.tables import durations as tables
from processing.statistics.tables.durations import Compared

_DURATION_AXIS = "Duration (s)"
_NORMALISED = (
    "P is the share of the fades over a threshold that last longer, and F the share of their time "
    "that lies in those."
)


def _no_fade(statistics: Statistics) -> str:
    return f"There is no fade of {statistics.definitions.limits_db[0]} dB"


def _too_few(statistics: Statistics) -> str:
    if not tables.with_fades(statistics):
        return _no_fade(statistics)
    return f"A curve of durations needs {tables.LEAST_FADES} fades over one threshold"


def _by_threshold(
    channel: ChannelStatistics,
    labels: tuple[str, str],
    curves: Mapping[float, Compared],
    stated: str = "",
    *,
    log_y: bool = True,
) -> list[Figure]:
    if not curves:
        raise Lacking(_too_few(channel.statistics))
    lines = lines_by_level(channel, curves, itertools.count())
    figure = Figure(*labels, lines, log_x=True, log_y=log_y, definitions=stated)
    return [figure.stating(definitions.fades(channel.statistics))]


def fade_counts(channel: ChannelStatistics) -> list[Figure]:
    """Draw how many fades last how long."""
    curves = tables.count_curves(channel.statistics, channel.fading_path)
    return _by_threshold(channel, (_DURATION_AXIS, "Fades at least that long"), curves)


def intervals(channel: ChannelStatistics) -> list[Figure]:
    """Draw how many intervals between fades last how long."""
    labels = "Interval between fades (s)", "Intervals at least that long"
    return _by_threshold(channel, labels, tables.interval_curves(channel.statistics))


def share_of_fades(channel: ChannelStatistics) -> list[Figure]:
    """Draw P.1623's P."""
    curves = tables.share_curves(channel.statistics, channel.fading_path, of_time=False)
    labels = _DURATION_AXIS, "P, share of fades longer"
    return _by_threshold(channel, labels, curves, _of_shares(channel))


def share_of_time(channel: ChannelStatistics) -> list[Figure]:
    """Draw P.1623's F."""
    curves = tables.share_curves(channel.statistics, channel.fading_path, of_time=True)
    labels = _DURATION_AXIS, "F, share of fade time"
    return _by_threshold(channel, labels, curves, _of_shares(channel), log_y=False)


def _of_shares(channel: ChannelStatistics) -> str:
    if "p_by_p_1623" not in tables.normalised_table(channel.statistics, channel.fading_path):
        return _NORMALISED
    from_s = tables.modelled_from_s(channel.statistics)
    return f"{_NORMALISED} P.1623-1 is scaled to the fades of {from_s:g} s or more."


def duration_pages(channel: ChannelStatistics) -> list[Page]:
    """Return the fades' number, their normalised durations, and P.311's tables of them."""
    statistics, stated = channel.statistics, definitions.fades(channel.statistics)
    figures = those_possible(channel, fade_counts, intervals)
    text = "A fade is cut short where the record breaks off; it counts for as long as it was seen."
    if not figures:
        text += f" {_too_few(statistics)}."
    table = tables.fade_table(statistics).stating(stated)
    counts = Page("Fade duration", text, figures, [table], key="fade-duration")
    title, key = "Fades by duration", "fades-by-duration"
    if not tables.with_fades(statistics):
        return [counts, Page(title, f"{_no_fade(statistics)}.", key=key)]
    listed = Page(title, tables=tables.tables_by_duration(statistics), key=key).stating(stated)
    return [counts, _normalised_page(channel), listed]


def _normalised_page(channel: ChannelStatistics) -> Page:
    statistics = channel.statistics
    table = tables.normalised_table(statistics, channel.fading_path)
    text = _NORMALISED
    figures = those_possible(channel, share_of_fades, share_of_time)
    if not figures:
        text += f" {_too_few(statistics)}."
    table = table.stating(f"{definitions.fades(statistics)} {_of_shares(channel)}")
    return Page("Normalised fade duration", text, figures, [table], key="normalised-fade-duration")
