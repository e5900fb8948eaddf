"""`logbook`: print the station's logbook, or write in it."""

from __future__ import annotations

import argparse
import json
import time
from pathlib import Path

from fadewatch.flags.options import Commands, add_command
from processing.errors import InputError
from processing.formats import logbook
from processing.formats.results.output_file import write_output
from processing.formats.results.tables import format_table
from processing.formats.text.typed_time import parse_time
from processing.utc import day_of, iso
from station.live.logbook import chosen, last_looked_s, note_looked, whole_logbook
from station.settings.profile_file import load_profile


def add_to(commands: Commands) -> None:
    example = (
        '--new\n--add "Swept the dish" --start 09:10 --end 09:25\n--search dish --out dish.csv'
    )
    add = add_command(
        commands, "logbook", "print the logbook, or write in it", example, _logbook
    ).add_argument
    add("--data", metavar="DIR", type=Path, help="(default: the profile's)")
    add("--add", metavar="TEXT", help="write an entry, by default for now")
    add("--author", metavar="NAME", default=logbook.user_name(), help="(default: your user name)")
    add("--start", metavar="TIME", help="of the new entry, or of those to print; UTC")
    add("--end", metavar="TIME", help="the same")
    add("--kind", choices=logbook.KINDS, action="append", default=[], help="print only these")
    add("--search", metavar="WORDS", default="", help="only those with all these words")
    add("--new", action="store_true", help="only what came since you last looked")
    add("--json", action="store_true", help="print JSON")
    add("--out", metavar="FILE", type=Path, help="write them as CSV")


def _logbook(parsed: argparse.Namespace) -> None:
    data, now_s = parsed.data or load_profile(parsed.station).data_folder, time.time()
    if not data.is_dir():
        raise InputError("there is no such folder", data)
    start_s = parse_time(parsed.start, day_of(now_s)) if parsed.start else None
    end_s = parse_time(parsed.end, day_of(start_s or now_s), is_end=True) if parsed.end else None
    if parsed.add is not None:
        if not parsed.add.strip():
            raise InputError("the entry is empty")
        if set(parsed.kind) - {logbook.NOTE}:
            advice = "to leave a past time out, mark it as invalid in the list of events"
            raise InputError(f"--add writes only a note, which changes no result; {advice}")
        span_s = start_s or now_s, end_s or start_s or now_s
        logbook.add_entry(
            data, logbook.Entry(*span_s, logbook.NOTE, parsed.author, parsed.add), now_s
        )
        return
    entries = chosen(
        whole_logbook(data), parsed.kind, parsed.search, last_looked_s(data) * parsed.new
    )
    entries = [
        e for e in entries if e.end_s >= (start_s or 0) and e.start_s <= (end_s or e.start_s)
    ]
    table = logbook.logbook_table(entries)
    if parsed.out:
        write_output(parsed.out, format_table(table, {}))
    elif parsed.json:
        texts = ({n: getattr(e, n) for n in ("kind", "author", "text", "alarm")} for e in entries)
        times = ({"start_utc": iso(e.start_s), "end_utc": iso(e.end_s)} for e in entries)
        print(json.dumps([a | b for a, b in zip(times, texts, strict=True)], indent=1))
    else:
        print(table.as_text() if entries else "There is no such entry.")
    if not (parsed.kind or parsed.search or parsed.start or parsed.end or parsed.out):
        note_looked(data)
