"""The events of the whole record, with the depth and the doubt of each."""

from __future__ import annotations

from PySide6.QtCore import QObject, Signal

from gui.analysis.workspace import Workspace
from processing.events import FADES, UNUSABLE, Event, in_time_order
from processing.study.review import EventMeasures, measure_events
from processing.utc import DAY_S
from processing.workers import Workers

COUNTED_UNASKED_DAYS = 45
"""A longer record is searched whole only once the user asks for that."""

_EDIT_REACH_S = 7 * DAY_S  # the events this near to an edit are listed again


def _around(edited: set[Event], within_s: tuple[float, float]) -> tuple[float, float]:
    start_s = min(event.start_s for event in edited) - _EDIT_REACH_S
    end_s = max(event.end_s for event in edited) + _EDIT_REACH_S
    if start_s >= within_s[1] or end_s <= within_s[0]:
        return within_s
    return max(start_s, within_s[0]), min(end_s, within_s[1])


class Survey(QObject):
    """A survey lists and measures the events, and works only while their list is on show.

    Attributes:
        is_whole: Whether it is of the whole record, and not just of the days shown.
        events: The fades and the faults, in order of time.
        measures: Of the fades. One that is not changed by an edit is not measured again.
    """

    changed = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.is_whole = False
        self.events: list[Event] = []
        self.measures: dict[Event, EventMeasures] = {}
        self._is_wanted = False
        self._basis: object = None  # what the events were listed from, but for the marked ones
        self._marked: set[Event] = set()
        self._listed_for: object = None
        self._measured_for: object = None
        workspace.opened.connect(self._forget)
        for change in (workspace.events_changed, workspace.days_changed, workspace.listing_changed):
            change.connect(self._list)

    def set_wanted(self, is_wanted: bool) -> None:
        """Say whether anything shows the events."""
        self._is_wanted = is_wanted
        self._list()

    def set_whole(self, is_whole: bool) -> None:
        """Take in the whole record, or only the days shown."""
        if is_whole != self.is_whole:
            self.is_whole = is_whole
            self.changed.emit()
            self._list()

    def _forget(self) -> None:
        campaign = self._workspace.campaign
        self.is_whole = bool(campaign and len(campaign.days) <= COUNTED_UNASKED_DAYS)
        self.events, self.measures = [], {}
        self._basis = self._listed_for = self._measured_for = None
        self.changed.emit()

    def _list(self) -> None:
        workspace = self._workspace
        campaign, snapshot, method = workspace.campaign, workspace.snapshot, workspace.listed
        if not (campaign and self._is_wanted):
            return
        span_s = campaign.span_s if self.is_whole else workspace.span_s
        if self._listed_for == (snapshot, span_s, method):
            return
        listed_for = self._listed_for = snapshot, span_s, method
        basis, marked = (campaign, workspace.study, span_s, method), set(workspace.marked)
        part_s, kept = span_s, []
        if basis == self._basis and marked != self._marked:
            part_s = _around(marked ^ self._marked, span_s)
            kept = [event for event in self.events if not event.overlaps(*part_s)]

        def work(crew: Workers) -> list[Event]:
            analysis = snapshot.analysis(part_s, crew, method)
            analysis.found(*part_s, crew)
            found = (event for event in analysis.events(*part_s) if event.kind in FADES | UNUSABLE)
            return in_time_order({*kept, *found})

        def adopt(events: list[Event]) -> None:
            if listed_for is self._listed_for:
                self.events, self._basis, self._marked = events, basis, marked
                self._measure()
                self.changed.emit()

        workspace.jobs.spread("Counting the events", work, adopt, lambda _: adopt([]))

    def _measure(self) -> None:
        snapshot, method = self._workspace.snapshot, self._workspace.listed
        if self._measured_for != (snapshot.engine.study, method):
            self._measured_for, self.measures = (snapshot.engine.study, method), {}
        new = [e for e in self.events if e.kind in FADES and e not in self.measures]
        known = self.measures

        def work(crew: Workers) -> dict[Event, EventMeasures]:
            span_s = new[0].start_s, max(event.end_s for event in new)
            return measure_events(snapshot.run(span_s, crew, method), new, crew)

        def adopt(measures: dict[Event, EventMeasures]) -> None:
            known.update(measures)
            self.changed.emit()

        if new and method:  # a method that lacks something says so on its own tab
            self._workspace.jobs.spread("Measuring the events", work, adopt, lambda _: None)
