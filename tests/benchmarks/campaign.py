"""A year at 1 Hz from logs to results, statistics and a chart, beside pandas and pyqtgraph."""

import itertools
import os
import shutil
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import pandas as pd

from station import load_profile, save_profile
from tests.benchmarks import compare, watched
from tests.support.display import virtual_display

DAYS = int(sys.argv[1]) if sys.argv[1:] else 365


def one_beacon_and_two(folder, days):
    watched("simulate", "--out", folder, "--days", days, "--start", "2025-01-01", "--channels")
    profile = load_profile(path := folder / "station.toml")
    for count, logs in ((1, [profile.data_folder]), (2, [])):
        save_profile(replace(profile, channels=profile.channels[: count - 1]), path)
        cost = watched("process", *logs, "--station", path, "--out", folder / f"out{count}")
        print(f"{days} days, beacons {count}: {cost}")


def main(folder):
    one_beacon_and_two(folder / "channels", DAYS // 10)
    logs, out = folder / "logs", folder / "out"
    watched("simulate", "--out", logs, "--days", DAYS, "--start", "2025-01-01")
    shutil.rmtree(logs / "truth")
    days = sorted(logs.glob("*.csv"))
    print(f"{DAYS} days: {watched('process', logs, '--out', out)}")
    began_s = time.perf_counter()
    table = pd.read_csv(days[0], comment="#", parse_dates=["time_utc"])
    table.assign(reference_db=table["level_db"], excess_db=0.5).to_csv(folder / "copy.csv")
    day_s = time.perf_counter() - began_s
    print(f"pandas, only reading and writing, scaled from one day: {day_s * DAYS:.0f} s")
    print(f"Statistics: {watched('stats', out, '--json')}")
    began_s = time.perf_counter()
    pd.read_csv(out / "attenuation" / days[0].name, comment="#", parse_dates=["time_utc"])
    print(
        f"pandas, only reading, scaled from one day: {(time.perf_counter() - began_s) * DAYS:.0f} s"
    )
    chart(out)


def chart(out):
    import pyqtgraph as pg

    from gui.widgets.figure_chart import figure_chart
    from processing.formats import open_results
    from processing.reporting.statistics import statistics_pages
    from processing.statistics import campaign_statistics

    application = pg.mkQApp()
    figure = statistics_pages(campaign_statistics(open_results(out)))[0].figures[0]
    ours, plain, line = figure_chart(figure), pg.PlotWidget(), figure.lines[0]
    plain.plot(line.x, line.y).setDownsampling(auto=True, method="peak")

    def mover(widget, view, left):
        widget.setGeometry(left, 0, 1000, 550)
        widget.show()
        shares, whole_s = itertools.cycle([1, 0.9, 0.7, 0.5, 0.3, 0.5, 0.7, 0.9]), DAYS * 86400

        def move():
            share = next(shares)
            start_s = line.x[0] + (1 - share) * whole_s / 3
            view.setXRange(start_s, start_s + share * whole_s, padding=0)
            for _ in range(2):
                application.processEvents()

        return move

    moves = {"Fadewatch": mover(ours, ours.view, 0), "pyqtgraph": mover(plain, plain, 1020)}
    compare("A frame of panning and zooming the year", moves, 80)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, virtual_display("2100x700") as variables:
        os.environ.update(variables)
        main(Path(scratch))
