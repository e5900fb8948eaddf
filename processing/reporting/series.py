"""The level, its reference and the excess against time, of one channel or of all in an event."""

from __future__ import annotations

import copy
import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from processing.errors import InputError
from processing.events import FADES
from processing.figures import TIME_AXIS, Figure, Line, Span
from processing.formats.meteo.gauge import Gauge
from processing.formats.results.days import DayResults, ResultRows, Results
from processing.formats.text import marks
from processing.reporting.cn_loss import figure_of_cn
from processing.samples import CN_LOSS
from processing.sampling.gaps import find_gaps, runs
from processing.sampling.pieces import MOST_AT_ONCE
from processing.series import Bools, Flag, Floats
from processing.utc import DAY_S
from processing.workers import Workers

WHOLE_S = 7 * DAY_S  # a longer series is thinned as it is read, and its events are not shaded
_STEPS, _ROWS_AT_ONCE = 10_000, 200_000
_UNMEASURED = {"Loss of lock": Flag.ALARM, "Noise floor": Flag.FLOOR}
_BOUND = "Lower bound"
_AS_SAMPLED = "Not filtered. In a loss of lock or the noise floor, the excess is a lower bound."


def series_figures(
    results: Results, span_s: tuple[float, float], workers: Workers, sample_s: float = math.inf
) -> list[Figure]:
    """Two panels. Of a long span only the samples are kept that are a step's highest or lowest.

    So they are of a shorter one, if it is said that its samples are `sample_s` apart, and many.
    """
    is_long = (length_s := span_s[1] - span_s[0]) > WHOLE_S
    step_s = length_s / _STEPS if is_long or length_s / sample_s > MOST_AT_ONCE else 0.0
    results = copy.copy(results)  # those that are worked out keep the events of the last span
    by_day = results.each_day(lambda day: day.call(_day, step_s), *span_s, workers)
    days = [rows for _, rows in by_day]
    time_s, level_db, reference_db, excess_db, flags, follows_gap = np.hstack(days)
    if not len(time_s):
        raise InputError("there are no samples in the time asked for", results.path)
    gaps = find_gaps(time_s)
    if step_s:
        gaps = np.flatnonzero((follows_gap[1:] > 0) & (np.diff(time_s) > 3 * step_s))
    fades = [] if is_long else [event for event in results.events if event.kind in FADES]
    spans = [Span(str(event.kind).capitalize(), event.start_s, event.end_s) for event in fades]
    marked = {name: flags.astype(np.uint8) & flag > 0 for name, flag in _UNMEASURED.items()}
    for name, own in marked.items():
        spans += [Span(name, time_s[rows][0], time_s[rows][-1]) for rows in runs(own)]
    if time_s[-1] - time_s[0] < 0.9 * length_s and len(time_s) > 1:
        span_s = time_s[0], time_s[-1] + 0.001
    line, floored = partial(Line, x=time_s, gaps=gaps), marked["Noise floor"]
    panels = {
        "Level (dB)": [line("Level", y=level_db), line("Reference", y=reference_db)],
        "Excess (dB)": [line("Excess", y=np.where(floored, np.nan, excess_db))],
    }
    if floored.any():
        panels["Excess (dB)"].append(
            line(_BOUND, y=np.where(floored, excess_db, np.nan), style="dashed", colour=2)
        )
    figures = [
        Figure(
            TIME_AXIS,
            label,
            lines,
            x_limits=span_s,
            spans=spans,
            name="series",
            title=channel_title(results),
            definitions=_AS_SAMPLED,
        )
        for label, lines in panels.items()
    ]
    if results.source.get("quantity") == CN_LOSS:
        return [figure_of_cn(figure) for figure in figures]
    return figures


def channel_title(results: Results) -> str:
    """Its name or else its column, and its frequency, as far as they are known."""
    source, inputs = results.source, results.summary.get("inputs") or [{}]
    ghz = source.get("frequency_ghz")
    name = (
        source.get("channel") or source.get("satellite") or ("" if ghz else inputs[0].get("column"))
    )
    return ", ".join(filter(None, [name and str(name), ghz and f"{ghz} GHz"]))


def event_figures(
    beacons: Mapping[str, Results],
    gauge: Gauge | None,
    span_s: tuple[float, float],
    workers: Workers,
) -> list[Figure]:
    """Every beacon's excess on one panel, and the rain rate under it."""
    lines, spans, labels = [], [], {}
    for name, results in beacons.items():
        with suppress(InputError):  # it was not recording then
            excess = series_figures(results, span_s, workers)[1]
            labels[excess.y_label] = excess.definitions
            own = [span for span in excess.spans if span.name in _UNMEASURED]
            spans += [replace(s, name=f"{s.name}, {name}") if name else s for s in own]
            lines.append(
                replace(excess.lines[0], name=channel_title(results) or excess.lines[0].name)
            )
            lines += [
                replace(n, name=f"{n.name}, {name}".strip(", "), colour=None)
                for n in excess.lines[1:]
            ]
    if not lines:
        raise InputError("there are no samples in the time asked for")
    stated = next(iter(labels.values()))
    panel = partial(Figure, TIME_AXIS, x_limits=span_s, name="event", definitions=stated)
    panels = [panel(" or ".join(labels), lines, spans=spans)]
    if (
        gauge
        and (rows := (gauge.time_s > span_s[0]) & (gauge.time_s < span_s[1] + gauge.step_s)).any()
    ):
        ends_s = gauge.time_s[rows]  # a reading stands for the time since the one before
        steps_s = np.column_stack([ends_s - gauge.step_s, ends_s]).ravel()
        gaps = 2 * np.flatnonzero(np.diff(ends_s) > 1.5 * gauge.step_s) + 1
        rain = Line(
            "Rain rate",
            np.maximum.accumulate(steps_s),
            gauge.rate_mm_h[rows].repeat(2),
            colour=2,
            gaps=gaps,
        )
        panels.append(panel("Rain rate (mm/h)", [rain]))
    return panels


def _day(day: DayResults, step_s: float) -> Floats:
    rows = day.rows(marks.ATTENUATION, ("level_db", "reference_db", "excess_db"))
    resumes = np.zeros(len(rows.time_s), np.bool_)
    if step_s:
        resumes[:1] = resumes[find_gaps(rows.time_s) + 1] = True
    parts = [slice(n, n + _ROWS_AT_ONCE) for n in range(0, max(1, len(resumes)), _ROWS_AT_ONCE)]
    return np.hstack([_kept(rows[part], resumes[part], step_s) for part in parts])


def _kept(rows: ResultRows, resumes: Bools, step_s: float) -> Floats:
    level_db, reference_db, excess_db = rows.columns.values()
    unlocked = rows.marks & Flag.ALARM > 0
    level_db = np.where(unlocked, np.nan, level_db)  # the receiver then reads no level
    table = np.array([rows.time_s, level_db, reference_db, excess_db, rows.marks, resumes])
    if not (step_s and len(rows.time_s)):
        return table
    steps = rows.time_s // step_s
    firsts = np.flatnonzero(np.diff(steps, prepend=-1))
    orders = (np.lexsort((own, steps)) for own in (level_db, -level_db, excess_db, -excess_db))
    return table[:, np.unique(np.r_[np.flatnonzero(resumes), *(order[firsts] for order in orders)])]
