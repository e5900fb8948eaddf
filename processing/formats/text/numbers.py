"""Read a column of numbers, with a decimal point or a decimal comma."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

from processing.formats.text.cells import Column, digits, shape_of, unquoted
from processing.series import Bools, Bytes, Floats

_NUMBER = re.compile(
    r'[ \t"]*(?P<all>(?P<sign>[+-]?)(?=[.,]?9)(?P<whole>9*)(?:[.,](?P<fraction>9*))?'
    r'(?P<exponent>[eE][+-]?9{1,3})?)[ \t"]*'
)
_NO_VALUE = re.compile(r"|-?nan|na|#?n/a|null|none|-+|\*{3,}|/{3,}")
# With points between thousands and no decimal comma, it is more likely two numbers run together.
_GROUPED = re.compile(
    r"(?![^,]*\.999\.[^,]*$)"
    r"[ \t\"]*[+-]?9{1,3}(?P<mark>[,.' ])999(?:(?P=mark)999)*(?:(?!(?P=mark))[.,]9+)?[ \t\"]*"
)
_WITH_UNIT = re.compile(
    r"[-+]?[\d.,']{1,30}(?:e[-+]?\d{1,3})? ?(?P<unit>db(?:[mwcv]|fs|[uµ]v|-?hz)?|[mµunpf]?[wv]|%"
    r"|(?:°|º|deg) ?[cf]?|[cfk]|[hk]?pa|mb(?:ar)?|(?:mm|in)(?: ?hg|/hr?)?|[kmg]?hz|k?m|m/s|km/h)",
    re.IGNORECASE,
)
_MARKED = re.compile(r"(?<=\w) *[*!](?=[ \t\"]*$)")
_WATTS = {"W": 1, "mW": 1e-3, "uW": 1e-6, "µW": 1e-6, "nW": 1e-9, "pW": 1e-12, "fW": 1e-15}
_EXACT_DIGITS = 15  # a whole number this long, divided by a power of ten, rounds correctly


def is_number(text: str) -> bool:
    return _is_number_shape(shape_of(text))


@lru_cache(maxsize=2048)
def _is_number_shape(shape: str) -> bool:
    return _NUMBER.fullmatch(shape) is not None


@lru_cache(maxsize=2048)
def is_no_value(text: str) -> bool:
    return _NO_VALUE.fullmatch(unquoted(text).lower()) is not None


def to_number(text: str) -> float:
    """The value of a cell that `is_number` accepts."""
    return float(unquoted(text).replace(",", "."))


def unit_in(text: str) -> str:
    """The unit after a number in one cell, as in `-47.6dBm`; empty if there is none."""
    match = not text[-1:].isdigit() and _WITH_UNIT.fullmatch(text.rstrip(" *!"))
    return match["unit"] if match else ""


def bare(text: str) -> str:
    """A table's cell without its unit and its separators of thousands."""
    if _is_bare(shape_of(text)):
        return text
    text = _MARKED.sub("", text)
    if unit := unit_in(text):
        text = text.removesuffix(unit).rstrip()
    match = _GROUPED.fullmatch(shape_of(text)) if len(text) > 4 else None
    return text.replace(match["mark"], "") if match and not _NUMBER.fullmatch(match[0]) else text


@lru_cache(maxsize=2048)
def _is_bare(shape: str) -> bool:
    return not (_MARKED.search(shape) or unit_in(shape) or _GROUPED.fullmatch(shape))


def read_numbers(column: Column, unit: str = "") -> tuple[Floats, Bools]:
    """The values (NaN where there is none), and which cells say that there is none.

    A cell may end in `unit`, or in another multiple of the watt, and then in a mark such as `*`.
    """
    values = np.full(len(column), np.nan)
    empty = np.zeros(len(column), np.bool_)
    factors = {u: w / _WATTS[unit] for u, w in _WATTS.items()} if unit in _WATTS else {unit: 1}
    suffixes = {u.encode().decode("latin-1"): factor for u, factor in reversed(factors.items())}
    shapes, scaled = [], []
    for shape, rows in column.by_shape():
        shape = _MARKED.sub("", shape).rstrip(' \t"')
        suffix = next(filter(shape.endswith, suffixes), "")
        shapes.append((shape.removesuffix(suffix), rows))
        scaled += [(rows, suffixes[suffix])] if suffixes.get(suffix, 1) != 1 else []
    mark = _thousands_mark([unquoted(shape).lstrip("+-") for shape, _ in shapes])
    for shape, rows in shapes:
        places: list[int] | slice = slice(None)
        grouped = _GROUPED.fullmatch(shape)
        if grouped and (grouped["mark"] == mark or not _NUMBER.fullmatch(shape)):
            places = [at for at, character in enumerate(shape) if character != grouped["mark"]]
            shape = shape.replace(grouped["mark"], "")
        if match := _NUMBER.fullmatch(shape):
            values[rows] = _values(column.matrix[rows][:, places], match)
        elif is_no_value(shape):
            empty[rows] = True
    for rows, factor in scaled:
        values[rows] *= factor
    return values, empty


def _thousands_mark(shapes: list[str]) -> str:
    """1,013 is a thousand beside 998 or 998.5, and otherwise has a decimal comma."""
    shapes = [shape for shape in shapes if "9" in shape]
    is_thousands = "9,999" in shapes and {"999", "999.9", "999.99"} & set(shapes)
    others = {shape for shape in shapes if "," in shape and not shape.startswith("9,999")}
    return "," if is_thousands and not others else ""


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


def most(cells: Sequence[str], test: Callable[[str], bool]) -> bool:
    """Whether `test` holds for more than half of the cells that have a value."""
    filled = [cell for cell in cells if not is_no_value(cell)]
    return 2 * sum(map(test, filled)) > len(filled)


def usual_unit(cells: Sequence[str]) -> str:
    """The one that most of a column's cells have after their number."""
    return next(iter(Counter(map(unit_in, filter(None, cells))).most_common(1)), [""])[0]
