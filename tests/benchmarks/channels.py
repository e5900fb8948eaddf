"""Two simulated beacons, together and each alone; and what is flagged as the noise floor."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from processing.beacon.analysis import Analysis
from processing.formats.logs.opening import open_campaign
from processing.formats.text.options import ReadOptions
from processing.geometry.earth_station import Signal
from processing.series import Flag
from processing.study.methods.automatic import AutomaticMethod
from processing.study.recipe import Recipe
from processing.study.sharing import sharing_events
from processing.workers import Workers
from station.simulator import Sky
from station.simulator.channels import channel_truth
from station.simulator.weather import Fade, fades_starting
from tests.support import utc

START_S = utc("2025-06-01")
GHZ = {"Ka": 19.701, "Q": 39.402}


def errors_db(seed, path, days=12, hard=True):
    """Of the excess, by channel and way. Hard days have drizzle, and a gain that dips in Q."""
    random, time_s = np.random.default_rng(seed), START_S + np.arange(0, days * 86400, 5.0)
    fades = [f for day in range(days) for f in fades_starting(seed, int(START_S // 86400) + day)]
    dips_db = np.zeros(len(time_s))
    for day in range(1, days, 4) if hard else ():
        at_s, length_s = START_S + 86400 * (day + random.random()), random.uniform(7200, 18000)
        fades.append(Fade(at_s, length_s, random.uniform(0.25, 0.5), pattern=day))
        ramps = (length_s / 2 - abs(time_s - at_s - 1.5 * 86400)) / random.uniform(5, 900)
        dips_db += random.uniform(4, 6) * ramps.clip(0, 1)
    sky = Sky(seed, tuple(fades))
    first = sky.truth(time_s)
    upper = channel_truth(sky, Signal("Q", GHZ["Q"]), first)
    levels = {"Ka": first.level_db, "Q": upper.level.values - dips_db}
    pd.DataFrame({"time": time_s} | levels).round(3).to_csv(path, index=False)
    truths = {
        "Ka": (first.reference_db, first.rain_db),
        "Q": (upper.reference_db - dips_db, upper.rain_db),
    }
    alone, errors = {}, {}
    for name, frequency_ghz in GHZ.items():
        campaign = open_campaign([path], ReadOptions(column=name, unlock_level_db=-98))
        campaign.stated = {"frequency_ghz": str(frequency_ghz)}
        alone[name] = Analysis(campaign)
    span_s = time_s[0], time_s[-1] + 1
    for way, analyses in {
        "alone": alone,
        "together": sharing_events(alone, span_s, Workers()),
    }.items():
        for name, analysis in analyses.items():
            result, (reference_db, rain_db) = (
                Recipe(AutomaticMethod()).attenuation(analysis, *span_s),
                truths[name],
            )
            error_db = np.where(
                np.isnan(result.excess_db), np.nan, result.reference_db - reference_db
            )
            errors[name, way] = error_db[(first.rain_db > 0.05) | (dips_db > 0)]
            flagged, deep = result.level.has(Flag.FLOOR), (rain_db > 40) & (dips_db == 0)
            errors[name, "floor"] = np.c_[flagged & deep, deep, flagged & (rain_db < 30)]
    return errors


def rms_db(runs, name, way):
    return float(np.sqrt(np.nanmean(np.concatenate([run[name, way] for run in runs]) ** 2)))


if __name__ == "__main__":
    for title, hard in {"Showers": False, "With drizzle and dips of gain": True}.items():
        with tempfile.TemporaryDirectory() as folder:
            runs = [
                errors_db(seed, Path(folder, "log.csv"), hard=hard) for seed in range(7000, 7005)
            ]
        for name in GHZ:
            hit, deep, wrong = np.concatenate([run[name, "floor"] for run in runs]).sum(axis=0)
            print(
                f"{title}, {name}: {rms_db(runs, name, 'alone'):.3f} dB RMS alone, "
                f"{rms_db(runs, name, 'together'):.3f} together; flagged {hit} of {deep} samples "
                f"deep in the floor, and {wrong} above it"
            )
