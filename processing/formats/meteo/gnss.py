"""A GNSS receiver's vapour or zenith delay, from SINEX TRO or from any table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.containers.table import timed_table
from processing.formats.meteo import sinex_tro
from processing.formats.meteo.readings import ABOUT, readings, usual
from processing.formats.meteo.weather_table import temperature_and_pressure_in
from processing.formats.text.collecting import collect, one_error
from processing.formats.text.options import ReadOptions
from processing.formats.text.source import Paths, Source
from processing.formats.text.timed_table import TimedTable
from processing.geometry.look_angles import Observer
from processing.read_report import ColumnRole, ReadReport
from processing.series import Floats
from processing.workers import Progress, unwatched

_VAPOUR = r"vapou?r|\b(i?pwv?|iwv|tcwv)\b|precipitable"
_DELAY = r"\b(ztd|zpd|trotot)\b|total (zenith )?delay|zenith (total |path )?delay"
_NEITHER = rf"{ABOUT}|\b(err|sig|sigma|rms|pressure|density|hpa|wet|dry)\b"
_DELAY_MM = 1000, 3000  # from the highest observatory to the wettest coast
_MOST_VAPOUR_MM = 100
_MOST_VAPOUR_CM = 7  # usual in the wettest tropics
_COLUMNS = ("time_s", "vapour_mm", "delay_mm", "temperature_k", "pressure_hpa")


@dataclass(frozen=True, eq=False)
class Gnss:
    """One site's readings in time order. What its files do not give is NaN.

    Attributes:
        time_s: Unix seconds.
        vapour_mm: The columnar vapour, if the network has worked it out.
        delay_mm: The zenith total delay.
        temperature_k: At the antenna.
        pressure_hpa: At the antenna.
        place: Of the antenna, if its files say; with the height above the ellipsoid.
        paths: Its files.
        understood: What was made of them.
    """

    time_s: Floats
    vapour_mm: Floats
    delay_mm: Floats
    temperature_k: Floats
    pressure_hpa: Floats
    place: Observer | None = None
    paths: tuple[Path, ...] = ()
    understood: tuple[ReadReport, ...] = ()


def read_gnss(
    paths: Paths,
    options: ReadOptions | None = None,
    site: Observer | None = None,
    progress: Progress = unwatched,
) -> tuple[Gnss, list[InputError]]:
    """Return one site's readings, and what was wrong on the way.

    Args:
        paths: Files, folders and zip archives.
        options: How a table is read. `select` names one of several sites.
        site: The station. Of several sites in SINEX TRO, the nearest is read if none is named.
        progress: Called with the task, the steps done and the steps in all.
    """
    stated = options or ReadOptions()

    def parse(raw: bytes, path: Path) -> Iterator[Gnss | sinex_tro.Solution | InputError]:
        source = Source(path, Source(path, raw).whole())
        if sinex_tro.recognises(source):
            yield from sinex_tro.solutions(source, stated, site)
        else:
            yield from _in_table(source, stated)

    found, problems = collect(paths, parse, "GNSS files", progress)
    parts = [part for part in found if isinstance(part, Gnss)]
    solutions = [part for part in found if isinstance(part, sinex_tro.Solution)]
    for each in sinex_tro.of_one_site(solutions, stated, site):
        vapour_mm, delay_mm, kelvin, pressure_hpa = each.values
        values = *_possible(vapour_mm, delay_mm), kelvin, pressure_hpa
        path = each.understood.path
        parts.append(Gnss(each.time_s, *values, each.place, (path,), (each.understood,)))
    gnss = _joined(parts) if parts else None
    if not (gnss and len(gnss.time_s)):
        raise one_error(problems, "there is no possible vapour or zenith delay in these files")
    return gnss, problems


def _possible(vapour_mm: Floats, delay_mm: Floats) -> tuple[Floats, Floats]:
    """Return both with NaN for a network's codes, such as −9.9."""
    is_vapour = (vapour_mm >= 0) & (vapour_mm < _MOST_VAPOUR_MM)
    is_delay = (delay_mm > _DELAY_MM[0]) & (delay_mm < _DELAY_MM[1])
    return np.where(is_vapour, vapour_mm, np.nan), np.where(is_delay, delay_mm, np.nan)


