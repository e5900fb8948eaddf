"""The console's view of the running station: it reads the recorder's files and leaves requests."""

from __future__ import annotations

import time
from contextlib import suppress

from PySide6.QtCore import QObject, QTimer, Signal

from gui.widgets.jobs import Jobs
from gui.widgets.messages import explain
from processing.workers import Progress
from station.alarms.board import Alarm, AlarmBoard, Change, worst_first
from station.alarms.history import recent_changes
from station.alarms.kinds import RECORDER_DOWN
from station.clock import Clock
from station.live import control, requests
from station.live.follower import LogFollower
from station.live.other_channel import OtherChannel
from station.live.status import STALE_AFTER_S, Sample, Status, read_status
from station.settings.profile import Profile
from station.simulator import demonstration

_LOOK_MS = 250


class StationWatch(QObject):
    updated = Signal()  # on new samples or a new status, and at least once a second
    alarms_changed = Signal()
    profile_changed = Signal()
    history_ready = Signal()
    recalibrated = Signal()
    events_changed = Signal()  # something here has written to the operator's events

    def __init__(self, profile: Profile, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs = jobs
        self._adopt(profile)
        self._timer = QTimer(self, interval=_LOOK_MS)
        self._timer.timeout.connect(self.look)

    def _adopt(self, profile: Profile) -> None:
        self.profile = profile
        self.status: Status | None = None
        self.follower = LogFollower(profile.data_folder)
        self.others = _other_channels(profile)
        self.alarms: list[Alarm] = []
        self.starting, self.loaded, self._history_read = True, False, False
        self._heard_s, self._shown_second, self._start_problem = -STALE_AFTER_S, 0, ""
        self._board = AlarmBoard(Clock())  # for the one alarm that the recorder cannot raise
        self._own_changes: list[Change] = []

    def begin(self) -> None:
        """Attach to the station's recorder, or start one, and load the last week."""
        self._timer.start()
        if self.profile.receiver.port:
            self.start_recording()
        else:
            self.starting = False
            self._load_history()

    def end(self) -> None:
        self._timer.stop()

    @property
    def recording(self) -> bool:
        beating = time.monotonic() - self._heard_s < STALE_AFTER_S
        return bool(self.status and self.status.running and beating)

    @property
    def simulated(self) -> bool:
        return self.profile.simulated or bool(self.status and self.status.simulated)

    @property
    def sample(self) -> Sample | None:
        return self.status.present_sample if self.recording and self.status else None

    @property
    def has_history(self) -> bool:
        return self._history_read and self.follower.latest is not None

    def history(self) -> list[Change]:
        """Newest first."""
        changes = recent_changes(self.profile.data_folder)
        # A recorder that starts after a kill writes that outage into the file itself.
        filed_s = next((c.time_s for c in changes if c.kind is RECORDER_DOWN), 0)
        changes += [c for c in self._own_changes if c.time_s > filed_s + STALE_AFTER_S]
        changes += [change for other in self.others for change in other.history()]
        return sorted(changes, key=lambda change: -change.time_s)

    def start_recording(self) -> None:
        profile = self.profile
        self.starting = True

        def start(progress: Progress) -> None:
            is_demonstration = demonstration.is_demonstration(profile)
            if is_demonstration and not control.is_recording(profile.data_folder):
                demonstration.write_history(profile, time.time(), range(1))
            control.start_recorder(profile)

        def started(problem: str) -> None:
            if profile.data_folder == self.profile.data_folder:
                self.starting, self._start_problem = False, problem
                self.look()
                if not self.loaded:
                    self._load_history()

        self._jobs.start(
            "Starting the recorder",
            start,
            lambda _: started(""),
            lambda error: started(explain(error)),
            cancellable=False,
        )

    def stop_recording(self) -> None:
        folder = self.profile.data_folder
        self._jobs.start(
            "Stopping the recorder", lambda _: control.stop_recorder(folder), cancellable=False
        )

    def acknowledge(self, name: str = "") -> None:
        self._board.acknowledge(name)
        if self.recording and "/" not in name:
            requests.send_request(self.profile.data_folder, requests.ACKNOWLEDGE, name)
        for other in self.others if self.recording else ():
            other.acknowledge(name)
        self.look()

    def use_profile(self, profile: Profile) -> None:
        """Follow a profile that has just been saved, moving the recorder if its folder changed."""
        old_folder = self.profile.data_folder
        reads_it = self.status is not None and self.status.profile == str(profile.path)
        if profile.data_folder == old_folder and self.recording and reads_it:
            was, self.profile = self.profile, profile
            if list(was.each_channel()) != list(profile.each_channel()):
                self.others = _other_channels(profile)
                self._load_others()
            requests.send_request(old_folder, requests.RELOAD)
        else:
            self._adopt(profile)
            self._jobs.start(
                "Stopping the recorder",
                lambda _: control.stop_recorder(old_folder),
                lambda _: self.begin(),
                lambda _: self.begin(),
                cancellable=False,
            )
        self.profile_changed.emit()

    def look(self) -> None:
        now_s, earlier = time.time(), self.status
        self.status = read_status(self.profile.data_folder) or earlier
        news = self.status != earlier
        # Another computer's clock may differ from ours, so after the first look only change counts.
        is_recent = self.status and abs(now_s - self.status.heartbeat_s) < STALE_AFTER_S
        if news and (earlier or is_recent):
            self._heard_s = time.monotonic()
        if self.loaded and self.follower.is_outdated():
            self.loaded = False
            self._load_history()
            self.recalibrated.emit()
        news |= self.loaded and self.follower.catch_up(now_s)
        for other in self.others:
            news |= other.look(self.status if self.recording else None, now_s)
        self._update_alarms()
        if news or int(now_s) != self._shown_second:
            self._shown_second = int(now_s)
            self.updated.emit()

    def _load_history(self) -> None:
        profile = self.profile

        def load(progress: Progress) -> LogFollower:
            follower = LogFollower(profile.data_folder)
            follower.catch_up(time.time())
            return follower

        def loaded(follower: LogFollower) -> None:
            if profile.data_folder == self.profile.data_folder:
                self.follower, self.loaded = follower, True
                self.updated.emit()

        def simulate_then_load(progress: Progress) -> LogFollower:
            days_ago = range(1, demonstration.HISTORY_DAYS + 1)
            with suppress(OSError):  # the demonstration runs without its history too
                demonstration.write_history(profile, time.time(), days_ago, progress)
                demonstration.write_air_history(time.time())
            return load(progress)

        def ready(follower: LogFollower) -> None:
            loaded(follower)
            self._load_others()
            self._history_read = True
            self.history_ready.emit()

        name = "Reading the last week"
        if demonstration.is_demonstration(profile):
            self._jobs.start(name, load, loaded, cancellable=False)
            self._jobs.start(name, simulate_then_load, ready, cancellable=False)
        else:
            self._jobs.start(name, load, ready, cancellable=False)

    def _load_others(self) -> None:
        others = self.others

        def load(progress: Progress) -> list[LogFollower]:
            followers = [LogFollower(other.folder) for other in others]
            for follower in followers:
                follower.catch_up(time.time())
            return followers

        def loaded(followers: list[LogFollower]) -> None:
            for other, follower in zip(others, followers, strict=True):
                other.follower = follower

        if others:
            self._jobs.start("Reading the other channels", load, loaded, cancellable=False)

    def _update_alarms(self) -> None:
        if not self.starting:
            detail = self._start_problem or (self.status.problem if self.status else "")
            detail = detail or ("" if self.profile.receiver.port else "no receiver is set up")
            self._board.observe(RECORDER_DOWN, not self.recording, detail)
        self._own_changes += self._board.take_changes()
        theirs = self.status.alarms if self.status and self.recording else ()
        kinds = {alarm.kind for alarm in theirs}
        ours = (alarm for alarm in self._board.alarms() if alarm.kind not in kinds)
        alarms = worst_first([*theirs, *ours, *(a for other in self.others for a in other.alarms)])
        if alarms != self.alarms:
            self.alarms = alarms
            self.alarms_changed.emit()


def _other_channels(profile: Profile) -> list[OtherChannel]:
    return [OtherChannel(own) for own in profile.each_channel().values() if own.signal]
