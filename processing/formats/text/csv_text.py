"""Spell columns of times, numbers and flags as text, a whole column at a time.

Each function gives a matrix of bytes, a row a cell, in which a zero stands for nothing.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from processing.series import Bytes, Floats, Ints, flag_letters
from processing.utc import DAY_S, day_of

_FORMULA_START = re.compile(r"'*\s*[=+@-]|'*[\t\r]")
_TABLED_PLACES = 4


def literal(text: str, count: int) -> Bytes:
    return np.broadcast_to(np.frombuffer(text.encode(), np.uint8), (count, len(text)))


def _side_by_side(parts: Sequence[Bytes]) -> Bytes:
    """Each part's row is copied as one item, which is several times as fast as `np.hstack`."""
    parts = [part for part in parts if part.shape[1]]
    cells = np.empty(len(parts[0]), [(str(at), f"V{p.shape[1]}") for at, p in enumerate(parts)])
    for at, part in enumerate(parts):
        cells[str(at)] = part.view(f"V{part.shape[1]}")[:, 0]
    return cells.view(np.uint8).reshape(len(cells), cells.itemsize)


def looked_up(texts: Sequence[str], index: Ints | Bytes) -> Bytes:
    table = np.array([text.encode() for text in texts] or [b""], "S")
    return table.view(np.uint8).reshape(len(table), -1).take(index, axis=0)


def padded(values: Ints, width: int, keep: int | None = None) -> Bytes:
    """Whole numbers with leading zeros, or with only as many as fill `keep` places."""
    if width <= _TABLED_PLACES:
        return _every_number(width, keep).take(values, axis=0, mode="wrap")
    return _digits(values, width, keep)


@cache
def _every_number(width: int, keep: int | None) -> Bytes:
    return _digits(np.arange(10**width), width, keep)


def _digits(values: Ints, width: int, keep: int | None) -> Bytes:
    matrix = np.empty((len(values), width), np.uint8)
    rest: NDArray[np.unsignedinteger] = values.astype(np.uint32 if width <= 9 else np.uint64)
    for place in range(width):
        higher = rest // 10
        digit = (rest - higher * 10).astype(np.uint8) + ord("0")
        if keep is not None and place >= keep:
            digit[rest == 0] = 0
        matrix[:, width - 1 - place], rest = digit, higher
    return matrix


def numbers(values: Floats, decimals: int) -> Bytes:
    """Fixed-point numbers; an empty cell for NaN."""
    known = np.isfinite(values)
    if not known.any():
        return np.zeros((len(values), 0), np.uint8)
    scaled = np.rint(np.where(known, values, 0) * 10**decimals).astype(np.int64)
    whole = (size := np.abs(scaled)) // 10**decimals
    parts = [((scaled < 0) * np.uint8(ord("-")))[:, None], padded(whole, len(str(whole.max())), 1)]
    if decimals:
        parts += [literal(".", len(values)), padded(size - whole * 10**decimals, decimals)]
    matrix = _side_by_side(parts)
    matrix[np.flatnonzero(~known)] = 0
    return matrix


def dates(day_numbers: Ints, pattern: str) -> Bytes:
    is_new = np.diff(day_numbers, prepend=day_numbers[:1] - 1) != 0
    days, index = day_numbers[is_new], np.cumsum(is_new) - 1
    return looked_up([day_of(day * DAY_S).strftime(pattern) for day in days.tolist()], index)


def clock(seconds: Ints, mark: str, hour_places: int = 2) -> Bytes:
    """Of whole seconds since midnight."""
    return _every_second(mark, hour_places).take(seconds, axis=0)


@cache
def _every_second(mark: str, hour_places: int) -> Bytes:
    seconds, between = np.arange(DAY_S), literal(mark, DAY_S)
    hours = padded(seconds // 3600, 2, keep=hour_places)
    return _side_by_side(
        [hours, between, padded(seconds // 60 % 60, 2), between, padded(seconds % 60, 2)]
    )


def iso_times(time_s: Floats) -> Bytes:
    day, ms = np.divmod(np.rint(time_s * 1000).astype(np.int64), DAY_S * 1000)
    point, zone = literal(".", len(ms)), literal("Z", len(ms))
    return _side_by_side(
        [dates(day, "%Y-%m-%dT"), clock(ms // 1000, ":"), point, padded(ms % 1000, 3), zone]
    )


def flags(values: Bytes) -> Bytes:
    letters = [flag_letters(value) for value in range(int(values.max(initial=0)) + 1)]
    return looked_up(letters, values)


def lines(columns: Sequence[Bytes], delimiter: str = ",", end: str = "\n") -> bytes:
    count = len(columns[0])
    parts = [part for column in columns for part in (column, literal(delimiter, count))]
    return _side_by_side([*parts[:-1], literal(end, count)]).tobytes().replace(b"\0", b"")


def text_cell(text: str) -> str:
    """A user's text, quoted. An apostrophe goes before what a spreadsheet would run."""
    text = text.replace("\0", "")
    guard = "'" if _FORMULA_START.match(text) else ""
    return '"' + guard + text.replace('"', '""') + '"' if text else ""


def text_from_cell(cell: str) -> str:
    """Undo the apostrophe of `text_cell`, in a cell that a CSV reader has unquoted."""
    return cell[1:] if cell.startswith("'") and _FORMULA_START.match(cell) else cell
