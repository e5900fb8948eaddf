"""Weather at the ground."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.text.timed_table import TimedTable
from processing.series import Bools, Floats
from processing.understood import Understood

_FREEZING_K = 273.15
_NOT_THE_AIR = (
    r"^in | in$|indoor|inside|(temp|humidity)in|cpu|soil|room|max|min|absolute|specific|g m"
)
_HPA_PER_UNIT = {(500, 1100): 1.0, (50, 110): 10.0, (5e4, 1.1e5): 0.01, (15, 33): 33.8639}


@dataclass(frozen=True, eq=False)
class Weather:
    """Readings in time order."""

    time_s: Floats
    temperature_k: Floats
    humidity: Floats  # relative, from 0 to 1
    pressure_hpa: Floats  # at the station; NaN where not given
    rain: Bools
    paths: tuple[Path, ...] = ()
    understood: tuple[Understood, ...] = ()

    @classmethod
    def joined(cls, parts: Sequence[Weather]) -> Weather | None:
        """Without impossible readings, such as a logger's -999. None if that leaves nothing."""
        if not parts:
            return None
        time_s, kelvin, humidity, pressure_hpa, rain = (
            np.concatenate([getattr(part, name) for part in parts])
            for name in ("time_s", "temperature_k", "humidity", "pressure_hpa", "rain")
        )
        rows = np.flatnonzero((kelvin > 190) & (kelvin < 335) & (humidity >= 0) & (humidity < 1.06))
        rows = rows[np.unique(time_s[rows], return_index=True)[1]]
        pressure_hpa = np.where((pressure_hpa > 400) & (pressure_hpa < 1100), pressure_hpa, np.nan)
        paths = tuple(path for part in parts for path in part.paths)
        columns = time_s[rows], kelvin[rows], np.minimum(humidity[rows], 1), pressure_hpa[rows]
        return cls(*columns, rain[rows], paths) if len(rows) else None


def relative_humidity(air_c: Floats | float, dew_c: Floats | float) -> Floats:
    """From 0 to 1, by the WMO's Magnus formula."""
    return np.asarray(np.exp(17.62 * dew_c / (243.12 + dew_c) - 17.62 * air_c / (243.12 + air_c)))


def weather_in(table: TimedTable) -> Iterator[Weather | InputError]:
    """Nothing, if the table has no temperature and humidity."""
    rh_column, dew = _outdoor(table, r"^(rh|relh|hr|ur|hum)\b|humid|umid|feuchte"), None
    if rh_column is None and (dew := _outdoor(table, r"dew|^(td|dwpt)\b")) is None:
        return
    t_column = _outdoor(table, r"temp|^(t|ta|t2m?|tair|tamb)\b", "dew|bright|sky|wet|feel|radiat")
    if t_column is None:
        return
    kelvin = _kelvin(table, t_column)
    if rh_column is not None:
        humidity = table.column(rh_column)
        is_share = np.nanmax(humidity) <= 1.06 and "%" not in table.names[rh_column]
        humidity = humidity / (1 if is_share else 100)
    else:
        assert dew is not None
        dew_c, air_c = (k.clip(130, 400) - _FREEZING_K for k in (_kelvin(table, dew), kelvin))
        humidity = relative_humidity(air_c, dew_c)
        humidity[dew_c < -95] = np.nan
    none = np.full(len(kelvin), np.nan)
    p_column = table.named(r"^(p|pres|qfe)\b|press|baro|druck", "vapou?r|sea|msl|qnh|qff|slp|rel")
    pressure_hpa = none if p_column is None else _hpa(table, p_column)
    rain = next(iter(table.all_named("rain|precip|pioggia", "total|accum|sum|ly|event")), None)
    yield from table.problems_in(t_column, dew if rh_column is None else rh_column, p_column)
    raining = (none if rain is None else table.column(rain)) > 0
    yield Weather(table.time_s, kelvin, humidity, pressure_hpa, raining, (table.path,))


def _outdoor(table: TimedTable, pattern: str, unless: str = "$^") -> int | None:
    elsewhere = rf"{unless}|{_NOT_THE_AIR}"
    outdoor = rf"^(?=.*\b(air|out|outdoor|outside|amb|ambient)\b).*?({pattern})"
    preferred = table.named(outdoor, elsewhere)
    return table.named(pattern, elsewhere) if preferred is None else preferred


def _kelvin(table: TimedTable, index: int) -> Floats:
    values, name = table.column(index), table.names[index]
    real = values[np.abs(values) < 400]
    usual = float(np.median(real)) if len(real) else 0.0
    if re.search(r"(^|[\W_]|deg|temp|pt|point)f(ahrenheit)?(?![a-z])", table.with_unit(index)):
        return np.asarray((values - 32) / 1.8 + _FREEZING_K)
    if 45 < usual < 190:
        cause = f"{name} is usually {usual:g}, which is neither °C nor K; for °F end its name in F"
        raise InputError(cause, table.path)
    return np.asarray(values if usual >= 190 else values + _FREEZING_K)


def _hpa(table: TimedTable, index: int) -> Floats:
    values = table.column(index)
    usual = float(np.median(values[values > 0])) if (values > 0).any() else 1000.0
    if re.search("mm ?hg|torr", table.with_unit(index)):
        return np.asarray(values * 1.33322)
    for (low, high), factor in _HPA_PER_UNIT.items():
        if low < usual < high:
            return np.asarray(values * factor)
    raise InputError(
        f"{table.names[index]} is usually {usual:g}, which is no air pressure", table.path
    )
