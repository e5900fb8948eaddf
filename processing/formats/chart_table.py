"""The numbers behind a chart, as CSV."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

from processing.formats import csv_text, marks
from processing.series import Floats

TIME = "time_utc"


@dataclass(frozen=True, eq=False)
class ChartTable:
    x_label: str  # `TIME` if `x` is Unix seconds
    x: Floats
    columns: Mapping[str, Floats]
    y_label: str
    simulated: bool = False


def format_chart_table(table: ChartTable) -> bytes:
    unit = "_db" if table.y_label.endswith("(dB)") else ""
    names = [table.x_label, *(name + unit for name in table.columns)]
    header = ",".join(re.sub(r"[\W_]+", "_", name.lower()).strip("_") for name in names)
    details = {"values": table.y_label} | ({"simulated": "yes"} if table.simulated else {})
    heading = (marks.CHART.heading(details) + header + "\n").encode()
    if table.x_label == TIME:
        columns = [csv_text.numbers(column, 4) for column in table.columns.values()]
        return heading + csv_text.lines([csv_text.iso_times(table.x), *columns])
    rows = zip(table.x, *table.columns.values(), strict=True)
    cells = (("" if math.isnan(value) else f"{value:.8g}" for value in row) for row in rows)
    return heading + "".join(",".join(row) + "\n" for row in cells).encode()
