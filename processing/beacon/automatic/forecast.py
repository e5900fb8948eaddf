"""The clear-sky level to expect now, from past data only."""

from __future__ import annotations

from collections.abc import Sequence

from processing.beacon.automatic.detection import detect
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.reference import Curve, reference_curve
from processing.events import Event, EventKind, step_times_s

AHEAD_S = 3600.0
_HELD_BACK_S = 3600.0  # a fade that has only just begun cannot yet be told from drift
_LEAST_FADE_DB = 0.3  # lower than for events, so that a slow onset is let go of sooner


def expected_level(minutes: MinuteMeans, marked: Sequence[Event] = ()) -> Curve | None:
    """From the first minute until an hour after the last. A week of minutes is plenty."""
    if not len(minutes):
        return None
    first_s, now_s = minutes.time_s[0], minutes.time_s[-1]
    marked = [event for event in marked if event.overlaps(first_s, now_s + AHEAD_S)]
    own = detect(minutes, marked, _LEAST_FADE_DB)
    events = own.found.overruled_by(marked)
    settled_s = now_s - max([first_s, *step_times_s(events)])
    held_back_s = min(_HELD_BACK_S, settled_s / 3)
    if held_back_s >= 120:
        events.append(Event(now_s - held_back_s, now_s, EventKind.INVALID))
    return reference_curve(minutes, events, own, first_s, now_s + AHEAD_S)
