"""The columnar vapour from a GNSS receiver's zenith delay, and the attenuation by gases."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from processing.atmosphere.coefficients import ReferenceModel
from processing.atmosphere.column import VAPOUR_SCALE_KM, standard_height_km, standard_pressure_hpa
from processing.errors import InputError
from processing.formats.meteo.gnss import Gnss
from processing.formats.meteo.sinex_tro import NEAR_KM
from processing.formats.meteo.weather import Weather
from processing.geometry.link import Link
from processing.geometry.look_angles import Observer
from processing.sampling.running import interpolate
from processing.series import Floats

_WEATHER_S = 6 * 3600.0, 1800.0  # across which the pressure is joined, and for which it holds
_STANDARD_K = 288.15
_LAPSE_K_PER_KM = 6.5
_KM_PER_KELVIN = 0.029271  # the scale height of dry air
_MOST_GEOID_M = 110.0  # by which a height above the ellipsoid differs from that above the sea
_USUAL_VAPOUR_MM = 0, 80  # between which a record's median must lie


def hydrostatic_delay_mm(pressure_hpa: ArrayLike, latitude_deg: float, height_km: float) -> Floats:
    """Return the dry part of the zenith delay, by Saastamoinen (1972).

    Args:
        pressure_hpa: At the antenna.
        latitude_deg: Of the antenna.
        height_km: Of the antenna, above sea level.
    """
    gravity = 1 - 0.00266 * np.cos(np.radians(2 * latitude_deg)) - 0.00028 * height_km
    return np.asarray(2.2768 * np.asarray(pressure_hpa) / gravity)


def vapour_of_wet_delay_mm(wet_delay_mm: Floats, surface_k: Floats) -> Floats:
    """Return the columnar vapour, with the air's mean temperature by Bevis et al. (1992).

    Args:
        wet_delay_mm: The zenith total delay less its dry part.
        surface_k: The temperature at the antenna.
    """
    mean_k = 70.2 + 0.72 * surface_k
    return np.asarray(wet_delay_mm * 1e6 / (1000 * 461.5 * (3739 / mean_k + 0.221)))


@dataclass(frozen=True, eq=False)
class GnssVapour:
    """The vapour above a station.

    Attributes:
        time_s: Unix seconds.
        vapour_mm: At those times.
        surface_k: The temperature then; that of the standard atmosphere if nothing gives it.
        usual_hpa: The station's usual pressure.
    """

    time_s: Floats
    vapour_mm: Floats
    surface_k: Floats
    usual_hpa: float

    @classmethod
    def of(
        cls,
        gnss: Gnss,
        weather: Weather | None,
        station: Observer | None,
        antenna_m: float | None = None,
    ) -> GnssVapour:
        """Take the network's own vapour, and where it has none, work that out from the delay.

        Args:
            gnss: The readings. Their own pressure and temperature are used first.
            weather: At the station, whose pressure is carried up or down to the antenna.
            station: Without it, the latitude is the antenna's or else 45°.
            antenna_m: The antenna's height above sea level, if the user has stated it.
        """
        above_km = _above_station_m(gnss.place, station, antenna_m) / 1000
        kelvin, pressure_hpa = _at_antenna(gnss, weather, above_km)
        if not np.isnan(pressure_hpa).all():
            height_km = standard_height_km(float(np.nanmedian(pressure_hpa)))
        elif np.isnan(gnss.vapour_mm).all():
            cause = "a zenith delay needs the pressure at the same times, in its table or `weather`"
            raise InputError(cause, gnss.paths[0])
        else:
            height_km = above_km + (station.altitude_m / 1000 if station else 0)
        kelvin = np.where(np.isnan(kelvin), _STANDARD_K - _LAPSE_K_PER_KM * height_km, kelvin)

        place = gnss.place or station
        dry_mm = hydrostatic_delay_mm(pressure_hpa, place.latitude_deg if place else 45, height_km)
        of_delay_mm = vapour_of_wet_delay_mm(gnss.delay_mm - dry_mm, kelvin)
        vapour_mm = np.where(np.isnan(gnss.vapour_mm), of_delay_mm, gnss.vapour_mm)
        is_known = np.isfinite(vapour_mm)
        usual_mm = np.median(vapour_mm[is_known])
        if not _USUAL_VAPOUR_MM[0] <= usual_mm < _USUAL_VAPOUR_MM[1]:
            cause = (
                f"with this pressure the delay gives {usual_mm:.0f} mm of vapour, which cannot be. "
                "Give the pressure as it is read, not reduced to sea level, and `gnss_altitude_m` "
                "if the antenna is higher or lower than the station"
            )
            raise InputError(cause, gnss.paths[0])
        return cls(
            gnss.time_s[is_known],
            vapour_mm[is_known].clip(0) * np.exp(above_km / VAPOUR_SCALE_KM),
            kelvin[is_known] + _LAPSE_K_PER_KM * above_km,
            standard_pressure_hpa(height_km - above_km),
        )

    def gases_db(self, link: Link) -> Floats:
        """Return the attenuation by oxygen and vapour on a link, by ITU-R P.676-13."""
        coefficients = ReferenceModel(self.usual_hpa).at(link, self.time_s, self.surface_k)
        return coefficients.total_db(self.vapour_mm, 0.0)


def distance_warnings(gnss: Gnss, station: Observer | None) -> list[str]:
    """Return a warning if the antenna is known to be far from the station."""
    if gnss.place and station and station.distance_km(gnss.place) > NEAR_KM:
        return [f"the GNSS site is {station.distance_km(gnss.place):.0f} km from the station"]
    return []


def _above_station_m(
    antenna: Observer | None, station: Observer | None, stated_m: float | None
) -> float:
    """A file's height is above the ellipsoid, so it counts only if the geoid cannot explain it."""
    if station and stated_m is not None:
        return stated_m - station.altitude_m
    if stated_m is not None:
        raise InputError("`gnss_altitude_m` is set beside the station's, so give `station` too")
    if not (station and antenna) or station.distance_km(antenna) > NEAR_KM:
        return 0.0
    above_m = antenna.altitude_m - station.altitude_m
    return above_m if abs(above_m) > _MOST_GEOID_M else 0.0


def _at_antenna(gnss: Gnss, weather: Weather | None, above_km: float) -> tuple[Floats, Floats]:
    """Return the temperature in K and the pressure in hPa at each reading, or NaN."""
    kelvin = _at(gnss.time_s, gnss.time_s, gnss.temperature_k)
    pressure_hpa = _at(gnss.time_s, gnss.time_s, gnss.pressure_hpa)
    if weather:
        ground_k = _at(gnss.time_s, weather.time_s, weather.temperature_k)
        ground_hpa = _at(gnss.time_s, weather.time_s, weather.pressure_hpa)
        scale_km = _KM_PER_KELVIN * (ground_k - _LAPSE_K_PER_KM * above_km / 2)
        carried_hpa = ground_hpa * np.exp(-above_km / scale_km)
        kelvin = np.where(np.isnan(kelvin), ground_k - _LAPSE_K_PER_KM * above_km, kelvin)
        pressure_hpa = np.where(np.isnan(pressure_hpa), carried_hpa, pressure_hpa)
    return kelvin, pressure_hpa


def _at(at_s: Floats, time_s: Floats, values: Floats) -> Floats:
    is_known = np.isfinite(values)
    return interpolate(at_s, time_s[is_known], values[is_known], *_WEATHER_S)
