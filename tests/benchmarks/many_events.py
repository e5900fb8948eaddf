"""How the time of a run grows with the operator's events and with the logbook.

The peer is the same record with neither. If the growth is linear, each doubling of the count
adds twice as much time as the one before.
"""

import json
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import fadewatch as fw
from tests.support.faulty_records import DAY_S, seasons, written
from tests.support.studies import command

DAYS = 300
START = pd.Timestamp("2021-01-01")


def spans(count):
    starts = START + pd.to_timedelta(np.linspace(0, DAYS * DAY_S, count + 2)[1:-1].round(), "s")
    ends = starts + pd.Timedelta("5min")
    return [times.strftime("%Y-%m-%dT%H:%M:%SZ") for times in (starts, ends)]


def mark_events(folder, count):
    starts, ends = spans(count)
    kinds = np.resize(["rain", "invalid", "clear", "rain"], count)
    table = pd.DataFrame({"start_utc": starts, "end_utc": ends, "kind": kinds})
    table.to_csv(folder / "operator-events.csv", index=False)


def keep_logbook(folder, count):
    """Notes, and alarms that are shelved and released again. One in a hundred is maintenance."""
    (folder / "logbook").mkdir()
    for number, (start, end) in enumerate(zip(*spans(count), strict=True)):
        kind = ("note", "shelved", "shelved-ended")[number % 3] if number % 100 else "maintenance"
        entry = {"format": "fadewatch-logbook", "version": 1, "kind": kind, "text": str(number)}
        entry |= {"start_utc": start, "end_utc": end, "written_utc": start}
        path = folder / "logbook" / f"{kind}_{number}.json"
        path.write_text(json.dumps(entry | {"author": "", "alarm": ""}))


def seconds(add, count):
    """Those of `process`, the statistics and `logbook` together, on one core."""
    with tempfile.TemporaryDirectory() as name:
        (logs := Path(name, "logs")).mkdir()
        sky = seasons(DAYS, 60, START, np.random.default_rng(0))
        written(logs / "log.csv", pd.DataFrame({"time_utc": sky.times, "level_db": sky.level_db}))
        if count:
            add(logs, count)
        began_s = time.process_time()
        command("process", logs, "--out", Path(name, "out"), "--jobs", 1)
        fw.statistics(Path(name, "out"))
        command("logbook", "--data", logs, "--kind", "note")
        return time.process_time() - began_s


if __name__ == "__main__":
    counts = list(map(int, sys.argv[1:])) or [5000, 10_000, 20_000, 40_000]
    print(f"Neither: {seconds(None, 0):.1f} s", flush=True)
    for title, add in {"marked events": mark_events, "entries": keep_logbook}.items():
        for count in counts:
            print(f"{count} {title}: {seconds(add, count):.1f} s", flush=True)
