"""LabVIEW's measurement file, `.lvm`: segments of text, each under a header with its start."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from processing.errors import InputError, excerpt
from processing.formats.containers.dataset import Dataset, Variable
from processing.formats.containers.series import as_datetimes
from processing.formats.text.delimited import Cells, RowFormat, Wanted, read_cells, split_line
from processing.formats.text.epochs import EPOCHS, is_possible
from processing.formats.text.registry import Reader
from processing.formats.text.size_limits import MOST_LOG_COLUMNS, refuse_more
from processing.formats.text.source import Block, Source, plain
from processing.formats.text.typed_time import parse_time
from processing.formats.text.values import is_number, to_number
from processing.series import Floats

_HEADER_LINES = re.compile(r'(?m)(?:^"?[A-Za-z*].*\n)+')
_MOST_PROBLEMS = 10
_Header = Mapping[str, list[str]]


@contextmanager
def _open(source: Source, _: object) -> Iterator[Dataset]:
    path, blocks = source.path, list(source.blocks())
    text = plain("".join(block.text for block in blocks))
    problems = []
    if blocks[-1].unterminated:
        problems.append(InputError("its last line has no end, and may be cut short", path))
    mark = re.search(r"Separator(.)", source.top)
    delimiter = mark[1] if mark and mark[1] in ",;" else "\t"
    segments = list(_segments(text, delimiter))
    if not segments:
        raise InputError("this LabVIEW measurement file holds no rows under an X_Value line", path)
    header = segments[-1][0]
    width = max(len(own["X_Value"]) for own, _, _ in segments)
    refuse_more(width, MOST_LOG_COLUMNS, "columns", path)
    decimal = "," if re.search(r"(?m)^Decimal_Separator.\"?,", source.top) else "."
    rows = Block(1, _HEADER_LINES.sub(lambda own: "\n" * own[0].count("\n"), text))
    cells = read_cells(rows, RowFormat(delimiter, decimal, 1, width), Wanted(range(width)), path)
    channels: dict[str, _Channel] = {}
    for own, first_line, end_line in segments:
        first, end = np.searchsorted(cells.line, [first_line, end_line]).tolist()
        for name, place, x_place in _places(own) if end > first else ():
            channel = channels.setdefault(name, _Channel(name))
            row = channel.add(cells, slice(first, end), own, place, x_place, path)
            if row is not None and len(problems) < _MOST_PROBLEMS:
                cause = f"skipped: cannot read {excerpt(cells.text_of(first + row))}"
                problems.append(InputError(cause, path, int(cells.line[first + row])))
    if not channels:
        raise InputError("this LabVIEW measurement file holds no rows under an X_Value line", path)
    if _said(header, "X_Columns", 1) == "No" and _said(header, "Multi_Headings", 1) == "No":
        cause = "the rows have no time of their own, and were taken to be Delta_X apart"
        problems.append(InputError(cause, path))
    variables = {v.name: v for channel in channels.values() for v in channel.variables(path)}
    yield Dataset(path, "LVM", variables, {}, tuple(problems))


def _segments(text: str, delimiter: str) -> Iterator[tuple[_Header, int, int]]:
    """Yield what the headers have said so far, with the lines at which its rows begin and end."""
    header: dict[str, list[str]] = {}
    headers = list(_HEADER_LINES.finditer(text))
    line = 1 + text.count("\n", 0, headers[0].start()) if headers else 0
    for own, following in itertools.zip_longest(headers, headers[1:]):
        lines = [split_line(each, delimiter) for each in own[0].split("\n")[:-1]]
        header = header | {cells[0]: cells for cells in lines}
        first_line = line + len(lines)
        line = first_line + text.count("\n", own.end(), following.start() if following else None)
        if "X_Value" in header:
            yield header, first_line, line


def _said(header: _Header, key: str, place: int) -> str:
    return "".join(header.get(key, [])[place : place + 1])


def _places(header: _Header) -> Iterator[tuple[str, int, int]]:
    """Each channel's name, its place in a row, and that of its X."""
    x_place, seen = 0, []
    for place, name in enumerate(header["X_Value"]):
        if name == "X_Value":
            x_place = place
        elif name and name != "Comment":
            seen.append(name)
            yield name if seen.count(name) == 1 else f"{name} {len(seen)}", place, x_place


class _Channel:
    def __init__(self, name: str) -> None:
        self._name, self._unit, self._stamp, self._zero_s = name, "", "", 0.0
        self._count, self._is_utc = 0, False
        self._pieces: list[tuple[Floats, Floats]] = []

    def add(
        self, cells: Cells, rows: slice, header: _Header, place: int, x_place: int, path: Path
    ) -> int | None:
        """One segment. Returns its first row that cannot be read."""

        def said(key: str) -> str:
            return _said(header, key, place) or _said(header, key, 1)

        def amount(key: str) -> float:
            return to_number(said(key)) if is_number(said(key)) else 0.0

        if said("X_Dimension") not in ("", "Time"):
            raise InputError(f"its rows run along {said('X_Dimension')}, not along time", path)
        self._unit = _said(
            header, "Y_Unit_Label", place
        )  # the header's cells stand over the channel's
        if (stamp := f"{said('Date')} {said('Time')}") != self._stamp:
            try:
                self._zero_s = parse_time(stamp.replace("/", "-").replace(",", ".")) - amount("X0")
            except InputError as error:
                raise InputError(f"the start of a segment: {error.cause}", path) from None
            self._stamp, self._count = stamp, 0
        values, since_s = (cells.numbers[at].values[rows] for at in (place, x_place))
        empty = np.isnan(values) & ~cells.numbers[place].is_garbled[rows]
        if np.isnan(since_s).all():
            first_s = max(amount("X0"), self._count * amount("Delta_X"))
            since_s = first_s + amount("Delta_X") * (np.cumsum(~empty) - 1)
        self._count += int(np.sum(~empty))
        absolute_s = EPOCHS["labview"].seconds(since_s)
        self._is_utc |= bool(np.any(is_possible(absolute_s)))
        time_s = absolute_s if self._is_utc else self._zero_s + since_s
        good = np.isfinite(time_s + values)
        self._pieces.append((time_s[good], values[good]))
        return next(iter(np.flatnonzero(~good & ~empty).tolist()), None)

    def variables(self, path: Path) -> Iterator[Variable]:
        time_s, values = (np.concatenate(parts) for parts in zip(*self._pieces, strict=True))
        if len(time_s):
            dim, times = f"{self._name}/X_Value", as_datetimes(time_s)
            # Channels that share their times are columns of one table.
            key = str(hash(time_s.tobytes()))
            said = (
                "LabVIEW's seconds since 1904"
                if self._is_utc
                else "from the header's date and time"
            )
            yield Variable.of(path, dim, times, key, wall_clock=not self._is_utc, meaning=said)
            yield Variable.of(path, self._name, values, key, units=self._unit)


READER = Reader(_open, lambda s: s.top.lstrip('"').startswith("LabVIEW Measurement"), (".lvm",))
