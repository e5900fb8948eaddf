"""The clear-sky level that the running station expects, by the model of its last week."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.beacon.automatic.forecast import expected_level
from processing.beacon.automatic.minute_means import MARGIN_S, MinuteMeans, minute_means
from processing.beacon.automatic.overrule import Found
from processing.beacon.automatic.reference import Curve
from processing.errors import InputError
from processing.events import Event, EventKind
from processing.formats import logbook
from processing.series import Floats, Series
from processing.study.operator_events import OperatorEvents
from processing.utc import DAY_S
from station.live.instrument_view import InstrumentView

REFIT_EVERY_S = 300.0
_WET_MM_H = 1.0  # lighter rain fades no beacon enough for an alarm
_RAIN_STEP_S = 900.0  # the end of rain is rounded up to this


@dataclass(frozen=True)
class Work:
    """A span of Unix seconds in which somebody may have changed the level, and what they did."""

    start_s: float
    end_s: float
    what: str


@dataclass(frozen=True)
class Evidence:
    """What a station's files say beside the level.

    Attributes:
        events: The operator's, those of maintenance, and the rain that the gauge saw.
        work: Maintenance, peaking and changes of the calibration, in order of their ends.
        rain: The events of the gauge alone.
    """

    events: tuple[Event, ...] = ()
    work: tuple[Work, ...] = ()
    rain: tuple[Event, ...] = ()

    @classmethod
    def of(cls, folder: Path, now_s: float) -> Evidence:
        """Read the evidence for the channel whose logs are in a folder."""
        station, marked = logbook.logbook_folder(folder), list[Event]()
        with suppress(InputError, OSError):  # the console reports a broken event list
            marked = OperatorEvents(folder).read()
            if station != folder:  # one dish serves all channels
                marked += [e for e in OperatorEvents(station).read() if e.kind is EventKind.REPOINT]
        entries = logbook.read_entries(station, [logbook.MAINTENANCE, logbook.CALIBRATION])
        # A damaged entry is read as a note.
        work = [Work(e.start_s, e.end_s, e.kind) for e in entries if e.kind != logbook.NOTE]
        work += [Work(e.start_s, e.end_s, "peaking") for e in marked if e.kind is EventKind.REPOINT]
        work = [each for each in work if each.start_s <= now_s + 1]
        marked += [
            Event(entry.start_s, entry.start_s, EventKind.REPOINT)
            for entry in entries
            if entry.kind == logbook.CALIBRATION
        ]
        rain = _rain_events(InstrumentView.of(station, now_s, 2).rain)
        events = (*marked, *logbook.maintenance_events(entries), *rain)
        return cls(events, tuple(sorted(work, key=lambda each: each.end_s)), rain)

    def is_wet(self, start_s: float, end_s: float) -> bool:
        """Whether the gauge saw rain near that span of Unix seconds."""
        return any(event.overlaps(start_s, end_s) for event in self.rain)


def _rain_events(rain: Series | None) -> tuple[Event, ...]:
    if rain is None:
        return ()
    wet = Found.of_wet(rain.time_s, rain.values, rain.values >= _WET_MM_H)
    # The ends are rounded, so that each new reading does not call for a new fit.
    return tuple(
        Event(event.start_s, math.ceil(event.end_s / _RAIN_STEP_S) * _RAIN_STEP_S, EventKind.RAIN)
        for event in Found.joined([wet]).events
    )


class ClearSkyWatch:
    """Keeps the digests of finished days, so that a refit reads only today."""

    def __init__(self) -> None:
        self._days: dict[tuple[float, int], MinuteMeans] = {}

    def refit(self, time_s: Floats, locked_db: Floats, marked: Sequence[Event]) -> Curve | None:
        """From the last week's samples, NaN in alarm. It takes about half a second."""
        level, days = Series.of(time_s, locked_db), {}
        for start_s in np.unique(time_s // DAY_S).tolist():
            span_s = start_s * DAY_S, (start_s + 1) * DAY_S
            key = start_s, len(level.between(*span_s))
            around = level.between(span_s[0] - MARGIN_S, span_s[1] + MARGIN_S)
            days[key] = self._days.get(key) or minute_means(around, *span_s)
        self._days = days
        return expected_level(MinuteMeans.joined(list(days.values())), marked)
