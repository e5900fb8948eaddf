"""`nightly`: the recorder's helper, which brings the results up to date. It is not listed."""

from __future__ import annotations

import argparse
from pathlib import Path

from processing.formats import read_gauge
from processing.formats.results.channels import open_channels
from processing.formats.results.tables import write_tables
from processing.reporting.files import write_report
from processing.statistics import campaign_statistics
from processing.statistics.kept import keep_tallies
from processing.workers import Workers, yield_to_recorder
from station.cli import log_options, options, process
from station.settings.profile_file import load_profile
from station.study.air import chosen_sources
from station.study.choices import Choices
from station.study.counted import Counted, conditions_for
from station.study.station_statistics import StationStatistics


def add_to(commands: options.Commands) -> None:
    parser = commands.add_parser("nightly")
    parser.add_argument("--data", type=Path, required=True)
    options.add_station(parser, default=None)
    parser.set_defaults(command=_nightly)


def _nightly(parsed: argparse.Namespace) -> None:
    yield_to_recorder()
    profile = load_profile(parsed.station)
    out = profile.results_folder(parsed.data)
    named = [f"--station={profile.path}"] if profile.path else []
    first = ["process", str(parsed.data), f"--out={out}", "--update", *named]
    command = process.kept_command(out) or process.parse(first, Path.cwd())
    command.jobs = 1  # which leaves the other cores to whoever is at the console
    process.run_process(command)
    reading, workers = log_options.read_options(command).for_ancillary(), Workers()
    gauge, channels = read_gauge(command.gauge, reading) if command.gauge else None, {}
    air = chosen_sources(
        Choices(
            command.station,
            soundings=command.soundings or (),
            weather=command.weather or (),
            wmo=command.wmo,
        ),
        reading,
        workers.progress,
    )[0]
    conditions = conditions_for(gauge, air.weather)
    for name, results in open_channels(out).items():
        keep_tallies(results, conditions, workers)
        channels[name] = Counted(
            campaign_statistics(results, conditions=conditions), profile, True, gauge, air.soundings
        )
    station = StationStatistics.of(channels, workers)
    tables = [table for page in station.pages for table in page.tables]
    write_tables(out / "statistics", tables, station.first.statistics.results.source)
    write_report(station.report(workers), out / "report.pdf")
