"""Show a `Table`, and export it."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt
from PySide6.QtWidgets import QHBoxLayout, QTableView, QVBoxLayout, QWidget

from gui.widgets.buttons import tool_button
from gui.widgets.messages import explain, plain_label, show_message
from gui.widgets.saving import ask_where_to_save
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
        self.table, self._details = table, details
        self.view = view = QTableView(wordWrap=False)
        view.setModel(_Model(table, view))
        view.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        view.verticalHeader().hide()
        view.verticalHeader().setDefaultSectionSize(view.fontMetrics().height() + 6)
        view.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        view.horizontalHeader().setHighlightSections(False)
        view.horizontalHeader().setResizeContentsPrecision(30)
        view.resizeColumnsToContents()
        export = tool_button("Export…", "Save this table as CSV or LaTeX")
        export.setAutoRaise(True)
        export.clicked.connect(self._ask_and_export)
        top = QHBoxLayout()
        top.addWidget(plain_label(table.title, bold=True), 1)
        top.addWidget(export)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(top)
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

    def export(self, path: Path) -> None:
        if path.suffix.lower() == ".tex":
            write_output(path, table_latex(self.table, self._details).encode())
        else:
            write_output(path, format_table(self.table, self._details))

    def _ask_and_export(self) -> None:
        window = self.window()  # this view may be replaced while the dialog is open
        path = ask_where_to_save(
            window, "Export table", self.table.key, {"CSV": "csv", "LaTeX": "tex"}
        )
        try:
            if path:
                self.export(path)
        except OSError as error:
            show_message(window, "Export failed", explain(error))
