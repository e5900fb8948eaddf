"""Find the dates and times that a sample of a table has as text."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from processing.formats.text.row_time import Sample, joined
from processing.formats.text.time_formats import FIRST_YEAR, LAST_YEAR, Part, formats_of, is_part
from processing.formats.text.values import is_number, most

_MOST_CELLS = 7  # between blanks, of Unix's "Fri 6 May 2022" or "Fri May 6 01:00:00 PM PST 2022"
_MIDNIGHT = re.compile(r"[ T]0?0:00(:00)?$")
_TRIED_ROWS = 5


@dataclass(frozen=True)
class Piece:
    """Some columns that give a part of the time, and the format of their joined cells."""

    columns: tuple[int, ...]
    format: str

    @classmethod
    def spelled_in(
        cls, sample: Sample, columns: Sequence[int], part: Part = Part.DATE_AND_TIME
    ) -> Piece | None:
        """Return these columns, if most of their rows spell that part of a time."""
        stride = max(1, len(sample[0]) // _TRIED_ROWS)
        few = zip(*(sample[at][::stride] for at in columns), strict=True)
        if not any(is_part(" ".join(row), part) for row in few):
            return None
        cells = joined(sample, columns)
        if not most(cells, lambda cell: is_part(cell, part)):
            return None
        return cls(tuple(columns), formats_of(cells, part))


@dataclass
class Written:
    """The pieces of a table that give a date and a time, a date alone, and a time of day alone."""

    stamps: list[Piece] = field(default_factory=list)
    dates: list[Piece] = field(default_factory=list)
    clocks: list[Piece] = field(default_factory=list)

    @property
    def columns(self) -> set[int]:
        """The places of all their cells."""
        pieces = *self.stamps, *self.dates, *self.clocks
        return {column for piece in pieces for column in piece.columns}

    def date_beside(self, clock: Piece) -> Piece:
        """Return the date that is nearest to a time of day; of two, the one before it."""
        return min(self.dates, key=lambda date: abs(date.columns[0] - clock.columns[0] + 0.1))


def written_times(sample: Sample, between_blanks: bool) -> Written:
    """Find them. `between_blanks`, one date may be spread over several cells."""
    written, first = Written(), 0
    kinds = {
        Part.DATE_AND_TIME: written.stamps,
        Part.TIME: written.clocks,
        Part.DATE: written.dates,
    }
    while first < len(sample):
        found = _piece_at(sample, first, between_blanks)
        if found:
            kinds[found[0]].append(found[1])
        first += len(found[1].columns) if found else 1
    if len(written.clocks) > 1 and not written.dates:
        # 09.10.09 is as good a time as a date. The date is the one that changes less.
        for clock in sorted(written.clocks, key=lambda own: len(set(sample[own.columns[0]]))):
            if date := Piece.spelled_in(sample, clock.columns, Part.DATE):
                written.clocks.remove(clock)
                written.dates.append(date)
                break
    for stamp in list(written.stamps) if written.clocks else ():
        if date := _as_date(sample, stamp):
            written.stamps.remove(stamp)
            written.dates.insert(0, date)
    suffixes = [at for at in range(len(sample)) if at not in written.columns]
    suffixes = [at for at in suffixes if _is_suffix(sample[at], at - 1 in written.columns)]
    for part in (Part.DATE_AND_TIME, Part.TIME):
        kinds[part][:] = [_with_suffixes(sample, piece, part, suffixes) for piece in kinds[part]]
    return written


def _piece_at(sample: Sample, first: int, between_blanks: bool) -> tuple[Part, Piece] | None:
    """Return the longest piece that begins at this column."""
    has_word = any(
        cell[:3].isalpha() for column in sample[first : first + 2] for cell in column[:3]
    )
    is_spread = between_blanks and has_word
    for last in range(min(first + _MOST_CELLS, len(sample)) - 1, first, -1) if is_spread else ():
        ends_in_year = last > first + 2 and most(sample[last][:9], _is_year)
        for part in (Part.DATE, Part.DATE_AND_TIME) if ends_in_year else (Part.DATE,):
            if piece := Piece.spelled_in(sample, range(first, last + 1), part):
                return part, piece
    for part in Part:
        if piece := Piece.spelled_in(sample, [first], part):
            return part, piece
    return None


def _is_year(cell: str) -> bool:
    return len(cell) == 4 and cell.isdecimal() and FIRST_YEAR <= int(cell) <= LAST_YEAR


def _as_date(sample: Sample, stamp: Piece) -> Piece | None:
    """A spreadsheet's column of dates carries a midnight that means nothing."""
    midnights = [_MIDNIGHT.search(cell) for cell in sample[stamp.columns[0]]]
    if not all(midnights) or not midnights[0]:
        return None
    dates = [cell[: -len(midnights[0][0])] for cell in sample[stamp.columns[0]]]
    formats = formats_of(dates, Part.DATE).split("|")
    return Piece(stamp.columns, "|".join(format + midnights[0][0] for format in formats))


def _is_suffix(cells: Sequence[str], follows_time: bool) -> bool:
    """Whether a column holds AM and PM, or a zone.

    Numbers such as -1130 are offsets only if they come straight after the time, and keep to a
    winter's and a summer's value.
    """
    if is_number(cells[0]) and not (follows_time and len(set(cells)) <= 2):
        return False
    return 2 * sum(bool(cell) and is_part(f"12:00 {cell}", Part.TIME) for cell in cells) > len(
        cells
    )


def _with_suffixes(sample: Sample, piece: Piece, part: Part, suffixes: Sequence[int]) -> Piece:
    for at in sorted(suffixes, key=lambda at: abs(at - piece.columns[-1] - 0.1)):
        piece = Piece.spelled_in(sample, [*piece.columns, at], part) or piece
    return piece
