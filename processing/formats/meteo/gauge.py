"""A rain gauge's record."""

from __future__ import annotations

import re
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.containers.table import read_table
from processing.formats.text.options import ReadOptions
from processing.formats.text.source import Source, read_bytes
from processing.sampling.gaps import shares_s, usual_step_s
from processing.series import Floats
from processing.understood import Understood

_HEAVIEST_MM_H = 2000
_MM = {"mm": 1.0, "cm": 10.0, "in": 25.4, "l ": 1.0, "kg": 1.0}  # by a unit's first two letters
_SECONDS = {"s": 1, "m": 60, "h": 3600, "o": 3600, "d": 86400}  # by its first letter
_PER = r"(?: ?(?:per )?(?:([1-9]\d{0,3}) ?)?(s|sec|min|minute|h|hr|hour|ora|d|day)(?: ?1)?)?"
_UNITS = (
    re.compile(rf"(mm|\bcm|\b(?:l|kg) m ?2){_PER}\b"),
    re.compile(rf"\b(in|inch|inches){_PER}(?: tot| total)?$"),
)
_TENTHS = re.compile(r"\b(0 1|1 10|tenths?( of)?( a)?) ?mm")
_LEAST_WET_ROWS = 20  # to tell a running total from a shower that grows


@dataclass(frozen=True, eq=False)
class Gauge:
    time_s: Floats
    rate_mm_h: Floats
    warnings: tuple[str, ...] = ()
    path: Path | None = None
    understood: tuple[Understood, ...] = ()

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
    """Read a rain gauge. The result has `time_s`, `rate_mm_h` and `warnings`.

    Args:
        path: A table of a rate, or of the depth since the row before, as the column's unit says;
            by default mm/h.
        options: Its date, date order and time zone, if it does not say.
    """
    path = Path(path)
    table = read_table(Source(path, read_bytes(path)), options)
    patterns = r"rate|intens|mm ?h", r"rain|precip|pioggia|^r$", r"^value$|\bmm\b"
    column = next(
        (found for p in patterns if (found := table.named(p, "total|accum")) is not None), None
    )
    if column is None and len(table.names) != 1:
        raise InputError("no column is named for the rain; call it rain_mm_h", path)
    column = column or 0
    name, words = table.names[column] or "the column", table.with_unit(column)
    time_s, rows, first = np.unique(table.time_s, return_index=True, return_inverse=True)
    if len(rows) < 2:
        raise InputError("a gauge needs at least two readings", path)
    values, notes = table.column(column)[rows], []
    if differing := np.sum(np.abs(table.column(column) - values[first]) > 0):
        notes.append(f"{differing} rows share their time with another reading, and were left out")
    if _is_running_total(values):
        cause = (
            f"{name} looks like a running total; give the rate, or the depth since the row before"
        )
        raise InputError(cause, path)
    mm, per_s = _unit(words)
    if not mm and re.search(r"\b(tips?|counts?|pulses?)\b", words):
        raise InputError(f"{name} is a count; give the rain in mm or mm/h", path)
    if per_s or not mm or re.search("rate|intens", words):
        rate_mm_h = values * ((mm or 1) * 3600 / (per_s or 3600))
        if not per_s:
            notes.append(f"{name} was taken to be in {'inches an hour' if mm > 25 else 'mm/h'}")
    else:
        since_s = shares_s(-time_s[::-1])[::-1]
        rate_mm_h = values * mm * 3600 / np.where(since_s > 0, since_s, usual_step_s(time_s))
    known = (rate_mm_h >= 0) & (rate_mm_h < _HEAVIEST_MM_H)
    if known.sum() < 2:
        raise InputError("it holds no possible rain rates", path)
    if impossible := np.sum(~known & ~np.isnan(values)):
        notes.append(f"{impossible} readings are no possible rain rate, and were left out")
    warnings = (*map(str, table.problems_in(column)), *(f"{path}: {note}" for note in notes))
    return Gauge(time_s[known], rate_mm_h[known], warnings, path)


def _unit(words: str) -> tuple[float, int]:
    """Its depth in mm and its time in seconds, each 0 if the words do not give it."""
    if not (match := next(filter(None, (unit.search(words) for unit in _UNITS)), None)):
        return 0, 0
    depth, count, per = match.groups()
    mm = _MM[depth[:2]] / (10 if _TENTHS.search(words) else 1)
    return mm, int(count or 1) * _SECONDS[per[0]] if per else 0


def _is_running_total(values: Floats) -> bool:
    """Rain eases about as often as it grows. A total grows, and falls only when it is reset."""
    values = values[values >= 0]
    steps = np.diff(values)[values[:-1] > 0]
    rises, falls = np.sum(steps > 0), np.sum(steps < 0)
    return bool(len(steps) >= _LEAST_WET_ROWS and rises > 3 * falls + 2 and falls < len(steps) / 20)
