"""Measurements, each beside a peer in the same run: `python -m tests.benchmarks.NAME`."""

import os
import statistics
import time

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
