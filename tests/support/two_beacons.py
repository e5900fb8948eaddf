"""A table of two beacons and a cross-polar channel, made without the product's simulator."""

import numpy as np
import pandas as pd
import scipy.signal

from tests.support import utc

START_S = utc("2026-05-01")


def power_sum(one_db, other_db):
    return 10 * np.log10(10 ** (one_db / 10) + 10 ** (other_db / 10))


def rough_rain_db(time_s, storms, random):
    """Each storm is an hour, a length in seconds and a depth, roughened as ITU-R P.1853 has it."""
    keep = np.exp(-2e-4 * (time_s[1] - time_s[0]))
    walk = scipy.signal.lfilter([np.sqrt(1 - keep**2)], [1, -keep], random.normal(size=len(time_s)))
    rain_db = np.zeros(len(time_s))
    for hour, length_s, depth_db in storms:
        own = np.exp(-(((time_s - START_S - 3600 * hour) / (length_s / 4)) ** 2) + 0.7 * walk)
        rain_db += depth_db * own / own.max()
    return rain_db


def two_beacons(days=2, step_s=2.0, seed=0, range_db=30, floor_noise_db=0.3):
    """The upper fades 3.1 times as deeply, and the path's XPD is 40 − 20·log A."""
    random, time_s = np.random.default_rng(seed), START_S + np.arange(0, days * 86400, step_s)
    storms = [(5, 5000, 6), (14, 4000, 22), (20, 9000, 0.4), (30, 7000, 9), (40, 3000, 15)]
    rain_db = rough_rain_db(time_s, [s for s in storms if s[0] < 24 * days], random)
    noise = random.normal(size=(4, len(time_s)))
    ka_db = -60 - rain_db + 0.04 * noise[0]
    floor_db = -55 - range_db + floor_noise_db * noise[1]
    q_db = power_sum(-55 - 3.1 * rain_db + 0.06 * noise[2], floor_db)
    cross_db = ka_db + power_sum(-38.0, -40 + 20 * np.log10(rain_db + 1e-6)) + 0.1 * noise[3]
    return pd.DataFrame(
        {"time": time_s, "ka": ka_db, "q": q_db, "x": cross_db, "rain": rain_db}
    ).round(3)
