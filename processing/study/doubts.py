"""Where the automatic reference is least to be trusted, so that a person knows where to look."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import date

import numpy as np

from processing.beacon.analysis import Analysis
from processing.beacon.attenuation import inside
from processing.beacon.automatic.blocks import Block
from processing.beacon.automatic.reference import Fit
from processing.beacon.automatic.spans import Span, united
from processing.beacon.surroundings import Surroundings
from processing.events import FADES, UNUSABLE, Event, EventKind, Origin, spans_of, step_times_s
from processing.samples import day_spans
from processing.utc import DAY_S, duration

LOOSE_DB = 0.5
DEEP_DB = 3.0  # clear sky does not dip so far
_REACH_S = DAY_S / 2  # clear sky this near a fade counts as being beside it
_RESPITE_S = 3600.0  # less clear sky than this does not end a spell of rain
_UNDONE_S, _UNDONE_SHARE, _LEAST_DROP_DB = 3 * DAY_S, 0.3, 0.5


@dataclass(frozen=True)
class DayToCheck:
    """A UTC day whose automatic reference is in doubt.

    Attributes:
        day: The day.
        doubt_db: It ranks the days: the reference's greatest standard deviation on the day, or
            half the depth of what may or may not be a fade.
        reasons: For a person to read.
    """

    day: date
    doubt_db: float
    reasons: tuple[str, ...]


def worst_first(days: Iterable[DayToCheck]) -> list[DayToCheck]:
    return sorted(days, key=lambda day: (-day.doubt_db, day.day))


def days_to_check(
    analysis: Analysis, start_s: float, end_s: float, *, is_fitted: bool = True
) -> list[DayToCheck]:
    """Return the doubtful days of any span of a record. See `doubtful_days`."""
    [around] = analysis.surroundings([(start_s, end_s)], with_fits=is_fitted)
    return doubtful_days(around, start_s, end_s, is_fitted=is_fitted)


def doubtful_days(
    around: Surroundings, start_s: float, end_s: float, *, is_fitted: bool = True
) -> list[DayToCheck]:
    """Return the doubtful days among those that a span of Unix seconds touches, worst first.

    Unless the reference `is_fitted` by the automatic method, only deleted fades are a doubt.
    """
    days = []
    for day, span in day_spans(list(around.days), start_s, end_s).items():
        time_s = around.minutes(*span).time_s if is_fitted else np.array(span)
        if not len(time_s := time_s[(time_s >= span[0]) & (time_s <= span[1])]):
            continue
        fit = around.blocks[Block.at(span[0])].fit.get() if is_fitted else None
        spread_db = (
            float(np.nan_to_num(fit.curve.at(time_s)[1], nan=LOOSE_DB).max()) if fit else 0.0
        )
        doubts = [
            (max(size_db, spread_db), reason)
            for (first_s, last_s), size_db, reason in (
                *(_doubts(fit) if fit else ()),
                *_deep_clear(around, span, fit),
            )
            if first_s < time_s[-1] and last_s > time_s[0]
        ]
        if spread_db >= LOOSE_DB and not doubts:
            doubts.append((spread_db, "there is little clear sky near its fades"))
        if doubts:
            reasons = tuple(dict.fromkeys(reason for _, reason in sorted(doubts, reverse=True)))
            days.append(DayToCheck(day, round(max(doubts)[0], 2), reasons))
    return worst_first(days)


def one_sided(fit: Fit) -> dict[Event, str]:
    """The fades that lack clear sky, under the same aim, on one side or both; and why."""
    clear_s, steps_s, fades = np.r_[-np.inf, fit.clear_s, np.inf], step_times_s(fit.events), {}
    for fade in (event for event in fit.events if event.kind in FADES):
        after = np.searchsorted(clear_s, fade.end_s)
        before_s, after_s = clear_s[after - 1], clear_s[after]
        if any(before_s < step_s < after_s for step_s in steps_s):
            fades[fade] = "the level steps inside a fade"
        elif max(fade.start_s - before_s, after_s - fade.end_s) > _REACH_S:
            fades[fade] = "a fade has no clear sky on one side"
    return fades


def _deep_clear(
    around: Surroundings, span: Span, fit: Fit | None
) -> Iterator[tuple[Span, float, str]]:
    """What the operator calls clear, though it is deep by the search or under the reference."""
    for event in around.marked:
        is_clear = (event.kind, event.origin) == (EventKind.CLEAR, Origin.OPERATOR)
        if not is_clear or event.is_remark or not event.overlaps(*span):
            continue
        own = max(event.start_s, span[0]), min(event.end_s, span[1])
        time_s, depth_db = around.found.wet_s, around.found.wet_db
        if fit:
            minutes = around.minutes(*own)
            under_db = fit.curve.at(minutes.time_s)[0] - minutes.level_db
            time_s, depth_db = np.r_[time_s, minutes.time_s], np.r_[depth_db, under_db]
        order = np.argsort(time_s)
        time_s, depth_db = time_s[order], depth_db[order]
        counted = (
            (time_s >= own[0])
            & (time_s <= own[1])
            & ~inside(time_s, around.marked, FADES | UNUSABLE)
        )
        if (deepest_db := float(np.fmax.reduce(depth_db[counted], initial=0))) >= DEEP_DB:
            reason = f"a stretch marked clear is {deepest_db:.0f} dB deep; mark a fault invalid"
            yield own, deepest_db / 2, reason


def _doubts(fit: Fit) -> Iterator[tuple[Span, float, str]]:
    """Each doubtful stretch, the least doubt in dB that it stands for, and the reason."""
    if fit.curve.doubt:
        yield (-np.inf, np.inf), 2 * LOOSE_DB, fit.curve.doubt
    for fade, reason in one_sided(fit).items():
        yield (fade.start_s, fade.end_s), LOOSE_DB, reason
    for start_s, end_s in united(spans_of(e for e in fit.events if e.kind in FADES), _RESPITE_S):
        if end_s - start_s > DAY_S:
            hours_s = 3600 * round((end_s - start_s) / 3600)
            yield (start_s, end_s), 0, f"it rains for {duration(hours_s)} on end"
    vouched = [e for e in fit.events if e.origin is Origin.OPERATOR and not e.is_remark]
    for suspect in fit.suspects:
        if not any(event.overlaps(*suspect.span_s) for event in vouched):
            yield suspect.span_s, suspect.depth_db / 2, suspect.reason
    steps = [e for e in fit.events if (e.kind, e.origin) == (EventKind.REPOINT, Origin.AUTO)]
    steps_s = np.array(step_times_s(steps))
    sizes_db = fit.curve.at(steps_s)[0] - fit.curve.at(steps_s - 1e-3)[0]
    for at in np.flatnonzero((np.diff(steps_s) < _UNDONE_S) & (sizes_db[:-1] < -_LEAST_DROP_DB)):
        if abs(sizes_db[at] + sizes_db[at + 1]) < -_UNDONE_SHARE * sizes_db[at]:
            reason = "the level steps down and back again, which may be a fade"
            yield (steps_s[at], steps_s[at + 1]), -sizes_db[at] / 2, reason
