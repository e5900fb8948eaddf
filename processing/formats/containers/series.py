"""Find the time in a dataset, the variables that run along it, and one series of each."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from processing.errors import InputError, excerpt
from processing.formats.containers.conventions import time_axis
from processing.formats.containers.dataset import Dataset, Index, Variable
from processing.formats.text.dates import dates_in_name, read_times
from processing.formats.text.epochs import find_epoch
from processing.formats.text.local_time import find_zone, zone_offsets_s
from processing.formats.text.options import ReadOptions
from processing.formats.text.rival_times import Candidate, chosen_time
from processing.formats.text.row_time import RowTime
from processing.formats.text.selection import Pairs, pick, values_for
from processing.formats.text.size_limits import MOST_ROWS, refuse_more
from processing.formats.text.time_formats import (
    FIRST_YEAR,
    LAST_S,
    LAST_YEAR,
    Part,
    is_part,
    parse_times,
)
from processing.formats.text.times import guess_note
from processing.geometry.frames import ahead_of_utc_s, utc_s
from processing.read_report import ColumnRole
from processing.series import Floats
from processing.utc import DAY_S, readable

_TIME_NAME = re.compile(r"time|date|stamp|epoch|utc|jd|tempo|zeit|^ts?$|^index$|^axis1$", re.I)
_LEAPS_BEGIN_S = 730 * DAY_S  # 1972; whoever counts from before that counts as Unix does
_CODES = dict(enumerate(["%Y", "%m", "%d", "%H", "%M", "%S"]))
_DATE_VECTOR = RowTime(tuple(_CODES), {"": " ".join(_CODES.values())}, _CODES)
_SAMPLE, _MOST_LABELS = 200, 100_000


@dataclass(frozen=True, eq=False)
class Time:
    """A variable that is a time. `decode` gives seconds since 1970, and their offsets from UTC."""

    variable: Variable
    meaning: str
    decode: Callable[[Index], tuple[Floats, Floats | float]]  # the offset is NaN on a wall clock
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return self.variable.shape[0]

    @property
    def taken(self) -> ColumnRole:
        return ColumnRole("time", self.variable.name, self.meaning)

    @property
    def candidate(self) -> Candidate:
        top, variable = (slice(0, _SAMPLE),), self.variable
        local_s, offset_s = self.decode(top)
        time_s, is_stated = (
            _possible(local_s) - np.nan_to_num(offset_s),
            np.isfinite(offset_s).any(),
        )
        start = readable(known[0]) if len(known := time_s[np.isfinite(time_s)]) else "no time"
        return Candidate([(variable.name, 0)], [time_s], bool(is_stated), False, start)

    def read(
        self, rows: slice, wall_clock: Callable[[], tuple[str, str]], *, is_local: bool
    ) -> tuple[Floats, str]:
        """Unix seconds, NaN for no possible time; and their zone in words.

        `wall_clock` gives the zone of times that have none, and the same in words. With `is_local`
        that holds for all of them.
        """
        refuse_more(len(self), MOST_ROWS, "rows", self.variable.path)
        local_s, offset_s = self.decode((rows,))
        local_s, zone = _possible(local_s), "UTC"
        offset_s = np.nan if is_local else offset_s
        if np.isnan(offset_s).any():
            name, zone = wall_clock()
            in_zone_s = zone_offsets_s(local_s, find_zone(name))[0]
            offset_s = np.where(np.isnan(offset_s), in_zone_s, offset_s)
        return local_s - offset_s, zone


def _possible(time_s: Floats) -> Floats:
    return np.where((time_s >= 0) & (time_s < LAST_S), time_s, np.nan)


def time_variables(dataset: Dataset, options: ReadOptions) -> list[Time]:
    """The likeliest first. One that neither its name nor its unit gives away is a last resort."""
    vectors = [v for v in dataset.variables.values() if len(v.shape) == 1 or v.dtype == "S1"]
    vectors = [each for each in vectors if each.shape and each.shape[0]]
    if not any(_TIME_NAME.search(each.short_name) for each in vectors):
        vectors += filter(None, map(_of_date_vectors, dataset.variables.values()))
    named = [
        each
        for each in vectors
        if _TIME_NAME.search(each.short_name) or " since " in each.unit or each.dtype.kind == "M"
    ]
    named.sort(
        key=lambda v: (
            v.dims[0] not in (v.name, v.short_name),
            v.attrs.get("standard_name") != "time",
        )
    )
    times = [time for each in named if (time := _time(each, options))]
    return times or [t for v in vectors[:100] if v.shape[0] > 2 and (t := _time(v, options))][:1]


def _of_date_vectors(matrix: Variable) -> Variable | None:
    """MATLAB's `datevec`: six columns, from the year to the second."""
    if not (matrix.is_numeric and len(matrix.shape) == 2 and min(matrix.shape) == 6):
        return None
    is_upright = matrix.shape[1] == 6

    def times(index: Index) -> NDArray[np.datetime64]:
        cells = matrix.read(index).T if is_upright else matrix.read((slice(None), *index))
        return as_datetimes(_DATE_VECTOR.seconds_in(dict(enumerate(cells))))

    first = matrix.read((0,) if is_upright else (slice(None), 0))
    if not (FIRST_YEAR <= first[0] <= LAST_YEAR and 1 <= first[1] <= 12 and 1 <= first[2] <= 31):
        return None
    said = {"wall_clock": True, "meaning": "date vectors"}
    shape = (max(matrix.shape),)
    return Variable(matrix.path, matrix.name, shape, np.dtype("M8[us]"), times, ("",), said)


