"""`follow`: open the console on a station that another computer or profile records."""

from __future__ import annotations

import argparse
from pathlib import Path

from fadewatch.cli.console import ConsoleRequest
from fadewatch.flags.options import Commands, add_command
from station.live.published import published_profile


def add_to(commands: Commands) -> None:
    summary = "show a station from its data folder, with no power over its recording"
    parser = add_command(commands, "follow", summary, "/mnt/station/beacon", _follow)
    parser.add_argument("folder", metavar="DIR", type=Path, help="the station's data folder")


def _follow(parsed: argparse.Namespace) -> int:
    published_profile(parsed.folder)  # so that a wrong folder is refused before any window opens
    return int(parsed.open_console(ConsoleRequest(followed=parsed.folder)))
