"""What must be readable from across the room."""

from __future__ import annotations

import time

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QGridLayout, QHBoxLayout, QLabel, QVBoxLayout

from gui.live.station_watch import StationWatch
from gui.theme import GAP, MARGIN, SMALL_TYPE
from gui.widgets.buttons import tool_button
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
# The sizes of type in the window and on the wall, as multiples of the system's.
_SIZES = {
    "level": (2.8, 8),
    "fade": (1.35, 4.6),
    "lamp": (1.05, 1.9),
    "badge": (0.85, 1.9),
    "clock": (1.35, 2.2),
    "text": (1, 1.7),
}
_USUAL_WIDTH = 100  # pixels, of a text in the font for which the wall's sizes were chosen
_NO_LEVEL = "— dB"


def alarm_tone(alarm: Alarm) -> Tone:
    is_grave = alarm.kind.severity is Severity.CRITICAL and not alarm.has_recovered
    return Tone.BAD if is_grave else Tone.WARNING


def alarm_state(alarm: Alarm) -> str:
    if alarm.state is not State.CLEARED and alarm.has_recovered:
        return "recovered"
    return alarm.state.value


def _make_room(label: QLabel, longest: str) -> None:
    """Fix a label's width, so that its neighbours stay where they are."""
    text = label.text()
    label.setText(longest)
    label.ensurePolished()
    label.setFixedWidth(label.sizeHint().width() + GAP)
    label.setText(text)


def _level(sample: Sample | None) -> str:
    if sample is None or sample.flags & Flag.ALARM:
        return _NO_LEVEL
    return f"{sample.level_db:.2f} dB".replace("-", "−")


class StatusStrip(QFrame):
    """The header. Nothing in it moves, whatever it has to say.

    With a `wall_scale` it is for a whole screen that many times 1366 × 768, and its texts wrap.
    """

    alarm_asked = Signal()

    def __init__(self, station: StationWatch, wall_scale: float = 0) -> None:
        super().__init__()
        self._station, self._is_wall = station, bool(wall_scale)
        wall_scale *= _USUAL_WIDTH / self.fontMetrics().horizontalAdvance("Fade −188.88 dB")
        sizes = {name: on_wall * wall_scale or usual for name, (usual, on_wall) in _SIZES.items()}
        self.level, self.fade = plain_label(_NO_LEVEL), plain_label()
        self.fade.setToolTip(
            "Below the clear-sky level that the past week leads one to expect.\n"
            "In a new station's first hour, and after work on it, below the highest level seen."
        )
        self.lock, self.recording, self.alarm = (Lamp(size=sizes["lamp"]) for _ in range(3))
        self.alarm.setCursor(Qt.CursorShape.PointingHandCursor)
        self.alarm.setToolTip("Go to the alarms")
        self.alarm.clicked.connect(self.alarm_asked)
        self.badge = Lamp("SIMULATED", Tone.SIMULATED, sizes["badge"])
        self.clock, self.acknowledge = (
            plain_label(),
            tool_button(f"Acknowledge ({ACKNOWLEDGE_KEY})"),
        )
        self.cause, self.notice, self.others, self._name = (self._sentence() for _ in range(4))
        for label in (self.cause, self.notice):
            enlarge(label, sizes["text"])
        for label in (self.others, self._name):
            enlarge(label, sizes["text"], bold=False)
        for name, label in {"level": self.level, "fade": self.fade, "clock": self.clock}.items():
            enlarge(label, sizes[name])
        self.level.setAlignment(Qt.AlignmentFlag.AlignCenter)
        for label in (self.clock, self._name):
            label.setAlignment(Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
        _make_room(self.level, "−188.88 dB")
        _make_room(self.fade, "Fade 88.8 dB ")
        if self._is_wall:
            self._lay_out_for_wall()
        else:
            self._lay_out()
        self.tone: Tone | None = None
        station.updated.connect(self._refresh)
        station.alarms_changed.connect(self._refresh)
        self._refresh()

    def _sentence(self) -> QLabel:
        if self._is_wall:
            return plain_label(wrap=True)
        return ShortenedLabel(cut=Qt.TextElideMode.ElideRight)

    def _lay_out(self) -> None:
        """Lamps above, and a line of text under them."""
        _make_room(self.lock, "✕ Unlocked")
        _make_room(self.recording, "✓ Recording 6.9 Hz")
        self.alarm.setMinimumWidth(self.lock.width())
        lamps, said = QHBoxLayout(), QHBoxLayout()
        lamps.setSpacing(GAP)
        said.setSpacing(GAP)
        for lamp in (self.lock, self.recording, self.alarm):
            lamps.addWidget(lamp)
        lamps.addStretch()
        lamps.addWidget(self.clock)
        for widget in (self.acknowledge, self.cause, self.notice):
            said.addWidget(widget)
        said.addStretch()
        said.addWidget(self._name)
        said.addWidget(self.badge)
        said.addStrut(self.acknowledge.sizeHint().height())
        self.others.setFixedWidth(self.fade.width())
        enlarge(self.others, SMALL_TYPE, bold=False)
        grid = QGridLayout(self)
        grid.setContentsMargins(MARGIN, 4, MARGIN, 3)
        grid.setHorizontalSpacing(MARGIN)
        grid.setVerticalSpacing(1)
        grid.addWidget(self.level, 0, 0, 2, 1)
        grid.addWidget(self.fade, 0, 1)
        grid.addWidget(self.others, 1, 1)
        grid.addLayout(lamps, 0, 2)
        grid.addLayout(said, 1, 2)
        grid.setColumnStretch(2, 1)
        self.setFixedHeight(grid.sizeHint().height())

    def _lay_out_for_wall(self) -> None:
        rows, figures = QVBoxLayout(self), QHBoxLayout()
        for label in (self.level, self.fade, self.others):
            figures.addWidget(label)
        rows.setSpacing(2)
        rows.addLayout(figures)
        lamps = self.lock, self.recording, self.alarm, self.badge
        rows.addLayout(FlowRow(*lamps, self.clock, stretching=self.clock))
        for label in (self._name, self.notice, self.cause):
            rows.addWidget(label)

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
        levels = [f"{other.name} {_level(other.sample)}" for other in station.others[:3]]
        self.others.setText("\n".join(levels) if self._is_wall else "".join(levels[:1]))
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
        self.notice.setText(" ".join(notices))
        self._name.setVisible(self._is_wall or (self.cause.isHidden() and not notices))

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
        room = self.clock.x() - self.recording.geometry().right() - 9 * MARGIN  # less its padding
        if not self._is_wall and self.isVisible():
            text = self.alarm.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, room)
        self.alarm.show_state(text + others, Tone.UNKNOWN if is_seen else alarm_tone(worst))
