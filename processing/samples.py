"""What a method needs of a record, wherever its samples are kept."""

from __future__ import annotations

import math
from bisect import bisect
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any, Protocol

from processing.errors import InputError
from processing.limits import Limit
from processing.read_report import ReadReport
from processing.series import Series
from processing.utc import DAY_S, day_span, midnight_s

SOURCE_KEYS = ("station", "satellite", "frequency_ghz", "channel")
CN_LOSS = "cn_loss"
"""The `quantity` in the source of results whose excess is a loss of C/N, and no attenuation."""
Spans = dict[date, tuple[float, float]]


class Levels(Protocol):
    """The samples of one stretch of a record, as a value that a step can take."""

    def level(self, start_s: float, end_s: float) -> Series:
        """Return the level in dB from one Unix time up to another."""

    def count(self, start_s: float, end_s: float) -> int:
        """Return how many samples there are from one Unix time up to another, at most."""


class Samples(Protocol):
    """Log files (`Campaign`) and arrays in memory both are this. Times are Unix seconds."""

    warnings: list[str]
    pilot_db: float | None = None  # the pilot level that counts as no drift

    @property
    def days(self) -> list[date]:
        """The UTC days that have samples, in order."""

    @property
    def span_s(self) -> tuple[float, float]:
        """From the first sample to the last."""

    @property
    def fingerprint(self) -> str:
        """A hash that changes whenever anything about them does."""

    def levels(self, start_s: float, end_s: float) -> Levels:
        """Return the samples of a span, which change only if the record changes near it."""

    def level(self, start_s: float = -math.inf, end_s: float = math.inf) -> Series:
        """Return the level in dB from `start_s` up to `end_s`."""
        return self.levels(start_s, end_s).level(start_s, end_s)

    def resolution_db(self, start_s: float = -math.inf, end_s: float = math.inf) -> float:
        """The step in which the level is given, up to 1 dB; 0 if the samples do not show it."""

    def limits(self, start_s: float, end_s: float) -> dict[int, Limit]:
        """The receiver's limit on those days of a span on which it matters, counted from 1970."""

    def details(self) -> dict[str, str]:
        """What is known of the source: `simulated`, and perhaps station, satellite, frequency."""

    def provenance(self) -> dict[str, Any]:
        """For the summary: the `inputs`, the reading `options` and the `fill_values_db`."""

    @property
    def understood(self) -> list[ReadReport]:
        """What was made of each of its files."""
        return []

    @property
    def quantity(self) -> str:
        """What the record held before it became a level in dB, as in `ReadOptions`."""
        return "level"

    @property
    def simulated(self) -> bool:
        """Whether the samples come from the simulator."""
        return self.details()["simulated"] == "yes"

    @property
    def frequency_ghz(self) -> float | None:
        """The beacon's, if the record gives a possible one."""
        try:
            frequency_ghz = float(self.details().get("frequency_ghz", "").replace(",", "."))
        except ValueError:
            return None
        return frequency_ghz if 1 <= frequency_ghz <= 1000 else None

    def spans(self, start_s: float, end_s: float) -> Spans:
        """Each day that has samples, and its part of the time from `start_s` to `end_s`."""
        return day_spans(self.days, start_s, end_s)

    def nothing_between(self) -> InputError:
        """The error for a range of time that holds no sample."""
        days = self.days
        return InputError(
            f"there are no samples in the time asked for; the logs cover {days[0]} to {days[-1]}"
        )


def day_spans(days: Sequence[date], start_s: float, end_s: float) -> Spans:
    """Each day's part of the time from `start_s` to `end_s`. The days are in order."""
    first, after = (bisect(days, time_s, key=midnight_s) for time_s in (start_s - DAY_S, end_s))
    whole = {day: day_span(day) for day in days[first:after]}
    cut = {day: (max(span[0], start_s), min(span[1], end_s)) for day, span in whole.items()}
    return {day: span for day, span in cut.items() if span[0] < span[1]}


def is_cross_polar(details: Mapping[str, str]) -> bool:
    """Return whether what a log says of its source makes it a cross-polar channel."""
    return details.get("polarisation") == "cross-polar"
