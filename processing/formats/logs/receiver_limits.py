"""A record's receiver limits, as its fades show them and as the user states them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date

from processing.formats.text.options import ATTENUATIONS, ReadOptions
from processing.limits import Limit
from processing.sampling.bottoms import Bottom
from processing.sampling.lowest_level import limits_by_day
from processing.utc import DAY_S, midnight_s


def limits_of(
    bottoms: Iterable[Bottom], days: Sequence[date], quantity: str, options: ReadOptions
) -> dict[int, Limit]:
    """Return the limit on each day on which it matters. Days are counted from 1970."""
    numbers = [int(midnight_s(day) // DAY_S) for day in days]
    if options.noise_floor_db is not None:
        return dict.fromkeys(numbers, Limit(options.noise_floor_db, "noise"))
    if not options.find_floor:
        bottoms = [bottom.without_floor() for bottom in bottoms]
    return limits_by_day(bottoms, numbers, is_level=quantity not in ATTENUATIONS)
