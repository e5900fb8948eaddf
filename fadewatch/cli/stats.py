"""`stats`: the statistics of a folder of results."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from fadewatch.cli.terminal import warn, with_flags
from fadewatch.cli.work import workers_for
from fadewatch.flags import options, study_options
from fadewatch.studies.saved import open_folder
from processing.formats.writing.stage import staged
from processing.reporting.as_json import station_json
from processing.reporting.conditioned import conditioned_key
from processing.reporting.screen import screen_text
from processing.study.results_folder import files_read
from processing.study.station_statistics import StationStatistics

_USUAL = (
    "--all --json --out --latex --start --end --by --gauge --model --year-start --percentages "
    "--thresholds"
)


def add_to(commands: options.Commands) -> None:
    summary = "give a campaign's exceedance, availability and fade statistics"
    parser = options.add_command(commands, "stats", summary, "results --json", _stats, _USUAL)
    study_options.add_counting_options(parser)
    parser.add_argument("--all", action="store_true", help="print every table, not one screen")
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
    elif (parsed.latex or parsed.latex_columns) and not parsed.out:
        print(station.latex(), end="")
    elif parsed.all or parsed.by:
        pages = station.pages
        if not parsed.all:
            pages = [page for page in pages if page.key.endswith(conditioned_key(parsed.by))]
        # A page that is only a figure has nothing to print.
        print(*(page.as_text() for page in pages if page.tables or not page.figures), sep="\n\n")
    else:
        print(with_flags(screen_text(station.across)))
