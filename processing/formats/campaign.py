"""Any number of logs as one record, read a stretch at a time so that memory stays flat."""

from __future__ import annotations

import hashlib
import math
import threading
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from os import PathLike
from pathlib import Path

import numpy as np

from processing.errors import InputError, Question
from processing.formats import marks
from processing.formats.dates import dates_in_name
from processing.formats.log import Log, LogReport, ReadOptions
from processing.formats.log_reader import parse_log
from processing.formats.source import read_bytes
from processing.progress import Progress, unwatched
from processing.series import Floats, Series
from processing.utc import DAY_S, day_of, day_span

_TEXT_SUFFIXES = frozenset({".csv", ".txt", ".tsv", ".tab", ".dat", ".log", ".asc"})
_PACKED_SUFFIXES = frozenset({".gz", ".bz2", ".xz", ".zip"})
_CACHED_SAMPLES = 2_000_000
_CACHED_FILES_AT_LEAST = 3  # a day and its neighbours


@dataclass(frozen=True)
class LogFile:
    """One file of a campaign, as it was when the campaign was opened."""

    report: LogReport
    size: int
    sha256: str
    samples: int
    start_s: float
    end_s: float
    days: tuple[date, ...]


class Campaign:
    """Logs indexed by time. Make one with `open_campaign`."""

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.files: list[LogFile] = []
        self.warnings: list[str] = []
        self.overlapping_rows = 0
        self._cache: dict[Path, Log] = {}
        self._lock = threading.Lock()

    @property
    def days(self) -> list[date]:
        """The UTC days that have samples."""
        return sorted({day for file in self.files for day in file.days})

    @property
    def samples(self) -> int:
        return sum(file.samples for file in self.files) - self.overlapping_rows

    @property
    def simulated(self) -> bool:
        return any(file.report.simulated for file in self.files)

    def details(self) -> dict[str, str]:
        """What all the files agree on about their source. Other people's logs say nothing."""
        said = [file.report.details for file in self.files]
        agreed = {
            key: said[0][key]
            for key in ("station", "satellite", "frequency_ghz")
            if all(key in details and details[key] == said[0][key] for details in said)
        }
        return agreed | {"simulated": "yes" if self.simulated else "no"}

    def level(self, start_s: float = -math.inf, end_s: float = math.inf) -> Series:
        """The samples from `start_s` up to `end_s`. Where files overlap, the earlier one wins."""
        return self.level_and_counts(start_s, end_s)[0]

    def level_and_counts(self, start_s: float, end_s: float) -> tuple[Series, Floats]:
        pieces = self._pieces(start_s, end_s)
        if not pieces:
            return Series.of([], []), np.empty(0)
        time_s = np.concatenate([level.time_s for level, _ in pieces])
        rows = np.argsort(time_s, kind="stable")
        source = np.repeat(np.arange(len(pieces)), [len(level) for level, _ in pieces])[rows]
        new_time = np.diff(time_s[rows], prepend=-np.inf) > 0
        rows = rows[source == source[new_time][np.cumsum(new_time) - 1]]
        values = np.concatenate([level.values for level, _ in pieces])
        flags = np.concatenate([level.flags for level, _ in pieces])
        counts = np.concatenate([counts for _, counts in pieces])
        return Series(time_s[rows], values[rows], flags[rows]), counts[rows]

    def spans(self, start_s: float, end_s: float) -> dict[date, tuple[float, float]]:
        """Each day that has samples, and its part of the time from `start_s` to `end_s`."""
        spans = {day: day_span(day) for day in self.days}
        cut = {day: (max(a, start_s), min(b, end_s)) for day, (a, b) in spans.items()}
        return {day: (a, b) for day, (a, b) in cut.items() if a < b}

    def nothing_between(self) -> InputError:
        days = self.days
        return InputError(
            f"there are no samples in the time asked for; the logs cover {days[0]} to {days[-1]}"
        )

    def _pieces(self, start_s: float, end_s: float) -> list[tuple[Series, Floats]]:
        pieces = []
        for file in self.files:
            if file.start_s < end_s and file.end_s >= start_s:
                log = self._load(file)
                rows = log.level.rows_between(start_s, end_s)
                pieces.append((log.level[rows], log.counts[rows]))
        return pieces

    def _load(self, file: LogFile) -> Log:
        path = file.report.path
        with self._lock:
            if (log := self._cache.pop(path, None)) is None:
                raw = read_bytes(path)[: file.size]  # today's log has grown since
                if hashlib.sha256(raw).hexdigest() != file.sha256:
                    raise InputError(
                        "the file has changed since it was opened; open it again", path
                    )
                log = parse_log(raw, path, self.options)
            self._remember(log)
        return log

    def _remember(self, log: Log) -> None:
        self._cache[log.report.path] = log
        while (
            len(self._cache) > _CACHED_FILES_AT_LEAST
            and sum(len(kept.level) for kept in self._cache.values()) > _CACHED_SAMPLES
        ):
            del self._cache[next(iter(self._cache))]

    def _add(self, path: Path) -> None:
        raw = read_bytes(path)
        log = parse_log(raw, path, self.options)
        time_s = log.level.time_s
        firsts = time_s[np.flatnonzero(np.diff(time_s // DAY_S, prepend=-np.inf))]
        days = tuple(map(day_of, firsts.tolist()))
        digest = hashlib.sha256(raw).hexdigest()
        self.files.append(
            LogFile(log.report, len(raw), digest, len(time_s), time_s[0], time_s[-1], days)
        )
        self.warnings += log.report.warnings
        self._remember(log)

    def _check_together(self) -> None:
        self.files.sort(key=lambda file: file.start_s)
        ours = {f.report.simulated: f.report.path for f in self.files}
        if len(ours) > 1:
            cause = f"this is simulated and {ours[False]} is not; they cannot be one record"
            raise InputError(cause, ours[True])
        shared: set[date] = set()
        reached_s = -math.inf
        for file in self.files:
            if file.start_s <= reached_s:
                shared.update(day for day in file.days if day <= day_of(reached_s))
                last = file.report.path
            reached_s = max(reached_s, file.end_s)
        for day in sorted(shared):
            held = sum(len(level) for level, _ in self._pieces(*day_span(day)))
            self.overlapping_rows += held - len(self.level(*day_span(day)))
        if shared:
            self.warnings.append(
                f"files overlap in time ({last} is one); {self.overlapping_rows} rows at times "
                "that an earlier file already has were left out"
            )


def open_campaign(
    paths: Iterable[str | PathLike[str]],
    options: ReadOptions | None = None,
    *,
    around: tuple[float, float] = (-math.inf, math.inf),
    progress: Progress = unwatched,
) -> Campaign:
    """Index log files, and the logs in folders.

    A file named here must be readable; one found in a folder is skipped with a warning if not.
    Our own day logs are passed over unread when they lie outside the times `around`.
    """
    campaign = Campaign(options or ReadOptions())
    named = [Path(path) for path in paths]
    found = {file.resolve(): file for path in named if path.is_dir() for file in _logs_in(path)}
    found |= {path.resolve(): path for path in named if not path.is_dir()}
    if not found:
        raise InputError("there are no logs in this folder", named[0] if named else None)
    wanted = [path for path in found.values() if not _lies_outside(path, *around)]
    wanted = wanted or list(found.values())[:: max(1, len(found) - 1)]
    refusals: list[InputError] = []
    for done, path in enumerate(wanted):
        progress("Reading", done, len(wanted))
        try:
            campaign._add(path)
        except InputError as error:
            if path in named or isinstance(error, Question):
                raise
            refusals.append(error)
    if not campaign.files:
        raise refusals[0]
    campaign.warnings += [f"{error} (the file was left out)" for error in refusals]
    campaign._check_together()
    return campaign


def _logs_in(folder: Path) -> Sequence[Path]:
    try:
        files = sorted(path for path in folder.iterdir() if path.is_file())
    except OSError as error:
        raise InputError(f"cannot read the folder: {error.strerror}", folder) from error
    return [
        path
        for path in files
        if path.suffix.lower() in _TEXT_SUFFIXES | _PACKED_SUFFIXES
        and not path.name.startswith((".", "~"))
        and not path.stem.lower().endswith("events")
        and marks.format_name(path) in (None, marks.DAY_LOG.name, marks.LEVELS.name)
    ]


def _lies_outside(path: Path, start_s: float, end_s: float) -> bool:
    days = dates_in_name(path)
    if not days or path.name != f"{days[0]}.csv" or marks.format_name(path) != marks.DAY_LOG.name:
        return False
    first_s, last_s = day_span(days[0])
    return last_s <= start_s or first_s >= end_s
