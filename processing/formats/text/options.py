"""The user's answers to what a file may not say about itself."""

from __future__ import annotations

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from processing.errors import InputError, flag_for
from processing.formats.text.dates import DATE_ORDERS
from processing.formats.text.epochs import EPOCHS
from processing.formats.text.local_time import find_zone

QUANTITIES = {
    "level": "a level in dB, read as it stands",
    "attenuation": "attenuation in dB, whose sign is turned",
    "power": "linear power, 10 log",
    "voltage": "linear voltage or amplitude, 20 log",
}
WEATHER_ROLES = ("temperature", "humidity", "dew-point", "pressure", "rain")


@dataclass(frozen=True)
class ReadOptions:
    """Answers to what a file may not say about itself.

    Args:
        column: The level column's name, its number counted from 1, or a variable, which may be
            given with its groups, as in `group/variable`.
        date: For rows that give only the time.
        date_order: "dmy", "mdy" or "ymd".
        timezone: Of times that give no offset, as in "Europe/Rome" or "+02:00"; by default UTC.
        unlock_level_db: Readings at or below it are alarms.
        pilot: A column whose variation is the ground equipment's, to subtract.
        as_recorded: Disregard any recalibration of past days.
        fill_db: The value that the logger writes when it has no reading.
        find_fill: Look for such a value, unless it or an unlock level is given.
        select: Which series of a file that holds several, as a mapping or as pairs of a name and
            a value. The name is a dimension or a key column, or its number from 1.
        quantity: What the level column holds, if not a level in dB: "attenuation" in dB, or
            linear "power" or "voltage". "level" has it read as it stands.
        epoch: What a time in plain numbers counts from: "unix", "labview", "ntp", "gps", "excel",
            "excel-1904", "matlab", "mjd" or "jd".
        ancillary_timezone: Like `timezone`, for the gauge, weather and radiometer beside the logs.
        gauge_column: The rain's column in a gauge's file, by name or number.
        tip_size_mm: The rain in one tip of a gauge's bucket.
        weather_column: Pairs of a role ("temperature", "humidity", "dew-point", "pressure" or
            "rain") and the column that has it. A column of "none" leaves that role out.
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
    select: Any = ()
    quantity: str | None = None
    epoch: str | None = None
    ancillary_timezone: str | None = None
    gauge_column: str | None = None
    tip_size_mm: float | None = None
    weather_column: Any = ()

    def __post_init__(self) -> None:
        for name in ("select", "weather_column"):
            object.__setattr__(self, name, _pairs(name, getattr(self, name)))
        known = {"quantity": list(QUANTITIES), "epoch": list(EPOCHS)}
        for name, values in known.items():
            if getattr(self, name) not in (None, *values):
                raise InputError(f"the {name} must be one of {', '.join(values)}")
        if any(role not in WEATHER_ROLES for role, _ in self.weather_column):
            raise InputError(f"a weather column's role must be one of {', '.join(WEATHER_ROLES)}")
        if self.tip_size_mm is not None and not 0.001 <= self.tip_size_mm <= 10:
            raise InputError("a tip's size must be from 0.001 to 10 mm")
        if self.date_order is not None and self.date_order not in DATE_ORDERS:
            raise InputError(f"the date order must be one of {', '.join(DATE_ORDERS)}")
        if self.unlock_level_db is not None and not math.isfinite(self.unlock_level_db):
            raise InputError("the unlock level must be a number of dB")
        if self.fill_db is not None and not math.isfinite(self.fill_db):
            raise InputError("the fill value must be a number")
        for zone in filter(None, [self.timezone, self.ancillary_timezone]):
            find_zone(zone)

    def for_ancillary(self) -> ReadOptions:
        """For another instrument's file beside the logs, which their own time zone is not for."""
        shared = ("date_order", "select", "gauge_column", "tip_size_mm", "weather_column")
        own = {name: getattr(self, name) for name in shared}
        return ReadOptions(timezone=self.ancillary_timezone, **own)

    def without_logs(self) -> ReadOptions:
        """Where only such a file is read, either time zone is its own."""
        return replace(self, timezone=self.ancillary_timezone or self.timezone)


def _pairs(option: str, given: Any) -> tuple[tuple[str, str], ...]:
    """From a mapping, from pairs, or from text such as `link_id=north`."""
    entries = (
        given.items()
        if isinstance(given, Mapping)
        else [given]
        if isinstance(given, str)
        else given
    )
    pairs = [entry.split("=", 1) if isinstance(entry, str) else entry for entry in entries or ()]
    if any(len(pair) != 2 or not str(pair[0]).strip() for pair in pairs):
        raise InputError(f"{flag_for(option)} takes a name and a value, as in NAME=VALUE")
    return tuple((str(name).strip(), str(value).strip()) for name, value in pairs)
