"""Where the satellite is: from its longitude, its orbital elements, or its operator's table."""

from __future__ import annotations

import itertools
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import scipy
from sgp4.api import SGP4_ERRORS

from processing.errors import InputError
from processing.formats.orbits.elements import ElementSet
from processing.geometry.look_angles import Observer, Track, earth_fixed, over_equator_km
from processing.read_report import ReadReport
from processing.series import Bools, Floats, Ints
from processing.utc import DAY_S, SIDEREAL_DAY_S, UNIX_EPOCH_JD, readable

_USELESS_AFTER_S = 366 * DAY_S
WIDEST_STEP_S = 3 * 3600.0


class Ephemeris(ABC):
    """Where a satellite is, against time in Unix seconds. `read_ephemeris` opens one.

    Attributes:
        moves: Whether it gives the daily motion, without which no aim can be fitted.
        understood: What was made of its file, if it has one.
        notes: What the person who chose that file should be told of it.
        site: From which the file's angles were seen, if it says. They are moved to any other.
    """

    moves = True
    understood: tuple[ReadReport, ...] = ()
    notes: tuple[str, ...] = ()
    site: Observer | None = None

    @property
    @abstractmethod
    def description(self) -> str:
        """What it is and where it came from, in words."""

    @abstractmethod
    def track(self, observer: Observer, time_s: Floats) -> Track:
        """The directions, without refraction. Raises `InputError` for a time it cannot serve."""

    @abstractmethod
    def knows(self, time_s: Floats, stale_after_s: float) -> Bools:
        """Which times it can be trusted for; elements, up to `stale_after_s` from their epoch."""

    def age_s(self, time_s: float) -> float | None:
        """Seconds from the nearest epoch of its elements to that time; None if it has none."""
        return None

    def complaint(self, time_s: float, stale_after_s: float) -> str:
        """Why it is not to be trusted for that time; empty if it is."""
        return ""


@dataclass(frozen=True)
class NominalSlot(Ephemeris):
    """An ideal geostationary satellite, which stands still over the equator.

    Attributes:
        longitude_deg: Positive east.
    """

    moves = False
    longitude_deg: float

    @property
    def description(self) -> str:
        """Its longitude, in words."""
        east_deg = (self.longitude_deg + 180) % 360 - 180
        return f"the nominal position at {abs(east_deg):g}° {'EW'[east_deg < 0]}"

    def track(self, observer: Observer, time_s: Floats) -> Track:
        """The same direction at each of these Unix seconds, without refraction."""
        return observer.track(time_s, over_equator_km(self.longitude_deg).repeat(len(time_s), 0))

    def knows(self, time_s: Floats, stale_after_s: float) -> Bools:
        """True for every time, since it never goes stale."""
        return np.ones(len(time_s), np.bool_)


class Elements(Ephemeris):
    """Each time is served by the set whose epoch is nearest."""

    def __init__(self, sets: Sequence[ElementSet], title: str, path: Path) -> None:
        self._sets, self._path = sorted(sets, key=lambda each: each.epoch_s), path
        self._title = title
        self._epochs_s = np.array([each.epoch_s for each in self._sets])

    @property
    def description(self) -> str:
        return f"the elements of {self._title}"

    def track(self, observer: Observer, time_s: Floats) -> Track:
        nearest, position_km = self._nearest(time_s), np.empty((len(time_s), 3))
        if (too_far := ~self.knows(time_s, _USELESS_AFTER_S)).any():
            raise InputError(self.complaint(time_s[too_far][0], _USELESS_AFTER_S), self._path)
        for index in np.unique(nearest).tolist():
            days, fraction = np.divmod(time_s[nearest == index] / DAY_S, 1)
            satellite = self._sets[index].satellite
            errors, own_km, _ = satellite.sgp4_array(days + UNIX_EPOCH_JD, fraction)
            if errors.any() or not np.isfinite(own_km).all():
                why = SGP4_ERRORS.get(int(errors.max()), "it gives no position")
                raise InputError(f"the element set is corrupt: {why}", self._path)
            position_km[nearest == index] = own_km
        return observer.track(time_s, earth_fixed(time_s, position_km))

    def knows(self, time_s: Floats, stale_after_s: float) -> Bools:
        return np.asarray(np.abs(time_s - self._epochs_s[self._nearest(time_s)]) <= stale_after_s)

    def age_s(self, time_s: float) -> float:
        return float(time_s - self._epochs_s[self._nearest(np.array([time_s]))[0]])

    def complaint(self, time_s: float, stale_after_s: float) -> str:
        if abs(age_s := self.age_s(time_s)) <= stale_after_s:
            return ""
        return (
            f"the element set is stale: its epoch, {readable(time_s - age_s)[:10]}, is "
            f"{abs(age_s) / DAY_S:.0f} days {'before' if age_s > 0 else 'after'} the time asked for"
        )

    def _nearest(self, time_s: Floats) -> Ints:
        return np.searchsorted((self._epochs_s[1:] + self._epochs_s[:-1]) / 2, time_s)


