"""A chart's context menu: reset, typed limits, copy and export."""

from __future__ import annotations

from typing import Protocol

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QGridLayout, QLineEdit, QMenu

from gui.widgets import chart_export
from gui.widgets.form_dialog import Button, FormDialog
from gui.widgets.messages import plain_label
from processing.errors import InputError, excerpt
from processing.figures import TIME_AXIS
from processing.formats.results.chart_table import format_chart_table
from processing.formats.text.typed_time import parse_span
from processing.formats.text.values import is_number, to_number
from processing.reporting.files import numbers_of
from processing.reporting.finishing import PAGE_MM, Finish
from processing.utc import day_of, readable

Limits = tuple[float, float]


class Adjustable(chart_export.Exportable, Protocol):
    x_label: str
    y_label: str
    logs: tuple[bool, bool]

    def limits(self) -> tuple[Limits, Limits]: ...
    def set_limits(self, x: Limits | None, y: Limits | None) -> None: ...
    def reset(self) -> None: ...


def chart_menu(chart: Adjustable) -> QMenu:
    menu = QMenu(chart.canvas)
    menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    menu.addAction("&Reset the view", chart.reset)
    menu.addAction("Axis &limits…", lambda: LimitsDialog(chart).open())
    menu.addSeparator()
    menu.addAction("&Copy the picture", lambda: _copy_picture(chart))
    menu.addAction("Copy the &numbers", lambda: _copy_numbers(chart))
    menu.addAction(
        "&Export…", lambda: chart_export.ExportDialog(chart.canvas.window(), [chart]).open()
    )
    return menu


def _copy_picture(chart: Adjustable) -> None:
    picture = chart_export.picture_of([chart.figure()], Finish(width_mm=PAGE_MM), chart.details)
    QApplication.clipboard().setImage(picture)


def _copy_numbers(chart: Adjustable) -> None:
    numbers = numbers_of([chart.figure()])
    QApplication.clipboard().setText(format_chart_table(numbers, chart.details).decode())


class LimitsDialog(FormDialog):
    def __init__(self, chart: Adjustable) -> None:
        super().__init__("Axis limits", chart.canvas, Button.Ok)
        self._chart, self._is_timed = chart, chart.x_label.startswith(TIME_AXIS)
        grid, self.fields = QGridLayout(), list[list[QLineEdit]]()
        labels = TIME_AXIS if self._is_timed else chart.x_label, chart.y_label
        for axis, (label, limits) in enumerate(zip(labels, chart.limits(), strict=True)):
            is_time = self._is_timed and not axis
            low, high = (QLineEdit(readable(v) if is_time else f"{v:.5g}") for v in limits)
            for column, widget in enumerate((plain_label(label), low, plain_label("to"), high)):
                grid.addWidget(widget, axis, column)
            self.fields.append([low, high])
        self._shown = self._texts()
        self.body.addLayout(grid)

    def commit(self) -> None:
        """An axis that was left alone goes on following the data."""
        pairs = enumerate(zip(self._texts(), self._shown, strict=True))
        x, y = (
            None if texts == shown else self._read(axis, texts) for axis, (texts, shown) in pairs
        )
        self._chart.set_limits(x, y)

    def _texts(self) -> list[list[str]]:
        return [[field.text().strip().replace("−", "-") for field in own] for own in self.fields]

    def _read(self, axis: int, texts: list[str]) -> Limits:
        if self._is_timed and not axis:
            low, high = parse_span(texts[0], texts[1], day_of(self._chart.limits()[0][0]))
        elif odd := [text for text in texts if not is_number(text) or abs(to_number(text)) > 1e30]:
            raise InputError(f"{excerpt(odd[0])} is not a number that an axis can show")
        else:
            low, high = map(to_number, texts)
        if low >= high:
            raise InputError("the second limit must be above the first")
        if self._chart.logs[axis] and low <= 0:
            raise InputError("a logarithmic axis must start above zero")
        return low, high
