"""The list of events beside the charts: sort, type, edit and delete them."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from PySide6.QtCore import QAbstractItemModel, QSize, Qt
from PySide6.QtGui import QAction, QHideEvent, QKeySequence, QShortcut, QShowEvent
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QHBoxLayout,
    QLabel,
    QLineEdit,
    QMessageBox,
    QSizePolicy,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QTableView,
    QVBoxLayout,
    QWidget,
)

from gui.analysis.events import model
from gui.analysis.events.model import EventModel, Index
from gui.analysis.events.survey import Survey
from gui.analysis.workspace import Workspace
from gui.theme import GAP, MARGIN, SMALL_TYPE
from gui.widgets.buttons import tool_button
from gui.widgets.cards import as_caption
from gui.widgets.form import SettingsForm
from gui.widgets.lamp import Lamp, Tone
from gui.widgets.messages import ShortenedLabel, enlarge, explain, message_box
from processing.beacon.analysis import EventSettings
from processing.errors import InputError
from processing.events import FADES, UNUSABLE, Event, EventKind, Origin
from processing.formats.text.typed_time import parse_span
from processing.study.doubts import DEEP_DB
from processing.utc import day_of, readable

_KEYS = "Keys: N, P step; A accept; S snow; I fault; X delete"
# The columns from left to right, each with its width in digits.
_WIDTHS = {
    model.REVIEWED: 4,
    model.START: 18,
    model.LENGTH: 10,
    model.KIND: 7,
    model.PEAK: 8,
    model.DOUBT: 8,
    model.END: 19,
    model.NOTE: 40,
}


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
        self._wanted: Event | None = None  # to be selected as soon as the list has it
        self._kept: Event | None = None  # selected before the list changed
        self.survey = Survey(workspace)
        self.model = EventModel(workspace, self.survey)
        self.table = self._table()
        self.progress = ShortenedLabel(cut=Qt.TextElideMode.ElideRight)
        enlarge(self.progress, 1)
        self.whole = QCheckBox("Whole record")
        self.whole.setToolTip("List the events of every day, and not only of the days shown")
        self.start = QLineEdit(placeholderText="14:15")
        self.end = QLineEdit(placeholderText="14:58")
        for field in (self.start, self.end):
            field.setToolTip("UTC. A time alone falls on the first day shown.")
            field.returnPressed.connect(self._add)
        self.kind, self.add = _kind_box(), tool_button("Add")
        self.split, self.form = tool_button("Split"), SettingsForm(EventSettings(), in_a_row=True)
        self._saved, self.problem = ShortenedLabel(), Lamp(size=SMALL_TYPE)
        self.problem.setWordWrap(True)
        self._verdicts = QHBoxLayout()
        self.delete = tool_button("Delete", "It is no event (Del; X also goes on to the next)")
        self._buttons = [self.delete, self.split]
        self._lay_out()
        self.add.clicked.connect(self._add)
        self.whole.clicked.connect(self.survey.set_whole)
        self.survey.changed.connect(self._show_progress)
        self.table.clicked.connect(self._go_to_clicked)
        self.delete.clicked.connect(lambda: self.delete_selected())
        self.split.clicked.connect(self._split)
        workspace.bind(self.form, "search")
        key = QShortcut(QKeySequence.StandardKey.Delete, self.table, self.delete_selected)
        key.setContext(Qt.ShortcutContext.WidgetShortcut)
        self.model.reloading.connect(self._remember_selected)
        self.model.reloaded.connect(self._select_wanted)
        self.model.reloaded.connect(self._show_progress)
        self.table.selectionModel().selectionChanged.connect(self._show_progress)
        self.table.pressed.connect(lambda: setattr(self, "_wanted", None))
        workspace.days_changed.connect(self._show_saving)
        workspace.days_changed.connect(lambda: self._drop_unseen(*workspace.span_s))
        workspace.focus_asked.connect(self._drop_unseen)
        self.model.refused.connect(self._complain)
        for change in (self.model.modelReset, self.table.selectionModel().selectionChanged):
            change.connect(self._enable_buttons)
            change.connect(lambda: workspace.select(self.selected()))
        workspace.opened.connect(self._show_saving)
        # Queued, since the undo stack clears the line of messages after each step.
        workspace.restored.connect(self._show_restored, Qt.ConnectionType.QueuedConnection)
        workspace.undo_stack.indexChanged.connect(self._show_saving)
        workspace.events_changed.connect(
            lambda: self._show_saving() if workspace.save_problem else None
        )
        self._enable_buttons()

    def _lay_out(self) -> None:
        top, adding, status = QHBoxLayout(), QHBoxLayout(), QHBoxLayout()
        top.addWidget(self.progress, 1)
        top.addWidget(self.whole)
        self._verdicts.addWidget(self.delete)
        self._verdicts.addWidget(self.split)
        for widget in (self.start, QLabel("to"), self.end, self.kind, self.add):
            adding.addWidget(widget)
        status.addWidget(as_caption(ShortenedLabel(_KEYS, Qt.TextElideMode.ElideRight)), 1)
        status.addWidget(as_caption(self._saved))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 2, MARGIN, GAP)
        layout.setSpacing(4)
        layout.addLayout(top)
        layout.addWidget(self.table, 1)
        layout.addWidget(self.problem)
        layout.addLayout(self._verdicts)
        layout.addLayout(adding)
        layout.addWidget(self.form)
        layout.addLayout(status)

    def sizeHint(self) -> QSize:
        """Return a size that is wide enough for the columns by which one sorts."""
        digits = sum(list(_WIDTHS.values())[:6])
        return QSize(self.fontMetrics().horizontalAdvance("0" * digits) + 3 * MARGIN, 400)

    def add_verdict(self, text: str, action: QAction) -> None:
        """Add a button that does to the selected events what an entry of the menu does."""
        button = tool_button(text, f"{action.iconText()} ({action.shortcut().toString()})")
        button.setSizePolicy(QSizePolicy.Policy.Minimum, QSizePolicy.Policy.Fixed)
        button.clicked.connect(action.trigger)
        self._verdicts.insertWidget(self._verdicts.count() - 2, button)
        self._buttons.append(button)
        self._enable_buttons()

    def showEvent(self, event: QShowEvent) -> None:
        self.survey.set_wanted(True)

    def hideEvent(self, event: QHideEvent) -> None:
        self.survey.set_wanted(False)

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
        header = table.horizontalHeader()
        for place, (column, digits) in enumerate(_WIDTHS.items()):
            header.moveSection(header.visualIndex(column), place)
            table.setColumnWidth(column, table.fontMetrics().horizontalAdvance("0" * digits))
        header.setSortIndicator(model.START, Qt.SortOrder.AscendingOrder)
        table.setSortingEnabled(True)
        table.setHorizontalScrollMode(QTableView.ScrollMode.ScrollPerPixel)
        table.setMinimumHeight(3 * table.verticalHeader().defaultSectionSize())
        return table

    def selected(self) -> list[Event]:
        return [self.model.events[i.row()] for i in self.table.selectionModel().selectedRows()]

    def go_to(self, event: Event) -> None:
        """Show its days, zoom to it, and select it as soon as the list has it."""
        self._wanted = event
        self._workspace.choose_days_of(event)
        self._select_wanted()
        self._focus_on([event])
        self.problem.setVisible(bool(self._workspace.save_problem))

    def _go_to_clicked(self) -> None:
        events = self.selected()
        if len(events) == 1 and not events[0].is_remark:
            self.go_to(events[0])

    def _show_progress(self) -> None:
        every = [event for event in self.model.events if event.kind in FADES | UNUSABLE]
        chosen = self.selected()
        text = "1 event" if len(every) == 1 else f"{len(every)} events"
        if chosen and chosen[0] in every:
            text = f"Event {every.index(chosen[0]) + 1} of {len(every)}"
        reviewed = sum(event.origin is Origin.OPERATOR for event in every)
        self.progress.setText(f"{text}, {reviewed} reviewed")
        self.whole.setChecked(self.survey.is_whole)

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

    def _drop_unseen(self, start_s: float, end_s: float) -> None:
        """Once the view has moved away from an event, a key must not change that event."""
        if self._wanted and not self._wanted.overlaps(start_s, end_s):
            self._wanted = None
        if not any(event.overlaps(start_s, end_s) for event in self.selected()):
            self.table.clearSelection()

    def _remember_selected(self) -> None:
        events = self.selected()
        self._kept = events[0] if len(events) == 1 else None

    def _select_wanted(self) -> None:
        for event in (self._wanted, self._kept):
            if event and event in self.model.events:
                if self.selected() != [event]:  # else an open editor would close
                    self.table.selectRow(self.model.events.index(event))
                break
        self._kept = None

    def _enable_buttons(self) -> None:
        for button in self._buttons:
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
        self._saved.setText("" if problem else "Saved")
        self._saved.tip = workspace.events_file
        advice = " Edits are not being saved: put that right, or use File > Save events as."
        self._complain(problem and problem + advice)
