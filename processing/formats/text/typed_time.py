"""One time that a person typed, on the command line or in a form."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from datetime import UTC, date, datetime

from processing.errors import InputError, Question, excerpt
from processing.formats.text.dates import read_times
from processing.formats.text.time_formats import (
    FIRST_YEAR,
    LAST_YEAR,
    Part,
    format_of,
    gives_year,
    is_part,
)
from processing.utc import DAY_S, day_of, midnight_s

EXAMPLE = "2022-05-06 14:15:00"
_OUR_SPELLING = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:\d\d(\.\d+)?)?Z?", re.ASCII)


def parse_time(text: str, day: date | None = None, *, is_end: bool = False) -> float:
    """Unix seconds for `text`, which is UTC unless it gives an offset.

    A time alone falls on `day`. A date alone is that day's start, or its end if `is_end`.
    """
    if _OUR_SPELLING.fullmatch(text):  # the recorder reads these, and must load no library
        with suppress(ValueError):
            moment = datetime.fromisoformat(text).replace(tzinfo=UTC)
            if FIRST_YEAR <= moment.year <= LAST_YEAR:
                return round(moment.timestamp(), 3)
    part = next((part for part in Part if is_part(text, part)), None)
    if part is None:
        raise InputError(f"{excerpt(text)} is not a time; write it like {EXAMPLE}")
    if part is Part.TIME and not day:
        raise InputError(f"{excerpt(text)} needs its date; write it like {EXAMPLE}")
    if part is not Part.TIME and not gives_year(format_of(text, part) or ""):
        raise InputError(f"{excerpt(text)} needs its year; write it like {EXAMPLE}")
    try:
        (local_s,), (offset_s,) = read_times([text], days=[day] if day else [], part=part)
    except Question:
        cause = f"{excerpt(text)} can be read day first or month first; write it like {EXAMPLE}"
        raise InputError(cause) from None
    if math.isnan(local_s):
        raise InputError(f"there is no such time as {excerpt(text)}")
    if part is Part.TIME and day:
        local_s += midnight_s(day)
    if part is Part.DATE and is_end:
        local_s += DAY_S
    return round(float(local_s if math.isnan(offset_s) else local_s - offset_s), 3)


def parse_span(start: str, end: str, day: date | None = None) -> tuple[float, float]:
    """Two times. An end with no date follows the start, so 23:50 to 00:20 crosses midnight."""
    start_s = parse_time(start, day)
    return start_s, parse_end(end, start_s)


def parse_end(text: str, start_s: float) -> float:
    """Return Unix seconds for the end of something that began at `start_s`."""
    end_s = parse_time(text, day_of(start_s), is_end=True)
    return end_s + DAY_S if is_part(text, Part.TIME) and start_s - end_s > DAY_S / 2 else end_s
