"""The main figures of every real record and of a simulated station, from logs to statistics.

A change that is meant to move them writes them again: `python -m tests.pinned.figures`.
"""

import json
import os
import tempfile
from pathlib import Path

from tests.support import DATA
from tests.support.studies import command

PINNED = Path(__file__).with_name("figures.json")
BEACONS = DATA / "beacon"
RECORDS = {
    "NARL": [BEACONS / "NARL_6_5_2022.txt", "--column", "Amp_Channel-1"],
    "NARL, two beacons": [
        BEACONS / "NARL_6_5_2022.txt",
        *("--beacon", "Ka=Amp_Channel-1@20.2", "--beacon", "Q=Amp_Channel-3@30.5"),
    ],
    "satellite TV": [
        BEACONS / "SatDF.csv",
        *("--unlock-level", -10, "--gauge", BEACONS / "RainDF.csv"),
    ],
    "terminal": [BEACONS / "vsat_2021.csv", "--column", "FWD (C/N)"],
}
SIMULATED = "simulated station"


def figures_of(name, folder):
    logs, out = folder / "logs", folder / "out"
    arguments = RECORDS.get(name, [logs, "--soundings", logs / "soundings"])
    if name == SIMULATED:
        days = "--start", "2026-03-22", "--days", 12
        command("simulate", "--out", logs, *days, "--rate", 0.2, "--seed", 8)
    command("process", *arguments, "--jobs", 1, "--out", out)
    statistics = json.loads(command("stats", out, "--json"))
    figures = {}
    for channel, each in statistics.get("channels", {"": statistics}).items():
        figures |= {f"{channel} {key}".strip(): value for key, value in _main(each).items()}
    for pair in statistics.get("scaling", []):
        figures["ratio"] = pair["ratio"]
    return figures


def _main(statistics):
    keys = "valid_s", "events", "dynamic_range_db", "mean_sigma_db"
    figures = {key: statistics[key] for key in keys}
    for row in statistics["percentiles"]:
        if isinstance(row["attenuation_db"], float):
            figures[f"excess at {row['percent']} %"] = row["attenuation_db"]
    for row in statistics["total_exceedance"][10:50:20]:
        figures[f"total over {row['attenuation_db']} dB"] = row["percent"]
    for row in statistics["fades"][:4]:
        figures[f"time over {row['threshold_db']} dB"] = row["total_s"]
    figures["fade slope's s"] = statistics["fade_slope"]["s"]
    return {key: round(value, 5) for key, value in figures.items() if value is not None}


if __name__ == "__main__":
    every = {}
    for record in [*RECORDS, SIMULATED]:
        with tempfile.TemporaryDirectory() as home:
            os.environ["FADEWATCH_HOME"] = home
            every[record] = figures_of(record, Path(home))
    PINNED.write_text(json.dumps(every, indent=1) + "\n")
