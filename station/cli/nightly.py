"""`nightly`: the recorder's helper, which brings the results up to date. It is not listed."""

from __future__ import annotations

import argparse
from pathlib import Path

from processing.formats import open_results, read_gauge
from processing.formats.results.tables import write_tables
from processing.reporting.files import write_report
from processing.statistics import campaign_statistics
from processing.statistics.kept import keep_tallies
from processing.workers import Workers, yield_to_recorder
from station.cli import log_options, options, process
from station.settings.profile_file import load_profile
from station.study.counted import Counted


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
    results, workers = open_results(out), Workers()
    keep_tallies(results, workers)
    reading = log_options.read_options(command).for_ancillary()
    gauge = read_gauge(command.gauge, reading) if command.gauge else None
    counted = Counted(campaign_statistics(results), profile, True, gauge)
    tables = [table for page in counted.pages for table in page.tables]
    write_tables(out / "statistics", tables, results.source)
    write_report(counted.report(workers), out / "report.pdf")
