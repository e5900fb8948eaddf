"""A table that is read whole and put in time order, for the subjects that are not logs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from processing.errors import Choice, InputError, Question, excerpt
from processing.formats.text.names import called
from processing.formats.text.schema import Role, words_of
from processing.formats.text.table import Needs, Table
from processing.read_report import ColumnRole, ReadReport
from processing.sampling.gaps import rounded_step_s
from processing.series import Floats


class TimedTable:
    """Columns are given by their place among the `names`. A cell with no number is NaN."""

    def __init__(self, table: Table) -> None:
        self._columns, self._records = table.columns, table.read(Needs(range(len(table.columns))))
        if not len(rows := self._records.one_record()):
            raise InputError("none of its rows has a possible time", table.path)
        self.places = rows[np.argsort(self._records.time_s[rows], kind="stable")]  # in the file
        self.path, self.title, self.label = table.path, table.title, table.label
        self.time_s = self._records.time_s[self.places]
        self.names = [column.name for column in table.columns]
        self.units = [column.unit for column in table.columns]
        # For each column, the first line whose cell is not a number.
        self.garbled = [self._records.garbled.get(index) for index in range(len(self.names))]

    def column(self, index: int) -> Floats:
        return self._records.column(index)[self.places]

    def described(self, index: int) -> str:
        """A variable's standard or long name, in lower-case words."""
        return words_of(self._columns[index].description)

    def understood(self, kind: str, *columns: ColumnRole) -> ReadReport:
        """Its time, zone and step, with the columns that were taken."""
        own = self._records.understood.taking(kind, *columns)
        return replace(own, step_s=rounded_step_s(self.time_s), rows=len(self.time_s))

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
        return [
            *self._records.problems,
            *(
                InputError(f"skipped: {self.names[index]} is not a number", self.path, line)
                for index in indices
                if index is not None and (line := self.garbled[index])
            ),
        ]
