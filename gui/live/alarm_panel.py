"""The alarms that stand now, their history, and the quality of the link."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import (
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QPushButton,
    QTabWidget,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from gui.live.logbook_dialogs import HoldDialog
from gui.live.station_watch import StationWatch
from gui.live.status_strip import alarm_tone
from gui.widgets.messages import explain, plain_label, show_message
from gui.widgets.wording import in_window_terms
from processing.errors import InputError
from processing.utc import readable
from station.alarms.board import Alarm, State
from station.alarms.kinds import PORT_LOST
from station.live.logbook import release

_STATES = {
    State.ACTIVE: "active",
    State.ACKNOWLEDGED: "active, acknowledged",
    State.CLEARED: "cleared, not acknowledged",
}
_NAME = Qt.ItemDataRole.UserRole


def describe(alarm: Alarm) -> str:
    lines = [
        f"{alarm_tone(alarm).value[0]}{alarm.kind.title}: {_STATES[alarm.state]}",
        f"Began {readable(alarm.since_s)} UTC"
        + (f": {in_window_terms(alarm.detail)}" if alarm.detail else ""),
    ]
    return "\n".join(lines if alarm.state is State.CLEARED else [*lines, alarm.kind.advice])


class AlarmPanel(QWidget):
    def __init__(self, station: StationWatch) -> None:
        super().__init__()
        self._station = station
        self.present = QListWidget()
        self.present.setWordWrap(True)
        self.present.setSpacing(3)
        self.present.setAlternatingRowColors(True)
        self.present.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.present.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.history = QTreeWidget()
        self.history.setRootIsDecorated(False)
        self.history.setUniformRowHeights(True)
        self.history.setHeaderLabels(["Time (UTC)", "Alarm", "Change", "Detail"])
        self.history.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.pages = QTabWidget(documentMode=True)
        self.pages.addTab(self.present, "Now")
        self.pages.addTab(self.history, "History")
        self.acknowledge = QPushButton("Acknowledge")
        self.acknowledge_all = QPushButton("Acknowledge all")
        self.shelve, self.comment = (
            QPushButton("Shelve…"),
            QLineEdit(placeholderText="A comment, for the logbook"),
        )
        self.start = QPushButton("Start recording")
        self.link = plain_label(wrap=True)
        buttons = QHBoxLayout()
        buttons.addWidget(self.acknowledge)
        buttons.addWidget(self.acknowledge_all)
        buttons.addWidget(self.shelve)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 2, 6, 4)
        layout.addWidget(self.pages, 1)
        layout.addWidget(self.comment)
        layout.addLayout(buttons)
        layout.addWidget(self.start)
        layout.addWidget(self.link)
        self.acknowledge.clicked.connect(lambda: self._acknowledge(self._chosen()))
        self.acknowledge_all.clicked.connect(lambda: self._acknowledge(""))
        self.shelve.clicked.connect(self._shelve)
        self.present.itemSelectionChanged.connect(self._offer_shelving)
        self.start.clicked.connect(station.start_recording)
        self.pages.currentChanged.connect(self._show_history)
        station.alarms_changed.connect(self._show_alarms)
        station.profile_changed.connect(self._show_alarms)
        station.updated.connect(self._show_link)
        self._show_alarms()
        self._show_link()

    def sizeHint(self) -> QSize:
        """Wide enough for a row of the history, and as tall as there is room for."""
        return QSize(self.fontMetrics().horizontalAdvance("0" * 44), 1000)

    def _chosen(self) -> str:
        """The selected alarm, or else the worst that is still to be acknowledged."""
        waiting = [a.kind.name for a in self._station.alarms if a.state is not State.ACKNOWLEDGED]
        selected = [item.data(_NAME) for item in self.present.selectedItems()]
        return next((name for name in selected if name in waiting), waiting[0] if waiting else "")

    def _acknowledge(self, name: str) -> None:
        try:
            self._station.acknowledge(name, self.comment.text().strip())
            self.comment.clear()
        except OSError as error:
            show_message(self, "Cannot reach the recorder", explain(error))

    def _show_alarms(self) -> None:
        alarms = self._station.alarms
        selected = [item.data(_NAME) for item in self.present.selectedItems()]
        self.present.clear()
        for alarm in alarms:
            held = self._station.holds.of(alarm.kind.name)
            until = f"\nHeld until {readable(held.end_s)[5:-3]} UTC: {held.text}" if held else ""
            item = QListWidgetItem(describe(alarm) + until, self.present)
            item.setData(_NAME, alarm.kind.name)
            item.setSelected(alarm.kind.name in selected)
        if not alarms:
            QListWidgetItem("No alarm.", self.present).setFlags(Qt.ItemFlag.ItemIsEnabled)
        for button in (self.acknowledge, self.acknowledge_all):
            button.setEnabled(any(alarm.state is not State.ACKNOWLEDGED for alarm in alarms))
        self.comment.setVisible(self.acknowledge.isEnabled())
        self._offer_shelving()
        self._show_history()

    def _to_shelve(self) -> tuple[str, bool]:
        """The selected alarm or else the worst, and whether it is shelved already."""
        names = [item.data(_NAME) for item in self.present.selectedItems()]
        name = next(filter(None, [*names, *(a.kind.name for a in self._station.alarms)]), "")
        return name, bool(name) and any(e.alarm == name for e in self._station.holds.entries)

    def _offer_shelving(self) -> None:
        name, is_shelved = self._to_shelve()
        self.shelve.setText("Unshelve" if is_shelved else "Shelve…")
        self.shelve.setEnabled(bool(name) and not self._station.following)

    def _shelve(self) -> None:
        station, (name, is_shelved) = self._station, self._to_shelve()
        if not is_shelved:
            HoldDialog(station, self, name).open()
            return
        try:
            release(station.profile.data_folder, station.author, name)
        except (InputError, OSError) as error:
            show_message(self, "Cannot write in the logbook", explain(error))

    def _show_history(self) -> None:
        if self.pages.currentWidget() is self.history:
            rows = [
                [readable(change.time_s), change.kind.title, change.what, change.detail]
                for change in self._station.history()
            ]
            self.history.clear()
            self.history.addTopLevelItems([QTreeWidgetItem(row) for row in rows])

    def _show_link(self) -> None:
        station, status = self._station, self._station.status
        can_start = bool(station.profile.receiver.port) and not station.starting
        self.start.setVisible(can_start and not station.recording)
        if not (station.recording and status and status.answered_percent is not None):
            self.link.setText("Link: no polls.")
            return
        if any(a.kind is PORT_LOST and a.state is not State.CLEARED for a in station.alarms):
            self.link.setText("Link: no polls while the port is lost.")
            return
        link = status.link
        faults = {
            "unanswered": link.unanswered,
            "late": link.late,
            "bad checksum": link.bad_checksum,
            "other address": link.other_address,
            "noise": link.noise,
        }
        said = ", ".join(f"{count} {name}" for name, count in faults.items() if count)
        self.link.setText(
            f"Link: {status.answered_percent:.0f} % of recent polls answered.\n"
            f"{link.good:,} samples, {said or 'no faults'}. {status.problem}".strip()
            + "".join(
                f"\n{own.name}: {own.garbled} garbled telegrams, {own.faults} of a fault."
                for own in status.instruments
                if own.garbled or own.faults
            )
            + "".join(f"\n! {text}" for text in status.warnings)
        )
