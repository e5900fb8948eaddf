"""CCSDS orbit mean-elements messages, as JSON, CSV, XML or KVN."""

from __future__ import annotations

import json
import re
from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path

from sgp4 import omm
from sgp4.api import Satrec

from processing.errors import InputError, excerpt
from processing.formats.orbits.elements import XP_TYPE, ElementSet, NotForSgp4, catalogue_number
from processing.formats.orbits.orbit import Entry, Orbit
from processing.formats.orbits.xml_text import fields_in, parse_xml
from processing.formats.text.delimited import split_line
from processing.formats.text.header import header_with
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source
from processing.formats.text.typed_time import parse_time
from processing.formats.text.values import is_number, to_number
from processing.read_report import ColumnRole, ReadReport
from processing.utc import to_datetime

_OMM_LIMITS = {
    "MEAN_MOTION": (0.01, 18),
    "ECCENTRICITY": (0, 0.99),
    "INCLINATION": (0, 180),
    "RA_OF_ASC_NODE": (-360, 360),
    "ARG_OF_PERICENTER": (-360, 360),
    "MEAN_ANOMALY": (-360, 360),
}
_OMM_DRAG = ("BSTAR", "MEAN_MOTION_DOT", "MEAN_MOTION_DDOT")
_OMM_FOR_SGP4 = {"MEAN_ELEMENT_THEORY": "SGP", "REF_FRAME": "TEME", "TIME_SYSTEM": "UTC"}
_OMM_IDENTITY = ("OBJECT_NAME", "OBJECT_ID", "NORAD_CAT_ID", "EPOCH", "EPHEMERIS_TYPE")
_OMM_USED = frozenset({*_OMM_LIMITS, *_OMM_DRAG, *_OMM_FOR_SGP4, *_OMM_IDENTITY})
# The library asks for these, but they have no bearing on the position.
_OMM_UNUSED = {
    **dict.fromkeys(("EPHEMERIS_TYPE", "ELEMENT_SET_NO", "REV_AT_EPOCH", "NORAD_CAT_ID"), "0"),
    "CLASSIFICATION_TYPE": "U",
    "OBJECT_ID": "",
}
_SAYS_OMM = re.compile(r"mean[_ ]motion", re.IGNORECASE)
_KVN_FIELD = re.compile(r'^[ \t"]*+(\w++)[ \t]*+=([^\["\n]*)', re.MULTILINE)


def _parse(source: Source) -> Orbit:
    text, path = source.raw.decode(), source.path
    entries = [
        Entry(
            catalogue_number(re.sub(r"[.,]0$|[., ]", "", fields.get("NORAD_CAT_ID", ""))),
            fields.get("OBJECT_NAME", ""),
            fields.get("OBJECT_ID", "")[2:].replace("-", "").upper(),
            partial(_from_omm, fields, path),
        )
        for record in _omm_records(text, path)
        if (fields := _used_fields(record))
    ]
    if not entries:
        raise InputError("it names MEAN_MOTION, but holds no element set that can be read", path)
    taken = ColumnRole("time", "EPOCH"), ColumnRole("elements", ", ".join(_OMM_LIMITS), "for SGP4")
    return Orbit(entries, ReadReport(path, "orbit", "OMM", taken, rows=len(entries)))


def _used_fields(record: Mapping[str, object]) -> dict[str, str]:
    named = ((name.strip().upper().replace(" ", "_"), value) for name, value in record.items())
    texts = ((k, str(v).strip()) for k, v in named if k in _OMM_USED and v is not None)
    return {name: text for name, text in texts if text}


def _omm_records(text: str, path: Path) -> Sequence[Mapping[str, object]]:
    start = text.lstrip()[:1]
    records: list[dict[str, object]] = []
    if start in "[{":

        def keep(record: dict[str, object]) -> None:
            if len(record) >= len(_OMM_LIMITS):
                records.append(record)

        try:
            json.loads(text, object_hook=keep)  # however deep they are wrapped
        except (ValueError, RecursionError) as error:
            raise InputError(f"the element set is corrupt: bad JSON ({error})", path) from None
        return records
    pairs = fields_in(parse_xml(text, path)) if start == "<" else _KVN_FIELD.findall(text)
    if not any(_SAYS_OMM.match(name) for name, _ in pairs):
        return _csv_records(text, path)
    records = [{}]
    for name, value in pairs:
        if (name := name.upper()) in _OMM_USED:
            if name in records[-1]:
                records.append({})
            records[-1][name] = value[:200]
    return records


def _csv_records(text: str, path: Path) -> list[dict[str, str]]:
    lines = text.split("\n")
    header = header_with(lines, "mean_motion")
    if header is None:
        return []
    first, delimiter, names = header
    records = []
    for number, line in enumerate(lines[first + 1 :], first + 2):
        cells = split_line(line, delimiter)
        if any(cells[len(names) :]):
            cause = "the row has more cells than columns; with decimal commas, use semicolons"
            raise InputError(cause, path, number)
        if len(cells) < len(names):
            cells = cells[:-1]  # the row was cut short, perhaps within this number
        records.append(dict(zip(names, cells, strict=False)))
    return records


def _from_omm(fields: Mapping[str, str], path: Path) -> ElementSet:
    kind, theory = fields.get("EPHEMERIS_TYPE", ""), fields.get("MEAN_ELEMENT_THEORY", "")
    if re.fullmatch(rf"{XP_TYPE}([.,]0*)?", kind) or "XP" in f"{kind} {theory}".upper():
        raise NotForSgp4.at(path)
    values, satellite = dict.fromkeys(_OMM_DRAG, "0") | dict(fields), Satrec()
    try:
        for name, (low, high) in (_OMM_LIMITS | dict.fromkeys(_OMM_DRAG, (-100, 100))).items():
            if not (is_number(values[name]) and low <= to_number(values[name]) <= high):
                raise ValueError(f"{name} is {excerpt(values[name])}")
            values[name] = repr(to_number(values[name]))
        for name, wanted in _OMM_FOR_SGP4.items():
            if not values.get(name, wanted).upper().startswith(wanted):
                raise ValueError(
                    f"its elements are not for SGP4: {name} is {excerpt(values[name])}"
                )
        epoch = f"{to_datetime(_epoch_s(values['EPOCH'])):%Y-%m-%dT%H:%M:%S.%f}"
        omm.initialize(satellite, values | _OMM_UNUSED | {"EPOCH": epoch})
    except KeyError as error:
        raise InputError(f"the element set is corrupt: it has no {error.args[0]}", path) from None
    except (ValueError, OverflowError) as error:
        raise InputError(f"the element set is corrupt: {error}", path) from None
    return ElementSet.checked(satellite, path)


def _epoch_s(text: str) -> float:
    """A spreadsheet drops the seconds, and a minute is a quarter of a degree of longitude."""
    epoch_s = parse_time(text)
    if not re.search(r"[Tt ]\d\d?[:.]?\d\d[:.]?\d\d", text):
        raise ValueError(f"EPOCH has lost its seconds in {excerpt(text)}")
    return epoch_s


READER = Reader(_parse, lambda source: _SAYS_OMM.search(source.raw.decode()))
