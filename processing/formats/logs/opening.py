"""Find the logs that some paths name, and index them as one campaign."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from pathlib import Path

from processing.errors import InputError, Question
from processing.formats.containers.reader import READERS
from processing.formats.logs.campaign import Campaign
from processing.formats.logs.clock_notes import may_hold_other_days
from processing.formats.logs.day_log import NAME_PATTERN
from processing.formats.logs.log_file import Index, LogFile, index_file
from processing.formats.logs.overlaps import selected_files
from processing.formats.logs.parsed import Packed
from processing.formats.logs.quantity import NotALog
from processing.formats.logs.recalibration import FILE_NAME as RECALIBRATIONS
from processing.formats.logs.recalibration import read_recalibrations
from processing.formats.logs.transmitter import moving_transmitter, taken_out
from processing.formats.text import marks
from processing.formats.text.dates import dates_in_name
from processing.formats.text.dialect import has_other_order, refuse_unused
from processing.formats.text.options import AmongFiles, ReadOptions
from processing.formats.text.source import Paths, listed, stamp_of
from processing.utc import day_span
from processing.workers import Workers

_PACKED_SUFFIXES = frozenset({".gz", ".bz2", ".xz", ".zip"})
_NO_LOG_SUFFIX = re.compile(r"\.(json|toml|ini|md|pdf|html|png|jpg|svg|py|m|lock|tdms_index)")
_DATED = re.compile(r"^\d\d$|(?<!\d)(19|20|21)\d\d(\d\d){0,2}(?!\d)")
_MANY_FILES, _DEEPEST, _GROUP_BYTES = 30, 3, 200_000
_Indexed = tuple[LogFile, Packed | None] | InputError


def open_campaign(
    paths: Paths,
    options: ReadOptions | None = None,
    *,
    around: tuple[float, float] = (-math.inf, math.inf),
    workers: Workers | None = None,
    earlier: Index | None = None,
    to_process: bool = True,
) -> Campaign:
    """Index logs as one record, without holding them in memory.

    Args:
        paths: Files and folders. A file named here must be readable; one found in a folder is
            left out with a warning if it is not.
        options: Answers to any `Question` that reading raises.
        around: Unix seconds. Our own day logs are passed over unread if they lie outside.
        workers: Cores and progress; by default this process alone.
        earlier: What a run kept of these logs. Those that have not changed are not read now.
        to_process: Without it they can only be looked at, since no file is hashed. That is faster.
    """
    campaign, workers = Campaign(options or ReadOptions()), workers or Workers()
    named = listed(paths)
    folders = [path for path in named if path.is_dir()]
    found = {f.resolve(): f for path in folders for f in _logs_in(path, campaign.warnings)}
    found |= {path.resolve(): path for path in named if not path.is_dir()}
    if not found:
        raise InputError("there are no logs in this folder", named[0] if named else None)
    files = selected_files(list(found.values()), campaign.options.select)
    wanted = [path for path in files if not _lies_outside(path, *around)]
    wanted = wanted or files[:: max(1, len(files) - 1)]
    is_shared = AmongFiles.of(campaign.options).is_shared
    campaign.options = AmongFiles.of(campaign.options, is_shared=len(files) > 1)
    refusals: list[InputError] = []
    recalibrations = cache(read_recalibrations)
    while wanted:
        # The first file that can be read sets the pilot's level for all.
        count = 1 if campaign.options.pilot and not campaign.files else len(wanted)
        batch, wanted = wanted[:count], wanted[count:]
        how = campaign.options, campaign.pilot_db
        known = {path: earlier and earlier.unchanged(path, *how) for path in batch}
        new = [path for path in batch if not known[path]]
        jobs = [(paths, *how, to_process) for paths in _in_groups(new)]
        many = 2 if len(new) >= _MANY_FILES else _MANY_FILES
        indexed = chain.from_iterable(workers.map("Reading", _index_all, jobs, len(jobs), many))
        for path, kept in known.items():
            if not isinstance(result := (kept, None) if kept else next(indexed), InputError):
                file, packed = result
                campaign._index.files[str(path.resolve())] = file
                if file.report.format == "fadewatch" and not campaign.options.as_recorded:
                    made = recalibrations(path.parent)
                    own = (r for r in made if r.start_s <= file.end_s and r.end_s > file.start_s)
                    file = replace(file, recalibrations=tuple(own))
                campaign._add(file, packed)
            elif path in named or (
                isinstance(result, Question) and not isinstance(result, NotALog)
            ):
                raise result
            else:
                refusals.append(result)
    if not campaign.files:
        raise refusals[0]
    among = AmongFiles.of(options or ReadOptions())
    if any(has_other_order(among.saved, file.report.understood) for file in campaign.files):
        # The logger has changed its order, so the saved one cannot settle any file's dates.
        anew = replace(among, saved=())
        return open_campaign(paths, anew, around=around, workers=workers, to_process=to_process)
    if not is_shared:
        refuse_unused(
            campaign.options.values(), [file.report.understood for file in campaign.files]
        )
    transmitters = (each for file in campaign.files for each in file.report.transmitters)
    if column := moving_transmitter(transmitters, campaign.files[0].report.path):
        # From every file, also from one in which it stands still, so that the level does not step.
        options = replace(options or ReadOptions(), transmit_column=column)
        campaign = open_campaign(paths, options, around=around, workers=workers, earlier=earlier)
        campaign.warnings.append(taken_out(column))
        return campaign
    told = (f"{e.path}: {e.cause[:-1]}" if isinstance(e, NotALog) else e for e in refusals)
    campaign.warnings += [f"{error} (the file was left out)" for error in told]
    campaign._check_together()
    return campaign


def _in_groups(paths: Sequence[Path]) -> list[list[Path]]:
    """Small files go to a worker several at a time."""
    groups, size = list[list[Path]](), math.inf
    for path in paths:
        if (size := size + (own := (stamp_of(path) or (0,))[0])) > _GROUP_BYTES:
            groups.append([])
            size = own
        groups[-1].append(path)
    return groups


def _index_all(
    paths: list[Path], options: ReadOptions, pilot_db: float | None, to_process: bool
) -> list[_Indexed]:
    return [_index(path, options, pilot_db, to_process) for path in paths]


def _index(path: Path, options: ReadOptions, pilot_db: float | None, to_process: bool) -> _Indexed:
    try:
        file, log = index_file(path, options, pilot_db, to_process)
    except InputError as error:
        return error
    return file, Packed.of(log) if log else None


def channels_beside(paths: Sequence[Path]) -> list[str]:
    """The folders of a station's other channels, where `paths` are the day logs of one of them."""

    def holds_day_logs(folder: Path) -> bool:
        first = next(folder.glob(NAME_PATTERN), None)
        return bool(first and marks.format_name(first) == marks.DAY_LOG.name)

    own = {path if path.is_dir() else path.parent for path in paths}
    found = set()
    for folder in filter(holds_day_logs, own):
        top = folder.parent if holds_day_logs(folder.parent) else folder
        named = (path for path in top.glob("*/") if not _DATED.search(path.name))
        found |= {
            other.name for other in (top, *named) if other not in own and holds_day_logs(other)
        }
    return sorted(found)


