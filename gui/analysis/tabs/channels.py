"""The Channels tab: all of the station's channels side by side, on the days shown."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QComboBox

from gui.analysis.site import SiteOfLogs
from gui.analysis.tabs.tab import Tab
from gui.analysis.workspace import Workspace
from gui.widgets.messages import explain, plain_label
from gui.widgets.page_view import PagesView
from processing.campaign import Analysis, Recipe
from processing.figures import Figure, Page
from processing.formats import open_campaign
from processing.reporting.series import series_figures
from processing.statistics import campaign_statistics
from processing.utc import DAY_S
from processing.workers import Workers
from station.study.channels import Source, of_profile, runs_together
from station.study.counted import Counted
from station.study.methods import CONTEXT_DAYS
from station.study.operator_events import OperatorEvents
from station.study.station_statistics import StationStatistics


class ChannelsTab(Tab):
    shows_events = False
    channel_asked = Signal(Path)

    def __init__(self, workspace: Workspace, site: SiteOfLogs) -> None:
        super().__init__(workspace)
        self._site, self.pages, self.chosen = site, PagesView(), QComboBox()
        self._analyses: dict[str, Analysis] = {}  # kept, with what they have found
        self._around_s = 0.0, 0.0
        self._add_row(plain_label("The other tabs work on"), self.chosen)
        self._rows.addWidget(self.pages, 1)
        self.chosen.activated.connect(lambda: self.channel_asked.emit(self.chosen.currentData()))
        workspace.opened.connect(self._list_channels)

    def sources(self) -> list[Source]:
        """None unless the open logs are one of several channels of the station."""
        campaign, every = self._workspace.campaign, of_profile(self._site.station)
        folder = campaign and campaign.files[0].report.path.parent
        return every if any(source.paths[0] == folder for source in every) else []

    def _list_channels(self) -> None:
        self._analyses, campaign = {}, self._workspace.campaign
        self.chosen.clear()
        for source in self.sources():
            self.chosen.addItem(source.signal.name, source.paths[0])
            if campaign and source.paths[0] == campaign.files[0].report.path.parent:
                self.chosen.setCurrentIndex(self.chosen.count() - 1)

    def _compute(self) -> None:
        if not (sources := self.sources()):
            return
        span_s, profile, margin_s = self._workspace.span_s, self._site.station, CONTEXT_DAYS * DAY_S
        around_s = span_s[0] - margin_s, span_s[1] + margin_s
        known = self._analyses if around_s == self._around_s else {}

        def analysis_of(source: Source, crew: Workers) -> Analysis:
            if not (analysis := known.get(source.signal.name)):
                campaign = open_campaign(source.paths, around=around_s, workers=crew)
                campaign.stated, analysis = source.details, Analysis(campaign)
            return analysis.changed(OperatorEvents(source.paths[0]).read())

        def work(crew: Workers) -> tuple[dict[str, Analysis], list[Page], dict[str, str]]:
            analyses = {source.signal.name: analysis_of(source, crew) for source in sources}
            opened = {
                n: (own, Recipe()) for n, own in analyses.items() if own.campaign.spans(*span_s)
            }
            runs = runs_together(opened, span_s, crew)
            counted = {
                name: Counted(campaign_statistics(run, *span_s, workers=crew), profile, True, None)
                for name, run in runs.items()
            }
            station = StationStatistics.of(counted, crew)
            series = {name: series_figures(runs[name], span_s, crew) for name in station.beacons}
            return (
                analyses,
                [_in_time(series), *station.across],
                station.first.statistics.results.source,
            )

        def show(result: tuple[dict[str, Analysis], list[Page], dict[str, str]]) -> None:
            (self._analyses, pages, details), self._around_s = result, around_s
            self.pages.show_pages(pages, details)

        self._jobs.spread(
            "Processing the channels", work, show, lambda e: self.pages.show_text(explain(e))
        )


def _in_time(series: dict[str, list[Figure]]) -> Page:
    levels = [replace(own[0], y_label=f"{name} (dB)") for name, own in series.items()]
    lines = [replace(own[1].lines[0], name=name) for name, own in series.items()]
    excess = replace(next(iter(series.values()))[1], lines=lines)
    return Page(
        "In time",
        "By the automatic method, with the events that the channels share.",
        [*levels, excess],
    )
