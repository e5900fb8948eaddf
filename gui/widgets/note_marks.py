"""Marks along the top of a time chart, for alarms and the operator's notes."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from gui.theme import Ink
from gui.widgets.time_chart import TimeChart
from processing.utc import readable
from station.live.chart_notes import Note

_KINDS = {True: ("Alarm raised", Ink.RED, "t"), False: ("Note", Ink.TEXT, "s")}
_SIZE, _MOST_SHOWN = 10, 500


class NoteMarks:
    """Pointing at a mark puts its text in the chart's read-out."""

    def __init__(self, chart: TimeChart) -> None:
        self._chart = chart
        self._notes: list[Note] = []
        self._shown: list[Note] = []
        self.items = {
            kind: chart.add_points(name, ink, _SIZE, sign)
            for kind, (name, ink, sign) in _KINDS.items()
        }
        chart.view.sigRangeChanged.connect(self._draw)
        chart.view.sigResized.connect(self._draw)
        chart.remark = self._text_near
        self._draw()

    def show_notes(self, notes: Iterable[Note]) -> None:
        self._notes = list(notes)
        self._draw()

    def _draw(self) -> None:
        (start_s, end_s), (bottom, top) = self._chart.view.viewRange()
        self._shown = [note for note in self._notes if start_s <= note.time_s <= end_s]
        height = top - (top - bottom) * _SIZE / max(self._chart.view.height(), 1)
        for kind, item in self.items.items():
            times_s = [note.time_s for note in self._shown if note.is_alarm is kind]
            times_s = times_s[:: len(times_s) // _MOST_SHOWN + 1]
            item.setData(np.array(times_s), np.full(len(times_s), height))
            self._chart.hide_entry(_KINDS[kind][0], not times_s)

    def _text_near(self, time_s: float, within_s: float) -> str:
        near = min(self._shown, key=lambda note: abs(note.time_s - time_s), default=None)
        if near is None or abs(near.time_s - time_s) > within_s:
            return ""
        return f"{readable(near.time_s)}   {' '.join(near.text.split())}"
