"""The Channels tab: all of the study's channels side by side, on the days shown."""

from __future__ import annotations

from dataclasses import replace

from gui.analysis.tabs.method import TITLES
from gui.analysis.tabs.tab import Tab
from gui.analysis.workspace import Workspace
from gui.widgets.messages import explain
from gui.widgets.page_view import PagesView
from processing.figures import Figure, Page
from processing.reporting.series import series_figures
from processing.study.fields import TimeRange
from processing.study.station_statistics import StationStatistics
from processing.utc import iso
from processing.workers import Workers

_OF_TEXT = 5  # the colour of a reference, as on the Attenuation page


class ChannelsTab(Tab):
    shows_events = False

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.pages = PagesView()
        self._rows.addWidget(self.pages, 1)

    def _compute(self) -> None:
        engine, span_s = self._workspace.snapshot.engine, self._workspace.span_s
        if not engine.study.channels:
            return

        def work(crew: Workers) -> tuple[list[Page], dict[str, str]]:
            runs = engine.runs(crew, span_s)
            station = StationStatistics.count(engine, crew, runs, TimeRange(*map(iso, span_s)))
            series = {
                name: series_figures(runs[name], span_s, crew) for name in station.across.beacons
            }
            return [
                _in_time(series, TITLES[engine.study["method"]]),
                *station.across_pages,
            ], station.details()

        self._jobs.spread(
            "Processing the channels",
            work,
            lambda result: self.pages.show_pages(*result),
            lambda error: self.pages.show_text(explain(error)),
        )


def _in_time(series: dict[str, list[Figure]], method: str) -> Page:
    levels = []
    for colour, (name, own) in enumerate(series.items()):
        level, *others = own[0].lines
        lines = [replace(level, colour=colour), *(replace(n, colour=_OF_TEXT) for n in others)]
        levels.append(replace(own[0], y_label=f"{name} (dB)", lines=lines))
    lines = [replace(own[1].lines[0], name=name) for name, own in series.items()]
    excess = replace(next(iter(series.values()))[1], lines=lines)
    text = f"Method: {method}. The channels share their events."
    return Page("In time", text, [*levels, excess], key="series")
