"""A chart with labelled axes, a legend, a crosshair with its read-out, and export."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from html import escape
from typing import Any, Literal

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, Qt
from PySide6.QtGui import QHideEvent, QPalette, QResizeEvent, QShowEvent, QTransform
from PySide6.QtWidgets import QApplication, QVBoxLayout, QWidget

from gui.theme import Ink, hatching, is_dark
from gui.widgets.chart_menu import Limits, chart_menu
from gui.widgets.crosshair import Crosshair
from gui.widgets.legend import Legend, columns_for
from gui.widgets.log_axis import LogAxis
from gui.widgets.messages import plain_label
from processing.figures import TIME_AXIS, Figure, Line, Span
from processing.series import Floats
from processing.utc import readable

_AXIS_WIDTH = 64  # the same on every chart, so that stacked ones line up
_LEAST_PLOT_HEIGHT = 60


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
        self.made_from: Mapping[str, object] = {}  # for the comments of its CSV
        self.source: Figure | None = None  # what it was drawn from, if a figure
        self.spans: Sequence[Span] = ()  # shaded by others, and wanted on paper too
        self.bands: list[Any] = []
        self._labels_x, self.logs = True, (log_x, log_y)
        self._is_low, self._is_dark = False, is_dark()
        self.rank = 0  # among charts that share an x axis, from the top down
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
        # The legend takes the title's row, where it covers no data.
        self.legend = Legend()
        self.legend.setZValue(10)
        self.legend.clicked.connect(self._strike)
        self.plot.layout.removeItem(self.plot.titleLabel)
        self.plot.layout.addItem(self.legend, 0, 1, Qt.AlignmentFlag.AlignLeft)
        self.plot.layout.setRowFixedHeight(0, 30)
        self.curves: dict[str, Any] = {}
        self._pens: dict[str, tuple[Ink, dict[str, Any]]] = {}
        self._data: dict[str, tuple[Floats, Floats]] = {}
        self._shown: list[str] = []
        self._struck: set[str] = set()  # hidden by the user
        self.crosshair, self._stack = Crosshair(self.canvas, self.view), [self]

        self.readout = plain_label(wrap=True)  # over the legend, if there is no room beside it
        self.readout.setAutoFillBackground(True)
        self.readout.setBackgroundRole(QPalette.ColorRole.Base)
        self.readout.setMargin(4)
        self.readout.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.readout.setParent(self.canvas)
        self.readout.hide()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.canvas)
        self.canvas.scene().sigMouseClicked.connect(self._on_click)
        self.canvas.scene().sigMouseMoved.connect(self._on_mouse_moved)
        self.setMinimumHeight(50)
        self._restyle()

    def add_curve(self, name: str, ink: Ink, **pen: Any) -> Any:
        """Keep to pens one pixel wide for long curves: wider ones are many times slower."""
        return self._add(name, pg.PlotCurveItem(connect="finite", antialias=False), ink, pen)

    def add_points(self, name: str, ink: Ink, size: int = 4, symbol: str = "o") -> Any:
        return self._add(name, pg.ScatterPlotItem(size=size, symbol=symbol, pen=None), ink, {})

    def add_bars(self, name: str, ink: Ink, width: float) -> Any:
        """Bars that stand on 0, each `width` wide in the unit of x."""
        return self._add(name, pg.BarGraphItem(x=[], height=[], width=width), ink, {})

    def remove_curves(self) -> None:
        for curve in self.curves.values():
            self.plot.removeItem(curve)
        self.curves, self._pens, self._data = {}, {}, {}
        self._show_only(())

    def set_y_label(self, label: str) -> None:
        if label != self.y_label:
            self.y_label = label
            self._label_axes()

    def set_pen(self, name: str, ink: Ink, **pen: Any) -> None:
        self._pens[name] = ink, pen
        self._restyle()

    def set_data(self, data: Mapping[str, tuple[Floats, Floats]]) -> None:
        """The x and y of each curve, by name. Those not named are hidden."""
        self._data = {name: data[name] for name in self.curves if name in data}
        for name, pair in self._data.items():
            x, y = (_logarithm(v) if log else v for v, log in zip(pair, self.logs, strict=True))
            drawn = np.isfinite(x + y)
            if isinstance(self.curves[name], pg.ScatterPlotItem):
                self.curves[name].setData(x[drawn], y[drawn])
            elif isinstance(self.curves[name], pg.BarGraphItem):
                self.curves[name].setOpts(x=x[drawn], height=y[drawn])
            else:
                x, y = (np.where(drawn, v, np.nan)[: len(v) if drawn.any() else 0] for v in (x, y))
                self.curves[name].setData(x, y, connect="finite")
        self._show_only(self._data)
        self.view.enableAutoRange()

    def keep_equal_scales(self, x_scale: float) -> None:
        """Draw a unit of x as long as `x_scale` units of y, whatever the chart's shape."""
        self.view.setAspectLocked(True, x_scale)

    def stacked(self) -> list[Chart]:
        """Those on show that share its x axis, from the top down."""
        shown = (chart for chart in self._stack if chart.isVisible() or chart is self)
        return sorted(shown, key=lambda chart: chart.rank)

    @property
    def details(self) -> Mapping[str, object]:
        return {**self.made_from, **({"simulated": "yes"} if self.simulated else {})}

    def figure(self) -> Figure:
        """What is in view, to be drawn for paper."""
        source = self.source or Figure(self.x_label, self.y_label, self._lines(), *self.logs)
        lines = [line for line in source.lines if line.name not in self._struck]
        x, y = (
            None if follows_data else limits
            for follows_data, limits in zip(
                self.view.autoRangeEnabled(), self.limits(), strict=True
            )
        )
        bands = [band.shown for band in self.bands if band.shown and band.item.isVisible()]
        x, y = x or source.x_limits, y or source.y_limits
        shaded = replace(source, bands=bands, spans=self.spans or source.spans)
        return replace(shaded, lines=lines, x_limits=x, y_limits=y)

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
            if name not in self._struck and (known := np.flatnonzero(np.isfinite(xs + ys))).size:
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
            curve.setVisible(name in shown and name not in self._struck)
        if self.isVisible():  # a legend is slow to fill, and most charts start hidden
            self._fill_legend(self._legend_columns())

    def _legend_columns(self) -> int:
        return columns_for(self._shown, self.fontMetrics(), self.width() - _AXIS_WIDTH - 44)

    def _fill_legend(self, columns: int) -> None:
        self.legend.fill({name: self.curves[name] for name in self._shown}, columns)
        self._restyle()
        self._fit_top_row()
        self.canvas.viewport().update()

    def _strike(self, name: str) -> None:
        self._struck ^= {name}
        self.curves[name].setVisible(name not in self._struck)
        self.legend.restyle()

    def limits(self) -> tuple[Limits, Limits]:
        x, y = (
            (10**low, 10**high) if is_log else (low, high)
            for (low, high), is_log in zip(self.view.viewRange(), self.logs, strict=True)
        )
        return x, y

    def set_limits(self, x: Limits | None, y: Limits | None) -> None:
        """None leaves an axis as it is."""
        pairs = zip((x, y), self.logs, strict=True)
        x_range, y_range = (
            np.log10(own).tolist() if own and is_log else own for own, is_log in pairs
        )
        if x or y:
            self.view.setRange(xRange=x_range, yRange=y_range, padding=0)

    def reset(self) -> None:
        if self._data:
            self.view.enableAutoRange()
        if self.source:
            self.set_limits(self.source.x_limits, self.source.y_limits)

    def enlarge_type(self) -> None:
        """The axes and the legend take this widget's font."""
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setTickFont(self.font())
            self.plot.getAxis(side).label.setFont(self.font())
        self.plot.getAxis("left").setWidth(self.fontMetrics().horizontalAdvance("−188.88 dB"))

    def set_x_label(self, text: str) -> None:
        if text != self.x_label:
            self.x_label = text
            self._label_axes()

    def share_x_axis(self, top: Chart) -> None:
        """Move with that chart, under which this one lies."""
        self.view.setXLink(top.view)
        self._stack, self.rank = top._stack, self.rank or len(top._stack)
        self._stack.append(self)
        self._label_stack()

    def _label_stack(self) -> None:
        """Only the lowest on show has the x axis."""
        shown = [chart for chart in self._stack if not (chart.isHidden() and chart.parent())]
        lowest = max(shown, key=lambda chart: chart.rank, default=None)
        for chart in (own for own in self._stack if own._labels_x != (own is lowest)):
            chart._labels_x = chart is lowest
            chart._label_axes()

    def changeEvent(self, event: QEvent) -> None:
        is_restyled = event.type() in (QEvent.Type.PaletteChange, QEvent.Type.StyleChange)
        if is_restyled and self._is_dark != is_dark():
            self._restyle()
        super().changeEvent(event)

    def showEvent(self, event: QShowEvent) -> None:
        self._label_stack()
        self._fill_legend(self._legend_columns())

    def hideEvent(self, event: QHideEvent) -> None:
        self._label_stack()

    def resizeEvent(self, event: QResizeEvent) -> None:
        if self.isVisible() and (columns := self._legend_columns()) != self.legend.columnCount:
            self._fill_legend(columns)
        self._fit_top_row()
        if self.plot.getAxis("left").labelText != escape(self._fitting_y_label()):
            self._label_axes()

    def _fit_top_row(self) -> None:
        """A low chart cannot spare a row for its legend, which then lies over the plot."""
        height = 10 + 20 * max(1, -(-len(self._shown) // self.legend.columnCount))
        is_low = self.height() - height - 40 * self._labels_x < _LEAST_PLOT_HEIGHT
        if is_low != self._is_low:
            self._is_low = is_low
            if is_low:
                self.plot.layout.removeItem(self.legend)
                self.legend.setPos(0, 0)
            else:
                self.plot.layout.addItem(self.legend, 0, 1, Qt.AlignmentFlag.AlignLeft)
            self._label_axes()
        left = self.plot.getAxis("left").width() + 8
        self.legend.setTransform(QTransform.fromTranslate(left * is_low, -6 * is_low))
        if is_low:
            self.legend.resize(self.legend.layout.minimumSize())
        self.plot.layout.setRowFixedHeight(0, 4 if is_low else height)

    def leaveEvent(self, event: QEvent) -> None:
        for chart in self._stack:
            chart.readout.hide()
            chart.crosshair.hide()

    def _on_click(self, event: Any) -> None:
        if event.button() is Qt.MouseButton.RightButton:
            chart_menu(self).popup(event.screenPos().toPoint())
        elif event.double() and not event.isAccepted():
            self.reset()

    def _on_mouse_moved(self, position: QPointF) -> None:
        inside = self.view.sceneBoundingRect().contains(position)
        place = self.view.mapSceneToView(position).toTuple()
        x, y = (10 ** min(v, 300) if log else v for v, log in zip(place, self.logs, strict=True))
        for chart in self.stacked():
            if not inside:
                chart._read_out("")
                chart.crosshair.hide()
            elif chart is self:
                chart._read_out(self.describe(x, y))
                chart.crosshair.show_at(place[0], place[1])
            else:
                chart._read_out(chart.describe(x))
                chart.crosshair.show_at(place[0], None)

    def _read_out(self, text: str) -> None:
        room = self.width()
        width = min(self.readout.fontMetrics().horizontalAdvance(text) + 12, room)
        if room - width < self.legend.sceneBoundingRect().right():
            width = room - _AXIS_WIDTH  # it covers the whole legend, and not some of its letters
        self.readout.setText(text)
        self.readout.setGeometry(room - width, 2, width, self.readout.heightForWidth(width))
        self.readout.setVisible(bool(text))

    def _fitting_y_label(self) -> str:
        """In a low chart only the unit fits along the axis. The legend names the curves."""
        unit = self.y_label.rpartition("(")[2].rstrip(")")
        room = self.height() - 20 * self._labels_x - 20 * (not self._is_low)
        return self.y_label if self.fontMetrics().horizontalAdvance(self.y_label) < room else unit

    def _label_axes(self) -> None:
        for side, label in {"left": self._fitting_y_label(), "bottom": self.x_label}.items():
            self.plot.setLabel(side, escape(label), color=Ink.TEXT.colour().name())
        self.plot.getAxis("bottom").showLabel(self._labels_x and not self._is_low)
        self.plot.getAxis("bottom").setStyle(showValues=self._labels_x)
        self.plot.getAxis("bottom").resizeEvent()  # which centres a label of another length

    def _restyle(self) -> None:
        """Pens are in device pixels. The thinnest stay so, for speed."""
        self._is_dark = is_dark()
        self.canvas.setBackground(QApplication.palette().color(QPalette.ColorRole.Base))
        self._label_axes()
        for side in ("left", "bottom"):
            self.plot.getAxis(side).setPen(Ink.GREY.colour())
            self.plot.getAxis(side).setTextPen(Ink.TEXT.colour())
        self.legend.restyle()
        for band in self.bands:
            band.restyle()
        for name, (ink, options) in self._pens.items():
            if isinstance(self.curves[name], pg.ScatterPlotItem):
                self.curves[name].setBrush(ink.colour(190))
                continue
            if isinstance(self.curves[name], pg.BarGraphItem):
                self.curves[name].setOpts(brush=ink.colour(190), pen=None)
                continue
            style = Qt.PenStyle.DashLine if options.get("dashed") else Qt.PenStyle.SolidLine
            style = Qt.PenStyle.DotLine if options.get("dotted") else style
            colour = ink.colour(options.get("alpha", 255))
            width = options.get("width", 1)
            scale = self.devicePixelRatioF() if width > 1 else 1
            pen = pg.mkPen(colour, width=width * scale, style=style)
            pen.setCapStyle(Qt.PenCapStyle.FlatCap if width > 2 else Qt.PenCapStyle.SquareCap)
            if options.get("hatched"):
                pen.setBrush(hatching(ink))
            self.curves[name].setPen(pen)
            # As one path, Qt can drop half of a curve whose steps are shorter than a pixel.
            is_plain = style is Qt.PenStyle.SolidLine and colour.alpha() == 255
            self.curves[name].setSegmentedLineMode("on" if is_plain else "off")


def _logarithm(values: Floats) -> Floats:
    return np.log10(np.where(values > 0, values, np.nan))
