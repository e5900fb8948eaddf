"""How often a percentile's confidence interval holds the truth, over many simulated campaigns."""

import numpy as np

from processing.statistics.confidence import intervals_db
from processing.statistics.tally import LEVELS_DB, Exceedance
from station.simulator.weather import fades_starting, p1853_rain_db

PERCENTS, STEP_S = (3, 1, 0.3, 0.1, 0.03), 60.0


def showers_db(seed, time_s):
    rain_db = np.zeros(len(time_s))
    for day in range(int(time_s[0] // 86400) - 1, int(time_s[-1] // 86400) + 1):
        for fade in fades_starting(seed, day):
            rows = slice(*np.searchsorted(time_s, [fade.start_s, fade.start_s + fade.duration_s]))
            rain_db[rows] += fade.attenuation_db(time_s[rows])
    return rain_db


def exceeded_db(rain_db):
    return np.quantile(rain_db, 1 - np.array(PERCENTS) / 100)


def coverage(weather, campaigns, days):
    """By percentage: the share of intervals that hold the truth, and of those with two ends."""
    time_s = 86400 * 20_000 + np.arange(0, days * 86400, STEP_S)
    rains_db = [weather(seed, time_s).astype(np.float32) for seed in range(campaigns)]
    true_db, limits_db, shares = exceeded_db(np.concatenate(rains_db)), [], np.full(1440, STEP_S)
    for rain_db in rains_db:
        daily = [Exceedance.of(own, shares).trimmed() for own in rain_db.reshape(days, -1)]
        limits_db.append(intervals_db(daily, PERCENTS, exceeded_db(rain_db).tolist()))
    low_db, high_db = np.transpose(limits_db, (2, 0, 1))
    given = np.isfinite(low_db)
    held = (low_db - LEVELS_DB[1] <= true_db) & (true_db <= high_db)  # each is rounded up
    return held.sum(axis=0) / np.maximum(given.sum(axis=0), 1), np.isfinite(high_db).mean(axis=0)


if __name__ == "__main__":
    for name, weather in {"Showers": showers_db, "P.1853": p1853_rain_db}.items():
        for days in (90, 365):
            pairs = zip(
                PERCENTS,
                *coverage(weather, 150 if weather is showers_db else 60, days),
                strict=True,
            )
            said = (
                f"{p} %: {100 * held:.0f} % (two ends in {100 * given:.0f} %)"
                for p, held, given in pairs
            )
            print(f"{name}, {days} days.", "; ".join(said), flush=True)
