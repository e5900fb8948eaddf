"""Azimuth, elevation and range on the WGS84 ellipsoid."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from processing.series import Bools, Floats

GEOSTATIONARY_RADIUS_KM = 42164.17
_EQUATORIAL_RADIUS_KM = 6378.137
_FLATTENING = 1 / 298.257223563
J2000_S = 946728000.0


@dataclass(frozen=True)
class LookAngles:
    azimuth_deg: float  # clockwise from true north
    elevation_deg: float
    range_km: float  # NaN if the ephemeris does not give it
    skew_deg: float  # of the Earth's axis from the vertical; clockwise as seen from behind the dish


@dataclass(frozen=True, eq=False)
class Track:
    """Directions at some times."""

    time_s: Floats
    azimuth_deg: Floats
    elevation_deg: Floats
    range_km: Floats

    def __getitem__(self, rows: Bools) -> Track:
        columns = self.time_s, self.azimuth_deg, self.elevation_deg, self.range_km
        return Track(*(column[rows] for column in columns))

    def refracted(self) -> Track:
        """As it appears from near sea level: ITU-R P.834, equations 12 and 14."""
        true_deg = np.maximum(self.elevation_deg, -1)
        return replace(
            self,
            elevation_deg=self.elevation_deg
            + 1 / (1.728 + 0.5411 * true_deg + 0.03723 * true_deg**2),
        )

    def separation_deg(self, other: Track) -> Floats:
        chord = np.linalg.norm(self._unit() - other._unit(), axis=0)
        return np.asarray(np.degrees(2 * np.arcsin(np.minimum(chord / 2, 1))))

    def _unit(self) -> Floats:
        azimuth, elevation = np.radians(self.azimuth_deg), np.radians(self.elevation_deg)
        level = np.cos(elevation)
        return np.array([level * np.sin(azimuth), level * np.cos(azimuth), np.sin(elevation)])


@dataclass(frozen=True)
class Observer:
    latitude_deg: float
    longitude_deg: float
    altitude_m: float

    def track(self, time_s: Floats, earth_fixed_km: Floats) -> Track:
        """Of positions given a row a time, without refraction."""
        latitude, longitude = math.radians(self.latitude_deg), math.radians(self.longitude_deg)
        outward, pole = np.array([math.cos(longitude), math.sin(longitude), 0]), np.array([0, 0, 1])
        up = math.cos(latitude) * outward + math.sin(latitude) * pole
        axes = [
            np.cross(pole, outward),
            math.cos(latitude) * pole - math.sin(latitude) * outward,
            up,
        ]
        eccentricity2 = _FLATTENING * (2 - _FLATTENING)
        normal_km = _EQUATORIAL_RADIUS_KM / math.sqrt(1 - eccentricity2 * math.sin(latitude) ** 2)
        site_km = (normal_km + self.altitude_m / 1000) * up
        site_km -= eccentricity2 * normal_km * math.sin(latitude) * pole
        east, north, above = np.array(axes) @ (earth_fixed_km - site_km).T
        level = np.hypot(east, north)
        azimuth_deg = np.degrees(np.arctan2(east, north)) % 360
        return Track(
            time_s, azimuth_deg, np.degrees(np.arctan2(above, level)), np.hypot(level, above)
        )

    def look_angles(self, track: Track) -> LookAngles:
        """The first of a track's, with its polarisation skew."""
        angles_deg = float(track.azimuth_deg[0]), float(track.elevation_deg[0])
        azimuth, elevation, latitude = map(math.radians, (*angles_deg, self.latitude_deg))
        right = -math.sin(azimuth) * math.cos(latitude)
        up = math.cos(elevation) * math.sin(latitude)
        up -= math.sin(elevation) * math.cos(azimuth) * math.cos(latitude)
        skew_deg = (math.degrees(math.atan2(right, up)) + 90) % 180 - 90
        return LookAngles(*angles_deg, float(track.range_km[0]), skew_deg)


def earth_fixed(time_s: Floats, equatorial: Floats) -> Floats:
    """Turn by Greenwich sidereal time. Taking UTC for UT1 costs at most 0.004°."""
    days = (time_s - J2000_S) / 86400
    turn = np.radians(280.46061837 + 360.98564736629 * days + 0.000387933 * (days / 36525) ** 2)
    turned = (equatorial[:, 0] + 1j * equatorial[:, 1]) * np.exp(-1j * turn)
    return np.column_stack([turned.real, turned.imag, equatorial[:, 2]])


def over_equator_km(longitude_deg: float) -> Floats:
    slot = math.radians(longitude_deg)
    return np.asarray(GEOSTATIONARY_RADIUS_KM * np.array([[math.cos(slot), math.sin(slot), 0]]))


def nominal_look_angles(
    latitude_deg: float, longitude_deg: float, altitude_m: float, satellite_longitude_deg: float
) -> LookAngles:
    """The direction of a satellite that stands exactly over the equator at its longitude."""
    observer = Observer(latitude_deg, longitude_deg, altitude_m)
    return observer.look_angles(
        observer.track(np.zeros(1), over_equator_km(satellite_longitude_deg))
    )
