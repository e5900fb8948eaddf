"""The main window: status strip, tabs and menus."""

from __future__ import annotations

import time
from functools import cache, partial
from pathlib import Path

from PySide6.QtCore import QPoint, QSize, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QKeySequence, QResizeEvent
from PySide6.QtWidgets import (
    QHBoxLayout,
    QMainWindow,
    QMenu,
    QMessageBox,
    QStackedWidget,
    QVBoxLayout,
    QWidget,
)

from fadewatch.studies.saved import is_study, station_study
from gui.analysis.area import FIRST_TAB, AnalysisArea
from gui.analysis.events.panel import EventPanel
from gui.analysis.events.stepping import ReviewMenu
from gui.analysis.instruments import Instruments
from gui.analysis.opener import Opener
from gui.analysis.questions import Questions
from gui.analysis.saving import may_leave
from gui.analysis.site import SiteOfLogs
from gui.analysis.tabs.method import TITLES
from gui.analysis.workspace import Workspace
from gui.file_menu import FileMenu
from gui.live.expectation import Expectation
from gui.live.live_tab import LiveTab
from gui.live.logbook_page import LogbookPage
from gui.live.notifier import Notifier
from gui.live.station_watch import StationWatch
from gui.live.status_strip import StatusStrip
from gui.live.wall import KEY as WALL_KEY
from gui.live.wall import Wall
from gui.manual import PAGES, Manual
from gui.navigation import Navigation
from gui.preferences import Preferences
from gui.station_menu import StationMenu
from gui.theme import MARGIN
from gui.view_menu import ViewMenu
from gui.widgets.buttons import tool_button
from gui.widgets.chart import Chart
from gui.widgets.chart_export import ExportDialog
from gui.widgets.fitting import room_for
from gui.widgets.jobs import Jobs
from gui.widgets.messages import inform, plain_label
from gui.widgets.table_view import TableView
from processing.formats.text.options import ATTENUATIONS
from processing.parameters import full_path
from processing.utc import day_of, day_span, duration, midnight_s
from resources import VERSION, folders
from station.settings.profile import Profile
from station.settings.profile_file import load_profile
from station.simulator import demonstration
from station.simulator.air import RADIOMETER, SOUNDINGS
from station.wyoming_download import cache_folder

_LIVE, _LOGBOOK = "Live", "Logbook"
_ROOM_FOR_NAMES = 1150  # pixels of width
_OTHER_LOGS = "These pages show your own logs. The demonstration station goes on under Live."
_NEWER_S = 600
_FIRST_SIZE = QSize(1440, 880)


