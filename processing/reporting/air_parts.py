"""Oxygen, vapour, cloud and their sum: ascent by ascent, and month after month."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal

import numpy as np

from processing.atmosphere.ascents import Ascent, values
from processing.atmosphere.climatology import grouped
from processing.figures import TIME_AXIS, Cell, Figure, Line, Page, Table
from processing.utc import DAY_S

_LONGEST_LINE_S = 3 * DAY_S  # between two ascents
_PARTS = {"Total": "total_db", "Vapour": "vapour_db", "Oxygen": "oxygen_db", "Cloud": "cloud_db"}


def parts_page(ascents: Sequence[Ascent]) -> Page:
    time_s = values(ascents, "time_s")
    months = time_s.astype("M8[s]").astype("M8[M]").astype(np.int64)
    gaps = np.flatnonzero(np.diff(time_s) > _LONGEST_LINE_S)
    means = {name: grouped(months, values(ascents, key)) for name, key in _PARTS.items()}
    keys, count = means["Total"].keys, means["Total"].count
    middles_s = keys.astype("M8[M]").astype("M8[s]").astype(np.float64) + 15 * DAY_S
    each = [Line(name, time_s, values(ascents, key), gaps=gaps) for name, key in _PARTS.items()]
    style: Literal["solid", "points"] = "solid" if keys[1:].size else "points"
    monthly = [Line(name, middles_s, own.mean, style) for name, own in means.items()]
    figures = [
        Figure(TIME_AXIS, "Clear air (dB)", each, name="clear-air"),
        Figure(TIME_AXIS, "Monthly mean (dB)", monthly, name="clear-air-monthly"),
    ]
    rows: list[list[Cell]] = [
        [str(month), int(count[row]), *(round(float(own.mean[row]), 4) for own in means.values())]
        for row, month in enumerate(keys.astype("M8[M]"))
    ]
    table = Table(
        "Month after month", ["Month", "Ascents", *(f"{name} (dB)" for name in _PARTS)], rows
    )
    return Page("Gases and cloud", "", figures, [table])
