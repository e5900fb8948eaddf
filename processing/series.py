"""The one series type that passes from every reader to every method."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from enum import IntFlag
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from processing.errors import InputError, excerpt

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Bytes = NDArray[np.uint8]


class Flag(IntFlag):
    """What is known about a sample. Files spell each flag with its first letter, or X.

    Attributes:
        ALARM: The receiver had lost lock, or gave no reading.
        CONVERTER_END: The level is clipped at an end of the converter's range.
        EVENT: Inside a rain or snow event.
        INVALID: No measurement of the path, as during a repointing.
        EXTRAPOLATED: The reference lacks clear sky on a side, or is in doubt.
        FLOOR: In the receiver's noise floor, so that the excess is a lower bound.
    """

    ALARM = 1
    CONVERTER_END = 2
    EVENT = 4
    INVALID = 8
    EXTRAPOLATED = 16
    FLOOR = 32


_LETTERS = "ACEIXF"


def flag_letters(flags: int) -> str:
    return "".join(letter for bit, letter in enumerate(_LETTERS) if flags >> bit & 1)


def flags_from_letters(letters: str) -> int | None:
    """The flags that `letters` spell, or None if one is not a flag."""
    if not set(letters) <= set(_LETTERS):
        return None
    return sum(1 << _LETTERS.index(letter) for letter in set(letters))


def unix_seconds(times: Any) -> Floats:
    """Numbers are taken to be these already, and `datetime64` to be UTC."""
    is_zoned = getattr(getattr(times, "dtype", None), "tz", None)  # pandas
    cells = np.asarray(times, "datetime64[us]" if is_zoned else None)
    if cells.dtype.kind == "M":
        time_s = (cells - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    elif cells.dtype.kind in "iuf":
        time_s = plain_floats(times)
    else:
        time_s = np.array([_moment_s(cell) for cell in cells], np.float64)
    if missing := np.count_nonzero(np.isnan(time_s)):
        raise InputError(f"{missing} of the times are missing; leave those samples out")
    return cast("Floats", time_s)


def _moment_s(moment: Any) -> float:
    with suppress(TypeError, ValueError):
        if not isinstance(moment, np.timedelta64):
            return float(moment)
    with suppress(ValueError):
        if (stated := datetime.fromisoformat(str(moment))).tzinfo:
            return stated.timestamp()
    raise InputError(f"{excerpt(str(moment))} is not a date and time with its zone")


def plain_floats(values: Any) -> Floats:
    """With NaN where a masked array, as netCDF gives, has no value."""
    if np.asarray(values).dtype.kind in "Mmc" or np.ndim(values) != 1:
        raise InputError("the values must be one column of real numbers")
    try:
        floats = np.ma.filled(np.ma.asarray(values, np.float64), np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"the values must be numbers ({error})") from None
    if np.asarray(values).dtype.str[1:] != "f4":
        return floats
    # Single precision turns −99.9 into −99.90000153, which no longer equals itself as typed.
    with np.errstate(all="ignore"):
        scale = 10 ** (6 - np.ceil(np.log10(np.abs(floats) + 1e-30)).clip(-9, 6))
        short = np.rint(floats * scale) / scale
        return np.where(short.astype(np.float32) == floats.astype(np.float32), short, floats)


@dataclass(frozen=True, eq=False)
class Series:
    """Samples in time order.

    Attributes:
        time_s: Unix seconds. Two samples may share a time.
        values: For a beacon, the level in dB. NaN for none.
        flags: Each sample's `Flag` bits.
    """

    time_s: Floats
    values: Floats
    flags: Bytes

    def __post_init__(self) -> None:
        if np.asarray(self.time_s).dtype.kind in "MmO":
            raise InputError("time_s must be Unix seconds; Series.of takes other kinds of time")
        if not len(self.time_s) == len(self.values) == len(self.flags):
            raise InputError("times, values and flags differ in length")
        if not np.all(self.time_s[1:] >= self.time_s[:-1]):
            raise InputError("times are not in order")

    @classmethod
    def of(cls, time_s: Any, values: Any, flags: Bytes | Sequence[int] | None = None) -> Series:
        """Build a series from any sequences.

        Args:
            time_s: Unix seconds; `datetime64`, taken as UTC; or `datetime`s, pandas times or ISO
                text with their zone. A `datetime` or text without one is refused.
            values: Numbers. Masked ones become NaN.
            flags: By default no sample is flagged.
        """
        marks = np.zeros(len(time_s), np.uint8) if flags is None else np.asarray(flags, np.uint8)
        return cls(unix_seconds(time_s), plain_floats(values), marks)

    @classmethod
    def joined(cls, parts: Sequence[Series]) -> Series:
        """Return several series end to end. Give at least one, and give them in time order."""
        return cls(
            np.concatenate([part.time_s for part in parts]),
            np.concatenate([part.values for part in parts]),
            np.concatenate([part.flags for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice | Bools | Ints) -> Series:
        return Series(self.time_s[rows], self.values[rows], self.flags[rows])

    def has(self, flags: Flag) -> Bools:
        """Which samples carry any of `flags`."""
        return (self.flags & np.uint8(flags)).astype(np.bool_)

    def rows_between(self, start_s: float, end_s: float) -> slice:
        """The rows from `start_s` up to, but not at, `end_s`."""
        first, last = np.searchsorted(self.time_s, [start_s, end_s])
        return slice(int(first), int(last))

    def between(self, start_s: float, end_s: float) -> Series:
        """The samples from `start_s` up to, but not at, `end_s`."""
        return self[self.rows_between(start_s, end_s)]

    def locked_values(self) -> Floats:
        """The values, with NaN wherever the receiver was in alarm."""
        return np.where(self.has(Flag.ALARM), np.nan, self.values)
