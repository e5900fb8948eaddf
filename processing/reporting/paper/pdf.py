"""A report set on A4 pages, all in text and lines. Narrow figures and tables stand two abreast."""

from __future__ import annotations

import io
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure as Sheet
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from processing.figures import TIME_AXIS, Figure, Page, caption_of, drawings
from processing.reporting.paper.drawing import height_for, house_style, new_sheet, place
from processing.reporting.paper.text import MM_PER_POINT, text_mm, unbroken_parts, wrapped
from processing.reporting.report import Report
from processing.tables import Table
from resources import VERSION

_A4_MM = 210, 297
_MARGIN_MM = 18
_WIDTH_MM = 174
_BETWEEN_MM = 5  # two blocks that stand abreast
_HALF_MM = (_WIDTH_MM - _BETWEEN_MM) / 2
_GUTTER_MM = 3  # between two columns of a table
_LEADING = 1.3
_TITLE_PT = 12
_BODY_PT = 9
_TABLE_PT = 7.5
_CAPTION_PT = 7
_RULE_MM = 0.7  # the room for the line under a row
_AFTER_MM = 4  # a block
_FEWEST_ROWS = 3  # of a table, on one sheet
_TALLEST_ABREAST_MM = 150
_BOLD = 1.18  # times as wide as plain type
_GREY = "#555555"

Lines = list[str]


def report_pdf(report: Report) -> bytes:
    """Return a report as a PDF file."""
    with house_style():
        setter, file = _Setter(), io.BytesIO()
        setter.paragraph(report.title, 14, weight="bold")
        if report.simulated:
            setter.paragraph("SIMULATED data", _BODY_PT, weight="bold", color="#8e3f75")
        for page in report.pages:
            _set_page(setter, page, report.simulated)
        with PdfPages(file, metadata={"Title": report.title, "CreationDate": None}) as document:
            for number, sheet in enumerate(setter.sheets, 1):
                foot = f"Fadewatch {VERSION}. Times are UTC. {number} of {len(setter.sheets)}"
                sheet.text(0.5, 0.03, foot, ha="center", size=7, color="#666666")
                document.savefig(sheet)
    return file.getvalue()


def _set_page(setter: _Setter, page: Page, simulated: bool) -> None:
    blocks: list[_Block] = [_DrawingBlock(each, simulated) for each in drawings(page.figures)]
    blocks += [_TableBlock(t, "" if t.title == page.title else t.title) for t in page.tables]
    rows: list[list[_Block]] = []
    for block in blocks:
        if rows and len(rows[-1]) == 1 and rows[-1][0].is_narrow and block.is_narrow:
            rows[-1].append(block)
        else:
            rows.append([block])

    head_mm = _height_mm([page.title], _TITLE_PT) + 5
    head_mm += _height_mm(wrapped(page.text, _BODY_PT, _WIDTH_MM), _BODY_PT)
    setter.make_room(head_mm + (_kept_together_mm(rows[0]) if rows else 0))
    setter.paragraph(page.title, _TITLE_PT, weight="bold", color="#0072b2")
    setter.paragraph(page.text, _BODY_PT)
    for row in rows:
        setter.make_room(_kept_together_mm(row))
        top_mm, bottoms_mm = setter.top_mm, []
        for at, block in enumerate(row):
            setter.top_mm, setter.left_mm = top_mm, at * (_HALF_MM + _BETWEEN_MM)
            block.set(setter, _HALF_MM if row[1:] else _WIDTH_MM)
            bottoms_mm.append(setter.top_mm)
        setter.top_mm, setter.left_mm = min(bottoms_mm) - _AFTER_MM, 0


def _kept_together_mm(row: Sequence[_Block]) -> float:
    """Return the room that a row of blocks needs on one sheet. A lone table may go on overleaf."""
    first, *others = row
    if others:
        return max(block.height_mm(_HALF_MM) for block in row) + 1
    if isinstance(first, _TableBlock) and first.table.length >= 2 * _FEWEST_ROWS:
        return first.height_mm(_WIDTH_MM, _FEWEST_ROWS) + 1
    return first.height_mm(_WIDTH_MM) + 1


