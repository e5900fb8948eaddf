"""Find the logs that some paths name, and index them as one campaign."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import compress
from pathlib import Path

from processing.errors import InputError, Question
from processing.formats.containers.reader import READERS
from processing.formats.logs.campaign import Campaign
from processing.formats.logs.clock_notes import may_hold_other_days
from processing.formats.logs.day_log import format_of_days
from processing.formats.logs.log_file import LogFile, LogReading, index
from processing.formats.logs.overlaps import selected_files
from processing.formats.logs.quantity import NotALog
from processing.formats.logs.recalibration import FILE_NAME as RECALIBRATIONS
from processing.formats.logs.recalibration import Recalibration, read_recalibrations
from processing.formats.logs.transmitter import moving_transmitter, taken_out
from processing.formats.store.steps import Store
from processing.formats.text import marks
from processing.formats.text.dates import dates_in_name
from processing.formats.text.dialect import has_other_order, refuse_unused
from processing.formats.text.options import AmongFiles, ReadOptions
from processing.formats.text.source import Paths, listed
from processing.utc import day_span
from processing.workers import Workers

_PACKED_SUFFIXES = frozenset({".gz", ".bz2", ".xz", ".zip"})
_NO_LOG_SUFFIX = re.compile(r"\.(json|toml|ini|md|pdf|html|png|jpg|svg|py|m|lock|tdms_index)")
_DATED = re.compile(r"^\d\d$|(?<!\d)(19|20|21)\d\d(\d\d){0,2}(?!\d)")
_MANY_FILES = 30  # the fewest for which workers are started
_GROUP_BYTES = 200_000  # smaller files go to a worker several at a time
_DEEPEST = 3  # folders that are named for dates, one inside another
_SHORT_FILE_DAYS = 3  # a worker may parse a file of so few days for itself


def open_campaign(
    paths: Paths,
    options: ReadOptions | None = None,
    *,
    around: tuple[float, float] = (-math.inf, math.inf),
    workers: Workers | None = None,
    store: Store | None = None,
    stated: Mapping[str, str] | None = None,
    to_process: bool = True,
) -> Campaign:
    """Index logs as one record, without holding them in memory.

    Args:
        paths: Files and folders. A file named here must be readable; one found in a folder is
            left out with a warning if it is not.
        options: Answers to any `Question` that reading raises.
        around: Unix seconds. Our own day logs are passed over unread if they lie outside.
        workers: Cores and progress; by default this process alone.
        store: It keeps the samples. A file that it knows, and that has not changed, is not read.
        stated: Details of the source that the user gave, such as `channel` and `frequency_ghz`.
        to_process: Without it they can only be looked at, since no file is hashed. That is faster.
    """
    given = AmongFiles.of(options or ReadOptions())
    workers, store, named, warnings = (
        workers or Workers(),
        store or Store(),
        listed(paths),
        list[str](),
    )
    selected = selected_files(_files_named(named, warnings), given.select)
    wanted = [path for path in selected if not _lies_outside(path, *around)]
    wanted = wanted or selected[:: max(1, len(selected) - 1)]  # the ends, to say what is covered

    def read(options: AmongFiles) -> tuple[list[LogFile], list[InputError]]:
        return _read_all(wanted, named, options, store, workers, to_process=to_process)

    used = AmongFiles.of(given, is_shared=len(selected) > 1)
    files, refusals = read(used)
    if any(has_other_order(used.saved, file.report.understood) for file in files):
        # The logger has changed its order, so the saved one cannot settle any file's dates.
        used = replace(used, saved=())
        files, refusals = read(used)
    if not given.is_shared:
        refuse_unused(used.values(), [file.report.understood for file in files])
    transmitters = (each for file in files for each in file.report.transmitters)
    transmit_column = moving_transmitter(transmitters, files[0].report.path)
    if transmit_column:
        # From every file, also from one in which it stands still, so that the level does not step.
        used = replace(used, transmit_column=transmit_column)
        files, refusals = read(used)
    for error in refusals:
        cause = f"{error.path}: {error.cause[:-1]}" if isinstance(error, NotALog) else error
        warnings.append(f"{cause} (the file was left out)")
    campaign = Campaign(files, used, store, warnings, stated)
    if transmit_column:
        campaign.warnings.append(taken_out(transmit_column))
    return campaign


def _files_named(named: Sequence[Path], warnings: list[str]) -> list[Path]:
    """Return the files among some paths, and the logs in the folders among them, each once."""
    folders = [path for path in named if path.is_dir()]
    found = {log.resolve(): log for folder in folders for log in _logs_in(folder, warnings)}
    found |= {path.resolve(): path for path in named if not path.is_dir()}
    if not found:
        raise InputError("there are no logs in this folder", named[0] if named else None)
    return list(found.values())


def _read_all(
    paths: Sequence[Path],
    named: Sequence[Path],
    options: AmongFiles,
    store: Store,
    workers: Workers,
    *,
    to_process: bool,
) -> tuple[list[LogFile], list[InputError]]:
    """Return the files that can be read, and why the others cannot. A `named` one must be read."""
    files, refusals = list[LogFile](), list[InputError]()
    recalibrations_in = cache(read_recalibrations)
    while paths:
        # The first file that can be read sets the pilot's level for all.
        count = 1 if options.pilot and not files else len(paths)
        pilot_db = files[0].report.pilot_db if files else None
        readings = [
            LogReading.of(path, options, pilot_db, to_process=to_process) for path in paths[:count]
        ]
        paths = paths[count:]
        for reading, result in zip(readings, _indexed(readings, store, workers), strict=True):
            if isinstance(result, LogFile):
                if result.report.format == "fadewatch" and not options.as_recorded:
                    result = _recalibrated(result, recalibrations_in(reading.path.parent))
                files.append(result)
            elif reading.path in named or _needs_answer(result):
                raise result
            else:
                refusals.append(result)
    if not files:
        raise refusals[0]
    return files, refusals


def _needs_answer(error: InputError) -> bool:
    return isinstance(error, Question) and not isinstance(error, NotALog)


def _recalibrated(file: LogFile, recalibrations: Iterable[Recalibration]) -> LogFile:
    touching = (r for r in recalibrations if r.start_s <= file.end_s and r.end_s > file.start_s)
    return replace(file, recalibrations=tuple(touching))


def _indexed(
    readings: Sequence[LogReading], store: Store, workers: Workers
) -> Iterator[LogFile | InputError]:
    """Yield what each file holds, or why it cannot be read. The workers parse the new ones."""
    calls = [store.call(index, reading, store) for reading in readings]
    is_new = [not store.has(call) for call in calls]
    groups = _in_groups(list(compress(readings, is_new)))
    batches = [[store.call(_index_or_error, each, store) for each in group] for group in groups]
    worth_from = 2 if sum(is_new) >= _MANY_FILES else _MANY_FILES
    parsed = store.get_all("Reading", batches, workers, worth_from)
    for reading, is_parsed_now in zip(readings, is_new, strict=True):
        file = next(parsed) if is_parsed_now else _index_or_error(reading, store)
        if isinstance(file, LogFile):
            _keep_for_later(file, reading, store)
        yield file


def _index_or_error(reading: LogReading, store: Store) -> LogFile | InputError:
    try:
        return store.get(index, reading, store)
    except InputError as error:
        return error


def _keep_for_later(file: LogFile, reading: LogReading, store: Store) -> None:
    """Spare the next run the parsing of any file, and each worker that of a long one."""
    as_saved = store.call(index, reading.as_saved(file), store)
    if not store.has(as_saved):
        store.put(as_saved, file)
    first = file.origin(reading.options, store).samples_of(file.chunks[0])
    if len(file.days) > _SHORT_FILE_DAYS and not file.chunks[0].rows and not store.has(first):
        first.get()


def _in_groups(readings: Sequence[LogReading]) -> list[list[LogReading]]:
    groups, group_bytes = list[list[LogReading]](), math.inf
    for reading in readings:
        file_bytes = reading.stamp[0] if reading.stamp else 0
        group_bytes += file_bytes
        if group_bytes > _GROUP_BYTES:
            groups.append([])
            group_bytes = file_bytes
        groups[-1].append(reading)
    return groups


def channels_beside(paths: Sequence[Path]) -> list[str]:
    """The folders of a station's other channels, where `paths` are the day logs of one of them."""

    def holds_day_logs(folder: Path) -> bool:
        return format_of_days(folder) == marks.DAY_LOG.name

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
    # A link that leads nowhere is among them, so that the user hears of it.
    files = [path for path in entries if path.is_file() or not path.exists()]
    files = [path for path in files if not _is_no_log(path)]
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
