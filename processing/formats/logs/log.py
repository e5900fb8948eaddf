"""One log as it was read: its samples, and a report of how that went."""

from __future__ import annotations

from dataclasses import dataclass, field
from pathlib import Path

from processing.read_report import ReadReport
from processing.series import Floats, Series

# Beyond this a number is a logger's code for "no value", such as -999, or is not in decibels.
MAX_LEVEL_DB = 500.0


@dataclass(frozen=True)
class Transmitter:
    """A column that is named for a transmit power, and was left in the level.

    Attributes:
        column: Its name, or its number.
        least_dbm: Its lowest value, and `most_dbm` its highest.
        is_plain: Whether the names leave no doubt that the level follows it.
    """

    column: str
    least_dbm: float
    most_dbm: float
    is_plain: bool


@dataclass(frozen=True)
class LogReport:
    """What one file is, and everything that was not plain sailing in it.

    Attributes:
        path: The file.
        format: "fadewatch", "labview" or "table"; or a container, such as "netcdf" or "tdms".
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
        understood: Which column was taken for what, its unit, the time zone and the step.
        quantity: What the column was taken to hold, as in `ReadOptions`.
        transmitters: The columns of transmit power that were not taken out.
        doubt: Why the column that the user chose may be no level. It can be looked at and
            exported, but gives no attenuation until the user says what it holds.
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
    understood: ReadReport = field(default_factory=lambda: ReadReport(Path()))
    quantity: str = "level"
    transmitters: tuple[Transmitter, ...] = ()
    doubt: str = ""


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
