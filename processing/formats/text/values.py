"""The number in one cell or one typed answer, with any unit that stands after it."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache

_NUMBER = re.compile(r'[ \t"]*[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d{1,3})?[ \t"]*')
_PLAIN = re.compile(r"-?\d*(?:\.(?!\d{3}$)\d*)?")
_NO_VALUE = re.compile(r"|-?nan|na|#?n/a|null|none|-+|\*{3,}|/{3,}", re.IGNORECASE)
# With points between thousands and no decimal comma, it is more likely two numbers run together.
_GROUPED = re.compile(
    r"(?![^,]*\.\d{3}\.[^,]*$)"
    r"[+-]?[1-9]\d{0,2}(?P<mark>[,.' ])\d{3}(?:(?P=mark)\d{3})*(?:(?!(?P=mark))[.,]\d+)?"
)
_WITH_UNIT = re.compile(
    r"[-+]?[\d.,']{1,30}(?:e[-+]?\d{1,3})? ?(?P<unit>db(?:[mwcv]|fs|[uµ]v|-?hz)?|[mµunpf]?[wv]|%"
    r"|(?:°|º|deg) ?[cf]?|[cfk]|[hk]?pa|mb(?:ar)?|(?:mm|in)(?: ?hg|/hr?)?|[kmg]?hz|k?m|m/s|km/h)",
    re.IGNORECASE,
)
_MARKED = re.compile(r"(?<=\w) ?[*!]$")
_WATTS = {"W": 1, "mW": 1e-3, "uW": 1e-6, "µW": 1e-6, "nW": 1e-9, "pW": 1e-12, "fW": 1e-15}
_LONGEST_NUMBER = 64


@lru_cache(maxsize=4096)  # a guess asks several times about each cell of its sample
def is_number(text: str) -> bool:
    """Whether a text is one number, with a decimal point or a decimal comma."""
    return len(text) <= _LONGEST_NUMBER and _NUMBER.fullmatch(text) is not None


def to_number(text: str) -> float:
    """Return the value of a text that `is_number` accepts."""
    return float(text.strip(' \t"').replace(",", "."))


@lru_cache(maxsize=4096)
def is_no_value(text: str) -> bool:
    """Whether a cell is empty, or says that there is no reading."""
    return _NO_VALUE.fullmatch(text.strip(' \t"')) is not None


def unit_in(text: str) -> str:
    """Return the unit after a number, as in `-47.6dBm`; empty if there is none."""
    match = not text[-1:].isdigit() and _WITH_UNIT.fullmatch(text.rstrip(" *!"))
    return match["unit"] if match else ""


def usual_unit(cells: Sequence[str]) -> str:
    """Return the unit that most of a column's cells have after their number."""
    return next(iter(Counter(map(unit_in, filter(None, cells))).most_common(1)), [""])[0]


@lru_cache(maxsize=4096)
def bare(text: str, decimal: str = "") -> str:
    """Return a cell without its mark, its unit and its separators of thousands.

    `1,013` is taken for a thousand only if the `decimal` mark is known to be the point.
    """
    if _PLAIN.fullmatch(text):
        return text
    text = _MARKED.sub("", text)
    text = text.removesuffix(unit_in(text)).rstrip()
    grouped = _GROUPED.fullmatch(text)
    if grouped and (not is_number(text) or decimal not in ("", grouped["mark"])):
        return text.replace(grouped["mark"], "")
    return text


def value_of(text: str, decimal: str, unit: str = "") -> float | None:
    """Return a cell's value, NaN if it says that it has none, or None if it is other text.

    The cell may end in its column's `unit`, or in another multiple of the watt.
    """
    text = text.strip()
    if is_no_value(text):
        return math.nan
    number, own_unit = bare(text, decimal), unit_in(text)
    if not is_number(number):
        return None
    if own_unit in _WATTS and unit in _WATTS:
        return to_number(number) * (_WATTS[own_unit] / _WATTS[unit])
    return to_number(number) if own_unit in ("", unit) else None


def decimal_mark(columns: Iterable[Sequence[str]], *, surely: bool = False) -> str:
    """Return the decimal mark that most of some numbers show; empty if none shows one.

    `1,013` does not show it `surely`. Its comma is taken for the mark if no other number shows
    one, unless its column also has whole numbers under a thousand.
    """
    plain, doubtful = Counter[str](), Counter[str]()
    for cells in columns:
        numbers = [cell.removesuffix(unit_in(cell)).rstrip() for cell in cells]
        has_hundreds = any(len(number) == 3 and number.isdecimal() for number in numbers)
        for number in numbers:
            grouped = _GROUPED.fullmatch(number)
            mark = "," if number.rfind(",") > number.rfind(".") else "."
            if grouped and is_number(number):
                doubtful["." if has_hundreds else mark] += 1
            elif mark in number and (is_number(number) or (grouped and grouped["mark"] != mark)):
                plain[mark] += 1
    return next(iter((plain if surely else plain or doubtful).most_common(1)), [""])[0]


def most(cells: Sequence[str], test: Callable[[str], bool]) -> bool:
    """Whether `test` holds for more than half of the cells that have a value."""
    filled = [cell for cell in cells if not is_no_value(cell)]
    return 2 * sum(map(test, filled)) > len(filled)
