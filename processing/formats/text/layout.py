"""Guess a table's dialect and header from the top of its text, or ask. Nothing else guesses."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import Any, Literal

import numpy as np

from processing.errors import InputError, excerpt, mention
from processing.formats.text.delimited import (
    BLANKS,
    MARK,
    RowFormat,
    is_blank,
    is_comment,
    split_line,
)
from processing.formats.text.dialect import DELIMITER_NAMES, delimiter_of
from processing.formats.text.epochs import unix_epoch
from processing.formats.text.header import Header, find_header
from processing.formats.text.options import AmongFiles, ReadOptions
from processing.formats.text.row_time import RowTime, Sample
from processing.formats.text.size_limits import MOST_COLUMNS, MOST_LOG_COLUMNS
from processing.formats.text.time_formats import Part, is_part
from processing.formats.text.time_guess import FIRST_ROWS, STATE_THE_TIME, FoundTime, TimeFinder
from processing.formats.text.values import (
    bare,
    decimal_mark,
    is_no_value,
    is_number,
    most,
    to_number,
    usual_unit,
)
from processing.formats.text.written_times import written_times
from processing.formats.text.zones import offset_columns, stated_zone

Kind = Literal["log", "instrument", "profile"]
"""What a table is read as. The rows of a profile need no time."""

USED_COLUMNS = 300  # beyond them lie only a disdrometer's spectra
NO_TIME_OF_DAY = (
    f"the rows give no time of day such as 14:33:35; if they have one, {STATE_THE_TIME}"
)
_DELIMITERS = ("\t", ";", "|", ",", BLANKS)
_TWO_HALVES = re.compile(r"\d+(?:[\t;|] *[-+]?| +[-+])\d+")
_MOST_TITLE_LINES = 1000
_LATER_LINES = 30
_RowTest = Callable[[Sequence[str]], bool]


class NoSamples(InputError):
    """The file is in order but has nothing in it."""


class OfAGauge(InputError):
    """It is a disdrometer's file, or has more columns than any other's may have."""


@dataclass(frozen=True)
class Layout:
    """Everything that is needed to read a table's rows without a guess.

    Attributes:
        names: Of its columns; "" where one has none.
        units: As many, from the cells or from a row under the header.
        other_cells: The places of the columns that are not about the time.
        offset_column: The place of one that gives each row's offset from UTC.
        above: The lines above the rows.
        title: Those of them that are no damaged rows, the header included.
        sample: Some cells of each column, without their units.
        dialect: The options that state all this, but for the format of the time.
    """

    row_format: RowFormat
    time: RowTime | None
    names: tuple[str, ...]
    units: tuple[str, ...]
    other_cells: tuple[int, ...]
    offset_column: int | None
    above: tuple[str, ...]
    title: tuple[str, ...]
    sample: Sample
    dialect: Mapping[str, Any]
    notes: Sequence[str] = ()

    def cells(self, index: int) -> Sequence[str]:
        """Return the sample of one column."""
        return self.sample[index]

    def label(self, index: int) -> str:
        """Return what to call a column: its name if that is its own, or else its number."""
        name = self.names[index]
        return name if name and self.names.count(name) == 1 else str(index + 1)


def guess_layout(
    text: str,
    path: Path,
    options: ReadOptions,
    kind: Kind,
    saved: Mapping[str, Any] | None = None,
) -> Layout:
    """Return the layout of the table that begins with `text`.

    Whatever `options` state of its dialect is used, and then what a study has `saved`. If that
    does not fit, it is an `InputError`. If the file leaves the rest open, it is a `Question`.
    """
    saved = saved or {}
    skip = saved.get("skip_rows", 0) if options.skip_rows is None else options.skip_rows
    *lines, rest = text.split("\n", skip + _MOST_TITLE_LINES + FIRST_ROWS)
    stated = options.delimiter or saved.get("delimiter")
    is_time_stated = bool(options.time_format or saved.get("time_format") or options.time_column)
    tests: list[_RowTest] = [_is_timed, _has_figures if is_time_stated else _is_numbers]
    delimiter, rows, is_row = _split(
        _sampled(lines[skip:], rest),
        [delimiter_of(stated)] if stated else _DELIMITERS,
        [_is_numbers] if kind == "profile" else tests,
    )
    if not rows:
        raise _no_table(lines, skip, options, path)
    width, most_columns = len(rows[0]), MOST_LOG_COLUMNS if kind == "log" else MOST_COLUMNS
    if width > most_columns:
        raise OfAGauge(f"the rows have more than the limit of {most_columns} columns", path)

    def is_first_row(at: int) -> bool:
        cells = split_line(lines[at], delimiter)
        if len(cells) < width or is_comment(lines[at]) or not is_row(cells):
            return False
        # A title may have a line of numbers, such as a site's position, right above the header.
        below = next((line for line in lines[at + 1 : at + 4] if not is_blank(line)), "")
        words = [cell for cell in split_line(below, delimiter) if cell[:1].isalpha()]
        return is_row is _is_timed or len(words) < width or is_comment(below)

    first = next(filter(is_first_row, range(skip, len(lines))), skip)
    columns = list(zip(*rows, strict=True))
    written = written_times(columns[:USED_COLUMNS], delimiter == BLANKS)
    values = [cells for at, cells in enumerate(columns[:USED_COLUMNS]) if at not in written.columns]
    decimal = _decimal(values, options, path)
    cell_units = [usual_unit(cells) for cells in columns[:USED_COLUMNS]]
    sample = [[bare(cell, decimal) for cell in cells] for cells in columns[:USED_COLUMNS]]
    for at in written.columns:
        sample[at] = list(columns[at])
    whole_sample = [*sample, *columns[USED_COLUMNS:]]
    try:
        header = find_header(
            lines[skip:first], delimiter, whole_sample, written.columns, lines[first], path
        )
    except InputError as error:
        raise InputError(error.cause, path, skip + (error.line or 1)) from None

    found = FoundTime(None, set(), [])
    if kind != "profile":
        finder = TimeFinder(sample, header.names, written, options, path, kind == "log")
        found = finder.found({} if options.time_column or options.time_format else saved)
        if not found.time:
            raise InputError(NO_TIME_OF_DAY, path, first + 1)
    offsets, offset_column = offset_columns(header.names, sample)
    time_names = " ".join(header.names[at] for at in found.time.columns) if found.time else ""
    # A time that is named for its zone, or that the user has given one, needs no column of offsets.
    if stated_zone(time_names, ()) or (kind == "log" and options.timezone):
        offset_column = None
    row_format = replace(
        _row_format(whole_sample, header, delimiter, decimal),
        units=dict(enumerate(cell_units)),
        usual_row=dict(enumerate(rows[len(rows) // 2])),
    )
    units = itertools.zip_longest(cell_units, header.units, fillvalue="")
    return Layout(
        row_format,
        found.time,
        header.full_names,
        tuple(in_cells or under for in_cells, under in units),
        tuple(at for at in range(width) if at not in found.taken and at not in offsets),
        offset_column,
        tuple(lines[:first]),
        (*lines[:skip], *header.title),
        whole_sample,
        {
            "delimiter": DELIMITER_NAMES.get(delimiter, delimiter),
            **({"decimal": decimal} if decimal else {}),
            "skip_rows": skip + (header.unused_lines if options.skip_rows is None else 0),
        },
        found.notes,
    )


def _sampled(lines: Sequence[str], rest: str) -> list[str]:
    """Return the first lines, the first that begin with a digit, and some from all the text."""
    numbered = (at for at, line in enumerate(lines) if line.lstrip(' "')[:1].isdigit())
    start = next(itertools.islice(numbered, 2, None), 2) - 2
    end = max(8, start) + FIRST_ROWS
    picked = [*lines[:8], *lines[max(8, start) : end]]
    if len(rest) > _LATER_LINES * 1000:
        for place in np.linspace(0, len(rest) - 1, _LATER_LINES).astype(int).tolist():
            picked.append(rest[rest.rfind("\n", 0, place) + 1 : rest.find("\n", place)])
    else:
        later = [line for line in (*lines[end:], *rest.split("\n")) if line]
        picked += later[:: -max(1, len(later) // _LATER_LINES)][::-1]
    return [line for line in picked if not is_comment(line) and not is_blank(line)]


def _split(
    lines: Sequence[str], delimiters: Sequence[str], tests: Sequence[_RowTest]
) -> tuple[str, list[list[str]], _RowTest]:
    """Return the delimiter that gives the most rows of one width, those rows, and their test.

    A later test is looser, and serves only if it finds far more rows.
    """
    best: tuple[str, list[list[str]], _RowTest] = "", [], tests[0]
    for is_row in tests:
        least = 2 * len(best[1])
        for delimiter in delimiters:
            rows = _rows(lines, delimiter, is_row)
            if len(rows) > max(least, len(best[1])):
                best = delimiter, rows, is_row
            if len(best[1]) > 0.9 * len(lines):
                break
        if 2 * len(best[1]) > len(lines):
            break
    return best


def _rows(lines: Sequence[str], delimiter: str, is_row: _RowTest) -> list[list[str]]:
    having = (line for line in lines if delimiter == BLANKS or delimiter in line)
    split = (split_line(line, delimiter) for line in having)
    rows = [cells for cells in split if is_row(cells[:USED_COLUMNS])]
    if delimiter == ",":  # not where it cuts numbers with a decimal comma in two
        rows = [cells for cells in rows if not any(map(_TWO_HALVES.fullmatch, cells[:20]))]
    if not rows:
        return []
    widths = Counter(map(len, rows))
    width = widths.most_common(1)[0][0]
    # A mark that only some rows end in is no column, even if most do.
    ends = {cells[-1] for cells in rows if len(cells) == width}
    if len(ends) == 1 and MARK.fullmatch(ends.pop()) and widths[width - 1] > 1:
        width -= 1
    return [
        cells[:width]
        for cells in rows
        if len(cells) == width or (len(cells) == width + 1 and MARK.fullmatch(cells[-1]))
    ]


def _is_timed(cells: Sequence[str]) -> bool:
    """Whether a row has a time, and a number or the place for one."""
    kinds = set()
    for cell in cells:
        kinds.add(_kind_of(cell))
        if {"time", "value"} <= kinds:
            return True
    return False


@lru_cache(maxsize=4096)
def _kind_of(cell: str) -> str:
    number = cell if is_number(cell) else bare(cell)
    if is_number(number) and not re.fullmatch(r"\d{14}(\.\d+)?", number):  # a compact time
        return "time" if len(number) > 8 and unix_epoch(to_number(number)) else "value"
    if is_part(cell, Part.DATE_AND_TIME) or is_part(cell, Part.TIME):
        return "time"
    return "value" if is_no_value(cell) or is_number(number) else "text"


def _is_numbers(cells: Sequence[str]) -> bool:
    """Whether a row's time may be in numbers too. It then begins with one, or with a date."""
    numbers = [is_number(bare(cell)) for cell in cells[:20]]
    is_dated = any(is_part(cell, Part.DATE) or _kind_of(cell) == "time" for cell in cells[:2])
    return sum(numbers) >= 2 and (numbers[0] or is_dated or sum(numbers) > 3)


