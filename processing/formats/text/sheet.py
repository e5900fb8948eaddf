"""A table whose cells are already numbers and times: a worksheet, a Parquet file or a matrix."""

from __future__ import annotations

import datetime
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.formats.text.delimited import Cells, Numbers, RowFormat, Wanted, Words
from processing.formats.text.row_time import RowTime
from processing.formats.text.source import plain
from processing.formats.text.time_formats import LAST_S, parse_times
from processing.series import Floats

DELIMITER = "\t"  # of its rows as a sample shows them
_TOP_ROWS = 1100
_LATER_ROWS = 200
_ZERO = datetime.datetime(1970, 1, 1)  # noqa: DTZ001


@dataclass(frozen=True, eq=False)
class Sheet:
    """Columns of one length, each of numbers, of `datetime64`, or of any Python values.

    Attributes:
        format: What kind of file it is from, and `selected` is which part of that.
        names: Of its columns, if they are not among its rows.
        in_utc: The places of the columns of times that are known to be in UTC.
    """

    path: Path
    format: str
    columns: Sequence[NDArray[Any]]
    selected: tuple[tuple[str, str], ...] = ()
    names: Sequence[str] = ()
    in_utc: frozenset[int] = frozenset()

    def __len__(self) -> int:
        return len(self.columns[0]) if self.columns else 0

    def text_of(self, row: int) -> str:
        """Return one row as a line of text."""
        cells = (self._spelled(at, column[row]) for at, column in enumerate(self.columns))
        return DELIMITER.join(cells)

    def sample(self) -> str:
        """Return its first rows and some later ones as text, for its layout to be found."""
        later = np.linspace(_TOP_ROWS, len(self) - 1, _LATER_ROWS).astype(int).tolist()
        rows = dict.fromkeys(row for row in (*range(_TOP_ROWS), *later) if row < len(self))
        header = [DELIMITER.join(map(spelled, self.names))] if self.names else []
        return "".join(f"{line}\n" for line in (*header, *map(self.text_of, rows)))

    def cells(self, format: RowFormat, wanted: Wanted) -> Cells:
        """Return the wanted cells of all its rows."""
        every, none = np.arange(len(self)), np.zeros(len(self), np.bool_)
        numbers = {at: self._numbers(at, format) for at in wanted.all_numbers}
        words = {at: Words.of(len(self), "", every, self._texts(at)) for at in wanted.words}
        is_comment = none.copy()
        if self.columns[0].dtype == object:
            is_comment[:] = [type(cell) is str and cell[:1] == "#" for cell in self.columns[0]]
        assert wanted.time
        readings_s, offset_s = self._times(wanted.time, numbers)
        line = every + (2 if self.names else 1)
        return Cells(
            line, self.text_of, ~none, none, is_comment, none, numbers, words, readings_s, offset_s
        )

    def _spelled(self, at: int, cell: object) -> str:
        text = spelled(cell)
        return f"{text}Z" if text and at in self.in_utc else text

    def _texts(self, at: int) -> list[str]:
        return [self._spelled(at, cell) for cell in self.columns[at].tolist()]

    def _numbers(self, at: int, format: RowFormat) -> Numbers:
        column = self.columns[at]
        is_number = np.full(len(column), column.dtype.kind in "biuf")
        if column.dtype == object:
            is_number[:] = [isinstance(cell, int | float) for cell in column]
        values, rows = np.full(len(column), np.nan), np.flatnonzero(~is_number)
        if is_number.any():
            values[is_number] = column[is_number]
        texts = map(spelled, column[rows].tolist())
        return Numbers.of(values, rows, texts, format.decimal, format.units.get(at, ""))

    def _times(
        self, time: RowTime, numbers: dict[int, Numbers]
    ) -> tuple[dict[str, Floats], Floats]:
        """Times that the file holds as such are taken as they are. Only the rest have a format."""
        numbers_s = time.seconds_in({at: numbers[at].values for at in time.numeric})
        held_s, offset_s = np.zeros(len(self)), np.full(len(self), np.nan)
        if len(time.text_columns) == 1:
            held_s = _held_times_s(self.columns[time.text_columns[0]])
            offset_s[:] = 0 if time.text_columns[0] in self.in_utc else np.nan
        elif time.text_columns:
            held_s[:] = np.nan
        rows = np.flatnonzero(np.isnan(held_s))
        cells = (self.columns[at][rows].tolist() for at in time.text_columns)
        texts = [" ".join(map(spelled, row)) for row in zip(*cells, strict=True)]
        readings_s = {}
        for order in time.formats:
            text_s = held_s.copy()
            text_s[rows], offset_s[rows] = parse_times(texts, time.text_format(order))
            readings_s[order] = text_s + numbers_s
        return readings_s, offset_s


def _held_times_s(column: NDArray[Any]) -> Floats:
    if column.dtype.kind == "M":
        time_s = (column - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    else:
        is_time = datetime.datetime
        time_s = np.array(
            [(cell - _ZERO).total_seconds() if type(cell) is is_time else np.nan for cell in column]
        )
    return np.where((time_s > 0) & (time_s < LAST_S), time_s, np.nan)


def spelled(cell: object) -> str:
    """Return a cell as a person would write it."""
    if isinstance(cell, np.generic):
        cell = cell.astype("M8[us]").item() if isinstance(cell, np.datetime64) else cell.item()
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, datetime.datetime | datetime.time):
        return cell.isoformat(timespec="milliseconds").replace("T", " ").removesuffix(".000")
    return "" if cell is None else " ".join(plain(str(cell)).replace('"', "'").split())
