"""The chosen days' events as an editable table."""

from __future__ import annotations

import dataclasses
import math
from html import escape
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal

from gui.analysis.events.survey import Survey
from gui.analysis.workspace import Workspace
from gui.widgets.messages import explain
from processing.errors import InputError
from processing.events import Event, EventKind, Origin
from processing.formats.text.typed_time import parse_time
from processing.study.review import EventMeasures
from processing.utc import day_of, duration, readable

Index = QModelIndex | QPersistentModelIndex
START, END, KIND, LENGTH, PEAK, DOUBT, REVIEWED, NOTE = range(8)
_TITLES = {
    "Start (UTC)": "",
    "End (UTC)": "",
    "Kind": "",
    "Length": "",
    "Peak\n(dB)": "The greatest excess in dB, after a low-pass filter of 36 s",
    "Doubt\n(dB)": "Of the automatic reference under the event, in dB",
    "✓": "Reviewed: a person has marked or accepted it",
    "Note": "",
}
_ROOT = QModelIndex()
_Role = Qt.ItemDataRole


class EventModel(QAbstractTableModel):
    """The events of the days shown, and those of the survey on other days."""

    refused = Signal(str)
    reloading = Signal()
    reloaded = Signal()

    def __init__(self, workspace: Workspace, survey: Survey) -> None:
        super().__init__(workspace)
        self._workspace, self._survey = workspace, survey
        self.events: list[Event] = []
        self._order = START, Qt.SortOrder.AscendingOrder
        workspace.days_changed.connect(self._reload)
        # Queued, so that the table is not rebuilt under the editor that is handing in its text.
        for change in (workspace.events_changed, survey.changed):
            change.connect(self._reload, Qt.ConnectionType.QueuedConnection)
        workspace.peaks_changed.connect(lambda: self._announce(PEAK, PEAK))

    @property
    def is_in_time_order(self) -> bool:
        """Whether the rows run from the earliest to the latest."""
        return self._order == (START, Qt.SortOrder.AscendingOrder)

    def sort(self, column: int, order: Qt.SortOrder = Qt.SortOrder.AscendingOrder) -> None:
        self._order = column, order
        self._reload()

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.events)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(_TITLES)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        if orientation is not Qt.Orientation.Horizontal:
            return None
        title, tip = list(_TITLES.items())[section]
        return {_Role.DisplayRole: title, _Role.ToolTipRole: tip}.get(_Role(role))

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = index.isValid() and index.column() in (START, END, KIND, NOTE)
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if editable else Qt.ItemFlag(0))

    def data(self, index: Index, role: int = 0) -> Any:
        event, column = self.events[index.row()], index.column()
        if role == _Role.ToolTipRole and column == REVIEWED and event.edited_s:
            return f"<p>By {escape(event.author)}, {readable(event.edited_s)[:-3]} UTC</p>"
        if role not in (_Role.DisplayRole, _Role.EditRole):
            return None
        value = self._value(event, column)
        if column in (START, END):
            return readable(value)
        if column == LENGTH:
            return duration(value if value < 600 else 60 * round(value / 60))
        if column in (PEAK, DOUBT):
            return "" if value == -math.inf else f"{value:.2f}"
        if column == REVIEWED:
            return "✓" if value else ""
        return value

    def _value(self, event: Event, column: int) -> Any:
        """Return that by which a column sorts. A figure that is not known is the least."""
        measures = self._survey.measures.get(event, EventMeasures())
        peak_db = self._workspace.peaks_db.get(event)
        if peak_db is None and self._workspace.listed:
            peak_db = measures.peak_db
        values = {
            START: event.start_s,
            END: event.end_s,
            KIND: event.kind.value,
            LENGTH: event.end_s - event.start_s,
            PEAK: peak_db,
            DOUBT: measures.doubt_db,
            REVIEWED: event.origin is Origin.OPERATOR,
            NOTE: event.note,
        }
        return -math.inf if values[column] is None else values[column]

    def setData(self, index: Index, value: Any, role: int = 0) -> bool:
        if value == self.data(index):
            return False
        old = self.events[index.row()]
        try:
            changes: dict[str, Any] = {"note": value}
            if index.column() == START:
                changes = {"start_s": parse_time(value, day_of(old.start_s))}
            elif index.column() == END:
                changes = {"end_s": parse_time(value, day_of(old.end_s), is_end=True)}
            elif index.column() == KIND:
                changes = {"kind": EventKind(value)}
            new = dataclasses.replace(old, origin=Origin.OPERATOR, peak_db=None, **changes)
        except InputError as error:
            self.refused.emit(explain(error))
            return False
        self.events[index.row()] = new
        self._workspace.edit("change event", [old], [new])
        return True

    def _reload(self) -> None:
        self.reloading.emit()
        events, span_s = self._workspace.chosen_events(), self._workspace.span_s
        if self._survey.is_whole:
            events += [event for event in self._survey.events if not event.overlaps(*span_s)]
        column, order = self._order
        events.sort(key=lambda event: event.start_s)
        events.sort(
            key=lambda event: self._value(event, column),
            reverse=order is Qt.SortOrder.DescendingOrder,
        )
        if len(events) == len(self.events):  # keep the selection and any open editor
            self.events = events
            self._announce(START, NOTE)
        else:
            self.beginResetModel()
            self.events = events
            self.endResetModel()
        self.reloaded.emit()

    def _announce(self, first: int, last: int) -> None:
        if self.events:
            self.dataChanged.emit(self.index(0, first), self.index(len(self.events) - 1, last))
