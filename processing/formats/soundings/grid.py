"""A weather model's grid: the point that serves a site, and where its column meets the ground."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from processing.errors import Choice, InputError, excerpt
from processing.formats.containers.dataset import Variable
from processing.formats.soundings.sounding import Note, ProfileQuestion, Wanted
from processing.formats.text.selection import Pairs, values_for
from processing.formats.text.values import is_number, to_number
from processing.geometry.look_angles import Observer
from processing.series import Floats

_KELVIN = 273.15
_NEAR_KM = 100.0  # further off, the site's altitude says nothing of the ground under the point
_LONE_STEP_DEG = 0.25  # ERA5's, for a grid that is one point wide
_M_PER_KELVIN, _LAPSE_K_PER_M = 29.271, 0.0065  # of the standard atmosphere
_DEEPEST_HPA = 80.0  # that a column is carried down, below its lowest level


@dataclass(frozen=True)
class Point:
    """`places` are its indices by dimension. `ground_m` is NaN where the site is far from it."""

    places: dict[str, int]
    selected: Pairs
    ground_m: float
    note: Note


def nearest_point(latitude: Variable, longitude: Variable, wanted: Wanted) -> Point:
    """To the site, or to the latitude and longitude that were selected."""
    site, path = wanted.site, latitude.path
    aims = (site.latitude_deg, site.longitude_deg) if site else (math.nan, math.nan)
    places, degrees, outside = dict[str, int](), [], False
    for name, axis, aim_deg in zip(
        ("latitude", "longitude"), (latitude, longitude), aims, strict=True
    ):
        at, value_deg, is_beyond = _nearest(name, axis, aim_deg, wanted.options.select)
        places |= dict.fromkeys(axis.dims, at)
        degrees.append(value_deg)
        outside |= is_beyond
    north, east = degrees[0], (degrees[1] + 180) % 360 - 180
    text = f"the grid point at {abs(north):g}° {'NS'[north < 0]}, {abs(east):g}° {'EW'[east < 0]}"
    text, away_km = (
        f"{text} was read",
        site.distance_km(Observer(north, east, 0)) if site else math.nan,
    )
    if site:
        text += f", {away_km:.0f} km from the station"
    ground_m = site.altitude_m if site and away_km <= _NEAR_KM else math.nan
    if outside:
        text = f"the station is outside this grid: {text}; if that is not your site, give `station`"
    if math.isnan(ground_m):
        text += "; the station's altitude was not used for the ground"
    selected = ("latitude", f"{degrees[0]:g}"), ("longitude", f"{degrees[1]:g}")
    return Point(places, selected, ground_m, Note(text, path))


def _nearest(name: str, axis: Variable, aim_deg: float, select: Pairs) -> tuple[int, float, bool]:
    """The place on one axis, its degrees, and whether the site lies beyond the axis."""
    degrees = axis.read().ravel()
    if not (len(degrees) and (np.abs(degrees) <= (90 if name == "latitude" else 360)).all()):
        raise InputError(f"{axis.name} is no {name} in degrees", axis.path)
    if given := values_for(select, name, name[:3], axis.short_name):
        aim_deg = to_number(given[0]) if is_number(given[0]) else math.nan
    off_deg = np.abs((degrees - aim_deg + 180) % 360 - 180)
    step_deg = np.median(np.abs(np.diff(degrees))) if len(degrees) > 1 else _LONE_STEP_DEG
    is_within = bool(off_deg.min() <= step_deg / 2 + 1e-4)
    if (given and not is_within) or (math.isnan(aim_deg) and len(degrees) > 1):
        cause = f"the grid has no {name} {excerpt(given[0])}." if given else "which grid point?"
        choices = tuple(Choice(f"{name}={value:g}", "") for value in degrees[:1500])
        raise ProfileQuestion(cause, axis.path, "select", choices)
    at = int(off_deg.argmin())
    return at, float(degrees[at]), not (is_within or math.isnan(aim_deg))


def ecmwf_vapour_hpa(temperature_c: Floats, humidity_percent: Floats) -> Floats:
    """ECMWF's humidity is over ice below −23 °C and mixed up to 0 °C: IFS documentation, IV, 7."""
    t = temperature_c + _KELVIN
    water_hpa = 6.1121 * np.exp(17.502 * (t - 273.16) / (t - 32.19))
    ice_hpa = 6.1121 * np.exp(22.587 * (t - 273.16) / (t + 0.7))
    liquid = np.clip((t - 250.16) / 23, 0, 1) ** 2
    return np.asarray(humidity_percent.clip(0) / 100 * (ice_hpa + liquid * (water_hpa - ice_hpa)))


def from_the_ground(rows: Floats, ground_m: float, ground_hpa: float) -> tuple[Floats, float]:
    """`Levels.rows` without what is underground, and with a level at the ground; and its hPa.

    A model fills its levels under the ground with made-up air. The ground is at `ground_m`, or
    else at `ground_hpa`, or else at the lowest level.
    """
    rows = rows[:, np.isfinite(rows[2]) & (rows[0] > 0)]
    rows = rows[:, np.argsort(rows[0], kind="stable")]
    pressure_hpa, height_m, temperature_c = rows[:3]
    if len(pressure_hpa) < 2:
        return rows, math.nan
    scale_m = _M_PER_KELVIN * (temperature_c + _KELVIN)
    if np.isfinite(off_m := height_m - ground_m).any():  # the hypsometric equation
        near = int(np.nanargmin(np.abs(off_m)))
        ground_hpa = pressure_hpa[near] * math.exp(min(off_m[near] / scale_m[near], 5))
    elif not math.isnan(ground_m):
        ground_hpa = 1013.25 * (1 - _LAPSE_K_PER_M * ground_m / 288.15) ** 5.2559
    if not pressure_hpa[0] < ground_hpa < pressure_hpa[-1] + _DEEPEST_HPA:
        return rows[:, ::-1], ground_hpa
    ground = np.array([np.interp(math.log(ground_hpa), np.log(pressure_hpa), row) for row in rows])
    if (depth_m := scale_m[-1] * math.log(ground_hpa / pressure_hpa[-1])) > 0:
        ground[1:3] += -depth_m, _LAPSE_K_PER_M * depth_m
        ground[5] *= ground_hpa / pressure_hpa[-1]
    ground[:2] = ground_hpa, ground[1] if math.isnan(ground_m) else ground_m
    return np.column_stack([ground, rows[:, pressure_hpa < ground_hpa][:, ::-1]]), ground_hpa
