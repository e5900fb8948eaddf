"""Plots and pages as plain data, so that the console, a command and a report show the same."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Literal

import numpy as np

from processing.series import Floats, Ints
from processing.tables import Table

TIME_AXIS = "Time (UTC)"  # as an x label: x is in Unix seconds
PERCENT_AXIS = "Time exceeded (%)"
_OFF_THE_PLOT_DB = 1000.0  # an open band is drawn this far
BAR_S = 15 * 86400  # the width of a bar, which stands for a month
Style = Literal["solid", "dashed", "points", "bars"]


@dataclass(frozen=True, eq=False)
class Line:
    """A curve, a set of points or of bars, with its name in the legend."""

    name: str
    x: Floats
    y: Floats
    style: Style = "solid"
    colour: int | None = None  # lines with the same number share a colour
    gaps: Ints | None = None  # of a time series: the rows after which it breaks off
    legend: str = ""  # its entry on paper, if that is not its name; lines may share one

    @property
    def has_lone_point(self) -> bool:
        """Whether a point has no neighbour, so that a curve alone would not show it."""
        is_known = np.r_[False, np.isfinite(self.x + self.y), False]
        return bool((is_known[1:-1] & ~is_known[:-2] & ~is_known[2:]).any())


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
    legend: str = ""  # as for a line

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
    """One panel: its axes, and what is drawn between them."""

    x_label: str
    y_label: str
    lines: Sequence[Line]
    log_x: bool = False
    log_y: bool = False
    x_ticks: Mapping[float, str] | None = None  # in place of the axis's own
    x_limits: tuple[float, float] | None = None  # by default, all the data
    y_limits: tuple[float, float] | None = None
    x_scale: float | None = None  # of a map: a unit of x is as long as so many units of y
    bands: Sequence[Band] = ()
    spans: Sequence[Span] = ()
    is_under_last: bool = False  # it shares the x axis of the panel before, in one drawing
    name: str = ""  # under which the console offers to save it
    title: str = ""
    note: str = ""  # a line that is drawn with it, such as why a curve ends
    definitions: str = ""  # for its caption

    def stating(self, definitions: str) -> Figure:
        """Return the figure with these sentences before its own definitions."""
        return replace(self, definitions=f"{definitions} {self.definitions}".strip())


def caption_of(panels: Sequence[Figure]) -> str:
    """Return the definitions that a drawing rests on."""
    return " ".join(dict.fromkeys(filter(None, (panel.definitions for panel in panels))))


def drawings(figures: Sequence[Figure]) -> list[list[Figure]]:
    """Return the figures, with the panels of each drawing together."""
    grouped: list[list[Figure]] = []
    for figure in figures:
        if figure.is_under_last and grouped:
            grouped[-1].append(figure)
        else:
            grouped.append([figure])
    return grouped


@dataclass(frozen=True, eq=False)
class Page:
    """One subject: what to say of it, and its plots and tables.

    Attributes:
        key: By which a program knows it among the pages that it is shown with.
        numbers: Its main figures with their units, by their captions.
    """

    title: str
    text: str = ""
    figures: Sequence[Figure] = ()
    tables: Sequence[Table] = ()
    _: KW_ONLY
    key: str = ""
    numbers: Mapping[str, str] = field(default_factory=dict)

    @property
    def is_blank(self) -> bool:
        """Whether it has nothing to say or to show."""
        return not (self.text or self.figures or self.tables)

    def stating(self, definitions: str) -> Page:
        """Return the page with these sentences before those of each table and figure."""
        figures = [figure.stating(definitions) for figure in self.figures]
        tables = [table.stating(definitions) for table in self.tables]
        return replace(self, figures=figures, tables=tables)

    def as_text(self) -> str:
        """Return its text and its tables, for a terminal."""
        return "\n\n".join(filter(None, [self.text, *(table.as_text() for table in self.tables)]))
