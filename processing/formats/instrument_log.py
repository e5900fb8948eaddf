"""The day files in which the recorder keeps a gauge's or a weather station's readings."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from processing.formats.logs.day_log import NAME_PATTERN
from processing.formats.text import marks
from processing.series import Floats
from processing.utc import from_iso, iso

TIME, RAIN, CODE = "time_utc", "rain_mm_h", "weather_code"
WEATHER = CELSIUS, HUMIDITY, PRESSURE = "temperature_c", "humidity_percent", "pressure_hpa"
POSSIBLE = {
    RAIN: (0, 2000),
    CODE: (0, 99),
    CELSIUS: (-90, 70),
    HUMIDITY: (0, 110),
    PRESSURE: (400, 1100),
}


def row(time_s: float, columns: Sequence[str], values: Mapping[str, float]) -> bytes:
    cells = (f"{round(values[name], 3):g}" if name in values else "" for name in columns)
    return ",".join([iso(time_s), *cells]).encode() + b"\n"


def is_instrument_log(folder: Path) -> bool:
    first = next(folder.glob(NAME_PATTERN), None)
    return bool(first and marks.format_name(first) == marks.INSTRUMENT.name)


def read_readings(folder: Path, last_days: int | None = None) -> tuple[dict[str, Floats], int]:
    """Unix seconds and every quantity, NaN where not given; and how many lines were bad."""
    rows, bad = [], 0
    for path in sorted(folder.glob(NAME_PATTERN))[-(last_days or 0) :]:
        # The last piece is empty, or is a line that is being written.
        *lines, _ = path.read_bytes().decode("utf-8-sig", "replace").replace("\r", "").split("\n")
        marks.INSTRUMENT.refuse_newer("".join(lines[:1]), path)
        names: list[str] = []
        for cells in (line.split(",") for line in lines if line.strip() and line[0] != "#"):
            if cells[0] == TIME:
                names = cells
                continue
            bad += 1
            with suppress(ValueError, KeyError):
                own = dict(zip(names, cells, strict=True))
                rows.append(
                    [from_iso(own[TIME]), *(float(own.get(n) or math.nan) for n in POSSIBLE)]
                )
                bad -= 1
    table = np.array(rows).reshape(-1, 1 + len(POSSIBLE))
    table = table[np.unique(table[:, 0], return_index=True)[1]]
    return dict(zip([TIME, *POSSIBLE], table.T, strict=True)), bad


def instrument_logs(data: Path) -> dict[Path, list[str]]:
    """The instruments' folders in a station's, each with the quantities of its latest days."""
    found = {}
    with suppress(OSError):
        for folder in filter(is_instrument_log, sorted(data.glob("*/"))):
            readings = read_readings(folder, 2)[0]
            found[folder] = [name for name in POSSIBLE if np.isfinite(readings[name]).any()]
    return found
