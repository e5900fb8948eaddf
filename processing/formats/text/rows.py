"""Read a table block by block, and account for every line that is not a row."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import InputError, Question, excerpt
from processing.formats.text import dialect, sheet
from processing.formats.text.delimited import (
    Cells,
    Wanted,
    is_blank,
    is_comment,
    read_cells,
    split_line,
)
from processing.formats.text.layout import USED_COLUMNS, Kind, Layout, NoSamples, guess_layout
from processing.formats.text.options import AmongFiles, ReadOptions
from processing.formats.text.presets import Preset, preset_for
from processing.formats.text.selection import Keys
from processing.formats.text.sheet import Sheet
from processing.formats.text.skipped import HOPELESS_LINES, Skipped
from processing.formats.text.source import Block, Source, plain
from processing.formats.text.table import Heading, Needs, Records, Table
from processing.formats.text.times import utc_times
from processing.formats.text.values import is_number, most
from processing.formats.text.zones import offsets_s
from processing.read_report import ReadReport
from processing.sampling.pieces import Gathered
from processing.series import Bools, Floats, Ints

_LARGEST = 1e30  # beyond it lie only loggers' codes for no value, such as 9.9e37
_MOST_COMMENTS = 10_000
_PARTS = ("skip_rows",), ("encoding",), ("decimal",), ("delimiter",), ("time_column", "time_format")


@dataclass(frozen=True)
class Grid:
    """A table whose layout is known, and whose cells can be read.

    Attributes:
        dialect: The options that state how it is read, but for the format of its time.
        usual_order: Of day and month in this logger's files, if it is known.
        first_row: The number of the line of its first row.
    """

    path: Path
    format: str
    layout: Layout
    dialect: Mapping[str, Any]
    usual_order: str
    first_row: int
    cells: Callable[[Wanted], Iterator[Cells]]


def grid_of(content: Source | Sheet, options: ReadOptions, kind: Kind) -> Grid:
    """Find a table's layout.

    The stated dialect is tried with the one that the study has saved, and then alone. Among
    several files, the parts of it that do not fit this one are left out.
    """
    among = AmongFiles.of(options)
    saved = dialect.saved_for(content.path, among.saved)
    stated = _with_parts_left_out(options) if among.is_shared else [options]
    *attempts, last = itertools.product(stated, [saved, {}] if saved else [{}])
    misfit = None
    for attempt in attempts:
        try:
            grid = _grid(content, attempt[0], attempt[1], kind)
        except Question:
            raise
        except InputError as error:
            misfit = error if attempt == (options, {}) else misfit
            continue
        if not _skips_rows(grid.layout) or (options.skip_rows and not among.is_shared):
            return grid
    try:
        return _grid(content, last[0], last[1], kind)
    except InputError as error:
        if misfit and misfit.cause != error.cause:
            error.cause = f"{misfit.cause}. Without that, {error.cause}"
        raise


def _with_parts_left_out(options: ReadOptions) -> Iterator[ReadOptions]:
    """Yield the options whole, and then with ever less of their dialect."""
    stated = [part for part in _PARTS if any(getattr(options, name) is not None for name in part)]
    yield options
    for count in range(1, len(stated) + 1):
        for parts in itertools.combinations(stated, count):
            nothing: dict[str, Any] = dict.fromkeys(itertools.chain(*parts))
            yield replace(options, **nothing)


def _skips_rows(layout: Layout) -> bool:
    """Whether the lines to skip were counted in another file, and take this one's header."""
    skipped = layout.above[: layout.dialect["skip_rows"]]
    cells = split_line(skipped[-1], layout.row_format.delimiter) if skipped else []
    return not any(layout.names) and sum(map(bool, cells)) >= len(layout.sample)


