"""The top of a table of levels: its title lines, its names and its units."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from processing.errors import InputError
from processing.formats.soundings.roles import PRESSURE, TEMPERATURE, find_roles
from processing.formats.text.cells import BLANKS, split_line
from processing.formats.text.clocks import Clock
from processing.formats.text.layout import Layout
from processing.formats.text.numbers import bare, is_number, unit_in, usual_unit

_MOST_TITLE_LINES, _MOST_NAMES, _SAMPLE_ROWS = 150, 200, 7
_UNITS = re.compile(r"\b(?:[hk]?Pa|mb|mbar|millibars?|mmHg)\b", re.IGNORECASE)
_WORD = re.compile(r"(?i:elapsed time|dew point|\S+)(?: ?[(\[][^()\[\]]{0,20}[)\]])?")


@dataclass(frozen=True)
class Header:
    """`at` and `first_row` index the lines. `names` is empty if they do not fit the rows."""

    at: int
    first_row: int
    delimiter: str
    names: list[str]
    units: list[str]

    def layout(self, top: Sequence[str], path: Path) -> Layout:
        """Its rows have no time of their own. `top` are the first lines of the file."""
        lines = (line for line in top[self.first_row :] if _is_row(line, self.delimiter))
        rows = [split_line(line, self.delimiter) for line in itertools.islice(lines, _SAMPLE_ROWS)]
        width = Counter(map(len, rows)).most_common(1)[0][0]
        sample = tuple(tuple(row) for row in rows if len(row) == width)
        if any(sample[0][len(self.names) :]):
            raise InputError(
                "the rows have more cells than the header has names", path, self.at + 1
            )
        blank, above = ("",) * max(width, len(self.names)), tuple(top[: self.first_row])
        units = (*map(usual_unit, zip(*sample, strict=True)), *blank[width:])
        cells = tuple(range(len(blank)))
        return Layout(
            self.delimiter, width, Clock(), blank[:width], units, units, cells, above, above, sample
        )


def find_header(lines: Sequence[str]) -> Header | None:
    """The last line above the numbers that names a pressure and a temperature."""
    at, delimiter, between = -1, "", list[str]()
    for index, line in enumerate(lines[:_MOST_TITLE_LINES]):
        if not re.search(r"[^\W_]", line):
            continue
        if delimiter and _is_row(line, delimiter):
            names = _cells(lines[at], delimiter, line)
            stated = next(filter(_UNITS.search, between), "")
            units = _cells(stated, delimiter, line) + [""] * len(names)
            in_cells = itertools.chain(
                map(unit_in, split_line(line, delimiter)), itertools.repeat("")
            )
            units = [
                own or under for under, own in zip(units[: len(names)], in_cells, strict=False)
            ]
            return Header(at, index, delimiter, names, units)
        if {"PRES", "TEMP"} < (words := set(re.findall(r"\w+", line.upper()))) and (
            words & {"DWPT", "RELH"}
        ):
            return None  # Wyoming's own list, whose blank cells need its own reader
        if mark := next((mark for mark in ",;\t|" + BLANKS if _is_names(line, mark)), ""):
            at, delimiter, between = index, mark, []
        else:
            between.append(line)
    return None


def _is_names(line: str, delimiter: str) -> bool:
    names = _WORD.findall(line[:4000]) if delimiter == BLANKS else split_line(line, delimiter)
    if not 1 < len(names) <= _MOST_NAMES:
        return False
    return {PRESSURE, TEMPERATURE} <= find_roles(names, [""] * len(names)).keys()


def _is_row(line: str, delimiter: str) -> bool:
    cells = split_line(line, delimiter)
    numbers = sum(is_number(cell) or is_number(bare(cell)) for cell in cells)
    return numbers > 1 and 2 * numbers >= sum(cell[:1].isalpha() for cell in cells)


def _cells(line: str, delimiter: str, row: str) -> list[str]:
    """Between blanks a name may be several words, so the row's own cells must settle it."""
    if delimiter != BLANKS:
        return split_line(line, delimiter)
    line = re.sub(r"^[#%]", " ", line)
    ends = [cell.end() for cell in re.finditer(r"\S+", row)]
    for cells in _WORD.findall(line), re.split(r"\s{2,}", line.strip()):
        if len(cells) == len(ends):
            return [cell.strip('"') for cell in cells]
    if any(line[end : end + 1].strip() and line[end - 1] != " " for end in ends):
        return []
    return [line[start:end].strip() for start, end in itertools.pairwise([0, *ends])]
