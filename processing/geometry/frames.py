"""From the frames and time scales of orbits to the Earth's own frame and UTC.

The formulae are from Meeus, Astronomical Algorithms, chapters 21 and 22. They hold to about an
arcsecond. Polar motion, and the offset between ICRF and EME2000, are smaller and are left out.
"""

from __future__ import annotations

import numpy as np

from processing.geometry.look_angles import J2000_S, earth_fixed
from processing.series import Floats
from processing.utc import DAY_S

# Each frame is so many steps from J2000: precession, nutation, the equation of the equinoxes.
INERTIAL_FRAMES = {
    **dict.fromkeys(("EME2000", "J2000", "ICRF", "ICRF2", "ICRF3", "GCRF"), 0),
    "MOD": 1,
    "TOD": 2,
    "TEME": 3,
}
FIXED_FRAMES = ("ITRF", "IGS", "WGS84", "ECEF", "ECF", "EFG", "GRC", "GTOD", "PEF", "TDR")
_AHEAD_OF_TAI_S = {"TAI": 0.0, "GPS": -19.0, "TT": 32.184, "TDT": 32.184, "TDB": 32.184}
TIME_SCALES = ("UTC", "UT1", "UT", "GMT", *_AHEAD_OF_TAI_S)
# TAI was 10 s ahead of UTC in 1972, and a second more from each of these: IERS Bulletin C.
_LEAPS = """1972-07 1973-01 1974-01 1975-01 1976-01 1977-01 1978-01 1979-01 1980-01 1981-07 1982-07
1983-07 1985-07 1988-01 1990-01 1991-01 1992-07 1993-07 1994-07 1996-01 1997-07 1999-01 2006-01
2009-01 2012-07 2015-07 2017-01"""
_LEAPS_S, _FIRST_LEAD_S = np.array(_LEAPS.split(), "M8[s]").astype(float), 10
_ARCSECOND = np.pi / 180 / 3600


def ahead_of_utc_s(time_s: float) -> float:
    """By how much TAI is, at a Unix time from 1972 on."""
    return _FIRST_LEAD_S + float(np.searchsorted(_LEAPS_S, time_s, "right"))


def utc_s(clock_s: Floats, scale: str) -> Floats:
    """Unix seconds, from those that a clock on one of `TIME_SCALES` shows. From 1972 on."""
    if scale not in _AHEAD_OF_TAI_S:
        return clock_s
    since_1972_s = clock_s - _AHEAD_OF_TAI_S[scale] - _FIRST_LEAD_S
    leaps_s = _LEAPS_S + np.arange(1, len(_LEAPS_S) + 1)
    return np.asarray(since_1972_s - np.searchsorted(leaps_s, since_1972_s, "right"))


def inertial_to_fixed(
    time_s: Floats, position_km: Floats, frame: str, epoch_s: float | None = None
) -> Floats:
    """Earth-fixed x, y and z, a row a time. `epoch_s` freezes a frame that is else of date."""
    done = INERTIAL_FRAMES[frame]
    if epoch_s is not None:
        for axis, angle in reversed(
            [t for step in _steps(np.array([epoch_s]))[:done] for t in step]
        ):
            position_km = _turned(position_km, axis, -angle)
        done = 0
    for axis, angle in (turn for step in _steps(time_s)[done:] for turn in step):
        position_km = _turned(position_km, axis, angle)
    return earth_fixed(time_s, position_km)


def _steps(time_s: Floats) -> list[list[tuple[int, Floats]]]:
    """The turns of the axes, in radians, that make up each step from J2000 to TEME."""
    t = (time_s - J2000_S) / (36525 * DAY_S)
    zeta = (2306.2181 + 0.30188 * t) * t * _ARCSECOND
    z = (2306.2181 + 1.09468 * t) * t * _ARCSECOND
    theta = (2004.3109 - 0.42665 * t) * t * _ARCSECOND
    obliquity = (84381.448 - 46.815 * t) * _ARCSECOND
    node = np.radians(125.04452 - 1934.136261 * t)
    sun, moon = np.radians(280.4665 + 36000.7698 * t), np.radians(218.3165 + 481267.8813 * t)
    phases = np.array([node, 2 * sun, 2 * moon, 2 * node])
    d_psi = np.array([-17.20, -1.32, -0.23, 0.21]) @ np.sin(phases) * _ARCSECOND
    d_epsilon = np.array([9.20, 0.57, 0.10, -0.09]) @ np.cos(phases) * _ARCSECOND
    return [
        [(2, -zeta), (1, theta), (2, -z)],
        [(0, obliquity), (2, -d_psi), (0, -obliquity - d_epsilon)],
        [(2, d_psi * np.cos(obliquity))],
    ]


def _turned(position: Floats, axis: int, angle: Floats) -> Floats:
    first, second, turned = (axis + 1) % 3, (axis + 2) % 3, position.copy()
    plane = (position[:, first] + 1j * position[:, second]) * np.exp(-1j * angle)
    turned[:, first], turned[:, second] = plane.real, plane.imag
    return turned