def as_datetimes(time_s: Floats | float) -> NDArray[np.datetime64]:
    """Return Unix seconds as the values of a variable of times. NaN becomes "not a time"."""
    known = np.abs(time_s) < LAST_S
    times = np.rint(np.where(known, time_s, 0) * 1e6).astype(np.int64).astype("M8[us]")
    return np.where(known, times, np.datetime64("NaT", "us"))


def _time(variable: Variable, options: ReadOptions) -> Time | None:
    path, top = variable.path, (slice(0, _SAMPLE),)
    offset_s = np.nan if variable.attrs.get("wall_clock") is True else 0
    if variable.dtype.kind == "M":
        zero, second = np.datetime64(0, "s"), np.timedelta64(1, "s")
        meaning = str(variable.attrs.get("meaning", "time stamps"))
        return Time(variable, meaning, lambda i: ((variable.raw(i) - zero) / second, offset_s))
    if not variable.is_numeric:
        labels = variable.labels(top)
        if options.time_format and np.isfinite(parse_times(labels, options.time_format)[0]).any():
            format = options.time_format
            return Time(variable, format, lambda i: parse_times(variable.labels(i), format))
        if not is_part(labels[0], Part.DATE_AND_TIME):
            return None

        def parse(index: Index) -> tuple[Floats, Floats]:
            named = dates_in_name(path)[:1]
            return read_times(variable.labels(index), path, options.date_order, named)

        return Time(variable, "dates and times as text", parse)
    if " since " in variable.unit:
        zero_s, unit_s = _since(variable)
        if (
            variable.dtype.str[1:] == "f4"
            and np.mean(np.diff(variable.raw(top), prepend=0) == 0) > 0.3
        ):
            raise InputError(
                f"{variable.name} is in single precision, too coarse for its step", path
            )
        meaning = variable.unit
        # On these two calendars the count has its leap seconds: CF conventions 1.12, section 4.4.
        calendar = str(variable.attrs.get("calendar")).lower()
        scale = (
            "TAI"
            if calendar == "tai" or (calendar == "utc" and zero_s >= _LEAPS_BEGIN_S)
            else "UTC"
        )
        zero_s += ahead_of_utc_s(zero_s) if (calendar, scale) == ("utc", "TAI") else 0
        return Time(
            variable,
            meaning,
            lambda i: (utc_s(zero_s + variable.read(i) * unit_s, scale), offset_s),
        )
    counts = variable.read(top)
    counts = counts[np.isfinite(counts)]
    step = float(np.median(np.diff(counts))) if len(counts) > 1 else 1.0
    if not (epoch := find_epoch(counts, variable.short_name, options.epoch, step)):
        return None
    if variable.dtype.kind == "f" and variable.dtype.itemsize < 8:
        raise InputError(f"{variable.name} is in single precision, too coarse for a time", path)
    offset_s = 0 if epoch.is_utc else np.nan
    notes = tuple(guess_note(epoch, epoch.seconds(counts[:1])))
    return Time(
        variable, epoch.meaning, lambda i: (epoch.seconds(variable.read(i)), offset_s), notes
    )


