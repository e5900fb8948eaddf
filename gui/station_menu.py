"""The Station menu: its settings, and starting and stopping the recorder."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QMenu, QMessageBox, QWidget

from gui.dialogs.alarms_dialog import AlarmsDialog
from gui.dialogs.alerts_dialog import AlertsDialog
from gui.dialogs.base import ProfileDialog
from gui.dialogs.calibration_dialog import CalibrationDialog
from gui.dialogs.channels_dialog import ChannelsDialog
from gui.dialogs.connection_dialog import ConnectionDialog
from gui.dialogs.finished_days_dialog import FinishedDaysDialog
from gui.dialogs.station_dialog import StationDialog
from gui.live.station_watch import StationWatch
from gui.widgets.jobs import Jobs
from gui.widgets.messages import explain, message_box, show_message
from processing.errors import InputError
from station.receivers.link import driver_of
from station.settings.profile import Profile
from station.settings.profile_file import load_profile
from station.simulator.demonstration import is_demonstration

_Role = QMessageBox.ButtonRole


class StationMenu(QMenu):
    def __init__(
        self, window: QWidget, station: StationWatch, jobs: Jobs, open_logs: Callable[[], None]
    ) -> None:
        super().__init__("&Station", window)
        self._window, self._station, self._jobs = window, station, jobs
        self.addAction("&Connect a receiver…", self.connect_receiver)
        self.addAction("C&hannels…", lambda: self._edit(ChannelsDialog(station.profile, window)))
        self._calibrate = self.addAction(
            "C&alibration…", lambda: self._edit(CalibrationDialog(station, window))
        )
        self.addAction(
            "&Site and satellite…", lambda: self._edit(StationDialog(station.profile, window))
        )
        self.addAction(
            "Alarm &thresholds…", lambda: self._edit(AlarmsDialog(station.profile, window))
        )
        self.addAction("Al&erts…", lambda: self._edit(AlertsDialog(station.profile, jobs, window)))
        self.addAction(
            "Second copy and &nightly results…",
            lambda: self._edit(FinishedDaysDialog(station.profile, window)),
        )
        self._settings = self.actions()[1:]
        self.addSeparator()
        self._start = self.addAction("Start &recording", self._start_recording)
        self._stop = self.addAction("Sto&p recording…", self._confirm_stop)
        self.addSeparator()
        self.addAction("&Follow a station…", self._ask_for_station)
        self._leave = self.addAction("Stop follo&wing", lambda: station.stop_following())
        self.addAction("Open the station's &logs", open_logs)
        self.aboutToShow.connect(self._enable)

    def connect_receiver(self) -> None:
        station = self._station
        # The demonstration keeps its own profile; a real receiver starts from the user's.
        own = station.own_profile
        profile = (
            load_profile() if is_demonstration(own) or (station.following and not own.path) else own
        )
        in_use = station.status.port if station.recording and station.status else ""
        self._edit(ConnectionDialog(profile, in_use, self._jobs, self._window))

    def may_close(self) -> bool:
        """Ask whether recording should go on, and act on the answer."""
        station = self._station
        if station.following or not station.recording:
            return True
        text = "Should recording go on after the console is closed?"
        box = message_box(self._window, QMessageBox.Icon.Question, "Close the console", text)
        box.setInformativeText("The recorder runs by itself. The console finds it again next time.")
        keep = box.addButton("Keep recording", _Role.AcceptRole)
        stop = box.addButton("Stop recording", _Role.DestructiveRole)
        box.addButton(QMessageBox.StandardButton.Cancel)
        box.setDefaultButton(stop if is_demonstration(station.profile) else keep)
        answers: list[str] = []
        keep.clicked.connect(lambda: answers.append("keep"))
        stop.clicked.connect(lambda: answers.append("stop"))
        box.exec()
        if "stop" in answers:
            try:
                station.stopper()(None)
            except (OSError, ValueError) as error:
                show_message(self._window, "Cannot stop the recorder", explain(error))
                return False
            station.look()
        return bool(answers)

    def _edit(self, dialog: ProfileDialog) -> None:
        dialog.saved.connect(self._use)
        dialog.open()

    def _use(self, profile: Profile) -> None:
        try:
            self._station.use_profile(profile)
        except OSError as error:
            show_message(self._window, "Saved, but the recorder was not told", explain(error))

    def _enable(self) -> None:
        station = self._station
        own, is_ours = station.own_profile, not station.following
        is_elsewhere = own.data_folder != station.profile.data_folder
        for action in self._settings:
            action.setEnabled(is_ours)
        self._start.setEnabled(not (station.recording or is_elsewhere) and bool(own.receiver.port))
        self._calibrate.setEnabled(is_ours and driver_of(station.profile.receiver).gives_counts)
        self._stop.setEnabled(station.recording and is_ours)
        self._leave.setVisible(station.following and is_elsewhere)

    def _start_recording(self) -> None:
        if not self._station.following:
            self._station.start_recording()
            return
        text = "Another profile or computer last recorded in this folder. Record here in its place?"
        box = message_box(self._window, QMessageBox.Icon.Question, "Start recording", text)
        take = box.addButton("Record here", _Role.DestructiveRole)
        take.clicked.connect(lambda: self._station.stop_following(take_over=True))
        box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
        box.open()

    def _ask_for_station(self) -> None:
        if name := QFileDialog.getExistingDirectory(self._window, "The station's data folder"):
            try:
                self._station.follow(Path(name))
            except (InputError, OSError) as error:
                show_message(self._window, "Cannot follow that station", explain(error))

    def _confirm_stop(self) -> None:
        text = "Stop recording? Nothing is recorded until it is started again."
        box = message_box(self._window, QMessageBox.Icon.Question, "Stop recording", text)
        box.addButton("Stop recording", _Role.DestructiveRole).clicked.connect(
            self._station.stop_recording
        )
        box.setDefaultButton(box.addButton(QMessageBox.StandardButton.Cancel))
        box.open()
