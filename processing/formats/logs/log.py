"""One log as it was read: its samples, and a report of how that went."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.series import Bytes, Floats, Ints, Series

# Beyond this a number is a logger's code for "no value", such as -999, or is not in decibels.
MAX_LEVEL_DB = 500.0


@dataclass(frozen=True)
class LogReport:
    """What one file is, and everything that was not plain sailing in it.

    Attributes:
        path: The file.
        format: "fadewatch", "labview" or "table".
        column: The one that was taken for the level.
        columns: All that could be the level.
        simulated: Whether it comes from the simulator.
        details: Station, satellite and so on, from the comments of our own logs.
        skipped_lines: Those that could not be read.
        empty_cells: Rows with no level.
        repeated_rows: Rows left out as copies of another.
        out_of_order_rows: Rows that were earlier than the one before.
        warnings: All of these, and what was assumed, in words.
        pilot_db: The pilot level that counts as no drift.
    """

    path: Path
    format: str
    column: str
    columns: tuple[str, ...]
    simulated: bool
    details: dict[str, str]
    skipped_lines: int
    empty_cells: int
    repeated_rows: int
    out_of_order_rows: int
    warnings: tuple[str, ...]
    pilot_db: float | None = None


@dataclass(frozen=True, eq=False)
class Log:
    """One log's samples.

    Attributes:
        level: In dB.
        counts: The receiver's raw output; NaN where the log does not keep it.
        report: How the file was read.
    """

    level: Series
    counts: Floats
    report: LogReport

    def between(self, start_s: float, end_s: float) -> Log:
        """The samples from one Unix time up to, but not at, another."""
        rows = self.level.rows_between(start_s, end_s)
        return Log(self.level[rows], self.counts[rows], self.report)


@dataclass(frozen=True)
class Disorder:
    """How many rows had to be put right."""

    repeated: int
    out_of_order: int
    tied: int

    def notes(self, empty: int, impossible: int = 0) -> list[str]:
        tallies = {
            "rows with no level were left out": empty,
            "rows with no possible level in dB were left out": impossible,
            "repeated rows were left out": self.repeated,
            "rows were out of order, and were sorted": self.out_of_order,
            "rows share their time with another reading, and were kept": self.tied,
        }
        return [f"{count} {what}" for what, count in tallies.items() if count]


def in_order(
    time_s: Floats, level_db: Floats, flags: Bytes, given: Ints
) -> tuple[Series, Ints, Disorder]:
    """The rows `given` by time, without those that repeat another in time, level and flags."""
    rows = given
    if not np.all(np.diff(time_s[rows]) > 0):
        rows = rows[np.argsort(time_s[rows], kind="stable")]
        as_before = np.diff(time_s[rows]) == 0
        tied = np.flatnonzero(np.r_[as_before, False] | np.r_[False, as_before])
        keys = [np.nan_to_num(key[rows[tied]]) for key in (flags, level_db, time_s)]
        order = np.lexsort(keys)
        same = np.logical_and.reduce([key[order][1:] == key[order][:-1] for key in keys])
        rows = np.delete(rows, tied[order[1:][same]])
    level = Series(time_s[rows], level_db[rows], flags[rows])
    out_of_order = int(np.sum(np.diff(time_s[np.sort(rows, kind="stable")]) < 0))
    ties = int(np.sum(np.diff(level.time_s) == 0))
    return level, rows, Disorder(len(given) - len(rows), out_of_order, ties)
