"""Read a column of numbers, with a decimal point or a decimal comma."""

from __future__ import annotations

import re

import numpy as np

from processing.formats.text.cells import Column, digits, shape_of, unquoted
from processing.series import Bools, Bytes, Floats

_NUMBER = re.compile(
    r'[ \t"]*(?P<all>(?P<sign>[+-]?)(?=[.,]?9)(?P<whole>9*)(?:[.,](?P<fraction>9*))?'
    r'(?P<exponent>[eE][+-]?9{1,3})?)[ \t"]*'
)
_NO_VALUE = frozenset({"", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "--", "---"})
_EXACT_DIGITS = 15  # a whole number this long, divided by a power of ten, rounds correctly


def is_number(text: str) -> bool:
    return _NUMBER.fullmatch(shape_of(text)) is not None


def is_no_value(text: str) -> bool:
    return unquoted(text).lower() in _NO_VALUE


def to_number(text: str) -> float:
    """The value of a cell that `is_number` accepts."""
    return float(unquoted(text).replace(",", "."))


def read_numbers(column: Column) -> tuple[Floats, Bools]:
    """The values (NaN where there is none), and which cells say that there is none."""
    values = np.full(len(column), np.nan)
    empty = np.zeros(len(column), np.bool_)
    for shape, rows in column.by_shape():
        if match := _NUMBER.fullmatch(shape):
            values[rows] = _values(column.matrix[rows], match)
        elif is_no_value(shape):
            empty[rows] = True
    return values, empty


def _values(matrix: Bytes, match: re.Match[str]) -> Floats:
    decimals = len(match["fraction"] or "")
    if match["exponent"] or len(match["whole"]) + decimals > _EXACT_DIGITS:
        text = matrix[:, slice(*match.span("all"))].copy()
        text[text == ord(",")] = ord(".")
        with np.errstate(over="ignore"):
            return text.view(f"S{text.shape[1]}").ravel().astype(np.float64)
    scale = 10**decimals
    scaled = digits(matrix, match.span("whole")) * scale + digits(matrix, match.span("fraction"))
    values: Floats = scaled / float(-scale if match["sign"] == "-" else scale)
    return values
