"""What the processing tabs share: the open logs, the chosen days, and one event list."""

from __future__ import annotations

import math
from collections.abc import Sequence

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from gui.widgets.messages import explain
from processing.errors import InputError
from processing.events import FADES, Event, in_time_order
from processing.formats import Campaign
from processing.utc import day_of, day_span
from station.operator_events import OperatorEvents

Edit = tuple[Sequence[Event], Sequence[Event]]  # removed, added
_SHOWN_WHOLE_SAMPLES = 200_000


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
    peaks_changed = Signal()
    focus_asked = Signal(float, float)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.campaign: Campaign | None = None
        self.store: OperatorEvents | None = None
        self.span_s = (0.0, 1.0)
        self.events: list[Event] = []
        self.peaks_db: dict[Event, float] = {}
        self.save_problem = ""
        self.undo_stack = QUndoStack(self)
        self._unsaved: list[Edit] = []
        self._preview: Edit = (), ()

    @property
    def has_unsaved_edits(self) -> bool:
        return bool(self._unsaved)

    def open(self, campaign: Campaign, span_s: tuple[float, float] = (-math.inf, math.inf)) -> None:
        store = OperatorEvents.of(campaign)
        if not (self.store and self.store.path == store.path):
            self.undo_stack.clear()
            self._unsaved = []
        self.campaign, self.store, self.events, self.peaks_db = campaign, store, [], {}
        self._save()
        spans = list(campaign.spans(*span_s).values()) or list(map(day_span, campaign.days))
        if math.isinf(span_s[0]) and campaign.samples > _SHOWN_WHOLE_SAMPLES:
            spans = [self._first_day_to_show(spans)]
        self.span_s = spans[0][0], spans[-1][1]
        self.opened.emit()
        self.days_changed.emit()

    def choose_days(self, start_s: float, end_s: float) -> None:
        self.span_s = start_s, end_s
        self.days_changed.emit()

    def chosen_events(self) -> list[Event]:
        return [event for event in self.events if event.overlaps(*self.span_s)]

    def events_as_dragged(self) -> list[Event]:
        return _edited(self.events, self._preview)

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
        added = [event for event in added if event in removed or event not in self.events]
        if list(removed) == added:
            self.events_changed.emit()
        else:
            self.undo_stack.push(_EditCommand(self, text, (removed, added)))

    def set_peaks(self, peaks_db: dict[Event, float]) -> None:
        self.peaks_db = peaks_db
        self.peaks_changed.emit()

    def _apply(self, edit: Edit) -> None:
        self.events = _edited(self.events, edit)
        self._unsaved.append(edit)
        self._save()
        self.events_changed.emit()

    def _save(self) -> None:
        """An edit that cannot be saved stays in force, and is tried again with the next."""
        assert self.store
        try:
            while self._unsaved:
                self.store.change(*self._unsaved[0])
                del self._unsaved[0]
            self.events, self.save_problem = self.store.read(), ""
        except (InputError, OSError) as error:
            self.save_problem = explain(error)

    def _first_day_to_show(self, spans: list[tuple[float, float]]) -> tuple[float, float]:
        """The latest day on which a fade began, or else the latest day."""
        wet = {day_of(event.start_s) for event in self.events if event.kind in FADES}
        return next((span for span in reversed(spans) if day_of(span[0]) in wet), spans[-1])


def _edited(events: Sequence[Event], edit: Edit) -> list[Event]:
    removed, added = edit
    return in_time_order([*(event for event in events if event not in removed), *added])
