"""Levels and events, in whichever form a researcher has them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from fadewatch.notebook import columns
from fadewatch.notebook.columns import Columns
from fadewatch.notebook.keywords import READING, options_of, warn
from processing.errors import Choice, InputError, Question, excerpt
from processing.events import Event
from processing.formats.logs.arrays import ArraySamples
from processing.formats.logs.quantity import Quantity
from processing.formats.logs.transmitter import (
    as_dbm,
    moving_transmitter,
    taken_out,
    transmitter_of,
)
from processing.formats.results import event_file
from processing.formats.results.event_file import event_of
from processing.formats.text.dates import read_times
from processing.formats.text.epochs import UNIX_SECONDS
from processing.formats.text.local_time import find_zone, zone_offsets_s
from processing.formats.text.options import ReadOptions
from processing.formats.text.source import Paths
from processing.formats.text.summer_time import repeated_hour_s, which_zone
from processing.formats.text.time_formats import Part, is_part, parse_times
from processing.samples import Samples
from processing.series import Flag, Floats, Series, plain_floats, unix_seconds
from processing.study.engine import open_logs, span_in
from processing.study.study import Study
from processing.workers import Workers

_NO_ZONE = "the times name no zone, and were taken as UTC; give `timezone` to say which they are in"


def read_log(paths: Paths, *, start: object = None, end: object = None, **options: Any) -> Columns:
    """The samples of beacon logs: `time_utc`, `level_db` and `flags`.

    Args:
        paths: A log or a folder of logs, or a list of them, in any format that `inspect` reads.
        start: The first time to keep, as text, a date or a time; UTC unless it says otherwise.
        end: The time to stop before. A date includes that day.
        **options: The fields of `processing.formats.ReadOptions`, such as `column`, `timezone`.
    """
    given = options_of(options | {"start": start, "end": end}, [*READING, "start", "end"])[0]
    campaign = open_logs(study := Study().given(**given, logs=paths), Workers())
    if not len(level := campaign.level(*span_in(campaign, study.record))):
        raise campaign.nothing_between()
    warn(campaign.warnings)
    arrays = {"time_utc": columns.times(level.time_s), "level_db": level.values}
    return Columns(arrays | {"flags": columns.letters(level.flags)}, campaign.details())


def read_events(path: str | PathLike[str], *, date_order: str | None = None) -> Columns:
    """An event list: `start_utc`, `end_utc`, `kind`, `peak_db`, `origin` and `note`.

    Args:
        path: An `events.csv` or `operator-events.csv`, or any table of starts and ends in UTC.
        date_order: "dmy" or "mdy", for dates such as 05/06/2022.
    """
    return columns.of_events(event_file.read_events(path, date_order=date_order))


def is_paths(value: object) -> bool:
    each = value if isinstance(value, list | tuple) and value else [value]
    return all(isinstance(path, str | PathLike) for path in each)


def samples_of(level: Any, reading: ReadOptions) -> Samples:
    """Of a level that is in memory."""
    if isinstance(level, Series):
        return ArraySamples(level.time_s, level.values, level.flags, reading, {})
    if reading.pilot or reading.date or reading.time_column:
        raise InputError("`time_column`, `pilot` and `date` are for log files, not for arrays")
    time_s, is_assumed, named = timed_columns(level, reading)
    if (name := _level_column(named, reading.column)) in (
        "excess_db",
        "total_db",
    ) and not reading.quantity:
        raise InputError(f"{name} is a result, not a level; give all the result's columns")
    if len(level_db := plain_floats(named[name])) != len(time_s):
        raise InputError(f"there are {len(time_s)} times and {len(level_db)} levels")
    if is_assumed and (start_s := repeated_hour_s(time_s, level_db)) is not None:
        raise which_zone(start_s, None, "timezone")
    flags = columns.from_letters(named.get("flags", np.full(len(time_s), "")))
    kept = Flag.ALARM | Flag.CONVERTER_END  # the other letters are a method's
    details = getattr(level, "attrs", {})
    own = (flags & kept).astype(np.uint8)
    sender, sent_dbm = _transmit_power(named, name, reading)
    samples = ArraySamples(time_s, level_db, own, reading, details, str(name or ""), sent_dbm)
    samples.warnings += [taken_out(sender)] if sender and not reading.transmit_column else []
    samples.warnings += [_NO_ZONE] if is_assumed else []
    return samples


def _transmit_power(
    named: Mapping[Any, Any], level_name: Any, reading: ReadOptions
) -> tuple[str | None, Floats | None]:
    """The column that is to be taken out of the level, by the rule for logs, and its dBm."""
    level = Quantity(str(level_name), str(level_name))
    others = {str(name): name for name in named if name != level_name}

    def dbm(label: str) -> Floats:
        return as_dbm(Quantity(label, label), plain_floats(named[others[label]]))

    chosen = reading.transmit_column
    if chosen is None and not level.is_attenuation:
        columns = (Quantity(label, label) for label in others)
        senders = [c for c in columns if c.is_transmitted and np.isfinite(dbm(c.label)).any()]
        chosen = moving_transmitter((transmitter_of(level, c, dbm(c.label)) for c in senders), None)
    if chosen is None or chosen.lower() == "none":
        return None, None
    if chosen not in others:
        raise InputError(f"`transmit_column` is {chosen!r}, and there is no such other column")
    return chosen, dbm(chosen)


def with_events(options: Mapping[str, Any], study: Study | None = None) -> dict[str, Any]:
    """The options, with `events` in any of its forms as a study holds it."""
    if options.get("events") is None:
        return dict(options)
    own = {name: options[name] for name in ("timezone", "date_order") if name in options}
    events = events_of(options["events"], (study or Study()).change(**own).reading)
    return {**options, "events": tuple(events) if isinstance(events, list) else events}


def events_of(events: Any, reading: ReadOptions) -> Path | list[Event] | None:
    """A file, a table like `read_events`'s, or a list of `Event` or of starts and ends."""
    if events is None or isinstance(events, str | PathLike):
        return None if events is None else Path(events)
    events = events.to_pandas() if hasattr(events, "to_pandas") else events
    events = events if hasattr(events, "keys") else list(events)
    if hasattr(events, "keys"):
        table = dict(events.reset_index() if hasattr(events, "reset_index") else events)
        if not {"start_utc", "end_utc"} <= table.keys():
            raise InputError("a table of events needs the columns start_utc and end_utc")
        starts, ends, reading = (
            table["start_utc"],
            table["end_utc"],
            replace(reading, timezone="UTC"),
        )
    elif all(isinstance(event, Event) for event in events):
        return list(events)
    elif all(isinstance(pair, tuple | list) and len(pair) == 2 for pair in events):
        table, (starts, ends) = {}, zip(*events, strict=True)
    else:
        raise InputError("events must be a file, a table, or a list of pairs of start and end")

    times_s = ([float(_utc_s([time], reading)[0][0]) for time in own] for own in (starts, ends))
    texts = {name: list(table[name]) for name in ("kind", "origin", "note") if name in table}
    return [
        event_of({n: own[row] for n, own in texts.items() if isinstance(own[row], str)}, *span)
        for row, span in enumerate(zip(*times_s, strict=True))
    ]


