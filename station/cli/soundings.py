"""`soundings`: the clear air of each ascent."""

from __future__ import annotations

import argparse
from dataclasses import replace
from pathlib import Path

from processing.atmosphere import Ascent, Link
from processing.errors import InputError
from processing.formats.results.tables import table_csv
from processing.formats.text.dates import DATE_ORDERS
from processing.reporting.clear_air import ascent_table
from station.cli import air, log_options, options
from station.cli.terminal import progress_bar, say
from station.settings.profile_file import load_profile
from station.study.air import chosen_ascents
from station.study.choices import Choices
from station.study.wyoming_download import download_soundings


def add_to(commands: options.Commands) -> None:
    example = (
        "linate --frequency 19.701 --elevation 37.55\n--download --start 2010-02-01 --end "
        "2010-02-28"
    )
    summary = "compute the clear-air attenuation of radiosonde ascents, as CSV"
    add_options(options.add_command(commands, "soundings", summary, example, _soundings))


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "paths", metavar="PATH", nargs="*", type=Path, help="files, folders or archives"
    )
    log_options.add_range_options(parser)
    log_options.add_select(parser)
    parser.add_argument("--date-order", choices=DATE_ORDERS, help="for dates such as 05/06/2022")
    add = air.add_link_options(parser).add_argument
    add(
        "--download",
        action="store_true",
        help="fetch --start to --end from the University of Wyoming",
    )
    add(
        "--hours",
        type=int,
        nargs="+",
        choices=range(0, 24, 3),
        default=[0, 12],
        metavar="H",
        help="to download (default 0 12)",
    )
    parser.set_defaults(usage_error=parser.error)


def named_ascents(
    parsed: argparse.Namespace, mixing: bool = True
) -> tuple[list[Ascent], Link, list[InputError]]:
    if not (parsed.paths or parsed.download):
        parsed.usage_error("give a PATH, or --download")
    choices, span_s, paths = Choices.of(vars(parsed)), log_options.time_range(parsed), parsed.paths
    with progress_bar() as progress:
        if parsed.download:
            station = parsed.wmo or load_profile(parsed.station).atmosphere.wmo_station
            download = download_soundings(station, *span_s, parsed.hours, progress)
            say(str(download))
            paths = [*paths, download.folder] if download.fetched + download.cached else paths
            if not paths:
                raise InputError(f"the archive has no ascent of station {station} in that time")
        reading = log_options.read_options(parsed)
        return chosen_ascents(replace(choices, soundings=paths), span_s, progress, mixing, reading)


def _soundings(parsed: argparse.Namespace) -> None:
    ascents, _, problems = named_ascents(parsed, mixing=False)
    air.report(problems)
    print(table_csv(ascent_table(ascents)), end="")
