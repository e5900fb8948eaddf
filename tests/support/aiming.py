"""Campaigns under a real satellite's track, with a known aim."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from processing.geometry.beam import Beam
from processing.geometry.look_angles import Observer
from processing.pointing.advice import best_aim
from processing.pointing.ephemeris_file import read_ephemeris
from processing.pointing.sight import Sight
from processing.series import Series
from station.simulator import Sky
from station.simulator.moves import ephemeris_text
from tests.support import utc
from tests.support.campaigns import DAY, analysed


def aimed_campaign(view, seed, days=3):
    """The simulator's weather and thermal drift, the latter warmest at any hour."""
    random = np.random.default_rng(seed)
    time_s = utc("2010-03-28") + np.arange(0, days * DAY, 60.0)
    track = view.track(time_s)
    aim = [
        angles.mean() + random.uniform(-0.04, 0.04)
        for angles in (track.azimuth_deg, track.elevation_deg)
    ]
    across = (track.azimuth_deg - aim[0]) * np.cos(np.radians(aim[1])) / 0.16
    loss_db = 12 * (across**2 + ((track.elevation_deg - aim[1]) / 0.28) ** 2)
    truth = Sky(seed, repointings_s=()).truth(time_s + 60 * random.integers(1440))
    return Series.of(time_s, truth.level_db + truth.pointing_loss_db - loss_db, truth.alarm), aim


def fitted(view, level, aim, folder):
    """The errors in azimuth and elevation, and their stated uncertainties."""
    fit = view.study_aim(analysed(folder, level)).fit
    errors = fit.azimuth_deg - aim[0], fit.elevation_deg - aim[1]
    return errors, (fit.azimuth_uncertainty_deg, fit.elevation_uncertainty_deg)


_MOVES = {"turn right": (1, 0), "turn left": (-1, 0), "tilt up": (0, 1), "tilt down": (0, -1)}
_NOTCH_DEG = 0.002  # the least that a hand moves the dish


def swings_after_following(seed):
    """Follow the meter at some hour, seeing only the simulator's level, with its noise.

    Returns the next day's swing in dB: as found, once peaked, after the steps, and at best.
    """
    random = np.random.default_rng(seed)
    now_s = start_s = utc("2026-03-04") + 60 * float(random.integers(1440))
    found = Sky(seed, fades=(), repointings_s=())
    with tempfile.TemporaryDirectory() as folder:
        (table := Path(folder, "track.csv")).write_bytes(
            ephemeris_text(found, now_s - DAY, now_s + 5 * DAY)
        )
        sight = Sight(Observer(45.4, 9.48, 83), read_ephemeris(table), Beam(0.16, 0.28))
    aim = np.array([found.aim(now_s).azimuth_deg, found.aim(now_s).elevation_deg])

    def aimed(at):
        return replace(found, moves=((start_s - 1, *at),))

    def read_db(at):
        """A second of the meter, which is seven samples."""
        nonlocal now_s
        now_s += 1
        return aimed(at).truth(now_s + np.arange(7) / 7).level_db.mean()

    def swing_db(sky):
        return np.ptp(sky.truth(now_s + np.arange(60.0, DAY, 120)).pointing_loss_db)

    for axis in np.eye(2):  # sweep through the peak, and go back to where it read best
        sweep = [aim + axis * step for step in np.arange(-0.14, 0.141, 0.01)]
        aim = max(sweep, key=read_db)
    peaked, best_db = aim, read_db(aim)
    for move, below_db in sight.turns(now_s).steps:
        while read_db(aim) > best_db - below_db:
            aim = aim + _NOTCH_DEG * np.array(_MOVES[move])
    best = best_aim(found.track(now_s + np.arange(60.0, DAY, 120)), sight.beam)
    skies = found, aimed(peaked), aimed(aim), aimed((best.azimuth_deg, best.elevation_deg))
    return [swing_db(sky) for sky in skies]
