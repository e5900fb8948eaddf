"""The weather in a table: its columns, each in its own unit."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np

from processing.errors import Choice, InputError, Question
from processing.formats.meteo.rain_columns import raining
from processing.formats.meteo.readings import has_us_units, readings, usual
from processing.formats.meteo.weather import Weather, is_possible, relative_humidity
from processing.formats.meteo.weather_columns import (
    ROLES,
    column_for,
    height_note,
    sea_level_columns,
)
from processing.formats.text.columns import words_of
from processing.formats.text.options import ReadOptions
from processing.formats.text.timed_table import TimedTable
from processing.formats.text.units import (
    CELSIUS,
    FAHRENHEIT,
    FRACTION,
    HPA,
    INHG,
    KELVIN,
    KPA,
    PA,
    PERCENT,
    Unit,
)
from processing.read_report import ColumnRole
from processing.series import Floats

_OPTION = "weather_column"
_TOLD_BY_SIZE = KELVIN, PERCENT, FRACTION, HPA, KPA, PA, INHG
_HOTTEST_C = 58


def weather_in(table: TimedTable, options: ReadOptions) -> Iterator[Weather | InputError]:
    """Yield nothing if the table has no temperature, or no humidity and the user wants one."""
    columns = _Columns(table, dict(options.weather_column))
    is_dew_given = "dew-point" in columns.given and "humidity" not in columns.given
    roles = ("dew-point", "humidity") if is_dew_given else ("humidity", "dew-point")
    moisture = next((role for role in roles if columns.find(role)), None)
    is_declined = columns.given.get("humidity", "").lower() == "none" and columns.find("pressure")
    if not (moisture or is_declined) or not columns.find("temperature"):
        return
    if moisture and columns.found[moisture][0] == columns.found["temperature"][0]:
        raise columns.doubted(moisture, "is the temperature")
    air_c = columns.read("temperature")
    moist = columns.read(moisture) if moisture else np.full(len(air_c), np.nan)
    kelvin, humidity = air_c - KELVIN.offset, moist / 100
    if moisture == "dew-point":
        dew_c, air_c = moist.clip(-140, 130), air_c.clip(-140, 130)
        humidity = np.where(dew_c < -95, np.nan, relative_humidity(air_c, dew_c))
        if usual(humidity) > 1.06:
            raise columns.doubted(moisture, "is usually above the temperature")
    if is_declined or columns.find("pressure"):
        pressure_hpa = columns.read("pressure")
    else:
        pressure_hpa = np.full(len(kelvin), np.nan)
        reduced = map(table.label, sea_level_columns(table))
        columns.taken += [ColumnRole("not used", name, "reduced to sea level") for name in reduced]
    rain, sensors = raining(table, columns.given.get("rain"))
    if odd := np.sum(np.isfinite(kelvin + humidity) & ~is_possible(kelvin, humidity)):
        columns.notes.append(f"{odd} rows have no possible weather, and were left out")
    yield from table.problems_in(*(index for index, _ in columns.found.values()))
    yield from (InputError(note, table.path) for note in columns.notes if note)
    understood = table.understood("weather", *columns.taken, *sensors)
    yield Weather(table.time_s, kelvin, humidity, pressure_hpa, rain, (table.path,), (understood,))


def temperature_and_pressure_in(
    table: TimedTable, options: ReadOptions
) -> tuple[Floats, Floats, list[ColumnRole], list[InputError]]:
    """Return K and hPa, or NaN for what the table lacks; the columns taken; and any problems.

    The user's columns may be another file's, so only those count that this one has.
    """
    given = {
        role: name
        for role, name in options.weather_column
        if name.rpartition(":")[0] in table.names or name in table.names
    }
    columns, unknown = _Columns(table, given), np.full(len(table.time_s), np.nan)
    kelvin = columns.read("temperature") - KELVIN.offset if columns.find("temperature") else unknown
    pressure_hpa = columns.read("pressure") if columns.find("pressure") else unknown
    problems = [InputError(note, table.path) for note in columns.notes if note]
    return kelvin, pressure_hpa, columns.taken, problems


def own_weather(table: TimedTable, options: ReadOptions) -> list[Weather | InputError]:
    """A radiometer serves without its weather, and the user's columns may be another file's."""
    with suppress(InputError):
        return list(weather_in(table, options))
    try:
        return list(weather_in(table, ReadOptions()))
    except InputError as error:
        return [InputError(f"its own weather was not used: {error.cause}", table.path)]


@dataclass
class _Columns:
    """Those of one table, and what was made of them."""

    table: TimedTable
    given: dict[str, str]
    found: dict[str, tuple[int, str]] = field(default_factory=dict)  # with the unit that was given
    taken: list[ColumnRole] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def find(self, role: str) -> bool:
        if role not in self.given:
            if (index := column_for(self.table, role)) is not None:
                self.found[role] = index, ""
                self.notes += [] if role == "pressure" else [height_note(self.table, role, index)]
        elif self.given[role].lower() != "none":
            self.found[role] = self.table.answered(self.given[role], _OPTION, f"{role}=")
        return role in self.found

    def read(self, role: str) -> Floats:
        """In °C, % or hPa."""
        (index, given), units = self.found[role], ROLES[role].units
        values, label = readings(self.table, index, role == "pressure"), self.table.label(index)
        if np.isnan(middle := usual(values)):
            raise self.doubted(role, "holds no readings")
        words = words_of(given) or self.table.with_unit(index)
        stated = [unit for unit in reversed(units) if unit.is_in(words)][:1]
        if given:
            likely = stated
        elif role == "humidity" and "%" in self.table.names[index]:
            likely = [PERCENT]
        elif KELVIN in units and not stated:
            likely = [KELVIN, *self._scale(role, values)]
        else:  # a label is more often wrong than a value out by ten
            likely = [*stated, *(unit for unit in _TOLD_BY_SIZE if unit in units)]
            likely += [CELSIUS] if stated == [KELVIN] else []
        for unit in likely:
            if ROLES[role].allows(middle, unit):
                self.taken.append(ColumnRole(role, label, unit.name))
                return unit.converted(values)
        tried = " or ".join(unit.name for unit in likely) or given
        raise self.doubted(role, f"is usually {middle:g}, which is no {role} in {tried}")

    def doubted(self, role: str, why: str) -> Question:
        index, table = self.found[role][0], self.table
        label, middle = table.label(index), usual(readings(table, index, role == "pressure"))
        choices = [
            Choice(f"{role}={label}:{unit.name.replace('°', '')}", f"it is in {unit.name}")
            for unit in ROLES[role].units
            if ROLES[role].allows(middle, unit)
        ]
        choices += [] if role == "temperature" else [Choice(f"{role}=none", "do without it")]
        choices += (c for c in table.choices(before=f"{role}=") if c.value != f"{role}={label}")
        return Question(f"{label} {why}.", table.path, _OPTION, tuple(choices))

    def _scale(self, role: str, values: Floats) -> list[Unit]:
        """Of a temperature that states none."""
        if role == "dew-point" and self.taken[0].unit != "K":
            return [unit for unit in ROLES[role].units if unit.name == self.taken[0].unit]
        if KELVIN.converted(np.array(usual(values))) > ROLES[role].possible[0]:
            return []
        label, is_us = self.table.label(self.found[role][0]), has_us_units(self.table)
        is_hot = usual(values) > 45 or np.mean(values[values < 135] > _HOTTEST_C) > 0.05
        if scale := self._scale_by_dew_point(values):
            why = "as its dew point and humidity show" if scale is FAHRENHEIT else ""
        elif is_hot and not is_us:
            raise self.doubted(role, f"is usually {usual(values):g}, and too high for °C")
        else:
            scale = FAHRENHEIT if is_hot else CELSIUS
            other = f'`weather_column="{role}={label}:{"C" if is_hot else "F"}"`'
            why = f"in a file with US units; if that is wrong, give {other}" if is_us else ""
        self.notes.append(why and f"{label} gives no unit, and was taken as {scale.name}, {why}")
        return [scale]

    def _scale_by_dew_point(self, air: Floats) -> Unit | None:
        """Temperature, dew point and humidity agree on one scale only."""
        try:
            columns = [column_for(self.table, role) for role in ("dew-point", "humidity")]
        except InputError:
            return None
        if len(found := [readings(self.table, i) for i in columns if i is not None]) < 2:
            return None
        misses = {}
        for scale in CELSIUS, FAHRENHEIT:
            air_c, dew_c = (scale.converted(v.clip(-90, 140)) for v in (air, found[0]))
            misses[scale] = usual(np.abs(100 * relative_humidity(air_c, dew_c) - found[1]))
        near, far = sorted(misses, key=misses.__getitem__)
        return near if misses[near] < 1.5 and misses[far] > 2 * misses[near] + 1 else None
