"""Tables with a key, whose columns have a key and a unit. Every output follows from these."""

from __future__ import annotations

import math
import re
import textwrap
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from processing.series import Floats

Cell = float | int | str | None
Values = Sequence[Cell] | NDArray[Any]
TOO_SHORT = "record too short"
BEYOND_RANGE = "beyond the dynamic range"
_MARKS = {TOO_SHORT: "†", BEYOND_RANGE: "‡"}  # which stand for those remarks where room is short
_MOST_EVEN_PLACES = 2  # a column that is rounded to so few decimals keeps its trailing zeros


class Curve(NamedTuple):
    """Two columns that are drawn against each other, and too fine to be listed."""

    x: Floats
    y: Floats


@dataclass(frozen=True, eq=False)
class Column:
    """What a column of a table holds.

    Attributes:
        key: Its name in CSV and in a DataFrame.
        label: Its name for people, without the unit.
        unit: Empty if it has none.
        decimals: To which its numbers are rounded in text and CSV; None leaves them as they are.
        json_key: Its name in JSON, if that is not `key`. With None, JSON leaves the column out.
    """

    key: str
    label: str
    unit: str = ""
    decimals: int | None = None
    json_key: str | None = ""

    @property
    def heading(self) -> str:
        """The label with the unit, as in "Threshold (dB)"."""
        return f"{self.label} ({self.unit})" if self.unit else self.label

    def rounded(self, cell: Cell) -> Cell:
        """Return a cell as it is listed. With no decimals, a number becomes a whole one."""
        if self.decimals is None or not isinstance(cell, float) or not math.isfinite(cell):
            return cell
        return round(cell, self.decimals) if self.decimals else round(cell)


NAME_AND_VALUE = Column("name", ""), Column("value", "")
"""The columns of a list of unlike things, which has no headings."""


