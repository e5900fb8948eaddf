"""What must be readable from across the room."""

from __future__ import annotations

import time

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout

from gui.live.expectation import Expectation
from gui.live.station_watch import StationWatch
from gui.widgets.lamp import Lamp, Tone
from gui.widgets.messages import ShortenedLabel, enlarge, plain_label
from processing.series import Flag
from processing.utc import readable
from station.alarms.board import Alarm, State
from station.alarms.kinds import WRITE_FAILED, Severity

_LAMP_SIZE = 1.35
_NO_LEVEL = "— dB"


def alarm_tone(alarm: Alarm) -> Tone:
    is_grave = alarm.kind.severity is Severity.CRITICAL and alarm.state is not State.CLEARED
    return Tone.BAD if is_grave else Tone.WARNING


class StatusStrip(QFrame):
    def __init__(self, station: StationWatch | None, expected: Expectation | None) -> None:
        super().__init__()
        self._station, self._expected = station, expected
        self.fade = plain_label()
        enlarge(self.fade, 1.35)
        self.fade.setMinimumWidth(self.fade.fontMetrics().horizontalAdvance("Fade 88.8 dB"))
        self.fade.setToolTip(
            "Below the clear-sky level that the past week leads one to expect.\n"
            "A new station first needs an hour of clear sky."
        )
        self.level = plain_label(_NO_LEVEL)
        enlarge(self.level, 3.2)
        self.level.setMinimumWidth(self.level.fontMetrics().horizontalAdvance("−188.88 dB"))
        self.level.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.lock, self.recording, self.alarm = (Lamp(size=_LAMP_SIZE) for _ in range(3))
        self.badge = Lamp("SIMULATED", Tone.NOTICE, _LAMP_SIZE)
        self._name, self._clock = ShortenedLabel(), ShortenedLabel(cut=Qt.TextElideMode.ElideLeft)
        enlarge(self._clock, 1.5)
        corner = QVBoxLayout()
        corner.setSpacing(0)
        for label in (self._clock, self._name):
            label.setAlignment(Qt.AlignmentFlag.AlignRight)
            corner.addWidget(label)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(10, 4, 10, 2)
        layout.setSpacing(8)
        layout.addWidget(self.level)
        layout.addWidget(self.fade)
        for lamp in (self.lock, self.recording, self.alarm, self.badge):
            layout.addWidget(lamp, alignment=Qt.AlignmentFlag.AlignVCenter)
        layout.addLayout(corner, 1)
        if station:
            station.updated.connect(self._refresh)
            station.alarms_changed.connect(self._refresh)
        else:
            for widget in (self.level, self.fade, self.lock, self.alarm, self.badge):
                widget.hide()
            self.recording.show_state("Reviewing files: no receiver", Tone.UNKNOWN)
            timer = QTimer(self, interval=500)
            timer.timeout.connect(self._refresh)
            timer.start()
        self._refresh()

    def _refresh(self) -> None:
        self._clock.setText(f"{readable(time.time())} UTC")
        if station := self._station:
            site, satellite = station.profile.site, station.profile.satellite
            self._name.setText(f"{site.name} · {satellite.name} · {satellite.frequency_ghz:g} GHz")
            self.badge.setVisible(station.simulated)
            self._show_level(station)
            self._show_recording(station)
            self._show_worst(station.alarms)

    def _show_level(self, station: StationWatch) -> None:
        sample = station.sample
        if sample is None or sample.flags & Flag.ALARM:
            self.level.setText(_NO_LEVEL)
        else:
            self.level.setText(f"{sample.level_db:.2f} dB".replace("-", "−"))
        fade_db = self._expected.fade_db if self._expected and sample else None
        self.fade.setText("Fade —" if fade_db is None else f"Fade {max(0.0, fade_db):.1f} dB")
        if sample is None:
            self.lock.show_state("No data", Tone.UNKNOWN)
        elif sample.flags & Flag.ALARM:
            self.lock.show_state("Unlocked", Tone.BAD)
        elif sample.flags & Flag.CONVERTER_END:
            self.lock.show_state("Off scale", Tone.WARNING)
        else:
            self.lock.show_state("Locked", Tone.GOOD)

    def _show_recording(self, station: StationWatch) -> None:
        active = [alarm.kind for alarm in station.alarms if alarm.state is not State.CLEARED]
        if not (station.recording and station.status):
            state = ("Starting…", Tone.UNKNOWN) if station.starting else ("Not recording", Tone.BAD)
        elif WRITE_FAILED in active:
            state = "Holding rows", Tone.WARNING
        elif station.sample is None:
            state = "Waiting for data", Tone.WARNING
        else:
            state = f"Recording {station.status.rate_hz:g} Hz", Tone.GOOD
        self.recording.show_state(*state)

    def _show_worst(self, alarms: list[Alarm]) -> None:
        if not alarms:
            self.alarm.show_state("No alarm", Tone.GOOD)
            return
        worst = alarms[0]
        text = worst.kind.title + (", cleared" if worst.state is State.CLEARED else "")
        others = f" +{len(alarms) - 1}" if alarms[1:] else ""
        self.alarm.show_state(text + others, alarm_tone(worst))
