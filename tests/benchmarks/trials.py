"""The trials by which the automatic reference is developed. Each gives a few named figures.

They use seeds under 3000 and the links of `TUNED_ON`. `real_links` and `accuracy` use others.
"""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from processing.beacon.analysis import Analysis
from processing.beacon.automatic.rain_evidence import RainEvidence
from processing.formats.logs.arrays import ArraySamples
from processing.formats.meteo.gauge import Gauge
from processing.formats.text.options import ReadOptions
from processing.series import Flag, Series
from processing.study.methods.automatic import AutomaticMethod
from processing.study.recipe import Recipe
from station.simulator import Quirk
from tests.support import DATA, campaigns
from tests.support.campaigns import DAY, HOUR, rms
from tests.support.logs import read_log
from tests.support.real_records import link, satellite_tv, seconds, vsat, with_fades

EARLIER_LINKS = (7, *range(20, 32), 41, 58, 73, 89, 102, 115, 126, 134, 140, 148, 150)
TUNED_ON = sorted({*range(75), *EARLIER_LINKS})
WET_DAYS = "2022-08-18", "2022-08-19"
RECORDS = {"vsat": vsat, "tv": satellite_tv}
OPTIONS = {}  # for `Analysis`


def processed(level, gauge=None):
    samples = ArraySamples(level.time_s, level.values, level.flags, ReadOptions(), {})
    seen = None if gauge is None else Gauge(seconds(gauge.index), gauge.to_numpy(float))
    analysis = Analysis(samples, rain=RainEvidence.of(seen), **OPTIONS)
    result = Recipe(AutomaticMethod()).attenuation(analysis, level.time_s[0], level.time_s[-1] + 1)
    rows = np.searchsorted(result.level.time_s, level.time_s).clip(max=len(result.level) - 1)
    return np.nan_to_num(result.excess_db[rows]), result.level.has(Flag.EVENT)[rows]


def record_of(name):
    return RECORDS[name]() if name in RECORDS else link(name)


def title(name):
    return name if name in RECORDS else "links"


faded = cache(lambda name, seed: with_fades(record_of(name), seed))


def added_fades(name, seed, gauge=False):
    record, added_db, _ = faded(name, seed)
    excess_db = processed(record.level, record.rain_mm_h if gauge else None)[0]
    return {f"{title(name)}{' gauge' * gauge} rms": (excess_db - added_db)[added_db > 0.5]}


def added_fades_by_day(name, seed):
    record, added_db, spans_s = faded(name, seed)
    errors_db = [[]]
    for start_s, end_s in spans_s[:14]:
        own = abs(record.time_s - (start_s + end_s) / 2 - (start_s % 7 - 3) * HOUR) < DAY / 2
        excess_db = processed(record.level[own])[0]
        errors_db.append((excess_db - added_db[own])[added_db[own] > 0.5])
    return {f"{title(name)} day rms": np.concatenate(errors_db)}


def own_rain(name):
    record = record_of(name)
    excess_db = processed(record.level)[0]
    depth_db = record.quantile_db("14D") - record.level_db.to_numpy()
    wet = record.rain_within(150) & (depth_db >= 1)
    return {
        f"{title(name)} dry %": excess_db[record.dry] > 0.5,
        f"{title(name)} lost %": excess_db[wet] < depth_db[wet] / 2,
    }


def wet_days_alone(name):
    """Each day with an hour of rain at the gauge: how much of that, and of the rest, is marked."""
    record, held, rest = record_of(name), [], []
    for _, rain in record.rain_mm_h.groupby(record.rain_mm_h.index.date):
        day = record.day(rain.index[0].date())
        if len(day.time_s) > 200 and (wet := day.rain_within(150)).mean() > 1 / 24:
            marked = processed(day.level)[1]
            held.append(marked[wet])
            rest.append(marked[~wet])
    return {f"{name} held %": np.concatenate(held), f"{name} rest %": np.concatenate(rest)}


def two_wet_days(number):
    record = link(number)
    record = replace(record, level_db=record.level_db[WET_DAYS[0] : WET_DAYS[1]])
    share = [processed(record.level)[1].mean()] if len(record.time_s) > 1500 else []
    return {"wet days median": share, "wet days count": np.greater(share, 0.8)}


