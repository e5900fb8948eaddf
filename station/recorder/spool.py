"""Copies of the rows that the data folder will not take, which outlive a killed recorder.

One lies in memory, which has room when the only disk is full. But systemd may clear shared memory
when its owner logs out, so another lies in room that was reserved on the user's own disk.
"""

from __future__ import annotations

import hashlib
import json
import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from functools import lru_cache
from itertools import chain, dropwhile
from pathlib import Path
from typing import BinaryIO

from processing.errors import InputError
from processing.formats.logs import day_log
from processing.formats.text.source import read_bytes
from processing.utc import day_of
from resources import folders
from station.recorder.day_files import DayFiles, Entry

_SHARED_MEMORY = Path("/dev/shm")
_RESCUED, _HELD = "fadewatch-rescued-", "held.json"
_RESERVED_BYTES = 8 << 20  # a day and a quarter at 1 Hz


class Spool:
    """No call raises: this is a second line of defence, and must not break the first."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        name = f"fadewatch-{_key(folder)}"
        memory = _SHARED_MEMORY if os.access(_SHARED_MEMORY, os.W_OK) else tempfile.gettempdir()
        self._reserved = _Copy(folders.data_folder() / "held" / name)
        self._copies = _Copy(Path(memory, name)), self._reserved
        found = (
            path
            for parent in _rescue_places()
            for path in parent.glob(f"{_RESCUED}{_key(folder)}-*")
        )
        self._rescued = [_Copy(path / _HELD) for path in sorted(found)]

    def places(self) -> list[Path]:
        """Where the rows lie that `unwritten` gave."""
        rescued = [copy.path.parent for copy in self._rescued if copy.size]
        return rescued or [copy.path for copy in self._copies if copy.size]

    def add(self, entries: Sequence[Entry]) -> bool:
        """Returns whether they were kept."""
        kept = [copy.add(entries) for copy in self._copies]
        return any(kept)

    def mend(self, added: Callable[[], Sequence[Entry]]) -> None:
        """Write all that were added once more, to a copy that somebody has removed."""
        for copy in self._copies:
            if copy.size and not copy.path.exists():
                copy.clear()
                copy.add(added())

    def reserve(self) -> None:
        with suppress(OSError):
            self._reserved.path.parent.mkdir(parents=True, exist_ok=True)
            with self._reserved.open(os.O_CREAT) as file:
                if sys.platform == "linux":
                    os.posix_fallocate(file.fileno(), 0, _RESERVED_BYTES)
                elif file.seek(0, os.SEEK_END) < _RESERVED_BYTES:
                    file.truncate(_RESERVED_BYTES)

    def unwritten(self) -> list[Entry]:
        """What an earlier recorder left here, and did not get into the logs."""

        @lru_cache(maxsize=2)
        def logged(path: Path) -> set[bytes]:
            with suppress(InputError):
                return set(read_bytes(path).splitlines(keepends=True))
            return set()

        def is_logged(entry: Entry) -> bool:
            return entry.text in logged(day_log.day_file(self._folder, day_of(entry.time_s)))

        # They were written in order. A later match is a repeat, as after a clock step back.
        fullest = max((list(copy.entries()) for copy in self._copies), key=len)
        rescued = sorted((list(copy.entries()) for copy in self._rescued), key=len, reverse=True)
        once_each = {(entry.time_s, entry.text): entry for entry in chain(*rescued, fullest)}
        return list(dropwhile(is_logged, once_each.values()))

    def clear(self) -> None:
        """Once the rows are safe elsewhere. A rescue that could not be read is left."""
        for copy in self._copies:
            copy.clear()
        while self._rescued:
            if (copy := self._rescued.pop()).size:
                shutil.rmtree(copy.path.parent, ignore_errors=True)


def waiting_rows(folder: Path, channels: Iterable[str]) -> Iterator[str]:
    """A sentence for each channel whose stopped recorder has left rows outside its folder."""
    for own in (folder, *(folder / name for name in channels)):
        if rows := (spool := Spool(own)).unwritten():
            yield (
                f"{len(rows)} rows could not be written to {own}, and are in {spool.places()[0]}. "
                "The next recorder on that folder takes them over."
            )


def _key(folder: Path) -> str:
    return hashlib.sha256(os.fsencode(folder.resolve())).hexdigest()[:16]


def _rescue_places() -> tuple[Path, Path]:
    return folders.data_folder(), Path(tempfile.gettempdir())


def rescue(folder: Path, entries: Sequence[Entry]) -> Path | None:
    """Any other place for rows that `folder` would not take: as logs, and for its next `Spool`."""
    for parent in _rescue_places():
        place = None
        with suppress(OSError):
            parent.mkdir(parents=True, exist_ok=True)
            place = Path(tempfile.mkdtemp(prefix=f"{_RESCUED}{_key(folder)}-", dir=parent))
            with closing(DayFiles(place)) as files:
                for entry in entries:
                    files.append(entry)
            if _Copy(place / _HELD).add(entries):
                return place
        if place:
            shutil.rmtree(place, ignore_errors=True)
    return None


class _Copy:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.size = 0  # of what has been written, before the zeros of any reserved room
        self._details: Mapping[str, object] | None = None

    def add(self, entries: Iterable[Entry]) -> bool:
        lines, details = [], self._details
        for entry in entries:
            changed = None if entry.details is details else dict(entry.details)
            lines.append(json.dumps([entry.time_s, entry.text.decode(), changed]))
            details = entry.details
        data = ("\n" + "\n".join(lines)).encode()  # clear of any torn line before
        if self.size and not self.path.exists():
            return False  # until it is mended
        try:
            with self.open(os.O_CREAT) as file:
                file.seek(self.size)
                file.write(data)
        except OSError:
            return False
        self.size, self._details = self.size + len(data), details
        return True

    def clear(self) -> None:
        self.size, self._details = 0, None
        with suppress(OSError):
            self.path.unlink()

    def entries(self) -> Iterator[Entry]:
        details, self.size = None, 0
        with suppress(OSError), self.open(0) as file:
            while line := file.readline(1 << 16).rstrip(b"\0"):
                self.size += len(line)
                with suppress(ValueError, TypeError):  # torn by the kill
                    time_s, text, changed = json.loads(line)
                    if details := changed or details:
                        yield Entry(time_s, text.encode(), details)

    def open(self, flags: int) -> BinaryIO:
        if sys.platform == "win32":  # where the temporary folder is the user's own
            return os.fdopen(os.open(self.path, flags | os.O_RDWR | os.O_BINARY), "r+b")
        file = os.fdopen(os.open(self.path, flags | os.O_RDWR | os.O_NOFOLLOW, 0o600), "r+b")
        if os.fstat(file.fileno()).st_uid != os.getuid():
            file.close()
            raise PermissionError("another user made it")
        return file
