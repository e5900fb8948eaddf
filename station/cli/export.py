"""`export`: logs in a form that other programs read."""

from __future__ import annotations

import argparse
from pathlib import Path

from processing.formats.export import EXPORT_FORMATS, export_logs
from station.cli.options import Commands, add_command, add_log_options, opened_logs
from station.cli.terminal import warn


def add_to(commands: Commands) -> None:
    summary = "write logs in the LabVIEW logger's form, or as plain CSV"
    example = "~/beacon --format labview --start 2026-03-01 --out for-matlab"
    parser = add_command(commands, "export", summary, example, _export)
    add_log_options(parser)
    add = parser.add_argument
    add("--format", choices=EXPORT_FORMATS, required=True)
    add(
        "--out",
        type=Path,
        required=True,
        help="a folder, for a file a day; or one .csv or .txt file",
    )
    add("--overwrite", action="store_true", help="replace earlier exports that differ")


def _export(parsed: argparse.Namespace) -> None:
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
