"""The Live tab: the strip chart, with the alarm and pointing panels docked beside it."""

from __future__ import annotations

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QDockWidget,
    QHBoxLayout,
    QMainWindow,
    QVBoxLayout,
    QWidget,
)

from gui.live.alarm_panel import AlarmPanel
from gui.live.expectation import Expectation
from gui.live.pointing_panel import PointingPanel
from gui.live.reminders import Reminders
from gui.live.station_watch import StationWatch
from gui.live.strip_chart import StripChart
from gui.preferences import Preferences
from gui.theme import MARGIN
from gui.widgets.buttons import leading_button
from gui.widgets.fitting import Scrolled, room_for
from gui.widgets.messages import plain_label
from station.simulator.demonstration import is_demonstration

_ROOM_FOR_BOTH = 650  # pixels of height


class LiveTab(QMainWindow):
    connect_asked = Signal()

    def __init__(
        self, station: StationWatch, expected: Expectation, preferences: Preferences
    ) -> None:
        super().__init__()
        self.setWindowFlags(Qt.WindowType.Widget)
        self._station = station
        self.strip, self.alarms = StripChart(station, expected), AlarmPanel(station)
        self.pointing, self.reminders = PointingPanel(station), Reminders(station, preferences)
        self._invitation, self._invitation_text = QWidget(), plain_label(wrap=True)
        connect = leading_button("Set up your station…")
        connect.clicked.connect(self.connect_asked)
        row = QHBoxLayout(self._invitation)
        row.setContentsMargins(MARGIN, 0, 0, 0)
        row.addWidget(self._invitation_text, 1)
        row.addWidget(connect)
        centre = QWidget()
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self._invitation)
        layout.addWidget(self.reminders)
        layout.addWidget(self.strip, 1)
        self.setCentralWidget(centre)
        self.docks = [self._dock("Alarms", self.alarms), self._dock("Pointing", self.pointing)]
        if room_for(self).height() < _ROOM_FOR_BOTH:
            self.tabifyDockWidget(*self.docks)
            self.docks[0].raise_()
        else:
            self.docks[0].setMinimumHeight(20 * self.fontMetrics().height())
        station.profile_changed.connect(self._show_profile)
        self._show_profile()

    def show_alarms(self) -> None:
        self.docks[0].show()
        self.docks[0].raise_()
        self.alarms.go_to_worst()

    def _dock(self, title: str, panel: QWidget) -> QDockWidget:
        dock = QDockWidget(title, self)
        dock.setObjectName(title)
        dock.setWidget(Scrolled(panel))
        dock.setMinimumWidth(panel.minimumSizeHint().width() + 16)
        self.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, dock)
        return dock

    def _show_profile(self) -> None:
        profile = self._station.profile
        is_idle = not (profile.receiver.port or self._station.following)
        self._invitation.setVisible(is_demonstration(profile) or is_idle)
        self._invitation_text.setText(
            "This station is simulated. To see logs of your own, drop them on this window."
            if is_demonstration(profile)
            else "No receiver is set up for this station."
        )
