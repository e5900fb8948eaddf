"""`figure`: one figure of a folder of results, for a paper."""

from __future__ import annotations

import argparse
from pathlib import Path

from processing.errors import InputError, within
from processing.figures import Figure
from processing.formats.results.channels import open_channels
from processing.reporting.exceedance import NO_STATION
from processing.reporting.files import COLUMN_MM, FIGURE_KINDS, WIDTHS_MM, kind_of, write_figure
from processing.reporting.series import series_figures
from processing.reporting.statistics import FIGURES
from processing.statistics.conditioned import KINDS
from processing.workers import Workers, all_cores
from station.cli import log_options, options, stats
from station.cli.terminal import progress_bar, warn


def add_to(commands: options.Commands) -> None:
    example = (
        "results exceedance --out exceedance.pdf\n"
        "results series --start 2026-03-14T14:00 --end 2026-03-14T16:00 --out storm.svg --csv"
    )
    parser = options.add_command(commands, "figure", "draw a figure for a paper", example, _figure)
    names = "".join(f"  {name:26}{meaning}\n" for name, meaning in FIGURES.items())
    parser.epilog = f"names:\n{names}\n{parser.epilog}"
    stats.add_options(parser)
    add = parser.add_argument
    add("name", metavar="NAME", choices=FIGURES, help="one of the names below")
    add("--out", metavar="FILE", type=Path, required=True, help=".pdf, .svg, .png or .csv")
    add("--width-mm", metavar="MM", type=float, default=COLUMN_MM, help="(default %(default)g)")
    add("--channel", metavar="NAME", help="where there are several (default: the first)")
    add("--csv", action="store_true", help="save its numbers beside it, under the same name")


def _figure(parsed: argparse.Namespace) -> None:
    kind_of(parsed.out, FIGURE_KINDS)
    within("--width-mm", parsed.width_mm, *WIDTHS_MM, "mm")
    if parsed.name == "series":
        panels, simulated = _series(parsed)
    else:
        by = parsed.name.rpartition("by-")[2]
        study = stats.counted(parsed, by if by in KINDS else None)
        panels, simulated = study.figure(parsed.name, parsed.channel), study.first.simulated
        if "exceedance" in parsed.name and not study.first.path:
            warn(f"{NO_STATION} Give --station.")
    for out in dict.fromkeys([parsed.out, *[parsed.out.with_suffix(".csv")] * parsed.csv]):
        write_figure(panels, out, parsed.width_mm, simulated)
        print(out)


def _series(parsed: argparse.Namespace) -> tuple[list[Figure], bool]:
    channels = open_channels(parsed.folder)
    if (name := parsed.channel or next(iter(channels))) not in channels:
        raise InputError(f"there is no channel {name}; there are {', '.join(channels) or 'none'}")
    results = channels[name]
    spans = results.spans(*log_options.time_range(parsed, min(results.days))).values()
    with progress_bar() as progress, Workers(all_cores(), progress) as workers:
        panels = series_figures(results, (min(spans)[0], max(spans)[1]), workers)
    return panels, results.source.get("simulated") == "yes"
