"""Vapour, liquid and attenuation from a radiometer's brightness temperatures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.atmosphere.ascents import RAIN_FROM_MM
from processing.atmosphere.coefficients import Coefficients, ReferenceModel, SoundingModel
from processing.atmosphere.path import COSMIC_K
from processing.atmosphere.surface import surface_vapour_mm, usual_pressure_hpa
from processing.errors import InputError
from processing.formats.meteo.brightness import Brightness
from processing.formats.meteo.weather import Weather
from processing.formats.soundings.sounding import Sounding
from processing.geometry.link import Link
from processing.sampling.running import interpolate, running_mean
from processing.series import Bools, Floats
from processing.utc import DAY_S

# The wing of the vapour line, where its height matters least; and the window, which sees liquid.
_VAPOUR_GHZ, _VAPOUR_BAND_GHZ = 23.84, (20.0, 25.5)
_LIQUID_GHZ, _LIQUID_BANDS_GHZ = 31.4, ((26.0, 45.0), (75.0, 100.0), (10.0, 18.0))
_OPAQUE_GHZ = (56.0, 63.0)  # such a channel reads the temperature of the air just overhead
_NEAR_TMR_K = 40.0
_LOWEST_DEG = 10.0
_USUAL_K = 288.15
_WEATHER_GAP_S, _WEATHER_HOLD_S = 6 * 3600.0, 1800.0


@dataclass(frozen=True, eq=False)
class Retrieval:
    """What a radiometer gives, a row a reading. NaN where there is no answer.

    Attributes:
        time_s: Unix seconds.
        vapour_mm: Vertical column of water vapour, V.
        liquid_mm: Vertical column of cloud liquid, L.
        total_db: Attenuation by gases and cloud on the link.
        flags: A mask for each of "rain" (the sensor, or L over 1 mm), "saturated" (Tb within 40 K
            of Tmr), "low-elevation" (under 10°), "no-data" and "implausible".
        source: The channels, and where the coefficients came from, in words.
        warnings: Of channels that were passed over.
    """

    time_s: Floats
    vapour_mm: Floats
    liquid_mm: Floats
    total_db: Floats
    flags: dict[str, Bools]
    source: str
    warnings: tuple[str, ...]

    @property
    def good(self) -> Bools:
        """Which readings have no flag."""
        good: Bools = ~np.any(list(self.flags.values()), axis=0)
        return good

    def between(self, start_s: float, end_s: float) -> Retrieval:
        """The readings from `start_s` up to, but not at, `end_s`, in Unix seconds."""
        rows = slice(*np.searchsorted(self.time_s, [start_s, end_s]))
        columns = self.time_s, self.vapour_mm, self.liquid_mm, self.total_db
        time_s, vapour_mm, liquid_mm, total_db = (column[rows] for column in columns)
        flags = {name: flagged[rows] for name, flagged in self.flags.items()}
        return Retrieval(time_s, vapour_mm, liquid_mm, total_db, flags, self.source, self.warnings)


def retrieve(
    brightness: Brightness,
    link: Link,
    weather: Weather | None = None,
    soundings: Sequence[Sounding] = (),
    altitude_m: float = 0.0,
    channels_ghz: Sequence[float] = (),
) -> Retrieval:
    """Vapour, liquid and the link's attenuation, from a radiometer's brightness temperatures.

    Each channel gives `A = 10 log10((Tmr − 2.73) / (Tmr − Tb))`, which is scaled to the zenith.
    Two channels' `A = oxygen + aV·V + aL·L` are solved for V and L. With one, V comes from the
    surface humidity. Readings in rain, or under 10° of elevation, are flagged.

    Args:
        brightness: As from `read_radiometer`.
        link: The frequency and elevation at which the attenuation is wanted.
        weather: At the surface; by default the radiometer's own, if it has any.
        soundings: To fit the coefficients and Tmr to, in place of a reference atmosphere.
        altitude_m: Of the site; used if the weather gives no pressure.
        channels_ghz: One or two, each within 0.1 of a channel; by default those nearest 23.84 and
            31.4.
    """
    weather, time_s = weather or brightness.weather, brightness.time_s
    surface_hpa = usual_pressure_hpa(weather, altitude_m)
    model = SoundingModel(soundings, surface_hpa) if soundings else ReferenceModel(surface_hpa)
    surface_k = _surface_k(brightness, weather)
    sine = np.sin(np.radians(brightness.elevation_deg))
    low = ~(sine >= np.sin(np.radians(_LOWEST_DEG)) - 1e-9)

    def zenith(channel: int) -> tuple[Coefficients, Floats, Bools]:
        """A channel's coefficients, its attenuation above the oxygen's, and where it saturates."""
        terms = model.at(Link(float(brightness.frequencies_ghz[channel]), 90), time_s, surface_k)
        margin_k = terms.tmr_k - brightness.tb_k[:, channel]
        loss = (terms.tmr_k - COSMIC_K) / np.where(margin_k > 1, margin_k, np.nan)
        water_db = np.where(low, np.nan, 10 * np.log10(loss) * sine - terms.oxygen_db)
        return terms, water_db, margin_k < _NEAR_TMR_K

    warnings, chosen = [], []
    for candidates in _candidates(brightness, channels_ghz):
        for channel in candidates:
            terms, water_db, _ = zenith(channel)
            if channels_ghz or np.mean(water_db < -0.1 * terms.oxygen_db - 0.01) < 0.25:
                chosen.append(channel)
                break
            name = f"{brightness.frequencies_ghz[channel]:g} GHz"
            warnings.append(f"the {name} channel reads below dry air, and was not used")
    used = [zenith(channel) for channel in chosen]
    if len(used) == 2:
        vapour_mm, liquid_mm = _solve(*used[0][:2], *used[1][:2])
    elif used and weather:
        vapour_mm = _weather_at(time_s, weather, surface_vapour_mm(weather))
        terms, water_db, _ = used[0]
        liquid_mm = (water_db - terms.vapour_db_per_mm * vapour_mm) / terms.liquid_db_per_mm
    else:
        have = ", ".join(f"{f:g}" for f in brightness.frequencies_ghz)
        raise InputError(
            f"the radiometer's channels ({have} GHz) cannot tell vapour from liquid: it "
            "needs sound ones near 24 and 31 GHz, or one of them and surface weather (`weather`)"
        )
    saturated = np.any([entry[2] for entry in used], axis=0)
    flags = {
        "rain": brightness.rain | (liquid_mm > RAIN_FROM_MM),
        "saturated": saturated,
        "low-elevation": low,
        "no-data": np.isnan(vapour_mm + liquid_mm) & ~saturated & ~low,
        "implausible": (vapour_mm < -2) | (vapour_mm > 100) | (liquid_mm < -0.5),
    }
    names = " and ".join(f"{brightness.frequencies_ghz[channel]:g}" for channel in chosen)
    source = f"radiometer at {names} GHz" + (" with surface weather" if len(chosen) == 1 else "")
    total_db = model.at(link, time_s, surface_k).total_db(vapour_mm, liquid_mm)
    source += f", coefficients from {model.description}"
    return Retrieval(time_s, vapour_mm, liquid_mm, total_db, flags, source, tuple(warnings))


def _solve(a: Coefficients, a_db: Floats, b: Coefficients, b_db: Floats) -> tuple[Floats, Floats]:
    diagonal = a.vapour_db_per_mm * b.liquid_db_per_mm
    determinant = diagonal - b.vapour_db_per_mm * a.liquid_db_per_mm
    if np.median(np.abs(determinant / diagonal)) < 0.15:
        raise InputError("the two channels see vapour and liquid too nearly alike to part them")
    vapour_mm = (a_db * b.liquid_db_per_mm - b_db * a.liquid_db_per_mm) / determinant
    return vapour_mm, (b_db * a.vapour_db_per_mm - a_db * b.vapour_db_per_mm) / determinant


def _candidates(brightness: Brightness, channels_ghz: Sequence[float]) -> list[list[int]]:
    """For each role, the channels that could fill it, best first."""
    have_ghz = brightness.frequencies_ghz
    if len(channels_ghz) > 2:
        raise InputError("choose one radiometer channel or two")
    for wanted_ghz in channels_ghz:
        if np.abs(have_ghz - wanted_ghz).min() > 0.1:
            listed = ", ".join(f"{f:g}" for f in have_ghz)
            raise InputError(f"there is no {wanted_ghz:g} GHz channel; there are {listed}")
    if channels_ghz:
        return [[int(np.argmin(np.abs(have_ghz - wanted_ghz)))] for wanted_ghz in channels_ghz]
    readings = np.isfinite(brightness.tb_k).sum(axis=0)
    is_sampled = 2 * readings > readings.max()

    def in_band(band_ghz: tuple[float, float], best_ghz: float) -> list[int]:
        order = np.argsort(np.abs(have_ghz - best_ghz)).tolist()
        kept = (have_ghz >= band_ghz[0]) & (have_ghz <= band_ghz[1]) & is_sampled
        return [channel for channel in order if kept[channel]]

    for_liquid = [channel for band in _LIQUID_BANDS_GHZ for channel in in_band(band, _LIQUID_GHZ)]
    for_vapour = in_band(_VAPOUR_BAND_GHZ, _VAPOUR_GHZ)
    return [for_vapour, for_liquid] if for_vapour or for_liquid else [in_band((1, 50), _LIQUID_GHZ)]


def _weather_at(time_s: Floats, weather: Weather, values: Floats) -> Floats:
    return interpolate(time_s, weather.time_s, values, _WEATHER_GAP_S, _WEATHER_HOLD_S)


def _surface_k(brightness: Brightness, weather: Weather | None) -> Floats:
    """Averaged over a day, since the air aloft does not follow the ground's daily swing."""
    time_s, have_ghz = brightness.time_s, brightness.frequencies_ghz
    surface_k = np.full(len(time_s), np.nan)
    if weather:
        surface_k = _weather_at(time_s, weather, weather.temperature_k)
    for channel in np.flatnonzero((have_ghz > _OPAQUE_GHZ[0]) & (have_ghz < _OPAQUE_GHZ[1]))[::-1]:
        surface_k = np.where(np.isnan(surface_k), brightness.tb_k[:, channel], surface_k)
    known = np.isfinite(surface_k)
    if not known.any():
        return np.full(len(time_s), _USUAL_K)
    return np.interp(time_s, time_s[known], running_mean(time_s[known], surface_k[known], DAY_S)[0])
