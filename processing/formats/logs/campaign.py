"""Any number of logs as one record, read a stretch at a time so that memory stays flat."""

from __future__ import annotations

import itertools
import math
import statistics
import threading
from collections.abc import Hashable, Sequence
from dataclasses import replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.formats.logs.fill import Fill
from processing.formats.logs.log import Log
from processing.formats.logs.log_file import Index, LogFile, Slice, precedence, read_again
from processing.formats.logs.ordering import covered
from processing.formats.logs.overlaps import FILE, FREQUENCY, one_frequency, refuse_two_beacons
from processing.formats.logs.parsed import Packed, ParsedLogs
from processing.formats.logs.recalibration import recalibrated
from processing.formats.logs.receiver_limits import limits_between, limits_of
from processing.formats.text.options import ReadOptions
from processing.formats.text.strays import MOST_STRAYS, strays_among
from processing.limits import Limit
from processing.read_report import ReadReport
from processing.samples import SOURCE_KEYS, Samples
from processing.sampling.bottoms import Bottom, find_bottoms
from processing.sampling.pieces import MOST_AT_ONCE
from processing.series import Floats, Series
from processing.utc import DAY_S, day_of, day_span, iso, readable

_CACHED_SAMPLES = 700_000
_SHORT_FILE_DAYS = 3
_MOST_COMPARED, _NOTED_DB = 20, 0.2
_Key = tuple[Path, tuple[int, int] | None]


