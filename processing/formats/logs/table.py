"""A log as a table of text: ours, the LabVIEW logger's, or anyone's time and level."""

from __future__ import annotations

import itertools
from dataclasses import replace
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.logs import day_log
from processing.formats.logs.assembly import assemble
from processing.formats.logs.clock_notes import set_right
from processing.formats.logs.log import MAX_LEVEL_DB, Log, LogReport
from processing.formats.logs.roles import assign_roles
from processing.formats.logs.rows import RowReader
from processing.formats.text import marks
from processing.formats.text.cells import plain
from processing.formats.text.layout import NoSamples, detect_layout
from processing.formats.text.options import ReadOptions
from processing.formats.text.registry import Reader
from processing.formats.text.skipped import Skipped
from processing.formats.text.source import Source
from processing.formats.text.times import utc_times
from processing.read_report import ColumnRole, ReadReport

_OUR_LOGS = (marks.DAY_LOG, marks.LEVELS, marks.ATTENUATION)
_OUR_COLUMNS = frozenset(day_log.COLUMNS.strip().split(","))


def _parse(source: Source, options: ReadOptions, pilot: str | None) -> Log:
    blocks, path = source.blocks(), source.path
    if (first := next(blocks, None)) is None:
        raise NoSamples("the file is empty", path)
    lines = plain(first.data).decode().split("\n")
    is_ours = _check_mark(lines[0], path)
    layout = detect_layout(lines, path, options.epoch)
    # Saved again without its comments, a day log must still take its recalibrations.
    is_ours |= _OUR_COLUMNS.issubset(map(str.lower, layout.names))
    if is_ours:  # what is meant for other files that are read with it is let pass
        column = options.column if options.column in layout.names else None
        options = replace(options, column=column, quantity=options.quantity if column else "level")
    roles = assign_roles(layout, options, path, pilot)
    conversion = roles.conversion
    reader = RowReader(layout, roles, options, path)
    for block in itertools.chain([first], blocks):
        reader.feed(block)
    readings, skipped = reader.readings(), reader.skipped
    skipped.refuse_if_most(len(readings.line) + reader.empty_cells, path)
    notes = conversion.notes(np.concatenate(reader.values), path)
    if not len(readings.line) or (readings.level_db <= -MAX_LEVEL_DB).all():
        raise NoSamples(f"column {conversion.column.label} holds no readings", path)

    kind = "labview" if roles.is_labview else "log"
    times = utc_times(readings.stamps, readings.line, layout, options, path, kind=kind)
    for line in readings.line[np.isnan(times.time_s)].tolist():
        skipped.add(line, "there is no such date or local time")
    dated = ~np.isnan(times.time_s)
    skipped.refuse_if_most(int(dated.sum()), path)
    if is_ours and not options.as_recorded:
        notes += set_right(times.time_s, readings.line, reader.comments)
    chosen, selected = reader.keys.chosen(times.time_s, path, readings.level_db)
    if reader.marked_rows:
        notes.append(f"{reader.marked_rows} rows end in a mark, and were read as any other")
    taken = [times.taken, conversion.taken]
    taken += [] if roles.flags is None else [ColumnRole("alarm", layout.label(roles.flags))]
    format = "fadewatch" if is_ours else "labview" if roles.is_labview else source.format
    told = {"fadewatch": "Fadewatch's own", "labview": "LabVIEW logger"}.get(format, format)
    counted = None, 0, skipped.count, source.selected + selected
    report = LogReport(
        path=path,
        format=format.lower(),
        column=conversion.column.label,
        columns=roles.level_names,
        simulated=reader.details.get("simulated") == "yes",
        details=reader.details if is_ours else {},
        skipped_lines=skipped.count,
        empty_cells=reader.empty_cells,
        repeated_rows=0,
        out_of_order_rows=0,
        warnings=(*_skipped_lines(skipped, path), *(f"{path}: {n}" for n in times.notes + notes)),
        understood=ReadReport(path, "log", told, tuple(taken), times.zone, *counted),
        quantity=conversion.kind,
    )
    arrays = times.time_s, readings.level_db, readings.flags, readings.counts
    del readings  # its stamps take as much memory as the samples
    return assemble(*arrays, np.flatnonzero(dated & chosen), report, options)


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
