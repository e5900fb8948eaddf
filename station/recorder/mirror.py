"""A second copy of the finished days, in which nothing is ever deleted."""

from __future__ import annotations

import itertools
import json
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from pathlib import Path

from processing.errors import InputError
from processing.formats.logs.day_log import NAME_PATTERN
from processing.formats.logs.recalibration import FILE_NAME as RECALIBRATIONS
from processing.formats.text.atomic import replace_file, write_atomically
from station.alarms.history import FILE_NAME as ALARMS

_NOTE = "mirror.json"  # in the data folder: the mirror that has been used
_BESIDE = (RECALIBRATIONS, ALARMS, "operator-events.csv")
_COARSEST_TIME_S = 2.0  # of a FAT disk
_PIECE_BYTES = 1 << 18


def catch_up(folder: Path, mirror: Path, today: date) -> Iterator[Path]:
    """Copy what the mirror lacks, yielding each file once it is right. Raises if it cannot be."""
    _reach(folder, mirror)
    days = [path for path in sorted(folder.glob(NAME_PATTERN)) if path.stem < str(today)]
    for source in (*days, *(folder / name for name in _BESIDE if (folder / name).exists())):
        target, status = mirror / source.name, source.stat()
        with suppress(FileNotFoundError):
            there = target.stat()
            is_as_old = abs(there.st_mtime - status.st_mtime) <= _COARSEST_TIME_S
            if there.st_size == status.st_size and is_as_old and source.name not in _BESIDE:
                continue
        if not (target.exists() and _begins(target, source) and _begins(source, target)):
            _copy(source, target)
        with suppress(PermissionError):  # some shares keep their own times
            os.utime(target, ns=(status.st_atime_ns, status.st_mtime_ns))
        yield target


def _reach(folder: Path, mirror: Path) -> None:
    """A mirror that has been used is never made again: its disk may just not be mounted."""
    if mirror.resolve() == folder.resolve():
        raise InputError("the mirror is the data folder itself", mirror)
    known = {}
    with suppress(OSError, ValueError, TypeError):
        known = dict(json.loads((folder / _NOTE).read_bytes()))
    if (is_new := known.get("folder") != str(mirror)) and mirror.parent.is_dir():
        mirror.mkdir(exist_ok=True)
    if not mirror.is_dir():
        raise InputError("the folder is not there", mirror)
    is_mounted = mirror.stat().st_dev != Path(mirror.absolute().anchor).stat().st_dev
    if is_new:
        note = {"folder": str(mirror), "mounted": is_mounted}
        with suppress(OSError):  # a full disk is when the copy matters most
            write_atomically(folder / _NOTE, json.dumps(note).encode())
    elif known.get("mounted") and not is_mounted:
        raise InputError("its disk is not mounted", mirror)


def _copy(source: Path, target: Path) -> None:
    new = target.with_name(f".{target.name}.tmp")
    with source.open("rb") as old, new.open("wb") as file:
        while piece := old.read(_PIECE_BYTES):
            file.write(piece)
        file.flush()
        os.fsync(file.fileno())
        is_whole = file.tell() == old.tell() == new.stat().st_size
        if sys.platform == "linux":  # so that it is read back from the disk, and not from memory
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
    if not (is_whole and _begins(new, source)):
        raise InputError("the copy does not read back as it was written", target)
    if target.exists() and not _begins(target, new):
        (earlier := target.with_name("earlier")).mkdir(exist_ok=True)
        names = (earlier / f"{target.stem}.{n}{target.suffix}" for n in itertools.count(1))
        replace_file(target, next(name for name in names if not name.exists()))
    replace_file(new, target)


def _begins(start: Path, whole: Path) -> bool:
    """Whether one file is the beginning of the other, or all of it."""
    with start.open("rb") as first, whole.open("rb") as second:
        while piece := first.read(_PIECE_BYTES):
            if piece != second.read(len(piece)):
                return False
    return True
