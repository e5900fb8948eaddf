"""The File menu: open and save studies, open logs, and import and export."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QFileDialog, QMainWindow, QMenu

from fadewatch.studies.saved import open_study
from gui.analysis import saving
from gui.analysis.opener import Opener
from gui.analysis.workspace import Workspace
from gui.preferences import Preferences
from gui.widgets.jobs import Jobs
from gui.widgets.messages import explain, inform, show_message
from gui.widgets.saving import ask_where_to_save
from processing.errors import InputError
from processing.formats.logs.opening import log_suffixes
from processing.formats.results.event_file import read_events, write_events
from processing.formats.results.export import export_logs

_Key = QKeySequence.StandardKey
_LOGS = f"Logs (*{' *'.join(sorted(log_suffixes()))});;All files (*)"
_EVENTS = "Event lists (*.csv *.txt);;All files (*)"
_REPORTS = {"Web page": "html", "PDF": "pdf"}


class FileMenu(QMenu):
    report_asked = Signal(Path, bool)  # where, and whether of the days shown alone
    netcdf_asked = Signal(Path)

    def __init__(
        self,
        window: QMainWindow,
        workspace: Workspace,
        opener: Opener,
        jobs: Jobs,
        preferences: Preferences,
    ) -> None:
        super().__init__("&File", window)
        self._window, self._workspace, self._opener = window, workspace, opener
        self._jobs, self._preferences = jobs, preferences
        self.addAction("&New study", _Key.New, opener.close)
        self.addAction("Open s&tudy…", QKeySequence("Ctrl+T"), self._open_study)
        self.recent_studies = self.addMenu("Recent st&udies")
        needing_logs = [
            self.addAction("&Save study", _Key.Save, self.save_study),
            self.addAction(
                "Save study &as…", QKeySequence("Ctrl+Shift+S"), lambda: self.save_study(anew=True)
            ),
            self.addAction("Save an&d run study", QKeySequence("Ctrl+R"), self.run_study),
        ]
        self.addSeparator()
        self.addAction("&Open logs…", _Key.Open, self.open_files)
        self.addAction("Open a &folder…", QKeySequence("Ctrl+Shift+O"), self._open_folder)
        self.recent = self.addMenu("&Recent logs")
        needing_logs.append(self.addAction("Re&load", _Key.Refresh, lambda: opener.reload()))
        self.addSeparator()
        needing_logs += [
            self.addAction("&Import events…", self._import_events),
            self.addAction("Save e&vents as…", self._save_events),
        ]
        export = self.addMenu("&Export the logs shown")
        export.addAction("As &LabVIEW logs…", partial(self._export, "labview"))
        export.addAction("As &CSV…", partial(self._export, "csv"))
        export.addAction("As &netCDF…", partial(self._export, "netcdf"))
        report = self.addMenu("Export re&port")
        report.addAction("Of the &campaign…", partial(self._ask_for_report, False))
        needing_logs.append(
            report.addAction("Of the &days shown…", partial(self._ask_for_report, True))
        )
        self.addAction("Export results as net&CDF…", self._ask_for_netcdf)
        self.addSeparator()
        self.addAction("&Quit", QKeySequence("Ctrl+Q"), window.close)
        for action in (*needing_logs, export.menuAction()):
            action.setEnabled(False)
            workspace.opened.connect(lambda own=action: own.setEnabled(bool(workspace.campaign)))
        opener.opened.connect(self._remember)
        workspace.study_changed.connect(self._remember_saved)
        self._list_recent()

    def save_study(self, *, anew: bool = False) -> None:
        if place := self._place(anew):
            saving.save(self._workspace, self._window, place)

    def run_study(self) -> None:
        if place := self._place(anew=False):
            saving.save_results(
                self._workspace, self._window, self._workspace.study, place, everything=True
            )

    def _place(self, anew: bool) -> Path | None:
        if (path := self._workspace.study.path) and not anew:
            return path
        name = self._ask_for_folder("Folder for the study and its results")
        return Path(name) if name else None

    def _open_study(self) -> None:
        if name := self._ask_for_folder("Open the folder of a study"):
            self._opener.open_study(partial(open_study, Path(name)))

    def _remember_saved(self) -> None:
        path = self._workspace.saved.path if self._workspace.saved else None
        if path and [path] not in self._preferences.recent():
            self._remember([path])

    def open_files(self) -> None:
        folder = self._last_folder()
        if names := QFileDialog.getOpenFileNames(self._window, "Open logs", folder, _LOGS)[0]:
            self._opener.open([Path(name) for name in names])

    def import_events(self, path: Path) -> None:
        campaign = self._workspace.campaign
        assert campaign
        try:
            events = read_events(path, campaign.days, campaign.options.date_order)
        except InputError as error:
            show_message(self._window, "Cannot import the events", explain(error))
        else:
            self._workspace.edit("import events", [], events)
            inform(self._window, "Events imported", f"{len(events)} events were read from {path}.")

    def _open_folder(self) -> None:
        if name := self._ask_for_folder("Open a folder of logs"):
            self._opener.open([Path(name)])

    def _import_events(self) -> None:
        name = QFileDialog.getOpenFileName(
            self._window, "Import events", self._last_folder(), _EVENTS
        )[0]
        if name:
            self.import_events(Path(name))

    def _save_events(self) -> None:
        try:
            if path := ask_where_to_save(self._window, "Save events as", "events", {"CSV": "csv"}):
                write_events(path, self._workspace.events)
        except OSError as error:
            show_message(self._window, "Cannot save the events", explain(error))

    def _export(self, style: str) -> None:
        campaign, (start_s, end_s) = self._workspace.campaign, self._workspace.span_s
        if campaign and (folder := self._ask_for_folder("Folder for the exported days")):
            self._jobs.start(
                "Exporting",
                lambda p: export_logs(
                    campaign, style, folder, start_s=start_s, end_s=end_s, progress=p
                ),
                lambda files: inform(
                    self._window,
                    "Exported",
                    f"{len(files)} file{'s are' if files[1:] else ' is'} in {folder}.",
                ),
            )

    def _ask_for_report(self, days_shown: bool) -> None:
        if path := ask_where_to_save(self._window, "Export report", "report", _REPORTS):
            self.report_asked.emit(path, days_shown)

    def _ask_for_netcdf(self) -> None:
        if path := ask_where_to_save(self._window, "Export results", "results", {"netCDF": "nc"}):
            self.netcdf_asked.emit(path)

    def _ask_for_folder(self, title: str) -> str:
        return QFileDialog.getExistingDirectory(self._window, title, self._last_folder())

    def _last_folder(self) -> str:
        return next((str(paths[0].parent) for paths in self._preferences.recent()), "")

    def _remember(self, paths: list[Path]) -> None:
        self._preferences.add_recent(paths)
        self._list_recent()

    def _list_recent(self) -> None:
        self.recent.clear()
        self.recent_studies.clear()
        for paths in self._preferences.recent():
            text = str(paths[0]) + (f" and {len(paths) - 1} more" if paths[1:] else "")
            menu = self.recent_studies if paths[0].suffix == ".toml" else self.recent
            menu.addAction(text.replace("&", "&&"), partial(self._opener.open, paths))
        for menu in (self.recent, self.recent_studies):
            menu.setEnabled(not menu.isEmpty())
