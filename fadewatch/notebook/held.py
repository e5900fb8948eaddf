"""Rows that the user holds, as results that can be counted."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, TypeVar

import numpy as np

from fadewatch.notebook.columns import from_letters
from fadewatch.notebook.records import events_of, timed_columns
from processing.errors import InputError
from processing.events import Event, EventKind
from processing.formats.results.days import COLUMNS, STATES, DayResults, ResultRows, Results
from processing.formats.text import marks
from processing.formats.text.options import ReadOptions
from processing.samples import Spans, day_spans
from processing.series import plain_floats
from processing.utc import DAY_S, day_of, from_iso, iso
from processing.workers import Workers

T = TypeVar("T")
_SNOW = "snow_utc"


def snow_attrs(events: Iterable[Event]) -> dict[str, str]:
    """The times of snow as an attribute, so that the rows alone can be counted without them."""
    spans = [f"{iso(e.start_s)}/{iso(e.end_s)}" for e in events if e.kind is EventKind.SNOW]
    return {_SNOW: " ".join(spans)} if spans else {}


def snow_in(attrs: Mapping[str, Any]) -> list[Event]:
    """The events that `snow_attrs` wrote."""
    spans = (span.split("/") for span in str(attrs.get(_SNOW, "")).split())
    return [Event(from_iso(start), from_iso(end), EventKind.SNOW) for start, end in spans]


class HeldResults(Results):
    def __init__(self, rows: Any) -> None:
        self.path, self.events = None, []
        self.summary = getattr(rows, "summary", None) or {
            "source": {key: value for key, value in rows.attrs.items() if key != _SNOW}
        }
        empty = {name: np.empty(0) for name in COLUMNS[marks.SCINTILLATION]}
        windows = ResultRows(np.empty(0), empty, np.empty(0, np.uint8))
        self._tables = {
            marks.ATTENUATION: _rows(rows, marks.ATTENUATION),
            marks.SCINTILLATION: windows,
            marks.MINUTES: replace(windows, columns={"uncertainty_db": np.empty(0)}),
        }
        if hasattr(rows, "minutes"):
            self._tables[marks.SCINTILLATION] = _rows(rows.scintillation, marks.SCINTILLATION)
            self._tables[marks.MINUTES] = _rows(rows.minutes, marks.MINUTES)
            events, peaks_db = (
                events_of(rows.events, ReadOptions()),
                rows.events["peak_db"].tolist(),
            )
            assert isinstance(events, list)
            self.events = [replace(e, peak_db=db) for e, db in zip(events, peaks_db, strict=True)]
        else:
            self.events = snow_in(rows.attrs)

    def spans(self, start_s: float, end_s: float) -> Spans:
        numbers = np.unique(self._tables[marks.ATTENUATION].time_s // DAY_S).tolist()
        if not (spans := day_spans([day_of(n * DAY_S) for n in numbers], start_s, end_s)):
            raise InputError("there are no rows in the time asked for")
        return spans

    def each_day(
        self, function: Callable[[DayResults], T], start_s: float, end_s: float, workers: Workers
    ) -> Iterator[tuple[date, T]]:
        for day, span_s in self.spans(start_s, end_s).items():
            yield day, function(_HeldDay(self._tables, span_s, self.events))


@dataclass(frozen=True, eq=False)
class _HeldDay:
    tables: dict[marks.Format, ResultRows]
    span_s: tuple[float, float]
    events: Sequence[Event]

    def rows(self, table: marks.Format, names: Sequence[str]) -> ResultRows:
        whole = self.tables[table]
        own = slice(*np.searchsorted(whole.time_s, self.span_s))
        columns = {name: whole.columns[name][own] for name in names}
        return ResultRows(whole.time_s[own], columns, whole.marks[own])

    def rows_beside(self, names: Sequence[str], span_s: tuple[float, float]) -> ResultRows:
        return replace(self, span_s=span_s).rows(marks.ATTENUATION, names)


def _rows(rows: Any, table: marks.Format) -> ResultRows:
    time_s, _, named = timed_columns(rows, ReadOptions())
    if table is marks.SCINTILLATION:
        marked = np.array([STATES.index(state) for state in named["state"]], np.uint8)
    elif missing := [name for name in (*COLUMNS[table], "flags") if name not in named]:
        raise InputError(f"the rows lack the columns {', '.join(missing)}")
    else:
        marked = from_letters(named["flags"])
    order = np.argsort(time_s, kind="stable")
    columns = {name: plain_floats(named[name])[order] for name in COLUMNS[table]}
    return ResultRows(time_s[order].round(3), columns, marked[order])
