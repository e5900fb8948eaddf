"""Any table of levels that names its columns, such as Wyoming's CSV or a Vaisala sonde's."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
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
from processing.formats.text.columns import key_of
from processing.formats.text.dates import dates_in_name, read_times
from processing.formats.text.epochs import find_epoch
from processing.formats.text.layout import Layout
from processing.formats.text.local_time import find_zone, zone_offsets_s
from processing.formats.text.options import ReadOptions
from processing.formats.text.registry import Reader
from processing.formats.text.row_time import numbers_in
from processing.formats.text.rows import Rows, grid_of
from processing.formats.text.source import Source
from processing.formats.text.table import Needs
from processing.formats.text.time_formats import Part, gives_year, is_part, parse_times
from processing.formats.text.zones import stated_zone
from processing.read_report import AS_STATED, ASSUMED_UTC, ColumnRole, ReadReport
from processing.series import Floats, Ints
from processing.utc import midnight_s

_TIME = re.compile(r"(?:valid|launch|release|date)?(?:date|time|timestamp)(?:utc)?", re.I)
_RELEASE = re.compile(
    r"\W*((?:balloon |utc |sonde )?(?:release|launch) (?:date(?: and time)?|time))"
    r"(?: \(?utc\)?)?[\s:=,;|\"]+(\d[^\t;|\"]{0,40}?)[\s,;|\"]*",
    re.IGNORECASE,
)
_WMO = re.compile(r"\W*(?:wmo|station)[ a-z]{0,20}\W+(\d{5})\W*", re.IGNORECASE)
_MOST_MODEL_LEVELS = 150
_MOST_TITLE_LINES = 150
_DEEP_HPA = 300.0  # no balloon climbs so far under one time stamp


def _parse(source: Source, wanted: Wanted) -> Iterator[Found]:
    path = source.path
    # Its time is a launch's, and is read apart from the levels.
    grid = grid_of(source, replace(wanted.options, time_column=None, time_format=None), "profile")
    layout, texts = grid.layout, dict[str, int]()
    roles, names = _roles(layout, path), layout.names[: len(layout.sample)]
    timed = [i for i, name in enumerate(names) if _TIME.fullmatch(key_of(name))][:2]
    required = {cell: "cannot read the level" for cell, _ in roles.values()}
    words = dict.fromkeys(timed, lambda text: texts.setdefault(text, len(texts)))
    rows = Rows(grid, Needs([*required, *timed], required, words))
    line, cells = rows.line, rows.columns
    yield from rows.skipped.told(path)
    columns = {role: Stored(names[at], unit, cells[at]) for role, (at, unit) in roles.items()}
    levels = quantities.converted(columns, path)
    yield from levels.notes
    title, table, spelled = [text[:200] for text in layout.above], levels.rows(), list(texts)
    stamps = np.zeros(len(line), np.int64)
    for cell in timed:
        stamps = stamps * len(texts) + cells[cell].astype(np.int64)
    parts = _ascents(table[0], stamps)
    firsts = [int(part[np.argmax(np.isfinite(table[0, part]))]) for part in parts]
    when = ", ".join(names[cell] for cell in timed)
    launches = [" ".join(spelled[int(cells[cell][row])] for cell in timed) for row in firsts]
    release = {m[1].lower(): m[2] for m in map(_RELEASE.fullmatch, title) if m}
    if is_released := bool(release) and not parts[1:]:
        when, launches = ", ".join(release), [" ".join(release[name] for name in sorted(release))]
    times_s, zone = _launches_s(
        launches, when, stated_zone(when, title, layout.row_format.delimiter), wanted.options, path
    )
    taken = ColumnRole("time", when if np.isfinite(times_s).any() else "the file's name, if any")
    if "valid" not in when.lower():  # which is a model's time, and no launch
        times_s = nominal_s(
            times_s, math.nan if parts[1:] else time_in_name(path), keep_late=is_released
        )
    station = next((m[1] for m in map(_WMO.fullmatch, title) if m), station_in_name(path))
    for part, first, launch, time_s in zip(parts, firsts, launches, times_s.tolist(), strict=True):
        if launch and math.isnan(time_s):
            yield InputError(f"cannot tell the time from {excerpt(launch)}", path, int(line[first]))
        _refuse_mixture(table[:, part], path)
        yield from_rows(path, int(line[first]), station, time_s, table[:, part])
    form = "Vaisala table" if any("balloon" in name for name in release) else "table"
    yield ReadReport(
        path,
        "",
        form,
        (taken, *levels.taken),
        zone,
        skipped_lines=rows.skipped.count,
        dialect=tuple(grid.dialect.items()),
    )


def _refuse_mixture(rows: Floats, path: Path) -> None:
    """A grid that was saved as a table has a few pressures, each with many temperatures."""
    pairs = np.unique(rows[[0, 2]][:, np.isfinite(rows[0] + rows[2])], axis=1)
    count = len(np.unique(pairs[0]))
    if 3 < count < _MOST_MODEL_LEVELS and pairs.shape[1] > 1.5 * count:
        cause = "its levels are listed for several places at once; keep one, or give the netCDF"
        raise InputError(cause, path)


def _roles(layout: Layout, path: Path) -> dict[str, tuple[int, str]]:
    width = len(layout.sample)
    if not any(layout.names):
        cause = "cannot tell which name belongs to which column: the header and the rows differ"
        raise InputError(cause, path, len(layout.above) + 1)
    roles = find_roles(layout.names[:width], layout.units[:width])
    for role in {PRESSURE, TEMPERATURE} - roles.keys():
        raise InputError(f"no column gives the {role} in a known unit", path, len(layout.above))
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


def _launches_s(
    texts: Sequence[str], name: str, zone: str, options: ReadOptions, path: Path
) -> tuple[Floats, str]:
    """NaN for what is no time. A time of day alone is on the date in the file's name."""
    order, days = options.date_order, dates_in_name(path, options.date_order)[:1]
    if options.time_format:
        local_s, offset_s = parse_times(texts, options.time_format)
        if gives_year(options.time_format) and np.isfinite(local_s).any():
            return _in_utc(local_s, offset_s, zone)
    counts = numbers_in(texts)
    # The seconds since the launch are in a column of that name too, but start from nothing.
    if epoch := find_epoch(counts[np.isfinite(counts)], name, options.epoch, step=0):
        return _in_utc(epoch.seconds(counts).round(), np.where(epoch.is_utc, 0, np.nan), zone)
    parts = (p for p in (Part.DATE_AND_TIME, Part.TIME) if any(is_part(t, p) for t in texts[:9]))
    if not (part := next(parts, None)) or (part is Part.TIME and not days):
        return np.full(len(texts), np.nan), ASSUMED_UTC
    launch_s, offset_s = read_times(texts, path, order, days, part)
    return _in_utc(launch_s + (midnight_s(days[0]) if part is Part.TIME else 0), offset_s, zone)


def _in_utc(local_s: Floats, offset_s: Floats, stated: str) -> tuple[Floats, str]:
    if np.isfinite(offset_s).all():
        return local_s - offset_s, "as each time states"
    said = f"{stated}, {AS_STATED}" if stated else ASSUMED_UTC
    in_zone_s = zone_offsets_s(local_s, find_zone(stated or "UTC"))[0]
    return local_s - np.where(np.isnan(offset_s), in_zone_s, offset_s), said


def _recognises(source: Source) -> bool:
    """Whether a line at its top names a pressure and a temperature."""
    for line in source.top.split("\n")[:_MOST_TITLE_LINES]:
        words = set(re.findall(r"\w+", line.upper()))
        if {"PRES", "TEMP"} < words and words & {"DWPT", "RELH"}:
            return False  # Wyoming's own list, whose blank cells need its own reader
        for names in re.split(r"[,;\t|]", line[:4000]), line[:4000].split():
            if {PRESSURE, TEMPERATURE} <= find_roles(names, [""] * len(names)).keys():
                return True
    return False


READER = Reader(_parse, _recognises)
