"""Find a table's time where it is in plain numbers: a count, or columns from year to second."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from processing.formats.text.epochs import Epoch, find_epoch, is_possible
from processing.formats.text.numbers import is_number, to_number
from processing.formats.text.stamps import NO_MONTH, DateForm, Stamps, date_code
from processing.formats.text.zones import offsets_s
from processing.series import Floats
from processing.utc import DAY_S

_NAMES = {
    "year": "year|yyyy|yy|yr|anno|jahr",
    "month": "month|mon|mo|mm|mese|monat",
    "day": "day|dd|dy|giorno|tag",
    "day of year": "doy|ddd|dayofyear|jday|yday|julianday|julday|jd|daynumber",
    "hour": "hours?|hh|hr|h|ora|ore|stunde|ut",
    "minute": "minutes?|min|mn|mi|mm|m|minuti",
    "second": "seconds?|secs?|ss|s|secondi|sod|secondsofday",
    "hhmm": "hhmm|hourminute(rtm)?|hrmin",
}
_DATE_ALONE = "dat[eau]|day$|m?jd|julian"
_TIME_OF_DAY = r"(?i)(time|time of day|orario|zeit|uhrzeit|heure|hora)([\W_]*utc\W*)?"  # no unit
_RANGES = {
    "year": (1970, 2199),
    "month": (1, 12),
    "day": (1, 31),
    "day of year": (1, 366.999999),
    "hour": (0, 24),
    "minute": (0, 59),
    "second": (0, 60.999),
}
_DATE, _CLOCK = ("year", "month", "day"), {"hour": 3600, "minute": 60, "second": 1}
_ORDINAL = "year", "day of year"
# Several parts in one number, each with its count of digits from the right.
_PACKED = {
    "yyyymmddhh": {"hour": 2, "day": 2, "month": 2, "year": 9},
    "yyyymmddhhmm": {"minute": 2, "hour": 2, "day": 2, "month": 2, "year": 9},
    "yyyydddhhmmss": {"second": 2, "minute": 2, "hour": 2, "day of year": 3, "year": 9},
    "yyyyddd": {"day of year": 3, "year": 9},
    "hhmm": {"minute": 2, "hour": 9},
}
_WHOLE_TIMES = "yyyymmddhh", "yyyymmddhhmm", "yyyydddhhmmss"
_LAST_UNNAMED_YEAR = 2069


@dataclass(frozen=True)
class NumberedTime:
    cells: Mapping[str, int] = field(default_factory=dict)  # by their part in the time
    epoch: Epoch | None = None  # of the part "count", or of "days", which is a date alone

    @property
    def has_clock(self) -> bool:
        return bool(self.cells.keys() & {"count", "fraction", "hhmm", *_WHOLE_TIMES, *_CLOCK})

    def fill(self, stamps: Stamps, numbers: Mapping[str, Floats]) -> None:
        """Add its parts, read from some rows, to what their text said."""
        for values in numbers.values():
            stamps.readable[np.isnan(values) | (np.abs(values) > 1e19)] = False
        parts = {part: np.where(stamps.readable, values, 0) for part, values in numbers.items()}
        for key in parts.keys() & _PACKED.keys():
            parts |= _unpacked(parts.pop(key), key)
        for part in parts.keys() & _RANGES.keys():
            low, high = _RANGES[part] if part != "second" or "hour" in parts else (0, DAY_S)
            two_digits = part == "year" and parts[part] < 100
            parts[part] = np.where(two_digits, parts[part] + 2000, parts[part])
            stamps.readable[(parts[part] < low) | (parts[part] > high)] = False
            parts[part] = parts[part].clip(low, high)
        stamps.clock_s[:] += sum(parts.get(part, 0) * unit_s for part, unit_s in _CLOCK.items())
        if "fraction" in parts:
            stamps.readable[(parts["fraction"] < 0) | (parts["fraction"] > 1)] = False
            stamps.clock_s[:] += parts["fraction"] * DAY_S
        if "day of year" in parts:
            parts["day"], parts["month"] = parts["day of year"], np.array(NO_MONTH)
            if not self.has_clock and not stamps.clock_s.any():
                stamps.clock_s[:] += parts["day"] % 1 * DAY_S
        if "day" in parts:
            year, month, day = (np.asarray(parts.get(part, 0)).astype(np.int64) for part in _DATE)
            stamps.date_code[:] = date_code(DateForm.CERTAIN, year, month, day)
        if "offset" in parts:
            stamps.offset_s[:] = offsets_s(parts["offset"])
        if self.epoch:
            stamps.clock_s[:] += self.epoch.seconds(parts["count" if "count" in parts else "days"])
            stamps.readable[:] &= is_possible(stamps.clock_s)
            stamps.date_code[:] = date_code(DateForm.CERTAIN, np.array(1970), 1, np.array(1))
            stamps.offset_s[:] = 0 if self.epoch.is_utc else stamps.offset_s


def _unpacked(packed: Floats, key: str) -> dict[str, Floats]:
    parts = {}
    for part, count in _PACKED[key].items():
        packed, parts[part] = np.divmod(packed, 10**count)
    return parts


def _fits(values: Floats, part: str) -> bool:
    if part in _PACKED:
        return all(_fits(own, each) for each, own in _unpacked(values, part).items())
    low, high = _RANGES[part]
    fitting = (values >= low) & (values <= high) & ((values % 1 == 0) | (part == "second"))
    return bool(np.mean(fitting) > 0.9)


def numeric_columns(columns: Mapping[int, Sequence[str]]) -> dict[int, Floats]:
    """Those whose sample is mostly numbers; NaN for its other cells."""
    numbers = {
        index: np.array([to_number(cell) if is_number(cell) else np.nan for cell in cells])
        for index, cells in columns.items()
    }
    finite = {index: np.where(np.abs(v) < 1e19, v, np.nan) for index, v in numbers.items()}
    return {index: values for index, values in finite.items() if np.isfinite(values).mean() > 0.5}


def counts_of_time(
    numbers: Mapping[int, Floats], names: Sequence[str], epoch: str | None
) -> dict[int, NumberedTime]:
    """The columns that each give a whole time."""
    found = {}
    for index, column in numbers.items():
        values = column[np.isfinite(column)]
        steps = np.abs(np.diff(values[:8]))
        step = float(np.median(steps[steps > 0])) if steps.any() else 1.0
        packed = [key for key in _WHOLE_TIMES if _fits(values, key)]
        if packed and not epoch and not (values % 1).any():
            found[index] = NumberedTime({packed[0]: index})
        elif own := find_epoch(values, names[index], epoch, step):
            found[index] = NumberedTime({"count": index}, own)
    return found


def serial_dates(
    numbers: Mapping[int, Floats],
    names: Sequence[str],
    counts: Mapping[int, NumberedTime],
    epoch: str | None,
) -> dict[int, Epoch]:
    """The counts that are always at midnight, as a spreadsheet's date that has lost its format."""
    found = {}
    for index, column in numbers.items():
        days = column[np.isfinite(column)]
        is_new = np.r_[True, np.diff(days) != 0]
        name = names[index] or ("" if is_new[:8].all() else "date")  # a counter never rests
        days, own = days[is_new], counts[index].epoch if index in counts else None
        if not own and re.match(_DATE_ALONE, name, re.IGNORECASE):
            own = find_epoch(days, name, epoch, step=1)
        if own and np.mean(np.round(own.seconds(days)) % DAY_S == 0) > 0.9:
            found[index] = own
    return found


