"""The Statistics tab, of the open logs or of a folder of results; and the report."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QPushButton

import resources
from gui.analysis.air_sources import AirSources
from gui.analysis.rain_sources import GaugeButton, RainSources
from gui.analysis.scratch import Scratch, sweep
from gui.analysis.tabs.method import TITLES
from gui.analysis.tabs.tab import Tab
from gui.analysis.workspace import Workspace
from gui.widgets.messages import ShortenedLabel, explain, inform
from gui.widgets.page_view import PagesView
from gui.widgets.time_chart import TimeChart
from processing.campaign import process_campaign
from processing.figures import Page, Table
from processing.formats import open_results
from processing.reporting.statistics import EVENTS, statistics_pages
from processing.statistics import Statistics, campaign_statistics
from processing.utc import iso
from processing.workers import Progress, Workers
from station.live.launch import run_own
from station.study.prediction import path_of_results

_EMPTY = "Open logs with File > Open, or a folder of results with Open results…"
_UNCOUNTED = "The statistics appear here once the open logs are counted."
_PROCESSING = "Processing for the statistics"
_COUNTED_UNASKED_DAYS = 45


@dataclass(frozen=True, eq=False)
class _Source:
    """A folder of results: the user's own, or one made from the open logs as they were."""

    folder: Path
    title: str
    state: object = None
    scratch: Scratch | None = None


