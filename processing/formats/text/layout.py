"""Work out from a sample of a table's lines how it is delimited and where the time is."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from processing.errors import InputError, Question, excerpt
from processing.formats.text.cells import BLANKS, Rows, shape_of, split_line
from processing.formats.text.clocks import Clock, find_clock, time_parts
from processing.formats.text.epochs import unix_epoch
from processing.formats.text.header import column_names, column_units, two_row_names
from processing.formats.text.numbers import (
    bare,
    is_no_value,
    is_number,
    to_number,
    usual_unit,
)
from processing.formats.text.options import ReadOptions
from processing.formats.text.stamps import Part, is_part
from processing.series import Bools

_DELIMITERS = ("\t", ";", "|", ",", BLANKS)
_SAMPLE_LINES = 80
_RowTest = Callable[[Sequence[str]], bool]
USED_COLUMNS = 300  # beyond them lie only a disdrometer's spectra
_MAX_TITLE_LINES = 1000
_MOST_LOG_COLUMNS, _MOST_COLUMNS = 1000, 4000  # a disdrometer's spectrum has 1024
NO_TIME_OF_DAY = "the rows give no time of day; a log needs a time such as 14:33:35 in each row"
_MARK = re.compile(r"[^\w\s.,+-]{1,2}|[A-Za-z]{1,2}")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]{3,}[!?]|#N/A")


@dataclass(frozen=True)
class Layout:
    delimiter: str
    width: int  # cells in a row
    clock: Clock
    names: tuple[str, ...]  # at least `width`; "" where a column has none
    units: tuple[str, ...]  # as many; from the cells or from a row under the header
    cell_units: tuple[str, ...]  # those that stand in the cells, after the number
    other_cells: tuple[int, ...]  # those that are not about the time
    above: tuple[str, ...]  # the lines above the data
    title: tuple[str, ...]  # those of them that are no damaged rows, header included
    sample: tuple[tuple[str, ...], ...]  # without units in the cells
    notes: tuple[str, ...] = ()

    def cells(self, index: int) -> list[str]:
        return [row[index] for row in self.sample]

    def label(self, index: int) -> str:
        """What to call a column: its name if that is its own, else its number."""
        name = self.names[index]
        return name if name and self.names.count(name) == 1 else str(index + 1)

    def whole(self, rows: Rows) -> tuple[Bools, Bools]:
        """Which rows are neither torn nor two run together, and which end in a mark such as `*`.

        Remarks may follow the named columns, in some rows and not in others.
        """
        whole, marked = rows.cell_count >= self.width, np.zeros(len(rows), np.bool_)
        for row in np.flatnonzero(rows.cell_count > len(self.names)).tolist():
            extra = " ".join(split_line(rows.text(row), self.delimiter)[len(self.names) :]).strip()
            marked[row] = bool(_MARK.fullmatch(extra))
            whole[row] = marked[row] or not extra
        named = max((at + 1 for at, name in enumerate(self.names) if name), default=self.width)
        has_remarks = named < self.width and any(self.cells(named))
        for row in np.flatnonzero(~whole & (rows.cell_count >= named)).tolist():
            last, *rest = split_line(rows.text(row), self.delimiter)[named - 1 :] or [""]
            remark = "".join(rest)
            whole[row] = not is_number(last) and (remark[:1].isalpha() if remark else has_remarks)
        return whole, marked


class OfAGauge(InputError):
    """It is a disdrometer's file, or has more columns than any other's may have."""


def is_comment(line: str) -> bool:
    line = line.lstrip(' \t"')
    return line.startswith(("#", "%", "//", "```")) and not _SPREADSHEET_ERROR.match(line)


def is_blank(line: str) -> bool:
    return not line.strip(' \t,;|"\x1a')


def detect_layout(
    lines: Sequence[str],
    path: Path,
    options: ReadOptions | None = None,
    *,
    is_log: bool = True,
) -> Layout:
    """The layout of the table that begins with `lines`."""
    options = options or ReadOptions()
    stride = max(1, len(lines) // _SAMPLE_LINES) | 1  # odd, as every other line may be blank
    start = next(
        (at for at, line in enumerate(lines[:_MAX_TITLE_LINES]) if line.lstrip(' "')[:1].isdigit()),
        0,
    )
    picked = [*lines[:8], *lines[max(8, start) : start + 8], *lines[start + 8 :: stride]]
    sample = [line for line in picked if not is_comment(line) and not is_blank(line)]
    delimiter, rows = _best_split(sample, is_data := _is_data)
    if 2 * len(rows) <= len(sample) and len(
        (other := _best_split(sample, _is_numbers))[1]
    ) > 2 * len(rows):
        try:
            return _layout(lines, *other, _is_numbers, path, options, is_log)
        except InputError as error:
            if isinstance(error, Question):
                raise
    if not rows:
        raise _no_table(lines, path)
    return _layout(lines, delimiter, rows, is_data, path, options, is_log)


def _best_split(sample: Sequence[str], is_data: _RowTest) -> tuple[str, list[list[str]]]:
    best: tuple[str, list[list[str]]] = ("", [])
    for delimiter in _DELIMITERS:
        having = (line for line in sample if delimiter == BLANKS or delimiter in line)
        split = (split_line(line, delimiter) for line in having)
        rows = [cells for cells in split if is_data(cells[:_MOST_LOG_COLUMNS])]
        if rows:
            width = Counter(map(len, rows)).most_common(1)[0][0]
            # A mark that only some rows end in is no column, even if most do.
            ends = {cells[-1] for cells in rows if len(cells) == width}
            if (
                len(ends) == 1
                and _MARK.fullmatch(ends.pop())
                and sum(len(c) == width - 1 for c in rows) > 1
            ):
                width -= 1
            rows = [
                c[:width]
                for c in rows
                if len(c) == width or (len(c) == width + 1 and _MARK.fullmatch(c[-1]))
            ]
        if len(rows) > len(best[1]):
            best = delimiter, rows
        if len(rows) > 0.98 * len(sample):
            break
    return best


def _layout(
    lines: Sequence[str],
    delimiter: str,
    rows: Sequence[Sequence[str]],
    is_data: _RowTest,
    path: Path,
    options: ReadOptions,
    is_log: bool,
) -> Layout:
    most_columns = _MOST_LOG_COLUMNS if is_log else _MOST_COLUMNS
    if (width := len(rows[0])) > most_columns:
        raise OfAGauge(f"the rows have more than the limit of {most_columns} columns", path)
    written = list(zip(*rows, strict=True))
    cell_units = [*map(usual_unit, written[:USED_COLUMNS]), *[""] * (width - USED_COLUMNS)]
    columns = [tuple(map(bare, cells)) for cells in written[:USED_COLUMNS]] + written[USED_COLUMNS:]
    first_row = next(
        (
            index
            for index, line in enumerate(lines[:_MAX_TITLE_LINES])
            if not is_comment(line)
            and len(cells := split_line(line, delimiter)) >= width
            and is_data(cells)
        ),
        0,
    )
    found = time_parts(columns[:USED_COLUMNS], delimiter)
    taken = {index for cells in found for index in range(cells.first, cells.last + 1)}
    names, title = column_names(lines[:first_row], delimiter, columns, taken, path)
    clock, taken, notes = find_clock(found, columns[:USED_COLUMNS], names, options, path, is_log)
    if not clock:
        raise InputError(NO_TIME_OF_DAY, path, first_row + 1)
    under = column_units(title, names, delimiter)
    return Layout(
        delimiter=delimiter,
        width=width,
        clock=clock,
        names=tuple(two_row_names(lines[:first_row], names, delimiter)),
        units=tuple(a or b for a, b in itertools.zip_longest(cell_units, under, fillvalue="")),
        cell_units=tuple(cell_units),
        other_cells=tuple(index for index in range(width) if index not in taken),
        above=tuple(lines[:first_row]),
        title=title,
        sample=tuple(zip(*columns, strict=True)),
        notes=tuple(notes),
    )


def _is_data(cells: Sequence[str]) -> bool:
    """A row of data has a time, and a number or the place for one."""
    return _has_time_and_value(tuple(map(shape_of, cells)), False) or _has_time_and_value(
        tuple(cells), True
    )


@lru_cache(maxsize=64)
def _has_time_and_value(cells: Sequence[str], may_be_unix: bool) -> bool:
    """Only Unix seconds cannot be told by the shapes of the cells, which most rows share."""
    has_time = has_value = False
    for cell in cells:
        number = bare(cell)
        is_time = is_part(cell, Part.TIME) or is_part(cell, Part.DATE_AND_TIME)
        is_long = len(cell) > 8 and is_number(number)
        if is_time or (is_long and may_be_unix and unix_epoch(to_number(number))):
            has_time = True
        elif may_be_unix or not is_long:
            has_value |= is_number(number) or is_no_value(cell)
        if has_time and has_value:
            return True
    return False


def _is_numbers(cells: Sequence[str]) -> bool:
    """Or its time is in numbers too, and then it begins with one, or with a date."""
    numbers = [is_number(bare(cell)) for cell in cells[:20]]
    begins_so = numbers[:1] == [True] or any(is_part(cell, Part.DATE) for cell in cells[:2])
    return sum(numbers) >= 2 and (begins_so or sum(numbers) > 3)


def _no_table(lines: Sequence[str], path: Path) -> InputError:
    filled = [
        (number, line)
        for number, line in enumerate(lines[:_MAX_TITLE_LINES], 1)
        if not is_blank(line) and not is_comment(line)
    ]
    numeric = [entry for entry in filled if sum(map(str.isdigit, entry[1])) > 3]
    if not filled or (len(filled) == 1 and not numeric and filled[0][1].isascii()):
        return NoSamples("the file holds no rows of data", path)
    number, line = numeric[min(1, len(numeric) - 1)] if numeric else filled[0]
    if "\ufffd" in line:
        return InputError("this is not a text file", path)
    cause = (
        f"found no time and level in {excerpt(line)}; each row of a log needs a time "
        "(such as 2022-05-06 14:33:35, or Unix seconds) and a level in dB"
    )
    return InputError(cause, path, number)


class NoSamples(InputError):
    """The file is in order but has nothing in it."""
