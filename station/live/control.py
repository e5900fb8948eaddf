"""Start a recorder that outlives its starter, or find the one that is running, and stop it."""

from __future__ import annotations

import subprocess
import sys
import threading
import time
from pathlib import Path

from processing.errors import InputError
from resources import folders
from station.live import requests
from station.live.folder_lock import SUPERVISOR_LOCK, is_locked
from station.live.launch import DETACHED, own_command
from station.live.status import STALE_AFTER_S, Status, read_status
from station.settings.profile import Profile

_WAIT_S = 20.0
_LOOK_S, _ASK_AGAIN_S = 0.05, 2.0
_OUTPUT_LIMIT_BYTES = 1_000_000


def is_recording(folder: Path) -> bool:
    """The lock of another computer's recorder may not be seen at all."""
    locked, status = is_locked(folder), read_status(folder)
    if locked or (locked is not None and (status is None or status.is_local)):
        return locked
    return is_beating(folder, status)


def is_beating(folder: Path, status: Status | None) -> bool:
    """A heartbeat that is not of this moment is watched for a change, since clocks may differ."""
    if status is None or not status.running:
        return False
    if abs(time.time() - status.heartbeat_s) < STALE_AFTER_S:
        return True
    deadline_s = time.monotonic() + STALE_AFTER_S
    while time.monotonic() < deadline_s:
        time.sleep(_LOOK_S)
        if (later := read_status(folder)) and later.heartbeat_s != status.heartbeat_s:
            return later.running
    return False


def start_recorder(profile: Profile) -> None:
    """Return once a recorder is running on the profile's folder. Raises why if none will."""
    folder = profile.data_folder
    if is_recording(folder):
        return
    named = [f"--station={profile.path}"] if profile.path else []
    kept_going = ["--restart"] if sys.platform == "win32" else []
    command = own_command("record", f"--data={folder}", *named, *kept_going)
    output = folders.diagnostics_folder() / "recorder.log"
    output.parent.mkdir(parents=True, exist_ok=True)
    kept = output.stat().st_size if output.exists() else 0
    kept = kept if kept < _OUTPUT_LIMIT_BYTES else 0
    asked_s = time.time()
    with output.open("ab" if kept else "wb") as file:
        process = subprocess.Popen(
            command,
            stdin=subprocess.DEVNULL,
            stdout=file,
            stderr=file,
            start_new_session=True,  # so that Ctrl-C or a closed terminal does not reach it
            creationflags=DETACHED,
        )
    threading.Thread(target=process.wait, name="reap recorder", daemon=True).start()
    deadline_s = time.monotonic() + _WAIT_S
    while process.returncode is None and time.monotonic() < deadline_s:
        if (status := read_status(folder)) and status.started_s >= asked_s - 0.001:
            return
        time.sleep(_LOOK_S)
    if not is_recording(folder):
        said = output.read_bytes()[kept:].decode(errors="replace").strip().splitlines()
        cause = said[-1].removeprefix("fadewatch: ") if said else f"see {output}"
        raise InputError(f"the recorder did not start: {cause}")


def is_running(folder: Path) -> bool:
    """Whether a recorder is there, or is about to be started again after a crash."""
    return is_recording(folder) or bool(is_locked(folder, SUPERVISOR_LOCK))


def stop_recorder(folder: Path) -> None:
    """Return once the folder's recorder has stopped."""
    deadline_s, ask_s = time.monotonic() + _WAIT_S, 0.0
    others = status.channels if (status := read_status(folder)) and is_running(folder) else ()
    while is_running(folder) or any(is_locked(folder / name) for name in others):
        if time.monotonic() > deadline_s:
            raise InputError("the recorder does not answer the request to stop", folder)
        if time.monotonic() > ask_s:  # one that is just starting throws away what it finds
            requests.send_request(folder, requests.STOP)
            ask_s = time.monotonic() + _ASK_AGAIN_S
        time.sleep(_LOOK_S)
