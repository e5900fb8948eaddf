"""Anyone's table of a time and several named numbers, read by the same rules as a log."""

from __future__ import annotations

import itertools
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from processing.errors import Choice, InputError, Question, excerpt
from processing.formats.text.cells import Column, Rows, plain, split_line, unquoted
from processing.formats.text.layout import USED_COLUMNS, Layout, detect_layout, is_blank, is_comment
from processing.formats.text.numbers import is_number, read_numbers
from processing.formats.text.options import ReadOptions
from processing.formats.text.selection import Keys, is_same
from processing.formats.text.skipped import HOPELESS_LINES, Skipped
from processing.formats.text.source import Source
from processing.formats.text.stamps import Stamps
from processing.formats.text.times import read_times, utc_times
from processing.formats.text.two_row_header import two_row_names
from processing.read_report import ColumnRole, ReadReport
from processing.sampling.gaps import rounded_step_s
from processing.series import Bools, Floats, Ints

_WORDS = {"yes": 1.0, "true": 1.0, "y": 1.0, "no": 0.0, "false": 0.0, "n": 0.0}
_MOST_COLUMNS = 4000  # a disdrometer's spectrum has 1024
_TAGGED = re.compile(rb"<(\w{1,20})>[^<\n]*</\1>")  # a spectrum, with delimiters of its own
_LARGEST = 1e30  # beyond it lie only loggers' codes for no value, such as 9.9e37


@dataclass(frozen=True, eq=False)
class TimedTable:
    """Rows in time order. A cell that holds no number is NaN."""

    path: Path
    time_s: Floats
    names: tuple[str, ...]
    units: tuple[str, ...]  # from the cells, or a row under the header, or a container
    column: Callable[[int], Floats]  # by its place among the names
    garbled: tuple[int | None, ...]  # for each name, the first line whose cell is not a number
    title: tuple[str, ...]
    problems: tuple[InputError, ...]
    _understood: ReadReport
    _selected: Mapping[str, str]  # it grows as columns are read
    places: Ints  # of each row among those of the file
    descriptions: tuple[str, ...] = ()  # a container's standard or long name for each, if any
    numbers: tuple[int, ...] = ()  # each one's place in a row of text, from 1

    def understood(self, kind: str, *columns: ColumnRole) -> ReadReport:
        """Its time, zone and step, with the columns that were taken."""
        own = self._understood.taking(kind, *columns)
        return replace(own, selected=(*own.selected, *self._selected.items()))

    def label(self, index: int) -> str:
        """What to call a column: its name if that is its own, else its number."""
        name = self.names[index]
        return name if name and self.names.count(name) == 1 else self._number(index)

    def _number(self, index: int) -> str:
        return str(self.numbers[index] if self.numbers else index + 1)

    def choices(self, indices: Iterable[int] | None = None, before: str = "") -> tuple[Choice, ...]:
        """These columns as answers to a question; by default all that are not text."""
        if indices is None:
            indices = (i for i in range(len(self.names)) if not self.garbled[i])
        return tuple(Choice(before + self.label(i), self.units[i]) for i in indices)

    def answered(self, answer: str, option: str, before: str = "") -> tuple[int, str]:
        """The column that the user gave by name or number, and any unit after a colon."""
        places = range(len(self.names))
        for wanted, _, unit in (answer, "", ""), answer.rpartition(":"):
            found = [i for i in places if wanted == self.names[i]]
            found = found or [i for i in places if wanted == self._number(i)]
            found = found or [i for i in places if is_same(wanted, self.names[i].split("/")[-1])]
            found = found or [i for i in places if is_same(wanted, self.names[i])]
            if wanted and len(found) == 1:
                return found[0], unit.strip()
        cause = f"no one column is called {excerpt(answer)}."
        raise Question(cause, self.path, option, self.choices(before=before))

    def named(self, pattern: str, unless: str = "$^") -> int | None:
        """The column whose name has `pattern`, in lower-case words. Two such are an error."""
        if len(found := self.all_named(pattern, unless)) > 1:
            names = " and ".join(self.names[index] for index in found[:2])
            raise InputError(f"{names} could both be meant; remove or rename one", self.path)
        if found and np.isnan(self.column(found[0])).all():
            raise InputError(
                f"{self.names[found[0]]} holds no numbers", self.path, self.garbled[found[0]]
            )
        return found[0] if found else None

    def all_named(self, pattern: str, unless: str = "$^") -> list[int]:
        """Columns that are empty all the way down do not count."""
        keys = map(words_of, self.names)
        found = (
            i for i, k in enumerate(keys) if re.search(pattern, k) and not re.search(unless, k)
        )
        return [i for i in found if self.garbled[i] or np.isfinite(self.column(i)).any()]

    def with_unit(self, index: int) -> str:
        """A column's name and unit, in lower-case words."""
        return words_of(f"{self.names[index]} {self.units[index]}")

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


