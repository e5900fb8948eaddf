"""The lowest level that a receiver can give, and how near to it a reading must be to meet it."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from processing.utc import DAY_S

LONGEST_LOSS_S = 12 * 3600.0
"""No rain keeps a receiver out of lock for longer, so a longer silence is an outage."""

LEAST_FADE_DB = 1.5
"""A fade must be this deep before it can be blamed for a missing reading."""

SLOW_S = 120.0
"""From this step on, the depth of a fade can pass unseen between two samples."""

# The logarithm of rain attenuation wanders like a random walk (ITU-R P.1853), by about 0.02 in a
# second. These are one and a half of its deviations, and four.
LIKELY_GROWTH = 0.03
POSSIBLE_GROWTH = 0.08

_SCATTER_DB = 1.0  # of a receiver's threshold, from one loss of lock to the next


@dataclass(frozen=True)
class Limit:
    """What a receiver does at the bottom of its range.

    Attributes:
        level_db: Its lowest working level, or the level of its noise floor.
        floor: "noise" if the level flattens because noise adds its power to the signal's, "clip"
            if it just stops at `level_db`, and "" if it does neither.
        held_samples: So many equal readings in a row are a held value; 0 if none was ever held.
        is_confirmed: Whether three fades or more have lost their readings at this level.
    """

    level_db: float
    floor: Literal["", "noise", "clip"] = ""
    held_samples: int = 0
    is_confirmed: bool = False


def share_before(step_s: float, growth: float = POSSIBLE_GROWTH) -> float:
    """The least share of its depth in dB that a fade had one sample earlier."""
    return math.exp(-growth * math.sqrt(step_s))


def reach_db(range_db: float, step_s: float, growth: float = POSSIBLE_GROWTH) -> float:
    """How far above the limit the last reading before a loss of lock may lie.

    Args:
        range_db: From clear sky down to the limit.
        step_s: The time from one sample to the next.
        growth: `POSSIBLE_GROWTH`, or `LIKELY_GROWTH` where nothing else speaks for a loss of lock.
    """
    return range_db * (1 - share_before(step_s, growth)) + _SCATTER_DB


def limits_between(limits: Mapping[int, Limit], start_s: float, end_s: float) -> dict[int, Limit]:
    """Return the limits of the days, counted from 1970, that a span of Unix seconds touches."""
    return {day: limit for day, limit in limits.items() if start_s - DAY_S < day * DAY_S <= end_s}
