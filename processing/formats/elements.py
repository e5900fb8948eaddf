"""Orbital element sets: two-line (TLE), and OMM as JSON, CSV, XML or KVN."""

from __future__ import annotations

import csv
import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from sgp4 import omm
from sgp4.api import SGP4_ERRORS, Satrec
from sgp4.io import compute_checksum

from processing.errors import InputError, excerpt
from processing.utc import DAY_S

_UNIX_EPOCH_JD = 2440587.5
_TLE_LINE = re.compile(r"([12]) ([ \dA-Z][ \d]{3}\d)[ A-Z] ")
_TLE_SHAPES = (
    re.compile(
        r"1 .{5}. .{8} \d\d[ \d]{3}\.\d{8} [-+ 0]\.\d{8}"
        r"( [-+ 0][ \d]{5}[-+ ]\d){2} [ \d] [ \d]{4}\d"
    ),
    re.compile(
        r"2 .{5}( [ \d]{3}\.\d{4}){2} [ \d]{7}( [ \d]{3}\.\d{4}){2} [ \d]{2}\.\d{8}[ \d]{5}\d"
    ),
)
_OMM_LIMITS = {
    "MEAN_MOTION": (0.01, 18),
    "ECCENTRICITY": (0, 0.99),
    "INCLINATION": (0, 180),
    "RA_OF_ASC_NODE": (-360, 360),
    "ARG_OF_PERICENTER": (-360, 360),
    "MEAN_ANOMALY": (-360, 360),
}
_OMM_DEFAULTS = {
    **dict.fromkeys(("BSTAR", "MEAN_MOTION_DOT", "MEAN_MOTION_DDOT", "EPHEMERIS_TYPE"), "0"),
    **dict.fromkeys(("ELEMENT_SET_NO", "REV_AT_EPOCH", "NORAD_CAT_ID"), "0"),
    "CLASSIFICATION_TYPE": "U",
    "OBJECT_ID": "",
}


@dataclass(frozen=True)
class ElementSet:
    title: str
    satellite: Satrec

    @property
    def epoch_s(self) -> float:
        return float(
            (self.satellite.jdsatepoch - _UNIX_EPOCH_JD + self.satellite.jdsatepochF) * DAY_S
        )


@dataclass(frozen=True)
class Entry:
    """One set of a file, not yet checked: damage to another satellite's is no concern of ours."""

    number: str
    name: str
    designator: str
    load: Callable[[], Satrec]

    @property
    def title(self) -> str:
        return f"{self.name} ({self.number})" if self.name else f"satellite {self.number}"


def parse_elements(text: str, path: Path) -> list[Entry]:
    """Empty if the text is of another kind."""
    if "MEAN_MOTION" not in text.upper():
        return list(_two_line_sets(text.split("\n"), path))
    return [
        Entry(
            fields.get("NORAD_CAT_ID", "").lstrip("0"),
            fields.get("OBJECT_NAME", ""),
            fields.get("OBJECT_ID", "")[2:].replace("-", ""),
            partial(_from_omm, fields, path),
        )
        for record in _omm_records(text, path)
        if (
            fields := {
                str(k).strip().upper(): str(v).strip() for k, v in record.items() if v is not None
            }
        )
    ]


def choose_satellite(entries: Sequence[Entry], wanted: str, path: Path) -> list[ElementSet]:
    def key(text: str) -> str:
        return re.sub(r"[\W_]", "", text.upper())

    name, chosen = key(wanted), list(entries)
    if name:
        designator = name[2:] if re.fullmatch(r"(19|20)\d{5}[A-Z]+", name) else name
        chosen = [e for e in entries if name.lstrip("0") == e.number or designator == e.designator]
        chosen = chosen or [entry for entry in entries if name == key(entry.name)]
        chosen = chosen or [e for e in entries if name in key(e.name) and not name.isdigit()]
    if not chosen:
        raise InputError(f"unknown satellite: {excerpt(wanted)} is not in this file", path)
    if len(titles := {entry.number: entry.title for entry in chosen}) > 1:
        some = ", ".join(list(titles.values())[:4])
        cause = (
            f"{len(titles)} satellites could be meant, such as {some}; name one with --satellite"
        )
        raise InputError(cause, path)
    sets = [ElementSet(entry.title, entry.load()) for entry in chosen]
    for each in sets:
        if each.satellite.error:
            raise InputError(
                f"the element set is corrupt: {SGP4_ERRORS[each.satellite.error]}", path
            )
    return sets


