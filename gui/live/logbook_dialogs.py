"""The logbook's window, and the forms by which a person writes in it."""

from __future__ import annotations

import time

from PySide6.QtCore import Qt
from PySide6.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QFormLayout,
    QHBoxLayout,
    QLineEdit,
    QPlainTextEdit,
    QPushButton,
    QSpinBox,
    QVBoxLayout,
    QWidget,
)

from gui.live.station_watch import StationWatch
from gui.widgets.form_dialog import Button, FormDialog
from gui.widgets.messages import plain_label
from gui.widgets.table_view import TableView
from processing.errors import InputError
from processing.formats import logbook
from processing.formats.text.typed_time import parse_time
from processing.utc import day_of, readable
from station.live.logbook import (
    LONGEST_HOLD_MIN,
    chosen,
    hold,
    last_looked_s,
    note_looked,
    whole_logbook,
)


class _SignedDialog(FormDialog):
    def __init__(self, title: str, station: StationWatch, parent: QWidget, confirm: Button) -> None:
        super().__init__(title, parent, confirm)
        self._station, self.form, self.author = station, QFormLayout(), QLineEdit(station.author)
        self.author.textChanged.connect(lambda name: setattr(station, "author", name.strip()))
        self.form.addRow("Author", self.author)
        self.body.addLayout(self.form)


class EntryDialog(_SignedDialog):
    def __init__(self, station: StationWatch, parent: QWidget) -> None:
        super().__init__("Write in the logbook", station, parent, Button.Save)
        self.start, self.end = (
            QLineEdit(readable(time.time())),
            QLineEdit(placeholderText="if it lasted"),
        )
        self.text = QPlainTextEdit(tabChangesFocus=True)
        for label, editor in {
            "From (UTC)": self.start,
            "Until": self.end,
            "What happened": self.text,
        }.items():
            self.form.addRow(label, editor)
        self.text.setFocus()

    def commit(self) -> None:
        if not (text := self.text.toPlainText().strip()):
            raise InputError("write what happened")
        start_s = parse_time(self.start.text(), day_of(time.time()))
        end_s = (
            parse_time(self.end.text(), day_of(start_s), is_end=True)
            if self.end.text().strip()
            else start_s
        )
        self._station.write(logbook.Entry(start_s, end_s, logbook.NOTE, self._station.author, text))


class HoldDialog(_SignedDialog):
    """Begins maintenance, or shelves the `alarm` of that name."""

    def __init__(self, station: StationWatch, parent: QWidget, alarm: str = "") -> None:
        super().__init__("Shelve an alarm" if alarm else "Maintenance", station, parent, Button.Ok)
        self._alarm, self.reason = alarm, QLineEdit()
        self.minutes = QSpinBox(minimum=1, maximum=LONGEST_HOLD_MIN, value=30, suffix=" min")
        self.form.addRow("For", self.minutes)
        self.form.addRow("Reason", self.reason)
        what = (
            f"No alert is sent of {alarm}"
            if alarm
            else "Alerts are held, and this time is left out of the statistics"
        )
        self.body.addWidget(
            plain_label(f"Recording goes on. {what}. It ends by itself.", wrap=True)
        )
        self.reason.setFocus()

    def commit(self) -> None:
        station = self._station
        hold(
            station.profile.data_folder,
            self.minutes.value(),
            self.reason.text(),
            station.author,
            self._alarm,
        )
        station.look()


class LogbookDialog(QDialog):
    def __init__(self, station: StationWatch, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Logbook")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._folder = station.profile.data_folder
        self._looked_s = last_looked_s(self._folder)
        self.kind, self.words = (
            QComboBox(),
            QLineEdit(placeholderText="Search", clearButtonEnabled=True),
        )
        self.kind.addItems(["Every kind", *logbook.KINDS])
        self.new, write = (
            QCheckBox("Since I last looked"),
            QPushButton("Write an entry…", autoDefault=False),
        )
        self._rows, controls = QVBoxLayout(self), QHBoxLayout()
        for widget in (self.words, self.kind, self.new, write):
            controls.addWidget(widget)
        self._rows.addLayout(controls)
        self.view: TableView | None = None
        for change in (self.kind.activated, self.words.textChanged, self.new.toggled):
            change.connect(self._show)
        write.clicked.connect(lambda: EntryDialog(station, self).open())
        for news in (station.logbook_changed, station.alarms_changed):
            news.connect(self._read)
        self.resize(self.screen().availableSize() * 0.75)
        self._read()

    def _read(self) -> None:
        self._entries = whole_logbook(self._folder)[::-1]
        note_looked(self._folder)
        self._show()

    def _show(self) -> None:
        kinds = [self.kind.currentText()] * bool(self.kind.currentIndex())
        self.shown = chosen(
            self._entries, kinds, self.words.text(), self._looked_s * self.new.isChecked()
        )
        if self.view:
            self.view.deleteLater()
        self.view = TableView(logbook.logbook_table(self.shown), {})
        self._rows.addWidget(self.view, 1)
