"""What the recorder sees to now and then: the second copy, the night's results and the clock."""

from __future__ import annotations

import math
import subprocess
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from datetime import date
from pathlib import Path

from processing.errors import InputError, describe_os_error
from processing.formats.logs.day_log import NAME_PATTERN
from processing.utc import DAY_S, day_of
from station.alarms import kinds
from station.alarms.board import AlarmBoard
from station.clock import Clock, is_synchronised
from station.live.launch import HIDDEN, own_command
from station.recorder.mirror import catch_up, copy_logbook, verify
from station.settings.profile import Profile

UNSYNCHRONISED = "The computer's clock is not synchronised, so the samples' times may drift."
_LOOK_S, _MIRROR_EVERY_S, _MIRROR_AGAIN_S, _STUCK_S = 1.0, 60.0, 5.0, 300.0
_CLOCK_EVERY_S, _CLOCK_AGAIN_S, _AFTER_A_STEP_S = 600.0, 20.0, 10.0
_MOST_TOLD = 3
_NIGHT_S, _UPDATE_AGAIN_S, _LONGEST_UPDATE_S = 1800.0, 3600.0, 12 * 3600.0


class ScheduledTasks:
    """Each has a thread of its own, since a share that has gone can block for ever."""

    def __init__(self, folder: Path, board: AlarmBoard, profile: Profile, clock: Clock) -> None:
        self._folder, self._board, self._profile, self._clock = folder, board, profile, clock
        self.clock_synchronised: bool | None = None
        self._stopping = threading.Event()
        self._copying_s: float | None = None  # when the mirror last answered, while it is in use
        self._updated: tuple[int, Path] | None = None
        self._verified: tuple[date, Path] | None = None
        self._repairs, self._lost = list[str](), ""
        self._clock_due_s = self._stepped_s = -math.inf
        self._process: subprocess.Popen[str] | None = None
        for task in (self._mirror, self._update, self._check_clock):
            threading.Thread(target=self._repeat, args=[task], daemon=True).start()

    @property
    def warnings(self) -> list[str]:
        return [UNSYNCHRONISED] * (self.clock_synchronised is False) + self._repairs[-_MOST_TOLD:]

    def check_clock_soon(self) -> None:
        self._stepped_s = time.monotonic()

    def tell(self, profile: Profile) -> None:
        self._profile = profile
        if (since_s := self._copying_s) and time.monotonic() - since_s > _STUCK_S:
            self._board.observe(kinds.MIRROR_AWAY, True, "it does not answer")

    def close(self) -> None:
        self._stopping.set()
        if process := self._process:
            process.kill()

    def _repeat(self, task: Callable[[Profile], float]) -> None:
        """A task returns the seconds until its next turn. New settings bring that forward."""
        due_s, done_for = 0.0, None
        while not self._stopping.is_set():
            if (profile := self._profile) is not done_for or time.monotonic() >= due_s:
                due_s, done_for = task(profile) + time.monotonic(), profile
            self._stopping.wait(_LOOK_S)

    def _check_clock(self, profile: Profile) -> float:
        if (
            now_s := time.monotonic()
        ) >= self._clock_due_s or now_s < self._stepped_s + _AFTER_A_STEP_S:
            self.clock_synchronised = is_synchronised()
            self._clock_due_s = now_s + (
                _CLOCK_EVERY_S if self.clock_synchronised else _CLOCK_AGAIN_S
            )
        return 0

    def _mirror(self, profile: Profile) -> float:
        problem, self._copying_s = "", time.monotonic()
        try:
            # A further channel's lies in the first's, whose alarm is enough while that is away.
            if (mirror := profile.mirror_folder) and (not profile.signal or mirror.parent.is_dir()):
                today = day_of(self._clock.utc_s())
                for _ in catch_up(self._folder, mirror, today):
                    self._copying_s = time.monotonic()
                pairs = [(self._folder, mirror)]
                for name in (instrument.name for instrument in profile.instruments):
                    if (self._folder / name).is_dir():
                        pairs.append((self._folder / name, mirror / name))
                        list(catch_up(*pairs[-1], today))
                copy_logbook(self._folder, mirror)
                if self._verified != (today, mirror):  # each night, and at each start
                    self._lost = "; ".join(filter(None, (self._verify(*pair) for pair in pairs)))
                    self._verified = today, mirror
                problem = self._lost
        except InputError as error:
            problem = str(error)
        except OSError as error:
            problem = describe_os_error(error)
        self._copying_s = None
        self._board.observe(kinds.MIRROR_AWAY, bool(problem), problem)
        return _MIRROR_AGAIN_S if problem else _MIRROR_EVERY_S

    def _verify(self, folder: Path, mirror: Path) -> str:
        """What could not be mended."""
        try:
            for repair in verify(folder, mirror):
                self._copying_s = time.monotonic()
                self._repairs += filter(None, [repair])
        except InputError as error:
            return str(error)
        return ""

    def _update(self, profile: Profile) -> float:
        """Half an hour after midnight UTC; and at the start, in case that was missed."""
        number = int((self._clock.utc_s() - _NIGHT_S) // DAY_S)
        due, today = (number, profile.results_folder(self._folder)), str(day_of(number * DAY_S))
        problem = ""
        with suppress(OSError):
            is_wanted = profile.recording.nightly and due != self._updated
            if is_wanted and any(path.stem < today for path in self._folder.glob(NAME_PATTERN)):
                problem = self._run_update(profile)
                self._updated = None if problem else due
        if not self._stopping.is_set():
            self._board.observe(kinds.UPDATE_FAILED, bool(problem), problem)
        return _UPDATE_AGAIN_S if problem else _MIRROR_EVERY_S

    def _run_update(self, profile: Profile) -> str:
        named = [f"--station={profile.path}"] if profile.path else []
        try:
            with subprocess.Popen(
                own_command("nightly", f"--data={self._folder}", *named),
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.PIPE,
                encoding="utf-8",
                errors="replace",
                start_new_session=True,
                creationflags=HIDDEN,
            ) as self._process:
                try:
                    said = self._process.communicate(timeout=_LONGEST_UPDATE_S)[1]
                finally:
                    self._process.kill()
        except (OSError, subprocess.TimeoutExpired) as error:
            return str(error)
        last = ["it was killed", *said.strip().splitlines()][-1].removeprefix("fadewatch: ")
        return last[:300] if self._process.returncode else ""
