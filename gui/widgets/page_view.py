"""Show one `Page`, or a list of them to choose from."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QHBoxLayout,
    QListWidget,
    QListWidgetItem,
    QSplitter,
    QVBoxLayout,
    QWidget,
)

from gui.widgets.cards import Fold, Numbers, as_caption
from gui.widgets.chart import Chart
from gui.widgets.figure_chart import figure_chart
from gui.widgets.messages import plain_label
from gui.widgets.table_view import TableView
from gui.widgets.time_chart import TimeChart
from gui.widgets.wording import in_window_terms
from processing.figures import Page
from processing.tables import Table


class PageView(QWidget):
    """A page's main figures, then its charts, then its tables. Its definitions fold away.

    With `folds_text`, so does the page's own text, but for the lines that begin with "!".
    """

    row_activated = Signal(Table, int)

    def __init__(self, *, folds_text: bool = False) -> None:
        super().__init__()
        self._folds_text = folds_text
        self.charts: list[Chart] = []
        self.tables: list[TableView] = []
        self.numbers, self._body = Numbers(), QWidget()
        self.text, self.caveats = plain_label(wrap=True), plain_label(wrap=True)
        for label in (self.text, self.caveats):
            label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.note = as_caption(plain_label(wrap=True))
        self.fold = Fold("Definitions and caveats", self.caveats)
        self._layout = QVBoxLayout(self)
        self._layout.setContentsMargins(0, 0, 0, 0)
        for widget in (self.numbers, self.text, self.note, self._body, self.fold, self.caveats):
            self._layout.addWidget(widget)

    def _show_words(self, page: Page) -> None:
        lines, said = page.text.splitlines(), list[str]()
        if self._folds_text and (page.figures or page.tables):
            said = [line for line in lines if not line.startswith("!")]
            lines = [line for line in lines if line.startswith("!")]
        self.text.setText(in_window_terms("\n".join(lines)))
        self.text.setVisible(bool(lines))
        # A figure's note, such as why its band is open, is needed to read it.
        self.note.setText(in_window_terms(page.figures[0].note if page.figures else ""))
        self.note.setVisible(bool(self.note.text()))
        said += [figure.definitions for figure in page.figures[:1]]
        said += [table.definitions for table in page.tables[:1]]
        sentences = (own for text in said for own in re.split(r"(?<=\.) (?=[A-Z])", text) if own)
        self.caveats.setText(in_window_terms(" ".join(dict.fromkeys(sentences))))
        self.fold.setVisible(any(said))
        self.caveats.setVisible(any(said) and self.fold.is_open)

    def show_page(self, page: Page, details: Mapping[str, object] | None = None) -> None:
        """`details` go into exported tables; `simulated` among them also marks the charts."""
        details = details or {}
        self.numbers.show_numbers(page.numbers)
        self._show_words(page)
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
            low = min(max(table.wanted_height for table in self.tables), self.height() // 4)
            body.setSizes([self.height() - low, low])
        is_bare = not (self.charts or self.tables)
        alignment = Qt.AlignmentFlag.AlignCenter if is_bare else Qt.AlignmentFlag.AlignLeft
        self.text.setAlignment(alignment)
        self._layout.replaceWidget(self._body, body)
        self._layout.setStretchFactor(self.text, is_bare)
        self._layout.setStretchFactor(body, not is_bare)
        self._body.hide()
        self._body.deleteLater()
        self._body = body


class PagesView(QWidget):
    """A list of pages beside the one on show. Those of one channel stand under its name."""

    def __init__(self, *, folds_text: bool = False) -> None:
        super().__init__()
        self.titles, self.page = QListWidget(), PageView(folds_text=folds_text)
        self.titles.setFixedWidth(self.titles.fontMetrics().horizontalAdvance("0" * 25))
        self.titles.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.titles.setWordWrap(True)
        self._pages: dict[int, Page] = {}  # by their rows in the list
        self._chosen = ""
        self._details: Mapping[str, object] = {}
        layout = QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.titles)
        layout.addWidget(self.page, 1)
        self.titles.currentRowChanged.connect(self._turn)

    def show_pages(
        self, pages: Sequence[Page], details: Mapping[str, object] | None = None, first: str = ""
    ) -> None:
        """It stays on the page last chosen, or else opens on that whose key is `first`."""
        self._details = details or {}
        self.titles.blockSignals(True)
        self._list(pages)
        rows = {page.key: row for row, page in self._pages.items()}
        row = rows.get(self._chosen or first, rows.get(first, min(self._pages)))
        self.titles.setCurrentRow(row)
        self.titles.blockSignals(False)
        self.titles.setVisible(len(pages) > 1)
        self.page.show_page(self._pages[row], self._details)

    def show_text(self, text: str) -> None:
        """Show this alone, in place of any pages."""
        self.show_pages([Page("", text)])

    def turn_to(self, key: str) -> None:
        """Show the page of that key, if there is one."""
        for row, page in self._pages.items():
            if page.key == key:
                self._chosen = key
                self.titles.setCurrentRow(row)

    def _list(self, pages: Sequence[Page]) -> None:
        self.titles.clear()
        self._pages, last = {}, ""
        for page in pages:
            channel, _, title = page.title.rpartition(": ")
            if channel != last:
                heading = QListWidgetItem(channel or "All channels", self.titles)
                heading.setFlags(Qt.ItemFlag.NoItemFlags)
                heading.setFont(plain_label(bold=True).font())
            self._pages[self.titles.count()], last = page, channel
            self.titles.addItem(title)

    def _turn(self, row: int) -> None:
        self._chosen = self._pages[row].key
        self.page.show_page(self._pages[row], self._details)
