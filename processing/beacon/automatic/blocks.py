"""A record of any length is searched in overlapping blocks of days.

Blocks are fixed in the calendar, so a day's result does not depend on which days were asked for.
Neighbours are blended across their boundary, which leaves no seam.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from processing.beacon.automatic.detection import Findings
from processing.beacon.automatic.overrule import Found
from processing.events import FADES, Event, in_time_order
from processing.series import Floats
from processing.utc import DAY_S

CORE_DAYS, MARGIN_DAYS = 5, 4
_CORE_S = CORE_DAYS * DAY_S
_BLEND_S = 3 * 3600.0


@dataclass(frozen=True, order=True)
class Block:
    number: int

    @classmethod
    def covering(cls, start_s: float, end_s: float) -> list[Block]:
        first, after = (start_s - _BLEND_S) / _CORE_S, (end_s + _BLEND_S) / _CORE_S
        return [cls(number) for number in range(math.floor(first), math.ceil(after))]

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


def stitched(findings: Mapping[Block, Findings]) -> Found:
    """One list of events. A fade that crosses a boundary is the union of both blocks' views."""
    fades: list[Event] = []
    others: list[Event] = []
    wet_s, wet_db = [np.empty(0)], [np.empty(0)]
    for block, own in sorted(findings.items()):
        (start_s, end_s), (first_s, last_s) = block.core_s, block.reach_s
        for event in own.events:
            if event.kind in FADES and event.overlaps(start_s, end_s):
                span_s = max(event.start_s, first_s), min(event.end_s, last_s)
                fades.append(replace(event, start_s=span_s[0], end_s=span_s[1]))
            elif event.kind not in FADES and start_s <= event.start_s < end_s:
                others.append(event)
        rows = slice(*np.searchsorted(own.wet_s, block.core_s))
        wet_s.append(own.wet_s[rows])
        wet_db.append(own.wet_db[rows])
    joined: list[Event] = []
    for fade in in_time_order(fades):
        if joined and fade.start_s <= joined[-1].end_s:
            joined[-1] = replace(joined[-1], end_s=max(joined[-1].end_s, fade.end_s))
        else:
            joined.append(fade)
    events = tuple(in_time_order([*joined, *others]))
    return Found(events, np.concatenate(wet_s), np.concatenate(wet_db))
