"""`stop`: end a recorder in good order, where there is no terminal to interrupt it from."""

from __future__ import annotations

import argparse
from pathlib import Path

from fadewatch.flags.options import Commands, add_command
from station.live.control import is_running, stop_recorder
from station.live.status import read_status
from station.recorder.spool import waiting_rows
from station.settings.profile_file import load_profile
from station.simulator import demonstration


def add_to(commands: Commands) -> None:
    parser = add_command(commands, "stop", "stop the recorder", "--data ~/beacon", _stop)
    usual = "(default: the profile's, and the demonstration's)"
    parser.add_argument("--data", metavar="DIR", type=Path, help=usual)


def _stop(parsed: argparse.Namespace) -> None:
    folders = [parsed.data or load_profile(parsed.station).data_folder]
    folders += [] if parsed.data or parsed.station else [demonstration.logs_folder()]
    channels = {each: status.channels if (status := read_status(each)) else () for each in folders}
    if not (running := list(filter(is_running, folders))):
        print(f"No recorder is running in {folders[0]}")
    for folder in running:
        stop_recorder(folder)
        print(f"Stopped recording in {folder}")
    for folder in folders:
        for text in waiting_rows(folder, channels[folder]):
            print(text)
