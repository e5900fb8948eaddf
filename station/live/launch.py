"""Start another process of this program."""

from __future__ import annotations

import subprocess
import sys
from pathlib import Path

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
