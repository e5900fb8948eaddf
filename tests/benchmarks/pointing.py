"""The fitted aim against the truth, beside plain least squares; and the peaking meter's delay."""

import dataclasses
import os
import tempfile
import time
from pathlib import Path

import numpy as np

from processing.geometry.beam import Beam
from processing.geometry.look_angles import Observer
from processing.pointing.ephemeris_file import read_ephemeris
from processing.pointing.sight import Sight
from station.live import control
from station.receivers.receiver import Receiver
from station.settings.profile import Recording
from station.settings.profile_file import load_profile, save_profile
from tests.support import DATA
from tests.support.aiming import aimed_campaign, fitted, swings_after_following
from tests.support.display import virtual_display
from tests.support.scripted_b150 import ScriptedB150, reply

SEEDS, STEPS = range(100, 160), 60


def least_squares(view, level):
    """With the rain left out by a running median, as one would by eye."""
    track = view.track(level.time_s)
    middle = np.array([track.azimuth_deg.mean(), track.elevation_deg.mean()])
    widths = np.array([0.16 / np.cos(np.radians(middle[1])), 0.28])
    offsets = (np.column_stack([track.azimuth_deg, track.elevation_deg]) - middle) / widths
    design = np.column_stack([24 * offsets, np.ones(len(offsets))])
    target, clear = level.values + 12 * (offsets**2).sum(axis=1), np.ones(len(offsets), bool)
    for limit_db in (3, 1, 0.5, 0.4, 0.4):
        terms = np.linalg.lstsq(design[clear], target[clear])[0]
        clear = design @ terms - target < limit_db
    return middle + terms[:2] * widths


def aims(folder):
    elements = read_ephemeris(DATA / "orbit" / "geo_2010-088.txt", "27499")
    view, rows = Sight(Observer(45.4, 9.48333, 83), elements, Beam(0.16, 0.28)), []
    for seed in SEEDS:
        level, aim = aimed_campaign(view, seed)
        rows.append([*fitted(view, level, aim, folder), least_squares(view, level) - aim])
    errors, spreads, plain = np.abs(rows).transpose(1, 0, 2)
    for name, own in {"Fadewatch": errors, "least squares": plain}.items():
        typical, worst = np.sqrt(np.mean(own**2, axis=0)).round(4), own.max(axis=0).round(4)
        print(f"{name}, azimuth and elevation: RMS {typical}°, worst {worst}°")
    print(
        f"Inside 1 and 2 sigma: {np.mean(errors < spreads):.0%}, "
        f"{np.mean(errors < 2 * spreads):.0%}"
    )


def by_the_level():
    """The daily swing that is left to someone who follows the meter's steps."""
    swings_db = np.array([swings_after_following(seed) for seed in SEEDS])
    names = "as found", "peaked at that hour", "after the meter's steps", "with the best aim"
    for name, own in zip(names, swings_db.T, strict=True):
        print(f"Daily swing {name}: median {np.median(own):.2f} dB, worst {own.max():.2f} dB")


def meter(folder):
    from PySide6.QtCore import QEventLoop, QTimer
    from PySide6.QtWidgets import QApplication

    from gui.window import MainWindow

    def wait_until(condition):
        loop, timer = QEventLoop(), QTimer(interval=2)
        timer.timeout.connect(lambda: condition() and loop.quit())
        timer.start()
        loop.exec()

    application, delays_s = QApplication([]), []
    with ScriptedB150("pty", folder, lambda number: [reply(2048)]) as b150:
        parts = {"receiver": Receiver(port=b150.port), "recording": Recording("data")}
        profile = save_profile(dataclasses.replace(load_profile(), **parts), folder / "s.toml")
        window = MainWindow(profile)
        window.show()
        try:
            wait_until(lambda: "78.00" in window.strip.level.text())
            window.live.pointing.peak.click()
            wait_until(lambda: "6.9 Hz" in window.strip.recording.text())
            label = window.analysis.pointing.meter.level
            for step in range(1, STEPS):
                until_s = time.monotonic() + 0.1 + step * 0.618 % 0.145
                wait_until(lambda at_s=until_s: time.monotonic() > at_s)
                was, began_s = label.text(), time.monotonic()
                b150.script = lambda number, counts=2048 + 10 * step: [reply(counts)]
                wait_until(lambda text=was: label.text() != text)
                application.processEvents()
                delays_s.append(time.monotonic() - began_s)
        finally:
            window.shut_down()
            control.stop_recorder(profile.data_folder)
    print(f"From a change of level to the meter: median {np.median(delays_s):.2f} s, ", end="")
    print(f"worst {max(delays_s):.2f} s; polling alone takes up to {1 / 6.9:.2f} s")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, virtual_display() as variables:
        os.environ.update(variables, FADEWATCH_HOME=home)
        meter(Path(home))
        aims(Path(home))
        by_the_level()
