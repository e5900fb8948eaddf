"""The level, its reference and the excess against time, from a campaign's results."""

from __future__ import annotations

from functools import partial

import numpy as np

from processing.errors import InputError
from processing.events import FADES
from processing.figures import TIME_AXIS, Figure, Line, Span
from processing.formats.results.days import DayResults, Results
from processing.formats.text import marks
from processing.sampling.gaps import find_gaps
from processing.series import Flag, Floats
from processing.utc import DAY_S
from processing.workers import Workers

WHOLE_S = 7 * DAY_S  # a longer series is thinned as it is read, and its events are not shaded
_STEPS = 10_000


def series_figures(results: Results, span_s: tuple[float, float], workers: Workers) -> list[Figure]:
    """Two panels. Of a long span only the samples are kept that are a step's highest or lowest."""
    length_s = span_s[1] - span_s[0]
    step_s = length_s / _STEPS if length_s > WHOLE_S else 0.0
    days = [rows for _, rows in results.each_day(partial(_day, step_s), *span_s, workers)]
    time_s, level_db, reference_db, excess_db, unlocked, follows_gap = np.hstack(days)
    if not len(time_s):
        raise InputError("there are no samples in the time asked for", results.path)
    gaps = find_gaps(time_s)
    if step_s:
        gaps = np.flatnonzero((follows_gap[1:] > 0) & (np.diff(time_s) > 3 * step_s))
    fades = [] if step_s else [event for event in results.events if event.kind in FADES]
    spans = [Span(str(event.kind).capitalize(), event.start_s, event.end_s) for event in fades]
    edges = np.flatnonzero(np.diff(np.r_[0, unlocked, 0])).reshape(-1, 2)
    spans += [Span("Loss of lock", time_s[first], time_s[after - 1]) for first, after in edges]
    if time_s[-1] - time_s[0] < 0.9 * length_s and len(time_s) > 1:
        span_s = time_s[0], time_s[-1] + 0.001
    line = partial(Line, x=time_s, gaps=gaps)
    panels = {
        "Level (dB)": [line("Level", y=level_db), line("Reference", y=reference_db)],
        "Excess (dB)": [line("Excess", y=excess_db)],
    }
    return [
        Figure(TIME_AXIS, label, lines, x_limits=span_s, spans=spans, name="series")
        for label, lines in panels.items()
    ]


def _day(step_s: float, day: DayResults) -> Floats:
    rows = day.rows(marks.ATTENUATION, ("level_db", "reference_db", "excess_db"))
    level_db, reference_db, excess_db = rows.columns.values()
    unlocked = rows.marks & Flag.ALARM > 0
    level_db = np.where(unlocked, np.nan, level_db)  # the receiver then reads no level
    table = np.array([rows.time_s, level_db, reference_db, excess_db, unlocked, unlocked * 0.0])
    if not (step_s and len(rows.time_s)):
        return table
    steps, resumes = rows.time_s // step_s, np.r_[0, find_gaps(rows.time_s) + 1]
    table[5, resumes] = 1
    firsts = np.flatnonzero(np.diff(steps, prepend=-1))
    orders = (np.lexsort((own, steps)) for own in (level_db, -level_db, excess_db, -excess_db))
    return table[:, np.unique(np.r_[resumes, *(order[firsts] for order in orders)])]
