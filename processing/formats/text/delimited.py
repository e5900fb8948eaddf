"""Read the cells of delimited text, by a known delimiter, decimal mark and format of the time."""

from __future__ import annotations

import csv
import itertools
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, partial
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.text import time_formats
from processing.formats.text.database import as_file, query
from processing.formats.text.row_time import RowTime
from processing.formats.text.source import Block
from processing.formats.text.values import decimal_mark, value_of
from processing.series import Bools, Floats, Ints

BLANKS = " "  # as a delimiter: any run of spaces, tabs and semicolons
MARK = re.compile(r"[^\w\s.,+-]{1,2}|[A-Za-z]{1,2}")  # that a logger puts at the end of some rows
_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]{3,}[!?]|#N/A")
_YES_OR_NO = {"yes": 1.0, "true": 1.0, "y": 1.0, "no": 0.0, "false": 0.0, "n": 0.0}
_EXTRA_CELLS = 2  # beyond the last column, that are looked at
_COMPARED_ROWS = 20  # with a last line that has no end


@dataclass(frozen=True)
class RowFormat:
    """How a table's lines are cut, and which of them are whole rows.

    Attributes:
        decimal: The decimal mark. If it is empty, a point and a comma are both read as one.
        least_cells: A line with fewer is torn.
        most_cells: A line with more is two rows run together, unless the rest is a mark.
        has_remarks: Whether the rest may also be words.
        units: The unit that stands after the number in each column's cells.
        usual_row: The cells of one row. Whatever is spelled as in it is read faster.
    """

    delimiter: str
    decimal: str
    least_cells: int
    most_cells: int
    has_remarks: bool = False
    units: Mapping[int, str] = field(default_factory=dict)
    usual_row: Mapping[int, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Wanted:
    """The places of the columns to read as numbers and as words, and the time if there is one."""

    numbers: Sequence[int]
    words: Sequence[int] = ()
    time: RowTime | None = None

    @property
    def all_numbers(self) -> list[int]:
        """With the numbers that are parts of the time."""
        return list(dict.fromkeys([*self.numbers, *(self.time.numeric if self.time else ())]))


@dataclass(frozen=True, eq=False)
class Numbers:
    """A column's values, NaN where it has none, and which of its cells hold some other text."""

    values: Floats
    is_garbled: Bools

    @classmethod
    def of(
        cls, values: Floats, rows: Ints, texts: Iterable[str], decimal: str, unit: str
    ) -> Numbers:
        """Return `values`, with those of some `rows` that are no plain number read from `texts`."""
        texts = list(texts)
        if decimal and decimal_mark([list(set(texts))], surely=True) not in ("", decimal):
            decimal = ""  # this column has both marks, so neither separates thousands
        read = cache(partial(value_of, decimal=decimal, unit=unit))
        others = [read(text) for text in texts]
        values[rows] = np.array(others, np.float64)
        is_garbled = np.isinf(values)
        values[is_garbled] = np.nan
        is_garbled[rows] |= np.array([value is None for value in others], np.bool_)
        return cls(values, is_garbled)


@dataclass(frozen=True, eq=False)
class Words:
    """A column's different texts, and the place among them of each row's."""

    labels: Sequence[str]
    codes: Ints

    @classmethod
    def of(cls, count: int, usual: str, rows: Ints, texts: Iterable[str]) -> Words:
        """Return a column that has the `usual` text, except for these `texts` in these `rows`."""
        places, codes = {usual: 0}, np.zeros(count, np.int64)
        codes[rows] = [places.setdefault(text, len(places)) for text in texts]
        return cls([text.strip(' \t"') for text in places], codes)

    def numbers(self, meaning: Callable[[str], float | None]) -> Floats:
        """Return the number that each row's word stands for, or NaN if it is unknown."""
        return np.array(list(map(meaning, self.labels)), np.float64)[self.codes]

    def yes_or_no(self) -> Floats:
        """Return 1 for yes, 0 for no, and NaN for any other word."""
        return self.numbers(lambda word: _YES_OR_NO.get(word.lower()))


@dataclass(eq=False)
class Cells:
    """The wanted cells of the lines of a block that are not empty.

    Attributes:
        line: The number of each line in its file.
        text_of: Gives a line's text, by its place here.
        is_whole: Whether it has a row's number of cells.
        is_marked: Whether it ends in a mark such as `*`.
        is_comment: Whether it begins as a comment does.
        is_torn: Whether it is the last, and stops within a cell that is wanted.
        readings_s: Its time on the clock, in each order of day and month.
        offset_s: By how much that is ahead of UTC, or NaN if it does not say.
    """

    line: Ints
    text_of: Callable[[int], str]
    is_whole: Bools
    is_marked: Bools
    is_comment: Bools
    is_torn: Bools
    numbers: dict[int, Numbers]
    words: dict[int, Words]
    readings_s: dict[str, Floats]
    offset_s: Floats
    unterminated: bool = False


def is_comment(line: str) -> bool:
    """Whether a line is a comment."""
    line = line.lstrip(' \t"')
    return line.startswith(("#", "%", "//", "```")) and not _SPREADSHEET_ERROR.match(line)


def is_blank(line: str) -> bool:
    """Whether a line has nothing but blanks and delimiters."""
    return not line.strip(' \t,;|"\x1a')


def split_line(line: str, delimiter: str) -> list[str]:
    """Return one line's cells, cut where `read_cells` cuts them."""
    line = _regular(f"{line}\n", delimiter)[: csv.field_size_limit()]
    return [cell.strip(" \t") for cell in next(csv.reader([line], delimiter=delimiter))]


def _regular(text: str, delimiter: str) -> str:
    """Return whole lines with one delimiter between cells, and no quote left open."""
    if delimiter == BLANKS:
        text = text.replace("\t", " ").replace(";", " ")
        while "  " in text:
            text = text.replace(" " * 16, " ").replace("  ", " ")
        text = text.replace("\n ", "\n").replace(" \n", "\n").removeprefix(" ")
    if '"' in text:
        text = (
            text
            if delimiter == BLANKS
            else re.sub(f'(?m)(?<![^{re.escape(delimiter)}\n]) +"', '"', text)
        )
        text = _misquoted(delimiter).sub(lambda line: line[0].replace('"', "'"), text)
    return text


@cache
def _misquoted(delimiter: str) -> re.Pattern[str]:
    mark, padding = re.escape(delimiter), "" if delimiter == BLANKS else " *+"
    cell = rf'(?:"(?:[^"\n]++|"")*+"{padding}|[^"{mark}\n][^{mark}\n]*+)?+'
    return re.compile(rf"(?m)^(?!{cell}(?:{mark}{cell})*+$).+")


def read_cells(block: Block, format: RowFormat, wanted: Wanted, path: Path) -> Cells:
    """Read a block of lines.

    DuckDB reads every cell that is spelled plainly. It hands back the text of the others, such as
    a number with a unit, and those are then read one by one.
    """
    data = _regular(block.text, format.delimiter).encode()
    characters = np.frombuffer(data, np.uint8)
    ends = np.flatnonzero(characters == ord("\n"))
    starts = np.r_[0, ends[:-1] + 1]
    filled = np.flatnonzero(ends > starts)  # the library passes over empty lines
    first = characters[starts[filled]]
    read = _queried(data, format, wanted, path)
    if read.count != len(filled):
        raise InputError("a quotation mark is out of place", path)

    as_written: Callable[[], list[str]] = cache(partial(block.text.split, "\n"))

    def text_of(row: int) -> str:
        if len(data) == len(block.text):  # nothing has moved, so the block need not be split
            return block.text[starts[filled[row]] : ends[filled[row]]]
        return as_written()[int(filled[row])]

    is_whole, is_marked = np.ones(len(filled), np.bool_), np.zeros(len(filled), np.bool_)
    for row, rest in zip(*read.filled("rest"), strict=True):
        rest = rest.strip()
        is_marked[row] = bool(MARK.fullmatch(rest))
        is_whole[row] = not rest or is_marked[row] or (format.has_remarks and rest[0].isalpha())
    is_whole[read.filled("short")[0]] = False
    numbers = {}
    for at in wanted.all_numbers:
        name, unit = f"number{at}", format.units.get(at, "")
        numbers[at] = Numbers.of(read.values[name], *read.filled(name), format.decimal, unit)
    words = {
        at: Words.of(len(filled), format.usual_row.get(at, ""), read.rows, read.texts[f"word{at}"])
        for at in wanted.words
    }
    is_comment = (first == ord("#")) | (first == ord("%"))
    is_torn = np.zeros(len(filled), np.bool_)
    if block.unterminated and len(filled):
        last = map(text_of, range(max(0, len(filled) - _COMPARED_ROWS), len(filled)))
        is_torn[-1] = _is_torn([split_line(line, format.delimiter) for line in last], wanted)
    readings_s, offset_s = _times(read, format, wanted.time, numbers, is_comment)
    return Cells(
        block.first_line + filled,
        text_of,
        is_whole,
        is_marked,
        is_comment,
        is_torn,
        numbers,
        words,
        readings_s,
        offset_s,
        block.unterminated,
    )


@dataclass(frozen=True, eq=False)
class _Read:
    """The `values` of all `count` rows, and the `texts` of those `rows` that are not plain."""

    count: int
    values: dict[str, Floats]
    rows: Ints
    texts: dict[str, Sequence[str]]

    def filled(self, name: str) -> tuple[Ints, list[str]]:
        """Return the rows in which one of the texts is not empty, and what it is there."""
        texts = self.texts[name]
        is_filled = np.fromiter(map(bool, texts), np.bool_, len(texts))
        return self.rows[is_filled], list(filter(None, texts))


def _queried(data: bytes, format: RowFormat, wanted: Wanted, path: Path) -> _Read:
    """Every cell is scanned as text, which is NULL only where a line has stopped short."""
    width = format.most_cells + _EXTRA_CELLS
    parameters: dict[str, object] = {"delimiter": format.delimiter}
    # Each is SQL: for a value; for whether a row is not plain; and for what is then handed back.
    values: dict[str, str] = {}
    unusual = [f"c{format.least_cells - 1} IS NULL", f"c{format.most_cells} IS NOT NULL"]
    texts = {
        "short": f"CASE WHEN {unusual[0]} THEN 'yes' END",
        "rest": f"concat_ws(' ', {', '.join(f'c{at}' for at in range(format.most_cells, width))})",
    }
    for at in wanted.all_numbers:
        # A bare cast would become the column's type, and one bad cell would end the scan.
        cell = f"nullif(c{at}, '')"
        if format.decimal == ",":
            cell = f"CASE WHEN NOT contains(c{at}, '.') THEN replace(c{at}, ',', '.') END"
        values[f"number{at}"] = f"try_cast({cell} AS DOUBLE)"
        unusual.append(f"(number{at} IS NULL AND c{at} <> '')")
        texts[f"number{at}"] = f"CASE WHEN number{at} IS NULL THEN c{at} END"
    for at in wanted.words:
        parameters[f"usual{at}"] = format.usual_row.get(at, "")
        unusual.append(f"c{at} IS DISTINCT FROM $usual{at}")
        texts[f"word{at}"] = f"c{at}"
    time = wanted.time
    if time and time.text_columns:
        cells = f"concat({', chr(32), '.join(f'c{at}' for at in time.text_columns)})"
        cells = cells if time.text_columns[1:] else f"c{time.text_columns[0]}"
        year = time_formats.year_for(time.text_format(next(iter(time.formats))))
        dated = f"'{year}' || {cells}" if year else cells
        zone = _usual_zone(format, time)
        for order in time.formats:
            commonest = time.text_format(order).split("|")[0]
            parameters[f"format{order}"] = time_formats.for_library(
                commonest, zone[0] if zone else ""
            )
            values[f"time{order}"] = f"epoch_us(try_strptime({dated}, $format{order}))::DOUBLE"
        unusual.append(" OR ".join(f"time{order} IS NULL" for order in time.formats))
        texts["time"] = f"CASE WHEN {unusual[-1]} THEN {cells} END"

    columns = ", ".join(f"c{at}: 'VARCHAR'" for at in range(width))
    scan = f"""read_csv(
        $file, columns = {{{columns}}}, delim = $delimiter, quote = '"', escape = '"',
        new_line = '\\n', nullstr = chr(1), null_padding = true, header = false,
        compression = 'none', auto_detect = false, strict_mode = false, parallel = false
    )"""
    worked_out = ", ".join(["*", *(f"{sql} AS {name}" for name, sql in values.items())])
    handed_back = f"concat({', chr(10), '.join(texts.values())})"
    results = [f"coalesce({name}, 'nan') AS {name}" for name in values]
    results.append(f"CASE WHEN {' OR '.join(unusual)} THEN {handed_back} END AS texts")
    sql = f"SELECT {', '.join(results)} FROM (SELECT {worked_out} FROM {scan})"
    with as_file(data) as file:
        read = query(sql, path, file=file, **parameters)
    column = read.pop("texts")
    rows = np.flatnonzero(~np.ma.getmaskarray(column))
    cut = "\n".join(np.ma.getdata(column)[rows].tolist()).split("\n") if len(rows) else []
    by_name: dict[str, Sequence[str]] = {
        name: cut[at :: len(texts)] for at, name in enumerate(texts)
    }
    return _Read(len(column), read, rows, by_name)


def _usual_zone(format: RowFormat, time: RowTime) -> re.Match[str] | None:
    text = " ".join(format.usual_row.get(at, "") for at in time.text_columns)
    commonest = time.text_format(next(iter(time.formats))).split("|")[0]
    zone = time_formats.zone_in(text, commonest)
    return None if np.isinf(time_formats.offset_of(zone)) else zone


def _times(
    read: _Read,
    format: RowFormat,
    time: RowTime | None,
    numbers: Mapping[int, Numbers],
    is_comment: Bools,
) -> tuple[dict[str, Floats], Floats]:
    offset_s = np.full(len(is_comment), np.nan)
    if time is None:
        return {"": np.zeros(len(is_comment))}, offset_s
    numbers_s = time.seconds_in({at: numbers[at].values for at in time.numeric})
    if not time.text_columns:
        return {"": np.zeros(len(is_comment)) + numbers_s}, offset_s
    offset_s[:] = time_formats.offset_of(_usual_zone(format, time))
    rows, texts = read.filled("time")
    is_time = [
        not is_comment[row] and any(map(str.isdigit, text))
        for row, text in zip(rows, texts, strict=True)
    ]
    rows, texts = rows[np.array(is_time, np.bool_)], list(itertools.compress(texts, is_time))
    readings_s = {}
    for order in time.formats:
        text_format = time.text_format(order)
        text_s = time_formats.seconds_of(read.values[f"time{order}"], text_format)
        text_s[rows], offset_s[rows] = time_formats.parse_times(texts, text_format)
        readings_s[order] = text_s + numbers_s
    return readings_s, offset_s


def _is_torn(rows: Sequence[Sequence[str]], wanted: Wanted) -> bool:
    """Whether the last cell of the last row stops short of those in all the rows before it."""
    width = len(rows[-1])
    if width - 1 not in [*wanted.numbers, *(wanted.time.columns if wanted.time else ())]:
        return False
    cells = [row[-1] for row in rows if len(row) == width and re.search(r"\d", row[-1])]
    *earlier, last = [re.sub(r"\d", "9", cell) for cell in (*cells, rows[-1][-1])]
    earlier = earlier[:-1] if re.search(r"\d", last) else earlier
    if not earlier or not all(shape.startswith(last) and shape != last for shape in earlier):
        return False
    if last and all(re.fullmatch(r"-?[0-9]{1,9}", cell) for cell in (*cells, rows[-1][-1])):
        *steps, step = np.abs(np.diff(list(map(int, cells))))
        return bool(step > 2 * np.median(steps or [0]))  # else it has merely fallen below 10
    return True
