"""Share events between the channels of one path: the rain is common, and the equipment is not."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from processing.beacon.analysis import Analysis, EventSettings
from processing.beacon.attenuation import event_rows, inside
from processing.beacon.automatic.overrule import Found
from processing.events import FADES, UNUSABLE, Event, EventKind, EventsByTime, Origin
from processing.formats.store.steps import Lifetime, step
from processing.prediction.slant_path import scaled_attenuation_db
from processing.samples import is_cross_polar
from processing.sampling.gaps import usual_step_s
from processing.workers import Workers

_PLAIN_DB = 1.0  # a fade that is to be missed in another channel must be due to be this deep there
_MISSED_SHARE = 0.2
_MISSED_MINUTES, _BESIDE_S, _LAG_S = 3, 1800.0, 600.0


@dataclass(frozen=True, eq=False)
class _Channel:
    name: str
    analysis: Analysis
    found: Found

    @cached_property
    def fades(self) -> list[Event]:
        return [e for e in self.found.overruled_by(self.analysis.marked) if e.kind in FADES]


@step(Lifetime.MEMORY, in_memory=2)
def sharing_events(
    analyses: Mapping[str, Analysis], span_s: tuple[float, float], workers: Workers
) -> dict[str, Analysis]:
    """Each channel with the events that it has in common with the others."""
    beacons = {n: own for n, own in analyses.items() if not is_cross_polar(own.campaign.details())}
    shared = _among_beacons(beacons, span_s, workers)
    return {
        name: shared.get(name) or _with_its_beacons(own, shared.values(), span_s, workers)
        for name, own in analyses.items()
    }


def _with_its_beacons(
    crossed: Analysis, beacons: Iterable[Analysis], span_s: tuple[float, float], workers: Workers
) -> Analysis:
    """A cross-polar level rises in rain, so it is not searched, and takes its beacon's events.

    It leaves out what the operator calls a fault of that beacon, or has deleted from it alone.
    """
    events, own_ghz = set(crossed.marked), crossed.campaign.frequency_ghz
    deleted = EventsByTime(
        e for e in crossed.marked if e.kind is EventKind.CLEAR and not e.is_remark
    )
    for beacon in [each for each in beacons if each.campaign.frequency_ghz == own_ghz][:1]:
        beacon.found(*span_s, workers)
        for event in beacon.events(*span_s):
            if event.origin is Origin.OPERATOR:
                is_taken = event.kind is not EventKind.INVALID
            else:
                is_taken = not deleted.touching(event.start_s, event.end_s)
            events |= {event} if is_taken else set()
    marked = {replace(event, peak_db=None) for event in events}
    in_order = sorted(marked, key=lambda e: (e.start_s, e.end_s, e.kind, e.origin, e.note))
    return crossed.changed(in_order, EventSettings(find_events=False))


def _among_beacons(
    analyses: Mapping[str, Analysis], span_s: tuple[float, float], workers: Workers
) -> dict[str, Analysis]:
    """Each co-polar channel, with the others' fades, and without those that they deny.

    Only events are shared. Tying the references together by a ratio would put that ratio into the
    results, from which it is to be measured.
    """
    if len(analyses) < 2 or not all(each.settings.find_events for each in analyses.values()):
        return dict(analyses)
    every = [_Channel(name, own, own.found(*span_s, workers)) for name, own in analyses.items()]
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
        real = [(each, f) for each in every for f in each.fades if f not in denied[each.name]]
        events = [*_common_rain(own, real)]
        for fade, other in denied[own.name].items():
            events += _equipment(own, fade, f"no fade in {other}")
        decided = EventsByTime(
            e for e in own.analysis.marked if not e.is_remark and e.kind not in UNUSABLE
        )
        free = [e for e in events if not decided.touching(e.start_s, e.end_s)]
        faded_s = np.concatenate([each.found.wet_s for each in every if each is not own])
        analysis = replace(own.analysis, faded_elsewhere_s=np.sort(faded_s))
        shared[own.name] = analysis.previewing([*own.analysis.marked, *free])
    return shared


def _denies(other: _Channel, own: _Channel, fade: Event) -> bool:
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
    # Its search may have missed the fade, or taken it for steps. So its level must not follow.
    if any(
        e.kind in UNUSABLE and e.overlaps(*span_s) and e.note != "glitch"
        for e in other.found.events
    ):
        return False
    marked = other.analysis.marked_near(*span_s)
    if any(e.kind in FADES and e.origin is Origin.OPERATOR for e in marked):
        return False
    around_s = fade.start_s - _BESIDE_S, fade.end_s + _BESIDE_S
    theirs, ours = (each.analysis.minutes(*around_s) for each in (other, own))
    time_s = ours.time_s[slice(*np.searchsorted(ours.time_s, around_s))]
    seen = np.diff(np.searchsorted(theirs.time_s, around_s))[0] * usual_step_s(theirs.time_s)
    if len(time_s) < 4 or not seen > 0.8 * len(time_s) * usual_step_s(ours.time_s):
        return False
    # Changes over some minutes leave out the slow swing that each channel has of its own.
    our_db, their_db = (
        np.interp(time_s + _LAG_S, m.time_s, m.level_db) - np.interp(time_s, m.time_s, m.level_db)
        for m in (ours, theirs)
    )
    our_db -= our_db.mean()
    return bool(our_db @ their_db < _MISSED_SHARE * due_db / min(depth_db, 10) * (our_db @ our_db))


def _common_rain(own: _Channel, real: Sequence[tuple[_Channel, Event]]) -> Iterator[Event]:
    """The fades of all channels as one, where another saw rain that this one took for clear sky.

    A fade is not widened for less, since a longer one is bridged less well.
    """
    mine = EventsByTime(fade for seen, fade in real if seen is own)
    others = {seen.name: seen for seen, _ in real if seen is not own}
    theirs = {name: EventsByTime(f for seen, f in real if seen.name == name) for name in others}
    for whole in Found.joined([Found(tuple(fade for _, fade in real))]).events:
        names = set()
        for name, seen in others.items():
            for fade in theirs[name].touching(whole.start_s, whole.end_s):
                wet_s = seen.found.wet_s[event_rows(seen.found.wet_s, fade)]
                near = mine.touching(fade.start_s, fade.end_s)
                if not near or np.sum(~inside(wet_s, near, FADES)) >= _MISSED_MINUTES:
                    names.add(name)
        if names:
            is_ours = bool(mine.touching(whole.start_s, whole.end_s))
            note = f"{'widened by' if is_ours else 'as in'} {', '.join(sorted(names))}"
            yield replace(whole, origin=Origin.AUTO, note=note, peak_db=None)


def _equipment(own: _Channel, fade: Event, note: str) -> list[Event]:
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
