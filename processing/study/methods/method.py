"""What every way of finding the reference level offers."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import replace
from typing import ClassVar

import numpy as np

from processing.atmosphere.clear_air import ClearAir
from processing.beacon.attenuation import Attenuation
from processing.beacon.automatic.reference import clear_minutes, doubt
from processing.beacon.bounds import with_bounds
from processing.beacon.steps import joined_minutes
from processing.beacon.surroundings import Surroundings
from processing.events import FADES
from processing.limits import LONGEST_LOSS_S
from processing.series import Flag
from processing.study.doubts import DayToCheck, doubtful_days

_REACHES_S = (120.0, 3600.0, LONGEST_LOSS_S)  # tried in turn, to get past a loss of lock
_DISTINCT_READINGS = 3  # fewer may be values that the receiver holds


class Method(ABC):
    """A way of finding the reference level. It is a frozen value, which `attenuation` applies.

    Attributes:
        name: As in a study and in the results.
        follows_unmarked_fades: Whether a fade outside every event is lost in the reference.
        uses_fits: Whether it needs the blocks' clear sky even if no events are looked for.
    """

    name: ClassVar[str]
    follows_unmarked_fades: ClassVar[bool] = True
    uses_fits: ClassVar[bool] = False

    @property
    def leans_on_clear_sky(self) -> bool:
        """Whether it takes the level between the events that were found for clear sky."""
        return False

    @abstractmethod
    def parameters(self) -> dict[str, object]:
        """Return enough of its settings to repeat the run."""

    def clear_air_source(self, clear_air: ClearAir | None) -> str:
        """Return where the results' clear air will come from; empty if they will have none."""
        return clear_air.source if clear_air else ""

    def days_to_check(self, around: Surroundings, start_s: float, end_s: float) -> list[DayToCheck]:
        """Return the days of a span on which it doubts its reference, worst first."""
        return doubtful_days(around, start_s, end_s, is_fitted=self.uses_fits)

    def attenuation(
        self, around: Surroundings, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        """Return the result from one Unix time up to another. Neighbouring spans have no seam."""
        result = self._bounded(around, start_s, end_s, clear_air)
        if self.leans_on_clear_sky and around.finds_events:
            result = _doubted(result, around, start_s, end_s)
        if clear_air is None:
            return result
        return replace(
            result, clear_air_db=outside_fades(clear_air, around).at(result.level.time_s)
        )

    def _bounded(
        self, around: Surroundings, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation:
        """With the receiver's limits. A loss of lock at an end of the span is judged whole."""
        first_s, last_s = _past_any_loss(around, start_s, -1), _past_any_loss(around, end_s, 1)
        result = self._attenuation(around, first_s, last_s, clear_air)
        bounded = with_bounds(result, around.limits(first_s, last_s), around.is_stormy)
        return bounded.between(start_s, end_s)

    @abstractmethod
    def _attenuation(
        self, around: Surroundings, start_s: float, end_s: float, clear_air: ClearAir | None
    ) -> Attenuation: ...


def outside_fades(clear_air: ClearAir, around: Surroundings) -> ClearAir:
    """Return the clear air carried across the fades, if it would count their rain a second time."""
    return clear_air.outside([event for event in around.all_events if event.kind in FADES])


def _past_any_loss(around: Surroundings, edge_s: float, direction: int) -> float:
    """Near a fade, go earlier or later until there are readings that are not held or missing."""
    near = around.events(edge_s - LONGEST_LOSS_S, edge_s + LONGEST_LOSS_S)
    if not (math.isfinite(edge_s) and any(event.kind in FADES for event in near)):
        return edge_s
    for reach_s in _REACHES_S:
        level = around.levels.level(*sorted([edge_s, edge_s + direction * reach_s]))
        if len(np.unique(level.values[~level.has(Flag.ALARM)])) >= _DISTINCT_READINGS:
            break
    return edge_s + direction * reach_s


def _doubted(
    result: Attenuation, around: Surroundings, start_s: float, end_s: float
) -> Attenuation:
    """Flag the blocks in which what lies between the events may be no clear sky."""
    flags, doubts = result.level.flags.copy(), list(result.doubts)
    for block, steps in around.blocks_between(start_s, end_s).items():
        minutes, findings = joined_minutes(steps.days), steps.findings.get()
        clear = clear_minutes(minutes, findings.found.events, findings.around_fades)
        why, rows = (
            doubt(minutes, clear, findings.variances),
            result.level.rows_between(*block.core_s),
        )
        if why and len(minutes) and rows.stop > rows.start:
            flags[rows] |= np.uint8(Flag.EXTRAPOLATED)
            doubts.append(why)
    level = replace(result.level, flags=flags)
    return replace(result, level=level, doubts=tuple(dict.fromkeys(doubts)))
