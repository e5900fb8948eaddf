"""The Ruler rule tab: level, bridged level and reference above, the excess below."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from PySide6.QtWidgets import (
    QFileDialog,
    QHBoxLayout,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from gui.analysis.event_regions import EventRegions
from gui.analysis.workspace import Workspace
from gui.dialogs.filter_dialog import FilterDialog
from gui.theme import Ink
from gui.widgets.form import SettingsForm
from gui.widgets.jobs import Jobs
from gui.widgets.messages import ShortenedLabel, explain, inform
from gui.widgets.time_chart import TimeChart
from processing.beacon import (
    Attenuation,
    RulerSettings,
    RunTotals,
    process_campaign,
    ruler_rule_between,
)
from processing.envelope import Trace
from processing.errors import InputError
from processing.events import Event, EventKind
from processing.progress import Progress
from processing.series import Flag

LEVEL, BRIDGED, REFERENCE, EXCESS = "Level", "Bridged", "Reference", "Excess"
_HINT = "Wheel zooms, drag pans, double-click resets. Shift-drag marks an event."


@dataclass(frozen=True)
class _Outcome:
    result: Attenuation
    level: Trace
    peaks_db: dict[Event, float]


class RulerTab(QWidget):
    def __init__(self, workspace: Workspace, jobs: Jobs, new_kind: Callable[[], EventKind]) -> None:
        super().__init__()
        self._workspace, self._jobs = workspace, jobs
        self._settings = RulerSettings()
        self.result: Attenuation | None = None
        self.form = SettingsForm(self._settings, in_a_row=True)
        inks = {LEVEL: Ink.BLUE, BRIDGED: Ink.ORANGE, REFERENCE: Ink.TEXT}
        self.level_chart = TimeChart("Beacon level (dB)", inks)
        self.level_chart.set_pen(BRIDGED, Ink.ORANGE, width=4)  # the reference lies on top of it
        self.excess_chart = TimeChart("Excess (dB)", {EXCESS: Ink.PURPLE}, marks=False)
        self.level_chart.share_x_axis(self.excess_chart)
        self._charts = self.level_chart, self.excess_chart
        self.regions = [EventRegions(chart, workspace, new_kind) for chart in self._charts]
        self.mark = QPushButton("Mark event")
        self.mark.setCheckable(True)
        self.mark.setToolTip("Then drag over the fade, from clear sky to clear sky")
        response, self.save = QPushButton("Filter response…"), QPushButton("Save results…")
        self.save.setToolTip("Write the attenuation files for the days shown")
        self.message = ShortenedLabel(_HINT)
        row = QHBoxLayout()
        for widget in (self.mark, self.form, response):
            row.addWidget(widget)
            row.addSpacing(10)
        row.addWidget(self.message, 1)
        row.addWidget(self.save)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(6, 4, 6, 2)
        layout.setSpacing(3)
        layout.addLayout(row)
        for chart in self._charts:
            layout.addWidget(chart, 1)
            chart.view.reset.connect(self._show_whole)
        self.mark.toggled.connect(self._set_marking)
        response.clicked.connect(lambda: FilterDialog(self._settings, self).open())
        self.save.clicked.connect(self._ask_and_save)
        self.form.changed.connect(self._read_form)
        workspace.days_changed.connect(self._show_whole)
        workspace.focus_asked.connect(self.level_chart.show_span)
        workspace.events_changed.connect(lambda: self.mark.setChecked(False))
        for change in (workspace.days_changed, workspace.events_changed, workspace.previewed):
            change.connect(self._compute)

    def save_results(self, folder: Path) -> None:
        campaign, events = self._workspace.campaign, self._workspace.events
        settings, (start_s, end_s) = self._settings, self._workspace.span_s
        assert campaign

        def work(progress: Progress) -> RunTotals:
            return process_campaign(
                campaign, events, folder, settings, start_s=start_s, end_s=end_s, progress=progress
            )

        def saved(totals: RunTotals) -> None:
            lines = [f"{totals.samples:,} samples were written to {folder}."]
            lines += [f"Warning: {warning}." for warning in totals.warnings]
            inform(self, "Results saved", "\n\n".join(lines))

        self._jobs.start("Saving results", work, saved)

    def _ask_and_save(self) -> None:
        if folder := QFileDialog.getExistingDirectory(self, "Folder for the results"):
            self.save_results(Path(folder))

    def _set_marking(self, marking: bool) -> None:
        for chart in self._charts:
            chart.view.drag_marks = marking
        self.message.setText(
            "Drag over the fade, from clear sky to clear sky." if marking else _HINT
        )

    def _show_whole(self) -> None:
        self.level_chart.show_span(*self._workspace.span_s)
        for chart in self._charts:
            chart.fit_values()

    def _read_form(self) -> None:
        try:
            self._settings = self.form.value()
        except InputError as error:
            self.message.setText(f"! {explain(error)}")
            self.save.setEnabled(False)
        else:
            self.message.setText(_HINT)
            self.save.setEnabled(True)
            self._compute()

    def _compute(self) -> None:
        campaign, span_s = self._workspace.campaign, self._workspace.span_s
        events, settings = self._workspace.events_as_dragged(), self._settings
        if campaign is None:
            return

        def work(progress: Progress) -> _Outcome:
            result = ruler_rule_between(campaign.level, *span_s, events, settings)
            peaks_db = {event: peak[1] for event in events if (peak := result.peak(event))}
            return _Outcome(
                result, Trace.of(result.level.time_s, result.level.locked_values()), peaks_db
            )

        self._jobs.start("Applying the ruler rule", work, self._show)

    def _show(self, outcome: _Outcome) -> None:
        result = self.result = outcome.result
        level, campaign = outcome.level, self._workspace.campaign
        for chart in self._charts:
            chart.simulated = bool(campaign and campaign.simulated)
        in_event = result.level.has(Flag.EVENT | Flag.INVALID)  # elsewhere it is just the level
        traces = {
            LEVEL: level,
            BRIDGED: level.with_values(np.where(in_event, result.bridged_db, np.nan)),
            REFERENCE: level.with_values(result.reference_db),
        }
        self.level_chart.set_traces(traces, level.time_s[result.level.has(Flag.ALARM)])
        self.excess_chart.set_traces({EXCESS: level.with_values(result.excess_db)})
        self._workspace.set_peaks(outcome.peaks_db)
