"""Lines through the mouse on a chart, and at the same time on those stacked with it."""

from __future__ import annotations

from typing import Any

from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QPalette
from PySide6.QtWidgets import QGraphicsView, QWidget

from gui.theme import Ink


class Crosshair:
    """Of two thin widgets, so that the curves need not all be painted again at each move."""

    def __init__(self, canvas: QGraphicsView, view: Any) -> None:
        self._canvas, self._view = canvas, view
        self.lines: list[QWidget] = []

    def show_at(self, x: float, y: float | None) -> None:
        """In the chart's own coordinates."""
        area = self._canvas.mapFromScene(self._view.sceneBoundingRect()).boundingRect()
        place: QPoint = self._canvas.mapFromScene(self._view.mapViewToScene(QPointF(x, y or 0)))
        self.lines = self.lines or [self._line(), self._line()]
        upright, level = self.lines
        upright.setGeometry(place.x(), area.top(), 1, area.height())
        level.setGeometry(area.left(), place.y(), area.width(), 1)
        upright.show()
        level.setVisible(y is not None)

    def hide(self) -> None:
        for line in self.lines:
            line.hide()

    def _line(self) -> QWidget:
        line, palette = QWidget(self._canvas, autoFillBackground=True), QPalette()
        line.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        palette.setColor(QPalette.ColorRole.Window, Ink.GREY.colour())
        line.setPalette(palette)
        return line
