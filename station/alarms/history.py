"""`alarms.csv`: every alarm's raising, acknowledgement and clearing. The recorder writes it."""

from __future__ import annotations

import csv
import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from processing.formats.text import marks
from processing.formats.text.csv_text import text_cell, text_from_cell
from processing.utc import from_iso, iso
from station.alarms.board import Change
from station.alarms.kinds import kind_named

FILE_NAME = "alarms.csv"
_COLUMNS = "time_utc,alarm,severity,change,detail\n"
_TAIL_BYTES = 100_000


def append_changes(folder: Path, changes: Sequence[Change]) -> None:
    """Append them all or, raising `OSError`, none."""
    text = "".join(
        f"{iso(change.time_s)},{change.kind.name},{change.kind.severity},{change.what},"
        f"{text_cell(' '.join(change.detail.split()))}\n"
        for change in changes
    )
    with (folder / FILE_NAME).open("a+b", buffering=0) as file:
        size = file.seek(0, os.SEEK_END)
        file.seek(max(0, size - 1000))
        torn = file.read().rpartition(b"\n")[2]
        if size == len(torn):
            text = marks.ALARMS.heading() + _COLUMNS + text
        data = text.encode(errors="replace")
        file.truncate(size - len(torn))
        written = 0
        try:
            while written < len(data):
                written += file.write(data[written:])
        except OSError:
            file.truncate(size - len(torn))
            raise


def recent_changes(folder: Path, tail_bytes: int = _TAIL_BYTES) -> list[Change]:
    """By default the latest thousand or so, newest first."""
    try:
        with (folder / FILE_NAME).open("rb") as file:
            file.seek(max(0, file.seek(0, os.SEEK_END) - tail_bytes))
            lines = file.read().decode(errors="replace").splitlines()
    except OSError:
        return []
    changes = []
    for line in reversed(lines):
        with suppress(ValueError, csv.Error):  # the heading, or the line that the tail cut
            time, name, _, what, detail = next(csv.reader([line]))
            changes.append(Change(from_iso(time), kind_named(name), what, text_from_cell(detail)))
    return changes
