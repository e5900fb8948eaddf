"""A log as a table of text: ours, the LabVIEW logger's, or anyone's time and level."""

from __future__ import annotations

import itertools
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.logs import day_log
from processing.formats.logs.log import MAX_LEVEL_DB, Log, LogReport, in_order
from processing.formats.logs.roles import assign_roles
from processing.formats.logs.rows import RowReader
from processing.formats.text import marks
from processing.formats.text.cells import plain
from processing.formats.text.layout import NoSamples, detect_layout
from processing.formats.text.options import ReadOptions
from processing.formats.text.registry import Reader
from processing.formats.text.skipped import Skipped
from processing.formats.text.source import Source
from processing.formats.text.times import utc_times_s

_OUR_LOGS = (marks.DAY_LOG, marks.LEVELS, marks.ATTENUATION)
_OUR_COLUMNS = frozenset(day_log.COLUMNS.strip().split(","))


def _parse(source: Source, options: ReadOptions, pilot: str | None) -> Log:
    blocks, path = source.blocks(), source.path
    if (first := next(blocks, None)) is None:
        raise NoSamples("the file is empty", path)
    lines = plain(first.data).decode().split("\n")
    is_ours = _check_mark(lines[0], path)
    layout = detect_layout(lines, path)
    # Saved again without its comments, a day log must still take its recalibrations.
    is_ours |= _OUR_COLUMNS.issubset(map(str.lower, layout.names))
    # Our logs have one level column, so a name meant for other files read with them is let pass.
    column = None if is_ours and options.column not in layout.names else options.column
    roles = assign_roles(layout, column, path, pilot)
    reader = RowReader(layout, roles, options, path)
    for block in itertools.chain([first], blocks):
        reader.feed(block)
    readings, skipped = reader.readings(), reader.skipped
    skipped.refuse_if_most(len(readings.line) + reader.empty_cells, path)
    if not len(readings.line) or (readings.level_db <= -MAX_LEVEL_DB).all():
        raise NoSamples(f"column {roles.level_name} holds no readings", path)

    time_s, warnings = utc_times_s(
        readings.stamps, readings.line, layout, roles.is_labview, options, path
    )
    for line in readings.line[np.isnan(time_s)].tolist():
        skipped.add(line, "there is no such date or local time")
    dated = np.flatnonzero(~np.isnan(time_s))
    skipped.refuse_if_most(len(dated), path)
    level, rows, disorder = in_order(time_s, readings.level_db, readings.flags, dated)
    warnings += disorder.notes(reader.empty_cells)
    details = reader.details if is_ours else {}
    report = LogReport(
        path=path,
        format="fadewatch" if is_ours else "labview" if roles.is_labview else "table",
        column=roles.level_name,
        columns=roles.level_names,
        simulated=reader.details.get("simulated") == "yes",
        details=details,
        skipped_lines=skipped.count,
        empty_cells=reader.empty_cells,
        repeated_rows=disorder.repeated,
        out_of_order_rows=disorder.out_of_order,
        warnings=(*_skipped_lines(skipped, path), *(f"{path}: {text}" for text in warnings)),
    )
    return Log(level, readings.counts[rows], report)


def _check_mark(first_line: str, path: Path) -> bool:
    """Whether we wrote the file. Refuses those of ours that are not logs."""
    mark = marks.format_of(first_line)
    if mark is None:
        return False
    if mark.name not in [log.name for log in _OUR_LOGS]:
        raise InputError(f"this is a Fadewatch {mark.name} file, not a log", path, 1)
    for log in _OUR_LOGS:
        log.refuse_newer(first_line, path)
    return True


def _skipped_lines(skipped: Skipped, path: Path) -> list[str]:
    named = [f"{path}, line {line}: skipped: {cause}" for line, cause in sorted(skipped.first)]
    more = skipped.count - len(named)
    return [*named, f"{path}: {more} more lines were skipped"] if more else named


READER = Reader(_parse, suffixes=(".csv", ".txt", ".tsv", ".tab", ".dat", ".log", ".asc"))
