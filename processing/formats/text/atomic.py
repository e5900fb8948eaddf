"""Write files so that a reader, or a crash, sees the whole old one or the whole new one."""

from __future__ import annotations

import os
import secrets
import shutil
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

_PAUSES_S = (0.01, 0.03, 0.1, 0.3, 1.0) if sys.platform == "win32" else ()
_STAGE, _FILES, _IN_USE, _READY = "unfinished", "files", ".in-use", ".ready"


def _temporary_name(name: str) -> str:
    return f".{name}.{secrets.token_hex(4)}.tmp"


def replace_file(new: Path, target: Path) -> None:
    """Windows refuses while either is open, as a reader or a virus scanner has it for a moment."""
    for pause_s in _PAUSES_S:
        with suppress(PermissionError):
            new.replace(target)
            return
        time.sleep(pause_s)
    try:
        new.replace(target)
    except PermissionError as error:
        cause = f"{error.strerror}; is it open in another program?" if _PAUSES_S else error.strerror
        raise PermissionError(error.errno, cause, str(target)) from error


def write_atomically(
    path: Path, data: bytes, *, durable: bool = True, private: bool = False
) -> None:
    """A `private` file can be read by its owner alone."""
    temporary = path.with_name(_temporary_name(path.name))
    try:
        temporary.touch(0o600 if private else 0o666)
        with temporary.open("wb") as file:
            file.write(data)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        replace_file(temporary, path)
    except BaseException as error:
        with suppress(OSError):
            temporary.unlink()
        if isinstance(error, OSError):
            raise OSError(error.errno, error.strerror, str(path)) from error
        raise


@contextmanager
def staged(folder: Path) -> Iterator[Path]:
    """A scratch folder whose files move into `folder` only if the block ends without error.

    If the moving itself is interrupted, `finish_staged` completes it.
    """
    import filelock

    finish_staged(folder)
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    stage = folder / _temporary_name(_STAGE)
    lock = filelock.FileLock(stage / _IN_USE)
    try:
        try:
            (stage / _FILES).mkdir(parents=True)
            with suppress(NotImplementedError):  # a share without locks
                lock.acquire()
            yield stage / _FILES
            (stage / _READY).touch()
        except OSError as error:
            if error.errno and (error.filename is None or stage.name in str(error.filename)):
                raise OSError(error.errno, error.strerror, str(folder)) from error
            raise
        _move_out(stage)
        created = []
    finally:
        lock.release()
        if not (stage / _READY).exists():
            shutil.rmtree(stage, ignore_errors=True)
        for path in created:
            with suppress(OSError):
                path.rmdir()


def finish_staged(folder: Path) -> None:
    """Complete, or else clear away, what a process that was killed had staged there."""
    for stage in sorted(folder.glob(f".{_STAGE}.*.tmp")):
        import filelock

        if not (stage / _IN_USE).exists() and not (stage / _READY).exists():
            continue  # it is being made at this moment
        try:
            with filelock.FileLock(stage / _IN_USE, timeout=0):
                pass
        except (OSError, NotImplementedError):
            continue
        if (stage / _READY).exists():
            _move_out(stage)
        shutil.rmtree(stage, ignore_errors=True)


def _move_out(stage: Path) -> None:
    """Deepest first, so that a summary at the top appears only after what it describes."""
    files = [path for path in (stage / _FILES).rglob("*") if path.is_file()]
    for path in sorted(files, key=lambda path: (-len(path.parts), path.name)):
        target = stage.parent / path.relative_to(stage / _FILES)
        target.parent.mkdir(parents=True, exist_ok=True)
        replace_file(path, target)
    (stage / _READY).unlink()
