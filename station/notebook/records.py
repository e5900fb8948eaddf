"""Levels and events, in whichever form a researcher has them."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import UTC, datetime
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from processing import formats
from processing.errors import Choice, InputError, Question, excerpt
from processing.events import Event, EventKind, Origin
from processing.formats import ReadOptions
from processing.formats.logs.arrays import ArraySamples
from processing.formats.text.cells import Column
from processing.formats.text.dates import midnights_s
from processing.formats.text.layout import UNIX_SECONDS
from processing.formats.text.local_time import find_zone, zone_offsets_s
from processing.formats.text.source import Paths
from processing.formats.text.stamps import Part, read_stamps
from processing.samples import Samples
from processing.series import Flag, Floats, Series, flags_from_letters, plain_floats, unix_seconds
from processing.workers import Workers
from station.notebook import columns
from station.notebook.columns import Columns
from station.notebook.options import READING, in_python_terms, span_s, split, warn

_NO_ZONE = "the times name no zone, and were taken as UTC; give --timezone to say which they are in"


@in_python_terms
def read_log(paths: Paths, *, start: object = None, end: object = None, **options: Any) -> Columns:
    """The samples of beacon logs: `time_utc`, `level_db` and `flags`.

    Args:
        paths: A log or a folder of logs, or a list of them, in any format that `inspect` reads.
        start: The first time to keep, as text, a date or a time; UTC unless it says otherwise.
        end: The time to stop before. A date includes that day.
        **options: The fields of `processing.formats.ReadOptions`, such as `column`, `timezone`.
    """
    around = span_s(start, end)
    campaign = formats.open_campaign(paths, split(options, READING)[0], around=around)
    if not len(level := campaign.level(*around)):
        raise campaign.nothing_between()
    warn(campaign.warnings)
    arrays = {"time_utc": columns.times(level.time_s), "level_db": level.values}
    return Columns(arrays | {"flags": columns.letters(level.flags)}, campaign.details())


@in_python_terms
def read_events(path: str | PathLike[str], *, date_order: str | None = None) -> Columns:
    """An event list: `start_utc`, `end_utc`, `kind`, `peak_db`, `origin` and `note`.

    Args:
        path: An `events.csv` or `operator-events.csv`, or any table of starts and ends in UTC.
        date_order: "dmy" or "mdy", for dates such as 05/06/2022.
    """
    return columns.of_events(formats.read_events(path, date_order=date_order))


def is_paths(value: object) -> bool:
    each = value if isinstance(value, list | tuple) and value else [value]
    return all(isinstance(path, str | PathLike) for path in each)


def samples_of(
    level: Any, reading: ReadOptions, around: tuple[float, float], workers: Workers
) -> Samples:
    if is_paths(level):
        return formats.open_campaign(level, reading, around=around, workers=workers)
    if isinstance(level, Series):
        return ArraySamples(level.time_s, level.values, level.flags, reading, {})
    if reading.pilot or reading.date:
        raise InputError("pilot and date are for log files, not for arrays")
    times, named = _named_arrays(level)
    time_s, is_assumed = _utc_s(times, reading)
    if len(level_db := plain_floats(named[_level_column(named, reading.column)])) != len(time_s):
        raise InputError(f"there are {len(time_s)} times and {len(level_db)} levels")
    flags = np.zeros(len(time_s), np.uint8)
    if "flags" in named:
        cells, index = np.unique(np.asarray(named["flags"]).astype(str), return_inverse=True)
        known = [0 if c in ("nan", "None", "<NA>") else flags_from_letters(c) for c in cells]
        if None in known:
            raise InputError("flags must be letters, as in the files: A for an alarm")
        flags = np.array(known, np.uint8)[index]
        # A fill value out of the blue is an invalid alarm. The other letters are a method's.
        kept = np.where(flags & Flag.ALARM, Flag.INVALID, 0) | Flag.ALARM | Flag.CONVERTER_END
        flags = (flags & kept).astype(np.uint8)
    samples = ArraySamples(time_s, level_db, flags, reading, getattr(level, "attrs", {}))
    samples.warnings += [_NO_ZONE] if is_assumed else []
    return samples


def events_of(events: Any) -> Path | list[Event] | None:
    """A file, a table like `read_events`'s, or a list of `Event` or of starts and ends."""
    if events is None or isinstance(events, str | PathLike):
        return None if events is None else Path(events)
    if hasattr(events, "reset_index") or isinstance(events, Columns):
        table = events.arrays if isinstance(events, Columns) else dict(events.reset_index().items())
        if not {"start_utc", "end_utc"} <= table.keys():
            raise InputError("a table of events needs the columns start_utc and end_utc")
        usual = {"kind": EventKind.RAIN, "origin": Origin.OPERATOR, "note": ""}
        starts_s, ends_s = (_utc_s(table[n], ReadOptions())[0] for n in ("start_utc", "end_utc"))
        rest = [table.get(name, [value] * len(starts_s)) for name, value in usual.items()]
        return [
            Event(a, b, EventKind(kind), Origin(origin), note if isinstance(note, str) else "")
            for a, b, kind, origin, note in zip(starts_s, ends_s, *rest, strict=True)
        ]
    return [e if isinstance(e, Event) else Event(*span_s(*e)) for e in events]


def _named_arrays(level: Any) -> tuple[Any, dict[str, Any]]:
    """The times, and the other columns by name."""
    if isinstance(level, Columns):
        (_, times), *others = level.arrays.items()
        return times, dict(others)
    if isinstance(level, tuple | list) and len(level) == 2:
        return level[0], {"level": level[1]}
    if hasattr(level, "to_pandas") and len(level.dims) == 1:  # xarray
        level = level.to_pandas()
    if not hasattr(level, "reset_index"):
        raise InputError(
            "the level must be a path, a pandas Series or DataFrame, an xarray object with the one "
            f"dimension of time, or a pair of times and levels; not {type(level).__name__}"
        )
    if level.ndim == 1:
        return level.index, {str(level.name): level}
    named = {str(name): column for name, column in level.items()}
    timed = [n for n, column in named.items() if n == "time_utc" or column.dtype.kind == "M"]
    if level.index.dtype.kind == "i" and len(timed) == 1:
        return named.pop(timed[0]), named
    return level.index, named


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
        stamps = read_stamps([(Part.DATE_AND_TIME, Column.of(list(map(str, cells))))])
        local_s = midnights_s(stamps, None, reading.date_order, []) + stamps.clock_s
        if (bad := ~stamps.readable | np.isnan(local_s)).any():
            raise InputError(f"{excerpt(str(cells[bad][0]))} is not a date and time")
        offset_s = stamps.offset_s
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
    in_zone_s, guessed = zone_offsets_s(local_s, find_zone(reading.timezone or "UTC"))
    if ((unzoned := np.isnan(offset_s)) & (guessed | np.isnan(in_zone_s))).any():
        cause = f"some times are in an hour that summer time in {reading.timezone} skips or repeats"
        raise InputError(f"{cause}; give them with their offsets, or in UTC")
    return local_s - np.where(unzoned, in_zone_s, offset_s), unzoned.any() and not reading.timezone