def calendar_columns(
    numbers: Mapping[int, Floats],
    names: Sequence[str],
    dates: Mapping[int, Epoch],
    *,
    has_date: bool,
    has_clock: bool,
) -> NumberedTime:
    """Whichever of the date and the time of day the rows' text does not give."""
    wanted = [] if has_date else [*_DATE, "day of year"]
    cells = _by_name(numbers, names, wanted if has_clock else [*wanted, *_CLOCK, "hhmm"])
    if not any(names[index] for index in numbers):
        cells = _by_place(numbers, has_date, has_clock)
    if not (has_date or dates or cells.keys() & {"day", "day of year"}):
        packed = (i for i, v in numbers.items() if _fits(v, "yyyyddd") and _is_slow(v))
        named = (i for i in packed if not names[i] or re.search("(?i)dat|day|doy|ddd", names[i]))
        cells |= dict(zip(["yyyyddd"], named, strict=False))
    if not (has_clock or NumberedTime(cells).has_clock):
        for index, values in numbers.items():  # and a time of day that has lost its format
            is_fraction = np.mean((values >= 0) & (values <= 1)) > 0.9 and (values % 1).any()
            if is_fraction and re.fullmatch(_TIME_OF_DAY, names[index]):
                cells["fraction"] = index
                break
    if dates and not has_date and "year" not in cells:
        cells = {part: index for part, index in cells.items() if part not in (*_DATE, *_ORDINAL)}
        index, epoch = next(iter(dates.items()))
        return NumberedTime({"days": index, **cells}, epoch)
    return NumberedTime(cells)


