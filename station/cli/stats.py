"""`stats`: the statistics of a folder of results."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from processing.formats import read_gauge
from processing.formats.results.channels import open_channels
from processing.formats.results.tables import write_tables
from processing.statistics import campaign_statistics
from processing.workers import Workers, all_cores
from station.cli import log_options, options
from station.cli.stats_json import station_figures
from station.cli.terminal import progress_bar, warn
from station.settings.profile_file import load_profile
from station.study.counted import Counted
from station.study.station_statistics import StationStatistics


def add_to(commands: options.Commands) -> None:
    summary = "give a campaign's exceedance, availability and fade statistics"
    parser = options.add_command(commands, "stats", summary, "results --json", _stats)
    add_options(parser)
    parser.add_argument("--json", action="store_true", help="print JSON")
    parser.add_argument("--out", metavar="DIR", type=Path, help="write every table here, as CSV")


def add_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", type=Path, help="as process wrote it")
    log_options.add_range_options(parser)
    add("--without-snow", action="store_true", help="leave out the events marked snow")
    add(
        "--dynamic-range",
        metavar="DB",
        type=float,
        help="(default: from losses of lock and the floor)",
    )
    add("--gauge", metavar="FILE", type=Path, help="a rain gauge's times and rates")
    log_options.add_time_options(parser.add_argument_group("reading the gauge"))
    log_options.add_ancillary_options(parser, weather=False)


def counted(parsed: argparse.Namespace) -> StationStatistics:
    profile, gauge, channels = load_profile(parsed.station), None, {}
    folders = open_channels(parsed.folder)
    if parsed.gauge:
        gauge = read_gauge(parsed.gauge, log_options.read_options(parsed).without_logs())
    with progress_bar() as progress, Workers(all_cores(), progress) as workers:
        for name, results in folders.items():
            statistics = campaign_statistics(
                results,
                *log_options.time_range(parsed, min(results.days)),
                with_snow=not parsed.without_snow,
                dynamic_range_db=parsed.dynamic_range,
                workers=workers,
            )
            channels[name] = Counted(statistics, profile, bool(parsed.station), gauge)
        station = StationStatistics.of(channels, workers)
    warn(*(gauge.warnings if gauge else ()))
    return station


def _stats(parsed: argparse.Namespace) -> None:
    station = counted(parsed)
    if parsed.out:
        tables = [table for page in station.pages for table in page.tables]
        write_tables(parsed.out, tables, station.first.statistics.results.source)
    if parsed.json:
        print(json.dumps(station_figures(station), indent=1))
    else:
        print(*(page.as_text() for page in station.pages), sep="\n\n")
