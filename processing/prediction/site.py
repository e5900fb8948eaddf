"""What the models need to know of a station."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass

from processing.errors import InputError
from processing.geometry.earth_station import SiteFacts
from processing.prediction import slant_path
from processing.series import Floats


@dataclass(frozen=True)
class StationPath:
    """A station and its slant path, as the models need them. NaN for what is not known.

    Nothing is checked here: each model refuses what is outside its own range.

    Attributes:
        frequency_ghz: Of the beacon.
        elevation_deg: Of the path.
        tilt_deg: Of the polarisation from horizontal; 45 for circular.
        latitude_deg: Positive north.
        altitude_km: Above sea level.
        range_km: To the satellite.
        rate_001_mm_h: R0.01, the rain rate exceeded for 0.01 % of an average year.
        rain_height_km: Above sea level.
        nwet: The wet term of the surface refractivity, in N units.
        diameter_m: Of the dish.
        efficiency: Of its aperture, as a fraction.
        beamwidth_deg: Between the −3 dB points.
        merit_db_per_k: G/T in clear sky.
        gain_db: Of the antenna, over an isotropic one.
    """

    frequency_ghz: float
    elevation_deg: float
    tilt_deg: float
    latitude_deg: float
    altitude_km: float
    range_km: float
    rate_001_mm_h: float
    rain_height_km: float
    nwet: float
    diameter_m: float
    efficiency: float
    beamwidth_deg: float
    merit_db_per_k: float
    gain_db: float

    @property
    def clear_k(self) -> float:
        """The system's noise temperature in clear sky, in K, from the gain and G/T."""
        return round(10 ** ((self.gain_db - self.merit_db_per_k) / 10), 1)

    def rain_db(self, percent: Floats, rate_001_mm_h: float | None = None) -> Floats:
        """Rain attenuation in dB exceeded on this path, by `rain_attenuation_db`.

        Args:
            percent: Of an average year, from 0.001 to 5.
            rate_001_mm_h: An R0.01 in place of the station's, such as a gauge's.
        """
        rate = self.rate_001_mm_h if rate_001_mm_h is None else rate_001_mm_h
        if math.isnan(rate + self.rain_height_km):
            raise InputError("the station's profile gives no R0.01 and rain height")
        link = self.frequency_ghz, self.elevation_deg, self.tilt_deg
        return slant_path.rain_attenuation_db(
            percent, *link, rate, self.rain_height_km, self.altitude_km, self.latitude_deg
        )

    def sigma_db(self) -> float:
        """Standard deviation of scintillation in dB on this path, by `scintillation_sigma_db`."""
        if math.isnan(self.nwet):
            raise InputError("the station's profile gives no Nwet")
        link, dish = (self.frequency_ghz, self.elevation_deg), (self.diameter_m, self.efficiency)
        return float(slant_path.scintillation_sigma_db(*link, *dish, self.nwet))


def from_itu_maps(latitude_deg: float, longitude_deg: float) -> tuple[float, float, float] | None:
    """R0.01, the rain height and Nwet. The maps are not ours to ship: None without `itur`."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            from itur.models import itu453, itu837, itu839
        except ImportError:
            return None
        place = latitude_deg, (longitude_deg + 180) % 360 - 180
        return (
            round(float(itu837.rainfall_rate(*place, 0.01).value), 2),
            round(float(itu839.rain_height(*place).value), 3),
            round(float(itu453.map_wet_term_radio_refractivity(*place, 50).value), 1),
        )


def station_path(station: SiteFacts) -> StationPath:
    """What the profile leaves at 0 comes from the ITU's maps, if `itur` is installed."""
    site, antenna, air = station.site, station.antenna, station.atmosphere
    given = air.rain_rate_001_mm_h, air.rain_height_km, air.nwet
    mapped = None if all(given) else from_itu_maps(site.latitude_deg, site.longitude_deg)
    rate, height_km, nwet = (
        own or other for own, other in zip(given, mapped or (math.nan,) * 3, strict=True)
    )
    scaling_db = 20 * math.log10(station.link.frequency_ghz / 20)
    return StationPath(
        station.link.frequency_ghz,
        station.link.elevation_deg,
        station.tilt_deg,
        site.latitude_deg,
        site.altitude_m / 1000,
        round(station.look_angles().range_km),
        rate,
        height_km,
        nwet,
        antenna.diameter_m,
        antenna.efficiency,
        round(math.sqrt(antenna.beamwidth_azimuth_deg * antenna.beamwidth_elevation_deg), 3),
        round(antenna.merit_db_per_k + scaling_db, 2),
        round(antenna.gain_db + scaling_db, 2),
    )
