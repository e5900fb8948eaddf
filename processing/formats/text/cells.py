"""Cut lines into cells, and group the cells of a column by shape.

A cell's shape is its text with every digit turned into a 9. A column of a million cells has only
a few shapes, so each shape is matched once against a pattern, and numpy then reads the digits of
all its cells from the places that the match found.
"""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from processing.errors import InputError
from processing.formats.text.source import Source
from processing.series import Bools, Bytes, Ints

BLANKS = " "  # as a delimiter: any run of spaces, tabs and semicolons
_FEW_PLACES = 4
_MAX_CELL_BYTES = 64
_MOST_LINES = 1_000_000  # that are held at once
_TO_SHAPE = bytes.maketrans(b"012345678", b"9" * 9)
_UNREADABLE = ord("?")
_LINE_FEED, _QUOTE = ord("\n"), ord('"')
_LOOKALIKES = {"\u2212": "-", "\u2013": "-", "\u00a0": " ", "\u202f": " ", "\0": "\ufffd"}
_BLANK_SEPARATED = re.compile(r'(?:"[^"]*"?|[^ \t;"])+')


def plain(data: bytes) -> bytes:
    """Replace the typographic minus signs and spaces that word processors put in."""
    if not data.isascii() or b"\0" in data:
        for lookalike, character in _LOOKALIKES.items():
            data = data.replace(lookalike.encode(), character.encode())
    return data


def lines_of(source: Source) -> Iterator[str]:
    return (n for block in source.blocks() for n in plain(block.data).decode().split("\n")[:-1])


def all_lines(source: Source) -> list[str]:
    if len(lines := list(itertools.islice(lines_of(source), _MOST_LINES + 1))) > _MOST_LINES:
        raise InputError(f"it has more than the limit of {_MOST_LINES:,} lines", source.path)
    return lines


@lru_cache(maxsize=2048)  # a layout asks several things of each cell of its sample
def shape_of(text: str) -> str:
    return text.encode().translate(_TO_SHAPE).decode()


def unquoted(text: str) -> str:
    return text.strip(' \t"')


def split_line(line: str, delimiter: str) -> list[str]:
    """One line's cells, cut where `Rows` cuts them."""
    if delimiter == BLANKS:
        return [unquoted(cell) for cell in _BLANK_SEPARATED.findall(line)]
    if '"' not in line:
        return [cell.strip(" \t") for cell in line.split(delimiter)]
    cells: list[str] = []
    in_quotes = False
    for piece in line.split(delimiter):
        if in_quotes:
            cells[-1] += delimiter + piece
        else:
            cells.append(piece)
        in_quotes ^= piece.count('"') % 2 == 1
    return [unquoted(cell) for cell in cells]


@dataclass(frozen=True, eq=False)
class Column:
    """Cells as a matrix of bytes, a row a cell, padded with zeros."""

    matrix: Bytes

    @classmethod
    def of(cls, texts: Sequence[str]) -> Column:
        cells = [plain(text.encode(errors="replace")) for text in texts]
        array = np.array([cell if len(cell) <= _MAX_CELL_BYTES else b"?" for cell in cells], "S")
        return cls(array.view(np.uint8).reshape(len(cells), array.itemsize))

    def __len__(self) -> int:
        return len(self.matrix)

    def by_shape(self) -> Iterator[tuple[str, Ints | slice]]:
        """Each shape, a character a byte, with the rows that have it."""
        return self._groups(self.matrix.tobytes().translate(_TO_SHAPE))

    def by_text(self) -> Iterator[tuple[str, Ints | slice]]:
        return self._groups(self.matrix.tobytes())

    def distinct(self, rows: Bools) -> tuple[list[str], Ints]:
        """The different texts in some rows, and which of them each row has."""
        cells = np.ascontiguousarray(self.matrix[rows]).view(f"S{self.matrix.shape[1]}").ravel()
        texts, places = np.unique(cells, return_inverse=True)
        return [text.decode(errors="replace") for text in texts.tolist()], places

    def _groups(self, data: bytes) -> Iterator[tuple[str, Ints | slice]]:
        if not len(self):
            return
        keys = np.frombuffer(data, f"S{self.matrix.shape[1]}")
        heads = np.flatnonzero(np.r_[True, keys[1:] != keys[:-1]])
        seen: dict[bytes, int] = {}
        head_ids = [seen.setdefault(key, len(seen)) for key in keys[heads].tolist()]
        if len(seen) == 1:
            yield next(iter(seen)).decode("latin-1"), slice(None)
            return
        ids = np.array(head_ids, np.min_scalar_type(len(seen)))
        ids = np.repeat(ids, np.diff(heads, append=len(keys)))
        groups = np.split(np.argsort(ids, kind="stable"), np.cumsum(np.bincount(ids))[:-1])
        for key, rows in zip(seen, groups, strict=True):
            yield key.decode("latin-1"), rows


