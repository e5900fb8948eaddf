"""Settle which number of a date is the day, and find the date in a file's name."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path

import numpy as np

from processing.errors import Choice, Question
from processing.formats.text.cells import Column
from processing.formats.text.stamps import (
    NO_MONTH,
    DateForm,
    Part,
    Stamps,
    date_code,
    read_stamps,
    unpack_date,
)
from processing.series import Floats
from processing.utc import day_of, midnight_s

DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
FIRST_YEAR, LAST_YEAR = 1970, 2199
# A record that runs through midnight under only one reading of its dates settles the order.
_CONTINUOUS_S = 3600
_DAMAGED_ROWS = 2  # more impossible dates than this are a wrong order, not damage


def _calendar_day(year: int, month: int, day: int) -> date | None:
    if year < 100:
        year += 2000 if year < 70 else 1900
    try:
        found = (
            date(year, 1, 1) + timedelta(day - 1) if month == NO_MONTH else date(year, month, day)
        )
    except (ValueError, OverflowError):
        return None
    return found if FIRST_YEAR <= found.year == year <= LAST_YEAR else None


def date_from_code(code: int, order: str) -> date | None:
    form, first, second, third = unpack_date(code)
    if form == DateForm.CERTAIN:
        return _calendar_day(first, second, third) if first >= FIRST_YEAR else None
    if form == DateForm.NONE or (form == DateForm.YEAR_LAST and third < FIRST_YEAR):
        return None
    if order == "dmy":
        return _calendar_day(third, second, first)
    if order == "mdy":
        return _calendar_day(third, first, second)
    return _calendar_day(first, second, third) if form == DateForm.SHORT else None


def midnights_s(
    stamps: Stamps, path: Path | None, order: str | None, hints: Sequence[date], usual: str = ""
) -> Floats:
    """Each row's date as Unix seconds, NaN where there is no such date.

    Unless `order` is given, the order is the one that makes the most rows valid. Between equals it
    is settled by `hints` (dates that the file is known to hold), by the record running on through
    midnight, or by the order `usual` in this kind of file; failing those it is a `Question`.
    """
    heads = np.flatnonzero(np.diff(stamps.date_code, prepend=-1))
    lengths = np.diff(heads, append=len(stamps.date_code))
    codes, run_code = np.unique(stamps.date_code[heads], return_inverse=True)
    readings: dict[str, Floats] = {}
    for candidate in [order] if order else DATE_ORDERS:
        days = [date_from_code(code, candidate) for code in codes.tolist()]
        reading = np.array([midnight_s(day) if day else np.nan for day in days])[run_code]
        if not any(np.array_equal(reading, other, equal_nan=True) for other in readings.values()):
            readings[candidate] = reading
    # A few damaged rows must not decide for all the others.
    valid = {name: int(lengths[~np.isnan(runs)].sum()) for name, runs in readings.items()}
    enough = 0.9 * max(valid.values())
    readings = {name: runs for name, runs in readings.items() if valid[name] >= enough}

    steps_s = stamps.clock_s[heads[1:]] - stamps.clock_s[heads[1:] - 1]
    hinted_s = [midnight_s(day) for day in hints]
    fewest = min(valid[name] for name in readings)
    evidence = {
        name: (
            bool(np.isin(runs, hinted_s).any()),
            int(np.sum(np.abs(np.diff(runs) + steps_s) < _CONTINUOUS_S)),
            name == usual,
            valid[name] > fewest + _DAMAGED_ROWS,
        )
        for name, runs in readings.items()
    }
    readings = {
        name: readings[name] for name in readings if evidence[name] == max(evidence.values())
    }
    if len(readings) > 1:
        choices = tuple(
            Choice(name, f"{DATE_ORDERS[name]}: {spell(day_of(float(np.nanmin(runs))))}")
            for name, runs in readings.items()
        )
        raise Question(
            "the dates can be read day first or month first.", path, "date_order", choices
        )
    return np.repeat(next(iter(readings.values())), lengths)


def lacks_year(stamps: Stamps) -> bool:
    """As a day of the year alone does, or syslog's `Apr 17`."""
    return unpack_date(int(stamps.date_code[0]))[:2] == (DateForm.CERTAIN, 0)


def in_year(stamps: Stamps, year: int) -> Stamps:
    """Of rows in order that give no year, and begin in this one."""
    month, day = stamps.date_code // 10**4 % 10**4, stamps.date_code % 10**4
    place = np.where(month == NO_MONTH, day, 30.5 * month + day)
    steps = np.diff(place, prepend=place[0])
    years = year + np.cumsum((steps < -183).astype(int) - (steps > 330))
    return replace(stamps, date_code=date_code(DateForm.CERTAIN, years, month, day))


def spell(day: date) -> str:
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
        stamps = read_stamps([(Part.DATE, Column.of([match[0].replace("_", " ")]))])
        found = [date_from_code(int(stamps.date_code[0]), "dmy")]
    if not any(found) and (
        match := re.search(
            r"(?i)(?<!\d)((?:19|20)\d\d)(?:[-_.]?(?:d|doy)[-_]?)?(\d{3})(?!\d)", name
        )
    ):
        found = [_calendar_day(int(match[1]), NO_MONTH, int(match[2]))]
    if not any(found) and (match := re.fullmatch(r"(\d\d)(\d\d)(\d\d)\..*", name)):
        found = [_calendar_day(*map(int, match.groups()))]  # as the LabVIEW logger names them
    return list(dict.fromkeys(day for day in found if day))
