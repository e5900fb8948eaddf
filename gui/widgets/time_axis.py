"""An axis in UTC, with ticks on round times."""

from __future__ import annotations

import math
from datetime import date

import pyqtgraph as pg

from processing.utc import DAY_S, day_of, midnight_s, to_datetime

_STEPS_S = (
    *(1, 2, 5, 10, 15, 30),
    *(60 * minutes for minutes in (1, 2, 5, 10, 15, 30)),
    *(3600 * hours for hours in (1, 2, 3, 6, 12)),
    *(DAY_S * days for days in (1, 2, 4, 7, 14)),
)
_STEPS_MONTHS = (1, 2, 3, 6, 12, 24, 60, 120, 600)
_MONTH_S = 30.44 * DAY_S
_PIXELS_PER_TICK = 80


class TimeAxis(pg.AxisItem):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("bottom")

    def tickValues(self, low: float, high: float, size: float) -> list[tuple[float, list[float]]]:
        least_s = (high - low) * _PIXELS_PER_TICK / max(size, 1)
        if step_s := next((step_s for step_s in _STEPS_S if step_s >= least_s), None):
            ticks = range(math.ceil(low / step_s), math.floor(high / step_s) + 1)
            return [(step_s, [tick * step_s for tick in ticks])]
        step = next((n for n in _STEPS_MONTHS if n * _MONTH_S >= least_s), _STEPS_MONTHS[-1])
        months = range(day_of(low).year * 12 // step * step, day_of(high).year * 12 + 12, step)
        starts_s = [midnight_s(date(month // 12, month % 12 + 1, 1)) for month in months]
        return [(step * _MONTH_S, [start_s for start_s in starts_s if low <= start_s <= high])]

    def tickStrings(self, values: list[float], scale: float, spacing: float) -> list[str]:
        def label(time_s: float) -> str:
            moment = to_datetime(time_s)
            if spacing >= _MONTH_S:
                return f"{moment:%b %Y}"
            if time_s % DAY_S == 0:
                return f"{moment.day} {moment:%b}"
            return f"{moment:%H:%M:%S}" if spacing < 60 else f"{moment:%H:%M}"

        return [label(time_s) for time_s in values]
