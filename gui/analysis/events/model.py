"""The chosen days' events as an editable table."""

from __future__ import annotations

import dataclasses
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal

from gui.analysis.workspace import Workspace
from gui.widgets.messages import explain
from processing.errors import InputError
from processing.events import Event, EventKind, Origin
from processing.formats.text.typed_time import parse_time
from processing.utc import day_of, duration, readable

Index = QModelIndex | QPersistentModelIndex
START, END, KIND, LENGTH, PEAK, ORIGIN, NOTE = range(7)
_TITLES = ("Start (UTC)", "End (UTC)", "Kind", "Length", "Peak (dB)", "Marked by", "Note")
_ROOT = QModelIndex()


class EventModel(QAbstractTableModel):
    refused = Signal(str)
    reloaded = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace = workspace
        self.events: list[Event] = []
        workspace.days_changed.connect(self._reload)
        # Queued, so that the table is not rebuilt under the editor that is handing in its text.
        workspace.events_changed.connect(self._reload, Qt.ConnectionType.QueuedConnection)
        workspace.peaks_changed.connect(lambda: self._announce(PEAK, PEAK))

    def rowCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.events)

    def columnCount(self, parent: Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(_TITLES)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = 0) -> Any:
        is_title = orientation is Qt.Orientation.Horizontal and role == Qt.ItemDataRole.DisplayRole
        return _TITLES[section] if is_title else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        editable = index.isValid() and index.column() not in (LENGTH, PEAK, ORIGIN)
        return super().flags(index) | (Qt.ItemFlag.ItemIsEditable if editable else Qt.ItemFlag(0))

    def data(self, index: Index, role: int = 0) -> Any:
        if role not in (Qt.ItemDataRole.DisplayRole, Qt.ItemDataRole.EditRole):
            return None
        event = self.events[index.row()]
        peak_db = self._workspace.peaks_db.get(event)
        return (
            readable(event.start_s),
            readable(event.end_s),
            event.kind.value,
            duration(event.end_s - event.start_s),
            "" if peak_db is None else f"{peak_db:.2f}",
            f"{event.author}, {readable(event.edited_s)[:-3]}"
            if event.edited_s
            else event.origin.value,
            event.note,
        )[index.column()]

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
        events = self._workspace.chosen_events()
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
