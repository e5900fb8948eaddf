"""The recorder's day log: how it is named and spelled, and how to read what was just added."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from datetime import date
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.logs.recalibration import Recalibration, from_counts
from processing.formats.text import csv_text, marks
from processing.series import Floats, Series, flag_letters, flags_from_letters
from processing.utc import iso

COLUMNS = "time_utc,counts,level_db,flags\n"
DECIMALS = 4  # a hundredth of the converter's step
NAME_PATTERN = "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9].csv"
_DAY = (
    rb"(?:19[7-9]|2[01]\d)\d-(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)"
    rb"|(?:0[13578]|1[02])-31)|20(?:[02468][048]|[13579][26])-02-29"
)
_CLOCK = rb"(?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,3})?Z?"
_ROW = re.compile(
    rb"(?m)^(?:%b)[T ]%b,\d{0,7},-?\d{1,9}(?:\.\d+)?,[A-Z]{0,8}(?=\r?$)" % (_DAY, _CLOCK)
)
_CELLS = np.dtype([("time", "S24"), ("counts", "S7"), ("level", "f8"), ("flags", "S8")])


def day_file(folder: Path, day: date) -> Path:
    return folder / f"{day}.csv"


def format_of_days(folder: Path) -> str | None:
    """Return the name of the format that the day files in `folder` state.

    A full disk or a power cut can leave a day's file empty, and the other days then tell.
    """
    return next(filter(None, map(marks.format_name, sorted(folder.glob(NAME_PATTERN)))), None)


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
    """The samples in some whole lines of a day log, in time order. Other lines are ignored.

    It reads only our own spelling, and needs no library that the watcher would have to load.
    """
    lines = _ROW.findall(data)
    if not lines:
        return Series.of([], [])
    table = np.loadtxt(lines, _CELLS, delimiter=",", ndmin=1, encoding="ascii")
    time_s = np.strings.rstrip(table["time"], b"Z").astype("M8[ms]").astype(np.int64) / 1000
    words, places = np.unique(table["flags"], return_inverse=True)
    flags = np.array([flags_from_letters(word.decode()) or 0 for word in words], np.uint8)[places]
    order = np.argsort(time_s, kind="stable")
    level = Series(time_s[order], table["level"][order], flags[order])
    if not recalibrations:
        return level
    counts = np.where(table["counts"] == b"", b"nan", table["counts"]).astype(np.float64)
    return from_counts(level, counts[order], recalibrations)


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
