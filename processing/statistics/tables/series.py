"""The level, its reference and the excess against time, thinned to what a figure can show."""

from __future__ import annotations

import copy
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.errors import InputError
from processing.events import FADES, Event
from processing.formats.meteo.gauge import Gauge
from processing.formats.results.days import DayResults, ResultRows, Results, Span
from processing.formats.text import marks
from processing.sampling.gaps import find_gaps
from processing.sampling.pieces import MOST_AT_ONCE
from processing.series import Bools, Flag, Floats, Ints
from processing.tables import Curve
from processing.utc import DAY_S
from processing.workers import Workers

WHOLE_S = 7 * DAY_S
"""A longer series is thinned as it is read, and its events are not shaded."""

_STEPS = 10_000  # across a thinned series, of which each keeps its highest and lowest samples
_GAP_STEPS = 3  # a shorter gap does not break a thinned series
_ROWS_AT_ONCE = 200_000
_FILLED_SHARE = 0.9  # samples that fill less of the span are shown over their own time
_LEAST_MARGIN_S = 600.0  # that is shown on each side of an event
_MARGIN_SHARE = 0.1  # of its length, if that is more
_MISSED_READINGS = 1.5  # a gauge's line breaks off where its readings are this many steps apart


@dataclass(frozen=True, eq=False)
class DrawnSeries:
    """Some time of one channel's results.

    Attributes:
        span_s: The time to show, in Unix seconds.
        time_s: Of each sample.
        level_db: NaN where lock was lost, since the receiver then reads no level.
        reference_db: The clear-sky level.
        excess_db: Its bound, where lock was lost or the level lay in the noise floor.
        is_unlocked: Where lock was lost.
        is_floored: Where the level lay in the noise floor.
        gaps: The rows after which the record breaks off.
        fades: The events to shade.
    """

    span_s: Span
    time_s: Floats
    level_db: Floats
    reference_db: Floats
    excess_db: Floats
    is_unlocked: Bools
    is_floored: Bools
    gaps: Ints
    fades: Sequence[Event]

    @classmethod
    def of(
        cls, results: Results, span_s: Span, workers: Workers, sample_s: float = math.inf
    ) -> DrawnSeries:
        """Read a span. A long one is thinned, and so is one with many samples `sample_s` apart."""
        length_s = span_s[1] - span_s[0]
        is_long = length_s > WHOLE_S
        step_s = length_s / _STEPS if is_long or length_s / sample_s > MOST_AT_ONCE else 0.0
        results = copy.copy(results)  # those that are worked out keep the events of the last span
        days = results.each_day(lambda day: day.call(_thinned_day, step_s), *span_s, workers)
        time_s, *levels_db, marked, follows_gap = np.hstack([rows for _, rows in days])
        if not len(time_s):
            raise InputError("there are no samples in the time asked for", results.path)
        gaps = find_gaps(time_s)
        if step_s:
            gaps = np.flatnonzero((follows_gap[1:] > 0) & (np.diff(time_s) > _GAP_STEPS * step_s))
        if len(time_s) > 1 and time_s[-1] - time_s[0] < _FILLED_SHARE * length_s:
            span_s = time_s[0], time_s[-1] + 0.001
        flags = marked.astype(np.uint8)
        return cls(
            span_s=span_s,
            time_s=time_s,
            level_db=levels_db[0],
            reference_db=levels_db[1],
            excess_db=levels_db[2],
            is_unlocked=flags & Flag.ALARM > 0,
            is_floored=flags & Flag.FLOOR > 0,
            gaps=gaps,
            fades=[] if is_long else [event for event in results.events if event.kind in FADES],
        )


def _thinned_day(day: DayResults, step_s: float) -> Floats:
    rows = day.rows(marks.ATTENUATION, ("level_db", "reference_db", "excess_db"))
    follows_gap = np.zeros(len(rows.time_s), np.bool_)
    if step_s:
        follows_gap[:1] = True
        follows_gap[find_gaps(rows.time_s) + 1] = True
    firsts = range(0, max(1, len(rows.time_s)), _ROWS_AT_ONCE)
    parts = [slice(first, first + _ROWS_AT_ONCE) for first in firsts]
    return np.hstack([_thinned(rows[part], follows_gap[part], step_s) for part in parts])


def _thinned(rows: ResultRows, follows_gap: Bools, step_s: float) -> Floats:
    """Keep each step's highest and lowest level and excess, and the first sample after a gap."""
    level_db, reference_db, excess_db = rows.columns.values()
    level_db = np.where(rows.marks & Flag.ALARM > 0, np.nan, level_db)
    table = np.array([rows.time_s, level_db, reference_db, excess_db, rows.marks, follows_gap])
    if not (step_s and len(rows.time_s)):
        return table
    steps = rows.time_s // step_s
    firsts = np.flatnonzero(np.diff(steps, prepend=-1))
    kept = [np.flatnonzero(follows_gap)]
    for values_db in (level_db, -level_db, excess_db, -excess_db):
        kept.append(np.lexsort((values_db, steps))[firsts])
    return table[:, np.unique(np.concatenate(kept))]


def span_around(event: Event, within_s: Span) -> Span:
    """Return the Unix seconds to show of an event: itself, and some time on each side."""
    margin_s = max(_LEAST_MARGIN_S, _MARGIN_SHARE * event.length_s)
    return max(event.start_s - margin_s, within_s[0]), min(event.end_s + margin_s, within_s[1])


def rain_steps(gauge: Gauge, span_s: Span) -> tuple[Curve, Ints]:
    """Return the rain rate in mm/h as a staircase, and the rows after which that breaks off.

    A reading stands for the time since the one before.
    """
    rows = (gauge.time_s > span_s[0]) & (gauge.time_s < span_s[1] + gauge.step_s)
    ends_s = gauge.time_s[rows]
    edges_s = np.maximum.accumulate(np.column_stack([ends_s - gauge.step_s, ends_s]).ravel())
    gaps = 2 * np.flatnonzero(np.diff(ends_s) > _MISSED_READINGS * gauge.step_s) + 1
    return Curve(edges_s, gauge.rate_mm_h[rows].repeat(2)), gaps
