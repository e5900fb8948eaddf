"""The Station menu: its settings, and starting and stopping the recorder."""

from __future__ import annotations

from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from pathlib import Path

from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QFileDialog, QMenu, QMessageBox, QWidget

from gui.dialogs.alarms_dialog import AlarmsDialog
from gui.dialogs.alerts_dialog import AlertsDialog, UnattendedDialog
from gui.dialogs.calibration_dialog import CalibrationDialog
from gui.dialogs.channels_dialog import ChannelsDialog
from gui.dialogs.connection_dialog import ConnectionDialog
from gui.dialogs.finished_days_dialog import FinishedDaysDialog
from gui.dialogs.instruments_dialog import InstrumentsDialog
from gui.dialogs.setup_dialog import SetupDialog, Steps
from gui.dialogs.station_dialog import StationDialog, blank_profile
from gui.live.live_tab import LiveTab
from gui.live.station_watch import StationWatch
from gui.live.status_strip import ACKNOWLEDGE_KEY
from gui.widgets.jobs import Jobs
from gui.widgets.messages import explain, message_box, show_message
from processing.errors import InputError
from resources import folders
from station.live import control
from station.live.status import Sample
from station.receivers.link import Reading, driver_of, try_link
from station.settings.profile import Profile
from station.settings.profile_file import load_profile
from station.simulator.demonstration import is_demonstration

_Role = QMessageBox.ButtonRole


class StationMenu(QMenu):
    def __init__(
        self,
        window: QWidget,
        station: StationWatch,
        live: LiveTab,
        jobs: Jobs,
        open_logs: Callable[[], None],
    ) -> None:
        super().__init__("&Station", window)
        self._window, self._station, self._jobs, self._live = window, station, jobs, live
        self._reply: Callable[[], Reading | None] = lambda: None  # to the last trial of the link
        self._steps: Steps = {
            "Site, satellite and dish": lambda own: StationDialog(own, window),
            "Receiver": self._receiver_dialog,
            "Calibration": self._calibration_dialog,
            "Instruments": self._instruments_dialog,
        }
        self._dialogs: Steps = {
            **self._steps,
            "Alerts": lambda own: AlertsDialog(own, jobs, window),
            "Second copy": lambda own: FinishedDaysDialog(own, window),
            "Channels": lambda own: ChannelsDialog(own, window),
            "Alarm thresholds": lambda own: AlarmsDialog(own, window),
        }
        key, strip = QKeySequence, live.strip
        self.acknowledging = [
            self.addAction("&Acknowledge", key(ACKNOWLEDGE_KEY), live.alarms.acknowledge_chosen),
            self.addAction(
                "Acknowledge all",
                key(f"Shift+{ACKNOWLEDGE_KEY}"),
                live.alarms.acknowledge_all.click,
            ),
        ]
        self.addAction("Add a &note…", key("Ctrl+Shift+L"), strip.note.click)
        self._maintain = self.addAction("&Maintenance…", key("Ctrl+M"), strip.maintenance.click)
        self.addSeparator()
        self.addAction("Set &up the station…", self.set_up)
        self._settings = {
            title: self.addAction(f"{title}…", partial(self.edit, title)) for title in self._dialogs
        }
        live.connect_asked.connect(self.set_up)
        live.reminders.asked.connect(self.edit)
        self.addSeparator()
        self._start = self.addAction("Start &recording", self._start_recording)
        self._stop = self.addAction("Sto&p recording…", self._confirm_stop)
        self.addSeparator()
        self.addAction("&Follow a station…", self._ask_for_station)
        self._leave = self.addAction("Stop follo&wing", lambda: station.stop_following())
        self.addAction("Open the station's &logs", open_logs)
        self.aboutToShow.connect(self._enable)

    def set_up(self) -> None:
        """The demonstration keeps its profile. A real station starts from the user's, or blank."""
        own = self._station.own_profile
        if is_demonstration(own) or not own.path:
            own = load_profile() if folders.user_profile().exists() else blank_profile()
        last = {"Alerts, second copy": lambda own: UnattendedDialog(own, self._jobs, self._window)}
        dialog = SetupDialog(own, {**self._steps, **last}, self._window)
        dialog.saved.connect(lambda profile: self._use(dialog.done_steps, profile))
        dialog.open()

    def edit(self, title: str) -> None:
        if title == "Receiver" and is_demonstration(self._station.profile):
            self.set_up()
            return
        dialog = self._dialogs[title](self._station.profile)
        dialog.saved.connect(partial(self._use, [title]))
        dialog.open()

    def _receiver_dialog(self, profile: Profile) -> ConnectionDialog:
        station = self._station
        in_use = station.status.port if station.recording and station.status else ""
        dialog = ConnectionDialog(profile, in_use, self._jobs, self._window)
        self._reply = lambda: dialog.reply
        return dialog

    def _instruments_dialog(self, profile: Profile) -> InstrumentsDialog:
        running = self._station.profile
        in_use = [own.port for own in running.instruments] + [running.receiver.port]
        is_open = self._station.recording and not is_demonstration(running)
        return InstrumentsDialog(profile, in_use if is_open else [], self._jobs, self._window)

    def _calibration_dialog(self, profile: Profile) -> CalibrationDialog:
        station = self._station
        is_running = (profile.data_folder, profile.receiver.port) == (
            station.profile.data_folder,
            station.profile.receiver.port,
        )

        def ask() -> Sample | Reading:
            # A recorder that has the port is the only one who can ask.
            is_taken = station.status and station.status.port == profile.receiver.port
            if is_taken and not station.following and (sample := station.sample):
                return sample
            return try_link(profile.receiver)

        source = station if is_running and station.recording else self._reply()
        return CalibrationDialog(profile, source, ask, self._jobs, is_running, self._window)

    def may_close(self) -> bool:
        """Ask whether recording should go on, and act on the answer."""
        station = self._station
        if station.following and is_demonstration(station.own_profile):
            with suppress(OSError, ValueError):  # it has nothing to lose
                control.stop_recorder(station.own_profile.data_folder)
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

    def _use(self, steps: Collection[str], profile: Profile) -> None:
        try:
            self._station.use_profile(profile)
        except OSError as error:
            show_message(self._window, "Saved, but the recorder was not told", explain(error))
        if "Calibration" in steps:  # the usual pair, once confirmed, is a calibration too
            self._live.reminders.dismiss("Calibration")

    def _enable(self) -> None:
        station = self._station
        own, is_ours = station.own_profile, not station.following
        is_elsewhere = own.data_folder != station.profile.data_folder
        for action in self._settings.values():
            action.setEnabled(is_ours)
        self._start.setEnabled(not (station.recording or is_elsewhere) and bool(own.receiver.port))
        self._maintain.setText(self._live.strip.maintenance.text())
        self._settings["Calibration"].setEnabled(
            is_ours and driver_of(station.profile.receiver).gives_counts
        )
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
