"""Azimuth, elevation and range on the WGS84 ellipsoid."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from processing.series import Bools, Floats

GEOSTATIONARY_RADIUS_KM = 42164.17
_EQUATORIAL_RADIUS_KM = 6378.137
_MEAN_RADIUS_KM = 6371.0
_FLATTENING = 1 / 298.257223563
J2000_S = 946728000.0


@dataclass(frozen=True)
class LookAngles:
    """Where a satellite is seen from a site at one moment.

    Attributes:
        azimuth_deg: Clockwise from true north, from 0 to 360.
        elevation_deg: Above the horizon.
        range_km: NaN if the ephemeris does not give it.
        skew_deg: Polarisation skew, from −90 to 90: the angle of the Earth's axis from the
            vertical, clockwise as seen from behind the dish.
    """

    azimuth_deg: float
    elevation_deg: float
    range_km: float
    skew_deg: float


@dataclass(frozen=True, eq=False)
class Track:
    """Where a body is seen from a site at some times.

    Attributes:
        time_s: Unix seconds.
        azimuth_deg: Clockwise from true north.
        elevation_deg: Above the horizon.
        range_km: NaN if the ephemeris does not give it.
    """

    time_s: Floats
    azimuth_deg: Floats
    elevation_deg: Floats
    range_km: Floats

    def __getitem__(self, rows: Bools) -> Track:
        columns = self.time_s, self.azimuth_deg, self.elevation_deg, self.range_km
        return Track(*(column[rows] for column in columns))

    def refracted(self) -> Track:
        """With apparent elevations: ITU-R P.834-9, equation 14, for a site at sea level."""
        true_deg = np.maximum(self.elevation_deg, -1)
        tau_deg = 1 / (1.728 + 0.5411 * true_deg + 0.03723 * true_deg**2)
        return replace(self, elevation_deg=self.elevation_deg + tau_deg)

    def separation_deg(self, other: Track) -> Floats:
        """The angle on the sky to another track, row by row, in degrees."""
        chord = np.linalg.norm(self._unit() - other._unit(), axis=0)
        return np.asarray(np.degrees(2 * np.arcsin(np.minimum(chord / 2, 1))))

    def _unit(self) -> Floats:
        azimuth, elevation = np.radians(self.azimuth_deg), np.radians(self.elevation_deg)
        cosine = np.cos(elevation)
        return np.array([cosine * np.sin(azimuth), cosine * np.cos(azimuth), np.sin(elevation)])


@dataclass(frozen=True)
class Observer:
    """A site on the WGS84 ellipsoid.

    Attributes:
        latitude_deg: Geodetic, positive north.
        longitude_deg: Positive east.
        altitude_m: Taken as the height above the ellipsoid.
    """

    latitude_deg: float
    longitude_deg: float
    altitude_m: float

    @classmethod
    def at(cls, earth_fixed_km: Floats) -> Observer:
        """Return the site at an Earth-fixed x, y and z near the ground, by Bowring's formula."""
        x, y, z = earth_fixed_km.tolist()
        e2, outward_km = _FLATTENING * (2 - _FLATTENING), math.hypot(x, y)
        reduced = math.atan2(z, (1 - _FLATTENING) * outward_km)
        latitude = math.atan2(
            z + e2 / (1 - _FLATTENING) * _EQUATORIAL_RADIUS_KM * math.sin(reduced) ** 3,
            outward_km - e2 * _EQUATORIAL_RADIUS_KM * math.cos(reduced) ** 3,
        )
        surface_km = _EQUATORIAL_RADIUS_KM * math.sqrt(1 - e2 * math.sin(latitude) ** 2)
        height_km = outward_km * math.cos(latitude) + z * math.sin(latitude) - surface_km
        return cls(math.degrees(latitude), math.degrees(math.atan2(y, x)), 1000 * height_km)

    def track(self, time_s: Floats, earth_fixed_km: Floats) -> Track:
        """The directions of some positions, without refraction.

        Args:
            time_s: Unix seconds.
            earth_fixed_km: Earth-centred, Earth-fixed x, y and z, a row a time.
        """
        site_km, enu = self._frame()
        east, north, above = enu @ (earth_fixed_km - site_km).T
        horizontal = np.hypot(east, north)
        azimuth_deg = np.degrees(np.arctan2(east, north)) % 360
        elevation_deg = np.degrees(np.arctan2(above, horizontal))
        return Track(time_s, azimuth_deg, elevation_deg, np.hypot(horizontal, above))

    def position_km(self, track: Track) -> Floats:
        """The inverse of `track`. With no range, it is at the geostationary orbit's radius."""
        site_km, enu = self._frame()
        toward = track._unit().T @ enu
        along_km = toward @ site_km
        slot_km = np.sqrt(along_km**2 + GEOSTATIONARY_RADIUS_KM**2 - site_km @ site_km) - along_km
        range_km = np.where(np.isnan(track.range_km), slot_km, track.range_km)
        return np.asarray(site_km + range_km[:, None] * toward)

    def distance_km(self, other: Observer) -> float:
        """To another site, along the great circle of a spherical Earth."""
        cosine = np.clip(self._frame()[1][2] @ other._frame()[1][2], -1, 1)
        return _MEAN_RADIUS_KM * float(np.arccos(cosine))

    def _frame(self) -> tuple[Floats, Floats]:
        """Its own Earth-fixed position, and its east, north and up."""
        latitude, longitude = math.radians(self.latitude_deg), math.radians(self.longitude_deg)
        outward, pole = np.array([math.cos(longitude), math.sin(longitude), 0]), np.array([0, 0, 1])
        up = math.cos(latitude) * outward + math.sin(latitude) * pole
        northward = math.cos(latitude) * pole - math.sin(latitude) * outward
        enu = np.array([np.cross(pole, outward), northward, up])
        e2 = _FLATTENING * (2 - _FLATTENING)
        prime_vertical_km = _EQUATORIAL_RADIUS_KM / math.sqrt(1 - e2 * math.sin(latitude) ** 2)
        site_km = (prime_vertical_km + self.altitude_m / 1000) * up
        site_km -= e2 * prime_vertical_km * math.sin(latitude) * pole
        return site_km, enu

    def look_angles(self, track: Track) -> LookAngles:
        """The first direction of a track, with its polarisation skew."""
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
    gmst = np.radians(280.46061837 + 360.98564736629 * days + 0.000387933 * (days / 36525) ** 2)
    rotated = (equatorial[:, 0] + 1j * equatorial[:, 1]) * np.exp(-1j * gmst)
    return np.column_stack([rotated.real, rotated.imag, equatorial[:, 2]])


def over_equator_km(longitude_deg: float) -> Floats:
    slot = math.radians(longitude_deg)
    return np.asarray(GEOSTATIONARY_RADIUS_KM * np.array([[math.cos(slot), math.sin(slot), 0]]))


def nominal_look_angles(
    latitude_deg: float, longitude_deg: float, altitude_m: float, satellite_longitude_deg: float
) -> LookAngles:
    """Look angles to an ideal geostationary satellite, on WGS84 and without refraction.

    No range is checked. A satellite under the horizon has a negative elevation.

    Args:
        latitude_deg: Of the site; geodetic, positive north.
        longitude_deg: Of the site, positive east.
        altitude_m: Of the site.
        satellite_longitude_deg: Of its slot over the equator, positive east.
    """
    observer = Observer(latitude_deg, longitude_deg, altitude_m)
    track = observer.track(np.zeros(1), over_equator_km(satellite_longitude_deg))
    return observer.look_angles(track)
