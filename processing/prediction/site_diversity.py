"""Two sites in the same rain: ITU-R P.618-14, section 2.2.4."""

from __future__ import annotations

import math

import numpy as np
import scipy

from processing.errors import InputError
from processing.formats.itu_maps import HOW_TO_GET
from processing.prediction.average_year import rain_percent
from processing.prediction.scaling import lognormal_fit
from processing.prediction.site import StationPath
from processing.prediction.slant_path import rain_attenuation_db
from processing.series import Floats

_FITTED = np.array([0.01, 0.02, 0.03, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2, 3, 5, 10])  # percentages
NEAR_KM = 20.0  # up to which `diversity_gain_db` holds


def outage_percent(
    attenuation_db: Floats, first: StationPath, second: StationPath, distance_km: float
) -> tuple[Floats, Floats]:
    """How often rain exceeds each level at the first site, and at both: section 2.2.4.1.

    The first is the lognormal fit from which the second is made, so that the two can be compared.
    """
    (rain_1, fade_1), (rain_2, fade_2) = (_deviates(own, attenuation_db) for own in (first, second))
    d = distance_km
    of_rain = 0.7 * math.exp(-d / 60) + 0.3 * math.exp(-((d / 700) ** 2))
    of_fades = 0.94 * math.exp(-d / 30) + 0.06 * math.exp(-((d / 500) ** 2))
    both = _both_above(rain_1, rain_2, of_rain) * _both_above(fade_1, fade_2, of_fades)
    return 100 * scipy.special.ndtr(-rain_1) * scipy.special.ndtr(-fade_1), 100 * both


def diversity_gain_db(
    attenuation_db: Floats, path: StationPath, distance_km: float, baseline_deg: float
) -> Floats:
    """Section 2.2.4.2. `baseline_deg`, from 0 to 90, lies between the path and the sites' line."""
    a = 0.78 * attenuation_db - 1.94 * (1 - np.exp(-0.11 * attenuation_db))
    b = 0.59 * (1 - np.exp(-0.1 * attenuation_db))
    of_link = math.exp(-0.025 * path.frequency_ghz) * (1 + 0.006 * path.elevation_deg)
    return np.asarray(a * (1 - np.exp(-b * distance_km)) * of_link * (1 + 0.002 * baseline_deg))


def _deviates(path: StationPath, attenuation_db: Floats) -> tuple[Floats, Floats]:
    """The normal deviates above which it rains, and above which rain fades by more than that."""
    if not path.maps:
        raise InputError(f"a site's probability of rain is not known. {HOW_TO_GET}")
    percents = _FITTED[(raining := rain_percent(path.maps)) > _FITTED]
    path.rain_db(np.array([1.0]))  # which refuses a path that is outside the model
    link, rain = (path.frequency_ghz, path.elevation_deg), (path.rate_001_mm_h, path.rain_height_km)
    site = path.altitude_km, path.latitude_deg
    fades_db = rain_attenuation_db(percents, *link, path.tilt_deg, *rain, *site, extrapolate=True)
    if len(percents) < 2 or not fades_db.all():
        raise InputError("a site has too little rain for the model")
    mean, deviation = lognormal_fit(fades_db, percents / raining)
    return -scipy.special.ndtri([raining / 100]), (np.log(attenuation_db) - mean) / deviation


def _both_above(h: Floats, k: Floats, correlation: float) -> Floats:
    """Of two normal deviates: an integral over the angle whose sine is their correlation."""
    nodes, weights = np.polynomial.legendre.leggauss(64)
    top = math.asin(min(correlation, 1.0))
    angle = top * (nodes[:, None] + 1) / 2
    density = np.exp(-(h**2 + k**2 - 2 * h * k * np.sin(angle)) / (2 * np.cos(angle) ** 2))
    independent = scipy.special.ndtr(-h) * scipy.special.ndtr(-k)
    return np.asarray(independent + top / (4 * np.pi) * (weights @ density))
