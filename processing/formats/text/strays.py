"""Times that belong to no record: a few rows far from all the others, or all at one instant."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.series import Bools, Floats, Ints
from processing.utc import DAY_S, readable

MOST_STRAYS = 10  # rows at either end. More may be a short visit to the station, with its storm
_LEAST_GAP_S, _SURE_GAP_S = 27 * DAY_S, 360 * DAY_S  # a wrong month, and a wrong year
_OTHERS_PER_STRAY = 5
_MOST_AT_ONCE = 3  # so few may be a quick record with coarse stamps


def strays_among(time_s: Floats, *, is_log: bool = True) -> Bools:
    """The few that lie a year from the rest, or a month and further than the rest reach.

    Only the year counts in what is no log, since a gauge may list nothing for a dry month.
    """
    count = min(MOST_STRAYS, len(time_s) // _OTHERS_PER_STRAY)
    if not count or np.ptp(time_s) < _LEAST_GAP_S:
        return np.zeros(len(time_s), np.bool_)
    parted = np.partition(time_s, [count, len(time_s) - 1 - count])
    first, last = np.sort(parted[: count + 1]), np.sort(parted[-count - 1 :])
    gap_s = np.clip(last[0] - first[-1], _LEAST_GAP_S if is_log else _SURE_GAP_S, _SURE_GAP_S)
    gap_s = max(gap_s, 10 * (last[0] - first[-1]) / len(time_s))  # rows may be years apart
    start_s = first[1:][np.diff(first) > gap_s].max(initial=first[0])
    end_s = last[:-1][np.diff(last) > gap_s].min(initial=last[-1])
    return np.asarray((time_s < start_s) | (time_s > end_s))


def without_strays(
    time_s: Floats, rows: Ints, notes: list[str], path: Path | None, *, is_log: bool = True
) -> Ints:
    """Those of `rows` that make a record. Raises `InputError` if they fall at one instant."""
    own_s = time_s[rows]
    if len(rows) > _MOST_AT_ONCE and not np.ptp(own_s):
        cause = f"all {len(rows)} rows fall at one instant, {readable(own_s[0])}"
        raise InputError(f"{cause}; if another column has their times, give `time_column`", path)
    if (is_stray := strays_among(own_s, is_log=is_log)).any():
        dates = ", ".join(map(readable, np.unique(own_s[is_stray])[:3]))
        notes.append(f"{is_stray.sum()} rows lie far from all others, and were left out: {dates}")
        return rows[~is_stray]
    return rows
