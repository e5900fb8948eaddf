"""Fadewatch: no arguments opens the console; anything else is a command."""

import os
import sys
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fadewatch.cli.console import ConsoleRequest


def _open_console(request: "ConsoleRequest") -> int:
    from gui.start import open_console  # Qt is imported only to draw

    return open_console(request)


def main() -> int:
    # Our matrices are small, and idle linear-algebra threads cost the recorder time and memory.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if getattr(sys, "frozen", False):
        from multiprocessing import freeze_support

        freeze_support()
    from fadewatch.cli.program import run

    return run(sys.argv[1:], _open_console)


if __name__ == "__main__":
    sys.exit(main())
