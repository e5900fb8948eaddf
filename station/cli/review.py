"""`review`: the console on logs, with no receiver."""

from __future__ import annotations

import argparse

from processing.errors import InputError
from station.cli.console import ConsoleRequest
from station.cli.log_options import add_log_options, read_options, time_range
from station.cli.options import Commands, add_command


def add_to(commands: Commands) -> None:
    summary = "open the console on logs, with no receiver"
    add_log_options(add_command(commands, "review", summary, "091009.txt 091010.txt", _review))


def _review(parsed: argparse.Namespace) -> int:
    for path in parsed.paths:
        if not path.exists():
            raise InputError("there is no such file or folder", path)
    paths = tuple(parsed.paths)
    request = ConsoleRequest(parsed.station, paths, read_options(parsed), time_range(parsed))
    return int(parsed.open_console(request))