def _has_figures(cells: Sequence[str]) -> bool:
    """Whether a row is numbers, or has one and enough digits for an unusual time."""
    is_value = [is_number(bare(cell)) for cell in cells]
    others = "".join(cell for cell, number in zip(cells, is_value, strict=True) if not number)
    return _is_numbers(cells) or (any(is_value) and sum(map(str.isdigit, others)) > 3)


def _decimal(columns: Sample, options: ReadOptions, path: Path) -> str:
    """Return the decimal mark; empty if nothing shows it, so that either mark is read as one."""
    shown, stated = decimal_mark(columns), options.decimal
    if not stated:
        return shown
    # 1.013 and 1,013 may have either mark, unless a comma was stated for some other file.
    is_doubted = stated == "," and AmongFiles.of(options).is_shared
    if is_doubted and not shown:
        return ""
    for cell in itertools.chain(*columns) if shown not in ("", stated) else ():
        if is_number(cell) and shown in (cell if is_doubted else bare(cell, stated)):
            cause = f"{mention('decimal', stated)} does not fit numbers such as {excerpt(cell)}"
            raise InputError(cause, path)
    return stated


def _row_format(sample: Sample, header: Header, delimiter: str, decimal: str) -> RowFormat:
    """Remarks may follow the last number in some rows and not in others."""
    width = len(sample)
    figures = (at for at in reversed(range(width)) if most(sample[at], _has_digit_first))
    last_figure = next(figures, width - 1)
    has_remarks = delimiter != BLANKS and last_figure < width - 1
    least = last_figure + 2 if has_remarks else width
    return RowFormat(delimiter, decimal, least, max(width, len(header.names)), has_remarks)


def _has_digit_first(cell: str) -> bool:
    return bool(re.match(r"[-+.,]?\d", cell))


def _no_table(lines: Sequence[str], skip: int, options: ReadOptions, path: Path) -> InputError:
    filled = [
        (number, line)
        for number, line in enumerate(lines[skip:], skip + 1)
        if not is_blank(line) and not is_comment(line)
    ]
    numeric = [entry for entry in filled if sum(map(str.isdigit, entry[1])) > 3]
    if not filled or (len(filled) == 1 and not numeric and filled[0][1].isascii()):
        return NoSamples("the file holds no rows of data", path)
    number, line = numeric[min(1, len(numeric) - 1)] if numeric else filled[0]
    if "\ufffd" in line or not line.replace("\t", "").isprintable():
        return InputError("this is not a text file; if it is one, give its `encoding`", path)
    cut = f" when it is cut by {mention('delimiter', options.delimiter)}" * bool(options.delimiter)
    cause = (
        f"found no time and level in {excerpt(line)}{cut}. If it has an unusual delimiter, give "
        f"`delimiter`. If it has an unusual time, {STATE_THE_TIME}"
    )
    return InputError(cause, path, number)
