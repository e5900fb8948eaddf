"""Replace automatic events with the operator's where they overlap."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from processing.events import FADES, UNUSABLE, Event, EventKind, EventsByTime, Origin, in_time_order
from processing.sampling.gaps import runs
from processing.series import Bools, Floats

MARGIN_S = 600.0
"""By which an event reaches beyond an instrument's wet readings, in seconds."""

UNSEEN_S = 3600.0
"""A gap between wet readings that ends their event, in seconds."""

_NEAR_S = 60.0  # a marked event this near to an automatic one is about the same thing
_REMNANT_DB = 1.0  # what a marked event leaves of a fade stands if it is this deep,
_SHORTEST_REMNANT_S = 120.0  # and this long


@dataclass(frozen=True, eq=False)
class Found:
    """Automatic events, and the minutes in them that are at least a fade deep."""

    events: tuple[Event, ...] = ()
    wet_s: Floats = field(default_factory=lambda: np.empty(0))
    wet_db: Floats = field(default_factory=lambda: np.empty(0))

    @classmethod
    def of_wet(cls, time_s: Floats, depth_db: Floats, wet: Bools) -> Found:
        """A fade around each run of readings that an instrument or a threshold calls wet."""
        events = [
            Event(part[0] - MARGIN_S, part[-1] + MARGIN_S, EventKind.RAIN, Origin.AUTO)
            for rows in runs(wet)
            for part in np.split(time_s[rows], np.flatnonzero(np.diff(time_s[rows]) > UNSEEN_S) + 1)
        ]
        return cls(tuple(events), time_s[wet], depth_db[wet])

    def depth_db(self, start_s: float, end_s: float) -> float:
        rows = slice(*np.searchsorted(self.wet_s, [start_s, end_s]))
        return float(self.wet_db[rows].max(initial=0))

    def near(self, start_s: float, end_s: float) -> Found:
        """The events that touch a span."""
        events = tuple(event for event in self.events if event.overlaps(start_s, end_s))
        ends_s = [start_s, end_s, *(time_s for e in events for time_s in (e.start_s, e.end_s))]
        rows = slice(*np.searchsorted(self.wet_s, [min(ends_s), max(ends_s)]))
        return Found(events, self.wet_s[rows], self.wet_db[rows])

    @classmethod
    def joined(cls, parts: Sequence[Found]) -> Found:
        """Fades that overlap become one."""
        fades: list[Event] = []
        events = in_time_order(event for part in parts for event in part.events)
        for fade in (event for event in events if event.kind in FADES):
            if fades and fade.start_s <= fades[-1].end_s:
                fades[-1] = replace(fades[-1], end_s=max(fades[-1].end_s, fade.end_s))
            else:
                fades.append(fade)
        events = in_time_order([*fades, *(event for event in events if event.kind not in FADES)])
        wet_s = np.concatenate([np.empty(0), *(part.wet_s for part in parts)])
        wet_db = np.concatenate([np.empty(0), *(part.wet_db for part in parts)])
        order = np.argsort(wet_s, kind="stable")
        return cls(tuple(events), wet_s[order], wet_db[order])

    def overruled_by(self, marked: Sequence[Event]) -> list[Event]:
        """The marked events, and whatever of these they leave standing."""
        kept, by_time = [], EventsByTime(marked)
        for event in self.events:
            near = by_time.touching(event.start_s - _NEAR_S, event.end_s + _NEAR_S)
            if event.kind in FADES:
                kept += self._rest_of(event, near)
            elif self._stands(event, near):
                kept.append(event)
        return in_time_order([*marked, *kept])

    def edit(
        self, marked: Sequence[Event], removed: Sequence[Event], added: Sequence[Event]
    ) -> tuple[list[Event], list[Event]]:
        """What to remove from `marked`, and to add, for the list of events to change that way.

        An automatic event is in no file, so only a `clear` over it can keep it away.
        """
        unmarked = [event for event in removed if event in marked]
        edited = [*(event for event in marked if event not in unmarked), *added]
        is_marked = set(edited)
        staying = set(self.overruled_by(marked)) - set(removed)
        after = [event for event in self.overruled_by(edited) if event not in is_marked]
        vacated = [event for event in removed if event.kind in FADES | UNUSABLE]
        unwanted = [
            event
            for event in after
            if event not in staying and any(event.overlaps(e.start_s, e.end_s) for e in vacated)
        ]
        clears = [
            Event(e.start_s, e.end_s, EventKind.CLEAR, note=f"not {e.kind}") for e in unwanted
        ]
        left = self.overruled_by([*edited, *clears])
        swept_up = [e for e in after if e.kind in UNUSABLE and e not in (*unwanted, *left)]
        return unmarked, [*added, *clears, *(replace(e, origin=Origin.OPERATOR) for e in swept_up)]

    def _rest_of(self, fade: Event, marked: Sequence[Event]) -> list[Event]:
        """A fault in a fade does not divide it, but one that leaves no fade takes its place."""
        kinds = FADES | {EventKind.CLEAR}
        if not self._outside(fade, [e for e in marked if e.kind in kinds | {EventKind.INVALID}]):
            return []
        return self._outside(fade, [event for event in marked if event.kind in kinds])

    def _outside(self, fade: Event, marked: Sequence[Event]) -> list[Event]:
        """Those parts of a fade outside the marked events that are fades themselves."""
        over = [
            event
            for event in in_time_order(marked)
            if event.overlaps(fade.start_s, fade.end_s) and event.end_s - event.start_s >= _NEAR_S
        ]
        if not over:
            return [fade]
        pieces, start_s = [], fade.start_s
        for event in over:
            pieces.append((start_s, event.start_s - 0.001))
            start_s = max(start_s, event.end_s + 0.001)
        pieces.append((start_s, fade.end_s))
        peak_db = self.depth_db(fade.start_s, fade.end_s)
        return [
            replace(fade, start_s=round(start_s, 3), end_s=round(end_s, 3))
            for start_s, end_s in pieces
            if end_s - start_s >= _SHORTEST_REMNANT_S
            and self.depth_db(start_s, end_s) >= max(min(peak_db, _REMNANT_DB), 1e-3)
        ]

    def _stands(self, fault: Event, marked: Sequence[Event]) -> bool:
        """Whether a repointing or a glitch stands."""
        for event in marked:
            if not event.overlaps(fault.start_s - _NEAR_S, fault.end_s + _NEAR_S):
                continue
            covers = event.overlaps(fault.start_s, fault.end_s)
            if event.kind is fault.kind and (covers or fault.kind is EventKind.REPOINT):
                return False
            if event.kind is EventKind.CLEAR and covers and not (event.is_remark and event.note):
                return False
            if event.kind in FADES and fault.kind is EventKind.REPOINT:
                # Two steps in what the operator calls a fade are its edges.
                span_s = event.start_s - _NEAR_S, event.end_s + _NEAR_S
                if sum(e.kind is fault.kind and e.overlaps(*span_s) for e in self.events) > 1:
                    return False
        return True
