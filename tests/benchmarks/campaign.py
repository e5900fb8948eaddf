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

from station.settings.profile_file import load_profile, save_profile
from tests.benchmarks import compare
from tests.benchmarks.costs import cost_of
from tests.support import utc
from tests.support.display import virtual_display

DAYS = int(sys.argv[1]) if sys.argv[1:] else 365


def one_beacon_and_two(folder, days):
    cost_of("simulate", "--out", folder, "--days", days, "--start", "2025-01-01", "--channels")
    profile = load_profile(path := folder / "station.toml")
    for count, logs in ((1, [profile.data_folder]), (2, [])):
        save_profile(replace(profile, channels=profile.channels[: count - 1]), path)
        cost = cost_of("process", *logs, "--station", path, "--out", folder / f"out{count}")
        print(f"{days} days, beacons {count}: {cost}")


def main(folder):
    one_beacon_and_two(folder / "channels", DAYS // 10)
    logs, out = folder / "logs", folder / "out"
    cost_of("simulate", "--out", logs, "--days", DAYS, "--start", "2025-01-01")
    shutil.rmtree(logs / "truth")
    days = sorted(logs.glob("*.csv"))
    print(f"{DAYS} days: {cost_of('process', logs, '--out', out)}")
    share = days[:: max(1, DAYS // 12)]
    began_s = time.perf_counter()
    for day in share:
        table = pd.read_csv(day, comment="#", parse_dates=["time_utc"])
        table.assign(reference_db=table["level_db"], excess_db=0.5).to_csv(folder / "copy.csv")
    year_s = (time.perf_counter() - began_s) * DAYS / len(share)
    print(f"pandas, only reading and writing, scaled from {len(share)} days: {year_s:.0f} s")
    print(f"Statistics: {cost_of('stats', out, '--json')}")
    print(f"A figure: {cost_of('figure', out, 'exceedance', '--out', folder / 'figure.pdf')}")
    began_s = time.perf_counter()
    for day in share:
        pd.read_csv(out / "attenuation" / day.name, comment="#", parse_dates=["time_utc"])
    year_s = (time.perf_counter() - began_s) * DAYS / len(share)
    print(f"pandas, only reading, scaled from {len(share)} days: {year_s:.0f} s")
    print(f"Every table, the figure and the report: {cost_of('run', out)}")
    statistics_tab(out)
    print(f"Updating the results after that edit: {cost_of('process', '--update', '--out', out)}")
    print(f"Statistics after it: {cost_of('stats', out, '--json')}")
    chart(out)


def statistics_tab(out):
    import pyqtgraph as pg

    from gui.window import MainWindow
    from processing.events import Event, EventKind

    application, window = pg.mkQApp(), MainWindow(None)

    def timed(title, *actions):
        began_s = time.perf_counter()
        for action in actions:
            action()
        while application.processEvents() or window.jobs.busy:
            time.sleep(0.005)
        print(f"The console, {title}: {time.perf_counter() - began_s:.1f} s")

    window.show()
    count, noon_s = window.analysis.statistics.count.click, utc("2025-01-03 12:00")
    timed("opening the study", lambda: window.opener.open([out]))
    timed("its saved statistics", lambda: window.turn_to("Statistics"))
    timed("counting the open logs", count)
    fault = Event(noon_s, noon_s + 3600, EventKind.INVALID)
    timed("counting after an edit", lambda: window.workspace.edit("mark", [], [fault]), count)
    window.shut_down()


def chart(out):
    import pyqtgraph as pg

    from gui.widgets.figure_chart import figure_chart
    from processing.formats.results.folder import open_results
    from processing.reporting.record import peaks
    from processing.statistics.campaign import campaign_statistics
    from processing.statistics.channel import ChannelStatistics

    application = pg.mkQApp()
    [figure] = peaks(ChannelStatistics(campaign_statistics(open_results(out))))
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
        os.environ.update(variables, FADEWATCH_HOME=scratch)
        main(Path(scratch))
