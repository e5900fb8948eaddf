"""How to move a fixed antenna, in words for the person at its handwheels."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import scipy

from processing.geometry.beam import DB_PER_SQUARED_WIDTH, Aim, Beam
from processing.geometry.look_angles import Track
from processing.pointing.aim import AimFit
from processing.series import Floats
from processing.utc import DAY_S, readable

_WORTH_DB = 0.2
_READABLE_DB = 0.1  # on a meter, through scintillation
_LOSS_WEIGHT = 0.05  # among aims that swing alike, the one that loses least


@dataclass(frozen=True)
class Turns:
    """How to reach an aim with no encoders: peak the level, then move off it by so many dB.

    Attributes:
        steps: Each move in words, and the dB under the peak at which to stop it. Left and right
            are as seen from behind the dish. A move too small to be read is left out.
    """

    steps: tuple[tuple[str, float], ...]

    @classmethod
    def towards(cls, aim: Aim, now: Track, beam: Beam) -> Turns:
        """Return the moves to an aim from the satellite, which is at the start of `now`."""
        across, up = -beam.offsets(now, aim)[:, 0]
        moves = {
            "turn right" if across > 0 else "turn left": DB_PER_SQUARED_WIDTH * across**2,
            "tilt up" if up > 0 else "tilt down": DB_PER_SQUARED_WIDTH * up**2,
        }
        steps, below_db = [], 0.0
        for move, loss_db in moves.items():
            if loss_db >= _READABLE_DB:
                below_db += float(loss_db)
                steps.append((move, below_db))
        return cls(tuple(steps))

    def __str__(self) -> str:
        moves = [f"{move} until it is {db:.1f} dB under the peak" for move, db in self.steps]
        return ", then ".join(["peak the level", *moves])


@dataclass(frozen=True)
class Advice:
    """How to move a fixed antenna for the least daily swing. `str` gives it in words.

    A swing is the pointing loss from peak to peak over the coming days.

    Attributes:
        best: The fixed aim that swings least.
        azimuth_move_deg: To that aim, positive clockwise; None if the fit left this axis open.
        elevation_move_deg: The same, positive up.
        swing_now_db: With the present aim; None unless both axes are determined.
        swing_best_db: With the best aim.
        peak_s: When the satellite next passes nearest the best aim, in Unix seconds.
        swing_peaked_db: After peaking by hand at that moment.
        turns: How to reach the best aim by the level alone, in the next few minutes.
    """

    best: Aim
    azimuth_move_deg: float | None
    elevation_move_deg: float | None
    swing_now_db: float | None
    swing_best_db: float
    peak_s: float
    swing_peaked_db: float
    turns: Turns

    def __str__(self) -> str:
        moves = [_turn(self.azimuth_move_deg, self.best), _tilt(self.elevation_move_deg)]
        move = " and ".join(filter(None, moves))
        peak = (
            f"peak by hand at {readable(self.peak_s)[11:16]} UTC on {readable(self.peak_s)[:10]}, "
            f"for a swing of {self.swing_peaked_db:.1f} dB"
        )
        by_level = f"With no encoders, now: {self.turns}."
        if self.swing_now_db is None:
            opening = f"Move {move}, or" if move else "To aim afresh,"
            best = f"The best fixed aim would swing {self.swing_best_db:.1f} dB."
            return f"{opening} {peak}. {best} {by_level}"
        if self.swing_now_db - self.swing_best_db < _WORTH_DB or not move:
            return (
                f"Leave the antenna: its daily swing of {self.swing_now_db:.1f} dB is about "
                "the least there can be."
            )
        return (
            f"Move {move}; the daily swing should fall from "
            f"{self.swing_now_db:.1f} to {self.swing_best_db:.1f} dB. {by_level} Or {peak}."
        )


def best_aim(coming: Track, beam: Beam) -> Aim:
    """Return the fixed aim whose pointing loss swings least over a track."""
    centre = Aim.amid(coming)
    offsets = beam.offsets(coming, centre)

    def loss_db(aim: Floats) -> Floats:
        return np.asarray(DB_PER_SQUARED_WIDTH * ((offsets - aim[:, None]) ** 2).sum(axis=0))

    def cost(aim: Floats) -> float:
        return float(np.ptp(loss_db(aim)) + _LOSS_WEIGHT * loss_db(aim).mean())

    options = {"initial_simplex": np.array([[0, 0], [0.05, 0], [0, 0.05]]), "xatol": 1e-4}
    found = scipy.optimize.minimize(cost, np.zeros(2), method="Nelder-Mead", options=options).x  # type: ignore[call-overload]
    return beam.moved(centre, found)


def advise(fit: AimFit, coming: Track, beam: Beam) -> Advice:
    """Return the advice for the track of the coming days."""

    def loss_db(aim: Aim) -> Floats:
        return np.asarray(DB_PER_SQUARED_WIDTH * (beam.offsets(coming, aim) ** 2).sum(axis=0))

    best, now = best_aim(coming, beam), fit.estimate
    nearest = int(np.argmin(loss_db(best)[coming.time_s <= coming.time_s[0] + DAY_S]))
    peaked = Aim(float(coming.azimuth_deg[nearest]), float(coming.elevation_deg[nearest]))
    return Advice(
        best,
        (best.azimuth_deg - now.azimuth_deg + 180) % 360 - 180 if fit.determined[0] else None,
        best.elevation_deg - now.elevation_deg if fit.determined[1] else None,
        float(np.ptp(loss_db(now))) if all(fit.determined) else None,
        float(np.ptp(loss_db(best))),
        float(coming.time_s[nearest]),
        float(np.ptp(loss_db(peaked))),
        Turns.towards(best, coming, beam),
    )


def _turn(move_deg: float | None, aim: Aim) -> str:
    if not move_deg or abs(move_deg) < 0.0005:
        return ""
    heading_deg = aim.azimuth_deg + math.copysign(90, move_deg)
    compass = ("north", "east", "south", "west")[round(heading_deg / 90) % 4]
    side = "right" if move_deg > 0 else "left"
    return f"{abs(move_deg):.3f}° {compass} ({side}, from behind the dish)"


def _tilt(move_deg: float | None) -> str:
    if not move_deg or abs(move_deg) < 0.0005:
        return ""
    return f"{abs(move_deg):.3f}° {'up' if move_deg > 0 else 'down'}"
