"""Calculators for siting and teaching."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from processing.atmosphere.ascent import to_column
from processing.errors import InputError, Question
from processing.formats.soundings.reader import read_soundings
from processing.parameters import Parameter
from processing.prediction import terrestrial
from processing.prediction.calculators.calculator import FREQUENCY, Answer, calculator, plot

_MHZ = Parameter("Frequency", "MHz", (0.003, 3e6), default=1000)
_HEIGHTS = {
    "first_m": Parameter("First antenna", "m", (0, 1e5), default=30),
    "second_m": Parameter("Second antenna", "m", (0, 1e5), default=20),
}
_K = Parameter("Earth factor k", "", (0.1, 100), default=4 / 3)
_DISTANCE = Parameter("Distance", "km", (0.01, 1000), default=20)
_DISTANCE_AXIS, _FIELD = "Distance (km)", "Field (mV/m)"


@calculator(
    "band",
    "Band and wavelength",
    "ITU's, IEEE's and satellite operators' names",
    frequency_ghz=FREQUENCY.between(3e-6, 3000),
)
def band(frequency_ghz: float) -> Answer:
    mhz = 1000 * frequency_ghz
    name, wavelength_m = terrestrial.band_name(mhz), terrestrial.wavelength_m(mhz)
    values = {
        "band": ("Band, by ITU and IEEE", name),
        "wavelength_m": ("Wavelength (m)", wavelength_m),
        "satellite_band": ("Band, in satellite use", terrestrial.satellite_band(frequency_ghz)),
    }
    return Answer(values)


@calculator(
    "refraction",
    "Refraction",
    "N = 315 exp(−0.136 h), unless a gradient or a sounding is given",
    height_km=Parameter("Height", "km", (0, 30), default=0.5),
    gradient=Parameter("Own gradient", "N/km", (-1000, 1000), optional=True),
    sounding=Parameter("Sounding file", optional=True),
)
def refraction(height_km: float, gradient: float | None, sounding: str | None) -> Answer:
    heights_km = np.linspace(0, 12, 121)
    curves = {"Mean atmosphere": terrestrial.mean_refractivity(heights_km)}
    refractivity = float(terrestrial.mean_refractivity(height_km))
    slope, note = -0.136 * refractivity, ""
    if sounding:
        try:
            column = to_column(read_soundings([sounding])[0][0])[0]
        except Question as question:  # which no input of a calculator can answer
            cause = f"{question.cause} Give a file of one place, with its dates year first."
            raise InputError(cause, question.path) from None
        above_km = column.height_km - column.height_km[0]
        curves["Sounding"] = np.interp(heights_km, above_km, column.refractivity)
        low_km, high_km = max(height_km - 0.5, 0), height_km + 0.5
        around_km = [low_km, height_km, high_km]
        low, refractivity, high = np.interp(around_km, above_km, column.refractivity).tolist()
        slope = (high - low) / (high_km - low_km)
        note = "The first ascent's, within 500 m of that height above the ground."
    slope = slope if gradient is None else gradient
    values = {
        "refractivity": ("Refractivity (N)", refractivity),
        "gradient": ("Gradient (N/km)", slope),
        "ray_radius_km": ("Ray radius (km)", -1e6 / slope if slope else np.inf),
        "k": ("Earth factor k", terrestrial.earth_factor(slope)),
        "ducting": ("Ducting", "yes" if slope < terrestrial.DUCTING_N_PER_KM else "no"),
    }
    return Answer(values, [plot("Height (km)", "Refractivity (N)", heights_km, curves)], note)


@calculator("horizon", "Radio horizon", "A smooth Earth of k × 6370 km", **_HEIGHTS, k=_K)
def horizon(first_m: float, second_m: float, k: float) -> Answer:
    return Answer({"distance_km": (_DISTANCE_AXIS, terrestrial.horizon_km(first_m, second_m, k))})


@calculator(
    "fresnel",
    "Fresnel clearance",
    "The first zone, over a smooth Earth",
    frequency_mhz=_MHZ,
    distance_km=_DISTANCE,
    **_HEIGHTS,
    k=_K,
    position=Parameter("Obstacle's place along it", "", (0.001, 0.999), default=0.5),
    obstacle_m=Parameter("Obstacle's height", "m", (0, 1e4), default=0),
)
def fresnel(
    frequency_mhz: float,
    distance_km: float,
    first_m: float,
    second_m: float,
    k: float,
    position: float,
    obstacle_m: float,
) -> Answer:
    share = np.r_[position, np.linspace(0, 1, 101)]
    legs_km = (share * distance_km, (1 - share) * distance_km)
    ray_m = first_m + share * (second_m - first_m)
    radius_m = terrestrial.fresnel_radius_m(frequency_mhz, *legs_km)
    ground_m = terrestrial.earth_bulge_m(*legs_km, k)
    clearance_m = ray_m[0] - ground_m[0] - obstacle_m
    values = {
        "radius_m": ("Radius at the obstacle (m)", radius_m),
        "clearance_m": ("Clearance (m)", clearance_m),
        "clearance": ("Clearance in radii (0.6 is enough)", clearance_m / radius_m[0]),
    }
    curves = {"Ray": ray_m[1:], "Edge of the zone": (ray_m - radius_m)[1:], "Earth": ground_m[1:]}
    return Answer(values, [plot(_DISTANCE_AXIS, "Height (m)", legs_km[0][1:], curves)])


@calculator(
    "two-ray",
    "Two-ray field",
    "A flat, perfectly reflecting ground",
    frequency_mhz=_MHZ,
    distance_km=_DISTANCE,
    **_HEIGHTS,
    field=Parameter("Free-space field at 1 km", "mV/m", (1e-6, 1e6), default=173),
)
def two_ray(
    frequency_mhz: float, distance_km: float, first_m: float, second_m: float, field: float
) -> Answer:
    drawn_km = np.geomspace(max(distance_km / 30, 0.001), min(5 * distance_km, 1000), 900)
    grid_km = np.r_[distance_km, drawn_km]
    fields = field / grid_km * terrestrial.two_ray_factor(frequency_mhz, grid_km, first_m, second_m)
    curves = {"Two rays": fields[1:], "Free space": field / grid_km[1:]}
    figure = plot(_DISTANCE_AXIS, _FIELD, drawn_km, curves, "xy")
    return Answer({"field_mv_per_m": (_FIELD, fields)}, [figure])


@calculator(
    "ground-wave",
    "Ground wave",
    "Sommerfeld's factor by Norton's fit; a flat Earth, so to about 80/f^⅓ km",
    frequency_mhz=replace(_MHZ, limits=(0.01, 30), default=1),
    distance_km=_DISTANCE,
    power_kw=Parameter("Radiated power", "kW", (1e-6, 1e4), default=1),
    conductivity=Parameter("Conductivity", "S/m", (1e-5, 10), default=0.005),
    permittivity=Parameter("Relative permittivity", "", (1, 100), default=15),
)
def ground_wave(
    frequency_mhz: float,
    distance_km: float,
    power_kw: float,
    conductivity: float,
    permittivity: float,
) -> Answer:
    grid_km = np.r_[distance_km, np.geomspace(0.1, max(100, distance_km), 80)]
    factor = terrestrial.sommerfeld_factor(frequency_mhz, grid_km, conductivity, permittivity)
    perfect = 300 * power_kw**0.5 / grid_km
    fields = factor * perfect
    curves = {"This ground": fields[1:], "Perfect ground": perfect[1:]}
    values = {"field_mv_per_m": (_FIELD, fields), "factor": ("Sommerfeld's factor", factor)}
    return Answer(values, [plot(_DISTANCE_AXIS, _FIELD, grid_km[1:], curves, "xy")])


@calculator(
    "ionosphere",
    "Ionosphere",
    "The secant law, on a flat Earth",
    electrons=Parameter("Electron density", "1/m³", (1e6, 1e14), default=1e12),
    height_km=Parameter("Layer's height", "km", (50, 1000), default=300),
    frequency_mhz=replace(_MHZ, limits=(0.1, 1e5), default=14),
    distance_km=replace(_DISTANCE, limits=(0, 4000), default=1500),
)
def ionosphere(
    electrons: float, height_km: float, frequency_mhz: float, distance_km: float
) -> Answer:
    critical, grid_km = float(terrestrial.critical_mhz(electrons)), np.linspace(0, 4000, 81)
    n_squared = 1 - (critical / frequency_mhz) ** 2
    index = n_squared**0.5 if n_squared >= 0 else "none: the wave is reflected"
    muf_mhz = terrestrial.usable_mhz(critical, distance_km, height_km)
    values = {
        "critical_mhz": ("Critical frequency (MHz)", critical),
        "index": ("Refractive index", index),
        "muf_mhz": ("Maximum usable frequency (MHz)", muf_mhz),
        "skip_km": ("Skip distance (km)", terrestrial.skip_km(frequency_mhz, critical, height_km)),
    }
    curves = {"MUF": terrestrial.usable_mhz(critical, grid_km, height_km)}
    return Answer(values, [plot(_DISTANCE_AXIS, "MUF (MHz)", grid_km, curves)])


CALCULATORS = (band, refraction, horizon, fresnel, two_ray, ground_wave, ionosphere)
