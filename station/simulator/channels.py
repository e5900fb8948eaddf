"""A second beacon and a cross-polar channel under the same sky, read by receivers with no alarm."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from processing.geometry.earth_station import Signal
from processing.series import Floats, Series
from processing.utc import DAY_S
from station.receivers.receiver import Receiver
from station.settings.channel import Channel
from station.settings.profile import SIMULATOR_PORT, Profile
from station.simulator.chance import noise, wander
from station.simulator.sky import Sky, Truth

RATIO = 3.1  # of the rain's attenuation at 39.4 GHz to that at 19.7, on average
ISOLATION_DB = 35.0
_UPPER_DB, _RANGE_DB = -62.0, 30.0
_CROSS_FLOOR_DB = -125.0
_FLOOR_NOISE_DB = 0.25
XPD_DB, XPD_SLOPE = 42.0, 20.0  # the path's XPD is U − V·log A


@dataclass(frozen=True, eq=False)
class ChannelTruth:
    level: Series
    reference_db: Floats
    rain_db: Floats


def with_channels(profile: Profile) -> Profile:
    """The station with both simulated channels."""
    receiver, own_ghz = Receiver(SIMULATOR_PORT, driver="text"), profile.satellite.frequency_ghz
    signals = Signal("Q", 2 * own_ghz), Signal("Ka-cross", own_ghz, "cross-polar")
    return replace(
        profile,
        satellite=replace(profile.satellite, channel="Ka"),
        channels=tuple(Channel(signal, receiver) for signal in signals),
    )


def channel_truth(sky: Sky, signal: Signal, first: Truth) -> ChannelTruth:
    """`first` is the truth of the sky's own beacon, at the times wanted."""
    time_s = first.time_s

    def slow(subject: str, step_s: float) -> Floats:
        return wander(sky.seed, f"{signal.name} {subject}", time_s, step_s)

    if signal.is_cross_polar:
        rain_db = first.rain_db
        xpd_db = XPD_DB - XPD_SLOPE * np.log10(rain_db + 0.001) + 2 * slow("canting", 600)
        reference_db, floor_db = first.reference_db - ISOLATION_DB, _CROSS_FLOOR_DB
        level_db = _power_sum(reference_db, first.reference_db - xpd_db) - first.excess_db
    else:
        rain_db = first.rain_db * RATIO * (1 + 0.04 * slow("drops", 900))
        equipment_db = 0.25 * np.cos(2 * np.pi * time_s / DAY_S - 2) + 0.08 * slow("gain", 6 * 3600)
        reference_db = (
            _UPPER_DB - 0.5 * first.pointing_loss_db - 1.6 * first.clear_air_db - equipment_db
        )
        level_db = reference_db - rain_db - 2 ** (7 / 12) * first.scintillation_db
        floor_db = _UPPER_DB - 1.5 - _RANGE_DB
    floor_noise = noise(sky.seed, f"{signal.name} floor", time_s)
    level_db = _power_sum(level_db, floor_db + _FLOOR_NOISE_DB * floor_noise)
    level_db += 0.02 * noise(sky.seed, f"{signal.name} receiver", time_s)
    return ChannelTruth(Series.of(time_s, level_db.round(2)), reference_db, rain_db)


def _power_sum(one_db: Floats, other_db: Floats) -> Floats:
    return 10 * np.log10(10 ** (one_db / 10) + 10 ** (other_db / 10))
