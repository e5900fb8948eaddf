"""What the running station costs, beside the least that a Python logger and chart could."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import psutil

from station.live import control
from tests.support import start_fadewatch, wait_for
from tests.support.display import virtual_display

WATCH_S, SETTLE_S, STARTS = 60, 45, 5
PLAIN_LOGGER = """
import serial, sys, time
port = serial.serial_for_url(sys.argv[1], timeout=0.8)
with open(sys.argv[2], "a", buffering=1) as log:
    while True:
        port.write(b"{AS}n")
        print(time.time(), port.read(18), file=log)
        time.sleep(1 - time.time() % 1)
"""
PLAIN_CHART = """
import numpy as np, pyqtgraph as pg
chart = pg.plot(title="Plain chart")
chart.resize(1000, 550)
curve, timer = chart.plot(), pg.QtCore.QTimer(interval=1000)
timer.timeout.connect(lambda: curve.setData(np.random.normal(size=3600)))
timer.start()
pg.exec()
"""


def window_is_up(title):
    search = ["xdotool", "search", "--onlyvisible", "--name", title]
    return subprocess.run(search, capture_output=True).returncode == 0


def stop(process):
    process.terminate()
    process.communicate()


def start_up_s(start, title):
    began_s, process = time.perf_counter(), start()
    wait_for(lambda: window_is_up(title))
    taken_s = time.perf_counter() - began_s
    stop(process)
    return taken_s


def print_costs(processes):
    watched = {name: psutil.Process(process.pid) for name, process in processes.items()}
    time.sleep(SETTLE_S)
    for process in watched.values():
        process.cpu_percent()
    time.sleep(WATCH_S)
    for name, process in watched.items():
        share, memory_mb = process.cpu_percent(), process.memory_info().rss / 1e6
        print(f"{name}: {share:.1f} % of a core, {memory_mb:.0f} MB")


def main(folder):
    simulators = [start_fadewatch("simulate") for _ in range(2)]
    ports = [simulator.stdout.readline().strip() for simulator in simulators]
    python = [sys.executable, "-c"]
    charts = {
        "Console": (start_fadewatch, "^Fadewatch$"),
        "Plain pyqtgraph chart": (lambda: subprocess.Popen([*python, PLAIN_CHART]), "Plain chart"),
    }
    processes = {
        "Recorder": start_fadewatch("record", "--port", ports[0], "--data", folder / "logs"),
        "Plain pyserial loop": subprocess.Popen([*python, PLAIN_LOGGER, ports[1], folder / "log"]),
        **{name: start() for name, (start, _) in charts.items()},
    }
    try:
        try:
            print_costs(processes)
        finally:
            for process in (*processes.values(), *simulators):
                stop(process)
        rounds = [[start_up_s(*chart) for chart in charts.values()] for _ in range(STARTS)]
        for name, times_s in zip(charts, zip(*rounds, strict=True), strict=True):
            print(f"{name}: its window is up after {statistics.median(times_s):.2f} s")
    finally:
        control.stop_recorder(folder / "data" / "demonstration" / "logs")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, virtual_display("2600x1000") as variables:
        os.environ.update(variables, FADEWATCH_HOME=home)
        main(Path(home))
