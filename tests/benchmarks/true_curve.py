"""How near the published curve lies to the truth, over years with faults mixed at random.

Each record is processed with no option but those that name its inputs or answer a question.
Beside it stands the plainest method: the level under a rolling 24-hour median, row by row.
"""

import json
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from tests.support.faulty_records import (
    CLEAR_DB,
    DAY_S,
    LOSSES,
    as_logged,
    seasonal_rain_db,
    seasons,
    written,
)
from tests.support.studies import command

PERCENTS = (5, 3, 2, 1, 0.5, 0.3, 0.2, 0.1, 0.05, 0.03, 0.02, 0.01, 0.005, 0.003, 0.002, 0.001)
MONTH_DAYS = np.array([0, 31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
SYSTEM_NOISE_K = 200
FIRST_SEED = 9100  # the rules were made on lower seeds
LEAST_FADE_DB = 0.5  # under it, the receiver's noise is most of a percentile


def of_average_year_db(times, rain_db):
    months = times.month.to_numpy()
    weights = (MONTH_DAYS / np.maximum(np.bincount(months), 1))[months]
    shares = 1 - np.array(PERCENTS) / 100
    return np.quantile(rain_db, shares, weights=weights, method="inverted_cdf")


def climate_db():
    """The attenuation that is exceeded in the long run, from 400 years."""
    times, random = pd.date_range("2021", "2022", freq="2min")[:-1], np.random.default_rng(0)
    years = [seasonal_rain_db(times, 120, random).astype(np.float32) for _ in range(400)]
    return np.quantile(np.concatenate(years), 1 - np.array(PERCENTS) / 100)


def power_cuts(sky, random):
    """Which rows are never written: in some cuts at any time, and in some that a storm causes."""
    seconds = (sky.times - sky.times[0]).total_seconds().to_numpy()
    starts_s = [*random.choice(seconds, 8), *random.choice(seconds[sky.rain_db > 5], 3)]
    is_cut = np.zeros(len(seconds), bool)
    for start_s in starts_s:
        is_cut |= (seconds >= start_s) & (seconds < start_s + 600 * 300 ** random.random())
    return is_cut


def snow(sky, random):
    """The loss on the dish in three winter spells, and the station's weather."""
    hours = (sky.times - sky.times[0]).total_seconds().to_numpy() / 3600
    dish_db, air_c = np.zeros(len(hours)), 9 + np.sin(hours / 24 * 2 * np.pi)
    for start in random.choice(hours[sky.times.month == 1], 3):
        dish_db += random.uniform(3, 9) * np.interp(hours - start, [0, 3, 10, 14], [0, 1, 0.8, 0])
        air_c[(hours > start - 4) & (hours < start + 18)] = -2
    rows = slice(None, None, max(1, round(600 / (3600 * hours[1]))))
    weather = {"time_utc": sky.times, "temperature_c": air_c, "humidity_percent": 80}
    return dish_db, air_c < 0, pd.DataFrame(weather)[rows]


def faulty_record(seed, folder):
    """Writes it. Returns its faults, the options that it needs, and the true time and rain."""
    random = np.random.default_rng(seed)
    step_s, days = int(random.choice([10, 30, 60, 300])), int(random.integers(370, 600))
    sky = seasons(days, step_s, f"2021-{random.integers(1, 13):02}-01", random)
    loss, range_db = str(random.choice(LOSSES)), random.uniform(10, 25)
    faults = [f"{days} days at {step_s} s", f"{loss} at {range_db:.0f} dB"]
    level_db, is_missing, options = sky.level_db, power_cuts(sky, random), []
    is_counted = ~is_missing

    def has(fault, chance):
        if is_so := random.random() < chance:
            faults.append(fault)
        return is_so

    if has("misaim", 0.4):
        first_day = random.uniform(20, days - 80)
        elapsed = (sky.times - sky.times[0]).total_seconds().to_numpy() / DAY_S - first_day
        level_db = level_db - 0.35 * range_db * ((elapsed > 0) & (elapsed < 60))
    if has("snow", 0.3):
        dish_db, is_cold, weather = snow(sky, random)
        level_db, is_counted = level_db - dish_db, is_counted & ~is_cold
        options += ["--weather", written(folder / "weather.csv", weather), "--station", "spino"]
    name, sent_db = "level_db", 0
    if has("C/N", 0.2):
        level_db = level_db - 10 * np.log10(
            1 + 275 / SYSTEM_NOISE_K * (1 - 10 ** -(sky.rain_db / 10))
        )
        name, options = "C/N (dB)", [*options, "--system-noise", SYSTEM_NOISE_K]
    elif has("power control", 0.25):
        name, sent_db = "rsl_dbm", np.clip(sky.rain_db - 1, 0, 6).round(1)
        options += ["--column", name]
    offset_db = 90 * (name == "C/N (dB)")
    limit_db = CLEAR_DB - range_db + offset_db
    table = as_logged(sky.times, level_db + sent_db + offset_db, loss, limit_db, random)
    table = table[~is_missing[table.index]].rename(columns={"level_db": name})
    if np.any(sent_db):
        table["tsl_dbm"] = 10 + sent_db[table.index]
    plain_db = (table.set_index("time_utc")[name]).replace({0: np.nan, -999: np.nan}).dropna()
    plain_db = plain_db.rolling("24h", center=True).median() - plain_db
    if has("local time", 0.25):
        local = table.pop("time_utc").dt.tz_localize("UTC").dt.tz_convert("Europe/Rome")
        table.insert(0, "time", local.dt.tz_localize(None))
        options += ["--timezone", "Europe/Rome"]
    written(folder / "log.csv", table)
    plain_db = np.quantile(plain_db, 1 - np.array(PERCENTS) / 100)
    return faults, options, (sky.times[is_counted], sky.rain_db[is_counted]), plain_db


def trial(seed):
    """A row for each published percentile."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        faults, options, truth, plain_db = faulty_record(seed, folder)
        command("process", folder / "log.csv", "--out", folder / "out", "--jobs", 1, *options)
        published = json.loads(command("stats", folder / "out", "--json"))
    assert published["is_average_year"]
    table = pd.DataFrame(published["percentiles"]).set_index("percent").loc[list(PERCENTS)]
    table = table.assign(true_db=of_average_year_db(*truth), plain_db=plain_db, seed=seed)
    table["attenuation_db"] = pd.to_numeric(table["attenuation_db"], errors="coerce")
    table = table.dropna(subset="attenuation_db").reset_index()
    table["allowed_db"] = np.maximum(0.3, 0.05 * table["true_db"])
    table["error_db"] = table["attenuation_db"] - table["true_db"]
    worst = table.loc[(table["error_db"].abs() / table["allowed_db"]).idxmax()]
    print(
        f"{seed}: {', '.join(faults)}. Ends at {published['dynamic_range_db']} dB; worst "
        f"{worst['error_db']:+.2f} of {worst['true_db']:.1f} dB at {worst['percent']:g} %",
        flush=True,
    )
    return table


def holds(table, true_db):
    """The share of the intervals that hold it. Each limit is rounded up to 0.02 dB."""
    low_db, high_db = table["low_db"].astype(float), table["high_db"].astype(float).fillna(np.inf)
    return ((low_db - 0.02 <= true_db) & (true_db <= high_db))[low_db.notna()].mean()


if __name__ == "__main__":
    first, count = map(int, sys.argv[1:]) if sys.argv[1:] else (FIRST_SEED, 40)
    with ProcessPoolExecutor(2) as pool:
        rows = pd.concat(pool.map(trial, range(first, first + count)), ignore_index=True)
    for method, column in {"Fadewatch": "attenuation_db", "Rolling median": "plain_db"}.items():
        error_db = rows[column] - rows["true_db"]
        worst = (error_db.abs() / rows["allowed_db"]).idxmax()
        within = np.mean(error_db.abs() <= rows["allowed_db"])
        print(
            f"{method}: of {len(rows)} percentiles, {within:.1%} "
            f"are within 0.3 dB or 5 %. The worst is out by {error_db[worst]:+.2f} dB at "
            f"{rows['true_db'][worst]:.1f} dB; the RMS is {np.sqrt(np.mean(error_db**2)):.2f} dB."
        )
    long_run_db = rows["percent"].map(dict(zip(PERCENTS, climate_db(), strict=True)))
    for title, chosen in {"all": slice(None), "fades": rows["true_db"] >= LEAST_FADE_DB}.items():
        own, climate = (holds(rows[chosen], db[chosen]) for db in (rows["true_db"], long_run_db))
        print(
            f"Of {title}, the interval holds the record's own truth {own:.1%} of the time, and "
            f"the climate's {climate:.1%}."
        )
