"""A legend in rows above the plot. A click anywhere on an entry hides its curve, or shows it."""

from __future__ import annotations

from collections.abc import Mapping
from html import escape
from typing import Any

import pyqtgraph as pg
from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFontMetrics

from gui.theme import Ink

_SAMPLE_WIDTH = 46  # of an entry, without its name


class _Sample(pg.ItemSample):  # type: ignore[misc]
    def mouseClickEvent(self, event: Any) -> None:
        event.ignore()  # for the legend to take


class Legend(pg.LegendItem):  # type: ignore[misc]
    clicked = Signal(str)

    def __init__(self) -> None:
        super().__init__(colCount=12, horSpacing=4, verSpacing=0, frame=False, sampleType=_Sample)
        self.names: list[str] = []
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setToolTip("Click an entry to hide its curve")

    def fill(self, curves: Mapping[str, Any], columns: int) -> None:
        self.clear()
        self.names, self.columnCount, self.rowCount = list(curves), columns, 1
        for name, curve in curves.items():
            self.addItem(curve, escape(name))
        self.restyle()
        self.setMaximumWidth(self.layout.minimumWidth() + 12 * columns)

    def restyle(self) -> None:
        for sample, entry in self.items:
            ink = Ink.TEXT if sample.item.isVisible() else Ink.GREY
            entry.setText(entry.text, color=ink.colour())
            sample.update()

    def mouseClickEvent(self, event: Any) -> None:
        for name, (sample, entry) in zip(self.names, self.items, strict=True):
            area = sample.geometry().united(entry.geometry())
            if event.button() is Qt.MouseButton.LeftButton and area.contains(event.pos()):
                event.accept()
                self.clicked.emit(name)
                return

    def mouseDragEvent(self, event: Any) -> None:
        event.ignore()


def columns_for(names: list[str], metrics: QFontMetrics, room: int) -> int:
    widths = [metrics.horizontalAdvance(name) + _SAMPLE_WIDTH for name in names]
    fitting = (
        count
        for count in range(len(widths), 1, -1)
        if sum(max(widths[column::count]) for column in range(count)) <= room
    )
    return next(fitting, 1)
