"""Read one beacon log: ours, the LabVIEW logger's, or anyone's table of time and level."""

from __future__ import annotations

import itertools
from dataclasses import replace
from os import PathLike
from pathlib import Path

import numpy as np

from processing.errors import InputError, Question
from processing.formats.logs import day_log
from processing.formats.logs.fill import without_fill
from processing.formats.logs.log import Log, LogReport
from processing.formats.logs.pilot import without_pilot_drift
from processing.formats.logs.roles import assign_roles
from processing.formats.logs.rows import MAX_LEVEL_DB, Readings, RowReader
from processing.formats.text import marks
from processing.formats.text.cells import plain
from processing.formats.text.layout import NoSamples, detect_layout
from processing.formats.text.options import ReadOptions
from processing.formats.text.skipped import Skipped
from processing.formats.text.source import read_bytes, text_blocks
from processing.formats.text.times import utc_times_s
from processing.series import Floats, Ints, Series

_OUR_LOGS = (marks.DAY_LOG, marks.LEVELS, marks.ATTENUATION)
_OUR_COLUMNS = frozenset(day_log.COLUMNS.strip().split(","))


def read_log(path: str | PathLike[str], options: ReadOptions | None = None) -> Log:
    """Read a log, detecting its format.

    Raises `Question` where the file leaves something open that `options` can settle, and
    `InputError` if it cannot be read. Lesser troubles are in the result's `report`.
    """
    options = options or ReadOptions()
    return without_fill(parse_log(read_bytes(Path(path)), Path(path), options), options)


def parse_log(raw: bytes, path: Path, options: ReadOptions, pilot_db: float | None = None) -> Log:
    """`pilot_db` is the pilot level that counts as no drift; by default this file's median."""
    if options.pilot is None:
        return _parse(raw, path, options)
    try:
        pilot = _parse(raw, path, replace(options, column=options.pilot, unlock_level_db=None))
    except Question as question:
        if question.option == "column":
            question.option = "pilot"
        raise
    log = _parse(raw, path, options, pilot.report.column)
    if log.report.column == pilot.report.column:
        raise InputError(
            f"the pilot must be a column other than the level, {log.report.column}", path
        )
    # A fill value is one exact number only until the drift is taken from it.
    return without_pilot_drift(without_fill(log, options), pilot.level, pilot_db)


def _parse(raw: bytes, path: Path, options: ReadOptions, pilot: str | None = None) -> Log:
    blocks = text_blocks(raw, path)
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
    rows = _ordered_without_repeats(time_s, readings, dated)
    level = Series(time_s[rows], readings.level_db[rows], readings.flags[rows])

    repeated = len(dated) - len(rows)
    out_of_order = int(np.sum(np.diff(time_s[np.sort(rows, kind="stable")]) < 0))
    tallies = {
        "rows with no level were left out": reader.empty_cells,
        "repeated rows were left out": repeated,
        "rows were out of order, and were sorted": out_of_order,
        "rows share their time with another reading, and were kept": int(
            np.sum(np.diff(level.time_s) == 0)
        ),
    }
    warnings += [f"{count} {what}" for what, count in tallies.items() if count]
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
        repeated_rows=repeated,
        out_of_order_rows=out_of_order,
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


def _ordered_without_repeats(time_s: Floats, readings: Readings, rows: Ints) -> Ints:
    """Sort `rows` by time, and drop those that repeat another in time, level and flags."""
    if np.all(np.diff(time_s[rows]) > 0):
        return rows
    rows = rows[np.argsort(time_s[rows], kind="stable")]
    as_before = np.diff(time_s[rows]) == 0
    tied = np.flatnonzero(np.r_[as_before, False] | np.r_[False, as_before])
    keys = [np.nan_to_num(key[rows[tied]]) for key in (readings.flags, readings.level_db, time_s)]
    by_content = np.lexsort(keys)
    same = np.logical_and.reduce([key[by_content][1:] == key[by_content][:-1] for key in keys])
    return np.delete(rows, tied[by_content[1:][same]])


def _skipped_lines(skipped: Skipped, path: Path) -> list[str]:
    named = [f"{path}, line {line}: skipped: {cause}" for line, cause in sorted(skipped.first)]
    more = skipped.count - len(named)
    return [*named, f"{path}: {more} more lines were skipped"] if more else named
