"""Records with a known truth, and the faults of real stations. They use none of the product."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.signal import lfilter
from scipy.stats import norm

DAY_S = 86400
CLEAR_DB = -60.0
LOSSES = ("no rows", "empty", "zero", "code", "alarm", "held", "clip", "noise")


def red_noise(count, memory, random):
    """Noise of unit variance that is correlated over `memory` samples."""
    keep = np.exp(-1 / memory)
    return lfilter([np.sqrt(1 - keep**2)], [1, -keep], random.standard_normal(count))


@dataclass
class Sky:
    """The times of a record, its true attenuation by rain, and its level in clear sky."""

    times: pd.DatetimeIndex
    rain_db: np.ndarray
    clear_db: np.ndarray

    @property
    def level_db(self):
        return self.clear_db - self.rain_db

    def percent_over(self, level_db, counted=slice(None)):
        return 100 * np.mean(self.rain_db[counted] > level_db)

    def exceeded_db(self, percent, counted=slice(None)):
        return np.quantile(self.rain_db[counted], 1 - percent / 100)


def _sky(start, seconds, rain_db, random):
    clear_db = CLEAR_DB + 0.3 * np.sin(2 * np.pi * seconds / 86164 + random.uniform(0, 6))
    clear_db += 0.05 * random.standard_normal(len(seconds))
    return Sky(pd.Timestamp(start) + pd.to_timedelta(seconds, "s"), rain_db, clear_db)


def storms(peaks_db, days=6, step_s=10, start="2025-06-01", width_s=600, roughness=0.06, seed=0):
    """One storm for each peak, evenly spread. `storm_times` gives when they are."""
    random, seconds = np.random.default_rng(seed), np.arange(0, days * DAY_S, step_s, dtype=float)
    rain_db = np.zeros(len(seconds))
    for peak_s, peak_db in zip(_peaks_s(len(peaks_db), days), peaks_db, strict=True):
        away = (seconds - peak_s) / width_s
        rain_db += peak_db * (0.87 * np.exp(-(away**2) / 2) + 0.13 * np.exp(-(away**2) / 18))
    rain_db *= np.exp(roughness * red_noise(len(seconds), 200 / step_s, random))
    return _sky(start, seconds, rain_db, random)


def _peaks_s(count, days):
    return (np.arange(count) + 0.6) * days * DAY_S / (count + 0.3)


def storm_times(count, days=6, start="2025-06-01"):
    return pd.Timestamp(start) + pd.to_timedelta(_peaks_s(count, days), "s")


def seasonal_rain_db(times, step_s, random):
    """As ITU-R P.1853 makes it, and three times as deep in July as in January."""
    normal = red_noise(len(times), 1 / (2e-4 * step_s), random)
    rain_db = np.maximum(np.exp(-2.4 + 1.45 * normal) - np.exp(-2.4 + 1.45 * norm.isf(0.06)), 0)
    return rain_db * (1 - 0.5 * np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 15) / 365))


def seasons(days, step_s, start, random):
    """Years of rain, with scintillation and a slow drift of the gain."""
    seconds = np.arange(0, days * DAY_S, step_s, dtype=float)
    sky = _sky(start, seconds, None, random)
    sky.rain_db = seasonal_rain_db(sky.times, step_s, random)
    sigma_db = 0.06 * np.maximum(sky.rain_db, 1) ** (5 / 12)
    sky.clear_db += sigma_db * red_noise(len(seconds), 2 / step_s, random)
    sky.clear_db += 0.15 * red_noise(len(seconds), 2 * DAY_S / step_s, random)
    return sky


def with_floor(level_db, floor_db, scatter, random):
    """Add the power of a noise floor, which scatters by the share `scatter` of itself."""
    noise = np.abs(1 + scatter * random.standard_normal(len(level_db))) * 10 ** (floor_db / 10)
    return 10 * np.log10(10 ** (level_db / 10) + noise)


def as_logged(times, level_db, loss, limit_db, random=None):
    """A table of the level, as a logger writes it whose receiver ends at `limit_db`."""
    table, lost = pd.DataFrame({"time_utc": times, "level_db": level_db}), level_db < limit_db
    if loss == "no rows":
        return table[~lost]
    if loss == "noise":
        random = random or np.random.default_rng(2)
        return table.assign(level_db=with_floor(level_db, limit_db, 0.05, random))
    if loss == "alarm":
        table["alarm"] = lost.astype(int)
    written_db = {"zero": 0, "code": -999, "alarm": -120, "clip": limit_db}.get(loss, np.nan)
    table["level_db"] = np.where(lost, written_db, level_db)
    return table.ffill() if loss == "held" else table


def written(path, table):
    table.to_csv(path, index=False, float_format="%.2f")
    return path
