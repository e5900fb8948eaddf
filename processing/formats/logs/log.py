"""One log as it was read: its samples, and a report of how that went."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from processing.series import Floats, Series


@dataclass(frozen=True)
class LogReport:
    """What one file is, and everything that was not plain sailing in it."""

    path: Path
    format: str  # "fadewatch", "labview" or "table"
    column: str
    columns: tuple[str, ...]  # all that could be the level
    simulated: bool
    details: dict[str, str]  # station, satellite and so on, from the comments of our own logs
    skipped_lines: int
    empty_cells: int
    repeated_rows: int
    out_of_order_rows: int
    warnings: tuple[str, ...]
    pilot_db: float | None = None  # the pilot level that counts as no drift


@dataclass(frozen=True, eq=False)
class Log:
    level: Series
    counts: Floats  # the receiver's raw output; NaN where the log does not keep it
    report: LogReport

    def between(self, start_s: float, end_s: float) -> Log:
        rows = self.level.rows_between(start_s, end_s)
        return Log(self.level[rows], self.counts[rows], self.report)
