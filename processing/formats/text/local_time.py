"""From the time on a wall clock to UTC: zones, summer time, and rows that run past midnight."""

from __future__ import annotations

import re
import zoneinfo
from collections import deque
from datetime import UTC, timedelta, timezone, tzinfo
from functools import cache

import numpy as np

from processing.errors import InputError, excerpt
from processing.series import Bools, Floats
from processing.utc import DAY_S, to_datetime

_ZONE_GRID_S = 900  # every zone changes its offset on a quarter of an hour
_RESUMES_S = 3600
_MOST_STRAYS = 100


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
    were, which shows that those between were strays.
    """
    steps = np.diff(clock_s)
    change = np.zeros(len(clock_s))
    if np.count_nonzero(steps < 0) > max(3, 0.2 * len(steps)):
        return change  # shuffled rows: their order says nothing
    jumps = deque(np.flatnonzero(np.abs(steps) > DAY_S / 2).tolist())
    while jumps:
        out = jumps.popleft()
        back = jumps[0] if jumps else out
        resumes = 0 < back - out <= _MOST_STRAYS and steps[out] * steps[back] < 0
        if resumes and abs(clock_s[back + 1] - clock_s[out]) < _RESUMES_S:
            del jumps[0]
            if abs(steps[out]) > DAY_S - _RESUMES_S:  # just the other side of midnight
                change[out + 1], change[back + 1] = -np.sign(steps[out]), np.sign(steps[out])
        elif steps[out] < 0:
            change[out + 1] = 1
    return np.cumsum(change)
