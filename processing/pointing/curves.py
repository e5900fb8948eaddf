"""What the pointing figures draw: the satellite in the beam, its track, and the fitted aim."""

from __future__ import annotations

import numpy as np

from processing.geometry.beam import Aim
from processing.pointing.sight import AimStudy, Sight
from processing.tables import Curve
from processing.utc import DAY_S, SIDEREAL_DAY_S

_WEEKS_S = 14 * DAY_S  # of the track, on each side of now
_TRACK_STEP_S = 600.0
_DRAWN_FADE_DB = 3.0  # deeper ones would flatten the swing that the plot is for


def day_in_beam(sight: Sight, now_s: float, aim: Aim | None) -> tuple[Curve, Curve]:
    """Return the coming day's track and the beam's −3 dB edge, as elevation against azimuth in °.

    With no aim, the beam lies amid the track, or about a satellite that the antenna tracks.
    """
    day = sight.outlook(now_s + np.linspace(0, SIDEREAL_DAY_S, 145), now_s)
    centre = aim or Aim.amid(day)
    if sight.tracking:
        centre = Aim(float(day.azimuth_deg[0]), float(day.elevation_deg[0]))
    azimuth_deg = centre.azimuth_deg + (day.azimuth_deg - centre.azimuth_deg + 180) % 360 - 180
    angle = np.linspace(0, 2 * np.pi, 73)
    wide_deg, high_deg = sight.beam.degrees(centre) / 2
    edge = Curve(
        centre.azimuth_deg + wide_deg * np.cos(angle),
        centre.elevation_deg + high_deg * np.sin(angle),
    )
    return Curve(azimuth_deg, day.elevation_deg), edge


def fitted_levels(sight: Sight, study: AimStudy) -> tuple[Curve, Curve]:
    """Return the measured level without deep fades and the fitted one, in dB against Unix seconds.

    The fitted level is NaN while the satellite is out of the beam.
    """
    time_s, level_db = study.minutes.time_s, study.minutes.level_db
    loss_db = sight.beam.loss_db(sight.track(time_s), study.fit.estimate)
    fitted_db = study.fit.axis_level_db - loss_db
    measured_db = np.where(level_db < fitted_db - _DRAWN_FADE_DB, np.nan, level_db)
    return Curve(time_s, measured_db), Curve(time_s, fitted_db)


def weeks_of_track(sight: Sight, now_s: float) -> tuple[Curve, Curve] | None:
    """Return the azimuth and the elevation in ° for two weeks either way; None if not known."""
    time_s = np.arange(now_s - _WEEKS_S, now_s + _WEEKS_S, _TRACK_STEP_S)
    is_known = sight.ephemeris.knows(time_s, sight.stale_after_s)
    if not is_known.any():
        return None
    track = sight.track(time_s[is_known])
    azimuth_deg = np.unwrap(track.azimuth_deg, period=360)
    return Curve(track.time_s, azimuth_deg), Curve(track.time_s, track.elevation_deg)
