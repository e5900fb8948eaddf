"""`recalibrations.csv`: put a wrong calibration right afterwards, with the logs untouched."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, replace
from pathlib import Path

import numpy as np

from processing.errors import InputError, excerpt
from processing.formats.logs.calibration import Calibration
from processing.formats.text import marks
from processing.formats.text.csv_text import text_cell, text_from_cell
from processing.formats.text.delimited import is_blank, is_comment, split_line
from processing.formats.text.header import header_with
from processing.formats.text.size_limits import MIB
from processing.formats.text.source import small_file
from processing.formats.text.typed_time import parse_time
from processing.formats.text.values import is_number, to_number
from processing.formats.writing.atomic import write_atomically
from processing.series import Floats, Series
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
    if not (path.is_file() or path.is_symlink()):  # a link that leads nowhere is an error
        return ()
    lines = small_file(path, MIB).all_lines()
    marks.RECALIBRATIONS.refuse_newer("".join(lines[:1]), path)
    header, delimiter, names = header_with(lines, "start_utc") or (-1, ",", list(_COLUMNS))
    if missing := [name for name in _COLUMNS if name not in names]:
        raise InputError(f"it lacks the columns {', '.join(missing)}", path, header + 1)
    for at, line in enumerate(lines):
        is_title = at < header and not re.match(r'[ "]*\d', line)
        if (
            is_blank(line)
            or is_comment(line)
            or is_title
            or (header >= 0 and line == lines[header])
        ):
            continue
        cells = split_line(line, delimiter)
        try:
            if any(cells[len(names) :]):
                raise InputError("the row has more cells than columns")
            found.append(_recalibration(dict(zip(names, cells, strict=False))))
        except KeyError:
            raise InputError(f"a row must be {','.join(_COLUMNS)}", path, at + 1) from None
        except InputError as error:
            raise InputError(error.cause, path, at + 1) from None
    return tuple(found)


def _recalibration(cells: Mapping[str, str]) -> Recalibration:
    start, end, *numbers = (cells[name] for name in _COLUMNS[:-1])
    start_s, end_s = parse_time(start), parse_time(end, is_end=True)
    if end_s < start_s:
        raise InputError(f"it ends ({readable(end_s)}) before it starts ({readable(start_s)})")
    for name, text in zip(_COLUMNS[2:], numbers, strict=False):
        if not is_number(text):
            raise InputError(f"{name} is not a number: {excerpt(text)}")
    volts, level_db, slope = map(to_number, numbers)
    table = text_from_cell(cells.get("correction", "")).strip()
    return Recalibration(start_s, end_s, Calibration(volts, level_db, slope, bool(table), table))


def add_recalibration(folder: Path, new: Recalibration) -> Path:
    lines = [marks.RECALIBRATIONS.heading() + ",".join(_COLUMNS)]
    for each in (*read_recalibrations(folder), new):
        *numbers, corrects, table, _ = astuple(each.calibration.bipolar())
        correction = text_cell(table) if corrects else ""
        cells = iso(each.start_s), iso(each.end_s), *map(repr, numbers), correction
        lines.append(",".join(cells))
    write_atomically(folder / FILE_NAME, "".join(f"{line}\n" for line in lines).encode())
    return folder / FILE_NAME


def from_counts(level: Series, counts: Floats, recalibrations: Sequence[Recalibration]) -> Series:
    """Levels made again from the counts, where there are any. A later entry wins."""
    if not recalibrations:
        return level
    level_db = level.values.copy()
    for each in recalibrations:
        rows = level.rows_between(each.start_s, each.end_s)
        anew_db = each.calibration.level_db(counts[rows])
        level_db[rows] = np.where(np.isnan(anew_db), level_db[rows], anew_db)
    return replace(level, values=level_db)
