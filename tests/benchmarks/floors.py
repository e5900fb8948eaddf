"""How often a noise floor is found, and how often one is seen where there is none.

Each record is tried as it is, and with a floor that its deepest fade passes by 3 dB or more.
"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

from processing.sampling.bottoms import find_bottoms
from processing.sampling.lowest_level import limits_by_day
from processing.series import Series
from tests.support.faulty_records import CLEAR_DB, DAY_S, seasons, storms, with_floor
from tests.support.real_records import link, seconds

FIRST_SEED, SEEDS, LINKS = 5000, 200, 151  # the rules were made on lower seeds
LONG_S = 1200


def floors_db(time_s, level_db, quantum_db):
    level = Series.of(time_s, np.round(level_db / quantum_db) * quantum_db)
    days = np.unique(time_s // DAY_S).astype(int).tolist()
    limits = limits_by_day(find_bottoms(level, quantum_db), days).values()
    return [limit.level_db for limit in limits if limit.floor == "noise"]


def with_added_floor(time_s, level_db, clear_db, quantum_db, random):
    floor_db = clear_db - random.uniform(9, 24)
    if level_db.min() > floor_db - 3:
        return {}
    floored_db = with_floor(level_db, floor_db, random.choice([0.02, 0.05, 0.1, 0.2]), random)
    found_db = floors_db(time_s, floored_db, quantum_db)
    under_s = np.sum(level_db < floor_db) * np.median(np.diff(time_s))
    return {"under_s": under_s, "error_db": min(found_db, default=np.nan) - floor_db}


def simulated(seed):
    random = np.random.default_rng(seed)
    step_s = int(random.choice([10, 30, 60, 300]))
    if seed % 2:
        peaks_db, width_s = random.uniform(3, 38, random.integers(2, 10)), random.uniform(300, 1500)
        roughness = random.choice([0.03, 0.08, 0.15])
        sky = storms(peaks_db, step_s=step_s, width_s=width_s, roughness=roughness, seed=seed)
    else:
        sky = seasons(int(random.choice([20, 60, 200])), step_s, "2021-05-01", random)
    time_s = seconds(sky.times)
    is_false = bool(floors_db(time_s, sky.level_db, 0.01))
    added = with_added_floor(time_s, sky.level_db, CLEAR_DB, 0.01, random)
    return {"kind": "Simulated", "is_false": is_false, **added}


def real(number):
    """A real link may have a floor of its own, so nothing that is found in it counts as false."""
    record = link(number)
    level_db = record.level_db.to_numpy()
    if not len(level_db):
        return {}
    random = np.random.default_rng(FIRST_SEED + number)
    added = with_added_floor(record.time_s, level_db, np.median(level_db), 0.1, random)
    return {"kind": "Real links", **added}


if __name__ == "__main__":
    with ProcessPoolExecutor(2) as pool:
        trials = [*pool.map(simulated, range(FIRST_SEED, FIRST_SEED + SEEDS))]
        trials = pd.DataFrame([*trials, *pool.map(real, range(LINKS))])
    print(f"Of {SEEDS} simulated records with no floor, {trials['is_false'].sum()} were given one.")
    for (kind, is_long), own in trials.dropna(subset="under_s").groupby(
        ["kind", trials["under_s"] >= LONG_S]
    ):
        errors_db = own["error_db"].dropna().abs()
        print(
            f"{kind}, {'at least' if is_long else 'less than'} {LONG_S} s under the floor: found "
            f"in {len(errors_db)} of {len(own)}, and within 1 dB in {np.sum(errors_db < 1)}."
        )
