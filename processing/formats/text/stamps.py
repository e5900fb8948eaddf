"""The ways in which people write a date and a time, read into their parts."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, IntEnum
from functools import lru_cache

import numpy as np

from processing.formats.text.cells import Column, digits, shape_of
from processing.series import Bools, Bytes, Floats, Ints
from processing.utc import DAY_S

# Patterns match shapes, in which every digit is a 9.
_MONTHS = (  # English and Italian
    *("jan|gen", "feb", "mar", "apr", "may|mag", "jun|giu"),
    *("jul|lug", "aug|ago", "sep|set", "oct|ott", "nov", "dec|dic"),
)
_NAME = rf"(?P<name>{'|'.join(_MONTHS)})[a-z]{{0,6}}\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6},? +)?"
_DATES = (
    r"(?P<year>9999)[-/.](?P<month>99?)[-/.](?P<day>99?)",
    r"(?P<year>9999)(?P<month>99)(?P<day>99)",
    r"(?P<first>99?)(?P<mark>[-/.])(?P<second>99?)(?P=mark)(?P<year>9999|99)",
    rf"{_WEEKDAY}(?P<day>99?)[-/ ]*{_NAME}[-/, ]*(?P<year>9999|99)",
    rf"{_WEEKDAY}{_NAME}[-/ ]+(?P<day>99?)[-/, ]+(?P<year>9999)",
    rf"(?P<year>9999)[-/ ]{_NAME}[-/ ](?P<day>99?)",
    r"(?P<year>9999)[-/](?P<day>999)",  # the day of the year
    rf"{_WEEKDAY}(?=[a-z]{{3}} )(?!set|ago|gen|mag){_NAME} +(?P<day>99?)",  # syslog's, with no year
)
_ZONE_HOURS = {"z": 0, "ut": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "eet": 2, "eest": 3}
_ZONE_HOURS |= {
    "msk": 3,
    "sast": 2,
    "hkt": 8,
    "jst": 9,
    "kst": 9,
    "awst": 8,
    "aest": 10,
    "aedt": 11,
}
_ZONE_HOURS |= {"nzst": 12, "nzdt": 13, "edt": -4, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
# Elsewhere than in Unix's `date` these may be other words. BST, CST and IST each name several.
_MORE_ZONE_HOURS = {"wet": 0, "west": 1, "est": -5}
_ZONE_NAME = rf"(?P<zone>{'|'.join(_ZONE_HOURS)})"
# After a space, "-12" is more likely a level than an offset, so there the minutes are needed.
_OFFSET = r"(?: +(?=[+-]99:?99))?(?P<sign>[+-])(?P<zone_hour>99?)(?::?(?P<zone_minute>99))?"
_HALF = r"(?P<half>[ap])\.?m\.?"
_AFTER_TIME = rf"(?: *{_HALF})?(?: *{_ZONE_NAME})?(?:{_OFFSET})?"
_SECONDS = r"(?P<seconds>99)(?:[.,](?P<fraction>9{1,9})9*)?"
_TIMES = (
    rf"(?P<hour>99?):(?P<minute>99)(?::{_SECONDS})?{_AFTER_TIME}",
    rf"(?P<hour>99?)\.(?P<minute>99)\.{_SECONDS}{_AFTER_TIME}",
)
_COMPACT = rf"{_DATES[1]}[t_ ]?(?P<hour>99)(?P<minute>99){_SECONDS}{_AFTER_TIME}"
_CLOCK = rf"(?P<hour>99?):(?P<minute>99):{_SECONDS}"
_ORDINAL = rf"(?P<year>9999)[:. ]?(?P<day>999)[:t_ ]{_TIMES[0]}"
_UNIX_DATE = [
    rf"{_WEEKDAY}{day} +{_CLOCK}(?: {_HALF})?"
    r"(?: +(?:(?P<zone>[a-z]{3,5})|(?P<sign>[+-])(?P<zone_hour>99):?(?P<zone_minute>99)?))?"
    r" +(?P<year>9999)"
    for day in (rf"{_NAME} +(?P<day>99?)", rf"(?P<day>99?)\.? +{_NAME}")
]


class Part(Enum):
    """What a cell says about the time."""

    DATE_AND_TIME = tuple(
        [rf"{date}(?:[t_]|,? +){time}" for date in _DATES for time in _TIMES]
        + [rf"{_TIMES[0]},? +{date}" for date in _DATES]
        + [_COMPACT, _ORDINAL, *_UNIX_DATE]
    )
    TIME = _TIMES
    DATE = _DATES
    HALF_DAY = (_HALF,)
    ZONE = (_ZONE_NAME, rf"{_ZONE_NAME}?(?P<sign>[+-])(?P<zone_hour>99):?(?P<zone_minute>99)")


NO_MONTH = 9999


class DateForm(IntEnum):
    NONE = 0
    CERTAIN = 1  # year, month, day. After `NO_MONTH` the day is of the year. No year is 0
    YEAR_LAST = 2  # day and month in either order, then four digits
    SHORT = 3  # three pairs of digits


@lru_cache(maxsize=4096)
def _match(shape: str, part: Part) -> re.Match[str] | None:
    if part in (Part.DATE_AND_TIME, Part.TIME, Part.DATE) and shape.count("9") < 3 - 2 * (
        " " in shape
    ):
        return None
    lower = shape.lower()
    for pattern in part.value:
        if match := re.fullmatch(rf'[ \t"]*{pattern}[ \t"]*', lower):
            return match
    return None


def is_part(text: str, part: Part) -> bool:
    return _match(shape_of(text), part) is not None


@dataclass(frozen=True, eq=False)
class Stamps:
    """Dates and times as written, before their order and zone are settled."""

    date_code: Ints  # see `unpack_date`
    clock_s: Floats  # since midnight
    offset_s: Floats  # ahead of UTC; NaN where the row does not say
    readable: Bools

    def __getitem__(self, rows: Bools | slice) -> Stamps:
        return Stamps(*(array[rows] for array in vars(self).values()))


def date_code(form: DateForm, first: Ints, second: Ints | int, third: Ints) -> Ints:
    return form * 10**12 + first * 10**8 + second * 10**4 + third


def unpack_date(code: int) -> tuple[DateForm, int, int, int]:
    """A date's form and its three numbers."""
    return DateForm(code // 10**12), code // 10**8 % 10**4, code // 10**4 % 10**4, code % 10**4


def read_stamps(columns: Sequence[tuple[Part, Column]], count: int = 0) -> Stamps:
    """Combine the columns that together give each row's time. A later one overrides."""
    count = len(columns[0][1]) if columns else count
    stamps = Stamps(
        np.zeros(count, np.int64), np.zeros(count), np.full(count, np.nan), np.ones(count, np.bool_)
    )
    for part, column in columns:
        for shape, rows in column.by_shape():
            if match := _match(shape, part):
                _fill(stamps, rows, column.matrix[rows], match)
            else:
                stamps.readable[rows] = False
    return stamps


def _fill(stamps: Stamps, rows: Ints | slice, matrix: Bytes, match: re.Match[str]) -> None:
    found = {name: text for name, text in match.groupdict().items() if text}
    numbers = {name: digits(matrix, match.span(name)) for name in found if found[name][0] == "9"}
    if "year" in found or "day" in found:
        stamps.date_code[rows] = _date_code(found, numbers)
    if "hour" in found:
        seconds = numbers.get("seconds", 0)
        clock_s = numbers["hour"] * 3600.0 + numbers["minute"] * 60 + seconds
        if "fraction" in found:
            clock_s += numbers["fraction"] / 10 ** len(found["fraction"])
        # 24:00:00 and a leap second are both in use.
        possible = (clock_s < DAY_S + 1) & (numbers["minute"] < 60) & (seconds <= 60)
        stamps.clock_s[rows] = clock_s
        stamps.readable[rows] &= possible
    if "half" in found:
        noon_s = DAY_S / 2
        stamps.readable[rows] &= stamps.clock_s[rows] < noon_s + 3600
        stamps.clock_s[rows] = stamps.clock_s[rows] % noon_s + (
            noon_s if found["half"] == "p" else 0
        )
    if "sign" in found:
        offset_s = numbers["zone_hour"] * 3600 + numbers.get("zone_minute", 0) * 60
        stamps.readable[rows] &= offset_s <= 14 * 3600
        stamps.offset_s[rows] = -offset_s if found["sign"] == "-" else offset_s
    elif "zone" in found:
        stamps.offset_s[rows] = (_ZONE_HOURS | _MORE_ZONE_HOURS).get(found["zone"], np.nan) * 3600


def _date_code(found: dict[str, str], numbers: dict[str, Ints]) -> Ints:
    year, short = numbers.get("year", np.array(0)), len(found.get("year", "")) == 2
    if "first" in found and found["mark"] != ".":
        form = DateForm.SHORT if short else DateForm.YEAR_LAST
        return date_code(form, numbers["first"], numbers["second"], year)
    if short:
        year = year + np.where(year < 70, 2000, 1900)
    if "first" in found:  # wherever dates are written with points, the day comes first
        return date_code(DateForm.CERTAIN, year, numbers["second"], numbers["first"])
    if "name" in found:
        month = next(n for n, names in enumerate(_MONTHS, 1) if found["name"] in names.split("|"))
        return date_code(DateForm.CERTAIN, year, month, numbers["day"])
    return date_code(DateForm.CERTAIN, year, numbers.get("month", NO_MONTH), numbers["day"])
