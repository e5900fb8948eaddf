"""`predict`: the calculators. Their options follow from their descriptions."""

from __future__ import annotations

import argparse
import json

from fadewatch.cli import options
from processing.errors import InputError, flag_for
from processing.figures import Table
from processing.formats.results.chart_table import ChartTable, format_chart_table
from processing.prediction.calculators import CALCULATORS
from processing.prediction.site import station_path
from station.settings.profile_file import load_profile, with_maps


def add_to(commands: options.Commands) -> None:
    example = "rain --percent 0.1\nhorizon --first 30 --second 20 --json"
    parser = options.add_command(
        commands, "predict", "run a propagation model or calculator", example, _predict
    )
    names = parser.add_subparsers(title="calculators", metavar="NAME", required=True)
    for each in CALCULATORS.values():
        own = names.add_parser(
            each.name,
            help=each.title,
            description=f"{each.title}. {each.source}.",
            epilog=f"example: fadewatch predict {each.name} --json",
            allow_abbrev=False,
        )
        options.add_station(own, default=argparse.SUPPRESS)
        own.set_defaults(calculator=each, extrapolate=False)
        for field in each.inputs:
            usual = (
                "the station's"
                if field.default is None
                else f"{field.default:.4g}"
                if isinstance(field.default, float)
                else field.default
            )
            explanation = ", ".join(filter(None, [field.label, field.allowed])) + (
                "" if field.optional else f" (default {usual})"
            )
            own.add_argument(
                flag_for(field.name),
                dest=f"in_{field.name}",
                metavar="X",
                help=explanation.replace("%", "%%"),
            )
        if each.can_extrapolate:
            own.add_argument(
                "--extrapolate", action="store_true", help="go beyond the model's range"
            )
        own.add_argument("--json", action="store_true", help="print JSON")
        own.add_argument("--curve", action="store_true", help="print its first plot, as CSV")


def _predict(parsed: argparse.Namespace) -> None:
    calculator, profile = parsed.calculator, load_profile(parsed.station)
    station = station_path((with_maps(profile) if calculator.needs_climate else profile).facts())
    given = {field: getattr(parsed, f"in_{field.name}") for field in calculator.inputs}
    texts = {
        field.name: field.start(station) if text is None else text for field, text in given.items()
    }
    answer = calculator.answer(texts, station, parsed.extrapolate)
    if parsed.curve:
        if not answer.figures:
            raise InputError(f"{calculator.name} has no plot")
        figure = answer.figures[0]
        table = ChartTable.of(
            figure.x_label, {line.name: (line.x, line.y) for line in figure.lines}, figure.y_label
        )
        print(format_chart_table(table).decode(), end="")
    elif parsed.json:
        print(json.dumps(answer.plain(), indent=2))
    else:
        rows = [
            (field.label, f"{texts[field.name]} {field.unit}")
            for field in calculator.inputs
            if texts[field.name]
        ]
        print(
            calculator.page(answer).as_text(),
            Table("For", ("Input", "Value"), rows).as_text(),
            sep="\n\n",
        )
