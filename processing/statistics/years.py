"""A campaign's years, which run from its first full month and need not be calendar years."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

from processing.utc import DAY_S, midnight_s

MONTH_NAMES = (
    "January", "February", "March", "April", "May", "June",
    "July", "August", "September", "October", "November", "December",
)  # fmt: skip


@dataclass(frozen=True)
class Year:
    """Twelve months of a campaign, or as many of them as it has.

    Attributes:
        name: Such as "2024-04 to 2025-03"; or "2024" if it is all that the record has of that year.
        months: The first day of each of its months that has samples.
        first: Its first day, which may be before the record begins.
        is_part: Whether any of the twelve months has under half its length of valid time.
    """

    name: str
    months: Sequence[date]
    first: date
    is_part: bool


def months_after(month: date, count: int) -> date:
    """Return the first day of the month that is `count` months after a date's own."""
    years, months = divmod(month.month - 1 + count, 12)
    return date(month.year + years, months + 1, 1)


def month_number(text: str) -> int | None:
    """Return the number of a month that is given as in "4" or "April"; None if it is none."""
    word = text.strip().lower()
    for number, name in enumerate(MONTH_NAMES, 1):
        if word.lstrip("0") == str(number) or (len(word) >= 3 and name.lower().startswith(word)):
            return number
    return None


def campaign_years(
    valid_s: Mapping[date, float], start_s: float, first_month: int | None = None
) -> list[Year]:
    """Divide a record's months into years.

    Args:
        valid_s: The valid seconds in each month that has samples, by its first day and in order.
        start_s: When the record begins, in Unix seconds.
        first_month: With which each year begins, from 1 to 12; by default the first full one.
    """
    first_month = first_month or _first_full_month(valid_s, start_s).month
    by_first_day: dict[date, list[date]] = {}
    for month in valid_s:
        first = months_after(month, -((month.month - first_month) % 12))
        by_first_day.setdefault(first, []).append(month)
    years = []
    for first, months in by_first_day.items():
        name = " to ".join(dict.fromkeys([f"{months[0]:%Y-%m}", f"{months[-1]:%Y-%m}"]))
        if months == [month for month in valid_s if month.year == months[0].year]:
            name = str(months[0].year)
        is_whole = sum(_has_half(month, valid_s[month]) for month in months) == 12
        years.append(Year(name, months, first, not is_whole))
    return years


def _has_half(month: date, valid_s: float) -> bool:
    return valid_s >= (months_after(month, 1) - month).days * DAY_S / 2


def _first_full_month(valid_s: Mapping[date, float], start_s: float) -> date:
    """A record that is too short for a year from its first full month begins its year earlier."""
    first, last = min(valid_s), max(valid_s)
    half_valid = [month for month in valid_s if _has_half(month, valid_s[month])]
    if last < months_after(first, 12) or not half_valid:
        return first
    for month in half_valid:
        has_first_day = start_s < midnight_s(month) + DAY_S
        if has_first_day and months_after(month, 11) <= half_valid[-1]:
            return month
    return half_valid[0]
