"""Read a table of text block by block, and account for every line that is not a row."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable
from functools import partial
from pathlib import Path

import numpy as np

from processing.errors import excerpt
from processing.formats.text.cells import Rows, plain, shape_of, split_line, unquoted
from processing.formats.text.layout import (
    USED_COLUMNS,
    Layout,
    NoSamples,
    detect_layout,
    is_blank,
    is_comment,
)
from processing.formats.text.numbers import read_numbers
from processing.formats.text.options import ReadOptions
from processing.formats.text.selection import Keys
from processing.formats.text.skipped import HOPELESS_LINES, Skipped
from processing.formats.text.source import Block, Source
from processing.formats.text.stamps import Stamps
from processing.formats.text.table import Heading, Needs, Records, Table
from processing.formats.text.times import utc_times
from processing.read_report import ReadReport
from processing.sampling.pieces import Gathered
from processing.series import Bools, Floats, Ints

_WORDS = {"yes": 1.0, "true": 1.0, "y": 1.0, "no": 0.0, "false": 0.0, "n": 0.0}
# A spectrum, with delimiters of its own; or else a comment, which stays as it is.
_TAGGED = re.compile(rb'(?m)(^"?#.*)|<(\w{1,20})>[^<\n]*</\2>')
_LARGEST = 1e30  # beyond it lie only loggers' codes for no value, such as 9.9e37
_COMPARED_ROWS, _MOST_COMMENTS = 20, 10_000


def table_in_text(source: Source, options: ReadOptions, *, is_log: bool = False) -> Table:
    path, blocks = source.path, source.blocks()
    if (first := next(blocks, None)) is None:
        raise NoSamples("the file is empty", path)
    layout = detect_layout(_bare(first).decode().split("\n"), path, options, is_log=is_log)
    cells, unread = layout.other_cells[:USED_COLUMNS], [itertools.chain([first], blocks)]

    def read(needs: Needs) -> Records:
        lines = Lines(layout, needs, path, Keys(layout, options.select))
        lines.feed(unread.pop() if unread else source.blocks())
        line, stamps, columns = lines.joined()
        if not len(line):
            raise NoSamples("the file holds no rows of data", path)
        times = utc_times(stamps, line, layout, options, path, kind=needs.kind)
        for number in (undated := line[np.isnan(times.time_s)]).tolist():
            lines.skipped.add(number, "there is no such date or local time")
        lines.skipped.refuse_if_most(len(line) - len(undated), path)
        if lines.marked:
            times.notes.append(f"{lines.marked} rows end in a mark, and were read as any other")
        return Records(
            times.time_s,
            columns.__getitem__,
            lines.keys.gathered() if lines.keys else (),
            ReadReport(path, "", source.format, (times.taken,), times.zone),
            dict(source.selected),
            times.notes,
            lines.skipped,
            garbled=lines.garbled,
            line=line,
            comments=lines.comments,
        )

    columns = [
        Heading(layout.names[i], layout.units[i], i + 1, partial(layout.cells, i)) for i in cells
    ]
    return Table(
        path=path,
        format=source.format,
        columns=columns,
        header=layout.names,
        title=layout.title,
        read=read,
    )


def _bare(block: Block) -> bytes:
    return plain(
        _TAGGED.sub(lambda found: found[1] or b"-", block.data)
        if b"<" in block.data
        else block.data
    )


class Lines:
    """The needed cells of each row. Columns are counted among the layout's `other_cells`."""

    def __init__(self, layout: Layout, needs: Needs, path: Path, keys: Keys | None = None) -> None:
        self._layout, self._needs, self._path, self.keys = layout, needs, path, keys
        self._title, self._first_row = frozenset(layout.title), 0
        self._kept = Gathered()
        self._last_cells: list[str] = []
        self.skipped, self.marked = Skipped(), 0
        self.garbled: dict[int, int] = {}
        self.comments: list[tuple[int, str]] = []
        if keys:
            keys.forget(layout.other_cells[index] for index in (*needs.required, *needs.words))

    def feed(self, blocks: Iterable[Block]) -> None:
        for block in blocks:
            if not self._first_row:
                self._first_row = block.first_line + len(self._layout.above)
            self._read(block)
            if self.skipped.count > HOPELESS_LINES:
                self.skipped.refuse_if_most(self._kept.rows, self._path)

    def joined(self) -> tuple[Ints, Stamps, dict[int, Floats]]:
        """Each row's line, time and columns. They are handed over, so as not to be held twice."""
        self.skipped.refuse_if_most(self._kept.rows, self._path)
        line, date_code, clock_s, offset_s, readable, *values = self._kept.columns()
        columns = dict(zip(dict.fromkeys(self._needs.columns), values, strict=True))
        return line, Stamps(date_code, clock_s, offset_s, readable), columns

    def _read(self, block: Block) -> None:
        layout, needs = self._layout, self._needs
        rows = Rows(_bare(block), layout.delimiter)
        line, stamps = rows.line_index + block.first_line, layout.clock.read(rows.column, len(rows))
        whole, marked = layout.whole(rows)
        read = {index: self._numbers(rows, index) for index in needs.columns}
        values = {index: own[0] for index, own in read.items()}
        faults = {"the row has too few or too many cells": ~whole}
        faults["cannot read the time"] = ~stamps.readable
        found = [(cause, read[index][1]) for index, cause in needs.required.items()]
        found.append(("the last row is cut short", self._torn(rows, block)))
        found += needs.faults(values, block.unterminated).items() if needs.faults else ()
        for cause, has in found:
            faults[cause] = has | faults.get(cause, False)
        no_rows = line < self._first_row, *map(rows.starting_with, "#%")
        keep = ~np.logical_or.reduce([*faults.values(), *no_rows])
        for row in np.flatnonzero(~keep).tolist():
            cause = next((cause for cause, has in faults.items() if has[row]), "cannot read")
            self._account_for(rows.text(row), int(line[row]), cause)
        for index, (_, garbled) in read.items():
            if (odd := line[keep & garbled]).size:
                self.garbled.setdefault(index, int(odd[0]))
        self.marked += int(np.sum(marked & keep))
        if self.keys:
            self.keys.feed(rows, keep)
        self._kept.add(*(own[keep] for own in (line, *vars(stamps).values(), *values.values())))

    def _numbers(self, rows: Rows, index: int) -> tuple[Floats, Bools]:
        """And which cells hold some other text. A column of yes and no is read as 1 and 0."""
        column = rows.column(cell := self._layout.other_cells[index])
        if meaning := self._needs.words.get(index):
            values = np.full(len(rows), np.nan)
            for text, group in column.by_text():
                values[group] = np.nan if (own := meaning(unquoted(text))) is None else own
            return values, np.isnan(values)
        values, empty = read_numbers(column, self._layout.cell_units[cell])
        if index not in self._needs.required:
            values[np.abs(values) > _LARGEST] = np.nan
            if not empty.all() and np.isnan(values).all():
                for text, group in itertools.islice(column.by_text(), 10):
                    values[group] = _WORDS.get(unquoted(text).lower(), np.nan)
        return values, np.isnan(values) & ~empty

    def _torn(self, rows: Rows, block: Block) -> Bools:
        """A last line with no line end is torn if it stops short of all the rows before it."""
        torn, layout, needs = np.zeros(len(rows), np.bool_), self._layout, self._needs
        for row in range(max(0, len(rows) - _COMPARED_ROWS), len(rows)):
            cells = split_line(rows.text(row), layout.delimiter)
            if len(cells) == layout.width and rows.text(row) not in self._title:
                self._last_cells = [*self._last_cells[1 - _COMPARED_ROWS :], cells[-1]]
        used = {layout.other_cells[index] for index in needs.columns if index not in needs.words}
        matters = layout.width - 1 in used or layout.width - 1 not in layout.other_cells
        if block.unterminated and matters and len(self._last_cells) > 1 and len(rows):
            *earlier, last = map(shape_of, self._last_cells)
            torn[-1] = all(shape.startswith(last) and shape != last for shape in earlier)
            if all(re.fullmatch(r"-?\d{1,9}", cell, re.ASCII) for cell in self._last_cells):
                *steps, step = np.abs(np.diff(list(map(int, self._last_cells))))
                torn[-1] &= step > 2 * np.median(steps or [0])  # else it has merely fallen below 10
        return torn

    def _account_for(self, text: str, line: int, cause: str) -> None:
        if is_comment(text):
            self.comments += [(line, text)] if len(self.comments) < _MOST_COMMENTS else []
        elif not is_blank(text) and text not in self._title:
            self.skipped.add(line, f"{cause} in {excerpt(text)}")
