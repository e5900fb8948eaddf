"""Other people's records, read without the product, and given a truth by adding known fades."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd
import xarray as xr
from scipy.signal.windows import tukey

from processing.series import Series
from tests.support import DATA
from tests.support.campaigns import HOUR

_HOURS = (0.5, 1, 2, 3, 5, 8, 12, 16)
_APART_S = 30 * HOUR
_GAUGE_LATE_S = 300


@dataclass(frozen=True)
class Record:
    level_db: pd.Series
    rain_mm_h: pd.Series  # at the gauge
    step_db: float

    @property
    def time_s(self):
        return seconds(self.level_db.index)

    @property
    def level(self):
        return Series.of(self.time_s, self.level_db.to_numpy())

    def quantile_db(self, window="24h"):
        """The plainest reference that a user might write."""
        return self.level_db.rolling(window, center=True).quantile(0.7).to_numpy()

    def rain_within(self, reach_s):
        """The samples that have a wet reading of the gauge this near."""
        wet_s, time_s = seconds(self.rain_mm_h.index[self.rain_mm_h > 0]), self.time_s
        after = np.searchsorted(wet_s, time_s + reach_s, "right")
        return after > np.searchsorted(wet_s, time_s - reach_s)

    @property
    def dry(self):
        return ~self.rain_within(3 * HOUR)

    def day(self, date):
        return replace(self, level_db=self.level_db[self.level_db.index.date == date])


def seconds(times):
    return times.to_numpy("datetime64[ms]").astype(float) / 1000


def _column(path, time, name):
    table = pd.read_csv(DATA / "beacon" / path)
    times = pd.to_datetime(table[time], utc=True, format="ISO8601").dt.tz_localize(None)
    column = pd.Series(table[name].to_numpy(), times).dropna().sort_index()
    return column[~column.index.duplicated()]


@cache
def vsat():
    names = "FWD (C/N)", "rain_intensity_rg"
    return Record(*(_column("vsat_2021.csv", "timestamp_utc", name) for name in names), 0.1)


@cache
def satellite_tv():
    level_db = _column("SatDF.csv", "timestamp", "esno")
    return Record(level_db, _column("RainDF.csv", "datetime", "value"), 0.1)


@cache
def link(number):
    """The first channel of a terrestrial link, by its place in the file, and the nearest gauge."""
    with (
        xr.open_dataset(DATA / "links" / "openrainer_cml_8d.nc") as links,
        xr.open_dataset(DATA / "links" / "openrainer_gauges_8d.nc") as gauges,
    ):
        own = links.isel(cml_id=number, sublink_id=0)
        north = gauges.lat - (own.site_0_lat + own.site_1_lat) / 2
        east = (gauges.lon - (own.site_0_lon + own.site_1_lon) / 2) * np.cos(np.radians(gauges.lat))
        away = np.hypot(north, east).where(gauges.rainfall_amount.count("time") > 700)
        rain_mm_h = 4 * gauges.rainfall_amount.isel(id=int(away.argmin("id"))).to_series()
        return Record(own.rsl.to_series().dropna(), rain_mm_h.dropna(), 1.0)


def _fade_db(random, time_s, start_s, length_s):
    """Soft edges around a few cells, from 1.5 to 6 dB at its deepest."""
    progress = np.linspace(0, 1, 1001)
    cells = 1 + sum(
        random.uniform(0.05, 0.7)
        * np.exp(-(((progress - random.uniform(0.1, 0.9)) / random.uniform(0.05, 0.25)) ** 2))
        for _ in range(random.integers(1, 5))
    )
    shape = tukey(len(progress), random.uniform(0.4, 1)) * cells
    peak_db = 1.5 * 4 ** random.random()
    return np.interp((time_s - start_s) / length_s, progress, shape * peak_db / shape.max())


def with_fades(record, seed):
    """The record with fades added where gauge and level both show it dry, and those fades.

    The gauge sees only the deeper half of each, five minutes late.
    """
    random, time_s = np.random.default_rng([seed, 10]), record.time_s
    smooth_db = record.level_db.rolling("30min", center=True).mean().to_numpy()
    unfit = ~record.dry | (record.quantile_db() - smooth_db > 0.5 + record.step_db)
    gauge_s = seconds(record.rain_mm_h.index)
    added_db, seen_db, taken_s = np.zeros(len(time_s)), np.zeros(len(gauge_s)), []
    for hours in np.resize(random.permutation(_HOURS), round(len(set(time_s // _APART_S)))):
        for start_s in random.choice(time_s, 30):
            end_s = start_s + hours * HOUR
            rows = slice(*np.searchsorted(time_s, [start_s - HOUR, end_s + HOUR]))
            holes_s = np.diff(np.r_[start_s - HOUR, time_s[rows], end_s + HOUR])
            is_near = any(start_s - _APART_S < b and a < end_s + _APART_S for a, b in taken_s)
            if not (is_near or unfit[rows].any() or holes_s.max() > HOUR / 2):
                fade_db = _fade_db(random, time_s, start_s, hours * HOUR)
                core_db = np.where(fade_db > fade_db.max() / 2, fade_db, 0)
                seen_db += np.interp(gauge_s - _GAUGE_LATE_S, time_s, core_db)
                added_db += fade_db
                taken_s.append((start_s, end_s))
                break
    added_db = np.round(added_db / record.step_db) * record.step_db
    faded = Record(record.level_db - added_db, record.rain_mm_h + seen_db, record.step_db)
    return faded, added_db, sorted(taken_s)


def write_gauge(path, record):
    record.rain_mm_h.rename("rain_mm_h").rename_axis("time").to_csv(path)
    return path
