"""Profiles in netCDF or HDF5: a sonde's, such as ARM's or GRUAN's, or a model's, such as ERA5's."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator

import numpy as np

from processing.errors import InputError
from processing.formats.containers.dataset import Dataset, Variable
from processing.formats.containers.reader import READERS, is_sliced
from processing.formats.containers.series import time_variables
from processing.formats.soundings import grid, quantities
from processing.formats.soundings.quantities import Stored
from processing.formats.soundings.roles import HEIGHT, HUMIDITY, PRESSURE, TEMPERATURE, needed
from processing.formats.soundings.sounding import (
    Found,
    Wanted,
    from_rows,
    nominal_s,
    station_in_name,
    time_in_name,
)
from processing.formats.soundings.variables import Layout, find_layout
from processing.formats.text.registry import Reader, reader_of
from processing.formats.text.selection import pick, values_for
from processing.formats.text.source import Source
from processing.read_report import ColumnRole, ReadReport
from processing.series import Floats

_TIMES = ("valid_time", "launch_time", "time", "time_offset")  # the likeliest first


def _parse(source: Source, wanted: Wanted) -> Iterator[Found]:
    with reader_of(source, READERS).parse(source, wanted.options) as dataset:
        if not isinstance(dataset, Dataset):
            raise InputError("the file is damaged or cut short", source.path)
        yield from dataset.problems
        yield from _profiles(dataset, wanted)


def _profiles(dataset: Dataset, wanted: Wanted) -> Iterator[Found]:
    path, layout = dataset.path, find_layout(dataset)
    named = {v.short_name.lower(): v for v in dataset.variables.values() if layout.fits(v)}
    point = _grid_point(layout, named, wanted)
    places: dict[str, int | slice] = {**point.places} if point else {}
    selected = [*(point.selected if point else ()), *_pick_others(dataset, layout, places, wanted)]
    times_s, when = _times_s(layout, named, places, wanted, is_model=bool(point))
    kept = np.flatnonzero(~((times_s < wanted.span_s[0]) | (times_s >= wanted.span_s[1])))
    if not len(kept):
        return
    times_s = times_s[span := slice(kept[0], kept[-1] + 1)]
    places |= {layout.many: span} if layout.many else {}

    roles = needed(layout.roles, is_model=bool(point))
    shape = len(times_s), layout.sizes[layout.vertical]
    columns = {
        role: Stored(variable.name, unit, np.broadcast_to(layout.read(variable, places), shape))
        for role, (variable, unit) in roles.items()
    }
    levels = quantities.converted(columns, path)
    rows, taken = levels.rows(), [when, *levels.taken]
    yield from levels.notes
    if not point:
        numbers = (str(value) for key, value in dataset.attrs.items() if "wmo" in key.lower())
        station = next((n for n in numbers if re.fullmatch(r"\d{5}", n)), station_in_name(path))
        for at, time_s in enumerate(times_s.tolist()):
            yield from_rows(path, 0, station, time_s, rows[:, at])
    else:
        yield point.note
        if HUMIDITY in roles and roles[HUMIDITY][0].short_name == "r":
            rows[5] = grid.ecmwf_vapour_hpa(levels[TEMPERATURE], levels[HUMIDITY])
        if HEIGHT not in levels.values:
            taken.append(ColumnRole(HEIGHT, "none, so from the hypsometric equation"))
        surface_hpa, ground = _ground(layout, named, places, point)
        taken.append(ground)
        for at, time_s in enumerate(times_s.tolist()):
            own_hpa = float(surface_hpa[at % len(surface_hpa)])
            column, ground_hpa = grid.from_the_ground(rows[:, at], point.ground_m, own_hpa)
            yield from_rows(path, 0, "", time_s, column, surface_hpa=ground_hpa)
    form = f"{dataset.format}, {'pressure levels' if point else 'sonde'}"
    yield ReadReport(path, "", form, tuple(taken), selected=tuple(selected))


def _grid_point(layout: Layout, named: dict[str, Variable], wanted: Wanted) -> grid.Point | None:
    """None for a sonde. A model's pressures are an axis, even when it is cut to one point."""
    latitude, longitude = (named.get(n) or named.get(n[:3]) for n in ("latitude", "longitude"))
    if not (latitude and longitude) or len(latitude.dims + longitude.dims) > 2:
        return None
    pressure, air = (layout.roles[role][0] for role in (PRESSURE, TEMPERATURE))
    is_cut = not latitude.dims and air.short_name == "t" and pressure.dims == (pressure.short_name,)
    is_grid = (
        latitude.dims != longitude.dims and layout.vertical not in latitude.dims + longitude.dims
    )
    return grid.nearest_point(latitude, longitude, wanted) if is_grid or is_cut else None


def _pick_others(
    dataset: Dataset, layout: Layout, places: dict[str, int | slice], wanted: Wanted
) -> Iterator[tuple[str, str]]:
    """Adds to `places` the dimensions that are left, such as an ensemble's `number`."""
    for dim, size in layout.sizes.items():
        given = values_for(wanted.options.select, dim)
        if dim in (layout.vertical, layout.many, *places) or (dim == "expver" and not given):
            continue
        own = dataset.variables.get(dim)
        labels = own.labels((slice(5000),)) if own and own.shape else []
        labels = labels or [str(number + 1) for number in range(min(size, 5000))]
        places[dim] = at = pick(dim, labels, given, dataset.path) if given or size != 1 else 0
        yield from [(dim, labels[at])] if given else []


def _times_s(
    layout: Layout,
    named: dict[str, Variable],
    places: dict[str, int | slice],
    wanted: Wanted,
    is_model: bool,
) -> tuple[Floats, ColumnRole]:
    """Of each profile, NaN where there is none; and where they came from."""
    air = layout.roles[TEMPERATURE][0]
    count = len(layout.read(air, {**places, layout.vertical: 0}))
    named_s = time_in_name(air.path) if count == 1 else math.nan
    for variable in filter(None, map(named.get, (*_TIMES, *named))):
        if " since " not in variable.unit:
            continue
        first = np.fmin.reduce(layout.read(variable, places), axis=1)
        calendar = variable.attrs.get("calendar", "standard")
        alone = Variable.of(air.path, variable.name, first, units=variable.unit, calendar=calendar)
        (time,) = time_variables(Dataset(air.path, "", {alone.name: alone}), wanted.options)
        times_s = time.decode(())[0].round()
        times_s[~((times_s > -2e9) & (times_s < 7e9))] = np.nan  # 1906 to 2191
        if not is_model:
            times_s = nominal_s(times_s, named_s, keep_late=True)
        return np.broadcast_to(times_s, count), time.taken
    return np.full(count, named_s), ColumnRole("time", "the file's name, if any")


def _ground(
    layout: Layout, named: dict[str, Variable], places: dict[str, int | slice], point: grid.Point
) -> tuple[Floats, ColumnRole]:
    """The model's own surface pressure in hPa, where that is the best there is."""
    if not math.isnan(point.ground_m):
        return np.full(1, np.nan), ColumnRole(
            "ground", f"the station's altitude, {point.ground_m:g} m"
        )
    if not (surface := named.get("sp") or named.get("ps")):
        return np.full(1, np.nan), ColumnRole("ground", "not known, so the lowest level")
    stored = Stored(surface.name, "", layout.read(surface, places)[:, 0])
    levels = quantities.converted({PRESSURE: stored}, surface.path)
    return levels[PRESSURE], ColumnRole("ground", surface.name, levels.taken[0].unit)


READER = Reader(_parse, lambda source: is_sliced(Source(source.path, source.magic)))
