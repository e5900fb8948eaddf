"""Which column of a log is the level, which tells of alarms, and which is the power sent."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.errors import Choice, InputError, Question, excerpt
from processing.formats.logs.quantity import NotALog, Quantity
from processing.formats.text.columns import called, key_of, words_of
from processing.formats.text.header import is_row_number, names_time
from processing.formats.text.layout import OfAGauge
from processing.formats.text.options import ReadOptions
from processing.formats.text.selection import is_key, values_for
from processing.formats.text.table import Heading, Table
from processing.formats.text.values import is_number, most
from processing.series import Flag, Floats, Ints, flags_from_letters

_RECORDED = Flag.ALARM | Flag.CONVERTER_END
_SYMBOLS: dict[str, int] = {"*": Flag.ALARM, "-": 0, "_": 0}
_YES, _NO = ("1", "1.0", "true", "yes", "on"), ("0", "0.0", "false", "no", "off")
_ALARM_WORDS = {**_SYMBOLS, "": 0, **dict.fromkeys(_YES, Flag.ALARM), **dict.fromkeys(_NO, 0)}
_LOCK_WORDS = {
    **dict.fromkeys((*_YES, "lock", "locked", "ok"), 0),
    **dict.fromkeys((*_NO, "unlock", "unlocked", "no lock", "nolock", "lost"), Flag.ALARM),
}
_ALARM_NAME = re.compile("alarms?|allarme|unlock(ed)?|outoflock")
_LOCK_NAME = re.compile("(rx|carrier|demod|beacon|pll|is|in)?lock(ed)?(state|status|flag)?")
_NO_READING = re.compile("(loss_of|out_of|no|not|un)_?lock|alarm", re.IGNORECASE)
_ROW_NUMBER_NAMES = {
    "",
    "index",
    "idx",
    "id",
    "row",
    "n",
    "no",
    "nr",
    "unnamed0",
    "sample",
    "indexlevel0",
}
_MOST_TRANSMITTERS = 4
_PRECIPITATION = (
    r"wawa|4680|4677|synop|metar|weather code|reflectivity|particles|laser|drops|intensity"
    r"|bucket|accu\w*|n?rt|load cell|weight|orifice|precip\w*|rain (rate|amount|total)"
)


@dataclass(frozen=True)
class Alarms:
    """A column's words as flags, or None for one that makes no sense; or its numbers as flags."""

    index: int
    of_word: Callable[[str], int | None] | None = None
    of_numbers: Callable[[Floats], NDArray[Any]] = np.asarray


@dataclass(frozen=True)
class Roles:
    """Columns by their place in the table."""

    level: int
    quantity: Quantity
    is_chosen: bool  # by the user
    level_names: tuple[str, ...]  # of every column that could have been it
    counts: int | None
    alarms: Alarms | None
    transmitted: Mapping[int, Quantity]  # the one that the user gave, or else those so named
    is_labview: bool


