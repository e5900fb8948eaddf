"""What must be readable from across the room."""

from __future__ import annotations

import time

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from gui.live.station_watch import StationWatch
from gui.widgets.fitting import FlowRow
from gui.widgets.lamp import Lamp, Tone
from gui.widgets.messages import ShortenedLabel, enlarge, plain_label
from gui.widgets.wording import in_window_terms
from processing.formats.logbook import one_line
from processing.series import Flag
from processing.utc import duration, readable
from station.alarms.board import Alarm, State
from station.alarms.kinds import WRITE_FAILED, Severity
from station.live.status import Sample

ACKNOWLEDGE_KEY = "F9"
_LAMP_SIZE = 1.2
_USUAL_WIDTH = 100  # pixels, of a text in the font for which the wall's sizes were chosen
_NO_LEVEL = "— dB"


def alarm_tone(alarm: Alarm) -> Tone:
    is_grave = alarm.kind.severity is Severity.CRITICAL and not alarm.has_recovered
    return Tone.BAD if is_grave else Tone.WARNING


def alarm_state(alarm: Alarm) -> str:
    if alarm.state is not State.CLEARED and alarm.has_recovered:
        return "recovered"
    return alarm.state.value


def _level(sample: Sample | None) -> str:
    if sample is None or sample.flags & Flag.ALARM:
        return _NO_LEVEL
    return f"{sample.level_db:.2f} dB".replace("-", "−")


