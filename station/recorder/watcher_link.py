"""Keep the watcher running, and put what it reports on the alarm board."""

from __future__ import annotations

import json
import subprocess
import threading
import time
from contextlib import suppress
from pathlib import Path

from station.alarms import kinds
from station.alarms.board import AlarmBoard
from station.live.launch import HIDDEN, own_command
from station.live.status import Fade
from station.settings.profile import Profile
from station.settings.profile_file import profile_values

_FIRST_WAIT_S = 2.0  # the recorder gets going first
_RESTART_S, _LONGEST_RESTART_S = 2.0, 300.0
_STALE_S = 15.0  # a fit takes a few seconds on a slow computer
_SILENT_S, _HUNG_S = 60.0, 180.0
_LAST_PAGE_S = 8.0  # a share that has gone delays a stop by no more than this


class WatcherLink:
    """Whatever befalls the watcher, no call here blocks the recorder."""

    def __init__(self, folder: Path, board: AlarmBoard, profile: Profile) -> None:
        self._folder, self._board = folder, board
        self._orders = profile, False
        self._process: subprocess.Popen[bytes] | None = None
        self._heard_s = self._started_s = time.monotonic()
        self._stopping = threading.Event()
        self._fade: Fade | None = None
        threading.Thread(target=self._run, name="watcher", daemon=True).start()

    @property
    def fade(self) -> Fade:
        """What the watcher last made of the level, unless that is out of date."""
        silent_s = time.monotonic() - self._heard_s
        if self._fade is None and silent_s < _SILENT_S:
            return Fade(None, "starting")
        if self._fade is None or not self._process or silent_s > _STALE_S:
            return Fade(None, "the watcher is not running")
        return self._fade

    def tell(self, profile: Profile, peaking: bool) -> None:
        self._orders, now_s = (profile, peaking), time.monotonic()
        self._board.observe(kinds.WATCHER_DOWN, now_s - self._heard_s > _SILENT_S)
        if self._process and now_s - max(self._heard_s, self._started_s) > _HUNG_S:
            self._process.kill()

    def close(self) -> None:
        """End the watcher. One that is working first says so on the status page."""
        self._stopping.set()
        if process := self._process:
            if self._fade and process.stdin:
                with suppress(OSError, subprocess.TimeoutExpired):
                    process.stdin.close()
                    process.wait(_LAST_PAGE_S)
            process.kill()

    def _run(self) -> None:
        pause_s = _FIRST_WAIT_S
        while not self._stopping.wait(pause_s):
            self._started_s = time.monotonic()
            with suppress(OSError, ValueError):
                self._converse()
            has_worked = self._heard_s > self._started_s + _SILENT_S
            pause_s = _RESTART_S if has_worked else min(2 * pause_s, _LONGEST_RESTART_S)

    def _converse(self) -> None:
        command, pipe, told = own_command("watch", f"--data={self._folder}"), subprocess.PIPE, None
        # A session of its own, so that Ctrl-C is the recorder's alone to act on.
        with subprocess.Popen(
            command, stdin=pipe, stdout=pipe, start_new_session=True, creationflags=HIDDEN
        ) as process:
            self._process = process
            try:
                is_wanted = not self._stopping.is_set()  # from here on, `close` ends it
                while process.stdin and process.stdout and is_wanted:
                    if told != self._orders:
                        profile, peaking = told = self._orders
                        order = {"profile": profile_values(profile), "peaking": peaking}
                        process.stdin.write(json.dumps(order).encode() + b"\n")
                        process.stdin.flush()
                    report = json.loads(process.stdout.readline())
                    self._fade = Fade(**report["fade"])
                    for name, detail in report["conditions"].items():
                        self._board.observe(kinds.kind_named(name), bool(detail), detail)
                    self._heard_s = time.monotonic()
            finally:
                self._process = None
                process.kill()
