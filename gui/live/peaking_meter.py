"""A meter that can be read from the antenna's controls."""

from __future__ import annotations

import math
import time
from collections import deque
from contextlib import suppress

import numpy as np
from PySide6.QtCore import Qt, QTimer, Signal
from PySide6.QtGui import QHideEvent, QKeySequence, QResizeEvent, QShortcut
from PySide6.QtWidgets import (
    QCheckBox,
    QHBoxLayout,
    QProgressBar,
    QSizePolicy,
    QVBoxLayout,
    QWidget,
)

from gui.live.station_watch import StationWatch
from gui.live.tone import LevelTone
from gui.theme import MARGIN, Ink
from gui.widgets.buttons import leading_button, tool_button
from gui.widgets.cards import as_caption
from gui.widgets.fitting import FlowRow
from gui.widgets.messages import ShortenedLabel, explain, plain_label
from gui.widgets.time_chart import TimeChart
from processing.errors import InputError
from processing.pointing.advice import Turns
from processing.sampling.envelope import Trace
from processing.series import Flag, Series
from station.live.peaking import RENEW_EVERY_S, Peaking
from station.sight import CurrentSight

LEVEL, BEST, STOP = "Level", "Best so far", "Stop here"
_LOOK_MS = 40
_DRAW_MS = 250
_AIM_MS = 30_000  # the satellite moves by less than 0.001° in that time
_BAR_DB = 6.0  # the bar spans so much under the best level
_BAR_STEPS = 600
_STALE_S = 3.0
_TRACE_S = 60.0
_MEAN_S = 1.0  # the best level is a mean, since the highest single sample is noise
_ABOUT = "Recording goes on. This time is marked invalid, and as a repointing unless nothing moved."


def _decibels(level_db: float) -> str:
    return f"{level_db:.2f} dB".replace("-", "−")


