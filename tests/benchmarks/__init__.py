"""Measurements, each beside a peer in the same run: `python -m tests.benchmarks.NAME`."""

import os
import statistics
import tempfile
import time
from contextlib import suppress
from subprocess import DEVNULL

import psutil

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as main.py does


def median_times_s(contenders, rounds):
    """The median time of each. They take turns, so that a busy machine slows all alike."""
    times_s = {name: [] for name in contenders}
    for _ in range(rounds + 1):
        for name, run in contenders.items():
            start_s = time.perf_counter()
            run()
            times_s[name].append(time.perf_counter() - start_s)
    return {name: statistics.median(taken[1:]) for name, taken in times_s.items()}


def compare(title, contenders, rounds):
    """Print the times of two contenders, ours first, and their ratio."""
    (ours, ours_s), (peer, peer_s) = median_times_s(contenders, rounds).items()
    print(f"{title}: {ours} {ours_s * 1000:.2f} ms, {peer} {peer_s * 1000:.2f} ms", end="")
    print(f" ({peer_s / ours_s:.1f} times as fast)")


def watched(*arguments):
    """A command's time and CPU time, and the most memory that it and its workers held at once."""
    from tests.support import start_fadewatch  # it imports numpy, which must find the setting above

    before, peak = os.times(), 0
    with tempfile.TemporaryFile("w+") as said:
        command = start_fadewatch(*arguments, stdout=DEVNULL, stderr=said)
        while command.poll() is None:
            with suppress(psutil.NoSuchProcess):
                parent = psutil.Process(command.pid)
                peak = max(peak, sum(p.memory_info().rss for p in [parent, *parent.children()]))
            time.sleep(0.05)
        said.seek(0)
        assert command.returncode == 0, said.read()
    _, _, user_s, system_s, taken_s = (b - a for a, b in zip(before, os.times(), strict=True))
    return f"{taken_s:.1f} s, {user_s + system_s:.0f} s of CPU, {peak / 1e6:.0f} MB"
