"""The rows of a logger's file, for the recorder."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from processing.atmosphere.water import FREEZING_K
from processing.errors import InputError, Question
from processing.formats.instrument_log import CODE, RAIN, WEATHER
from processing.formats.meteo.gauge_files import read_gauge
from processing.formats.meteo.rain_rates import BY_MINUTE, ONLY_RAIN
from processing.formats.meteo.reader import read_weather
from processing.formats.text.options import ReadOptions
from processing.formats.text.source import read_bytes
from processing.formats.writing.atomic import write_atomically
from station.instruments.instrument import Instrument


@dataclass(frozen=True)
class FileRows:
    """What a logger's file holds.

    Attributes:
        rows: The readings, by their Unix times.
        has_tips: Whether a further tip may add to the last row.
        lists_only_rain: Whether its dry rows stand for times that the file does not list.
    """

    rows: dict[float, dict[str, float]]
    has_tips: bool
    lists_only_rain: bool


def rows_of(instrument: Instrument, path: Path) -> FileRows:
    """Return the rows of a file, which may hold rain, weather or both."""
    with _whole_lines(path) as whole:
        try:
            return _rows_of(instrument, whole)
        except InputError as error:
            raise InputError(str(error).replace(str(whole), str(path))) from None


@contextmanager
def _whole_lines(path: Path) -> Iterator[Path]:
    """A copy without the line that the logger may still be writing."""
    content = read_bytes(path)
    if b"\0" not in content[:1000]:  # only text has lines
        content = content[: max(content.rfind(b"\n"), content.rfind(b"\r")) + 1]
    with tempfile.TemporaryDirectory() as scratch:
        # Under the same names, since either may give the date.
        (copy := Path(scratch, path.resolve().parent.name, path.name)).parent.mkdir(exist_ok=True)
        write_atomically(copy, content, durable=False)
        yield copy


def _rows_of(instrument: Instrument, path: Path) -> FileRows:
    options = ReadOptions(
        timezone=instrument.timezone or None, gauge_column=instrument.column or None
    )
    series, errors, notes = [], [], ""
    try:
        gauge = read_gauge(path, options)
        series.append((RAIN, gauge.time_s, gauge.rate_mm_h))
        if gauge.weather_code is not None:
            series.append((CODE, gauge.time_s, gauge.weather_code))
        notes = " ".join(gauge.warnings)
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
            if math.isfinite(value):
                rows.setdefault(round(time_s, 3), {})[name] = value
    return FileRows(dict(sorted(rows.items())), BY_MINUTE in notes, ONLY_RAIN in notes)
