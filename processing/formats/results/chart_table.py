"""The numbers behind a chart, as CSV."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from processing.formats.text import csv_text, marks
from processing.series import Floats

TIME = "time_utc"


@dataclass(frozen=True, eq=False)
class ChartTable:
    x_label: str  # `TIME` if `x` is Unix seconds
    x: Floats
    columns: Mapping[str, Floats]
    y_label: str

    @classmethod
    def of(
        cls,
        x_label: str,
        curves: Mapping[str, tuple[Floats, Floats]],
        y_label: str,
    ) -> ChartTable:
        """Curves that share their x share rows. Each other one gets rows of its own."""
        groups: list[tuple[Floats, dict[str, Floats]]] = []
        for name, (x, y) in curves.items():
            group = next((g for g in groups if np.array_equal(g[0], x, equal_nan=True)), None)
            if group is None:
                groups.append(group := (x, {}))
            group[1][name] = y
        columns = {
            name: np.concatenate([ys.get(name, np.full(len(x), np.nan)) for x, ys in groups])
            for name in curves
        }
        all_x = np.concatenate([np.empty(0), *(x for x, _ in groups)])
        return cls(x_label, all_x, columns, y_label)


def format_chart_table(table: ChartTable, details: Mapping[str, object] | None = None) -> bytes:
    unit = "_db" if table.y_label.endswith("(dB)") else ""
    names = [table.x_label, *(name + unit for name in table.columns)]
    header = ",".join(re.sub(r"[\W_]+", "_", name.lower()).strip("_") for name in names)
    heading = (
        marks.CHART.heading({"values": table.y_label, **marks.PROGRAM, **(details or {})})
        + header
        + "\n"
    ).encode()
    if table.x_label == TIME:
        columns = [csv_text.numbers(column, 4) for column in table.columns.values()]
        return heading + csv_text.lines([csv_text.iso_times(table.x), *columns])
    rows = zip(table.x, *table.columns.values(), strict=True)
    cells = ((f"{value:.8g}" if math.isfinite(value) else "" for value in row) for row in rows)
    return heading + "".join(",".join(row) + "\n" for row in cells).encode()
