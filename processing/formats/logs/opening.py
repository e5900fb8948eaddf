"""Find the logs that some paths name, and index them as one campaign."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from processing.errors import InputError, Question
from processing.formats.logs.campaign import Campaign, LogFile
from processing.formats.logs.log import Log
from processing.formats.logs.reader import parse_log
from processing.formats.logs.recalibration import FILE_NAME as RECALIBRATIONS
from processing.formats.logs.recalibration import read_recalibrations
from processing.formats.text import marks
from processing.formats.text.dates import dates_in_name
from processing.formats.text.options import ReadOptions
from processing.formats.text.registry import readers
from processing.formats.text.source import Paths, listed, read_bytes
from processing.utc import day_span
from processing.workers import Workers

_PACKED_SUFFIXES = frozenset({".gz", ".bz2", ".xz", ".zip"})
_MANY_FILES = 30


def open_campaign(
    paths: Paths,
    options: ReadOptions | None = None,
    *,
    around: tuple[float, float] = (-math.inf, math.inf),
    workers: Workers | None = None,
) -> Campaign:
    """Index logs as one record, without holding them in memory.

    Args:
        paths: Files and folders. A file named here must be readable; one found in a folder is
            left out with a warning if it is not.
        options: Answers to any `Question` that reading raises.
        around: Unix seconds. Our own day logs are passed over unread if they lie outside.
        workers: Cores and progress; by default this process alone.
    """
    campaign, workers = Campaign(options or ReadOptions()), workers or Workers()
    named = listed(paths)
    found = {file.resolve(): file for path in named if path.is_dir() for file in _logs_in(path)}
    found |= {path.resolve(): path for path in named if not path.is_dir()}
    if not found:
        raise InputError("there are no logs in this folder", named[0] if named else None)
    wanted = [path for path in found.values() if not _lies_outside(path, *around)]
    wanted = wanted or list(found.values())[:: max(1, len(found) - 1)]
    refusals: list[InputError] = []
    recalibrations = cache(read_recalibrations)
    while wanted:
        # The first file that can be read sets the pilot's level for all.
        count = 1 if campaign.options.pilot and not campaign.files else len(wanted)
        batch, wanted = wanted[:count], wanted[count:]
        jobs = ((path, campaign.options, campaign.pilot_db, count < _MANY_FILES) for path in batch)
        indexed = workers.map("Reading", _index, jobs, count, _MANY_FILES)
        for path, result in zip(batch, indexed, strict=True):
            if not isinstance(result, InputError):
                file, log = result
                if file.report.format == "fadewatch" and not campaign.options.as_recorded:
                    made = recalibrations(path.parent)
                    own = (r for r in made if r.start_s <= file.end_s and r.end_s > file.start_s)
                    file = replace(file, recalibrations=tuple(own))
                campaign._add(file, log)
            elif path in named or isinstance(result, Question):
                raise result
            else:
                refusals.append(result)
    if not campaign.files:
        raise refusals[0]
    campaign.warnings += [f"{error} (the file was left out)" for error in refusals]
    campaign._check_together()
    return campaign


def _index(
    path: Path, options: ReadOptions, pilot_db: float | None, keep: bool
) -> tuple[LogFile, Log | None] | InputError:
    try:
        raw = read_bytes(path)
        log = parse_log(raw, path, options, pilot_db)
    except InputError as error:
        return error
    return LogFile.of(raw, log), log if keep else None


def _logs_in(folder: Path) -> Sequence[Path]:
    try:
        files = sorted(path for path in folder.iterdir() if path.is_file())
    except OSError as error:
        raise InputError(f"cannot read the folder: {error.strerror}", folder) from error
    suffixes = _PACKED_SUFFIXES.union(*(reader.suffixes for reader in readers(__package__)))
    return [
        path
        for path in files
        if path.suffix.lower() in suffixes
        and not path.name.startswith((".", "~"))
        and path.name != RECALIBRATIONS
        and not path.stem.lower().endswith("events")
        and marks.format_name(path) in (None, marks.DAY_LOG.name, marks.LEVELS.name)
    ]


def _lies_outside(path: Path, start_s: float, end_s: float) -> bool:
    days = dates_in_name(path)
    if not days or path.name != f"{days[0]}.csv" or marks.format_name(path) != marks.DAY_LOG.name:
        return False
    first_s, last_s = day_span(days[0])
    return last_s <= start_s or first_s >= end_s
