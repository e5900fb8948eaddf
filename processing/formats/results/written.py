"""The list of the day files that the last run wrote, which lies in the study's cache.

By it a run keeps a day whose inputs are the same, and the statistics of a folder find the tally
that was made as the day was written.
"""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path

from processing.formats.logs.day_log import day_file
from processing.formats.results.days import COLUMNS
from processing.formats.store.encoding import Damaged, decoded, encoded
from processing.formats.text.source import sha256_of, stamp_of
from processing.formats.writing.atomic import write_atomically
from processing.formats.writing.cache import RUN, cache_in
from processing.formats.writing.ownership import is_link


@dataclass(frozen=True)
class WrittenDay:
    """One day of a channel, as a run wrote it.

    Attributes:
        rows_key: The key of the step that gave its rows.
        comments_key: The hash of what the files' comments say.
        is_whole: Whether the run wrote all the time around it that a filter can reach.
        digests: The SHA-256 of each of its files, by the name of the table.
        stamps: The files' sizes and times. While these are the same, no file is hashed again.
    """

    rows_key: str
    comments_key: str
    is_whole: bool
    digests: dict[str, str]
    stamps: tuple[tuple[int, ...], ...] = ()


Written = dict[str, dict[date, WrittenDay]]  # by the name of the channel


def days_as_written(folder: Path, channel: str) -> dict[date, WrittenDay | None]:
    """Return each day that the last run wrote of a channel; None where its files have changed."""
    written, results = _read(folder), folder / channel
    tables = [results / table.name for table in COLUMNS]
    if any(map(is_link, [results, *tables] if channel else tables)):
        return {}  # a run moves a link aside, and so keeps nothing that lies behind it
    listed = written.get(channel, {})
    unchanged = {day: listed[day] for day in listed if _is_there(results, day, listed[day])}
    stamped = with_stamps(results, unchanged)
    if stamped != unchanged:  # the folder was copied, and need not be hashed a second time
        with suppress(OSError):
            write_days(folder, written | {channel: listed | stamped})
    return {day: stamped.get(day) for day in listed}


def with_stamps(results: Path, days: Mapping[date, WrittenDay]) -> dict[date, WrittenDay]:
    """Return a channel's days with the sizes and times that their files have now."""
    return {day: replace(days[day], stamps=stamps_of(results, day)) for day in days}


def write_days(folder: Path, written: Written) -> None:
    """Write the list in a study's folder, or on a stage for it."""
    (folder / RUN).parent.mkdir(exist_ok=True)
    write_atomically(folder / RUN, encoded(RUN, written, compression=1), durable=False)


def stamps_of(results: Path, day: date) -> tuple[tuple[int, ...], ...]:
    """Return the size and times of each of a day's files in a channel's results."""
    return tuple(stamp_of(day_file(results / table.name, day)) for table in COLUMNS)


def _read(folder: Path) -> Written:
    with suppress(OSError, Damaged):
        if cache_in(folder) and _is_list_of_days(
            found := decoded(RUN, (folder / RUN).read_bytes())
        ):
            return dict(found)
    return {}


def _is_list_of_days(found: object) -> bool:
    """A stranger's file may hold anything."""
    if not isinstance(found, Mapping):
        return False
    return all(
        isinstance(channel, str)
        and isinstance(days, Mapping)
        and all(isinstance(day, date) and isinstance(days[day], WrittenDay) for day in days)
        for channel, days in found.items()
    )


def _is_there(results: Path, day: date, written: WrittenDay) -> bool:
    if stamps_of(results, day) == written.stamps:
        return True
    return all(
        sha256_of(day_file(results / table.name, day)) == written.digests.get(table.name)
        for table in COLUMNS
    )
