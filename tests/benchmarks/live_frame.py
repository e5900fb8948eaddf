"""One live frame with 7 days at 1 Hz on screen, painting included, beside plain pyqtgraph."""

import itertools
import os

import numpy as np

from processing.series import Series
from processing.utc import DAY_S
from station.live.follower import LiveBuffer
from station.simulator import Sky
from tests.benchmarks import compare
from tests.support.display import virtual_display

WEEK_S, FRAMES, SIZE = 7 * DAY_S, 200, (1000, 550)


def main():
    import pyqtgraph as pg

    from gui.live.strip_chart import LEVEL, show_latest
    from gui.theme import Ink
    from gui.widgets.time_chart import TimeChart
    from tests.support.console import inked

    time_s = 1.7e9 + np.arange(WEEK_S + FRAMES + 1.0)
    level_db = Sky(seed=1, fades=()).truth(time_s).level_db
    fade, gap = 3 * DAY_S, slice(5 * DAY_S, 5 * DAY_S + 7200)
    level_db[fade] = -85
    record = Series.of(np.delete(time_s, gap), np.delete(level_db, gap))
    held = len(record) - FRAMES - 1

    application = pg.mkQApp()
    chart, buffer = TimeChart("Beacon level (dB)", {LEVEL: Ink.BLUE}), LiveBuffer()
    buffer.extend(record[:held], 0)
    plain = pg.PlotWidget(axisItems={"bottom": pg.DateAxisItem(utcOffset=0)})
    curve = plain.plot()
    curve.setDownsampling(auto=True, method="peak")
    for widget in (chart, plain):
        widget.resize(*SIZE)
    our_rows, their_rows = itertools.count(held), itertools.count(held)

    def ours():
        row = next(our_rows)
        buffer.extend(record[row : row + 1], 0)
        show_latest(chart, buffer, record.time_s[row], WEEK_S)
        application.processEvents()

    def theirs():
        rows = slice(next(their_rows) + 1)
        curve.setData(record.time_s[rows], record.values[rows])
        application.processEvents()

    plain.move(0, 0), chart.move(SIZE[0] + 20, 0)
    plain.show(), chart.show()
    application.processEvents()
    compare("A live frame of 7 days", {"Fadewatch": ours, "pyqtgraph": theirs}, FRAMES)

    def whole():
        chart.redraw()
        application.processEvents()

    their_rows = itertools.repeat(len(record) - 1)
    compare("Drawn whole, as after a pan", {"Fadewatch": whole, "pyqtgraph": theirs}, FRAMES)
    print("The one-sample fade shows:", inked(chart, Ink.BLUE, time_s[fade], -84.9))
    print("The gap shows:", not inked(chart, Ink.BLUE, time_s[gap].mean()))


if __name__ == "__main__":
    with virtual_display("2100x700") as variables:
        os.environ.update(variables)
        main()
