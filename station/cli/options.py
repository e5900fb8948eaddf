"""Options that several commands share."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from processing.errors import flag_for
from processing.parameters import Settings

if TYPE_CHECKING:
    Commands: TypeAlias = argparse._SubParsersAction[argparse.ArgumentParser]
else:
    Commands = argparse._SubParsersAction


def add_command(
    commands: Commands,
    name: str,
    summary: str,
    example: str,
    command: Callable[[argparse.Namespace], int | None],
) -> argparse.ArgumentParser:
    parser = commands.add_parser(
        name,
        help=summary,
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog="example:\n"
        + "\n".join(f"  fadewatch {name} {line}" for line in example.split("\n")),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    add_station(parser, default=argparse.SUPPRESS)  # so that it may also come before the command
    parser.set_defaults(command=command)
    return parser


def add_station(parser: argparse.ArgumentParser, default: object) -> None:
    parser.add_argument(
        "--station",
        metavar="FILE",
        type=Path,
        default=default,
        help="station profile (default: yours, else the built-in Spino d'Adda)",
    )


def positive(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")


def add_settings(
    parser: argparse.ArgumentParser, title: str, defaults: Settings
) -> argparse._ArgumentGroup:
    """An option for each field of a settings class."""
    group = parser.add_argument_group(title)
    for name, kind, parameter in defaults.parameters():
        default = getattr(defaults, name)
        if kind == "bool":
            explanation = f"{parameter.hint} (default {'on' if default else 'off'})"
            switch = argparse.BooleanOptionalAction
            group.add_argument(flag_for(name), dest=name, action=switch, help=explanation)
        else:
            group.add_argument(
                flag_for(name),
                dest=name,
                type=int if kind == "int" else float,
                metavar=parameter.unit.upper() or "N",
                help=f"{parameter.hint} (default {default:g})",
            )
    return group
