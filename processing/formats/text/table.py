"""A table of a time and named columns, as every container gives it to every subject."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.formats.text.selection import Key, one_series
from processing.formats.text.skipped import Skipped
from processing.formats.text.strays import without_strays
from processing.formats.text.summer_time import repeated_hour_s, which_zone
from processing.read_report import AS_STATED, ASSUMED_UTC, ReadReport
from processing.series import Bools, Floats, Ints

Faults = Callable[[Mapping[int, Floats], bool], Mapping[str, Bools]]


@dataclass(frozen=True, eq=False)
class Heading:
    """What a file says of one column."""

    name: str
    unit: str  # from the cells, or a row under the header, or an attribute
    number: int  # its place in a row, or among the variables, from 1
    sample: Callable[[], Sequence[str]]  # some of its cells, from the first on
    description: str = ""  # a variable's standard or long name
    attrs: Mapping[str, Any] | None = None  # a variable's; None for a column of text
    group: Hashable = None  # columns with the same one have the same rows


@dataclass(frozen=True)
class Needs:
    """What a subject needs of a table's rows. Columns are given by their place in the table.

    Attributes:
        columns: Those to read. The first decides which of a container's times they run along.
        required: What some of them hold. A line with other text there is skipped.
        words: For a column of words, the number that each stands for; None if it is unknown.
        faults: From a block of lines, and whether its last has no end, the lines to skip by cause.
        is_log: Only in a log does the user's time zone overrule the file's.
        rows: Of a container that can be read in part.
    """

    columns: Sequence[int]
    required: Mapping[int, str] = field(default_factory=dict)
    words: Mapping[int, Callable[[str], float | None]] = field(default_factory=dict)
    faults: Faults | None = None
    is_log: bool = False
    rows: slice = field(default_factory=lambda: slice(None))


@dataclass(eq=False)
class Records:
    """A table's rows, in the file's order. A cell that holds no number is NaN."""

    time_s: Floats  # NaN where there is no such time
    column: Callable[[int], Floats]
    keys: Sequence[Key]
    report: ReadReport  # of the time and its zone
    selected: dict[str, str]  # it grows as columns are read
    notes: list[str]
    skipped: Skipped = field(default_factory=Skipped)
    damage: Sequence[InputError] = ()  # what the container passed over
    garbled: Mapping[int, int] = field(default_factory=dict)  # the first line with no number
    line: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    comments: Sequence[tuple[int, str]] = ()  # the first thousands, with their lines

    def one_record(
        self,
        usable: Bools | bool = True,
        level_db: Floats | None = None,
        *,
        is_trusted: bool = False,
    ) -> Ints:
        """The `usable` rows that have a time and are of one series; unless trusted, no strays.

        The times are rounded to the millisecond.
        """
        path, dated = self.report.path, ~np.isnan(self.time_s) & usable
        chosen, selected = one_series(self.keys, dated, self.time_s, level_db, path)
        self.selected.update(selected)
        rows = np.flatnonzero(chosen)
        rows = (
            rows
            if is_trusted
            else without_strays(self.time_s, rows, self.notes, path, is_log=level_db is not None)
        )
        self.time_s = self.time_s.round(3)
        if not is_trusted:
            self._refuse_local_time(rows, level_db)
        return rows

    def _refuse_local_time(self, rows: Ints, level_db: Floats | None) -> None:
        """Only for a log can the user overrule a zone that the file states."""
        zone, is_log = self.report.timezone, level_db is not None
        if zone != ASSUMED_UTC and not (is_log and zone.endswith(AS_STATED)):
            return
        start_s = repeated_hour_s(self.time_s[rows], None if level_db is None else level_db[rows])
        if start_s is not None:
            option = "timezone" if is_log else "ancillary_timezone"
            raise which_zone(start_s, self.report.path, option)

    @property
    def problems(self) -> list[InputError]:
        path = self.report.path
        return [*self.damage, *self.skipped.told(path), *(InputError(n, path) for n in self.notes)]

    @property
    def understood(self) -> ReadReport:
        selected, skipped = tuple(self.selected.items()), self.skipped.count
        return replace(self.report, selected=selected, skipped_lines=skipped)


@dataclass(frozen=True, eq=False, kw_only=True)
class Table:
    """Its columns other than the time are known, and its rows are read when they are needed."""

    path: Path
    format: str
    columns: Sequence[Heading]
    header: Sequence[str]  # every name, those of the time too
    title: Sequence[str]  # the lines above the rows, or a container's attributes as such lines
    read: Callable[[Needs], Records]

    def label(self, index: int) -> str:
        """What to call a column: its name if that is its own, else its number."""
        own = self.columns[index]
        return own.name if own.name and self.header.count(own.name) == 1 else str(own.number)
