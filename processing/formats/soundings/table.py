"""Any table of levels that names its columns, such as Wyoming's CSV or a Vaisala sonde's."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from processing.errors import InputError, excerpt
from processing.formats.soundings import quantities
from processing.formats.soundings.quantities import Stored
from processing.formats.soundings.roles import PRESSURE, TEMPERATURE, find_roles, needed
from processing.formats.soundings.sounding import (
    Found,
    Wanted,
    from_rows,
    nominal_s,
    restarts_in,
    station_in_name,
    time_in_name,
)
from processing.formats.soundings.table_header import Header, find_header
from processing.formats.text.cells import Column, Rows, all_lines, plain, split_line, unquoted
from processing.formats.text.dates import dates_in_name, midnights_s
from processing.formats.text.layout import is_blank, is_comment
from processing.formats.text.numbers import read_numbers
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source
from processing.formats.text.stamps import Part, is_part, read_stamps
from processing.read_report import ASSUMED_UTC, ColumnRole, ReadReport
from processing.series import Bools, Floats, Ints
from processing.utc import midnight_s

_TIME = re.compile(r"(?:valid|launch|release|date)?(?:date|time|timestamp)(?:utc)?", re.I)
_RELEASE = re.compile(
    r"\W*((?:balloon |utc |sonde )?(?:release|launch) (?:date(?: and time)?|time))"
    r"(?: \(?utc\)?)?[\s:=,;|\"]+(\d[^\t;|\"]{0,40}?)[\s,;|\"]*",
    re.IGNORECASE,
)
_WMO = re.compile(r"\W*(?:wmo|station)[ a-z]{0,20}\W+(\d{5})\W*", re.IGNORECASE)
_MOST_MODEL_LEVELS = 150
_DEEP_HPA = 300.0  # no balloon climbs so far under one time stamp


def _parse(source: Source, wanted: Wanted) -> Iterator[Found]:
    lines, path = all_lines(source), source.path
    if not (header := find_header(lines)) or not header.names:
        raise InputError("cannot tell which name belongs to which column", path)
    kept, rows, bad = _rows(lines, header, path)
    columns = {}
    for role, (cell, unit) in _roles(header, path).items():
        values, empty = read_numbers(rows.column(cell))
        columns[role], bad = (
            Stored(header.names[cell], unit, values),
            bad | np.isnan(values) & ~empty,
        )
    for column in columns.values():
        column.values[bad] = np.nan
    for row in np.flatnonzero(bad)[:3].tolist():
        yield InputError(f"skipped: cannot read {excerpt(kept[row][1])}", path, kept[row][0])
    levels = quantities.converted(columns, path)
    yield from levels.notes

    title, table = [line[:200] for line in lines[: header.at]], levels.rows()
    timed = [i for i, n in enumerate(header.names) if _TIME.fullmatch(re.sub(r"[\W_]", "", n))][:2]
    texts = [rows.column(cell).distinct(np.ones(len(rows), np.bool_)) for cell in timed]
    stamps = np.zeros(len(rows), np.int64)
    for _, at in texts:
        stamps = stamps * len(rows) + at
    parts = _ascents(table[0], stamps)
    firsts = [int(part[np.argmax(np.isfinite(table[0, part]))]) for part in parts]
    when = ", ".join(header.names[cell] for cell in timed)
    launches = [" ".join(unquoted(cells[at[row]]) for cells, at in texts) for row in firsts]
    release = {m[1].lower(): m[2] for m in map(_RELEASE.fullmatch, title) if m}
    if is_released := bool(release) and not parts[1:]:
        when, launches = ", ".join(release), [" ".join(release[name] for name in sorted(release))]
    times_s, zone = _launches_s(launches, path, wanted.options.date_order)
    taken = ColumnRole("time", when if np.isfinite(times_s).any() else "the file's name, if any")
    if "valid" not in when.lower():  # which is a model's time, and no launch
        times_s = nominal_s(
            times_s, math.nan if parts[1:] else time_in_name(path), keep_late=is_released
        )
    station = next((m[1] for m in map(_WMO.fullmatch, title) if m), station_in_name(path))
    for part, first, launch, time_s in zip(parts, firsts, launches, times_s.tolist(), strict=True):
        if launch and math.isnan(time_s):
            yield InputError(f"cannot tell the time from {excerpt(launch)}", path, kept[first][0])
        _refuse_mixture(table[:, part], path)
        yield from_rows(path, kept[first][0], station, time_s, table[:, part])
    form = "Vaisala table" if any("balloon" in name for name in release) else "table"
    yield ReadReport(path, "", form, (taken, *levels.taken), zone, skipped_lines=int(bad.sum()))


def _rows(
    lines: Sequence[str], header: Header, path: Path
) -> tuple[list[tuple[int, str]], Rows, Bools]:
    """The lines of data with their numbers, their cells, and which have too few or too many."""
    heading = set(lines[: header.first_row])
    kept = [
        (number, line)
        for number, line in enumerate(lines[header.first_row :], header.first_row + 1)
        if not is_blank(line) and not is_comment(line) and line not in heading
    ]
    if not kept:
        raise InputError("the file holds no rows of data", path)
    rows = Rows(plain("".join(f"{line}\n" for _, line in kept).encode()), header.delimiter)
    bad = rows.cell_count != np.bincount(rows.cell_count).argmax()
    if any(split_line(kept[int(np.argmin(bad))][1], header.delimiter)[len(header.names) :]):
        raise InputError("the rows have more cells than the header has names", path, header.at + 1)
    return kept, rows, bad


def _refuse_mixture(rows: Floats, path: Path) -> None:
    """A grid that was saved as a table has a few pressures, each with many temperatures."""
    pairs = np.unique(rows[[0, 2]][:, np.isfinite(rows[0] + rows[2])], axis=1)
    count = len(np.unique(pairs[0]))
    if 3 < count < _MOST_MODEL_LEVELS and pairs.shape[1] > 1.5 * count:
        cause = "its levels are listed for several places at once; keep one, or give the netCDF"
        raise InputError(cause, path)


def _roles(header: Header, path: Path) -> dict[str, tuple[int, str]]:
    roles = find_roles(header.names, header.units)
    for role in {PRESSURE, TEMPERATURE} - roles.keys():
        raise InputError(f"no column gives the {role} in a known unit", path, header.at + 1)
    return needed(roles)


def _ascents(pressure_hpa: Floats, stamps: Ints) -> list[Ints]:
    """The rows of each. They may be listed from the top down, or a level of each in turn."""
    order = np.argsort(stamps, kind="stable")
    groups = np.split(order, np.flatnonzero(np.diff(stamps[order])) + 1)
    depths_hpa = [np.fmax.reduce(pressure_hpa[g]) - np.fmin.reduce(pressure_hpa[g]) for g in groups]
    if 2 * np.sum(np.array(depths_hpa) > _DEEP_HPA) <= len(groups):
        groups = [np.arange(len(stamps))]
    parts = []
    for group in groups:
        steps = np.diff(pressure_hpa[group])
        rising = group[::-1] if np.sum(steps > 0) > 3 * np.sum(steps < 0) else group
        parts += np.split(rising, restarts_in(pressure_hpa[rising]))
    return parts


def _launches_s(texts: Sequence[str], path: Path, order: str | None) -> tuple[Floats, str]:
    """NaN for what is no time. A time of day alone is on the date in the file's name."""
    days = dates_in_name(path, order)[:1]
    parts = (p for p in (Part.DATE_AND_TIME, Part.TIME) if any(is_part(t, p) for t in texts[:9]))
    if not (part := next(parts, None)) or (part is Part.TIME and not days):
        return np.full(len(texts), np.nan), ASSUMED_UTC
    stamps = read_stamps([(part, Column.of(texts))])
    start_s = midnight_s(days[0]) if part is Part.TIME else midnights_s(stamps, path, order, days)
    launch_s = np.where(stamps.readable, start_s + stamps.clock_s, np.nan)
    zone = "as each time states" if np.isfinite(stamps.offset_s).all() else ASSUMED_UTC
    return launch_s - np.nan_to_num(stamps.offset_s), zone


READER = Reader(_parse, lambda source: find_header(source.top.split("\n")))
