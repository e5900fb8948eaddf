"""The recorder's day log: how it is named and spelled, and how to read what was just added."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.logs.recalibration import Recalibration, from_counts
from processing.formats.text import csv_text, marks
from processing.formats.text.cells import Rows, plain, unquoted
from processing.formats.text.dates import midnights_s
from processing.formats.text.numbers import read_numbers
from processing.formats.text.stamps import Part, read_stamps
from processing.series import Floats, Series, flag_letters, flags_from_letters
from processing.utc import iso

COLUMNS = "time_utc,counts,level_db,flags\n"
DECIMALS = 4  # a hundredth of the converter's step
NAME_PATTERN = "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9].csv"


def day_file(folder: Path, day: date) -> Path:
    return folder / f"{day}.csv"


def heading(details: Mapping[str, object], *, new_file: bool) -> bytes:
    """The comments that say what is recorded, and the header row if they begin the file."""
    return (marks.DAY_LOG.heading(details) + (COLUMNS if new_file else "")).encode()


def row(time_s: float, counts: int | None, level_db: float, flags: int) -> bytes:
    raw = "" if counts is None else counts
    return f"{iso(time_s)},{raw},{level_db:.{DECIMALS}f},{flag_letters(flags)}\n".encode()


def rows(level: Series, counts: Floats, decimals: int = DECIMALS) -> bytes:
    return csv_text.lines(
        [
            csv_text.iso_times(level.time_s),
            csv_text.numbers(counts, 0),
            csv_text.numbers(level.values, decimals),
            csv_text.flags(level.flags),
        ]
    )


def parse_rows(data: bytes, recalibrations: Sequence[Recalibration] = ()) -> Series:
    """The samples in some whole lines of a day log, in time order. Other lines are ignored."""
    table = Rows(plain(data), ",")
    stamps = read_stamps([(Part.DATE_AND_TIME, table.column(0))])
    level_db = read_numbers(table.column(2))[0]
    good = stamps.readable & (table.cell_count == 4) & np.isfinite(level_db)
    flags = np.zeros(len(table), np.uint8)
    for text, group in table.column(3).by_text():
        flags[group] = flags_from_letters(unquoted(text).rstrip("\r")) or 0
    time_s = np.round(midnights_s(stamps, None, "ymd", []) + stamps.clock_s, 3)
    kept = np.flatnonzero(good & np.isfinite(time_s))
    kept = kept[np.argsort(time_s[kept], kind="stable")]
    level = Series(time_s[kept], level_db[kept], flags[kept])
    if not recalibrations:
        return level
    return from_counts(level, read_numbers(table.column(1))[0][kept], recalibrations)


def holds_simulated(folder: Path) -> bool | None:
    """Whether the newest day log in `folder` is simulated; None if there is none that says."""
    for path in sorted(folder.glob(NAME_PATTERN), reverse=True):
        with path.open("rb") as file:
            top = file.read(4096)
        for answer in (True, False):
            if marks.comment(f"simulated: {'yes' if answer else 'no'}").encode() in top:
                return answer
    return None


def refuse_mixing(folder: Path, holds_simulated: bool | None, simulated: bool) -> None:
    if holds_simulated not in (None, simulated):
        held, new = ("real", "simulated") if simulated else ("simulated", "real")
        cause = f"this folder holds {held} data, so {new} data needs another"
        raise InputError(cause, folder)
