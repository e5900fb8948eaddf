"""Options that name the link and the sources of clear air."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from pathlib import Path

from processing.atmosphere.surface import MODELS
from processing.errors import InputError
from station.cli.terminal import warn

_MOST_NAMED = 50


def add_link_options(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("clear air")
    group.add_argument(
        "--frequency",
        dest="frequency_ghz",
        metavar="GHZ",
        type=float,
        help="(default: the station's)",
    )
    group.add_argument(
        "--elevation",
        dest="elevation_deg",
        metavar="DEG",
        type=float,
        help="of the path (default: the station's)",
    )
    group.add_argument("--wmo", metavar="NUMBER", help="the sounding station, such as 16080")
    return group


def add_helper_options(group: argparse._ArgumentGroup) -> None:
    """What a radiometer can be helped by. Each also is a source in its own right."""
    for flag, kind in {"--soundings": "soundings", "--weather": "surface weather"}.items():
        explanation = f"a file or folder of {kind}; may be repeated"
        group.add_argument(flag, metavar="PATH", type=Path, action="append", help=explanation)
    explanation = "the radiometer channels to use, one or two (default: nearest 23.8 and 31.4)"
    group.add_argument(
        "--channels", dest="channels_ghz", metavar="GHZ", type=float, nargs="+", help=explanation
    )


def add_source_options(parser: argparse.ArgumentParser) -> None:
    group = add_link_options(parser)
    add = group.add_argument
    add("--radiometer", metavar="PATH", type=Path, action="append", help="a file or folder")
    add_helper_options(group)
    add("--surface-model", choices=MODELS, default=MODELS[0], help="for --weather alone")
    add("--climate", action="store_true", help="fall back on the station's monthly climate")
    explanation = "typed in: one value, or three for 00, 12 and 24 UTC"
    add("--clear-air", dest="clear_air_db", metavar="DB", type=float, nargs="+", help=explanation)


def report(problems: Iterable[InputError | str]) -> None:
    texts = list(dict.fromkeys(map(str, problems)))
    more = len(texts) - _MOST_NAMED
    warn(*texts[:_MOST_NAMED], *([f"and {more} more"] if more > 0 else []))
