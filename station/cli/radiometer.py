"""`radiometer`: vapour, liquid and attenuation from brightness temperatures."""

from __future__ import annotations

import argparse
from pathlib import Path

from processing.errors import InputError
from processing.formats.results.tables import table_csv
from processing.reporting.clear_air import retrieval_table
from processing.utc import day_of
from station.cli import air, log_options, options
from station.cli.terminal import progress_bar, say
from station.study.air import chosen_sources
from station.study.choices import Choices


def add_to(commands: options.Commands) -> None:
    summary = "turn a radiometer's readings into vapour, liquid and attenuation, as CSV"
    example = "190803.BRT --weather 190803.MET --frequency 19.701 --elevation 37.55"
    parser = options.add_command(commands, "radiometer", summary, example, _radiometer)
    parser.add_argument("radiometer", metavar="PATH", nargs="+", type=Path, help="files or folders")
    log_options.add_time_options(parser)
    log_options.add_ancillary_options(parser, gauge=False)
    log_options.add_range_options(parser)
    air.add_helper_options(air.add_link_options(parser))


def _radiometer(parsed: argparse.Namespace) -> None:
    reading = log_options.read_options(parsed).without_logs()
    with progress_bar() as progress:
        sources, problems = chosen_sources(Choices.of(vars(parsed)), reading, progress)
    whole = sources.retrieval()
    retrieval = whole.between(*log_options.time_range(parsed, day_of(whole.time_s[0])))
    if not len(retrieval.time_s):
        raise InputError("there is no reading in the time asked for")
    air.report([*problems, *retrieval.warnings])
    say(f"Source: {retrieval.source}, at {sources.link}")
    print(table_csv(retrieval_table(retrieval)), end="")
