"""What real stations do to the level, beyond a fixed dish's daily swing."""

from __future__ import annotations

from enum import StrEnum

import numpy as np

from processing.series import Floats
from processing.utc import DAY_S, SIDEREAL_DAY_S
from station.simulator.chance import generator, wander

_TRACK_EVERY_S, _TRACK_LOSS_DB = 1200.0, 0.7
_COOLING_EVERY_S, _COOLING_DB = 1500.0, 0.5
_ECLIPSE_MIDDLE_S, _ECLIPSE_S, _ECLIPSE_EDGE_S, _ECLIPSE_DB = 22.5 * 3600, 4320.0, 240.0, 0.6
# The Sun and the Moon incline an orbit by about 0.85° a year.
_MANOEUVRE_EVERY_S, _INCLINED_DEG, _BOX_DEG = 14 * SIDEREAL_DAY_S, 0.033, 0.02


class Quirk(StrEnum):
    """Something that real stations do, which a `Sky` can be given.

    Attributes:
        STEP_TRACK: In place of the daily swing, a sawtooth of 20 minutes and up to 0.7 dB.
        AIR_CONDITIONER: An irregular cycle in gain, of about 25 minutes and 0.5 dB peak to peak.
        ECLIPSE: A dip of 0.6 dB for 72 minutes each night.
        MANOEUVRES: Station keeping, in cycles of a fortnight.
        P1853_RAIN: In place of the seed's fades, rain for 7 % of the time from the synthesiser of
            ITU-R P.1853-1.
    """

    STEP_TRACK = "step-track"
    AIR_CONDITIONER = "air-conditioner"
    ECLIPSE = "eclipse"
    MANOEUVRES = "manoeuvres"
    P1853_RAIN = "p1853-rain"


def step_track_loss_db(seed: int, time_s: Floats) -> Floats:
    """A satellite in an inclined orbit drifts off the beam, which is peaked again at intervals.

    The drift is fastest as it crosses the equator, and the loss goes with the angle squared.
    """
    late, phase = generator(seed, "step track").random(2)
    speed = np.cos(2 * np.pi * (time_s % SIDEREAL_DAY_S / SIDEREAL_DAY_S + phase))
    loss_db: Floats = _TRACK_LOSS_DB * (speed * ((time_s / _TRACK_EVERY_S + late) % 1)) ** 2
    return loss_db


def air_conditioner_loss_db(seed: int, time_s: Floats) -> Floats:
    """The gain follows a thermostat, whose cycles differ in length by about a tenth."""
    cycles = time_s / _COOLING_EVERY_S % 1 + 0.35 * wander(seed, "thermostat", time_s, 2 * 3600)
    loss_db: Floats = _COOLING_DB / 2 * np.sin(2 * np.pi * cycles)
    return loss_db


def eclipse_loss_db(time_s: Floats) -> Floats:
    """The transmitter runs on batteries in the Earth's shadow, for 72 minutes at an equinox."""
    from_middle_s = np.abs((time_s - _ECLIPSE_MIDDLE_S + DAY_S / 2) % DAY_S - DAY_S / 2)
    shadow: Floats = np.clip((_ECLIPSE_S / 2 - from_middle_s) / _ECLIPSE_EDGE_S, 0, 1)
    return _ECLIPSE_DB * shadow


def manoeuvre_offset_deg(seed: int, axis: int, time_s: Floats) -> Floats:
    """What station keeping adds to the azimuth (axis 0) or the elevation, in cycles of a fortnight.

    A burn changes the velocity and not the place. One turns the drift in longitude round. Another,
    as the satellite crosses the equator, undoes the inclination that has grown since the last.
    """
    cycle = (time_s / _MANOEUVRE_EVERY_S + generator(seed, "manoeuvres", axis).random()) % 1
    phase = 2 * np.pi * cycle * _MANOEUVRE_EVERY_S / SIDEREAL_DAY_S
    if axis:
        return np.asarray(_INCLINED_DEG * (cycle - 0.5) * np.sin(phase))
    return np.asarray(_BOX_DEG * (8 * (cycle - 0.5) ** 2 - 1))
