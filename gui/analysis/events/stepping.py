"""The Review menu: go through the events and the doubtful days by key, and accept or correct."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QMenu, QWidget

from gui.analysis.events.panel import EventPanel
from gui.analysis.workspace import Snapshot, Workspace
from processing.beacon.analysis import Analysis
from processing.events import FADES, UNUSABLE, Event, EventKind, Origin
from processing.study.doubts import DayToCheck, days_to_check
from processing.utc import day_of, day_span
from processing.workers import Workers
from station.live.chart_notes import note_at

_CHECKED = "This day was checked"
_DAYS_AT_A_TIME = 7


class ReviewMenu(QMenu):
    def __init__(self, window: QWidget, workspace: Workspace, panel: EventPanel) -> None:
        super().__init__("&Review", window)
        self._workspace, self._panel = workspace, panel
        self._doubted: date | None = None  # the day last stepped to
        self._add("&Next event", "N", partial(self._step_event, 1))
        self._add("&Previous event", "P", partial(self._step_event, -1))
        panel.add_verdict("Accept", self._add("&Accept it, and go on", "A", self._accept_event))
        for kind, button, text in (
            (EventKind.RAIN, "Rain", "It is &rain"),
            (EventKind.SNOW, "Snow", "It is &snow"),
            (EventKind.INVALID, "Fault", "It is a fault, and &invalid"),
        ):
            action = self._add(f"{text}: go on", kind[0].upper(), partial(self._call_it, kind))
            panel.add_verdict(button, action)
        self._add("&Correct its times", "C", panel.edit_selected)
        self._add("It is no event: &delete it, and go on", "X", self._reject_event)
        self.addSeparator()
        self._add("Next doubtful da&y", "Shift+N", partial(self._step_day, 1))
        self._add("Previous d&oubtful day", "Shift+P", partial(self._step_day, -1))
        self._add("Accept &the day shown, and go on", "Shift+A", self._accept_day)
        workspace.opened.connect(self._forget)

    def set_active(self, is_active: bool) -> None:
        for action in self.actions():
            action.setEnabled(is_active)

    def _add(self, text: str, key: str, act: Callable[[], None]) -> QAction:
        return self.addAction(text, QKeySequence(key), act)

    def _forget(self) -> None:
        self._doubted = None

    def _call_it(self, kind: EventKind) -> None:
        if events := self._panel.selected():
            self._step_event(1)
            own = [replace(event, kind=kind, origin=Origin.OPERATOR) for event in events]
            self._workspace.edit(f"mark as {kind}", events, own)

    def _step_event(self, direction: int) -> None:
        if not self._panel.model.is_in_time_order:
            self._step_in_list(direction)
            return
        self._panel.survey.set_whole(True)
        snapshot, selected = self._workspace.snapshot, self._panel.selected()
        from_s = selected[0].start_s if selected else self._workspace.view_s[direction < 0]
        from_s += 0.001 * direction if selected else 0
        campaign = self._workspace.campaign

        def search(crew: Workers) -> Event | None:
            for analysis, span_s in _weeks(snapshot, from_s, direction, crew):
                events = [e for e in analysis.events(*span_s) if e.kind in FADES | UNUSABLE]
                if ahead := [e for e in events if direction * (e.start_s - from_s) >= 0]:
                    return ahead[0 if direction > 0 else -1]
            return None

        def go(event: Event | None) -> None:
            if campaign is not self._workspace.campaign:
                return
            if event is None:
                self._panel.say(f"There is no {'later' if direction > 0 else 'earlier'} event.")
                return
            self._panel.go_to(event)

        self._workspace.jobs.spread("Looking for the event", search, go)

    def _step_in_list(self, direction: int) -> None:
        """Go to the next row of a list that is sorted by depth, or by anything else."""
        events, selected = self._panel.model.events, self._panel.selected()
        ahead = events[events.index(selected[0]) :: direction][1:] if selected else events
        event = next((event for event in ahead if event.kind in FADES | UNUSABLE), None)
        if event:
            # Not at once, since the event that is left may be about to be changed.
            QTimer.singleShot(0, self, partial(self._panel.go_to, event))
        else:
            self._panel.say("The list ends here.")

    def _accept_event(self) -> None:
        if events := self._panel.selected():
            self._step_event(1)
            self._accept("accept event", events)

    def _reject_event(self) -> None:
        self._panel.delete_selected(first=partial(self._step_event, 1))

    def _accept(self, text: str, events: Sequence[Event], *notes: Event) -> None:
        """They become the operator's, so that no later search moves them."""
        found = [event for event in events if event.origin is Origin.AUTO]
        own = [replace(event, origin=Origin.OPERATOR) for event in found]
        self._workspace.edit(text, found, [*own, *notes])

    def _step_day(self, direction: int) -> None:
        snapshot, shown_s = self._workspace.snapshot, self._workspace.span_s
        has_seen = self._doubted and day_span(self._doubted) == shown_s
        from_s = shown_s[(direction > 0) == bool(has_seen)] - (0.001 if direction < 0 else 0)
        campaign = self._workspace.campaign
        checked = {
            day_of(event.start_s) for event in self._workspace.marked if event.note == _CHECKED
        }

        def search(crew: Workers) -> DayToCheck | None:
            for analysis, span_s in _weeks(snapshot, from_s, direction, crew):
                if days := [d for d in days_to_check(analysis, *span_s) if d.day not in checked]:
                    return min(days, key=lambda doubted: direction * doubted.day.toordinal())
            return None

        def go(doubted: DayToCheck | None) -> None:
            if campaign is not self._workspace.campaign:
                return
            if doubted is None:
                self._panel.say(f"No {'later' if direction > 0 else 'earlier'} day is in doubt.")
                return
            self._doubted = doubted.day
            self._workspace.choose_days(*day_span(doubted.day))
            why = f"in doubt by {doubted.doubt_db:.1f} dB: {'; '.join(doubted.reasons)}"
            self._panel.say(f"{doubted.day} is {why}. Correct its events, or accept it by Shift+A.")

        self._workspace.jobs.spread("Looking for a doubtful day", search, go)

    def _accept_day(self) -> None:
        if day_span(day := day_of(self._workspace.span_s[0])) != self._workspace.span_s:
            self._panel.say("Show one day to accept it.")
            return
        self._doubted = day
        self._step_day(1)
        self._accept(
            "accept day", self._workspace.chosen_events(), note_at(day_span(day)[0], _CHECKED)
        )


def _weeks(
    snapshot: Snapshot, from_s: float, direction: int, crew: Workers
) -> Iterator[tuple[Analysis, tuple[float, float]]]:
    """The record from there on, or back, a few days at a time."""
    limits_s = (from_s, math.inf) if direction > 0 else (-math.inf, from_s)
    spans = list(snapshot.engine.samples(snapshot.channel, crew).spans(*limits_s).values())[
        ::direction
    ]
    for done in range(0, len(spans), _DAYS_AT_A_TIME):
        crew.progress("Searching", done, len(spans))
        week = spans[done : done + _DAYS_AT_A_TIME]
        span_s = min(week)[0], max(week)[1]
        yield snapshot.analysis(span_s, crew), span_s
