"""What the processing tabs share: the study, the chosen channel and days, and one event list."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from gui.widgets.form import SettingsForm
from gui.widgets.jobs import Jobs
from gui.widgets.messages import explain
from processing.beacon.analysis import Analysis
from processing.beacon.automatic.overrule import Found
from processing.errors import InputError
from processing.events import FADES, UNUSABLE, Event, in_time_order
from processing.formats.logbook import user_name
from processing.formats.logs.campaign import Campaign
from processing.study.engine import Engine, Span
from processing.study.operator_events import EventLists, with_weather_of_all
from processing.study.run import Run
from processing.study.study import Study
from processing.study.study_file import single_files
from processing.utc import day_of, day_span
from processing.workers import Workers
from station.live.chart_notes import Note, station_notes

Edit = tuple[Sequence[Event], Sequence[Event]]  # removed, added
ALL_TIME = (-math.inf, math.inf)
_SHOWN_WHOLE_SAMPLES, _SHOWN_WHOLE_DAYS = 200_000, 62


@dataclass(frozen=True, eq=False)
class Snapshot:
    """The study and its events as they were at one moment, for a job on another thread."""

    engine: Engine
    channel: str
    _runs: dict[tuple[Span, str], Run] = field(default_factory=dict)

    def run(self, span_s: Span, crew: Workers, method: str | None = None) -> Run:
        """The channel's results around these days, by the study's method or by another."""
        key = span_s, method or self.engine.study["method"]
        if key not in self._runs:
            self._runs[key] = self.engine.with_method(key[1]).run(self.channel, crew, span_s)
        return self._runs[key]

    def analysis(self, span_s: Span, crew: Workers, method: str | None = None) -> Analysis:
        """Its events, even while the method or the clear air lacks something."""
        try:
            return self.run(span_s, crew, method).analysis
        except InputError:
            return self.engine.analyses(crew, span_s)[self.channel]


class _EditCommand(QUndoCommand):
    """`edits` change each channel's file, and `seen` is the change that the user made."""

    def __init__(self, workspace: Workspace, text: str, edits: dict[str, Edit], seen: Edit) -> None:
        super().__init__(text)
        self._workspace, self._edits, self._seen = workspace, edits, seen
        self._was_undone = False

    def redo(self) -> None:
        self._workspace._apply(self._edits)
        if self._was_undone:
            removed, added = self._seen
            self._workspace.restored.emit(f"Redone: {self.text()}", [*added, *removed][0])

    def undo(self) -> None:
        self._workspace._apply({name: edit[::-1] for name, edit in self._edits.items()})
        self._was_undone, (removed, added) = True, self._seen
        self._workspace.restored.emit(f"Undone: {self.text()}", [*removed, *added][0])


