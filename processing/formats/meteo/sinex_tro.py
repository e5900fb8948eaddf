"""The zenith delays that GNSS networks publish as SINEX TRO, in its versions 0.01 to 2.00."""

from __future__ import annotations

import calendar
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from processing.errors import Choice, InputError, Question, excerpt
from processing.formats.text.options import ReadOptions
from processing.formats.text.selection import values_for
from processing.formats.text.skipped import Skipped
from processing.formats.text.source import Source
from processing.formats.text.values import is_number, to_number
from processing.geometry.frames import utc_s
from processing.geometry.look_angles import Observer
from processing.read_report import ColumnRole, ReadReport
from processing.series import Floats
from processing.utc import DAY_S

Block = list[tuple[int, str]]
"""The lines of a block, with their numbers. Comments are among them."""

NEAR_KM = 100.0
"""Within this distance of the station, a site is taken to share its air."""

_SITE = "site"
_EPOCH = re.compile(r"(\d\d|\d{4}):(\d{3}):(\d{5})")
_NAMES = re.compile(r"\s*(?:SOLUTION_FIELDS_\d|TROPO PARAMETERS? NAMES)\s(.*)")
_UNITS = re.compile(r"\s*TROPO PARAMETERS? UNITS\s(.*)")
_IN_GPS_TIME = re.compile(r"\s*TIME SYSTEM\s+G(?:PS)?\s*")
_COORDINATES = ("TROP/STA_COORDINATES", "TROP/COORDINATES", "SITE/COORDINATES")
_EARTH_RADIUS_M = 6.35e6, 6.39e6  # between which a position is on the ground
# Each role has its fields, its unit here, and how many of that make the format's own unit.
_ROLES = {
    "vapour": (("IWV", "WVAPOR"), "mm", 1),
    "zenith delay": (("TROTOT",), "mm", 1000),
    "temperature": (("TEMDRY",), "K", 1),
    "pressure": (("PRESS",), "hPa", 1),
}


@dataclass(frozen=True, eq=False)
class Solution:
    """One site's rows in one file.

    Attributes:
        site: The four letters by which it is known in every version.
        time_s: Unix seconds.
        values: A row each of vapour and delay in mm, temperature in K and pressure in hPa.
        place: Of the antenna, if the file gives it.
        understood: What was made of the file.
    """

    site: str
    time_s: Floats
    values: Floats
    place: Observer | None
    understood: ReadReport


def recognises(source: Source) -> bool:
    """Return whether a file is SINEX TRO, with its first line or without."""
    return bool(re.search(r"(?m)^\s*(%=TRO|\+TROP/SOLUTION)", source.top))


def solutions(
    source: Source, options: ReadOptions, station: Observer | None
) -> Iterator[Solution | InputError]:
    """Yield the rows of the site that is named, or else of that nearest the station."""
    blocks, path = _blocks(source), source.path
    rows: dict[str, Block] = {}
    for number, line in blocks.get("TROP/SOLUTION", ()):
        if not line.lstrip().startswith("*"):
            rows.setdefault(line.split()[0][:4].upper(), []).append((number, line))
    if not rows:
        raise InputError("it has no rows in a block +TROP/SOLUTION", path)
    names, factors = _fields(blocks)
    columns = {
        role: names.index(field)
        for role, (fields, *_) in _ROLES.items()
        for field in fields
        if field in names
    }
    if not columns.keys() & {"vapour", "zenith delay"}:
        raise InputError(f"it gives neither TROTOT nor IWV, but {' '.join(names)}", path)

    places = _places(blocks)
    whole_sites = [site for site in rows if any(_EPOCH.search(line) for _, line in rows[site])]
    wanted = _named(options)
    if wanted and wanted not in rows:
        yield InputError(f"it has no site {wanted}, but {', '.join(list(rows)[:20])}", path)
        return
    try:
        site = wanted or _nearest({s: places.get(s) for s in whole_sites or rows}, station, source)
    except Question as question:
        yield question  # it is asked only if no other file has a site near the station
        return
    time_s, cells, skipped = _read(rows[site], len(names))
    skipped.refuse_if_most(len(time_s), path)
    yield from skipped.told(path)
    values = np.full((len(_ROLES), len(time_s)), np.nan)
    taken = [ColumnRole("time", "EPOCH")]
    for row, (role, (_, unit, per_unit)) in enumerate(_ROLES.items()):
        if role in columns:
            at = columns[role]
            values[row] = cells[:, at] * (per_unit / factors[at] if factors else 1)
            taken.append(ColumnRole(role, names[at], unit))
    if any(_IN_GPS_TIME.fullmatch(line) for _, line in blocks.get("TROP/DESCRIPTION", ())):
        time_s = utc_s(time_s, "GPS")
    report = ReadReport(
        path,
        "gnss",
        "SINEX TRO",
        tuple(taken),
        rows=len(time_s),
        skipped_lines=skipped.count,
        selected=((_SITE, site),),
    )
    yield Solution(site, time_s, values, places.get(site), report)


