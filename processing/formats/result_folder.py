"""Read back a folder that `process` wrote."""

from __future__ import annotations

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import InputError, excerpt
from processing.events import Event
from processing.formats import marks
from processing.formats.cells import Rows, plain, split_line, unquoted
from processing.formats.dates import midnights_s
from processing.formats.day_log import NAME_PATTERN
from processing.formats.event_file import read_events
from processing.formats.layout import is_blank, is_comment
from processing.formats.numbers import read_numbers
from processing.formats.source import read_bytes, read_text, text_blocks
from processing.formats.stamps import Part, read_stamps
from processing.series import Bytes, Floats, flags_from_letters
from processing.utc import day_span

SUMMARY_FORMAT, SUMMARY_VERSION = "fadewatch-summary", 1
EVENTS, SUMMARY = "events.csv", "summary.json"
_STATES = ("clear", "rain", "unsteady")


@dataclass(frozen=True, eq=False)
class ResultRows:
    time_s: Floats
    columns: dict[str, Floats]
    marks: Bytes  # the flags, or the number of the scintillation state


@dataclass(frozen=True, eq=False)
class ResultFolder:
    path: Path
    summary: dict[str, Any]  # empty if the folder has none
    events: list[Event]
    days: dict[date, Path]

    @property
    def source(self) -> dict[str, str]:
        source = self.summary.get("source")
        return {str(k): str(v) for k, v in source.items()} if isinstance(source, dict) else {}

    def spans(
        self, start_s: float = -math.inf, end_s: float = math.inf
    ) -> dict[date, tuple[float, float]]:
        spans = {
            day: (max(day_span(day)[0], start_s), min(day_span(day)[1], end_s)) for day in self.days
        }
        if not (kept := {day: span for day, span in spans.items() if span[0] < span[1]}):
            raise InputError(
                f"there are no results in the time asked for; they cover {min(self.days)} "
                f"to {max(self.days)}"
            )
        return kept


def is_result_folder(path: Path) -> bool:
    return (path / marks.ATTENUATION.name).is_dir()


def open_results(path: str | PathLike[str]) -> ResultFolder:
    path, summary = Path(path), {}
    files = sorted((path / marks.ATTENUATION.name).glob(NAME_PATTERN))
    if not files:
        cause = (
            "it holds no attenuation/ files; make them with process"
            if path.is_dir()
            else "there is no such folder"
        )
        raise InputError(cause, path)
    if (path / SUMMARY).exists():
        try:
            summary = json.loads(read_text(path / SUMMARY)[0])
            is_newer = summary.get("version", 1) > SUMMARY_VERSION
        except (ValueError, TypeError, AttributeError, RecursionError):
            raise InputError("this is not the JSON that process writes", path / SUMMARY) from None
        if is_newer:
            raise InputError("a newer Fadewatch wrote this", path / SUMMARY)
    try:
        days = {date.fromisoformat(file.stem): file for file in files}
    except ValueError as error:
        raise InputError(f"a file's name is no date: {error}", files[0].parent) from None
    events = read_events(path / EVENTS, list(days)) if (path / EVENTS).exists() else []
    return ResultFolder(path, summary, events, days)


def read_result_rows(path: Path, names: Sequence[str], span_s: tuple[float, float]) -> ResultRows:
    """Any row that cannot be read is an error: it may be the deepest of a storm."""
    header: list[str] = []
    parts, delimiter = [], ","
    for block in text_blocks(read_bytes(path), path):
        data = plain(block.data)
        if not header:
            top = data[:20_000].decode(errors="replace").split("\n")
            for mark in (marks.ATTENUATION, marks.SCINTILLATION):
                mark.refuse_newer(top[0], path)
            line = next((line for line in top if "time_utc" in line.lower()), "")
            delimiter = max(",;\t", key=line.count)
            header = [name.lower() for name in split_line(line, delimiter)]
            if missing := {"time_utc", *names} - set(header):
                raise InputError(f"it lacks the columns {', '.join(sorted(missing))}", path)
        parts.append(_parse(Rows(data, delimiter), block.first_line, header, names, path))
    if not parts:
        raise InputError("the file is empty", path)
    table = np.hstack(parts)
    if (np.diff(table[0]) < 0).any():
        table = table[:, np.argsort(table[0], kind="stable")]
    table = table[:, slice(*np.searchsorted(table[0], span_s))]
    return ResultRows(table[0], dict(zip(names, table[2:], strict=True)), table[1].astype(np.uint8))


def _parse(
    rows: Rows, first_line: int, header: list[str], names: Sequence[str], path: Path
) -> Floats:
    stamps = read_stamps([(Part.DATE_AND_TIME, rows.column(header.index("time_utc")))])
    time_s = np.round(
        midnights_s(stamps, path, None, []) + stamps.clock_s - np.nan_to_num(stamps.offset_s), 3
    )
    good, marked = (
        stamps.readable & np.isfinite(time_s) & (rows.cell_count == len(header)),
        np.zeros(len(rows)),
    )
    for name in {"flags", "state"} & set(header):
        for text, group in rows.column(header.index(name)).by_text():
            word = unquoted(text)
            value = (
                flags_from_letters(word.upper())
                if name == "flags"
                else _STATES.index(word)
                if word in _STATES
                else None
            )
            marked[group] = value or 0
            good[group] &= value is not None
    columns = [read_numbers(rows.column(header.index(name))) for name in names]
    for values, empty in columns:
        good &= np.isfinite(values) | empty
    for row in np.flatnonzero(~good).tolist():
        if not (is_comment(text := rows.text(row)) or is_blank(text) or "time_utc" in text.lower()):
            raise InputError(
                f"cannot read {excerpt(text)}", path, first_line + int(rows.line_index[row])
            )
    return np.array([time_s, marked, *(values for values, _ in columns)])[:, good]