def _grid(
    content: Source | Sheet, options: ReadOptions, saved: Mapping[str, Any], kind: Kind
) -> Grid:
    path = content.path
    if isinstance(content, Sheet):
        text, tabbed = content.sample(), replace(options, delimiter=sheet.DELIMITER)
        layout = guess_layout(text, path, tabbed, kind, saved)
        stated = {name: value for name, value in layout.dialect.items() if name != "delimiter"}
        cells = partial(_cells_of_sheet, content, layout)
        order = preset_for(text).date_order
        return Grid(path, content.format, layout, stated, order, 1 + len(layout.above), cells)

    is_rewritten = content.format != "table"
    if is_rewritten:  # its delimiter and its lines are ours
        options = replace(options, delimiter=None, skip_rows=None)
    elif encoding := options.encoding or saved.get("encoding"):
        content = replace(content, stated_encoding=encoding)
    blocks = content.blocks()
    if (first := next(blocks, None)) is None:
        raise NoSamples("the file is empty", path)
    preset = preset_for(first.text)
    first = _as_rows(first, preset)
    saved = {"skip_rows": preset.skip_rows, **saved}
    layout = guess_layout(first.text, path, options, kind, saved)
    unread = [itertools.chain([first], map(partial(_as_rows, preset=preset), blocks))]

    def cells_of_text(wanted: Wanted) -> Iterator[Cells]:
        again = (_as_rows(block, preset) for block in content.blocks())
        for block in unread.pop() if unread else again:
            yield read_cells(block, layout.row_format, wanted, path)

    stated = {"encoding": content.encoding, **layout.dialect}
    if is_rewritten:
        stated = {name: value for name, value in stated.items() if name == "decimal"}
    format = content.format if is_rewritten else preset.format or content.format
    first_row = first.first_line + len(layout.above)
    return Grid(path, format, layout, stated, preset.date_order, first_row, cells_of_text)


def _as_rows(block: Block, preset: Preset) -> Block:
    return replace(block, text=preset.rewritten(plain(block.text)))


def _cells_of_sheet(content: Sheet, layout: Layout, wanted: Wanted) -> Iterator[Cells]:
    yield content.cells(layout.row_format, wanted)


def table_in(content: Source | Sheet, options: ReadOptions, *, is_log: bool = False) -> Table:
    """Return the table in some text or in a sheet. Its rows are read when they are needed."""
    grid = grid_of(content, options, "log" if is_log else "instrument")
    layout, path = grid.layout, grid.path

    def read(needs: Needs) -> Records:
        rows = Rows(grid, needs, Keys(layout, options.select))
        if not len(rows.line):
            raise NoSamples("the file holds no rows of data", path)
        times = utc_times(
            rows.readings_s,
            rows.offset_s,
            rows.line,
            layout,
            options,
            path,
            grid.usual_order,
            is_log,
        )
        undated = rows.line[np.isnan(times.time_s)]
        for number in undated.tolist():
            rows.skipped.add(number, "there is no such date or local time")
        rows.skipped.refuse_if_most(len(rows.line) - len(undated), path)
        if rows.marked:
            times.notes.append(f"{rows.marked} rows end in a mark, and were read as any other")
        stated = {**grid.dialect, **times.dialect}
        if "skip_rows" not in stated:  # the columns of a rewritten table are not the file's
            del stated["time_column"]
        report = ReadReport(
            path, "", grid.format, (times.taken,), times.zone, dialect=tuple(stated.items())
        )
        return Records(
            times.time_s,
            rows.columns.__getitem__,
            rows.keys.gathered() if rows.keys else (),
            report,
            dict(content.selected),
            times.notes,
            rows.skipped,
            garbled=rows.garbled,
            line=rows.line,
            comments=rows.comments,
        )

    columns = [
        Heading(layout.names[at], layout.units[at], at + 1, partial(layout.cells, at))
        for at in layout.other_cells[:USED_COLUMNS]
    ]
    return Table(
        path=path,
        format=grid.format,
        columns=columns,
        header=layout.names,
        title=layout.title,
        read=read,
    )


