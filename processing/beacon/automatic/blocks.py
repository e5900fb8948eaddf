"""A record of any length is searched in overlapping blocks of days.

Blocks are fixed in the calendar, so a day's result does not depend on which days were asked for.
Neighbours are blended across their boundary, which leaves no seam.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from processing.beacon.automatic.overrule import Found
from processing.events import FADES, Event, EventKind
from processing.series import Floats
from processing.utc import DAY_S

CORE_DAYS = 5  # for which a block gives the results
MARGIN_DAYS = 4  # on each side of those, from which it also learns
_CORE_S = CORE_DAYS * DAY_S
_BLEND_S = 3 * 3600.0  # on each side of a boundary


@dataclass(frozen=True, order=True)
class Block:
    number: int

    @classmethod
    def covering(cls, start_s: float, end_s: float) -> list[Block]:
        first, after = (start_s - _BLEND_S) / _CORE_S, (end_s + _BLEND_S) / _CORE_S
        return [cls(number) for number in range(math.floor(first), math.ceil(after))]

    @classmethod
    def at(cls, time_s: float) -> Block:
        return cls(math.floor(time_s / _CORE_S))

    @property
    def core_s(self) -> tuple[float, float]:
        return self.number * _CORE_S, (self.number + 1) * _CORE_S

    @property
    def reach_s(self) -> tuple[float, float]:
        """The time in which it has a say."""
        return self.core_s[0] - _BLEND_S, self.core_s[1] + _BLEND_S

    @property
    def context_s(self) -> tuple[float, float]:
        """The time that it learns from."""
        return self.core_s[0] - MARGIN_DAYS * DAY_S, self.core_s[1] + MARGIN_DAYS * DAY_S

    def weight(self, time_s: Floats) -> Floats:
        inside_s = np.minimum(time_s - self.reach_s[0], self.reach_s[1] - time_s)
        weight: Floats = np.clip(inside_s / (2 * _BLEND_S), 0, 1)
        return weight


def stitched(findings: Mapping[Block, Found]) -> Found:
    """One list of events. A fade that crosses a boundary is the union of both blocks' views."""
    parts = []
    for block, own in findings.items():
        (start_s, end_s), (first_s, last_s) = block.core_s, block.reach_s
        fades = [
            replace(event, start_s=max(event.start_s, first_s), end_s=min(event.end_s, last_s))
            for event in own.events
            if event.kind in FADES and event.overlaps(start_s, end_s)
        ]
        others = [e for e in own.events if e.kind not in FADES and start_s <= e.start_s < end_s]
        # Two blocks may time one hidden step on either side of their boundary. The earlier has it.
        taken = _shared_step(findings, Block(block.number - 1))
        others = [e for e in others if e not in taken]
        others += [e for e in _shared_step(findings, block)[:1] if e not in others]
        rows = slice(*np.searchsorted(own.wet_s, block.core_s))
        parts.append(Found((*fades, *others), own.wet_s[rows], own.wet_db[rows]))
    return Found.joined(parts)


def _shared_step(findings: Mapping[Block, Found], block: Block) -> list[Event]:
    """A block's view and the next one's, if each sees just one repointing where they blend."""
    views = [
        [
            event
            for event in findings.get(own, Found()).events
            if event.kind is EventKind.REPOINT and abs(event.start_s - block.core_s[1]) < _BLEND_S
        ]
        for own in (block, Block(block.number + 1))
    ]
    return views[0] + views[1] if len(views[0]) == len(views[1]) == 1 else []
