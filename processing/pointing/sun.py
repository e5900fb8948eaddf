"""The Sun, which looks like a fade when it passes behind the satellite."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from processing.geometry.look_angles import J2000_S, Observer, Track, earth_fixed
from processing.series import Floats
from processing.utc import DAY_S

_DISTANCE_KM = 1.496e8
_SEARCH_S, _FINE_S = 1200.0, 4.0
_DEG_PER_S = 360 / DAY_S


@dataclass(frozen=True)
class Transit:
    """One pass of the Sun behind the satellite. Times are Unix seconds.

    Attributes:
        time_s: Of the closest approach.
        separation_deg: Then, from the Sun's centre.
        start_s: When it comes within the angle asked for.
        end_s: When it leaves it.
    """

    time_s: float
    separation_deg: float
    start_s: float
    end_s: float


def sun_track(observer: Observer, time_s: Floats) -> Track:
    """To 0.01°, by the Astronomical Almanac's low-precision formulas."""
    days = (time_s - J2000_S) / DAY_S
    anomaly = np.radians(357.528 + 0.9856003 * days)
    obliquity = np.radians(23.439 - 4e-7 * days)
    mean_deg = 280.460 + 0.9856474 * days
    longitude = np.radians(mean_deg + 1.915 * np.sin(anomaly) + 0.020 * np.sin(2 * anomaly))
    x, y = np.cos(longitude), np.sin(longitude)  # in the ecliptic
    direction = np.column_stack([x, np.cos(obliquity) * y, np.sin(obliquity) * y])
    return observer.track(time_s, earth_fixed(time_s, _DISTANCE_KM * direction))


def sun_transits(
    observer: Observer,
    satellite: Callable[[Floats], Track],
    start_s: float,
    end_s: float,
    within_deg: float,
) -> list[Transit]:
    """Each day on which the Sun's centre comes that near the satellite."""

    def separation_deg(time_s: Floats) -> Floats:
        return sun_track(observer, time_s).separation_deg(satellite(time_s))

    coarse_s = np.arange(start_s - _SEARCH_S, end_s + 2 * _SEARCH_S, _SEARCH_S)
    apart_deg = separation_deg(coarse_s)
    middle_deg = apart_deg[1:-1]
    is_near = middle_deg < within_deg + _DEG_PER_S * _SEARCH_S
    near_s = coarse_s[1:-1][is_near & (middle_deg <= apart_deg[:-2]) & (middle_deg < apart_deg[2:])]
    reach_s = _SEARCH_S + 1.2 * within_deg / _DEG_PER_S
    fine_s = np.round(near_s)[:, None] + np.arange(-reach_s // 1, reach_s, _FINE_S)
    fine_deg, transits = separation_deg(fine_s.ravel()).reshape(fine_s.shape), []
    for time_s, own_deg in zip(fine_s, fine_deg, strict=True):
        inside_s, closest = time_s[own_deg < within_deg], int(np.argmin(own_deg))
        if len(inside_s) and start_s <= time_s[closest] < end_s:
            least_deg = float(own_deg[closest])
            transits.append(Transit(time_s[closest], least_deg, inside_s[0], inside_s[-1]))
    return transits
