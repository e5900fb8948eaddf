"""The columns of a table that give a time, and which of several is that of its rows."""

from __future__ import annotations

import itertools
import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from processing.errors import Choice, Question, excerpt
from processing.formats.text.cells import BLANKS, Column, shape_of
from processing.formats.text.dates import DATE_ORDERS, FIRST_YEAR, LAST_YEAR, date_from_code
from processing.formats.text.header import names_time
from processing.formats.text.names import called
from processing.formats.text.numbered_time import (
    NumberedTime,
    calendar_columns,
    counts_of_time,
    numeric_columns,
    serial_dates,
)
from processing.formats.text.numbers import is_no_value, is_number, most, read_numbers
from processing.formats.text.options import ReadOptions
from processing.formats.text.stamps import Part, Stamps, is_part, read_stamps
from processing.formats.text.zones import OFFSET_NAME, offsets_s, stated_zone
from processing.series import Floats
from processing.utc import midnight_s

# The time of something else than its row, as Campbell's `WS_TMx` is; or a telegram's own.
_OF_ANOTHER_THING = re.compile(
    r"(?i)tm[xn]|(?<![a-z])(max|min|hi|low?)(?![a-z])|(?-i:Max|Min)|peak|gust"
    r"|sunrise|sunset|^telegram "
)
_OFFSET_COLUMN = re.compile(rf"(?i)(?:{OFFSET_NAME})[\W_]*(?:h|hours?|min|minutes|s|seconds)?\W?")
_SAME_S, _ZONE_STEP_S = 1.0, 900


@dataclass(frozen=True)
class TimeCells:
    part: Part
    first: int
    last: int


@dataclass(frozen=True)
class Clock:
    """The cells of a row that together give one time."""

    written: tuple[TimeCells, ...] = ()
    numbered: NumberedTime = field(default_factory=NumberedTime)
    is_doubtful: bool = False  # it serves only if no other advances

    @property
    def cells(self) -> list[int]:
        numbered = (i for part, i in self.numbered.cells.items() if part != "offset")
        return sorted([*(cells.first for cells in self.written), *numbered])

    def read(self, column: Callable[[int, int], Column], count: int) -> Stamps:
        """`column` gives the text of `count` rows, from one cell through another."""
        stamps = read_stamps([(c.part, column(c.first, c.last)) for c in self.written], count)
        if cells := self.numbered.cells:
            self.numbered.fill(stamps, {p: read_numbers(column(i, i))[0] for p, i in cells.items()})
        return stamps


@dataclass(frozen=True, eq=False)
class Candidate:
    """A sample of one of a table's times. Its dates may be read in more than one order."""

    columns: Sequence[tuple[str, int]]  # the name and number of each, that of the hour first
    readings_s: Sequence[Floats]
    states_zone: bool
    is_doubtful: bool
    start: str

    def agrees_with(self, other: Candidate, *, exactly: bool = False) -> bool:
        """To the second; or but for a zone, if this one alone states its own."""
        for own_s, other_s in itertools.product(self.readings_s, other.readings_s):
            apart_s = (own_s - other_s)[np.isfinite(own_s - other_s)]
            if self.states_zone and not (other.states_zone or exactly):
                zones_s = np.round(apart_s / _ZONE_STEP_S).clip(-56, 56) * _ZONE_STEP_S
                apart_s = apart_s - zones_s
            if len(apart_s) and np.median(np.abs(apart_s)) <= _SAME_S:
                return True
        return False


