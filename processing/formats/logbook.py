"""The station's logbook. Each entry is a small file, so any number of writers need no lock."""

from __future__ import annotations

import getpass
import json
import math
import os
import secrets
import stat
from bisect import bisect_left
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from processing.errors import InputError
from processing.events import Event, EventKind, Origin
from processing.formats.text import marks
from processing.formats.writing.atomic import write_atomically
from processing.tables import Column, Table
from processing.utc import from_iso, iso, readable

FOLDER_NAME = "logbook"
NOTE, MAINTENANCE, SHELVED, ALARM = "note", "maintenance", "shelved", "alarm"
ACKNOWLEDGEMENT, CALIBRATION, RESTART = "acknowledgement", "calibration", "restart"
KINDS = (NOTE, MAINTENANCE, SHELVED, ALARM, ACKNOWLEDGEMENT, CALIBRATION, RESTART)
_ENDED, _MOST_BYTES = "-ended", 100_000
_MOST_REMEMBERED = 200_000  # entries, so that a console need not parse them again
_FORMAT = f"fadewatch-{marks.LOGBOOK.name}"


@dataclass(frozen=True)
class Entry:
    """Of a time or a span, in Unix seconds. `alarm` names the one that it is about, if any."""

    start_s: float
    end_s: float
    kind: str
    author: str
    text: str
    alarm: str = ""
    written_s: float = 0.0

    def ended(self, time_s: float, author: str) -> Entry:
        """The entry that cuts this one short."""
        return Entry(time_s, time_s, self.kind + _ENDED, author, "", self.alarm)


def user_name() -> str:
    try:
        return getpass.getuser()
    except (OSError, KeyError, ImportError):
        return ""


def add_entry(data: Path, entry: Entry, now_s: float) -> None:
    if not data.is_dir():
        raise InputError("there is no such folder", data)
    if entry.end_s < entry.start_s:
        raise InputError("the entry ends before it starts")
    times = {"start_utc": entry.start_s, "end_utc": entry.end_s, "written_utc": now_s}
    values = {"format": _FORMAT, "version": marks.LOGBOOK.version} | {
        k: iso(s) for k, s in times.items()
    }
    values |= {name: getattr(entry, name) for name in ("kind", "author", "text", "alarm")}
    if len(content := json.dumps(values, indent=1).encode()) > _MOST_BYTES:
        raise InputError("the entry is too long")
    if not (folder := data / FOLDER_NAME).is_dir():
        folder.mkdir(exist_ok=True)
        with suppress(OSError):  # whoever may write in the data folder may write here
            folder.chmod(data.stat().st_mode & 0o7777)
    name = f"{entry.kind}_{iso(now_s).replace(':', '')}_{secrets.token_hex(4)}.json"
    write_atomically(folder / name, content)


def entry_files(data: Path, kinds: Iterable[str] = ("",)) -> list[Path]:
    """Return the files of the entries whose kinds begin so; none if the folder cannot be read."""
    with suppress(OSError):
        return _entry_files(data, tuple(kinds))
    return []


def _entry_files(data: Path, kinds: tuple[str, ...] = ("",)) -> list[Path]:
    try:
        names = os.listdir(data / FOLDER_NAME)  # noqa: PTH208
    except (FileNotFoundError, NotADirectoryError):
        if (data / FOLDER_NAME).is_symlink():  # as to a share that is not mounted
            raise
        return []
    names = [name for name in names if name.endswith(".json") and not name.startswith(".")]
    return [data / FOLDER_NAME / name for name in sorted(names) if name.startswith(kinds)]


def read_entries(data: Path, kinds: Iterable[str] = ("",)) -> list[Entry]:
    """Return the entries for a running station, where a damaged one must stop nothing.

    They are in order of time, and a span that was cut short has its true end. A file that cannot
    be read gives a note that says so.
    """
    entries = []
    for path in entry_files(data, kinds):
        try:
            entries.append(_entry(path))
        except InputError:
            with suppress(OSError):
                time_s, text = path.lstat().st_mtime, f"The entry {path.name} is damaged."
                entries.append(Entry(time_s, time_s, NOTE, "", text))
    return _cut_short(entries)


def all_entries(folders: Iterable[Path]) -> list[Entry]:
    """Return the entries of these stations' folders, as `read_entries` does, for results.

    Raises:
        InputError: If an entry cannot be read, since it may be one that excludes some time.
    """
    entries = (_entry(path) for folder in folders for path in _entry_files(folder))
    return _cut_short(list(dict.fromkeys(entries)))


