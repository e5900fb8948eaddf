"""What has not been set up yet. Each stays in view until it is done or dismissed."""

from __future__ import annotations

import json
from contextlib import suppress

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QHBoxLayout, QWidget

from gui.live.station_watch import StationWatch
from gui.preferences import Preferences
from gui.widgets.buttons import tool_button
from gui.widgets.fitting import FlowRow
from processing.formats.logs.calibration import Calibration
from station.receivers.link import driver_of
from station.settings.profile import Profile
from station.simulator.demonstration import is_demonstration

_TEXTS = {
    "Calibration": "Not calibrated",
    "Instruments": "No rain gauge",
    "Alerts": "No alerts",
    "Second copy": "No second copy",
}


def _lacking(profile: Profile) -> dict[str, bool]:
    return {
        "Calibration": driver_of(profile.receiver).gives_counts
        and profile.calibration == Calibration(),
        "Instruments": not profile.instruments,
        "Alerts": not (profile.alerts.webhook_url or profile.alerts.recipients),
        "Second copy": not profile.mirror_folder,
    }


class Reminders(QWidget):
    """Each is known by the title of its step in the set-up."""

    asked = Signal(str)

    def __init__(self, station: StationWatch, preferences: Preferences) -> None:
        super().__init__()
        self._station, self._preferences = station, preferences
        self.items = {step: QWidget() for step in _TEXTS}
        for step, item in self.items.items():
            do, dismiss = (
                tool_button(f"! {_TEXTS[step]}…", "Set it up now"),
                tool_button("✕", "Dismiss"),
            )
            do.clicked.connect(lambda _=False, step=step: self.asked.emit(step))
            dismiss.clicked.connect(lambda _=False, step=step: self.dismiss(step))
            row = QHBoxLayout(item)
            row.setSpacing(0)
            row.setContentsMargins(6, 4, 0, 0)
            row.addWidget(do)
            row.addWidget(dismiss)
        self.setLayout(FlowRow(*self.items.values()))
        station.profile_changed.connect(self._show)
        self._show()

    def dismiss(self, step: str) -> None:
        settled = {*self._settled(), f"{step} {self._station.profile.path}"}
        self._preferences.store("settled", json.dumps(sorted(settled)))
        self._show()

    def _settled(self) -> list[str]:
        with suppress(ValueError, TypeError):
            return list(map(str, json.loads(self._preferences.text("settled"))))
        return []

    def _show(self) -> None:
        profile, settled = self._station.profile, self._settled()
        is_ours = not (self._station.following or is_demonstration(profile))
        for step, lacks in _lacking(profile).items():
            self.items[step].setVisible(
                is_ours and lacks and f"{step} {profile.path}" not in settled
            )
