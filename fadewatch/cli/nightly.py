"""`nightly`: the recorder's helper, which runs the station's study. It is not listed."""

from __future__ import annotations

import argparse
from pathlib import Path

from fadewatch.flags import options
from fadewatch.studies.saved import station_study
from processing.formats.writing.lock import locked
from processing.study.results_folder import run_study
from processing.workers import Workers, yield_to_recorder
from station.settings.profile_file import load_profile


def add_to(commands: options.Commands) -> None:
    parser = commands.add_parser("nightly")
    parser.add_argument("--data", type=Path, required=True)
    options.add_station(parser, default=None)
    parser.set_defaults(command=_nightly)


def _nightly(parsed: argparse.Namespace) -> None:
    """On one core, which leaves the others to whoever is at the console."""
    yield_to_recorder()
    profile = load_profile(parsed.station)
    with locked(profile.results_folder(parsed.data)):
        run_study(station_study(profile, parsed.data), Workers())