def of_one_site(
    found: Sequence[Solution], options: ReadOptions, station: Observer | None
) -> list[Solution]:
    """Return those of one site, since each of several files may have given another."""
    if not found or _named(options):
        return list(found)
    places = {solution.site: solution.place for solution in found}
    site = _nearest(places, station, Source(found[0].understood.path))
    return [solution for solution in found if solution.site == site]


def _named(options: ReadOptions) -> str:
    return next(iter(values_for(options.select, _SITE, "station")), "")[:4].upper()


def _nearest(places: Mapping[str, Observer | None], station: Observer | None, of: Source) -> str:
    if len(places) == 1:
        return next(iter(places))
    if station:
        distances_km = {site: station.distance_km(place) for site, place in places.items() if place}
        nearest = min(distances_km, key=distances_km.__getitem__, default=None)
        if nearest and len(distances_km) == len(places) and distances_km[nearest] <= NEAR_KM:
            return nearest
    choices = tuple(Choice(f"{_SITE}={site}", "") for site in places)
    far = f", and none is known to be within {NEAR_KM:g} km" if station else ""
    raise Question(
        f"there are {len(places)} sites{far}. Which is yours?", of.path, "select", choices
    )


def _blocks(source: Source) -> dict[str, Block]:
    blocks: dict[str, Block] = {}
    block: Block = []
    for number, line in enumerate(source.lines(), 1):
        title = re.fullmatch(r"\s*([+-])([A-Z]+/[A-Z_]+)\s*", line)
        if title:
            block = blocks.setdefault(title[2], []) if title[1] == "+" else []
        elif line.strip() and not line.lstrip().startswith("%"):
            block.append((number, line))
    return blocks


def _fields(blocks: Mapping[str, Block]) -> tuple[list[str], list[float]]:
    """Return the fields after the epoch, and what each was multiplied by, if the file says."""
    names: list[str] = []
    factors: list[float] = []
    for _, line in blocks.get("TROP/DESCRIPTION", ()):
        if listed := _NAMES.match(line):
            names += listed[1].split()
        if listed := _UNITS.match(line):
            factors += [to_number(word) for word in listed[1].split() if is_number(word)]
    if not names:
        headers = (line for _, line in blocks["TROP/SOLUTION"] if "EPOCH" in line)
        names = [name.strip("_") for name in next(headers, "*SITE EPOCH TROTOT").split()[2:]]
    return names, factors if len(factors) == len(names) and all(factors) else []


def _places(blocks: Mapping[str, Block]) -> dict[str, Observer]:
    """Return each site's place from its Cartesian coordinates, which every writer gives alike."""
    places = {}
    for _, line in (row for name in _COORDINATES for row in blocks.get(name, ())):
        position_m = np.array(re.findall(r"-?\d+\.\d+", line)[:3], np.float64)
        if _EARTH_RADIUS_M[0] < np.linalg.norm(position_m) < _EARTH_RADIUS_M[1]:
            places[line.split()[0][:4].upper()] = Observer.at(position_m / 1000)
    return places


def _read(rows: Block, count: int) -> tuple[Floats, Floats, Skipped]:
    """Return the times and the first `count` fields of each whole row, and the other lines."""
    times_s, table, skipped = [], [], Skipped()
    for number, line in rows:
        words = line.split()
        time_s = _epoch_s(words[1]) if words[1:] else None
        if time_s is None:
            skipped.add(number, f"cannot read the epoch in {excerpt(line)}")
        elif len(words) < 2 + count:
            skipped.add(number, f"the row has too few cells in {excerpt(line)}")
        else:
            times_s.append(time_s)
            table.append([to_number(w) if is_number(w) else np.nan for w in words[2 : 2 + count]])
    return np.array(times_s, np.float64), np.reshape(table, (-1, count)), skipped


def _epoch_s(text: str) -> float | None:
    """Read YY:DDD:SSSSS or YYYY:DDD:SSSSS. Two digits are the years from 1951 to 2050."""
    match = _EPOCH.fullmatch(text)
    if not match:
        return None
    year, day, seconds = map(int, match.groups())
    if len(match[1]) == 2:
        year += 2000 if year <= 50 else 1900
    if not (year > 1950 and 1 <= day <= 365 + calendar.isleap(year) and seconds <= DAY_S):
        return None
    return float(calendar.timegm((year, 1, day, 0, 0, seconds)))