class StatusStrip(QFrame):
    """With a `wall_scale` it is for a whole screen that many times 1366 × 768."""

    alarm_asked = Signal()

    def __init__(self, station: StationWatch, wall_scale: float = 0) -> None:
        super().__init__()
        self._station = station
        wall_scale *= _USUAL_WIDTH / self.fontMetrics().horizontalAdvance("Fade −188.88 dB")
        size, self._is_wall = 1.6 * wall_scale or 1, bool(wall_scale)
        self.fade, self.level = plain_label(), plain_label(_NO_LEVEL)
        enlarge(self.fade, 4.6 * wall_scale or 1.35)
        enlarge(self.level, 8 * wall_scale or 3)
        self.fade.setMinimumWidth(self.fade.fontMetrics().horizontalAdvance("Fade 88.8 dB"))
        self.fade.setToolTip(
            "Below the clear-sky level that the past week leads one to expect.\n"
            "In a new station's first hour, and after work on it, below the highest level seen."
        )
        self.level.setMinimumWidth(self.level.fontMetrics().horizontalAdvance("−188.88 dB"))
        self.level.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.others = plain_label()
        enlarge(self.others, 1.8 * wall_scale or 1, bold=False)
        self.lock, self.recording, self.alarm = (Lamp(size=_LAMP_SIZE * size) for _ in range(3))
        self.alarm.setCursor(Qt.CursorShape.PointingHandCursor)
        self.alarm.setToolTip("Go to the alarms")
        self.alarm.clicked.connect(self.alarm_asked)
        self.badge = Lamp("SIMULATED", Tone.NOTICE, _LAMP_SIZE * size)
        self.notice = Lamp(size=size)
        self.notice.setWordWrap(True)
        self.cause, self.clock, self._name = (
            plain_label(wrap=True),
            plain_label(),
            ShortenedLabel(cut=Qt.TextElideMode.ElideRight),
        )
        enlarge(self.cause, 1.1 * size)
        enlarge(self.clock, 2.2 * wall_scale or 1.5)
        enlarge(self._name, size, bold=False)
        self.acknowledge = QPushButton(f"Acknowledge ({ACKNOWLEDGE_KEY})")
        corner = QWidget()
        column = QVBoxLayout(corner)
        column.setSpacing(0)
        column.setContentsMargins(0, 0, 0, 0)
        for label in (self.clock, self._name):
            label.setAlignment(Qt.AlignmentFlag.AlignRight)
            column.addWidget(label)
        rows, figures, last = QVBoxLayout(self), QHBoxLayout(), QHBoxLayout()
        rows.setContentsMargins(10, 3, 10, 2)
        rows.setSpacing(2)
        rows.addLayout(figures)
        figures.setSpacing(8)
        for label in (self.level, self.fade, self.others):
            figures.addWidget(label)
        lamps = self.lock, self.recording, self.alarm, self.badge
        row = FlowRow(*lamps, corner, stretching=corner)
        (rows if wall_scale else figures).addLayout(row, 1)
        rows.addWidget(self.notice)
        rows.addLayout(last)
        last.addWidget(self.cause, 1)
        last.addWidget(self.acknowledge)
        self.tone: Tone | None = None
        station.updated.connect(self._refresh)
        station.alarms_changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        station = self._station
        site, satellite = station.profile.site, station.profile.satellite
        day, clock = readable(time.time()).split()
        self.clock.setText(f"{clock} UTC")
        self._name.setText(
            f"{day} · {site.name} · {satellite.name} · {satellite.frequency_ghz:g} GHz"
        )
        self.badge.setVisible(station.simulated)
        self._show_level(station)
        self.others.setVisible(bool(station.others))
        self.others.setText("\n".join(f"{o.name} {_level(o.sample)}" for o in station.others[:3]))
        self._show_recording(station)
        self._show_worst(station.alarms)
        is_waiting = any(alarm.state is not State.ACKNOWLEDGED for alarm in station.alarms)
        self.acknowledge.setVisible(is_waiting and not self._is_wall)
        standing = (alarm for alarm in station.alarms if alarm.state is not State.CLEARED)
        self._show_cause([alarm for alarm in standing if not station.holds.of(alarm.kind.name)])
        notices = [
            "Following this station. Its recording cannot be changed from here."
        ] * station.following
        if own := station.holds.of():
            left = duration(max(60, round((own.end_s - time.time()) / 60) * 60))
            notices.append(f"MAINTENANCE, {left} left: {one_line(own)[:60]}. Alerts are held.")
        if station.recording and station.unwatched:
            notices.append(f"Fades are not watched: {station.unwatched}.")
        self.notice.setVisible(bool(notices))
        self.notice.show_state(" ".join(notices), Tone.NOTICE)

    def _show_cause(self, standing: list[Alarm]) -> None:
        """Red while an alarm waits to be acknowledged; then yellow, until its cause is gone."""
        present = [alarm for alarm in standing if not alarm.has_recovered]
        is_red = any(alarm.state is State.ACTIVE for alarm in present)
        tone = Tone.BAD if is_red else Tone.WARNING if present else None
        for alarm in standing[:1]:
            detail = f": {in_window_terms(alarm.detail).rstrip('.')}" if alarm.detail else ""
            since = readable(alarm.since_s)[11:16]
            advice = "" if self._is_wall or alarm.has_recovered else alarm.kind.advice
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
        self.fade.setText(f"Fade {station.fade.depth_text}" if sample else "Fade —")
        if sample is None:
            self.lock.show_state("No data", Tone.UNKNOWN)
        elif sample.flags & Flag.ALARM:
            self.lock.show_state("Unlocked", Tone.BAD)
        elif sample.flags & Flag.CONVERTER_END:
            self.lock.show_state("Off scale", Tone.WARNING)
        else:
            self.lock.show_state("Locked", Tone.QUIET)

    def _show_recording(self, station: StationWatch) -> None:
        active = [alarm.kind for alarm in station.alarms if alarm.state is not State.CLEARED]
        if not (station.recording and station.status):
            state = ("Starting…", Tone.UNKNOWN) if station.starting else ("Not recording", Tone.BAD)
        elif WRITE_FAILED in active:
            state = "Holding rows", Tone.WARNING
        elif station.sample is None:
            state = "Waiting for data", Tone.WARNING
        else:
            state = f"Recording {station.status.rate_hz:g} Hz", Tone.QUIET
        self.recording.show_state(*state)

    def _show_worst(self, alarms: list[Alarm]) -> None:
        if not alarms and self._station.unwatched:
            self.alarm.show_state("Fades not watched", Tone.UNKNOWN)
            return
        if not alarms:
            self.alarm.show_state("No alarm", Tone.QUIET)
            return
        worst = alarms[0]
        text = f"{worst.kind.title}, {alarm_state(worst)}".removesuffix(", active")
        others = f" +{len(alarms) - 1}" if alarms[1:] else ""
        is_seen = worst.state is State.ACKNOWLEDGED
        self.alarm.show_state(text + others, Tone.UNKNOWN if is_seen else alarm_tone(worst))
