"""From logs to the report, and the work after a small change, beside the last release.

Give a number of days to shorten the year, and the ten years in proportion.
"""

import os
import shutil
import sys
import tempfile
from pathlib import Path

from tests.benchmarks.last_release import ROOT, Cost, beside_release, cost_of, unpack_release
from tests.benchmarks.records import table

DAYS = int(sys.argv[1]) if sys.argv[1:] else 365
FAULT = "start_utc,end_utc,kind\n2025-01-03T12:00,2025-01-03T13:00,invalid\n"


def together(*costs):
    return Cost(
        sum(cost.taken_s for cost in costs),
        sum(cost.cpu_s for cost in costs),
        max(cost.peak_mb for cost in costs),
    )


def main(folder):
    release, logs, slow = unpack_release(folder / "release"), folder / "logs", folder / "slow.csv"
    outs = {ROOT: folder / "ours", release: folder / "theirs"}

    def process(source, root):
        shutil.rmtree(outs[root], ignore_errors=True)
        return cost_of("process", source, "--out", outs[root], root=root)

    def to_report(root):
        return together(process(logs, root), cost_of("run", outs[root], root=root))

    def update(root):
        return cost_of("process", "--update", "--out", outs[root], root=root)

    def figure(root):
        return cost_of("figure", outs[root], "exceedance", "--out", folder / "f.pdf", root=root)

    cost_of("simulate", "--out", logs, "--days", DAYS + 1, "--start", "2025-01-01")
    shutil.rmtree(logs / "truth")
    last = max(logs.glob("2*.csv"))
    later = last.rename(folder / last.name)
    beside_release("A year at 1 Hz, by process and run", release, to_report, rounds=1)
    beside_release("A figure of it", release, figure)
    later.rename(last)
    beside_release("One more day, by --update", release, update, rounds=1)
    (logs / "operator-events.csv").write_text(FAULT)
    beside_release(
        "An update and a figure, after one edit",
        release,
        lambda root: together(update(root), figure(root)),
        rounds=1,
    )
    table(10 * DAYS, 300).to_csv(slow, index=False)
    beside_release("Ten years at 5 minutes", release, lambda root: process(slow, root), rounds=1)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home:
        os.environ["FADEWATCH_HOME"] = home
        main(Path(home))
