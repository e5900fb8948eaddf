"""Save a chart as a picture, or as the numbers behind it."""

from __future__ import annotations

import math
from pathlib import Path
from typing import Any, Protocol

from PySide6.QtCore import QBuffer, QIODevice, QRectF
from PySide6.QtGui import QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgGenerator
from shiboken6 import isValid

from gui.widgets.messages import explain, show_message
from gui.widgets.saving import ask_where_to_save
from processing.formats.results.chart_table import ChartTable, format_chart_table
from processing.formats.text.atomic import write_atomically

_KINDS = {"PNG picture": "png", "SVG drawing": "svg", "CSV table": "csv"}
_PNG_WIDTH = 2400  # a two-column figure at 300 dpi


class Exportable(Protocol):
    canvas: Any
    y_label: str

    def table(self) -> ChartTable: ...
    def draw_for_export(self, painter: QPainter) -> None: ...


def ask_and_export(chart: Exportable) -> None:
    window = chart.canvas.window()  # the chart itself may be replaced while the dialog is open
    if (path := ask_where_to_save(window, "Export chart", "chart", _KINDS)) and isValid(chart):
        try:
            export_chart(chart, path)
        except OSError as error:
            show_message(window, "Export failed", explain(error))
    elif path:
        show_message(window, "Export failed", "The chart was redrawn meanwhile. Export it again.")


def export_chart(chart: Exportable, path: Path) -> None:
    """The format follows the suffix. A CSV holds every sample in view, not only those drawn."""
    suffix = path.suffix.lower()
    if suffix == ".csv":
        write_atomically(path, format_chart_table(chart.table()))
        return
    scale = math.ceil(_PNG_WIDTH / chart.canvas.viewport().width())
    write_atomically(path, _svg(chart) if suffix == ".svg" else chart_png(chart, scale))


def chart_png(chart: Exportable, scale: int) -> bytes:
    image = QImage(chart.canvas.viewport().size() * scale, QImage.Format.Format_RGB32)
    buffer = QBuffer()
    image.setDevicePixelRatio(scale)
    with QPainter(image) as painter:
        painter.setRenderHints(QPainter.RenderHint.TextAntialiasing)
        chart.draw_for_export(painter)
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())


def _svg(chart: Exportable) -> bytes:
    drawing, buffer, size = QSvgGenerator(), QBuffer(), chart.canvas.viewport().size()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    drawing.setOutputDevice(buffer)
    drawing.setSize(size)
    drawing.setViewBox(QRectF(0, 0, size.width(), size.height()))
    drawing.setResolution(chart.canvas.logicalDpiX())
    drawing.setTitle(chart.y_label)
    with QPainter(drawing) as painter:
        chart.draw_for_export(painter)
    return bytes(buffer.data().data())