def timed_columns(table: Any, reading: ReadOptions) -> tuple[Floats, bool, dict[str, Any]]:
    """Unix seconds, whether UTC had to be assumed for them, and the other columns by name."""
    if hasattr(table, "to_pandas"):  # xarray
        if len(table.dims) != 1:
            dims = ", ".join(map(str, table.dims))
            raise InputError(f"it has the dimensions {dims}; pick one series along time with .sel")
        table = table.to_pandas()
    if isinstance(table, Columns):
        named = dict(table.arrays)
        times = named.pop(name := next(iter(named)))
    elif isinstance(table, tuple | list) and len(table) == 2:
        name, times, named = "", table[0], {"level": table[1]}
    elif hasattr(table, "reset_index"):
        name, times = str(table.index.name), table.index
        pairs = [(table.name, table)] if table.ndim == 1 else table.items()
        named = {str(key): column for key, column in pairs}
        timed = [key for key, column in named.items() if _holds_times(np.asarray(column[:1]))]
        if times.dtype.kind == "i" and len(timed) == 1 and len(named) > 1:
            times = named.pop(name := timed[0])
    else:
        raise InputError(
            "the level must be a path, a pandas Series or DataFrame, an xarray object, or a pair "
            f"of times and levels; not {type(table).__name__}"
        )
    is_utc = name.lower().endswith("utc")
    return *_utc_s(times, replace(reading, timezone="UTC") if is_utc else reading), named


def _holds_times(first: Any) -> bool:
    return first.dtype.kind == "M" or any(is_part(str(cell), Part.DATE_AND_TIME) for cell in first)


def _level_column(named: Mapping[str, Any], wanted: str | None) -> str:
    numeric = [name for name, cells in named.items() if np.asarray(cells[:1]).dtype.kind in "iuf"]
    if wanted in named:
        return str(wanted)
    if wanted is None and ("level_db" in named or len(named) == 1 or len(numeric) == 1):
        return "level_db" if "level_db" in named else (numeric or list(named))[0]
    cause = f"there is no column {excerpt(wanted)}." if wanted else "which column is the level?"
    raise Question(cause, None, "column", tuple(Choice(name, "numbers") for name in numeric))


def _utc_s(times: Any, reading: ReadOptions) -> tuple[Floats, bool]:
    """Unix seconds, and whether UTC had to be assumed. Zones are settled as they are for a log."""
    cells = times if getattr(getattr(times, "dtype", None), "tz", None) else np.asarray(times)
    first = cells.flat[0] if isinstance(cells, np.ndarray) and cells.size else None
    offset_s = np.full(len(cells), np.nan)
    if isinstance(first, str):
        texts = list(map(str, cells))
        if reading.time_format:
            local_s, offset_s = parse_times(texts, reading.time_format)
        else:
            local_s, offset_s = read_times(texts, None, reading.date_order)
        if (bad := np.isnan(local_s)).any():
            raise InputError(f"{excerpt(str(cells[bad][0]))} is not a date and time")
    elif isinstance(first, np.datetime64):
        local_s = unix_seconds(cells)
    elif all(isinstance(t, datetime) and not t.tzinfo for t in cells) and len(cells):
        local_s = unix_seconds([moment.replace(tzinfo=UTC) for moment in cells])
    else:
        time_s = unix_seconds(cells)
        if ((time_s < UNIX_SECONDS[0]) | (time_s > UNIX_SECONDS[1])).any():
            raise InputError(
                "the times are numbers, but not Unix seconds; give them as dates and times, for "
                "example with pandas.to_datetime"
            )
        return time_s, False
    order = slice(None, None, -1 if np.sum(np.diff(local_s) < 0) > len(local_s) / 2 else 1)
    zone = find_zone(reading.timezone or "UTC")
    in_zone_s, guessed = (own[order] for own in zone_offsets_s(local_s[order], zone))
    if ((unzoned := np.isnan(offset_s)) & (guessed | np.isnan(in_zone_s))).any():
        cause = f"some times are in an hour that summer time in {reading.timezone} skips or repeats"
        raise InputError(f"{cause}; give them with their offsets, or in UTC")
    return local_s - np.where(unzoned, in_zone_s, offset_s), unzoned.any() and not reading.timezone
