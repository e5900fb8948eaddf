"""The University of Wyoming's CSV."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from processing.errors import InputError, excerpt
from processing.formats.soundings.sounding import (
    Sounding,
    restarts_in,
    station_in_name,
    time_in_name,
)
from processing.formats.text.cells import Rows, all_lines, plain, split_line, unquoted
from processing.formats.text.layout import is_blank, is_comment
from processing.formats.text.numbers import read_numbers
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source
from processing.formats.text.typed_time import parse_time
from processing.utc import day_of

_NAMES = ("pressure", "(geopotential)?height", "temperature", "dewpoint", "relativehumidity")
_SYNOPTIC_S, _EARLY_S = 3 * 3600, 100 * 60  # balloons go up about an hour before their hour


def _find_header(lines: Sequence[str]) -> tuple[int, str, list[str]] | None:
    """The header's index, the delimiter and the names' letters, if this is such a file."""
    for index, line in enumerate(lines[:30]):
        for delimiter in ",;\t|":
            keys = [re.sub(r"[^a-z]", "", cell.lower()) for cell in split_line(line, delimiter)]
            if all(any(re.match(name, key) for key in keys) for name in (_NAMES[0], _NAMES[2])):
                return index, delimiter, keys
    return None


def _parse(source: Source, _: object) -> Iterator[Sounding | InputError]:
    lines, path = all_lines(source), source.path
    header = _find_header(lines)
    assert header
    index, delimiter, keys = header
    kept = [
        (number, line)
        for number, line in enumerate(lines[index + 1 :], index + 2)
        if not is_blank(line) and not is_comment(line) and line != lines[index]
    ]
    if not kept:
        raise InputError("the file holds no rows of data", path)
    rows = Rows(plain("".join(f"{line}\n" for _, line in kept).encode()), delimiter)
    levels = np.full((len(_NAMES), len(rows)), np.nan)
    usual = np.bincount(rows.cell_count).argmax()
    if any(split_line(kept[int(np.argmax(rows.cell_count == usual))][1], delimiter)[len(keys) :]):
        raise InputError("the rows have more cells than the header has names", path, index + 1)
    bad = rows.cell_count != usual
    for quantity, name in enumerate(_NAMES):
        cell = next((i for i, key in enumerate(keys) if re.match(name, key)), None)
        if cell is not None:
            levels[quantity], empty = read_numbers(rows.column(cell))
            bad |= np.isnan(levels[quantity]) & ~empty
    for row in np.flatnonzero(bad)[:3].tolist():
        yield InputError(f"skipped: cannot read {excerpt(kept[row][1])}", path, kept[row][0])
    levels[:, bad], levels[levels < -990] = np.nan, np.nan
    timed = next((i for i, key in enumerate(keys) if key in ("time", "timeutc", "datetime")), None)
    restarts = restarts_in(levels[0])
    for part in np.split(np.arange(len(rows)), restarts):
        number, line = kept[part[np.argmax(np.isfinite(levels[0, part]))]]
        launch = (
            "".join(split_line(line, delimiter)[timed : timed + 1]) if timed is not None else ""
        )
        time_s = _nominal_s(unquoted(launch), math.nan if len(restarts) else time_in_name(path))
        if launch and math.isnan(time_s):
            yield InputError(f"cannot tell the time from {excerpt(launch)}", path, number)
        pressure_hpa, height_m, temperature_c, dew_point_c, humidity_percent = levels[:, part]
        yield Sounding(
            path,
            number,
            station_in_name(path),
            time_s,
            pressure_hpa,
            height_m,
            temperature_c,
            dew_point_c,
            humidity_percent,
        )


def _nominal_s(launch: str, named_s: float) -> float:
    """The hour that the ascent is filed under, which is what every other format gives."""
    with suppress(InputError):
        launch_s = parse_time(launch, None if math.isnan(named_s) else day_of(named_s))
        if abs(launch_s - named_s) <= _SYNOPTIC_S:
            return named_s
        hour_s = math.floor((launch_s + _EARLY_S) / _SYNOPTIC_S) * _SYNOPTIC_S
        return float(hour_s)
    return named_s


READER = Reader(_parse, lambda source: _find_header(source.top.split("\n")))
