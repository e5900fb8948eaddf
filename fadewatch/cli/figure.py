"""`figure`: one figure of a folder of results, for a paper."""

from __future__ import annotations

import argparse
from pathlib import Path

from fadewatch.cli import options, study_options
from fadewatch.cli.saved_studies import open_folder
from processing.reporting.files import COLUMN_MM, FIGURE_KINDS, kind_of, write_figure
from processing.reporting.statistics import FIGURES
from processing.study.fields import FigureChoice
from processing.study.station_statistics import figure_of


def add_to(commands: options.Commands) -> None:
    example = (
        "results exceedance --out exceedance.pdf\n"
        "results series --start 2026-03-14T14:00 --end 2026-03-14T16:00 --out storm.svg --csv"
    )
    parser = options.add_command(commands, "figure", "draw a figure for a paper", example, _figure)
    names = "".join(f"  {name:26}{meaning}\n" for name, meaning in FIGURES.items())
    parser.epilog = f"names:\n{names}\n{parser.epilog}"
    study_options.add_counting_options(parser)
    add = parser.add_argument
    add("name", metavar="NAME", choices=FIGURES, help="one of the names below")
    add("--out", metavar="FILE", type=Path, required=True, help=".pdf, .svg, .png or .csv")
    add("--width-mm", metavar="MM", type=float, default=COLUMN_MM, help="(default %(default)g)")
    add("--channel", metavar="NAME", help="where there are several (default: the first)")
    add("--csv", action="store_true", help="save its numbers beside it, under the same name")


def _figure(parsed: argparse.Namespace) -> None:
    kind_of(parsed.out, FIGURE_KINDS)
    engine, results = open_folder(parsed.folder, parsed.station, **study_options.given(parsed))
    choice = FigureChoice(name=parsed.name, channel=parsed.channel, width_mm=parsed.width_mm)
    with study_options.workers_for(parsed) as workers:
        panels, details = figure_of(engine, choice, results, workers)
    for out in dict.fromkeys([parsed.out, *[parsed.out.with_suffix(".csv")] * parsed.csv]):
        write_figure(panels, out, choice.width_mm, details)
        print(out)