def assign_roles(table: Table, options: ReadOptions, pilot: str | None, is_ours: bool) -> Roles:
    """`pilot` is the label of a column that is known not to be the level."""
    columns = table.columns
    keys = [key_of(_short(column)) for column in columns]
    alarms = [own for at in range(len(columns)) if (own := _alarms(table, at, keys[at], is_ours))]
    counts = keys.index("counts") if {"counts", "leveldb"} <= set(keys) else None
    taken = {counts, *(own.index for own in alarms if own is alarms[0] or not own.of_word)}
    numeric = [
        at
        for at, own in enumerate(columns)
        if at not in taken
        and (
            most(own.sample(), is_number) if own.attrs is None else "flag_meanings" not in own.attrs
        )
    ]
    sent = _transmitter(table, options.transmit_column, numeric)
    candidates = [
        at
        for at in numeric
        if at != sent and table.label(at) != pilot
        if not _counts_rows(columns[at], any(table.header), len(numeric))
    ]
    candidates = [at for at in candidates if not _is_key(table, at, options)] or candidates
    # Whatever stands above the LabVIEW logger's rows is a title, unless it names their time.
    places = [columns[at].number for at in (*candidates, *(own.index for own in alarms[:1]))]
    is_labview = bool(alarms and alarms[0].of_word) and places == [1, 2]
    is_labview &= not names_time(table.header[-1])
    quantities = [
        Quantity(str(own.number), "", own.unit) if is_labview else _quantity(table.label(at), own)
        for at, own in enumerate(columns)
    ]
    wanted = None if is_labview and not (options.column or "").isdigit() else options.column
    if wanted is None and _is_of_precipitation([quantities[at] for at in numeric]):
        cause = "its columns are a disdrometer's or a rain gauge's, so give it as `gauge`"
        raise OfAGauge(f"{cause}; if one of them is a level, name it with `column`", table.path)
    level = _level(table, quantities, candidates, wanted)
    beside = [at for at, own in enumerate(columns) if own.group == columns[level].group]
    named = [at for at in beside if at in candidates and quantities[at].is_transmitted]
    own_words = set(words_of(quantities[level].name).split())
    shared = {at: len(own_words & set(words_of(quantities[at].name).split())) for at in named}
    named = [at for at in named if shared[at] == max(shared.values())]  # `tsl_a` for `rsl_a`
    named = [] if options.transmit_column or level in named else named[:_MOST_TRANSMITTERS]
    if sent is not None and (sent == level or sent not in beside):
        raise InputError(
            "`transmit_column` must name another column of the level's rows", table.path
        )
    return Roles(
        level,
        quantities[level],
        wanted is not None,
        tuple(quantities[at].label for at in candidates),
        counts if counts in beside else None,
        next((own for own in alarms if own.index in beside and own.index != level), None),
        {at: quantities[at] for at in (named if sent is None else [sent])},
        is_labview,
    )


def _is_of_precipitation(columns: Sequence[Quantity]) -> bool:
    """Whether two columns are named as only such a sensor's are, and none as a level in dB."""
    if any(column.is_in_db and not column.says(_PRECIPITATION) for column in columns):
        return False
    is_level = any(column.is_surely_level and not column.says(_PRECIPITATION) for column in columns)
    return not is_level and sum(column.says(_PRECIPITATION) for column in columns) >= 2


def _short(column: Heading) -> str:
    """A variable's name without its groups."""
    return column.name if column.attrs is None else column.name.rpartition("/")[2]


def _quantity(label: str, column: Heading) -> Quantity:
    """A variable's own description counts where its name says nothing sure."""
    own = Quantity(label, column.name, column.unit)
    said = str((column.attrs or {}).get("long_name") or column.description)
    described = Quantity(label, column.name, column.unit, said)
    return described if described.is_attenuation and not own.is_surely_level else own


def _choices(table: Table, places: Sequence[int], labels: Sequence[str]) -> tuple[Choice, ...]:
    def said(column: Heading) -> str:
        start = next(filter(is_number, column.sample()), "")
        return " ".join(filter(None, [start and f"starts at {start}", column.unit]))

    return tuple(Choice(labels[at], said(table.columns[at])) for at in places)


def _transmitter(table: Table, wanted: str | None, numeric: Sequence[int]) -> int | None:
    if wanted is None or wanted.lower() == "none":
        return None
    if len(found := called([(own.name, own.number) for own in table.columns], wanted)) == 1:
        return found[0]
    choices = _choices(table, numeric, [table.label(at) for at in range(len(table.columns))])
    raise Question(
        f"no one column is called {excerpt(wanted)}.", table.path, "transmit_column", choices
    )


