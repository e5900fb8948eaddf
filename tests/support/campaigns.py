"""Two-week campaigns with a known truth, from two simulators that share no code."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d

from processing.beacon.analysis import Analysis
from processing.events import Event, EventKind
from processing.formats.logs.opening import open_campaign
from processing.series import Flag, Series
from processing.study.recipe import Recipe
from station.simulator import Quirk, Sky
from station.simulator.logs import as_series
from station.simulator.weather import Fade, fades_starting

DAY, HOUR = 86400, 3600


@dataclass
class Simulated:
    level: Series
    excess_db: np.ndarray  # rain and scintillation
    rain_db: np.ndarray
    events: list

    def errors_db(self, excess_db):
        """The errors of one-minute excess: in fades over 0.5 dB, and where no rain falls."""
        minute = np.unique(self.level.time_s // 60, return_inverse=True)[1]

        def mean(values):
            return np.bincount(minute, values) / np.bincount(minute)

        error_db, rain_db = mean(excess_db - self.excess_db), mean(self.rain_db)
        usable = (mean(self.level.has(Flag.ALARM)) == 0) & np.isfinite(error_db)
        return error_db[usable & (rain_db > 0.5)], error_db[usable & (rain_db == 0)]


def rms(values):
    return float(np.sqrt(np.mean(np.square(values))))


def _times_s(random, start_s, days, step_s):
    """With a gap of 1 to 5 hours."""
    time_s = start_s + np.arange(0, days * DAY, step_s, dtype=float)
    gap_s = start_s + random.uniform(0.5, days - 0.5) * DAY
    return time_s[(time_s < gap_s) | (time_s > gap_s + random.uniform(1, 5) * HOUR)]


def station_campaign(seed, step_s=1, days=14):
    """The product's simulator, made to hold everything that is hard."""
    random = np.random.default_rng(seed)
    first_day = 19000 + int(random.integers(1000))
    start_s = first_day * DAY
    when = [start_s + DAY * day for day in random.permutation(np.arange(1, days))[:4]]
    fades = [
        Fade(when[0] - HOUR, 2.5 * HOUR, random.uniform(3, 12), pattern=seed),  # across midnight
        Fade(when[1] + random.uniform(0, 20) * HOUR, HOUR, 30, pattern=seed + 1),  # loses lock
        Fade(when[2] + random.uniform(0, 14) * HOUR, 9 * HOUR, random.uniform(1, 3), pattern=seed),
        Fade(when[3] + random.uniform(0, 23) * HOUR, 900, 1, pattern=seed + 2),
    ]
    fades += [f for day in range(first_day, first_day + days) for f in fades_starting(seed, day)]
    sky = Sky(seed, tuple(fades), (start_s + round(random.uniform(1, days - 1) * DAY) + 0.5,))
    truth = sky.truth(_times_s(random, start_s, days, step_s))
    events = sky.events(start_s, start_s + days * DAY)
    return Simulated(as_series(truth), truth.excess_db, truth.rain_db, events)


def quirky_campaign(seed, *quirks, days=20):
    """The product's simulator at 5 s, under the rain of P.1853."""
    sky = Sky(seed, repointings_s=(), quirks=(Quirk.P1853_RAIN, *quirks))
    start_s = (19000 + seed % 1000) * DAY
    truth = sky.truth(start_s + np.arange(0.0, days * DAY, 5))
    events = sky.events(start_s, start_s + days * DAY)
    return Simulated(as_series(truth), truth.excess_db, truth.rain_db, events)