def chosen_time(
    times: Sequence[Candidate], wanted: str | None, path: Path
) -> tuple[int, list[str]]:
    """The place of the one that is `wanted`, or else that advances; and what must be said.

    Of several that advance, one that is named as UTC stands. If they disagree it is a `Question`.
    """
    distinct = [
        max(len(np.unique(own_s[np.isfinite(own_s)] // _SAME_S)) for own_s in each.readings_s)
        for each in times
    ]
    advancing = [at for at, count in enumerate(distinct) if 2 * count > max(distinct)] or [0]
    every = [(at, column) for at, each in enumerate(times) for column in each.columns]
    if named := [every[i][0] for i in called([column for _, column in every], wanted or "")]:
        return min(named, key=lambda at: at not in advancing), []
    notes = (
        [f"`time_column` was not used: none of its times is called {excerpt(wanted)}"]
        if wanted
        else []
    )
    rivals = [at for at in advancing if not times[at].is_doubtful] or advancing[:1]
    in_utc = [at for at in rivals if re.search(r"(?i)(utc|gmt)(?! ?[+-])", times[at].columns[0][0])]
    first, *others = sorted(in_utc or rivals, key=lambda at: not times[at].states_zone)
    if max(distinct) < 2 or all(times[first].agrees_with(times[at]) for at in others):
        same = [at for at in others if times[first].agrees_with(times[at], exactly=True)]
        return max([first, *same], key=lambda at: np.isfinite(times[at].readings_s[0]).sum()), notes
    hours = [times[at].columns[0] for at in rivals]
    labels = [n if n and [own for own, _ in hours].count(n) == 1 else str(i) for n, i in hours]
    choices = tuple(
        Choice(label, f"starts at {times[at].start}")
        for label, at in zip(labels, rivals, strict=True)
    )
    raise Question(
        f"{len(rivals)} columns could be the time, and they differ.", path, "time_column", choices
    )


def find_clock(
    found: Sequence[TimeCells],
    columns: Sequence[Sequence[str]],
    names: Sequence[str],
    options: ReadOptions,
    path: Path,
    is_log: bool,
) -> tuple[Clock | None, set[int], list[str]]:
    """Of a sample of a table: its time, all the cells that are about some time, and notes."""
    taken = {index for cells in found for index in range(cells.first, cells.last + 1)}
    numbers = numeric_columns({i: cells for i, cells in enumerate(columns) if i not in taken})
    # In a log, a time that steps by 0.25 may be the second of the day. No other table is so quick.
    as_dates = [f"{name} date" if names_time(name) and not is_log else name for name in names]
    counts = counts_of_time(numbers, as_dates, options.epoch)
    dates = serial_dates(numbers, names, counts, options.epoch)
    stamps, days, times = (
        [c for c in found if c.part is part] for part in (Part.DATE_AND_TIME, Part.DATE, Part.TIME)
    )
    if times:  # a spreadsheet's date column carries a midnight that means nothing
        midnights = [
            c for c in stamps if all(re.search(r"[ T]0?0:00(:00)?$", n) for n in columns[c.first])
        ]
        stamps, days = [c for c in stamps if c not in midnights], midnights + days

    def beside(cells: TimeCells, among: Sequence[TimeCells]) -> list[TimeCells]:
        return sorted(among, key=lambda c: abs(c.first - cells.first + 0.1))[:1]

    def written(*own: TimeCells) -> tuple[TimeCells, ...]:
        after = ([c for c in found if c.part is part] for part in (Part.HALF_DAY, Part.ZONE))
        return *own, *(cells for among in after for cells in beside(own[-1], among))

    calendar = calendar_columns(numbers, names, dates, has_date=bool(days), has_clock=bool(times))
    clocks = [Clock(written(cells)) for cells in stamps]
    is_dated = bool(days or calendar.cells)
    timed = [Clock(written(*beside(c, days), c), calendar, not is_dated) for c in times]
    clocks += timed if is_dated else []
    clocks += [
        Clock((), own, not names_time(names[index]))
        for index, own in counts.items()
        if index not in dates
    ]
    clocks += [] if is_dated else timed
    if calendar.has_clock and not times:
        clocks.append(Clock(tuple(days[:1]), calendar, is_doubtful=True))
    if not (clocks := clocks or [Clock((), own) for own in counts.values()][:1]):
        return None, taken, []
    at, notes = 0, list[str]()
    if clocks[1:] or options.time_column:
        candidates = [_candidate(each, columns, names) for each in clocks]
        at, notes = chosen_time(candidates, options.time_column, path)
    clock = clocks[at]
    # A time that is named for its zone, or that the user has given one, needs no column of offsets.
    is_zoned = stated_zone(" ".join(names[i] for i in clock.cells), ()) or (
        is_log and options.timezone
    )
    offsets = [i for i in numbers if _OFFSET_COLUMN.fullmatch(names[i])]
    for index in (
        []
        if is_zoned
        else [i for i in offsets if np.isfinite(offsets_s(numbers[i])).mean() > 0.9][:1]
    ):
        clock = replace(
            clock, numbered=replace(clock.numbered, cells={**clock.numbered.cells, "offset": index})
        )
    return clock, taken | {*counts, *offsets, *clock.numbered.cells.values()}, notes


def _candidate(clock: Clock, columns: Sequence[Sequence[str]], names: Sequence[str]) -> Candidate:
    def texts(first: int, last: int) -> list[str]:
        return [" ".join(row) for row in zip(*columns[first : last + 1], strict=True)]

    stamps = clock.read(lambda *cells: Column.of(texts(*cells)), len(columns[0]))
    clock_s = np.where(stamps.readable, stamps.clock_s - np.nan_to_num(stamps.offset_s), np.nan)
    readings_s = []
    for order in DATE_ORDERS:
        days = [date_from_code(code, order) for code in stamps.date_code.tolist()]
        readings_s.append(clock_s + [midnight_s(day) if day else 0 for day in days])
    hours = [c.first for c in clock.written if c.part is Part.TIME]
    cells = sorted(clock.cells, key=lambda index: index not in hours)
    spans = sorted(
        [(c.first, c.last) for c in clock.written] + [(i, i) for i in clock.numbered.cells.values()]
    )
    return Candidate(
        [(names[index], index + 1) for index in cells],
        readings_s,
        bool(np.isfinite(stamps.offset_s).any()),
        clock.is_doubtful or bool(_OF_ANOTHER_THING.search(names[cells[0]])),
        " ".join(texts(*span)[0] for span in spans),
    )


def _is_year(cell: str) -> bool:
    return len(cell) == 4 and cell.isdecimal() and FIRST_YEAR <= int(cell) <= LAST_YEAR


def _shapes(cells: Sequence[str]) -> Counter[str]:
    return Counter(shape_of(cell) for cell in cells if not is_no_value(cell))


def _most_are(part: Part, shapes: Counter[str]) -> bool:
    return 2 * sum(n for shape, n in shapes.items() if is_part(shape, part)) > shapes.total()


def time_parts(columns: Sequence[Sequence[str]], delimiter: str) -> list[TimeCells]:
    found: list[TimeCells] = []
    first = 0
    while first < len(columns):
        # Between blanks, "Fri, 6 May 2022" is spread over several cells, and Unix's date over more.
        is_word = most(columns[first][:9], lambda cell: cell[:3].isalpha())
        reach = (6 if is_word else 3) if delimiter == BLANKS else 0
        widest = min(first + reach, len(columns) - 1)
        for last in range(widest, first - 1, -1):
            cells = [" ".join(row) for row in zip(*columns[first : last + 1], strict=True)]
            parts = list(Part) if last == first else [Part.DATE]
            if is_word and last > first + 2 and most(columns[last][:9], _is_year):
                parts.append(Part.DATE_AND_TIME)
            shapes = _shapes(cells)
            if part := next((p for p in parts if _most_are(p, shapes)), None):
                # A column such as -1130 is an offset only if it comes straight after the time,
                # and keeps to a winter's and a summer's value.
                follows_time = found and found[-1].last == first - 1
                is_offset = follows_time and len(set(filter(is_number, cells))) <= 2
                if part is not Part.ZONE or is_offset or not most(cells, is_number):
                    found.append(TimeCells(part, first, last))
                break
        first = last + 1
    times = [cells for cells in found if cells.part is Part.TIME]
    if len(times) > 1 and not any(cells.part is Part.DATE for cells in found):
        # 09.10.09 is as good a time as a date. The date is the one that changes less.
        dated = [t for t in times if _most_are(Part.DATE, _shapes(columns[t.first]))]
        if day := min(dated, key=lambda t: len(set(columns[t.first])), default=None):
            found[found.index(day)] = TimeCells(Part.DATE, day.first, day.last)
    return found
