"""The forms by which a person writes in the logbook."""

from __future__ import annotations

import time

from PySide6.QtWidgets import (
    QFormLayout,
    QLineEdit,
    QPlainTextEdit,
    QSpinBox,
    QWidget,
)

from gui.live.station_watch import StationWatch
from gui.widgets.form_dialog import Button, FormDialog
from gui.widgets.messages import plain_label
from processing.errors import InputError
from processing.formats import logbook
from processing.formats.text.typed_time import parse_time
from processing.utc import day_of, readable
from station.live.logbook import (
    LONGEST_HOLD_MIN,
    hold,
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
