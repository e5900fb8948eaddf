"""The user's answers to what a file may not say about itself."""

from __future__ import annotations

import datetime
import math
from dataclasses import dataclass

from processing.errors import InputError
from processing.formats.text.dates import DATE_ORDERS
from processing.formats.text.local_time import find_zone


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file may not say about itself.

    Args:
        column: The level column's name, or its number counted from 1.
        date: For rows that give only the time.
        date_order: "dmy", "mdy" or "ymd".
        timezone: Of times that give no offset, as in "Europe/Rome" or "+02:00"; by default UTC.
        unlock_level_db: Readings at or below it are alarms.
        pilot: A column whose variation is the ground equipment's, to subtract.
        as_recorded: Disregard any recalibration of past days.
        fill_db: The value that the logger writes when it has no reading.
        find_fill: Look for such a value, unless it or an unlock level is given.
    """

    column: str | None = None
    date: datetime.date | None = None
    date_order: str | None = None
    timezone: str | None = None
    unlock_level_db: float | None = None
    pilot: str | None = None
    as_recorded: bool = False
    fill_db: float | None = None
    find_fill: bool = True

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
