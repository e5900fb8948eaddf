"""Plots and tables as plain data, so that the console, a command and a report show the same."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

from processing.series import Floats, Ints

TIME_AXIS = "Time (UTC)"  # as an x label: x is in Unix seconds
PERCENT_AXIS = "Time exceeded (%)"
Cell = float | int | str | None


@dataclass(frozen=True, eq=False)
class Line:
    name: str
    x: Floats
    y: Floats
    style: Literal["solid", "dashed", "points"] = "solid"
    colour: int | None = None  # lines with the same number share a colour
    gaps: Ints | None = None  # of a time series: the rows after which it breaks off


@dataclass(frozen=True, eq=False)
class Band:
    """Shaded between two curves."""

    name: str
    x: Floats
    low: Floats
    high: Floats


@dataclass(frozen=True)
class Span:
    """A shaded stretch of x, such as an event. Those of one name share a legend's entry."""

    name: str
    start: float
    end: float


@dataclass(frozen=True, eq=False)
class Figure:
    x_label: str
    y_label: str
    lines: Sequence[Line]
    log_x: bool = False
    log_y: bool = False
    x_ticks: Mapping[float, str] | None = None  # in place of the axis's own
    x_limits: tuple[float, float] | None = None  # by default, all the data
    y_limits: tuple[float, float] | None = None
    band: Band | None = None
    spans: Sequence[Span] = ()
    name: str = ""  # by which `figure` knows it. Those of one name are panels of one drawing


def drawings(figures: Sequence[Figure]) -> list[list[Figure]]:
    """The figures, with neighbours of one name together as panels."""
    groups = itertools.groupby(figures, lambda figure: figure.name or id(figure))
    return [list(panels) for _, panels in groups]


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]

    def spelled(self) -> list[tuple[str, ...]]:
        """The rows as text. A column of rounded figures keeps its trailing zeros."""
        columns = []
        for cells in zip(*self.rows, strict=True):
            numbers = {c for c in cells if isinstance(c, int | float) and math.isfinite(c)}
            places = next((n for n in range(3) if all(round(x, n) == x for x in numbers)), 0)
            is_even = places and self.columns[0] and all(isinstance(x, float) for x in numbers)
            texts = [f"{c:.{places}f}" if is_even and c in numbers else spell(c) for c in cells]
            columns.append(texts)
        return list(zip(*columns, strict=True))

    def as_text(self) -> str:
        """Aligned for a terminal."""
        rows = [self.columns, *self.spelled()]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        lines = ("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows)
        return "\n".join([self.title, *lines])


@dataclass(frozen=True, eq=False)
class Page:
    """One subject: what to say of it, and its plots and tables."""

    title: str
    text: str = ""
    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()

    def as_text(self) -> str:
        return "\n\n".join(filter(None, [self.text, *(table.as_text() for table in self.tables)]))


def spell(cell: Cell) -> str:
    """For reading: four significant figures, but never an exponent for a large number."""
    if not isinstance(cell, float):
        return "" if cell is None else str(cell)
    if math.isnan(cell):
        return ""
    return f"{cell:.0f}" if 1e4 <= abs(cell) < 1e9 else f"{cell:.4g}"
