"""The main lobe of the antenna."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from processing.geometry.look_angles import Track
from processing.series import Floats

DB_PER_SQUARED_WIDTH = 12.0  # so 3 dB at half a beamwidth


@dataclass(frozen=True)
class Aim:
    """The direction of an antenna's axis.

    Attributes:
        azimuth_deg: Clockwise from true north.
        elevation_deg: Above the horizon.
    """

    azimuth_deg: float
    elevation_deg: float

    @classmethod
    def amid(cls, track: Track) -> Aim:
        """The mean direction of a track."""
        azimuth_deg = float(np.unwrap(track.azimuth_deg, period=360).mean()) % 360
        return cls(azimuth_deg, float(track.elevation_deg.mean()))


@dataclass(frozen=True)
class Beam:
    """A Gaussian main lobe, whose loss is `12 [(Δaz cos el / θaz)² + (Δel / θel)²]` dB.

    Attributes:
        azimuth_deg: θaz, its full width between the −3 dB points, as an angle on the sky.
        elevation_deg: θel, the same in elevation.
    """

    azimuth_deg: float
    elevation_deg: float

    def offsets(self, track: Track, aim: Aim) -> Floats:
        """The satellite's offsets from the aim, in beamwidths: a row across, and a row up."""
        turned_deg = (track.azimuth_deg - aim.azimuth_deg + 180) % 360 - 180
        across = turned_deg * math.cos(math.radians(aim.elevation_deg)) / self.azimuth_deg
        return np.array([across, (track.elevation_deg - aim.elevation_deg) / self.elevation_deg])

    def degrees(self, aim: Aim) -> Floats:
        """The degrees of azimuth, and of elevation, that make one beamwidth at this aim."""
        cosine = math.cos(math.radians(aim.elevation_deg))
        return np.array([self.azimuth_deg / cosine, self.elevation_deg])

    def moved(self, aim: Aim, offset: Floats) -> Aim:
        """The aim after a move by `offset`: beamwidths across, and up."""
        across_deg, up_deg = (offset * self.degrees(aim)).tolist()
        return Aim((aim.azimuth_deg + across_deg) % 360, aim.elevation_deg + up_deg)

    def loss_db(self, track: Track, aim: Aim) -> Floats:
        """The pointing loss in dB; NaN where the satellite is over a beamwidth from the axis."""
        squared = (self.offsets(track, aim) ** 2).sum(axis=0)
        return np.where(squared <= 1, DB_PER_SQUARED_WIDTH * squared, np.nan)
