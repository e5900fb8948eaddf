"""CCSDS orbit ephemeris messages (502.0-B), as KVN or XML."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import partial
from pathlib import Path

import numpy as np

from processing.errors import InputError, excerpt
from processing.formats.orbits.elements import catalogue_number
from processing.formats.orbits.orbit import Entry, Orbit, Segment
from processing.formats.orbits.xml_text import fields_in, parse_xml
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source
from processing.geometry.frames import (
    FIXED_FRAMES,
    INERTIAL_FRAMES,
    TIME_SCALES,
    inertial_to_fixed,
    utc_s,
)
from processing.read_report import ColumnRole, ReadReport
from processing.utc import midnight_s

_SAYS = re.compile(r"CCSDS_O[EPC]M_VERS|<(?:\w+:)?oem\b", re.IGNORECASE)
_EPOCH = re.compile(r"(\d{4})-(?:(\d\d)-(\d\d)|(\d{3}))T(\d\d):(\d\d):(\d\d(?:\.\d*)?)Z?", re.I)
_RADII_KM = (6400, 2e6)  # of what orbits the Earth


@dataclass
class _Block:
    """A segment as it is written. Each row is its line's number, if known, and its cells."""

    meta: dict[str, str] = field(default_factory=dict)
    rows: list[tuple[int | None, list[str]]] = field(default_factory=list)


def _parse(source: Source) -> Orbit:
    text, path = source.raw.decode(), source.path
    segments = _xml(text, path) if text.lstrip().startswith("<") else _kvn(text)
    blocks = [block for block in segments if block.rows]
    if not blocks or re.search("CCSDS_O[PC]M_VERS", source.top):
        cause = "this CCSDS message is no ephemeris (OEM) with states in it; ask for one, or an OMM"
        raise InputError(cause, path)
    entries = []
    for block in blocks:
        name, own_id = block.meta.get("OBJECT_NAME", ""), block.meta.get("OBJECT_ID", "").upper()
        number = catalogue_number(own_id) if own_id.isdecimal() else ""
        designator = re.sub(r"^\d\d(?=\d\d-\d{3})|[\W_]", "", own_id)
        entries.append(Entry(number, name, designator, partial(_segment, block, path)))
    frames, scales = (
        ", ".join(dict.fromkeys(block.meta.get(name, "") for block in blocks))
        for name in ("REF_FRAME", "TIME_SYSTEM")
    )
    taken = ColumnRole("time", "EPOCH"), ColumnRole("position", f"X, Y and Z in {frames}", "km")
    return Orbit(entries, ReadReport(path, "orbit", "CCSDS OEM", taken, scales, rows=len(blocks)))


def _kvn(text: str) -> Iterator[_Block]:
    block, in_covariance = _Block(), False
    for number, line in enumerate(text.split("\n"), 1):
        word = (line := line.strip(' \t",;\x1a')).upper()
        if word.startswith(("META_START", "COVARIANCE_", "CCSDS_")):
            yield block
            block, in_covariance = _Block(), word.startswith("COVARIANCE_START")
        elif in_covariance or word.startswith(("COMMENT", "META_STOP", "#")) or not word:
            continue
        elif "=" in line:
            name, _, value = line.partition("=")
            block.meta[name.strip(' \t",;').upper()] = value.strip(' \t",;')
        elif block.meta.keys() & {"REF_FRAME", "OBJECT_NAME"}:
            block.rows.append((number, line.split()))
    yield block


def _xml(text: str, path: Path) -> Iterator[_Block]:
    for segment in parse_xml(text, path).iter("segment"):
        block = _Block(dict(pair for meta in segment.iter("metadata") for pair in fields_in(meta)))
        for state in segment.iter("stateVector"):
            own = dict(fields_in(state))
            names = "EPOCH", "X", "Y", "Z", "X_DOT", "Y_DOT", "Z_DOT"
            block.rows.append((None, [own[name] for name in names if name in own]))
        yield block


def _segment(block: _Block, path: Path) -> Segment:
    """A misplaced row would bend the track, so nothing is skipped."""
    centre, frame, scale = (
        block.meta.get(name, "").upper() for name in ("CENTER_NAME", "REF_FRAME", "TIME_SYSTEM")
    )
    if centre != "EARTH":
        raise InputError(f"its CENTER_NAME is {excerpt(centre)}, and must be the Earth", path)
    if frame not in INERTIAL_FRAMES and not frame.startswith(FIXED_FRAMES):
        known = ", ".join([*INERTIAL_FRAMES, "ITRF"])
        raise InputError(f"its REF_FRAME is {excerpt(frame)}, and must be one of {known}", path)
    if scale not in TIME_SCALES:
        known = ", ".join(TIME_SCALES)
        raise InputError(f"its TIME_SYSTEM is {excerpt(scale)}, and must be one of {known}", path)
    states = np.array([_state(cells, path, line) for line, cells in block.rows])
    clock_s, first = np.unique(states[:, 0], return_index=True)
    time_s, position_km = utc_s(clock_s, scale), states[first, 1:]
    radius_km = np.linalg.norm(position_km.clip(-1e12, 1e12), axis=1)
    if (odd := np.flatnonzero(~((radius_km > _RADII_KM[0]) & (radius_km < _RADII_KM[1])))).size:
        cause = f"a position is {radius_km[odd[0]]:.0f} from the Earth's centre, so no orbit in km"
        raise InputError(cause, path, block.rows[first[odd[0]]][0])

    def stated_s(name: str) -> float | None:
        text = block.meta.get(name)
        return float(utc_s(np.array([_clock_s(text, path, None)]), scale)[0]) if text else None

    if frame in INERTIAL_FRAMES:
        epoch_s = stated_s("REF_FRAME_EPOCH") if INERTIAL_FRAMES[frame] else None
        position_km = inertial_to_fixed(time_s, position_km, frame, epoch_s)
    usable_s = stated_s("USEABLE_START_TIME") or -np.inf, stated_s("USEABLE_STOP_TIME") or np.inf
    return Segment(time_s, position_km, usable_s)


def _state(cells: list[str], path: Path, line: int | None) -> list[float]:
    """The time and the position. The velocity must be there, or the row was cut short."""
    try:
        if len(cells) not in (7, 10):
            raise ValueError
        position = [float(cell.upper().replace("D", "E").replace(",", ".")) for cell in cells[1:4]]
    except ValueError:
        cause = f"cannot read a time, a position and a velocity in {excerpt(' '.join(cells))}"
        raise InputError(cause, path, line) from None
    return [_clock_s(cells[0], path, line), *position]


def _clock_s(text: str, path: Path, line: int | None) -> float:
    try:
        if not (match := _EPOCH.fullmatch(text.replace(",", "."))):
            raise ValueError
        year, month, day, ordinal, hour, minute = (int(n or 1) for n in match.groups()[:6])
        start_s = midnight_s(date(year, month, day) + timedelta(ordinal - 1))
        if hour > 24 or minute > 59 or float(match[7]) >= 61 or not 1950 < year < 2200:
            raise ValueError
    except (ValueError, OverflowError):
        raise InputError(f"{excerpt(text)} is not a CCSDS time", path, line) from None
    return start_s + 3600 * hour + 60 * minute + float(match[7])


READER = Reader(_parse, lambda source: _SAYS.search(source.top))
