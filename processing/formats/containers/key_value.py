"""A monitor's log with a time and `name = value` pairs in each line, read as a table of them."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager

from processing.formats.containers.dataset import refuse_larger
from processing.formats.text.cells import lines_of
from processing.formats.text.layout import is_comment
from processing.formats.text.numbers import unit_in
from processing.formats.text.registry import Reader
from processing.formats.text.source import Source

_MOST_NAMES = 200
_DIGITS = r"(?:\d{1,4}[-/. ]\w{1,3}[-/. ]\d{1,4}|[A-Z][a-z]{2} {1,2}\d\d?,? \d{4})"
_OF_A_SETTING = re.compile(r"\b(threshold|limit|set|setting|target) (?=\w+ ?[=:])", re.IGNORECASE)
_UNIX_DATE = (
    r"(?:[A-Z][a-z]{2} )?[A-Z][a-z]{2} {1,2}\d\d? \d\d:\d\d:\d\d(?:(?: [A-Z]{2,5})? \d{4})?"
)
_STAMP = re.compile(
    rf"[\s\[\"]{{0,9}}({_UNIX_DATE}"
    rf"|(?:{_DIGITS}[T_, ]{{1,3}})?\d\d?[:.]\d\d[:.]\d\d(?:[.,]\d{{1,9}})?"
    r"(?: ?(?:[AP]M|Z|UTC|GMT)\b)?(?:[+-]\d\d:?\d\d)?|\d{10,13}(?:\.\d{1,9})?)\b[\]\"]?"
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
    rest = _OF_A_SETTING.sub(r"\1_", line[stamp.end() if stamp else 0 :])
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
    rows = io.BytesIO()
    for line in lines_of(source):
        stamp, pairs = _split(line)
        if pairs and not is_comment(line):
            names |= dict.fromkeys(pairs) if len(names) < _MOST_NAMES else {}
            line = "\t".join([stamp, *(pairs.get(name, "") for name in names)])
            line += "\0"  # where the cells of names not yet met will go
        rows.write(f"{line}\n".encode())
        refuse_larger(rows.tell(), "it", source.path)
    text = io.BytesIO()
    text.write(("\t".join(["time", *names]) + "\n").encode())
    for row in rows.getvalue().splitlines():
        padding = b"\t" * (len(names) - row.count(b"\t")) if row.endswith(b"\0") else b""
        text.write(row.removesuffix(b"\0") + padding + b"\n")
        refuse_larger(text.tell(), "it", source.path)
    yield Source(source.path, text.getvalue(), "name=value log", first_line=0)


def _recognises(source: Source) -> bool:
    top = source.top.split("\n", 200)[:200]
    if not any(("=" in line or ": " in line) and not is_comment(line) for line in top):
        return False
    lines = [line for line in top if line.strip() and not is_comment(line)]
    timed = (
        p for stamp, p in map(_split, lines) if stamp or {"time", "timestamp", "ts"} & p.keys()
    )
    return 2 * sum(any(re.match(r"[-+−]?\d", v) for v in p.values()) for p in timed) > len(lines)


READER = Reader(_open, _recognises)
