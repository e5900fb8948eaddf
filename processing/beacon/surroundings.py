"""All that a method may look at to work out a span of time."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date

import numpy as np

from processing.beacon.automatic.blocks import Block
from processing.beacon.automatic.detection import Findings
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.overrule import Found
from processing.beacon.automatic.rain_evidence import RainEvidence
from processing.beacon.automatic.reference import Fit
from processing.beacon.steps import joined_minutes
from processing.events import Event
from processing.formats.store.steps import Call
from processing.limits import Limit, limits_between
from processing.samples import Levels, day_spans
from processing.series import Floats
from processing.utc import DAY_S

CONTEXT_S = 1.25 * DAY_S
"""How far outside a span a method may look, in seconds."""

_STORM_SAMPLES = 7  # moments of a span at which the other instruments are looked at
_SAME_RAIN_S = 300.0  # another beacon's fade counts this far from such a moment


@dataclass(frozen=True, eq=False)
class BlockSteps:
    """The steps of one block of days, none of which is worked out until it is used.

    Attributes:
        days: The minutes of the days that it learns from.
        findings: The search for its events.
        fit: Its clear sky.
    """

    days: Sequence[Call[MinuteMeans]]
    findings: Call[Findings]
    fit: Call[Fit]


@dataclass(frozen=True, eq=False)
class Surroundings:
    """A span of a record with what lies around it. Get one from `Analysis.surroundings`.

    It holds nothing from further away. So its hash changes only if the span's results may.

    Attributes:
        levels: The samples.
        receiver_limits: For each day on which the limit matters, counted from 1970.
        is_simulated: Whether the samples come from the simulator.
        pilot_db: The pilot level that counts as no drift, if a pilot was taken out.
        all_events: The marked ones, and those that were found and stand beside them.
        marked: The marked ones alone.
        found: The depths that the search saw in the span, before the operator had a say.
        finds_events: Whether events were looked for.
        days: The minutes of each day.
        blocks: Those that have a say in the span.
        rain: What a gauge or a rain sensor saw.
        faded_elsewhere_s: The minutes in which another beacon faded, in Unix seconds.
    """

    levels: Levels
    receiver_limits: Mapping[int, Limit]
    is_simulated: bool
    pilot_db: float | None
    all_events: Sequence[Event]
    marked: Sequence[Event]
    found: Found
    finds_events: bool
    days: Mapping[date, Call[MinuteMeans]]
    blocks: Mapping[Block, BlockSteps]
    rain: RainEvidence
    faded_elsewhere_s: Floats

    def events(self, start_s: float, end_s: float) -> list[Event]:
        """Return the events that touch a span of Unix seconds, each whole."""
        return [event for event in self.all_events if event.overlaps(start_s, end_s)]

    def minutes(self, start_s: float, end_s: float) -> MinuteMeans:
        """Return the means of each minute of the whole days that a span touches."""
        days = day_spans(list(self.days), start_s, end_s)
        return joined_minutes([self.days[day] for day in days])

    def blocks_between(self, start_s: float, end_s: float) -> dict[Block, BlockSteps]:
        """Return the blocks that have a say in a span of Unix seconds."""
        return {
            block: steps
            for block, steps in self.blocks.items()
            if block.reach_s[0] < end_s and block.reach_s[1] > start_s
        }

    def limits(self, start_s: float, end_s: float) -> dict[int, Limit]:
        """Return the receiver's limit on those days of a span on which it matters."""
        return limits_between(self.receiver_limits, start_s, end_s)

    def is_stormy(self, start_s: float, end_s: float) -> bool:
        """Whether a gauge or another beacon saw rain in most of a span of Unix seconds."""
        time_s = np.linspace(start_s, end_s, _STORM_SAMPLES + 2)[1:-1]
        near_s = [time_s - _SAME_RAIN_S, time_s + _SAME_RAIN_S]
        first, after = np.searchsorted(self.faded_elsewhere_s, near_s)
        return bool(np.mean((after > first) | (self.rain.odds(time_s) > 1)) > 0.5)
