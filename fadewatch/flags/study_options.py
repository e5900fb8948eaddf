"""A flag for each field of a study."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from fadewatch.flags.options import add_setting, positive
from processing.formats.text import dialect
from processing.study.study import DEFAULT, FIELDS, OPTIONS, SECTIONS


def _section(name: str) -> tuple[str, ...]:
    return tuple(field for field, *_ in SECTIONS[name].parameters())


RANGE = ("start", "end")
TIMES = ("date", "date_order", "timezone", "epoch", "select", *dialect.STATED)
LINK = ("frequency_ghz", "elevation_deg", "wmo")
ANCILLARY = ("ancillary_timezone", "gauge_column", "tip_size_mm", "weather_column")
_READING = [name for name in _section("reading") if name not in (*ANCILLARY, "find_fill")]


def _fill_value(text: str) -> float | str:
    try:
        return "none" if text.lower() == "none" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor none") from None


def add_fields(parser: argparse.ArgumentParser, title: str, *names: str) -> argparse._ArgumentGroup:
    """A group of flags, one for each of these fields of a study."""
    group = parser.add_argument_group(title)
    unusual: dict[str, dict[str, Any]] = {
        "fill_db": {"flag": "--fill-value", "type": _fill_value},
        "days": {"nargs": 2},
        "decimal": {"metavar": "MARK"},
        "full_report": {"flag": "--full"},
        "year_start": {"metavar": "MONTH"},
        "rate_law": {"metavar": "A,B"},
        "latex_columns": {"metavar": "TABLE=KEY,…"},
    }
    unusual |= {
        name: {"flag": f"--{name.replace('_', '-')}"} for name in names if name.endswith("_hz")
    }
    for name in names:
        add_setting(group, name, *FIELDS[name][1:], DEFAULT[name], **unusual.get(name, {}))
    return group


def add_jobs(parser: argparse._ActionsContainer) -> None:
    explanation = "use at most this many cores (default: all)"
    parser.add_argument("--jobs", metavar="N", type=positive, help=explanation)


def add_log_options(parser: argparse.ArgumentParser, *, positional: bool = True) -> None:
    if positional:
        parser.add_argument("logs", metavar="PATH", nargs="+", type=Path, help="logs, or folders")
    add_jobs(add_fields(parser, "reading the logs", *_READING, *RANGE))


def add_event_options(parser: argparse.ArgumentParser, *, positional: bool = True) -> None:
    add_log_options(parser, positional=positional)
    add_fields(parser, "events", *_section("search"), "events", "gauge")
    add_fields(parser, "priors of the search for events", *_section("priors"))
    add_fields(parser, "reading the other instruments", *ANCILLARY)


def add_air_options(parser: argparse.ArgumentParser) -> None:
    add_fields(
        parser,
        "clear air",
        "soundings",
        "radiometer",
        "gnss",
        "weather",
        "wmo",
        *_section("clear_air"),
    )


def add_method_options(parser: argparse.ArgumentParser, *, positional: bool = True) -> None:
    add_fields(parser, "reference level", "method", "system_noise_k", "link_from")
    add_event_options(parser, positional=positional)
    add_fields(parser, "ruler rule", *_section("ruler"))
    add_fields(parser, "template", "template", *_section("template_fit"))
    add_fields(parser, "radiometer method", *_section("radiometer_fit"))
    add_fields(parser, "scintillation", *_section("scintillation"))
    add_air_options(parser)


def add_process_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("logs", metavar="PATH", nargs="*", type=Path, help="logs, or folders")
    add("--out", metavar="DIR", type=Path, required=True, help="for the study and its results")
    update = "do only the days that changes can affect; with no PATH, by the study in DIR"
    add("--update", action="store_true", help=update)
    add = parser.add_argument_group("several channels, in columns of the same logs").add_argument
    add("--beacon", metavar="NAME=COLUMN@GHZ", action="append", help="its results go to DIR/NAME")
    add("--cross-polar", metavar="NAME=COLUMN", action="append", help="of the beacon of that name")
    add_method_options(parser, positional=False)
    group = add_fields(
        parser, "kept in the study, for run, stats, report and figure", *_section("statistics")
    )
    add_data_set_options(parser)
    explanation = "one that run is to draw; may be repeated (default: exceedance)"
    group.add_argument(
        "--figure", dest="figures", metavar="NAME", action="append", help=explanation
    )


def add_data_set_options(parser: argparse.ArgumentParser) -> None:
    add_fields(parser, "what a netCDF export of the results says of itself", *_section("data_set"))


def add_counting_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="as process wrote it")
    title = "in place of the study's, for this call"
    add_fields(
        parser, title, *RANGE, *_section("statistics"), "gauge", "weather", "soundings", "link_from"
    )
    add_fields(parser, "reading the gauge and the weather", *TIMES, *ANCILLARY)


def given(parsed: argparse.Namespace) -> dict[str, Any]:
    """Those of a study's options that the command line has."""
    return {
        name: vars(parsed)[name] for name in OPTIONS if vars(parsed).get(name) not in (None, [])
    }
