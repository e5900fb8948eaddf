"""The record itself: how much of each month is valid, and its events of rain and snow."""

from __future__ import annotations

import re

import numpy as np

from processing.events import Event
from processing.formats.meteo.gauge import Gauge
from processing.series import Flag, Floats
from processing.statistics.campaign import Period, Statistics
from processing.statistics.exceedance import Exceedance
from processing.tables import Column, Curve, Table, Values
from processing.utc import DAY_S, readable

_HALF_MINUTE_S = 30.0  # a minute's peak is timed at its middle
_BOUNDS = {"lock lost": Flag.ALARM, "in the floor": Flag.FLOOR}


def month_edges_s(statistics: Statistics) -> Floats:
    """Return when each month of the record starts and the last ends, in Unix seconds."""
    first, last = (np.datetime64(statistics.months[at].name) for at in (0, -1))
    return np.arange(first, last + np.timedelta64(2, "M")).astype("M8[s]").astype(np.float64)


def _every_month(statistics: Statistics) -> list[Period]:
    """Return the months from the first to the last, also those that have no samples."""
    edges_s, counted = month_edges_s(statistics), {m.name: m for m in statistics.months}
    names = edges_s[:-1].astype("M8[s]").astype("M8[M]").astype(str).tolist()
    return [
        counted.get(name) or Period(name, length_s, {"excess": Exceedance()}, np.nan)
        for name, length_s in zip(names, np.diff(edges_s).tolist(), strict=True)
    ]


def availability_table(statistics: Statistics) -> Table:
    """Return the valid time of each month, and of each year and the whole if there are several."""
    periods = _every_month(statistics)
    if len(statistics.years) > 1:
        periods += statistics.years
    if len(statistics.months) > 1:
        periods.append(statistics.whole)
    rows = [
        (
            period.label,
            period.calendar_s / DAY_S,
            period.valid_s / DAY_S,
            period.availability_percent,
        )
        for period in periods
    ]
    columns = [
        Column("period", "Period"),
        Column("days", "Days", decimals=2),
        Column("valid_days", "Valid days", decimals=2),
        Column("availability_percent", "Availability", "%", 2),
    ]
    return Table.of_rows("availability", "Availability", columns, rows)


def without_months(table: Table) -> Table:
    """Return the percentages of an `availability_table`: of its years if it has several."""
    names = [str(row[0]) for row in table.rows]
    longer = [at for at, name in enumerate(names) if not re.fullmatch(r"\d{4}-\d\d", name)]
    table = table.picking(longer) if len(longer) > 1 else table
    return table.choosing(["period", "availability_percent"])


def availability_curve(statistics: Statistics) -> Curve:
    """Return each month's valid percentage, against its middle in Unix seconds."""
    edges_s = month_edges_s(statistics)
    percent = [month.availability_percent for month in _every_month(statistics)]
    return Curve((edges_s[1:] + edges_s[:-1]) / 2, np.array(percent))


def unsampled_s(statistics: Statistics) -> float:
    """Return the time within the record that has no samples at all."""
    whole, seconds = statistics.whole, statistics.tally.seconds
    return whole.calendar_s - whole.valid_s - (seconds["outage"] + seconds["left out"])


def event_table(statistics: Statistics, gauge: Gauge | None) -> Table:
    """Return the events that were counted, with the heaviest rain of each if there is a gauge."""
    events = statistics.events
    columns: dict[Column, Values] = {
        Column("start_utc", "Start", "UTC"): [readable(e.start_s)[:-3] for e in events],
        Column("minutes", "Minutes", decimals=0): [e.length_s / 60 for e in events],
        Column("kind", "Kind"): [str(event.kind) for event in events],
        Column("peak_db", "Peak", "dB", 1): [event.peak_db for event in events],
    }
    if gauge:
        heaviest = [gauge.heaviest_mm_h(event.start_s, event.end_s) for event in events]
        columns[Column("gauge_mm_h", "Gauge", "mm/h", 1)] = heaviest
    columns[Column("origin", "Origin")] = [str(event.origin) for event in events]
    columns[Column("note", "Note")] = [_note(statistics, event) for event in events]
    return Table("events", "Events", columns)


def deepest_events(table: Table, count: int) -> Table:
    """Return so many rows of an `event_table`, from the greatest peak down."""
    return table.picking(np.argsort(-table["peak_db"], kind="stable")[:count].tolist())


def _note(statistics: Statistics, event: Event) -> str:
    """Return an event's own note, after any reason why its peak is only a bound."""
    span_s = event.start_s - _HALF_MINUTE_S, event.end_s + _HALF_MINUTE_S
    peaks = statistics.tally.peaks.between(*span_s)
    notes = [name for name, flag in _BOUNDS.items() if peaks.has(flag).any()]
    if event.note:
        notes.append(event.note)
    return "; ".join(notes)


def gauge_series(statistics: Statistics, gauge: Gauge) -> Curve:
    """Return the rain rate in mm/h within the record, against Unix seconds."""
    rows = (gauge.time_s >= statistics.span_s[0]) & (gauge.time_s <= statistics.span_s[1])
    return Curve(gauge.time_s[rows], gauge.rate_mm_h[rows])
