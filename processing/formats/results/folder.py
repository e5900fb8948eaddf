"""Read back a folder that `process` wrote."""

from __future__ import annotations

import itertools
import json
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from processing.errors import InputError, Question, excerpt
from processing.events import Event, EventsByTime
from processing.formats.logs.day_log import NAME_PATTERN, day_file
from processing.formats.logs.log import MAX_LEVEL_DB
from processing.formats.results.days import STATES, DayResults, ResultRows, Results
from processing.formats.results.event_file import read_events
from processing.formats.results.kept import Kept
from processing.formats.text import marks
from processing.formats.text.cells import Rows, plain, split_line, unquoted
from processing.formats.text.dates import FIRST_YEAR, LAST_YEAR, midnights_s
from processing.formats.text.layout import is_blank, is_comment
from processing.formats.text.numbers import read_numbers
from processing.formats.text.source import Block, Source, read_text
from processing.formats.text.stamps import Part, read_stamps
from processing.formats.writing.lock import refuse_half_written
from processing.samples import Spans, day_spans
from processing.sampling.pieces import Gathered
from processing.series import Bools, flags_from_letters
from processing.utc import day_of, day_span
from processing.workers import Workers

SUMMARY_FORMAT, SUMMARY_VERSION = "fadewatch-summary", 1
EVENTS, SUMMARY = "events.csv", "summary.json"
T = TypeVar("T")
_MANY_DAYS = 40
_BLOCK_BYTES = 256 * 1024  # parsing takes ten times as much memory, in each worker
_STATES = {name.upper(): number for number, name in enumerate(STATES)}
_HEADER = re.compile(r"time\W{0,2}_?utc", re.IGNORECASE)
_CLOCK = re.compile(r"[T ]\d\d?([:.])\d\d\1\d\d")
_SUMMARY_TYPES: dict[str, Any] = {
    "version": int | float,
    **dict.fromkeys(("source", "parameters"), dict),
    **dict.fromkeys(
        ("inputs", "other_inputs", "warnings", "days_to_check", "rain_seen_by", "understood"), list
    ),
}
_LARGEST_DB = 10 * MAX_LEVEL_DB


@dataclass(frozen=True)
class _Layout:
    path: Path
    delimiter: str
    keys: list[str]
    wanted: Sequence[str]
    marking: str  # the column of flags or states
    title: set[str]  # the header, and the lines above it


@dataclass(frozen=True)
class StoredDay:
    path: Path  # of its attenuation
    span_s: tuple[float, float]
    events: Sequence[Event]

    def rows(self, table: marks.Format, names: Sequence[str]) -> ResultRows:
        path = self.path.parent.with_name(table.name) / self.path.name
        if table is marks.ATTENUATION or path.exists():
            return read_result_rows(path, names, self.span_s)
        return ResultRows.none(names)

    def rows_beside(self, names: Sequence[str], span_s: tuple[float, float]) -> ResultRows:
        path = day_file(self.path.parent, day_of(span_s[0]))
        return read_result_rows(path, names, span_s) if path.exists() else ResultRows.none(names)


@dataclass(eq=False)
class ResultFolder(Results):
    """A folder that `process` wrote.

    Attributes:
        summary: What `summary.json` holds; empty if the folder has none.
        events: Those of `events.csv`.
        days: The file of attenuation of each UTC day.
    """

    path: Path
    summary: dict[str, Any]
    events: list[Event]
    days: dict[date, Path]

    def spans(self, start_s: float = -math.inf, end_s: float = math.inf) -> Spans:
        """Each day that has results, and its part of the time between two Unix times."""
        if not (spans := day_spans(sorted(self.days), start_s, end_s)):
            covered = f"{min(self.days)} to {max(self.days)}"
            raise InputError(f"there are no results in the time asked for; they cover {covered}")
        return spans

    def each_day(
        self, function: Callable[[DayResults], T], start_s: float, end_s: float, workers: Workers
    ) -> Iterator[tuple[date, T]]:
        spans, events = self.spans(start_s, end_s), EventsByTime(self.events)
        days = {
            day: StoredDay(self.days[day], span, events.touching(*span))
            for day, span in spans.items()
        }
        known: dict[date, list[T]] = {}
        if isinstance(function, Kept):
            known = {day: function.recall(*vars(own).values()) for day, own in days.items()}
        jobs = [(function, own) for day, own in days.items() if not known.get(day)]
        done = workers.map("Reading results", _work_on, jobs, len(jobs), _MANY_DAYS)
        for day in days:
            yield day, known.pop(day)[0] if known.get(day) else next(done)


