"""Write files so that a reader, or a crash, sees the whole old one or the whole new one."""

from __future__ import annotations

import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path


def _temporary_name(name: str) -> str:
    return f".{name}.{secrets.token_hex(4)}.tmp"


def write_atomically(path: Path, data: bytes, *, durable: bool = True) -> None:
    temporary = path.with_name(_temporary_name(path.name))
    try:
        with temporary.open("wb") as file:
            file.write(data)
            if durable:
                file.flush()
                os.fsync(file.fileno())
        temporary.replace(path)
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
            path.replace(target)
        created = []
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        for path in created:
            with suppress(OSError):
                path.rmdir()
