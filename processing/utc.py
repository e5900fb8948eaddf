"""Times are Unix seconds in UTC, held as floats and meaningful to the millisecond."""

from __future__ import annotations

import math
from datetime import UTC, date, datetime, timedelta

DAY_S = 86400
YEAR_S = 365.2425 * DAY_S
SIDEREAL_DAY_S = 86164.0905
UNIX_EPOCH_JD = 2440587.5
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def to_datetime(time_s: float) -> datetime:
    return _EPOCH + timedelta(milliseconds=round(time_s * 1000))


def iso(time_s: float) -> str:
    """`2022-05-06T14:33:35.000Z`: the one spelling in every file that we write."""
    return to_datetime(time_s).isoformat(timespec="milliseconds").replace("+00:00", "Z")


def from_iso(text: str) -> float:
    moment = datetime.fromisoformat(text)
    if moment.tzinfo is None:
        raise ValueError(f"{text} does not say that it is UTC")
    return moment.timestamp()


def readable(time_s: float) -> str:
    """`2022-05-06 14:33:35`, for people."""
    return to_datetime(time_s).strftime("%Y-%m-%d %H:%M:%S")


def day_of(time_s: float) -> date:
    return to_datetime(time_s).date()


def midnight_s(day: date) -> float:
    return float((day - _EPOCH.date()).days * DAY_S)


def day_span(day: date) -> tuple[float, float]:
    return midnight_s(day), midnight_s(day) + DAY_S


def duration(seconds: float) -> str:
    """A length of time in its two largest units: `43 min`, `2 h 05 min`."""
    whole = math.floor(seconds + 0.5)
    if whole < 60:
        return f"{whole} s"
    if whole < 3600:
        return f"{whole // 60} min" + (f" {whole % 60:02} s" if whole % 60 else "")
    if whole < DAY_S:
        return f"{whole // 3600} h {whole % 3600 // 60:02} min"
    return f"{whole // DAY_S} d {whole % DAY_S // 3600} h"
