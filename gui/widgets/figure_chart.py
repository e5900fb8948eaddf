"""Draw a `Figure`."""

from __future__ import annotations

import numpy as np

from gui.theme import Ink
from gui.widgets.band import Band
from gui.widgets.chart import Chart
from gui.widgets.time_axis import TimeAxis
from gui.widgets.time_chart import TimeChart
from processing.figures import BAR_S, TIME_AXIS, Figure
from processing.sampling.envelope import Trace

_INKS = (Ink.BLUE, Ink.RED, Ink.GREEN, Ink.BROWN, Ink.ORANGE, Ink.TEXT, Ink.GREY)
_SYMBOLS = "otsdph"
_FEW_POINTS, _LONG_LINE = 60, 2000


def figure_chart(figure: Figure, simulated: bool = False) -> Chart:
    lines, is_timed = figure.lines, figure.x_label == TIME_AXIS
    chart: Chart
    is_long = is_timed and max(len(line.x) for line in lines) > _LONG_LINE
    if is_long and all(line.style != "points" for line in lines):
        named_inks = {line.name: ink for line, ink in zip(lines, _inks(figure), strict=True)}
        chart = TimeChart(figure.y_label, named_inks, marks=False)
        every_s = np.concatenate([line.x for line in lines])
        span_s = float(every_s.min()), float(every_s.max())
        chart.set_traces({line.name: Trace.of(line.x, line.y) for line in lines}, span_s=span_s)
        chart.view.reset.connect(lambda: chart.view.setXRange(*span_s, padding=0))
    else:
        axes = {"bottom": TimeAxis()} if is_timed else {}
        chart = Chart(
            figure.x_label, figure.y_label, log_x=figure.log_x, log_y=figure.log_y, axisItems=axes
        )
        draw_curves(chart, figure)
    if figure.x_ticks:
        chart.plot.getAxis("bottom").setTicks([list(figure.x_ticks.items())])
    chart.simulated, chart.source = simulated, figure
    return chart


def _inks(figure: Figure) -> list[Ink]:
    groups = (at if line.colour is None else line.colour for at, line in enumerate(figure.lines))
    return [_INKS[group % len(_INKS)] for group in groups]


def draw_curves(chart: Chart, figure: Figure) -> None:
    """On a chart that has its axes, and no curves yet."""
    data = {line.name: (line.x, line.y) for line in figure.lines}
    for index, (line, ink) in enumerate(zip(figure.lines, _inks(figure), strict=True)):
        if not np.isfinite(line.x + line.y).any():
            del data[line.name]  # so that the legend lists only what is drawn
        if line.style == "points" or (line.has_lone_point and len(line.x) < _FEW_POINTS):
            size = 8 if len(line.x) < _FEW_POINTS else 4
            chart.add_points(line.name, ink, size, _SYMBOLS[index % len(_SYMBOLS)])
            continue
        if line.style == "bars":
            chart.add_bars(line.name, ink, BAR_S)
            continue
        width, dashed = 2 if len(line.x) <= _LONG_LINE else 1, line.style == "dashed"
        dotted = line.colour is None and index >= len(_INKS)  # the colours have run out
        chart.add_curve(line.name, ink, width=width, dashed=dashed, dotted=dotted)
    for band in figure.bands:
        ink = Ink.GREY if band.colour is None else _INKS[band.colour % len(_INKS)]
        Band(chart, band.name, ink, is_hatched=band.is_predicted).show(band)
        data[band.name] = np.empty(0), np.empty(0)  # for the legend
    chart.set_data(data)
    chart.source = figure
    chart.reset()
    if figure.x_scale:
        chart.keep_equal_scales(figure.x_scale)
