"""A small station's files, and the commands run in this process."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from station.settings.profile import Recording
from station.settings.profile_file import load_profile, save_profile
from station.simulator import Sky
from station.simulator.channels import with_channels
from station.simulator.logs import write_simulated_logs
from station.simulator.weather import Fade
from tests.support import utc
from tests.support.commands import run_fadewatch

START_S = utc("2026-03-01")
STORM_S = utc("2026-03-01 10:00"), utc("2026-03-01 12:00")
SKY = Sky(5, (Fade(STORM_S[0], 7200, 6), Fade(utc("2026-03-02 15:00"), 3600, 2)), ())
LOCAL_ZONE, GAUGE_MM_H = "+05:30", 11.8


def write_station(folder):
    """`logs` has Ka, Q and Ka-cross, and `one` a single channel. The gauge is in local time."""
    for name, profile in {"logs": with_channels(load_profile()), "one": load_profile()}.items():
        write_simulated_logs(SKY, profile, folder / name, START_S, 2, rate_hz=0.05)
        save_profile(replace(profile, recording=Recording(name)), folder / f"{name}.toml")
    time_s = START_S + np.arange(0, 2 * 86400, 300)
    wet = (time_s > STORM_S[0] + 1800) & (time_s < STORM_S[1] - 1800)
    local = pd.to_datetime(time_s + 5.5 * 3600, unit="s")
    rain = {
        "time": local,
        "north": GAUGE_MM_H * wet,
        "south": 3.0 * np.roll(wet, 150),
    }
    pd.DataFrame(rain).to_csv(folder / "gauge.csv", index=False)
    return folder


def command(*arguments, status=0):
    """What it printed: standard output if it ends well, and else standard error.

    With no `status`, it may end well or refuse.
    """
    done = run_fadewatch(*arguments)
    assert done.returncode in ((0, 1) if status is None else (status,)), done.stderr
    return Said(done.stderr if status else done.stdout, done.stderr)


class Said(str):
    def __new__(cls, text, warnings):
        said = super().__new__(cls, text)
        said.warnings = warnings
        return said


def files_of(folder, without=("cache", "command.json")):
    paths = (path.relative_to(folder) for path in Path(folder).rglob("*") if path.is_file())
    return {
        path.as_posix(): (folder / path).read_bytes()
        for path in paths
        if not any(part.startswith(without) for part in path.parts)
    }


def differing(one, other):
    return sorted(name for name in one.keys() | other.keys() if one.get(name) != other.get(name))


def table(path):
    return pd.read_csv(path, comment="#")


def mark(path, *events):
    rows = "".join(f"2026-03-{start},2026-03-{end},{kind}\n" for start, end, kind in events)
    Path(path).write_text("start_utc,end_utc,kind\n" + rows)