def slow_step(name, seed):
    """Hours put wrong by 1 dB by a change of 1.5 to 3 dB in an hour, 1 to 4 days from the end."""
    random, level = np.random.default_rng([seed, 3]), record_of(name).level
    count = np.arange(len(level)) - np.searchsorted(level.time_s, level.time_s - 10 * DAY)
    end_s = random.choice(level.time_s[count > 0.9 * count.max()])
    level, at_s = level.between(end_s - 10 * DAY, end_s), end_s - random.uniform(1, 4) * DAY
    size_db = np.round(
        random.choice([-1, -1, 1]) * random.uniform(1.5, 3) / record_of(name).step_db
    )
    step_db = (
        np.round(size_db * np.clip((level.time_s - at_s) / HOUR, 0, 1)) * record_of(name).step_db
    )
    wrong_db = processed(replace(level, values=level.values + step_db))[0] - processed(level)[0]
    return {"steps hours": (abs(wrong_db) > 1) * np.median(np.diff(level.time_s)) / HOUR}


def moved_dates(name):
    level = record_of(name).level
    there, *moved = (
        processed(Series(level.time_s + days * DAY, level.values, level.flags))[0]
        for days in (0, 1, 2, 3, 4)[: 5 if name == "vsat" else 2]
    )
    return {f"{name} moved %": (abs(np.array(moved) - there) > 0.3).ravel()}


@cache
def simulated(kind, seed):
    if kind in list(Quirk):
        return campaigns.quirky_campaign(seed, Quirk(kind), days=10)
    make = campaigns.other_campaign if kind == "second" else campaigns.station_campaign
    return make(seed, 300 if kind == "slow" else 10)


def simulation(kind, seed):
    own = simulated(kind, seed)
    in_fades, in_clear = own.errors_db(processed(own.level)[0])
    return {f"{kind} rms": in_fades, "clear rms": in_clear}


def hidden_step(kind, seed):
    """The same, with no samples for three hours around the repointing."""
    own = simulated(kind, seed)
    at_s = next(event.start_s for event in own.events if event.kind == "repoint")
    seen = abs(own.level.time_s - at_s) > 1.5 * HOUR
    return {"hidden step rms": processed(own.level[seen])[0] - own.excess_db[seen]}


def calm_morning(channel):
    """A real beacon's lone day, which is clear until 10:00."""
    options = ReadOptions(column=f"Amp_Channel-{channel}")
    level = read_log(DATA / "beacon" / "NARL_6_5_2022.txt", options).level
    return {"clear morning marked %": processed(level)[1][level.time_s % DAY < 10 * HOUR]}


def simulated_days(kind, seed):
    own = simulated(kind, seed)
    days = pd.Series(np.arange(len(own.level))).groupby(own.level.time_s // DAY).groups.values()
    excess_db = np.concatenate([processed(own.level[np.array(rows)])[0] for rows in days])
    return {"simulated day rms": np.concatenate(own.errors_db(excess_db))}


JOBS = [
    *((moved_dates, name) for name in RECORDS),
    *(
        (added_fades, n, seed, gauge)
        for n in RECORDS
        for seed in range(3)
        for gauge in (False, True)
    ),
    *((own_rain, name) for name in (*RECORDS, *EARLIER_LINKS)),
    *((added_fades, number, 0, gauge) for number in EARLIER_LINKS for gauge in (False, True)),
    *((added_fades_by_day, name, seed) for name in RECORDS for seed in range(2)),
    *((wet_days_alone, name) for name in RECORDS),
    *((two_wet_days, number) for number in range(75)),
    *((slow_step, name, seed) for name in RECORDS for seed in range(8)),
    *((slow_step, number, number) for number in range(20, 26)),
    *((simulation, kind, seed) for kind in ("station", "second", "slow") for seed in range(4)),
    *((hidden_step, kind, seed) for kind in ("station", "second") for seed in range(4)),
    *((calm_morning, channel) for channel in range(1, 5)),
    *((simulation, str(quirk), 1) for quirk in Quirk),
    *((simulated_days, kind, seed) for kind in ("station", "second") for seed in range(2)),
]
_SUMMED = {
    "rms": rms,
    "%": lambda v: 100 * np.mean(v),
    "median": np.median,
    "count": np.sum,
    "hours": np.sum,
}


def run(job):
    return job[0](*job[1:])


def figures(results):
    """The last word of each name says how its values are summed up."""
    names = dict.fromkeys(name for own in results for name in own)
    return {
        name: float(
            _SUMMED[name.split()[-1]](np.concatenate([own[name] for own in results if name in own]))
        )
        for name in names
    }
