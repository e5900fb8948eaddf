"""Save a chart as a picture, or as the numbers behind it."""

from __future__ import annotations

import math
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QBuffer, QIODevice, QRectF
from PySide6.QtGui import QImage, QImageWriter, QPainter
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QFileDialog

from gui.widgets.messages import explain, show_message
from processing.formats.atomic import write_atomically
from processing.formats.chart_table import format_chart_table

if TYPE_CHECKING:
    from gui.widgets.chart import Chart

_FILTERS = {"PNG picture (*.png)": "png", "SVG drawing (*.svg)": "svg", "CSV table (*.csv)": "csv"}
_PNG_WIDTH = 2400  # a two-column figure at 300 dpi


def ask_and_export(chart: Chart) -> None:
    dialog = QFileDialog(chart, "Export chart", "chart", ";;".join(_FILTERS))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setDefaultSuffix("png")
    dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(_FILTERS[chosen]))
    if dialog.exec():
        try:
            export_chart(chart, Path(dialog.selectedFiles()[0]))
        except OSError as error:
            show_message(chart, "Export failed", explain(error))
    dialog.deleteLater()


def export_chart(chart: Chart, path: Path) -> None:
    """The format follows the suffix. A CSV holds every sample in view, not only those drawn."""
    suffix = path.suffix.lower()
    if suffix == ".csv":
        write_atomically(path, format_chart_table(chart.table()))
        return
    scale = math.ceil(_PNG_WIDTH / chart.canvas.viewport().width())
    write_atomically(path, _svg(chart) if suffix == ".svg" else chart_png(chart, scale))


def chart_png(chart: Chart, scale: int) -> bytes:
    image, buffer = (
        QImage(chart.canvas.viewport().size() * scale, QImage.Format.Format_RGB32),
        QBuffer(),
    )
    image.setDevicePixelRatio(scale)
    with QPainter(image) as painter:
        painter.setRenderHints(QPainter.RenderHint.TextAntialiasing)
        chart.draw_for_export(painter)
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    QImageWriter(buffer, b"png").write(image)
    return bytes(buffer.data().data())


def _svg(chart: Chart) -> bytes:
    drawing, buffer, size = QSvgGenerator(), QBuffer(), chart.canvas.viewport().size()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    drawing.setOutputDevice(buffer)
    drawing.setSize(size)
    drawing.setViewBox(QRectF(0, 0, size.width(), size.height()))
    drawing.setResolution(chart.logicalDpiX())
    drawing.setTitle(chart.y_label)
    with QPainter(drawing) as painter:
        chart.draw_for_export(painter)
    return bytes(buffer.data().data())
