"""Draw the operator's attention to a new alarm."""

from __future__ import annotations

from PySide6.QtCore import QObject
from PySide6.QtWidgets import QApplication, QSystemTrayIcon, QWidget

from gui.live.station_watch import StationWatch
from station.alarms.board import State


class Notifier(QObject):
    def __init__(self, station: StationWatch, window: QWidget) -> None:
        super().__init__(window)
        self._station, self._window = station, window
        self._told: set[tuple[str, float]] = set()
        self._tray: QSystemTrayIcon | None = None
        self.sounds = False
        station.alarms_changed.connect(self._notify)

    def _notify(self) -> None:
        active = [alarm for alarm in self._station.alarms if alarm.state is State.ACTIVE]
        new = [alarm for alarm in active if (alarm.kind.name, alarm.since_s) not in self._told]
        self._told = {(alarm.kind.name, alarm.since_s) for alarm in active}
        if not (new := [alarm for alarm in new if not self._station.holds.of(alarm.kind.name)]):
            return
        QApplication.alert(self._window)
        if self.sounds:
            QApplication.beep()
        if QSystemTrayIcon.isSystemTrayAvailable():
            self._tray = self._tray or QSystemTrayIcon(QApplication.windowIcon(), self)
            self._tray.show()
            kind = new[0].kind
            self._tray.showMessage(kind.title, kind.advice, QSystemTrayIcon.MessageIcon.Warning)
