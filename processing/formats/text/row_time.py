"""The time of a table's rows: the columns that give it, and how their cells are read."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from processing.formats.text.epochs import Epoch, is_possible
from processing.formats.text.time_formats import FIRST_YEAR, LAST_YEAR, NO_YEAR, parse_times
from processing.formats.text.values import is_number, most, to_number
from processing.series import Floats
from processing.utc import DAY_S

Sample = Sequence[Sequence[str]]
"""Some of the cells of each of a table's columns."""

# The codes that a cell of plain digits may stand for. Beside strptime's, %s is a count from an
# epoch and %J is a fraction of a day.
_NUMERIC = re.compile(r"(?:%[YymdjHMS])+(?:[.,]%f)?|%[sJ]")
# Since version 4.3, R writes a time at midnight as its date alone.
_AS_R_WRITES = {"%Y-%m-%d %H:%M:%S", "%Y-%m-%d %H:%M:%S.%f"}
_OF_THE_DATE = re.compile("%[Yymdjb]")
_DIGITS = {"Y": 4, "j": 3}  # of a code among others in one number; the rest have two
_CLOCK_S = {"H": 3600, "M": 60, "S": 1, "J": DAY_S}
_MOST = {"H": 24, "M": 59.999999, "S": 60.999999, "J": 1}


@dataclass(frozen=True)
class RowTime:
    """The cells of a row that together give one time.

    Attributes:
        columns: Their places, in the order in which they are joined.
        formats: Their format, for each order of day and month that is still possible.
        numeric: The codes of those of them that are plain numbers, by place. These are read as
            numbers, since a program may have dropped their zeros or added decimals.
        epoch: Of the code %s.
        is_doubtful: Whether it serves only if no other time advances.
    """

    columns: tuple[int, ...]
    formats: Mapping[str, str]
    numeric: Mapping[int, str] = field(default_factory=dict)
    text_words: slice = field(default_factory=lambda: slice(None))  # of the format
    epoch: Epoch | None = None
    is_doubtful: bool = False

    @classmethod
    def of(
        cls,
        columns: Sequence[int],
        formats: Mapping[str, str],
        sample: Sample,
        epoch: Epoch | None = None,
    ) -> RowTime:
        """Return the time in these columns. The `sample` shows which of them are numbers."""
        words = next(iter(formats.values())).split("|")[0].split(" ")

        def numbers_at_start(columns: Sequence[int], words: Sequence[str]) -> dict[int, str]:
            found = {}
            for column, word in zip(columns, words, strict=False):
                if not (_NUMERIC.fullmatch(word) and most(sample[column], is_number)):
                    break
                found[column] = word
            return found

        left = numbers_at_start(columns, words)
        right = numbers_at_start(columns[len(left) :][::-1], words[len(left) :][::-1])
        numeric, text_words = left | right, slice(len(left), len(words) - len(right))
        in_numbers, in_text = " ".join(numeric.values()), " ".join(words[text_words])
        is_date_split = _OF_THE_DATE.search(in_numbers) and _OF_THE_DATE.search(in_text)
        if is_date_split or bool(in_text) != (len(numeric) < len(columns)):
            return cls(tuple(columns), formats, epoch=epoch)
        return cls(tuple(columns), formats, numeric, text_words, epoch)

    @property
    def format(self) -> str:
        """Its format in the first order that is still possible."""
        return next(iter(self.formats.values()))

    @property
    def text_columns(self) -> list[int]:
        """The places of the cells that are read as text."""
        return [column for column in self.columns if column not in self.numeric]

    def text_format(self, order: str) -> str:
        """Return the format of the cells that are read as text."""
        every = self.formats[order].split("|")
        if len(self.columns) == 1 and set(every) <= _AS_R_WRITES:
            every.append("%Y-%m-%d")
        return "|".join(" ".join(format.split(" ")[self.text_words]) for format in every)

    def in_orders(self, orders: Sequence[str]) -> RowTime:
        """Return it with only these orders of day and month."""
        return replace(self, formats={order: self.formats[order] for order in orders})

    def read(self, sample: Sample) -> tuple[dict[str, Floats], Floats]:
        """Return a sample's times on the clock in each order, and their offsets from UTC."""
        texts = joined(sample, self.text_columns)
        numbers_s = self.seconds_in({at: numbers_in(sample[at]) for at in self.numeric})
        offset_s, readings_s = np.full(len(sample[0]), np.nan), {}
        for order in self.formats:
            text_s = np.zeros(len(offset_s))
            if texts:
                text_s, offset_s = parse_times(texts, self.text_format(order))
            readings_s[order] = text_s + numbers_s
        return readings_s, offset_s

    def seconds_in(self, numbers: Mapping[int, Floats]) -> Floats | float:
        """Return the part of the time that the numeric columns give; NaN if there is no such."""
        parts: dict[str, Floats] = {}
        for column, word in self.numeric.items():
            first, *others = re.findall("%([^f])", word)
            rest = np.where(np.abs(numbers[column]) < 1e19, numbers[column], np.nan)
            for code in reversed(others):
                rest, parts[code] = np.divmod(rest, 10 ** _DIGITS.get(code, 2))
            parts[first] = rest
        has_hours = "%H" in self.format or "%I" in self.format
        time_s: Floats | float = 0.0
        for code in parts.keys() & _CLOCK_S.keys():
            highest = _MOST[code] if has_hours else DAY_S / _CLOCK_S[code]
            is_valid = (parts[code] >= 0) & (parts[code] <= highest)
            time_s = time_s + np.where(is_valid, parts[code], np.nan) * _CLOCK_S[code]
        if "d" in parts or "j" in parts:
            time_s = time_s + _midnights_s(parts)
            if not has_hours:  # a day may have a fraction
                time_s = time_s + parts["j" if "j" in parts else "d"] % 1 * DAY_S
        if "s" in parts and self.epoch:
            count_s = self.epoch.seconds(parts["s"])
            time_s = time_s + np.where(is_possible(count_s), count_s, np.nan)
        return time_s


def _midnights_s(parts: Mapping[str, Floats]) -> Floats:
    day = np.floor(parts["j" if "j" in parts else "d"])
    year = parts.get("Y", np.full(len(day), NO_YEAR))
    if "y" in parts:
        year = parts["y"] + np.where(parts["y"] < 70, 2000, 1900)
        year[(parts["y"] < 0) | (parts["y"] > 99)] = np.nan
    month = np.ones(len(day)) if "j" in parts else parts.get("m", np.full(len(day), np.nan))
    is_valid = (year >= FIRST_YEAR) & (year <= LAST_YEAR) & (month >= 1) & (month <= 12)
    is_valid &= (day >= 1) & (day <= 366)
    months = np.where(is_valid, 12 * (year - 1970) + month - 1, 0).astype(int).astype("M8[M]")
    dates = months + np.where(is_valid, day - 1, 0).astype(int).astype("m8[D]")
    period = "M8[Y]" if "j" in parts else "M8[M]"
    is_valid &= dates.astype(period) == months.astype(period)
    return np.where(is_valid, dates.astype(int) * float(DAY_S), np.nan)


def joined(sample: Sample, columns: Sequence[int]) -> list[str]:
    """Return these cells of each row of a sample, joined by a space."""
    return [" ".join(row) for row in zip(*(sample[at] for at in columns), strict=True)]


def numbers_in(cells: Sequence[str]) -> Floats:
    """Return the values of some cells, with NaN for what is no number or is too large."""
    values = np.array([to_number(cell) if is_number(cell) else np.nan for cell in cells])
    return np.where(np.abs(values) < 1e19, values, np.nan)
