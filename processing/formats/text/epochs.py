"""Times that are one number: seconds or days counted from some program's zero."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from processing.series import Floats
from processing.utc import DAY_S, UNIX_EPOCH_JD, midnight_s

UNIX_SECONDS = (3e8, 7e9)  # 1979 to 2191
_LABVIEW_SECONDS = (2.6e9, 4.6e9)  # 1986 to 2049; as Unix seconds, 2052 to 2115
_LEAST_COUNT = 20_000  # from GPS's zero, a level would be a time in 1980
_EXCEL_BELOW = 51_544  # the year 2041 in Excel, and 2000 as a modified Julian date
_LONGEST_UNNAMED_DAYS = 0.05  # a longer step would suit seconds of the day as well
_NO_TIME_NAME = re.compile(r"freq|hz|serial ?n|record|count|\bid\b|_id", re.IGNORECASE)
_DATE_NAME = re.compile(r"dat[eau]|serial|excel|matlab|jd|julian|days?\b", re.IGNORECASE)
_PER_S = {"ms": 1e3, "milliseconds": 1e3, "minutes": 1 / 60, "hours": 1 / 3600, "days": 1 / DAY_S}
_SINCE = re.compile(
    rf"({'|'.join(_PER_S)}|seconds)?[\W_]since[ _](\d{{4}})(?:-(\d\d?)-(\d\d?))?"
    r"(?:[T ]00:00(?::00)?)?(?![-\d]|[T ]\d)",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Epoch:
    meaning: str
    zero: float  # its count at the start of 1970
    per_s: float = 1.0
    is_utc: bool = True  # else it is a wall clock's
    is_guess: bool = False

    @property
    def name(self) -> str | None:
        """Its key in `EPOCHS`; None for one that a column's name states."""
        known = (name for name, epoch in EPOCHS.items() if epoch.meaning == self.meaning)
        return "unix" if self.meaning.startswith("Unix") else next(known, None)

    def seconds(self, counts: Floats) -> Floats:
        return (counts - self.zero) / self.per_s


EPOCHS = {
    "unix": Epoch("Unix seconds", 0),
    "labview": Epoch("LabVIEW's seconds since 1904", 2_082_844_800),
    "ntp": Epoch("seconds since 1900", 2_208_988_800),
    "gps": Epoch("GPS seconds, 18 ahead of UTC as they are since 2017", 18 - 315_964_800),
    "excel": Epoch("Excel's days since 1900", 25_569, 1 / DAY_S, is_utc=False),
    "excel-1904": Epoch("Excel's days since 1904", 24_107, 1 / DAY_S, is_utc=False),
    "matlab": Epoch("MATLAB's datenum", 719_529, 1 / DAY_S, is_utc=False),
    "mjd": Epoch("modified Julian date", 40_587, 1 / DAY_S),
    "jd": Epoch("Julian date", UNIX_EPOCH_JD, 1 / DAY_S),
}
_UNIX_UNITS = {"seconds": 1, "milliseconds": 1e3, "microseconds": 1e6, "nanoseconds": 1e9}


def is_possible(time_s: Floats | float) -> np.bool_ | np.typing.NDArray[np.bool_]:
    return np.greater(time_s, UNIX_SECONDS[0]) & np.less(time_s, UNIX_SECONDS[1] * 1.04)


def unix_epoch(count: float) -> Epoch | None:
    for unit, per_s in _UNIX_UNITS.items():
        if UNIX_SECONDS[0] < count / per_s < UNIX_SECONDS[1]:
            return Epoch(f"Unix {unit}", 0, per_s)
    return None


def _named_epoch(name: str) -> Epoch | None:
    """As in `seconds since 2000-01-01`, or `gps_seconds`."""
    if not (match := _SINCE.search(name)):
        is_gps = re.search(r"(?i)gps[\W_]*(s|sec|seconds?)\b", name)
        return replace(EPOCHS["gps"], is_guess=True) if is_gps else None
    unit, year, month, day = match.groups()
    try:
        zero_s = midnight_s(date(int(year), int(month or 1), int(day or 1)))
    except ValueError:
        return None
    per_s = _PER_S.get((unit or "s").lower(), 1)
    return Epoch(match[0].replace("_", " ").strip(" ("), -zero_s * per_s, per_s)


def find_epoch(counts: Floats, name: str, stated: str | None, step: float) -> Epoch | None:
    """Of a sample of a column, whose first rows are `step` apart. None if it is no time."""
    if not len(counts) or _NO_TIME_NAME.search(name) or (len(counts) > 20 and not np.ptp(counts)):
        return None
    middle = float(np.median(counts))
    if not stated and (named := _named_epoch(name)):
        return named if is_possible(named.seconds(counts)).mean() > 0.5 else None
    if stated and stated != "unix":
        is_time = middle > _LEAST_COUNT and is_possible(EPOCHS[stated].seconds(counts).mean())
        return EPOCHS[stated] if is_time else None
    if unix := unix_epoch(middle):
        is_unix = stated or re.search("unix|posix|1970", name, re.IGNORECASE)
        if _LABVIEW_SECONDS[0] < middle < _LABVIEW_SECONDS[1] and not is_unix:
            return replace(EPOCHS["labview"], is_guess=True)
        return unix
    steps = np.diff(counts)
    runs_one_way = max(np.sum(steps >= 0), np.sum(steps <= 0)) >= 0.9 * len(steps)
    if (
        stated
        or not runs_one_way
        or not (abs(step) < _LONGEST_UNNAMED_DAYS or _DATE_NAME.search(name))
    ):
        return None
    is_mjd = re.search("mjd|julian", name, re.IGNORECASE)
    key = "mjd" if is_mjd or middle > _EXCEL_BELOW else "excel"
    key = "jd" if middle > UNIX_EPOCH_JD else "matlab" if middle > 100_000 else key
    is_guess = key in ("excel", "mjd") and not is_mjd
    return (
        replace(EPOCHS[key], is_guess=is_guess)
        if is_possible(EPOCHS[key].seconds(counts)).mean() > 0.5
        else None
    )