class PeakingMeter(QWidget):
    """The level, the best so far, the last minute, and what to do next.

    Between `begin` and `ended` the recorder runs at its full rate. Leaving the page ends that.
    """

    ended = Signal()

    def __init__(self, station: StationWatch) -> None:
        super().__init__()
        self._station, self._sight = station, CurrentSight()
        self._peaking: Peaking | None = None
        self._turns: Turns | None = None
        self._recent: deque[tuple[float, float]] = deque()  # Unix times, and levels or NaN
        self._shown: Series | None = None
        self._best_db, self._heard_s, self._angles = -math.inf, 0.0, ""
        self.level, self.below, self.best, self.steps = (plain_label() for _ in range(4))
        self._bar = QProgressBar(textVisible=False, maximum=_BAR_STEPS)
        inks = {LEVEL: Ink.BLUE, BEST: Ink.TEXT, STOP: Ink.BROWN}
        self.chart = TimeChart("Level (dB)", inks, marks=False)
        self.chart.least_range = 1.0
        self.chart.set_pen(LEVEL, Ink.BLUE, width=3)
        self.chart.set_pen(STOP, Ink.BROWN, width=2, dashed=True)
        self.tone, self.sound = LevelTone(), QCheckBox("Tone")
        self.sound.setToolTip("Its pitch rises by an octave for 6 dB")
        self.reset = tool_button("Forget the best level")
        self.unmoved = tool_button(
            "Nothing was moved (Esc)", "Finish, and keep the expected level and the fitted aim"
        )
        self.done, self._about = leading_button("Finish (Enter)"), ShortenedLabel()
        self._lay_out()
        self.sound.toggled.connect(self._switch_tone)
        self.reset.clicked.connect(self._forget_best)
        self.unmoved.clicked.connect(lambda: self._end(moved=False))
        self.done.clicked.connect(lambda: self._end(moved=True))
        for key, button in {"Esc": self.unmoved, "Return": self.done, "Enter": self.done}.items():
            QShortcut(QKeySequence(key), self, button.click)
        self._timers = []
        for interval_ms, tick in (
            (_LOOK_MS, self._look),
            (_DRAW_MS, self._draw),
            (_AIM_MS, self._find_aim),
            (int(1000 * RENEW_EVERY_S), self._renew),
        ):
            self._timers.append(QTimer(self, interval=interval_ms))
            self._timers[-1].timeout.connect(tick)

    def _lay_out(self) -> None:
        for label in (self.level, self.below, self.best):
            label.setAlignment(Qt.AlignmentFlag.AlignCenter)
            label.setMinimumSize(1, 1)
        self.steps.setWordWrap(True)
        beside = QHBoxLayout()
        beside.setSpacing(2 * MARGIN)
        self.chart.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Ignored)
        beside.addWidget(self.chart, 1)
        beside.addWidget(self.steps, 1)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        for widget in (self.level, self.below, self._bar, self.best):
            layout.addWidget(widget)
        layout.addLayout(beside, 1)
        controls = self.sound, self.reset, as_caption(self._about), self.unmoved, self.done
        layout.addLayout(FlowRow(*controls, stretching=self._about))

    def begin(self) -> None:
        """Raises `InputError` or `OSError` if the interval cannot be marked."""
        if self._peaking:
            return
        if self._station.following:
            raise InputError("peaking changes the sample rate, so do it at the station")
        self._peaking = Peaking(self._station.profile.data_folder, time.time())
        self._shown, self._heard_s = self._station.follower.latest, time.monotonic()
        self.chart.simulated = self._station.simulated
        self._about.setText(_ABOUT)
        self._forget_best()
        self._find_aim()
        self._show_none("Waiting")
        self.chart.set_traces({}, span_s=(time.time() - _TRACE_S, time.time()))
        for timer in self._timers:
            timer.start()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():  # as it is when the window is minimised
            self._end(moved=True)

    def resizeEvent(self, event: QResizeEvent) -> None:
        unit = min(self.width() / 7.5, self.height() / 4.2)
        sizes = {self.level: 1.0, self.below: 0.36, self.best: 0.17, self.steps: 0.16}
        for label, size in sizes.items():
            font = label.font()
            font.setPixelSize(max(8, int(unit * size)))
            font.setBold(label in (self.level, self.below))
            label.setFont(font)
        for label in (self.level, self.below, self.best):
            label.setMinimumHeight(label.font().pixelSize())
        self._bar.setFixedHeight(max(8, int(unit / 7)))

    def _find_aim(self) -> None:
        profile, now_s = self._station.profile, time.time()
        sight, angles, self._turns = self._sight.of(profile), profile.look_angles(), None
        with suppress(InputError):  # the nominal angles then stand
            angles, self._turns = sight.look_angles(now_s), sight.turns(now_s)
        self._angles = f"Azimuth {angles.azimuth_deg:.2f}°, elevation {angles.elevation_deg:.2f}°"

    def _look(self) -> None:
        follower = self._station.follower
        if self._station.loaded:
            follower.catch_up(time.time())
        latest = follower.latest
        if latest and latest is not self._shown:
            self._shown, self._heard_s = latest, time.monotonic()
            self._take(float(latest.time_s[0]), float(latest.locked_values()[0]))
            if latest.has(Flag.ALARM)[0]:
                self._show_none("Unlocked")
        elif time.monotonic() - self._heard_s > _STALE_S:
            self._show_none("No data")

    def _take(self, time_s: float, level_db: float) -> None:
        self._recent.append((time_s, level_db))
        while self._recent[0][0] < time_s - _TRACE_S:
            self._recent.popleft()
        if math.isnan(level_db):
            return
        last_db = [level for at_s, level in self._recent if at_s > time_s - _MEAN_S]
        if len(last_db) < len(self._recent):  # a whole second has been seen
            self._best_db = max(self._best_db, float(np.nanmean(last_db)))
        self._show_level(level_db)

    def _show_level(self, level_db: float) -> None:
        best_db = self._best_db if self._best_db > -math.inf else level_db
        below_db = max(0.0, best_db - level_db)
        self.level.setText(_decibels(level_db))
        self.below.setText(f"{below_db:.2f} dB under the best")
        self.best.setText(f"Best so far {_decibels(best_db)}")
        self._bar.setValue(round(_BAR_STEPS * max(0.0, 1 - below_db / _BAR_DB)))
        self.tone.follow(level_db)
        steps = ["Find the best level in both axes"]
        for move, loss_db in self._turns.steps if self._turns else ():
            steps.append(f"{move.capitalize()} until it falls to {_decibels(best_db - loss_db)}")
        lines = [f"{number}. {step}." for number, step in enumerate(steps, 1)]
        if any(step.startswith("Turn") for step in steps):
            lines.append("Left and right are as seen from behind the dish.")
        self.steps.setText("\n".join(lines))

    def _show_none(self, why: str) -> None:
        self.level.setText(why)
        self.below.setText(self._angles)
        self.steps.setText("Turn the dish to these angles, and sweep slowly until it locks.")
        self._bar.setValue(0)
        self.tone.follow(None)

    def _draw(self) -> None:
        if not self._recent:
            return
        time_s, level_db = np.array(self._recent).T
        span_s = time_s[-1] - _TRACE_S, time_s[-1]
        traces, marks_db = {LEVEL: Trace.of(time_s, level_db)}, {BEST: self._best_db}
        if self._turns and self._turns.steps:
            marks_db[STOP] = self._best_db - self._turns.steps[-1][1]
        for name, mark_db in marks_db.items():
            if math.isfinite(mark_db):
                traces[name] = Trace(np.array(span_s), np.full(2, mark_db), np.empty(0, np.int64))
        self.chart.set_traces(traces, span_s=span_s)

    def _forget_best(self) -> None:
        self._best_db = -math.inf
        self._recent.clear()

    def _switch_tone(self, is_on: bool) -> None:
        try:
            self.tone.switch(is_on)
        except InputError as error:
            self.sound.setChecked(False)
            self._about.setText(f"! {explain(error)}")

    def _renew(self) -> None:
        assert self._peaking
        try:
            self._peaking.renew(time.time())
        except (InputError, OSError) as error:
            self._about.setText(f"! The interval is not being marked. {explain(error)}")

    def _end(self, *, moved: bool) -> None:
        peaking, self._peaking = self._peaking, None
        if not peaking:
            return
        for timer in self._timers:
            timer.stop()
        self.sound.setChecked(False)
        with suppress(InputError, OSError):  # the marks reach past now, and the lease runs out
            peaking.end(time.time(), moved=moved)
        self._station.events_changed.emit()
        self.ended.emit()
