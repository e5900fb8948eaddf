"""Show one `Page`, or a list of them to choose from."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QHBoxLayout, QListWidget, QSplitter, QVBoxLayout, QWidget

from gui.widgets.chart import Chart
from gui.widgets.figure_chart import figure_chart
from gui.widgets.messages import plain_label
from gui.widgets.table_view import TableView
from gui.widgets.time_chart import TimeChart
from gui.widgets.wording import in_window_terms
from processing.figures import Page
from processing.tables import Table


class PageView(QWidget):
    row_activated = Signal(Table, int)

    def __init__(self) -> None:
        super().__init__()
        self.charts: list[Chart] = []
        self.tables: list[TableView] = []
        self.text = plain_label(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self._body = QWidget()
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        self._layout.addWidget(self.text)
        self._layout.addWidget(self._body, 1)

    def show_page(self, page: Page, details: Mapping[str, object] | None = None) -> None:
        """`details` go into exported tables; `simulated` among them also marks the charts."""
        details = details or {}
        said = [page.text, *(text for f in page.figures[:1] for text in (f.note, f.definitions))]
        said += [table.definitions for table in page.tables[:1]]
        sentences = (own for text in said for own in re.split(r"(?<=\.) (?=[A-Z])", text) if own)
        self.text.setText(in_window_terms(" ".join(dict.fromkeys(sentences))))
        self.text.setVisible(any(said))
        figures = [replace(figure, name=page.key) for figure in page.figures]
        self.charts = [figure_chart(f, details.get("simulated") == "yes") for f in figures]
        for chart in self.charts:
            chart.made_from = details
        self.tables = [TableView(table, details) for table in page.tables]
        for view in self.tables:
            view.view.activated.connect(
                lambda at, t=view.table: self.row_activated.emit(t, at.row())
            )
        timed = [chart for chart in self.charts if isinstance(chart, TimeChart)]
        is_stacked = len(timed) == len(self.charts)
        for chart in timed[1:] if is_stacked else ():
            chart.share_x_axis(timed[0])
        body = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        groups: list[Sequence[QWidget]] = [self.charts, self.tables]
        for group in filter(None, groups):
            holder = QWidget()
            is_column = is_stacked and group is self.charts
            row = QVBoxLayout(holder) if is_column else QHBoxLayout(holder)
            row.setContentsMargins(0, 0, 0, 0)
            for widget in group:
                row.addWidget(widget, 1)
            body.addWidget(holder)
        body.setStretchFactor(0, 1)
        if len(self.charts) == len(self.tables) == 1 and self.tables[0].is_slender:
            body.setOrientation(Qt.Orientation.Horizontal)
            body.setSizes([self.width() - (wide := self.tables[0].wanted_width), wide])
        elif self.charts and self.tables:
            body.setSizes([self.height() - (low := max(t.wanted_height for t in self.tables)), low])
        is_bare = not (self.charts or self.tables)
        alignment = Qt.AlignmentFlag.AlignCenter if is_bare else Qt.AlignmentFlag.AlignLeft
        self.text.setAlignment(alignment)
        self._layout.replaceWidget(self._body, body)
        self._layout.setStretch(0, is_bare)
        self._layout.setStretch(1, not is_bare)
        self._body.hide()
        self._body.deleteLater()
        self._body = body


class PagesView(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.titles, self.page = QListWidget(), PageView()
        self.titles.setFixedWidth(self.titles.fontMetrics().horizontalAdvance("0" * 21))
        self.titles.setWordWrap(True)
        self._pages: Sequence[Page] = ()
        self._chosen = ""
        self._details: Mapping[str, object] = {}
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 4)
        layout.addWidget(self.titles)
        layout.addWidget(self.page, 1)
        self.titles.currentRowChanged.connect(self._turn)

    def show_pages(
        self, pages: Sequence[Page], details: Mapping[str, object] | None = None
    ) -> None:
        """It stays on the page last chosen, if there is one of that key."""
        keys = [page.key for page in pages]
        self._pages, self._details = pages, details or {}
        self.titles.blockSignals(True)
        self.titles.clear()
        self.titles.addItems([page.title for page in pages])
        self.titles.setCurrentRow(keys.index(self._chosen) if self._chosen in keys else 0)
        self.titles.blockSignals(False)
        self.titles.setVisible(len(pages) > 1)
        self.page.show_page(pages[self.titles.currentRow()], self._details)

    def show_text(self, text: str) -> None:
        self.show_pages([Page("", text)])

    def turn_to(self, key: str) -> None:
        """Show the page of that key, if there is one."""
        keys = [page.key for page in self._pages]
        if key in keys:
            self.titles.setCurrentRow(keys.index(key))

    def _turn(self, row: int) -> None:
        self._chosen = self._pages[row].key
        self.page.show_page(self._pages[row], self._details)
