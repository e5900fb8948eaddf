"""A station's further channel, as the console follows it beside the first."""

from __future__ import annotations

from dataclasses import replace

from station.alarms.board import Alarm, Change, State
from station.alarms.history import recent_changes
from station.alarms.kinds import RECORDER_DOWN, AlarmKind
from station.live import requests
from station.live.follower import LogFollower
from station.live.status import STALE_AFTER_S, Fade, Sample, Status, read_status
from station.settings.profile import Profile


class OtherChannel:
    def __init__(self, profile: Profile) -> None:
        self.name, self.folder = profile.channel_name, profile.data_folder
        self.follower: LogFollower | None = None  # once its last week has been read
        self.sample: Sample | None = None
        self.alarms: list[Alarm] = []
        self.fade = Fade()
        self._status: Status | None = None
        self._expected_s: float | None = None

    def look(self, first: Status | None, now_s: float) -> bool:
        """`first` is the first channel's, if that is recording. Returns whether rows came."""
        status = self._status = read_status(self.folder) or self._status
        self.sample, self.alarms, self.fade = None, [], Fade()
        self._expected_s = (self._expected_s or first.heartbeat_s) if first else None
        if first and self._expected_s:
            heard_s = status.heartbeat_s if status else 0.0
            if first.heartbeat_s - max(heard_s, self._expected_s) > STALE_AFTER_S:
                since_s = max(heard_s, self._expected_s)
                self.alarms = [Alarm(self._own(RECORDER_DOWN), State.ACTIVE, since_s, "")]
            elif status and first.heartbeat_s - heard_s <= STALE_AFTER_S:
                self.sample, self.fade = status.present_sample, status.fade
                self.alarms = [
                    replace(alarm, kind=self._own(alarm.kind)) for alarm in status.alarms
                ]
        return bool(self.follower and self.follower.catch_up(now_s))

    def history(self) -> list[Change]:
        return [
            replace(change, kind=self._own(change.kind)) for change in recent_changes(self.folder)
        ]

    def acknowledge(self, name: str) -> None:
        """One of its own by the name that `alarms` gives it, or all."""
        channel, _, own = name.rpartition("/")
        if (not name or channel == self.name) and (self.folder / requests.FOLDER_NAME).is_dir():
            requests.send_request(self.folder, requests.ACKNOWLEDGE, own)

    def _own(self, kind: AlarmKind) -> AlarmKind:
        return replace(kind, name=f"{self.name}/{kind.name}", title=f"{self.name}: {kind.title}")
