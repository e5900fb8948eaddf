"""Times that are written as text: find their `strptime` format, and read them by one."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime
from enum import Enum
from functools import lru_cache

import numpy as np

from processing.formats.text.database import floats, query
from processing.series import Floats
from processing.utc import DAY_S

DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
FIRST_YEAR, LAST_YEAR = 1970, 2199
LAST_S = float(np.datetime64(f"{LAST_YEAR + 1}", "s").astype(np.int64))
NO_YEAR = 2000  # in which dates with no year are first put, since it has a 29 February
_NO_DATE_S = float(np.datetime64("1900", "s").astype(np.int64))  # where strptime puts a time alone
_MOST_SPELLINGS = 12

# Hours ahead of UTC. BST, CST and IST are left out, since each names several zones.
_ZONE_HOURS = {
    **dict.fromkeys(("Z", "UT", "UTC", "GMT"), 0),
    **{"CET": 1, "CEST": 2, "EET": 2, "EEST": 3, "MSK": 3, "SAST": 2},
    **{"HKT": 8, "JST": 9, "KST": 9, "AWST": 8, "AEST": 10, "AEDT": 11, "NZST": 12, "NZDT": 13},
    **{"EDT": -4, "MST": -7, "MDT": -6, "PST": -8, "PDT": -7},
}
_WORDS_OR_ZONES = {"WET": 0, "WEST": 1, "EST": -5}  # they are zones only as Unix's `date` has them
_ITALIAN = {"gen": "jan", "mag": "may", "giu": "jun", "lug": "jul"}
_ITALIAN |= {"ago": "aug", "set": "sep", "ott": "oct", "dic": "dec"}
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_WEEKDAYS = "mon|tue|wed|thu|fri|sat|sun"
_LONG_NAME = re.compile(
    rf"(?<![a-z])({_MONTHS}|{_WEEKDAYS}|{'|'.join(_ITALIAN)})[a-z]{{0,6}}\.?", re.IGNORECASE
)

# These patterns match a text in which every digit has been turned into a 9.
_NINES = str.maketrans("012345678", "9" * 9)
_MONTH = rf"(?:{_MONTHS}|{'|'.join(_ITALIAN)})[a-z]{{0,6}}\.?"
_DATES = {
    r"9999([-/.])99?([-/.])99?": r"%Y\1%m\2%d",
    r"99999999": "%Y%m%d",
    r"99?([-/.])99?\1(?:9999)": r"%d\1%m\1%Y",
    r"99?([-/.])99?\1(?:99)": r"%d\1%m\1%y",
    rf"99?([-/. ]*){_MONTH}([-/, ]*)9999": r"%d\1%b\2%Y",
    rf"99?([-/ ]*){_MONTH}([-/, ]*)99": r"%d\1%b\2%y",
    rf"{_MONTH}([-/ ]+)99?([-/, ]+)9999": r"%b\1%d\2%Y",
    rf"9999([-/ ]){_MONTH}([-/ ])99?": r"%Y\1%b\2%d",
    r"9999([-/])999": r"%Y\1%j",
    rf"(?:{_MONTHS}) +99?": "%b %d",
}
_ORDINAL_DATE = {r"9999([:. ]?)999": r"%Y\1%j"}  # which alone could be any number
_DAY_BEFORE_CLOCK = {rf"{_MONTH} +99?": "%b %d", rf"99?(\.? +){_MONTH}": r"%d\1%b"}
_WEEKDAY = re.compile(rf"(?:{_WEEKDAYS})[a-z]{{0,6}}(,? +)", re.IGNORECASE)
_SECONDS = r"99(?:(?P<point>[.,])9+)?"
_AM_OR_PM = r"(?:[ap]\.? ?m\.?|(?-i:[ap]\.?))"  # as in "PM", "p. m." and Davis's "p"
_HALF = rf"(?:(?P<half> *){_AM_OR_PM})?"
# After a space, "-12" is more likely a level than an offset, so there the minutes are needed.
_ZONE = rf"(?: *(?:{'|'.join(_ZONE_HOURS)}))?(?:(?: +(?=[+-]99:?99))?[+-]99?(?::?99)?)?"
_HOURS = rf"99?(?:(?P<colon>:)99|\.99(?=\.))(?P<seconds>(?(colon):|\.){_SECONDS})?{_HALF}"
_CLOCK = rf"{_HOURS}(?P<zone>{_ZONE})"
_DATE_THEN_CLOCK = re.compile(rf"(?i)(?P<date>.+?)(?P<gap>[t_:]|,? +| - ){_CLOCK}")
_CLOCK_THEN_DATE = re.compile(rf"(?i){_CLOCK}(?P<gap> - |,? +)(?P<date>.+)")
_UNIX_DATE = re.compile(
    rf"(?i)(?P<date>.+?) +{_HOURS}(?P<zone> +(?:[a-z]{{3,5}}|[+-]99(?::?99)?))? +9999"
)
_COMPACT = re.compile(rf"(?i)9{{8}}(?P<gap>[t_ ]?)9999{_SECONDS}(?P<zone>{_ZONE})")
_CLOCK_ALONE = re.compile(f"(?i){_CLOCK}")

_ZONE_IN_FORMAT = re.compile(r" *(?:%z|(?<![%A-Za-z])(?:UTC|GMT)$|(?<=%[a-zA-Z])Z$)")
_OFFSET = r"(?P<sign>[+-])(?P<hours>\d\d?)(?::?(?P<minutes>\d\d))?"
_ZONE_IN_TEXT = rf" *(?<![a-z])(?=[-+a-z])(?![ap]m\b)(?P<name>[a-z]{{1,5}})?(?:{_OFFSET})?"
_AMBIGUOUS = re.compile(r"%[dm]([-/])%[dm]\1%([Yy])|%y([-/])%m\3%d")
_AMBIGUOUS_DATE = re.compile(r"\d+([-/])\d+\1\d+")


class Part(Enum):
    """What a text says about the time."""

    DATE_AND_TIME = "date and time"
    TIME = "time"
    DATE = "date"


@lru_cache(maxsize=4096)
def format_of(text: str, part: Part) -> str | None:
    """Return the format of a text that spells that part of a time in a usual way, or else None.

    Where the day and the month could be swapped, the format has the day first.
    """
    return _format_of_shape(text.translate(_NINES), part) if 4 <= len(text) <= 64 else None


def is_part(text: str, part: Part) -> bool:
    """Whether a text spells that part of a time in a usual way."""
    return format_of(text, part) is not None


def formats_of(texts: Iterable[str], part: Part) -> str:
    """Return the formats of some texts, the commonest first, with `|` between them."""
    shapes = Counter("\n".join(texts).translate(_NINES).split("\n"))
    formats = Counter[str]()
    for shape, count in shapes.items():
        formats[format_of(shape, part) or ""] += count
    return "|".join([format for format, _ in formats.most_common(_MOST_SPELLINGS) if format])


@lru_cache(maxsize=4096)
def _format_of_shape(shape: str, part: Part) -> str | None:
    shape = " ".join(shape.strip(' \t"').split())
    if part is Part.DATE:
        return _date_format(shape, _DATES)
    if part is Part.TIME:
        match = _CLOCK_ALONE.fullmatch(shape)
        return _clock_format(match) if match else None
    match = _DATE_THEN_CLOCK.fullmatch(shape)
    if match and (date := _date_format(match["date"], _DATES | _ORDINAL_DATE)):
        return date + match["gap"] + _clock_format(match)
    match = _CLOCK_THEN_DATE.fullmatch(shape)
    if match and (date := _date_format(match["date"], _DATES)):
        return _clock_format(match) + match["gap"] + date
    match = _UNIX_DATE.fullmatch(shape)
    if match and (date := _date_format(match["date"], _DAY_BEFORE_CLOCK)):
        return f"{date} {_clock_format(match)} %Y"
    if match := _COMPACT.fullmatch(shape):
        fraction = f"{match['point']}%f" if match["point"] else ""
        return f"%Y%m%d{match['gap']}%H%M%S{fraction}{_zone_format(match)}"
    return None


def _date_format(shape: str, known: dict[str, str]) -> str | None:
    weekday = _WEEKDAY.match(shape)
    for pattern, template in known.items():
        if match := re.fullmatch(pattern, shape[weekday.end() if weekday else 0 :], re.IGNORECASE):
            return (f"%a{weekday[1]}" if weekday else "") + match.expand(template)
    return None


def _clock_format(match: re.Match[str]) -> str:
    mark = match["colon"] or "."
    format = f"%H{mark}%M"
    if match["seconds"]:
        format += f"{mark}%S"
    if match["point"]:
        format += f"{match['point']}%f"
    if match["half"] is not None:
        format = format.replace("%H", "%I") + f"{match['half']}%p"
    return format + _zone_format(match)


def _zone_format(match: re.Match[str]) -> str:
    if not match["zone"]:
        return ""
    return " %z" if match["zone"].startswith(" ") else "%z"


def in_each_order(format: str) -> dict[str, str]:
    """Return a format for each order in which its dates can be read; under "" if there is one.

    Wherever dates are written with points, the day comes first.
    """
    found = list(_AMBIGUOUS.finditer(format))
    if not found:
        return {"": format}

    def reordered(order: str) -> str:
        def date(match: re.Match[str]) -> str:
            directives = {"d": "%d", "m": "%m", "y": f"%{match[2] or 'y'}"}
            return (match[1] or match[3]).join(directives[letter] for letter in order)

        return _AMBIGUOUS.sub(date, format)

    has_long_year = any(match[2] == "Y" for match in found)
    return {order: reordered(order) for order in DATE_ORDERS if order != "ymd" or not has_long_year}


def midnights_s(texts: Iterable[str], format: str) -> Floats:
    """Return the date of each text in Unix seconds, by a format that has other orders; or NaN."""
    found = _AMBIGUOUS.search(format)
    dates = (_AMBIGUOUS_DATE.search(text) for text in texts)
    return np.array(
        [_midnight_s(date[0], found[0]) if date and found else np.nan for date in dates]
    )


@lru_cache(maxsize=256)
def _midnight_s(date: str, format: str) -> float:
    try:
        return datetime.strptime(date, format).replace(tzinfo=UTC).timestamp()
    except ValueError:
        return np.nan


def gives_day(format: str) -> bool:
    """Whether times in this format have a date, with or without its year."""
    return bool(re.search("%[djs]", format))


def gives_year(format: str) -> bool:
    """Whether times in this format have a year."""
    return bool(re.search("%[Yys]", format))


def year_for(format: str) -> str:
    """Return what is put before each text, so that it has a year if it has a day."""
    return f"{NO_YEAR} " if gives_day(format) and not gives_year(format) else ""


def for_library(format: str, zone: str = "") -> str:
    """Return one format as DuckDB takes it, with the text `zone` in the place of its zone."""
    format = _ZONE_IN_FORMAT.sub(lambda _: zone, format).replace("%f", "%n")
    return ("%Y " if year_for(format) else "") + format


def seconds_of(microseconds: Floats, format: str) -> Floats:
    """Return DuckDB's times to the millisecond: since 1970, or with no date since midnight."""
    time_s = np.floor(microseconds / 1000 + 0.5) / 1000
    if not gives_day(format):
        return time_s - _NO_DATE_S
    time_s[(time_s <= 0) | (time_s >= LAST_S)] = np.nan
    return time_s


