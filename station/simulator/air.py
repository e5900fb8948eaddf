"""Soundings and a radiometer that agree with the simulated sky's clear air."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from processing.atmosphere.coefficients import ReferenceModel
from processing.atmosphere.column import Column, completed
from processing.atmosphere.path import COSMIC_K, Layers
from processing.atmosphere.water import FREEZING_K, dew_point_k, saturation_hpa
from processing.formats.text import csv_text, marks
from processing.formats.writing.atomic import write_atomically
from processing.geometry.link import Link
from processing.series import Floats
from processing.utc import DAY_S, day_of, to_datetime
from station.simulator.chance import NOISE_RATE_HZ, generator, noise, wander
from station.simulator.sky import ELEVATION_DEG, Sky

SOUNDINGS, RADIOMETER = "soundings", "radiometer"
_HALF_DAY_S = DAY_S // 2
LINK = Link(19.701, ELEVATION_DEG)
_PRESSURES_HPA = np.r_[np.arange(1003.0, 600, -20), np.arange(600.0, 49, -50)]
_GROUND_KM, _MEAN_K = 0.103, 293.0
_CLOUDY_FROM_DB = 0.56
_CHANNELS_GHZ = (23.84, 31.4)
_READING_EVERY_S, _NOISE_K = 30.0, 0.15
_HEADING = """\
-----------------------------------------------------------------------------
   PRES   HGHT   TEMP   DWPT   RELH   MIXR   DRCT   SKNT   THTA   THTE   THTV
    hPa     m      C      C      %    g/kg    deg   knot     K      K      K
-----------------------------------------------------------------------------
"""


def sounding_text(sky: Sky, time_s: float) -> bytes:
    """As Wyoming's copied text, labelled as simulated."""
    column = _column(sky, time_s)
    dew_k, count = dew_point_k(column.vapour_hpa, column.pressure_hpa), len(_PRESSURES_HPA)
    humidity = column.relative_humidity
    levels = column.pressure_hpa, column.height_km, column.temperature_k, dew_k, humidity
    rows = [
        f"{hpa:7.1f}{km * 1000:7.0f}{air - FREEZING_K:7.1f}"
        f"{dew - FREEZING_K:7.1f}{100 * share:7.0f}\n"
        for hpa, km, air, dew, share in list(zip(*levels, strict=True))[:count]
    ]
    title = f"00000 Observations at {to_datetime(time_s):%HZ %d %b %Y}\nSIMULATED by Fadewatch\n"
    return "".join([title, _HEADING, *rows]).encode()


def _column(sky: Sky, time_s: float) -> Column:
    """Its humidity is scaled until it attenuates as the sky does."""
    when = np.array([time_s])
    target_db = float(sky.clear_air_db(when)[0])
    ground_k = _MEAN_K + 3 * wander(sky.seed, "air mass", when, 1.5 * DAY_S)[0]
    ground_k -= 3 * np.cos(2 * np.pi * time_s / DAY_S) * _PRESSURES_HPA**8 / 1003.0**8
    kelvin = np.maximum(ground_k * (_PRESSURES_HPA / 1003) ** 0.19, 216.0)
    ripple = 1 + 0.1 * generator(sky.seed, "ascent", int(time_s)).normal(size=len(kelvin))
    cloud = np.where((target_db > _CLOUDY_FROM_DB) & (np.abs(_PRESSURES_HPA - 800) < 45), 0.95, 0)
    scale = 0.5
    for _ in range(6):
        clear = np.minimum(scale * ripple * (_PRESSURES_HPA / 1003) ** 0.6, 0.72)
        humidity = np.maximum(clear, cloud)
        column = completed(
            _GROUND_KM, _PRESSURES_HPA, kelvin, humidity * saturation_hpa(kelvin, _PRESSURES_HPA)
        )
        path = Layers(column).along(LINK.frequency_ghz, LINK.elevation_deg)
        scale *= max(0.3, 1 + (target_db - path.total_db) / path.vapour_db)
    return column


def radiometer_text(sky: Sky, start_s: float, end_s: float) -> bytes:
    """A two-channel radiometer that looks along the path, and so sees the same rain."""
    time_s = np.arange(start_s, end_s, _READING_EVERY_S)
    clear_air_db, beacon_rain_db = sky.clear_air_db(time_s), sky.rain_db(time_s)
    noise_time_s = time_s / _READING_EVERY_S / NOISE_RATE_HZ  # one draw for each reading
    model = ReferenceModel(1003.0)
    ground_k = np.full(len(time_s), _MEAN_K - 5)
    beacon = model.at(LINK, time_s, ground_k)
    cloud_db = np.maximum(clear_air_db - _CLOUDY_FROM_DB, 0)
    vapour_mm = (clear_air_db - cloud_db - beacon.oxygen_db) / beacon.vapour_db_per_mm

    def brightness_k(frequency_ghz: float) -> Floats:
        own = model.at(Link(frequency_ghz, LINK.elevation_deg), time_s, ground_k)
        total_db = own.total_db(vapour_mm, cloud_db / beacon.liquid_db_per_mm)
        rain_db = beacon_rain_db * (frequency_ghz / LINK.frequency_ghz) ** 1.9
        transmittance = 10 ** (-(total_db + rain_db) / 10)
        noise_k = _NOISE_K * noise(sky.seed, f"radiometer {frequency_ghz}", noise_time_s)
        return np.asarray(COSMIC_K * transmittance + own.tmr_k * (1 - transmittance) + noise_k)

    names = ",".join(["time_utc", *(f"tb_{f}" for f in _CHANNELS_GHZ), "elevation_deg"])
    columns = *map(brightness_k, _CHANNELS_GHZ), np.full(len(time_s), LINK.elevation_deg)
    rows = csv_text.lines([csv_text.iso_times(time_s), *(csv_text.numbers(c, 2) for c in columns)])
    return (marks.RADIOMETER.heading({"simulated": "yes"}) + names + "\n").encode() + rows


def write_air(sky: Sky, folder: Path, start_s: float, end_s: float, *, anew: bool = True) -> None:
    """A file an ascent in `folder/soundings`, and a file a day in `folder/radiometer`."""
    for name in (SOUNDINGS, RADIOMETER):
        (folder / name).mkdir(parents=True, exist_ok=True)
    for time_s in range(int(start_s // _HALF_DAY_S * _HALF_DAY_S), int(end_s) + 1, _HALF_DAY_S):
        path = folder / SOUNDINGS / f"{to_datetime(time_s):%y%m%d_%H}.txt"
        if anew or not path.exists():
            write_atomically(path, sounding_text(sky, time_s), durable=False)
    for time_s in range(int(start_s // DAY_S * DAY_S), int(end_s), DAY_S):
        text = radiometer_text(sky, time_s, min(time_s + DAY_S, end_s))
        write_atomically(folder / RADIOMETER / f"{day_of(time_s)}.csv", text, durable=False)
