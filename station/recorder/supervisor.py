"""Start the recorder again after a crash, where there is no systemd to do it."""

from __future__ import annotations

import logging
import subprocess
import sys
import threading
import time
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import filelock

from station.live import requests
from station.live.control import is_recording
from station.live.folder_lock import SUPERVISOR_LOCK
from station.live.launch import HIDDEN, own_command
from station.live.status import read_status

_log = logging.getLogger("fadewatch.recorder")
_LOOK_S, _PAUSE_S, _LONGEST_PAUSE_S = 0.25, 2.0, 30.0


class Supervisor:
    """Runs `record` as another process, until that ends in good order or a stop is asked.

    Args:
        arguments: The command line of `record`.
        is_patient: Whether to try again when the recorder has never started, as at boot while the
            data disk is not yet there. Otherwise its exit status is passed on.
    """

    def __init__(self, arguments: Sequence[str], folder: Path, is_patient: bool) -> None:
        self._arguments, self._folder, self._is_patient = arguments, folder, is_patient
        self._stopping = threading.Event()
        self._lock = filelock.FileLock(folder / SUPERVISOR_LOCK, timeout=0)

    def stop(self) -> None:
        self._stopping.set()

    def run(self, duration_s: float) -> int:
        """Returns the last recorder's exit status."""
        end_s, pause_s = time.monotonic() + duration_s, _PAUSE_S
        try:
            while not is_recording(self._folder):
                asked_s = time.time()
                code = self._record(end_s - time.monotonic())
                has_run = (status := read_status(self._folder)) and status.started_s >= asked_s
                self._is_patient |= bool(has_run)
                pause_s = _PAUSE_S if has_run else min(2 * pause_s, _LONGEST_PAUSE_S)
                if not (code and self._is_patient) or time.monotonic() + pause_s >= end_s:
                    return code
                _log.warning("The recorder ended with status %s, and is started again.", code)
                if self._is_stopped_within(pause_s):
                    return 0
        finally:
            with suppress(OSError):
                self._lock.release(force=True)
        print(f"A recorder is already running in {self._folder}")
        return 0

    def _record(self, left_s: float) -> int:
        with subprocess.Popen(
            own_command(*self._arguments, f"--supervised-for={max(left_s, _LOOK_S)}"),
            stdin=subprocess.DEVNULL,
            stdout=sys.stdout,
            stderr=sys.stderr,
            creationflags=0 if sys.stderr.isatty() else HIDDEN,
        ) as recorder:
            while recorder.poll() is None:
                self._hold_lock()
                with suppress(OSError):
                    if self._stopping.is_set():
                        requests.send_request(self._folder, requests.STOP)
                time.sleep(_LOOK_S)
        return recorder.returncode

    def _hold_lock(self) -> None:
        """It tells `stop` that a recorder will follow, even when none is running."""
        with suppress(OSError, NotImplementedError):
            if not self._lock.is_locked and self._folder.is_dir():
                self._lock.acquire()

    def _is_stopped_within(self, pause_s: float) -> bool:
        until_s = time.monotonic() + pause_s
        while time.monotonic() < until_s and not self._stopping.wait(_LOOK_S):
            if not is_recording(self._folder) and any(
                each.verb == requests.STOP for each in requests.take_requests(self._folder)
            ):
                return True
        return self._stopping.is_set()
