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


def write_atomically(path: Path, data: bytes, *, durable: bool = True) -> None:
    temporary = path.with_name(_temporary_name(path.name))
    try:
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
    """A scratch folder whose files move into `folder` only if the block ends without error."""
    created = [path for path in (folder, *folder.parents) if not path.exists()]
    stage = folder / _temporary_name("unfinished")
    try:
        try:
            stage.mkdir(parents=True)
            yield stage
        except OSError as error:
            if error.filename is None or stage.name in str(error.filename):
                raise OSError(error.errno, error.strerror, str(folder)) from error
            raise
        # Deepest first, so that a summary at the top appears only after what it describes.
        files = [path for path in stage.rglob("*") if path.is_file()]
        for path in sorted(files, key=lambda path: (-len(path.parts), path.name)):
            target = folder / path.relative_to(stage)
            target.parent.mkdir(parents=True, exist_ok=True)
            replace_file(path, target)
        created = []
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        for path in created:
            with suppress(OSError):
                path.rmdir()