def digits(matrix: Bytes, span: tuple[int, int]) -> Ints:
    """The whole number that stands at the same place in every row."""
    value = np.zeros(len(matrix), np.int64)
    for place in range(*span):
        value *= 10
        value += matrix[:, place] & 0x0F
    return value


class Rows:
    """The lines of a block of text that are not empty, cut into cells."""

    def __init__(self, data: bytes, delimiter: str) -> None:
        self._data = data
        self._padded = np.frombuffer(data + bytes(_MAX_CELL_BYTES + 1), np.uint8)
        text = self._padded[: len(data)]
        is_feed = text == _LINE_FEED
        line_end = np.flatnonzero(is_feed)
        line_start = np.r_[0, line_end[:-1] + 1]
        if delimiter == BLANKS:
            is_cut = (text == ord(" ")) | (text == ord("\t")) | (text == ord(";"))
        else:
            is_cut = text == ord(delimiter)
        if b'"' in data:
            is_cut &= ~_inside_quotes(text, line_start, line_end)
        is_cut |= is_feed
        cuts = np.flatnonzero(is_cut)
        starts = np.r_[0, cuts[:-1] + 1]
        if delimiter == BLANKS:
            starts, cuts = starts[cuts > starts], cuts[cuts > starts]
            first_cell = np.asarray(np.searchsorted(starts, line_start))
        else:
            first_cell = np.r_[0, np.flatnonzero(is_feed[cuts])[:-1] + 1]
        # One empty cell at the end stands in for every cell that a short row lacks.
        self._cell_start, self._cell_end = np.r_[starts, 0], np.r_[cuts, 0]
        self.line_index = np.flatnonzero(line_end > line_start)
        self.cell_count = np.diff(first_cell, append=len(starts))[self.line_index]
        self._first_cell = first_cell[self.line_index]
        self._line_start, self._line_end = line_start[self.line_index], line_end[self.line_index]

    def __len__(self) -> int:
        return len(self.line_index)

    def text(self, row: int) -> str:
        return self._data[self._line_start[row] : self._line_end[row]].decode(errors="replace")

    def starting_with(self, character: str) -> Bools:
        found: Bools = self._padded[self._line_start] == ord(character)
        return found

    def column(self, first: int, last: int | None = None) -> Column:
        """Cell `first` of each row, or the text from there through cell `last`."""
        last = first if last is None else last
        present = self.cell_count > last
        start = self._cell_start[np.where(present, self._first_cell + first, -1)]
        length = self._cell_end[np.where(present, self._first_cell + last, -1)] - start
        too_long = length > _MAX_CELL_BYTES
        length[too_long] = 1
        width = int(length.max(initial=1))
        count = len(self._padded) - width + 1  # of overlapping items, each copied at once
        items = np.ndarray(count, f"V{width}", self._padded, strides=(1,))
        matrix = items[start].view(np.uint8).reshape(len(start), width)
        if (shortest := int(length.min(initial=width))) < width - _FEW_PLACES:
            short = np.flatnonzero(length < width)
            matrix[short] *= np.arange(width) < length[short, None]
        else:
            for place in range(shortest, width):
                matrix[:, place] *= length > place
        matrix[np.flatnonzero(too_long), 0] = _UNREADABLE
        return Column(matrix)


def _inside_quotes(text: Bytes, line_start: Ints, line_end: Ints) -> Bools:
    """An odd quote affects its own line only."""
    odd = np.logical_xor.accumulate(text == _QUOTE)
    carried = np.r_[False, odd[line_end[:-1]]]
    inside: Bools = odd ^ np.repeat(carried, line_end - line_start + 1)
    return inside
