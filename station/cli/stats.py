"""`stats`: the statistics of a folder of results."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from processing.errors import InputError
from processing.formats import read_gauge
from processing.formats.results.channels import open_channels
from processing.formats.results.tables import write_tables
from processing.formats.text.local_time import find_zone
from processing.reporting.conditioned import TITLES
from processing.reporting.statistics import Beside
from processing.statistics import campaign_statistics
from processing.statistics.classes import WEATHER
from processing.statistics.conditioned import KINDS
from processing.workers import Workers, all_cores, unwatched
from station.cli import log_options, options
from station.cli.stats_json import station_figures
from station.cli.terminal import progress_bar, warn
from station.settings.profile_file import load_profile
from station.study.air import chosen_sources
from station.study.choices import Choices
from station.study.counted import Counted, conditions_for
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
    add("--weather", metavar="PATH", type=Path, action="append", help="surface weather, for --by")
    add("--soundings", metavar="PATH", type=Path, action="append", help="for V, L and Tmr")
    add("--by", choices=KINDS, help="print the excess and the scintillation by these classes")
    add("--local-time", metavar="ZONE", help="count the hours in this zone, such as Europe/Rome")
    days = "two days whose scintillation is compared (default: the wettest and its neighbour)"
    add("--days", metavar="DATE", type=log_options.calendar_date, nargs=2, help=days)
    log_options.add_time_options(parser.add_argument_group("reading the gauge and the weather"))
    log_options.add_ancillary_options(parser)


def counted(parsed: argparse.Namespace, by: str | None = None) -> StationStatistics:
    """`by` is a conditioning that takes the place of the option --by."""
    profile, gauge, channels = load_profile(parsed.station), None, {}
    folders = open_channels(parsed.folder)
    reading = log_options.read_options(parsed).without_logs()
    by = by or parsed.by
    if by == WEATHER and not (parsed.gauge or parsed.weather):
        raise InputError("classes of weather need --gauge, --weather or both")
    if parsed.gauge:
        gauge = read_gauge(parsed.gauge, reading)
    given = Choices(parsed.station, soundings=parsed.soundings or (), weather=parsed.weather or ())
    air, problems = chosen_sources(given, reading, unwatched)
    conditions = conditions_for(gauge, air.weather, find_zone(parsed.local_time or "UTC"))
    beside = Beside(days=parsed.days or (), by=by)
    with progress_bar() as progress, Workers(all_cores(), progress) as workers:
        for name, results in folders.items():
            statistics = campaign_statistics(
                results,
                *log_options.time_range(parsed, min(results.days)),
                with_snow=not parsed.without_snow,
                dynamic_range_db=parsed.dynamic_range,
                workers=workers,
                conditions=conditions,
            )
            channels[name] = Counted(
                statistics, profile, bool(parsed.station), gauge, air.soundings, beside
            )
        station = StationStatistics.of(channels, workers)
    warn(*(gauge.warnings if gauge else ()), *map(str, problems))
    return station


def _stats(parsed: argparse.Namespace) -> None:
    station = counted(parsed)
    if parsed.out:
        tables = [table for page in station.pages for table in page.tables]
        write_tables(parsed.out, tables, station.first.statistics.results.source)
    if parsed.json:
        print(json.dumps(station_figures(station), indent=1))
    else:
        wanted = TITLES.get(parsed.by, "")  # a page that is only a figure has nothing to print
        pages = [p for p in station.pages if wanted in p.title and (p.tables or not p.figures)]
        print(*(page.as_text() for page in pages), sep="\n\n")
