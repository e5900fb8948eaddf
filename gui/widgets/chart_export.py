"""Save a chart for a paper, or the numbers behind it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Protocol

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLabel

from gui.widgets.form import SettingsForm
from gui.widgets.form_dialog import Button, FormDialog
from gui.widgets.messages import inform
from gui.widgets.saving import ask_where_to_save, files_in_use
from processing.figures import Figure
from processing.reporting.files import write_figure, write_figure_and_numbers
from processing.reporting.finishing import COLUMN_MM, Finish, finished

_KINDS = {"PDF drawing": "pdf", "SVG drawing": "svg", "PNG picture": "png", "CSV table": "csv"}


class Exportable(Protocol):
    canvas: Any

    @property
    def details(self) -> Mapping[str, object]: ...

    def figure(self) -> Figure: ...
    def stacked(self) -> Sequence[Exportable]: ...


def export_chart(chart: Exportable, path: Path, width_mm: float = COLUMN_MM) -> None:
    """The format follows the suffix. A CSV holds every sample in view, not only those drawn."""
    write_figure([chart.figure()], path, Finish(width_mm=width_mm), chart.details)


class ExportDialog(FormDialog):
    """It keeps what the chart showed, since the chart may be redrawn meanwhile."""

    def __init__(self, chart: Exportable) -> None:
        super().__init__("Export chart", chart.canvas.window(), Button.Save)
        self._alone, self._stack = [chart.figure()], [each.figure() for each in chart.stacked()]
        self._details = chart.details
        self.form = SettingsForm(Finish(), omit=("xlim", "ylim"))
        self.together = QCheckBox("With the charts that share its time axis")
        self.numbers = QCheckBox("Save its numbers beside it, as CSV")
        form = QFormLayout()
        form.addRow(QLabel("The limits are those in view; right-click the chart to type them."))
        form.addRow(self.form)
        form.addRow(self.together)
        form.addRow(self.numbers)
        self.body.addLayout(form)
        form.setRowVisible(self.together, len(self._stack) > 1)
        self.confirm.setText("Save as…")

    def commit(self) -> None:
        name, finish = self._alone[0].name or "chart", self.form.value()
        panels = finished(self._stack if self.together.isChecked() else self._alone, finish)
        if not (path := ask_where_to_save(self, "Export chart", name, _KINDS)):
            return
        if self.numbers.isChecked():
            tell = partial(inform, self.parentWidget() or self, "Export chart")
            write_figure_and_numbers(panels, path, finish, self._details, files_in_use(self), tell)
        else:
            write_figure(panels, path, finish, self._details)
