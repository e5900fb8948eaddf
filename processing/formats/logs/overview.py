"""What a set of logs holds, in a few figures."""

from __future__ import annotations

import heapq
import math
from dataclasses import dataclass

import numpy as np

from processing.formats.logs.campaign import Campaign
from processing.sampling.gaps import NEIGHBOURS, find_gaps, usual_step_s
from processing.series import Flag, Floats
from processing.workers import Progress, unwatched

_LISTED = 10
Span = tuple[float, float]


@dataclass(frozen=True)
class Overview:
    """What a set of logs holds. Times are Unix seconds.

    Attributes:
        samples: In all, from `start_s` to `end_s`.
        step_s: The median time between samples.
        alarms: Samples in alarm.
        mean_db: With `min_db` and `max_db`, of the other samples; None if there are none.
        gaps: How many; `missing_s` is their length in all.
        longest_gaps: Up to ten, each from the sample before to the sample after.
        longest_alarms: Up to ten, each from the first alarm sample to the last.
    """

    samples: int
    start_s: float
    end_s: float
    step_s: float | None
    alarms: int
    min_db: float | None
    mean_db: float | None
    max_db: float | None
    gaps: int
    missing_s: float
    longest_gaps: tuple[Span, ...]
    longest_alarms: tuple[Span, ...]


def survey(
    campaign: Campaign,
    start_s: float = -math.inf,
    end_s: float = math.inf,
    progress: Progress = unwatched,
) -> Overview:
    """Count the samples, alarms and gaps, as `inspect` does.

    Args:
        campaign: From `open_campaign`.
        start_s: Unix seconds, included.
        end_s: Unix seconds, not included.
        progress: Called with the task, the steps done and the steps in all.
    """
    spans = campaign.spans(start_s, end_s)
    samples = alarms = locked = 0
    total_db, low_db, high_db, first_s, missing_s = 0.0, math.inf, -math.inf, math.inf, 0.0
    gaps: list[Span] = []
    alarm_runs: list[Span] = []
    steps_s: list[float] = []
    tail: Floats = np.empty(0)  # the end of the day before, to find a gap across midnight
    for done, span in enumerate(spans.values()):
        progress("Inspecting", done, len(spans))
        if not len(level := campaign.level(*span)):
            continue
        samples, first_s = samples + len(level), min(first_s, level.time_s[0])
        in_alarm = level.has(Flag.ALARM)
        alarms += int(in_alarm.sum())
        values = level.values[~in_alarm]
        locked, total_db = locked + len(values), total_db + float(values.sum())
        low_db, high_db = values.min(initial=low_db), values.max(initial=high_db)
        edges = np.flatnonzero(np.diff(in_alarm, prepend=False, append=False))
        for first, after in edges.reshape(-1, 2).tolist():
            goes_on = first == 0 and alarm_runs and alarm_runs[-1][1] == tail[-1]
            began_s = alarm_runs.pop()[0] if goes_on else level.time_s[first]
            alarm_runs.append((began_s, level.time_s[after - 1]))
        time_s = np.r_[tail, level.time_s]
        step_s = usual_step_s(time_s)
        before = find_gaps(time_s)
        before = before[before >= len(tail) - 1]
        gaps += zip(time_s[before].tolist(), time_s[before + 1].tolist(), strict=True)
        missing_s += float(np.sum(np.maximum(time_s[before + 1] - time_s[before] - step_s, 0)))
        steps_s += [] if math.isnan(step_s) else [step_s]
        tail = time_s[-2 * NEIGHBOURS :]
    if not samples:
        raise campaign.nothing_between()
    return Overview(
        samples=samples,
        start_s=float(first_s),
        end_s=float(tail[-1]),
        step_s=round(float(np.median(steps_s)), 3) if steps_s else None,
        alarms=alarms,
        min_db=float(low_db) if locked else None,
        mean_db=total_db / locked if locked else None,
        max_db=float(high_db) if locked else None,
        gaps=len(gaps),
        missing_s=round(missing_s, 3),
        longest_gaps=_longest(gaps),
        longest_alarms=_longest(alarm_runs),
    )


def _longest(spans: list[Span]) -> tuple[Span, ...]:
    return tuple(sorted(heapq.nlargest(_LISTED, spans, key=lambda span: span[1] - span[0])))
