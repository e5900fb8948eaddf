"""The time zone that a file states, in its usual spellings."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from processing.errors import InputError, Question, excerpt
from processing.formats.text.delimited import split_line
from processing.formats.text.local_time import find_zone
from processing.formats.text.row_time import Sample, numbers_in
from processing.formats.text.values import is_number, most, to_number
from processing.read_report import AS_STATED, ASSUMED_UTC
from processing.series import Floats
from processing.utc import readable

_OFFSET_NAME = r"(?:utc|gmt|tz|time[\W_]?zone)[\W_]?offset|offset[\W_](?:from|to)[\W_](?:utc|gmt)"
_ZONE = (
    r"(?:UTC|GMT) ?[+-] ?\d\d?(?:[.,]\d\d?|:?\d\d)?"
    r"(?!\d|[ -]?(?:[kmg]?hz|m?s\b|min|sec))"  # as in "UTC - 10 Hz"
    r"|(?:Europe|Asia|America|Africa|Australia|Atlantic|Pacific|Indian)/[A-Za-z_/-]+"
)
_LABEL = rf"{_OFFSET_NAME}|time[\W_]?zone|\btz\b|zeitzone|fuso orario|fuseau horaire"
_UNIT = r"hours?|hrs?|h|min(?:utes?|s)?|s(?:ec(?:ond)?s?)?"
_GAP = r"""[\s_:=,;|"'()\[\]]"""
_PLAIN_UTC = r"(?:UTC|GMT)\b(?! ?[+-])"
_OF_THE_ROWS = (
    r"(?<!local )\btime(?:stamp)?(?:s|(?= i[sn] ))(?: are| is)?(?: given)?(?: in)?"
    r"(?: local(?: \w+)? time)?"
)
# What is said of the rows' times comes before a zone that may be only the site's.
_STATEMENTS = [
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        rf"{_OF_THE_ROWS}{_GAP}*+(?P<zone>{_ZONE}|[+-]\d\d:\d\d|{_PLAIN_UTC})",
        rf"(?:{_LABEL}){_GAP}*+(?P<zone>{_ZONE}|[+-]\d\d:\d\d|{_PLAIN_UTC}"
        r"|[+-]\d{4}(?<![+-][3579]\d00)(?<![+-]1800)\b(?! ?s))",
        rf"(?:{_LABEL})(?:{_GAP}+(?:in )?(?P<before>{_UNIT}))?{_GAP}*+"
        rf"(?P<zone>[+-]?\d{{1,5}}(?:\.\d+|,[57]\d?\b|:\d\d)?)"
        rf"(?![\d/.-]| ?[mµun]s)(?::00)? ?(?P<after>{_UNIT})?\b",
    )
]
_OTHER_ZONE = re.compile(
    r"(?<![A-Za-z])(?:(?i:local|locale)|LT|[CEW]ES?T|[ABCEIJKMP][SD]T|AC[SD]T|SGT|WIB"
    r"|(?<=:\d\d )(?!UTC|GMT)[A-Z]{3,5}(?= \d{4})"
    r"|(?:UTC|GMT) ?[+-]0?[1-9][\d:]*|(?:Europe|Asia|America|Africa|Australia)/\w+)(?![A-Za-z])"
)
_OFFSET_COLUMN = re.compile(rf"(?i)(?:{_OFFSET_NAME})[\W_]*(?:h|hours?|min|minutes|s|seconds)?\W?")
_MOST_HOURS, _LONGEST_LINE = 14, 2000


def offsets_s(numbers: Floats) -> Floats:
    """Of offsets with no unit: hours, or else minutes, or else seconds. NaN for what is none."""
    size = np.abs(numbers)
    seconds = numbers * np.where(
        size <= _MOST_HOURS, 3600, np.where(size <= 60 * _MOST_HOURS, 60, 1)
    )
    return np.where((seconds % 900 == 0) & (np.abs(seconds) <= 3600 * _MOST_HOURS), seconds, np.nan)


