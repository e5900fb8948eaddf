"""The Statistics tab, of the open study or of a folder of results; and the report."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QPushButton, QWidget

from fadewatch.studies.saved import open_folder
from gui.analysis.events.survey import COUNTED_UNASKED_DAYS
from gui.analysis.instruments import GaugeButton, Instruments
from gui.analysis.site import SiteButton
from gui.analysis.tabs.method import TITLES
from gui.analysis.tabs.tab import Tab
from gui.analysis.workspace import Workspace
from gui.widgets.form import SettingsForm
from gui.widgets.form_dialog import FormDialog
from gui.widgets.messages import ShortenedLabel, explain, inform, plain_label
from gui.widgets.page_view import PagesView
from gui.widgets.time_chart import TimeChart
from processing.errors import InputError
from processing.figures import Page
from processing.formats.results.channels import holds_results, open_channels
from processing.formats.results.days import Results
from processing.reporting.diversity import diversity_pages
from processing.reporting.files import write_report
from processing.reporting.main_figures import record_figures
from processing.reporting.pages import channel_key
from processing.reporting.record import EVENTS
from processing.statistics.campaign import Statistics
from processing.study.archive import export_study
from processing.study.comparing import diversity_of
from processing.study.engine import Engine
from processing.study.fields import FigureChoice, TimeRange
from processing.study.station_statistics import StationStatistics
from processing.study.study import Study
from processing.tables import Table
from processing.utc import iso
from processing.workers import Workers

_EMPTY = "Open logs or a study from the File menu, or a folder of results with Open results…"
_UNCOUNTED = "The statistics appear here once the open logs are counted."
_COUNTING = "Counting"
_STALE = "! Events or settings have changed since: count again."
_MOST_CHANGES = 6


@dataclass(frozen=True, eq=False)
class _Source:
    """What is counted: a folder's `results`, or else the logs, in the `state` that they were in."""

    engine: Engine
    title: str
    state: object
    results: Mapping[str, Results] | None = None
    study: Study | None = (
        None  # of a folder that was opened here, which the workspace does not have
    )


def _headlines(counted: StationStatistics) -> dict[str, str]:
    figures = {}
    for channel, own in counted.across.beacons.items():
        for caption, text in record_figures(own.statistics).items():
            figures[f"{channel}, {caption.lower()}".removeprefix(", ")] = text
    return figures


class _DefinitionsDialog(FormDialog):
    def __init__(self, study: Study, use: Callable[..., None], parent: QWidget) -> None:
        super().__init__("Definitions of the statistics", parent)
        self.form, self._use = SettingsForm(study.statistics, omit=["with_snow"]), use
        self._study = study
        self.form.setMinimumWidth(640)
        self.body.addWidget(self.form)

    def commit(self) -> None:
        fields = vars(self.form.value())
        self._study.change(**fields).refuse_conflicts()
        self._use(**fields)


