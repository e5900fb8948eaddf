"""Everything that happened at a station, as one list; and what a person can add to it."""

from __future__ import annotations

import hashlib
import time
from bisect import bisect
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from processing.errors import InputError
from processing.formats import logbook
from processing.formats.logbook import Entry, Holds
from processing.formats.logs.recalibration import FILE_NAME as RECALIBRATIONS
from processing.formats.logs.recalibration import read_recalibrations
from processing.formats.writing.atomic import write_atomically
from processing.study.operator_events import OperatorEvents
from resources import folders
from station.alarms.history import recent_changes
from station.live.status import read_status

_YEARS_BYTES, _SAME_S = 4_000_000, 10.0
LONGEST_HOLD_MIN = 7 * 24 * 60


def whole_logbook(data: Path, tail_bytes: int = _YEARS_BYTES) -> list[Entry]:
    """Oldest first: its own entries, the alarms, the recalibrations, and the notes on events."""
    entries, status = logbook.read_entries(data), read_status(data)
    signed_s = [e.start_s for e in entries if e.kind == logbook.ACKNOWLEDGEMENT]
    for name in ("", *(status.channels if status else ())):
        folder, channel = data / name, f"{name}: " * bool(name)
        for change in reversed(recent_changes(folder, tail_bytes)):
            at_s, kind = (
                change.time_s,
                logbook.ACKNOWLEDGEMENT if change.what == "acknowledged" else logbook.ALARM,
            )
            is_signed = bisect(signed_s, at_s - _SAME_S) < bisect(signed_s, at_s + _SAME_S)
            if kind == logbook.ALARM or not is_signed:
                text = f"{channel}{change.kind.title} {change.what}: {change.detail}".rstrip(": ")
                entries.append(Entry(at_s, at_s, kind, "", text))
        with suppress(InputError, OSError):
            entries += logbook.notes_among(OperatorEvents(folder).read())
        with suppress(InputError, OSError):
            for own in read_recalibrations(folder):
                made_s = (folder / RECALIBRATIONS).stat().st_mtime
                span_s = max(own.start_s, 0), min(own.end_s, max(made_s, own.start_s))
                entries.append(Entry(*span_s, logbook.CALIBRATION, "", f"{channel}{own}"))
    return sorted(entries, key=lambda entry: entry.start_s)


def chosen(
    entries: Iterable[Entry], kinds: Collection[str] = (), words: str = "", new_since_s: float = 0
) -> list[Entry]:
    """An entry is new if it was written since then, whatever time it is about."""
    return [
        entry
        for entry in entries
        if (not kinds or entry.kind in kinds)
        and (entry.written_s or entry.start_s) > new_since_s
        and all(
            w in f"{entry.author} {logbook.one_line(entry)}".casefold()
            for w in words.casefold().split()
        )
    ]


def _seen_file(data: Path) -> Path:
    return (
        folders.settings_folder()
        / "looked"
        / hashlib.sha256(bytes(data.resolve())).hexdigest()[:16]
    )


def last_looked_s(data: Path) -> float:
    """When this user last read that station's logbook; 0 if never."""
    with suppress(OSError, ValueError):
        return float(_seen_file(data).read_text("ascii"))
    return 0.0


def note_looked(data: Path) -> None:
    with suppress(OSError):
        _seen_file(data).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(_seen_file(data), str(time.time()).encode(), durable=False)


def hold(data: Path, minutes: float, reason: str, author: str, alarm: str = "") -> Entry:
    """Begin maintenance, or shelve one alarm. It takes the place of one that is in force."""
    if not 0 < minutes <= LONGEST_HOLD_MIN:
        raise InputError("it can last for up to a week")
    if not reason.strip():
        raise InputError("give a reason")
    release(data, author, alarm)
    now_s = time.time() + 0.002  # after the end of the one before
    entry = Entry(
        now_s,
        now_s + 60 * minutes,
        logbook.SHELVED if alarm else logbook.MAINTENANCE,
        author,
        reason,
        alarm,
    )
    logbook.add_entry(data, entry, now_s)
    return entry


def release(data: Path, author: str, alarm: str = "") -> bool:
    """Whether there was any to end."""
    now_s = time.time()
    own = [entry for entry in Holds.at(data, now_s).entries if entry.alarm == alarm]
    for entry in own[:1]:
        logbook.add_entry(data, entry.ended(max(now_s, own[-1].start_s), author), now_s)
    return bool(own)
