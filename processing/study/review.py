"""How deep and how doubtful each event is, by which a person chooses which to look at first."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.beacon.attenuation import event_rows
from processing.events import FADES, Event
from processing.study.doubts import days_to_check
from processing.study.run import Run
from processing.workers import Workers


@dataclass(frozen=True)
class EventMeasures:
    """What is known of one event. A figure that the method does not give is None.

    Attributes:
        peak_db: As `Attenuation.peak` gives it.
        doubt_db: The reference's greatest standard deviation under the event, or the doubt of
            its day if that is a `DayToCheck` and is greater.
    """

    peak_db: float | None = None
    doubt_db: float | None = None


def measure_events(
    run: Run, events: Sequence[Event], workers: Workers
) -> dict[Event, EventMeasures]:
    """Return the measures of each of these events that is a fade within the record."""
    fades, measures = [event for event in events if event.kind in FADES], {}
    for done, event in enumerate(fades):
        workers.progress("Measuring the events", done, len(fades))
        span_s = event.start_s, event.end_s
        if not run.analysis.campaign.spans(*span_s):
            continue
        result = run.recipe.attenuation(run.analysis, *span_s, workers)
        peak = result.peak(event)
        spread_db = result.uncertainty_db[event_rows(result.level.time_s, event)]
        doubt_db = None
        if np.isfinite(spread_db).any():
            days = days_to_check(run.analysis, *span_s)
            doubt_db = max([float(np.nanmax(spread_db)), *(day.doubt_db for day in days)])
        measures[event] = EventMeasures(peak[1] if peak else None, doubt_db)
    return measures
