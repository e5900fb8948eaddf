"""`recalibrations.csv`: put a wrong calibration right afterwards, with the logs untouched."""

from __future__ import annotations

import csv
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from pathlib import Path

import numpy as np

from processing.calibration import Calibration
from processing.errors import InputError
from processing.formats import marks
from processing.formats.atomic import write_atomically
from processing.formats.csv_text import text_cell, text_from_cell
from processing.formats.layout import is_blank, is_comment
from processing.formats.log import Log
from processing.formats.numbers import to_number
from processing.formats.source import read_text
from processing.formats.typed_time import parse_time
from processing.utc import iso, readable

FILE_NAME = "recalibrations.csv"
_COLUMNS = ("start_utc", "end_utc", "volts_ref", "level_ref_db", "slope_db_per_v", "correction")


@dataclass(frozen=True)
class Recalibration:
    start_s: float
    end_s: float
    calibration: Calibration

    def __str__(self) -> str:
        return (
            f"{readable(self.start_s)} to {readable(self.end_s)} is recalibrated as "
            f"{self.calibration}"
        )


def read_recalibrations(folder: Path) -> tuple[Recalibration, ...]:
    """In the order made. Any line that cannot be read is an error."""
    path, found = folder / FILE_NAME, []
    if not path.is_file():
        return ()
    text = read_text(path)[0]
    marks.RECALIBRATIONS.refuse_newer(text[:100], path)
    for number, line in enumerate(text.split("\n"), 1):
        if is_blank(line) or is_comment(line) or _COLUMNS[0] in line.lower():
            continue
        try:
            start, end, volts, level, slope, table = next(
                csv.reader([line], delimiter=max(",;\t", key=line[:60].count))
            )
            table = text_from_cell(table).strip()
            calibration = Calibration(
                to_number(volts), to_number(level), to_number(slope), bool(table), table
            )
            found.append(
                Recalibration(parse_time(start), parse_time(end, is_end=True), calibration)
            )
        except (ValueError, csv.Error) as error:
            cause = (
                error.cause
                if isinstance(error, InputError)
                else f"a row must be {','.join(_COLUMNS)}"
            )
            raise InputError(cause, path, number) from None
    return tuple(found)


def add_recalibration(folder: Path, new: Recalibration) -> Path:
    lines = [marks.RECALIBRATIONS.heading() + ",".join(_COLUMNS)]
    for each in (*read_recalibrations(folder), new):
        *numbers, corrects, table = astuple(each.calibration)
        cells = iso(each.start_s), iso(each.end_s), *map(repr, numbers), text_cell(table * corrects)
        lines.append(",".join(cells))
    write_atomically(folder / FILE_NAME, "".join(f"{line}\n" for line in lines).encode())
    return folder / FILE_NAME


def recalibrated(log: Log, recalibrations: Sequence[Recalibration]) -> Log:
    """Levels made again from the counts, where the log has them. A later entry wins."""
    if not recalibrations:
        return log
    level_db = log.level.values.copy()
    for each in recalibrations:
        rows = log.level.rows_between(each.start_s, each.end_s)
        anew_db = each.calibration.level_db(log.counts[rows])
        level_db[rows] = np.where(np.isnan(anew_db), level_db[rows], anew_db)
    return replace(log, level=replace(log.level, values=level_db))
