"""The running station: its profile, the B150, the recorder and the simulator. No Qt."""

from processing.formats.logs.calibration import Calibration
from station.profile import (
    AlarmLimits,
    Antenna,
    Atmosphere,
    Profile,
    Receiver,
    Recording,
    Satellite,
    Site,
)
from station.profile_file import load_profile, save_profile

__all__ = [
    "AlarmLimits",
    "Antenna",
    "Atmosphere",
    "Calibration",
    "Profile",
    "Receiver",
    "Recording",
    "Satellite",
    "Site",
    "load_profile",
    "save_profile",
]
