"""A thread between the poller and the disk, so that a slow or full disk costs no sample."""

from __future__ import annotations

import os
import threading
import time
from collections import deque
from contextlib import suppress
from pathlib import Path

from processing.errors import describe_os_error
from station.recorder.day_files import DayFiles, Entry
from station.recorder.spool import Spool

MAX_HELD_ROWS = 300_000  # three and a half days at 1 Hz, in about 55 MB
_RETRY_S = 0.5
_CLOSE_WAIT_S = 10.0


class Writer:
    def __init__(self, folder: Path, max_held_rows: int = MAX_HELD_ROWS) -> None:
        self._files = DayFiles(folder)
        self._files_lock = threading.Lock()
        self._spool = Spool(folder)
        self._held: deque[Entry] = deque(self._spool.unwritten())
        self.recovered = self._held[0].details if self._held else {}  # those rows' source
        self._spooled = len(self._held)  # how many of those held, from the oldest
        self._retry_s = 0.0
        self._max_held_rows = max_held_rows
        self._wake = threading.Event()
        self._wake.set()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._run, name="writer", daemon=True)
        self.failure = ""  # why the last write failed, until one succeeds
        self.dropped_rows = 0
        self._thread.start()

    @property
    def held_rows(self) -> int:
        return len(self._held)

    @property
    def is_settled(self) -> bool:
        """Whether a kill would now lose no row."""
        return len(self._held) == self._spooled

    @property
    def alive(self) -> bool:
        return self._thread.is_alive()

    def submit(self, entry: Entry) -> None:
        if len(self._held) >= self._max_held_rows:
            self.dropped_rows += 1
        else:
            self._held.append(entry)
            self._wake.set()

    def sync(self) -> None:
        """Put what has been written on the disk. Writing goes on meanwhile."""
        if not self._files_lock.acquire(timeout=_RETRY_S):
            return
        descriptor = None
        with suppress(OSError):
            descriptor = self._files.descriptor()
        self._files_lock.release()
        if descriptor is not None:
            try:
                os.fsync(descriptor)
            except OSError:
                with self._files_lock:
                    self._files.close()  # opening it again shows what was lost
            finally:
                with suppress(OSError):
                    os.close(descriptor)

    def close(self) -> list[Entry]:
        """Write what can be written, and return the rest."""
        self._closing.set()
        self._wake.set()
        self._thread.join(_CLOSE_WAIT_S)
        if not self._held:
            self.forget()
        return list(self._held.copy())

    def forget(self) -> None:
        """Drop the copies of the rows that were held, once they are safe elsewhere."""
        self._spool.clear()

    def _run(self) -> None:
        closing, has_spool = False, True  # an earlier recorder's, if no other
        while not closing:
            self._wake.wait(_RETRY_S if self.failure else None)
            self._wake.clear()
            closing = self._closing.is_set()
            if closing or time.monotonic() >= self._retry_s:
                self._write_held()
            if self.failure:
                has_spool, count = True, len(self._held) - self._spooled
                self._spool.mend(lambda: list(self._held.copy())[: self._spooled])
                if count and self._spool.add([self._held[self._spooled + n] for n in range(count)]):
                    self._spooled += count
            elif has_spool:
                has_spool = False
                self._spool.clear()
                self._spool.reserve()
        with self._files_lock:
            self._files.close()

    def _write_held(self) -> None:
        try:
            while self._held:
                with self._files_lock:
                    self._files.append(self._held[0])
                self._spooled = max(0, self._spooled - 1)
                self._held.popleft()
                self.failure = ""
        except OSError as error:
            self.failure, self._retry_s = describe_os_error(error), time.monotonic() + _RETRY_S
