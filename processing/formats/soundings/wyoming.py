"""The University of Wyoming's TEXT:LIST: a page, copied text, or the bare table."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from processing.errors import InputError, excerpt
from processing.formats.soundings.quantities import Stored, converted
from processing.formats.soundings.sounding import (
    Found,
    from_rows,
    hour_s,
    restarts_in,
    station_in_name,
    time_in_name,
)
from processing.formats.soundings.wyoming_rows import COLUMNS, ROLES, read_rows
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source
from processing.read_report import ColumnRole, ReadReport
from processing.utc import readable

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WHEN = (
    r"\s+at\s+(?P<hour>\d\d?)(?::?00)?\s*(?:Z|UTC)\s+(?P<day>\d\d?)"
    r"\s+(?P<month>[a-z]{3})[a-z]*\s+(?P<year>\d{4})"
)
_TITLES = (
    re.compile(r"observations\s+for\s+station\s+(?P<station>\w+)" + _WHEN, re.I),
    re.compile(r"(?:(?P<station>\w+)\b.*?)?observations" + _WHEN, re.I),
)
_NO_DATA = re.compile(r"can.?t get|unable to retrieve|server is too busy|invalid time", re.I)
_ROW = re.compile(r'[ \t"]*\d[-\d.,;*"\s]*$')
_TAG = re.compile(r"<[^<>]*>")
_DETAIL = re.compile(r"(station elevation|station number|observation time):\W*?(-?\d[\d./]*)", re.I)
_SIMULATED = "SIMULATED"


@dataclass
class _Table:
    line: int
    station: str = ""
    time_s: float = math.nan
    elevation_m: float = math.nan
    columns: Sequence[str] = COLUMNS
    rows: list[str] = field(default_factory=list)
    numbers: list[int] = field(default_factory=list)  # of the rows' lines


def _parse(source: Source, _: object) -> list[Found]:
    if not any(map(str.strip, lines := source.all_lines())):
        raise InputError("the file is empty", source.path)
    if not (results := list(_read(lines, source.path))):
        cause = "this is not a sounding: no Wyoming, IGRA2, netCDF or other table of named levels"
        raise InputError(cause, source.path)
    return results


def _read(lines: Iterable[str], path: Path) -> Iterator[Found]:
    """Each ascent, and an error for each thing that is wrong but does not stop the rest."""
    tables, simulated = [_Table(1)], False
    for number, line in enumerate(lines, 1):
        table = tables[-1]
        if "<" in line:
            line = _TAG.sub("", line)
        if _ROW.match(line):
            table.rows.append(line)
            table.numbers.append(number)
        elif _NO_DATA.search(line):
            yield InputError(
                f"this is the server's reply of no data: {excerpt(line, 90)}", path, number
            )
        elif "bservations" in line.lower() and (title := _title(line, number)):
            tables.append(title)
        elif "PRES" in (words := re.findall(r"\w+", line.upper())) and "TEMP" in words:
            if table.rows:
                tables.append(table := _Table(number))
            table.columns = words
        elif detail := _DETAIL.search(line):
            _note(table, detail[1].lower(), detail[2])
        elif re.match(r"\s*\d+[.,]\d\s+\S+\s", line):  # a row, but a damaged one
            table.rows.append(line)
            table.numbers.append(number)
        else:
            simulated |= _SIMULATED in line
    tables = [table for table in tables if table.rows or not math.isnan(table.time_s)]
    for table in tables:
        yield from _soundings(table, path, len(tables) == 1, simulated)


def _title(line: str, number: int) -> _Table | None:
    match = next(filter(None, (pattern.search(line[:300]) for pattern in _TITLES)), None)
    if not match or match["month"].lower() not in _MONTHS:
        return None
    month = _MONTHS.index(match["month"].lower()) + 1
    time_s = hour_s(int(match["year"]), month, int(match["day"]), int(match["hour"]))
    return _Table(number, match["station"] or "", time_s)


def _note(table: _Table, name: str, text: str) -> None:
    if name == "station number":
        table.station = table.station or text.zfill(5)
    elif name == "station elevation" and re.fullmatch(r"-?\d+(\.\d*)?", text):
        table.elevation_m = float(text) if float(text) > -500 else math.nan
    elif math.isnan(table.time_s) and (match := re.fullmatch(r"(\d\d)(\d\d)(\d\d)/(\d\d)00", text)):
        table.time_s = hour_s(*map(int, match.groups()))


def _soundings(table: _Table, path: Path, alone: bool, simulated: bool) -> Iterator[Found]:
    levels, unread = read_rows(table.rows, table.columns)
    is_bare = math.isnan(table.time_s) and table.columns is COLUMNS
    pressures = np.sum((levels[0] > 0) & (levels[0] < 1100))
    if is_bare and 2 * pressures <= len(table.rows) - len(unread):
        return  # numbers, but no pressures
    for row in unread[:3]:
        cause = f"skipped: cannot tell the columns of {excerpt(table.rows[row])}"
        yield InputError(cause, path, table.numbers[row])
    named_s, time_s = time_in_name(path) if alone else math.nan, table.time_s
    if math.isnan(time_s):
        time_s = named_s
    elif named_s % 3600 == 0 and named_s != time_s:
        cause = (
            f"the name says {readable(named_s)[:-3]} but the title {readable(time_s)[:-3]}, "
            "which was used"
        )
        yield InputError(cause, path, table.line)
    station = table.station or station_in_name(path)
    restarts = restarts_in(levels[0])  # of bare tables, only the first has a time
    if len(restarts) > len(table.rows) // 10:
        restarts = restarts[:0]  # the rows are merely out of order
    columns = {
        role: Stored(name, unit, values)
        for (name, (role, unit)), values in zip(ROLES.items(), levels, strict=True)
        if name in table.columns
    }
    try:
        read = converted(columns, path)
    except InputError as error:
        yield InputError(error.cause, path, table.line)
        return
    yield from read.notes
    for first, part in zip([0, *restarts], np.split(read.rows(), restarts, axis=1), strict=True):
        line, when_s = (table.numbers[first], math.nan) if first else (table.line, time_s)
        yield from_rows(
            path, line, station, when_s, part, elevation_m=table.elevation_m, simulated=simulated
        )
    when = ColumnRole(
        "time", "the file's name, if any" if math.isnan(table.time_s) else "the title"
    )
    yield ReadReport(path, "", "Wyoming list", (when, *read.taken), skipped_lines=len(unread))


READER = Reader(_parse)
