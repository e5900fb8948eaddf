"""Settle which number of a date is the day, and find the date in a file's name."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from processing.errors import Choice, Question
from processing.formats.text.time_formats import (
    DATE_ORDERS,
    FIRST_YEAR,
    LAST_YEAR,
    Part,
    formats_of,
    in_each_order,
    parse_times,
)
from processing.series import Floats
from processing.utc import DAY_S, day_of, midnight_s

# A record that runs through midnight under only one reading of its dates settles the order.
_CONTINUOUS_S = 3600
_DAMAGED_ROWS = 2  # more impossible dates than this are a wrong order, not damage


def possible_orders(readings_s: Mapping[str, Floats], days: Sequence[date] = ()) -> list[str]:
    """Return the orders in which nearly as many dates are valid as in the best.

    If some of those give one of `days`, which the file is known to hold, the others are dropped.
    """
    valid = {order: np.isfinite(time_s).sum() for order, time_s in readings_s.items()}
    orders = [order for order in valid if valid[order] >= 0.9 * max(valid.values())]
    numbers = [midnight_s(day) // DAY_S for day in days]
    hinted = [
        order for order in orders if np.isin(np.floor(readings_s[order] / DAY_S), numbers).any()
    ]
    return hinted or orders


def settled_order(
    readings_s: Mapping[str, Floats], path: Path | None, days: Sequence[date] = (), usual: str = ""
) -> str:
    """Return the order of day and month in which some times are to be read.

    Between `possible_orders` it is settled by the record running on through midnight, or by the
    order that is `usual` in this kind of file. Failing those it is a `Question`.
    """
    if len(readings_s) == 1:
        return next(iter(readings_s))
    different: dict[str, Floats] = {}
    for order in possible_orders(readings_s, days):
        if not any(np.array_equal(readings_s[order], own, True) for own in different.values()):
            different[order] = readings_s[order]
    valid = {order: np.isfinite(time_s).sum() for order, time_s in different.items()}
    evidence = {}
    for order, time_s in different.items():
        is_new_day = np.diff(np.floor(time_s / DAY_S)) != 0
        midnights = np.sum(is_new_day & (np.abs(np.diff(time_s)) < _CONTINUOUS_S))
        has_more = valid[order] > min(valid.values()) + _DAMAGED_ROWS
        evidence[order] = midnights, order == usual, has_more
    best = [order for order in evidence if evidence[order] == max(evidence.values())]
    if len(best) == 1:
        return best[0]
    choices = tuple(
        Choice(order, f"{DATE_ORDERS[order]}: {spell(day_of(np.nanmin(different[order])))}")
        for order in best
    )
    raise Question("the dates can be read day first or month first.", path, "date_order", choices)


def read_times(
    texts: Sequence[str],
    path: Path | None = None,
    order: str | None = None,
    days: Sequence[date] = (),
    part: Part = Part.DATE_AND_TIME,
) -> tuple[Floats, Floats]:
    """Read times in any usual spelling, as `parse_times` gives them, with all dates in one order.

    Args:
        texts: One that does not give this `part` of a time becomes NaN.
        path: Their file, for a `Question`.
        order: One of `DATE_ORDERS`; by default `settled_order` finds it.
        days: Those that they are known to lie on.
    """
    formats = in_each_order(formats_of(texts, part))
    if not any(formats.values()):
        return np.full(len(texts), np.nan), np.full(len(texts), np.nan)
    if order and order in formats:
        return parse_times(texts, formats[order])
    readings = {order: parse_times(texts, format) for order, format in formats.items()}
    return readings[settled_order({order: own[0] for order, own in readings.items()}, path, days)]


def in_year(time_s: Floats, year: int, by_day_of_year: bool) -> Floats:
    """Move times that gave no year, and are in order, to a record that begins in this one."""
    dated = np.isfinite(time_s)
    days, clock_s = np.divmod(time_s[dated], DAY_S)
    steps = np.diff(days, prepend=days[:1])
    years = (year - 1970 + np.cumsum((steps < -183).astype(int) - (steps > 330))).astype("M8[Y]")
    dates = days.astype("M8[D]")
    period = "M8[Y]" if by_day_of_year else "M8[M]"
    start = years + (dates.astype(period) - dates.astype("M8[Y]"))
    moved = start + (dates - dates.astype(period))
    moved_s = np.full(len(time_s), np.nan)
    moved_s[dated] = np.where(moved.astype(period) == start, moved.astype(int) * DAY_S, np.nan)
    moved_s[dated] += clock_s
    return moved_s


def _calendar_day(year: int, month: int, day: int) -> date | None:
    if year < 100:
        year += 2000 if year < 70 else 1900
    try:
        return date(year, month, day) if FIRST_YEAR <= year <= LAST_YEAR else None
    except ValueError:
        return None


def spell(day: date) -> str:
    """Return a date as in "6 May 2022"."""
    return f"{day.day} {day:%B %Y}"


def dates_in_name(path: Path, order: str | None = None) -> list[date]:
    """The dates that a file's name, or else its folders', may stand for; the likeliest first."""
    *folders, _ = path.absolute().parts[-4:]
    if found := _dates_in(path.name, order):
        return found
    # A folder a day, as 20310414/; or one a year and a month, as 2031/04/14/ or 2031-04/14.txt.
    nested = re.search(
        r"(?<!\d)(\d{4})\D?(\d\d)/(\d\d)(?:/[^/]*|\.\D[^/]*)$", "/".join([*folders, path.name])
    )
    return _dates_in("-".join(nested.groups()) if nested else f"{folders[-1]}/", order)


def _dates_in(name: str, order: str | None) -> list[date]:
    found: list[date | None] = []
    if match := re.search(r"(?<!\d)(\d{4})([-_. ])(\d\d?)\2(\d\d?)(?!\d)", name):
        found = [_calendar_day(int(match[1]), int(match[3]), int(match[4]))]
    if not any(found) and (
        match := re.search(r"(?<!\d)(\d{4})(\d\d)(\d\d)(?:\d\d){0,3}(?!\d)", name)
    ):
        found = [_calendar_day(*map(int, match.groups()))] if int(match[1]) >= FIRST_YEAR else []
    if not any(found) and (
        match := re.search(r"(?<!\d)(\d\d?)[-_. ](\d\d?)[-_. ](\d{4})(?!\d)", name)
        or re.search(r"(?<!\d)(\d\d)(\d\d)(\d{4})(?!\d)", name)
    ):
        first, second, year = map(int, match.groups())
        both = {
            "dmy": _calendar_day(year, second, first),
            "mdy": _calendar_day(year, first, second),
        }
        found = [both[order]] if order in both else list(both.values())
    if not any(found) and (match := re.search(r"\d\d?[-_ ]?[A-Za-z]{3,9}[-_ ]?\d{4}", name)):
        time_s = read_times([match[0].replace("_", " ")], part=Part.DATE)[0]
        found = [day_of(own_s) for own_s in time_s if np.isfinite(own_s)]
    if not any(found) and (
        match := re.search(
            r"(?i)(?<!\d)((?:19|20)\d\d)(?:[-_.]?(?:d|doy)[-_]?)?(\d{3})(?!\d)", name
        )
    ):
        day = date(int(match[1]), 1, 1) + timedelta(int(match[2]) - 1)
        found = [_calendar_day(day.year, day.month, day.day)] if day.year == int(match[1]) else []
    if not any(found) and (match := re.fullmatch(r"(\d\d)(\d\d)(\d\d)\..*", name)):
        found = [_calendar_day(*map(int, match.groups()))]  # as the LabVIEW logger names them
    return list(dict.fromkeys(day for day in found if day))