def _work_on(function: Callable[[DayResults], T], day: StoredDay) -> T:
    if isinstance(function, Kept):
        work: T = function.keeping(day.path, day.span_s, day.events, day)
        return work
    return function(day)


def open_results(path: str | PathLike[str]) -> ResultFolder:
    """Open a folder of results. Its rows are read only when they are used.

    Args:
        path: As `process` wrote it.
    """
    path = Path(path)
    refuse_half_written(path)
    files = sorted((path / marks.ATTENUATION.name).glob(NAME_PATTERN))
    if not files:
        cause = (
            "it holds no attenuation/ files; make them with process"
            if path.is_dir()
            else "there is no such folder"
        )
        if inner := sorted(own.parent.name for own in path.glob(f"*/{marks.ATTENUATION.name}")):
            cause = f"it holds folders of results; name one of them, such as {inner[0]}"
        raise InputError(cause, path)
    summary = read_summary(path / SUMMARY) if (path / SUMMARY).exists() else {}
    try:
        days = {date.fromisoformat(file.stem): file for file in files}
    except ValueError as error:
        raise InputError(f"a file's name is no date: {error}", files[0].parent) from None
    if not all(FIRST_YEAR <= day.year <= LAST_YEAR for day in days):
        raise InputError(
            f"a file's name is no date from {FIRST_YEAR} to {LAST_YEAR}", files[0].parent
        )
    events = read_events(path / EVENTS, list(days)) if (path / EVENTS).exists() else []
    return ResultFolder(path, summary, events, days)


def read_summary(path: Path) -> dict[str, Any]:
    text = read_text(path, long_lines=True)[0]
    try:
        summary = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"bad JSON ({error})", path) from None
    if not isinstance(summary, dict):
        raise InputError("this is not the JSON that process writes", path)
    if isinstance(version := summary.get("version"), int | float) and version > SUMMARY_VERSION:
        raise InputError("a newer Fadewatch wrote this", path)
    wrong = [k for k, kind in _SUMMARY_TYPES.items() if not isinstance(summary.get(k), kind | None)]
    if not wrong and not all(isinstance(each, dict) for each in summary.get("inputs") or []):
        wrong.append("inputs")
    if not wrong and (summary.get("source") or {}).get("simulated", "no") not in ("yes", "no"):
        wrong.append("simulated")
    if wrong:
        raise InputError(f'the value of "{wrong[0]}" is not of the kind that process writes', path)
    return summary


