"""Two-line element sets, bare or in gpredict's files."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path

from sgp4.api import Satrec
from sgp4.io import compute_checksum

from processing.errors import InputError
from processing.formats.orbits.elements import XP_TYPE, ElementSet, NotForSgp4, catalogue_number
from processing.formats.orbits.orbit import Entry, Orbit
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source
from processing.read_report import ColumnRole, ReadReport

_TLE_LINE = re.compile(r"([12]) ([ \dA-Z][ \d]{3}\d)[ A-Z] ")
_GPREDICT_KEY = re.compile(r"^(?:TLE[12]|NAME) ?= ?", re.IGNORECASE)
_TLE_SHAPES = (
    re.compile(
        r"1 .{5}. .{8} \d\d[ \d]{3}\.\d{8} [-+ 0]\.\d{8}"
        r"( [-+ 0][ \d]{5}[-+ ]\d){2} [ \d] [ \d]{4}\d"
    ),
    re.compile(
        r"2 .{5}( [ \d]{3}\.\d{4}){2} [ \d]{7}( [ \d]{3}\.\d{4}){2} [ \d]{2}\.\d{8}[ \d]{5}\d"
    ),
)


def _parse(source: Source) -> Orbit:
    entries = list(_entries(source))
    form = "gpredict" if re.search(r"(?i)TLE1 ?=", source.top) else "TLE"
    taken = (
        ColumnRole("time", "the epoch in line 1"),
        ColumnRole("elements", "lines 1 and 2", "for SGP4"),
    )
    return Orbit(entries, ReadReport(source.path, "orbit", form, taken, rows=len(entries)))


def _entries(source: Source) -> Iterator[Entry]:
    lines, path = source.raw.decode().split("\n"), source.path
    filled = [
        (number, _GPREDICT_KEY.sub("", line.strip().strip('"')))
        for number, line in enumerate(lines, 1)
        if line.strip() and "NICKNAME" not in line
    ]
    marks = [match[1] if (match := _TLE_LINE.match(line)) else "" for _, line in filled]
    for at, (number, line) in enumerate(filled):
        is_stray = marks[at] == "2" and (not at or marks[at - 1] != "1")
        if marks[at] == "1" or is_stray:
            name = "" if not at or marks[at - 1] else filled[at - 1][1].removeprefix("0 ").strip()
            pair = [(number, line)] if is_stray else filled[at : at + 2]
            yield Entry(
                catalogue_number(line[2:7]),
                name,
                line[9:17].strip(),
                partial(_from_tle, pair, path),
            )


def _from_tle(pair: Sequence[tuple[int, str]], path: Path) -> ElementSet:
    def corrupt(why: str, line: int) -> InputError:
        return InputError(f"the element set is corrupt: {why}", path, line)

    if len(pair) < 2 or pair[1][1][:7] != "2" + pair[0][1][1:7]:
        raise corrupt("one of its two lines is missing", pair[0][0])
    if pair[0][1][61:64] == f" {XP_TYPE} ":
        raise NotForSgp4.at(path, pair[0][0])
    for (number, line), shape in zip(pair, _TLE_SHAPES, strict=True):
        if not shape.fullmatch(line):
            raise corrupt("the line's 69 columns are not as they should be", number)
        if compute_checksum(line) != int(line[-1]):
            raise corrupt("the line fails its checksum", number)
    return ElementSet.checked(Satrec.twoline2rv(pair[0][1], pair[1][1]), path)


READER = Reader(_parse, lambda source: any(_entries(source)))
