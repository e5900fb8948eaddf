"""Any number of logs as one record, read a stretch at a time so that memory stays flat."""

from __future__ import annotations

import hashlib
import math
import statistics
import threading
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.formats.logs.fill import Fill, Lowest
from processing.formats.logs.log import Log, LogReport
from processing.formats.logs.reader import parse_log
from processing.formats.logs.recalibration import Recalibration, recalibrated
from processing.formats.text.options import ReadOptions
from processing.formats.text.source import read_bytes
from processing.samples import SOURCE_KEYS, Samples
from processing.sampling.resolution import resolution_db
from processing.series import Floats, Series
from processing.utc import DAY_S, day_of, day_span, iso

_CACHED_SAMPLES = 1_500_000
_CACHED_FILES_AT_LEAST = 3  # a day and its neighbours
_SHORT_FILE_DAYS = 3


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
    recalibrations: tuple[Recalibration, ...] = ()
    lowest: Lowest = field(default_factory=Lowest)
    resolution_db: float = 0.0

    @classmethod
    def of(cls, raw: bytes, log: Log) -> LogFile:
        time_s = log.level.time_s
        firsts = time_s[np.flatnonzero(np.diff(time_s // DAY_S, prepend=-np.inf))]
        days = tuple(map(day_of, firsts.tolist()))
        digest = hashlib.sha256(raw).hexdigest()
        extent = len(raw), digest, len(time_s), time_s[0], time_s[-1], days
        return cls(log.report, *extent, (), Lowest.in_log(log), resolution_db(log.level))


class Campaign(Samples):
    """Logs indexed by time, and read a stretch at a time. Make one with `open_campaign`.

    Attributes:
        options: By which they are read.
        files: Each with its `report`, `sha256`, `start_s` and `end_s`, in time order.
        warnings: All that was assumed or left out.
        overlapping_rows: Rows left out because another file has their time.
    """

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.files: list[LogFile] = []
        self.warnings: list[str] = []
        self.overlapping_rows = 0
        self._fill = Fill()
        self._cache: dict[Path, Log] = {}
        self._held: dict[Path, Log] = {}  # stretches of long files, in a part of a campaign
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, object]:
        return self.__dict__ | {"_cache": {}, "_lock": None}

    def __setstate__(self, state: dict[str, object]) -> None:
        self.__dict__.update(state, _lock=threading.Lock())

    def part(self, start_s: float, end_s: float) -> Campaign:
        """What another process needs to read that stretch, without parsing a long file again."""
        part = Campaign(self.options)
        part.files = self._files_between(start_s, end_s)
        part._cache, part._lock, part._fill = self._cache, self._lock, self._fill
        part.pilot_db = self.pilot_db
        for file in part.files:
            if len(file.days) > _SHORT_FILE_DAYS:
                part._held[file.report.path] = self._load(file).between(start_s, end_s)
        return part

    @property
    def days(self) -> list[date]:
        """The UTC days that have samples."""
        return sorted({day for file in self.files for day in file.days})

    @property
    def samples(self) -> int:
        """How many there are in all."""
        return sum(file.samples for file in self.files) - self.overlapping_rows

    @property
    def span_s(self) -> tuple[float, float]:
        """From the first sample to the last."""
        return self.files[0].start_s, max(file.end_s for file in self.files)

    @property
    def fill_values_db(self) -> list[float]:
        """The numbers that stand for no reading in these logs, such as −99.9."""
        return self._fill.values_db

    def resolution_db(self, start_s: float = -math.inf, end_s: float = math.inf) -> float:
        """The step in which the level is given, up to 1 dB; 0 if the logs do not show it."""
        return _usual_resolution_db(self._files_between(start_s, end_s))

    def details(self) -> dict[str, str]:
        """What all the files agree on about their source. Other people's logs say nothing."""
        said = [file.report.details for file in self.files]
        agreed = {
            key: said[0][key]
            for key in SOURCE_KEYS
            if all(key in details and details[key] == said[0][key] for details in said)
        }
        pilot = {"pilot_subtracted": self.options.pilot} if self.options.pilot else {}
        simulated = any(file.report.simulated for file in self.files)
        return agreed | pilot | {"simulated": "yes" if simulated else "no"}

    def provenance(self) -> dict[str, Any]:
        """For the summary: each file with its SHA-256, the reading options and the fill values."""
        inputs = [
            {
                "path": str(file.report.path.resolve()),
                "bytes": file.size,
                "sha256": file.sha256,
                "format": file.report.format,
                "column": file.report.column,
                "start_utc": iso(file.start_s),
                "end_utc": iso(file.end_s),
                "skipped_lines": file.report.skipped_lines,
            }
            for file in self.files
        ]
        options, fill_db = asdict(self.options), self.fill_values_db
        return {"inputs": inputs, "options": options, "fill_values_db": fill_db}

    def level(self, start_s: float = -math.inf, end_s: float = math.inf) -> Series:
        """The samples from `start_s` up to `end_s`. Where files overlap, the earlier one wins."""
        return self.level_and_counts(start_s, end_s)[0]

    def level_and_counts(self, start_s: float, end_s: float) -> tuple[Series, Floats]:
        """Like `level`, with the receiver's raw output, or NaN where the logs do not keep it."""
        pieces = self._pieces(start_s, end_s)
        if not pieces:
            return Series.of([], []), np.empty(0)
        if len(pieces) == 1:
            return pieces[0]
        time_s = np.concatenate([level.time_s for level, _ in pieces])
        rows = np.argsort(time_s, kind="stable")
        source = np.repeat(np.arange(len(pieces)), [len(level) for level, _ in pieces])[rows]
        new_time = np.diff(time_s[rows], prepend=-np.inf) > 0
        rows = rows[source == source[new_time][np.cumsum(new_time) - 1]]
        values = np.concatenate([level.values for level, _ in pieces])
        flags = np.concatenate([level.flags for level, _ in pieces])
        counts = np.concatenate([counts for _, counts in pieces])
        return Series(time_s[rows], values[rows], flags[rows]), counts[rows]

    def _files_between(self, start_s: float, end_s: float) -> list[LogFile]:
        return [file for file in self.files if file.start_s < end_s and file.end_s >= start_s]

    def _pieces(self, start_s: float, end_s: float) -> list[tuple[Series, Floats]]:
        logs = [self._load(f).between(start_s, end_s) for f in self._files_between(start_s, end_s)]
        return [(log.level, log.counts) for log in logs]

    def _load(self, file: LogFile) -> Log:
        path = file.report.path
        if path in self._held:
            return self._held[path]
        with self._lock:
            if (log := self._cache.pop(path, None)) is None:
                raw = read_bytes(path)[: file.size]  # today's log has grown since
                if hashlib.sha256(raw).hexdigest() != file.sha256:
                    raise InputError(
                        "the file has changed since it was opened; open it again", path
                    )
                log = parse_log(raw, path, self.options, file.report.pilot_db)
                log = recalibrated(self._fill.cleaned(log), file.recalibrations)
            self._remember(log)
        return log

    def _remember(self, log: Log) -> None:
        self._cache[log.report.path] = log
        while (
            len(self._cache) > _CACHED_FILES_AT_LEAST
            and sum(len(kept.level) for kept in self._cache.values()) > _CACHED_SAMPLES
        ):
            del self._cache[next(iter(self._cache))]

    def _add(self, file: LogFile, log: Log | None) -> None:
        self.files.append(file)
        self.pilot_db = file.report.pilot_db
        self.warnings += file.report.warnings
        self.warnings += [
            text for text in map(str, file.recalibrations) if text not in self.warnings
        ]
        if log:
            self._remember(recalibrated(log, file.recalibrations))

    def _check_together(self) -> None:
        self.files.sort(key=lambda file: file.start_s)
        ours = {f.report.simulated: f.report.path for f in self.files}
        if len(ours) > 1:
            cause = f"this is simulated and {ours[False]} is not; they cannot be one record"
            raise InputError(cause, ours[True])
        self._fill = Fill.among((file.lowest for file in self.files), self.options)
        self.warnings += self._fill.warnings
        self._cache = {path: self._fill.cleaned(log) for path, log in self._cache.items()}
        usual_db = _usual_resolution_db(self.files)  # for a day that rests on one value
        self.files = [replace(f, resolution_db=f.resolution_db or usual_db) for f in self.files]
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


def _usual_resolution_db(files: list[LogFile]) -> float:
    return statistics.median_high(
        [file.resolution_db for file in files if file.resolution_db] or [0.0]
    )