def _level(
    table: Table, columns: Sequence[Quantity], candidates: Sequence[int], wanted: str | None
) -> int:
    """`wanted` may be any column; else one of the `candidates` is the level."""
    likely = [index for index in candidates if columns[index].is_named_as_level]
    others = [index for index in candidates if columns[index].is_other]
    keys = [key_of(column.name.rpartition("/")[2]) for column in columns]
    if wanted is not None:
        named = [
            (own.name, heading.number) for own, heading in zip(columns, table.columns, strict=True)
        ]
        if len(matches := called(named, wanted)) == 1:
            return matches[0]
        cause = f"there is no level column called {excerpt(wanted)}."
        if matches:
            cause, candidates = f"{len(matches)} columns are called {excerpt(wanted)}.", matches
    elif len(candidates) == 1:
        return candidates[0]
    elif "leveldb" in keys and sum("level" in key for key in keys) == 1:
        return keys.index("leveldb")
    elif len(rest := set(candidates) - set(others)) == 1 and columns[only := rest.pop()].is_in_db:
        return only
    elif candidates:
        cause = f"{len(candidates)} columns could be the level."
    else:
        cause = "no column holds levels: the rows have a time but no readings"
    if not candidates:
        raise InputError(cause, table.path)
    ranked = sorted(
        candidates, key=lambda i: (i in others, i not in likely, columns[i].is_transmitted)
    )
    choices = _choices(table, ranked, [column.label for column in columns])
    if not set(likely) - set(others) and 3 * len(others) >= len(candidates):
        cause = cause if wanted else "no column is named for a level, or is in dB."
        raise NotALog(cause, table.path, "column", choices)
    raise Question(cause, table.path, "column", choices)


def _is_key(table: Table, index: int, options: ReadOptions) -> bool:
    own = table.columns[index]
    number = str(own.number) if own.attrs is None else ""  # else a number is a dimension's
    return is_key(_short(own), own.sample()) or bool(
        values_for(options.select, _short(own), number)
    )


def _counts_rows(column: Heading, has_names: bool, numeric: int) -> bool:
    cells = column.sample()
    if numeric > 1 and is_row_number(cells):
        return True
    is_named = has_names and key_of(_short(column)) in _ROW_NUMBER_NAMES
    return is_named and all(re.fullmatch(r"\d+([.,]0+)?|[\d.]+[eE]\+?\d+", c) for c in cells)


def _recorder_flags(text: str) -> int | None:
    flags = flags_from_letters(text.upper())
    return None if flags is None else flags & _RECORDED


def _alarms(table: Table, index: int, key: str, is_ours: bool) -> Alarms | None:
    """A dash is also an empty cell, so a column of dashes is an alarm's only in a likely place."""
    column = table.columns[index]
    if column.attrs is not None:
        test = _alarm_test(column, key, is_ours)
        return Alarms(index, None, test) if test else None
    cells = [cell.lower() for cell in column.sample()]
    meaning: Callable[[str], int | None]
    if key == "flags":
        meaning = _recorder_flags
    elif _ALARM_NAME.fullmatch(key):
        meaning = _ALARM_WORDS.get
    elif _LOCK_NAME.fullmatch(key) or {"locked", "lock"} & set(cells):
        meaning = _LOCK_WORDS.get
    elif (
        (index, column.number, len(table.header)) == (1, 2, 4)
        or not key
        or {"*", "_"} & set(cells)
        or key[:4] == "stat"
    ):
        meaning = _SYMBOLS.get
    else:
        return None
    is_so = 2 * sum(meaning(cell) is not None for cell in cells) > len(cells)
    return Alarms(index, lambda text: meaning(text.lower())) if is_so else None


def _alarm_test(
    variable: Heading, key: str, is_ours: bool
) -> Callable[[Floats], NDArray[Any]] | None:
    said = variable.attrs or {}
    if is_ours and key == "flags":
        return lambda values: _whole(values) & _RECORDED
    meanings = str(said.get("flag_meanings", "")).split()
    codes = np.ravel(said.get("flag_masks", said.get("flag_values", []))).tolist()
    if bad := [c for c, text in zip(codes, meanings, strict=False) if _NO_READING.search(text)]:
        if "flag_masks" in said:
            return lambda values: _whole(values) & sum(map(int, bad)) > 0
        return lambda values: np.isin(values, bad)
    if _ALARM_NAME.fullmatch(key):
        return lambda values: np.abs(values) > 0
    return (lambda values: values == 0) if _LOCK_NAME.fullmatch(key) else None


def _whole(values: Floats) -> Ints:
    return np.nan_to_num(values).clip(0, 2**31).astype(np.int64)
