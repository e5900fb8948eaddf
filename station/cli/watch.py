"""`watch`: the recorder's helper. It is not for people, and is not listed."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path

from station.cli.options import Commands
from station.watcher import serve


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("watch")
    parser.add_argument("--data", type=Path, required=True)
    parser.set_defaults(command=_watch)


def _watch(parsed: argparse.Namespace) -> None:
    if sys.platform != "win32":
        os.nice(5)
    serve(parsed.data)