def zone_in(text: str, format: str) -> re.Match[str] | None:
    """Find the zone in a text, at the place where its format has one."""
    pattern = _zone_pattern(format)
    return pattern.search(text) if pattern else None


@lru_cache(maxsize=64)
def _zone_pattern(format: str) -> re.Pattern[str] | None:
    for one in format.split("|"):
        if match := _ZONE_IN_FORMAT.search(one):
            words_after = len(one[match.end() :].split())
            return re.compile(rf"(?i){_ZONE_IN_TEXT}(?=(?: +\S+){{{words_after}}} *$)")
    return None


def offset_of(zone: re.Match[str] | None) -> float:
    """Return the seconds by which a zone is ahead of UTC: NaN if unknown, infinite if none is."""
    if zone and zone["sign"]:
        offset_s = 3600 * int(zone["hours"]) + 60 * int(zone["minutes"] or 0)
        if offset_s > 14 * 3600:
            return np.inf
        return -offset_s if zone["sign"] == "-" else offset_s
    name = (zone and zone["name"]) or ""
    return 3600 * _ZONE_HOURS.get(name.upper(), _WORDS_OR_ZONES.get(name.upper(), np.nan))


def parse_times(texts: Sequence[str], format: str) -> tuple[Floats, Floats]:
    """Read texts by a format, or by the first of several with `|` between them that fits.

    A fraction of a second and a zone may be absent. 24:00 and a leap second are both in use.

    Returns:
        The time on the clock as `seconds_of` gives it, or NaN. And the seconds by which that is
        ahead of UTC, or NaN where the text does not say.
    """
    if not len(texts):
        return np.empty(0), np.empty(0)
    offset_s = np.full(len(texts), np.nan)
    cells = [" ".join(text.strip('"').split())[:100] for text in texts]
    if "%p" in format:
        half = re.compile(rf"(?i)(?<=\d)( ?)({_AM_OR_PM})(?![a-z])")
        cells = [half.sub(lambda found: f"{found[1]}{found[2][0]}m", cell) for cell in cells]
    if pattern := _zone_pattern(format):
        for row, zone in enumerate(map(pattern.search, cells)):
            if zone:
                offset_s[row] = offset_of(zone)
                cells[row] = cells[row][: zone.start()] + cells[row][zone.end() :]
    year = year_for(format)
    text = year + f"\n{year}".join(cells)
    if re.search("%[ab]", format):
        text = _LONG_NAME.sub(lambda name: _ITALIAN.get(name[1].lower(), name[1]), text)
    text = re.sub(r"(?<=[.,]\d{9})\d+", "", text)  # the library stops at nanoseconds

    formats = list(map(for_library, format.split("|")))
    formats += [re.sub(r"%S([.,]%n)?", _with_or_without_fraction, one) for one in formats]
    read = query(
        """SELECT coalesce(
               epoch_us(try_strptime(cell, $formats)),
               epoch_us(try_strptime(cell, $day_ends)) + $day_us,
               epoch_us(try_strptime(cell, $leap_seconds)) + 60000000
           ) AS time FROM unnest(string_split($text, chr(10))) AS cells(cell)""",
        text=text.encode(errors="replace").decode(),
        formats=formats,
        day_ends=[re.sub(r"%H(\W?)%M", r"24\g<1>00", one) for one in formats],
        leap_seconds=[one.replace("%S", "60") for one in formats],
        day_us=int(DAY_S * 1e6),
    )
    local_s = seconds_of(floats(read["time"]), format)
    local_s[np.isinf(offset_s)] = np.nan
    return local_s, np.where(np.isinf(offset_s), np.nan, offset_s)


def _with_or_without_fraction(seconds: re.Match[str]) -> str:
    return "%S" if seconds[1] else "%S.%n"
