"""A disdrometer's raw telegrams, read as a table under the names of their fields.

Line for line, so that the numbers in messages stay true. A sensor that reports a fault has given
no reading. The layouts are from OTT's manual of the Parsivel² and Thies's of its monitor.
"""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from processing.errors import InputError
from processing.formats.containers import thies
from processing.formats.text.delimited import is_comment
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source
from processing.formats.text.time_formats import Part, is_part

FORMATS = _THIES, _PARSIVEL, _DUMPS = "Thies telegrams", "Parsivel telegrams", "Parsivel dumps"
_RATE, _AMOUNT, _CODE = "rain rate (mm/h)", "rain total (mm)", "weather code"
_THIES_START = re.compile(r"\d\d;\d{4};\d\.\d\d;\d\d\.\d\d\.(?:\d\d){1,2};\d\d:\d\d:\d\d;")
_THIES_NAMES = {
    thies.DATE: "telegram date",
    thies.TIME: "telegram time",
    thies.WEATHER: _CODE,
    thies.TOTAL_RATE: "precipitation rate (mm/h)",
    thies.LIQUID_RATE: "liquid " + _RATE,
    thies.SOLID_RATE: "solid rate (mm/h)",
    thies.AMOUNT: _AMOUNT,
}
# Values 01 and 02, which any layout has side by side: as sent, or as OTT's own program saves them.
_PARSIVEL_RAIN = re.compile(
    r"(?<![^;])(?:0\d{3}[.,]\d{3};\d{4}[.,]\d\d;"
    r"|\d+[.,]\d{3};\d+[.,]\d\d;\d\d?;[-+ A-Z]+;[-+ A-Z]+;)"
)
_PARSIVEL_FACTORY = re.compile(r"(?<![^;])\d{6};[\d.]{8};[\d.]{7};\d\d;(?:[-\d.]+;){5,6}(\d);?$")
_VALUE = re.compile(r"(\d\d):(.*?)\]?")
_DUMP = re.compile(r"(?<![\d:])01:\d{4}\.\d{3} *\n+.{0,40}\b02:\d")
_TIME_IN_NAME = re.compile(
    r"(?<!\d)(20\d\d)-?(\d\d)-?(\d\d)[-_T]?(\d\d)[-_]?(\d\d)[-_]?(\d\d)?(?!\d)"
)
_UNUSABLE = "2", "3"  # a Parsivel's states: dirty, or with a damaged laser
_KEPT_CELLS = 60  # the spectra come after them
_LONGEST_STAMP = 45
_DAMAGED = "a damaged telegram"


def _stamped(line: str) -> tuple[str, str]:
    """The time that a logger put before a line, if any, and the rest."""
    line = line.replace('"', "").strip("\x02\x03 ")
    text = re.sub(r"^\W*(?:(?:Date|Time)\w*: *)?", "", line)
    for end in reversed(list(re.finditer(r"[ \t,;\]>\x02]|: |$", text[:_LONGEST_STAMP]))):
        stamp = text[: end.start()]
        is_count = re.fullmatch(r"\d{10,13}(\.\d+)?", stamp)
        if is_count or is_part(stamp, Part.DATE_AND_TIME) or is_part(stamp, Part.TIME):
            return stamp, text[end.start() :].lstrip(" \t,;:>]\x02")
    return "", line


def _as_cells(line: str) -> str:
    stamp, rest = _stamped(re.sub(r"<SPECTRUM>.*", "", line.replace("\x02", "")))
    return f"{stamp};{rest}" if stamp else rest


def _thies_cells(line: str) -> str:
    """A table may have the telegram in one cell, after others with their own delimiter."""
    start = _THIES_START.search(line)
    before = re.split(r"[,;\t]", line[: start.start()].replace('"', "")) if start else []
    if start and len(before) > 2 and not before[-1].strip("\x02 "):
        return ";".join([*before[:-1], line[start.start() :].partition('"')[0].strip("\x03 ")])
    return _as_cells(line)


def _is_title(line: str) -> bool:
    return not re.search(r"\d;\d", line)


def _usual(counts: Iterable[int], source: Source) -> int:
    for count, _ in Counter(counts).most_common(1):
        return count
    raise InputError("none of its telegrams is whole", source.path)


def _table(source: Source, format: str, names: Mapping[int, str], rows: Iterable[str]) -> Source:
    rows = list(rows)
    width = _usual((row.count(";") + 1 for row in rows if ";" in row), source)
    text = "\n".join([";".join(names.get(at, "") for at in range(width)), *rows, ""])
    return source.rewritten(text, format, first_line=0)


