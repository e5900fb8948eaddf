"""What the models need to know of a station."""

from __future__ import annotations

import math
import warnings
from dataclasses import dataclass

from processing.errors import InputError
from processing.prediction import slant_path
from processing.series import Floats


@dataclass(frozen=True)
class StationPath:
    """NaN for what is not known."""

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
        """The system's noise temperature in clear sky."""
        return round(10 ** ((self.gain_db - self.merit_db_per_k) / 10), 1)

    def rain_db(self, percent: Floats, rate_001_mm_h: float | None = None) -> Floats:
        rate = self.rate_001_mm_h if rate_001_mm_h is None else rate_001_mm_h
        if math.isnan(rate + self.rain_height_km):
            raise InputError("the station's profile gives no R0.01 and rain height")
        link = self.frequency_ghz, self.elevation_deg, self.tilt_deg
        return slant_path.rain_attenuation_db(
            percent, *link, rate, self.rain_height_km, self.altitude_km, self.latitude_deg
        )

    def sigma_db(self) -> float:
        if math.isnan(self.nwet):
            raise InputError("the station's profile gives no Nwet")
        link = self.frequency_ghz, self.elevation_deg
        return float(
            slant_path.scintillation_sigma_db(*link, self.diameter_m, self.efficiency, self.nwet)
        )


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