class Workspace(QObject):
    opened = Signal()  # other logs, another channel, or none
    days_changed = Signal()
    view_changed = Signal()
    events_changed = Signal()
    listing_changed = Signal()  # the events listed are another method's
    previewed = Signal()  # an event is being dragged
    study_changed = Signal()
    warnings_changed = Signal()
    peaks_changed = Signal()
    selection_changed = Signal()
    focus_asked = Signal(float, float)
    restored = Signal(str, object)  # what Undo or Redo did, and the event that it was done to

    def __init__(self, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs = jobs
        self.snapshot = Snapshot(Engine(Study()), "")
        self.campaigns: dict[str, Campaign] = {}  # of each channel
        self.saved: Study | None = None  # as its file has it
        self.span_s = self.view_s = (0.0, 1.0)  # the days chosen, and the part zoomed in on
        self.events: list[Event] = []  # the operator's, and those found around the days chosen
        self.selected: Sequence[Event] = ()  # in the list, and so those that a key would change
        self.peaks_db: dict[Event, float] = {}
        self.alarms: list[Note] = []
        self.warnings: list[str] = []
        self.save_problem = ""
        self.author: Callable[[], str] = user_name  # of the edits
        self.undo_stack = QUndoStack(self)
        self._lists: dict[str, EventLists] = {}
        self._marked: dict[str, list[Event]] = {}
        self._found = Found()
        self.listed: str | None = None
        self._unsaved: list[tuple[str, Edit]] = []
        self._preview: Edit = (), ()

    @property
    def study(self) -> Study:
        return self.snapshot.engine.study

    @property
    def channel(self) -> str:
        return self.snapshot.channel

    @property
    def campaign(self) -> Campaign | None:
        return self.campaigns.get(self.channel)

    @property
    def marked(self) -> list[Event]:
        """The operator's events that hold for the chosen channel."""
        return with_weather_of_all(self._marked, self.channel) if self.campaign else []

    @property
    def state(self) -> object:
        """It changes whenever the study's results would."""
        return self.study.without_idle_template(), dict(self.campaigns), dict(self._marked)

    @property
    def events_file(self) -> str:
        """Where a new event goes."""
        own = self._lists.get(self.channel)
        return str(target.path) if own and (target := own.target()) else ""

    @property
    def has_unsaved_edits(self) -> bool:
        return bool(self._unsaved)

    @property
    def is_modified(self) -> bool:
        """Whether a study that has a file differs from it."""
        return bool(self.saved) and self.saved != self.study.without_idle_template()

    def open(
        self,
        engine: Engine,
        campaigns: dict[str, Campaign],
        span_s: Span = ALL_TIME,
        channel: str = "",
    ) -> None:
        """`campaigns` are the engine's logs. With none, nothing is open."""
        was, self.campaigns = self.events_file, campaigns
        channel = channel if channel in campaigns else next(iter(campaigns), "")
        self.snapshot, self._lists = (
            Snapshot(engine, channel),
            EventLists.of(engine.study, campaigns),
        )
        if was != self.events_file:
            self.undo_stack.clear()
        if self._marked.keys() != campaigns.keys() or was != self.events_file:
            self._unsaved, self._marked = [], {name: [] for name in campaigns}
        self._found, self.peaks_db, self.events, self.warnings = Found(), {}, [], []
        self._save()
        self._renew(engine.study)
        if campaign := self.campaign:
            self.alarms = station_notes(campaign.files[0].report.path.parent, years=True)
            self.span_s = self._first_days(campaign, span_s)
        self.opened.emit()
        self.study_changed.emit()
        if campaign:
            self.choose_days(*self.span_s)

    def choose_channel(self, name: str) -> None:
        if not self._unsaved:
            self.open(self.snapshot.engine, self.campaigns, self.span_s, name)

    def choose_days(self, start_s: float, end_s: float) -> None:
        self.span_s = self.view_s = start_s, end_s
        self._update_events()
        self.days_changed.emit()

    def choose_days_of(self, event: Event) -> None:
        """Show the days of an event, unless the days chosen hold it."""
        if event.start_s < self.span_s[0] or event.end_s > self.span_s[1]:
            self.choose_days(day_span(day_of(event.start_s))[0], day_span(day_of(event.end_s))[1])

    def files_in_use(self) -> list[Path]:
        """The open logs, their lists of events, and the other files that the study names."""
        paths = single_files(self.study)
        paths += [file.report.path for logs in self.campaigns.values() for file in logs.files]
        return paths + [path for lists in self._lists.values() for path in lists.sources()]

    def use_study(self, study: Study) -> None:
        """It has the same logs. Those of other logs go through `open`."""
        was = self.study
        if (study, study.path) == (was, was.path):
            return
        if (study.path, study["events"]) != (was.path, was["events"]):
            self._lists = EventLists.of(study, self.campaigns)
            self._save()
        if was.search.find_events and not study.search.find_events:
            self._found = Found()
        self._renew(study)
        self._update_events()
        self.study_changed.emit()
        self.events_changed.emit()

    def change(self, **fields: Any) -> None:
        self.use_study(self.study.change(**fields))

    def bind(self, form: SettingsForm[Any], section: str) -> None:
        """Keep a form and a section of the study equal. A value that it refuses is not taken."""

        def take() -> None:
            with suppress(InputError):
                self.change(**vars(form.value()))

        def show() -> None:
            if (now := getattr(self.study, section)) != shown[0]:
                shown[0] = now
                form.set_value(now)

        shown = [getattr(self.study, section)]
        form.changed.connect(take)
        self.study_changed.connect(show)

    def read_events_again(self) -> None:
        self._save()
        self._renew(self.study)
        self._update_events()
        self.events_changed.emit()

    def list_events_of(self, method: str | None, in_place_of: str | None = None) -> None:
        """The list has the events of the method on show, or else of the study's."""
        if method != self.listed and in_place_of in (None, self.listed):
            self.listed = method
            self._update_events()
            self.listing_changed.emit()

    def chosen_events(self) -> list[Event]:
        return [event for event in self.events if event.overlaps(*self.span_s)]

    @property
    def dragged(self) -> tuple[Event, Event]:
        """During a drag: the event as it was, and as it is now."""
        return self._preview[0][0], self._preview[1][0]

    def dragged_edit(self) -> Edit | None:
        """What would change among the marked events if the drag ended now."""
        if not self._preview[0]:
            return None
        removed, added = self._found.edit(self.marked, *self._preview)
        return [*removed, *self._preview[0]], added

    def preview(self, old: Event, new: Event) -> None:
        self._preview = [old], [new]
        self.previewed.emit()

    def edit(self, text: str, removed: Sequence[Event], added: Sequence[Event]) -> None:
        """Change the events, as one step of undo, and save them."""
        self._preview, marked = ((), ()), self.marked
        added = [event for event in added if event in removed or event not in marked]
        if list(removed) == added:
            self.events_changed.emit()
            return
        gone, new = self._found.edit(marked, removed, added)
        new = [replace(event, author=self.author(), edited_s=round(time.time())) for event in new]
        # A fade holds for all channels, so it goes from whichever has it; but not for a fault here.
        faults = [event for event in added if event.kind in UNUSABLE]
        fades = [
            e
            for e in gone
            if e.kind in FADES and not any(f.overlaps(e.start_s, e.end_s) for f in faults)
        ]
        edits: dict[str, Edit] = {
            name: ([e for e in fades if e in own], ()) for name, own in self._marked.items()
        }
        edits[self.channel] = [e for e in gone if e in self._marked[self.channel]], new
        self.undo_stack.push(_EditCommand(self, text, edits, (removed, added)))

    def depth_db(self, event: Event) -> float:
        return self.peaks_db.get(event) or self._found.depth_db(event.start_s, event.end_s)

    def set_peaks(self, peaks_db: dict[Event, float]) -> None:
        self.peaks_db = peaks_db
        self.peaks_changed.emit()

    def select(self, events: Sequence[Event]) -> None:
        """Tell the charts which events are selected in the list."""
        self.selected = events
        self.selection_changed.emit()

    def _renew(self, study: Study) -> None:
        self.snapshot = Snapshot(
            self.snapshot.engine.changed(study, dict(self._marked)), self.channel
        )

    def _apply(self, edits: dict[str, Edit]) -> None:
        for name, edit in edits.items():
            self._marked[name] = edited(self._marked[name], edit)
            self._unsaved.append((name, edit))
        self.read_events_again()

    def _update_events(self) -> None:
        """At once from what was found before; and again when the search has caught up."""
        if not self.campaign:
            return
        snapshot, span_s, method, marked = self.snapshot, self.span_s, self.listed, self.marked
        self.events, warnings = self._found.overruled_by(marked), self.campaign.warnings

        def search(crew: Workers) -> tuple[Found, list[Event], list[str]]:
            analysis, said = snapshot.analysis(span_s, crew, method), warnings
            with suppress(InputError):
                said = snapshot.run(span_s, crew).input_warnings
            found = analysis.found(*span_s, crew)
            own = set(marked)
            shared = [event for event in analysis.marked if event not in own]
            automatic = replace(found, events=tuple(found.overruled_by(shared)))
            return automatic, found.overruled_by(analysis.marked), said

        def adopt(result: tuple[Found, list[Event], list[str]]) -> None:
            if snapshot is self.snapshot:
                before, (self._found, self.events, self.warnings) = self.events, result
                self.warnings_changed.emit()
                if self.events != before:
                    self.events_changed.emit()

        self.jobs.spread("Finding events", search, adopt)

    def _save(self) -> None:
        """An edit that cannot be saved stays in force, and is tried again with the next."""
        try:
            while self._unsaved:
                name, edit = self._unsaved[0]
                self._lists[name].change(*edit)
                del self._unsaved[0]
            self._marked = {name: own.read() for name, own in self._lists.items()}
            self.save_problem = ""
        except (InputError, OSError) as error:
            self.save_problem = explain(error)

    def _first_days(self, campaign: Campaign, span_s: Span) -> Span:
        """Of a long record, the latest day on which a marked fade began, or else the latest day."""
        within_s = self.study.record.span_s() if span_s == ALL_TIME else span_s
        spans = list(campaign.spans(*within_s).values()) or list(map(day_span, campaign.days))
        is_long = (day_of(spans[-1][0]) - day_of(spans[0][0])).days >= _SHOWN_WHOLE_DAYS
        if math.isinf(span_s[0]) and (is_long or campaign.samples > _SHOWN_WHOLE_SAMPLES):
            wet = {day_of(event.start_s) for event in self.marked if event.kind in FADES}
            spans = [next((span for span in reversed(spans) if day_of(span[0]) in wet), spans[-1])]
        return spans[0][0], spans[-1][1]


def edited(events: Sequence[Event], edit: Edit) -> list[Event]:
    removed, added = edit
    return in_time_order([*(event for event in events if event not in removed), *added])
