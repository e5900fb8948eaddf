"""A chart with labelled axes, a legend, a cursor read-out and export."""

from __future__ import annotations

from html import escape
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPalette
from PySide6.QtWidgets import QApplication, QHBoxLayout, QVBoxLayout, QWidget

from gui.theme import Ink
from gui.widgets import chart_export
from gui.widgets.buttons import tool_button
from gui.widgets.messages import ShortenedLabel
from processing.formats.chart_table import ChartTable
from processing.series import Floats

_AXIS_WIDTH = 64  # the same on every chart, so that stacked ones line up


class Chart(QWidget):
    def __init__(self, x_label: str, y_label: str, **plot_options: Any) -> None:
        super().__init__()
        self.x_label, self.y_label = x_label, y_label
        self._labels_x = True
        self.canvas = pg.PlotWidget(enableMenu=False, **plot_options)
        self.plot = self.canvas.getPlotItem()
        self.view = self.plot.getViewBox()
        self.plot.hideButtons()
        self.plot.showGrid(x=True, y=True, alpha=0.15)
        self.plot.layout.setContentsMargins(4, 0, 12, 2)
        self.plot.getAxis("left").setWidth(_AXIS_WIDTH)
        for side in ("left", "bottom"):
            self.plot.getAxis(side).enableAutoSIPrefix(False)
            self.plot.getAxis(side).setStyle(maxTickLevel=1)
        # The legend takes the title's row, where it covers no data and is exported with the plot.
        self.legend = pg.LegendItem(colCount=8, horSpacing=4, verSpacing=0, frame=False)
        self.plot.layout.removeItem(self.plot.titleLabel)
        self.plot.layout.addItem(self.legend, 0, 1, Qt.AlignmentFlag.AlignLeft)
        self.plot.layout.setRowFixedHeight(0, 30)
        self.curves: dict[str, Any] = {}
        self._pens: dict[str, tuple[Ink, dict[str, Any]]] = {}

        self.readout = ShortenedLabel()
        self.readout.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.readout.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        export = tool_button("Export…", "Save this chart as PNG, SVG or CSV")
        export.setAutoRaise(True)
        export.clicked.connect(lambda: chart_export.ask_and_export(self))
        self._top = QHBoxLayout()
        self._top.addWidget(self.readout, 1)
        self._top.addWidget(export)
        overlay = QVBoxLayout(self.canvas)
        overlay.setContentsMargins(0, 2, 8, 0)
        overlay.addLayout(self._top)
        overlay.addStretch()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.canvas)
        self.canvas.scene().sigMouseMoved.connect(self._on_mouse_moved)
        self.setMinimumHeight(130)
        self._restyle()

    def add_curve(self, name: str, ink: Ink, **pen: Any) -> Any:
        """Keep to pens one pixel wide for long curves: wider ones are many times slower."""
        curve = self.curves[name] = pg.PlotCurveItem(connect="finite", antialias=False)
        self.plot.addItem(curve)
        self.legend.addItem(curve, escape(name))
        self.set_pen(name, ink, **pen)
        self.legend.setMaximumWidth(self.legend.layout.minimumWidth() + 12 * len(self.curves))
        return curve

    def set_pen(self, name: str, ink: Ink, **pen: Any) -> None:
        self._pens[name] = ink, pen
        self._restyle()

    def table(self) -> ChartTable:
        """The curves' own numbers."""
        xs: list[Floats] = [curve.getData()[0] for curve in self.curves.values()]
        columns = {name: curve.getData()[1] for name, curve in self.curves.items()}
        return ChartTable(self.x_label, xs[0], columns, self.y_label)

    def describe(self, x: float) -> str:
        """The read-out for a cursor at `x`."""
        table = self.table()
        if not len(table.x):
            return ""
        row = int(np.argmin(np.abs(table.x - x)))
        return f"{table.x[row]:.4g}:  " + "  ".join(f"{y[row]:.4g}" for y in table.columns.values())

    def draw_for_export(self, painter: QPainter) -> None:
        """Standing alone, a chart needs the label that it may have left to another."""
        area = QRectF(self.canvas.viewport().rect())
        painter.fillRect(area, self.canvas.backgroundBrush())
        self.plot.getAxis("bottom").showLabel(True)
        self.plot.layout.activate()
        self.canvas.scene().prepareForPaint()
        self.canvas.scene().render(painter, area, area)
        self._label_axes()

    def set_x_label(self, text: str) -> None:
        if text != self.x_label:
            self.x_label = text
            self._label_axes()

    def share_x_axis(self, below: Chart) -> None:
        """Move with the chart underneath, and leave the axis's label to it."""
        below.view.setXLink(self.view)
        self._labels_x = False
        self._label_axes()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() is QEvent.Type.PaletteChange:
            self._restyle()
        super().changeEvent(event)

    def leaveEvent(self, event: QEvent) -> None:
        self.readout.clear()

    def _on_mouse_moved(self, position: QPointF) -> None:
        inside = self.view.sceneBoundingRect().contains(position)
        self._top.setContentsMargins(int(self.legend.geometry().right()), 0, 0, 0)
        self.readout.setText(
            self.describe(self.view.mapSceneToView(position).x()) if inside else ""
        )

    def _label_axes(self) -> None:
        for side, label in {"left": self.y_label, "bottom": self.x_label}.items():
            self.plot.setLabel(side, escape(label), color=Ink.TEXT.colour().name())
        self.plot.getAxis("bottom").showLabel(self._labels_x)

    def _restyle(self) -> None:
        text = Ink.TEXT.colour()
        self.canvas.setBackground(QApplication.palette().color(QPalette.ColorRole.Base))
        self._label_axes()
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setPen(Ink.GREY.colour())
            self.plot.getAxis(side).setTextPen(text)
        for _, entry in self.legend.items:
            entry.setText(entry.text, color=text)
        for name, (ink, options) in self._pens.items():
            pen = pg.mkPen(ink.colour(), **options)
            pen.setCapStyle(Qt.PenCapStyle.FlatCap if pen.width() > 2 else Qt.PenCapStyle.SquareCap)
            self.curves[name].setPen(pen)
