"""An ephemeris of the satellite's positions, which serves any site."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

import numpy as np
import scipy

from processing.errors import InputError
from processing.formats.orbits.orbit import Segment
from processing.geometry.look_angles import GEOSTATIONARY_RADIUS_KM, Observer, Track
from processing.pointing.ephemeris import WIDEST_STEP_S, Ephemeris, outside
from processing.series import Bools, Floats, Ints

_DEGREE = 5


class Positions(Ephemeris):
    """A spline for each segment, so none crosses a manoeuvre. Of two, the later serves."""

    def __init__(self, segments: Sequence[Segment], title: str, path: Path) -> None:
        self._title, self._path = title, path
        self._pieces = [piece for segment in segments for piece in _between_holes(segment)]
        if not self._pieces:
            raise InputError("it has no two positions close enough in time to interpolate", path)

    @property
    def description(self) -> str:
        return f"the positions of {self._title} in {self._path.name}"

    def track(self, observer: Observer, time_s: Floats) -> Track:
        serving, position_km = self._serving(time_s), np.empty((len(time_s), 3))
        if (serving < 0).any():
            raise InputError(self.complaint(time_s[serving < 0][0], 0), self._path)
        for index in np.unique(serving).tolist():
            piece, rows = self._pieces[index], serving == index
            degree = min(_DEGREE, len(piece.time_s) - 1)
            spline = scipy.interpolate.make_interp_spline(piece.time_s, piece.position_km, degree)
            position_km[rows] = spline(time_s[rows])
        return observer.track(time_s, position_km)

    def knows(self, time_s: Floats, stale_after_s: float) -> Bools:
        return self._serving(time_s) >= 0

    def complaint(self, time_s: float, stale_after_s: float) -> str:
        if self.knows(np.array([time_s]), 0)[0]:
            return ""
        ends_s = [end_s for piece in self._pieces for end_s in piece.usable_s]
        return outside(time_s, min(ends_s), max(ends_s), "a hole")

    def _serving(self, time_s: Floats) -> Ints:
        serving = np.full(len(time_s), -1)
        for index, piece in enumerate(self._pieces):
            serving[(time_s >= piece.usable_s[0]) & (time_s <= piece.usable_s[1])] = index
        return serving


def _between_holes(segment: Segment) -> list[Segment]:
    """A hole is over an eighth of the orbit's period, which follows its radius by Kepler's law."""
    radius_km = np.linalg.norm(segment.position_km, axis=1)[1:]
    widest_s = WIDEST_STEP_S * np.minimum(1.01 * radius_km / GEOSTATIONARY_RADIUS_KM, 1) ** 1.5
    holes = np.flatnonzero(np.diff(segment.time_s) > widest_s) + 1
    pieces = []
    for rows in np.split(np.arange(len(segment.time_s)), holes):
        time_s = segment.time_s[rows]
        usable_s = max(time_s[0], segment.usable_s[0]), min(time_s[-1], segment.usable_s[1])
        if usable_s[0] < usable_s[1]:
            pieces.append(Segment(time_s, segment.position_km[rows], usable_s))
    return pieces
