"""The day files in which the recorder keeps a gauge's or a weather station's readings."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import numpy as np

from processing.formats.logs.day_log import NAME_PATTERN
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
    first = next(folder.glob(NAME_PATTERN), None)
    return bool(first and marks.format_name(first) == marks.INSTRUMENT.name)


def read_readings(folder: Path, last_days: int | None = None) -> tuple[dict[str, Floats], int]:
    """Unix seconds and every quantity, NaN where not given; and how many lines were bad.

    The rate in snow is 0, unless a comment says that the instrument gave only the liquid part.
    """
    rows, bad = [], 0
    for path in sorted(folder.glob(NAME_PATTERN))[-(last_days or 0) :]:
        text = path.read_bytes().decode("utf-8-sig", "replace").replace('"', "")
        *lines, torn = re.split(r"\r\n?|\n", text)
        marks.INSTRUMENT.refuse_newer("".join(lines[:1]), path)
        bad += bool(torn)
        names: list[str] = []
        is_liquid = False
        for line in (line for line in lines if line.strip(",;\t ")):
            if line.startswith("#"):
                # Each restart of the recorder states its driver, and then this if it holds.
                if line.startswith(("# driver:", f"# {RAIN}:")):
                    is_liquid = line.startswith(f"# {RAIN}: {LIQUID}")
                continue
            cells = [cell.strip() for cell in re.split(r"[,;\t]", line)]
            if TIME in map(str.lower, cells):
                names = list(map(str.lower, cells))
                continue
            try:
                own = dict(zip(names, cells, strict=True))
                values = {name: float(own[name]) for name in POSSIBLE if own.get(name)}
                if not is_possible(values):
                    raise ValueError(line)
                if RAIN in values and values.get(CODE) in SNOW_CODES and not is_liquid:
                    values[RAIN] = 0.0
                rows.append([from_iso(own[TIME]), *(values.get(n, math.nan) for n in POSSIBLE)])
            except (ValueError, KeyError):
                bad += 1
    table = np.array(rows).reshape(-1, 1 + len(POSSIBLE))
    table = table[::-1]  # a later row of the same time corrects the earlier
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