class MainWindow(QMainWindow):
    """With a profile it runs that station. Without one it reviews files, perhaps of `reviewing`."""

    def __init__(self, profile: Profile | None, reviewing: Profile | None = None) -> None:
        super().__init__()
        self.setWindowTitle("Fadewatch")
        self.setAcceptDrops(True)
        self.preferences, self.jobs = Preferences(), Jobs(self)
        self.view_menu = ViewMenu(self, self.preferences)
        self.workspace = Workspace(self.jobs, self)
        site = SiteOfLogs(
            self.workspace, profile or reviewing or load_profile(), bool(reviewing), self
        )
        self.opener = Opener(self.workspace, site, Questions(self.preferences, self), self)
        self.station = StationWatch(profile, self.jobs, self) if profile else None
        expected = Expectation(self.station, self.jobs) if self.station else None
        self.strip = StatusStrip(self.station) if self.station else None
        self.live = (
            LiveTab(self.station, expected, self.preferences) if self.station and expected else None
        )
        self.air = Instruments(self.workspace, site, self.opener.questions, self)
        self._events = EventPanel(self.workspace)
        self._analysis: AnalysisArea | None = None
        self.file_menu = FileMenu(self, self.workspace, self.opener, self.jobs, self.preferences)
        self.review_menu = ReviewMenu(self, self.workspace, self._events)
        self._expected, self._manual = expected, cache(lambda: Manual(self))
        self.station_menu: StationMenu | None = None
        self.tabs, self._pages = Navigation(self), QStackedWidget()
        self.logbook = LogbookPage(self.station) if self.station else None
        self.export = tool_button("Export…", "Save a chart or a table of this page (Ctrl+E)")
        self.export.setShortcut(QKeySequence("Ctrl+E"))
        self.export.clicked.connect(self._export)
        self._header = QStackedWidget()
        self._station_logs: Path | None = None  # the folder last opened as the station's own
        self._is_opening_unasked = False  # the station's own logs, which turn no page
        self._shown_file: Path | None = None  # of the study last opened
        self.newer = tool_button(tip="The tabs show the logs as they were when opened (F5)")
        self.newer.clicked.connect(lambda: self.opener.reload())
        if self.station and self.live:
            self._add_station(self.station, self.live)
        self._lay_out()
        self.turn_to(_LIVE if self.live else FIRST_TAB)
        self._add_menus()
        self.tabs.changed.connect(self._show_tab)
        self.opener.starting.connect(lambda: self.analysis)  # its pages must see the logs open
        self.opener.starting.connect(lambda: setattr(self, "_is_opening_unasked", False))
        self.opener.questions.several_columns.connect(lambda: self.turn_to("Study"))
        self.file_menu.report_asked.connect(
            lambda out, days_shown: self.analysis.statistics.export_report(out, days_shown)
        )
        self.file_menu.netcdf_asked.connect(lambda out: self.analysis.statistics.export_netcdf(out))
        self.opener.opened.connect(self._show_opened)
        self.workspace.study_changed.connect(self._offer_tabs)
        self.workspace.study_changed.connect(self._show_title)
        self._offer_tabs()
        self._show_tab()
        if self.live:  # at its full size: in a smaller one the panels would be squeezed for good
            self.live.resize(self.size())
            self.live.restoreState(self.preferences.layout("panels"))

    @property
    def analysis(self) -> AnalysisArea:
        """The researcher's pages. They are built when first needed, which may be never."""
        if self._analysis is None:
            self._analysis = AnalysisArea(self.workspace, self.opener, self.air, self._events)
            self._add_analysis(self._analysis)
        return self._analysis

    def _add_analysis(self, area: AnalysisArea) -> None:
        self._pages.addWidget(area)
        area.splitter.restoreState(self.preferences.layout("event_list"))
        area.open_asked.connect(self.file_menu.open_files)
        area.statistics.event_chosen.connect(self._go_to)
        area.study.save_asked.connect(self.file_menu.save_study)
        area.study.run_asked.connect(self.file_menu.run_study)
        if self.station and self.live:
            area.pointing.add_meter(self.station)
            area.pointing.aim_fitted.connect(self.live.pointing.use_aim)

    def _peak(self) -> None:
        self.turn_to("Pointing")
        self.analysis.pointing.begin_peaking()

    def files_in_use(self) -> list[Path]:
        """The files that no export may replace."""
        return self.workspace.files_in_use()

    def go_on_following(self) -> None:
        """Show the station that the user was following when the console was last closed."""
        if self.station and (folder := self.preferences.text("followed")):
            self.station.go_on_following(Path(folder))

    def turn_to(self, title: str) -> None:
        self.tabs.turn_to(title)

    def open_manual(self) -> None:
        self._manual().turn_to(PAGES[self.tabs.title])

    def open_wall(self) -> None:
        if self.station and self._expected:
            wall = Wall(self.station, self._expected, self)
            wall.addActions(self.station_menu.acknowledging if self.station_menu else [])
            wall.showFullScreen()

    def _offer_tabs(self) -> None:
        study, campaign = self.workspace.study, self.workspace.campaign
        is_given = study["method"] == "none" or (campaign and campaign.quantity in ATTENUATIONS)
        needs = {
            _LIVE: (self.live, "a station: start the console without naming any files"),
            _LOGBOOK: (self.live, "a station: start the console without naming any files"),
            "Radiometer": (study["radiometer"], "a radiometer's files, from the Study page"),
            "Channels": (study.channels, "logs of several channels"),
            "As given": (is_given, "logs that hold attenuation, and not a level"),
        }
        for title, (has, needed) in needs.items():
            self.tabs.offer(title, "" if has else needed)

    def _go_to_alarms(self) -> None:
        assert self.live
        self.turn_to(_LIVE)
        self.live.show_alarms()

    def _frame(self) -> None:
        """A simulated station's header says nothing of real logs, and would seem to."""
        campaign, is_desk = self.workspace.campaign, self._pages.currentWidget() is self._analysis
        is_apart = self.station and self.station.simulated and campaign and not campaign.simulated
        self._header.setCurrentIndex(1 if is_desk and is_apart else 0)
        self.review_menu.set_active(is_desk and self._events.isVisibleTo(self) and bool(campaign))

    def _export(self) -> None:
        page = self._pages
        charts = [chart for chart in page.findChildren(Chart) if chart.isVisible()]
        charts.sort(key=lambda chart: chart.mapTo(page, QPoint()).toTuple())
        tables = [view for view in page.findChildren(TableView) if view.isVisible()]
        ExportDialog(self, charts, tables).open()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self.tabs.rail.show_names(self.width() >= _ROOM_FOR_NAMES)

    def shut_down(self) -> None:
        """Remember the layout and end all background work. The recorder is left as it is."""
        self.preferences.store("geometry", self.saveGeometry())
        if self._analysis:
            self.preferences.store("event_list", self._analysis.splitter.saveState())
        if self.station and self.live:
            self.preferences.store("panels", self.live.saveState())
            self.station.end()
        self.jobs.shut_down()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.workspace.has_unsaved_edits:
            text = "Some event edits could not be saved. Close and lose them?"
            if QMessageBox.question(self, "Unsaved events", text) != QMessageBox.StandardButton.Yes:
                event.ignore()
                return
        may_close = may_leave(self.workspace, self) and (
            not self.station_menu or self.station_menu.may_close()
        )
        event.setAccepted(may_close)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if any(url.isLocalFile() for url in event.mimeData().urls()):
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.opener.open(
            [Path(u.toLocalFile()) for u in event.mimeData().urls() if u.isLocalFile()]
        )
        event.acceptProposedAction()

    def _add_station(self, station: StationWatch, live: LiveTab) -> None:
        assert self.logbook
        self._pages.addWidget(live)
        self._pages.addWidget(self.logbook)
        self.station_menu = StationMenu(self, station, live, self.jobs, self._open_station_logs)
        self.view_menu.add_station_items(live.docks, Notifier(station, self))
        self.view_menu.addAction("&Wall view", QKeySequence(WALL_KEY), self.open_wall)
        self.workspace.author = lambda: station.author
        station.recalibrated.connect(lambda: self.opener.reload())
        assert self.strip
        self.strip.alarm_asked.connect(self._go_to_alarms)
        self.strip.acknowledge.clicked.connect(live.alarms.acknowledge_chosen)
        live.pointing.peak_asked.connect(self._peak)
        live.pointing.aim_asked.connect(lambda: self.turn_to("Pointing"))
        station.events_changed.connect(self.workspace.read_events_again)
        station.history_ready.connect(self._show_tab)
        station.updated.connect(self._offer_newer)
        station.followed.connect(partial(self.preferences.store, "followed"))
        station.profile_changed.connect(self._leave_other_stations_logs)
        station.profile_changed.connect(lambda: self.turn_to(_LIVE) if station.starting else None)
        station.profile_changed.connect(lambda: self.air.site.use_station(station.profile))
        QTimer.singleShot(0, station, station.begin)  # once the window is up

    def _lay_out(self) -> None:
        centre = QWidget()
        layout = QVBoxLayout(centre)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        if self.strip:
            other_logs = plain_label(_OTHER_LOGS)
            other_logs.setObjectName("other_logs")
            other_logs.setIndent(MARGIN)
            self._header.addWidget(self.strip)
            self._header.addWidget(other_logs)
            self._header.setFixedHeight(self.strip.height())
            layout.addWidget(self._header)
        top = QHBoxLayout()  # beside the tabs, progress takes no height from the charts
        top.setContentsMargins(MARGIN, 2, MARGIN, 2)
        top.setSpacing(MARGIN)
        top.addStrut(self.tabs.bar.sizeHint().height())
        top.addWidget(self.tabs.heading)
        top.addWidget(self.tabs.bar)
        top.addStretch()
        for widget in (self.newer, self.jobs, self.export):
            top.addWidget(widget)
        page, beside = QVBoxLayout(), QHBoxLayout()
        page.addLayout(top)
        page.addWidget(self._pages, 1)
        self.tabs.rail.show_names(room_for(self).width() >= _ROOM_FOR_NAMES)
        beside.addWidget(self.tabs.rail)
        beside.addLayout(page, 1)
        layout.addLayout(beside, 1)
        self.setCentralWidget(centre)
        self.jobs.hide()
        self.newer.hide()
        if not self.restoreGeometry(self.preferences.layout("geometry")):
            self.resize(_FIRST_SIZE.boundedTo(room_for(self)))

    def _add_menus(self) -> None:
        edit, help_menu = QMenu("&Edit", self), QMenu("&Help", self)
        self.undo = self.workspace.undo_stack.createUndoAction(self, "&Undo")
        self.redo = self.workspace.undo_stack.createRedoAction(self, "&Redo")
        self.undo.setShortcuts(QKeySequence.StandardKey.Undo)
        self.redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        edit.addActions([self.undo, self.redo])
        help_menu.addAction("&Manual", QKeySequence("F1"), self.open_manual)
        help_menu.addAction("&About Fadewatch", self._about)
        for menu in (
            self.file_menu,
            edit,
            self.review_menu,
            self.station_menu,
            self.tabs.menu,
            self.view_menu,
            help_menu,
        ):
            if menu:
                self.menuBar().addMenu(menu)

    def _show_tab(self) -> None:
        title = self.tabs.title
        self.export.setEnabled(title != "Study")
        of_station = {_LIVE: self.live, _LOGBOOK: self.logbook}.get(title)
        if of_station:
            self._pages.setCurrentWidget(of_station)
            self._frame()
            return
        self._pages.setCurrentWidget(self.analysis)
        self.analysis.show_tab(title)
        self._frame()
        if not (self.station and self.station.has_history):
            return
        has_moved = self._station_logs != full_path(self.station.profile.data_folder)
        if not self.opener.asked or (has_moved and self.opener.paths == [self._station_logs]):
            self._open_station_logs()
            self._is_opening_unasked = True

    def _leave_other_stations_logs(self) -> None:
        """Nothing that the console opened by itself for one station goes on to the next."""
        assert self.station
        if self._station_logs in (None, full_path(self.station.profile.data_folder)):
            return
        self.air.drop_unasked()
        if self.opener.paths in ([], [self._station_logs]) and not self.workspace.study.path:
            self.opener.close()
            self.opener.asked, self._station_logs = False, None
            self._show_title()

    def _offer_newer(self) -> None:
        assert self.station
        campaign, sample, behind_s = self.workspace.campaign, self.station.sample, 0.0
        if (
            campaign
            and sample
            and self.opener.paths == [full_path(self.station.profile.data_folder)]
        ):
            behind_s = float(sample.time_s - campaign.span_s[1]) // 60 * 60
        self.newer.setVisible(
            behind_s >= _NEWER_S and self._pages.currentWidget() is self._analysis
        )
        if self.newer.isVisible():
            self.newer.setText(f"Load the last {duration(behind_s)}")

    def _open_station_air(self) -> None:
        profile = self.air.site.station
        if demonstration.is_demonstration(profile):
            self.air.open("soundings", [demonstration.air_folder(SOUNDINGS)], asked=False)
            self.air.open("radiometer", [demonstration.air_folder(RADIOMETER)], asked=False)
        elif profile.atmosphere.wmo_station:
            self.air.open("soundings", [cache_folder(profile.atmosphere.wmo_station)], asked=False)

    def _open_station_logs(self) -> None:
        """In the study of its nightly results, if it has any."""
        assert self.station
        profile = self.station.profile
        self._station_logs = full_path(profile.data_folder)
        if demonstration.is_demonstration(profile):
            self.opener.open([profile.data_folder], None, demonstration.wettest_day_s(time.time()))
        elif profile.recording.nightly and is_study(profile.results_folder()):
            self.opener.open_study(partial(station_study, profile, profile.data_folder))
        else:
            self.opener.open([profile.data_folder])

    def _show_opened(self) -> None:
        """Another study opens on the tab of its method."""
        study, shown = self.workspace.study, self.tabs.title
        is_at_station = shown in (_LIVE, _LOGBOOK) and not self._is_opening_unasked
        if is_at_station or (
            study.path and study.path != self._shown_file and shown in TITLES.values()
        ):
            self.turn_to(TITLES[study["method"]])
        self._shown_file = study.path
        if self.opener.paths == [self._station_logs] and not study.path:
            self._open_station_air()

    def _show_title(self) -> None:
        workspace, title = self.workspace, "Fadewatch"
        if campaign := workspace.campaign:
            name = campaign.details().get("station", campaign.files[0].report.path.name)
            name = path.parent.name if (path := workspace.study.path) else name
            mark = " (changed)" if workspace.is_modified else ""
            title = f"{f'{name} {workspace.channel}'.strip()}{mark} – {title}"
        self.setWindowTitle(title)
        self._frame()

    def _go_to(self, channel: str, start_s: float, end_s: float) -> None:
        if channel != self.workspace.channel:
            self.workspace.choose_channel(channel)
        self.workspace.choose_days(midnight_s(day_of(start_s)), day_span(day_of(end_s))[1])
        self.turn_to(TITLES[self.workspace.study["method"]])
        margin_s = max(900.0, (end_s - start_s) / 2)
        self.workspace.focus_asked.emit(start_s - margin_s, end_s + margin_s)

    def _about(self) -> None:
        lines = [f"Fadewatch {VERSION}", "A console for a satellite propagation station.", ""]
        if self.station:
            profile = self.station.profile
            lines += [f"Profile: {profile.path}", f"Day logs: {profile.data_folder}"]
        lines.append(f"Diagnostics: {folders.diagnostics_folder()}")
        inform(self, "About Fadewatch", "\n".join(lines))
