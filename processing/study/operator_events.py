"""The operator's events: which lists a channel has, and how they are edited."""

from __future__ import annotations

import hashlib
import itertools
import os
import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import filelock

from processing.events import FADES, Event, EventKind, in_time_order
from processing.formats import Campaign, read_events, write_events
from processing.formats.logbook import MAINTENANCE, entry_files, logbook_folder, maintenance_events
from processing.samples import Samples
from processing.study.study import Study
from resources import folders

FILE_NAME = "operator-events.csv"
_LOCK_WAIT_S = 5.0


def _is_writable(folder: Path) -> bool:
    if sys.platform == "win32":  # where neither the bits nor `access` know a folder's permissions
        try:
            os.close(os.open(folder / f".{os.getpid()}.tmp", os.O_CREAT | os.O_TEMPORARY))
        except OSError:
            return False
        return True
    # The permission bits count for root as well: they say what the folder's owner meant.
    return os.access(folder, os.W_OK) and bool(folder.stat().st_mode & 0o222)


def _user_folder(folder: Path) -> Path:
    """The user's own place for what belongs to that folder."""
    key = hashlib.sha256(os.fsencode(folder := folder.resolve())).hexdigest()[:12]
    return folders.data_folder() / "events" / f"{folder.name}-{key}"


class EventFile:
    """One list of events. If its file is missing, it is empty."""

    def __init__(
        self, path: Path, days: Sequence[date] = (), date_order: str | None = None
    ) -> None:
        self.path, self._days, self._date_order = path, days, date_order
        self._lock_path = _user_folder(path.parent) / "edit.lock"

    @property
    def source(self) -> Path | None:
        """The file that is read."""
        return self.path if self.path.exists() else None

    def read(self) -> list[Event]:
        return read_events(path, self._days, self._date_order) if (path := self.source) else []

    def change(self, removed: Iterable[Event], added: Iterable[Event]) -> list[Event]:
        """Apply an edit to the file as it is now, so that another console's edits survive."""
        self._lock_path.parent.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(self._lock_path, timeout=_LOCK_WAIT_S):
            events = self.read()
            for event in removed:
                if event in events:
                    events.remove(event)
            events += [event for event in added if event not in events]
            self.path.parent.mkdir(parents=True, exist_ok=True)
            write_events(self.path, events)
        return in_time_order(events)


class _GivenFile(EventFile):
    """One that the user named, and that must be there."""

    @property
    def source(self) -> Path:
        return self.path


class OperatorEvents(EventFile):
    """The list beside the logs in one folder, or in the user's data folder if that is read-only."""

    def __init__(self, folder: Path, days: Sequence[date] = ()) -> None:
        self._beside, aside = folder / FILE_NAME, _user_folder(folder) / FILE_NAME
        super().__init__(self._beside, days)
        self.path = self._beside if _is_writable(folder) and not aside.exists() else aside

    @property
    def source(self) -> Path | None:
        """Until the first edit, a read-only folder's own list stands."""
        return next((path for path in (self.path, self._beside) if path.exists()), None)


@dataclass(frozen=True)
class EventLists:
    """All that the operator has marked on one channel.

    Attributes:
        files: The list that the study names, or else that beside the earliest log. Then the
            channel's own list in the study's folder.
        target: The one of them that takes a new event; None if there is no file.
        held: Events that the study holds in memory.
        station: The folder whose logbook gives the times of maintenance.
    """

    files: Sequence[EventFile]
    target: EventFile | None
    held: Sequence[Event] = ()
    station: Path | None = None

    @classmethod
    def of(cls, study: Study, channels: Mapping[str, Samples]) -> dict[str, EventLists]:
        """New events go beside the logs, if that list is writable and is one channel's alone."""
        given, first = study.reference.events, dict[str, EventFile]()
        for name, samples in channels.items():
            if isinstance(given, Path):
                first[name] = _GivenFile(given, samples.days, study.reading.date_order)
            elif given is None and isinstance(samples, Campaign):
                first[name] = OperatorEvents(samples.files[0].report.path.parent, samples.days)
        lists, users = {}, Counter(own.path for own in first.values())
        for name, samples in channels.items():
            files = [first[name]] if name in first else []
            if study.path and (path := study.path.parent / name / FILE_NAME) not in users:
                files.append(EventFile(path, samples.days))
            main = first.get(name)
            is_own = (
                isinstance(main, OperatorEvents)
                and main.path == main._beside
                and users[main.path] == 1
            )
            target = main if is_own or not files else files[-1]
            station = (
                logbook_folder(samples.files[0].report.path.parent)
                if isinstance(samples, Campaign)
                else None
            )
            lists[name] = cls(files, target, given if isinstance(given, tuple) else (), station)
        return lists

    def sources(self) -> list[Path]:
        logbook = entry_files(self.station, [MAINTENANCE]) if self.station else []
        return [*(path for file in self.files if (path := file.source)), *logbook]

    def read(self) -> list[Event]:
        events = (event for file in self.files for event in file.read())
        maintained = maintenance_events(self.station) if self.station else []
        return in_time_order(dict.fromkeys([*self.held, *events, *maintained]))

    def change(self, removed: Sequence[Event], added: Sequence[Event]) -> None:
        for file in self.files:
            own = added if file is self.target else ()
            if own or set(removed) & set(file.read()):
                file.change(removed, own)


def with_weather_of_all(marked: Mapping[str, Sequence[Event]], name: str) -> list[Event]:
    """One channel's events, and the rain and snow that the operator marked on the others.

    Another channel's fade is left out where this one has its own, unless it alone says snow.
    """
    events = list(marked[name])
    for fade in (e for other in marked if other != name for e in marked[other] if e.kind in FADES):
        same = {EventKind.SNOW} if fade.kind is EventKind.SNOW else FADES
        if not any(own.kind in same and own.overlaps(fade.start_s, fade.end_s) for own in events):
            events.append(fade)
    return in_time_order(events)


def copy_own_lists(study: Study, new: Path) -> None:
    """From the study's folder to another. A list there is set aside, unless it is the logs' own."""
    assert study.path
    logs = [*study.record.logs, *(path for own in study.channels for path in own.logs)]
    beside = {path if path.is_dir() else path.parent for path in logs}
    for name in study.channel_names:
        events = EventFile(study.path.parent / name / FILE_NAME).read()
        there = EventFile(new / name / FILE_NAME)
        if new / name not in beside and set(there.read()) - set(events):
            names = (there.path.with_stem(f"earlier-events-{n}") for n in itertools.count(1))
            there.path.rename(next(path for path in names if not path.exists()))
        if events:
            there.change([], events)
