"""JPL Horizons' observer tables of azimuth and elevation, as text, CSV or the API's JSON."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from processing.errors import InputError, excerpt
from processing.formats.orbits.orbit import Entry, Orbit, Segment
from processing.formats.orbits.track_table import checked_track
from processing.formats.text.dates import read_times
from processing.formats.text.delimited import split_line
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source
from processing.formats.text.values import is_number, to_number
from processing.geometry.frames import utc_s
from processing.geometry.look_angles import Observer, Track
from processing.read_report import ColumnRole, ReadReport
from processing.series import Floats
from processing.utc import DAY_S, UNIX_EPOCH_JD

_AU_KM = 149597870.7
_TIME = re.compile(r'[\s"]*(?:(\d{4}-\w{2,3}-\d\d \d\d?:\d\d(?::\d\d(?:\.\d+)?)?)|(2\d{6}\.\d+))')
_AZIMUTH = re.compile(r"Azi[a-z]*_*\(([ar])-\w+\)[_a-zA-Z]*")
_DECIMAL = re.compile(r"(?<![\d:.])-?\d*\.\d+(?:E[-+]\d+)?")


def _parse(source: Source) -> Orbit:
    text, path = source.raw.decode(), source.path
    if text.lstrip().startswith("{"):
        text = text.replace("\\n", "\n")
    head, _, body = text.partition("$$SOE")
    header = next((n for n in reversed(head.split("\n")) if _AZIMUTH.search(n)), "")
    if not (named := _AZIMUTH.search(header)) or ("n.a." in body[:400] and "GEOCENTRIC" in head):
        cause = (
            "this Horizons table has no azimuth and elevation; ask for an observer table, "
            "from your own site, with quantities 4 and 20"
        )
        raise InputError(cause, path)
    if not (centre := _stated("Center body name", head) or "Earth").startswith("Earth"):
        raise InputError(f"this Horizons table is seen from {excerpt(centre)}", path)
    body, ended, _ = body.partition("$$EOE")
    lines = (body if ended else body.rstrip()).split("\n")[1:-1]  # a last row may be cut short
    numbered = enumerate(lines, head.count("\n") + 2)
    kept = [(n, line) for n, line in numbered if re.search(r"\d", line) and "Cut-off" not in line]
    clock_s, *angles, distance = _rows(kept, header, path)
    time_s, zone = _in_utc(clock_s, header, head, path)
    range_km = np.where(distance < 100, distance * _AU_KM, distance)
    track = checked_track(np.array([time_s, *angles, range_km]), path)
    how = "°"
    if named[1] == "r":
        track, how = _airless(track), "°, less its refraction"
    taken = [ColumnRole("time", re.split(r"[\s,;]", header.strip())[0])]
    taken += [
        ColumnRole("azimuth", named[0], "°"),
        ColumnRole("elevation", _elevation_name(header), how),
    ]
    if has_range := bool(np.isfinite(range_km).all()):
        taken.append(ColumnRole("range", "delta", "au" if distance[0] < 100 else "km"))
    part: Track | Segment = track
    if site := _site(head, path):
        part = Segment(track.time_s, site.position_km(track))
        where = f"{site.latitude_deg:g}° N, {site.longitude_deg:g}° E"
        assumed = "" if has_range else " as for a geosynchronous satellite"
        taken.append(ColumnRole("site", where, f"moved to the station's{assumed}"))
    name = re.sub(r"\s*\(.*", "", _stated("Target body name", head))
    understood = ReadReport(path, "orbit", "Horizons table", tuple(taken), zone)
    return Orbit([Entry("", name, "", lambda: part)], understood, is_table=True, site=site)


def _stated(name: str, head: str) -> str:
    match = re.search(rf"{name} *:([^\n{{]*)", head)
    return match[1].strip(' \t",;') if match else ""


def _elevation_name(header: str) -> str:
    return next((n for n in re.split(r'[\s,;"]', header) if "Elev" in n), "")


def _rows(rows: list[tuple[int, str]], header: str, path: Path) -> Floats:
    """The clock, azimuth, elevation and distance. A misplaced row would bend the track."""
    times, values = [], []
    for number, line in rows:
        cells = _cells(line, header)
        if not (time := _TIME.match(line)) or len(cells) < 2 or not all(map(is_number, cells)):
            cause = f"cannot read a time, an azimuth and an elevation in {excerpt(line)}"
            raise InputError(cause, path, number)
        times.append(time[1] or "")
        days = float(time[2] or "nan") - UNIX_EPOCH_JD
        values.append([round(days * DAY_S, 3), *map(to_number, cells), np.nan][:4])
    table = np.array(values, np.float64).reshape(-1, 4).T
    if any(times):
        table[0] = read_times(times, path, "ymd")[0]
    for row in np.flatnonzero(np.isnan(table[0]))[:1]:
        raise InputError("there is no such time", path, rows[row][0])
    return table


def _cells(line: str, header: str) -> list[str]:
    """Azimuth, elevation, and the distance if there is one."""
    if delimiter := next((mark for mark in ",;\t" if mark in header.strip(" \t,;")), ""):
        named = list(zip(split_line(header, delimiter), split_line(line, delimiter), strict=False))
        wanted = ("Azi", "Elev", "delta")
        return [next(iter(c)) for w in wanted if (c := [v for k, v in named if k.startswith(w)])]
    # In plain text each number ends under the end of its name, and the angles share one name.
    numbers, cells = list(_DECIMAL.finditer(line)), list[str]()
    for name in re.finditer(r"Azi\S+Elev\w*|(?<!\S)delta\b", header):
        at = next((i for i, n in enumerate(numbers) if abs(n.end() - name.end()) < 2), -1)
        if name[0] == "delta":
            cells += [numbers[at][0]] if at >= 0 and cells else []
        elif at > 0 and "  " in header.strip():
            cells += [numbers[at - 1][0], numbers[at][0]]
        elif re.match(r"\s*Date\S+HR\S+\s+Azi", header):  # out of line, but they come first
            cells += [number[0] for number in numbers[:2]]
    return cells


def _in_utc(clock_s: Floats, header: str, head: str, path: Path) -> tuple[Floats, str]:
    if "ZONE" in header:
        if not (zone := re.search(r"(?i)(?:UTC?|zone *:) ?([-+])(\d\d?):(\d\d)", head)):
            raise InputError("its times are in a zone that it does not name; ask for UT", path)
        offset_s = int(f"{zone[1]}1") * (3600 * int(zone[2]) + 60 * int(zone[3]))
        return clock_s - offset_s, f"UTC{zone[1]}{zone[2]}:{zone[3]}, as the file states"
    scale = "TT" if re.search(r"\(TT\)|JDTT", header) else "UTC"
    return utc_s(clock_s, scale), scale


def _airless(track: Track) -> Track:
    """Horizons refracts visible light, and radio waves bend more: Bennett's formula undoes it."""
    apparent_deg = np.maximum(track.elevation_deg, -1)
    lift_deg = 1 / 60 / np.tan(np.radians(apparent_deg + 7.31 / (apparent_deg + 4.4)))
    return replace(track, elevation_deg=track.elevation_deg - lift_deg)


def _site(head: str, path: Path) -> Observer | None:
    if not (text := _stated("Center geodetic", head)):
        return None
    cells = re.split(r'[\s,;"]+', text)
    if len(cells) != 3 or not all(map(is_number, cells)) or abs(to_number(cells[1])) > 90:
        raise InputError(f"cannot read the table's site, {excerpt(text)}", path)
    east_deg, north_deg, altitude_km = map(to_number, cells)
    if abs(east_deg) > 360 or abs(altitude_km) > 100:
        raise InputError(f"the table's site, {excerpt(text)}, is not on the ground", path)
    east_deg *= -1 if re.search(r"Center geodetic.*\{W-lon", head) else 1
    return Observer(north_deg, (east_deg + 180) % 360 - 180, 1000 * altitude_km)


READER = Reader(_parse, lambda source: "$$SOE" in source.top)
