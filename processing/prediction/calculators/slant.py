"""Calculators of the Earth–space path."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.figures import PERCENT_AXIS
from processing.parameters import Parameter
from processing.prediction import fade_dynamics, power_law, slant_path
from processing.prediction.calculators.calculator import (
    ELEVATION,
    FREQUENCY,
    PERCENT,
    TILT,
    Answer,
    calculator,
    extrapolating,
    plot,
)
from processing.prediction.site import StationPath
from processing.series import Floats

_P618, _P1623, _FADE = "ITU-R P.618-14", "ITU-R P.1623-1", "Attenuation (dB)"
_RAIN = {
    "tilt_deg": TILT,
    "rate_001_mm_h": Parameter("R0.01", "mm/h", (0, 300)),
    "rain_height_km": Parameter("Rain height", "km", (0, 10)),
    "altitude_km": Parameter("Altitude", "km", (-0.5, 9)),
    "latitude_deg": Parameter("Latitude", "°", (-90, 90)),
}
_DISH = {
    "diameter_m": Parameter("Diameter", "m", (0.01, 200)),
    "efficiency": Parameter("Efficiency", "", (0.01, 1)),
    "nwet": Parameter("Nwet", "", (0, 300)),
}
_SCINTILLATING = {
    "frequency_ghz": FREQUENCY.between(4, 55),
    "elevation_deg": ELEVATION.between(5, 90),
}
_LEVEL = Parameter("Attenuation", "dB", (0.01, 100), default=10)
_PERCENTS: Floats = np.geomspace(0.001, 5, 80)


@extrapolating
@calculator(
    "rain",
    "Rain on the path",
    _P618,
    percent=PERCENT,
    frequency_ghz=FREQUENCY.between(1, 55),
    elevation_deg=ELEVATION.between(0.1, 90),
    **_RAIN,
)
def rain(percent: float, **path: Any) -> Answer:
    curves = {"Rain": slant_path.rain_attenuation_db(_PERCENTS, **path)}
    values = {"attenuation_db": (_FADE, slant_path.rain_attenuation_db(percent, **path))}
    return Answer(values, [plot(PERCENT_AXIS, _FADE, _PERCENTS, curves, "x")])


@calculator(
    "crane",
    "Rain by Crane's model",
    "Crane's global model",
    frequency_ghz=FREQUENCY,
    elevation_deg=ELEVATION.between(0.1, 89),
    tilt_deg=TILT,
    rate_001_mm_h=Parameter("Rain rate", "mm/h", (0.1, 300)),
    rain_height_km=_RAIN["rain_height_km"],
    altitude_km=_RAIN["altitude_km"],
)
def crane(
    frequency_ghz: float,
    elevation_deg: float,
    tilt_deg: float,
    rate_001_mm_h: float,
    rain_height_km: float,
    altitude_km: float,
) -> Answer:
    slant_km = slant_path.slant_length_km(elevation_deg, rain_height_km - altitude_km)
    ground_km = slant_km * np.cos(np.radians(elevation_deg))
    law = power_law.rain_coefficients(frequency_ghz, elevation_deg, tilt_deg)
    rates = np.r_[rate_001_mm_h, np.linspace(0.5, 150, 80)]
    fades_db = slant_path.crane_attenuation_db(rates, ground_km, elevation_deg, *law)
    values = {
        "attenuation_db": (_FADE, fades_db),
        "ground_km": ("Horizontal projection (km)", ground_km),
    }
    figure = plot("Rain rate (mm/h)", _FADE, rates[1:], {"Crane": fades_db[1:]})
    return Answer(values, [figure], "The fade is exceeded as often as the rain rate is.")


@extrapolating
@calculator(
    "scintillation",
    "Scintillation",
    _P618,
    percent=PERCENT.between(0.01, 50),
    **_SCINTILLATING,
    **_DISH,
)
def scintillation(percent: float, elevation_deg: float, diameter_m: float, **rest: Any) -> Answer:
    def sigma_db(angle_deg: Floats | float, dish_m: float) -> Floats:
        return slant_path.scintillation_sigma_db(elevation_deg=angle_deg, diameter_m=dish_m, **rest)

    own_db, angles_deg = sigma_db(elevation_deg, diameter_m), np.linspace(5, 90, 86)
    fade_db = slant_path.scintillation_fade_db(percent, own_db, extrapolate=rest["extrapolate"])
    dishes_m = sorted({0.6, 3, 10, diameter_m})
    curves = {f"{dish_m:g} m": sigma_db(angles_deg, dish_m) for dish_m in dishes_m}
    values = {"sigma_db": ("Sigma (dB)", own_db), "fade_db": ("Fade depth (dB)", fade_db)}
    return Answer(values, [plot("Elevation (°)", "Sigma (dB)", angles_deg, curves, "y")])


@extrapolating
@calculator(
    "cross-polar",
    "Cross-polar discrimination",
    _P618,
    percent=PERCENT.between(0.001, 1),
    frequency_ghz=FREQUENCY.between(6, 55),
    elevation_deg=ELEVATION.between(0.1, 60),
    **_RAIN,
    attenuation_db=Parameter("Own attenuation", "dB", (0.001, 200), optional=True),
)
def cross_polar(percent: float, attenuation_db: float | None, **path: Any) -> Answer:
    percents = np.r_[percent, np.geomspace(0.001, 1, 60)]
    fades_db = slant_path.rain_attenuation_db(percents, **path)
    fades_db[0] = attenuation_db or fades_db[0]
    link = path["frequency_ghz"], path["elevation_deg"], path["tilt_deg"]
    xpd_db = slant_path.cross_polar_db(percents, fades_db, *link, extrapolate=path["extrapolate"])
    curves = {"With the predicted rain": xpd_db[1:]}
    figure = plot("Time not exceeded (%)", "XPD (dB)", percents[1:], curves, "x")
    return Answer({"xpd_db": ("XPD (dB)", xpd_db), "attenuation_db": (_FADE, fades_db)}, [figure])


@extrapolating
@calculator(
    "scaling",
    "Frequency scaling",
    _P618,
    attenuation_db=_LEVEL,
    frequency_ghz=FREQUENCY.between(7, 55),
    to_ghz=Parameter("Other frequency", "GHz", (7, 55), default=39.402),
)
def scaling(
    attenuation_db: float, frequency_ghz: float, to_ghz: float, extrapolate: bool
) -> Answer:
    others_ghz = np.r_[to_ghz, np.linspace(7, 55, 97)]
    fades_db = slant_path.scaled_attenuation_db(
        attenuation_db, frequency_ghz, others_ghz, extrapolate=extrapolate
    )
    figure = plot("Frequency (GHz)", _FADE, others_ghz[1:], {"Equally likely": fades_db[1:]})
    return Answer({"attenuation_db": (_FADE, fades_db)}, [figure])


@extrapolating
@calculator(
    "total",
    "Total attenuation",
    _P618,
    percent=PERCENT.between(0.001, 50),
    **_SCINTILLATING,
    **_RAIN,
    **_DISH,
    gases_db=Parameter("Own gases", "dB", (0, 100), optional=True),
    cloud_db=Parameter("Own cloud", "dB", (0, 100), optional=True),
)
def total(
    station: StationPath,
    percent: float,
    gases_db: float | None,
    cloud_db: float | None,
    extrapolate: bool,
    **path: Any,
) -> Answer:
    percents = np.r_[percent, np.geomspace(0.001, 5, 60), np.geomspace(5.01, 50, 12)]
    parts = replace(station, **path).total_db(percents, gases_db, cloud_db, extrapolate=extrapolate)
    curves = {name.capitalize(): part[1:] for name, part in parts.items()}
    values = {f"{name}_db": (f"{name.capitalize()} (dB)", part) for name, part in parts.items()}
    note = "Gases and cloud are held at their 5 % values for rarer times, and rain ends at 5 %."
    if station.maps and None in (gases_db, cloud_db):
        note += f" They are the station's, by P.676-12 and the maps of {station.maps.editions}."
    return Answer(values, [plot(PERCENT_AXIS, _FADE, percents[1:], curves, "x")], note)


@extrapolating
@calculator(
    "duration",
    "Fade duration",
    _P1623,
    attenuation_db=_LEVEL,
    duration_s=Parameter("Longer than", "s", (1, 1e6), default=60),
    frequency_ghz=FREQUENCY.between(10, 50),
    elevation_deg=ELEVATION.between(5, 60),
    percent=Parameter("Level exceeded for", "%", (1e-4, 50), optional=True),
)
def duration(
    station: StationPath,
    attenuation_db: float,
    duration_s: float,
    percent: float | None,
    **link: Any,
) -> Answer:
    durations_s, note = np.r_[duration_s, np.geomspace(1, 1e4, 80)], ""
    fades = fade_dynamics.fade_durations(durations_s, attenuation_db, **link)
    if percent is None:
        path = replace(
            station, frequency_ghz=link["frequency_ghz"], elevation_deg=link["elevation_deg"]
        )
        try:
            if np.isnan(percent := path.rain_percent(attenuation_db)):
                raise InputError("the station's rain exceeds it for over 5 % or under 0.001 %")
            note = f"The percentage is that of the station's rain, by {_P618}."
        except InputError as error:
            percent, note = np.nan, f"A year's figures need the percentage of the level: {error}."
    faded_s = percent / 100 * 365.25 * 86400
    values = {
        "probability": ("Share of the fades", fades.probability),
        "time_share": ("Share of the fading time", fades.time_share),
        "fades_a_year": ("Such fades in a year", fades.per_second_faded * faded_s),
        "seconds_a_year": ("Their time in a year (s)", fades.time_share * faded_s),
        "percent": ("Level exceeded for (%)", percent),
    }
    curves = {"By number": fades.probability[1:], "By time": fades.time_share[1:]}
    figure = plot("Duration (s)", "Share that is longer", durations_s[1:], curves, "x")
    return Answer(values, [figure], note)


@extrapolating
@calculator(
    "slope",
    "Fade slope",
    f"{_P1623}, for 10 to 30 GHz and 10 to 50°",
    attenuation_db=_LEVEL.between(0.01, 20),
    slope=Parameter("Steeper than", "dB/s", (0, 10), default=0.1),
    cutoff_hz=Parameter("Filter cut-off", "Hz", (0.001, 1), default=0.02),
    interval_s=Parameter("Interval", "s", (2, 200), default=10),
)
def slope(slope: float, **fade: Any) -> Answer:
    sigma = fade_dynamics.slope_sigma_db_per_s(**fade)
    slopes = np.linspace(0, 10, 80) * sigma
    values = {
        "sigma_db_per_s": ("Spread (dB/s)", sigma),
        "probability": ("Probability, either way", fade_dynamics.slope_exceeded(slope, sigma)),
    }
    curves = {"Either way": fade_dynamics.slope_exceeded(slopes, sigma)}
    return Answer(values, [plot("Slope (dB/s)", "Probability of steeper", slopes, curves, "y")])


CALCULATORS = (rain, crane, scintillation, cross_polar, scaling, total, duration, slope)