class StatisticsTab(Tab):
    shows_days = shows_events = False
    event_chosen = Signal(str, float, float)  # its channel, start and end

    def __init__(self, workspace: Workspace, instruments: Instruments) -> None:
        super().__init__(workspace)
        self._site = instruments.site
        self._source: _Source | None = None
        self.counted: StationStatistics | None = None
        self.method, self.count = QComboBox(), QPushButton("Count the open logs")
        for name, title in TITLES.items():
            self.method.addItem(title, name)
        self.method.setToolTip("The study's method, by which the open logs are counted")
        results, self.gauge = QPushButton("Open results…"), GaugeButton(workspace, instruments)
        self.snow, self.ours = QCheckBox("Count snow"), QCheckBox()
        self.ours.setToolTip("Then that station's predictions are drawn beside these results")
        self.message, self.pages = ShortenedLabel(), PagesView(folds_text=True)
        self.define = QPushButton("Definitions…")
        self.sites = QPushButton("Other site…")
        self.sites.setToolTip("Add the results of another site, for the gain from diversity")
        self._other_sites: list[Path] = []
        controls = (
            self.count,
            self.method,
            results,
            self.gauge,
            self.snow,
            self.define,
            self.sites,
            SiteButton(self._site),
        )
        self._add_row(*controls, self.ours, self.message, stretching=self.message)
        self.changes = plain_label(wrap=True, bold=True)
        self._before: dict[str, str] = {}  # the headline figures of the last count
        self._rows.addWidget(self.changes)
        self._rows.addWidget(self.pages, 1)
        self.count.clicked.connect(self._count_logs)
        self.method.activated.connect(lambda: workspace.change(method=self.method.currentData()))
        results.clicked.connect(self._ask_for_results)
        self.gauge.chosen.connect(lambda: self.pages.turn_to(EVENTS) if self.statistics else None)
        self.snow.clicked.connect(lambda is_on: self._use(with_snow=is_on))
        self.define.clicked.connect(self._ask_for_definitions)
        self.sites.clicked.connect(self._ask_for_site)
        self.ours.clicked.connect(self._count_folder)
        self.pages.page.row_activated.connect(self._jump)
        workspace.opened.connect(self._follow_logs)
        self._follow_logs()

    @property
    def statistics(self) -> Statistics | None:
        """Of a study of one channel."""
        own = self.counted.channels.get("") if self.counted else None
        return own.statistics if own else None

    def use_results(self, folder: Path) -> None:
        self._forget("")
        self._other_sites = []
        try:
            engine, results = open_folder(folder)
        except (InputError, OSError) as error:
            self._forget(explain(error))
            return
        self._source = _Source(engine, str(folder), None, results, engine.study)
        self.snow.setChecked(engine.study["with_snow"])
        self.ours.setChecked(False)
        self._count_folder()

    def add_site(self, folder: Path) -> None:
        """It stays until other logs or results are opened."""
        if source := self._up_to_date():
            self._other_sites.append(folder)
            self._count(source, "diversity")

    def export_report(self, out: Path, days_shown: bool = False) -> None:
        if not (source := self._up_to_date(of_logs=days_shown)):
            return
        within = TimeRange(*map(iso, self._workspace.span_s)) if days_shown else None
        known = self.counted if source is self._source and not within else None

        def work(crew: Workers) -> None:
            counted = known or StationStatistics.count(source.engine, crew, source.results, within)
            write_report(counted.report(crew), out)

        self._jobs.spread("Writing the report", work, self._telling(f"The report is in {out}."))

    def export_netcdf(self, out: Path) -> None:
        if not (source := self._up_to_date()):
            return

        def work(crew: Workers) -> None:
            start_s, end_s = source.engine.study.record.span_s()
            channels = source.results or source.engine.runs(crew)
            export_study(source.engine.study, channels, out, (start_s, end_s), True, crew.progress)

        self._jobs.spread(
            "Writing the netCDF file", work, self._telling(f"The results are in {out.parent}.")
        )

    def _telling(self, text: str) -> Callable[[object], object]:
        return lambda _: inform(self.window(), "Exported", text)

    def _up_to_date(self, *, of_logs: bool = False) -> _Source | None:
        source = self._source
        is_current = source and (source.study or source.state == self._workspace.state)
        return (
            source
            if source and is_current and not (of_logs and source.results)
            else self._open_logs()
        )

    def _forget(self, text: str) -> None:
        self._source = self.counted = None
        self._before = {}
        self.changes.hide()
        self._jobs.drop(_COUNTING)
        self.message.clear()
        self.pages.show_text(text)

    def _follow_logs(self) -> None:
        """Nothing that was said of other logs holds for these."""
        if not self._source or self._source.study or self._source.state != self._workspace.state:
            self._other_sites = []
            self._forget(_UNCOUNTED if self._workspace.campaign else _EMPTY)
            self.ours.hide()
            self.refresh()

    def _use(self, **fields: object) -> None:
        if (source := self._source) and source.study:
            self._source = replace(source, study=source.study.change(**fields))
            self._count_folder()
        else:
            self._workspace.change(**fields)

    def _ask_for_definitions(self) -> None:
        study = (self._source and self._source.study) or self._workspace.study
        _DefinitionsDialog(study, self._use, self).open()

    def _compute(self) -> None:
        workspace, source, study = self._workspace, self._source, self._workspace.study
        self.count.setEnabled(workspace.campaign is not None)
        self.method.setCurrentIndex(self.method.findData(study["method"]))
        if source and source.study:
            if source.state != workspace.state:
                self._count_folder()
            return
        self.snow.setChecked(study["with_snow"])
        if workspace.campaign is None:
            return
        if source and source.state == workspace.state:
            self.message.setText(source.title)
        elif len(workspace.campaign.days) <= COUNTED_UNASKED_DAYS:
            self._count_logs()
        elif source:
            self.message.setText(_STALE)
        elif study.path and holds_results(folder := study.path.parent):
            title = f"The results as last saved, in {folder}"
            self._count(
                _Source(workspace.snapshot.engine, title, workspace.state, open_channels(folder))
            )
        else:
            self._forget(
                f"Count the open logs to process all their {len(workspace.campaign.days)} days."
            )

    def _open_logs(self) -> _Source | None:
        workspace = self._workspace
        if workspace.campaign is None:
            inform(self.window(), "Statistics", _EMPTY)
            return None
        study = workspace.study
        ends = [f"{word} {study[n]}" for n, word in (("start", "from"), ("end", "to")) if study[n]]
        title = f"{' '.join(['The open logs', *ends])}. Method: {TITLES[study['method']]}"
        return _Source(workspace.snapshot.engine, title, workspace.state)

    def _count_logs(self) -> None:
        if source := self._open_logs():
            if not self._before or (self._source and self._source.study):
                self._forget(_UNCOUNTED)
            self._jobs.drop(_COUNTING)
            self._count(source)

    def _count_folder(self) -> None:
        """By its own study, with this tab's choices and any gauge that is open."""
        if not ((source := self._source) and source.study):
            return
        own, study = self._workspace.study, source.study
        if own["gauge"]:
            study = study.change(gauge=own["gauge"]).reading_instruments(
                {"gauge": own.reading_of("gauge")}
            )
        if self.ours.isChecked():
            study = replace(study, station=self._site.profile.facts())
        self._count(
            replace(source, engine=source.engine.changed(study), state=self._workspace.state)
        )

    def _count(self, source: _Source, turn_to: str = "") -> None:
        self._source, self.counted, others = source, None, tuple(self._other_sites)
        self.message.setText(source.title)
        self.changes.setText("Counting again. These are the statistics from before the change.")
        self.changes.setVisible(bool(self._before))

        def work(crew: Workers) -> tuple[StationStatistics, list[Page]]:
            station = StationStatistics.count(source.engine, crew, source.results)
            *pages, events = station.pages
            lines = [events.text + (" Double-click an event to go to it." if events.tables else "")]
            lines += [f"! {text}." for text in station.warnings]
            return station, [
                *pages,
                *station.event_pages(crew),
                *(self._diversity(source, others, crew) if others else ()),
                replace(events, text="\n".join(lines)),
            ]

        def show(result: tuple[StationStatistics, list[Page]]) -> None:
            if source is self._source:
                self.counted, pages = result
                self._show_changes(_headlines(self.counted))
                self.ours.setText(
                    f"They are from {self._site.profile.site.name.replace('&', '&&')}"
                )
                is_unknown = self.ours.isChecked() or not self.counted.first.path
                self.ours.setVisible(bool(source.study) and is_unknown)
                first = channel_key(next(iter(self.counted.across.beacons), ""), "excess")
                self.pages.show_pages(pages, self.counted.details(), first)
                if turn_to:
                    self.pages.turn_to(turn_to)

        def failed(error: Exception) -> None:
            if source is self._source:
                self._forget(explain(error))

        self._jobs.spread(_COUNTING, work, show, failed)

    def _show_changes(self, now: dict[str, str]) -> None:
        before, self._before = self._before, now
        moved = [f"{n} {before[n]} → {now[n]}" for n in now if before.get(n, now[n]) != now[n]]
        said = "; ".join(moved[:_MOST_CHANGES]) + "; and more" * (len(moved) > _MOST_CHANGES)
        self.changes.setText(f"Changed since the last count: {said or 'none of the main figures'}.")

    def _diversity(self, source: _Source, others: tuple[Path, ...], crew: Workers) -> list[Page]:
        choice = FigureChoice(name="diversity", compare=others)
        try:
            results = source.results or source.engine.runs(crew)
            return diversity_pages(diversity_of(source.engine, results, choice, crew)[0])
        except InputError as error:
            self._other_sites = list(others[:-1])
            return [Page("Sites", f"! {explain(error)}", key="diversity")]

    def _ask_for_site(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "The results of another site"):
            self.add_site(Path(name))

    def _jump(self, table: Table, row: int) -> None:
        channels = self.counted.channels if self.counted else {}
        name = next((name for name in channels if table.key == channel_key(name, EVENTS)), None)
        if name is None:
            return
        event = channels[name].statistics.events[row]
        if (campaign := self._workspace.campaigns.get(name)) and campaign.spans(
            event.start_s, event.end_s
        ):
            self.event_chosen.emit(name, event.start_s, event.end_s)
        for chart in self.pages.page.charts:
            if isinstance(chart, TimeChart):
                chart.show_span(event.start_s - 1800, event.end_s + 1800)

    def _ask_for_results(self) -> None:
        if name := QFileDialog.getExistingDirectory(self, "A folder of saved results"):
            self.use_results(Path(name))
