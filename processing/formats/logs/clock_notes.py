"""Use the recorder's notes of a clock that stepped, so that no sample is lost to the step."""

from __future__ import annotations

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from processing.formats.text import marks
from processing.series import Floats, Ints
from processing.utc import DAY_S, duration, readable

_STEP = re.compile(r'"?# clock_step_s: ([-+]?\d{1,10}(?:\.\d+)?)')
_WRONG = re.compile(
    r'"?# clock_wrong_s: ([-+]\d{1,10}\.\d+) from (\d{1,11}\.\d+) to (\d{1,11}\.\d+)'
)
_HEADING = re.compile(r"\W*fadewatch-day-log")
_SAME_S, _OUTAGE_S = 0.5, 60.0
_LOOKED_AT_BYTES = 1 << 16
_EASED_OVER = (10, 50)  # the least and the most, in lengths of the step


def wrong_clock_note(first_s: float, last_s: float, step_s: float) -> bytes:
    """That the rows from one stamp to another, in Unix seconds, must be moved by a step."""
    return marks.comment(
        f"clock_wrong_s: {step_s:+.3f} from {first_s:.3f} to {last_s:.3f}"
    ).encode()


def may_hold_other_days(path: Path) -> bool:
    """Whether a day log notes a wrong clock. Its rows are the first of that day, or the last."""
    with path.open("rb") as file:
        head = file.read(_LOOKED_AT_BYTES)
        file.seek(max(0, path.stat().st_size - _LOOKED_AT_BYTES))
        return b"clock_wrong_s" in head + file.read()


def _move_wrong_rows(
    time_s: Floats, before: int, step_s: float, first_s: float, last_s: float
) -> list[str]:
    """The same stamps may stand earlier in the file, from when that was truly the time."""
    for end_s in (last_s, first_s):
        if not len(rows := np.flatnonzero(np.abs(time_s[:before] - end_s) < 0.0015)):
            return []
        after, before = before, int(rows[-1]) + 1
    while before - 2 in rows:  # of one packet
        before -= 1
    time_s[before - 1 : after] += step_s
    off = f"{duration(abs(step_s))} {'behind' if step_s > 0 else 'ahead'}"
    moved = f"{after - before + 1} rows were put right, from {readable(first_s + step_s)}"
    return [f"the recorder noted that its clock was {off} from its start; {moved}"]


def set_right(time_s: Floats, lines: Ints, comments: Sequence[tuple[int, str]]) -> list[str]:
    """Change the times, which are in the file's order, and say how."""
    wrong = [
        (n, *map(float, match.groups())) for n, text in comments if (match := _WRONG.match(text))
    ]
    notes, done = list[str](), set[int]()
    for line, *move in wrong:
        notes += _move_wrong_rows(time_s, int(np.searchsorted(lines, line)), *move)
    noted = [(line, float(match[1])) for line, text in comments if (match := _STEP.match(text))]
    noted = [each for each in noted if each[1] not in [own[1] for own in wrong]]
    steps = [
        (_row_of(time_s, int(np.searchsorted(lines, n)), size_s), size_s) for n, size_s in noted
    ]
    starts = np.searchsorted(lines, [0, *(line for line, text in comments if _HEADING.match(text))])
    for index, (row, size_s) in enumerate(steps):
        if index in done:
            continue
        way = "back" if size_s < 0 else "forward"
        told = f"the recorder noted that the clock stepped {way} by {duration(abs(size_s))}"
        if row is None:
            notes.append(f"{told}; times before or after it are wrong by that much")
            continue
        told += f" at {readable(time_s[row - 1])}"
        later, later_s = steps[index + 1] if index + 1 < len(steps) else (None, 0.0)
        if later and abs(size_s + later_s) < _SAME_S:
            time_s[row:later] -= size_s
            notes.append(f"{told}, and returned; the {later - row} rows between were put right")
            done.add(index + 1)
        else:
            notes.append(f"{told}; {_mend(time_s, int(starts[starts < row].max()), row, size_s)}")
    return notes


def _row_of(time_s: Floats, near: int, size_s: float) -> int | None:
    """The first row after the step. One in flight may be on either side of the note."""
    rows = [row for row in (near, near + 1, near - 1) if 0 < row < len(time_s)]
    usual_s = np.nanmedian(np.diff(time_s[:1000])) if len(time_s) > 3 else 0.0
    off_s = {row: abs(time_s[row] - time_s[row - 1] - usual_s - size_s) for row in rows}
    return next((row for row in rows if off_s[row] < abs(size_s) / 2), None)


def _mend(time_s: Floats, first: int, row: int, size_s: float) -> str:
    """The recorder started at row `first`, or has been running since before this file's day."""
    if size_s > 0:
        return "the computer may have been paused, so the times before it stand as written"
    free_s = time_s[first - 1] if first else time_s[0] // DAY_S * DAY_S
    if time_s[first] + size_s - free_s > _OUTAGE_S:
        time_s[first:row] += size_s
        return f"the {row - first} rows since it started were moved likewise"
    over_s = min(-size_s * _EASED_OVER[1], time_s[row - 1] - time_s[0])
    if over_s >= -size_s * _EASED_OVER[0]:
        time_s[:row] += size_s * np.clip(1 + (time_s[:row] - time_s[row - 1]) / over_s, 0, 1)
        time_s[:row] = time_s[:row].round(3)
        return (
            f"the step was spread over the {duration(round(over_s))} before, so that no row is lost"
        )
    return "the times before it stand as written, and are wrong by up to that much"