class Campaign(Samples):
    """Logs indexed by time, and read a stretch at a time. Make one with `open_campaign`.

    Attributes:
        options: By which they are read.
        files: Each with its `report`, `sha256`, `start_s` and `end_s`, in time order.
        warnings: All that was assumed or left out.
        overlapping_rows: Rows left out because another file has their time.
        stated: Details of the source that the user gave, such as `channel` and `frequency_ghz`.
    """

    def __init__(self, options: ReadOptions) -> None:
        self.options = options
        self.files: list[LogFile] = []
        self.warnings: list[str] = []
        self.overlapping_rows = 0
        self.stated: dict[str, str] = {}
        self._fill, self._index = Fill(), Index(options)
        self._limits: dict[int, Limit] | None = None
        self._cache: dict[_Key, Log] = {}
        self._held: dict[_Key, Log] = {}  # stretches of long files, in a part of a campaign
        self._parsed: ParsedLogs | None = ParsedLogs()
        self._packed: dict[Hashable, Packed] = {}  # in its place, in another process
        self._lock = threading.Lock()

    def __getstate__(self) -> dict[str, object]:
        keys = [
            (f.report.path, None) for f in self.files if (f.report.path, None) not in self._held
        ]
        packed = self._parsed.among(keys) if self._parsed else self._packed
        return self.__dict__ | {"_cache": {}, "_lock": None, "_parsed": None, "_packed": packed}

    def __setstate__(self, state: dict[str, object]) -> None:
        self.__dict__.update(state, _lock=threading.Lock())

    def part(self, start_s: float, end_s: float) -> Campaign:
        """What another process needs to read that stretch, without parsing a long file again."""
        part = object.__new__(Campaign)
        vars(part).update(vars(self), _held={}, _index=Index(), warnings=[], overlapping_rows=0)
        part.files, part.stated = self._files_between(start_s, end_s), {}
        part._limits = self.limits(start_s, end_s)
        for file, own in self._parts_between(start_s, end_s):
            if len(file.days) > _SHORT_FILE_DAYS and not own.rows:
                held = self._load(file, own).between(start_s - DAY_S, end_s + DAY_S)
                part._held[file.report.path, None] = held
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
    def quantity(self) -> str:
        """What all the files' columns were taken to hold; "level" if they differ."""
        held = {file.report.quantity for file in self.files}
        return held.pop() if len(held) == 1 else "level"

    @property
    def fill_values_db(self) -> list[float]:
        """The numbers that stand for no reading in these logs, such as −99.9."""
        return list(self._fill.values_db)

    @property
    def understood(self) -> list[ReadReport]:
        """For each file: which column was taken for what, its unit, the time zone and the step."""
        among = tuple(pair for pair in self.options.select if pair[0] in (FILE, FREQUENCY))
        each = (file.report.understood for file in self.files)
        return [
            replace(own, selected=tuple((dict(among) | dict(own.selected)).items())) for own in each
        ]

    def resolution_db(self, start_s: float = -math.inf, end_s: float = math.inf) -> float:
        """The step in which the level is given, up to 1 dB; 0 if the logs do not show it."""
        return _usual_resolution_db(self._files_between(start_s, end_s))

    def limits(self, start_s: float, end_s: float) -> dict[int, Limit]:
        """The receiver's limit on those days of a span on which it matters, counted from 1970."""
        if self._limits is None:
            bottoms = [bottom for file in self.files for bottom in self._bottoms(file)]
            self._limits = limits_of(bottoms, self.days, self.quantity, self.options)
        return limits_between(self._limits, start_s, end_s)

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
        agreed |= {"quantity": "cn"} if self.quantity == "cn" else {}
        return agreed | pilot | self.stated | {"simulated": "yes" if simulated else "no"}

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
        options, fill_db = self.options.values(), self.fill_values_db
        return {"inputs": inputs, "options": options, "fill_values_db": fill_db}

    def fingerprints(self) -> dict[date, object]:
        """For each day, something small that changes whenever its samples do."""
        days: dict[date, list[object]] = {}
        for file in sorted(self.files, key=precedence):
            # The samples' checksum leaves out the counts, from which a recalibration starts.
            made = file.recalibrations and (file.recalibrations, file.sha256)
            for day, checksum in file._checksums:
                days.setdefault(day, [self._fill.values_db]).append(
                    (checksum, file.resolution_db, made)
                )
        return dict(days)

    def level(self, start_s: float = -math.inf, end_s: float = math.inf) -> Series:
        """The samples from `start_s` up to `end_s`.

        Where files overlap, the one with the finer step stands; between equals, our own, and then
        the one that starts earlier. The others fill its gaps.
        """
        return self.level_and_counts(start_s, end_s)[0]

    def level_and_counts(self, start_s: float, end_s: float) -> tuple[Series, Floats]:
        """Like `level`, with the receiver's raw output, or NaN where the logs do not keep it."""
        parts, pieces = self._parts_between(start_s - DAY_S, end_s + DAY_S), list[Log]()
        for place, (file, part) in enumerate(parts):
            if part.start_s >= end_s or part.end_s < start_s:
                continue
            log = self._load(file, part).between(start_s, end_s)
            for other, over in parts[:place]:
                if other is not file and over.start_s <= part.end_s and over.end_s >= part.start_s:
                    free = ~covered(self._load(other, over).level.time_s, log.level.time_s)
                    log = Log(log.level[free], log.counts[free], log.report)
            pieces.append(log)
        if len(pieces) < 2:
            return (
                (pieces[0].level, pieces[0].counts) if pieces else (Series.of([], []), np.empty(0))
            )
        time_s = np.concatenate([log.level.time_s for log in pieces])
        is_sorted = np.all(time_s[1:] >= time_s[:-1])
        rows = slice(None) if is_sorted else np.argsort(time_s, kind="stable")
        values = np.concatenate([log.level.values for log in pieces])
        flags = np.concatenate([log.level.flags for log in pieces])
        counts = np.concatenate([log.counts for log in pieces])
        return Series(time_s[rows], values[rows], flags[rows]), counts[rows]

    def _most_samples(self, start_s: float, end_s: float) -> int:
        bound = sum(file.samples for file in self._files_between(start_s, end_s))
        return bound if bound <= MOST_AT_ONCE else len(self.level(start_s, end_s))

    def _files_between(self, start_s: float, end_s: float) -> list[LogFile]:
        return [file for file in self.files if file.start_s < end_s and file.end_s >= start_s]

    def _parts_between(self, start_s: float, end_s: float) -> list[tuple[LogFile, Slice]]:
        return [
            (file, part)
            for file in sorted(self._files_between(start_s, end_s), key=precedence)
            for part in file._slices
            if part.start_s < end_s and part.end_s >= start_s
        ]

    def _load(self, file: LogFile, part: Slice) -> Log:
        if (key := (file.report.path, part.rows)) in self._held:
            return self._held[key]
        with self._lock:
            if (log := self._cache.pop(key, None)) is None:
                if file.samples > _CACHED_SAMPLES and not part.rows:
                    self._cache.clear()  # now, and not once both are held
                log = recalibrated(self._fill.cleaned(self._read(file, part)), file.recalibrations)
            self._remember(key, log)
        return log

    def _read(self, file: LogFile, part: Slice) -> Log:
        key = file.report.path, part.rows
        if packed := (self._parsed.among([key]) if self._parsed else self._packed).get(key):
            return packed.log(file.report)
        log = read_again(file, part, self.options)
        if self._parsed and not part.rows:
            self._parsed.keep(key, Packed.of(log))
        return log

    def _remember(self, key: _Key, log: Log) -> None:
        self._cache[key] = log
        held = sum(len(kept.level) for kept in self._cache.values())
        while held > _CACHED_SAMPLES and len(self._cache) > 1:
            held -= len(self._cache.pop(next(iter(self._cache))).level)

    def _add(self, file: LogFile, packed: Packed | None) -> None:
        self.files.append(file)
        self.pilot_db = file.report.pilot_db
        if packed and self._parsed:
            self._parsed.keep((file.report.path, None), packed)

    def _check_together(self) -> None:
        wanted = one_frequency([file.report for file in self.files], self.options.select)
        self.files = list(itertools.compress(self.files, wanted))
        own = [text for file in self.files for text in file.report.warnings]
        recalibrations = (str(each) for file in self.files for each in file.recalibrations)
        self.warnings[:0] = [*own, *dict.fromkeys(recalibrations)]
        self.files.sort(key=lambda file: file.start_s)
        self._leave_out_strays()
        ours = {f.report.simulated: f.report.path for f in self.files}
        if len(ours) > 1:
            cause = f"this is simulated and {ours[False]} is not; they cannot be one record"
            raise InputError(cause, ours[True])
        self._fill = Fill.among((file.extremes for file in self.files), self.options)
        self.warnings += self._fill.warnings
        usual_db = _usual_resolution_db(self.files)  # for a day that rests on one value
        self.files = [replace(f, resolution_db=f.resolution_db or usual_db) for f in self.files]
        self._settle_overlaps()

    def _bottoms(self, file: LogFile) -> Sequence[Bottom]:
        """As they were found when it was opened, unless its levels are read otherwise now."""
        alone = Fill.among([file.extremes], self.options).values_db
        differing = {*alone} ^ {*self._fill.values_db}
        is_as_found = not file.recalibrations and not any(map(file.extremes.has, differing))
        if is_as_found and file.bottoms is not None:
            return file.bottoms
        levels = (self._load(file, part).level for part in file._slices)
        return [bottom for level in levels for bottom in find_bottoms(level, file.resolution_db)]

    def _leave_out_strays(self) -> None:
        """A row with a wrong date may be in a file of its own, as in the recorder's day logs."""
        counts = [min(file.samples, 10 * MOST_STRAYS) for file in self.files]
        spread = [
            np.linspace(f.start_s, f.end_s, n) for f, n in zip(self.files, counts, strict=True)
        ]
        marks = np.split(strays_among(np.concatenate(spread)), np.cumsum(counts)[:-1])
        for file in [file for file, own in zip(self.files, marks, strict=True) if own.all()]:
            self.files.remove(file)
            self.warnings.append(
                f"{file.report.path}: its {file.samples} rows, of {readable(file.start_s)}, lie "
                "far from all others (the file was left out)"
            )

    def _settle_overlaps(self) -> None:
        shared: set[date] = set()
        pairs, running = list[list[LogFile]](), list[LogFile]()
        for file in self.files:
            running = [other for other in running if other.end_s >= file.start_s]
            for other in running:
                last_s = min(file.end_s, other.end_s)
                first, last = day_of(file.start_s - DAY_S), day_of(last_s + DAY_S)
                shared.update(day for day in (*file.days, *other.days) if first <= day <= last)
                pairs.append(sorted((other, file), key=precedence))
            running.append(file)
        apart_db = max((self._apart_db(*pair) for pair in pairs[:_MOST_COMPARED]), default=0.0)
        for span in map(day_span, sorted(shared)):
            held = (self._load(*own).between(*span).level for own in self._parts_between(*span))
            self.overlapping_rows += sum(map(len, held)) - len(self.level(*span))
        if self.overlapping_rows:
            winner, loser = (file.report.path for file in pairs[0])
            self.warnings.append(
                f"files overlap in time, as {winner} and {loser} do. The one with the finer step "
                "stands, or else our own, or else the earlier: here the first. "
                f"{self.overlapping_rows} rows of the others were left out"
                + (f"; their levels differ by {apart_db:.1f} dB" if apart_db >= _NOTED_DB else "")
            )

    def _apart_db(self, *pair: LogFile) -> float:
        start_s = max(file.start_s for file in pair)
        part_s = start_s - DAY_S, start_s + _SHORT_FILE_DAYS * DAY_S
        levels = []
        for file in pair:
            part = next(p for p in file._slices if p.end_s >= start_s)
            levels.append((file.report.path, self._load(file, part).level.between(*part_s)))
        return refuse_two_beacons(*levels)


def _usual_resolution_db(files: list[LogFile]) -> float:
    return statistics.median_high(
        [file.resolution_db for file in files if file.resolution_db] or [0.0]
    )
