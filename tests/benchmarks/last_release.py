"""The last release, to measure beside this checkout, and what a command costs in either."""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[2]
RELEASE, _COMMIT = "0.3", "53d13179330d67007800acf779f51bc0d30c0d64"


def unpack_release(folder):
    """Put the release's code in a folder. It runs with this checkout's libraries."""
    archive = subprocess.run(["git", "archive", _COMMIT], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    return folder


@dataclass(frozen=True)
class Cost:
    taken_s: float
    cpu_s: float
    peak_mb: float  # that the command and its workers held at once

    def __str__(self):
        return f"{self.taken_s:.1f} s, {self.cpu_s:.0f} s of CPU, {self.peak_mb:.0f} MB"


def cost_of(*arguments, root=ROOT):
    """Run a command of the code in `root`."""
    before, peak = os.times(), 0
    with tempfile.TemporaryFile("w+") as said:
        command = subprocess.Popen(
            [sys.executable, root / "main.py", *map(str, arguments)],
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


def beside_release(title, release, costs, rounds=2):
    """Print the least that `costs` gives for this checkout and for the release, taking turns."""
    os.sync()  # else the first would pay for writing the inputs
    taken = [(costs(ROOT), costs(release)) for _ in range(rounds)]
    ours, theirs = (min(own, key=lambda cost: cost.taken_s) for own in zip(*taken, strict=True))
    ratio = ours.taken_s / theirs.taken_s
    print(f"{title}: {ours}; {RELEASE}: {theirs}; {ratio:.2f} of its time", flush=True)
