"""Draw a report's figures offscreen, and write it as HTML or PDF."""

from __future__ import annotations

import base64
import os
import sys

from PySide6.QtCore import (
    QBuffer,
    QEvent,
    QIODevice,
    QMarginsF,
    QRectF,
    QSizeF,
    Qt,
    QUrl,
    qInstallMessageHandler,
)
from PySide6.QtGui import QFont, QImage, QPageLayout, QPageSize, QPainter, QPdfWriter, QTextDocument
from PySide6.QtWidgets import QApplication

from gui.widgets.chart_export import chart_png
from gui.widgets.figure_chart import figure_chart
from processing.figures import Figure
from processing.formats.text.atomic import write_atomically
from station.study.counted import ReportRequest

_SIZE, _SCALE = (760, 356), 2
_SCREEN_DPI, _FOOT = 96, 24


def write_report_alone(request: ReportRequest) -> None:
    """For the command, which has no window."""
    if sys.platform != "win32":  # where offscreen has no fonts, and there always is a display
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    qInstallMessageHandler(lambda *_: None)  # offscreen, Qt remarks on every window
    _application = QApplication.instance() or QApplication(sys.argv[:1])
    write_report(request)


def write_report(request: ReportRequest) -> None:
    is_pdf, pictures = request.out.suffix.lower() == ".pdf", list[bytes]()

    def picture(figure: Figure) -> str:
        chart = figure_chart(figure, request.simulated)
        chart.on_paper = True
        chart.setAttribute(Qt.WidgetAttribute.WA_DontShowOnScreen)
        chart.resize(*_SIZE)
        chart.show()
        for _ in range(3):  # the axes settle in turn
            QApplication.sendPostedEvents(None, QEvent.Type.LayoutRequest)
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
    width, height = writer.width(), writer.height() - _FOOT
    document.setPageSize(QSizeF(width, height))
    writer.setTitle(document.metaInformation(QTextDocument.MetaInformation.DocumentTitle))
    with QPainter(writer) as painter:  # the document's own printing makes JPEG of the figures
        painter.setRenderHint(QPainter.RenderHint.LosslessImageRendering)
        for page in range(pages := document.pageCount()):
            if page:
                writer.newPage()
            painter.setFont(QFont(painter.font().family(), 7))
            foot = QRectF(0, height, width, _FOOT)
            below = Qt.AlignmentFlag.AlignHCenter | Qt.AlignmentFlag.AlignBottom
            painter.drawText(foot, below, f"{page + 1} of {pages}")
            painter.save()
            painter.translate(0, -page * height)
            document.drawContents(painter, QRectF(0, page * height, width, height))
            painter.restore()
    return bytes(buffer.data().data())
