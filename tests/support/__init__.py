"""What tests and benchmarks share."""

import os
import subprocess
import sys
import time
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path

import psutil
import pytest

from station.live.control import stop_recorder

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"  # invented files that were once misread
DATA = Path(os.environ.get("FADEWATCH_TEST_DATA", ROOT.parent / "shared" / "data")).resolve()
WINDOWS = sys.platform == "win32"
CABLE = "socket" if WINDOWS else "pty"  # the most like a serial cable that there is


def not_on_windows(which_lacks):
    return pytest.mark.skipif(WINDOWS, reason=f"Windows has no {which_lacks}")


def utc(text):
    """Unix seconds, by the standard library."""
    return datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()


def wait_for(condition, timeout_s=30):
    """Return the condition's first true value. The limit only keeps a broken test from hanging.

    A condition that reads a file does not hold until that file is there.
    """
    deadline_s = time.monotonic() + timeout_s
    while time.monotonic() < deadline_s:
        with suppress(FileNotFoundError):
            if value := condition():
                return value
        time.sleep(0.02)
    value = condition()
    assert value, "the condition never held"
    return value


class _WindowsProcess(subprocess.Popen):
    """Windows has no signals, and the Python of a virtual environment only starts the real one."""

    def __init__(self, command, **options):
        environment = options.pop("env", os.environ) | {"__PYVENV_LAUNCHER__": sys.executable}
        super().__init__([sys._base_executable, *command[1:]], env=environment, **options)

    def terminate(self):
        if "record" not in self.args:
            return self.kill()
        return stop_recorder(Path(self.args[self.args.index("--data") + 1]))


def start_fadewatch(*arguments, **options):
    command = [sys.executable, str(ROOT / "main.py"), *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"}
    return (_WindowsProcess if WINDOWS else subprocess.Popen)(command, **pipes | options)


def kill_recorder(pid):
    """On Windows its supervisor goes too, which would restart it."""
    recorder = psutil.Process(pid)
    for process in [*reversed(recorder.parents()), recorder]:
        with suppress(psutil.NoSuchProcess):
            if "record" in process.cmdline():
                process.kill()


def logged_rows(folder):
    """The whole rows of a folder's day logs, as lists of cells, read without the product."""
    texts = (path.read_text("utf-8") for path in sorted(folder.glob("????-??-??.csv")))
    lines = [line for text in texts for line in text.split("\n")[:-1]]
    return [line.split(",") for line in lines if not line.startswith(("#", "time_utc"))]


def logged_counts(folder):
    return [int(row[1]) for row in logged_rows(folder)]