class Rows:
    """The needed cells of each sound row. Columns are counted among the layout's `other_cells`.

    Attributes:
        line: The number of each row's line.
        readings_s: Its time on the clock, in each order of day and month.
        offset_s: By how much that is ahead of UTC, or NaN if it does not say.
        columns: The values of each column that is needed.
        garbled: For a column with text among its numbers, the first line that has some.
        marked: How many rows end in a mark.
    """

    def __init__(self, grid: Grid, needs: Needs, keys: Keys | None = None) -> None:
        self._grid, self._needs, self.keys = grid, needs, keys
        layout = grid.layout
        self._title = frozenset(layout.title)
        self._places = {index: layout.other_cells[index] for index in needs.columns}
        self._kept = Gathered()
        self.skipped, self.marked = Skipped(), 0
        self.garbled: dict[int, int] = {}
        self.comments: list[tuple[int, str]] = []
        if keys:
            keys.forget(self._places[index] for index in (*needs.required, *needs.words))
        for cells in grid.cells(self._wanted()):
            self._take(cells)
            if self.skipped.count > HOPELESS_LINES:
                self.skipped.refuse_if_most(self._kept.rows, grid.path)
        self.skipped.refuse_if_most(self._kept.rows, grid.path)
        line, self.offset_s, *others = self._kept.columns()
        self.line: Ints = line
        orders = list(layout.time.formats if layout.time else [""])
        self.readings_s: dict[str, Floats] = dict(zip(orders, others, strict=False))
        self.columns: dict[int, Floats] = dict(
            zip(self._places, others[len(orders) :], strict=True)
        )

    def _is_text(self, index: int) -> bool:
        """Whether an optional column holds words, which may be yes and no."""
        cells = self._grid.layout.cells(self._places[index])
        return index not in self._needs.required and most(cells, lambda cell: not is_number(cell))

    def _wanted(self) -> Wanted:
        layout, needs = self._grid.layout, self._needs
        numbers = [at for index, at in self._places.items() if index not in needs.words]
        if layout.offset_column is not None:
            numbers.append(layout.offset_column)
        words = [at for i, at in self._places.items() if i in needs.words or self._is_text(i)]
        words += self.keys.columns if self.keys else []
        return Wanted(numbers, list(dict.fromkeys(words)), layout.time)

    def _take(self, cells: Cells) -> None:
        needs, line = self._needs, cells.line
        if not len(line):
            return
        read = {index: self._numbers(cells, index) for index in self._places}
        values = {index: own[0] for index, own in read.items()}
        undated = np.logical_and.reduce([np.isnan(own) for own in cells.readings_s.values()])
        if (at := self._grid.layout.offset_column) is not None:
            cells.offset_s = offsets_s(cells.numbers[at].values)
            undated |= np.isnan(cells.offset_s)
        faults = [
            ("the row has too few or too many cells", ~cells.is_whole),
            ("cannot read the time", undated),
            *((cause, read[index][1]) for index, cause in needs.required.items()),
            ("the last row is cut short", cells.is_torn),
            *(needs.faults(values, cells.unterminated).items() if needs.faults else ()),
        ]
        no_rows = line < self._grid.first_row, cells.is_comment
        keep = ~np.logical_or.reduce([*(has for _, has in faults), *no_rows])
        for row in np.flatnonzero(~keep).tolist():
            cause = next((cause for cause, has in faults if has[row]), "cannot read")
            self._account_for(cells.text_of(row), int(line[row]), cause)
        for index, (_, garbled) in read.items():
            if (odd := line[keep & garbled]).size:
                self.garbled.setdefault(index, int(odd[0]))
        self.marked += int(np.sum(cells.is_marked & keep))
        if self.keys:
            self.keys.feed(cells.words, keep)
        every = line, cells.offset_s, *cells.readings_s.values(), *values.values()
        first = int(keep.argmax())  # mostly, only the title is left out, and then no copy is needed
        kept = slice(first, None) if keep[first:].all() else keep
        self._kept.add(*(own[kept] for own in every))

    def _numbers(self, cells: Cells, index: int) -> tuple[Floats, Bools]:
        """Return a column's values, and which of its cells hold some other text."""
        at = self._places[index]
        if meaning := self._needs.words.get(index):
            values = cells.words[at].numbers(meaning)
            return values, np.isnan(values)
        values, is_garbled = cells.numbers[at].values, cells.numbers[at].is_garbled
        if index not in self._needs.required:
            values = np.where(np.abs(values) > _LARGEST, np.nan, values)
        if self._is_text(index) and np.isnan(values).all():
            values = cells.words[at].yes_or_no()
        return values, is_garbled & np.isnan(values)

    def _account_for(self, text: str, line: int, cause: str) -> None:
        if is_comment(text):
            if len(self.comments) < _MOST_COMMENTS:
                self.comments.append((line, text))
        elif not is_blank(text) and text not in self._title:
            self.skipped.add(line, f"{cause} in {excerpt(text)}")
