"""Read back one day's table of attenuation or scintillation, even if it was saved again."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.errors import InputError, excerpt
from processing.formats.logs.log import MAX_LEVEL_DB
from processing.formats.results.days import STATES, ResultRows
from processing.formats.text import marks
from processing.formats.text.dates import possible_orders
from processing.formats.text.delimited import (
    RowFormat,
    Wanted,
    is_blank,
    is_comment,
    read_cells,
    split_line,
)
from processing.formats.text.header import header_with
from processing.formats.text.row_time import RowTime
from processing.formats.text.source import Block, Source, plain
from processing.formats.text.time_formats import Part, formats_of, in_each_order
from processing.formats.text.values import decimal_mark
from processing.sampling.pieces import Gathered
from processing.series import flags_from_letters
from processing.utc import day_span

_STATES = {name.upper(): number for number, name in enumerate(STATES)}
_LARGEST_DB = 10 * MAX_LEVEL_DB
_OUR_TIMES = "%Y-%m-%dT%H:%M:%S.%f%z"
_TOP_CHARACTERS = 20_000
_SAMPLE_ROWS = 10


@dataclass(frozen=True)
class _Layout:
    path: Path
    row_format: RowFormat
    time: RowTime
    keys: list[str]
    wanted: Sequence[str]
    marking: str  # the column of flags or states
    title: set[str]  # the header, and the lines above it


def read_result_rows(path: Path, names: Sequence[str], span_s: tuple[float, float]) -> ResultRows:
    """Return the columns of these names, between two Unix times.

    Any row that cannot be read is an error: it may be the deepest of a storm.
    """
    blocks = (replace(own, text=plain(own.text)) for own in Source.as_it_is(path).blocks())
    if (first := next(blocks, None)) is None:
        raise InputError("the file is empty", path)
    layout, gathered = (
        _layout(first.text[:_TOP_CHARACTERS].split("\n")[:-1], names, path),
        Gathered(),
    )
    for block in itertools.chain([first], blocks):
        gathered.add(*_parse(block, layout))
    table = gathered.columns()
    if (table[0][1:] <= table[0][:-1]).any():
        whole = np.array(table)[:, np.argsort(table[0], kind="stable")]
        tied = np.flatnonzero(np.diff(whole[0]) == 0)
        keyed = np.nan_to_num(whole, nan=_LARGEST_DB)
        if len(tied) and "%S" not in layout.time.format:
            raise InputError("the times have lost their seconds, as in a spreadsheet", path)
        table = [*np.delete(whole, tied[(keyed[:, tied] == keyed[:, tied + 1]).all(axis=0)], 1)]
    rows = ResultRows(table[0], dict(zip(names, table[2:], strict=True)), table[1].astype(np.uint8))
    return rows[slice(*np.searchsorted(rows.time_s, span_s))]


def _layout(top: Sequence[str], names: Sequence[str], path: Path) -> _Layout:
    for mark in (marks.ATTENUATION, marks.SCINTILLATION):
        mark.refuse_newer("".join(top[:1]), path)
    at, delimiter, keys = header_with(top, "time_utc") or (0, ",", [])
    marking = "state" if "sigma_db" in names else "flags"
    if missing := {"time_utc", marking, *names} - set(keys):
        raise InputError(f"it lacks the columns {', '.join(sorted(missing))}", path)
    lines = (line for line in top[at + 1 :] if not is_comment(line) and not is_blank(line))
    rows = [split_line(line, delimiter) for line in itertools.islice(lines, _SAMPLE_ROWS)]
    sample = list(itertools.zip_longest(keys, *rows, fillvalue=""))
    when = keys.index("time_utc")
    format = formats_of(sample[when], Part.DATE_AND_TIME) or _OUR_TIMES
    decimal = "." if delimiter == "," and '"' not in top[-1] else decimal_mark(sample, surely=True)
    # A spreadsheet may leave out the empty cells that end a row.
    least = keys.index("excess_db" if "excess_db" in keys else marking) + 1
    usual_row = dict(enumerate(rows[0] if rows else ()))
    row_format = RowFormat(delimiter, decimal, least, len(keys), usual_row=usual_row)
    title = {line for line in top[: at + 1] if not line[:1].isdigit()}
    time = RowTime((when,), in_each_order(format))
    return _Layout(path, row_format, time, keys, names, marking, title)


def _parse(block: Block, layout: _Layout) -> list[NDArray[Any]]:
    """Return the times, the marks, and then each column that is wanted."""
    keys, day = layout.keys, date.fromisoformat(layout.path.stem)
    wanted = Wanted(list(map(keys.index, layout.wanted)), [keys.index(layout.marking)], layout.time)
    cells = read_cells(block, layout.row_format, wanted, layout.path)
    order = possible_orders(cells.readings_s, [day])[0] if len(cells.readings_s) > 1 else ""
    time_s = np.round(cells.readings_s[order] - np.nan_to_num(cells.offset_s), 3)
    is_whole = cells.is_whole & ~cells.is_marked
    if block.unterminated and len(is_whole):
        last = split_line(cells.text_of(len(is_whole) - 1), layout.row_format.delimiter)
        is_whole[-1] &= len(last) >= len(keys)
    meaning = flags_from_letters if layout.marking == "flags" else _STATES.get
    marked = cells.words[wanted.words[0]].numbers(lambda word: meaning(word.upper()))
    faults = {
        "the row has too few or too many cells": ~is_whole,
        "cannot read the time": np.isnan(time_s),
        f"the time is not on {day}": (time_s < day_span(day)[0]) | (time_s > day_span(day)[1]),
        f"unknown {layout.marking}": np.isnan(marked),
    }
    columns = []
    for name in layout.wanted:
        numbers = cells.numbers[keys.index(name)]
        most_db = MAX_LEVEL_DB if name == "level_db" else _LARGEST_DB
        faults[f"cannot read {name}"] = numbers.is_garbled
        is_impossible = np.abs(numbers.values) > most_db
        faults[f"{name} is impossible, as if its decimal point were lost,"] = is_impossible
        columns.append(numbers.values)
    bad = np.logical_or.reduce(list(faults.values()))
    for row in np.flatnonzero(bad).tolist():
        text = cells.text_of(row)
        if not (is_comment(text) or is_blank(text) or text in layout.title):
            cause = next(cause for cause, has in faults.items() if has[row])
            raise InputError(f"{cause} in {excerpt(text)}", layout.path, int(cells.line[row]))
    return [time_s[~bad], marked[~bad].astype(np.uint8), *(own[~bad] for own in columns)]