def read_result_rows(path: Path, names: Sequence[str], span_s: tuple[float, float]) -> ResultRows:
    """Any row that cannot be read is an error: it may be the deepest of a storm."""
    blocks = Source.as_it_is(path).blocks(_BLOCK_BYTES)
    if (first := next(blocks, None)) is None:
        raise InputError("the file is empty", path)
    top = plain(first.data[:20_000]).decode(errors="replace").split("\n")
    for mark in (marks.ATTENUATION, marks.SCINTILLATION):
        mark.refuse_newer(top[0], path)
    at = next((at for at, line in enumerate(top) if _HEADER.search(line)), 0)
    delimiter = max(",;\t|", key=top[at].count)
    keys = [re.sub(r"\W+", "_", name.lower()).strip("_") for name in split_line(top[at], delimiter)]
    marking = "state" if "sigma_db" in names else "flags"
    if missing := {"time_utc", marking, *names} - set(keys):
        raise InputError(f"it lacks the columns {', '.join(sorted(missing))}", path)
    title = {line for line in top[: at + 1] if not line[:1].isdigit()}
    layout = _Layout(path, delimiter, keys, names, marking, title)
    gathered = Gathered()
    for block in itertools.chain([first], blocks):
        gathered.add(*_parse(block, layout))
    table = gathered.columns()
    if (table[0][1:] <= table[0][:-1]).any():
        whole = np.array(table)[:, np.argsort(table[0], kind="stable")]
        tied = np.flatnonzero(np.diff(whole[0]) == 0)
        keyed = np.nan_to_num(whole, nan=_LARGEST_DB)
        if len(tied) and not any(_CLOCK.search(line) for line in top[at:]):
            raise InputError("the times have lost their seconds, as in a spreadsheet", path)
        table = [*np.delete(whole, tied[(keyed[:, tied] == keyed[:, tied + 1]).all(axis=0)], 1)]
    rows = ResultRows(table[0], dict(zip(names, table[2:], strict=True)), table[1].astype(np.uint8))
    return rows[slice(*np.searchsorted(rows.time_s, span_s))]


def _parse(block: Block, layout: _Layout) -> list[NDArray[Any]]:
    """The times, the marks, and then each column that is wanted."""
    rows, keys = Rows(plain(block.data), layout.delimiter), layout.keys
    day = date.fromisoformat(layout.path.stem)
    stamps = read_stamps([(Part.DATE_AND_TIME, rows.column(keys.index("time_utc")))])
    try:
        start_s = midnights_s(stamps, layout.path, None, [day])
    except Question:
        raise InputError("its rows are not of the day in its name", layout.path) from None
    time_s = np.round(start_s + stamps.clock_s - np.nan_to_num(stamps.offset_s), 3)
    faults = {
        "the row has too few or too many cells": ~_complete(rows, block, layout),
        "cannot read the time": ~stamps.readable | np.isnan(time_s),
        f"the time is not on {day}": (time_s < day_span(day)[0]) | (time_s > day_span(day)[1]),
    }
    marked, columns = np.zeros(len(rows)), []
    for text, group in rows.column(keys.index(layout.marking)).by_text():
        word = unquoted(text).upper()
        value = flags_from_letters(word) if layout.marking == "flags" else _STATES.get(word)
        marked[group] = np.nan if value is None else value
    faults[f"unknown {layout.marking}"] = np.isnan(marked)
    for name in layout.wanted:
        values, empty = read_numbers(rows.column(keys.index(name)))
        most_db = MAX_LEVEL_DB if name == "level_db" else _LARGEST_DB
        faults[f"cannot read {name}"] = np.isnan(values) & ~empty
        faults[f"{name} is impossible, as if its decimal point were lost,"] = abs(values) > most_db
        columns.append(values)
    bad = np.logical_or.reduce(list(faults.values()))
    for row in np.flatnonzero(bad).tolist():
        if not (is_comment(text := rows.text(row)) or is_blank(text) or text in layout.title):
            cause = next(cause for cause, has in faults.items() if has[row])
            line = block.first_line + int(rows.line_index[row])
            raise InputError(f"{cause} in {excerpt(text)}", layout.path, line)
    return [time_s[~bad], marked[~bad].astype(np.uint8), *(own[~bad] for own in columns)]


def _complete(rows: Rows, block: Block, layout: _Layout) -> Bools:
    """A spreadsheet may leave out the empty cells that end a row, or add more."""
    width = len(layout.keys)
    last_filled = "excess_db" if "excess_db" in layout.keys else layout.marking
    complete = rows.cell_count > layout.keys.index(last_filled)
    if block.unterminated:
        complete[-1:] &= rows.cell_count[-1:] >= width
    for row in np.flatnonzero(rows.cell_count > width).tolist():
        complete[row] = not any(split_line(rows.text(row), layout.delimiter)[width:])
    return complete
