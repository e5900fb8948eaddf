"""Calculators of noise and the link budget."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from processing.atmosphere.column import column_from_surface, standard_pressure_hpa
from processing.atmosphere.path import Layers
from processing.atmosphere.water import DENSITY_PER_HPA, FREEZING_K
from processing.parameters import Parameter
from processing.prediction import noise
from processing.prediction.calculators.calculator import (
    ELEVATION,
    FREQUENCY,
    Answer,
    calculator,
    plot,
)

_MHZ = Parameter("Frequency", "MHz", (10, 1e5), default=400)
_AIR = {
    "elevation_deg": ELEVATION.between(1, 90),
    "altitude_km": Parameter("Altitude", "km", (-0.5, 6)),
    "temperature_c": Parameter("Temperature", "°C", (-50, 50), default=15),
    "density": Parameter("Vapour density", "g/m³", (0, 40), default=7.5),
}
_OHMIC = Parameter("Ohmic efficiency", "", (0.01, 1), default=1)


def _kelvin(label: str, default: float) -> Parameter:
    return Parameter(label, "K", (0, 1e6), default=default)


def _air(altitude_km: float, temperature_c: float, density: float) -> Layers:
    kelvin = temperature_c + FREEZING_K
    vapour_hpa = density * kelvin / DENSITY_PER_HPA
    column = column_from_surface(standard_pressure_hpa(altitude_km), kelvin, vapour_hpa)
    return Layers(column, cloudless=True)


@calculator(
    "noise",
    "System noise",
    "Side lobes half on the sky and half on the ground",
    main_share=Parameter("Main-beam share", "", (0, 1), default=0.8),
    sky_k=_kelvin("Sky", 10),
    ground_k=_kelvin("Ground", 290),
    ohmic=_OHMIC,
    own_k=_kelvin("Antenna and line", 290),
    line_loss_db=Parameter("Line loss", "dB", (0, 60), default=0.3),
    receiver_k=_kelvin("Receiver", 200),
)
def system(line_loss_db: float, receiver_k: float, **antenna: float) -> Answer:
    antenna_k = noise.antenna_k(**antenna)
    system_k = noise.system_k(antenna_k, line_loss_db, antenna["own_k"], receiver_k)
    values = {
        "antenna_k": ("Antenna (K)", antenna_k),
        "noise_factor": ("Its noise factor Fa", antenna_k / noise.STANDARD_K),
        "system_k": ("System, at the antenna (K)", system_k),
    }
    return Answer(values)


@calculator(
    "rain-noise",
    "C/N in rain",
    "Rain absorbs, and so also glows",
    fade_db=Parameter("Fade", "dB", (0, 100), default=10),
    clear_k=Parameter("System in clear sky", "K", (1, 1e6)),
    rain_k=Parameter("Rain", "K", (200, 320), default=280),
    ohmic=_OHMIC,
    margin_db=Parameter("Clear-sky margin to loss of lock", "dB", (0, 100), default=30),
)
def rain_noise(
    fade_db: float, clear_k: float, rain_k: float, ohmic: float, margin_db: float
) -> Answer:
    fades_db = np.r_[fade_db, np.linspace(0, max(margin_db, 1), 61)]
    drops_db = noise.carrier_to_noise_drop_db(fades_db, clear_k, rain_k, ohmic)
    values = {
        "rain_noise_k": ("Noise added (K)", noise.rain_noise_k(fade_db, rain_k, ohmic)),
        "drop_db": ("Fall in C/N (dB)", drops_db),
        "margin_db": ("Margin left (dB)", margin_db - drops_db),
    }
    curves = {
        "Fall in C/N": drops_db[1:],
        "Fall in level": fades_db[1:],
        "Margin left": margin_db - drops_db[1:],
    }
    return Answer(values, [plot("Fade (dB)", "Decibels (dB)", fades_db[1:], curves)])


@calculator(
    "sky",
    "Sky brightness",
    "ITU-R P.676-13, on a reference profile",
    frequency_ghz=FREQUENCY,
    **_AIR,
)
def sky(frequency_ghz: float, elevation_deg: float, **surface: float) -> Answer:
    air, angles_deg = _air(**surface), sorted({5, 30, 90, elevation_deg})
    own = air.along(frequency_ghz, elevation_deg)
    grid_ghz = np.geomspace(1, max(100, frequency_ghz), 120)
    tb_k = [[air.along(f, angle).tb_k for angle in angles_deg] for f in grid_ghz.tolist()]
    curves = {f"{angle:g}°": row for angle, row in zip(angles_deg, np.transpose(tb_k), strict=True)}
    values = {"tb_k": ("Brightness (K)", own.tb_k), "attenuation_db": ("Gases (dB)", own.total_db)}
    return Answer(values, [plot("Frequency (GHz)", "Brightness (K)", grid_ghz, curves, "xy")])


@calculator(
    "galaxy",
    "Galactic noise",
    "A power law from 136 MHz",
    frequency_mhz=_MHZ,
    at_136_k=_kelvin("Sky at 136 MHz", 400),
)
def galaxy(frequency_mhz: float, at_136_k: float) -> Answer:
    grid_mhz = np.geomspace(10, 1e4, 60)
    curves = {"Galaxy": noise.galaxy_k(grid_mhz, at_136_k)}
    figure = plot("Frequency (MHz)", "Brightness (K)", grid_mhz, curves, "xy")
    return Answer({"tb_k": ("Brightness (K)", noise.galaxy_k(frequency_mhz, at_136_k))}, [figure])


@calculator(
    "sun",
    "The Sun in the beam",
    "A disc of 0.533° on the axis of a Gaussian beam",
    brightness_k=_kelvin("Sun's brightness", 10000),
    beamwidth_deg=Parameter("Beamwidth", "°", (0.001, 180)),
    clear_k=Parameter("System without it", "K", (1, 1e6)),
)
def sun(brightness_k: float, beamwidth_deg: float, clear_k: float) -> Answer:
    added_k, widths_deg = noise.sun_k(brightness_k, beamwidth_deg), np.geomspace(0.05, 20, 60)
    values = {
        "added_k": ("Noise added (K)", added_k),
        "drop_db": ("Fall in C/N (dB)", 10 * np.log10(1 + added_k / clear_k)),
    }
    curves = {"Sun": noise.sun_k(brightness_k, widths_deg)}
    figure = plot("Beamwidth (°)", "Noise added (K)", widths_deg, curves, "xy")
    return Answer(values, [figure], "The Sun is about 6000 K above 30 GHz, and brighter below.")


@calculator(
    "man-made",
    "Man-made noise",
    "ITU-R P.372, to 250 MHz; in a city, to 900 MHz",
    frequency_mhz=replace(_MHZ, limits=(0.3, 900), default=100),
    site=Parameter("Site", default="city", choices=tuple(noise.SITES)),
)
def man_made(frequency_mhz: float, site: str) -> Answer:
    figure_db, grid_mhz = noise.man_made_db(frequency_mhz, site), np.geomspace(0.3, 250, 80)
    curves = {name: noise.man_made_db(grid_mhz, name) for name in noise.SITES}
    values = {
        "fam_db": ("Fam (dB)", figure_db),
        "temperature_k": ("Temperature (K)", noise.STANDARD_K * noise.ratio(figure_db)),
    }
    return Answer(values, [plot("Frequency (MHz)", "Fam (dB)", grid_mhz, curves, "x")])


@calculator(
    "planck",
    "Black body",
    "Planck, and Rayleigh–Jeans",
    frequency_ghz=FREQUENCY.between(1e-3, 1e6),
    temperature_k=Parameter("Temperature", "K", (0.1, 1e8), default=290),
)
def planck(frequency_ghz: float, temperature_k: float) -> Answer:
    exact, rayleigh_jeans = noise.radiances(frequency_ghz, temperature_k)
    grid_ghz = np.geomspace(0.1, min(300 * temperature_k, 1e6), 80)
    spectra = noise.radiances(grid_ghz, temperature_k)
    curves = {"Planck": spectra[0], "Rayleigh–Jeans": spectra[1]}
    values = {
        "planck": ("Planck (W/m²/sr/Hz)", exact),
        "rayleigh_jeans": ("Rayleigh–Jeans", rayleigh_jeans),
        "ratio": ("Ratio", exact / rayleigh_jeans),
    }
    figure = plot("Frequency (GHz)", "Radiance (W/m²/sr/Hz)", grid_ghz, curves, "xy")
    return Answer(values, [figure])


@calculator(
    "budget",
    "Beacon budget",
    "Gases by ITU-R P.676-13",
    eirp_dbw=Parameter("EIRP", "dBW", (-50, 100), default=20),
    frequency_ghz=FREQUENCY,
    range_km=Parameter("Range", "km", (1, 1e10)),
    **_AIR,
    pointing_db=Parameter("Pointing loss", "dB", (0, 60), default=1),
    gain_db=Parameter("Antenna gain", "dB", (-20, 140)),
    merit_db_per_k=Parameter("G/T", "dB/K", (-50, 80), optional=True),
)
def budget(
    eirp_dbw: float,
    frequency_ghz: float,
    range_km: float,
    elevation_deg: float,
    pointing_db: float,
    gain_db: float,
    merit_db_per_k: float | None,
    **surface: float,
) -> Answer:
    free_space_db = noise.free_space_loss_db(frequency_ghz, range_km)
    gases_db = _air(**surface).along(frequency_ghz, elevation_deg).total_db
    isotropic_dbw = eirp_dbw - free_space_db - gases_db - pointing_db
    merit_db_per_k = np.nan if merit_db_per_k is None else merit_db_per_k
    values = {
        "free_space_db": ("Free-space loss (dB)", free_space_db),
        "gases_db": ("Gases (dB)", gases_db),
        "isotropic_dbw": ("Received by an isotropic antenna (dBW)", isotropic_dbw),
        "received_dbw": ("Received by the antenna (dBW)", isotropic_dbw + gain_db),
        "cn0_dbhz": ("C/N0 (dB Hz)", isotropic_dbw + merit_db_per_k - noise.BOLTZMANN_DB),
    }
    return Answer(
        values, note="The EIRP is only an example: give the satellite's. C/N0 needs a G/T."
    )


CALCULATORS = (system, rain_noise, sky, galaxy, sun, man_made, planck, budget)
