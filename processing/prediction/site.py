"""What the models need to know of a station."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from processing.errors import InputError, within
from processing.formats.itu_maps import HOW_TO_GET, mapped_climate
from processing.geometry.earth_station import SiteFacts
from processing.geometry.mapped_climate import MappedClimate
from processing.prediction import average_year, slant_path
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
        maps: What the ITU's maps give for the site.
        climatic_ratio: Of ITU-R P.678; 0 if it is not known.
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
    maps: MappedClimate | None = None
    climatic_ratio: float = 0.0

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
            raise InputError(unknown_climate("R0.01 and the rain height"))
        link = self.frequency_ghz, self.elevation_deg, self.tilt_deg
        return slant_path.rain_attenuation_db(
            percent, *link, rate, self.rain_height_km, self.altitude_km, self.latitude_deg
        )

    def rain_percent(self, attenuation_db: float) -> float:
        """How often `rain_db` exceeds a level, in % of a year; NaN outside 0.001 to 5 %."""
        percents = np.geomspace(5, 0.001, 400)
        curve_db = np.maximum.accumulate(self.rain_db(percents))
        return math.exp(np.interp(attenuation_db, curve_db, np.log(percents), np.nan, np.nan))

    def total_db(
        self,
        percent: Floats,
        gases_db: float | None = None,
        cloud_db: float | None = None,
        *,
        extrapolate: bool = False,
    ) -> dict[str, Floats]:
        """The "total" attenuation exceeded in dB, by ITU-R P.618-14, section 2.5, and its parts.

        They are the "gases" and "cloud", which are held at their 5 % values for rarer times; the
        "rain", which is 0 above 5 %; and the "scintillation".

        Args:
            percent: Of an average year, from 0.001 to 50.
            gases_db: In place of what the maps give.
            cloud_db: The same.
            extrapolate: Lift the limits on the percentage, the frequency and the elevation.
        """
        p = within("percentage", percent, 0.001, 50, "%", extrapolate)
        link, dish = (self.frequency_ghz, self.elevation_deg), (self.diameter_m, self.efficiency)
        if math.isnan(self.rate_001_mm_h + self.rain_height_km + self.nwet):
            raise InputError(unknown_climate("R0.01, the rain height and Nwet"))
        sigma_db = slant_path.scintillation_sigma_db(
            *link, *dish, self.nwet, extrapolate=extrapolate
        )
        rain = self.tilt_deg, self.rate_001_mm_h, self.rain_height_km, self.altitude_km
        rain_db = slant_path.rain_attenuation_db(
            np.minimum(p, 5), *link, *rain, self.latitude_deg, extrapolate=extrapolate
        )

        def of_air(typed_db: float | None, model: Callable[..., Floats]) -> Floats:
            if typed_db is None and not self.maps:
                raise InputError(f"the site's vapour and cloud are not known. {HOW_TO_GET}")
            return (
                model(self.maps, np.maximum(p, 5), *link) if typed_db is None else p * 0 + typed_db
            )

        parts = {
            "gases": of_air(gases_db, average_year.gases_db),
            "cloud": of_air(cloud_db, average_year.cloud_db),
            "rain": np.where(p <= 5, rain_db, 0),
            # Section 2.5 takes it down to 0.001 %, as the ITU's validation examples do.
            "scintillation": slant_path.scintillation_fade_db(p, sigma_db, extrapolate=True),
        }
        return {"total": slant_path.total_attenuation_db(*parts.values()), **parts}

    def sigma_db(self) -> float:
        """Standard deviation of scintillation in dB on this path, by `scintillation_sigma_db`."""
        if math.isnan(self.nwet):
            raise InputError(unknown_climate("Nwet"))
        link, dish = (self.frequency_ghz, self.elevation_deg), (self.diameter_m, self.efficiency)
        return float(slant_path.scintillation_sigma_db(*link, *dish, self.nwet))


def unknown_climate(what: str) -> str:
    """What to say of a value that is neither typed nor mapped."""
    return f"{what} must be typed under [atmosphere] in the profile, or looked up. {HOW_TO_GET}"


def with_maps(station: SiteFacts) -> SiteFacts:
    """With its climate from the ITU's maps, unless it has that or they are not here."""
    return station if station.maps else replace(station, maps=mapped_climate(*station.site.place))


def station_path(station: SiteFacts) -> StationPath:
    """What the profile leaves at 0 comes from its `maps`, or from the dish's diameter."""
    gain_db, merit_db_per_k = station.gain_and_merit_db
    rate_mm_h, height_km, nwet = station.rain_climate
    return StationPath(
        station.link.frequency_ghz,
        station.link.elevation_deg,
        station.tilt_deg,
        station.site.latitude_deg,
        station.site.altitude_m / 1000,
        round(station.look_angles().range_km),
        rate_mm_h,
        height_km,
        nwet,
        station.antenna.diameter_m,
        station.antenna.efficiency,
        round(math.sqrt(math.prod(station.beamwidths_deg)), 3),
        merit_db_per_k,
        gain_db,
        station.maps,
        station.atmosphere.climatic_ratio,
    )
