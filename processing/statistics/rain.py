"""A gauge's rain over the time in which the beacon is valid too."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from processing.events import EventKind
from processing.formats.meteo.gauge import Gauge
from processing.samples import day_spans
from processing.series import Floats
from processing.statistics.campaign import LEAST_SAMPLES, Statistics
from processing.statistics.exceedance import average_year_weights


@dataclass(frozen=True, eq=False)
class ConcurrentRain:
    """The readings of a gauge within a record.

    Attributes:
        time_s: The middle of each reading, in Unix seconds.
        rate_mm_h: Each reading.
        counted_s: The time in it for which the beacon is valid.
        step_s: The usual time from one reading to the next.
        is_by_minute: Whether the readings are the one-minute rates that the models expect.
        law: If they are not, a and b of the user's law R(1 min) = a R^b; else empty.
        fallen_mm: All the rain within the record.
        in_outages_mm: That which fell while the beacon was missing.
        on_days_left_out_mm: That which fell on days that were left out as doubtful.
    """

    time_s: Floats
    rate_mm_h: Floats
    counted_s: Floats
    step_s: float
    is_by_minute: bool
    law: Sequence[float]
    fallen_mm: float
    in_outages_mm: float
    on_days_left_out_mm: float

    @classmethod
    def of(
        cls, gauge: Gauge, statistics: Statistics, law: Sequence[float] = ()
    ) -> ConcurrentRain | None:
        """Set a gauge beside a record. None if they have no time in common."""
        covered = statistics.tally.covered
        edges_s = np.column_stack([covered.start_s, covered.end_s]).ravel()
        lengths_s = np.column_stack([0 * covered.start_s, covered.end_s - covered.start_s]).ravel()
        ends_s = np.array([gauge.start_s, gauge.time_s])
        before_s, after_s = np.interp(ends_s, edges_s, np.cumsum(lengths_s))
        counted_s = after_s - before_s
        if not counted_s.sum() > 0:
            return None

        within_s = np.diff(ends_s.clip(*statistics.span_s), axis=0)[0]
        is_left_out = statistics.counting.left_out.on_days(ends_s.mean(axis=0))
        missed_mm = gauge.rate_mm_h * np.maximum(within_s - counted_s, 0) / 3600
        return cls(
            ends_s.mean(axis=0)[counted_s > 0],
            gauge.rate_mm_h[counted_s > 0],
            counted_s[counted_s > 0],
            gauge.step_s,
            gauge.is_by_minute,
            () if gauge.is_by_minute else law,
            float(gauge.rate_mm_h @ within_s / 3600),
            float(missed_mm[~is_left_out].sum()),
            float(missed_mm[is_left_out].sum()),
        )

    @property
    def valid_s(self) -> float:
        """The time in which both the gauge and the beacon are valid."""
        return float(self.counted_s.sum())

    @property
    def in_outages_percent(self) -> float:
        """The share of the rain that fell while the beacon was missing."""
        return 100 * self.in_outages_mm / self.fallen_mm if self.fallen_mm else 0.0

    @property
    def suits_models(self) -> bool:
        """Whether `rate_exceeded_mm_h` gives one-minute rates, as read or by the user's law."""
        return self.is_by_minute or bool(self.law)

    @cached_property
    def is_average_year(self) -> bool:
        """Whether the time in common has every calendar month."""
        return average_year_weights(self.time_s, self.counted_s)[1]

    def between(self, start_s: float, end_s: float) -> ConcurrentRain:
        """Return it with only the readings between two Unix times. Its totals stay as they are."""
        rows = slice(*np.searchsorted(self.time_s, [start_s, end_s]))
        readings = self.time_s[rows], self.rate_mm_h[rows], self.counted_s[rows]
        return replace(self, time_s=readings[0], rate_mm_h=readings[1], counted_s=readings[2])

    def is_enough_for(self, percent: float) -> bool:
        """Return whether a percentage of that time stands for ten readings or more."""
        return percent / 100 * self.valid_s >= LEAST_SAMPLES * self.step_s

    def rate_exceeded_mm_h(self, percent: float) -> float:
        """Return the rate exceeded for a percentage of that time, or of its average year."""
        rates_mm_h, time_s = self._from_the_heaviest
        return float(rates_mm_h[np.searchsorted(time_s, percent / 100 * time_s[-1])])

    def percent_above(self, rate_mm_h: float) -> float:
        """Return the percentage of the same time for which a rate is exceeded."""
        rates_mm_h, time_s = self._from_the_heaviest
        return float(100 * np.r_[0, time_s][np.sum(rates_mm_h > rate_mm_h)] / time_s[-1])

    @cached_property
    def _from_the_heaviest(self) -> tuple[Floats, Floats]:
        """The rates in order, after any law, and the weighted seconds up to each."""
        weights = average_year_weights(self.time_s, self.counted_s)[0]
        order = np.argsort(-self.rate_mm_h)
        factor, exponent = self.law or (1, 1)
        rates_mm_h = factor * self.rate_mm_h[order] ** exponent
        return rates_mm_h, np.cumsum((self.counted_s * weights)[order])


@dataclass(frozen=True)
class RainLeftOut:
    """The rain that went with the days in doubt, which are mostly the wettest.

    Attributes:
        events: How many events of rain touch those days.
        event_s: Their time on those days.
        event_percent: That as a share of the time in all events.
        deepest_db: Their greatest peak; None if none is known.
        gauge_mm: What the gauge caught on those days; None without a gauge.
        gauge_percent: That as a share of all its rain; None if it caught none.
    """

    events: int
    event_s: float
    event_percent: float
    deepest_db: float | None
    gauge_mm: float | None
    gauge_percent: float | None

    @classmethod
    def of(cls, statistics: Statistics, rain: ConcurrentRain | None) -> RainLeftOut:
        """Count it from the events of the results, and from the gauge if there is one."""
        days, (start_s, end_s) = statistics.counting.left_out.days, statistics.span_s
        all_s = removed_s = 0.0
        peaks_db = []
        for event in statistics.results.events:
            if event.kind is EventKind.RAIN and event.overlaps(start_s, end_s):
                span_s = max(event.start_s, start_s), min(event.end_s, end_s)
                all_s += span_s[1] - span_s[0]
                if parts := day_spans(days, *span_s).values():
                    removed_s += sum(last_s - first_s for first_s, last_s in parts)
                    peaks_db.append(event.peak_db)
        gauge_mm = rain.on_days_left_out_mm if rain else None
        return cls(
            len(peaks_db),
            removed_s,
            100 * removed_s / all_s if all_s else 0.0,
            max((peak_db for peak_db in peaks_db if peak_db is not None), default=None),
            gauge_mm,
            100 * rain.on_days_left_out_mm / rain.fallen_mm if rain and rain.fallen_mm else None,
        )
