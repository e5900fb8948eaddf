"""Anyone's table of a time and several named numbers, read by the same rules as a log."""

from __future__ import annotations

import itertools
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import InputError, excerpt
from processing.formats.text.cells import Column, Rows, plain, split_line, unquoted
from processing.formats.text.header import column_units
from processing.formats.text.layout import Layout, detect_layout, is_blank, is_comment
from processing.formats.text.numbers import read_numbers
from processing.formats.text.options import ReadOptions
from processing.formats.text.skipped import HOPELESS_LINES, Skipped
from processing.formats.text.source import text_blocks
from processing.formats.text.stamps import Stamps
from processing.formats.text.times import read_times, utc_times_s
from processing.series import Bools, Floats

_WORDS = {"yes": 1.0, "true": 1.0, "y": 1.0, "no": 0.0, "false": 0.0, "n": 0.0}
_LARGEST = 1e30  # beyond it lie only loggers' codes for no value, such as 9.9e37


@dataclass(frozen=True, eq=False)
class TimedTable:
    """Rows in time order. A cell that holds no number is NaN."""

    path: Path
    time_s: Floats
    names: tuple[str, ...]
    units: tuple[str, ...]  # from a row under the header, if there is one
    columns: Floats  # a row a name
    garbled: tuple[int | None, ...]  # for each name, the first line whose cell is not a number
    title: tuple[str, ...]
    problems: tuple[InputError, ...]

    def named(self, pattern: str, unless: str = "$^") -> int | None:
        """The column whose name has `pattern`, in lower-case words. Two such are an error."""
        if len(found := self.all_named(pattern, unless)) > 1:
            names = " and ".join(self.names[index] for index in found[:2])
            raise InputError(f"{names} could both be meant; remove or rename one", self.path)
        if found and np.isnan(self.columns[found[0]]).all():
            raise InputError(
                f"{self.names[found[0]]} holds no numbers", self.path, self.garbled[found[0]]
            )
        return found[0] if found else None

    def all_named(self, pattern: str, unless: str = "$^") -> list[int]:
        """Columns that are empty all the way down do not count."""
        keys = map(_words, self.names)
        found = (
            i for i, k in enumerate(keys) if re.search(pattern, k) and not re.search(unless, k)
        )
        return [i for i in found if self.garbled[i] or np.isfinite(self.columns[i]).any()]

    def with_unit(self, index: int) -> str:
        """A column's name and unit, in lower-case words."""
        return _words(f"{self.names[index]} {self.units[index]}")

    def problems_in(self, *indices: int | None) -> list[InputError]:
        """Those of the table, and those of the columns that are used."""
        return [
            *self.problems,
            *(
                InputError(f"skipped: {self.names[index]} is not a number", self.path, line)
                for index in indices
                if index is not None and (line := self.garbled[index])
            ),
        ]


def _words(name: str) -> str:
    spaced = re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", name).lower()
    return " ".join(re.findall(r"[a-z\d%]+", spaced))


def parse_timed_table(raw: bytes, path: Path, options: ReadOptions | None = None) -> TimedTable:
    blocks = text_blocks(raw, path)
    if (first := next(blocks, None)) is None:
        raise InputError("the file is empty", path)
    layout = detect_layout(plain(first.data).decode().split("\n"), path)
    cells, skipped = layout.other_cells, Skipped()
    stamps, lines, values = [], [], []
    garbled: list[int | None] = [None] * len(cells)
    for block in itertools.chain([first], blocks):
        rows = Rows(plain(block.data), layout.delimiter)
        times, line = read_times(rows, layout), rows.line_index + block.first_line
        good = times.readable & _whole(rows, layout) & ~rows.starting_with("#")
        for row in np.flatnonzero(~good).tolist():
            text = rows.text(row)
            if not (is_comment(text) or is_blank(text) or text in layout.title):
                skipped.add(int(line[row]), f"cannot read {excerpt(text)}")
        numbers = [_numbers(rows.column(cell)) for cell in cells]
        for index, (column, empty) in enumerate(numbers):
            if garbled[index] is None and (odd := line[good & np.isnan(column) & ~empty]).size:
                garbled[index] = int(odd[0])
        stamps.append(times[good])
        lines.append(line[good])
        values.append(np.array([column[good] for column, _ in numbers]).reshape(len(cells), -1))
        if skipped.count > HOPELESS_LINES:
            skipped.refuse_if_most(sum(map(len, lines)), path)
    line = np.concatenate(lines)
    skipped.refuse_if_most(len(line), path)
    if not len(line):
        raise InputError("the file holds no rows of data", path)
    time_s, notes = utc_times_s(
        Stamps.joined(stamps), line, layout, False, options or ReadOptions(), path
    )
    for number in line[np.isnan(time_s)].tolist():
        skipped.add(number, "there is no such date or local time")
    order = np.argsort(time_s, kind="stable")[: np.isfinite(time_s).sum()]
    skipped.refuse_if_most(len(order), path)
    problems = [InputError(f"skipped: {cause}", path, number) for number, cause in skipped.first]
    if more := skipped.count - len(problems):
        notes.append(f"{more} more lines were skipped")
    problems += [InputError(note, path) for note in notes]
    units = column_units(layout.title, layout.names, layout.delimiter)
    return TimedTable(
        path,
        time_s[order],
        tuple(layout.names[cell] for cell in cells),
        tuple(units[cell] for cell in cells),
        np.hstack(values)[:, order],
        tuple(garbled),
        layout.title,
        tuple(problems),
    )


def _numbers(column: Column) -> tuple[Floats, Bools]:
    """With yes and no as 1 and 0."""
    values, empty = read_numbers(column)
    values[np.abs(values) > _LARGEST] = np.nan
    if (np.isnan(values) & ~empty).any() and np.isnan(values).all():
        for text, rows in itertools.islice(column.by_text(), 10):
            values[rows] = _WORDS.get(unquoted(text).lower(), np.nan)
    return values, empty


def _whole(rows: Rows, layout: Layout) -> Bools:
    whole = rows.cell_count >= layout.width
    for row in np.flatnonzero(rows.cell_count > len(layout.names)).tolist():
        whole[row] = not any(split_line(rows.text(row), layout.delimiter)[len(layout.names) :])
    return whole