def _by_name(
    numbers: Mapping[int, Floats], names: Sequence[str], parts: Sequence[str]
) -> dict[str, int]:
    keys = {i: re.sub(r"[\[(].*|utc|[\W_]", "", names[i].lower()) for i in numbers}
    cells: dict[str, int] = {}
    for part in parts:
        own = [i for i in keys if re.fullmatch(_NAMES[part], keys[i]) and i not in cells.values()]
        own = [i for i in own if part != "hour" or np.nanmedian(numbers[i]) <= 24]  # no height
        own = [i for i in own if part != "day of year" or np.nanmedian(numbers[i]) < 367]
        # MM is the month before the hour, and the minute after it.
        is_minute = part == "month" and own and keys[own[0]] == "mm" and "year" not in cells
        cells |= {part: own[0]} if own and not is_minute else {}
    if cells.keys() >= {"year", "day"} and not cells.keys() & {"month", "day of year"}:
        cells["day of year"] = cells.pop("day")
    if not ({"month", "day"} <= cells.keys() or "day of year" in cells):
        cells = {part: index for part, index in cells.items() if part not in _DATE}
    elif "month" in cells and "day" in cells:
        cells.pop("day of year", None)
    else:
        cells = {part: index for part, index in cells.items() if part not in ("month", "day")}
    if "hour" in cells:
        cells.pop("hhmm", None)
    elif "hhmm" in cells:
        cells.pop("minute", None)
    else:  # seconds alone may count from any start, unless named for the day
        is_of_day = "second" in cells and re.search("sod|ofday", keys[cells["second"]])
        cells = {p: i for p, i in cells.items() if p not in _CLOCK or (p == "second" and is_of_day)}
    return cells


def _is_slow(days: Floats) -> bool:
    """Whether the first rows keep to a day or two, and the others seldom fall, unlike a level."""
    return bool(len(np.unique(days[:8])) <= 2 and np.sum(np.diff(days) < 0) < 0.1 * len(days))


def _by_place(numbers: Mapping[int, Floats], has_date: bool, has_clock: bool) -> dict[str, int]:
    """The first run of columns that is a date, by month or else by the day of the year."""
    for parts in () if has_date else (_DATE, _ORDINAL):
        dates = next(filter(None, (_run(numbers, parts, first) for first in numbers)), {})
        is_likely = dates and np.nanmedian(numbers[dates["year"]]) <= _LAST_UNNAMED_YEAR
        if dates and (
            parts == _DATE or (is_likely and all(_is_slow(numbers[i]) for i in dates.values()))
        ):
            cells = dates if has_clock else _with_clock(numbers, dates, has_date)
            if cells and len(numbers) > len(cells):
                return cells
    return {} if has_clock or not numbers else _with_clock(numbers, {}, has_date)


def _run(numbers: Mapping[int, Floats], parts: Sequence[str], first: int) -> dict[str, int]:
    cells = {part: first + at for at, part in enumerate(parts)}
    return cells if all(i in numbers and _fits(numbers[i], p) for p, i in cells.items()) else {}


def _with_clock(
    numbers: Mapping[int, Floats], dates: dict[str, int], has_date: bool
) -> dict[str, int]:
    first = max(dates.values()) + 1 if dates else min(numbers)
    if not (clock := _run(numbers, ["hour", "minute"], first)):
        clock = _run(numbers, ["hhmm"], first) if "day of year" in dates else {}  # as Campbell's
        return dates | clock if clock and np.nanmax(numbers[first]) > 59 else {}
    minutes = (numbers[first] * 60 + numbers[first + 1])[:8]
    # A number after the minute may be a level. It is the second if it tells the rows apart.
    if (seconds := _run(numbers, ["second"], first + 2)) and (
        not np.diff(minutes).all() or not numbers[first + 2].any()
    ):
        minutes, clock = minutes + numbers[first + 2][:8] / 60, clock | seconds
    is_clock = dates or has_date or ("second" in clock and (np.diff(minutes) % 1440 < 61).all())
    return dates | clock if is_clock and len(numbers) > len(dates | clock) else {}
