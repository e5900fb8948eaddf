"""The operator's events: which lists a channel has, and how they are edited."""

from __future__ import annotations

import hashlib
import itertools
import math
import os
import sys
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from pathlib import Path

import filelock

from processing.errors import InputError
from processing.events import FADES, Event, EventKind, EventsByTime, in_time_order
from processing.formats.logbook import (
    MAINTENANCE,
    Entry,
    all_entries,
    entry_files,
    logbook_folder,
    maintenance_events,
)
from processing.formats.logs.campaign import Campaign
from processing.formats.logs.opening import folders_of_logs
from processing.formats.results.event_file import format_events, read_events
from processing.formats.writing.atomic import replace_file, write_atomically
from processing.formats.writing.ownership import obstacle, unused_name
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
        """The file that is read. A link that leads nowhere counts, so that its reading fails."""
        return self.path if os.path.lexists(self.path) else None

    def read(self) -> list[Event]:
        return read_events(path, self._days, self._date_order) if (path := self.source) else []

    def change(self, removed: Iterable[Event], added: Iterable[Event]) -> list[Event]:
        """Apply an edit to the file as it is now, so that another console's edits survive."""
        self._lock_path.parent.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(self._lock_path, timeout=_LOCK_WAIT_S):
            gone = set(removed)
            events = [event for event in self.read() if event not in gone]
            there = set(events)
            events += [event for event in added if event not in there]
            self.path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(self.path, format_events(events))
        return in_time_order(events)


class _GivenFile(EventFile):
    """One that the user named, and that must be there."""

    @property
    def source(self) -> Path:
        return self.path


class _StudyFile(EventFile):
    """This list lies in a study's folder, which may have come from a stranger."""

    def __init__(self, folder: Path, path: Path, days: Sequence[date] = ()) -> None:
        super().__init__(path, days)
        self._folder = folder

    def change(self, removed: Iterable[Event], added: Iterable[Event]) -> list[Event]:
        self.refuse_link()
        return super().change(removed, added)

    def refuse_link(self) -> None:
        if link := obstacle(self._folder, self.path.parent):
            raise InputError("this is a link, and nothing is written through one", link)


class OperatorEvents(EventFile):
    """The list beside the logs in one folder, or in the user's data folder if that is read-only."""

    def __init__(self, folder: Path, days: Sequence[date] = ()) -> None:
        self._beside, aside = folder / FILE_NAME, _user_folder(folder) / FILE_NAME
        super().__init__(self._beside, days)
        self.path = self._beside if _is_writable(folder) and not aside.exists() else aside

    @property
    def is_beside(self) -> bool:
        """Whether edits are saved beside the logs."""
        return self.path == self._beside

    @property
    def source(self) -> Path | None:
        """Until the first edit, a read-only folder's own list stands."""
        return next(filter(os.path.lexists, (self.path, self._beside)), None)


