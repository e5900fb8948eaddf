"""The station's three processes on a clock that leaps over the recorder's every wait.

Exchanges and writes take their real time. The endurance benchmark starts these.
"""

import sys
import time
from pathlib import Path

import numpy as np

from tests.support import utc

START_S = utc("2025-03-01")
SKIPPED, STEPPED, HELD = range(3)


class SharedClock:
    def __init__(self, folder):
        path = folder / "clock"
        if not path.exists():
            np.array([-time.monotonic(), 0, 0]).tofile(path)
        self.values = memoryview(np.memmap(path, np.float64, "r+"))

    def steady_s(self):
        return time.monotonic() + self.values[SKIPPED]

    def utc_s(self):
        return START_S + self.steady_s() + self.values[STEPPED]


def command(role, folder):
    return [sys.executable, "-m", __spec__.name, role, str(folder)]


def record(folder, clock):
    from fadewatch.cli.terminal import on_stop_signal
    from station.clock import Clock
    from station.recorder import Recorder, watcher_link
    from station.settings.profile_file import load_profile

    def leap(stopping, wait_s):
        writer = recorder._writer
        while not writer.is_settled:  # as it would have had the time to
            time.sleep(0)
        clock.values[HELD] = writer.held_rows
        clock.values[SKIPPED] += wait_s

    watcher_link.own_command = lambda *_: command("watch", folder)
    profile = load_profile(folder / "station.toml")
    hurried = Clock(clock.utc_s, clock.steady_s, leap)
    recorder = Recorder(profile, profile.data_folder, clock=hurried, watched=True)
    on_stop_signal(recorder.stop)
    recorder.run()


def run(role, folder):
    clock = SharedClock(folder)
    if role == "record":
        return record(folder, clock)
    time.time = clock.utc_s
    import main

    sys.argv[1:] = ["watch", f"--data={folder / 'logs'}"]
    if role == "console":
        from gui.live import expectation

        expectation.REFIT_EVERY_S = 5.0  # of real time
        sys.argv[1:] = [f"--station={folder / 'station.toml'}"]
    return main.main()


if __name__ == "__main__":
    sys.exit(run(sys.argv[1], Path(sys.argv[2])))