def _height_mm(lines: Sequence[str], size_pt: float) -> float:
    return len(lines) * _LEADING * size_pt * MM_PER_POINT


@dataclass(frozen=True, eq=False)
class _DrawingBlock:
    """The panels of one drawing, with their caption."""

    panels: Sequence[Figure]
    simulated: bool

    @property
    def is_narrow(self) -> bool:
        return self.panels[0].x_label != TIME_AXIS

    def height_mm(self, room_mm: float) -> float:
        caption = wrapped(caption_of(self.panels), _CAPTION_PT, room_mm)
        return height_for(self.panels, _HALF_MM) + _height_mm(caption, _CAPTION_PT)

    def set(self, setter: _Setter, room_mm: float) -> None:
        box = setter.take(height_for(self.panels, _HALF_MM))
        width_mm = min(room_mm, 1.3 * _HALF_MM) if self.is_narrow else room_mm
        box = Bbox.from_bounds(box.x0, box.y0, width_mm, box.height)
        place(setter.sheets[-1], self.panels, box, self.simulated)
        caption = wrapped(caption_of(self.panels), _CAPTION_PT, room_mm)
        setter.columns([caption], [0], _CAPTION_PT, color=_GREY)


@dataclass(frozen=True, eq=False)
class _TableBlock:
    """A table, between any title and its definitions."""

    table: Table
    title: str

    @property
    def is_narrow(self) -> bool:
        return sum(self._least_mm) <= _HALF_MM and self.height_mm(_HALF_MM) <= _TALLEST_ABREAST_MM

    def height_mm(self, room_mm: float, rows: int | None = None) -> float:
        """Return its height, or that of its title, its headings and so many rows."""
        title, heading, body, caption = self._wrapped(room_mm)
        height_mm = _height_mm(title, _BODY_PT) + sum(map(_row_mm, [*heading, *body[:rows]]))
        return height_mm + 2 + (0 if rows else _height_mm(caption, _CAPTION_PT))

    def set(self, setter: _Setter, room_mm: float) -> None:
        title, heading, body, caption = self._wrapped(room_mm)
        widths_mm = self._widths_mm(room_mm)
        setter.columns([title], [0], _BODY_PT, weight="bold")
        setter.top_mm -= 1
        for at, row in enumerate(body):
            needed_mm = _row_mm(row)
            if at == len(body) - _FEWEST_ROWS:  # the last rows keep their caption with them
                needed_mm = sum(map(_row_mm, body[at:])) + _height_mm(caption, _CAPTION_PT) + 1
            if setter.make_room(needed_mm) or not at:
                for cells in heading:
                    setter.row(cells, widths_mm, "#000000")
            setter.row(row, widths_mm, "#d0d0d0")
        setter.top_mm -= 1
        setter.columns([caption], [0], _CAPTION_PT, color=_GREY)

    @cached_property
    def _rows(self) -> list[tuple[str, ...]]:
        return self.table.spelled()

    @cached_property
    def _least_mm(self) -> list[float]:
        """The width of each column in which no cell is broken, and no word of its heading."""
        columns = zip(self.table.headings, *self._rows, strict=True)
        return [_widest_mm([*unbroken_parts(heading), *cells]) for heading, *cells in columns]

    def _widths_mm(self, room_mm: float) -> list[float]:
        """Headings are broken before cells are, and then the cells of the widest columns."""
        headings_mm = [_widest_mm([heading]) for heading in self.table.headings]
        most_mm = room_mm
        while True:
            pairs = zip(self._least_mm, headings_mm, strict=True)
            widths_mm = [max(least_mm, min(whole_mm, most_mm)) for least_mm, whole_mm in pairs]
            if sum(self._least_mm) > room_mm:
                widths_mm = [min(width_mm, most_mm) for width_mm in widths_mm]
            if sum(widths_mm) <= room_mm:
                return widths_mm
            most_mm *= 0.97

    def _wrapped(self, room_mm: float) -> tuple[Lines, list[list[Lines]], list[list[Lines]], Lines]:
        """Return the lines of its title, of any headings, of each row, and of its caption."""
        inner_mm = [width_mm - _GUTTER_MM + 0.01 for width_mm in self._widths_mm(room_mm)]

        def of_row(cells: Sequence[str]) -> list[Lines]:
            pairs = zip(cells, inner_mm, strict=True)
            return [wrapped(cell, _TABLE_PT, width_mm) for cell, width_mm in pairs]

        return (
            wrapped(self.title, _BODY_PT, room_mm / _BOLD),
            [of_row(self.table.headings)] if self.table.headings[0] else [],
            [of_row(row) for row in self._rows],
            wrapped(self.table.definitions, _CAPTION_PT, room_mm),
        )


