"""`soundings`: the clear air of each ascent."""

from __future__ import annotations

import argparse
from pathlib import Path

from fadewatch.cli.terminal import progress_bar, say, warn
from fadewatch.flags import options, study_options
from processing.atmosphere.ascents import Ascent
from processing.errors import InputError
from processing.formats.results.tables import table_csv
from processing.geometry.link import Link
from processing.statistics.tables.ascents import ascent_table
from processing.study.instruments import ascents_of
from processing.study.study import Study
from station.settings.profile_file import load_profile
from station.settings.studies import at_station
from station.wyoming_download import download_soundings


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
    study_options.add_fields(
        parser, "reading the files", *study_options.RANGE, "select", "date_order"
    )
    add = study_options.add_fields(parser, "clear air", *study_options.LINK).add_argument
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


def named_ascents(
    parsed: argparse.Namespace, mixing: bool = True
) -> tuple[list[Ascent], Link, list[InputError]]:
    if not (parsed.paths or parsed.download):
        parsed.parser.error("give a PATH, or --download")
    study = at_station(Study().given(**study_options.given(parsed)), parsed.station, channels=False)
    span_s, paths = study.record.span_s(), parsed.paths
    with progress_bar() as progress:
        if parsed.download:
            station = parsed.wmo or load_profile(parsed.station).atmosphere.wmo_station
            download = download_soundings(station, *span_s, parsed.hours, progress)
            say(str(download))
            paths = [*paths, download.folder] if download.fetched + download.cached else paths
            if not paths:
                raise InputError(f"the archive has no ascent of station {station} in that time")
        return ascents_of(study.change(soundings=paths), progress, mixing)


def _soundings(parsed: argparse.Namespace) -> None:
    ascents, _, problems = named_ascents(parsed, mixing=False)
    warn(*problems)
    print(table_csv(ascent_table(ascents)), end="")
