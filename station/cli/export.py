"""`export`: logs or results in a form that other programs read."""

from __future__ import annotations

import argparse
from pathlib import Path

from processing.errors import InputError
from processing.formats import export_logs, export_results, open_results
from processing.formats.results.export import EXPORT_FORMATS
from processing.formats.results.folder import is_result_folder
from station.cli.log_options import add_log_options, opened_logs, time_range
from station.cli.options import Commands, add_command
from station.cli.terminal import progress_bar, warn


def add_to(commands: Commands) -> None:
    summary = "write logs in the LabVIEW logger's form, as CSV or as netCDF; or results as netCDF"
    example = (
        "~/beacon --format labview --start 2026-03-01 --out for-matlab\nresults --format "
        "netcdf --out march.nc"
    )
    parser = add_command(commands, "export", summary, example, _export)
    add_log_options(parser)
    add = parser.add_argument
    add("--format", choices=EXPORT_FORMATS, required=True)
    add(
        "--out",
        type=Path,
        required=True,
        help="a folder, for a file a day; or one .csv, .txt or .nc file",
    )
    add("--overwrite", action="store_true", help="replace earlier exports that differ")


def _export(parsed: argparse.Namespace) -> None:
    if any(map(is_result_folder, parsed.paths)):
        _export_results(parsed)
        return
    with opened_logs(parsed) as logs:
        written = export_logs(
            logs.campaign,
            parsed.format,
            parsed.out,
            start_s=logs.start_s,
            end_s=logs.end_s,
            overwrite=parsed.overwrite,
            progress=logs.workers.progress,
        )
    if logs.campaign.simulated and parsed.format == "labview":
        warn("these logs are simulated, and the LabVIEW format has no place to say so")
    print(*written, sep="\n")


def _export_results(parsed: argparse.Namespace) -> None:
    if parsed.format != "netcdf" or parsed.paths[1:]:
        raise InputError("results are exported one folder at a time, and only as netcdf")
    results = open_results(parsed.paths[0])
    start_s, end_s = time_range(parsed, min(results.days))
    with progress_bar() as progress:
        written = export_results(
            results,
            parsed.out,
            start_s=start_s,
            end_s=end_s,
            overwrite=parsed.overwrite,
            progress=progress,
        )
    print(*written, sep="\n")
