"""The alarms that stand now, and their history. With none, the health of the station."""

from __future__ import annotations

import time
from collections.abc import Mapping

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor
from PySide6.QtWidgets import (
    QFormLayout,
    QHBoxLayout,
    QHeaderView,
    QLineEdit,
    QPushButton,
    QSizePolicy,
    QStackedWidget,
    QTabWidget,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from gui.live.logbook_dialogs import HoldDialog
from gui.live.station_watch import StationWatch
from gui.live.status_strip import alarm_state, alarm_tone
from gui.widgets.cards import Card, as_caption
from gui.widgets.messages import ShortenedLabel, explain, plain_label, show_message
from gui.widgets.wording import in_window_terms
from processing.errors import InputError
from processing.formats.logbook import one_line
from processing.utc import DAY_S, duration, readable
from station.alarms.board import State
from station.alarms.kinds import PORT_LOST
from station.live.health import health
from station.live.logbook import release

_NAME, _AGE = Qt.ItemDataRole.UserRole, 2


class _Health(Card):
    """A line for each part of the station, in place of an empty list of alarms."""

    def __init__(self) -> None:
        super().__init__("No alarm")
        self.labels: dict[str, ShortenedLabel] = {}
        self._form = QFormLayout()
        self._form.setVerticalSpacing(3)
        self.rows.addLayout(self._form)
        self.rows.addStretch()

    def show_parts(self, parts: Mapping[str, str]) -> None:
        for name, text in parts.items():
            if name not in self.labels:
                self.labels[name] = ShortenedLabel(cut=Qt.TextElideMode.ElideRight)
                self._form.addRow(as_caption(plain_label(name)), self.labels[name])
            self.labels[name].setText(text)
        for name, label in self.labels.items():
            self._form.setRowVisible(label, name in parts)


class AlarmPanel(QWidget):
    def __init__(self, station: StationWatch) -> None:
        super().__init__()
        self._station = station
        self.present = _list("Alarm", "Severity", "Age", "State")
        self.history = _list("Time (UTC)", "Alarm", "Change", "Detail")
        self.detail, self._port_lost_s = plain_label(wrap=True), 0.0
        self._listed: list[str] | None = None
        self.pages = QTabWidget(documentMode=True)
        self.pages.setMinimumHeight(12 * self.fontMetrics().height())
        self.pages.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        self.health, self._now = _Health(), QStackedWidget()
        self._now.addWidget(self.health)
        self._now.addWidget(self.present)
        self.pages.addTab(self._now, "Now")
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
        layout.addWidget(self.detail)
        layout.addWidget(self.comment)
        layout.addLayout(buttons)
        layout.addWidget(self.start)
        layout.addWidget(self.link)
        self.acknowledge.clicked.connect(self.acknowledge_chosen)
        self.acknowledge_all.clicked.connect(lambda: self._acknowledge(""))
        self.shelve.clicked.connect(self._shelve)
        self.present.itemSelectionChanged.connect(self._offer_shelving)
        self.start.clicked.connect(station.start_recording)
        self.pages.currentChanged.connect(self._show_history)
        station.alarms_changed.connect(self._show_alarms)
        station.profile_changed.connect(self._show_alarms)
        station.updated.connect(self._show_link)
        station.updated.connect(self._show_ages)
        self._show_alarms()
        self._show_link()

    def sizeHint(self) -> QSize:
        """Wide enough for a row of the history, and as tall as there is room for."""
        return QSize(self.fontMetrics().horizontalAdvance("0" * 48), 300)

    def acknowledge_chosen(self) -> None:
        if name := self._chosen():
            self._acknowledge(name)

    def go_to_worst(self) -> None:
        self.pages.setCurrentWidget(self._now)
        if first := self.present.topLevelItem(0):
            self.present.setCurrentItem(first)
        self.present.setFocus()

    def _chosen(self) -> str:
        """The selected alarm, or else the worst that is still to be acknowledged."""
        waiting = [a.kind.name for a in self._station.alarms if a.state is not State.ACKNOWLEDGED]
        selected = [item.data(0, _NAME) for item in self.present.selectedItems()]
        return next((name for name in selected if name in waiting), waiting[0] if waiting else "")

    def _acknowledge(self, name: str) -> None:
        try:
            self._station.acknowledge(name, self.comment.text().strip())
            self.comment.clear()
        except OSError as error:
            show_message(self, "Cannot reach the recorder", explain(error))

    def _show_alarms(self) -> None:
        alarms = self._station.alarms
        selected = [item.data(0, _NAME) for item in self.present.selectedItems()]
        self._now.setCurrentWidget(self.present if alarms else self.health)
        for widget in (self.acknowledge, self.acknowledge_all, self.shelve, self.detail):
            widget.setVisible(bool(alarms))
        self.present.clear()
        for alarm in alarms:
            kind, (sign, background, colour) = alarm.kind, alarm_tone(alarm).value
            state = "held" if self._station.holds.of(kind.name) else alarm_state(alarm)
            item = QTreeWidgetItem(self.present, [kind.title, sign + kind.severity, "", state])
            item.setData(0, _NAME, kind.name)
            item.setSelected(kind.name in selected)
            if state == State.ACTIVE:
                item.setBackground(1, QColor(background))
                item.setForeground(1, QColor(colour))
        self._show_ages()
        lost_s = (
            c.time_s for c in self._station.history() if c.kind is PORT_LOST and c.what == "raised"
        )
        if (names := [alarm.kind.name for alarm in alarms]) != self._listed:
            self._listed, self._port_lost_s = names, max(lost_s, default=0)
        for button in (self.acknowledge, self.acknowledge_all):
            button.setEnabled(any(alarm.state is not State.ACKNOWLEDGED for alarm in alarms))
        self.comment.setVisible(self.acknowledge.isEnabled())
        self._offer_shelving()
        self._show_history()

    def _show_ages(self) -> None:
        for row, alarm in enumerate(self._station.alarms):
            age_s = max(0.0, time.time() - alarm.since_s)
            if item := self.present.topLevelItem(row):
                item.setText(_AGE, duration(round(age_s) if age_s < 60 else age_s // 60 * 60))

    def _show_detail(self, name: str) -> None:
        lines = []
        for alarm in (own for own in self._station.alarms if own.kind.name == name):
            said = f"{alarm.kind.title} since {readable(alarm.since_s)[5:]} UTC", alarm.detail
            lines = [in_window_terms(": ".join(filter(None, said))).rstrip(".") + "."]
            lines += [alarm.kind.advice] * (not alarm.has_recovered)
            if held := self._station.holds.of(name):
                lines.append(f"Held until {readable(held.end_s)[5:-3]} UTC: {one_line(held)}")
        self.detail.setText(" ".join(lines))

    def _to_shelve(self) -> tuple[str, bool]:
        """The selected alarm or else the worst, and whether it is shelved already."""
        names = [item.data(0, _NAME) for item in self.present.selectedItems()]
        name = next(filter(None, [*names, *(a.kind.name for a in self._station.alarms)]), "")
        return name, bool(name) and any(e.alarm == name for e in self._station.holds.entries)

    def _offer_shelving(self) -> None:
        name, is_shelved = self._to_shelve()
        self._show_detail(name)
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
        if self.health.isVisible():
            running = status if station.recording else None
            parts = health(station.profile, running, is_local=not station.following)
            fades = f"Not watched: {station.unwatched}" if station.unwatched else "Watched"
            self.health.show_parts({"Fades": fades, **parts})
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
        if time.time() - self._port_lost_s < DAY_S:
            said = f"the port was lost at {readable(self._port_lost_s)[11:16]} UTC, {said}".rstrip(
                ", "
            )
        answered = f"Link: {status.answered_percent:.0f} % of recent polls answered.\n"
        if not station.alarms:
            answered = ""  # it stands among the station's health
        self.link.setText(
            answered
            + f"Samples: {link.good:,}, with {said or 'no faults'}. {status.problem}".strip()
            + "".join(
                f"\n{own.name}: {own.garbled} garbled telegrams, {own.faults} of a fault."
                for own in status.instruments
                if own.garbled or own.faults
            )
            + "".join(f"\n! {text}" for text in status.warnings)
        )


def _list(*titles: str) -> QTreeWidget:
    rows = QTreeWidget()
    rows.setRootIsDecorated(False)
    rows.setUniformRowHeights(True)
    rows.setHeaderLabels(titles)
    rows.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
    return rows
