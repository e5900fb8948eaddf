"""What every way of finding the reference level offers."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from processing.atmosphere.clear_air import ClearAir
from processing.beacon.analysis import CONTEXT_S, Analysis
from processing.beacon.attenuation import Attenuation
from processing.beacon.automatic.reference import clear_minutes, doubt
from processing.beacon.bounds import with_bounds
from processing.events import FADES
from processing.limits import LONGEST_LOSS_S
from processing.samples import Samples
from processing.series import Flag
from processing.study.doubts import DayToCheck, days_to_check
from processing.workers import Workers

_REACHES_S = (120.0, 3600.0, LONGEST_LOSS_S)
_DISTINCT_READINGS = 3


class Method(ABC):
    """A way of finding the reference level. `attenuation` applies it.

    Attributes:
        name: As in a study and in the results.
        follows_unmarked_fades: Whether a fade outside every event is lost in the reference.
    """

    name: ClassVar[str]
    follows_unmarked_fades: ClassVar[bool] = True

    @property
    def leans_on_clear_sky(self) -> bool:
        """Whether it takes the level between the events that were found for clear sky."""
        return False

    def prepare(self, analysis: Analysis, start_s: float, end_s: float, workers: Workers) -> None:
        """Do the slow part for a span now, with progress and on all cores."""
        analysis.found(start_s - CONTEXT_S, end_s + CONTEXT_S, workers)

    def with_own_events(self, analysis: Analysis) -> Analysis:
        """The analysis with any events that the method's own instrument saw."""
        return analysis

    def clear_air(self, given: ClearAir | None) -> ClearAir | None:
        """The clear air that its results have, unless that is a template's own."""
        return given

    def part(self, start_s: float, end_s: float) -> Method:
        """As much of it as another process needs for a span."""
        return self

    def clear_air_source(self, clear_air: ClearAir | None) -> str:
        """Where the clear air of the results will come from; empty if they will have none."""
        used = self.clear_air(clear_air)
        return used.source if used else ""

    def equipment(self, analysis: Analysis, start_s: float, end_s: float) -> list[dict[str, Any]]:
        """For the summary: what it took into the reference besides the clear sky and the steps."""
        return []

    def days_to_check(self, analysis: Analysis, start_s: float, end_s: float) -> list[DayToCheck]:
        """The days of a span on which it doubts its reference, worst first, if it can tell."""
        return days_to_check(analysis, start_s, end_s, is_fitted=False)

    def attenuation(
        self, analysis: Analysis, start_s: float, end_s: float, clear_air: ClearAir | None = None
    ) -> Attenuation:
        """The result from `start_s` up to `end_s`. Neighbouring spans join without a seam."""
        analysis, clear_air = self.with_own_events(analysis), self.clear_air(clear_air)
        if clear_air:
            events = analysis.events(start_s - CONTEXT_S, end_s + CONTEXT_S)
            clear_air = clear_air.outside([event for event in events if event.kind in FADES])
        result = self._bounded(analysis, start_s, end_s, clear_air)
        if self.leans_on_clear_sky and analysis.settings.find_events:
            result = _doubted(result, analysis, start_s, end_s)
        if clear_air is None:
            return result
        return replace(result, clear_air_db=clear_air.at(result.level.time_s))

    def _bounded(
        self, analysis: Analysis, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        """With the receiver's limits. A loss of lock at an end of the span is judged whole."""
        around_s = [start_s, end_s]
        for side, direction in enumerate((-1, 1)):
            edge_s = around_s[side]
            near = analysis.events(edge_s - LONGEST_LOSS_S, edge_s + LONGEST_LOSS_S)
            if math.isfinite(edge_s) and any(event.kind in FADES for event in near):
                around_s[side] = _past_some_readings(analysis.campaign, edge_s, direction)
        result = self._attenuation(analysis, around_s[0], around_s[1], clear_air)
        limits = analysis.campaign.limits(*around_s)
        return with_bounds(result, limits, analysis.is_stormy).between(start_s, end_s)

    @abstractmethod
    def parameters(self) -> dict[str, object]:
        """Enough to repeat the run."""

    @abstractmethod
    def _attenuation(
        self, analysis: Analysis, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation: ...


def _past_some_readings(samples: Samples, edge_s: float, direction: int) -> float:
    """The time, earlier or later, up to which there are readings that are not held or missing."""
    for reach_s in _REACHES_S:
        level = samples.level(*sorted([edge_s, edge_s + direction * reach_s]))
        if len(np.unique(level.values[~level.has(Flag.ALARM)])) >= _DISTINCT_READINGS:
            break
    return edge_s + direction * reach_s


def _doubted(result: Attenuation, analysis: Analysis, start_s: float, end_s: float) -> Attenuation:
    flags, doubts = result.level.flags.copy(), list(result.doubts)
    for block, own in analysis.findings(start_s, end_s).items():
        minutes, rows = analysis.minutes(*block.context_s), result.level.rows_between(*block.core_s)
        why = doubt(
            minutes, clear_minutes(minutes, own.found.events, own.around_fades), own.variances
        )
        if why and len(minutes) and rows.stop > rows.start:
            flags[rows] |= np.uint8(Flag.EXTRAPOLATED)
            doubts.append(why)
    return replace(
        result, level=replace(result.level, flags=flags), doubts=tuple(dict.fromkeys(doubts))
    )
