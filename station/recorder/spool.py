"""A copy of the rows that the data folder will not take, which outlives a killed recorder.

It lies in shared memory where there is any, so it has room even when the only disk is full.
"""

from __future__ import annotations

import hashlib
import json
import os
import sys
import tempfile
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache
from itertools import dropwhile
from pathlib import Path
from typing import BinaryIO

from processing.formats.logs import day_log
from processing.utc import day_of
from station.recorder.day_files import Entry

_SHARED_MEMORY = Path("/dev/shm")


class Spool:
    """No call raises: this is a second line of defence, and must not break the first."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._name = f"fadewatch-{hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:16]}"
        self._details: Mapping[str, object] | None = None

    def add(self, entries: Iterable[Entry]) -> bool:
        """Returns whether they were kept."""
        lines, details = [], self._details
        for entry in entries:
            changed = None if entry.details is details else dict(entry.details)
            lines.append(json.dumps([entry.time_s, entry.text.decode(), changed]))
            details = entry.details
        try:
            with self._open(os.O_CREAT | os.O_APPEND) as file:
                file.write(("\n" + "\n".join(lines)).encode())  # clear of any torn line before
        except OSError:
            return False
        self._details = details
        return True

    def unwritten(self) -> list[Entry]:
        """What an earlier recorder left here, and did not get into the logs."""

        @lru_cache(maxsize=2)
        def logged(path: Path) -> set[bytes]:
            with suppress(OSError):
                return set(path.read_bytes().splitlines(keepends=True))
            return set()

        def is_logged(entry: Entry) -> bool:
            return entry.text in logged(day_log.day_file(self._folder, day_of(entry.time_s)))

        # They were written in order. A later match is a repeat, as after a clock step back.
        once_each = {(entry.time_s, entry.text): entry for entry in self._entries()}
        return list(dropwhile(is_logged, once_each.values()))

    def clear(self) -> None:
        self._details = None
        with suppress(OSError):
            self._path().unlink()

    def _entries(self) -> Iterator[Entry]:
        details = None
        with suppress(OSError), self._open(0) as file:
            for line in file:
                with suppress(ValueError, TypeError):  # torn by the kill
                    time_s, text, changed = json.loads(line)
                    if details := changed or details:
                        yield Entry(time_s, text.encode(), details)

    def _path(self) -> Path:
        is_shared = os.access(_SHARED_MEMORY, os.W_OK)
        return (_SHARED_MEMORY if is_shared else Path(tempfile.gettempdir())) / self._name

    def _open(self, flags: int) -> BinaryIO:
        if sys.platform == "win32":  # where the temporary folder is the user's own
            return os.fdopen(os.open(self._path(), flags | os.O_RDWR | os.O_BINARY), "r+b")
        file = os.fdopen(os.open(self._path(), flags | os.O_RDWR | os.O_NOFOLLOW, 0o600), "r+b")
        if os.fstat(file.fileno()).st_uid != os.getuid():
            file.close()
            raise PermissionError("another user made it")
        return file
