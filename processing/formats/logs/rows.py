"""Read the rows of a log block by block, and account for every line that is not a sample."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import excerpt
from processing.formats.logs.log import MAX_LEVEL_DB
from processing.formats.logs.roles import Roles
from processing.formats.text.cells import Rows, plain, shape_of, split_line, unquoted
from processing.formats.text.layout import Layout, is_blank, is_comment
from processing.formats.text.numbers import read_numbers
from processing.formats.text.options import ReadOptions
from processing.formats.text.selection import Keys
from processing.formats.text.skipped import HOPELESS_LINES, Skipped
from processing.formats.text.source import Block
from processing.formats.text.stamps import Stamps
from processing.formats.text.times import read_times
from processing.series import Bools, Bytes, Flag, Floats, Ints

_DETAIL = re.compile(r'"?# (\w+): (.*)')


@dataclass(frozen=True, eq=False)
class Readings:
    """Rows in the file's order. For Unix times, `stamps.clock_s` is the whole time."""

    line: Ints
    stamps: Stamps
    level_db: Floats
    counts: Floats
    flags: Bytes


class RowReader:
    def __init__(self, layout: Layout, roles: Roles, options: ReadOptions, path: Path) -> None:
        self._layout, self._roles, self._path = layout, roles, path
        self._unlock_db, self._code = options.unlock_level_db, options.fill_db
        self._finds_code = options.find_fill and self._unlock_db is None
        self._title = frozenset(layout.title)
        self._pieces: list[Readings] = []
        self._last_cells: list[str] = []
        self.skipped = Skipped()
        self.empty_cells = self.marked_rows = 0
        self.values: list[Floats] = []  # as the file has them; of a long file, ever fewer
        self.keys = Keys(layout, options.select, (roles.level, roles.flags, roles.counts))
        self.details: dict[str, str] = {}
        self.comments: list[tuple[int, str]] = []  # the first thousands, with their lines

    def readings(self) -> Readings:
        """All that was fed, handed over: a long log is not held twice."""
        pieces, self._pieces = self._pieces, []
        return Readings(
            np.concatenate([piece.line for piece in pieces]),
            Stamps.joined([piece.stamps for piece in pieces]),
            np.concatenate([piece.level_db for piece in pieces]),
            np.concatenate([piece.counts for piece in pieces]),
            np.concatenate([piece.flags for piece in pieces]),
        )

    def feed(self, block: Block) -> None:
        rows = Rows(plain(block.data), self._layout.delimiter)
        stamps = read_times(rows, self._layout)
        values, empty = self._layout.numbers(rows, self._roles.level)
        level_db = self._roles.conversion.to_db(values)
        empty |= np.isnan(level_db) & ~np.isnan(values)
        whole, marked = self._layout.whole(rows)
        flags, flags_known = self._flags(rows)
        counts = np.full(len(rows), np.nan)
        if self._roles.counts is not None:
            counts = read_numbers(rows.column(self._roles.counts))[0]
        is_level = np.abs(level_db) < MAX_LEVEL_DB
        is_level |= level_db == self._code_among(level_db[level_db <= -MAX_LEVEL_DB])
        unlocked = level_db <= (np.nan if self._unlock_db is None else self._unlock_db)
        flags[unlocked] |= np.uint8(Flag.ALARM)
        faults = {
            "the row has too few or too many cells": ~whole,
            "cannot read the time": ~stamps.readable,
            "the level is not a number": np.isnan(level_db) & ~empty,
            "the level is not a possible value in dB": ~(is_level | unlocked | np.isnan(level_db)),
            "unknown alarm symbol": ~flags_known,
            "the last row is cut short": self._torn(rows, block, counts, flags),
        }
        bad = np.logical_or.reduce([*faults.values(), *map(rows.starting_with, "#%")])
        line = rows.line_index + block.first_line
        for row in np.flatnonzero(bad).tolist():
            cause = next((cause for cause, has in faults.items() if has[row]), "cannot read")
            self._account_for(rows.text(row), int(line[row]), cause)
        # An alarm is worth keeping even when it comes with no reading.
        empty &= ~bad & (flags & Flag.ALARM == 0)
        self.empty_cells += int(empty.sum())
        keep = ~(bad | empty)
        self.marked_rows += int(np.sum(marked & keep))
        self.values.append(values[~bad][:: 1 + len(self.values) // 8].copy())  # a view holds all
        self.keys.feed(rows, keep)
        level_db[~is_level] = np.nan
        self._pieces.append(
            Readings(line[keep], stamps[keep], level_db[keep], counts[keep], flags[keep])
        )
        if self.skipped.count > HOPELESS_LINES:
            good = sum(len(piece.line) for piece in self._pieces) + self.empty_cells
            self.skipped.refuse_if_most(good, self._path)

    def _code_among(self, impossible: Floats) -> float:
        """A fill value such as -999 stays a row, for it may be loss of lock. Alone it is damage."""
        if self._code is None and self._finds_code and len(impossible) > 1:
            values, counts = np.unique(impossible, return_counts=True)
            if counts.max() > len(impossible) / 2 and np.isfinite(values[counts.argmax()]):
                self._code = float(values[counts.argmax()])
        return np.nan if self._code is None else self._code

    def _flags(self, rows: Rows) -> tuple[Bytes, Bools]:
        flags, known = np.zeros(len(rows), np.uint8), np.ones(len(rows), np.bool_)
        if self._roles.flags is not None:
            for text, group in rows.column(self._roles.flags).by_text():
                value = self._roles.read_flags(unquoted(text).lower())
                flags[group], known[group] = value or 0, value is not None
        return flags, known

    def _torn(self, rows: Rows, block: Block, counts: Floats, flags: Bytes) -> Bools:
        """A last line with no line end is torn if it stops short of all the rows before it."""
        torn = np.zeros(len(rows), np.bool_)
        layout, roles = self._layout, self._roles
        for row in range(max(0, len(rows) - 20), len(rows)):
            cells = split_line(rows.text(row), layout.delimiter)
            if len(cells) == layout.width and rows.text(row) not in self._title:
                self._last_cells = [*self._last_cells[-19:], shape_of(cells[-1])]
        if not block.unterminated or len(self._last_cells) < 2 or not len(rows):
            return torn
        *earlier, last = self._last_cells
        final = layout.width - 1
        if final == roles.flags and roles.counts is not None:
            # In our own log it is the flag letters that a tear can take unnoticed.
            expected = counts[-1] in (0, 4095) or earlier[-1].startswith("A")
            torn[-1] = expected and not flags[-1]
        elif final == roles.level or final not in layout.other_cells:
            torn[-1] = all(shape.startswith(last) and shape != last for shape in earlier)
        return torn

    def _account_for(self, text: str, line: int, cause: str) -> None:
        if is_comment(text):
            self.comments += [(line, text)] if len(self.comments) < 10_000 else []
            if (match := _DETAIL.match(text)) and self.details.get(match[1]) != "yes":
                self.details[match[1]] = match[2].rstrip('",;\t')
        elif not is_blank(text) and text not in self._title:
            self.skipped.add(line, f"{cause} in {excerpt(text)}")
