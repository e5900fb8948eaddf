"""A year at 1 Hz from logs to results, beside a tenth of it and beside pandas copying the logs."""

import shutil
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil

from tests.support import start_fadewatch

DAYS = int(sys.argv[1]) if sys.argv[1:] else 365


def watched(*arguments):
    """A command's time, and the most memory that it and its workers held at once."""
    began_s, command, peak = time.perf_counter(), start_fadewatch(*arguments), 0
    while command.poll() is None:
        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(command.pid)
            peak = max(peak, sum(p.memory_info().rss for p in [parent, *parent.children()]))
        time.sleep(0.1)
    assert command.returncode == 0, command.stderr.read()
    return f"{time.perf_counter() - began_s:.0f} s, {peak / 1e6:.0f} MB"


def main(folder):
    logs, out = folder / "logs", folder / "out"
    watched("simulate", "--out", logs, "--days", DAYS, "--start", "2025-01-01")
    shutil.rmtree(logs / "truth")
    days = sorted(logs.glob("*.csv"))
    print(f"{DAYS // 10} days: {watched('process', *days[: DAYS // 10], '--out', out)}")
    print(f"{DAYS} days: {watched('process', logs, '--out', out)}")
    began_s = time.perf_counter()
    table = pd.read_csv(days[0], comment="#", parse_dates=["time_utc"])
    table.assign(reference_db=table["level_db"], excess_db=0.5).to_csv(folder / "copy.csv")
    day_s = time.perf_counter() - began_s
    print(f"pandas, only reading and writing, scaled from one day: {day_s * DAYS:.0f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
