"""Decide which column of a log is the level, and which says that the receiver was in alarm."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.formats.logs.conversion import Conversion
from processing.formats.logs.level_column import choose_level, key_of
from processing.formats.logs.log import MAX_LEVEL_DB
from processing.formats.logs.quantity import Quantity
from processing.formats.text.cells import Column
from processing.formats.text.header import is_row_number, names_time
from processing.formats.text.layout import Layout, most
from processing.formats.text.numbers import is_number, read_numbers
from processing.formats.text.options import ReadOptions
from processing.formats.text.selection import is_key, values_for
from processing.series import Flag, flags_from_letters

# From a cell's text to its flags, or to None if the text makes no sense there.
FlagReader = Callable[[str], int | None]

_SYMBOLS: dict[str, int] = {"*": Flag.ALARM, "-": 0, "_": 0}
_YES, _NO = ("1", "1.0", "true", "yes", "on"), ("0", "0.0", "false", "no", "off")
_ALARM_WORDS = {**_SYMBOLS, "": 0, **dict.fromkeys(_YES, Flag.ALARM), **dict.fromkeys(_NO, 0)}
_LOCK_WORDS = {
    **dict.fromkeys((*_YES, "lock", "locked", "ok"), 0),
    **dict.fromkeys((*_NO, "unlock", "unlocked", "no lock", "nolock", "lost"), Flag.ALARM),
}
ALARM_NAME = re.compile("alarms?|allarme|unlock(ed)?|outoflock")
LOCK_NAME = re.compile("(rx|carrier|demod|beacon|pll|is|in)?lock(ed)?(state|status|flag)?")
_ROW_NUMBER_NAMES = frozenset(
    {"", "index", "idx", "id", "row", "n", "no", "nr", "unnamed0", "sample"}
)


@dataclass(frozen=True)
class Roles:
    level: int
    conversion: Conversion
    level_names: tuple[str, ...]  # of every column that could have been it
    counts: int | None
    flags: int | None
    read_flags: FlagReader
    is_labview: bool


def _recorder_flags(text: str) -> int | None:
    flags = flags_from_letters(text.upper())
    return None if flags is None else flags & (Flag.ALARM | Flag.CONVERTER_END)


def assign_roles(layout: Layout, options: ReadOptions, path: Path, pilot: str | None) -> Roles:
    """`pilot` is the label of a column that is known not to be the level."""
    keys = [key_of(name) for name in layout.names]
    flags, read_flags = _flag_column(layout, keys)
    cells = [index for index in layout.other_cells if index != flags]
    counts = keys.index("counts") if {"counts", "leveldb"} <= set(keys) else None
    numeric = [i for i in cells if i != counts and most(layout.cells(i), is_number)]
    candidates = [index for index in numeric if not _counts_rows(layout, keys, index, numeric)]
    candidates = [index for index in candidates if layout.label(index) != pilot]
    keying = [
        i
        for i in candidates
        if is_key(layout.names[i], layout.cells(i))
        or values_for(options.select, layout.label(i), str(i + 1))
    ]
    candidates = [index for index in candidates if index not in keying] or candidates
    # Whatever stands above the LabVIEW logger's rows is a title, unless it names their time.
    is_labview = flags == 1 and candidates == [0] and not names_time(layout.names[-1])
    names = [""] * len(keys) if is_labview else layout.names
    columns = {
        i: Quantity(layout.label(i) if names[i] else str(i + 1), names[i], layout.units[i])
        for i in cells
    }
    wanted = None if is_labview and not (options.column or "").isdigit() else options.column

    def start_of(index: int) -> str:
        return next(filter(is_number, layout.cells(index)), "")

    level = choose_level(columns, candidates, wanted, start_of, path)
    sample = read_numbers(Column.of(layout.cells(level)))[0]
    conversion = Conversion.of(columns[level], sample, options, is_named=wanted is not None)
    if np.median(np.nan_to_num(sample)) >= MAX_LEVEL_DB:
        conversion.notes(sample, path)  # to ask now, and not to skip each row as impossible
    labels = tuple(columns[index].label for index in candidates)
    return Roles(level, conversion, labels, counts, flags, read_flags, is_labview)


def _counts_rows(layout: Layout, keys: list[str], index: int, numeric: list[int]) -> bool:
    named = keys[index] in _ROW_NUMBER_NAMES
    if not any(keys):
        return len(numeric) > 1 and is_row_number(layout.cells(index))
    whole = all(
        re.fullmatch(r"\d+([.,]0+)?|[\d.]+[eE]\+?\d+", cell) for cell in layout.cells(index)
    )
    return (named and whole) or (len(numeric) > 1 and is_row_number(layout.cells(index)))


def _flag_column(layout: Layout, keys: list[str]) -> tuple[int | None, FlagReader]:
    """A dash is also an empty cell, so a column of dashes is an alarm's only in a likely place."""
    for index in layout.other_cells:
        cells = [cell.lower() for cell in layout.cells(index)]
        reader: FlagReader
        if keys[index] == "flags":
            reader = _recorder_flags
        elif ALARM_NAME.fullmatch(keys[index]):
            reader = _ALARM_WORDS.get
        elif LOCK_NAME.fullmatch(keys[index]) or {"locked", "lock"} & set(cells):
            reader = _LOCK_WORDS.get
        elif (
            (index == 1 and 0 in layout.other_cells and layout.width == 4)
            or not keys[index]
            or {"*", "_"} & set(cells)
            or keys[index][:4] == "stat"
        ):
            reader = _SYMBOLS.get
        else:
            continue
        if 2 * sum(reader(cell) is not None for cell in cells) > len(cells):
            return index, reader
    return None, _SYMBOLS.get
