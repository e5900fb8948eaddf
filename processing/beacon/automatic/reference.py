"""The clear-sky level and its uncertainty, once the events are settled."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.beacon.automatic import texture
from processing.beacon.automatic.clear_sky import ClearSky, Means, is_rough_as_rain, knots_s
from processing.beacon.automatic.digest import Digest
from processing.events import FADES, UNUSABLE, Event, spans_of, step_times_s
from processing.gaps import usual_step_s
from processing.series import Floats

_KNOTS_S = 600.0
_LEAST_CLEAR_S, _LEAST_CLEAR_SHARE = 3600.0, 0.25


@dataclass(frozen=True, eq=False)
class Curve:
    """Straight between its knots. NaN where nothing is known."""

    time_s: Floats
    level_db: Floats
    uncertainty_db: Floats
    doubt: str = ""  # why none of it is to be trusted

    def at(self, time_s: Floats) -> tuple[Floats, Floats]:
        level_db = np.interp(time_s, self.time_s, self.level_db)
        return level_db, np.interp(time_s, self.time_s, self.uncertainty_db)


def clear_minutes(minutes: Digest, events: Sequence[Event]) -> Digest:
    # A glitch's samples are out of its minute already.
    aside = [e for e in events if e.kind in FADES | UNUSABLE and e not in minutes.faults]
    return minutes[~minutes.covered(spans_of(aside))]


def reference_curve(
    minutes: Digest, events: Sequence[Event], variances: Floats, start_s: float, end_s: float
) -> Curve:
    clear, steps_s = clear_minutes(minutes, events), step_times_s(events)
    at_s = knots_s(start_s, end_s, steps_s, _KNOTS_S)
    if not len(clear):
        return Curve(at_s, np.full(len(at_s), np.nan), np.full(len(at_s), np.nan))
    sky = ClearSky(Means.of(clear, texture.noise_db(clear), steps_s), variances, steps_s)
    return Curve(
        at_s, sky.level_db(at_s), sky.uncertainty_db(at_s), doubt(minutes, clear, variances)
    )


def doubt(minutes: Digest, clear: Digest, variances: Floats) -> str:
    """Why what is taken for clear sky may be none; empty if there is no such reason."""
    if len(clear) < 3 or len(clear) * usual_step_s(clear.time_s) < _LEAST_CLEAR_S:
        return "there is less than an hour of clear sky to refer to"
    if len(clear) < _LEAST_CLEAR_SHARE * len(minutes):
        return "it rains nearly all the time, so the clear-sky level may be higher than any seen"
    if is_rough_as_rain(variances):
        return "the level is rough even between events, so there may be no clear sky to refer to"
    return ""
