"""Write logs or results out again: as the LabVIEW logger would have, as CSV or as netCDF."""

from __future__ import annotations

import filecmp
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import nullcontext, suppress
from datetime import date
from functools import partial
from itertools import groupby
from os import PathLike
from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.logs import day_log
from processing.formats.logs.campaign import Campaign
from processing.formats.results.days import COLUMNS, DayResults, Results, uncertainty_db
from processing.formats.results.netcdf import (
    Channel,
    Description,
    Part,
    is_same_data,
    within_limit,
    write_netcdf,
)
from processing.formats.text import csv_text, marks
from processing.formats.writing.ownership import log_refusal
from processing.formats.writing.stage import staged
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
            level, counts = campaign.levels(*span).read(*span)
            yield day, (level, {"counts": counts})

    inputs = [file.report.path for file in campaign.files]
    filled = (each for each in days() if len(each[1][0]))
    files = (
        (name, partial(_write, format, (part for _, part in own), campaign.details()))
        for name, own in groupby(filled, lambda each: _name(Path(out), format, each[0]))
    )
    if not spans:
        raise campaign.nothing_between()
    return _export(files, Path(out), inputs, overwrite)


def export_channels(
    channels: Mapping[str, tuple[Results, Mapping[str, object]]],
    description: Description,
    out: Path,
    span_s: tuple[float, float],
    overwrite: bool,
    progress: Progress,
    inputs: Sequence[Path] = (),
) -> list[Path]:
    """Write the attenuation as netCDF by the CF conventions, and return the files.

    Args:
        channels: Each one's results and attributes. Every file has all of them.
        description: What the data set says of itself.
        out: A folder, for a file a day; or one file that ends in .nc, for up to 10 million samples.
        span_s: Unix seconds; the end is not included.
        overwrite: Whether to replace a different file of the same name. A log never is.
        progress: Called with the task, the steps done and the steps in all.
        inputs: Files that must not be replaced.
    """
    files: dict[str, dict[str, list[tuple[float, float]]]] = {}
    for name, (results, _) in channels.items():
        with suppress(InputError) if len(channels) > 1 else nullcontext():
            for day, own_s in results.spans(*span_s).items():
                files.setdefault(_name(out, "netcdf", day), {}).setdefault(name, []).append(own_s)

    def write(spans: Mapping[str, list[tuple[float, float]]], path: Path) -> None:
        every = {name: Channel(()) for name in channels}
        for name, own in spans.items():
            results, said = channels[name]
            span_s = min(own)[0], max(own)[1]
            days = results.each_day(lambda day: day.call(_levels), *span_s, Workers(1, progress))
            parts = list(within_limit(part for _, part in days))  # which gives a run its events
            summary = results.summary
            doubted = " ".join(
                sorted(str(d.get("day")) for d in summary.get("days_to_check") or ())
            )
            made = {"method": summary.get("method"), "clear_air": summary.get("clear_air")}
            said = {**said, **made, "days_to_check": doubted}
            every[name] = Channel(
                parts, {k: v for k, v in said.items() if v not in (None, "")}, results.events
            )
        write_netcdf(path, every, description)

    writers = ((name, partial(write, spans)) for name, spans in sorted(files.items()))
    return _export(writers, out, inputs, overwrite)


def _levels(day: DayResults) -> Part:
    rows = day.rows(marks.ATTENUATION, COLUMNS[marks.ATTENUATION])
    level = Series(rows.time_s, rows.columns.pop("level_db"), rows.marks)
    return level, rows.columns | {"uncertainty_db": uncertainty_db(day, rows.time_s)}


def _is_one_file(out: Path) -> bool:
    return out.suffix.lower() in (".csv", ".txt", ".nc") and not out.is_dir()


def _name(out: Path, format: str, day: date) -> str:
    if _is_one_file(out) and (out.suffix.lower() == ".nc") != (format == "netcdf"):
        raise InputError("a name ends in .nc for netCDF, and for no other format", out)
    return out.name if _is_one_file(out) else day.strftime(EXPORT_FORMATS[format])


def _export(
    files: Iterable[tuple[str, Callable[[Path], None]]],
    out: Path,
    inputs: Sequence[Path],
    overwrite: bool,
) -> list[Path]:
    with staged(folder := out.parent if _is_one_file(out) else out, inputs) as stage:
        for name, write in files:
            write(stage.path / name)
        if not (names := stage.names()):
            raise InputError("there are no samples in the time asked for")
        for name in names:
            _protect(folder / name, stage.path / name, inputs, overwrite)
        stage.replaceable.update(names)
    return [folder / name for name in names]


def _write(format: str, parts: Iterable[Part], details: Mapping[str, str], path: Path) -> None:
    if format == "netcdf":
        channel = Channel(list(within_limit(parts)))
        write_netcdf(path, {"": channel}, Description.of_source(details))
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
    if not target.is_file():
        return
    if any(map(target.samefile, inputs)) or marks.format_name(target) == marks.DAY_LOG.name:
        raise log_refusal(target)
    is_same = is_same_data if new.suffix.lower() == ".nc" else partial(filecmp.cmp, shallow=False)
    if not overwrite and target.stat().st_size and not is_same(target, new):
        raise InputError("a different file has this name; give `overwrite` to replace it", target)
