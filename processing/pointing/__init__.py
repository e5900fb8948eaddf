"""Where the satellite is, where the antenna points, and when the Sun gets in the way."""

from processing.geometry.beam import Aim, Beam
from processing.geometry.look_angles import LookAngles, Observer, Track, nominal_look_angles
from processing.pointing.advice import Advice
from processing.pointing.aim import AimFit
from processing.pointing.ephemeris import Ephemeris, NominalSlot
from processing.pointing.ephemeris_file import read_ephemeris
from processing.pointing.sight import Sight

__all__ = [
    "Advice",
    "Aim",
    "AimFit",
    "Beam",
    "Ephemeris",
    "LookAngles",
    "NominalSlot",
    "Observer",
    "Sight",
    "Track",
    "nominal_look_angles",
    "read_ephemeris",
]
