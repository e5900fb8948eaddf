"""`figure`: one figure of a folder of results, for a paper."""

from __future__ import annotations

import argparse
from pathlib import Path

from fadewatch.cli.work import workers_for
from fadewatch.flags import options, study_options
from fadewatch.studies.saved import open_folder
from processing.formats.results.output_file import refuse_to_replace
from processing.reporting.files import FIGURE_KINDS, kind_of, write_figure, write_figure_and_numbers
from processing.reporting.finishing import Finish
from processing.reporting.registry import FIGURES
from processing.study.fields import FigureChoice
from processing.study.figures import figure_of
from processing.study.results_folder import files_read

_FINISH = (*vars(Finish()), "compare")
_UNUSUAL: dict[str, dict[str, str]] = {
    "width_mm": {"flag": "--width-mm"},
    "height_mm": {"flag": "--height-mm"},
    "title": {"metavar": "TEXT"},
    "labels": {"flag": "--label", "metavar": "TEXT"},
}
_USUAL = (
    "--out --channel --csv --start --end --model --width-mm --xlim --ylim --title --label --compare"
)


def add_to(commands: options.Commands) -> None:
    example = (
        "results exceedance --out exceedance.pdf\n"
        "results series --start 2026-03-14T14:00 --end 2026-03-14T16:00 --out storm.svg --csv\n"
        "wet exceedance --compare dry --label 2024 --label 2025 --xlim 0,20 --out years.pdf"
    )
    parser = options.add_command(
        commands, "figure", "draw a figure for a paper", example, _figure, _USUAL
    )
    names = "".join(f"  {name:26}{meaning}\n" for name, meaning in FIGURES.items())
    parser.epilog = f"names:\n{names}\n{parser.epilog}"
    study_options.add_counting_options(parser)
    add = parser.add_argument
    add("name", metavar="NAME", choices=FIGURES, help="one of the names below")
    add("--out", metavar="FILE", type=Path, required=True, help=".pdf, .svg, .png or .csv")
    add(
        "--channel",
        metavar="NAME",
        help="one of several, or all for every beacon (default: the first)",
    )
    add("--csv", action="store_true", help="save its numbers beside it, under the same name")
    group = parser.add_argument_group("finishing")
    for name, kind, parameter in FigureChoice.parameters():
        if name in _FINISH:
            default = getattr(FigureChoice, name)
            options.add_setting(group, name, kind, parameter, default, **_UNUSUAL.get(name, {}))


def _figure(parsed: argparse.Namespace) -> None:
    kind_of(parsed.out, FIGURE_KINDS)
    given = {name: vars(parsed)[name] for name in (*_FINISH, "name", "channel", "start", "end")}
    choice = FigureChoice(**{name: value for name, value in given.items() if value is not None})
    engine, results = open_folder(parsed.folder, parsed.station, **study_options.given(parsed))
    inputs = files_read(engine.study, results)
    refuse_to_replace(parsed.out, inputs)
    with workers_for(parsed) as workers:
        panels, details = figure_of(engine, choice, results, workers)
    if parsed.csv:
        print(*write_figure_and_numbers(panels, parsed.out, choice, details, inputs), sep="\n")
    else:
        write_figure(panels, parsed.out, choice, details)
        print(parsed.out)
