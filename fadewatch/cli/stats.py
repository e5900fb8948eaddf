"""`stats`: the statistics of a folder of results."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from fadewatch.cli.terminal import warn
from fadewatch.cli.work import workers_for
from fadewatch.flags import options, study_options
from fadewatch.studies.saved import open_folder
from processing.formats.results.tables import table_latex
from processing.formats.writing.stage import staged
from processing.reporting.as_json import station_json
from processing.reporting.conditioned import conditioned_key
from processing.study.results_folder import files_read
from processing.study.station_statistics import StationStatistics


def add_to(commands: options.Commands) -> None:
    summary = "give a campaign's exceedance, availability and fade statistics"
    parser = options.add_command(commands, "stats", summary, "results --json", _stats)
    study_options.add_counting_options(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--out", metavar="DIR", type=Path, help="write every table here, as CSV")


def counted(parsed: argparse.Namespace) -> tuple[StationStatistics, list[Path]]:
    """Return the statistics that a command asks for, and the files that they are made from."""
    engine, results = open_folder(parsed.folder, parsed.station, **study_options.given(parsed))
    with workers_for(parsed) as workers:
        station = StationStatistics.count(engine, workers, results)
    warn(*station.warnings)
    return station, files_read(engine.study, results)


def _stats(parsed: argparse.Namespace) -> None:
    station, inputs = counted(parsed)
    if parsed.out:
        with staged(parsed.out, inputs) as stage:
            station.write_tables(stage)
    if parsed.json:
        print(json.dumps(station_json(station.channels, station.across), indent=1))
    elif parsed.latex and not parsed.out:
        tables = (table for page in station.pages for table in page.tables)
        print(*(table_latex(table, station.details()) for table in tables), sep="\n")
    else:
        pages = station.pages
        if parsed.by:
            pages = [page for page in pages if page.key.endswith(conditioned_key(parsed.by))]
        # A page that is only a figure has nothing to print.
        print(*(page.as_text() for page in pages if page.tables or not page.figures), sep="\n\n")
