"""Write logs out again: as the LabVIEW logger would have, or as plain CSV."""

from __future__ import annotations

import filecmp
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats import csv_text, day_log, marks
from processing.formats.atomic import staged
from processing.formats.campaign import Campaign
from processing.progress import Progress, unwatched
from processing.series import Flag, Floats, Series
from processing.utc import DAY_S

_DECIMALS = 6  # as the LabVIEW logger wrote them
_LABVIEW_UNLOCK_DB = -98.0  # written for an alarm that came with no reading


def _labview_rows(level: Series, counts: Floats) -> bytes:
    """A row a second, which the MATLAB routines rely on: the mean of that second's samples."""
    seconds, index = np.unique(np.floor(level.time_s).astype(np.int64), return_inverse=True)
    locked = ~level.has(Flag.ALARM)
    alarm = np.bincount(index, locked) == 0
    counted = locked | alarm[index]
    values = np.nan_to_num(level.values, nan=_LABVIEW_UNLOCK_DB)
    mean_db = np.bincount(index, values * counted) / np.bincount(index, counted)
    day, second = np.divmod(seconds, DAY_S)
    columns = [
        csv_text.numbers(mean_db, _DECIMALS),
        csv_text.looked_up("-*", alarm.astype(np.uint8)),
        csv_text.dates(day, "%d/%m/%Y"),
        csv_text.clock(second, ".", hour_places=1),
    ]
    return csv_text.lines(columns, "\t", "\r\n")


def _csv_heading(campaign: Campaign) -> bytes:
    return (marks.LEVELS.heading(campaign.details()) + day_log.COLUMNS).encode()


@dataclass(frozen=True)
class _Style:
    name_pattern: str
    heading: Callable[[Campaign], bytes]
    rows: Callable[[Series, Floats], bytes]


EXPORT_FORMATS = {
    "labview": _Style("%y%m%d.txt", lambda campaign: b"", _labview_rows),
    "csv": _Style("%Y-%m-%d.csv", _csv_heading, partial(day_log.rows, decimals=_DECIMALS)),
}


def export_logs(
    campaign: Campaign,
    format: str,
    out: str | PathLike[str],
    *,
    start_s: float = -math.inf,
    end_s: float = math.inf,
    overwrite: bool = False,
    progress: Progress = unwatched,
) -> list[Path]:
    """Write a file a day into the folder `out`, or one file if `out` ends in .csv or .txt."""
    if format not in EXPORT_FORMATS:
        raise InputError(f"the export format must be one of {', '.join(EXPORT_FORMATS)}")
    style, out = EXPORT_FORMATS[format], Path(out)
    single = out.suffix.lower() in (".csv", ".txt") and not out.is_dir()
    folder = out.parent if single else out
    spans = campaign.spans(start_s, end_s)
    with staged(folder) as stage:
        for done, (day, span) in enumerate(spans.items()):
            progress("Exporting", done, len(spans))
            level, counts = campaign.level_and_counts(*span)
            if len(level):
                path = stage / (out.name if single else day.strftime(style.name_pattern))
                heading = b"" if path.exists() else style.heading(campaign)
                with path.open("ab") as file:
                    file.write(heading + style.rows(level, counts))
        names = sorted(path.name for path in stage.iterdir())
        if not names:
            raise campaign.nothing_between()
        for name in names:
            _protect(folder / name, stage / name, campaign, overwrite)
    return [folder / name for name in names]


def _protect(target: Path, new: Path, campaign: Campaign, overwrite: bool) -> None:
    if not target.exists():
        return
    is_input = any(target.samefile(file.report.path) for file in campaign.files)
    if is_input or marks.format_name(target) == marks.DAY_LOG.name:
        raise InputError("this is a log, and logs are never rewritten; export elsewhere", target)
    if not overwrite and target.stat().st_size and not filecmp.cmp(target, new, shallow=False):
        raise InputError("a different file has this name; give --overwrite to replace it", target)
