"""Plots and tables as plain data, so that the console, a command and a report show the same."""

from __future__ import annotations

import itertools
import math
import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal, TypeVar

import numpy as np

from processing.series import Floats, Ints

TIME_AXIS = "Time (UTC)"  # as an x label: x is in Unix seconds
PERCENT_AXIS = "Time exceeded (%)"
_OFF_THE_PLOT_DB = 1000.0  # an open band is drawn this far
BAR_S = 15 * 86400  # the width of a bar, which stands for a month
Cell = float | int | str | None


@dataclass(frozen=True, eq=False)
class Line:
    name: str
    x: Floats
    y: Floats
    style: Literal["solid", "dashed", "points", "bars"] = "solid"
    colour: int | None = None  # lines with the same number share a colour
    gaps: Ints | None = None  # of a time series: the rows after which it breaks off


@dataclass(frozen=True, eq=False)
class Band:
    """Shaded between two curves. Where `high` is infinite, the shading runs off the plot."""

    name: str
    x: Floats
    low: Floats
    high: Floats
    is_sideways: bool = False  # `x` is then on the y axis, and the limits on the x axis
    colour: int | None = None  # that of its line; by default grey
    is_predicted: bool = False

    @property
    def drawn_high(self) -> Floats:
        """The upper edge as it is drawn."""
        return np.where(np.isinf(self.high), _OFF_THE_PLOT_DB, self.high)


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
    bands: Sequence[Band] = ()
    spans: Sequence[Span] = ()
    name: str = ""  # by which `figure` knows it. Those of one name are panels of one drawing
    title: str = ""
    note: str = ""  # a line that is drawn with it, such as why a curve ends
    definitions: str = ""  # for its caption


def caption_of(panels: Sequence[Figure]) -> str:
    """The definitions that a drawing rests on."""
    return " ".join(dict.fromkeys(filter(None, (panel.definitions for panel in panels))))


def drawings(figures: Sequence[Figure]) -> list[list[Figure]]:
    """The figures, with neighbours of one name together as panels."""
    groups = itertools.groupby(figures, lambda figure: figure.name or id(figure))
    return [list(panels) for _, panels in groups]


@dataclass(frozen=True)
class Table:
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    definitions: str = ""  # those that it rests on, in sentences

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
        return "\n".join([self.title, *lines, *textwrap.wrap(self.definitions, 100)])


T = TypeVar("T", Figure, Table)


@dataclass(frozen=True, eq=False)
class Page:
    """One subject: what to say of it, and its plots and tables."""

    title: str
    text: str = ""
    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()

    def stating(self, definitions: str) -> Page:
        """With these sentences before those of each table and figure."""

        def stated(own: T) -> T:
            return replace(own, definitions=f"{definitions} {own.definitions}".strip())

        figures, tables = map(stated, self.figures), map(stated, self.tables)
        return replace(self, figures=list(figures), tables=list(tables))

    def as_text(self) -> str:
        return "\n\n".join(filter(None, [self.text, *(table.as_text() for table in self.tables)]))


def spell(cell: Cell) -> str:
    """For reading: four significant figures, but never an exponent for a large number."""
    if not isinstance(cell, float):
        return "" if cell is None else str(cell)
    if math.isnan(cell):
        return ""
    return f"{cell:.0f}" if 1e4 <= abs(cell) < 1e9 else f"{cell:.4g}"
