"""The view of one method: level and reference above, attenuation below."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtGui import QHideEvent, QResizeEvent, QShowEvent
from PySide6.QtWidgets import QCheckBox, QFileDialog, QMenu, QPushButton, QVBoxLayout, QWidget

from gui.analysis import saving
from gui.analysis.tabs.tab import Tab
from gui.analysis.workspace import Snapshot, Workspace, edited
from gui.theme import Ink
from gui.widgets.messages import ShortenedLabel, enlarge, explain
from gui.widgets.note_marks import NoteMarks
from gui.widgets.time_chart import TimeChart
from processing.beacon.analysis import Analysis
from processing.beacon.attenuation import Attenuation
from processing.errors import InputError
from processing.events import Event, EventKind
from processing.samples import CN_LOSS, is_cross_polar
from processing.sampling.envelope import Trace
from processing.series import Flag, Series
from processing.study.run import Run
from processing.utc import iso
from processing.workers import Workers
from station.live.chart_notes import operator_notes

_ATTENUATION_AXIS = "Attenuation (dB)"
_CN_AXIS = "Loss of C/N (dB)"
LEVEL, REFERENCE, EXCESS, CLEAR_AIR, TOTAL = "Level", "Reference", "Excess", "Clear air", "Total"
RAIN = "Rain rate"
TITLES = {
    "auto": "Automatic",
    "ruler": "Ruler rule",
    "template": "Template",
    "radiometer": "Radiometer",
    "none": "As given",
}
_INKS = {"ruler": Ink.ORANGE, "template": Ink.GREEN, "auto": Ink.RED, "radiometer": Ink.GREY}
_ROOM_FOR_RAIN = 400  # pixels of height
_HINT = "Shift-drag marks an event."


@dataclass(frozen=True)
class _Outcome:
    result: Attenuation
    others: dict[str, Attenuation]
    level: Trace
    peaks_db: dict[Event, float]
    clear_air_source: str
    is_cn_loss: bool


def _evidence(
    snapshot: Snapshot, span_s: tuple[float, float], method: str, crew: Workers
) -> dict[str, Trace]:
    """What else an event is judged by: the rain rate, and the excess on the other beacons."""
    engine, traces = snapshot.engine.with_method("none" if method == "none" else "auto"), {}
    if gauge := engine.instrument("gauge", crew).content:
        rows = slice(*np.searchsorted(gauge.time_s, span_s))
        traces[RAIN] = Trace.of(gauge.time_s[rows], gauge.rate_mm_h[rows])
    for name in (own for own in engine.study.channel_names if own != snapshot.channel):
        with suppress(InputError):
            if not is_cross_polar(engine.samples(name, crew).details()):
                run = engine.run(name, crew, span_s)
                own = run.recipe.attenuation(run.analysis, *span_s, crew)
                traces[f"Excess on {name}"] = Trace.of(own.level.time_s, own.excess_db)
    return traces


class MethodTab(Tab):
    def __init__(
        self,
        workspace: Workspace,
        method: str,
        new_kind: Callable[[], EventKind],
        own_inks: Mapping[str, Ink] | None = None,
    ) -> None:
        super().__init__(workspace)
        self._method, self._problem = method, ""
        self._is_withdrawn = False
        self._drawn_for: object = None
        self.result: Attenuation | None = None
        self._peaks_db: dict[Event, float] = {}
        others = {TITLES[name]: ink for name, ink in _INKS.items() if name != method}
        inks = {LEVEL: Ink.BLUE, **(own_inks or {}), **others, REFERENCE: Ink.TEXT}
        self.level_chart = TimeChart("Beacon level (dB)", inks)
        inks = {EXCESS: Ink.BLUE, **others, TOTAL: Ink.BROWN, CLEAR_AIR: Ink.TEXT}
        self.excess_chart = TimeChart(_ATTENUATION_AXIS, inks, marks=False)
        self.rain_chart = TimeChart("Rain (mm/h)", {RAIN: Ink.GREEN}, marks=False)
        self.rain_chart.least_range, self.rain_chart.lowest = 2, 0
        self._beside: dict[str, Trace] = {}  # the other beacons' excess
        self._beside_for: object = None
        self._has_rain = False
        self.excess_chart.curves[EXCESS].setZValue(1)
        self._link([self.level_chart, self.excess_chart, self.rain_chart], new_kind)
        self.marks = NoteMarks(self.level_chart)
        self._charts = QWidget()
        stack = QVBoxLayout(self._charts)
        stack.setContentsMargins(0, 0, 0, 0)
        stack.setSpacing(3)
        for chart, share in zip(self._time_charts, (9, 8, 7), strict=True):
            stack.addWidget(chart, share)
        self.rain_chart.hide()
        self.mark, self.save = QPushButton("Mark event"), QPushButton("Save results…")
        self.mark.setCheckable(True)
        self.mark.setToolTip("Then drag over the fade, from clear sky to clear sky")
        self.save.setToolTip("Write the study and its attenuation, for the days shown or for all")
        self.compare = QCheckBox("Compare methods")
        self.message = ShortenedLabel(_HINT, Qt.TextElideMode.ElideRight)
        self.mark.toggled.connect(self._set_marking)
        self.compare.toggled.connect(self.refresh)
        self.save.setMenu(self._saving_menu())
        workspace.events_changed.connect(lambda: self.mark.setChecked(False))
        workspace.previewed.connect(self.refresh)
        workspace.opened.connect(self._forget)

    def save_results(self, folder: Path, *, all_days: bool = False) -> None:
        study = self._workspace.study.change(method=self._method)
        start, end = map(iso, self._workspace.span_s)
        study = study if all_days else study.change(start=start, end=end)
        saving.save_results(self._workspace, self, study, folder)

    def showEvent(self, event: QShowEvent) -> None:
        """The list of events has those of the method in view, with their peaks."""
        self._workspace.list_events_of(self._method)
        self._workspace.set_peaks({} if self._stale or not self.result else self._peaks_db)
        super().showEvent(event)

    def hideEvent(self, event: QHideEvent) -> None:
        self._workspace.list_events_of(None, self._method)
        self._workspace.set_peaks({})

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._offer_rain()

    def _offer_rain(self) -> None:
        self.rain_chart.setVisible(self._has_rain and self.height() >= _ROOM_FOR_RAIN)

    def _forget(self) -> None:
        self.result = self._drawn_for = self._beside_for = None
        self._beside = {}
        for chart in self._time_charts:
            chart.set_traces({})
        if self.isVisible():
            self._workspace.set_peaks({})

    def _add_controls(self, *own: QWidget) -> None:
        widgets = self.mark, *own, self.compare, self.message, self.save
        self._add_row(*widgets, stretching=self.message)

    def _own_traces(self, result: Attenuation, level: Trace) -> dict[str, Trace]:
        return {}

    def _complain(self, problem: str) -> None:
        """Of the settings. Results cannot be saved until it is withdrawn with an empty text."""
        self._problem, self._is_withdrawn = problem, False
        self.save.setEnabled(not problem)
        self._say("")

    def _withdraw(self, problem: str) -> None:
        """The method lacks something, so it has no result."""
        self._complain(problem)
        self._is_withdrawn = True
        self._forget()

    def _say(self, warning: str) -> None:
        text = self._problem or (warning and f"{warning[0].upper()}{warning[1:]}.")
        self.message.setText(f"! {text}" if text else _HINT)
        enlarge(self.message, 1, bold=bool(text))

    def _saving_menu(self) -> QMenu:
        def ask(all_days: bool) -> None:
            if folder := QFileDialog.getExistingDirectory(self, "Folder for the results"):
                self.save_results(Path(folder), all_days=all_days)

        menu = QMenu(self)
        menu.addAction("The days shown…", lambda: ask(False))
        menu.addAction("All the open days…", lambda: ask(True))
        return menu

    def _set_marking(self, marking: bool) -> None:
        for chart in self._time_charts:
            chart.view.drag_marks = marking
        self._say("")
        if marking:
            self.message.setText("Drag over the fade, from clear sky to clear sky.")

    def _compute(self) -> None:
        workspace, name = self._workspace, self._method
        snapshot, span_s, drag = workspace.snapshot, workspace.span_s, workspace.dragged_edit()
        if (campaign := workspace.campaign) is None or self._is_withdrawn:
            return
        compared = [other for other in _INKS if other != name and self.compare.isChecked()]

        def apply(method: str, crew: Workers) -> tuple[Run, Analysis, Attenuation]:
            run = snapshot.run(span_s, crew, method)
            analysis = run.analysis
            if drag:
                analysis = analysis.dragging(edited(analysis.marked, drag))
            return run, analysis, run.recipe.attenuation(analysis, *span_s, crew)

        def work(crew: Workers) -> _Outcome:
            (run, analysis, result), others = apply(name, crew), {}
            for other in compared:
                with suppress(InputError):  # it lacks its template or its radiometer
                    others[other] = apply(other, crew)[2]
            peaks_db = {e: peak[1] for e in analysis.events(*span_s) if (peak := result.peak(e))}
            level = Trace.of(result.level.time_s, result.level.locked_values())
            is_cn_loss = run.source.get("quantity") == CN_LOSS
            return _Outcome(result, others, level, peaks_db, run.clear_air_source, is_cn_loss)

        def failed(error: Exception) -> None:
            self.result = None
            self.excess_chart.set_traces({})
            self._say(explain(error).rstrip("."))

        if self._drawn_for != (campaign, span_s):
            self._drawn_for, self.result = (campaign, span_s), None
            self._jobs.start(
                f"Reading for the {TITLES[name]} tab",
                lambda _: campaign.level(*span_s),
                self._show_level_meanwhile,
                failed,
                quiet=True,
            )
        self._jobs.spread(f"{TITLES[name]} method", work, self._show, failed)
        if self._beside_for != (snapshot, span_s):
            self._beside_for = snapshot, span_s
            work_beside = partial(_evidence, snapshot, span_s, name)
            self._jobs.spread(
                f"Evidence for the {TITLES[name]} tab",
                work_beside,
                self._show_evidence,
                lambda _: None,
            )

    def _show_evidence(self, traces: dict[str, Trace]) -> None:
        rain, was = traces.pop(RAIN, None), self._beside
        self._has_rain = rain is not None
        self._offer_rain()
        self.rain_chart.set_traces({RAIN: rain} if rain else {})
        self._beside = traces
        for name, ink in zip(traces, itertools.cycle((Ink.GREY, Ink.SKY))):
            self.excess_chart.add_trace(name, ink)
            self.excess_chart.curves[name].setZValue(-1)
        for name in {*was, *traces} if self.result else ():
            self.excess_chart.set_trace(name, traces.get(name))

    def _show_level_meanwhile(self, level: Series) -> None:
        if self.result is None:
            self.level_chart.set_traces({LEVEL: Trace.of(level.time_s, level.locked_values())})
            self.excess_chart.set_traces({})

    def _show(self, outcome: _Outcome) -> None:
        if self._is_withdrawn or not self._workspace.campaign:
            return
        result = self.result = outcome.result
        level = outcome.level
        self.excess_chart.set_y_label(_CN_AXIS if outcome.is_cn_loss else _ATTENUATION_AXIS)
        above = {LEVEL: level, **self._own_traces(result, level)}
        above[REFERENCE] = level.with_values(result.reference_db)
        below = {EXCESS: level.with_values(result.excess_db)}
        for name, other in outcome.others.items():
            above[TITLES[name]] = level.with_values(other.reference_db)
            below[TITLES[name]] = level.with_values(other.excess_db)
        if np.isfinite(result.clear_air_db).any():
            below[TOTAL] = level.with_values(result.total_db)
            below[CLEAR_AIR] = level.with_values(result.clear_air_db)
        self.level_chart.set_traces(above, level.time_s[result.level.has(Flag.ALARM)])
        self.excess_chart.set_traces(below | self._beside)
        self.marks.show_notes([*self._workspace.alarms, *operator_notes(self._workspace.events)])
        self._peaks_db = outcome.peaks_db
        if self.isVisible():
            self._workspace.set_peaks(self._peaks_db)
        if len(level.time_s) and np.isnan(result.excess_db).all():
            self._say("no sample has an excess: all are alarms or invalid, or none is clear sky")
        elif not self.mark.isChecked():
            self._say("; ".join(result.doubts))
        if (source := outcome.clear_air_source) and not result.doubts:
            missing = "" if TOTAL in below else " has nothing for these days"
            self.message.setText(f"Clear air: {source}{missing}")
