"""Work out from a sample of a table's lines how it is delimited and where the time is."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import InputError, excerpt
from processing.formats.text.cells import BLANKS, Rows, shape_of, split_line
from processing.formats.text.epochs import unix_epoch
from processing.formats.text.header import column_names, column_units
from processing.formats.text.numbered_time import (
    NumberedTime,
    calendar_columns,
    counts_of_time,
    numeric_columns,
    serial_dates,
)
from processing.formats.text.numbers import (
    bare,
    is_no_value,
    is_number,
    read_numbers,
    to_number,
    unit_in,
)
from processing.formats.text.stamps import Part, is_part
from processing.series import Bools, Floats

_DELIMITERS = ("\t", ";", "|", ",", BLANKS)
_SAMPLE_LINES = 80
_RowTest = Callable[[Sequence[str]], bool]
USED_COLUMNS = 300  # beyond them lie only a disdrometer's spectra
_MAX_TITLE_LINES = 1000
MAX_COLUMNS = 1000
NO_TIME_OF_DAY = "the rows give no time of day; a log needs a time such as 14:33:35 in each row"
_MARK = re.compile(r"[^\w\s.,+-]{1,2}|[A-Za-z]{1,2}")
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]{3,}[!?]|#N/A")


@dataclass(frozen=True)
class TimeCells:
    part: Part
    first: int
    last: int


@dataclass(frozen=True)
class Layout:
    delimiter: str
    width: int  # cells in a row
    time_cells: tuple[TimeCells, ...]  # the parts of the time that are text
    numbered: NumberedTime  # and those that are plain numbers
    names: tuple[str, ...]  # at least `width`; "" where a column has none
    units: tuple[str, ...]  # as many; from the cells or from a row under the header
    cell_units: tuple[str, ...]  # those that stand in the cells, after the number
    other_cells: tuple[int, ...]  # those that are not about the time
    above: tuple[str, ...]  # the lines above the data
    title: tuple[str, ...]  # those of them that are no damaged rows, header included
    sample: tuple[tuple[str, ...], ...]  # without units in the cells

    def cells(self, index: int) -> list[str]:
        return [row[index] for row in self.sample]

    def label(self, index: int) -> str:
        """What to call a column: its name if that is its own, else its number."""
        name = self.names[index]
        return name if name and self.names.count(name) == 1 else str(index + 1)

    def numbers(self, rows: Rows, index: int) -> tuple[Floats, Bools]:
        return read_numbers(rows.column(index), self.cell_units[index])

    def whole(self, rows: Rows) -> tuple[Bools, Bools]:
        """Which rows are neither torn nor two run together, and which end in a mark such as `*`."""
        whole, marked = rows.cell_count >= self.width, np.zeros(len(rows), np.bool_)
        for row in np.flatnonzero(rows.cell_count > len(self.names)).tolist():
            extra = " ".join(split_line(rows.text(row), self.delimiter)[len(self.names) :]).strip()
            marked[row] = bool(_MARK.fullmatch(extra))
            whole[row] = marked[row] or not extra
        return whole, marked


class TooWide(InputError):
    """The table has more columns than its kind of file may have."""


def is_comment(line: str) -> bool:
    line = line.lstrip(' \t"')
    return line.startswith(("#", "%", "//", "```")) and not _SPREADSHEET_ERROR.match(line)


def is_blank(line: str) -> bool:
    return not line.strip(' \t,;|"\x1a')


def most(cells: Sequence[str], test: Callable[[str], bool]) -> bool:
    """Whether `test` holds for more than half of the cells that have a value."""
    filled = [cell for cell in cells if not is_no_value(cell)]
    return 2 * sum(map(test, filled)) > len(filled)


def _most_are(part: Part, cells: Sequence[str]) -> bool:
    shapes = Counter(shape_of(cell) for cell in cells if not is_no_value(cell))
    return 2 * sum(n for shape, n in shapes.items() if is_part(shape, part)) > shapes.total()


def detect_layout(
    lines: Sequence[str], path: Path, epoch: str | None = None, most_columns: int = MAX_COLUMNS
) -> Layout:
    """The layout of the table that begins with `lines`. `epoch` is that of a time in numbers."""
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
        with suppress(InputError):
            return _layout(lines, *other, _is_numbers, path, epoch, most_columns)
    if not rows:
        raise _no_table(lines, path)
    return _layout(lines, delimiter, rows, is_data, path, epoch, most_columns)


def _best_split(sample: Sequence[str], is_data: _RowTest) -> tuple[str, list[list[str]]]:
    best: tuple[str, list[list[str]]] = ("", [])
    for delimiter in _DELIMITERS:
        split = (split_line(line, delimiter) for line in sample)
        rows = [cells for cells in split if is_data(cells[:MAX_COLUMNS])]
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
    epoch: str | None,
    most_columns: int,
) -> Layout:
    if (width := len(rows[0])) > most_columns:
        raise TooWide(f"the rows have more than the limit of {most_columns} columns", path)
    written = list(zip(*rows, strict=True))
    usual = [Counter(map(unit_in, filter(None, c))).most_common(1) for c in written[:USED_COLUMNS]]
    cell_units = [own[0][0] if own else "" for own in usual] + [""] * (width - len(usual))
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
    found = _time_parts(columns[:USED_COLUMNS], delimiter)
    taken = {index for cells in found for index in range(cells.first, cells.last + 1)}
    names, title = column_names(lines[:first_row], delimiter, columns, taken, path)
    free = {i: cells for i, cells in enumerate(columns[:USED_COLUMNS]) if i not in taken}
    numbers = numeric_columns(free)
    counts = counts_of_time(numbers, names, epoch)
    dates = serial_dates(numbers, names, counts, epoch)
    clocked = [own for index, own in counts.items() if index not in dates]
    time_cells = _choose_time(found, columns, names, has_count=bool(clocked))
    parts = {cells.part for cells in time_cells}
    has_date, has_clock = (bool(parts & {Part.DATE_AND_TIME, p}) for p in (Part.DATE, Part.TIME))
    numbered = calendar_columns(numbers, names, dates, has_date=has_date, has_clock=has_clock)
    if not has_clock and (clocked or not numbered.has_clock):
        if not counts:
            raise InputError(NO_TIME_OF_DAY, path, first_row + 1)
        time_cells, numbered = (), [*clocked, *counts.values()][0]
    taken |= {*counts, *numbered.cells.values()}
    under = column_units(title, names, delimiter)
    return Layout(
        delimiter=delimiter,
        width=width,
        time_cells=time_cells,
        numbered=numbered,
        names=names,
        units=tuple(a or b for a, b in itertools.zip_longest(cell_units, under, fillvalue="")),
        cell_units=tuple(cell_units),
        other_cells=tuple(index for index in range(width) if index not in taken),
        above=tuple(lines[:first_row]),
        title=title,
        sample=tuple(zip(*columns, strict=True)),
    )


def _is_data(cells: Sequence[str]) -> bool:
    """A row of data has a time, and a number or the place for one."""
    has_time = has_value = False
    for cell in cells:
        number = bare(cell)
        is_time = is_part(cell, Part.TIME) or is_part(cell, Part.DATE_AND_TIME)
        if is_time or (len(cell) > 8 and is_number(number) and unix_epoch(to_number(number))):
            has_time = True
        else:
            has_value |= is_number(number) or is_no_value(cell)
        if has_time and has_value:
            return True
    return False


def _is_numbers(cells: Sequence[str]) -> bool:
    """Or its time is in numbers too, and then it begins with one, or with a date."""
    numbers = [is_number(bare(cell)) for cell in cells[:20]]
    begins_so = numbers[:1] == [True] or any(is_part(cell, Part.DATE) for cell in cells[:2])
    return sum(numbers) >= 2 and (begins_so or sum(numbers) > 3)


def _time_parts(columns: Sequence[Sequence[str]], delimiter: str) -> list[TimeCells]:
    found: list[TimeCells] = []
    first = 0
    while first < len(columns):
        # Between blanks, "Fri, 6 May 2022" is spread over several cells.
        widest = min(first + 3, len(columns) - 1) if delimiter == BLANKS else first
        for last in range(widest, first - 1, -1):
            cells = [" ".join(row) for row in zip(*columns[first : last + 1], strict=True)]
            parts = list(Part) if last == first else [Part.DATE]
            if part := next((p for p in parts if _most_are(p, cells)), None):
                # A column such as -1130 is an offset only if it comes straight after the time,
                # and keeps to a winter's and a summer's value.
                follows_time = found and found[-1].last == first - 1
                is_offset = follows_time and len(set(filter(is_number, cells))) <= 2
                if part is not Part.ZONE or is_offset or not most(cells, is_number):
                    found.append(TimeCells(part, first, last))
                break
        first = last + 1
    times = [cells for cells in found if cells.part is Part.TIME]
    if len(times) > 1 and not any(cells.part is Part.DATE for cells in found):
        # 09.10.09 is as good a time as a date. The date is the one that changes less.
        dated = [t for t in times if _most_are(Part.DATE, columns[t.first])]
        if day := min(dated, key=lambda t: len(set(columns[t.first])), default=None):
            found[found.index(day)] = TimeCells(Part.DATE, day.first, day.last)
    return found


def _choose_time(
    found: Sequence[TimeCells],
    columns: Sequence[Sequence[str]],
    names: Sequence[str],
    has_count: bool,
) -> tuple[TimeCells, ...]:
    """Of several columns that give the time, prefer the one that says it is UTC, then the first."""

    def pick(part: Part) -> list[TimeCells]:
        cells = [cells for cells in found if cells.part is part]
        return sorted(cells, key=lambda c: not re.search(r"utc|gmt", names[c.first], re.I))[:1]

    stamp, day, time = pick(Part.DATE_AND_TIME), pick(Part.DATE), pick(Part.TIME)
    if stamp:
        # A spreadsheet's date column carries a midnight that means nothing.
        only_dates = all(re.search(r"[ T]0?0:00(:00)?$", cell) for cell in columns[stamp[0].first])
        chosen = stamp + time if only_dates else stamp
    elif time and (day or not has_count):
        chosen = day + time
    else:
        return tuple(day)
    return tuple(chosen + pick(Part.HALF_DAY) + pick(Part.ZONE))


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
