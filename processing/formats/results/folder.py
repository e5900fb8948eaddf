"""Read back a folder that `process` wrote."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from processing.errors import InputError
from processing.events import Event, EventsByTime
from processing.formats.logs.day_log import NAME_PATTERN, day_file
from processing.formats.results.day_table import read_result_rows
from processing.formats.results.days import DayResults, ResultRows, Results, Span
from processing.formats.results.event_file import read_events
from processing.formats.results.written import days_as_written, stamps_of
from processing.formats.store.encoding import fingerprint
from processing.formats.store.steps import Store
from processing.formats.text import marks
from processing.formats.text.source import read_unicode
from processing.formats.text.time_formats import FIRST_YEAR, LAST_YEAR
from processing.formats.writing.cache import cache_in
from processing.formats.writing.lock import refuse_half_written
from processing.samples import Spans, day_spans
from processing.utc import day_of
from processing.workers import Workers

SUMMARY_FORMAT, SUMMARY_VERSION = "fadewatch-summary", 1
EVENTS, SUMMARY, CHANNELS = "events.csv", "summary.json", "channels.json"
_SUMMARY_TYPES: dict[str, Any] = {
    "version": int | float,
    **dict.fromkeys(("source", "parameters"), dict),
    **dict.fromkeys(
        ("inputs", "other_inputs", "warnings", "days_to_check", "rain_seen_by", "understood"), list
    ),
}


@dataclass(frozen=True, eq=False)
class _DayFiles:
    """The files of one day in a channel's results, as a `RowSource`."""

    folder: Path
    day: date
    rows_key: str  # of the step whose rows they hold; empty if they may hold others

    @cached_property
    def fingerprint(self) -> str:
        near = [stamps_of(self.folder, day) for day in _with_neighbours(self.day)]
        return self.rows_key or fingerprint(self.folder.resolve(), self.day, near)

    def rows(self, table: marks.Format, names: Sequence[str], span_s: Span) -> ResultRows:
        path = day_file(self.folder / table.name, self.day)
        if table is marks.ATTENUATION or path.exists():
            return read_result_rows(path, names, span_s)
        return ResultRows.none(names)

    def rows_beside(self, names: Sequence[str], span_s: Span) -> ResultRows:
        path = day_file(self.folder / marks.ATTENUATION.name, day_of(span_s[0]))
        return read_result_rows(path, names, span_s) if path.exists() else ResultRows.none(names)


def _with_neighbours(day: date) -> list[date]:
    return [day + timedelta(offset) for offset in (-1, 0, 1)]


@dataclass(eq=False)
class ResultFolder(Results):
    """A folder that `process` wrote.

    Attributes:
        path: The folder.
        summary: What `summary.json` holds; empty if the folder has none.
        events: Those of `events.csv`.
        days: The file of attenuation of each UTC day.
        store: That of its study.
    """

    path: Path
    summary: dict[str, Any]
    events: list[Event]
    days: dict[date, Path]
    store: Store

    def spans(self, start_s: float = -math.inf, end_s: float = math.inf) -> Spans:
        """Each day that has results, and its part of the time between two Unix times."""
        if not (spans := day_spans(sorted(self.days), start_s, end_s)):
            covered = f"{min(self.days)} to {max(self.days)}"
            raise InputError(f"there are no results in the time asked for; they cover {covered}")
        return spans

    def days_between(self, start_s: float, end_s: float, workers: Workers) -> list[DayResults]:
        """Return the days between two Unix times, of which nothing is read yet."""
        events, days = EventsByTime(self.events), []
        for day, span_s in self.spans(start_s, end_s).items():
            files = _DayFiles(self.path, day, self._rows_keys.get(day, ""))
            days.append(DayResults.of(day, span_s, events.touching(*span_s), files, self.store))
        return days

    @cached_property
    def _rows_keys(self) -> dict[date, str]:
        """Of the days that are as a run wrote them. The filter reads on into their neighbours."""
        study_folder = study_folder_of(self.path)
        channel = "" if study_folder == self.path else self.path.resolve().name
        listed = days_as_written(study_folder, channel)
        changed = {day for day in (*listed, *self.days) if not listed.get(day)}
        return {
            day: written.rows_key
            for day, written in listed.items()
            if written and written.is_whole and changed.isdisjoint(_with_neighbours(day))
        }


def study_folder_of(results: Path) -> Path:
    """Return the folder of the study of some results. That of one of several channels is above."""
    above = results.resolve().parent
    return above if (above / CHANNELS).is_file() and not cache_in(results) else results


def open_results(path: str | PathLike[str], store: Store | None = None) -> ResultFolder:
    """Open a folder of results. Its rows are read only when they are used.

    Args:
        path: As `process` wrote it.
        store: By default, one over the cache of its study.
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
    return ResultFolder(path, summary, events, days, store or Store(study_folder_of(path)))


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
