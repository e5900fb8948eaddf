"""Draw a report's figures offscreen, and write it as HTML or PDF."""

from __future__ import annotations

import base64
import os
import sys

from PySide6.QtCore import QBuffer, QIODevice, QMarginsF, QSizeF, Qt, QUrl
from PySide6.QtGui import QImage, QPageLayout, QPageSize, QPdfWriter, QTextDocument
from PySide6.QtWidgets import QApplication

from gui import theme
from gui.widgets.chart_export import chart_png
from gui.widgets.figure_chart import figure_chart
from processing.figures import Figure
from processing.formats.atomic import write_atomically
from station.cli.report import ReportRequest

_SIZE, _SCALE = (900, 382), 2
_SCREEN_DPI = 96


def write_report(request: ReportRequest) -> None:
    if sys.platform != "win32":  # where offscreen has no fonts, and there always is a display
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = QApplication.instance() or QApplication(sys.argv[:1])
    theme.apply_scheme("Light")
    is_pdf, pictures = request.out.suffix.lower() == ".pdf", list[bytes]()

    def picture(figure: Figure) -> str:
        chart = figure_chart(figure, request.simulated)
        chart.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        chart.resize(*_SIZE)
        chart.show()
        for _ in range(3):  # the axes settle in turn
            application.processEvents()
            chart.canvas.grab()
        pictures.append(chart_png(chart, _SCALE))
        chart.close()
        return (
            f"figure-{len(pictures)}"
            if is_pdf
            else "data:image/png;base64," + base64.b64encode(pictures[-1]).decode()
        )

    html = request.html(picture)
    request.out.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(request.out, _pdf(html, pictures) if is_pdf else html.encode(errors="replace"))


def _pdf(html: str, pictures: list[bytes]) -> bytes:
    buffer, document = QBuffer(), QTextDocument()
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(_SCREEN_DPI)
    writer.setPageSize(QPageSize(QPageSize.PageSizeId.A4))
    writer.setPageMargins(QMarginsF(18, 15, 18, 15), QPageLayout.Unit.Millimeter)
    for number, data in enumerate(pictures, 1):
        document.addResource(
            QTextDocument.ResourceType.ImageResource,
            QUrl(f"figure-{number}"),
            QImage.fromData(data),
        )
    document.documentLayout().setPaintDevice(writer)
    document.setHtml(html)
    document.setPageSize(QSizeF(writer.width(), writer.height()))
    writer.setTitle(document.metaInformation(QTextDocument.MetaInformation.DocumentTitle))
    document.print_(writer)
    return bytes(buffer.data().data())
