"""Results that last only as long as the console needs them."""

from __future__ import annotations

import shutil
import uuid
import weakref
from contextlib import suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock

from station.settings import folders

_PREFIX = "counting-"


class Scratch:
    """A folder that goes with this object. It is in the data folder: a year is too big for /tmp."""

    def __init__(self) -> None:
        self.folder = folders.data_folder() / f"{_PREFIX}{uuid.uuid4().hex[:8]}"
        self.folder.parent.mkdir(parents=True, exist_ok=True)
        self.remove = weakref.finalize(self, _remove, self.folder, _lock(self.folder))


def sweep() -> None:
    """Remove what killed consoles have left. A running one holds its folder's lock."""
    for folder in {path.with_suffix("") for path in folders.data_folder().glob(f"{_PREFIX}*")}:
        with suppress(OSError):
            _remove(folder, _lock(folder))


def _lock(folder: Path) -> BaseFileLock:
    lock = FileLock(folder.with_suffix(".lock"), timeout=0, thread_local=False)
    lock.acquire()
    return lock


def _remove(folder: Path, lock: BaseFileLock) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    lock.release()
    with suppress(OSError):
        Path(lock.lock_file).unlink()