_Block = _DrawingBlock | _TableBlock


def _widest_mm(texts: Sequence[str]) -> float:
    return max((text_mm(text, _TABLE_PT) for text in texts), default=0) + _GUTTER_MM


def _row_mm(cells: Sequence[Lines]) -> float:
    return _height_mm(max(cells, key=len), _TABLE_PT) + _RULE_MM


class _MeasuringCanvas(FigureCanvasAgg):
    """Measures text, but has no pixels. Those of a sheet would take 25 MB, and a PDF needs none."""

    def get_renderer(self) -> RendererAgg:
        return _renderer(self.figure.dpi)


@cache
def _renderer(dpi: float) -> RendererAgg:
    return RendererAgg(1, 1, dpi)  # type: ignore[no-untyped-call]


class _Setter:
    """Fills sheets from the top down. The next thing starts at `top_mm`, and `left_mm` in."""

    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self.top_mm = 0.0
        self.left_mm = 0.0

    def make_room(self, height_mm: float) -> bool:
        """Return whether that took a new sheet."""
        is_full = self.top_mm - height_mm < _MARGIN_MM
        if is_full:
            self.sheets.append(new_sheet(*_A4_MM))
            _MeasuringCanvas(self.sheets[-1])
            self.top_mm = _A4_MM[1] - _MARGIN_MM
        return is_full

    def take(self, height_mm: float) -> Bbox:
        self.make_room(height_mm)
        self.top_mm -= height_mm
        return Bbox.from_bounds(_MARGIN_MM + self.left_mm, self.top_mm, _WIDTH_MM, height_mm)

    def paragraph(self, text: str, size_pt: float, **font: Any) -> None:
        width_mm = _WIDTH_MM / _BOLD if "weight" in font else _WIDTH_MM
        self.columns([wrapped(text, size_pt, width_mm)], [0], size_pt, **font)
        self.top_mm -= 2.5 if text else 0

    def row(self, cells: Sequence[Lines], widths_mm: Sequence[float], rule: str) -> None:
        """Set a row of a table, with a line of this colour under it."""
        self.columns(cells, [sum(widths_mm[:at]) for at in range(len(cells))], _TABLE_PT)
        left_mm = _MARGIN_MM + self.left_mm
        ends = left_mm / _A4_MM[0], (left_mm + sum(widths_mm)) / _A4_MM[0]
        height = (self.top_mm - 0.3) / _A4_MM[1]
        self.sheets[-1].add_artist(Line2D(ends, [height] * 2, color=rule, linewidth=0.4))
        self.top_mm -= _RULE_MM

    def columns(
        self, columns: Sequence[Lines], lefts_mm: Sequence[float], size_pt: float, **font: Any
    ) -> None:
        """Set lines of text in columns."""
        size_mm = size_pt * MM_PER_POINT
        for row in range(max(map(len, columns))):
            box = self.take(_LEADING * size_mm)
            base = (box.y0 + 0.3 * size_mm) / _A4_MM[1]
            for lines, left_mm in zip(columns, lefts_mm, strict=True):
                if row < len(lines):
                    left = (box.x0 + left_mm) / _A4_MM[0]
                    self.sheets[-1].text(left, base, lines[row], size=size_pt, **font)
