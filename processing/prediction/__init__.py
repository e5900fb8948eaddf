"""Propagation models. Each refuses input outside its range, some unless asked to extrapolate."""

from processing.prediction.drops import mie_efficiencies
from processing.prediction.fade_dynamics import (
    FadeDurations,
    fade_durations,
    slope_exceeded,
    slope_sigma_db_per_s,
)
from processing.prediction.power_law import rain_coefficients, rain_db_per_km, rain_rate_mm_h
from processing.prediction.rain_zones import zone_rate_mm_h
from processing.prediction.site import StationPath
from processing.prediction.slant_path import (
    crane_attenuation_db,
    cross_polar_db,
    rain_attenuation_db,
    scaled_attenuation_db,
    scintillation_fade_db,
    scintillation_sigma_db,
    total_attenuation_db,
)

__all__ = [
    "FadeDurations",
    "StationPath",
    "crane_attenuation_db",
    "cross_polar_db",
    "fade_durations",
    "mie_efficiencies",
    "rain_attenuation_db",
    "rain_coefficients",
    "rain_db_per_km",
    "rain_rate_mm_h",
    "scaled_attenuation_db",
    "scintillation_fade_db",
    "scintillation_sigma_db",
    "slope_exceeded",
    "slope_sigma_db_per_s",
    "total_attenuation_db",
    "zone_rate_mm_h",
]
