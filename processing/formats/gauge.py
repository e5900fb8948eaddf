"""A rain gauge's record."""

from __future__ import annotations

import re
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.log import ReadOptions
from processing.formats.source import read_bytes
from processing.formats.timed_table import parse_timed_table
from processing.gaps import shares_s, usual_step_s
from processing.series import Floats

_HEAVIEST_MM_H = 2000


@dataclass(frozen=True, eq=False)
class Gauge:
    time_s: Floats
    rate_mm_h: Floats
    warnings: tuple[str, ...] = ()

    @property
    def step_s(self) -> float:
        return usual_step_s(self.time_s)

    @property
    def covered_s(self) -> float:
        return float(shares_s(self.time_s).sum())

    def rate_exceeded_mm_h(self, percent: float) -> float:
        order = np.argsort(-self.rate_mm_h)
        time_s = np.cumsum(shares_s(self.time_s)[order])
        return float(self.rate_mm_h[order][np.searchsorted(time_s, percent / 100 * time_s[-1])])

    def heaviest_mm_h(self, start_s: float, end_s: float) -> float | None:
        rates = self.rate_mm_h[slice(*np.searchsorted(self.time_s, [start_s, end_s + self.step_s]))]
        return float(rates.max()) if len(rates) else None


def read_gauge(path: str | PathLike[str], options: ReadOptions | None = None) -> Gauge:
    """In mm/h, unless the column's name ends in mm: then it is the depth since the row before."""
    path = Path(path)
    table = parse_timed_table(read_bytes(path), path, options)
    patterns = r"rate|intens|mm ?h", r"rain|precip|pioggia|^r$", r"^value$|\bmm\b"
    column = next(
        (found for p in patterns if (found := table.named(p, "total|accum")) is not None), None
    )
    if column is None and len(table.names) != 1:
        raise InputError("no column is named for the rain; call it rain_mm_h", path)
    column = column or 0
    values, warnings = (
        table.columns[column],
        [str(problem) for problem in table.problems_in(column)],
    )
    if len(values) < 2:
        raise InputError("a gauge needs at least two readings", path)
    if re.search(r"(?i)mm\W*$", table.names[column]):
        values = values * 3600 / usual_step_s(table.time_s)
    elif not re.search(r"(?i)rate|intens|mm\W*_?(per_?)?h", table.names[column]):
        warnings.append(f"{path}: {table.names[column] or 'the column'} was taken to be in mm/h")
    known = (values >= 0) & (values < _HEAVIEST_MM_H)
    if known.sum() < 2:
        raise InputError("it holds no possible rain rates", path)
    return Gauge(table.time_s[known], values[known], tuple(warnings))
