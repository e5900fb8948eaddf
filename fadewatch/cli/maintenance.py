"""`maintenance`: hold the alerts for a while, and leave that time out of the statistics."""

from __future__ import annotations

import argparse
import time
from pathlib import Path

from fadewatch.flags.options import Commands, add_command, positive
from processing.errors import InputError
from processing.formats import logbook
from processing.utc import readable
from station.alarms.kinds import KINDS, NO_READING
from station.live.logbook import hold, release
from station.settings.profile_file import load_profile


def add_to(commands: Commands) -> None:
    summary = "begin or end maintenance, or shelve one alarm; recording goes on"
    example = '--minutes 30 --reason "Cleaning the feed"\n--end\n'
    example += '--minutes 600 --alarm mirror-away --reason "New disk"'
    parser = add_command(commands, "maintenance", summary, example, _maintenance)
    parser.add_argument("--data", metavar="DIR", type=Path, help="(default: the profile's)")
    either = parser.add_mutually_exclusive_group()
    either.add_argument("--minutes", metavar="N", type=positive, help="it then ends by itself")
    either.add_argument("--end", action="store_true", help="end it now")
    add = parser.add_argument
    add("--reason", metavar="TEXT", default="", help="for the logbook and the statistics")
    add(
        "--alarm",
        metavar="NAME",
        default="",
        help="shelve only this one, as status --json names it",
    )
    add("--author", metavar="NAME", default=logbook.user_name(), help="(default: your user name)")


def _maintenance(parsed: argparse.Namespace) -> None:
    data, name = (
        parsed.data or load_profile(parsed.station).data_folder,
        parsed.alarm.rpartition("/")[2],
    )
    if not data.is_dir():
        raise InputError("there is no such folder", data)
    if name and name not in KINDS and not name.startswith(NO_READING):
        raise InputError(f"there is no such alarm; there are {', '.join(KINDS)}")
    if parsed.end:
        release(data, parsed.author, parsed.alarm)
    elif parsed.minutes or parsed.reason:
        hold(
            data,
            parsed.minutes or 30,
            parsed.reason or "no reason was given",
            parsed.author,
            parsed.alarm,
        )
    lines = [
        f"{own.kind.capitalize()} until {readable(own.end_s)} UTC: {logbook.one_line(own)}"
        for own in logbook.Holds.at(data, time.time()).entries
    ]
    print(*lines or ["No maintenance is under way."], sep="\n")
