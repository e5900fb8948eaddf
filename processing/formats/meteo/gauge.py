"""A rain gauge's record."""

from __future__ import annotations

import re
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.containers.table import timed_table
from processing.formats.meteo.rain_columns import chosen_rain
from processing.formats.meteo.rain_rates import rain_rates
from processing.formats.text.cells import all_lines
from processing.formats.text.options import ReadOptions
from processing.formats.text.registry import Reader, reader_of
from processing.formats.text.source import Source, read_bytes
from processing.formats.text.timed_table import TimedTable
from processing.read_report import ColumnRole, ReadReport
from processing.sampling.gaps import shares_s, usual_step_s
from processing.series import Floats
from processing.utc import DAY_S

_HEAVIEST_MM_H = 2000
_SLOWEST_MINUTE_S = 90
_SNOW_CODES = (67, 68, *range(70, 79), 85, 86)
_WETTEST_DAY_MM_H = 80  # the record, on Réunion in 1966, is 1825 mm
_TIME_ALONE = re.compile(r'"?[\d/.-]{6,10}[ T][\d:.]{4,15}( ?[AP]M|Z|[+-][\d:]{4,5})?"?\s*')


@dataclass(frozen=True, eq=False)
class Gauge:
    time_s: Floats
    rate_mm_h: Floats
    warnings: tuple[str, ...] = ()
    path: Path | None = None
    understood: tuple[ReadReport, ...] = ()
    weather_code: Floats | None = None  # a disdrometer's, by SYNOP table 4680

    @property
    def snow_share(self) -> Floats:
        """1 where it reports snow, alone or with rain; 0 for other precipitation; else NaN."""
        code = np.full(len(self.time_s), np.nan) if self.weather_code is None else self.weather_code
        return np.where(code >= 40, np.isin(code, _SNOW_CODES), np.nan)

    @property
    def step_s(self) -> float:
        return usual_step_s(self.time_s)

    @property
    def is_by_minute(self) -> bool:
        """The models expect one-minute rates. Slower readings give too low a rate."""
        return self.step_s < _SLOWEST_MINUTE_S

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
    """Read a rain gauge. The result has `time_s`, `rate_mm_h`, `warnings` and `understood`.

    Args:
        path: A table of a rate, of the depth since the row before, of a running total or of a
            bucket's tips, as the column's name, unit and values say; by default mm/h.
        options: Its date, date order and time zone, if it does not say; and `gauge_column`,
            `tip_size_mm` and `select`.
    """
    path, options = Path(path), options or ReadOptions()
    return reader_of(source := Source(path, read_bytes(path)), READERS).parse(source, options)


def _parse_table(source: Source, options: ReadOptions) -> Gauge:
    with timed_table(source, options) as table:
        return _gauge_in(table, options)


def _gauge_in(table: TimedTable, options: ReadOptions) -> Gauge:
    path = table.path
    column = chosen_rain(table, options)
    time_s, rate_mm_h, how, notes = rain_rates(table, column)
    known = (rate_mm_h >= 0) & (rate_mm_h < _HEAVIEST_MM_H)
    if not (rate_mm_h >= 0).sum() > 1:
        raise InputError("it holds no possible rain rates", path)
    usual_mm_h = float(np.median(rate_mm_h[rate_mm_h >= 0]))
    is_long = len(time_s) * usual_step_s(time_s) >= DAY_S
    if known.sum() < 2 or usual_mm_h > (_WETTEST_DAY_MM_H if is_long else _HEAVIEST_MM_H):
        raise column.doubted(table, f"would usually be {usual_mm_h:.0f} mm/h, which is no rain")
    if impossible := np.sum(~known & ~np.isnan(rate_mm_h)):
        notes.append(f"{impossible} readings are no possible rain rate, and were left out")
    warnings = (*map(str, table.problems_in(column.index)), *(f"{path}: {n}" for n in notes))
    understood = table.understood("gauge", ColumnRole("rain", table.label(column.index), how))
    codes = None
    if (found := table.all_named(r"weather code|wawa|4680")) and len(table.time_s):
        rows = np.searchsorted(table.time_s, time_s[known]).clip(max=len(table.time_s) - 1)
        codes = np.where(table.time_s[rows] == time_s[known], table.column(found[0])[rows], np.nan)
    return Gauge(time_s[known], rate_mm_h[known], warnings, path, (understood,), codes)


def _is_times_alone(source: Source) -> bool:
    top = [line for line in source.top.split("\n")[:50] if line.strip()]
    return 2 * sum(bool(_TIME_ALONE.fullmatch(line)) for line in top) > len(top)


def _parse_tips(source: Source, options: ReadOptions) -> Gauge:
    """A list of times alone has a tip at each."""
    lines = [line.strip() for line in all_lines(source)]
    rows = (f"{n};1" if _TIME_ALONE.fullmatch(n) else n and f"{n};tips" for n in lines)
    header = "time;tips\n" if _TIME_ALONE.fullmatch(next(filter(None, lines))) else ""
    return _parse_table(Source(source.path, (header + "\n".join(rows) + "\n").encode()), options)


READERS = Reader(_parse_tips, _is_times_alone), Reader(_parse_table)
