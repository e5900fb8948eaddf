"""The console's view of the running station: it reads the recorder's files and leaves requests."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from gui.widgets.jobs import Jobs
from gui.widgets.messages import explain
from processing.errors import InputError
from processing.formats import logbook
from processing.workers import Progress
from station.alarms.board import Alarm, AlarmBoard, Change, State, worst_first
from station.alarms.history import recent_changes
from station.alarms.kinds import RECORDER_DOWN
from station.clock import Clock
from station.live import control, requests
from station.live.follower import LogFollower
from station.live.instrument_view import InstrumentView
from station.live.other_channel import OtherChannel
from station.live.published import published_profile
from station.live.status import STALE_AFTER_S, Fade, Sample, Status, read_status
from station.settings.profile import Profile, Recording
from station.simulator import demonstration

_LOOK_MS, _INSTRUMENTS_EVERY_S = 250, 5.0


class StationWatch(QObject):
    updated = Signal()  # on new samples or a new status, and at least once a second
    alarms_changed = Signal()
    profile_changed = Signal()
    history_ready = Signal()
    recalibrated = Signal()
    events_changed = Signal()  # something here has written to the operator's events
    logbook_changed = Signal()
    instruments_changed = Signal()
    followed = Signal(str)  # the folder that the user chose to follow, or nothing

    def __init__(self, profile: Profile, jobs: Jobs, parent: QObject) -> None:
        super().__init__(parent)
        self._jobs, self.author = jobs, logbook.user_name()
        self.following = False  # another profile or computer records this station
        self.own_profile = profile  # to go back to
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
        self.holds, self.instruments = logbook.Holds(), InstrumentView()
        self._entries, self._instruments_s = -1, -math.inf

    def begin(self) -> None:
        """Attach to the station's recorder, or start one, and load the last week."""
        self._timer.start()
        if not self.following and self._is_anothers(read_status(self.profile.data_folder)):
            self._show_as_published(self.profile.data_folder)
        if self.profile.receiver.port:
            self.start_recording()
        else:
            self.starting = False
            self._load_history()

    def follow(self, folder: Path) -> None:
        """Show the station in that folder. Any recorder of our own goes on."""
        published_profile(folder)
        self._show_as_published(folder)
        if self._timer.isActive():
            self.followed.emit(str(folder.absolute()))
            self.begin()

    def go_on_following(self, folder: Path) -> None:
        """Follow a station at the start, even if its folder is away. Our own still records."""
        own = self.own_profile
        self._show_as_published(folder)
        if self._timer.isActive():
            self.begin()
        status = read_status(own.data_folder)
        is_ours = own.receiver.port and not self._is_anothers(status)
        if is_ours and not demonstration.is_demonstration(own):
            self._jobs.start(
                "Starting the recorder", lambda _: control.start_recorder(own), cancellable=False
            )

    def stop_following(self, *, take_over: bool = False) -> None:
        """With `take_over`, record in our own folder even if another profile last did."""
        self.following = False
        self.followed.emit("")
        self._adopt(self.own_profile)
        self.profile_changed.emit()
        if take_over:
            self.start_recording()
        else:
            self.begin()

    def _is_anothers(self, status: Status | None) -> bool:
        return bool(status and not status.is_started_by(self.own_profile.path))

    def _show_as_published(self, folder: Path) -> None:
        try:
            profile = published_profile(folder)
        except (InputError, OSError):  # its recorder is of an older release
            own = self.own_profile
            site = replace(own.site, name="Another station")
            profile = Profile(site, own.satellite, own.antenna, recording=Recording(str(folder)))
        self.following = True
        self._adopt(profile)
        self.profile_changed.emit()

    def write(self, entry: logbook.Entry) -> None:
        logbook.add_entry(self.profile.data_folder, entry, time.time())
        self.look()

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
    def fade(self) -> Fade:
        """The fade is the one that the watcher gave the alarms, so the two never differ."""
        if self.recording and self.status:
            return self.status.fade
        return Fade(None, "starting" if self.starting else "nothing is recorded")

    @property
    def unwatched(self) -> str:
        """Why fades are not watched on some channel, with the time left; empty if they are."""
        others = (f"{o.name}, {o.fade.why_unwatched}" for o in self.others if o.fade.unwatched)
        return self.fade.why_unwatched or next(others, "")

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
        self._jobs.start("Stopping the recorder", self.stopper(), cancellable=False)

    def stopper(self) -> Callable[[object], None]:
        """What stops the present folder's recorder, if that is ours when it is called."""
        folder, path, following = self.profile.data_folder, self.profile.path, self.following

        def stop(_: object) -> None:
            status = read_status(folder)
            if not following and status and status.is_started_by(path):
                control.stop_recorder(folder)

        return stop

    def acknowledge(self, name: str = "", comment: str = "") -> None:
        waiting = [
            a
            for a in self.alarms
            if name in ("", a.kind.name) and a.state is not State.ACKNOWLEDGED
        ]
        self._board.acknowledge(name)
        if self.recording and "/" not in name:
            requests.send_request(self.profile.data_folder, requests.ACKNOWLEDGE, name)
        for other in self.others if self.recording else ():
            other.acknowledge(name)
        text, now_s = (
            ", ".join(alarm.kind.title for alarm in waiting) + f": {comment}" * bool(comment),
            time.time(),
        )
        if waiting:
            with suppress(OSError, InputError):  # a full disk must not keep an alarm standing
                self.write(logbook.Entry(now_s, now_s, logbook.ACKNOWLEDGEMENT, self.author, text))
        self.look()

    def use_profile(self, profile: Profile) -> None:
        """Follow a profile that has just been saved, moving the recorder if its folder changed."""
        old_folder, stop = self.profile.data_folder, self.stopper()
        was_following, self.following, self.own_profile = self.following, False, profile
        self.followed.emit("")
        reads_it = self.status is not None and self.status.profile == str(profile.path)
        if profile.data_folder == old_folder and self.recording and reads_it and not was_following:
            was, self.profile = self.profile, profile
            if list(was.each_channel()) != list(profile.each_channel()):
                self.others = _other_channels(profile)
                self._load_others()
            requests.send_request(old_folder, requests.RELOAD)
        else:
            self._adopt(profile)
            self._jobs.start(
                "Stopping the recorder",
                stop,
                lambda _: self.begin(),
                lambda _: self.begin(),
                cancellable=False,
            )
        self.profile_changed.emit()

    def look(self) -> None:
        now_s, earlier = time.time(), self.status
        self.status = read_status(self.profile.data_folder) or earlier
        news = self.status != earlier
        if (
            news
            and earlier
            and not (self.following or self.starting)
            and self._is_anothers(self.status)
        ):
            self.begin()
            return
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
        self._look_beside(now_s)
        if news or int(now_s) != self._shown_second:
            self._shown_second = int(now_s)
            self.updated.emit()

    def _look_beside(self, now_s: float) -> None:
        folder = self.profile.data_folder
        if (count := len(logbook.entry_files(folder))) != self._entries:
            self._entries = count
            self.logbook_changed.emit()
        if (holds := logbook.Holds.at(folder, now_s)) != self.holds:
            has_ended, self.holds = self.holds.of() and not holds.of(), holds
            if has_ended:
                self.events_changed.emit()
            self.alarms_changed.emit()
        counts = self.status.instruments if self.status else ()
        waited_s = time.monotonic() - self._instruments_s
        if counts and waited_s > _INSTRUMENTS_EVERY_S:
            self._instruments_s, before = time.monotonic(), self.instruments.rain
            view = InstrumentView.of(
                folder, now_s, 2 if before and waited_s < 60 and self._history_read else 8
            )
            self.instruments = view.after(self.instruments)
            self.instruments_changed.emit()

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
            self._history_read, self._instruments_s = True, -math.inf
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
            detail = detail or (
                "" if self.profile.receiver.port or self.following else "no receiver is set up"
            )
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
