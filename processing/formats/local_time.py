"""From the time on a wall clock to UTC: zones, summer time, and rows that run past midnight."""

from __future__ import annotations

import re
import zoneinfo
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache

import numpy as np

from processing.errors import InputError, excerpt
from processing.series import Bools, Floats
from processing.utc import DAY_S, to_datetime

_ZONE_GRID_S = 900  # every zone changes its offset on a quarter of an hour
_RESUMES_S = 3600


@cache
def find_zone(name: str) -> tzinfo:
    """A zone by its name (`Europe/Rome`) or its offset (`+02:00`, `UTC+2`)."""
    name = name.strip()
    if name.upper() in ("UTC", "Z", "GMT"):
        return UTC
    match = re.fullmatch(r"(?:UTC|GMT)?([+-])(\d\d?)(?::?([0-5]\d))?", name, re.IGNORECASE)
    if match and int(match[2]) <= 14:
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return timezone(-offset if match[1] == "-" else offset)
    for known in zoneinfo.available_timezones():
        if known.lower() == name.lower():
            return zoneinfo.ZoneInfo(known)
    raise InputError(
        f"unknown time zone {excerpt(name)}; give a name such as Europe/Rome "
        "or an offset such as +02:00"
    )


def zone_offsets_s(local_s: Floats, zone: tzinfo) -> tuple[Floats, Bools]:
    """How far each wall-clock time is ahead of UTC, and which of those are guesses.

    A time in the hour that summer time skips gets NaN. In the hour that it repeats, the place
    where the rows step back tells the two passes apart; with no such step, the first is assumed.
    """
    guessed = np.zeros(len(local_s), np.bool_)
    if (fixed := zone.utcoffset(None)) is not None:
        return np.full(len(local_s), fixed.total_seconds()), guessed
    quarters, quarter_of = np.unique(np.nan_to_num(local_s) // _ZONE_GRID_S, return_inverse=True)
    clocks = [to_datetime(quarter * _ZONE_GRID_S) for quarter in quarters.tolist()]

    def offsets_s(fold: int) -> Floats:
        offsets = [clock.replace(tzinfo=zone, fold=fold).utcoffset() for clock in clocks]
        return np.array([(offset or timedelta()).total_seconds() for offset in offsets])[quarter_of]

    first, second = offsets_s(0), offsets_s(1)
    repeated = np.flatnonzero(first > second)
    first[first < second] = np.nan
    for night in np.unique(local_s[repeated] // DAY_S):
        rows = repeated[local_s[repeated] // DAY_S == night]
        steps = np.diff(local_s[rows])
        if len(steps) and steps.min() < 0:
            later = rows[np.argmin(steps) + 1 :]
            first[later] = second[later]
        else:
            guessed[rows] = True
    return first, guessed


def days_elapsed(clock_s: Floats) -> Floats:
    """For rows that give only the time of day: how many midnights each comes after.

    A step back of more than half a day is midnight, unless the rows soon return to where they
    were, which shows that the early ones were strays.
    """
    steps = np.diff(clock_s)
    change = np.zeros(len(clock_s))
    if np.count_nonzero(steps < 0) > max(3, 0.2 * len(steps)):
        return change  # shuffled rows: their order says nothing
    left_at_s: float | None = None
    left_row = 0
    for row in np.flatnonzero(np.abs(steps) > DAY_S / 2).tolist():
        if steps[row] < 0:
            change[row + 1], left_at_s, left_row = 1, clock_s[row], row
        elif left_at_s is not None and abs(clock_s[row + 1] - left_at_s) < _RESUMES_S:
            change[row + 1], left_at_s = -1, None
        if steps[row] < 0 and _is_return_from_strays(clock_s, steps, left_row):
            change[row + 1], left_at_s = 0, None
    return np.cumsum(change)


def _is_return_from_strays(clock_s: Floats, steps: Floats, row: int) -> bool:
    """Whether the step back at `row` only undoes a jump ahead, a few late rows earlier."""
    first = max(0, row - 100)
    jumps = first + np.flatnonzero(steps[first:row] > DAY_S / 2)
    if not len(jumps) or np.any(steps[max(0, jumps[-1] - 100) : jumps[-1]] < -DAY_S / 2):
        return False
    return bool(0 <= clock_s[row + 1] - clock_s[jumps[-1]] < _RESUMES_S)