def _since(variable: Variable) -> tuple[float, float]:
    """The Unix time from which a CF time counts, and its unit in seconds."""
    calendar = str(variable.attrs.get("calendar", "standard")).lower()
    if calendar not in ("standard", "gregorian", "proleptic_gregorian", "utc", "tai"):
        cause = f"{variable.name} follows a model's calendar, {excerpt(calendar)}, not the real one"
        raise InputError(cause, variable.path)
    try:
        return time_axis(variable.unit, "standard" if calendar in ("utc", "tai") else calendar)
    except (ValueError, OverflowError):
        cause = f"cannot read the unit of {variable.name}, {excerpt(variable.unit)}"
        raise InputError(cause, variable.path) from None


@dataclass(frozen=True, eq=False)
class Along:
    """A variable with the time that it runs along, on its axis `axis`."""

    dataset: Dataset
    variable: Variable
    time: Time
    axis: int
    rivals: Sequence[Time] = ()  # other times that it runs along as well

    def clock(self, options: ReadOptions) -> Time:
        """Its dimension's own time, or else the one that advances. That may be a `Question`."""
        own, times = self.time.variable, [self.time, *self.rivals]
        is_own = (
            own.dims[0] in (own.name, own.short_name) or own.attrs.get("standard_name") == "time"
        )
        if not (options.time_column or (self.rivals and not is_own)):
            return self.time
        at, notes = chosen_time([time.candidate for time in times], options.time_column, own.path)
        return replace(times[at], notes=(*times[at].notes, *notes))

    def read(self, select: Pairs, rows: slice = slice(None)) -> tuple[Floats, Pairs]:
        """One series, and how it was picked. Raises `Question` if `select` leaves that open."""
        index: list[int | slice] = []
        selected = []
        for axis, size in enumerate(self.variable.shape):
            if axis == self.axis:
                index.append(rows)
                continue
            name, labels, wanted = self._dimension(axis, select)
            at = pick(name, labels, wanted, self.variable.path) if wanted or size != 1 else 0
            index.append(at)
            selected += [(name, labels[at])] if wanted else []
        return self.variable.read(tuple(index)), tuple(selected)

    def _dimension(self, axis: int, select: Pairs) -> tuple[str, list[str], list[str]]:
        """Its name, its labels and those wanted. Any variable along it may label it."""
        dim, size = self.variable.dims[axis], self.variable.shape[axis]
        if not 0 < size <= _MOST_LABELS:
            raise InputError(f"{self.variable.name} holds {size:,} series", self.variable.path)
        along = [
            each
            for each in self.dataset.variables.values()
            if dim
            and each.dims[: 1 if each.dtype == "S1" else None] == (dim,)
            and each.shape[0] == size
        ]
        for each in along:
            if each.short_name != dim and (wanted := values_for(select, each.short_name)):
                return each.short_name, each.labels(), wanted
        own = next((each.labels() for each in along if each.short_name == dim), None)
        name = dim or ("series" if len(self.variable.shape) == 2 else f"dimension{axis + 1}")
        labels = own or [str(number + 1) for number in range(size)]
        return name, labels, values_for(select, name, str(axis + 1))


def along_time(dataset: Dataset, options: ReadOptions) -> list[Along]:
    """Every variable of numbers that runs along a time: the one of its dimension or its group."""
    times, found = time_variables(dataset, options), []
    for variable in dataset.variables.values():
        if not variable.is_numeric or any(variable.name == time.variable.name for time in times):
            continue
        fits = [
            (time, axis)
            for time in times
            for axis, (dim, size) in enumerate(zip(variable.dims, variable.shape, strict=True))
            if size == len(time) and (dim == time.variable.dims[0] or not dim)
        ]
        if fits and not re.search("bo?u?nds$", variable.name):
            groups = variable.name.split("/")[:-1]
            near = [_shared(time.variable.name.split("/")[:-1], groups) for time, _ in fits]
            (time, axis), *others = (f for f, n in zip(fits, near, strict=True) if n == max(near))
            rivals = [other for other, along in others if along == axis]
            found.append(Along(dataset, variable, time, axis, rivals))
    return found


def _shared(groups: list[str], others: list[str]) -> int:
    return sum(one == other for one, other in zip(groups, others, strict=False)) * 99 - len(groups)
