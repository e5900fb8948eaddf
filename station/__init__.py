"""The running station: its profile, the B150, the recorder and the simulator. No Qt."""

from processing.formats.logs.calibration import Calibration
from processing.geometry.earth_station import Antenna, Atmosphere, Satellite, Signal, Site
from station.instruments.instrument import Instrument
from station.receivers.receiver import Receiver
from station.settings.alerts import Alerts
from station.settings.channel import Channel
from station.settings.profile import AlarmLimits, Profile, Recording
from station.settings.profile_file import load_profile, save_profile

__all__ = [
    "AlarmLimits",
    "Alerts",
    "Antenna",
    "Atmosphere",
    "Calibration",
    "Channel",
    "Instrument",
    "Profile",
    "Receiver",
    "Recording",
    "Satellite",
    "Signal",
    "Site",
    "load_profile",
    "save_profile",
]