def other_campaign(seed, step_s=1, days=14, noise_db=0.02, swing=1.0):
    """Another mind's idea of a link: smoother rain, a drift that is a random walk, more noise."""
    random = np.random.default_rng([seed, 2])
    start_s = (19000 + int(random.integers(1000))) * DAY
    time_s = _times_s(random, start_s, days, step_s)
    elapsed_s = time_s - start_s

    def slow(scale_s, size):
        grid_s = np.arange(-4 * scale_s, days * DAY + 4 * scale_s, scale_s / 8)
        curve = gaussian_filter1d(random.normal(size=len(grid_s)), 8) * (16 * np.pi**0.5) ** 0.5
        return size * np.interp(elapsed_s, grid_s, curve)

    def daily(low, high):
        return np.interp(elapsed_s / DAY, np.arange(days + 1), random.uniform(low, high, days + 1))

    moved_s = start_s + random.uniform(2, days - 2) * DAY
    turn, loss_db = 2 * np.pi * elapsed_s / 86164.09, 0
    for radius, width, aims in ((0.06, 0.16, (0.02, 0.035)), (0.05, 0.28, (0, 0.04))):
        aim = random.choice([-1, 1], 2) * random.uniform(*aims, 2)
        track = radius * (1 + slow(2 * DAY, 0.05)) * np.sin(turn + random.uniform(0, 7))
        error = track + slow(2 * DAY, 0.003) - aim[(time_s >= moved_s).astype(int)]
        loss_db += swing * 12 * (error / width) ** 2
    thermal_db = daily(0.1, 0.3) * np.sin(2 * np.pi * elapsed_s / DAY + daily(-0.3, 0.3))
    walk_s = np.arange(0, days * DAY + 600, 600)
    walk_db = np.interp(elapsed_s, walk_s, np.cumsum(random.normal(0, 0.004, len(walk_s))))
    rain_db, events = np.zeros(len(time_s)), [Event(moved_s, moved_s, EventKind.REPOINT)]
    for hours in (0.25, 0.5, 1, 1.5, 2, 3, 4, 6, 9):
        begin_s = start_s + random.uniform(0.3, days - 0.7) * DAY
        progress = np.clip((time_s - begin_s) / (hours * HOUR), 0, 1) ** random.uniform(0.6, 1.3)
        shape = (4 * progress * (1 - progress)) ** random.uniform(1, 3)
        peak_db = np.exp(random.uniform(0, np.log(min(30, 40 / hours))))
        rain_db += peak_db * shape * np.exp(slow(300, random.uniform(0, 0.3)))
        events.append(Event(begin_s, begin_s + hours * HOUR))
    sigma_db = np.minimum(0.04 + 0.05 * np.sin(np.pi * elapsed_s / DAY) ** 4 + 0.02 * rain_db, 0.2)
    flicker = gaussian_filter1d(random.normal(size=len(time_s)), 1 / step_s)
    excess_db = rain_db + sigma_db * flicker / flicker.std()
    level_db = 19 - loss_db - thermal_db - walk_db - slow(DAY / 2, 0.08) - excess_db
    level_db += random.normal(0, noise_db, len(time_s))
    alarm = level_db < -5
    level = Series.of(time_s, np.where(alarm, -9, level_db), alarm * Flag.ALARM)
    return Simulated(level, excess_db, rain_db, events)


def write_log(path, level):
    """As somebody else's table, written without the product."""
    columns = np.column_stack([level.time_s, level.values, level.has(Flag.ALARM)])
    np.savetxt(path, columns, "%.3f,%.4f,%d", header="time,level,alarm", comments="")
    return path


def analysed(folder, level, marked=()):
    return Analysis(open_campaign([write_log(folder / "log.csv", level)]), marked)


def whole(method, analysis, clear_air=None):
    files = analysis.campaign.files
    return Recipe(method, clear_air).attenuation(analysis, files[0].start_s, files[-1].end_s + 1)


def gauge_scores(events, gauge_path, start_s, end_s):
    """The shares of the readings of 2 mm/h or more, and of dry time, that lie in a rain event."""
    gauge = pd.read_csv(gauge_path)
    time_s = pd.to_datetime(gauge["datetime"], utc=True).to_numpy("datetime64[s]").astype(float)
    rate = gauge["value"].to_numpy()
    fades = np.array([(e.start_s, e.end_s) for e in events if e.kind is EventKind.RAIN])
    inside = ((time_s[:, None] >= fades[:, 0]) & (time_s[:, None] <= fades[:, 1])).any(axis=1)
    dry = (np.abs(time_s[:, None] - time_s[rate > 0]) > 3 * HOUR).all(axis=1)
    recorded = (time_s >= start_s) & (time_s <= end_s)
    return inside[recorded & (rate >= 2)].mean(), inside[recorded & dry].mean()
