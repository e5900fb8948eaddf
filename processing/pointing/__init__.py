"""Where the satellite is, as seen from the station."""

from processing.pointing.look_angles import LookAngles, nominal_look_angles

__all__ = ["LookAngles", "nominal_look_angles"]
