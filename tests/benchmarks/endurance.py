"""Recorder, watcher and console through 30 days at 1 Hz and a thousand faults, on a hurried clock.

Kills, some of them with the disk full, are kept to the first third, so that one recorder lives
through the rest and a leak would show. Give fewer days for a shorter run,
and then `socket` for a serial server, which also goes mute until it is connected to again.
"""

import dataclasses
import os
import resource
import subprocess
import sys
import tempfile
import time
from array import array
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd
import psutil

from processing.formats.instrument_log import read_readings
from processing.formats.logs.opening import open_campaign
from processing.utc import day_of
from station.instruments.instrument import Instrument
from station.receivers.receiver import Receiver
from station.settings.profile import Recording
from station.settings.profile_file import load_profile, save_profile
from station.simulator import Sky
from tests.benchmarks import hurried
from tests.support import wait_for
from tests.support.display import virtual_display
from tests.support.scripted_b150 import ScriptedB150, reply

DAYS, DAY = int(sys.argv[1]) if sys.argv[1:] else 30, 86400
TRANSPORT = sys.argv[2] if sys.argv[2:] else "pty"
EACH = round(200 * DAYS / 30)
INSTRUMENTS = "parsivel", "wxt"
TIME_OUT_S, ROW_BYTES = 0.8, 80


