"""A chart with labelled axes, a legend, a cursor read-out and export."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import replace
from html import escape
from typing import Any, Literal

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPalette, QResizeEvent, QShowEvent
from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QApplication, QHBoxLayout, QVBoxLayout, QWidget

from gui.theme import Ink
from gui.widgets import chart_export
from gui.widgets.buttons import tool_button
from gui.widgets.log_axis import LogAxis
from gui.widgets.messages import ShortenedLabel
from processing.figures import TIME_AXIS, Figure, Line
from processing.formats.results.chart_table import TIME, ChartTable
from processing.series import Floats
from processing.utc import readable

_AXIS_WIDTH = 64  # the same on every chart, so that stacked ones line up
_SAMPLE_WIDTH = 46  # of a legend's entry, without its name


class Chart(QWidget):
    def __init__(
        self,
        x_label: str,
        y_label: str,
        *,
        log_x: bool = False,
        log_y: bool = False,
        **plot_options: Any,
    ) -> None:
        super().__init__()
        self.x_label, self.y_label = x_label, y_label
        self.simulated = False
        self.source: Figure | None = None  # what it was drawn from, if a figure
        self.on_paper = False  # light, whatever the console's theme; set it before showing
        self._labels_x, self._logs = True, (log_x, log_y)
        for side, is_log in {"bottom": log_x, "left": log_y}.items():
            if is_log:
                plot_options.setdefault("axisItems", {})[side] = LogAxis(side)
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
        self.legend = pg.LegendItem(colCount=12, horSpacing=4, verSpacing=0, frame=False)
        self.plot.layout.removeItem(self.plot.titleLabel)
        self.plot.layout.addItem(self.legend, 0, 1, Qt.AlignmentFlag.AlignLeft)
        self.plot.layout.setRowFixedHeight(0, 30)
        self.curves: dict[str, Any] = {}
        self._pens: dict[str, tuple[Ink, dict[str, Any]]] = {}
        self._data: dict[str, tuple[Floats, Floats]] = {}
        self._shown: list[str] = []

        self.readout = ShortenedLabel()
        self.readout.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.readout.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self._export = export = tool_button("Export…", "Save this chart as PNG, SVG or CSV")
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
        self.canvas.scene().sigMouseClicked.connect(self._on_click)
        self.canvas.scene().sigMouseMoved.connect(self._on_mouse_moved)
        self.setMinimumHeight(130)
        self._restyle()

    def add_curve(self, name: str, ink: Ink, **pen: Any) -> Any:
        """Keep to pens one pixel wide for long curves: wider ones are many times slower."""
        return self._add(name, pg.PlotCurveItem(connect="finite", antialias=False), ink, pen)

    def add_points(self, name: str, ink: Ink, size: int = 4, symbol: str = "o") -> Any:
        return self._add(name, pg.ScatterPlotItem(size=size, symbol=symbol, pen=None), ink, {})

    def remove_curves(self) -> None:
        for curve in self.curves.values():
            self.plot.removeItem(curve)
        self.curves, self._pens, self._data = {}, {}, {}
        self._show_only(())

    def set_pen(self, name: str, ink: Ink, **pen: Any) -> None:
        self._pens[name] = ink, pen
        self._restyle()

    def set_data(self, data: Mapping[str, tuple[Floats, Floats]]) -> None:
        """The x and y of each curve, by name. Those not named are hidden."""
        self._data = {name: data[name] for name in self.curves if name in data}
        for name, pair in self._data.items():
            x, y = (_logarithm(v) if log else v for v, log in zip(pair, self._logs, strict=True))
            drawn = np.isfinite(x + y)
            if isinstance(self.curves[name], pg.ScatterPlotItem):
                self.curves[name].setData(x[drawn], y[drawn])
            else:
                x, y = (np.where(drawn, v, np.nan)[: len(v) if drawn.any() else 0] for v in (x, y))
                self.curves[name].setData(x, y, connect="finite")
        self._show_only(self._data)
        self.view.enableAutoRange()

    def table(self) -> ChartTable:
        """The curves' own numbers."""
        return ChartTable.of(
            TIME if self.x_label == TIME_AXIS else self.x_label,
            self._data,
            self.y_label,
            self.simulated,
        )

    def figure(self) -> Figure:
        """What is in view, to be drawn for paper."""
        source = self.source or Figure(self.x_label, self.y_label, self._lines(), *self._logs)
        lines = [line for line in source.lines if self.curves[line.name].isVisible()]
        x, y = (
            tuple(10**limit if is_log else limit for limit in limits)
            for limits, is_log in zip(self.view.viewRange(), self._logs, strict=True)
        )
        is_fitted = all(self.view.autoRangeEnabled())
        return replace(
            source,
            lines=lines,
            x_limits=None if is_fitted else x,
            y_limits=None if is_fitted else y,
        )

    def _lines(self) -> list[Line]:
        return [Line(name, x, y, self._style(name)) for name, (x, y) in self._data.items()]

    def _style(self, name: str) -> Literal["solid", "dashed", "points"]:
        if isinstance(self.curves[name], pg.ScatterPlotItem):
            return "points"
        return "dashed" if self._pens[name][1].get("dashed") else "solid"

    def describe(self, x: float, y: float = 0.0) -> str:
        """The read-out for a cursor: the values of each curve nearest `x`."""
        texts = []
        for name, (xs, ys) in self._data.items():
            if (known := np.flatnonzero(np.isfinite(xs + ys))).size:
                row = known[np.argmin(np.abs(xs[known] - x))]
                at = readable(xs[row]) if self.x_label == TIME_AXIS else f"{xs[row]:.4g}"
                texts.append(f"{name} {ys[row]:.4g} at {at}")
        return "   ".join(texts)

    def _add(self, name: str, item: Any, ink: Ink, pen: dict[str, Any]) -> Any:
        self.curves[name] = item
        self.plot.addItem(item)
        self._pens[name] = ink, pen
        self._show_only(self.curves)
        return item

    def _show_only(self, names: Collection[str]) -> None:
        if (shown := [name for name in self.curves if name in names]) == self._shown:
            return
        self._shown = shown
        for name, curve in self.curves.items():
            curve.setVisible(name in shown)
        if self.isVisible():  # a legend is slow to fill, and most charts start hidden
            self._fill_legend(self._legend_columns())

    def _legend_columns(self) -> int:
        """As many as fit beside the export button."""
        widths = [
            self.fontMetrics().horizontalAdvance(name) + _SAMPLE_WIDTH for name in self._shown
        ]
        room = self.width() - _AXIS_WIDTH - (100 if self.simulated else 44)
        fitting = (
            count
            for count in range(len(widths), 1, -1)
            if sum(max(widths[column::count]) for column in range(count)) <= room
        )
        return next(fitting, 1)

    def _fill_legend(self, columns: int) -> None:
        self.legend.clear()
        self.legend.columnCount, self.legend.rowCount = columns, 1
        for name in self._shown:
            self.legend.addItem(self.curves[name], escape(name))
        self._restyle()
        self.legend.setMaximumWidth(self.legend.layout.minimumWidth() + 12 * columns)
        self.plot.layout.setRowFixedHeight(0, 10 + 20 * max(1, -(-len(self._shown) // columns)))

    def draw_for_export(self, painter: QPainter) -> None:
        """Standing alone, a chart needs the label that it may have left to another."""
        area = QRectF(self.canvas.viewport().rect())
        painter.fillRect(area, self.canvas.backgroundBrush())
        self._restyle(painter.device().devicePixelRatioF())
        self.plot.getAxis("bottom").showLabel(True)
        self.plot.layout.activate()
        for curve in self.curves.values():
            if isinstance(curve, pg.PlotCurveItem) and isinstance(painter.device(), QSvgGenerator):
                curve.setSegmentedLineMode("off")  # a curve is one object in a drawing program
        self.canvas.scene().prepareForPaint()
        self.canvas.scene().render(painter, area, area)
        self._restyle()
        if self.simulated:
            painter.setPen(self._colour(Ink.PURPLE))
            corner = QRectF(0, 6, self.canvas.width() - 16, 20)
            painter.drawText(corner, Qt.AlignmentFlag.AlignRight, "SIMULATED")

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

    def showEvent(self, event: QShowEvent) -> None:
        self._fill_legend(self._legend_columns())
        self._fit_export_button()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.isVisible() and (columns := self._legend_columns()) != self.legend.columnCount:
            self._fill_legend(columns)
        self._fit_export_button()

    def _fit_export_button(self) -> None:
        has_room = self.width() > _AXIS_WIDTH + self.legend.maximumWidth() + 80
        self._export.setText("Export…" if has_room else "↓")

    def leaveEvent(self, event: QEvent) -> None:
        self.readout.clear()

    def _on_click(self, event: Any) -> None:
        if event.double() and self._data:
            self.view.enableAutoRange()

    def _on_mouse_moved(self, position: QPointF) -> None:
        inside = self.view.sceneBoundingRect().contains(position)
        self._top.setContentsMargins(int(self.legend.geometry().right()), 0, 0, 0)
        place = self.view.mapSceneToView(position).toTuple()
        x, y = (10 ** min(v, 300) if log else v for v, log in zip(place, self._logs, strict=True))
        self.readout.setText(self.describe(x, y) if inside else "")

    def _colour(self, ink: Ink, alpha: int = 255) -> QColor:
        return ink.colour(alpha, on_paper=self.on_paper)

    def _label_axes(self) -> None:
        for side, label in {"left": self.y_label, "bottom": self.x_label}.items():
            self.plot.setLabel(side, escape(label), color=self._colour(Ink.TEXT).name())
        self.plot.getAxis("bottom").showLabel(self._labels_x)
        self.plot.getAxis("bottom").resizeEvent()  # which centres a label of another length

    def _restyle(self, export_scale: float = 0) -> None:
        """Pens are in device pixels. On screen the thinnest stay so, for speed."""
        text = self._colour(Ink.TEXT)
        base = QApplication.palette().color(QPalette.ColorRole.Base)
        self.canvas.setBackground("white" if self.on_paper else base)
        self._label_axes()
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setPen(self._colour(Ink.GREY))
            self.plot.getAxis(side).setTextPen(text)
        for _, entry in self.legend.items:
            entry.setText(entry.text, color=text)
        for name, (ink, options) in self._pens.items():
            if isinstance(self.curves[name], pg.ScatterPlotItem):
                self.curves[name].setBrush(self._colour(ink, 190))
                continue
            style = Qt.PenStyle.DashLine if options.get("dashed") else Qt.PenStyle.SolidLine
            style = Qt.PenStyle.DotLine if options.get("dotted") else style
            colour = self._colour(ink, options.get("alpha", 255))
            width = options.get("width", 1)
            scale = export_scale or (self.devicePixelRatioF() if width > 1 else 1)
            pen = pg.mkPen(colour, width=width * scale, style=style)
            pen.setCapStyle(Qt.PenCapStyle.FlatCap if width > 2 else Qt.PenCapStyle.SquareCap)
            self.curves[name].setPen(pen)
            # As one path, Qt can drop half of a curve whose steps are shorter than a pixel.
            is_plain = style is Qt.PenStyle.SolidLine and colour.alpha() == 255
            self.curves[name].setSegmentedLineMode("on" if is_plain else "off")


def _logarithm(values: Floats) -> Floats:
    return np.log10(np.where(values > 0, values, np.nan))