def _joined(parts: Sequence[Gnss]) -> Gnss:
    time_s, vapour_mm, delay_mm, kelvin, pressure_hpa = (
        np.concatenate([getattr(part, name) for part in parts]) for name in _COLUMNS
    )
    rows = np.flatnonzero(np.isfinite(vapour_mm) | np.isfinite(delay_mm))
    rows = rows[np.unique(time_s[rows], return_index=True)[1]]
    kelvin = np.where((kelvin > 190) & (kelvin < 335), kelvin, np.nan)
    pressure_hpa = np.where((pressure_hpa > 400) & (pressure_hpa < 1100), pressure_hpa, np.nan)
    return Gnss(
        time_s[rows],
        vapour_mm[rows],
        delay_mm[rows],
        kelvin[rows],
        pressure_hpa[rows],
        next((part.place for part in parts if part.place), None),
        tuple(path for part in parts for path in part.paths),
        tuple(each for part in parts for each in part.understood),
    )


def _in_table(source: Source, options: ReadOptions) -> list[Gnss | InputError]:
    with timed_table(source, options) as table:
        vapour, delay = table.named(_VAPOUR, _NEITHER), table.named(_DELAY, _NEITHER)
        if vapour is None and delay is None:
            held = ", ".join(filter(None, table.names[:40])) or "no names"
            cause = f"no column is named vapour_mm or ztd_mm; there are: {held}"
            return [InputError(cause, table.path)]
        kelvin, pressure_hpa, taken, problems = temperature_and_pressure_in(table, options)
        vapour_mm = delay_mm = np.full(len(table.time_s), np.nan)
        if vapour is not None:
            unit = _unit_of_vapour(table, vapour)
            vapour_mm = _in_mm(table.column(vapour), unit)
            taken.append(ColumnRole("vapour", table.label(vapour), unit))
        if delay is not None:
            unit = _unit_of_delay(table, delay)
            delay_mm = _in_mm(table.column(delay), unit)
            taken.append(ColumnRole("zenith delay", table.label(delay), unit))
        values = *_possible(vapour_mm, delay_mm), kelvin, pressure_hpa
        gnss = Gnss(table.time_s, *values, None, (table.path,), (table.understood("gnss", *taken),))
        return [gnss, *table.problems_in(vapour, delay), *problems]


def _is_in(table: TimedTable, index: int, unit: str) -> bool:
    """A kilogram on a square metre is a millimetre, and has an m of its own."""
    words = table.with_unit(index).split()
    return unit in words and "kg" not in words


def _unit_of_vapour(table: TimedTable, index: int) -> str:
    """Without a unit, it is in millimetres only if it is too large for centimetres."""
    for unit in ("cm", "m"):
        if _is_in(table, index, unit):
            return unit
    values = readings(table, index)
    is_stated = {"mm", "kg"} & set(table.with_unit(index).split())
    if is_stated or not (values > 0).any() or usual(values[values > 0]) > _MOST_VAPOUR_CM:
        return "mm"
    cause = f"{table.label(index)} may be in mm or in cm; name it vapour_mm or vapour_cm"
    raise InputError(cause, table.path)


def _in_mm(values: Floats, unit: str) -> Floats:
    return values * {"mm": 1, "cm": 10, "m": 1000}[unit]


def _unit_of_delay(table: TimedTable, index: int) -> str:
    """A total delay is a little over 2 m everywhere, so its size tells its unit."""
    values = readings(table, index)
    middle = usual(values[values > 0])
    for unit in ("mm", "cm", "m"):
        if math.isnan(middle) or _DELAY_MM[0] < _in_mm(np.array(middle), unit) < _DELAY_MM[1]:
            return unit
    cause = f"{table.label(index)} is usually {middle:g}, which is no zenith total delay"
    raise InputError(cause, table.path)
