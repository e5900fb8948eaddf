"""Write logs or results out again: as the LabVIEW logger would have, as CSV or as netCDF."""

from __future__ import annotations

import filecmp
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import chain, groupby
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.formats.logs import day_log
from processing.formats.logs.campaign import Campaign
from processing.formats.results.days import COLUMNS, DayResults, Results
from processing.formats.results.netcdf import Part, write_netcdf
from processing.formats.text import csv_text, marks
from processing.formats.text.atomic import staged
from processing.series import Flag, Series
from processing.utc import DAY_S
from processing.workers import Progress, Workers, unwatched

_DECIMALS = 6  # as the LabVIEW logger wrote them
_LABVIEW_UNLOCK_DB = -98.0  # written for an alarm that came with no reading


def _labview_rows(level: Series) -> bytes:
    """A row a second, which the MATLAB routines rely on: the mean of that second's samples."""
    seconds, index = np.unique(np.floor(level.time_s).astype(np.int64), return_inverse=True)
    locked = ~level.has(Flag.ALARM)
    alarm = np.bincount(index, locked) == 0
    counted = locked | alarm[index]
    values = np.nan_to_num(level.values, nan=_LABVIEW_UNLOCK_DB)
    mean_db = np.bincount(index, np.where(counted, values, 0)) / np.bincount(index, counted)
    day, second = np.divmod(seconds, DAY_S)
    columns = [
        csv_text.numbers(mean_db, _DECIMALS),
        csv_text.looked_up("-*", alarm.astype(np.uint8)),
        csv_text.dates(day, "%d/%m/%Y"),
        csv_text.clock(second, ".", hour_places=1),
    ]
    return csv_text.lines(columns, "\t", "\r\n")


EXPORT_FORMATS = {"labview": "%y%m%d.txt", "csv": "%Y-%m-%d.csv", "netcdf": "%Y-%m-%d.nc"}
_Days = Iterator[tuple[date, Part]]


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
    """Write logs for another program, and return the files.

    Args:
        campaign: From `open_campaign`.
        format: "labview" (a mean each second), "csv" or "netcdf".
        out: A folder, for a file a day; or one file that ends in .csv, .txt or .nc.
        start_s: Unix seconds, included.
        end_s: Unix seconds, not included.
        overwrite: Whether to replace a different file of the same name. A log never is.
        progress: Called with the task, the steps done and the steps in all.
    """
    if format not in EXPORT_FORMATS:
        raise InputError(f"the export format must be one of {', '.join(EXPORT_FORMATS)}")
    spans = campaign.spans(start_s, end_s)

    def days() -> _Days:
        for done, (day, span) in enumerate(spans.items()):
            progress("Exporting", done, len(spans))
            level, counts = campaign.level_and_counts(*span)
            yield day, (level, {"counts": counts})

    inputs = [file.report.path for file in campaign.files]
    if not (written := _export(days(), format, Path(out), campaign.details(), inputs, overwrite)):
        raise campaign.nothing_between()
    return written


def export_results(
    results: Results,
    out: str | PathLike[str],
    *,
    start_s: float = -math.inf,
    end_s: float = math.inf,
    overwrite: bool = False,
    progress: Progress = unwatched,
) -> list[Path]:
    """Write the attenuation as netCDF by the CF conventions, and return the files.

    Args:
        results: From `open_results`.
        out: A folder, for a file a day; or one file that ends in .nc, for up to 10 million samples.
        start_s: Unix seconds, included.
        end_s: Unix seconds, not included.
        overwrite: Whether to replace a different file of the same name. A log never is.
        progress: Called with the task, the steps done and the steps in all.
    """
    days = results.each_day(_levels, start_s, end_s, Workers(1, progress))
    if not (written := _export(days, "netcdf", Path(out), results.source, [], overwrite)):
        raise InputError("there are no results in the time asked for", results.path)
    return written


def export_channels(channels: Mapping[str, Results], out: Path, **options: Any) -> list[Path]:
    """As `export_results`. Of several channels each gets a subfolder, or its name in the file's."""
    written = []
    for name, results in channels.items():
        is_file = out.suffix.lower() == ".nc" and not out.is_dir()
        own = out.with_stem(f"{out.stem}-{name}") if is_file else out / name
        written += export_results(results, own if len(channels) > 1 else out, **options)
    return written


def _levels(day: DayResults) -> Part:
    rows = day.rows(marks.ATTENUATION, COLUMNS[marks.ATTENUATION])
    return Series(rows.time_s, rows.columns.pop("level_db"), rows.marks), rows.columns


def _export(
    days: _Days,
    format: str,
    out: Path,
    details: Mapping[str, str],
    inputs: Sequence[Path],
    overwrite: bool,
) -> list[Path]:
    single = out.suffix.lower() in (".csv", ".txt", ".nc") and not out.is_dir()
    if single and (out.suffix.lower() == ".nc") != (format == "netcdf"):
        raise InputError("a name ends in .nc for netCDF, and for no other format", out)
    folder = out.parent if single else out
    filled = ((day, part) for day, part in days if len(part[0]))
    if not (first := next(filled, None)):
        return []
    files = groupby(
        chain([first], filled),
        lambda each: out.name if single else each[0].strftime(EXPORT_FORMATS[format]),
    )
    with staged(folder) as stage:
        for name, own in files:
            _write(stage / name, format, (part for _, part in own), details)
        names = sorted(path.name for path in stage.iterdir())
        for name in names:
            _protect(folder / name, stage / name, inputs, overwrite)
    return [folder / name for name in names]


def _write(path: Path, format: str, parts: Iterable[Part], details: Mapping[str, str]) -> None:
    if format == "netcdf":
        write_netcdf(path, parts, details)
        return
    with path.open("wb") as file:
        if format == "csv":
            file.write((marks.LEVELS.heading(details) + day_log.COLUMNS).encode())
        for level, others in parts:
            is_csv = format == "csv"
            file.write(
                day_log.rows(level, others["counts"], _DECIMALS) if is_csv else _labview_rows(level)
            )


def _protect(target: Path, new: Path, inputs: Sequence[Path], overwrite: bool) -> None:
    if not target.exists():
        return
    is_input = any(map(target.samefile, inputs))
    if is_input or marks.format_name(target) == marks.DAY_LOG.name:
        raise InputError("this is a log, and logs are never rewritten; export elsewhere", target)
    if not overwrite and target.stat().st_size and not filecmp.cmp(target, new, shallow=False):
        raise InputError("a different file has this name; give `overwrite` to replace it", target)
