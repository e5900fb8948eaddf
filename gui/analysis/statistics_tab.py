"""The Statistics tab, of the open logs or of a folder of results; and the report."""

from __future__ import annotations

import tempfile
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QPushButton

import resources
from gui.analysis.air_sources import AirSources
from gui.analysis.method_tab import TITLES
from gui.analysis.tab import Tab
from gui.analysis.workspace import Workspace
from gui.widgets.messages import ShortenedLabel, explain, inform
from gui.widgets.page_view import PagesView
from gui.widgets.time_chart import TimeChart
from processing.beacon import process_campaign
from processing.errors import InputError
from processing.figures import Page, Table
from processing.formats import open_results, read_gauge
from processing.statistics import Statistics, campaign_statistics
from processing.statistics.pages import EVENTS, statistics_pages
from processing.utc import iso
from processing.workers import Workers
from station import folders
from station.launch import run_own
from station.prediction import path_of_results

_EMPTY = "Open logs and choose Count, or open a folder of results."
_COUNTED_UNASKED_DAYS = 45


class StatisticsTab(Tab):
    shows_days = shows_events = False
    event_chosen = Signal(float, float)

    def __init__(self, workspace: Workspace, air: AirSources) -> None:
        super().__init__(workspace)
        self._air = air
        self._scratch: tempfile.TemporaryDirectory[str] | None = None  # results of the open logs
        self._folder: Path | None = None
        self._gauge: Path | None = None
        self._counted: object = None
        self.statistics: Statistics | None = None
        self.method, self.count = QComboBox(), QPushButton("Count the open logs")
        for name, title in TITLES.items():
            self.method.addItem(title, name)
        self.method.setCurrentIndex(self.method.findData("auto"))
        results, gauge = QPushButton("Open results…"), QPushButton("Rain gauge…")
        self.snow, self.ours = QCheckBox("Count snow"), QCheckBox("Predict for this station")
        self.snow.setChecked(True)
        self.ours.setToolTip("Also over logs that do not say that they are its own")
        self.message, self.pages = ShortenedLabel(), PagesView()
        self._add_row(
            self.count,
            self.method,
            results,
            gauge,
            self.snow,
            self.ours,
            self.message,
            stretching=self.message,
        )
        self._rows.addWidget(self.pages, 1)
        self.pages.show_text(_EMPTY)
        self.count.clicked.connect(lambda: self._process())
        results.clicked.connect(self._ask_for_results)
        gauge.clicked.connect(self._ask_for_gauge)
        for box in (self.snow, self.ours):
            box.toggled.connect(self._count)
        self.pages.page.row_activated.connect(self._jump)

    def use_results(self, folder: Path) -> None:
        self._folder, self._counted = folder, None
        self.message.setText(str(folder))
        self._count()

    def use_gauge(self, path: Path | None) -> None:
        self._gauge = path
        self._count()

    def export_report(self, out: Path, days_shown: bool = False) -> None:
        """By the command, in a process of its own, so that the console's theme stays out of it."""
        if self._folder is None or (days_shown and self._counted is None) or self._is_stale():
            self._process(then=partial(self.export_report, out, days_shown))
            return
        profile, span_s = self._air.profile, self._workspace.span_s
        is_ours = (
            self.ours.isChecked()
            or open_results(self._folder).source.get("station") == profile.site.name
        )
        arguments = [
            *("report", str(self._folder), f"--out={out}"),
            *[f"--station={profile.path or resources.DEFAULT_STATION}"] * is_ours,
            *[f"--gauge={self._gauge}"] * bool(self._gauge),
            *["--without-snow"] * (not self.snow.isChecked()),
            *[f"--start={iso(span_s[0])}", f"--end={iso(span_s[1])}"] * days_shown,
        ]
        self._jobs.start(
            "Writing the report",
            partial(run_own, arguments),
            lambda _: inform(self.window(), "Report", f"The report is in {out}."),
        )

    def _state(self) -> object:
        workspace, analysis = self._workspace, self._workspace.analysis
        method = workspace.methods.get(self.method.currentData())
        return analysis and (
            analysis.campaign,
            analysis.marked,
            analysis.settings,
            workspace.clear_air,
            method,
        )

    def _is_stale(self) -> bool:
        return self._counted is not None and self._counted != self._state()

    def _compute(self) -> None:
        campaign = self._workspace.campaign
        self.count.setEnabled(campaign is not None)
        if (
            campaign
            and len(campaign.days) <= _COUNTED_UNASKED_DAYS
            and (self._is_stale() or not (self._folder or self._counted))
        ):
            self._process()
        elif self._is_stale():
            self.message.setText("! The logs, events or clear air have changed: count again.")

    def _process(self, then: Callable[[], None] | None = None) -> None:
        analysis, name = self._workspace.analysis, self.method.currentData()
        if analysis is None or name not in self._workspace.methods:
            inform(
                self.window(),
                "Statistics",
                f"First set up the {TITLES[name]} tab." if analysis else _EMPTY,
            )
            return
        recipe, state = self._workspace.recipe(name), self._state()
        self._counted = state

        def work(crew: Workers) -> tempfile.TemporaryDirectory[str]:
            folders.data_folder().mkdir(parents=True, exist_ok=True)  # a year is too big for /tmp
            scratch = tempfile.TemporaryDirectory(
                prefix="counting-", dir=folders.data_folder(), ignore_cleanup_errors=True
            )
            process_campaign(analysis, scratch.name, recipe, workers=crew)
            return scratch

        def adopt(scratch: tempfile.TemporaryDirectory[str]) -> None:
            self._scratch, self._folder, self._counted = scratch, Path(scratch.name), state
            self.message.setText(f"The open logs, by the {TITLES[name].lower()} method")
            self._count()
            if then:
                then()

        self._folder = None
        self._jobs.spread("Processing for the statistics", work, adopt)

    def _count(self) -> None:
        folder, gauge_path, profile, scratch = (
            self._folder,
            self._gauge,
            self._air.profile,
            self._scratch,
        )
        with_snow, named = self.snow.isChecked(), self.ours.isChecked()
        if folder is None:
            return

        def work(crew: Workers, _kept: object = scratch) -> tuple[Statistics, list[Page]]:
            results, gauge = open_results(folder), read_gauge(gauge_path) if gauge_path else None
            statistics = campaign_statistics(results, with_snow=with_snow, workers=crew)
            pages = statistics_pages(statistics, path_of_results(results, profile, named), gauge)
            hint = " ".join(
                [
                    " Double-click an event to go to it.",
                    *(f"! {w}." for w in (gauge.warnings if gauge else ())),
                ]
            )
            return statistics, [*pages[:-1], replace(pages[-1], text=pages[-1].text + hint)]

        def show(result: tuple[Statistics, list[Page]]) -> None:
            self.statistics, pages = result
            self.pages.show_pages(pages, self.statistics.results.source)

        def failed(error: Exception) -> None:
            if isinstance(error, InputError) and error.path == gauge_path:
                self._gauge = None
            self.pages.show_text(explain(error))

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
        if name := QFileDialog.getExistingDirectory(self, "A folder that process wrote"):
            self.use_results(Path(name))

    def _ask_for_gauge(self) -> None:
        if name := QFileDialog.getOpenFileName(self, "A rain gauge's times and rates")[0]:
            self.use_gauge(Path(name))
