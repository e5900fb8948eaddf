"""The figures of many ascents on one link."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.atmosphere.ascent import to_column
from processing.atmosphere.path import Layers, PathResult
from processing.errors import InputError
from processing.formats.soundings.sounding import Sounding
from processing.formats.soundings.stations import succession
from processing.geometry.link import Link
from processing.series import Floats
from processing.workers import Progress, unwatched

RAIN, SIMULATED = "rain", "simulated"
RAIN_FROM_MM = 1.0  # a cloud that holds more liquid than this rarely keeps it
REFRACTIVITY_HEIGHTS_KM = np.arange(0, 15.1, 0.25)
QUANTITIES = {
    "oxygen_db": "Oxygen attenuation (dB)",
    "vapour_db": "Vapour attenuation (dB)",
    "cloud_db": "Cloud attenuation (dB)",
    "total_db": "Total attenuation (dB)",
    "vapour_mm": "Columnar vapour V (mm)",
    "liquid_mm": "Columnar liquid L (mm)",
    "tmr_k": "Mean radiating temperature (K)",
    "tb_k": "Brightness temperature (K)",
    "delay_cm": "Excess path delay (cm)",
}
DECIMALS = {"db": 5, "mm": 4, "k": 2, "cm": 2}


@dataclass(frozen=True, eq=False)
class Ascent:
    """What one radiosonde ascent gives on one link. Make one with `Ascent.of`.

    Gases follow ITU-R P.676-13, Annex 1. Cloud follows Salonen and Uppala's critical humidity and
    liquid profile, with the permittivity of ITU-R P.840.

    Attributes:
        sounding: The levels as they were read.
        path: Along the link's ray.
        zenith: Straight up, at the link's frequency.
        vapour_mm: Vertical column of water vapour, V.
        liquid_mm: Vertical column of cloud liquid, L.
        refractivity: In N units, each 0.25 km from sea level to 15 km; NaN underground.
        flags: Any of "ends-early", "humidity-stops", "rain" (L over 1 mm) and "simulated".
    """

    sounding: Sounding
    path: PathResult
    zenith: PathResult
    vapour_mm: float
    liquid_mm: float
    refractivity: Floats
    flags: tuple[str, ...]

    @classmethod
    def of(cls, sounding: Sounding, link: Link) -> Ascent:
        """Trace the link's ray. Raises `InputError` if the ascent is too poor, or traps the ray."""
        column, flags = to_column(sounding)
        layers = Layers(column)
        try:
            path = layers.along(link.frequency_ghz, link.elevation_deg)
        except InputError as error:
            raise InputError(f"{sounding.title}: {error}", sounding.path, sounding.line) from None
        liquid_mm = layers.liquid_mm
        if liquid_mm > RAIN_FROM_MM:
            flags += (RAIN,)
        if sounding.simulated:
            flags += (SIMULATED,)
        profile = np.interp(REFRACTIVITY_HEIGHTS_KM, column.height_km, column.refractivity, np.nan)
        zenith = layers.along(link.frequency_ghz, 90)
        return cls(sounding, path, zenith, layers.vapour_mm, liquid_mm, profile, flags)

    def value(self, name: str) -> float:
        """`time_s`, `vapour_mm`, `liquid_mm`, or a quantity of `path`, in its name's unit."""
        owner = self.sounding if name == "time_s" else self if name.endswith("_mm") else self.path
        return float(getattr(owner, name))


def values(ascents: Sequence[Ascent], name: str) -> Floats:
    return np.array([ascent.value(name) for ascent in ascents], np.float64)


def compute_ascents(
    soundings: Sequence[Sounding], link: Link, progress: Progress = unwatched
) -> tuple[list[Ascent], list[InputError]]:
    """The ascents that can be used, and why each of the others cannot.

    Args:
        soundings: As from `read_soundings`. The results keep their order.
        link: The frequency and the apparent elevation.
        progress: Called now and then with the task's name, the number done and the total.
    """
    ascents, refusals = [], []
    for done, sounding in enumerate(soundings):
        if done % 50 == 0:
            progress("Tracing ascents", done, len(soundings))
        try:
            ascents.append(Ascent.of(sounding, link))
        except InputError as error:
            refusals.append(error)
    return ascents, refusals


def of_one_station(ascents: Sequence[Ascent]) -> list[Ascent]:
    """In time order, each time once. Refuses a mixture, which is no place's weather."""
    timed = [ascent for ascent in ascents if not math.isnan(ascent.sounding.time_s)]
    stations = sorted({ascent.sounding.station[-5:] for ascent in timed} - {""})
    if len(stations) > 1 and stations != sorted(succession(stations[-1])):
        raise InputError(
            f"the soundings are from {len(stations)} stations ({', '.join(stations[:6])}); "
            "use the files of one, or give `wmo`"
        )
    by_time = {ascent.sounding.time_s: ascent for ascent in reversed(timed)}
    return [by_time[time_s] for time_s in sorted(by_time)]
