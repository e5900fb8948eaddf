"""Classes of time on which statistics are conditioned: hours of the day, and kinds of weather."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, tzinfo

import numpy as np

from processing.atmosphere.water import FREEZING_K
from processing.formats.meteo.gauge import Gauge
from processing.formats.meteo.weather import Weather
from processing.sampling.gaps import usual_step_s
from processing.series import Floats, Ints
from processing.utc import DAY_S

HOURS, WEATHER, GAUGE = "hours", "weather", "gauge"
WITH_GAUGE = f"{GAUGE}/valid"  # the class of the time in which the gauge has a reading
HEAVY_MM_H = 5.0  # from which rain is heavy
WARM_C = 15.0  # from which the air is warm
HUMID_PERCENT = 80  # the relative humidity from which it is humid
_NONE = -1
_SLOT_S = 900.0  # every time zone is a whole number of these from UTC


@dataclass(frozen=True, eq=False)
class Classes:
    """From each of `from_s` on, time is of the class with that number in `names`, or none."""

    names: Sequence[str]
    from_s: Floats
    numbers: Ints

    @classmethod
    def of(cls, names: Sequence[str], from_s: Floats, numbers: Ints) -> Classes:
        changes = np.diff(numbers, prepend=_NONE) != 0
        return cls(names, from_s[changes], numbers[changes])

    def at(self, time_s: Floats) -> Ints:
        """Return the number of the class at each Unix time, or −1."""
        return np.append(_NONE, self.numbers)[np.searchsorted(self.from_s, time_s, "right")]

    def between(self, start_s: float, end_s: float) -> Classes:
        """Return the classes of a span of Unix seconds alone."""
        inner = slice(
            np.searchsorted(self.from_s, start_s, "right"), np.searchsorted(self.from_s, end_s)
        )
        from_s = np.r_[start_s, self.from_s[inner]]
        return Classes.of(self.names, from_s, self.at(from_s))


@dataclass(frozen=True)
class Hours:
    """The four quarters of the day."""

    zone: tzinfo = UTC
    names: Sequence[str] = ("00-06", "06-12", "12-18", "18-24")

    def at(self, time_s: Floats) -> Ints:
        if self.zone is not UTC:
            slots, index = np.unique(time_s // _SLOT_S, return_inverse=True)
            hours = np.array(
                [datetime.fromtimestamp(n * _SLOT_S, self.zone).hour for n in slots], np.int64
            )
            return hours[index] // 6
        return (time_s % DAY_S // (DAY_S / 4)).astype(np.int64)

    def between(self, start_s: float, end_s: float) -> Classes:
        """Return the classes of a span of Unix seconds."""
        from_s = np.arange(start_s // _SLOT_S * _SLOT_S, end_s, _SLOT_S)
        return Classes.of(self.names, from_s, self.at(from_s))


Condition = Classes | Hours


def gauge_classes(gauge: Gauge) -> Classes:
    """One class: the time in which the gauge has a reading."""
    edges_s = np.column_stack([gauge.start_s, gauge.time_s]).ravel()
    numbers = np.tile([0, _NONE], len(gauge.time_s))
    lasts = np.diff(edges_s, append=np.inf) > 1e-3
    return Classes.of(["valid"], edges_s[lasts], numbers[lasts])


def weather_classes(gauge: Gauge | None, weather: Weather | None) -> Classes:
    """Rain by the gauge, or else the rain flag; the rest by the air. Either may be missing.

    Each reading stands for the time since the one before, unless that is over two steps.
    """
    sources = [own for own in (gauge, weather) if own]
    starts_s = [
        own.time_s - np.minimum(np.diff(own.time_s, prepend=-np.inf), 2 * usual_step_s(own.time_s))
        for own in sources
    ]
    edges_s = np.unique(np.concatenate([*starts_s, *(own.time_s for own in sources)]))
    known, rows = np.ones(len(edges_s), np.bool_), []
    for own, start_s in zip(sources, starts_s, strict=True):
        rows.append(np.searchsorted(start_s, edges_s, "right") - 1)
        known &= (rows[-1] >= 0) & (edges_s < own.time_s[rows[-1]])
    names, numbers = ["no rain"], np.zeros(len(edges_s), np.int64)
    if weather and not weather.has_humidity:
        names = ["no rain, cool", "no rain, warm"]
        numbers += weather.temperature_k[rows[-1]] >= FREEZING_K + WARM_C
    elif weather:
        names = [f"no rain, {air}" for air in ("cool", "cool and humid", "warm", "warm and humid")]
        is_warm = weather.temperature_k[rows[-1]] >= FREEZING_K + WARM_C
        numbers = 2 * is_warm + (weather.humidity[rows[-1]] >= HUMID_PERCENT / 100)
    if gauge:
        rate_mm_h = gauge.rate_mm_h[rows[0]]
        numbers = np.where(rate_mm_h > 0, len(names) + (rate_mm_h >= HEAVY_MM_H), numbers)
        names += ["light rain", "heavy rain"]
    elif weather and weather.rain.any():
        numbers, names = np.where(weather.rain[rows[0]], len(names), numbers), [*names, "rain"]
    elif weather:  # nothing tells of rain
        names = [name.removeprefix("no rain, ") for name in names]
    return Classes.of(names, edges_s, np.where(known, numbers, _NONE))
