"""Folders of results with a known excess."""

import pandas as pd

from processing.formats.results.folder import open_results
from processing.formats.writing.stage import staged
from processing.statistics.tally import Counting
from processing.study.recipe import Recipe
from processing.study.result_files import write_results
from processing.study.run import Run
from processing.workers import Workers
from tests.support import utc

START = utc("2022-05-31")


def results(folder, seconds, excess_db, flags="", events=""):
    """A folder of results, written without the product."""
    table = pd.DataFrame({"time_utc": pd.to_datetime(START + seconds, unit="s", utc=True)})
    table = table.assign(level_db=-70 - excess_db, reference_db=-70, excess_db=excess_db)
    table = table.assign(clear_air_db=0.5, total_db=excess_db + 0.5, flags=flags)
    (folder / "attenuation").mkdir(parents=True)
    for day, rows in table.groupby(table["time_utc"].dt.date):
        rows.to_csv(folder / "attenuation" / f"{day}.csv", index=False)
    (folder / "events.csv").write_text("start_utc,end_utc,kind\n" + events)
    return open_results(folder)


def boxes(seconds, *spans):
    return sum(((seconds >= a) & (seconds < b)) * depth for a, b, depth in spans).astype(float)


def write_folder(analysis, out):
    """The results of an analysis, by the automatic method and with no study."""
    with staged(out, is_results=True) as stage:
        write_results(Run(analysis, Recipe()), stage, "", Counting(), {}, Workers())
