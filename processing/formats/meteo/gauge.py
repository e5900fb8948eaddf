"""A rain gauge's record."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.containers.table import timed_table
from processing.formats.meteo.precipitation import SNOW_CODES, codes_and_faults, liquid_rate_mm_h
from processing.formats.meteo.rain_columns import chosen_rain
from processing.formats.meteo.rain_rates import rain_rates
from processing.formats.text.cells import all_lines
from processing.formats.text.options import ReadOptions
from processing.formats.text.registry import Reader, reader_of
from processing.formats.text.source import Source, read_bytes
from processing.formats.text.timed_table import TimedTable
from processing.read_report import ColumnRole, ReadReport
from processing.sampling.gaps import shares_s, usual_step_s
from processing.series import Bools, Floats
from processing.utc import DAY_S

_HEAVIEST_MM_H = 2000
_MINUTE_S = 60.0
_FASTEST_MINUTE_S = 55  # readings from this far apart to the next count as one-minute rates
_SLOWEST_MINUTE_S = 90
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
        return np.where(code >= 40, np.isin(code, SNOW_CODES), np.nan)

    @property
    def step_s(self) -> float:
        return usual_step_s(self.time_s)

    @property
    def is_by_minute(self) -> bool:
        """The models expect one-minute rates. Slower readings give too low a rate."""
        return self.step_s < _SLOWEST_MINUTE_S

    @property
    def start_s(self) -> Floats:
        """When each reading began. It stands for the time since the one before, or one step."""
        since_s = shares_s(-self.time_s[::-1])[::-1]
        return self.time_s - np.minimum(since_s, np.diff(self.time_s, prepend=-np.inf))

    @property
    def is_wet(self) -> Bools:
        """Which readings have precipitation of any kind."""
        return (self.rate_mm_h > 0) | (self.snow_share > 0)

    def by_minute(self) -> Gauge:
        """Its means over each minute, if it is read faster. A minute must be half covered."""
        if not self.step_s < _FASTEST_MINUTE_S:
            return self
        start_s = self.start_s
        ends_s = np.unique(np.ceil(self.time_s / _MINUTE_S)) * _MINUTE_S
        edges_s = np.column_stack([start_s, self.time_s]).ravel()

        def in_each_minute(per_second: Floats | float) -> Floats:
            amounts = np.column_stack([0 * start_s, per_second * (self.time_s - start_s)])
            before, after = np.interp([ends_s - _MINUTE_S, ends_s], edges_s, np.cumsum(amounts))
            return np.asarray(after - before)

        covered_s = in_each_minute(1.0)
        kept = covered_s >= _MINUTE_S / 2
        if kept.sum() < 2:
            return self
        rate_mm_h = (in_each_minute(self.rate_mm_h)[kept] / covered_s[kept]).round(6)
        codes = self.weather_code
        if codes is not None:  # the highest code is the most significant weather
            firsts = np.searchsorted(self.time_s, ends_s - _MINUTE_S, "right")
            codes = np.fmax.reduceat(codes, firsts)[kept]
        return replace(self, time_s=ends_s[kept], rate_mm_h=rate_mm_h, weather_code=codes)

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
    time_s, rate_mm_h = time_s[known], rate_mm_h[known]
    codes, is_faulty = codes_and_faults(table, time_s)
    is_liquid = "liquid" in table.with_unit(column.index)
    liquid_mm_h = np.where(is_faulty, np.nan, liquid_rate_mm_h(rate_mm_h, codes, is_liquid))
    if others := int(np.sum((liquid_mm_h != rate_mm_h) & (rate_mm_h > 0))):
        notes.append(f"{others} readings are of snow or hail, or faulty, and count as no rain")
    if (known := ~np.isnan(liquid_mm_h)).sum() < 2:
        raise InputError("the sensor reports a fault in nearly every reading", path)
    warnings = (*map(str, table.problems_in(column.index)), *(f"{path}: {n}" for n in notes))
    understood = table.understood("gauge", ColumnRole("rain", table.label(column.index), how))
    kept_codes = None if np.isnan(codes).all() else codes[known]
    return Gauge(time_s[known], liquid_mm_h[known], warnings, path, (understood,), kept_codes)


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