def _cut_short(entries: list[Entry]) -> list[Entry]:
    entries = sorted(entries, key=lambda entry: entry.start_s)
    ends_s: dict[tuple[str, str], list[float]] = {}
    for entry in entries:
        if entry.kind.endswith(_ENDED):
            key = entry.kind.removesuffix(_ENDED), entry.alarm
            ends_s.setdefault(key, []).append(entry.start_s)

    def cut(entry: Entry) -> Entry:
        times_s = ends_s.get((entry.kind, entry.alarm), [])
        row = bisect_left(times_s, entry.start_s)
        if row < len(times_s) and times_s[row] < entry.end_s:
            return replace(entry, end_s=times_s[row])
        return entry

    return [cut(entry) for entry in entries if not entry.kind.endswith(_ENDED)]


def _entry(path: Path) -> Entry:
    try:
        status = path.stat()
        if stat.S_ISREG(status.st_mode):
            return _parsed(path, status.st_ctime_ns, status.st_mtime_ns)
        cause = "is not a file"
    except OSError as error:
        cause = f"cannot be read ({error.strerror})"
    except (ValueError, LookupError, TypeError, RecursionError):
        cause = "is damaged"
    advice = "It may mark a time that must be left out, so mend it, or delete it if it does not"
    raise InputError(f"this entry of the logbook {cause}. {advice}", path)


@lru_cache(maxsize=_MOST_REMEMBERED)
def _parsed(path: Path, *stamps: int) -> Entry:
    with path.open("rb") as file:
        values = json.loads(file.read(_MOST_BYTES))
    start_s, end_s, written_s = (from_iso(values[f"{n}_utc"]) for n in ("start", "end", "written"))
    kind, author, text, alarm = (
        str(values[n]).encode(errors="replace").decode()
        for n in ("kind", "author", "text", "alarm")
    )
    # Maintenance whose kind or end is garbled would otherwise count as rain.
    if end_s < start_s or (path.name.startswith(MAINTENANCE) and not kind.startswith(MAINTENANCE)):
        raise ValueError(path)
    return Entry(start_s, end_s, kind, author, text, alarm, written_s)


@dataclass(frozen=True)
class Holds:
    """The maintenance and the shelved alarms that are in force at one time."""

    entries: tuple[Entry, ...] = ()

    @classmethod
    def at(cls, data: Path, now_s: float) -> Holds:
        every = read_entries(data, (MAINTENANCE, SHELVED))
        return cls(tuple(e for e in every if e.start_s <= now_s + 1 and now_s < e.end_s))

    def of(self, alarm: str = "") -> Entry | None:
        """What holds that alarm longest; with no name, the maintenance."""
        own = (e for e in self.entries if e.kind == MAINTENANCE or (alarm and e.alarm == alarm))
        return max(own, key=lambda entry: entry.end_s, default=None)


def logbook_folder(logs: Path) -> Path:
    """The station's folder for these logs. A further channel's lie one folder down."""
    has_own = (logs / FOLDER_NAME).is_dir() or (logs / FOLDER_NAME).is_symlink()
    is_channel = not has_own and (logs.parent / "status.json").is_file()
    return logs.parent if is_channel else logs


def maintenance_events(entries: Iterable[Entry]) -> list[Event]:
    """Its time is invalid, and the level may step in the middle of it."""
    events = []
    for entry in (entry for entry in entries if entry.kind == MAINTENANCE):
        note, middle_s = (
            f"{MAINTENANCE}: {' '.join(entry.text.split())}",
            round((entry.start_s + entry.end_s) / 2, 3),
        )
        events.append(Event(entry.start_s, entry.end_s, EventKind.INVALID, note=note))
        events.append(Event(middle_s, middle_s, EventKind.REPOINT, note=note))
    return events


def notes_among(events: Iterable[Event]) -> list[Entry]:
    """What the operator wrote on events, as 0.1 and 0.2 kept all notes."""
    written = (e for e in events if e.note and e.origin is Origin.OPERATOR)
    return [
        Entry(e.start_s, e.end_s, NOTE, "", e.note)
        for e in written
        if not e.note.startswith(MAINTENANCE)
    ]


def logbook_table(
    entries: Iterable[Entry], start_s: float = -math.inf, end_s: float = math.inf
) -> Table:
    """Return the entries that touch a span of Unix seconds."""
    rows = []
    for entry in entries:
        if entry.end_s >= start_s and entry.start_s <= end_s:
            end = readable(entry.end_s) if entry.end_s > entry.start_s else ""
            rows.append((readable(entry.start_s), end, entry.kind, entry.author, one_line(entry)))
    columns = [
        Column("start_utc", "Start", "UTC"),
        Column("end_utc", "End", "UTC"),
        Column("kind", "Kind"),
        Column("author", "Author"),
        Column("text", "Text"),
    ]
    return Table.of_rows("logbook", "Logbook", columns, rows)


def one_line(entry: Entry) -> str:
    text = ": ".join(filter(None, [entry.alarm, entry.text]))
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())
