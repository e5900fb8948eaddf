"""From the rows of a log, whatever held them, to its samples and its report."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from processing.errors import InputError
from processing.formats.logs.log import Log, LogReport
from processing.formats.logs.ordering import in_order
from processing.formats.text.layout import NO_TIME_OF_DAY
from processing.formats.text.options import ReadOptions
from processing.formats.text.selection import one_turn
from processing.sampling.gaps import rounded_step_s
from processing.series import Bytes, Floats, Ints
from processing.utc import DAY_S

_LOOKED_AT, _JUMP_DB = 5000, 3.0


def assemble(
    time_s: Floats,
    level_db: Floats,
    flags: Bytes,
    counts: Floats,
    rows: Ints,
    report: LogReport,
    options: ReadOptions,
) -> Log:
    """Of the `rows` that have a time. `report` tells of all but their order."""
    path, understood = report.path, report.understood
    steps_s = np.diff(time_s[rows[:_LOOKED_AT]])
    is_even = not len(steps_s) or np.quantile(steps_s, 0.4) > np.quantile(steps_s, 0.9) / 4
    if not (is_even and np.all(np.diff(time_s[rows]) > 0)):
        own, turn = one_turn(time_s[rows], level_db[rows], options.select, path)
        rows, understood = rows[own], replace(understood, selected=understood.selected + turn)
    level, rows, disorder = in_order(time_s, level_db, flags, rows)
    if 2 * disorder.tied > len(level) and _are_dates(level.time_s):
        raise InputError(NO_TIME_OF_DAY, path)
    told = *disorder.notes(report.empty_cells), *_alternation(level.values[:_LOOKED_AT])
    notes = (f"{path}: {text}" for text in told)
    report = replace(
        report,
        repeated_rows=disorder.repeated,
        out_of_order_rows=disorder.out_of_order,
        warnings=(*report.warnings, *notes),
        understood=replace(
            understood, step_s=rounded_step_s(level.time_s[:_LOOKED_AT]), rows=len(level)
        ),
    )
    return Log(level, counts[rows], report)


def _are_dates(time_s: Floats) -> bool:
    steps_s = np.diff(np.unique(time_s))
    return bool(len(steps_s) and steps_s.min() >= DAY_S - 3600)  # summer time shortens one


def _alternation(level_db: Floats) -> list[str]:
    """Evenly spaced series in turn cannot be told apart safely: one lost row would swap them."""
    level_db = level_db[np.isfinite(level_db)]
    if len(level_db) < 20 or (jump_db := np.median(np.abs(np.diff(level_db)))) < _JUMP_DB:
        return []
    return [f"the level jumps by {jump_db:.0f} dB from row to row, as several series in turn would"]
