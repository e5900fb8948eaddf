"""Azimuth, elevation and range on the WGS84 ellipsoid, without refraction."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from processing.series import Floats

_EQUATORIAL_RADIUS_KM = 6378.137
_FLATTENING = 1 / 298.257223563
_GEOSTATIONARY_RADIUS_KM = 42164.17


@dataclass(frozen=True)
class LookAngles:
    azimuth_deg: float  # clockwise from true north
    elevation_deg: float
    range_km: float
    skew_deg: float  # of the Earth's axis from the vertical; clockwise as seen from behind the dish


def nominal_look_angles(
    latitude_deg: float, longitude_deg: float, altitude_m: float, satellite_longitude_deg: float
) -> LookAngles:
    """The direction of a satellite that stands exactly over the equator at its longitude."""
    latitude, longitude = math.radians(latitude_deg), math.radians(longitude_deg)
    east, north, up = _local_axes(latitude, longitude)
    eccentricity2 = _FLATTENING * (2 - _FLATTENING)
    normal_km = _EQUATORIAL_RADIUS_KM / math.sqrt(1 - eccentricity2 * math.sin(latitude) ** 2)
    site_km = (normal_km + altitude_m / 1000) * up
    site_km[2] -= eccentricity2 * normal_km * math.sin(latitude)
    slot = math.radians(satellite_longitude_deg)
    path_km = _GEOSTATIONARY_RADIUS_KM * np.array([math.cos(slot), math.sin(slot), 0]) - site_km
    range_km = float(np.linalg.norm(path_km))
    sight = path_km / range_km
    azimuth = math.atan2(sight @ east, sight @ north)
    right = math.cos(azimuth) * east - math.sin(azimuth) * north
    skew_deg = math.degrees(math.atan2(right[2], np.cross(right, sight)[2]))
    return LookAngles(
        azimuth_deg=math.degrees(azimuth) % 360,
        elevation_deg=math.degrees(math.asin(min(1.0, sight @ up))),
        range_km=range_km,
        skew_deg=(skew_deg + 90) % 180 - 90,
    )


def _local_axes(latitude: float, longitude: float) -> tuple[Floats, Floats, Floats]:
    east = np.array([-math.sin(longitude), math.cos(longitude), 0])
    outward = np.array([math.cos(longitude), math.sin(longitude), 0])
    pole = np.array([0.0, 0.0, 1.0])
    north = math.cos(latitude) * pole - math.sin(latitude) * outward
    return east, north, math.cos(latitude) * outward + math.sin(latitude) * pole
