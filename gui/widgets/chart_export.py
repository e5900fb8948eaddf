"""Save a page's charts for a paper, or the numbers behind them, or one of its tables."""

from __future__ import annotations

import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QImage, QPixmap
from PySide6.QtWidgets import QCheckBox, QComboBox, QFormLayout, QHBoxLayout, QWidget

from gui.widgets.form import SettingsForm
from gui.widgets.form_dialog import Button, FormDialog
from gui.widgets.jobs import Jobs
from gui.widgets.messages import explain, inform, plain_label
from gui.widgets.saving import ask_where_to_save, files_in_use
from gui.widgets.table_view import TableView, write_table
from processing.errors import InputError
from processing.figures import Figure
from processing.reporting.files import write_figure, write_figure_and_numbers
from processing.reporting.finishing import Finish, finished
from processing.tables import Table

_KINDS = {"PDF drawing": "pdf", "SVG drawing": "svg", "PNG picture": "png", "CSV table": "csv"}
_TABLE_KINDS = {"CSV": "csv", "LaTeX": "tex"}
_PREVIEW = QSize(460, 330)
_TYPING_MS = 300  # the preview waits so long after a change
_PREVIEW_ROWS = 12
_LIMITS = "The limits are those in view. Right-click a chart to type them."


class Exportable(Protocol):
    """A chart."""

    canvas: Any

    @property
    def details(self) -> Mapping[str, object]: ...

    def figure(self) -> Figure: ...
    def stacked(self) -> Sequence[Exportable]: ...


@dataclass(frozen=True)
class _Subject:
    """The panels of a drawing, or else a table. A chart may be redrawn, so they are kept here."""

    name: str
    details: Mapping[str, object]
    panels: Sequence[Figure] = ()
    table: Table | None = None


def picture_of(panels: Sequence[Figure], finish: Finish, details: Mapping[str, object]) -> QImage:
    """Return a figure as it would be saved."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "figure.png")
        write_figure(panels, path, finish, details)
        return QImage(path)


def _subjects(charts: Sequence[Exportable], tables: Sequence[TableView]) -> list[_Subject]:
    subjects = []
    for chart in charts:
        figure = chart.figure()
        curves = ", ".join(line.name for line in figure.lines[:2])
        if figure.lines:
            subjects.append(_Subject(f"{figure.y_label}: {curves}", chart.details, [figure]))
    stack = charts[0].stacked() if charts else ()
    if len(stack) > 1:
        panels = [figure for figure in (chart.figure() for chart in stack) if figure.lines]
        subjects.append(_Subject("The charts that share the time axis", stack[0].details, panels))
    for view in tables:
        subjects.append(_Subject(f"Table: {view.table.title}", view.details, table=view.table))
    return subjects


class ExportDialog(FormDialog):
    """Offers each of these charts and tables, and shows what the file will look like."""

    def __init__(
        self, parent: QWidget, charts: Sequence[Exportable], tables: Sequence[TableView] = ()
    ) -> None:
        super().__init__("Export", parent, Button.Save)
        self._subjects, self._jobs = _subjects(charts, tables), Jobs(self)
        self.what = QComboBox(minimumContentsLength=26)
        self.what.setSizeAdjustPolicy(
            self.what.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.what.addItems([subject.name for subject in self._subjects])
        self.form = SettingsForm(Finish(), omit=("xlim", "ylim"))
        self.numbers = QCheckBox("Save its numbers beside it, as CSV")
        self._limits = plain_label(_LIMITS, wrap=True)
        self.preview = plain_label()
        self.preview.setFixedSize(_PREVIEW)
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.preview.setStyleSheet("background: white; color: black; font-family: monospace")
        form, row = QFormLayout(), QHBoxLayout()
        form.addRow("Export", self.what)
        for widget in (self.form, self.numbers, self._limits, self._jobs):
            form.addRow(widget)
        row.addLayout(form)
        row.addWidget(self.preview)
        self.body.addLayout(row)
        self.confirm.setText("Save as…")
        self._typing = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self._typing.timeout.connect(self._show_preview)
        self.form.changed.connect(self._typing.start)
        self.what.currentIndexChanged.connect(self._show_preview)
        self.finished.connect(self._jobs.shut_down)
        self._show_preview()

    def commit(self) -> None:
        subject = self._subjects[self.what.currentIndex()]
        if subject.table:
            path = ask_where_to_save(self, "Export table", subject.table.key, _TABLE_KINDS)
            if path:
                write_table(subject.table, subject.details, path)
            return
        finish = self.form.value()
        panels = finished(subject.panels, finish)
        path = ask_where_to_save(self, "Export chart", panels[0].name or "chart", _KINDS)
        if path and self.numbers.isChecked():
            tell = partial(inform, self.parentWidget() or self, "Export chart")
            inputs = files_in_use(self)
            write_figure_and_numbers(panels, path, finish, subject.details, inputs, tell)
        elif path:
            write_figure(panels, path, finish, subject.details)

    def _show_preview(self) -> None:
        self._jobs.drop("Drawing")
        self.confirm.setEnabled(bool(self._subjects))
        if not self._subjects:
            self.preview.setText("This page has nothing to export yet.")
            return
        subject = self._subjects[self.what.currentIndex()]
        for widget in (self.form, self.numbers, self._limits):
            widget.setEnabled(subject.table is None)
        if subject.table:
            lines = subject.table.taking(slice(_PREVIEW_ROWS)).as_text().splitlines()
            self.preview.setAlignment(Qt.AlignmentFlag.AlignLeft | Qt.AlignmentFlag.AlignTop)
            self.preview.setText("\n".join(lines[: _PREVIEW_ROWS + 2]))
            return
        self.preview.setAlignment(Qt.AlignmentFlag.AlignCenter)
        try:
            finish = self.form.value()
            panels = finished(subject.panels, finish)
        except InputError as error:
            self._show_problem(error)
            return
        self.preview.setText("Drawing…")
        self._jobs.start(
            "Drawing",
            lambda _: picture_of(panels, finish, subject.details),
            self._show_picture,
            self._show_problem,
            quiet=True,
        )

    def _show_problem(self, error: Exception) -> None:
        self.preview.setWordWrap(True)
        self.preview.setText(explain(error))

    def _show_picture(self, image: QImage) -> None:
        scale = self.devicePixelRatioF()
        fitted = image.scaled(
            _PREVIEW * scale,
            Qt.AspectRatioMode.KeepAspectRatio,
            Qt.TransformationMode.SmoothTransformation,
        )
        fitted.setDevicePixelRatio(scale)
        self.preview.setWordWrap(False)
        self.preview.setPixmap(QPixmap.fromImage(fitted))
