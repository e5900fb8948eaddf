"""Rows that the user holds, as results that can be counted."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fadewatch.notebook.columns import from_letters
from fadewatch.notebook.records import events_of, timed_columns
from processing.errors import InputError
from processing.events import Event, EventKind, EventsByTime
from processing.formats.results.days import COLUMNS, STATES, DayResults, ResultRows, Results, Span
from processing.formats.store.encoding import fingerprint
from processing.formats.store.steps import Store
from processing.formats.text import marks
from processing.formats.text.options import ReadOptions
from processing.samples import Spans, day_spans
from processing.series import plain_floats
from processing.statistics.counted import FILTER_REACH_S
from processing.utc import DAY_S, day_of, from_iso, iso
from processing.workers import Workers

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
        self.path, self.store = None, Store()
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

    def days_between(self, start_s: float, end_s: float, workers: Workers) -> list[DayResults]:
        events, days = EventsByTime(self.events), []
        for day, span_s in self.spans(start_s, end_s).items():
            near_s = span_s[0] - FILTER_REACH_S, span_s[1] + FILTER_REACH_S
            tables = {table: rows.between(*near_s) for table, rows in self._tables.items()}
            source = _HeldRows(tables)
            days.append(DayResults.of(day, span_s, events.touching(*span_s), source, self.store))
        return days


@dataclass(frozen=True, eq=False)
class _HeldRows:
    tables: dict[marks.Format, ResultRows]

    @property
    def fingerprint(self) -> str:
        return fingerprint(list(self.tables.values()))

    def rows(self, table: marks.Format, names: Sequence[str], span_s: Span) -> ResultRows:
        rows = self.tables[table].between(*span_s)
        return replace(rows, columns={name: rows.columns[name] for name in names})

    def rows_beside(self, names: Sequence[str], span_s: Span) -> ResultRows:
        return self.rows(marks.ATTENUATION, names, span_s)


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
