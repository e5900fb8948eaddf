"""What a command must do for itself on Windows, where Linux's shell and terminal do it."""

from __future__ import annotations

import ctypes
import glob
import sys
from collections.abc import Sequence

from resources import folders

_KEPT_BYTES = 1_000_000
_ERROR_ICON = 0x10
_NO_ERROR_DIALOGS = 0x0003  # SEM_FAILCRITICALERRORS | SEM_NOGPFAULTERRORBOX
_STAY_AWAKE = 0x80000001  # ES_CONTINUOUS | ES_SYSTEM_REQUIRED


def expand_wildcards(arguments: Sequence[str]) -> list[str]:
    """As a Unix shell would. Brackets are left alone: they are common in folders' names."""
    expanded = []
    for text in arguments:
        is_pattern = not text.startswith("-") and ("*" in text or "?" in text)
        found = sorted(glob.glob(text.replace("[", "[[]"))) if is_pattern else []  # noqa: PTH207
        expanded += found or [text]
    return expanded


def supply_streams() -> bool:
    """The windowed program has none, so its messages go to a file. Returns whether they do."""
    if sys.stdout and sys.stderr:
        return False
    path = folders.diagnostics_folder() / "messages.log"
    path.parent.mkdir(parents=True, exist_ok=True)
    mode = "w" if path.exists() and path.stat().st_size > _KEPT_BYTES else "a"
    sys.stdout = sys.stderr = path.open(mode, buffering=1, encoding="utf-8")
    return True


def show_error(message: str) -> None:
    if sys.platform == "win32":
        ctypes.windll.user32.MessageBoxW(None, message, "Fadewatch", _ERROR_ICON)


def stay_awake() -> None:
    """An idle computer would go to sleep, serial port or not. This holds until the thread ends."""
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetThreadExecutionState(ctypes.c_uint(_STAY_AWAKE))


def end_quietly_in_a_crash() -> None:
    """Windows would keep a crashed process alive behind a dialog. Children inherit this."""
    if sys.platform == "win32":
        ctypes.windll.kernel32.SetErrorMode(_NO_ERROR_DIALOGS)
