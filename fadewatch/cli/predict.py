"""`predict`: the calculators. Their options follow from their descriptions."""

from __future__ import annotations

import argparse
import json

from fadewatch.flags import options
from processing.errors import InputError, flag_for
from processing.formats.results.chart_table import ChartTable, format_chart_table
from processing.parameters import Parameter
from processing.prediction.calculators import CALCULATORS
from processing.prediction.site import station_path
from processing.tables import Column, Table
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
        for name, parameter in each.inputs.items():
            own.add_argument(flag_for(name), dest=f"in_{name}", metavar="X", help=_help(parameter))
        if each.can_extrapolate:
            own.add_argument(
                "--extrapolate", action="store_true", help="go beyond the model's range"
            )
        own.add_argument("--json", action="store_true", help="print JSON")
        own.add_argument("--curve", action="store_true", help="print its first plot, as CSV")


def _help(parameter: Parameter) -> str:
    text, usual = parameter.label, parameter.default
    if parameter.allowed:
        text += f", {parameter.allowed}"
    if isinstance(usual, float):
        text += f" (default {usual:.4g})"
    elif usual is not None:
        text += f" (default {usual})"
    elif not parameter.optional:
        text += " (default the station's)"
    return text.replace("%", "%%")


def _predict(parsed: argparse.Namespace) -> None:
    calculator, profile = parsed.calculator, load_profile(parsed.station)
    station = station_path((with_maps(profile) if calculator.needs_climate else profile).facts())
    given = {name: getattr(parsed, f"in_{name}") for name in calculator.inputs}
    texts = calculator.first_texts(station)
    texts |= {name: text for name, text in given.items() if text is not None}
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
            (parameter.label, f"{texts[name]} {parameter.unit}")
            for name, parameter in calculator.inputs.items()
            if texts[name]
        ]
        columns = Column("input", "Input"), Column("value", "Value")
        inputs = Table.of_rows("inputs", "For", columns, rows)
        print(calculator.page(answer).as_text(), inputs.as_text(), sep="\n\n")
