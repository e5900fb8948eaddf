"""The files under the store: those in a study's `cache/`, and those in a temporary folder.

Any of them may be missing or be deleted at any time, and one that cannot be written is left out.
"""

from __future__ import annotations

import shutil
import threading
import weakref
from collections.abc import Collection
from contextlib import ExitStack, suppress
from pathlib import Path

from processing.formats.writing.atomic import write_atomically
from processing.formats.writing.lock import temporary_folder
from processing.formats.writing.ownership import CACHE, is_link, mark_of, obstacle

FOLDER = "cache"
RUN = f"{FOLDER}/run"
"""The file that every run leaves in the cache, by its path from the study's folder."""

_DAY_FILES = "????-??-??.*"
_LEFT_FREE_BYTES = 2 << 30  # on the disk of the temporary folder
_SMALL_BYTES = 100_000  # a file that is written without a look at the free space


def cache_in(folder: Path) -> Path | None:
    """Return a study's cache, if a run has made it and no link leads to it."""
    if obstacle(folder, folder / RUN) or mark_of(folder / RUN) != CACHE:
        return None
    return folder / FOLDER


def remove_earlier_caches(study_folder: Path, channels: Collection[str]) -> None:
    """Remove what release 0.3 kept: a file for each day, in a cache for each channel."""
    for folder in {study_folder / name / FOLDER for name in ("", *channels)}:
        names = [_DAY_FILES] if folder.parent == study_folder else [_DAY_FILES, Path(RUN).name]
        with suppress(OSError):
            for path in (path for name in names for path in folder.glob(name)):
                if not obstacle(study_folder, path) and mark_of(path) == CACHE:
                    path.unlink()
            if not obstacle(study_folder, folder):
                folder.rmdir()  # if it is empty


class CacheFiles:
    """Files by their names. The temporary folder is made when needed, and ends with this object.

    Args:
        folder: The study's folder, if there is one.
    """

    def __init__(self, folder: Path | None = None) -> None:
        self._lasting = cache_in(folder) if folder else None
        self._temporary: Path | None = None
        self._lock = threading.Lock()

    @classmethod
    def shared(cls, lasting: Path | None, temporary: Path | None) -> CacheFiles:
        """Return the files at the `places` of another process, which goes on owning them."""
        files = cls()
        files._lasting, files._temporary = lasting, temporary
        return files

    def places(self) -> tuple[Path | None, Path | None]:
        """Return the study's cache and the temporary folder."""
        with self._lock, suppress(OSError):
            if self._temporary is None:
                held = ExitStack()
                self._temporary = held.enter_context(temporary_folder())
                weakref.finalize(self, held.close)
        return self._lasting, self._temporary

    def has(self, name: str) -> bool:
        """Whether there is a file of this name."""
        return any(path.is_file() for path in self._paths(name))

    def read(self, name: str) -> bytes:
        """Return a file's content, which is empty if there is no such file."""
        for path in self._paths(name):
            with suppress(OSError):
                if path.is_file():
                    return path.read_bytes()
        return b""

    def write(self, name: str, content: bytes, *, is_lasting: bool) -> None:
        """Write a file in the study's cache if it `is_lasting`, or else in the temporary folder."""
        if is_lasting and self._lasting:
            with suppress(OSError):
                write_atomically(self._lasting / name, content, durable=False)
                return
        temporary = self.places()[1]
        with suppress(OSError):
            if temporary and _has_room(temporary, len(content)):
                write_atomically(temporary / name, content, durable=False)

    def adopt(self, folder: Path, names: Collection[str]) -> None:
        """Use the cache that a run has just made in a study's folder, and move files into it."""
        self._lasting = cache_in(folder)
        if not (self._lasting and self._temporary):
            return
        for name in names:
            with suppress(OSError):
                content = (self._temporary / name).read_bytes()
                write_atomically(self._lasting / name, content, durable=False)
                (self._temporary / name).unlink()

    def remove_others(self, wanted: Collection[str]) -> None:
        """Remove our files from the study's cache that end as a `wanted` one does, but are none."""
        endings = {Path(name).suffix for name in wanted}
        with suppress(OSError):
            for path in self._lasting.iterdir() if self._lasting else ():
                is_unwanted = path.suffix in endings and path.name not in wanted
                if is_unwanted and not is_link(path) and mark_of(path) == CACHE:
                    path.unlink()

    def _paths(self, name: str) -> list[Path]:
        return [folder / name for folder in (self._temporary, self._lasting) if folder]


def _has_room(folder: Path, size: int) -> bool:
    return size < _SMALL_BYTES or shutil.disk_usage(folder).free > _LEFT_FREE_BYTES
