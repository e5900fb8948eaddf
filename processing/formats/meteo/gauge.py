"""A rain gauge's record."""

from __future__ import annotations

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from processing.formats.meteo.precipitation import SNOW_CODES
from processing.read_report import ReadReport
from processing.sampling.gaps import shares_s, usual_step_s
from processing.series import Bools, Floats

_MINUTE_S = 60.0
_FASTEST_MINUTE_S = 55  # readings from this far apart to the next count as one-minute rates
_SLOWEST_MINUTE_S = 90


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
