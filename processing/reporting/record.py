"""The record itself: how much of it is valid, its peaks against time, and its events."""

from __future__ import annotations

from dataclasses import replace

from processing.events import EventKind
from processing.figures import TIME_AXIS, Figure, Line, Page
from processing.formats.logbook import MAINTENANCE
from processing.reporting import definitions
from processing.reporting.rain_rate import RATE_AXIS
from processing.sampling.gaps import find_gaps
from processing.statistics.campaign import Statistics
from processing.statistics.channel import ChannelStatistics
from processing.statistics.classes import WITH_GAUGE
from processing.statistics.rain import RainLeftOut
from processing.statistics.tables import record as tables
from processing.utc import duration, readable

EVENTS = "events"
"""The key of the page of events, and of its table."""

TOTAL_AS_GIVEN = "No clear air is named, so the excess is the total as given."
_MOST_NAMED = 8  # times of maintenance


def _peaks_panel(statistics: Statistics) -> Figure:
    time_s, peaks_db = statistics.tally.peaks.time_s, statistics.tally.peaks.values
    line = Line("Greatest in each minute", time_s, peaks_db, gaps=find_gaps(time_s))
    return Figure(TIME_AXIS, "Excess (dB)", [line], definitions=definitions.excluded(statistics))


def peaks(channel: ChannelStatistics) -> list[Figure]:
    """Draw the greatest excess of each minute."""
    return [_peaks_panel(channel.statistics)]


def peaks_and_rain(channel: ChannelStatistics) -> list[Figure]:
    """Draw the same, with any gauge's rain rate under it."""
    statistics = channel.statistics
    panels = [_peaks_panel(statistics)]
    rain = tables.gauge_series(statistics, channel.gauge) if channel.gauge else None
    if rain and len(rain.x):
        line = Line("Gauge", *rain, colour=2)
        panel = Figure(TIME_AXIS, RATE_AXIS, [line], definitions=panels[0].definitions)
        panels.append(replace(panel, is_under_last=True))
    return [panel.stating("Peaks are not filtered.") for panel in panels]


def availability(channel: ChannelStatistics) -> list[Figure]:
    """Draw the valid share of each month."""
    statistics = channel.statistics
    edges_s = tables.month_edges_s(statistics)
    figure = Figure(
        TIME_AXIS,
        "Availability (%)",
        [Line("Availability", *tables.availability_curve(statistics), "bars")],
        x_limits=(edges_s[0], edges_s[-1]),
        y_limits=(0, 100),
        definitions="The valid share of each month's time within the record.",
    )
    return [figure.stating(definitions.excluded(statistics))]


def availability_page(channel: ChannelStatistics) -> Page:
    """Return what time was counted, and what was not."""
    statistics = channel.statistics
    start, end = (readable(time_s)[:-3] for time_s in statistics.span_s)
    percent = statistics.whole.availability_percent
    notes = [f"From {start} to {end} UTC, {percent:.2f} % of the time is valid."]
    notes += _of_unmeasured_time(statistics)
    if channel.rain and channel.rain.fallen_mm:
        notes.append(
            f"Of the gauge's {channel.rain.fallen_mm:.1f} mm, "
            f"{channel.rain.in_outages_percent:.1f} % fell while the beacon was missing."
        )
    if statistics.counting.left_out.days:
        notes.append(_of_rain_left_out(channel))
    notes += _of_maintenance(statistics)
    if is_total_as_given(statistics):
        notes.append(TOTAL_AS_GIVEN)
    if statistics.dynamic_range_db is not None:
        notes.append(f"The curve ends at the dynamic range of {statistics.dynamic_range_db:g} dB.")
    figures = [*peaks(channel), *availability(channel)]
    table = tables.availability_table(statistics).stating(definitions.excluded(statistics))
    return Page("Availability", " ".join(notes), figures, [table], key="availability")


def _of_unmeasured_time(statistics: Statistics) -> list[str]:
    snow = "counted" if statistics.counting.with_snow else "left out"
    sentences = {
        "unlocked": "Lock was lost in fades for {}, which exceeds every level up to its bound.",
        "floor": "The level lay in the receiver's floor for {}, which counts up to its bound.",
        "outage": "Outages of {} are left out.",
        "snow": f"Snow of {{}} is {snow}.",
        "left out": "In all, {} of invalid or excluded time is left out.",
        "extrapolated": "For {} the reference is extrapolated or in doubt.",
    }
    seconds = statistics.tally.seconds
    return [
        text.format(duration(seconds[kind])) for kind, text in sentences.items() if seconds[kind]
    ]


def _of_maintenance(statistics: Statistics) -> list[str]:
    sentences = [
        f"From {readable(event.start_s)[:-3]} UTC, {duration(event.length_s)} of {event.note}."
        for event in statistics.results.events
        if event.kind is EventKind.INVALID
        and event.note.startswith(MAINTENANCE)
        and event.overlaps(*statistics.span_s)
    ]
    if len(sentences) > _MOST_NAMED:
        return [f"There were {len(sentences)} times of maintenance, which the logbook lists."]
    return sentences


def is_total_as_given(statistics: Statistics) -> bool:
    """Return whether the logs held the total, from which no clear air was taken off."""
    summary = statistics.results.summary
    if summary.get("method") != "none" or summary.get("clear_air_details"):
        return False
    return bool((summary.get("parameters") or {}).get("quantity") == "total")


def _of_rain_left_out(channel: ChannelStatistics) -> str:
    removed = RainLeftOut.of(channel.statistics, channel.rain)
    days = len(channel.statistics.counting.left_out.days)
    text = (
        f"The {days} days in doubt took {removed.events} events of rain with them, which are "
        f"{removed.event_percent:.0f} % of the time in events"
    )
    if removed.deepest_db is not None:
        text += f" and up to {removed.deepest_db:.1f} dB deep"
    if removed.gauge_percent is not None:
        text += f", and {removed.gauge_percent:.0f} % of the gauge's rain"
    return f"{text}. So the curve is too low, and no prediction is scored against it."


def events_page(channel: ChannelStatistics) -> Page:
    """Return the events of rain and snow, with what the gauge saw of them."""
    statistics, rain, figures = channel.statistics, channel.rain, peaks_and_rain(channel)
    table = tables.event_table(statistics, channel.gauge).stating(figures[0].definitions)
    count = "1 event" if table.length == 1 else f"{table.length} events"
    text = (
        f"{count} of rain or snow. Where lock was lost or the floor was met, the peak is a lower "
        "bound."
    )
    if rain:
        text += (
            f" The gauge's R0.01 is {rain.rate_exceeded_mm_h(0.01):.1f} mm/h, from "
            f"{duration(rain.valid_s)} of readings {duration(rain.step_s)} apart."
        )
        if not statistics.whole.exceedances[WITH_GAUGE].is_average_year:
            text += " That is not of an average year."
        if rain.law:
            text += " It is converted to one minute."
        elif not rain.is_by_minute:
            text += " The models expect one-minute rates, which are higher, so it predicts nothing."
    return Page("Events", text, figures, [table] if table.length else [], key=EVENTS)
