"""A monitor's log with a time and `name = value` pairs in each line, read as a table of them."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from processing.formats.text.delimited import is_comment
from processing.formats.text.presets import preset_for
from processing.formats.text.registry import Reader
from processing.formats.text.size_limits import refuse_larger
from processing.formats.text.source import Source
from processing.formats.text.values import unit_in

_MOST_NAMES = 200
_DIGITS = r"(?:\d{1,4}[-/. ]\w{1,3}[-/. ]\d{1,4}|[A-Z][a-z]{2} {1,2}\d\d?,? \d{4})"
_OF_A_SETTING = re.compile(
    r"(?i)\b(threshold|limit|set|setting|target) \w+ ?[=:] *[^\s;,|]*( ?dB\w*)?"
)
_UNIX_DATE = (
    r"(?:[A-Z][a-z]{2} )?[A-Z][a-z]{2} {1,2}\d\d? \d\d:\d\d:\d\d(?:(?: [A-Z]{2,5})? \d{4})?"
)
_CLOCK = r"\d\d?[:.]\d\d[:.]\d\d(?:[.,]\d{1,9})?(?: ?(?:[AP]M|Z|UTC|GMT)\b)?(?:[+-]\d\d:?\d\d)?"
_STAMP = re.compile(
    rf"[\s\[\"]{{0,9}}({_UNIX_DATE}|{_DIGITS}[T_, ]{{1,3}}{_CLOCK}"
    rf"|{_CLOCK}(?:(?: - |,? ){_DIGITS})?|\d{{10,13}}(?:\.\d{{1,9}})?)\b[\]\"]?"
)
_NAME = r"[A-Za-z][\w/.()\[\]%°-]{0,40}+"
# A name of several words follows a separator. A value may have its unit after a space.
_PAIR = re.compile(
    rf"(?:(?<=[;,|\t]) ?({_NAME}(?: {_NAME}){{1,3}})|(?<![\w/])({_NAME}))"
    rf" ?(?:=|: (?! *{_NAME} ?=)) *+"
    rf'("[^"]{{0,99}}"|(?:[^\s;,|=]|,(?=\d))*+'
    rf"(?: (?!{_NAME} ?(?:=|: ))[A-Za-z°%][\w/°]{{0,5}}(?=$|[\s;,|]))?)"
)


def _split(line: str) -> tuple[str, dict[str, str]]:
    stamp = _STAMP.match(line)
    rest = _OF_A_SETTING.sub("", line[stamp.end() if stamp else 0 :])
    first = _PAIR.search(rest)
    words = re.findall(r"[A-Za-z][\w-]*", rest[: first.start()]) if first else []
    pairs = {"prefix": " ".join(words)} if words else {}  # it may say which beacon is meant
    for long, short, value in _PAIR.findall(rest):
        pairs[long or short] = (
            value.strip('"') if unit_in(value) or value[:1] == '"' else value.split(" ")[0]
        )
    return stamp[1] if stamp else "", pairs


@contextmanager
def _open(source: Source, _: object) -> Iterator[Source]:
    """Line for line, so that the numbers in messages stay true: the names go in with the source."""
    names: dict[str, None] = {}
    rows: list[tuple[str, int | None]] = []  # each with the number of its values, if it is a row
    for line in source.lines():
        stamp, pairs = _split(line)
        if (pairs or _OF_A_SETTING.search(line)) and not is_comment(line):
            names |= dict.fromkeys(pairs) if len(names) < _MOST_NAMES else {}
            rows.append(("\t".join([stamp, *(pairs.get(name, "") for name in names)]), len(names)))
        else:
            rows.append((line, None))
    refuse_larger(len(rows) * len(names), "it", source.path)
    lines = ["\t".join(["time", *names])]
    lines += [row if count is None else row + "\t" * (len(names) - count) for row, count in rows]
    yield source.rewritten("\n".join([*lines, ""]), "name=value log", first_line=0)


def _recognises(source: Source) -> bool:
    top = source.top.split("\n", 200)[:200]
    if not any(("=" in line or ": " in line) and not is_comment(line) for line in top):
        return False
    lines = [line for line in top if line.strip() and not is_comment(line)]
    timed = (
        p for stamp, p in map(_split, lines) if stamp or {"time", "timestamp", "ts"} & p.keys()
    )
    if preset_for(source.top).format:
        return False
    return 2 * sum(any(re.match(r"[-+−]?\d", v) for v in p.values()) for p in timed) > len(lines)


READER = Reader(_open, _recognises)