def _two_line_sets(lines: Sequence[str], path: Path) -> Iterator[Entry]:
    filled = [
        (number, line.strip().strip('"')) for number, line in enumerate(lines, 1) if line.strip()
    ]
    marks = [match[1] if (match := _TLE_LINE.match(line)) else "" for _, line in filled]
    for at, (number, line) in enumerate(filled):
        is_stray = marks[at] == "2" and (not at or marks[at - 1] != "1")
        if marks[at] == "1" or is_stray:
            name = "" if not at or marks[at - 1] else filled[at - 1][1].removeprefix("0 ").strip()
            pair = [(number, line)] if is_stray else filled[at : at + 2]
            yield Entry(
                line[2:7].lstrip(" 0"), name, line[9:17].strip(), partial(_from_tle, pair, path)
            )


def _from_tle(pair: Sequence[tuple[int, str]], path: Path) -> Satrec:
    def corrupt(why: str, line: int) -> InputError:
        return InputError(f"the element set is corrupt: {why}", path, line)

    if len(pair) < 2 or pair[1][1][:7] != "2" + pair[0][1][1:7]:
        raise corrupt("one of its two lines is missing", pair[0][0])
    for (number, line), shape in zip(pair, _TLE_SHAPES, strict=True):
        if not shape.fullmatch(line):
            raise corrupt("the line's 69 columns are not as they should be", number)
        if compute_checksum(line) != int(line[-1]):
            raise corrupt("the line fails its checksum", number)
    return Satrec.twoline2rv(pair[0][1], pair[1][1])


def _omm_records(text: str, path: Path) -> list[Mapping[str, object]]:
    start = text.lstrip()[:1]
    if start in "[{":
        try:
            values = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"the element set is corrupt: bad JSON ({error})", path) from None
        return [
            v for v in (values if isinstance(values, list) else [values]) if isinstance(v, dict)
        ]
    if start == "<" or re.search(r"(?m)^\s*MEAN_MOTION\s*=", text):
        pattern = r"<(\w+)[^<>]*>([^<>]+)</" if start == "<" else r"(?m)^\s*(\w+)\s*=([^\[\n]*)"
        records: list[dict[str, object]] = [{}]
        for name, value in re.findall(pattern, text):
            if name == "OBJECT_NAME" and name in records[-1]:
                records.append({})
            records[-1][name] = value
        return list(records)
    lines = [line for line in text.split("\n") if line.strip(" ,;\t")]
    first = next(at for at, line in enumerate(lines) if "MEAN_MOTION" in line.upper())
    try:
        return list(csv.DictReader(lines[first:], delimiter=max(",;\t", key=lines[first].count)))
    except csv.Error as error:
        raise InputError(f"the element set is corrupt: bad CSV ({error})", path) from None


def _from_omm(fields: Mapping[str, str], path: Path) -> Satrec:
    values, satellite = (
        _OMM_DEFAULTS | {k: v.replace(",", ".") for k, v in fields.items() if v},
        Satrec(),
    )
    try:
        for name, (low, high) in _OMM_LIMITS.items():
            if not low <= float(values[name]) <= high:
                raise ValueError(f"{name} is {values[name]}")
        if not values.get("MEAN_ELEMENT_THEORY", "SGP").startswith("SGP"):
            raise ValueError("its elements are not for SGP4")
        epoch = datetime.fromisoformat(values["EPOCH"])
        epoch = epoch.astimezone(UTC) if epoch.tzinfo else epoch
        unnumbered = {"NORAD_CAT_ID": "0", "OBJECT_ID": "", "CLASSIFICATION_TYPE": "U"}
        omm.initialize(satellite, values | unnumbered | {"EPOCH": f"{epoch:%Y-%m-%dT%H:%M:%S.%f}"})
    except KeyError as error:
        raise InputError(f"the element set is corrupt: it has no {error.args[0]}", path) from None
    except (ValueError, OverflowError) as error:
        raise InputError(f"the element set is corrupt: {error}", path) from None
    return satellite
