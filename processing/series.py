"""The one series type that passes from every reader to every method."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntFlag

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]
Bytes = NDArray[np.uint8]


class Flag(IntFlag):
    """What is known about a sample. Files spell each flag with its first letter, or X."""

    ALARM = 1
    CONVERTER_END = 2
    EVENT = 4
    INVALID = 8
    EXTRAPOLATED = 16


_LETTERS = "ACEIX"


def flag_letters(flags: int) -> str:
    return "".join(letter for bit, letter in enumerate(_LETTERS) if flags >> bit & 1)


def flags_from_letters(letters: str) -> int | None:
    """The flags that `letters` spell, or None if one is not a flag."""
    if not set(letters) <= set(_LETTERS):
        return None
    return sum(1 << _LETTERS.index(letter) for letter in set(letters))


@dataclass(frozen=True, eq=False)
class Series:
    """Samples in time order. `time_s` is Unix seconds; two samples may share a time."""

    time_s: Floats
    values: Floats
    flags: Bytes

    def __post_init__(self) -> None:
        if not len(self.time_s) == len(self.values) == len(self.flags):
            raise ValueError("times, values and flags differ in length")
        if not np.all(self.time_s[1:] >= self.time_s[:-1]):
            raise ValueError("times are not in order")

    @classmethod
    def of(
        cls,
        time_s: Floats | Sequence[float],
        values: Floats | Sequence[float],
        flags: Bytes | Sequence[int] | None = None,
    ) -> Series:
        """Build a series from any sequences; without `flags`, no sample is flagged."""
        return cls(
            np.asarray(time_s, np.float64),
            np.asarray(values, np.float64),
            np.zeros(len(time_s), np.uint8) if flags is None else np.asarray(flags, np.uint8),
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
        return self[self.rows_between(start_s, end_s)]

    def locked_values(self) -> Floats:
        """The values, with NaN wherever the receiver was in alarm."""
        return np.where(self.has(Flag.ALARM), np.nan, self.values)
