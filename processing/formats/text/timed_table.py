"""A table that is read whole and put in time order, for the subjects that are not logs."""

from __future__ import annotations

import copy
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from processing.errors import Choice, InputError, Question, excerpt
from processing.formats.text.columns import Role, called, words_of
from processing.formats.text.table import Needs, Table
from processing.read_report import ColumnRole, ReadReport
from processing.sampling.gaps import rounded_step_s
from processing.series import Floats, Ints


class TimedTable:
    """Columns are given by their place among the `names`. A cell with no number is NaN."""

    def __init__(self, table: Table, most_columns: int | None = None) -> None:
        self._columns = table.columns[:most_columns]
        records = table.read(Needs(range(len(self._columns))))
        if not len(rows := records.one_record()):
            raise InputError("none of its rows has a possible time", table.path)
        self.places = rows[np.argsort(records.time_s[rows], kind="stable")]  # in the file
        self.path, self.title, self.label = table.path, table.title, table.label
        self.time_s = records.time_s[self.places]
        self.names = [column.name for column in self._columns]
        self.units = [column.unit for column in self._columns]
        # For each column, the first line whose cell is not a number.
        self.garbled = [records.garbled.get(index) for index in range(len(self.names))]
        self._files = [(records, self.places)]
        self._order: Ints | slice = slice(None)

    @classmethod
    def joined(cls, tables: Sequence[TimedTable]) -> TimedTable:
        """Return the tables of several files, which have the same columns, as one."""
        whole = copy.copy(tables[0])
        whole._files = [file for table in tables for file in table._files]
        time_s = np.concatenate([table.time_s for table in tables])
        whole._order = np.argsort(time_s, kind="stable")
        whole.time_s = time_s[whole._order]
        # A gap between files keeps a row that both have from passing for a second tip.
        firsts = np.cumsum([0, *(table.places.max() + 2 for table in tables)])
        places = [table.places + first for table, first in zip(tables, firsts, strict=False)]
        whole.places = np.concatenate(places)[whole._order]
        return whole

    def column(self, index: int) -> Floats:
        """Return a column's values in time order."""
        every = [records.column(index)[places] for records, places in self._files]
        return np.concatenate(every)[self._order]

    def described(self, index: int) -> str:
        """Return a variable's standard or long name, in lower-case words."""
        return words_of(self._columns[index].description)

    def understood(self, kind: str, *columns: ColumnRole) -> ReadReport:
        """Return the report of its first file, with the columns that were taken."""
        return self.each_understood(kind, *columns)[0]

    def each_understood(self, kind: str, *columns: ColumnRole) -> list[ReadReport]:
        """Return each file's time, zone and step, with the columns that were taken."""
        step_s = rounded_step_s(self.time_s)
        return [
            replace(records.understood.taking(kind, *columns), step_s=step_s, rows=len(places))
            for records, places in self._files
        ]

    def choices(self, indices: Iterable[int] | None = None, before: str = "") -> tuple[Choice, ...]:
        """These columns as answers to a question; by default all that are not text."""
        if indices is None:
            indices = (i for i in range(len(self.names)) if not self.garbled[i])
        return tuple(Choice(before + self.label(i), self.units[i]) for i in indices)

    def answered(self, answer: str, option: str, before: str = "") -> tuple[int, str]:
        """The column that the user gave by name or number, and any unit after a colon."""
        whole, parts = (answer, "", ""), answer.rpartition(":")
        for wanted, _, unit in (whole,) if answer in self.names else (parts, whole):
            if len(found := called([(c.name, c.number) for c in self._columns], wanted)) == 1:
                return found[0], unit.strip()
        cause = f"no one column is called {excerpt(answer)}."
        raise Question(cause, self.path, option, self.choices(before=before))

    def named(self, pattern: str, unless: str = "$^") -> int | None:
        """The column whose name has `pattern`, in lower-case words. Two such are an error."""
        if len(found := self.all_named(pattern, unless)) > 1:
            names = " and ".join(self.names[index] for index in found[:2])
            raise InputError(f"{names} could both be meant; remove or rename one", self.path)
        if found and np.isnan(self.column(found[0])).all():
            raise InputError(
                f"{self.names[found[0]]} holds no numbers", self.path, self.garbled[found[0]]
            )
        return found[0] if found else None

    def all_named(self, pattern: str, unless: str = "$^") -> list[int]:
        """Columns that are empty all the way down do not count."""
        found = Role([pattern], unless).ranks(list(map(words_of, self.names)))
        return [i for i in found if self.garbled[i] or np.isfinite(self.column(i)).any()]

    def with_unit(self, index: int) -> str:
        """A column's name and unit, in lower-case words."""
        return words_of(f"{self.names[index]} {self.units[index]}")

    def problems_in(self, *indices: int | None) -> list[InputError]:
        """Those of the table, and those of the columns that are used."""
        problems = []
        for records, _ in self._files:
            problems += records.problems
            for index in indices:
                if index is not None and (line := records.garbled.get(index)):
                    cause = f"skipped: {self.names[index]} is not a number"
                    problems.append(InputError(cause, records.report.path, line))
        return problems
