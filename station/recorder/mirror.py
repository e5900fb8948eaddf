"""A second copy of the finished days, with their checksums. Nothing is ever deleted."""

from __future__ import annotations

import hashlib
import itertools
import json
import math
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass, replace
from datetime import date
from pathlib import Path

from processing.errors import InputError
from processing.formats import logbook
from processing.formats.logs.day_log import NAME_PATTERN
from processing.formats.logs.recalibration import FILE_NAME as RECALIBRATIONS
from processing.formats.writing.atomic import replace_file, write_atomically
from processing.formats.writing.ownership import unused_name
from station.alarms.history import FILE_NAME as ALARMS

_NOTE = "mirror.json"  # in the data folder: the mirror that has been used
_CHECKSUMS = "checksums.json"
_LEAST_VERIFIED, _VERIFIED_IN_NIGHTS = 10, 30
_BESIDE = (RECALIBRATIONS, ALARMS, "operator-events.csv")
_COARSEST_TIME_S = 2.0  # of a FAT disk
_PIECE_BYTES = 1 << 18


@dataclass(frozen=True)
class _Checksum:
    """Of a day as it was copied."""

    sha256: str
    size: int
    modified_s: float
    verified: int = 0  # in which round it was last read back


def copy_logbook(folder: Path, mirror: Path) -> None:
    """An entry never changes once it is written."""
    for entry in logbook.entry_files(folder):
        if not (copy := mirror / logbook.FOLDER_NAME / entry.name).exists():
            copy.parent.mkdir(exist_ok=True)
            _copy(entry, copy)


def catch_up(folder: Path, mirror: Path, today: date) -> Iterator[Path]:
    """Copy what the mirror lacks, yielding each file once it is right. Raises if it cannot be."""
    _reach(folder, mirror)
    days = [path for path in sorted(folder.glob(NAME_PATTERN)) if path.stem < str(today)]
    with _checksums(folder, mirror) as known:
        for source in (*days, *(folder / name for name in _BESIDE if (folder / name).exists())):
            target, status = mirror / source.name, source.stat()
            with suppress(FileNotFoundError):
                there = target.stat()
                is_as_old = abs(there.st_mtime - status.st_mtime) <= _COARSEST_TIME_S
                if there.st_size == status.st_size and is_as_old and source.name not in _BESIDE:
                    continue
            own = known.get(source.name)
            if is_damaged := source in days and _is_damaged(source, target, own):
                known[source.name] = replace(own or _checksum(target), verified=-1)  # it is next
                if target.exists():
                    continue
            if not (target.exists() and _begins(target, source) and _begins(source, target)):
                _copy(source, target)
            _date_like(source, target)
            known |= {source.name: _checksum(source)} if source in days and not is_damaged else {}
            yield target


def verify(folder: Path, mirror: Path) -> Iterator[str]:
    """Read back the days that have waited longest, and mend a damaged copy from the good one.

    For each day it yields what was mended, or "". It raises at the end if neither copy is good.
    """
    names = [p.name for p in sorted(mirror.glob(NAME_PATTERN))]
    with _checksums(folder, mirror) as known:
        names.sort(key=lambda name: known[name].verified if name in known else 0)
        this_round, lost = 1 + max((own.verified for own in known.values()), default=0), []
        for name in names[: max(_LEAST_VERIFIED, math.ceil(len(names) / _VERIFIED_IN_NIGHTS))]:
            copies = [path for path in (folder / name, mirror / name) if path.exists()]
            # With no checksum from the time of copying, only its zeros give a damaged copy away.
            sound = [path for path in copies if name in known or not _has_zeros(path)] or copies
            if name not in known and len(set(map(_digest, sound))) > 1:
                lost.append(name)
                continue
            own = known.get(name) or _checksum(sound[0])
            good = [path for path in copies if _digest(path) == own.sha256]
            if copies[0] not in good and copies[1:] and not _is_damaged(copies[0], copies[1], own):
                continue  # it has changed since `catch_up`, which will copy it
            known[name] = replace(own, verified=this_round if good else -1)
            lost += [] if good else [name]
            for bad in set(copies) - set(good) if good else ():
                _copy(good[0], bad)
                _date_like(good[0], bad)
                known[name] = replace(known[name], modified_s=copies[0].stat().st_mtime)
                yield f"{bad} was damaged, and was copied again from {good[0].parent}."
            yield ""
    if lost:
        raise InputError(
            f"no copy of {', '.join(lost[:5])} is known to be as it was written", mirror
        )


@contextmanager
def _checksums(folder: Path, mirror: Path) -> Iterator[dict[str, _Checksum]]:
    """They are kept in both folders, since either may be lost. Changes are saved at the end."""
    known: dict[str, _Checksum] = {}
    for place in (mirror, folder):
        with suppress(OSError, ValueError, TypeError, KeyError, AttributeError):
            days = json.loads((place / _CHECKSUMS).read_bytes())["days"]
            known |= {name: _Checksum(**own) for name, own in days.items()}
    before = dict(known)
    try:
        yield known
    finally:
        content = {"format": "fadewatch-checksums", "version": 1, "days": known}
        for place in (mirror, folder) if known != before else ():
            with suppress(OSError):  # a full disk is when the copy matters most
                write_atomically(place / _CHECKSUMS, json.dumps(content, default=asdict).encode())


def _checksum(path: Path) -> _Checksum:
    return _Checksum(_digest(path), (status := path.stat()).st_size, status.st_mtime)


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        if sys.platform == "linux":  # so that it is read from the disk, and not from memory
            os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)
        return hashlib.file_digest(file, "sha256").hexdigest()


def _has_zeros(path: Path) -> bool:
    with path.open("rb") as file:
        return any(b"\0" in piece for piece in iter(lambda: file.read(_PIECE_BYTES), b""))


def _is_damaged(day: Path, copy: Path, known: _Checksum | None) -> bool:
    """A changed day has been added to or edited, unless it kept its date, has zeros or is cut."""
    is_kept = copy.exists() and (not known or _digest(copy) == known.sha256)
    if (known and _digest(day) == known.sha256) or (is_kept and _begins(copy, day)):
        return False
    if is_kept and _begins(day, copy):
        return True
    is_as_old = known and day.stat().st_mtime == known.modified_s
    return bool(is_as_old or ((known or (is_kept and not _has_zeros(copy))) and _has_zeros(day)))


def _date_like(source: Path, target: Path) -> None:
    status = source.stat()
    with suppress(PermissionError):  # some shares keep their own times
        os.utime(target, ns=(status.st_atime_ns, status.st_mtime_ns))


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
        # It is copied and not moved, so that a reader or a crash never finds the day missing.
        kept = unused_name(names)
        _copy(target, kept)
        _date_like(target, kept)
    replace_file(new, target)


def _begins(start: Path, whole: Path) -> bool:
    """Whether one file is the beginning of the other, or all of it."""
    with start.open("rb") as first, whole.open("rb") as second:
        while piece := first.read(_PIECE_BYTES):
            if piece != second.read(len(piece)):
                return False
    return True
