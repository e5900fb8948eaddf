"""An axis over logarithms that is labelled in plain numbers."""

from __future__ import annotations

import math
from collections.abc import Sequence

import pyqtgraph as pg

_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LABEL_PIXELS = 45


class LogAxis(pg.AxisItem):  # type: ignore[misc]
    def tickValues(self, low: float, high: float, pixels: float) -> list[tuple[float, list[float]]]:
        low, high = max(min(low, high), -300), min(max(low, high), 300)
        decade = pixels / max(high - low, 1e-9)
        powers = range(math.floor(low), math.ceil(high) + 1, math.ceil(20 / max(decade, 0.1)))
        factors = range(2, 10) if high - low < 1 else (2, 5) if decade > 3 * _LABEL_PIXELS else ()
        between = [power + math.log10(factor) for power in powers for factor in factors]
        levels = ((1.0, list(map(float, powers))), (0.3, between))
        return [(step, [t for t in ticks if low <= t <= high]) for step, ticks in levels]

    def tickStrings(self, values: Sequence[float], scale: float, spacing: float) -> list[str]:
        return [_label(value) for value in values]


def _label(logarithm: float) -> str:
    if -4 <= logarithm < 5:
        return f"{round(10**logarithm, 6):g}"
    power = math.floor(logarithm + 1e-9)
    factor = round(10 ** (logarithm - power))
    return (f"{factor}×" if factor > 1 else "") + "10" + str(power).translate(_SUPERSCRIPTS)
