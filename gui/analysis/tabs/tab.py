"""What all processing tabs do alike: compute only when seen, and share one time axis."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QVBoxLayout, QWidget

from gui.analysis.events.regions import EventRegions
from gui.analysis.workspace import Workspace
from gui.theme import GAP, MARGIN
from gui.widgets.chart import Chart
from gui.widgets.fitting import FlowRow
from gui.widgets.time_chart import TimeChart
from processing.events import EventKind


class Tab(QWidget):
    shows_days = shows_events = True  # whether it works on the open logs, and on their events

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace, self._jobs = workspace, workspace.jobs
        self._stale = True
        self._time_charts: list[TimeChart] = []
        self.regions: list[EventRegions] = []
        self._rows = QVBoxLayout(self)
        self._rows.setContentsMargins(MARGIN, 2, MARGIN, GAP)
        self._rows.setSpacing(GAP)
        workspace.opened.connect(self._mark_simulated)
        workspace.days_changed.connect(self._show_whole)
        workspace.days_changed.connect(self.refresh)
        workspace.events_changed.connect(self.refresh)  # as it is by any change of the study

    def refresh(self) -> None:
        self._stale = not self.isVisible()
        if not self._stale:
            self._compute()

    def showEvent(self, event: QShowEvent) -> None:
        self._show_span(*self._workspace.view_s)
        if self._stale:
            self.refresh()

    def _compute(self) -> None:
        raise NotImplementedError

    def _add_row(self, *widgets: QWidget, stretching: QWidget | None = None) -> None:
        self._rows.addLayout(FlowRow(*widgets, stretching=stretching, gap=GAP))

    def _link(self, charts: Sequence[TimeChart], new_kind: Callable[[], EventKind]) -> None:
        """Stack these on the shared time axis, with the events drawn over them."""
        self._time_charts = list(charts)
        for chart in charts[1:]:
            chart.share_x_axis(charts[0])
        for chart in charts:
            self.regions.append(EventRegions(chart, self._workspace, new_kind))
            chart.view.reset.connect(self._show_whole)
        charts[0].view.sigXRangeChanged.connect(self._remember_view)
        self._workspace.focus_asked.connect(self._show_span)

    def _mark_simulated(self) -> None:
        campaign = self._workspace.campaign
        for chart in self.findChildren(Chart) if self.shows_days else ():
            chart.simulated = bool(campaign and campaign.simulated)

    def _remember_view(self) -> None:
        if self._time_charts[0].isVisible() and self._workspace.campaign:
            self._workspace.view_s = self._time_charts[0].span_s
            self._workspace.view_changed.emit()

    def _show_span(self, start_s: float, end_s: float) -> None:
        for chart in self._time_charts[:1]:
            chart.show_span(start_s, end_s)

    def _show_whole(self) -> None:
        self._show_span(*self._workspace.span_s)
        for chart in self._time_charts:
            chart.fit_values()
