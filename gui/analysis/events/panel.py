"""The event list: type, edit and delete events."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from PySide6.QtCore import QAbstractItemModel, Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMessageBox,
    QPushButton,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from gui.analysis.events import model
from gui.analysis.events.model import EventModel, Index
from gui.analysis.workspace import Workspace
from gui.widgets.fitting import FlowRow
from gui.widgets.form import SettingsForm
from gui.widgets.lamp import Lamp, Tone
from gui.widgets.messages import ShortenedLabel, explain, message_box, plain_label
from processing.beacon.analysis import EventSettings
from processing.errors import InputError
from processing.events import FADES, Event, EventKind
from processing.formats.text.typed_time import parse_span
from processing.study.doubts import DEEP_DB
from processing.utc import day_of, readable

_KEYS = "N and P step on and back. A accepts, S is snow, I is invalid, C corrects, X deletes."


def _kind_box(parent: QWidget | None = None) -> QComboBox:
    box = QComboBox(parent)
    box.addItems([kind.value for kind in EventKind])
    return box


class _KindDelegate(QStyledItemDelegate):
    def createEditor(self, parent: QWidget, option: QStyleOptionViewItem, index: Index) -> QWidget:
        box = _kind_box(parent)
        if box.findText(index.data()) < 0:
            box.addItem(index.data())
        box.activated.connect(lambda: self.commitData.emit(box))
        return box

    def setModelData(self, editor: QWidget, model: QAbstractItemModel, index: Index) -> None:
        assert isinstance(editor, QComboBox)
        model.setData(index, editor.currentText())


class EventPanel(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self._wanted: Event | None = None
        self.model = EventModel(workspace)
        self.table = self._table()
        self.start = QLineEdit(placeholderText="14:15")
        self.end = QLineEdit(placeholderText="14:58")
        self.kind, self.add = _kind_box(), QPushButton("Add")
        self.zoom, self.delete = QPushButton("Zoom to"), QPushButton("Delete")
        self.split, self.form = QPushButton("Split"), SettingsForm(EventSettings(), in_a_row=True)
        self._saved, self.problem = ShortenedLabel(), Lamp(size=0.9)
        self.hint = ShortenedLabel(_KEYS, Qt.TextElideMode.ElideRight)
        self._saved.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        self.problem.setWordWrap(True)
        for field in (self.start, self.end):
            field.setFixedWidth(field.fontMetrics().horizontalAdvance("2022-05-06 14:15:00") + 16)
            field.setToolTip("UTC. A time alone falls on the first day shown.")
            field.returnPressed.connect(self._add)
        self.progress = plain_label(bold=True)
        adding = QLabel("New event from"), self.start, QLabel("to"), self.end, self.kind, self.add
        editing = self.zoom, self.split, self.delete, self.form
        row = FlowRow(*adding, *editing, gap=6)
        status = QHBoxLayout()
        status.setSpacing(16)
        status.addWidget(self.progress)
        status.addWidget(self.hint, 1)
        status.addWidget(self._saved)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 2, 6, 2)
        layout.addLayout(row)
        layout.addWidget(self.problem)
        layout.addWidget(self.table)
        layout.addLayout(status)
        layout.setSpacing(2)
        self.add.clicked.connect(self._add)
        self.zoom.clicked.connect(self._zoom)
        self.split.clicked.connect(self._split)
        workspace.bind(self.form, "search")
        self.delete.clicked.connect(lambda: self.delete_selected())
        key = QShortcut(QKeySequence.StandardKey.Delete, self.table, self.delete_selected)
        key.setContext(Qt.ShortcutContext.WidgetShortcut)
        self.model.reloaded.connect(self._select_wanted)
        self.table.pressed.connect(lambda: setattr(self, "_wanted", None))
        workspace.days_changed.connect(self._show_saving)
        self.model.refused.connect(self._complain)
        self.model.modelReset.connect(self._enable_buttons)
        self.table.selectionModel().selectionChanged.connect(self._enable_buttons)
        workspace.opened.connect(self._show_saving)
        # Queued, since the undo stack clears the line of messages after each step.
        workspace.restored.connect(self._show_restored, Qt.ConnectionType.QueuedConnection)
        workspace.undo_stack.indexChanged.connect(self._show_saving)
        workspace.events_changed.connect(
            lambda: self._show_saving() if workspace.save_problem else None
        )
        self._enable_buttons()

    def _table(self) -> QTableView:
        table = QTableView(wordWrap=False)
        table.setModel(self.model)
        table.setItemDelegateForColumn(model.KIND, _KindDelegate(table))
        table.setSelectionBehavior(QTableView.SelectionBehavior.SelectRows)
        table.verticalHeader().hide()
        table.verticalHeader().setDefaultSectionSize(table.fontMetrics().height() + 8)
        table.horizontalHeader().setStretchLastSection(True)
        table.horizontalHeader().setHighlightSections(False)
        table.horizontalHeader().setDefaultAlignment(Qt.AlignmentFlag.AlignLeft)
        for column, letters in enumerate((20, 20, 10, 12, 11, 26)):
            table.setColumnWidth(column, table.fontMetrics().horizontalAdvance("0" * letters))
        table.setMinimumHeight(3 * table.verticalHeader().defaultSectionSize())
        return table

    def selected(self) -> list[Event]:
        return [self.model.events[i.row()] for i in self.table.selectionModel().selectedRows()]

    def go_to(self, event: Event) -> None:
        """Zoom to it, and select it as soon as the list has it."""
        self._wanted = event
        self._select_wanted()
        self._focus_on([event])

    def edit_selected(self) -> None:
        for index in self.table.selectionModel().selectedRows(model.START)[:1]:
            self.table.setCurrentIndex(index)
            self.table.edit(index)

    def say(self, text: str) -> None:
        self.problem.show_state(text, Tone.UNKNOWN)
        self.problem.show()

    def _show_restored(self, text: str, event: Event) -> None:
        workspace = self._workspace
        if not event.overlaps(*workspace.span_s):
            workspace.choose_days_of(event)
        if not event.overlaps(*workspace.view_s):
            self._focus_on([event])
        self._wanted = event
        self._select_wanted()
        if not workspace.save_problem:
            when = f"from {readable(event.start_s)} to {readable(event.end_s)}"
            self.say(f"{text}. It is the {event.kind} {when}.")

    def _select_wanted(self) -> None:
        if self._wanted in self.model.events:
            self.table.selectRow(self.model.events.index(self._wanted))

    def _enable_buttons(self) -> None:
        for button in (self.zoom, self.split, self.delete):
            button.setEnabled(self.table.selectionModel().hasSelection())

    def _add(self) -> None:
        span_s = self._workspace.span_s
        try:
            if not (self.start.text().strip() and self.end.text().strip()):
                raise InputError(
                    "type the event's start and end, or drag over a chart with Shift held"
                )
            times_s = parse_span(self.start.text(), self.end.text(), day_of(span_s[0]))
            event = Event(*times_s, EventKind(self.kind.currentText()))
            if not event.overlaps(*span_s):
                raise InputError("that time is not in the days shown")
        except InputError as error:
            self._complain(explain(error))
            return
        self._workspace.edit("add event", [], [event])
        self.start.clear()
        self.end.clear()
        self.table.setFocus()  # so that Ctrl-Z undoes the event, not the typing

    def _zoom(self) -> None:
        if events := self.selected():
            self._focus_on(events)

    def _focus_on(self, events: list[Event]) -> None:
        start_s, end_s = min(e.start_s for e in events), max(e.end_s for e in events)
        margin_s = max((end_s - start_s) / 2, 300)
        self._workspace.focus_asked.emit(start_s - margin_s, end_s + margin_s)

    def _split(self) -> None:
        events = [event for event in self.selected() if event.end_s - event.start_s >= 2]
        halves = [half for event in events for half in event.halves()]
        self._workspace.edit("split event", events, halves)

    def delete_selected(self, *, first: Callable[[], None] = lambda: None) -> None:
        """A deep one would count as clear sky, so the user is asked whether it was a fault."""
        events, workspace = self.selected(), self._workspace
        deep = [e for e in events if e.kind in FADES and workspace.depth_db(e) >= DEEP_DB]

        def delete(faults: Sequence[Event]) -> None:
            first()
            workspace.edit(
                "delete event",
                events,
                [Event(e.start_s, e.end_s, EventKind.INVALID) for e in faults],
            )

        if not deep:
            if events:
                delete(())
            return
        text = (
            f"The level falls by {max(map(workspace.depth_db, deep)):.1f} dB here. Was that a "
            "fault of the equipment?\n\nA fault is left out of the statistics. Clear sky stays in "
            "them, and its day is listed as one to look at."
        )
        box = message_box(self, QMessageBox.Icon.Question, "Delete a deep event", text)
        fault = box.addButton("It was a &fault", QMessageBox.ButtonRole.YesRole)
        fault.clicked.connect(lambda: delete(deep))
        clear = box.addButton("It was &clear sky", QMessageBox.ButtonRole.NoRole)
        clear.clicked.connect(lambda: delete(()))
        box.addButton(QMessageBox.StandardButton.Cancel)
        box.setDefaultButton(fault)
        box.open()

    def _complain(self, text: str) -> None:
        self.problem.show_state(text, Tone.WARNING)
        self.problem.setVisible(bool(text))

    def _show_saving(self) -> None:
        workspace = self._workspace
        if not workspace.campaign:
            return
        problem = workspace.save_problem
        self._saved.setText("" if problem else "Edits are saved")
        self._saved.tip = workspace.events_file
        advice = " Edits are not being saved: put that right, or use File > Save events as."
        self._complain(problem and problem + advice)