class PredictionTable(Ephemeris):
    """A cubic spline through the rows. It neither extrapolates nor crosses a hole of hours."""

    def __init__(self, rows: Track, path: Path) -> None:
        self._time_s, self._path = rows.time_s, path
        angles = np.unwrap(rows.azimuth_deg, period=360), rows.elevation_deg
        self._spline = scipy.interpolate.CubicSpline(rows.time_s, np.column_stack(angles))
        self._range_km = rows.range_km

    @property
    def description(self) -> str:
        return f"the table {self._path.name}"

    def track(self, observer: Observer, time_s: Floats) -> Track:
        if not (known := self.knows(time_s, 0)).all():
            raise InputError(self.complaint(time_s[~known][0], 0), self._path)
        azimuth_deg, elevation_deg = self._spline(time_s).T
        range_km = np.interp(time_s, self._time_s, self._range_km)
        return Track(time_s, azimuth_deg % 360, elevation_deg, range_km)

    def knows(self, time_s: Floats, stale_after_s: float) -> Bools:
        rows_s = self._time_s
        after = np.searchsorted(rows_s, time_s).clip(1, len(rows_s) - 1)
        is_close = (rows_s[after] - rows_s[after - 1] <= WIDEST_STEP_S) | np.isin(time_s, rows_s)
        return np.asarray((time_s >= rows_s[0]) & (time_s <= rows_s[-1]) & is_close)

    def complaint(self, time_s: float, stale_after_s: float) -> str:
        first_s, last_s = self._time_s[[0, -1]].tolist()
        if self.knows(np.array([time_s]), 0)[0]:
            return ""
        return outside(time_s, first_s, last_s, "a hole of over 3 hours")


def outside(time_s: float, first_s: float, last_s: float, hole: str) -> str:
    """Why a table with these ends does not serve that time."""
    if first_s < time_s < last_s:
        return f"{readable(time_s)} is in {hole} in the table"
    return (
        f"{readable(time_s)} is outside the table, which runs from {readable(first_s)} to "
        f"{readable(last_s)}"
    )


def outlook(
    ephemeris: Ephemeris, observer: Observer, time_s: Floats, now_s: float, stale_after_s: float
) -> Track:
    """The ephemeris where it is trusted. Beyond, its sidereal day nearest `now_s` over and over."""
    known, source_s = ephemeris.knows(time_s, stale_after_s), time_s.copy()
    if not known.all():
        day_s = np.linspace(0, SIDEREAL_DAY_S, 97)
        starts_s = sorted(now_s + DAY_S / 8 * np.arange(-240, 241), key=lambda s: abs(s - now_s))
        for limit_s, start_s in itertools.product((stale_after_s, _USELESS_AFTER_S), starts_s):
            if ephemeris.knows(start_s + day_s, limit_s).all():
                source_s[~known] = start_s + (time_s[~known] - start_s) % SIDEREAL_DAY_S
                break
    return replace(ephemeris.track(observer, source_s), time_s=time_s)
