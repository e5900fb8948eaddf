"""NOAA's Integrated Global Radiosonde Archive, version 2: the raw data files."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from processing.errors import InputError, excerpt
from processing.formats.soundings.sounding import Sounding, hour_s
from processing.formats.text.cells import lines_of
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source
from processing.series import Floats

_HEADER = re.compile(r"#(\w{11}) (\d{4}) (\d\d) (\d\d) (\d\d) (\d\d)(\d\d) +(\d+)")
_FIELDS = ((9, 15), (16, 21), (22, 27), (28, 33), (34, 39))  # Pa, m, tenths of °C, % and °C
_WIDTH = 39
_MISSING = (-9999, -8888)
_UNKNOWN_HOUR = "99"


def _parse(source: Source, span_s: tuple[float, float]) -> Iterator[Sounding | InputError]:
    """An archive may hold a century, so ascents outside `span_s` are passed over unparsed."""
    path, header, first, rows = source.path, "", 0, list[str]()
    for number, line in enumerate(lines_of(source), 1):
        if line.startswith("#"):
            yield from _ascent(header, rows, path, first, span_s)
            header, first, rows = line, number, []
        elif line.strip():
            rows.append(line)
    yield from _ascent(header, rows, path, first, span_s)


def _ascent(
    header: str, rows: list[str], path: Path, line: int, span_s: tuple[float, float]
) -> Iterator[Sounding | InputError]:
    if not (match := _HEADER.match(header)):
        if header and rows:
            yield InputError(f"cannot read the ascent's heading {excerpt(header)}", path, line)
        return
    station, year, month, day, hour, released, _, count = match.groups()
    time_s = hour_s(
        int(year), int(month), int(day), int(released if hour == _UNKNOWN_HOUR else hour)
    )
    if time_s < span_s[0] or time_s >= span_s[1]:
        return
    if len(rows) > int(count):  # the next heading was lost, and its levels are not this ascent's
        yield InputError(
            f"{len(rows) - int(count)} rows after this ascent have no heading", path, line
        )
        rows = rows[: int(count)]
    try:
        fields = _numbers(rows)
    except ValueError:
        fields = np.full((len(_FIELDS), len(rows)), np.nan)
        for index, row in enumerate(rows):
            try:
                fields[:, index : index + 1] = _numbers([row])
            except ValueError:
                yield InputError(f"skipped: cannot read {excerpt(row)}", path, line + 1 + index)
    pressure_pa, height_m, temperature, humidity, depression = fields
    surface = next((index for index, row in enumerate(rows[:5]) if row[1:2] == "1"), None)
    surface_hpa = math.nan if surface is None else pressure_pa[surface] / 100
    pressure_pa[pressure_pa > 100 * surface_hpa + 1] = np.nan  # standard levels under the ground
    yield Sounding(
        path,
        line,
        station,
        time_s,
        pressure_pa / 100,
        height_m,
        temperature / 10,
        (temperature - depression) / 10,
        humidity / 10,
        surface_hpa=surface_hpa,
    )


def _numbers(rows: list[str]) -> Floats:
    if any(len(row) < _WIDTH for row in rows):
        raise ValueError("a row is cut short")
    text = "".join(row[:_WIDTH] for row in rows).encode("ascii", "replace")
    table = np.frombuffer(text, np.uint8).reshape(len(rows), _WIDTH)
    cells = (table[:, a:b].copy().view(f"S{b - a}").ravel() for a, b in _FIELDS)
    fields = np.array([cell.astype(np.int64) for cell in cells], np.float64)
    fields[(fields == _MISSING[0]) | (fields == _MISSING[1])] = np.nan
    return fields


READER = Reader(_parse, lambda source: any(map(_HEADER.match, source.top.split("\n")[:30])))
