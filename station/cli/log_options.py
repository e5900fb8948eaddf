"""The options that say which logs to read, and how."""

from __future__ import annotations

import argparse
import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, field, fields
from datetime import date
from pathlib import Path

from processing.errors import InputError, flag_for
from processing.formats import Campaign, ReadOptions, open_campaign
from processing.formats.logs.log_file import Index
from processing.formats.text.dates import DATE_ORDERS, FIRST_YEAR, LAST_YEAR
from processing.formats.text.epochs import EPOCHS
from processing.formats.text.options import QUANTITIES, WEATHER_ROLES
from processing.formats.text.stamps import Part, is_part
from processing.formats.text.typed_time import parse_time
from processing.utc import DAY_S
from processing.workers import Workers, all_cores
from station.cli.options import positive
from station.cli.terminal import progress_bar, warn
from station.settings.profile_file import load_profile

_COLUMNS = {"column", "pilot", "gauge_column"}


def calendar_date(text: str) -> date:
    try:
        if FIRST_YEAR <= (day := date.fromisoformat(text)).year <= LAST_YEAR:
            return day
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a date like 2022-05-06")


def _fill_value(text: str) -> float | str:
    try:
        return "none" if text.lower() == "none" else float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a number nor none") from None


def add_log_options(parser: argparse.ArgumentParser, *, positional: bool = True) -> None:
    if positional:
        parser.add_argument("paths", metavar="PATH", nargs="+", type=Path, help="logs, or folders")
    group = parser.add_argument_group("reading the logs")
    add = group.add_argument
    column = "the level: a name, a number from 1, a variable, or group/variable"
    add("--column", metavar="NAME", action="append", help=column)
    add("--quantity", choices=QUANTITIES, help="what that column holds (default: found, or asked)")
    add_time_options(group)
    unlock = "readings at or below this are alarms"
    add("--unlock-level", dest="unlock_level_db", metavar="DB", type=float, help=unlock)
    fill = "what the logger writes for no reading, or none (default: found, if no --unlock-level)"
    add("--fill-value", metavar="DB", type=_fill_value, help=fill)
    pilot = "a pilot-tone column, whose variation is subtracted"
    add("--pilot", metavar="NAME", action="append", help=pilot)
    add("--as-recorded", action="store_true", help="disregard recalibrations and noted clock steps")
    add_range_options(group)
    add("--jobs", metavar="N", type=positive, help="use at most this many cores (default: all)")


def add_time_options(parser: argparse._ActionsContainer) -> None:
    add = parser.add_argument
    add("--date", metavar="YYYY-MM-DD", type=calendar_date, help="for rows that give only the time")
    add("--date-order", choices=DATE_ORDERS, help="for dates such as 05/06/2022")
    zones = "of times with no offset: Europe/Rome, +02:00 (default UTC)"
    add("--timezone", metavar="ZONE", help=zones)
    add("--epoch", choices=EPOCHS, help="what a time in plain numbers counts from (default: found)")
    add_select(parser)


def add_select(parser: argparse._ActionsContainer) -> None:
    explanation = "one series of several, by a dimension or a key column; may be repeated"
    parser.add_argument("--select", metavar="NAME=VALUE", action="append", help=explanation)


def add_ancillary_options(parser: argparse.ArgumentParser, *, gauge: bool = True) -> None:
    add = parser.add_argument_group("reading the other instruments").add_argument
    zones = "of their times, if the files do not say (default UTC)"
    add("--ancillary-timezone", metavar="ZONE", help=zones)
    if gauge:
        add("--gauge-column", metavar="NAME", action="append", help="the rain, by name or number")
        tip = "the rain in one tip of the gauge's bucket"
        add("--tip-size", dest="tip_size_mm", metavar="MM", type=positive, help=tip)
    roles = f"a column's role, one of {', '.join(WEATHER_ROLES)}; may be repeated"
    add("--weather-column", metavar="ROLE=NAME", action="append", help=roles)


def add_range_options(parser: argparse._ActionsContainer) -> None:
    parser.add_argument("--start", metavar="TIME", help="use data from this UTC time or date")
    parser.add_argument("--end", metavar="TIME", help="and before this time, or to this date's end")


def read_options(parsed: argparse.Namespace) -> ReadOptions:
    """From whichever of the reading options the command has."""
    said = vars(parsed)
    given = {f.name: said[f.name] for f in fields(ReadOptions) if said.get(f.name) is not None}
    for name in given.keys() & _COLUMNS:
        if len(set(given[name])) > 1:
            names = " and ".join(map(repr, given[name]))
            raise InputError(f"{flag_for(name)} was given as {names}; one is read at a time")
        given[name] = given[name][0]
    fill = said.get("fill_value")
    return ReadOptions(**given, fill_db=None if fill == "none" else fill, find_fill=fill is None)


def time_range(parsed: argparse.Namespace, day: date | None = None) -> tuple[float, float]:
    """--start and --end. Until `day` is known, a time alone leaves that end open."""
    limits_s = [-math.inf, math.inf]
    for index, (flag, text) in enumerate({"--start": parsed.start, "--end": parsed.end}.items()):
        if text is not None and (day or not is_part(text, Part.TIME)):
            try:
                limits_s[index] = parse_time(text, day, is_end=flag == "--end")
            except InputError as error:
                raise InputError(f"{flag}: {error}") from None
    if limits_s[0] >= limits_s[1]:
        raise InputError("--end must be later than --start")
    return limits_s[0], limits_s[1]


@dataclass(frozen=True)
class Selection:
    campaign: Campaign
    start_s: float
    end_s: float
    workers: Workers


@dataclass(frozen=True)
class Opening:
    """What is known before the logs are read, and who is to do the work."""

    earlier: Index | None = None
    stated: Mapping[str, str] = field(default_factory=dict)
    workers: Workers | None = None


@contextmanager
def workers_for(parsed: argparse.Namespace) -> Iterator[Workers]:
    cores = math.ceil(min(parsed.jobs or math.inf, all_cores()))
    with progress_bar() as progress, Workers(cores, progress) as workers:
        yield workers


@contextmanager
def opened_logs(
    parsed: argparse.Namespace, margin_days: int = 0, how: Opening | None = None
) -> Iterator[Selection]:
    """The logs that the command line names. Their warnings wait, so that an error stands alone."""
    if parsed.station:
        load_profile(parsed.station)
    start_s, end_s = time_range(parsed)
    around = start_s - margin_days * DAY_S, end_s + margin_days * DAY_S
    how = how or Opening()
    with nullcontext(how.workers) if how.workers else workers_for(parsed) as workers:
        campaign = open_campaign(
            parsed.paths, read_options(parsed), around=around, workers=workers, earlier=how.earlier
        )
        campaign.stated, days = dict(how.stated), campaign.days
        if len(days) > 1 and any(is_part(t or "", Part.TIME) for t in (parsed.start, parsed.end)):
            raise InputError(f"the logs cover {len(days)} days, so --start and --end need a date")
        yield Selection(campaign, *time_range(parsed, days[0]), workers)
    warn(*campaign.warnings)
