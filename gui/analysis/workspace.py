"""What the processing tabs share: the open logs, the chosen days, one event list, one time axis."""

from __future__ import annotations

import math
from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from gui.widgets.jobs import Jobs
from gui.widgets.messages import explain
from processing.atmosphere.clear_air import ClearAir
from processing.beacon import RainSeen, ScintillationSettings
from processing.beacon.automatic.overrule import Found
from processing.campaign import Analysis, AutomaticMethod, EventSettings, Method, Recipe
from processing.errors import InputError
from processing.events import FADES, Event, in_time_order
from processing.formats import Campaign
from processing.utc import day_of, day_span
from station.live.chart_notes import Note, alarm_notes
from station.study.operator_events import OperatorEvents

Edit = tuple[Sequence[Event], Sequence[Event]]  # removed, added
_SHOWN_WHOLE_SAMPLES, _SHOWN_WHOLE_DAYS = 200_000, 62


class _EditCommand(QUndoCommand):
    def __init__(self, workspace: Workspace, text: str, edit: Edit) -> None:
        super().__init__(text)
        self._workspace, self._edit = workspace, edit

    def redo(self) -> None:
        self._workspace._apply(self._edit)

    def undo(self) -> None:
        self._workspace._apply(self._edit[::-1])


class Workspace(QObject):
    opened = Signal()
    days_changed = Signal()
    events_changed = Signal()
    previewed = Signal()  # an event is being dragged
    recipe_changed = Signal()
    peaks_changed = Signal()
    focus_asked = Signal(float, float)

    def __init__(self, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self.jobs = jobs
        self.campaign: Campaign | None = None
        self.analysis: Analysis | None = None
        self.store: OperatorEvents | None = None
        self.span_s = self.view_s = (0.0, 1.0)  # the days chosen, and the part zoomed in on
        self.events: list[Event] = []  # the operator's, and those found around the days chosen
        self.peaks_db: dict[Event, float] = {}
        self.alarms: list[Note] = []
        self.methods: dict[str, Method] = {AutomaticMethod.name: AutomaticMethod()}
        self.clear_air: ClearAir | None = None
        self.scintillation = ScintillationSettings()
        self.save_problem = ""
        self.undo_stack = QUndoStack(self)
        self._event_settings = EventSettings()
        self._marked: list[Event] = []
        self._found = Found()
        self._listed: Method | None = None
        self._unsaved: list[Edit] = []
        self._preview: Edit = (), ()

    @property
    def has_unsaved_edits(self) -> bool:
        return bool(self._unsaved)

    def open(self, campaign: Campaign, span_s: tuple[float, float] = (-math.inf, math.inf)) -> None:
        store = OperatorEvents.of(campaign)
        if not (self.store and self.store.path == store.path):
            self.undo_stack.clear()
            self._unsaved, self._marked = [], []
        self.campaign, self.analysis, self.store = campaign, Analysis(campaign), store
        self._found, self.peaks_db, self.clear_air = Found(), {}, None
        self.alarms = alarm_notes(campaign.files[0].report.path.parent, years=True)
        self._save()
        spans = list(campaign.spans(*span_s).values()) or list(map(day_span, campaign.days))
        is_long = (day_of(spans[-1][0]) - day_of(spans[0][0])).days >= _SHOWN_WHOLE_DAYS
        if math.isinf(span_s[0]) and (is_long or campaign.samples > _SHOWN_WHOLE_SAMPLES):
            spans = [self._first_day_to_show(spans)]
        self.span_s = spans[0][0], spans[-1][1]
        self.opened.emit()
        self.choose_days(*self.span_s)

    def choose_days(self, start_s: float, end_s: float) -> None:
        self.span_s = self.view_s = start_s, end_s
        self._update_events()
        self.days_changed.emit()

    def read_events_again(self) -> None:
        if self.analysis:
            self._save()
            self._update_events()
            self.events_changed.emit()

    def use_event_settings(self, settings: EventSettings) -> None:
        self._event_settings = settings
        if self.analysis:
            self._found = self._found if settings.find_events else Found()
            self._update_events()
            self.events_changed.emit()

    def use_rain(self, rain: RainSeen) -> None:
        assert self.analysis
        was = self.analysis.rain
        if (rain, rain.warnings) != (was, was.warnings):
            self.analysis = self.analysis.with_rain(rain)
            self._update_events()
            self.events_changed.emit()

    def use_method(self, method: Method) -> None:
        self.methods[method.name] = method
        self.recipe_changed.emit()

    def use_clear_air(self, clear_air: ClearAir | None) -> None:
        if clear_air is not self.clear_air:
            self.clear_air = clear_air
            self.recipe_changed.emit()

    def list_events_of(self, method: Method | None) -> None:
        """While a method with events of its own is on show, they are in the list too."""
        if method is not self._listed:
            self._listed = method
            if self.analysis:
                self._update_events()

    def recipe(self, method: str) -> Recipe:
        return Recipe(self.methods[method], self.clear_air, self.scintillation)

    def chosen_events(self) -> list[Event]:
        return [event for event in self.events if event.overlaps(*self.span_s)]

    def analysis_as_dragged(self) -> Analysis | None:
        if not (self.analysis and self._preview[0]):
            return self.analysis
        edit = self._found.edit(self._marked, *self._preview)
        return self.analysis.previewing(_edited(self._marked, edit))

    @property
    def dragged(self) -> tuple[Event, Event]:
        """During a drag: the event as it was, and as it is now."""
        return self._preview[0][0], self._preview[1][0]

    def preview(self, old: Event, new: Event) -> None:
        self._preview = [old], [new]
        self.previewed.emit()

    def edit(self, text: str, removed: Sequence[Event], added: Sequence[Event]) -> None:
        """Change the events, as one step of undo, and save them."""
        self._preview = (), ()
        added = [event for event in added if event in removed or event not in self._marked]
        if list(removed) == added:
            self.events_changed.emit()
        else:
            edit = self._found.edit(self._marked, removed, added)
            self.undo_stack.push(_EditCommand(self, text, edit))

    def set_peaks(self, peaks_db: dict[Event, float]) -> None:
        self.peaks_db = peaks_db
        self.peaks_changed.emit()

    def _apply(self, edit: Edit) -> None:
        self._marked = _edited(self._marked, edit)
        self._unsaved.append(edit)
        self._save()
        self._update_events()
        self.events_changed.emit()

    def _update_events(self) -> None:
        """At once from what was found before; and again when the search has caught up."""
        assert self.analysis
        analysis = self.analysis = self.analysis.changed(self._marked, self._event_settings)
        listed = self._listed.with_own_events(analysis) if self._listed else analysis
        span_s = self.span_s
        self.events = self._found.overruled_by(self._marked)

        def adopt(found: Found) -> None:
            if analysis is self.analysis:
                self._found, before = found, self.events
                self.events = found.overruled_by(self._marked)
                if self.events != before:
                    self.events_changed.emit()

        self.jobs.spread("Finding events", lambda crew: listed.found(*span_s, crew), adopt)

    def _save(self) -> None:
        """An edit that cannot be saved stays in force, and is tried again with the next."""
        assert self.store
        try:
            while self._unsaved:
                self.store.change(*self._unsaved[0])
                del self._unsaved[0]
            self._marked, self.save_problem = self.store.read(), ""
        except (InputError, OSError) as error:
            self.save_problem = explain(error)

    def _first_day_to_show(self, spans: list[tuple[float, float]]) -> tuple[float, float]:
        """The latest day on which a marked fade began, or else the latest day."""
        wet = {day_of(event.start_s) for event in self._marked if event.kind in FADES}
        return next((span for span in reversed(spans) if day_of(span[0]) in wet), spans[-1])


def _edited(events: Sequence[Event], edit: Edit) -> list[Event]:
    removed, added = edit
    return in_time_order([*(event for event in events if event not in removed), *added])
