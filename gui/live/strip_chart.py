"""The live level, following the newest sample until it is panned."""

from __future__ import annotations

import math
import time
from contextlib import suppress

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent, QShowEvent
from PySide6.QtWidgets import QButtonGroup, QLabel, QVBoxLayout, QWidget

from gui.live.expectation import Expectation
from gui.live.logbook_dialogs import EntryDialog, HoldDialog
from gui.live.station_watch import StationWatch
from gui.theme import MARGIN, Ink
from gui.widgets.buttons import tool_button
from gui.widgets.fitting import FlowRow
from gui.widgets.messages import explain, plain_label, show_message
from gui.widgets.note_marks import NoteMarks
from gui.widgets.time_chart import TimeChart
from processing.errors import InputError
from processing.sampling.envelope import Trace
from processing.series import Series
from processing.study.operator_events import OperatorEvents
from processing.utc import DAY_S
from station.live.chart_notes import operator_notes, station_notes
from station.live.follower import LiveBuffer
from station.live.logbook import release

LEVEL, EXPECTED, RAIN = "Level", "Expected clear sky", "Rain rate"
FADE, DEEP_FADE = "Fade alarm", "Deep fade alarm"
_LEAST_RANGE_DB = 3.0  # so that noise does not look like a storm
SPANS_S = {
    "1 min": 60,
    "10 min": 600,
    "1 h": 3600,
    "6 h": 6 * 3600,
    "1 day": DAY_S,
    "7 days": 7 * DAY_S,
}
_STEPS = 100  # the view moves on in this many steps per width, and the axis rests between them
_ROOM_FOR_OTHERS = 440  # pixels of height; with less, the header alone gives their levels
_LEAST_FRAME_S, _IDLE_FRAME_S = 0.45, 1.5


def show_latest(chart: TimeChart, buffer: LiveBuffer, now_s: float, span_s: float | None) -> None:
    """One frame. Without a span, the view stays where the user left it."""
    view_s = None
    if span_s:
        step_s = span_s / _STEPS
        end_s = (math.ceil(now_s / step_s) + 1) * step_s
        view_s = end_s - span_s, end_s
    chart.grow(buffer.trace(), buffer.alarm_times_s(), view_s)


