"""The user's answers to what a file may not say about itself."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from processing.errors import InputError
from processing.formats.text import dialect
from processing.formats.text.local_time import find_zone
from processing.formats.text.time_formats import DATE_ORDERS, FIRST_YEAR, LAST_YEAR
from processing.parameters import Name, Pairs, Parameter, SettingError, Settings

QUANTITIES = {
    "level": "a level in dB, read as it stands",
    "cn": "C/N, Es/N0 or SNR in dB, which falls further than the signal",
    "attenuation": "attenuation in dB, whose sign is turned",
    "total": "total attenuation in dB, with gases and cloud, whose sign is turned",
    "power": "linear power, 10 log",
    "voltage": "linear voltage or amplitude, 20 log",
}
LEVELS = ("level", "cn")  # which are read as they stand
ATTENUATIONS = ("attenuation", "total")
WEATHER_ROLES = ("temperature", "humidity", "dew-point", "pressure", "rain")


@dataclass(frozen=True, eq=False)
class ReadOptions(Settings):
    """Answers to what a file may not say about itself."""

    column: Name | None = Parameter(
        "Level column", hint="the level: a name, a number from 1, a variable, or group/variable"
    ).field(None)
    date: date | None = Parameter("Date", hint="for rows that give only the time").field(None)
    date_order: str | None = Parameter(
        "Order of dates", choices=tuple(DATE_ORDERS), hint="for dates such as 05/06/2022"
    ).field(None)
    timezone: Name | None = Parameter(
        "Time zone", hint="of times with no offset, as in Europe/Rome or +02:00; by default UTC"
    ).field(None)
    unlock_level_db: float | None = Parameter(
        "Unlock level", "dB", hint="readings at or below this are alarms"
    ).field(None)
    pilot: Name | None = Parameter(
        "Pilot column", hint="a pilot tone, whose variation is subtracted from the level"
    ).field(None)
    as_recorded: bool = Parameter(
        "As recorded", hint="disregard recalibrations and noted clock steps, and keep uneven stamps"
    ).field(False)
    fill_db: float | None = Parameter(
        "Fill value", "dB", hint="what the logger writes for no reading, or none; by default found"
    ).field(None)
    find_fill: bool = Parameter(
        "Find the fill value", hint="look for one, unless it or an unlock level is given"
    ).field(True)
    select: Pairs = Parameter(
        "Series", hint="one series of several, by a dimension or a key column, or its number"
    ).field(())
    quantity: str | None = Parameter(
        "The column holds",
        choices=tuple(QUANTITIES),
        hint="what the level column holds; by default found, or asked",
    ).field(None)
    epoch: str | None = dialect.EPOCH.field(None)
    ancillary_timezone: Name | None = Parameter(
        "Time zone of that file",
        hint="of the gauge and the other instruments, if their files do not say; by default UTC",
    ).field(None)
    gauge_column: Name | None = Parameter(
        "Rain column", hint="the rain in a gauge's file, by name or number"
    ).field(None)
    tip_size_mm: float | None = Parameter(
        "One tip", "mm", (0.001, 10), hint="the rain in one tip of the gauge's bucket"
    ).field(None)
    weather_column: Pairs = Parameter(
        "Columns",
        hint=f"a role ({', '.join(WEATHER_ROLES)}) and the column that has it, or none",
    ).field(())
    time_column: Name | None = dialect.TIME_COLUMN.field(None)
    level_scale: float | None = Parameter(
        "dB in one unit",
        "",
        (1e-6, 100),
        hint="of a level that is written in tenths (0.1) or hundredths",
    ).field(None)
    transmit_column: Name | None = Parameter(
        "Transmit power",
        hint="the column of the power sent, to subtract from the level, or none; by default found",
    ).field(None)

    noise_floor_db: float | None = Parameter(
        "Noise floor", "dB", (-500, 500), hint="the level read with no signal; by default found"
    ).field(None)
    find_floor: bool = Parameter(
        "Find the floor", hint="look for a noise floor, a clipped level or a held one"
    ).field(True)

    time_format: str | None = dialect.TIME_FORMAT.field(None)
    delimiter: str | None = dialect.DELIMITER.field(None)
    decimal: str | None = dialect.DECIMAL.field(None)
    skip_rows: int | None = dialect.SKIP_ROWS.field(None)
    encoding: str | None = dialect.ENCODING.field(None)

    def __post_init__(self) -> None:
        if str(self.fill_db).lower() == "none" and self.fill_db is not None:
            object.__setattr__(self, "fill_db", None)
            object.__setattr__(self, "find_fill", False)
        dialect.respell(self)
        super().__post_init__()
        dialect.check(self)
        if any(role not in WEATHER_ROLES for role, _ in self.weather_column):
            raise SettingError("weather_column", f"needs a role among {', '.join(WEATHER_ROLES)}")
        for name in ("unlock_level_db", "fill_db"):
            if not math.isfinite(getattr(self, name) or 0):
                raise SettingError(name, "must be a number of dB")
        if self.date and not FIRST_YEAR <= self.date.year <= LAST_YEAR:
            raise SettingError("date", f"must be from {FIRST_YEAR} to {LAST_YEAR}")
        check_zone("timezone", self.timezone)
        check_zone("ancillary_timezone", self.ancillary_timezone)

    def values(self) -> dict[str, Any]:
        """Return each option by its name."""
        return {name: getattr(self, name) for name, _, _ in self.parameters()}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ReadOptions) and self.values() == other.values()

    def __hash__(self) -> int:
        return hash(tuple(self.values().values()))

    def for_ancillary(self) -> ReadOptions:
        """For another instrument's file beside the logs, which their own time zone is not for."""
        shared = (
            "date_order",
            "select",
            *dialect.STATED,
            "gauge_column",
            "tip_size_mm",
            "weather_column",
        )
        own = {name: getattr(self, name) for name in shared}
        return ReadOptions(timezone=self.ancillary_timezone, **own)

    def without_logs(self) -> ReadOptions:
        """Where only such a file is read, either time zone is its own."""
        return replace(self, timezone=self.ancillary_timezone or self.timezone)


@dataclass(frozen=True, eq=False)
class AmongFiles(ReadOptions):
    """The options for one file of several, which need not all be in one dialect.

    It equals the plain options that it was made of. `saved` are the dialects that a study has
    kept. If it `is_shared`, the stated dialect may be meant for another file.
    """

    saved: tuple[dialect.SavedDialect, ...] = ()
    is_shared: bool = False

    @classmethod
    def of(
        cls,
        options: ReadOptions,
        saved: tuple[dialect.SavedDialect, ...] = (),
        *,
        is_shared: bool = False,
    ) -> AmongFiles:
        """Return `options` with these added to any that it has."""
        if isinstance(options, cls) and not saved and is_shared <= options.is_shared:
            return options
        own: dict[str, Any] = {"saved": (), "is_shared": False} | vars(options)
        more: dict[str, Any] = {
            "saved": saved or own["saved"],
            "is_shared": is_shared or own["is_shared"],
        }
        return cls(**own | more)


def check_zone(name: str, zone: str | None) -> None:
    """Raises `SettingError` for the field of that name, unless it is empty or a time zone."""
    try:
        find_zone(zone or "UTC")
    except InputError as error:
        raise SettingError(name, f"cannot be used: {error}") from None
