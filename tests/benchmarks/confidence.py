"""How often a percentile's confidence interval holds the truth, and so does the reference's."""

import warnings
from functools import partial

import numpy as np
import pandas as pd

import fadewatch as fw
from processing.series import Flag
from processing.statistics.confidence import intervals_db
from processing.statistics.exceedance import LEVELS_DB, Exceedance
from station.simulator.weather import fades_starting, p1853_rain_db
from tests.support.campaigns import other_campaign, quirky_campaign, rms, station_campaign

PERCENTS, STEP_S = (3, 1, 0.3, 0.1, 0.03), 60.0
CAMPAIGNS = {
    "Station's simulator": partial(station_campaign, step_s=10),
    "Second simulator": partial(other_campaign, step_s=10),
    "P.1853's rain": quirky_campaign,
}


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
        each_day = (Exceedance.of(own, shares).shortened() for own in rain_db.reshape(days, -1))
        daily = [np.r_[day.valid_s, day.above_s] for day in each_day]
        limits_db.append(intervals_db(daily, PERCENTS, exceeded_db(rain_db).tolist()))
    low_db, high_db = np.transpose(limits_db, (2, 0, 1))
    given = np.isfinite(low_db)
    held = (low_db - LEVELS_DB[1] <= true_db) & (true_db <= high_db)  # each is rounded up
    return held.sum(axis=0) / np.maximum(given.sum(axis=0), 1), np.isfinite(high_db).mean(axis=0)


def reference_errors_db(simulated):
    """A row a percentile: its error against that of the true excess, and its stated uncertainty."""
    level = simulated.level
    rows = pd.DataFrame({"time": pd.to_datetime(level.time_s, unit="s"), "level": level.values})
    rows["alarm"] = level.has(Flag.ALARM)
    counted = fw.statistics(rows, percentages=PERCENTS, filter_hz=0)  # the truth is unfiltered too
    table = counted.tables["Excess attenuation exceeded"].to_dataframe().reset_index()
    true_db = np.where(level.has(Flag.ALARM), 99, simulated.excess_db)
    true_db = np.ceil(50 * np.quantile(true_db, 1 - table["time_percent"] / 100)) / 50
    error_db = pd.to_numeric(table["measured_db"], errors="coerce") - true_db
    return pd.concat([error_db, table["reference_db"].astype(float)], axis=1).dropna().to_numpy()


if __name__ == "__main__":
    warnings.simplefilter("ignore")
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
    for name, make in CAMPAIGNS.items():
        error_db, stated_db = np.concatenate(
            [reference_errors_db(make(s)) for s in range(4000, 4010)]
        ).T
        print(
            f"{name}: the reference moves {np.mean(abs(error_db) <= stated_db):.0%} of the "
            f"percentiles by less than is stated: {rms(error_db):.2f} dB rms, "
            f"and {stated_db.mean():.2f} dB"
        )
