"""Campaigns under a real satellite's track, with a known aim."""

import numpy as np

from processing.series import Series
from station.simulator import Sky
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
