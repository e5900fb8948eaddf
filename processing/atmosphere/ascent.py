"""From the levels that a sonde reported to a whole column of air, or a reason why not."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from processing.atmosphere.column import Column, completed, standard_height_km, thickness_km
from processing.atmosphere.water import FREEZING_K, saturation_hpa
from processing.errors import InputError
from processing.formats.soundings.sounding import Sounding
from processing.series import Bools, Floats, Ints

ENDS_EARLY, HUMIDITY_STOPS = "ends-early", "humidity-stops"
_MUST_REACH_HPA, _WHOLE_FROM_HPA = 500.0, 100.0
_HUMIDITY_MUST_REACH, _HUMIDITY_WHOLE_FROM_HPA = 0.8, 300.0  # the first as a share of the surface's
_WIDEST_HOLE_HPA = 260.0  # standard levels are up to 200 hPa apart
_THICKEST_LAYER = 0.12  # in the logarithm of pressure: about 900 m
_SPIKE_K, _STEEPEST_K = 15.0, 90.0  # the second for each unit of the logarithm of pressure
_AIR_DENSITY_PER_HPA = 100 / 287.05 * 1000  # in g/m³, times the temperature in K
_HEIGHT_ERROR_KM = 0.25
_HIGHEST_GROUND_HPA = 450.0
_FIRST_LEVEL_KM, _FIRST_LEVEL_HPA = 0.4, 45.0


def to_column(sounding: Sounding) -> tuple[Column, tuple[str, ...]]:
    """The column and its flags. Raises `InputError` if the ascent is too poor to use."""

    def refuse(cause: str) -> InputError:
        return InputError(f"{sounding.title} {cause}", sounding.path, sounding.line)

    rows = _usable_rows(sounding)
    if len(rows) < 4:
        raise refuse(f"has {len(rows)} usable levels with a temperature, which is too few")
    pressure_hpa, air_k = sounding.pressure_hpa[rows], sounding.temperature_c[rows] + FREEZING_K
    if pressure_hpa[-1] > _MUST_REACH_HPA:
        raise refuse(f"ends at {pressure_hpa[-1]:g} hPa, and must reach {_MUST_REACH_HPA:g} hPa")
    if pressure_hpa[0] < _HIGHEST_GROUND_HPA:
        raise refuse(f"starts at {pressure_hpa[0]:g} hPa, which is above any ground")
    if _overturns(pressure_hpa, air_k):
        raise refuse(
            "cools with height faster than air can; if it is in °F, its header must say so"
        )
    humidity = _relative_humidity(sounding, rows, air_k)
    humid = np.flatnonzero(np.isfinite(humidity))
    humid = humid[: _before_hole(pressure_hpa[humid])]
    if not len(humid) or pressure_hpa[humid[0]] < pressure_hpa[0] - _FIRST_LEVEL_HPA:
        raise refuse("has no humidity near the ground" if len(humid) else "has no humidity")
    last_hpa = pressure_hpa[humid[-1]]
    if last_hpa > _HUMIDITY_MUST_REACH * pressure_hpa[0]:
        raise refuse(f"has humidity only up to {last_hpa:g} hPa, which leaves out too much vapour")

    # Between sparse levels vapour is not linear, but temperature and relative humidity nearly are.
    minus_log_p = -np.log(pressure_hpa)
    sublayers = np.ceil(np.diff(minus_log_p) / _THICKEST_LAYER).astype(np.int64)
    kept = np.r_[0, np.cumsum(sublayers)]
    dense = np.interp(np.arange(kept[-1] + 1), kept, minus_log_p)
    air_k = np.interp(dense, minus_log_p, air_k)
    vapour_hpa = np.interp(dense, minus_log_p[humid], humidity[humid])
    vapour_hpa *= saturation_hpa(air_k, np.exp(-dense))
    vapour_hpa = np.minimum(vapour_hpa, 0.1 * np.exp(-dense))[: kept[humid[-1]] + 1]

    # Reported heights repeat, fall and go missing, so they serve only to place and check the rest.
    padded_hpa = np.r_[vapour_hpa, np.zeros(len(dense) - len(vapour_hpa))]
    above_ground_km = thickness_km(np.exp(-dense), air_k, padded_hpa)[kept]
    ground_km = sounding.height_m[rows] / 1000 - above_ground_km
    ground_km = ground_km[np.isfinite(ground_km) & (pressure_hpa > _WHOLE_FROM_HPA)]
    base_km = _median(ground_km[:3]) if len(ground_km) else standard_height_km(pressure_hpa[0])
    if len(ground_km) and _median(np.abs(ground_km - base_km)) > _HEIGHT_ERROR_KM:
        raise refuse("has heights that disagree with its pressures and temperatures")
    below_hpa = sounding.surface_hpa - pressure_hpa[0]
    if base_km - sounding.elevation_m / 1000 > _FIRST_LEVEL_KM or below_hpa > _FIRST_LEVEL_HPA:
        raise refuse(f"has no temperature below {pressure_hpa[0]:g} hPa")
    flags = {
        ENDS_EARLY: pressure_hpa[-1] > _WHOLE_FROM_HPA,
        HUMIDITY_STOPS: last_hpa > max(_HUMIDITY_WHOLE_FROM_HPA, pressure_hpa[-1]),
    }
    column = completed(base_km, np.exp(-dense), air_k, vapour_hpa)
    if sounding.cloud_kg_per_kg is not None:
        share = np.nan_to_num(sounding.cloud_kg_per_kg[rows])
        share = np.interp(-column.pressure_hpa, -pressure_hpa, share, right=0)
        air_g_per_m3 = _AIR_DENSITY_PER_HPA * column.pressure_hpa / column.temperature_k
        column = replace(column, liquid_g_per_m3=share * air_g_per_m3)
    return column, tuple(flag for flag, holds in flags.items() if holds)


def _median(values: Floats) -> float:
    return float(np.sort(values)[len(values) // 2])


def _overturns(pressure_hpa: Floats, air_k: Floats) -> bool:
    """Whether the potential temperature is lower in the upper troposphere than near the ground."""
    potential_k = air_k * (1000 / pressure_hpa) ** 0.2857
    low = potential_k[pressure_hpa > pressure_hpa[0] - 150]
    high = potential_k[_possible(pressure_hpa, 240, 410)]
    return bool(len(high)) and _median(high) < _median(low) - 2


def _possible(values: Floats, low: float, high: float) -> Bools:
    return (values > low) & (values < high)


def _usable_rows(sounding: Sounding) -> Ints:
    """Those with a pressure and a temperature, rising, up to the first wide hole."""
    pressure_hpa = sounding.pressure_hpa
    rows = np.flatnonzero(
        _possible(pressure_hpa, 0.5, 1100) & _possible(sounding.temperature_c, -110, 60)
    )
    rows = rows[np.argsort(-pressure_hpa[rows], kind="stable")]
    rows = rows[np.diff(pressure_hpa[rows], prepend=np.inf) < 0]
    rows = rows[~_spikes(pressure_hpa[rows], sounding.temperature_c[rows])]
    return rows[: _before_hole(pressure_hpa[rows])]


def _spikes(pressure_hpa: Floats, temperature_c: Floats) -> Bools:
    """Levels, such as a code of -99.9, that differ from both neighbours more than air can."""
    if len(pressure_hpa) < 3:
        return np.zeros(len(pressure_hpa), np.bool_)
    rise = np.diff(temperature_c) / (_SPIKE_K + _STEEPEST_K * -np.diff(np.log(pressure_hpa)))
    from_below, to_above = np.r_[-2 * rise[0], rise], np.r_[rise, -2 * rise[-1]]
    spiky: Bools = (from_below * to_above < 0) & (np.minimum(abs(from_below), abs(to_above)) > 1)
    spiky[[0, -1]] &= np.abs(rise[[0, -1]]) > 2  # a night's inversion at the ground can be fierce
    return spiky


def _before_hole(pressure_hpa: Floats) -> int:
    holes = np.flatnonzero(-np.diff(pressure_hpa) > _WIDEST_HOLE_HPA)
    return int(holes[0]) + 1 if len(holes) else len(pressure_hpa)


def _relative_humidity(sounding: Sounding, rows: Ints, air_k: Floats) -> Floats:
    """From the vapour or the dew point, which are given more finely, or else as reported."""
    dew_k = sounding.dew_point_c[rows] + FREEZING_K
    dew_k = np.where((dew_k > air_k - 75) & (dew_k < air_k + 1), dew_k, np.nan)
    reported = sounding.humidity_percent[rows] / 100
    reported = np.where(_possible(reported, -0.001, 1.05), reported, np.nan)
    at_dew_hpa, at_air_hpa = saturation_hpa([dew_k, air_k], sounding.pressure_hpa[rows])
    humidity = np.where(np.isnan(dew_k), reported, at_dew_hpa / at_air_hpa)
    if sounding.vapour_hpa is not None:
        own = sounding.vapour_hpa[rows] / at_air_hpa
        humidity = np.where(_possible(own, -0.001, 1.6), own, humidity)
    return np.minimum(humidity, 1.0)
