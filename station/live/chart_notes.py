"""What happened at the station, to mark on its charts."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from processing.errors import InputError
from processing.events import Event, EventKind, Origin
from processing.formats import logbook
from processing.formats.logs.recalibration import read_recalibrations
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


def station_notes(folder: Path, *, years: bool) -> list[Note]:
    """The logbook's entries, and the alarms of the last years or only of the last weeks."""
    changes = recent_changes(folder, _YEARS_BYTES if years else _WEEKS_BYTES)
    raised = (change for change in changes if change.what == "raised")
    notes = [
        Note(c.time_s, ": ".join(filter(None, [c.kind.title, c.detail])), True) for c in raised
    ]
    marked = logbook.NOTE, logbook.MAINTENANCE, logbook.CALIBRATION
    for entry in logbook.read_entries(logbook.logbook_folder(folder), marked):
        notes.append(
            Note(entry.start_s, f"{entry.kind.capitalize()}: {logbook.one_line(entry)}", False)
        )
    with suppress(InputError, OSError):
        notes += [Note(own.start_s, str(own), False) for own in read_recalibrations(folder)]
    return notes


def operator_notes(events: Iterable[Event]) -> list[Note]:
    return [
        Note(e.start_s, e.note, False) for e in events if e.note and e.origin is Origin.OPERATOR
    ]
