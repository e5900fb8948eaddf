"""Record all of a station's channels at once, so that one that fails costs the others nothing."""

from __future__ import annotations

import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from station.live.folder_lock import FolderLock
from station.live.requests import RELOAD, send_request
from station.recorder.recorder import Recorder
from station.settings.profile import Profile

_log = logging.getLogger("fadewatch.recorder")
_LOOK_S, _AGAIN_S = 0.1, 10.0
_FIRST = ""


class _Running:
    def __init__(self, recorder: Recorder, duration_s: float) -> None:
        self.recorder, self.samples, self.ended_s = recorder, 0, math.inf
        self.failure: Exception | None = None
        self.thread = threading.Thread(target=self._run, args=[duration_s], daemon=True)
        self.thread.start()

    def _run(self, duration_s: float) -> None:
        try:
            self.samples = self.recorder.run(duration_s)
        except Exception as error:
            self.failure = error
        self.ended_s = time.monotonic()


class Station:
    """The first channel records into the folder, and each other into a subfolder of its name.

    A request to stop, or to read the profile again, goes to the first and holds for all.
    """

    def __init__(self, profile: Profile, folder: Path, reload: Callable[[], Profile]) -> None:
        self._profile, self._folder, self._reload = profile, folder, reload
        self._running: dict[str, _Running] = {}
        self._wanted: dict[str, Profile] = {}
        self._stop_asked, self._samples = False, 0

    def stop(self) -> None:
        self._stop_asked = True

    def run(self, duration_s: float) -> int:
        """Returns the samples of all channels."""
        end_s = time.monotonic() + duration_s
        if self._profile.channels and self._folder.is_dir():
            (lock := FolderLock(self._folder)).acquire()  # which refuses a second recorder at once
            lock.release()
        self._start(_FIRST, self._profile, duration_s)
        try:
            while not self._stop_asked:
                first = self._running[_FIRST]
                left_s, self._profile = end_s - time.monotonic(), first.recorder.profile
                is_spared = first.failure and self._profile.channels and left_s > 0
                if not (first.thread.is_alive() or is_spared):
                    break
                if left_s > 0 and (self._profile.channels or self._running.keys() != {_FIRST}):
                    self._keep_going(left_s)
                time.sleep(_LOOK_S)
        finally:
            for each in self._running.values():
                each.recorder.stop()
            for each in self._running.values():
                each.thread.join()
        failures = {name: each.failure for name, each in self._running.items() if each.failure}
        for name in failures.keys() - {_FIRST}:
            _log.warning("%s was not recorded: %s", name, failures[name])
        if _FIRST in failures:
            raise failures[_FIRST]
        return self._samples + sum(each.samples for each in self._running.values())

    def _keep_going(self, left_s: float) -> None:
        before = self._wanted
        self._wanted = {_FIRST: self._profile} | dict(
            list(self._profile.each_channel().items())[1:]
        )
        for name, running in list(self._running.items()):
            if name not in self._wanted:
                running.recorder.stop()
                running.thread.join()
            elif running.failure and time.monotonic() > running.ended_s + _AGAIN_S:
                _log.warning("%s is tried again: %s", name or "The first channel", running.failure)
            else:
                if name != _FIRST and self._wanted[name] != before[name]:
                    with suppress(OSError):
                        send_request(self._folder / name, RELOAD)
                continue
            self._samples += self._running.pop(name).samples
        for name in self._wanted.keys() - self._running.keys():
            self._start(name, self._wanted[name], left_s)

    def _start(self, name: str, profile: Profile, duration_s: float) -> _Running:
        reload = (lambda: self._wanted.get(name, profile)) if name else self._reload
        is_beacon = not (profile.signal and profile.signal.is_cross_polar)
        recorder = Recorder(profile, self._folder / name, reload, watched=is_beacon)
        self._running[name] = _Running(recorder, duration_s)
        return self._running[name]
