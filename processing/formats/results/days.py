"""Results a day at a time, whether read from a folder or worked out on the way."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np

from processing.errors import InputError
from processing.events import Event
from processing.formats.text import marks
from processing.samples import Spans, day_spans
from processing.series import Bytes, Floats
from processing.workers import Workers

T = TypeVar("T")
_LEVELS = ("level_db", "reference_db", "excess_db", "clear_air_db", "total_db")
COLUMNS = {
    marks.ATTENUATION: _LEVELS,
    marks.MINUTES: (*_LEVELS, "uncertainty_db"),
    marks.SCINTILLATION: ("sigma_db", "mean_excess_db"),
}
STATES = ("clear", "rain", "unsteady")  # of a scintillation window, by its number


def decimals(column: str) -> int:
    return 5 if column == "sigma_db" else 4


@dataclass(frozen=True, eq=False)
class ResultRows:
    time_s: Floats
    columns: dict[str, Floats]
    marks: Bytes  # the flags, or the number of the scintillation state

    @classmethod
    def none(cls, names: Sequence[str]) -> ResultRows:
        """A table with these columns and no rows."""
        return cls(np.empty(0), dict.fromkeys(names, np.empty(0)), np.empty(0, np.uint8))

    def __getitem__(self, rows: slice) -> ResultRows:
        columns = {name: values[rows] for name, values in self.columns.items()}
        return ResultRows(self.time_s[rows], columns, self.marks[rows])


class DayResults(Protocol):
    @property
    def events(self) -> Sequence[Event]: ...

    @property
    def span_s(self) -> tuple[float, float]: ...

    def rows(self, table: marks.Format, names: Sequence[str]) -> ResultRows:
        """Some of the `COLUMNS` of one table."""

    def rows_beside(self, names: Sequence[str], span_s: tuple[float, float]) -> ResultRows:
        """The attenuation in a short span at the end of the day before, or on the day after."""


def uncertainty_db(day: DayResults, time_s: Floats) -> Floats:
    """Of the reference, as one standard deviation: that of each sample's minute, or NaN."""
    minutes = day.rows(marks.MINUTES, ["uncertainty_db"])
    if not len(minutes.time_s):
        return np.full(len(time_s), np.nan)
    rows = np.searchsorted(minutes.time_s // 60, time_s // 60).clip(max=len(minutes.time_s) - 1)
    return np.take(minutes.columns["uncertainty_db"], rows)


class Results(Protocol):
    path: Path | None
    summary: dict[str, Any]
    events: list[Event]

    def each_day(
        self, function: Callable[[DayResults], T], start_s: float, end_s: float, workers: Workers
    ) -> Iterator[tuple[date, T]]:
        """What `function` makes of each day between two Unix times, perhaps in other processes."""

    def spans(self, start_s: float, end_s: float) -> Spans:
        """Each day that has results, and its part of the time between two Unix times."""

    def doubtful_days(self, start_s: float, end_s: float, workers: Workers) -> list[date]:
        """The days to look at, between two Unix times."""
        if not isinstance(listed := self.summary.get("days_to_check"), list):
            raise InputError("these results do not say which days are in doubt", self.path)
        try:
            days = {date.fromisoformat(each["day"]) for each in listed}
        except (LookupError, TypeError, ValueError):
            raise InputError('"days_to_check" is not as process writes it', self.path) from None
        return list(day_spans(sorted(days), start_s, end_s))

    @property
    def source(self) -> dict[str, str]:
        """What the logs said of their station, satellite and frequency."""
        said = (self.summary.get("source") or {}).items()
        return {k: str(v).encode(errors="replace").decode() for k, v in said if v is not None}
