"""Append rows to the day logs so that no failure leaves a damaged row behind."""

from __future__ import annotations

import io
import os
import re
import sys
from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from processing.formats.logs import day_log
from processing.formats.text import marks
from processing.utc import day_of

COLUMNS = "columns"  # among the details of an instrument, whose log is no beacon's
_RECENT_ENTRIES = 200  # more than can be written between two syncs
_TAIL_BYTES = 64 * 1024


@dataclass(frozen=True, slots=True)
class Entry:
    """A row or a comment, and the details of the source that were in force when it was made."""

    time_s: float
    text: bytes
    details: Mapping[str, object]


class DayFiles:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._file: io.FileIO | None = None
        self._path = Path()
        self._size = 0
        self._details: Mapping[str, object] | None = None
        # Each with the file's size after it: a disk that is pulled out forgets what was not synced.
        self._recent: deque[tuple[int, Entry]] = deque(maxlen=_RECENT_ENTRIES)

    def append(self, entry: Entry) -> None:
        """Hand `entry` to the operating system whole, or raise `OSError` and leave no trace."""
        path = day_log.day_file(self._folder, day_of(entry.time_s))
        try:
            if path != self._path:
                self.close()
                self._recent.clear()
            if self._file is None or not self._is_still_there(self._file):
                self._open(path, _columns(entry.details))
            if self._recent and self._recent[-1][0] > self._size:
                self._rewrite_forgotten()
            self._write_entry(entry)
        except OSError:
            self.close()
            raise

    def descriptor(self) -> int | None:
        """A duplicate of the open file's descriptor, for another thread to sync and close."""
        return os.dup(self._file.fileno()) if self._file else None

    def close(self) -> None:
        if file := self._file:
            self._file = None
            with suppress(OSError), file:
                os.fsync(file.fileno())

    def _is_still_there(self, file: io.FileIO) -> bool:
        """Writes to a file that was deleted or replaced would succeed, and go nowhere."""
        try:
            found = self._path.stat()
            return os.path.samestat(found, os.fstat(file.fileno())) and found.st_size == self._size
        except OSError:
            return False

    def _open(self, path: Path, columns: bytes) -> None:
        """Open for appending. A torn last line, which could be misread, becomes a comment."""
        self.close()
        self._path = path
        self._file = file = io.FileIO(path, "a+b")
        self._details = None
        size = file.seek(0, os.SEEK_END)
        self._size = _end_of_last_line(file, size)
        file.seek(self._size)
        torn = file.read(200).strip(b"\0").decode(errors="replace")
        file.seek(0)
        top = file.read(min(self._size, _TAIL_BYTES))
        has_header = self._size >= _TAIL_BYTES or columns.strip() in top
        if columns != day_log.COLUMNS.encode():
            has_header = re.findall(rb"(?m)^time_utc.*\n", top)[-1:] == [columns]
        if self._size < size:
            file.truncate(self._size)
        if self._size and not has_header:
            self._write(columns)
        if self._size and torn:
            self._write(marks.comment(f"torn line: {torn}").encode())
        if not self._size and sys.platform != "win32":
            _sync_folder(self._folder)

    def _rewrite_forgotten(self) -> None:
        forgotten = [entry for size, entry in self._recent if size > self._size]
        for _ in forgotten:
            self._recent.pop()
        try:
            while forgotten:
                self._write_entry(forgotten[0])
                del forgotten[0]
        finally:
            self._recent.extend((sys.maxsize, entry) for entry in forgotten)

    def _write_entry(self, entry: Entry) -> None:
        heading = b""
        if entry.details != self._details:
            heading = day_log.heading(entry.details, new_file=not self._size)
            if COLUMNS in entry.details:  # an instrument's may differ from those above
                said = {key: value for key, value in entry.details.items() if key != COLUMNS}
                heading = marks.INSTRUMENT.heading(said).encode()
                heading += _columns(entry.details) * (not self._size or self._details is not None)
        self._write(heading + entry.text)
        self._details = entry.details
        self._recent.append((self._size, entry))

    def _write(self, data: bytes) -> None:
        assert self._file is not None
        written = 0
        try:
            while written < len(data):
                written += self._file.write(data[written:])
        except OSError:
            with suppress(OSError):
                self._file.truncate(self._size)
            raise
        self._size += written


def _columns(details: Mapping[str, object]) -> bytes:
    return (f"{details[COLUMNS]}\n" if COLUMNS in details else day_log.COLUMNS).encode()


def _end_of_last_line(file: io.FileIO, size: int) -> int:
    while size:
        start = file.seek(max(0, size - _TAIL_BYTES))
        if (feed := file.read(size - start).rfind(b"\n")) >= 0:
            return start + feed + 1
        size = start
    return 0


def _sync_folder(folder: Path) -> None:
    """A new file survives a power cut only once its folder has been synced too."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
