"""The new rows of a logger's file, for the recorder."""

from __future__ import annotations

import math
from pathlib import Path

from processing.atmosphere.water import FREEZING_K
from processing.errors import InputError, Question
from processing.formats import ReadOptions, read_gauge, read_weather
from processing.formats.instrument_log import CODE, RAIN, WEATHER
from station.instruments.instrument import Instrument


def new_rows(instrument: Instrument, path: Path, after_s: float) -> dict[float, dict[str, float]]:
    """By their Unix time. The file may hold rain, weather or both."""
    options = ReadOptions(
        timezone=instrument.timezone or None, gauge_column=instrument.column or None
    )
    series, errors = [], []
    try:
        gauge = read_gauge(path, options)
        series.append((RAIN, gauge.time_s, gauge.rate_mm_h))
        series += [
            (CODE, gauge.time_s, codes) for codes in [gauge.weather_code] if codes is not None
        ]
    except InputError as error:
        errors.append(error)
    try:
        air = read_weather(path, options)[0]
        values = air.temperature_k - FREEZING_K, 100 * air.humidity, air.pressure_hpa
        series += [(name, air.time_s, own) for name, own in zip(WEATHER, values, strict=True)]
    except InputError as error:
        errors.append(error)
    is_asked = instrument.column and errors and not (series and series[0][0] == RAIN)
    if not series or is_asked:
        raise next((error for error in errors if isinstance(error, Question)), errors[0])
    rows: dict[float, dict[str, float]] = {}
    for name, times_s, own in series:
        for time_s, value in zip(times_s.tolist(), own.tolist(), strict=True):
            if time_s > after_s + 0.001 and math.isfinite(value):
                rows.setdefault(time_s, {})[name] = value
    return dict(sorted(rows.items()))
