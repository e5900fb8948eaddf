"""A report set on A4 pages, all in text and lines."""

from __future__ import annotations

import io
from collections.abc import Sequence
from functools import cache
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg, RendererAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure as Sheet
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from processing.figures import caption_of, drawings
from processing.reporting.paper.drawing import (
    height_for,
    house_style,
    new_sheet,
    place,
)
from processing.reporting.paper.text import MM_PER_POINT, text_mm, wrapped
from processing.reporting.report import Report
from processing.tables import Table
from resources import VERSION

_A4_MM, _MARGIN_MM, _WIDTH_MM, _GUTTER_MM = (210, 297), 18, 174, 4
_LEADING = 1.35
_BODY_PT, _TABLE_PT, _CAPTION_PT = 9, 8, 7
_ROW_MM, _FEWEST_ROWS = 4.7, 3


def report_pdf(report: Report) -> bytes:
    with house_style():
        setter, file = _Setter(), io.BytesIO()
        setter.paragraph(report.title, 14, weight="bold")
        if report.simulated:
            setter.paragraph("SIMULATED data", _BODY_PT, weight="bold", color="#8e3f75")
        for page in report.pages:
            panels = drawings(page.figures)
            setter.make_room(30 + (height_for(panels[0], _WIDTH_MM) if panels else 0))
            setter.paragraph(page.title, 12, weight="bold", color="#0072b2")
            setter.paragraph(page.text, _BODY_PT)
            for each in panels:
                setter.make_room(height_for(each, _WIDTH_MM) + 10)
                box = setter.take(height_for(each, _WIDTH_MM))
                place(setter.sheets[-1], each, box, report.simulated)
                setter.caption(caption_of(each))
            for table in page.tables:
                if table.title not in ("", page.title):
                    setter.make_room(8 + _kept_mm(0, table.length))
                    setter.paragraph(table.title, _BODY_PT, weight="bold")
                setter.table(table)
                setter.caption(table.definitions)
            if page is report.pages[0] and report.pages[1:]:
                setter.top_mm = 0  # it has a sheet to itself
        with PdfPages(file, metadata={"Title": report.title, "CreationDate": None}) as document:
            for number, sheet in enumerate(setter.sheets, 1):
                foot = f"Fadewatch {VERSION}. Times are UTC. {number} of {len(setter.sheets)}"
                sheet.text(0.5, 0.03, foot, ha="center", size=7, color="#666666")
                document.savefig(sheet)
    return file.getvalue()


class _MeasuringCanvas(FigureCanvasAgg):
    """Measures text, but has no pixels. Those of a sheet would take 25 MB, and a PDF needs none."""

    def get_renderer(self) -> RendererAgg:
        return _renderer(self.figure.dpi)


@cache
def _renderer(dpi: float) -> RendererAgg:
    return RendererAgg(1, 1, dpi)  # type: ignore[no-untyped-call]


class _Setter:
    """Fills sheets from the top down. `top_mm` is where the next thing starts."""

    def __init__(self) -> None:
        self.sheets: list[Sheet] = []
        self.top_mm = 0.0

    def make_room(self, height_mm: float) -> bool:
        """Whether that took a new sheet."""
        is_full = self.top_mm - height_mm < _MARGIN_MM
        if is_full:
            self.sheets.append(new_sheet(*_A4_MM))
            _MeasuringCanvas(self.sheets[-1])
            self.top_mm = _A4_MM[1] - _MARGIN_MM
        return is_full

    def take(self, height_mm: float) -> Bbox:
        self.make_room(height_mm)
        self.top_mm -= height_mm
        return Bbox.from_bounds(_MARGIN_MM, self.top_mm, _WIDTH_MM, height_mm)

    def paragraph(self, text: str, size_pt: float, **font: Any) -> None:
        width_mm = _WIDTH_MM * (0.85 if "weight" in font else 1)
        self._lines([wrapped(text, size_pt, width_mm)], [0], size_pt, **font)
        self.top_mm -= 2.5 if text else 0

    def caption(self, text: str) -> None:
        self.paragraph(text, _CAPTION_PT, color="#555555")
        self.top_mm -= 3

    def table(self, table: Table) -> None:
        rows = table.spelled()
        heading = [table.headings] if table.headings[0] else []
        wanted = [
            max(text_mm(cell, _TABLE_PT) for cell in column) + _GUTTER_MM
            for column in zip(*heading, *rows, strict=True)
        ]
        cap_mm = float(_WIDTH_MM)
        while sum(widths := [min(own, cap_mm) for own in wanted]) > _WIDTH_MM:
            cap_mm *= 0.97  # the widest columns wrap
        lefts = [sum(widths[:index]) for index in range(len(widths))]

        def put(cells: Sequence[str], rule: str) -> None:
            pairs = zip(cells, widths, strict=True)
            lines = [wrapped(cell, _TABLE_PT, own - _GUTTER_MM + 0.01) for cell, own in pairs]
            self._lines(lines, lefts, _TABLE_PT)
            ends = _MARGIN_MM / _A4_MM[0], (_MARGIN_MM + sum(widths)) / _A4_MM[0]
            height = (self.top_mm - 0.3) / _A4_MM[1]
            self.sheets[-1].add_artist(Line2D(ends, [height] * 2, color=rule, linewidth=0.4))
            self.top_mm -= 0.8

        for index, row in enumerate(rows):
            if (self.make_room(_kept_mm(index, len(rows))) or not index) and heading:
                put(table.headings, "#000000")
            put(row, "#d0d0d0")
        self.top_mm -= 1

    def _lines(
        self, columns: list[list[str]], lefts_mm: Sequence[float], size_pt: float, **font: Any
    ) -> None:
        size_mm = size_pt * MM_PER_POINT
        for row in range(max(map(len, columns))):
            base = (self.take(_LEADING * size_mm).y0 + 0.3 * size_mm) / _A4_MM[1]
            for lines, left_mm in zip(columns, lefts_mm, strict=True):
                if row < len(lines):
                    left = (_MARGIN_MM + left_mm) / _A4_MM[0]
                    self.sheets[-1].text(left, base, lines[row], size=size_pt, **font)


def _kept_mm(row: int, count: int) -> float:
    """The room that a table needs from this row on, so that no sheet has only a row or two."""
    if not row:
        return _ROW_MM * (2 + (count if count < 2 * _FEWEST_ROWS else _FEWEST_ROWS))
    return _ROW_MM * (_FEWEST_ROWS if row == count - _FEWEST_ROWS else 1) + 1
