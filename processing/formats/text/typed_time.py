"""One time that a person typed, on the command line or in a form."""

from __future__ import annotations

from datetime import date

import numpy as np

from processing.errors import InputError, Question, excerpt
from processing.formats.text.cells import Column
from processing.formats.text.dates import midnights_s
from processing.formats.text.stamps import Part, is_part, read_stamps
from processing.utc import DAY_S, day_of, midnight_s

EXAMPLE = "2022-05-06 14:15:00"


def parse_time(text: str, day: date | None = None, *, is_end: bool = False) -> float:
    """Unix seconds for `text`, which is UTC unless it gives an offset.

    A time alone falls on `day`. A date alone is that day's start, or its end if `is_end`.
    """
    part = next((p for p in (Part.DATE_AND_TIME, Part.TIME, Part.DATE) if is_part(text, p)), None)
    if part is None:
        raise InputError(f"{excerpt(text)} is not a time; write it like {EXAMPLE}")
    stamps = read_stamps([(part, Column.of([text]))])
    if part is not Part.TIME:
        try:
            start_s = float(midnights_s(stamps, None, None, [day] if day else [])[0])
        except Question:
            cause = f"{excerpt(text)} can be read day first or month first; write it like {EXAMPLE}"
            raise InputError(cause) from None
    elif day:
        start_s = midnight_s(day)
    else:
        raise InputError(f"{excerpt(text)} needs its date; write it like {EXAMPLE}")
    if np.isnan(start_s) or not stamps.readable[0]:
        raise InputError(f"there is no such time as {excerpt(text)}")
    if part is Part.DATE and is_end:
        return start_s + DAY_S
    return round(start_s + float(stamps.clock_s[0] - np.nan_to_num(stamps.offset_s[0])), 3)


def parse_span(start: str, end: str, day: date | None = None) -> tuple[float, float]:
    """Two times. An end with no date follows the start, so 23:50 to 00:20 crosses midnight."""
    start_s = parse_time(start, day)
    return start_s, parse_end(end, start_s)


def parse_end(text: str, start_s: float) -> float:
    end_s = parse_time(text, day_of(start_s), is_end=True)
    return end_s + DAY_S if is_part(text, Part.TIME) and start_s - end_s > DAY_S / 2 else end_s
