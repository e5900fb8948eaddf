"""A chart against UTC that draws any number of samples at the cost of its width."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
import pyqtgraph as pg
from PySide6.QtGui import QShowEvent

from gui.theme import Ink
from gui.widgets.chart import Chart
from gui.widgets.chart_menu import Limits
from gui.widgets.time_axis import TimeAxis
from gui.widgets.time_view import TimeView
from processing.figures import TIME_AXIS, Figure, Line
from processing.sampling.envelope import Trace, visible_spans
from processing.series import Floats
from processing.utc import DAY_S, day_of, readable

GAP, ALARM = "Gap", "Alarm"
_MARK_PIXELS = 6
_LAST_TIME_S = 230 * 365 * DAY_S


class TimeChart(Chart):
    """Gaps and receiver alarms are also marked along the bottom, where they show at any zoom."""

    def __init__(self, y_label: str, inks: Mapping[str, Ink], *, marks: bool = True) -> None:
        axis = TimeAxis()
        super().__init__("Time (UTC)", y_label, viewBox=TimeView(), axisItems={"bottom": axis})
        self.decimals, self.least_range = 2, 0.0
        self.lowest = -math.inf  # of a quantity that cannot be less
        self.unfitted: set[str] = set()  # traces that may lie off the scale
        self.remark: Callable[[float, float], str] = lambda time_s, within_s: ""
        self._hidden: set[str] = set()
        self._unseen: set[str] = set()  # traces and marks of which nothing is in view
        self._trace_names = tuple(inks)
        self._traces: dict[str, Trace] = {}
        self._marks: dict[str, tuple[Floats, Floats]] = {}
        self._extents: dict[str, tuple[float, float]] = {}  # of each trace, as it is drawn
        self._fits_values = True
        self._drawn: Trace | None = None  # the first trace, as far as its curve has it
        self._tail = pg.PlotCurveItem(connect="finite", antialias=False)
        self.plot.addItem(self._tail, ignoreBounds=True)
        self._tail.setZValue(1)
        for name, ink in inks.items():
            self.add_curve(name, ink)
        self._mark_names = (GAP, ALARM) if marks else ()
        for name, ink in zip(self._mark_names, (Ink.GREY, Ink.RED), strict=False):
            self.add_curve(name, ink, width=_MARK_PIXELS)
        self.view.setLimits(xMin=0, xMax=_LAST_TIME_S, minXRange=2, minYRange=0.001)
        self.view.sigXRangeChanged.connect(self.redraw)
        self.view.sigYRangeChanged.connect(self._draw_marks)
        self.view.sigResized.connect(self.redraw)
        self.view.moved_in_value.connect(lambda: self.fit_values(False))
        self.view.reset.connect(self.fit_values)

    @property
    def span_s(self) -> tuple[float, float]:
        start_s, end_s = self.view.viewRange()[0]
        return start_s, end_s

    def show_span(self, start_s: float, end_s: float) -> None:
        self.view.setXRange(start_s, end_s, padding=0)

    def set_limits(self, x: Limits | None, y: Limits | None) -> None:
        if x:
            self.view.moved_in_time.emit()
        if y:
            self.view.moved_in_value.emit()
        super().set_limits(x, y)

    def reset(self) -> None:
        self.view.reset.emit()

    def _strike(self, name: str) -> None:
        super()._strike(name)
        self._tail.setVisible(self._trace_names[0] not in self._struck)
        self.redraw()

    def _unstruck(self) -> dict[str, Trace]:
        return {name: trace for name, trace in self._traces.items() if name not in self._struck}

    def fit_values(self, fit: bool = True) -> None:
        self._fits_values = fit
        self.redraw()

    def set_traces(
        self,
        traces: Mapping[str, Trace],
        alarm_times_s: Floats | None = None,
        span_s: tuple[float, float] | None = None,
    ) -> None:
        """Traces by the names of their curves. The first gives the gaps."""
        self._traces = dict(traces)
        first = next(iter(traces.values()), Trace.of(np.empty(0), np.empty(0)))
        self._marks = {GAP: first.gap_spans(), ALARM: (np.empty(0), np.empty(0))}
        self._list_entries()
        if alarm_times_s is not None:
            self._marks[ALARM] = alarm_times_s, alarm_times_s
        if span_s and span_s != self.span_s:
            self.show_span(*span_s)  # which redraws
        else:
            self.redraw()

    def add_trace(self, name: str, ink: Ink, **pen: object) -> None:
        """Make room for one more, unless it is there already."""
        if name not in self.curves:
            self._trace_names += (name,)
            self.add_curve(name, ink, **pen)
            self._restyle()

    def hide_entry(self, name: str, hidden: bool) -> None:
        self._hidden = self._hidden | {name} if hidden else self._hidden - {name}
        self._list_entries()

    def _list_entries(self) -> None:
        others = (name for name in self.curves if name not in self._trace_names)
        self._show_only({*self._traces, *others} - self._hidden - self._unseen)

    def set_trace(self, name: str, trace: Trace | None) -> None:
        """Replace or remove one trace that is not the first."""
        others = {other: kept for other, kept in self._traces.items() if other != name}
        alarm_times_s = self._marks.get(ALARM, (None,))[0]
        self.set_traces(others | ({name: trace} if trace else {}), alarm_times_s)

    def grow(self, trace: Trace, alarm_times_s: Floats, span_s: tuple[float, float] | None) -> None:
        """Replace the first trace. If it has only gained samples, only they are painted."""
        name = next(iter(self.curves))
        same_view = span_s in (None, self.span_s)
        same_alarms = len(alarm_times_s) == len(self._marks.get(ALARM, ((),))[0])
        is_drawn = self._drawn and name in self._traces and same_view and same_alarms
        tail = trace.after(self._drawn) if self._drawn and is_drawn else None
        if tail is not None:
            x, y = tail.envelope(*self.span_s, self._bins())
            bottom, top = self.view.viewRange()[1]
            if not self._fits_values or not ((y < bottom) | (y > top)).any():
                self._traces[name] = trace
                self._tail.setData(x, y, connect="finite", pen=self.curves[name].opts["pen"])
                return
        self.set_traces({name: trace} | self._traces | {name: trace}, alarm_times_s, span_s)

    def redraw(self) -> None:
        self._drawn = None
        if not self.isVisible():
            return
        self._drawn = next(iter(self._traces.values()), None)
        self._tail.setData([], [])
        start_s, end_s = self.span_s
        low, high = math.inf, -math.inf
        for name, trace in self._traces.items():
            x, y = trace.envelope(start_s, end_s, self._bins())
            self.curves[name].setData(x, y, connect="finite")
            self._extents[name] = (
                np.fmin.reduce(y, initial=np.inf),
                np.fmax.reduce(y, initial=-np.inf),
            )
            if name not in self._struck | self.unfitted:
                seen = y[(x >= start_s) & (x <= end_s) & np.isfinite(y)]
                low, high = seen.min(initial=low), seen.max(initial=high)
        if self._fits_values and low <= high:
            self._fit(low, high)
        self._draw_marks()
        days = dict.fromkeys(str(day_of(time_s)) for time_s in (start_s, end_s - 0.01))
        self.set_x_label("Time (UTC), " + " to ".join(days))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self.redraw()

    def figure(self) -> Figure:
        return replace(super().figure(), x_label=TIME_AXIS, x_limits=self.span_s)

    def _lines(self) -> list[Line]:
        return [
            Line(name, t.time_s, t.values, self._style(name), gaps=t.gaps)
            for name, t in self._traces.items()
        ]

    def describe(self, x: float, y: float = -math.inf) -> str:
        start_s, end_s = self.span_s
        within_s = 3 * (end_s - start_s) / self._bins()
        bottom, top = self.view.viewRange()[1]
        if y > top - 0.15 * (top - bottom) and (remark := self.remark(x, 3 * within_s)):
            return remark
        rows = {name: trace.nearest(x, within_s) for name, trace in self._unstruck().items()}
        found = {n: (self._traces[n], row) for n, row in rows.items() if row is not None}
        if not found:
            return f"{readable(x)}   no sample" if rows else ""
        unit = self.y_label.partition("(")[2].rstrip(")")
        values = {name: trace.values[row] for name, (trace, row) in found.items()}
        texts = [f"{n} {v:.{self.decimals}f} {unit}" for n, v in values.items() if np.isfinite(v)]
        trace, row = next(iter(found.values()))
        return "   ".join([readable(trace.time_s[row]), *(texts or ["no value"])])

    def _bins(self) -> int:
        return max(100, int(self.view.width() * self.devicePixelRatioF()))

    def _fit(self, low: float, high: float) -> None:
        """Round the limits, so that the axis stands still while the curve moves."""
        size = max(high - low, 20 * 10.0**-self.decimals, self.least_range)
        step = 2.0 ** math.floor(math.log2(size / 8))
        middle = (low + high) / 2
        bottom = math.floor((middle - 0.62 * size) / step) * step  # with room for the marks
        bottom = max(bottom, min(low, self.lowest) - step) if self.lowest > -math.inf else bottom
        top = math.ceil((middle + 0.53 * size) / step) * step
        if [bottom, top] != self.view.viewRange()[1]:
            self.view.setYRange(bottom, top, padding=0)

    def _draw_marks(self) -> None:
        bottom, top = self.view.viewRange()[1]
        pixel = (top - bottom) / max(self.view.height(), 1)
        unseen = {n for n, (low, high) in self._extents.items() if low > top or high < bottom}
        first = self._trace_names[0]
        unseen -= {first, *self._struck}  # new samples of the first may yet come into view
        if first in self._traces and not len(self._traces[first].time_s):
            unseen.add(first)
        for row, name in enumerate(self._mark_names):
            if name in self._marks:
                ends = visible_spans(*self._marks[name], *self.span_s, self._bins())
                x = np.column_stack(ends).ravel()
                height = bottom + pixel * (_MARK_PIXELS + 1) * (row + 0.7)
                self.curves[name].setData(x, np.full(len(x), height), connect="pairs")
                if not len(x):
                    unseen.add(name)
        if unseen != self._unseen:
            self._unseen = unseen
            self._list_entries()
