"""What tests and benchmarks share."""

import os
import subprocess
import sys
import time
from datetime import UTC, datetime
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CASES = ROOT / "tests" / "cases"  # invented files that were once misread
DATA = Path(os.environ.get("FADEWATCH_TEST_DATA", ROOT.parent / "shared" / "data"))


def utc(text):
    """Unix seconds, by the standard library."""
    return datetime.fromisoformat(text).replace(tzinfo=UTC).timestamp()


def wait_for(condition, timeout_s=30):
    """The condition's first true value. The limit only keeps a broken test from hanging."""
    deadline_s = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline_s, "the condition never held"
        time.sleep(0.02)
    return value


def start_fadewatch(*arguments, **options):
    command = [sys.executable, str(ROOT / "main.py"), *map(str, arguments)]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    return subprocess.Popen(command, **pipes | options)


def logged_rows(folder):
    """The whole rows of a folder's day logs, as lists of cells, read without the product."""
    texts = (path.read_text() for path in sorted(folder.glob("????-??-??.csv")))
    lines = [line for text in texts for line in text.split("\n")[:-1]]
    return [line.split(",") for line in lines if not line.startswith(("#", "time_utc"))]


def logged_counts(folder):
    return [int(row[1]) for row in logged_rows(folder)]
