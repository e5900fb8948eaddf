"""Notice a clock that kept local time, by the hour that the end of summer time repeats."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from processing.errors import Question
from processing.sampling.gaps import usual_step_s
from processing.series import Floats
from processing.utc import readable

_HOUR_S = 3600.0
_SLOWEST_S = 1200.0  # an hour must have three rows
_STAMP_S = 2.0  # a stamp may be this late


def repeated_hour_s(time_s: Floats, values: Floats | None = None) -> float | None:
    """Return when an hour begins that the rows go through twice, or None.

    Args:
        time_s: Unix seconds, in the order of the file.
        values: Of each row. Rows that repeat those too are a copy, and no clock's doing.
    """
    steps_s = np.diff(time_s)
    if not len(steps_s) or steps_s.min() > 0 or steps_s.max() < 0:
        return None
    if np.sum(steps_s < 0) > np.sum(steps_s > 0):  # the newest row comes first
        time_s, values = time_s[::-1], None if values is None else values[::-1]
        steps_s = np.diff(time_s)
    step_s = usual_step_s(time_s)
    if not step_s <= _SLOWEST_S:
        return None
    slack_s = max(_STAMP_S, step_s / 2)

    back = np.flatnonzero(np.abs(steps_s - step_s + _HOUR_S) <= slack_s)
    starts_s = time_s[back + 1].tolist()
    # A file that was sorted by its times has the two passes mixed.
    tied_s = time_s[1:][steps_s == 0]
    for run_s in np.split(tied_s, np.flatnonzero(np.diff(tied_s) > _HOUR_S) + 1):
        if len(run_s) > 2 and abs(np.ptp(run_s) + step_s - _HOUR_S) <= slack_s:
            starts_s.append(float(run_s[0]))

    def rows_in_hour(start_s: float) -> int:
        rows = (time_s >= start_s) & (time_s < start_s + _HOUR_S - slack_s)
        if values is None:
            return int(rows.sum())
        return len(np.unique(time_s[rows] + 1j * np.nan_to_num(values[rows])))

    # Under a coarse clock every stamp has several rows.
    usual_rows = _HOUR_S / step_s * np.median(np.unique(time_s, return_counts=True)[1])
    return next((start_s for start_s in starts_s if rows_in_hour(start_s) > 1.2 * usual_rows), None)


def which_zone(start_s: float, path: Path | None, option: str) -> Question:
    """Return the question for rows that repeat the hour from `start_s`."""
    cause = (
        f"the clock steps back by an hour, to {readable(start_s)}, as when summer time ends. In "
        "which zone are the times, such as Europe/Rome? If the clock was only set right, it is UTC."
    )
    return Question(cause, path, option)
