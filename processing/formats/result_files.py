"""The files in a folder of results."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from datetime import date
from pathlib import Path

import numpy as np

from processing.events import Event
from processing.formats import csv_text, marks
from processing.formats.day_log import NAME_PATTERN, day_file
from processing.formats.event_file import format_events
from processing.series import Floats, Series

SUMMARY_FORMAT, SUMMARY_VERSION = "fadewatch-summary", 1
_ATTENUATION, _EVENTS, _SUMMARY = "attenuation", "events.csv", "summary.json"
_ATTENUATION_COLUMNS = "time_utc,level_db,reference_db,excess_db,clear_air_db,total_db,flags\n"
_DECIMALS = 4


def write_attenuation(
    folder: Path,
    day: date,
    details: Mapping[str, object],
    level: Series,
    reference_db: Floats,
    excess_db: Floats,
) -> None:
    no_clear_air = np.full(len(level), np.nan)
    values = level.values, reference_db, excess_db, no_clear_air, excess_db + no_clear_air
    columns = [
        csv_text.iso_times(level.time_s),
        *(csv_text.numbers(column, _DECIMALS) for column in values),
        csv_text.flags(level.flags),
    ]
    heading = marks.ATTENUATION.heading(details) + _ATTENUATION_COLUMNS
    (folder / _ATTENUATION).mkdir(exist_ok=True)
    day_file(folder / _ATTENUATION, day).write_bytes(heading.encode() + csv_text.lines(columns))


def write_event_list(folder: Path, events: Iterable[Event]) -> None:
    (folder / _EVENTS).write_bytes(format_events(events))


def write_summary(folder: Path, text: str) -> None:
    (folder / _SUMMARY).write_text(text, encoding="utf-8")


def set_aside_leftovers(out: Path, new: Path) -> list[str]:
    """Make way in `out` for the run in `new`, so that the folder holds one run and loses nothing.

    Days of an earlier run that this one does not replace are moved away, as is any file of the
    user's own that has the name of a result. Returns a warning if anything moved.
    """
    days = sorted((out / _ATTENUATION).glob(NAME_PATTERN))
    leftovers = [
        path
        for path in days
        if not (new / path.relative_to(out)).exists()
        or marks.format_name(path) != marks.ATTENUATION.name
    ]
    events, summary = out / _EVENTS, out / _SUMMARY
    if events.is_file() and marks.format_name(events) != marks.EVENTS.name:
        leftovers.append(events)
    if summary.is_file() and SUMMARY_FORMAT.encode() not in summary.read_bytes():
        leftovers.append(summary)
    if not leftovers:
        return []
    aside = next(p for n in itertools.count(1) if not (p := out / f"earlier-{n}").exists())
    aside.mkdir()
    for path in leftovers:
        (aside / path.relative_to(out)).parent.mkdir(exist_ok=True)
        path.replace(aside / path.relative_to(out))
    return [f"{len(leftovers)} files that are not from this run were moved to {aside}"]
