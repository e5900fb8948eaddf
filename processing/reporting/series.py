"""The level, its reference and the excess against time, of one channel or of all in an event."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from processing.errors import InputError
from processing.figures import TIME_AXIS, Figure, Line, Span
from processing.formats.meteo.gauge import Gauge
from processing.formats.results.days import Results
from processing.reporting.cn_loss import figure_of_cn
from processing.reporting.parts import channel_title
from processing.reporting.rain_rate import RATE_AXIS
from processing.sampling.gaps import runs
from processing.statistics.tables.series import DrawnSeries, rain_steps
from processing.workers import Workers

_AS_SAMPLED = "Not filtered. In a loss of lock or the noise floor, the excess is a lower bound."


def series_figures(
    results: Results, span_s: tuple[float, float], workers: Workers, sample_s: float = math.inf
) -> list[Figure]:
    """Draw the level with its reference, and the excess under them. See `DrawnSeries.of`."""
    series = DrawnSeries.of(results, span_s, workers, sample_s)
    spans = [Span(str(e.kind).capitalize(), e.start_s, e.end_s) for e in series.fades]
    levels = [
        Line("Level", series.time_s, series.level_db, gaps=series.gaps),
        Line("Reference", series.time_s, series.reference_db, gaps=series.gaps),
    ]
    excess = replace(
        _excess_panel(series), spans=[*spans, *_unmeasured(series)], title=channel_title(results)
    )
    panels = [
        replace(excess, y_label="Level (dB)", lines=levels),
        replace(excess, is_under_last=True),
    ]
    return [figure_of_cn(panel) for panel in panels] if results.is_cn_loss else panels


def _excess_panel(series: DrawnSeries) -> Figure:
    measured_db = np.where(series.is_floored, np.nan, series.excess_db)
    lines = [Line("Excess", series.time_s, measured_db, gaps=series.gaps)]
    if series.is_floored.any():
        bound_db = np.where(series.is_floored, series.excess_db, np.nan)
        lines.append(Line("Lower bound", series.time_s, bound_db, "dashed", 2, series.gaps))
    return Figure(TIME_AXIS, "Excess (dB)", lines, x_limits=series.span_s, definitions=_AS_SAMPLED)


def _unmeasured(series: DrawnSeries) -> list[Span]:
    kinds = {"Loss of lock": series.is_unlocked, "Noise floor": series.is_floored}
    return [
        Span(name, series.time_s[rows][0], series.time_s[rows][-1])
        for name, is_so in kinds.items()
        for rows in runs(is_so)
    ]


def event_figures(
    beacons: Mapping[str, Results],
    gauge: Gauge | None,
    span_s: tuple[float, float],
    workers: Workers,
) -> list[Figure]:
    """Draw every beacon's excess on one panel, and any gauge's rain rate under it."""
    lines, spans, panels = [], [], []
    for name, results in beacons.items():
        try:
            series = DrawnSeries.of(results, span_s, workers)
        except InputError:
            continue  # it was not recording then
        panel, suffix = _excess_panel(series), f", {name}" if name else ""
        panels.append(figure_of_cn(panel) if results.is_cn_loss else panel)
        excess, *bounds = panels[-1].lines
        lines.append(replace(excess, name=channel_title(results) or excess.name))
        lines += [replace(bound, name=bound.name + suffix, colour=None) for bound in bounds]
        spans += [replace(span, name=span.name + suffix) for span in _unmeasured(series)]
    if not panels:
        raise InputError("there are no samples in the time asked for")
    y_label = " or ".join(dict.fromkeys(panel.y_label for panel in panels))
    fades = replace(panels[0], y_label=y_label, lines=lines, x_limits=span_s, spans=spans)
    if gauge:
        rain, gaps = rain_steps(gauge, span_s)
        if len(rain.x):
            line = Line("Rain rate", *rain, colour=2, gaps=gaps)
            under = replace(fades, y_label=RATE_AXIS, lines=[line], spans=(), is_under_last=True)
            return [fades, under]
    return [fades]