class StatisticsTab(Tab):
    shows_days = shows_events = False
    event_chosen = Signal(float, float)

    def __init__(self, workspace: Workspace, air: AirSources, rain: RainSources) -> None:
        super().__init__(workspace)
        self._air, self._rain = air, rain
        self._source: _Source | None = None
        self._asked_for: object = None  # the state last sent to be processed
        self._logs: Path | None = None
        self.statistics: Statistics | None = None
        self.method, self.count = QComboBox(), QPushButton("Count the open logs")
        for name, title in TITLES.items():
            self.method.addItem(title, name)
        self.method.setCurrentIndex(self.method.findData("auto"))
        self.method.setToolTip("The method by which the open logs are counted")
        results, self.gauge = QPushButton("Open results…"), GaugeButton(rain)
        self.snow, self.ours = QCheckBox("Count snow"), QCheckBox("Predict for this station")
        self.snow.setChecked(True)
        self.ours.setToolTip("These logs do not say that they are its own")
        self.message, self.pages = ShortenedLabel(), PagesView()
        controls = self.count, self.method, results, self.gauge, self.snow, self.ours
        self._add_row(*controls, self.message, stretching=self.message)
        self.ours.hide()
        self._rows.addWidget(self.pages, 1)
        self.count.clicked.connect(lambda: self._process())
        self.method.activated.connect(self.refresh)
        results.clicked.connect(self._ask_for_results)
        self.gauge.chosen.connect(self._turn_to_gauge)
        for change in (self.snow.toggled, self.ours.toggled, air.profile_changed, rain.changed):
            change.connect(self._count)
        self.pages.page.row_activated.connect(self._jump)
        workspace.opened.connect(self._follow_logs)
        self._forget(_EMPTY)
        self._jobs.start("Clearing up", lambda _: sweep(), cancellable=False, quiet=True)

    def use_results(self, folder: Path) -> None:
        self._forget("")
        self._adopt(_Source(folder, str(folder)))

    def use_gauge(self, path: Path | None) -> None:
        self._rain.use_gauge(path)

    def export_report(self, out: Path, days_shown: bool = False) -> None:
        """By the command, in a process of its own, so that the console's theme stays out of it."""
        profile, span_s = self._air.profile, self._workspace.span_s

        def write(source: _Source) -> None:
            station = open_results(source.folder).source.get("station")
            is_ours = self.ours.isChecked() or station == profile.site.name
            options = [
                *[f"--station={profile.path or resources.DEFAULT_STATION}"] * is_ours,
                *self._gauge_options(),
                *["--without-snow"] * (not self.snow.isChecked()),
                *[f"--start={iso(span_s[0])}", f"--end={iso(span_s[1])}"] * days_shown,
            ]
            self._write("report", ["report", *options], source, out)

        self._with_results(write, of_logs=days_shown)

    def export_netcdf(self, out: Path) -> None:
        command = ["export", "--format=netcdf", "--overwrite"]
        self._with_results(lambda source: self._write("netCDF file", command, source, out))

    def _gauge_options(self) -> list[str]:
        gauge, read = self._rain.gauge, self._rain.options
        given = {"date-order": read.date_order, "timezone": read.timezone}
        flags = [f"--{flag}={value}" for flag, value in given.items() if value]
        return [f"--gauge={gauge.path}", *flags] if gauge else []

    def _with_results(self, then: Callable[[_Source], None], *, of_logs: bool = False) -> None:
        source = self._source
        if source and (source.state == self._state() if source.scratch else not of_logs):
            then(source)
        else:
            self._process(then)

    def _write(self, what: str, command: list[str], source: _Source, out: Path) -> None:
        def work(progress: Progress) -> None:
            run_own([*command, f"--out={out}", str(source.folder)], progress)

        self._jobs.start(
            f"Writing the {what}",
            work,
            lambda _: inform(self.window(), "Exported", f"The {what} is in {out}."),
        )

    def _state(self) -> object:
        workspace, analysis = self._workspace, self._workspace.analysis
        method = workspace.methods.get(self.method.currentData())
        recipe = method, workspace.clear_air, workspace.scintillation
        events = analysis and (analysis.marked, analysis.settings, analysis.rain)
        return analysis and (analysis.campaign, events, recipe)

    def _forget(self, text: str) -> None:
        self._source = self._asked_for = self.statistics = None
        self._jobs.drop(_PROCESSING)
        self.message.clear()
        self.pages.show_text(text)

    def _follow_logs(self) -> None:
        """Nothing that was said of other logs holds for these."""
        assert self._workspace.campaign
        self._forget(_UNCOUNTED)
        if self._logs not in (None, first := self._workspace.campaign.files[0].report.path):
            self.ours.setChecked(False)
        self._logs = first

    def _turn_to_gauge(self) -> None:
        if self.statistics:
            self.pages.turn_to(EVENTS)  # where the gauge is drawn

    def _compute(self) -> None:
        campaign, source, state = self._workspace.campaign, self._source, self._state()
        self.count.setEnabled(campaign is not None)
        if campaign is None or (source and not source.scratch):
            return
        if source and source.state == state:
            self.message.setText(source.title)
        elif (name := self.method.currentData()) not in self._workspace.methods:
            self._forget(f"First set up the {TITLES[name]} tab.")
        elif len(campaign.days) <= _COUNTED_UNASKED_DAYS:
            if self._asked_for != state:
                self._process()
        elif source:
            self.message.setText("! Events or settings have changed since: count again.")
        elif self._asked_for != state:
            self._forget(f"Count the open logs to process all their {len(campaign.days)} days.")

    def _process(self, then: Callable[[_Source], None] | None = None) -> None:
        analysis, name = self._workspace.analysis, self.method.currentData()
        if analysis is None or name not in self._workspace.methods:
            text = f"First set up the {TITLES[name]} tab." if analysis else _EMPTY
            inform(self.window(), "Statistics", text)
            return
        recipe, state = self._workspace.recipe(name), self._state()
        self._forget(_UNCOUNTED)
        self._asked_for = state

        def work(crew: Workers) -> _Source:
            scratch = Scratch()
            try:
                process_campaign(analysis, scratch.folder, recipe, workers=crew)
            except BaseException:
                scratch.remove()
                raise
            title = f"The open logs, by the {TITLES[name].lower()} method"
            return _Source(scratch.folder, title, state, scratch)

        def processed(source: _Source) -> None:
            if self._asked_for is state:
                self._adopt(source)
            if then:
                then(source)

        self._jobs.spread("Processing for the export" if then else _PROCESSING, work, processed)

    def _adopt(self, source: _Source) -> None:
        self._source = source
        self.message.setText(source.title)
        self._count()

    def _count(self) -> None:
        source, gauge, profile = self._source, self._rain.gauge, self._air.profile
        with_snow, named = self.snow.isChecked(), self.ours.isChecked()
        if source is None:
            return

        def work(crew: Workers) -> tuple[Statistics, list[Page]]:
            results = open_results(source.folder)
            statistics = campaign_statistics(results, with_snow=with_snow, workers=crew)
            *pages, events = statistics_pages(
                statistics, path_of_results(results, profile, named), gauge
            )
            lines = [events.text + " Double-click an event to go to it." * bool(events.tables)]
            lines += [f"! {warning}." for warning in (gauge.warnings if gauge else ())]
            return statistics, [*pages, replace(events, text="\n".join(lines))]

        def show(result: tuple[Statistics, list[Page]]) -> None:
            if source is self._source:
                self.statistics, pages = result
                details = self.statistics.results.source
                self.ours.setVisible(details.get("station") != profile.site.name)
                self.pages.show_pages(pages, details)

        def failed(error: Exception) -> None:
            if source is self._source:
                name = "The open logs" if source.scratch else source.title
                self._forget(explain(error).replace(str(source.folder), name))

        self._jobs.spread("Counting", work, show, failed)

    def _jump(self, table: Table, row: int) -> None:
        if table.title != EVENTS or not self.statistics:
            return
        event, campaign = self.statistics.events[row], self._workspace.campaign
        if campaign and campaign.spans(event.start_s, event.end_s):
            self.event_chosen.emit(event.start_s, event.end_s)
        for chart in self.pages.page.charts:
            if isinstance(chart, TimeChart):
                chart.show_span(event.start_s - 1800, event.end_s + 1800)

    def _ask_for_results(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "A folder of saved results"):
            self.use_results(Path(name))
