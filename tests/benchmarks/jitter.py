"""Half an hour at the full rate while a year is processed over and over, beside a pyserial loop."""

import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from tests.support import start_fadewatch
from tests.support.scripted_b150 import ScriptedB150, reply

MINUTES, RATE_HZ, ANSWER_S = float(sys.argv[1]) if sys.argv[1:] else 30, 6.9, 0.025
PLAIN_LOGGER = """
import serial, sys, time
port, step_s = serial.serial_for_url(sys.argv[1], timeout=0.8), 1 / float(sys.argv[3])
with open(sys.argv[2], "a", buffering=1) as log:
    while True:
        time.sleep(-time.monotonic() % step_s)
        port.write(b"{AS}n")
        port.read(18)
        print(time.time(), file=log)
"""


def receiver(folder):
    folder.mkdir()
    return ScriptedB150("pty", folder, lambda number: [ANSWER_S, reply(1000 + number % 50)])


def describe(name, time_s):
    steps_s = np.diff(time_s)
    missed = int(np.sum(np.maximum(np.rint(steps_s * RATE_HZ) - 1, 0)))
    away_ms = 1000 * np.abs(steps_s - 1 / RATE_HZ)
    figures = ", ".join(f"{np.quantile(away_ms, share):.1f}" for share in (0.5, 0.99, 1))
    print(
        f"{name}: {len(time_s)} samples, {missed} missed; jitter (median, 99 %, worst) {figures} ms"
    )


def main(folder):
    start_fadewatch("simulate", "--out", folder / "year", "--days", 365).communicate()
    with receiver(folder / "a") as ours, receiver(folder / "b") as theirs:
        settings = "--rate", RATE_HZ, "--duration", 60 * MINUTES
        recorder = start_fadewatch("record", "--port", ours.port, "--data", folder / "a", *settings)
        words = [sys.executable, "-c", PLAIN_LOGGER, theirs.port, folder / "plain", str(RATE_HZ)]
        plain, years = subprocess.Popen(words), 0
        try:
            while recorder.poll() is None:
                work = start_fadewatch("process", folder / "year", "--out", folder / "out")
                said = work.communicate()[1]
                assert work.returncode == 0, said
                years += 1
        finally:
            for process in (recorder, plain):
                process.terminate()
                process.communicate()
    paths = sorted((folder / "a").glob("2*.csv"))
    stamps = pd.to_datetime(pd.concat(pd.read_csv(p, comment="#")["time_utc"] for p in paths))
    time_s = (stamps - pd.Timestamp(0, tz="UTC")).dt.total_seconds().to_numpy()
    print(f"A year was processed {years} times. The receiver gave {ours.answered} replies.")
    describe("Fadewatch", time_s)
    describe("Plain pyserial loop", np.loadtxt(folder / "plain")[: len(time_s)])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["FADEWATCH_HOME"] = home
        main(Path(home))
