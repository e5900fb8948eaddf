"""Let one run at a time write a folder.

A writer makes a hidden scratch folder there, and holds a lock on a file in it. It goes on only if
no other such lock is held. So nothing stays behind, and a killed run holds nobody up.
"""

from __future__ import annotations

import os
import random
import re
import secrets
import shutil
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from contextvars import ContextVar
from pathlib import Path
from types import MappingProxyType

from processing.errors import InputError
from processing.formats.writing.ownership import is_link, warn
from processing.workers import Progress, unwatched

FILES, MOVING = "files", ".ready"
"""In a scratch folder: the new files, and the sign that only some of them are in place."""

_IN_USE = ".in-use"
_SCRATCH = re.compile(r"\.unfinished\.[0-9a-f]{8}\.tmp")
_TEMPORARY = "fadewatch-store-"
_PAUSE_S = 0.2
_MOVING_S = 3.0  # a run that is alive has put its files in place by then
_HELD: ContextVar[Mapping[str, Path]] = ContextVar("held", default=MappingProxyType({}))


@contextmanager
def locked(folder: Path, progress: Progress = unwatched) -> Iterator[Path]:
    """Wait until no other run writes the folder, and yield a scratch folder in it.

    A thread that holds the lock may take it again. A folder that had to be made is removed again
    if it stays empty.
    """
    key = os.path.realpath(folder)
    if key in _HELD.get():
        yield _HELD.get()[key]
        return
    made = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        with _turn(folder, progress) as scratch:
            token = _HELD.set({**_HELD.get(), key: scratch})
            try:
                yield scratch
            finally:
                _HELD.reset(token)
    finally:
        for path in made:
            with suppress(OSError):
                path.rmdir()


@contextmanager
def _turn(folder: Path, progress: Progress) -> Iterator[Path]:
    tries = 0
    while True:
        with _scratch(folder) as scratch:
            others = [other for other in _scratches(folder) if other != scratch]
            if not any(map(_is_alive, others)):
                for other in others:
                    if not (other / MOVING).exists():
                        shutil.rmtree(other, ignore_errors=True)
                yield scratch
                return
        tries += 1
        if tries == 5:
            warn(f"another run is writing {folder}, so this one waits for it")
        progress("Waiting for another run", 0, 1)
        time.sleep(random.uniform(0, 2 * _PAUSE_S))  # two that start together must not stay in step


@contextmanager
def _scratch(folder: Path) -> Iterator[Path]:
    import filelock

    scratch = folder / f".unfinished.{secrets.token_hex(4)}.tmp"
    try:
        with ExitStack() as held:
            scratch.mkdir(parents=True)
            with suppress(NotImplementedError):  # a share without locks
                held.enter_context(filelock.FileLock(scratch / _IN_USE, mode=0o666))
            (scratch / FILES).mkdir()  # only now do other runs take notice of it
            yield scratch
    except OSError as error:
        if error.errno and scratch.name in str(error.filename):
            raise OSError(error.errno, error.strerror, str(folder)) from error
        raise
    finally:
        if not (scratch / MOVING).exists():
            shutil.rmtree(scratch, ignore_errors=True)


@contextmanager
def temporary_folder() -> Iterator[Path]:
    """Yield a folder that only this user can read, and remove any that a killed program left."""
    import filelock

    for other in Path(tempfile.gettempdir()).glob(f"{_TEMPORARY}*"):
        with suppress(OSError):  # it is another user's
            if (other / FILES).is_dir() and (other / _IN_USE).is_file() and not _is_alive(other):
                shutil.rmtree(other, ignore_errors=True)
    scratch = Path(tempfile.mkdtemp(prefix=_TEMPORARY))
    try:
        with ExitStack() as held:
            with suppress(NotImplementedError):  # a share without locks
                held.enter_context(filelock.FileLock(scratch / _IN_USE, thread_local=False))
            (scratch / FILES).mkdir()  # only now do other programs take notice of it
            yield scratch / FILES
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def _scratches(folder: Path) -> list[Path]:
    named = (path for path in folder.glob(".unfinished.*") if _SCRATCH.fullmatch(path.name))
    return [
        path
        for path in named
        if (path / FILES).is_dir() and not is_link(path) and not is_link(path / FILES)
    ]


def _is_alive(scratch: Path) -> bool:
    import filelock

    path = scratch / _IN_USE
    try:
        if is_link(path) or not path.is_file() or path.stat().st_nlink > 1:
            return False  # taking the lock would empty the file that it leads to
        with filelock.FileLock(path, timeout=0):
            return False
    except filelock.Timeout:
        return True
    except (OSError, NotImplementedError):
        return False


def _half_moved(folder: Path) -> list[Path]:
    return [scratch for scratch in _scratches(folder) if (scratch / MOVING).exists()]


def refuse_half_written(folder: Path) -> None:
    """Raise `InputError` if the folder's results are partly of one run and partly of another."""
    until_s = time.monotonic() + _MOVING_S
    while _half_moved(folder):
        if time.monotonic() > until_s:
            raise InputError("a run was interrupted as it saved its results; run it again", folder)
        time.sleep(_PAUSE_S)


def forget_half_written(folder: Path) -> None:
    """Remove what interrupted runs left, once a later run has written all the results."""
    for scratch in _half_moved(folder):
        shutil.rmtree(scratch, ignore_errors=True)