@dataclass(frozen=True, eq=False)
class Table:
    """Columns of one length. A cell that has no number is None or NaN, or says why in words.

    Attributes:
        key: By which a program knows it. Its CSV file has this name.
        title: For people.
        columns: The values of each column, before any rounding.
        definitions: Those that it rests on, in sentences.
    """

    key: str
    title: str
    columns: Mapping[Column, Values]
    definitions: str = ""

    @classmethod
    def of_rows(
        cls, key: str, title: str, columns: Sequence[Column], rows: Iterable[Sequence[Cell]]
    ) -> Table:
        """Make a table a row at a time."""
        values = list(zip(*rows, strict=True)) or [()] * len(columns)
        return cls(key, title, dict(zip(columns, values, strict=True)))

    def __getitem__(self, key: str) -> Floats:
        """Return the numbers in the column of this key, with NaN where it has none."""
        for column, values in self.columns.items():
            if column.key == key:
                return numbers(values)
        raise KeyError(key)

    def __contains__(self, key: str) -> bool:
        return any(column.key == key for column in self.columns)

    @property
    def length(self) -> int:
        """How many rows it has."""
        return len(next(iter(self.columns.values())))

    @property
    def headings(self) -> list[str]:
        """The columns' labels, with their units."""
        return [column.heading for column in self.columns]

    @property
    def rows(self) -> list[tuple[Cell, ...]]:
        """The cells as they are listed, which is after rounding."""
        return list(zip(*map(self.cells, self.columns), strict=True))

    def cells(self, column: Column) -> list[Cell]:
        """Return one column as it is listed."""
        return [column.rounded(cell) for cell in as_list(self.columns[column])]

    def taking(self, rows: slice) -> Table:
        """Return the table with only some of its rows."""
        return replace(self, columns={key: values[rows] for key, values in self.columns.items()})

    def picking(self, rows: Sequence[int]) -> Table:
        """Return the table with only these rows, in this order."""
        columns = {key: [values[row] for row in rows] for key, values in self.columns.items()}
        return replace(self, columns=columns)

    def choosing(self, keys: Iterable[str]) -> Table:
        """Return the table with those of these columns that it has, in this order."""
        by_key = {column.key: column for column in self.columns}
        chosen = [by_key[key] for key in keys if key in by_key]
        return replace(self, columns={column: self.columns[column] for column in chosen})

    def abridged(self) -> Table:
        """Return the table with a mark for each remark on a missing number, and their meaning."""
        columns: dict[Column, Values] = {}
        used = set()
        for column, values in self.columns.items():
            cells = as_list(values)
            used |= _MARKS.keys() & cells
            columns[column] = [_MARKS.get(c, c) if isinstance(c, str) else c for c in cells]
        legend = [f"{mark}: {remark}." for remark, mark in _MARKS.items() if remark in used]
        definitions = " ".join([self.definitions, *legend]).strip()
        return replace(self, columns=columns, definitions=definitions)

    def stating(self, definitions: str) -> Table:
        """Return the table with these sentences before its own definitions."""
        return replace(self, definitions=f"{definitions} {self.definitions}".strip())

    def spelled(self) -> list[tuple[str, ...]]:
        """Return the rows as text for people."""
        columns = (_spelled(column, self.cells(column)) for column in self.columns)
        return list(zip(*columns, strict=True))

    def as_text(self) -> str:
        """Return it aligned for a terminal, between its title and its definitions."""
        rows = [self.headings, *self.spelled()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        return "\n".join([self.title, *lines, *textwrap.wrap(self.definitions, 100)])


def side_by_side(tables: Mapping[str, Table], shared: int = 1) -> Table:
    """Join tables that are given by name. Rows that agree in the first `shared` columns are one.

    Each other column gets its table's name before its label, unless there is only one table.
    """
    first, *others = tables.values()
    if not others:
        return first
    by_name = {name: _cells_by_row(table, shared) for name, table in tables.items()}
    longest_first = sorted(by_name.values(), key=len, reverse=True)
    starts = list(dict.fromkeys(start for rows in longest_first for start in rows))
    columns: dict[Column, Values] = {
        column: [start[at] for start in starts]
        for at, column in enumerate(list(first.columns)[:shared])
    }
    for name, rows in by_name.items():
        for at, column in enumerate(list(tables[name].columns)[shared:]):
            columns[_named(name, column)] = [rows[s][at] if s in rows else None for s in starts]
    return replace(first, columns=columns, definitions=_merged_definitions(tables))


def _cells_by_row(table: Table, shared: int) -> dict[tuple[Cell, ...], tuple[Cell, ...]]:
    rows = zip(*map(as_list, table.columns.values()), strict=True)
    return {row[:shared]: row[shared:] for row in rows}


def _named(name: str, column: Column) -> Column:
    is_a_word = column.label[1:2].islower()
    label = column.label[0].lower() + column.label[1:] if is_a_word else column.label
    return replace(column, key=as_key(f"{name}_{column.key}"), label=f"{name} {label}")


def stacked(tables: Mapping[str, Table], heading: Column) -> Table:
    """Join tables one under another, with their names in a first column if there are several."""
    first, *others = tables.values()
    if not others:
        return first
    every = {column.key: column for table in tables.values() for column in table.columns}
    rows: list[tuple[Cell, ...]] = []
    for name, table in tables.items():
        cells = {column.key: as_list(values) for column, values in table.columns.items()}
        columns = (cells.get(key, [None] * table.length) for key in every)
        rows += zip([name] * table.length, *columns, strict=True)
    whole = Table.of_rows(first.key, first.title, [heading, *every.values()], rows)
    return whole.stating(_merged_definitions(tables))


def _merged_definitions(tables: Mapping[str, Table]) -> str:
    return merged_sentences({name: table.definitions for name, table in tables.items()})


def merged_sentences(texts: Mapping[str, str]) -> str:
    """Return the sentences that all the texts have, and then each one's own after its name."""
    sentences = {name: re.split(r"(?<=\.) (?=[A-Z])", text) for name, text in texts.items()}
    first, *others = sentences.values()
    common = [sentence for sentence in first if all(sentence in other for other in others)]
    parts = list(common)
    for name, listed in sentences.items():
        rest = " ".join(sentence for sentence in listed if sentence not in common)
        if rest:
            parts.append(f"{name}: {rest}")
    return " ".join(parts).strip()


def as_key(text: str, joint: str = "_") -> str:
    """Return a key with a channel's name or a number in it: lower case words, joined by `joint`."""
    words = re.findall(r"[^\W_]+", text.lower().replace("%", "percent"))
    return joint.join(words)


def as_list(values: Values) -> list[Cell]:
    """Return a column's values as Python's own numbers and text."""
    return [cell.item() if isinstance(cell, np.generic) else cell for cell in values]


def numbers(values: Values) -> Floats:
    """Return a column's values as an array, with NaN for any remark in words."""
    return np.array([None if isinstance(cell, str) else cell for cell in values], np.float64)


def spell(cell: Cell) -> str:
    """Return a cell for reading: four significant figures, but no exponent for a large number."""
    if not isinstance(cell, float):
        return "" if cell is None else str(cell)
    if math.isnan(cell):
        return ""
    return f"{cell:.0f}" if 1e4 <= abs(cell) < 1e9 else f"{cell:.4g}"


def _spelled(column: Column, cells: Sequence[Cell]) -> list[str]:
    """Return a column as text. If all its numbers have few decimals, each gets as many."""
    known = {cell for cell in cells if isinstance(cell, int | float) and math.isfinite(cell)}
    # A column with no label is a list of unlike things.
    if column.label and all(isinstance(number, float) for number in known):
        for places in range(_MOST_EVEN_PLACES + 1):
            if all(round(number, places) == number for number in known):
                is_even = places > 0
                return [f"{c:.{places}f}" if is_even and c in known else spell(c) for c in cells]
    return [spell(cell) for cell in cells]
