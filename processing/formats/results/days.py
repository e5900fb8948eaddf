"""Results a day at a time, whether they are read from a folder or worked out on the way."""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any, Concatenate, ParamSpec, Protocol, TypeVar

import numpy as np

from processing.errors import InputError
from processing.events import Event
from processing.formats.store.steps import Call, Store
from processing.formats.text import marks
from processing.formats.text.values import is_number, to_number
from processing.samples import CN_LOSS, Spans, day_spans, is_cross_polar
from processing.sampling.minutes import Bins
from processing.series import Bytes, Floats
from processing.utc import DAY_S, midnight_s
from processing.workers import Workers

T = TypeVar("T")
P = ParamSpec("P")
Span = tuple[float, float]
_LEVELS = ("level_db", "reference_db", "excess_db", "clear_air_db", "total_db")
COLUMNS = {
    marks.ATTENUATION: _LEVELS,
    marks.MINUTES: (*_LEVELS, "uncertainty_db"),
    marks.SCINTILLATION: ("sigma_db", "mean_excess_db"),
}
STATES = ("clear", "rain", "unsteady")  # of a scintillation window, by its number
_BATCH_DAYS = 5  # go to a worker together, and share the fit of their block


def decimals(column: str) -> int:
    """Return how many decimals a column has in the files."""
    return 5 if column == "sigma_db" else 4


@dataclass(frozen=True, eq=False)
class ResultRows:
    """Some columns of one table of results.

    Attributes:
        time_s: Unix seconds.
        columns: In dB, by name.
        marks: Each row's flags, or the number of its scintillation state.
    """

    time_s: Floats
    columns: dict[str, Floats]
    marks: Bytes

    @classmethod
    def none(cls, names: Sequence[str]) -> ResultRows:
        """Return a table with these columns and no rows."""
        return cls(np.empty(0), dict.fromkeys(names, np.empty(0)), np.empty(0, np.uint8))

    def __getitem__(self, rows: slice) -> ResultRows:
        columns = {name: values[rows] for name, values in self.columns.items()}
        return ResultRows(self.time_s[rows], columns, self.marks[rows])

    def between(self, start_s: float, end_s: float) -> ResultRows:
        """Return the rows from one Unix time up to another."""
        return self[slice(*np.searchsorted(self.time_s, [start_s, end_s]))]


class RowSource(Protocol):
    """Where a day's rows come from: its files, the step that works them out, or a notebook."""

    @property
    def fingerprint(self) -> str:
        """A hash that changes whenever the rows do, or those just beside the day."""

    def rows(self, table: marks.Format, names: Sequence[str], span_s: Span) -> ResultRows:
        """Return some of the `COLUMNS` of one table, in the day's span."""

    def rows_beside(self, names: Sequence[str], span_s: Span) -> ResultRows:
        """Return the attenuation in a short span of the day before, or of the day after."""


@dataclass(frozen=True, eq=False)
class DayResults:
    """The results of one UTC day, which are read or worked out only when they are used.

    Attributes:
        day: The day.
        span_s: The part of it that is wanted, in Unix seconds.
        events: The times and kinds of those that touch it.
        source: Gives its rows.
        store: Keeps the work that is done on it.
    """

    day: date
    span_s: Span
    events: Sequence[Event]
    source: RowSource
    store: Store

    @classmethod
    def of(
        cls, day: date, span_s: Span, events: Iterable[Event], source: RowSource, store: Store
    ) -> DayResults:
        """Make one that has the same hash whether or not its events have been through a file."""
        times = sorted(
            (round(float(e.start_s), 3), round(float(e.end_s), 3), e.kind) for e in events
        )
        plain = [Event(start_s, end_s, kind) for start_s, end_s, kind in times]
        return cls(day, (float(span_s[0]), float(span_s[1])), plain, source, store)

    def rows(self, table: marks.Format, names: Sequence[str]) -> ResultRows:
        """Return some of the `COLUMNS` of one table."""
        return self.source.rows(table, names, self.span_s)

    def call(
        self, work: Callable[Concatenate[DayResults, P], T], *more: P.args, **keywords: P.kwargs
    ) -> Call[T]:
        """Return the call of a function on this day and on any `more` arguments."""
        return self.store.call(work, self, *more, **keywords)


Work = Callable[[DayResults], Call[T]]
"""Says what is to be done with a day, as in `lambda day: day.call(function, argument)`."""


def uncertainty_db(day: DayResults, time_s: Floats) -> Floats:
    """Return the standard deviation of the reference in each sample's minute, or NaN."""
    minutes = day.rows(marks.MINUTES, ["uncertainty_db"])
    if not len(minutes.time_s):
        return np.full(len(time_s), np.nan)
    bins = Bins.of(time_s)
    rows = np.searchsorted(minutes.time_s, bins.start_s).clip(max=len(minutes.time_s) - 1)
    return bins.spread(minutes.columns["uncertainty_db"][rows])


class Results(ABC):
    """One channel's results.

    Attributes:
        path: Their folder, if they have one.
        summary: As in `summary.json`.
        events: As in `events.csv`.
        store: Keeps the work that is done on their days.
    """

    path: Path | None
    summary: dict[str, Any]
    events: list[Event]
    store: Store

    _TASK = "Reading results"
    _MANY_BATCHES = 8  # for which workers are started

    @abstractmethod
    def spans(self, start_s: float, end_s: float) -> Spans:
        """Return each day that has results, and its part of the time between two Unix times."""

    @abstractmethod
    def days_between(self, start_s: float, end_s: float, workers: Workers) -> list[DayResults]:
        """Return the days between two Unix times, of which nothing is read or worked out yet."""

    def each_day(
        self, work: Work[T], start_s: float, end_s: float, workers: Workers
    ) -> Iterator[tuple[date, T]]:
        """Yield what some work makes of each day between two Unix times."""
        days = self.days_between(start_s, end_s, workers)
        for day, (result,) in self.work_on(days, [work], workers):
            yield day.day, result

    def work_on(
        self, days: Sequence[DayResults], works: Sequence[Work[Any]], workers: Workers
    ) -> Iterator[tuple[DayResults, list[Any]]]:
        """Yield each day with what each of several works makes of it. This is the loop over days.

        What the store has is not done again. The rest is done while the day is in memory, perhaps
        in another process.
        """
        blocks = itertools.groupby(days, lambda day: midnight_s(day.day) // (_BATCH_DAYS * DAY_S))
        batches = [[work(day) for day in batch for work in works] for _, batch in blocks]
        results = self.store.get_all(self._TASK, batches, workers, self._MANY_BATCHES)
        for day in days:
            yield day, [next(results) for _ in works]

    def doubtful_days(self, start_s: float, end_s: float, workers: Workers) -> list[date]:
        """Return the days to look at, between two Unix times."""
        listed = self.summary.get("days_to_check")
        if not isinstance(listed, list):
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

    @property
    def frequency_ghz(self) -> float | None:
        """The beacon's, if the logs gave it. An impossible one is kept, for a model to refuse."""
        said = self.source.get("frequency_ghz", "")
        return to_number(said) if is_number(said) else None

    @property
    def is_cross_polar(self) -> bool:
        """Whether the channel is the cross-polar one of a beacon."""
        return is_cross_polar(self.source)

    @property
    def is_cn_loss(self) -> bool:
        """Whether the excess is a loss of C/N, which is more than the attenuation."""
        return self.source.get("quantity") == CN_LOSS
