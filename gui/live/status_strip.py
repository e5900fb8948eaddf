"""What must be readable from across the room."""

from __future__ import annotations

import time

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QVBoxLayout

from gui.live.expectation import Expectation
from gui.live.station_watch import StationWatch
from gui.widgets.lamp import Lamp, Tone
from gui.widgets.messages import ShortenedLabel, enlarge, plain_label
from gui.widgets.wording import in_window_terms
from processing.formats.logbook import one_line
from processing.series import Flag
from processing.utc import duration, readable
from station.alarms.board import Alarm, State
from station.alarms.kinds import WRITE_FAILED, Severity
from station.live.status import Sample

_LAMP_SIZE = 1.35
_NO_LEVEL = "— dB"


def alarm_tone(alarm: Alarm) -> Tone:
    is_grave = alarm.kind.severity is Severity.CRITICAL and alarm.state is not State.CLEARED
    return Tone.BAD if is_grave else Tone.WARNING


def _level(sample: Sample | None) -> str:
    if sample is None or sample.flags & Flag.ALARM:
        return _NO_LEVEL
    return f"{sample.level_db:.2f} dB".replace("-", "−")


class StatusStrip(QFrame):
    """With a `wall_scale` it is for a whole screen that many times 1366 × 768."""

    def __init__(self, station: StationWatch, expected: Expectation, wall_scale: float = 0) -> None:
        super().__init__()
        self._station, self._expected = station, expected
        size, self._is_wall = 1.6 * wall_scale or 1, bool(wall_scale)
        self.fade, self.level = plain_label(), plain_label(_NO_LEVEL)
        enlarge(self.fade, 6 * wall_scale or 1.35)
        enlarge(self.level, 11 * wall_scale or 3.2)
        self.fade.setMinimumWidth(self.fade.fontMetrics().horizontalAdvance("Fade 88.8 dB"))
        self.fade.setToolTip(
            "Below the clear-sky level that the past week leads one to expect.\n"
            "A new station first needs an hour of clear sky."
        )
        self.level.setMinimumWidth(self.level.fontMetrics().horizontalAdvance("−188.88 dB"))
        self.level.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.others = plain_label()
        enlarge(self.others, 2.2 * wall_scale or 1, bold=False)
        self.lock, self.recording, self.alarm = (Lamp(size=_LAMP_SIZE * size) for _ in range(3))
        self.badge = Lamp("SIMULATED", Tone.NOTICE, _LAMP_SIZE * size)
        self.notice = Lamp(size=size)
        self.notice.setWordWrap(True)
        self.cause = ShortenedLabel(cut=Qt.TextElideMode.ElideRight)
        enlarge(self.cause, 1.25 * size)
        self._name, self._clock = ShortenedLabel(), ShortenedLabel(cut=Qt.TextElideMode.ElideLeft)
        enlarge(self._clock, 2 * wall_scale or 1.5)
        corner = QVBoxLayout()
        corner.setSpacing(0)
        for label in (self._clock, self._name):
            label.setAlignment(Qt.AlignmentFlag.AlignRight)
            corner.addWidget(label)
        rows, figures = QVBoxLayout(self), QHBoxLayout()
        lamps = QHBoxLayout() if wall_scale else figures
        rows.setContentsMargins(10, 4, 10, 2)
        rows.setSpacing(2)
        for row in dict.fromkeys((figures, lamps)):
            row.setSpacing(8)
            rows.addLayout(row)
        rows.addWidget(self.notice)
        rows.addWidget(self.cause)
        figures.addWidget(self.level, bool(wall_scale))
        figures.addWidget(self.fade, bool(wall_scale))
        figures.addWidget(self.others)
        for lamp in (self.lock, self.recording, self.alarm, self.badge):
            lamps.addWidget(lamp, alignment=Qt.AlignmentFlag.AlignVCenter)
        lamps.addLayout(corner, 1)
        self.tone: Tone | None = None
        station.updated.connect(self._refresh)
        station.alarms_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        station = self._station
        site, satellite = station.profile.site, station.profile.satellite
        self._clock.setText(f"{readable(time.time())[11 if self._is_wall else 0 :]} UTC")
        self._name.setText(f"{site.name} · {satellite.name} · {satellite.frequency_ghz:g} GHz")
        self.badge.setVisible(station.simulated)
        self._show_level(station)
        self.others.setVisible(bool(station.others))
        self.others.setText("\n".join(f"{o.name} {_level(o.sample)}" for o in station.others[:3]))
        self._show_recording(station)
        self._show_worst(station.alarms)
        standing = (alarm for alarm in station.alarms if alarm.state is not State.CLEARED)
        self._show_cause([alarm for alarm in standing if not station.holds.of(alarm.kind.name)])
        notices = [
            "Following this station. Its recording cannot be changed from here."
        ] * station.following
        if own := station.holds.of():
            left = duration(max(60, round((own.end_s - time.time()) / 60) * 60))
            notices.append(f"MAINTENANCE, {left} left: {one_line(own)[:60]}. Alerts are held.")
        self.notice.setVisible(bool(notices))
        self.notice.show_state(" ".join(notices), Tone.NOTICE)

    def _show_cause(self, standing: list[Alarm]) -> None:
        """Red while an alarm stands; yellow once all are acknowledged and none is critical."""
        is_red = any(a.state is State.ACTIVE or alarm_tone(a) is Tone.BAD for a in standing)
        tone = Tone.BAD if is_red else Tone.WARNING if standing else None
        for alarm in standing[:1]:
            detail = f": {in_window_terms(alarm.detail).rstrip('.')}" if alarm.detail else ""
            since = readable(alarm.since_s)[11:16]
            advice = "" if self._is_wall else alarm.kind.advice
            self.cause.setText(f"{alarm.kind.title} since {since} UTC{detail}. {advice}")
        self.cause.setVisible(bool(standing))
        if tone is not self.tone:
            self.tone = tone
            _, background, colour = (tone or Tone.GOOD).value
            sheet = (
                f"StatusStrip {{ background: {background}; }} QLabel {{ color: {colour}; }}"
                f"Lamp {{ border: 1px solid {colour}; }}"
            )
            self.setStyleSheet(sheet if tone else "")

    def _show_level(self, station: StationWatch) -> None:
        sample = station.sample
        self.level.setText(_level(sample))
        fade_db = self._expected.fade_db if sample else None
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
