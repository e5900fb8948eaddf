"""NOAA's Integrated Global Radiosonde Archive, version 2: the raw and the derived files."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import InputError, excerpt
from processing.formats.soundings.sounding import Found, Sounding, Unusable, Wanted, hour_s
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source
from processing.read_report import ColumnRole, ReadReport
from processing.series import Floats

_HEADER = re.compile(r"#(\w{11}) (\d{4}) (\d\d) (\d\d) (\d\d) (\d\d)(\d\d) +(\d+)")
_DERIVED_HEADER = re.compile(r"#.{35}[-\d ]{60,}\d")  # stability indices, and no source's name
_MISSING = (-9999, -8888, -99999)
_UNKNOWN_HOUR = "99"


@dataclass(frozen=True)
class _Form:
    """Each field's role, name, unit and columns, from NOAA's descriptions of the formats."""

    name: str
    fields: tuple[tuple[str, str, str, int, int], ...]


_RAW = _Form(
    "IGRA2",
    (
        ("pressure", "PRESS", "Pa", 9, 15),
        ("height", "GPH", "m", 16, 21),
        ("temperature", "TEMP", "0.1 °C", 22, 27),
        ("humidity", "RH", "0.1 %", 28, 33),
        ("dew-point depression", "DPDP", "0.1 °C", 34, 39),
    ),
)
_DERIVED = _Form(
    "IGRA2 derived parameters",
    (
        ("pressure", "PRESS", "Pa", 0, 7),
        ("height", "CALCGPH", "m", 16, 23),
        ("temperature", "TEMP", "0.1 K", 24, 31),
        ("humidity", "REPRH", "0.1 %", 88, 95),
        ("vapour pressure", "VAPPRESS", "0.001 hPa", 72, 79),
    ),
)


def _parse(source: Source, wanted: Wanted) -> Iterator[Found]:
    """An archive may hold a century, so ascents outside the span are passed over unparsed."""
    path, header, first, rows = source.path, "", 0, list[str]()
    form = _DERIVED if any(map(_DERIVED_HEADER.match, source.top.split("\n"))) else _RAW
    taken = [
        ColumnRole("time", "each ascent's heading"),
        *(ColumnRole(*each[:3]) for each in form.fields),
    ]
    yield ReadReport(path, "", form.name, tuple(taken))
    for number, line in enumerate(source.lines(), 1):
        if line.startswith("#"):
            yield from _ascent(header, rows, path, first, wanted.span_s, form)
            header, first, rows = line, number, []
        elif line.strip():
            rows.append(line)
    yield from _ascent(header, rows, path, first, wanted.span_s, form)


def _ascent(
    header: str, rows: list[str], path: Path, line: int, span_s: tuple[float, float], form: _Form
) -> Iterator[Found]:
    if not (match := _HEADER.match(header)):
        if header and rows:
            yield InputError(f"cannot read the ascent's heading {excerpt(header)}", path, line)
            yield ReadReport(path, skipped_lines=1 + len(rows))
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
        yield ReadReport(path, skipped_lines=len(rows) - int(count))
        rows = rows[: int(count)]
    try:
        fields = _numbers(rows, form)
    except ValueError:
        fields = np.full((len(form.fields), len(rows)), np.nan)
        for index, row in enumerate(rows):
            try:
                fields[:, index : index + 1] = _numbers([row], form)
            except ValueError:
                yield InputError(f"skipped: cannot read {excerpt(row)}", path, line + 1 + index)
                yield ReadReport(path, skipped_lines=1)
    if form is _DERIVED:
        pressure_pa, height_m, temperature, humidity, vapour = fields
        if np.isnan(humidity).all() and np.isnan(vapour).all():
            cause = (
                "this ascent of IGRA's derived parameters has no humidity; try the raw data file"
            )
            yield Unusable(cause, path, line)
            return
        air = pressure_pa / 100, height_m, temperature / 10 - 273.15, np.full(len(rows), np.nan)
        yield Sounding(path, line, station, time_s, *air, humidity / 10, vapour_hpa=vapour / 1000)
        return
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


def _numbers(rows: list[str], form: _Form) -> Floats:
    width = max(end for *_, end in form.fields)
    if any(len(row) < width for row in rows):
        raise ValueError("a row is cut short")
    text = "".join(row[:width] for row in rows).encode("ascii", "replace")
    table = np.frombuffer(text, np.uint8).reshape(len(rows), width)
    cells = (table[:, a:b].copy().view(f"S{b - a}").ravel() for *_, a, b in form.fields)
    fields = np.array([cell.astype(np.int64) for cell in cells], np.float64)
    fields[np.isin(fields, _MISSING)] = np.nan
    return fields


READER = Reader(_parse, lambda source: any(map(_HEADER.match, source.top.split("\n")[:30])))