def offset_columns(names: Sequence[str], sample: Sample) -> tuple[list[int], int | None]:
    """Return the columns of numbers that are named for an offset, and the first that holds one."""
    named = [at for at, name in enumerate(names[: len(sample)]) if _OFFSET_COLUMN.fullmatch(name)]
    named = [at for at in named if most(sample[at], is_number)]
    usable = (at for at in named if np.isfinite(offsets_s(numbers_in(sample[at]))).mean() > 0.9)
    return named, next(usable, None)


def _spelled(zone: str, unit: str = "") -> str:
    """As `find_zone` takes it."""
    zone = zone.replace(" ", "")
    if not (number := re.fullmatch(r"(?i)(?:UTC|GMT)?([+-]?\d+[.,]\d+)|([+-]?\d+)", zone)):
        return f"+{zone}" if zone[0].isdigit() else zone
    value = to_number(number[1] or number[2])
    per_s = {"h": 3600, "m": 60, "s": 1}.get(unit[:1].lower())
    seconds = value * per_s if per_s else float(offsets_s(np.array(value)))
    is_offset = abs(seconds) <= 3600 * _MOST_HOURS
    return f"UTC{'-' if seconds < 0 else '+'}{readable(abs(seconds))[11:16]}" if is_offset else ""


def _statements(above: Sequence[str], delimiter: str) -> Iterator[str]:
    """Each line; and each name over a value, as Open-Meteo and the NSRDB have them."""
    lines = [line[:_LONGEST_LINE] for line in above]
    for names, values in itertools.pairwise(lines) if delimiter else ():
        if re.search(_LABEL, names, re.IGNORECASE):
            cells = split_line(names, delimiter), split_line(values, delimiter)
            if sum(map(bool, cells[0])) > 2 and not any(n[:1].isdigit() for n in cells[0]):
                yield from map(": ".join, zip(*cells, strict=False))
    yield from lines


def stated_zone(time_names: str, above: Sequence[str], delimiter: str = "") -> str:
    """From the names and units of the time's columns, or the lines above; else ""."""
    found = [_spelled(zone) for zone in re.findall(_ZONE, time_names, re.IGNORECASE)]
    if re.search(r"(?<![a-z])(utc|gmt|ut)(?![a-z])", time_names, re.IGNORECASE):
        found.append("UTC")
    statements = list(_statements(above, delimiter))
    matches = [_STATEMENTS[0].search(text) for text in statements]
    matches += [_STATEMENTS[1].search(text) or _STATEMENTS[2].search(text) for text in statements]
    for said in (match.groupdict() for match in matches if match):
        is_count = "before" in said or not re.fullmatch(r"[+-]\d{4}", said["zone"])
        unit = said.get("before") or said.get("after") or ""
        found.append(_spelled(said["zone"], unit) if is_count else said["zone"])
    for name in found:
        with suppress(InputError):
            find_zone(name)
            return name
    return ""


def settled_zone(
    stated: str, given: str | None, text: str, is_log: bool, notes: list[str], path: Path
) -> tuple[str, str]:
    """The zone of times with no offset, and the same in words. `text` may mention another.

    Only for a log does the user overrule the file.
    """
    used = given if given and (is_log or not stated) else stated
    if stated and given and find_zone(stated) != find_zone(given):
        notes.append(
            f"the file says that its times are in {stated}, and {given} was given; {used} was used"
        )
    if used:
        is_given = given and (is_log or not stated)
        return used, f"{used}, {'as given' if is_given else AS_STATED}"
    if said := _OTHER_ZONE.search(text):
        cause = f"the file mentions {excerpt(said[0])}. In which zone are its times, if not in UTC?"
        raise Question(cause, path, "timezone" if is_log else "ancillary_timezone")
    return "UTC", ASSUMED_UTC
