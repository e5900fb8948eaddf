"""Draw the manual's pictures and the README's figure: `python -m tests.screenshots`."""

import os
import subprocess
import sys
import tempfile
import time

from tests.support import DATA, ROOT
from tests.support.display import virtual_display

IMAGES = ROOT / "docs" / "images"


def real_storm(results):
    log, gauge = DATA / "beacon" / "SatDF.csv", DATA / "beacon" / "RainDF.csv"
    drawn = "--width-mm", 180, "--height-mm", 85, "--label", "Satellite TV, 12.1 GHz"
    for arguments in (
        ("process", log, "--gauge", gauge, "--out", results),
        ("figure", results, "event", *drawn, "--out", IMAGES / "storm.png"),
    ):
        subprocess.run([sys.executable, ROOT / "main.py", *map(str, arguments)], check=True)


def main():
    from PySide6.QtWidgets import QApplication

    from gui.window import MainWindow
    from processing.utc import DAY_S
    from station.live import control
    from station.simulator import demonstration

    application = QApplication([])
    application.setStyle("Fusion")
    profile = demonstration.demonstration_profile()
    window = MainWindow(profile)

    def settle():
        until_s = time.monotonic() + 1.5
        while time.monotonic() < until_s:
            application.processEvents()
            time.sleep(0.01)
            if window.jobs.busy:
                until_s = time.monotonic() + 1.5

    def save(name):
        settle()
        window.grab().save(str(IMAGES / f"{name}.png"))

    IMAGES.mkdir(exist_ok=True)
    window.resize(1366, 720)
    window.show()
    try:
        settle()
        window.live.strip.spans.button(7 * DAY_S).click()
        save("live")
        for title in ("Automatic", "Pointing", "Statistics", "Study"):
            window.turn_to(title)
            settle()
            if title == "Statistics":
                window.analysis.statistics.pages.turn_to("ka-excess")
            save(title.lower())
    finally:
        window.shut_down()
        control.stop_recorder(profile.data_folder)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, virtual_display() as variables:
        os.environ.update(variables, FADEWATCH_HOME=home)
        real_storm(f"{home}/results")
        main()
