"""What a command costs in time and memory."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[2]


@dataclass(frozen=True)
class Cost:
    taken_s: float
    cpu_s: float
    peak_mb: float  # that the command and its workers held at once

    def __str__(self):
        return f"{self.taken_s:.1f} s, {self.cpu_s:.0f} s of CPU, {self.peak_mb:.0f} MB"


def cost_of(*arguments):
    """Run a command as a process, and measure it together with its workers."""
    before, peak = os.times(), 0
    with tempfile.TemporaryFile("w+") as said:
        command = subprocess.Popen(
            [sys.executable, ROOT / "main.py", *map(str, arguments)],
            stdout=subprocess.DEVNULL,
            stderr=said,
        )
        while command.poll() is None:
            with suppress(psutil.NoSuchProcess):
                parent = psutil.Process(command.pid)
                peak = max(peak, sum(p.memory_info().rss for p in [parent, *parent.children()]))
            time.sleep(0.05)
        said.seek(0)
        assert command.returncode == 0, said.read()
    _, _, user_s, system_s, taken_s = (b - a for a, b in zip(before, os.times(), strict=True))
    return Cost(taken_s, user_s + system_s, peak / 1e6)
