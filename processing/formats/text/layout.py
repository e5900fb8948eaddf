"""Work out from a sample of a table's lines how it is delimited and where the time is."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

from processing.errors import InputError, excerpt
from processing.formats.text.cells import BLANKS, shape_of, split_line
from processing.formats.text.header import column_names
from processing.formats.text.numbers import is_no_value, is_number, to_number
from processing.formats.text.stamps import Part, is_part

_DELIMITERS = ("\t", ";", "|", ",", BLANKS)
_SAMPLE_LINES = 80
_MAX_TITLE_LINES = 1000
MAX_COLUMNS = 1000
UNIX_SECONDS = (3e8, 7e9)  # 1979 to 2191
_UNIX_UNITS = (1, 10**3, 10**6, 10**9)
_NOT_UNIX_NAME = re.compile(r"freq|hz|serial", re.IGNORECASE)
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
    time_cells: tuple[TimeCells, ...]  # none if the time is in Unix seconds
    unix_cell: int | None
    unix_units_per_s: int
    names: tuple[str, ...]  # at least `width`; "" where a column has none
    other_cells: tuple[int, ...]  # those that are not about the time
    title: tuple[str, ...]  # the lines above the data, header included
    sample: tuple[tuple[str, ...], ...]

    def cells(self, index: int) -> list[str]:
        return [row[index] for row in self.sample]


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


def detect_layout(lines: Sequence[str], path: Path) -> Layout:
    """The layout of the table that begins with `lines`."""
    stride = max(1, len(lines) // _SAMPLE_LINES) | 1  # odd, as every other line may be blank
    picked = [*lines[:8], *lines[8::stride]]
    sample = [line for line in picked if not is_comment(line) and not is_blank(line)]
    best: tuple[str, list[list[str]]] = ("", [])
    for delimiter in _DELIMITERS:
        split = (split_line(line, delimiter) for line in sample)
        rows = [cells for cells in split if _is_data(cells[:MAX_COLUMNS])]
        if rows:
            width = Counter(map(len, rows)).most_common(1)[0][0]
            rows = [cells for cells in rows if len(cells) == width]
        if len(rows) > len(best[1]):
            best = delimiter, rows
        if len(rows) > 0.98 * len(sample):
            break
    delimiter, rows = best
    if not rows:
        raise _no_table(lines, path)
    if len(rows[0]) > MAX_COLUMNS:
        raise InputError(f"the rows have more than the limit of {MAX_COLUMNS} columns", path)
    columns = list(zip(*rows, strict=True))
    title_lines = next(
        (
            index
            for index, line in enumerate(lines[:_MAX_TITLE_LINES])
            if not is_comment(line)
            and len(cells := split_line(line, delimiter)) >= len(columns)
            and _is_data(cells)
        ),
        0,
    )
    found = _time_parts(columns, delimiter)
    taken = {index for cells in found for index in range(cells.first, cells.last + 1)}
    names, title = column_names(lines[:title_lines], delimiter, columns, taken, path)
    unix = {
        index: units
        for index, cells in enumerate(columns)
        if index not in taken
        and not _NOT_UNIX_NAME.search(names[index])
        and (units := _unix_units(cells))
    }
    time_cells = _choose_time(found, columns, names, has_unix=bool(unix))
    if not time_cells and not unix:
        cause = "the rows give no time of day; a log needs a time such as 14:33:35 in each row"
        raise InputError(cause, path, title_lines + 1)
    unix_cell = None if time_cells else next(iter(unix))
    return Layout(
        delimiter=delimiter,
        width=len(columns),
        time_cells=time_cells,
        unix_cell=unix_cell,
        unix_units_per_s=1 if unix_cell is None else unix[unix_cell],
        names=names,
        other_cells=tuple(i for i in range(len(columns)) if i not in taken and i not in unix),
        title=title,
        sample=tuple(map(tuple, rows)),
    )


def _is_data(cells: Sequence[str]) -> bool:
    """A row of data has a time, and a number or the place for one."""
    has_time = has_value = False
    for cell in cells:
        is_value = is_number(cell) or is_no_value(cell)
        is_time = is_part(cell, Part.TIME) or is_part(cell, Part.DATE_AND_TIME)
        if is_time or (is_value and len(cell) > 8 and _unix_units([cell])):
            has_time = True
        else:
            has_value |= is_value
    return has_time and has_value


def _unix_units(cells: Sequence[str]) -> int:
    """Units in a second if the cells are Unix times, else 0."""
    numbers = sorted(to_number(cell) for cell in cells if is_number(cell))
    if 2 * len(numbers) <= len(cells) or (len(numbers) > 20 and numbers[0] == numbers[-1]):
        return 0
    middle = numbers[len(numbers) // 2]
    return next((u for u in _UNIX_UNITS if UNIX_SECONDS[0] < middle / u < UNIX_SECONDS[1]), 0)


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
                # A column such as -1130 is an offset only if it comes straight after the time.
                follows_time = found and found[-1].last == first - 1
                if part is not Part.ZONE or follows_time or not most(cells, is_number):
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
    has_unix: bool,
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
    elif time and (day or not has_unix):
        chosen = day + time
    else:
        return ()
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
