"""Decide which column of a log is the level, and which says that the receiver was in alarm."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from processing.errors import Choice, InputError, Question, excerpt
from processing.formats.text.header import is_row_number
from processing.formats.text.layout import Layout, most
from processing.formats.text.numbers import is_number
from processing.series import Flag, flags_from_letters

# From a cell's text to its flags, or to None if the text makes no sense there.
FlagReader = Callable[[str], int | None]

_SYMBOLS: dict[str, int] = {"*": Flag.ALARM, "-": 0, "_": 0}
_YES, _NO = ("1", "1.0", "true", "yes", "on"), ("0", "0.0", "false", "no", "off")
_ALARM_WORDS = {**_SYMBOLS, "": 0, **dict.fromkeys(_YES, Flag.ALARM), **dict.fromkeys(_NO, 0)}
_LOCK_WORDS = {**dict.fromkeys(_YES, 0), **dict.fromkeys(_NO, Flag.ALARM)}
_ROW_NUMBER_NAMES = frozenset(
    {"", "index", "idx", "id", "row", "n", "no", "nr", "unnamed0", "sample"}
)


@dataclass(frozen=True)
class Roles:
    level: int
    level_name: str
    level_names: tuple[str, ...]  # of every column that could have been it
    counts: int | None
    flags: int | None
    read_flags: FlagReader
    is_labview: bool


def _key(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _recorder_flags(text: str) -> int | None:
    flags = flags_from_letters(text.upper())
    return None if flags is None else flags & (Flag.ALARM | Flag.CONVERTER_END)


def assign_roles(layout: Layout, column: str | None, path: Path, pilot: str | None = None) -> Roles:
    """`pilot` is the label of a column that is known not to be the level."""
    keys = [_key(name) for name in layout.names]
    flags, read_flags = _flag_column(layout, keys)
    cells = [index for index in layout.other_cells if index != flags]
    counts = keys.index("counts") if {"counts", "leveldb"} <= set(keys) else None
    numeric = [i for i in cells if i != counts and most(layout.cells(i), is_number)]
    candidates = [index for index in numeric if not _counts_rows(layout, keys, index, numeric)]
    candidates = [index for index in candidates if _label(layout, index) != pilot]
    is_labview = flags == 1 and candidates == [0] and not any(keys)
    if column is not None and not (is_labview and not column.isdigit()):
        level = _named_column(layout, cells, candidates, column, path)
    elif len(candidates) == 1:
        level = candidates[0]
    elif "leveldb" in keys and sum("level" in key for key in keys) == 1:
        level = keys.index("leveldb")
    elif candidates:
        cause = f"{len(candidates)} columns could be the level."
        raise Question(cause, path, "column", _choices(layout, candidates))
    else:
        raise InputError("no column holds levels: the rows have a time but no readings", path)
    names = tuple(_label(layout, index) for index in candidates)
    return Roles(level, _label(layout, level), names, counts, flags, read_flags, is_labview)


def _counts_rows(layout: Layout, keys: list[str], index: int, numeric: list[int]) -> bool:
    named = keys[index] in _ROW_NUMBER_NAMES
    if not any(keys):
        return len(numeric) > 1 and is_row_number(layout.cells(index))
    whole = all(
        re.fullmatch(r"\d+([.,]0+)?|[\d.]+[eE]\+?\d+", cell) for cell in layout.cells(index)
    )
    return (named and whole) or (len(numeric) > 1 and is_row_number(layout.cells(index)))


def _flag_column(layout: Layout, keys: list[str]) -> tuple[int | None, FlagReader]:
    for index in layout.other_cells:
        cells = [cell.lower() for cell in layout.cells(index)]
        reader: FlagReader
        if keys[index] == "flags":
            reader = _recorder_flags
        elif keys[index] in ("alarm", "alarms", "allarme", "unlock", "unlocked"):
            reader = _ALARM_WORDS.get
        elif keys[index] in ("lock", "locked"):
            reader = _LOCK_WORDS.get
        elif not keys[index] or "*" in cells or "_" in cells or re.match("stat", keys[index]):
            reader = _SYMBOLS.get
        else:
            continue
        if 2 * sum(reader(cell) is not None for cell in cells) > len(cells):
            return index, reader
    return None, _SYMBOLS.get


def _label(layout: Layout, index: int) -> str:
    """What to call a column: its name if that is its own, else its number."""
    name = layout.names[index]
    return name if name and layout.names.count(name) == 1 else str(index + 1)


def _choices(layout: Layout, cells: list[int]) -> tuple[Choice, ...]:
    return tuple(
        Choice(_label(layout, index), f"starts at {next(filter(is_number, layout.cells(index)))}")
        for index in cells
    )


def _named_column(
    layout: Layout, cells: list[int], candidates: list[int], column: str, path: Path
) -> int:
    def without_unit(name: str) -> str:
        return _key(re.sub(r"[\[(].*", "", name))

    spellings: tuple[Callable[[str], str], ...] = (str.strip, _key, without_unit)
    for spelling in spellings:
        wanted = spelling(column)
        matches = [index for index in cells if wanted and spelling(layout.names[index]) == wanted]
        if len(matches) == 1:
            return matches[0]
        if matches:
            cause = f"{len(matches)} columns are called {excerpt(column)}."
            raise Question(cause, path, "column", _choices(layout, candidates))
    if column.isdecimal() and int(column) - 1 in cells:
        return int(column) - 1
    cause = f"there is no level column called {excerpt(column)}."
    if not candidates:
        raise InputError(cause, path)
    raise Question(cause, path, "column", _choices(layout, candidates))
