"""One more day by `process --update`, beside a whole run. Give the lengths of campaign in days."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from tests.support import ROOT


def seconds(*arguments):
    began_s = time.perf_counter()
    command = [sys.executable, ROOT / "main.py", *map(str, arguments)]
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - began_s


def measure(folder, days):
    """A new day reaches back over 5 to 10 days, by its place in a block. So five are added."""
    logs, out = folder / "logs", folder / "out"
    seconds("simulate", "--out", logs, "--start", "2025-01-01", "--days", days + 5)
    later = [path.rename(folder / path.name) for path in sorted(logs.glob("2*.csv"))[days:]]
    whole_s, updates_s = seconds("process", logs, "--out", out), []
    for path in later:
        path.rename(logs / path.name)
        updates_s.append(seconds("process", "--update", "--out", out))
    print(
        f"{days} days: a whole run {whole_s:.1f} s; one more day {sum(updates_s) / 5:.1f} s, "
        f"at most {max(updates_s):.1f} s, which is {max(updates_s) / whole_s:.2f} of it"
    )


if __name__ == "__main__":
    for count in map(int, sys.argv[1:] or (60, 365)):
        with tempfile.TemporaryDirectory() as home:
            os.environ["FADEWATCH_HOME"] = home
            measure(Path(home), count)
