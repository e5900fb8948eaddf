"""Whose a file is, and so whether it may be replaced."""

from __future__ import annotations

import itertools
import os
import re
import warnings
import zlib
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from processing.errors import InputError
from processing.formats.text import marks
from processing.formats.writing.atomic import replace_file

Tell = Callable[[str], object]

CACHE, DRAWING, SIMULATED = "cache", "drawing", "simulated"
"""The marks of a file in the cache, of a PDF, and of any of the simulator's records."""

_RECORDS = (marks.DAY_LOG, marks.INSTRUMENT, marks.ALARMS, marks.RECALIBRATIONS, marks.LOGBOOK)
_HEAD_BYTES, _TAIL_BYTES = 1000, 100_000
_JSON_MARK = re.compile(rb'\{\s*"format": "fadewatch-([a-z-]+)"')
_MOST_NAMED = 5


def warn(text: str) -> None:
    """Tell the user by a Python warning, which the command line prints."""
    warnings.warn(text, stacklevel=2)


def mark_of(path: Path) -> str | None:
    """Return the name of the format that a file says we wrote it in, or None."""
    if not path.is_file():
        return None
    try:
        with path.open("rb") as file:
            head = file.read(_HEAD_BYTES)
            if head.startswith(b"%PDF"):
                file.seek(max(0, path.stat().st_size - _TAIL_BYTES))
                return DRAWING if f"/Creator ({marks.CREATOR})".encode() in file.read() else None
    except OSError:
        return None
    if b"\nSIMULATED by Fadewatch\n" in head:
        return SIMULATED
    if name := marks.format_name(path):
        is_simulated = name == marks.DAY_LOG.name and b"\n# simulated: yes" in head
        return SIMULATED if is_simulated else name
    if match := _JSON_MARK.match(head):
        return match[1].decode()
    with suppress(zlib.error):
        if re.match(rb'\["\d+\.\d+\.', zlib.decompressobj().decompress(head, 20)):
            return CACHE
    return None


class Inputs:
    """The files that some work reads."""

    def __init__(self, paths: Iterable[Path] = ()) -> None:
        self._paths = paths

    @cached_property
    def _places(self) -> set[Path]:
        """Each input's real path is given with the folders that hold it."""
        real = {Path(os.path.realpath(path)) for path in self._paths}
        folders = {path.parent for path in real}
        return real.union(folders, *(folder.parents for folder in folders))

    def holds(self, path: Path) -> bool:
        """Whether this is one of them, or a folder or a link that leads to one."""
        return Path(os.path.realpath(path)) in self._places

    def refuse(self, path: Path) -> None:
        """Raise `InputError` if this is one of them or holds one, or is a station's record."""
        if not os.path.lexists(path):
            return
        if self.holds(path):
            raise InputError("this is an input, which is never replaced; write elsewhere", path)
        if mark_of(path) in [record.name for record in _RECORDS]:
            raise log_refusal(path)


def log_refusal(path: Path) -> InputError:
    """Return the error for a log that stands where a file is to be written."""
    return InputError("this is a log, and logs are never rewritten; write elsewhere", path)


def obstacle(folder: Path, path: Path) -> Path | None:
    """Return the first link on the way from `folder` to `path`, or a file in place of a folder."""
    step = folder
    for part in path.relative_to(folder).parts:
        step /= part
        if not os.path.lexists(step):
            return None
        if is_link(step) or (step != path and not step.is_dir()):
            return step
    return None


def is_link(path: Path) -> bool:
    """Whether it is a symbolic link, or one of Windows' junctions."""
    try:
        os.readlink(path)  # noqa: PTH115
    except (OSError, ValueError):
        return False
    return True


def unused_name(names: Iterable[Path]) -> Path:
    """Return the first of these at which there is nothing."""
    return next(path for path in names if not os.path.lexists(path))


def move_aside(folder: Path, paths: Sequence[Path], tell: Tell = warn) -> None:
    """Move files of a folder into a new `earlier-N` in it, and say so. A link moves as a link."""
    if not paths:
        return
    aside = unused_name(folder / f"earlier-{number}" for number in itertools.count(1))
    names = [path.relative_to(folder) for path in paths]
    for name in names:
        (aside / name).parent.mkdir(parents=True, exist_ok=True)
        replace_file(folder / name, aside / name)
    listed = ", ".join(name.as_posix() for name in names[:_MOST_NAMED])
    if names[_MOST_NAMED:]:
        listed += f" and {len(names) - _MOST_NAMED} more"
    tell(f"what is not from this run was moved to {aside}: {listed}")
