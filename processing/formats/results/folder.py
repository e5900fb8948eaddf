"""Read back a folder that `process` wrote."""

from __future__ import annotations

import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

from processing.errors import InputError
from processing.events import Event, EventsByTime
from processing.formats.logs.day_log import NAME_PATTERN, day_file
from processing.formats.results.day_table import read_result_rows
from processing.formats.results.days import DayResults, ResultRows, Results
from processing.formats.results.event_file import read_events
from processing.formats.results.kept import Kept
from processing.formats.text import marks
from processing.formats.text.source import read_unicode
from processing.formats.text.time_formats import FIRST_YEAR, LAST_YEAR
from processing.formats.writing.lock import refuse_half_written
from processing.samples import Spans, day_spans
from processing.utc import day_of
from processing.workers import Workers

SUMMARY_FORMAT, SUMMARY_VERSION = "fadewatch-summary", 1
EVENTS, SUMMARY = "events.csv", "summary.json"
T = TypeVar("T")
_MANY_DAYS = 40
_SUMMARY_TYPES: dict[str, Any] = {
    "version": int | float,
    **dict.fromkeys(("source", "parameters"), dict),
    **dict.fromkeys(
        ("inputs", "other_inputs", "warnings", "days_to_check", "rain_seen_by", "understood"), list
    ),
}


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
    text = read_unicode(path)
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
