"""The Statistics tab, of the open logs or of a folder of results; and the report."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QPushButton

from gui.analysis.air_sources import AirSources
from gui.analysis.rain_sources import GaugeButton, RainSources
from gui.analysis.site import SiteButton
from gui.analysis.tabs.method import TITLES
from gui.analysis.tabs.tab import Tab
from gui.analysis.workspace import Workspace
from gui.widgets.messages import ShortenedLabel, explain, inform
from gui.widgets.page_view import PagesView
from gui.widgets.time_chart import TimeChart
from processing.campaign.run import Run
from processing.figures import Page, Table
from processing.formats import export_results
from processing.formats.results.channels import has_channels, open_channels
from processing.formats.results.days import Results
from processing.formats.results.folder import is_result_folder
from processing.reporting.files import write_report
from processing.reporting.statistics import EVENTS
from processing.statistics import Statistics, campaign_statistics
from processing.workers import Workers
from station.study.counted import Counted, conditions_for
from station.study.station_statistics import StationStatistics

_EMPTY = "Open logs with File > Open, or a folder of results with Open results…"
_UNCOUNTED = "The statistics appear here once the open logs are counted."
_COUNTING = "Counting"
_STALE = "! Events or settings have changed since: count again."
_COUNTED_UNASKED_DAYS = 45


@dataclass(frozen=True, eq=False)
class _Source:
    """A folder of results, or the open logs in the `state` that they were in."""

    channels: Callable[[], Mapping[str, Results]]
    title: str
    state: object = None


class StatisticsTab(Tab):
    shows_days = shows_events = False
    event_chosen = Signal(float, float)

    def __init__(self, workspace: Workspace, air: AirSources, rain: RainSources) -> None:
        super().__init__(workspace)
        self._air, self._rain = air, rain
        self._source: _Source | None = None
        self.statistics: Statistics | None = None  # of the first channel
        self._counted: dict[str, Statistics] = {}
        self._classed_by: object = None, None  # the gauge and the weather with which they were
        self.method, self.count = QComboBox(), QPushButton("Count the open logs")
        for name, title in TITLES.items():
            self.method.addItem(title, name)
        self.method.setToolTip("The method by which the open logs are counted")
        results, self.gauge = QPushButton("Open results…"), GaugeButton(rain)
        self.snow, self.ours = QCheckBox("Count snow"), QCheckBox()
        self.snow.setChecked(True)
        self.ours.setToolTip("Then that station's predictions are drawn beside these results")
        self.message, self.pages = ShortenedLabel(), PagesView()
        controls = (
            self.count,
            self.method,
            results,
            self.gauge,
            self.snow,
            SiteButton(air.site),
            self.ours,
        )
        self._add_row(*controls, self.message, stretching=self.message)
        self.ours.hide()
        self._rows.addWidget(self.pages, 1)
        self.count.clicked.connect(self._count_logs)
        self.method.activated.connect(self.refresh)
        results.clicked.connect(self._ask_for_results)
        self.gauge.chosen.connect(self._turn_to_gauge)
        for change in (self.snow.toggled, self.ours.toggled, air.profile_changed, rain.changed):
            change.connect(lambda: self._count(self._source))
        self.pages.page.row_activated.connect(self._jump)
        workspace.opened.connect(self._follow_logs)
        self._forget(_EMPTY)

    def use_results(self, folder: Path) -> None:
        self._forget("")
        self.ours.setChecked(False)
        self._count(_Source(partial(open_channels, folder), str(folder)))

    def use_gauge(self, path: Path | None) -> None:
        self._rain.use_gauge(path)

    def export_report(self, out: Path, days_shown: bool = False) -> None:
        if source := self._up_to_date(of_logs=days_shown):
            count = self._counter(source, *(self._workspace.span_s if days_shown else ()))
            self._jobs.spread(
                "Writing the report",
                lambda crew: write_report(count(crew).report(crew), out),
                lambda _: inform(self.window(), "Exported", f"The report is in {out}."),
            )

    def export_netcdf(self, out: Path) -> None:
        if source := self._up_to_date():
            self._jobs.start(
                "Writing the netCDF file",
                lambda p: export_results(
                    next(iter(source.channels().values())), out, overwrite=True, progress=p
                ),
                lambda _: inform(self.window(), "Exported", f"The netCDF file is in {out}."),
            )

    def _up_to_date(self, *, of_logs: bool = False) -> _Source | None:
        source = self._source
        if source and (source.state == self._state() if source.state else not of_logs):
            return source
        return self._open_logs()

    def _state(self) -> object:
        workspace, analysis = self._workspace, self._workspace.analysis
        method = workspace.methods.get(self.method.currentData())
        recipe = method, workspace.clear_air, workspace.scintillation
        events = analysis and (analysis.marked, analysis.settings, analysis.rain)
        return analysis and (analysis.campaign, events, recipe)

    def _forget(self, text: str) -> None:
        self._source, self.statistics, self._counted = None, None, {}
        self._jobs.drop(_COUNTING)
        self.message.clear()
        self.pages.show_text(text)

    def _follow_logs(self) -> None:
        """Nothing that was said of other logs holds for these."""
        self._forget(_UNCOUNTED)
        self.ours.hide()

    def _turn_to_gauge(self) -> None:
        if "" in self._counted:
            self.pages.turn_to(EVENTS)  # where the gauge is drawn

    def _compute(self) -> None:
        campaign, source, state = self._workspace.campaign, self._source, self._state()
        self.count.setEnabled(campaign is not None)
        if campaign is None or (source and not source.state):
            return
        if source and source.state == state:
            self.message.setText(source.title)
        elif source is None and (nightly := self._nightly_results()):
            self._count(
                _Source(partial(open_channels, nightly), f"Last night's results, in {nightly}")
            )
        elif (name := self.method.currentData()) not in self._workspace.methods:
            self._forget(f"First set up the {TITLES[name]} tab.")
        elif len(campaign.days) <= _COUNTED_UNASKED_DAYS:
            self._count_logs()
        elif source:
            self.message.setText(_STALE)
        else:
            self._forget(f"Count the open logs to process all their {len(campaign.days)} days.")

    def _nightly_results(self) -> Path | None:
        profile, campaign = self._air.site.station, self._workspace.campaign
        is_ours = campaign and campaign.files[0].report.path.parent == profile.data_folder
        is_kept = profile.recording.nightly and any(
            has(profile.results_folder()) for has in (is_result_folder, has_channels)
        )
        return profile.results_folder() if is_ours and is_kept else None

    def _open_logs(self) -> _Source | None:
        analysis, name = self._workspace.analysis, self.method.currentData()
        if analysis is None or name not in self._workspace.methods:
            text = f"First set up the {TITLES[name]} tab." if analysis else _EMPTY
            inform(self.window(), "Statistics", text)
            return None
        title = f"The open logs, by the {TITLES[name].lower()} method"
        recipe = self._workspace.recipe(name)
        return _Source(lambda: {"": Run(analysis, recipe)}, title, self._state())

    def _count_logs(self) -> None:
        if source := self._open_logs():
            self._forget(_UNCOUNTED)
            self._count(source)

    def _counter(self, source: _Source, *span_s: float) -> Callable[[Workers], StationStatistics]:
        """What is on show is not counted again, unless the snow's part in it has changed."""
        known, with_snow = self._counted, self.snow.isChecked()
        if (
            span_s
            or source is not self._source
            or any(s.with_snow != with_snow for s in known.values())
        ):
            known = {}
        is_named = self._air.site.is_known if source.state else self.ours.isChecked()
        air, gauge = self._air.of_the_logs(), self._rain.gauge
        soundings = air.soundings if is_named or self._air.site.is_ours else ()
        beside = self._air.profile, is_named, gauge, soundings
        if self._classed_by != (gauge, air.weather) and not span_s:
            known, self._counted, self._classed_by = {}, {}, (gauge, air.weather)

        def count(crew: Workers) -> StationStatistics:
            options: dict[str, Any] = {"with_snow": with_snow, "workers": crew}
            options["conditions"] = conditions_for(gauge, air.weather)
            each = known or {
                n: campaign_statistics(own, *span_s, **options)
                for n, own in source.channels().items()
            }
            return StationStatistics.of(
                {name: Counted(own, *beside) for name, own in each.items()}, crew
            )

        return count

    def _count(self, source: _Source | None) -> None:
        if source is None:
            return
        count, self._source = self._counter(source), source
        is_stale = source.state and source.state != self._state()
        self.message.setText(_STALE if is_stale else source.title)

        def work(crew: Workers) -> tuple[StationStatistics, list[Page]]:
            *pages, events = (station := count(crew)).pages
            counted = station.first
            lines = [events.text + (" Double-click an event to go to it." if events.tables else "")]
            lines += [f"! {text}." for text in (counted.gauge.warnings if counted.gauge else ())]
            return station, [*pages, replace(events, text="\n".join(lines))]

        def show(result: tuple[StationStatistics, list[Page]]) -> None:
            if source is self._source:
                station, pages = result
                self._counted = {name: own.statistics for name, own in station.channels.items()}
                counted = station.first
                self.statistics, details = counted.statistics, counted.statistics.results.source
                name = counted.profile.site.name
                self.ours.setText(f"They are from {name.replace('&', '&&')}")
                self.ours.setVisible(not source.state and details.get("station") != name)
                self.pages.show_pages(pages, details)

        def failed(error: Exception) -> None:
            if source is self._source:
                self._forget(explain(error))

        self._jobs.spread(_COUNTING, work, show, failed)

    def _jump(self, table: Table, row: int) -> None:
        name, _, title = table.title.rpartition(": ")
        if title != EVENTS or name not in self._counted:
            return
        event, campaign = self._counted[name].events[row], self._workspace.campaign
        if campaign and campaign.spans(event.start_s, event.end_s):
            self.event_chosen.emit(event.start_s, event.end_s)
        for chart in self.pages.page.charts:
            if isinstance(chart, TimeChart):
                chart.show_span(event.start_s - 1800, event.end_s + 1800)

    def _ask_for_results(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "A folder of saved results"):
            self.use_results(Path(name))
