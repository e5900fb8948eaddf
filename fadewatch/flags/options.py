"""Options that several commands share."""

from __future__ import annotations

import argparse
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeVar

from fadewatch.flags.command_parser import CommandParser, HelpAll
from processing.errors import InputError, flag_for
from processing.formats.text.time_formats import FIRST_YEAR, LAST_YEAR
from processing.parameters import Parameter, Settings, base_kind

S = TypeVar("S", bound=Settings)
_GIVEN = "given_values"
_BY_COMMAS = (
    "thresholds_db",
    "durations_s",
    "percentages",
    "slope_levels_db",
    "rate_law",
    "xlim",
    "ylim",
)

if TYPE_CHECKING:
    Commands: TypeAlias = argparse._SubParsersAction[CommandParser]
else:
    Commands = argparse._SubParsersAction


class _OneValue(argparse.Action):
    """Stores an option's value. It keeps any earlier one too, for `refuse_repeated`."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        values: Any,
        option_string: str | None = None,
    ) -> None:
        given = vars(namespace).setdefault(_GIVEN, {}).setdefault(self, [])
        if values not in given:
            given.append(values)
        setattr(namespace, self.dest, values)


def refuse_repeated(parsed: argparse.Namespace) -> None:
    """Raise `InputError` if an option that takes one value was given two."""
    for action, values in vars(parsed).pop(_GIVEN, {}).items():
        if len(values) > 1:
            every = " and ".join(repr(str(value)) for value in values)
            raise InputError(f"{action.option_strings[0]} was given as {every}, and takes only one")


def add_command(
    commands: Commands,
    name: str,
    summary: str,
    example: str,
    command: Callable[[argparse.Namespace], int | None],
    usual: str = "",
) -> CommandParser:
    """Return the parser of a new command.

    Args:
        commands: Those of the program.
        name: As it is typed.
        summary: What it does, for the list of commands.
        example: A line for each, without the command's name.
        command: Runs it, and may return an exit status.
        usual: The flags that `--help` shows, with spaces between; by default all.
    """
    parser = commands.add_parser(
        name,
        help=summary,
        description=f"{summary[0].upper()}{summary[1:]}.",
        epilog="example:\n"
        + "\n".join(f"  fadewatch {name} {line}" for line in example.split("\n")),
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,
    )
    parser.register("action", None, _OneValue)
    explanation = "show every option, and exit" if usual else argparse.SUPPRESS
    parser.add_argument("--help-all", action=HelpAll, nargs=0, help=explanation)
    if usual:
        parser.show_only(usual.split())
    add_station(parser, default=argparse.SUPPRESS)  # so that it may also come before the command
    parser.set_defaults(command=command, parser=parser)
    return parser


def add_station(parser: argparse.ArgumentParser, default: object) -> None:
    parser.add_argument(
        "--station",
        metavar="FILE",
        type=Path,
        default=default,
        help="a station's profile, or spino for the built-in one (default: your own)",
    )


def positive(text: str) -> float:
    try:
        if 0 < float(text) < math.inf:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number above 0")


def calendar_date(text: str) -> date:
    try:
        if FIRST_YEAR <= (day := date.fromisoformat(text)).year <= LAST_YEAR:
            return day
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a date like 2022-05-06")


def _numbers(text: str) -> list[float]:
    try:
        return [float(part) for part in text.replace(",", " ").split()]
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not numbers like 2.5,7") from None


def with_lists_joined(arguments: Sequence[str]) -> list[str]:
    """`--ylim -5 20` as `--ylim=-5,20`, which argparse would take for a flag and a stray value."""
    joined: list[str] = []
    for word in arguments:
        flag, _, listed = (joined or [""])[-1].partition("=")
        is_wanted = not listed or "," not in listed or listed.endswith(",") or " " in listed
        if (
            flag in map(flag_for, _BY_COMMAS)
            and is_wanted
            and re.fullmatch(r"-?[\d.][\d.,eE+-]*", word)
        ):
            joined[-1] = f"{flag}={listed} {word}" if listed else f"{flag}={word}"
        else:
            joined.append(word)
    return joined


def add_setting(
    group: argparse._ActionsContainer,
    name: str,
    kind: str,
    parameter: Parameter,
    default: object,
    **unusual: Any,
) -> None:
    """The flag of one field of a settings class. Its value is None unless the flag is given."""
    (base, is_list), flag = base_kind(kind), unusual.pop("flag", flag_for(name))
    explanation = parameter.hint.replace("%", "%%")
    if name.startswith("with_"):
        opposite = f"the opposite of {flag}"
        group.add_argument(flag, dest=name, action="store_const", const=True, help=explanation)
        group.add_argument(
            f"--without{flag[6:]}", dest=name, action="store_const", const=False, help=opposite
        )
        return
    if base == "bool":
        explanation += f" (default {'on' if default else 'off'})"
        group.add_argument(flag, dest=name, action=argparse.BooleanOptionalAction, help=explanation)
        return
    convert, placeholder = _ARGUMENTS.get(
        base, (str, "ZONE" if name.endswith(("zone", "time")) else "NAME")
    )
    placeholder = _PLACEHOLDERS.get(name, placeholder)
    placeholder = parameter.unit.upper().replace("°", "DEG") or placeholder
    how: dict[str, Any] = {"type": convert}
    how |= {"choices": parameter.choices} if parameter.choices else {"metavar": placeholder}
    if name in _BY_COMMAS:
        how = {"type": _numbers, "metavar": f"{placeholder},…".replace("%", "P")}
    elif base == "Pairs" or (is_list and base in ("Path", "str")):
        how["action"], explanation = "append", f"{explanation}; may be repeated"
    elif is_list:
        how["nargs"] = "+"
    elif default is not None:
        explanation += (
            f" (default {default:g})" if isinstance(default, float) else f" (default {default})"
        )
    group.add_argument(flag, dest=name, help=explanation, **how | unusual)


_PLACEHOLDERS = {"time_column": "NAME,…", "time_format": "FORMAT", "delimiter": "MARK"}
_ARGUMENTS: dict[str, tuple[Callable[[str], object], str]] = {
    "float": (float, "X"),
    "int": (int, "N"),
    "Path": (Path, "PATH"),
    "date": (calendar_date, "YYYY-MM-DD"),
    "Time": (str, "TIME"),
    "Pairs": (str, "NAME=VALUE"),
}


def overridden(settings: S, **values: object) -> S:
    """`settings` with those of `values` that were given."""
    return replace(settings, **{name: value for name, value in values.items() if value is not None})