class StripChart(QWidget):
    def __init__(self, station: StationWatch, expected: Expectation) -> None:
        super().__init__()
        self._station = station
        self._drawn_s = 0.0
        self._drawn: Series | None = None
        self._expected = expected
        inks = {LEVEL: Ink.BLUE, EXPECTED: Ink.TEXT, FADE: Ink.ORANGE, DEEP_FADE: Ink.RED}
        self.chart = TimeChart("Beacon level (dB)", inks)
        self.chart.least_range, self.chart.unfitted = _LEAST_RANGE_DB, {DEEP_FADE}
        self.spans = QButtonGroup(self)
        for text, span_s in SPANS_S.items():
            button = tool_button(text, checkable=True)
            button.setChecked(span_s == 3600)
            self.spans.addButton(button, span_s)
        self.back = tool_button("Back to now", "Follow the newest sample again")
        self.back.setEnabled(False)
        self.note = tool_button("Add a note…", "In the logbook, and marked on the charts")
        self.maintenance = tool_button(tip="Hold the alerts while you work at the station")
        self.marks, self.controls = NoteMarks(self.chart), QWidget()
        self.weather = plain_label(bold=True)
        self.weather.setIndent(12)
        self.weather.setAlignment(Qt.AlignmentFlag.AlignRight)
        viewing = QLabel("Show"), *self.spans.buttons(), self.back
        self.controls.setLayout(FlowRow(*viewing, self.note, self.maintenance, gap=5))
        self.others: dict[str, TimeChart] = {}
        layout = self._layout = QVBoxLayout(self)
        layout.setSpacing(2)
        layout.setContentsMargins(MARGIN, 4, 0, 4)
        layout.addWidget(self.controls)
        layout.addWidget(self.chart, 8)
        self.rain = TimeChart("Rain (mm/h)", {RAIN: Ink.GREEN}, marks=False)
        self.rain.rank, self.rain.lowest = 100, 0
        self._share_time(self.rain)
        layout.addWidget(self.rain, 4)
        layout.addWidget(self.weather)
        self.spans.idClicked.connect(self.follow)
        self.note.clicked.connect(lambda: EntryDialog(station, self).open())
        self.maintenance.clicked.connect(self._maintain)
        for change in (station.alarms_changed, station.profile_changed):
            change.connect(self._show_holds)
        for change in (station.instruments_changed, station.profile_changed):
            change.connect(self._show_instruments)
        self._show_holds()
        self._show_instruments()
        for change in (
            station.alarms_changed,
            station.events_changed,
            station.logbook_changed,
            station.recalibrated,
            station.history_ready,
        ):
            change.connect(self._show_notes)
        self.back.clicked.connect(self.follow)
        self.chart.view.reset.connect(self.follow)
        self.chart.view.moved_in_time.connect(lambda: self.back.setEnabled(True))
        self.chart.curves[LEVEL].setZValue(1)
        self.chart.set_pen(EXPECTED, inks[EXPECTED], width=2)
        self.chart.set_pen(FADE, inks[FADE], dashed=True)
        self.chart.set_pen(DEEP_FADE, inks[DEEP_FADE], dashed=True)
        station.updated.connect(self._draw_when_due)
        expected.changed.connect(self._show_expected)
        station.profile_changed.connect(self._show_expected)
        station.profile_changed.connect(self._follow_new_station)
        station.profile_changed.connect(self._list_channels)
        self._list_channels()
        self._show_expected()

    @property
    def following(self) -> bool:
        return not self.back.isEnabled()

    def follow(self) -> None:
        self.back.setEnabled(False)
        self._draw()
        self.chart.fit_values()

    def _follow_new_station(self) -> None:
        if self._station.starting:
            self.follow()

    def showEvent(self, event: QShowEvent) -> None:
        self._draw()
        self._show_notes()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._list_channels()

    def _share_time(self, chart: TimeChart) -> None:
        chart.least_range = _LEAST_RANGE_DB
        chart.share_x_axis(self.chart)
        chart.view.reset.connect(self.follow)
        chart.view.moved_in_time.connect(lambda: self.back.setEnabled(True))

    def _list_channels(self) -> None:
        """Each further channel has a chart under the first's, on the same time axis."""
        for name in (other.name for other in self._station.others if other.name not in self.others):
            chart = self.others[name] = TimeChart("Level (dB)", {name: Ink.BLUE}, marks=False)
            self._share_time(chart)
            self._layout.insertWidget(self._layout.indexOf(self.rain), chart, 4)
        for name, chart in self.others.items():
            is_listed = any(other.name == name for other in self._station.others)
            chart.setVisible(is_listed and self.height() >= _ROOM_FOR_OTHERS)

    def _maintain(self) -> None:
        station = self._station
        if not station.holds.of():
            HoldDialog(station, self).open()
            return
        try:
            release(station.profile.data_folder, station.author)
        except (InputError, OSError) as error:
            show_message(self, "Cannot end the maintenance", explain(error))
        station.look()

    def _show_holds(self) -> None:
        self.maintenance.setText("End maintenance" if self._station.holds.of() else "Maintenance…")
        self.maintenance.setEnabled(not self._station.following)

    def _show_instruments(self) -> None:
        view = self._station.instruments
        self.weather.setText("   ".join(view.present))
        self.weather.setVisible(bool(view.present))
        self.rain.setVisible(view.rain is not None)
        self.rain.simulated = self._station.simulated
        if view.rain is not None:
            self.rain.set_traces({RAIN: Trace.of(view.rain.time_s, view.rain.values)})

    def _show_notes(self) -> None:
        folder, events = self._station.profile.data_folder, []
        with suppress(InputError, OSError):
            events = OperatorEvents(folder).read()
        self.marks.show_notes([*station_notes(folder, years=False), *operator_notes(events)])

    def _show_expected(self) -> None:
        """With the alarms' thresholds, which lie so far under it."""
        curve, limits = self._expected.curve, self._station.profile.alarms
        depths_db = {EXPECTED: 0, FADE: limits.fade_warning_db, DEEP_FADE: limits.fade_critical_db}
        for name, depth_db in depths_db.items():
            trace = None
            if curve and not curve.doubt:
                trace = Trace(curve.time_s, curve.level_db - depth_db, np.empty(0, np.int64))
            self.chart.set_trace(name, trace)

    def _draw_when_due(self) -> None:
        latest, waited_s = self._station.follower.latest, time.monotonic() - self._drawn_s
        due = waited_s > (_IDLE_FRAME_S if latest is self._drawn else _LEAST_FRAME_S)
        if due and self.isVisible() and not self.window().isMinimized():
            self._draw()

    def _draw(self) -> None:
        station = self._station
        self._drawn_s, self._drawn = time.monotonic(), station.follower.latest
        # The recorder may be on another computer, whose clock is ahead of ours.
        now_s = max(time.time(), station.sample.time_s if station.sample else 0)
        self.chart.simulated = station.simulated
        span_s = self.spans.checkedId() if self.following else None
        show_latest(self.chart, station.follower.buffer, now_s, span_s)
        for other in station.others:
            if other.follower and (chart := self.others.get(other.name)):
                chart.simulated = station.simulated
                show_latest(chart, other.follower.buffer, now_s, span_s)
