"""`watch`: the recorder's helper. It is not for people, and is not listed."""

from __future__ import annotations

import argparse
from pathlib import Path

from fadewatch.cli.options import Commands
from processing.workers import yield_to_recorder
from station.watcher.watch import serve


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("watch")
    parser.add_argument("--data", type=Path, required=True)
    parser.set_defaults(command=_watch)


def _watch(parsed: argparse.Namespace) -> None:
    yield_to_recorder()
    serve(parsed.data)
