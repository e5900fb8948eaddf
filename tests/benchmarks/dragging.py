"""From a move of an event's edge to the repainted day at 1 Hz, beside pyqtgraph only drawing it."""

import itertools
import os
import tempfile
import time
from dataclasses import replace
from pathlib import Path

from processing.workers import reuse_memory
from station.settings.profile_file import load_profile
from station.simulator import Sky
from station.simulator.logs import write_simulated_logs
from station.simulator.weather import Fade
from tests.benchmarks import compare
from tests.support.campaigns import DAY, HOUR
from tests.support.display import virtual_display

DAY_S0 = 19_000 * DAY  # a day at the edge of two blocks: the slowest kind


def main(folder):
    import pyqtgraph as pg

    from gui.window import MainWindow

    reuse_memory()  # as the console does
    sky = Sky(1, (Fade(DAY_S0 + 10 * HOUR, 2 * HOUR, 8),), ())
    write_simulated_logs(sky, load_profile(), folder, DAY_S0 - 10 * DAY, 20)
    application, window, plain = pg.mkQApp(), MainWindow(None), pg.PlotWidget()
    curves = [plain.plot() for _ in range(3)]
    window.resize(1366, 768), plain.resize(1366, 500), plain.move(1400, 0)
    window.show(), plain.show()

    def settle():
        while window.jobs.busy:
            application.processEvents()
            time.sleep(0.0005)
        application.processEvents()

    window.opener.open([folder], None, (DAY_S0, DAY_S0 + DAY))
    settle(), settle()
    (event,), moves = window.workspace.chosen_events(), itertools.count(1)

    def ours():
        window.workspace.preview(event, replace(event, end_s=event.end_s + 60 * next(moves)))
        settle()

    def theirs():
        result = window.analysis.automatic.result
        columns = result.level.values, result.reference_db, result.excess_db
        for curve, values in zip(curves, columns, strict=True):
            curve.setData(result.level.time_s, values)
        application.processEvents()

    for title in ("Automatic", "Ruler rule"):
        window.turn_to(title)
        settle()
        compare(f"Dragging in {title}", {"Fadewatch": ours, "pyqtgraph": theirs}, rounds=30)
    window.shut_down()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as home, virtual_display("2800x800") as variables:
        os.environ.update(variables, FADEWATCH_HOME=home)
        main(Path(home, "logs"))
