"""Requests to the recorder: empty files in `commands/`, named `verb[=argument][@anything]`.

The name is the whole request, so one can never be read half written, and it fits on a full disk.
"""

from __future__ import annotations

import os
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

FOLDER_NAME = "commands"
STOP, RATE, PEAK, RELOAD, ACKNOWLEDGE = "stop", "rate", "peak", "reload", "acknowledge"


@dataclass(frozen=True)
class Request:
    verb: str
    argument: str = ""


def send_request(folder: Path, verb: str, argument: str = "") -> None:
    name = f"{verb}={argument}" if argument else verb
    with suppress(FileExistsError):
        (folder / FOLDER_NAME).mkdir()
    (folder / FOLDER_NAME / f"{name}@{time.time_ns()}-{os.getpid()}").touch()


def take_requests(folder: Path) -> list[Request]:
    """The waiting requests, oldest first. Each is removed, so it is carried out once."""
    taken = []
    with suppress(OSError):
        (folder / FOLDER_NAME).mkdir(exist_ok=True)
        for path in (folder / FOLDER_NAME).iterdir():
            with suppress(OSError):
                name, _, tag = path.name.partition("@")
                order = path.stat().st_mtime_ns, tag
                path.unlink()
                verb, _, argument = name.partition("=")
                taken.append((order, Request(verb, argument)))
    return [request for _, request in sorted(taken, key=lambda entry: entry[0])]
