"""`watch`: the recorder's helper. It is not for people, and is not listed."""

from __future__ import annotations

import argparse
import json
from pathlib import Path

from fadewatch.flags.options import Commands
from processing.workers import yield_to_recorder
from station.instruments.instrument import Instrument
from station.watcher.logger_file import rows_of
from station.watcher.watch import serve


def add_to(commands: Commands) -> None:
    parser = commands.add_parser("watch")
    parser.add_argument("--data", type=Path, required=True)
    parser.add_argument("--instrument", help="as JSON; then DATA is its file")
    parser.add_argument("--after", type=float, default=0)
    parser.set_defaults(command=_watch)


def _watch(parsed: argparse.Namespace) -> None:
    yield_to_recorder()
    if not parsed.instrument:
        serve(parsed.data)
        return
    instrument = Instrument(**json.loads(parsed.instrument))
    read = rows_of(instrument, parsed.data)
    recent = [row for row in read.rows.items() if row[0] > parsed.after]
    print(json.dumps(vars(read) | {"rows": recent}))
