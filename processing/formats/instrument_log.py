"""The day files in which the recorder keeps a gauge's or a weather station's readings."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np

from processing.formats.logs.day_log import NAME_PATTERN, format_of_days
from processing.formats.meteo.precipitation import SNOW_CODES
from processing.formats.text import marks
from processing.series import Floats
from processing.utc import from_iso, iso

TIME, RAIN, CODE = "time_utc", "rain_mm_h", "weather_code"
WEATHER = CELSIUS, HUMIDITY, PRESSURE = "temperature_c", "humidity_percent", "pressure_hpa"
LIQUID = "liquid"  # what a comment says of a rate that has no snow in it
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


def is_possible(values: Mapping[str, float]) -> bool:
    return all(POSSIBLE[name][0] <= own <= POSSIBLE[name][1] for name, own in values.items())


def is_instrument_log(folder: Path) -> bool:
    """Whether `folder` holds the day files of a gauge or a weather station."""
    return format_of_days(folder) == marks.INSTRUMENT.name


def read_readings(folder: Path, last_days: int | None = None) -> tuple[dict[str, Floats], int]:
    """Unix seconds and every quantity, NaN where not given; and how many lines were bad.

    The rate in snow is 0, unless a comment says that the instrument gave only the liquid part.
    """
    newest_first = sorted(folder.glob(NAME_PATTERN), reverse=True)
    written = (path for path in newest_first if path.stat().st_size)
    days = [_read_day(path) for path in sorted(islice(written, last_days or None))]
    table = np.concatenate([np.empty((0, 1 + len(POSSIBLE))), *(rows for rows, _ in days)])
    table = table[::-1]  # a later row of the same time corrects the earlier
    table = table[np.unique(table[:, 0], return_index=True)[1]]
    return dict(zip([TIME, *POSSIBLE], table.T, strict=True)), sum(bad for _, bad in days)


def _read_day(path: Path) -> tuple[Floats, int]:
    """Return a row of the time and each of `POSSIBLE` for each good line, and how many were bad."""
    text = path.read_bytes().decode("utf-8-sig", "replace").replace('"', "")
    *lines, torn = re.split(r"\r\n?|\n", re.sub(r"[;\t]", ",", text))
    marks.INSTRUMENT.refuse_newer("".join(lines[:1]), path)
    rows, are_liquid, bad, is_liquid = [], [], int(bool(torn)), False
    names: list[str] = []
    for line in lines:
        if line.startswith("#"):
            # Each restart of the recorder states its driver, and then this if it holds.
            if line.startswith(("# driver:", f"# {RAIN}:")):
                is_liquid = line.startswith(f"# {RAIN}: {LIQUID}")
        elif TIME in line.lower():
            names = [cell.strip() for cell in line.lower().split(",")]
        elif line.strip(", "):
            try:
                cells = dict(zip(names, map(str.strip, line.split(",")), strict=True))
                values = [float(cells.get(name) or math.nan) for name in POSSIBLE]
                rows.append([from_iso(cells[TIME]), *values])
                are_liquid.append(is_liquid)
            except (ValueError, KeyError):
                bad += 1

    table = np.array(rows).reshape(-1, 1 + len(POSSIBLE))
    low, high = np.transpose([*POSSIBLE.values()])
    is_good = ~((table[:, 1:] < low) | (table[:, 1:] > high)).any(axis=1)
    rain_mm_h, code = table[:, 1], table[:, 2]
    rain_mm_h[np.isin(code, SNOW_CODES) & np.logical_not(are_liquid) & np.isfinite(rain_mm_h)] = 0
    return table[is_good], bad + int(np.sum(~is_good))


def instrument_logs(data: Path) -> dict[Path, list[str]]:
    """The instruments' folders in a station's, each with the quantities of its latest days."""
    found = {}
    with suppress(OSError):
        for folder in filter(is_instrument_log, sorted(data.glob("*/"))):
            readings = read_readings(folder, 2)[0]
            found[folder] = [name for name in POSSIBLE if np.isfinite(readings[name]).any()]
    return found
