"""Records of other shapes than a day a file at 1 Hz."""

import shutil
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from station.settings.profile_file import load_profile
from station.simulator import Sky
from station.simulator.logs import write_simulated_logs
from tests.benchmarks.costs import cost_of
from tests.support import utc

START_S, DAY = utc("2015-01-01"), 86400


def simulated(folder, days, rate_hz):
    write_simulated_logs(Sky(1), load_profile(), folder, START_S, days, rate_hz)
    shutil.rmtree(folder / "truth")
    return folder


def table(days, step_s):
    time_s = START_S + np.arange(0.0, days * DAY, step_s)
    level_db = np.concatenate([Sky(1).truth(own).level_db for own in np.split(time_s, days)])
    return pd.DataFrame({"time": pd.to_datetime(time_s, unit="s"), "level_db": level_db.round(2)})


def by_pandas(paths, copy):
    began_s = time.perf_counter()
    for path in paths:
        rows = pd.read_csv(path, comment="#", parse_dates=[0])
        rows.assign(reference_db=rows["level_db"], excess_db=0.5).to_csv(copy)
    return f"pandas, only reading and writing, {time.perf_counter() - began_s:.0f} s"


def fast(folder):
    logs, out = simulated(folder / "logs", 2, 50), folder / "out"
    print(f"Two days at 50 Hz: {cost_of('process', logs, '--out', out)}")
    print(f"Their report: {cost_of('report', out, '--out', folder / 'report.pdf')}")
    print(by_pandas(logs.glob("2*.csv"), folder / "copy.csv"))


def hourly(folder):
    (folder / "hours").mkdir()
    (rows := table(125, 10)).to_csv(folder / "one.csv", index=False)
    for hour, own in rows.groupby(rows["time"].dt.floor("h")):
        own.to_csv(folder / "hours" / f"{hour:%Y%m%d_%H}.csv", index=False)
    for title, logs in (("3,000 hourly files at 10 s", "hours"), ("As one file", "one.csv")):
        print(f"{title}: {cost_of('process', folder / logs, '--out', folder / f'out-{logs}')}")


def decade(folder):
    table(3653, 300).to_csv(log := folder / "decade.csv", index=False)
    print(f"Ten years at 5 minutes: {cost_of('process', log, '--out', folder / 'out')}")
    print(by_pandas([log], folder / "copy.csv"))


if __name__ == "__main__":
    for trial in (fast, hourly, decade):
        if trial.__name__ in sys.argv[1:] or not sys.argv[1:]:
            with tempfile.TemporaryDirectory() as scratch:
                trial(Path(scratch))