@contextmanager
def _open_thies(source: Source, _: object) -> Iterator[Source]:
    written = source.all_lines()
    lines = list(map(_thies_cells, written))
    starts = [_THIES_START.search(line) for line in lines]
    # The header of a table that has the telegram in one cell may state the time zone.
    title = list(
        itertools.takewhile(_is_title, written[: starts.index(next(filter(None, starts)))])
    )
    sound = [own and thies.has_checksum(own.string[own.start() :]) for own in starts]
    is_checked = 2 * sum(map(bool, sound)) > sum(map(bool, starts))  # a logger may drop fields
    before = _usual((own.string.count(";", 0, own.start()) for own in starts if own), source)

    def row(line: str, is_sound: object) -> str:
        cells = line.split(";")
        if len(cells) <= before + thies.LASER_OFF or (is_checked and not is_sound):
            return line and _DAMAGED
        return ";".join([*cells[:before], *thies.readings(cells[before:])])

    names = {before + at: name for at, name in _THIES_NAMES.items()}
    names |= {0: "time"} if before == 1 else {}
    rows = list(map(row, lines, sound))
    rows[: len(title)] = [f"# {line.replace(';', ',')}" for line in title]
    yield _table(source, _THIES, names, rows)


@contextmanager
def _open_parsivel(source: Source, _: object) -> Iterator[Source]:
    lines = list(map(_as_cells, source.all_lines()))
    found = filter(None, map(_PARSIVEL_RAIN.search, lines))
    rate = _usual((own.string.count(";", 0, own.start()) for own in found), source)
    if not any(re.search(r"\d:\d\d|\d\.\d\d\.\d|\d{10}", line) for line in lines):
        raise InputError(
            "these Parsivel telegrams give no time; log each with its own", source.path
        )

    def row(line: str) -> str:
        cells, factory = line.split(";")[:_KEPT_CELLS], _PARSIVEL_FACTORY.search(line)
        if factory and factory[1] in _UNUSABLE:
            cells[rate : rate + 2] = "", ""
        return ";".join(cells)

    yield _table(
        source, _PARSIVEL, {rate: _RATE, rate + 1: _AMOUNT, rate + 2: _CODE}, map(row, lines)
    )


@contextmanager
def _open_dumps(source: Source, _: object) -> Iterator[Source]:
    """A dump ends where the numbers start again. It has the logger's time, or else the sensor's."""
    lines, dumps, stamp, last = source.all_lines(), dict[int, dict[str, str]](), "", "99"
    for number, line in enumerate(lines):
        own, rest = ("", line) if _VALUE.fullmatch(line.strip()) else _stamped(line)
        stamp = own or stamp
        if value := _VALUE.fullmatch(rest.strip()):
            if value[1] <= last:
                dumps[number] = dump = {"time": stamp}
            dump[last := value[1]], stamp = value[2].strip(), ""

    def row(dump: Mapping[str, str]) -> str:
        time = dump["time"] or f"{dump.get('21', '')} {dump.get('20', '')}"
        if not re.fullmatch(r"\d+\.\d{3}", dump.get("01", "")):
            return _DAMAGED + ";"
        is_usable = dump.get("18") not in _UNUSABLE
        return ";".join([time, *(dump.get(key, "") * is_usable for key in ("01", "02", "03"))])

    rows = (row(dumps[at]) if at in dumps else "" for at in range(len(lines)))
    yield _table(source, _DUMPS, dict(enumerate(["time", _RATE, _AMOUNT, _CODE])), rows)


def _begins_with(pattern: re.Pattern[str], most_names: int) -> Callable[[Source], bool]:
    """A table that names the telegram's fields is left to that. The first line may be torn."""

    def recognises(source: Source) -> bool:
        top = source.top.split("\n", 30)[:30]
        lines = list(itertools.islice((n for n in top if n.strip() and not is_comment(n)), 6))
        names = (re.findall(r"[A-Za-z][a-z]{2}[^;]*;", line[:4000]) for line in lines)
        has_header = any(len(own) > most_names for own in names)
        return not has_header and any(pattern.search(_as_cells(line)) for line in lines)

    return recognises


def joined(sources: Sequence[Source]) -> Source:
    """Return small files of telegrams as one. Any with no time of its own has that in its name."""
    texts = []
    for source in sources:
        text = source.text()
        named = _TIME_IN_NAME.search(source.path.name)
        if named and not re.search(r"\d:\d\d:\d\d", text):
            stamp = "{}-{}-{} {}:{}:{}".format(*named.groups("00"))
            text = stamp + ("\n" if _DUMP.search(text) else ";") + text.lstrip()
        texts.append(text)
    return Source(sources[0].path, "".join(texts).encode(), stated_encoding="utf-8")


READERS = (
    Reader(_open_thies, _begins_with(_THIES_START, most_names=15)),
    Reader(_open_parsivel, _begins_with(_PARSIVEL_RAIN, most_names=1)),
    Reader(_open_dumps, lambda source: _DUMP.search(source.top)),
)
