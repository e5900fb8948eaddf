"""What reading a log takes, and what it gives."""

from __future__ import annotations

import datetime
import math
from dataclasses import dataclass
from pathlib import Path

from processing.errors import InputError
from processing.formats.dates import DATE_ORDERS
from processing.formats.local_time import find_zone
from processing.series import Floats, Series


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a log may not say about itself."""

    column: str | None = None  # the level column's name, or its number counted from 1
    date: datetime.date | None = None  # for rows that give only the time
    date_order: str | None = None  # "dmy", "mdy" or "ymd"
    timezone: str | None = None  # of times that give no offset; UTC if None
    unlock_level_db: float | None = None  # readings at or below it are alarms
    pilot: str | None = None  # a column whose variation is the ground equipment's, to subtract
    as_recorded: bool = False  # disregard any recalibration of past days
    fill_db: float | None = None  # the value that the logger writes when it has no reading
    find_fill: bool = True  # look for such a value, unless it or an unlock level is given

    def __post_init__(self) -> None:
        if self.date_order is not None and self.date_order not in DATE_ORDERS:
            raise InputError(f"the date order must be one of {', '.join(DATE_ORDERS)}")
        if self.unlock_level_db is not None and not math.isfinite(self.unlock_level_db):
            raise InputError("the unlock level must be a number of dB")
        if self.fill_db is not None and not math.isfinite(self.fill_db):
            raise InputError("the fill value must be a number")
        if self.timezone is not None:
            find_zone(self.timezone)

    def of_times(self) -> ReadOptions:
        """Only the date order and the time zone: for another instrument's file beside the logs."""
        return ReadOptions(date_order=self.date_order, timezone=self.timezone)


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
