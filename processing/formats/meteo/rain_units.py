"""What a rain column's name and unit say that it holds."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from processing.errors import Choice, Question
from processing.formats.text.columns import words_of
from processing.formats.text.timed_table import TimedTable
from processing.series import Floats
from processing.utc import DAY_S

_MM = {"mm": 1.0, "cm": 10.0, "in": 25.4, "l ": 1.0, "kg": 1.0, "m": 1000.0}  # by its first letters
_NAMES = {0.1: "0.1 mm", 1.0: "mm", 10.0: "cm", 25.4: "in", 1000.0: "m"}
_SECONDS = {"s": 1, "m": 60, "h": 3600, "o": 3600, "d": 86400}  # by its first letter
_PER = r"(?: ?(?:per )?(?:([1-9]\d{0,3}) ?)?(s|sec|min|minute|h|hr|hour|ora|d|day)(?: ?1)?)?"
_UNITS = (
    re.compile(rf"(mm|\bcm|\b(?:l|kg) m ?2){_PER}\b"),
    re.compile(rf"\b(in(?:ch|ches)?){_PER}(?: tot| total| avg| sum| \d+)?$"),
    re.compile(rf"^(m){_PER}$"),
)
_TENTHS = re.compile(r"\b(0 1|1 10|tenths?( of)?( a)?) ?mm")
_SPAN = re.compile(r"([1-9]\d{0,3}) ?(min|minutes?|h|hrs?|hours?|d|days?)\b")
_PERIODS_S = {
    "hour|stunde|orari": 3600,
    r"daily|day\b|\btag|giorn|midnight": DAY_S,
    "week|woche": 7 * DAY_S,
    "month|monat": 31 * DAY_S,
    "year|annual|season|jahr": 366 * DAY_S,
}
_TOTAL = r"total|\bacc|cum|since|absolute|counter|running|storm|event"
_DEPTH = r"amount|depth|hoe?he|\b(tot|sum)\b|^(prcp|r1|rr1|rws 10|rs 0[15]|rre150\w+)$"
_ANSWERS = {
    "mm/h": "a rate",
    "mm": "the depth since the row before",
    "in/h": "",
    "in": "",
    "mm total": "a running total",
    "tips": "",
}
_LEAST_WET_ROWS, _LEAST_RISES = 20, 10  # to tell a running total from a shower that grows


@dataclass(frozen=True)
class RainColumn:
    index: int
    name: str
    mm: float  # in one of its units; 0 if it does not say
    unit: str
    per_s: int  # if it is a rate
    period_s: float  # if it is named for one, as "daily" or "24 h"
    says_total: bool
    is_count: bool
    is_depth: bool  # by its name, though it gives no unit
    is_given: bool  # the user said what it holds
    is_assumed: bool = False  # its unit

    def is_running(self, values: Floats) -> bool:
        """Rain eases about as often as it grows. A total grows, and falls only when it is reset."""
        if self.is_given and not self.is_count:
            return self.says_total
        steps = np.diff(values)[values[:-1] > 0]
        rises, falls = np.sum(steps > 0), np.sum(steps < 0)
        if self.says_total and not self.is_count and len(steps):
            is_weighed = (
                np.mean(values > 0) > 0.9 and np.mean(steps < -0.05 * np.median(values)) < 0.02
            )
            if is_weighed or (rises > falls and falls < len(steps) / 5):
                return True
        if not falls and rises >= (2 if self.is_count else _LEAST_RISES) and not self.per_s:
            return True
        is_long = len(steps) >= _LEAST_WET_ROWS
        return bool(is_long and rises > 3 * falls + 2 and falls < len(steps) / 20)

    def doubted(self, table: TimedTable, why: str) -> Question:
        own = [Choice(f"{self.name}:{unit}", meaning) for unit, meaning in _ANSWERS.items()]
        others = (choice for choice in table.choices() if choice.value != self.name)
        return Question(f"{self.name} {why}.", table.path, "gauge_column", (*own, *others))


def rain_column(table: TimedTable, index: int, given: str = "") -> RainColumn:
    """`given` is the user's word for its unit, which overrules its name."""
    words = words_of(given or table.names[index])
    words = re.sub(r"(rain|rate)in$|^p01i$", r"\1 in", words.replace("p01m", "mm"))
    unit = "" if given else re.sub(r"millimet\w+", "mm", words_of(table.units[index]))
    (mm, per_s), (named_mm, named_per_s) = _unit(unit), _unit(words)
    is_tenths = _TENTHS.search(f"{words} {unit}")
    mm = (mm or named_mm) / (10 if is_tenths else 1)
    per_s = per_s or named_per_s or (3600 if re.search("rate|intens", words) else 0)
    span = _SPAN.search(words)
    period_s = next((s for pattern, s in _PERIODS_S.items() if re.search(pattern, words)), 0)
    counts = r"\b(tips?|counts?|pulses?|clicks?)\b|^events?\b(?! rain)|\bevents? (event|units)"
    return RainColumn(
        index,
        table.label(index),
        mm,
        _NAMES.get(mm, "mm"),
        per_s,
        int(span[1]) * _SECONDS[span[2][0]] if span else period_s,
        says_total=bool(re.search(_TOTAL, words)),
        is_count=not mm and bool(re.search(counts, f"{words} {unit}")),
        is_depth=bool(mm or re.search(_DEPTH, words) or "amount" in table.described(index)),
        is_given=bool(given),
    )


def _unit(words: str) -> tuple[float, int]:
    """Its depth in mm and its time in seconds, each 0 if the words do not give it."""
    if not (match := next(filter(None, (unit.search(words) for unit in _UNITS)), None)):
        return 0, 0
    depth, count, per = match.groups()
    return _MM[depth[:2]], int(count or 1) * _SECONDS[per[0]] if per else 0
