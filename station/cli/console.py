"""No command, and `review`: open the console, which `main` hands in."""

from __future__ import annotations

import argparse
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from processing.errors import InputError
from processing.formats import ReadOptions
from station.cli.options import Commands, add_command, add_log_options, read_options, time_range


@dataclass(frozen=True)
class ConsoleRequest:
    station: Path | None = None
    paths: tuple[Path, ...] = ()  # if any, the console reviews them and runs no station
    options: ReadOptions = field(default_factory=ReadOptions)
    span_s: tuple[float, float] = (-math.inf, math.inf)


Opener = Callable[[ConsoleRequest], int]


def add_to(commands: Commands) -> None:
    summary = "open the console on logs, with no receiver"
    add_log_options(add_command(commands, "review", summary, "091009.txt 091010.txt", _review))


def open_live(parsed: argparse.Namespace) -> int:
    return int(parsed.open_console(ConsoleRequest(parsed.station)))


def _review(parsed: argparse.Namespace) -> int:
    for path in parsed.paths:
        if not path.exists():
            raise InputError("there is no such file or folder", path)
    paths = tuple(parsed.paths)
    request = ConsoleRequest(parsed.station, paths, read_options(parsed), time_range(parsed))
    return int(parsed.open_console(request))
