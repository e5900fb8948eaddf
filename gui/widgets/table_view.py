"""Show a `Table`, and export it."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QTableView, QVBoxLayout, QWidget

from gui.widgets.messages import ShortenedLabel, enlarge
from processing.formats.results.latex import table_latex
from processing.formats.results.output_file import write_output
from processing.formats.results.tables import format_table
from processing.tables import Table

Index = QModelIndex | QPersistentModelIndex
_ROOT = QModelIndex()


class _Model(QAbstractTableModel):
    def __init__(self, table: Table, parent: QWidget) -> None:
        super().__init__(parent)
        self._table, self._texts = table, table.spelled()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else self._table.length

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self._table.columns)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        is_title = orientation is Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return self._table.headings[section] if is_title else None

    def data(self, index: Index, role: int = 0) -> Any:
        if role != Qt.ItemDataRole.DisplayRole:
            return None
        return self._texts[index.row()][index.column()]


class TableView(QWidget):
    def __init__(self, table: Table, details: Mapping[str, object]) -> None:
        super().__init__()
        self.table, self.details = table, details
        self.view = view = QTableView(wordWrap=False)
        view.setModel(_Model(table, view))
        view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        view.verticalHeader().hide()
        view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 6)
        view.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        view.horizontalHeader().setHighlightSections(False)
        view.horizontalHeader().setResizeContentsPrecision(30)
        view.resizeColumnsToContents()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        self.heading = ShortenedLabel(table.title, Qt.TextElideMode.ElideRight)
        enlarge(self.heading, 1)
        layout.addWidget(self.heading)
        layout.addWidget(view)

    @property
    def wanted_height(self) -> int:
        return self.view.verticalHeader().defaultSectionSize() * (min(self.table.length, 6) + 3)

    @property
    def wanted_width(self) -> int:
        return self.view.horizontalHeader().length() + 40

    @property
    def is_slender(self) -> bool:
        """It is better beside a chart than under it."""
        return self.table.length > 10 and len(self.table.columns) <= 3


def write_table(table: Table, details: Mapping[str, object], path: Path) -> None:
    """Save a table as LaTeX if the name ends in .tex, and else as CSV."""
    if path.suffix.lower() == ".tex":
        write_output(path, table_latex(table, details).encode())
    else:
        write_output(path, format_table(table, details))
