"""Where the operator's events are kept: beside the logs, or with the user if that is read-only."""

from __future__ import annotations

import hashlib
import os
import sys
from collections.abc import Iterable, Sequence
from datetime import date
from pathlib import Path

import filelock

from processing.events import Event, in_time_order
from processing.formats import Campaign, read_events, write_events
from station.settings import folders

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


class OperatorEvents:
    """The event list of the logs in one folder."""

    def __init__(self, folder: Path, days: Sequence[date] = ()) -> None:
        folder = folder.resolve()
        key = hashlib.sha256(os.fsencode(folder)).hexdigest()[:12]
        aside = folders.data_folder() / "events" / f"{folder.name}-{key}" / FILE_NAME
        self._beside = folder / FILE_NAME
        self._lock_path = aside.with_name("edit.lock")
        self._days = days
        self.path = self._beside if _is_writable(folder) and not aside.exists() else aside

    @classmethod
    def of(cls, campaign: Campaign) -> OperatorEvents:
        """The list beside a campaign's earliest log."""
        return cls(campaign.files[0].report.path.parent, campaign.days)

    def read(self) -> list[Event]:
        """Until the first edit, a read-only folder's own list stands."""
        path = next((path for path in (self.path, self._beside) if path.exists()), None)
        return read_events(path, self._days) if path else []

    def change(self, removed: Iterable[Event], added: Iterable[Event]) -> list[Event]:
        """Apply an edit to the file as it is now, so that another console's edits survive."""
        self._lock_path.parent.mkdir(parents=True, exist_ok=True)
        with filelock.FileLock(self._lock_path, timeout=_LOCK_WAIT_S):
            events = self.read()
            for event in removed:
                if event in events:
                    events.remove(event)
            events += [event for event in added if event not in events]
            write_events(self.path, events)
        return in_time_order(events)
