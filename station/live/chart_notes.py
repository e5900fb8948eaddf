"""What happened at the station, to mark on its charts."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from processing.events import Event, EventKind, Origin
from station.alarms.history import recent_changes

_YEARS_BYTES, _WEEKS_BYTES = 4_000_000, 50_000


@dataclass(frozen=True)
class Note:
    time_s: float
    text: str
    is_alarm: bool


def note_at(time_s: float, text: str) -> Event:
    """A remark is kept with the events, as a `clear` of no length, which changes no result."""
    return Event(float(round(time_s)), float(round(time_s)), EventKind.CLEAR, note=text)


def alarm_notes(folder: Path, *, years: bool) -> list[Note]:
    """Of the last years, or only the last weeks, which is quicker."""
    changes = recent_changes(folder, _YEARS_BYTES if years else _WEEKS_BYTES)
    raised = (change for change in changes if change.what == "raised")
    return [Note(c.time_s, ": ".join(filter(None, [c.kind.title, c.detail])), True) for c in raised]


def operator_notes(events: Iterable[Event]) -> list[Note]:
    return [
        Note(e.start_s, e.note, False) for e in events if e.note and e.origin is Origin.OPERATOR
    ]
