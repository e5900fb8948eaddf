"""Write files so that a reader, or a crash, sees the whole old one or the whole new one."""

from __future__ import annotations

import os
import secrets
import sys
import time
from contextlib import suppress
from pathlib import Path

_PAUSES_S = (0.01, 0.03, 0.1, 0.3, 1.0) if sys.platform == "win32" else ()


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
    """Replace a file whose content the caller has made or merged. A link there is not followed.

    A `private` file can be read by its owner alone.
    """
    temporary = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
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
