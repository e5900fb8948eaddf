"""Reading logs: a day beside pandas, and a year, 50 Hz and a workbook beside the last release."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from station.settings.profile_file import load_profile
from station.simulator import Sky
from station.simulator.logs import write_simulated_logs
from tests.benchmarks import compare
from tests.benchmarks.last_release import Cost, beside_release, cost_of, unpack_release
from tests.support import utc
from tests.support.logs import read_log

DAYS = int(sys.argv[1]) if sys.argv[1:] else 365
LEVELS = -79 + np.random.default_rng(0).normal(0, 0.5, 86400)
_TIMED = """
import psutil, statistics, sys, time
from processing.formats.logs.opening import open_campaign
taken_s = []
for _ in range(4):
    began_s = time.perf_counter()
    assert len(open_campaign(sys.argv[1]).level()) == 86400
    taken_s.append(time.perf_counter() - began_s)
print(statistics.median(taken_s[1:]), psutil.Process().memory_info().rss / 1e6)
"""


def with_pandas(path):
    table = pd.read_csv(path, sep="\t", names=["level", "alarm", "date", "time"])
    stamps = pd.to_datetime(table["date"] + " " + table["time"], format="%d/%m/%Y %H.%M.%S")
    return stamps, table["level"]


def labview_days(folder, count):
    folder.mkdir()
    rows = (
        f"{level:.6f}\t-\tDATE\t{s // 3600}.{s // 60 % 60:02}.{s % 60:02}\r\n"
        for s, level in enumerate(LEVELS)
    )
    text = "".join(rows)
    for day in pd.date_range("2009-10-19", periods=count):
        dated = text.replace("DATE", f"{day:%d/%m/%Y}")
        (folder / f"{day:%y%m%d}.txt").write_text(dated, newline="")
    return folder


def beside_pandas(path):
    ours, (stamps, level) = read_log(path).level, with_pandas(path)
    assert np.array_equal(ours.time_s, stamps.to_numpy("datetime64[s]").astype(float))
    assert np.allclose(ours.values, level, rtol=0, atol=1e-12)
    contenders = {"Fadewatch": lambda: read_log(path), "pandas": lambda: with_pandas(path)}
    compare("A day of LabVIEW log", contenders, rounds=15)


def reading_cost(path, root):
    """Of reading one file, once the program has started."""
    command = [sys.executable, "-c", _TIMED, path]
    done = subprocess.run(command, cwd=root, capture_output=True, check=True)
    taken_s, peak_mb = map(float, done.stdout.split())
    return Cost(taken_s, taken_s, peak_mb)


def main(folder):
    release = unpack_release(folder / "release")

    def command(title, *arguments):
        def costs(root):
            shutil.rmtree(folder / "out", ignore_errors=True)
            return cost_of(*arguments, root=root)

        beside_release(title, release, costs)

    labview = labview_days(folder / "labview", DAYS)
    beside_pandas(labview / "091019.txt")
    command(f"Reading {DAYS} days of LabVIEW log", "inspect", labview)
    shutil.rmtree(labview)

    times = pd.date_range("2025-01-01", periods=86400, freq="s")
    pd.Series(LEVELS.round(4), times, name="level").to_excel(book := folder / "day.xlsx")
    beside_release("Reading a day in a workbook", release, lambda root: reading_cost(book, root))

    fast, logs = folder / "fast", folder / "logs"
    write_simulated_logs(Sky(1), load_profile(), fast, utc("2025-01-01"), 1, rate_hz=50)
    command("Reading a day at 50 Hz", "inspect", fast)
    command("Processing it", "process", fast, "--out", folder / "out")
    cost_of("simulate", "--out", logs, "--days", DAYS, "--start", "2025-01-01")
    command(f"Reading {DAYS} days of our own log", "inspect", logs)
    command("Processing them", "process", logs, "--out", folder / "out")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FADEWATCH_HOME"] = scratch
        main(Path(scratch))