class Station:
    def __init__(self, folder):
        self.folder = folder
        self.clock = hurried.SharedClock(folder)
        self.random = np.random.default_rng(1)
        days = [hurried.START_S + DAY * day + np.arange(DAY) for day in range(DAYS)]
        self.counts = np.concatenate([Sky(7).truth(time_s).counts.astype(int) for time_s in days])
        self.sent_s, self.kills, self.step_s = array("d"), [], 0.0
        self.is_silent, self.answered_s, self.recoveries_s = False, None, []
        self.b150 = ScriptedB150(TRANSPORT, folder, self.answer)
        parts = {"receiver": Receiver(port=self.b150.port), "recording": Recording("logs")}
        parts["instruments"] = tuple(Instrument(own, own, "simulator", 0.5) for own in INSTRUMENTS)
        save_profile(dataclasses.replace(load_profile(), **parts), folder / "station.toml")
        self.recorder = self.start("record")
        self.until_answered(1)
        self.console = self.start("console")
        search = ["xdotool", "search", "--onlyvisible", "--pid", str(self.console.pid)]
        wait_for(lambda: subprocess.run(search, capture_output=True).stdout)

    def start(self, role):
        # A pipe, which a limit on the size of files does not touch.
        with (self.folder / "said").open("a") as said:
            relay = subprocess.Popen(["cat"], stdin=subprocess.PIPE, stdout=said)
        with relay.stdin:
            return psutil.Popen(hurried.command(role, self.folder), stderr=relay.stdin)

    def answer(self, number):
        if self.is_silent:
            return []
        self.answered_s, number = self.answered_s or self.clock.steady_s(), len(self.sent_s)
        self.clock.values[hurried.STEPPED] = self.step_s
        self.sent_s.append(self.clock.utc_s())
        counts = int(self.counts[number % len(self.counts)])
        return [reply(counts, alarm="-" if counts else "*")]

    def until(self, steady_s):
        while self.clock.steady_s() < steady_s:
            assert self.recorder.poll() is None, (self.folder / "said").read_text()[-2000:]
            time.sleep(0.005)

    def until_answered(self, more):
        wanted = self.b150.answered + more
        wait_for(lambda: self.b150.answered >= wanted, 120)

    def cable(self):
        self.b150.pull_cable()
        self.until(self.clock.steady_s() + self.random.uniform(1, 600))
        self.b150.plug_in()

    def blackout(self):
        """The port stays open and nothing answers, as with a wedged adapter."""
        self.is_silent = True
        self.until(self.clock.steady_s() + self.random.uniform(1, 120))
        self.is_silent = False
        self.time_recovery()

    def mute_server(self):
        self.b150.is_wedged = True
        self.time_recovery()

    def time_recovery(self):
        began_s, self.answered_s = self.clock.steady_s(), None
        wait_for(lambda: self.answered_s and not self.b150.is_wedged, 120)
        self.recoveries_s.append(self.answered_s - began_s)

    def kill(self):
        self.recorder.kill()
        self.recorder.wait()
        self.kills.append(len(self.sent_s))
        self.recorder = self.start("record")

    def fill_disk(self, longest_s):
        """Room for a few rows. The limit holds for every file, so the log must be the largest."""
        while (size := self.log().stat().st_size) < 2 * ROW_BYTES * longest_s:
            self.until_answered(100)
        size += int(self.random.integers(999))
        self.recorder.rlimit(resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
        self.until(self.clock.steady_s() + self.random.uniform(0.1, 1) * longest_s)

    def log(self):
        return self.folder / "logs" / f"{day_of(self.sent_s[max(0, len(self.sent_s) - 3)])}.csv"

    def kill_on_full_disk(self):
        self.fill_disk(300)
        self.kill()

    def full_disk(self):
        self.fill_disk(900)
        self.recorder.rlimit(resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        self.until_answered(2)
        wait_for(lambda: not self.clock.values[hurried.HELD], 120)

    def clock_step(self):
        self.step_s = self.random.choice([-1, 1]) * 3600 ** self.random.uniform(0, 1)

    def costs(self):
        named = {"recorder": self.recorder, "console": self.console}
        named |= dict(zip(["watcher"], self.recorder.children(), strict=False))
        texts = (
            f"{n} {p.memory_info().rss / 1e6:.0f} MB, {p.num_fds()} files" for n, p in named.items()
        )
        print(f"Day {self.clock.steady_s() / DAY:.0f}:", "; ".join(texts), flush=True)

    def live_through_it(self):
        began_s, done = self.clock.steady_s(), Counter()
        shares = dict.fromkeys([self.kill, self.kill_on_full_disk], 1 / 3)
        shares |= dict.fromkeys([self.cable, self.full_disk, self.clock_step], 1)
        plan = [
            (at, f) for f, share in shares.items() for at in self.random.uniform(0, share, EACH)
        ]
        mute = [self.blackout] + [self.mute_server] * (TRANSPORT == "socket")
        plan += [(at, f) for f in mute for at in self.random.uniform(0, 1, max(1, EACH // 20))]
        plan += [(tenth / 10, self.costs) for tenth in range(4, 11)]
        for share, act in sorted(plan, key=lambda entry: entry[0]):
            self.until(began_s + share * DAYS * DAY)
            act()
            self.until_answered(2)
            done[act.__name__] += act != self.costs
        print("Faults:", dict(+done))
        print(f"Longest wait for a sample after a silence: {max(self.recoveries_s):.1f} s")

    def stop(self):
        for process in (self.console, self.recorder):
            process.terminate()
            process.wait(60)
        self.b150.pull_cable()

    def compare(self):
        """Match each row to a reply with its counts, sent a moment before its time."""
        paths = sorted((self.folder / "logs").glob("2*.csv"))
        rows = pd.concat(pd.read_csv(path, comment="#", usecols=[0, 1]) for path in paths)
        row_s = (pd.to_datetime(rows["time_utc"]) - pd.Timestamp(0, tz="UTC")).dt.total_seconds()
        logged = np.sort(rows["counts"].to_numpy() * 1e8 + (row_s.to_numpy() - hurried.START_S))
        sent = np.resize(self.counts, len(self.sent_s)) * 1e8 + (
            np.array(self.sent_s) - hurried.START_S
        )
        lost, row = set(), 0
        for number in np.argsort(sent).tolist():
            if row < len(logged) and -0.002 < logged[row] - sent[number] < TIME_OUT_S:
                row += 1
            else:
                lost.add(number)
        campaign = open_campaign(paths)
        skipped = sum(file.report.skipped_lines for file in campaign.files)
        print(f"Replies: {len(sent)}; rows: {len(logged)}; rows of no reply: {len(logged) - row}")
        # The last request before a kill may be answered just before it, or just after.
        in_flight = {max(lost & {kill - 1, kill}, default=None) for kill in self.kills} - {None}
        for name in INSTRUMENTS:
            readings, bad = read_readings(self.folder / "logs" / name)
            print(f"{name}: {len(readings['time_utc'])} readings, {bad} damaged lines")
        print(f"Lost in flight at a kill: {len(in_flight)}; otherwise: {len(lost - in_flight)}")
        for number in sorted(lost - in_flight)[:10]:
            kill = min(self.kills, key=lambda kill, n=number: abs(kill - n))
            steps_s = np.diff(self.sent_s[max(0, number - 2) : number + 3]).round(3)
            print(f"  reply {number}, {number - kill:+} from a kill, amid steps of {steps_s} s")
        print(f"Read back: {campaign.samples} samples, {skipped} lines skipped, ", end="")
        print(f"{len(logged) - campaign.samples} rows left out after a clock step")
        said = (self.folder / "said").read_text()
        print(
            f"Tracebacks: {said.count('Traceback')}", said[said.find("Traceback") :][:3000].strip()
        )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, virtual_display() as variables:
        os.environ.update(variables, FADEWATCH_HOME=home)
        station = Station(Path(home))
        try:
            station.live_through_it()
        finally:
            station.stop()
        station.compare()
