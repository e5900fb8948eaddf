"""One recorder to a data folder. The system drops the lock when its holder dies."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

import filelock

from processing.errors import InputError
from processing.utc import readable
from station.live.status import read_status

_FILE_NAME, SUPERVISOR_LOCK = "recorder.lock", "keeper.lock"
_WAIT_S = 1.0  # a console holds the lock for an instant when it looks


class FolderLock:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._lock = filelock.FileLock(folder / _FILE_NAME, thread_local=False)

    def acquire(self) -> None:
        try:
            self._lock.acquire(_WAIT_S)
        except filelock.Timeout:
            first = read_status(self._folder)
            who = first and (
                f" (process {first.pid} on {first.host}, reading {first.port} "
                f"since {readable(first.started_s)} UTC)"
            )
            raise InputError(f"another recorder is writing here{who or ''}", self._folder) from None

    def renew(self) -> None:
        """Lock the folder again if it has been replaced by one without our lock file."""
        with suppress(OSError):
            if not (self._folder / _FILE_NAME).exists() and self._folder.is_dir():
                self.release()
                self._lock.acquire(0)

    def release(self) -> None:
        with suppress(OSError):
            self._lock.release()


def is_locked(folder: Path, name: str = _FILE_NAME) -> bool | None:
    """Whether a recorder, or its supervisor, holds the folder; None if we may not find out."""
    try:
        if (folder / name).exists():
            with filelock.FileLock(folder / name, timeout=0):
                pass
    except filelock.Timeout:
        return True
    except OSError:
        return None
    return False
