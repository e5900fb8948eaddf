"""Beacons on one path help each other: the rain is common to them, and the equipment is not."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.beacon.automatic.overrule import Found
from processing.campaign.analysis import Analysis
from processing.events import FADES, UNUSABLE, Event, EventKind, Origin
from processing.prediction.slant_path import scaled_attenuation_db
from processing.sampling.gaps import usual_step_s
from processing.workers import Workers

_PLAIN_DB = 1.0  # a fade that is to be missed in another channel must be due to be this deep there
_MISSED_SHARE = 0.2
_WIDER_S, _BESIDE_S = 300.0, 1800.0


@dataclass(frozen=True, eq=False)
class _Seen:
    name: str
    analysis: Analysis
    found: Found

    @property
    def fades(self) -> list[Event]:
        return [e for e in self.found.overruled_by(self.analysis.marked) if e.kind in FADES]


def sharing_events(
    analyses: Mapping[str, Analysis], span_s: tuple[float, float], workers: Workers
) -> dict[str, Analysis]:
    """Each co-polar channel, with the others' fades, and without those that they deny.

    Only events are shared. Tying the references together by a ratio would put that ratio into the
    results, from which it is to be measured.
    """
    if len(analyses) < 2 or not all(each.settings.find_events for each in analyses.values()):
        return dict(analyses)
    every = [_Seen(name, own, own.found(*span_s, workers)) for name, own in analyses.items()]
    denied = {
        own.name: {
            fade: other.name
            for fade in own.fades
            for other in every
            if other is not own and fade.origin is Origin.AUTO and _denies(other, own, fade)
        }
        for own in every
    }
    shared = {}
    for own in every:
        real = [(each.name, f) for each in every for f in each.fades if f not in denied[each.name]]
        events = [*_common_rain(own, real)]
        for fade, other in denied[own.name].items():
            events += _equipment(own, fade, f"no fade in {other}")
        decided = [e for e in own.analysis.marked if not e.is_remark and e.kind not in UNUSABLE]
        free = [e for e in events if not any(e.overlaps(d.start_s, d.end_s) for d in decided)]
        shared[own.name] = own.analysis.previewing([*own.analysis.marked, *free])
    return shared


def _denies(other: _Seen, own: _Seen, fade: Event) -> bool:
    """Whether `other` was watching, should plainly have faded too, and did not."""
    from_ghz, to_ghz = own.analysis.campaign.frequency_ghz, other.analysis.campaign.frequency_ghz
    depth_db = own.found.depth_db(fade.start_s, fade.end_s)
    if not (from_ghz and to_ghz and depth_db):
        return False
    due_db = float(scaled_attenuation_db(min(depth_db, 10), from_ghz, to_ghz, extrapolate=True))
    if due_db < max(_PLAIN_DB, 2 * other.analysis.campaign.resolution_db(fade.start_s, fade.end_s)):
        return False
    span_s = fade.start_s, fade.end_s
    if other.found.depth_db(*span_s) >= _MISSED_SHARE * due_db:
        return False
    # Its search may have missed the fade, or taken it for steps. So its level must be flat, too.
    if any(
        e.kind in UNUSABLE and e.overlaps(*span_s) and e.note != "glitch"
        for e in other.found.events
    ):
        return False
    theirs, ours = (
        each.analysis.minutes(fade.start_s - _BESIDE_S, fade.end_s + _BESIDE_S)
        for each in (other, own)
    )
    rows = slice(*np.searchsorted(own.found.wet_s, span_s))
    deep_s = own.found.wet_s[rows][own.found.wet_db[rows] > depth_db / 2]
    near = (theirs.time_s > span_s[0] - _BESIDE_S) & (theirs.time_s < span_s[1] + _BESIDE_S)
    time_s, level_db = theirs.time_s[near], theirs.level_db[near]
    beside = (time_s < span_s[0]) | (time_s > span_s[1])
    if beside.sum() < 2 or not len(deep_s):
        return False
    apart_s = np.abs(time_s[np.searchsorted(time_s, deep_s).clip(max=len(time_s) - 1)] - deep_s)
    if np.median(apart_s) > 2 * usual_step_s(ours.time_s):
        return False
    drop_db = np.interp(deep_s, time_s[beside], level_db[beside]) - np.interp(
        deep_s, time_s, level_db
    )
    is_rain_there = any(e.overlaps(*span_s) and e.origin is Origin.OPERATOR for e in other.fades)
    return bool(np.median(drop_db) < _MISSED_SHARE * due_db) and not is_rain_there


def _common_rain(own: _Seen, real: Sequence[tuple[str, Event]]) -> Iterator[Event]:
    """The fades of all channels together, where they reach further than this one's own."""
    mine = [fade for name, fade in real if name == own.name]
    for whole in Found.joined([Found(tuple(fade for _, fade in real))]).events:
        ends_s = whole.start_s + _WIDER_S, whole.end_s - _WIDER_S
        if any(
            f.start_s <= ends_s[0]
            and f.end_s >= ends_s[1]
            and f.overlaps(whole.start_s, whole.end_s)
            for f in mine
        ):
            continue
        names = {
            name for name, f in real if name != own.name and f.overlaps(whole.start_s, whole.end_s)
        }
        yield replace(
            whole, origin=Origin.AUTO, note=f"as in {', '.join(sorted(names))}", peak_db=None
        )


def _equipment(own: _Seen, fade: Event, note: str) -> list[Event]:
    """Steps where the level jumps, with clear sky between. A dip with no jump is invalid."""
    minutes = own.analysis.minutes(fade.start_s, fade.end_s)
    near = (minutes.jump_s >= fade.start_s - 60) & (minutes.jump_s <= fade.end_s + 60)
    jump_db, jump_s = minutes.jump_db[near], minutes.jump_s[near]
    least_db = own.found.depth_db(fade.start_s, fade.end_s) / 2
    rows = [int(jump_db.argmin()), int(jump_db.argmax())] if len(jump_db) else []
    steps_s = [float(jump_s[row]) for row in rows if abs(jump_db[row]) >= least_db]
    events = [Event(fade.start_s, fade.end_s, EventKind.CLEAR, Origin.AUTO, note)]
    events += [Event(at_s, at_s, EventKind.REPOINT, Origin.AUTO, note) for at_s in set(steps_s)]
    return events if steps_s else [*events, replace(events[0], kind=EventKind.INVALID)]
