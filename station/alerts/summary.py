"""A day at the station, in a few lines."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path

from processing.formats.logs.day_log import day_file
from processing.utc import DAY_S, day_of
from station.alarms.history import recent_changes


def day_summary(folder: Path, day: date, rate_hz: float, remarks: Sequence[str]) -> str:
    """The log is read a line at a time, so that the recorder does not grow."""
    rows, unlocked, lowest, highest_db = 0, 0, (math.inf, ""), -math.inf
    with suppress(OSError), day_file(folder, day).open(errors="replace") as file:
        for line in file:
            with suppress(ValueError):
                time, _, level, flags = line.split(",")
                level_db = float(level)
                rows, unlocked = rows + 1, unlocked + ("A" in flags)
                if "A" not in flags:
                    lowest, highest_db = min(lowest, (level_db, time)), max(highest_db, level_db)
    lines = [f"{rows} samples, {100 * rows / (DAY_S * rate_hz):.1f} % of a day at {rate_hz:g} Hz."]
    if rows > unlocked:
        lines.append(
            f"The level ran from {highest_db:.1f} dB down to {lowest[0]:.1f} dB, "
            f"at {lowest[1][11:16]} UTC."
        )
    lines += [f"{unlocked} samples were out of lock."] if unlocked else []
    changes = (change for change in recent_changes(folder) if day_of(change.time_s) == day)
    raised = Counter(change.kind.title for change in changes if change.what == "raised")
    alarms = ", ".join(f"{title} ({count})" for title, count in raised.items())
    return "\n".join([*lines, f"Alarms: {alarms or 'none'}.", *remarks])