@dataclass(frozen=True)
class EventLists:
    """All that the operator has marked on one channel.

    Attributes:
        files: The list that the study names, or else those beside the logs. Then the channel's
            own list in the study's folder.
        targets: Those of them that take new events, each from a Unix time on.
        held: Events that the study holds in memory.
        stations: The folders whose logbooks give the times of maintenance.
    """

    files: Sequence[EventFile]
    targets: Sequence[tuple[float, EventFile]]
    held: Sequence[Event] = ()
    stations: Sequence[Path] = ()

    @classmethod
    def of(cls, study: Study, channels: Mapping[str, Samples]) -> dict[str, EventLists]:
        """A new event goes beside its log, if that list is writable and is one channel's alone."""
        given = study.reference.events
        folders = {
            name: _folders(study, name, samples) if isinstance(samples, Campaign) else []
            for name, samples in channels.items()
        }
        first: dict[str, list[EventFile]] = {name: [] for name in channels}
        for name, samples in channels.items():
            if isinstance(given, Path):
                first[name] = [_GivenFile(given, samples.days, study.reading.date_order)]
            elif given is None:
                first[name] = [OperatorEvents(folder, samples.days) for folder in folders[name]]
        users = Counter(file.path for files in first.values() for file in files)

        lists = {}
        for name, samples in channels.items():
            files, targets = list(first[name]), []
            if study.path and (path := study.path.parent / name / FILE_NAME) not in users:
                files.append(_StudyFile(study.path.parent, path, samples.days))
            beside = {
                file.path.parent.resolve(): file
                for file in first[name]
                if isinstance(file, OperatorEvents) and file.is_beside and users[file.path] == 1
            }
            if files and isinstance(samples, Campaign):
                otherwise = files[-1] if len(files) > len(first[name]) else files[0]
                starts_s = {log.report.path.parent: log.start_s for log in reversed(samples.files)}
                for folder, start_s in sorted(starts_s.items(), key=lambda item: item[1]):
                    targets.append((start_s, beside.get(folder.resolve(), otherwise)))
            elif files:
                targets = [(0.0, files[-1])]
            held = given if isinstance(given, tuple) else ()
            lists[name] = cls(files, targets, held, _stations(folders[name]))
        return lists

    def target(self, time_s: float = -math.inf) -> EventFile | None:
        """The list that takes a new event that starts then; None if there is no file."""
        begun = [file for start_s, file in self.targets if start_s <= time_s]
        return begun[-1] if begun else next((file for _, file in self.targets), None)

    def sources(self) -> list[Path]:
        """The files that are read for events."""
        logbook = (path for folder in self.stations for path in entry_files(folder, [MAINTENANCE]))
        return [*(path for file in self.files if (path := file.source)), *logbook]

    def read(self) -> list[Event]:
        """All the events. Raises `InputError` if a list or an entry of a logbook is damaged."""
        events = (event for file in self.files for event in file.read())
        maintained = maintenance_events(all_entries(self.stations))
        return in_time_order(dict.fromkeys([*self.held, *events, *maintained]))

    def change(self, removed: Sequence[Event], added: Sequence[Event]) -> None:
        """Take events out of every list that has them, and add others."""
        for file in self.files:
            new = [event for event in added if self.target(event.start_s) is file]
            if new or (removed and set(removed) & set(file.read())):
                file.change(removed, new)


def _folders(study: Study, name: str, campaign: Campaign) -> list[Path]:
    """Return the folders of a channel's logs, with that of the earliest log first."""
    channel = study.channel(name)
    named = (channel and channel.logs) or study.record.logs
    return folders_of_logs([campaign.files[0].report.path, *named])


def _stations(folders: Iterable[Path]) -> list[Path]:
    return list(dict.fromkeys(logbook_folder(folder) for folder in folders))


def logbook_entries(study: Study) -> list[Entry]:
    """Return the entries of every logbook beside a study's logs, as far as those are at hand."""
    return all_entries(_stations(folders_of_logs(study.log_paths)))


def with_weather_of_all(marked: Mapping[str, Sequence[Event]], name: str) -> list[Event]:
    """One channel's events, and the rain and snow that the operator marked on the others.

    Another channel's fade is left out where this one has its own, unless it alone says snow.
    """
    events = list(marked[name])
    for other in (other for other in marked if other != name):
        there = EventsByTime(events)
        for fade in (event for event in marked[other] if event.kind in FADES):
            same = {EventKind.SNOW} if fade.kind is EventKind.SNOW else FADES
            if not any(event.kind in same for event in there.touching(fade.start_s, fade.end_s)):
                events.append(fade)
    return in_time_order(events)


def copy_own_lists(study: Study, new: Path) -> None:
    """From the study's folder to another. A list there is set aside, unless it is the logs' own."""
    assert study.path
    beside = {path if path.is_dir() else path.parent for path in study.log_paths}
    for name in study.channel_names:
        events = EventFile(study.path.parent / name / FILE_NAME).read()
        there = _StudyFile(new, new / name / FILE_NAME)
        if new / name not in beside and set(there.read()) - set(events):
            names = (there.path.with_stem(f"earlier-events-{n}") for n in itertools.count(1))
            there.refuse_link()
            replace_file(there.path, unused_name(names))
        if events:
            there.change([], events)