def words_of(name: str) -> str:
    """In lower case, without accents, and without the serial numbers that a logger appends."""
    name = re.sub(r"^(.*?)\((?:LGR|SEN) S/N.*?(?:LBL:(.*))?$", r"\2 \1", name)
    name = unicodedata.normalize("NFKD", name.replace("º", " "))
    spaced = re.sub("(?<=[a-z])(?=[A-Z][a-z])", " ", re.sub("[\u0300-\u036f]", "", name)).lower()
    return " ".join(re.findall(r"[a-z\d%]+", spaced))


def parse_timed_table(source: Source, options: ReadOptions | None = None) -> TimedTable:
    """Of text. `containers.table.read_table` takes any file."""
    blocks, path, options = source.blocks(), source.path, options or ReadOptions()
    if (first := next(blocks, None)) is None:
        raise InputError("the file is empty", path)
    layout = detect_layout(
        _bare(first.data).decode().split("\n"), path, options.epoch, _MOST_COLUMNS
    )
    names = two_row_names(layout.above, layout.names, layout.delimiter)
    cells, skipped = layout.other_cells[:USED_COLUMNS], Skipped()
    stamps, lines, values, keys = [], [], [], Keys(layout, options.select)
    garbled: list[int | None] = [None] * len(cells)
    for block in itertools.chain([first], blocks):
        rows = Rows(_bare(block.data), layout.delimiter)
        times, line = read_times(rows, layout), rows.line_index + block.first_line
        good = times.readable & _whole(rows, layout) & ~rows.starting_with("#")
        for row in np.flatnonzero(~good).tolist():
            text = rows.text(row)
            if not (is_comment(text) or is_blank(text) or text in layout.title):
                skipped.add(int(line[row]), f"cannot read {excerpt(text)}")
        numbers = [_numbers(rows.column(cell), layout.cell_units[cell]) for cell in cells]
        for index, (column, empty) in enumerate(numbers):
            if garbled[index] is None and (odd := line[good & np.isnan(column) & ~empty]).size:
                garbled[index] = int(odd[0])
        stamps.append(times[good])
        lines.append(line[good])
        values.append(
            np.array([column[good] for column, _ in numbers]).reshape(len(cells), good.sum())
        )
        keys.feed(rows, good)
        if skipped.count > HOPELESS_LINES:
            skipped.refuse_if_most(sum(map(len, lines)), path)
    line = np.concatenate(lines)
    skipped.refuse_if_most(len(line), path)
    if not len(line):
        raise InputError("the file holds no rows of data", path)
    utc = utc_times(Stamps.joined(stamps), line, layout, options, path, kind="other")
    time_s, notes = utc.time_s, utc.notes
    for number in line[np.isnan(time_s)].tolist():
        skipped.add(number, "there is no such date or local time")
    skipped.refuse_if_most(int(np.isfinite(time_s).sum()), path)
    chosen, selected = keys.chosen(time_s, path)
    order = np.flatnonzero(chosen & np.isfinite(time_s))
    order = order[np.argsort(time_s[order], kind="stable")]
    problems = [InputError(f"skipped: {cause}", path, number) for number, cause in skipped.first]
    if more := skipped.count - len(problems):
        notes.append(f"{more} more lines were skipped")
    counted = rounded_step_s(time_s[order]), len(order), skipped.count, source.selected
    return TimedTable(
        path,
        time_s[order],
        tuple(names[cell] for cell in cells),
        tuple(layout.units[cell] for cell in cells),
        np.hstack(values)[:, order].__getitem__,
        tuple(garbled),
        layout.title,
        (*problems, *(InputError(note, path) for note in notes)),
        ReadReport(path, "", source.format, (utc.taken,), utc.zone, *counted),
        dict(selected),
        order,
        numbers=tuple(cell + 1 for cell in cells),
    )


def _bare(data: bytes) -> bytes:
    return plain(_TAGGED.sub(b"-", data) if b"</" in data else data)


def _whole(rows: Rows, layout: Layout) -> Bools:
    """Remarks may follow the named columns, in some rows and not in others."""
    whole = layout.whole(rows)[0]
    named = max((at + 1 for at, name in enumerate(layout.names) if name), default=layout.width)
    has_remarks = named < layout.width and any(layout.cells(named))
    for row in np.flatnonzero(~whole & (rows.cell_count >= named)).tolist():
        last, *rest = split_line(rows.text(row), layout.delimiter)[named - 1 :]
        remark = "".join(rest)
        whole[row] = not is_number(last) and (remark[:1].isalpha() if remark else has_remarks)
    return whole


def _numbers(column: Column, unit: str) -> tuple[Floats, Bools]:
    """With yes and no as 1 and 0."""
    values, empty = read_numbers(column, unit)
    values[np.abs(values) > _LARGEST] = np.nan
    if (np.isnan(values) & ~empty).any() and np.isnan(values).all():
        for text, rows in itertools.islice(column.by_text(), 10):
            values[rows] = _WORDS.get(unquoted(text).lower(), np.nan)
    return values, empty
