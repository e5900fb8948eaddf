"""Flag the samples of a result that lie in the receiver's noise floor."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from processing.beacon.analysis import CONTEXT_S, Analysis
from processing.beacon.attenuation import Attenuation, event_rows, inside
from processing.beacon.automatic.blocks import Block
from processing.beacon.floor import find_floor
from processing.events import FADES, UNUSABLE, spans_of
from processing.series import Flag

_LEAST_DB = 1.5


def with_floors(
    result: Attenuation, analysis: Analysis, start_s: float, end_s: float
) -> Attenuation:
    """Each fade is judged whole, and against the days around if those have been searched."""
    level, events = result.level, analysis.events(start_s - CONTEXT_S, end_s + CONTEXT_S)
    flags = level.flags.copy()
    for fade in (e for e in events if e.kind in FADES and e.overlaps(start_s, end_s)):
        rows = event_rows(level.time_s, fade)
        if not (result.excess_db[rows] > _LEAST_DB).any():
            continue
        is_within = start_s <= fade.start_s and fade.end_s < end_s
        span_s = max(fade.start_s, start_s - CONTEXT_S), min(fade.end_s, end_s + CONTEXT_S)
        own = level[rows] if is_within else analysis.campaign.level(*span_s)
        own = own[~own.has(Flag.ALARM | Flag.CONVERTER_END) & ~inside(own.time_s, events, UNUSABLE)]
        others_db = np.empty(0)
        if analysis.settings.find_events:
            minutes = analysis.minutes(*Block.at(start_s / 2 + end_s / 2).context_s)
            aside = [
                fade,
                *(event for event in (*events, *analysis.marked) if event.kind in UNUSABLE),
            ]
            others_db = minutes.level_db[~minutes.covered(spans_of(aside))]
        clear_db = float(result.reference_db[rows][np.nanargmax(result.excess_db[rows])])
        quantum_db = analysis.campaign.resolution_db(*span_s)
        if floor := find_floor(own.time_s, own.values, clear_db, quantum_db, others_db):
            is_low = (level.values[rows] <= floor.top_db) & ~level[rows].has(
                Flag.ALARM | Flag.INVALID
            )
            flags[rows][is_low] |= np.uint8(Flag.FLOOR)
    return replace(result, level=replace(level, flags=flags))
