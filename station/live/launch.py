"""Start another process of this program."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from processing.errors import InputError
from processing.workers import Progress

# Process flags, which only Windows has: no console window; and no tie to ours.
if sys.platform == "win32":
    HIDDEN = subprocess.CREATE_NO_WINDOW
    DETACHED = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
else:
    HIDDEN = DETACHED = 0


def own_command(*arguments: str) -> list[str]:
    if not getattr(sys, "frozen", False):
        return [sys.executable, str(Path(__file__).resolve().parents[2] / "main.py"), *arguments]
    # On Windows the console is a windowed program, with no standard streams; its twin has them.
    program = Path(sys.executable)
    return [str(program.with_stem("fadewatch")), *arguments]


def run_own(arguments: Sequence[str], progress: Progress) -> None:
    """Run a command to its end, and raise what it complains of. Cancelling ends it."""
    streams: dict[str, Any] = {
        "stdin": subprocess.DEVNULL,
        "stdout": subprocess.DEVNULL,
        "stderr": subprocess.PIPE,
    }
    with subprocess.Popen(own_command(*arguments), creationflags=HIDDEN, **streams) as process:
        try:
            while True:
                progress("", 0, 0)
                with suppress(subprocess.TimeoutExpired):
                    said = process.communicate(timeout=0.1)[1].decode(errors="replace").splitlines()
                    break
        finally:
            process.kill()
    if process.returncode:
        raise InputError((said or ["it ended without saying why"])[-1].removeprefix("fadewatch: "))
