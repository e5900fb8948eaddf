"""`export`: logs or results in a form that other programs read."""

from __future__ import annotations

import argparse
from pathlib import Path

from fadewatch.cli.terminal import progress_bar, warn
from fadewatch.cli.work import opened_logs
from fadewatch.flags.options import Commands, add_command
from fadewatch.flags.study_options import add_data_set_options, add_log_options, given
from fadewatch.studies.saved import open_folder
from processing.errors import InputError
from processing.formats.results.channels import chosen, holds_results
from processing.formats.results.export import EXPORT_FORMATS, export_logs
from processing.study.archive import export_study
from processing.study.fields import TimeRange
from processing.study.study import FIELDS

_USUAL = "--format --out --channel --overwrite --column --start --end --title --creator --licence"


def add_to(commands: Commands) -> None:
    summary = "write logs in the LabVIEW logger's form, as CSV or as netCDF; or results as netCDF"
    example = (
        "~/beacon --format labview --start 2026-03-01 --out for-matlab\nresults --format "
        "netcdf --out march.nc"
    )
    parser = add_command(commands, "export", summary, example, _export, _USUAL)
    add_log_options(parser)
    add_data_set_options(parser)
    add = parser.add_argument
    add("--format", choices=EXPORT_FORMATS, required=True)
    add(
        "--out",
        type=Path,
        required=True,
        help="a folder, for a file a day; or one .csv, .txt or .nc file",
    )
    add("--channel", metavar="NAME", help="of results that have several (default: all)")
    add("--overwrite", action="store_true", help="replace earlier exports that differ")


def _export(parsed: argparse.Namespace) -> None:
    if any(map(holds_results, parsed.logs)):
        _export_results(parsed)
        return
    if parsed.channel:
        raise InputError(
            "--channel chooses among results; of logs, name the folder or the --column"
        )
    with opened_logs(parsed) as (campaign, (start_s, end_s), workers):
        written = export_logs(
            campaign,
            parsed.format,
            parsed.out,
            start_s=start_s,
            end_s=end_s,
            overwrite=parsed.overwrite,
            progress=workers.progress,
        )
    if campaign.simulated and parsed.format == "labview":
        warn("these logs are simulated, and the LabVIEW format has no place to say so")
    print(*written, sep="\n")


def _export_results(parsed: argparse.Namespace) -> None:
    if parsed.format != "netcdf" or parsed.logs[1:]:
        raise InputError("results are exported one folder at a time, and only as netcdf")
    described = {
        k: v for k, v in given(parsed).items() if k in FIELDS and FIELDS[k][0] == "data_set"
    }
    engine, channels = open_folder(parsed.logs[0], parsed.station, **described)
    first, study = chosen(channels, parsed.channel), engine.study
    span_s = TimeRange(parsed.start, parsed.end).span_s(min(first.days))
    with progress_bar() as progress:
        wanted = {"": first} if parsed.channel else channels
        print(
            *export_study(study, wanted, parsed.out, span_s, parsed.overwrite, progress), sep="\n"
        )
    if lacking := [f"--{name}" for name in ("creator", "licence") if not study[name]]:
        warn(f"an archive will ask for {' and '.join(lacking)}, or for [data_set] in the study")