def folders_of_logs(paths: Iterable[Path]) -> list[Path]:
    """Return every folder in which the operator may have kept events or a logbook for these logs.

    Those are the folders of all the logs, whatever their days. Above a folder that is named for a
    date, it is also the one that gathers such folders.
    """
    found: dict[Path, None] = {}
    for path in paths:
        logs = _logs_in(path, []) if path.is_dir() else [path]
        for folder in dict.fromkeys(log.parent for log in logs):
            found[folder] = None
            for child in (folder, *folder.parents)[:_DEEPEST]:
                if child.parent in found or not _gathers(child.parent, child):
                    break
                found[child.parent] = None
    return list({folder.resolve(): folder for folder in found}.values())


def _gathers(parent: Path, child: Path) -> bool:
    """Whether opening `parent` would read the logs in `child`, or it is a station's data folder."""
    if not _DATED.search(child.name):
        return False
    if (parent / "status.json").is_file():
        return not child.name[0].isalpha()  # as a channel's name is
    try:
        return not _logs_in(parent, [], _DEEPEST)
    except InputError:
        return False


def log_suffixes() -> frozenset[str]:
    return _PACKED_SUFFIXES.union(*(reader.suffixes for reader in READERS))


def _logs_in(folder: Path, warnings: list[str], depth: int = 0) -> list[Path]:
    """A folder with none of its own is searched in its subfolders that are named for dates."""
    try:
        entries = sorted(path for path in folder.iterdir() if not path.name.startswith((".", "~")))
    except OSError as error:
        raise InputError(f"cannot read the folder: {error.strerror}", folder) from error
    files = [path for path in entries if path.is_file() and not _is_no_log(path)]
    suffixes = log_suffixes()
    logs = [path for path in files if path.suffix.lower() in suffixes]
    dated = [path for path in entries if path.is_dir() and _DATED.search(path.name)]
    if not logs and depth < _DEEPEST:
        logs, dated = [f for path in dated for f in _logs_in(path, warnings, depth + 1)], []
    read = set(logs)
    if unread := [path.name for path in (*files, *dated) if path not in read]:
        more = f" and {len(unread) - 3} more" if unread[3:] else ""
        warnings.append(f"{folder}: {', '.join(unread[:3])}{more} not read; name what is a log")
    return logs


def _is_no_log(path: Path) -> bool:
    return (
        bool(_NO_LOG_SUFFIX.fullmatch(path.suffix.lower()))
        or path.name == RECALIBRATIONS
        or path.stem.lower().endswith("events")
        or marks.format_name(path) not in (None, marks.DAY_LOG.name, marks.LEVELS.name)
    )


def _lies_outside(path: Path, start_s: float, end_s: float) -> bool:
    days = dates_in_name(path)
    if not days or path.name != f"{days[0]}.csv" or marks.format_name(path) != marks.DAY_LOG.name:
        return False
    first_s, last_s = day_span(days[0])
    return (last_s <= start_s or first_s >= end_s) and not may_hold_other_days(path)
