"""Any number of logs as one record, read a stretch at a time so that memory stays flat."""

from __future__ import annotations

import itertools
import math
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.formats.logs.chunks import FileChunks, LoggedLevels
from processing.formats.logs.fill import Fill
from processing.formats.logs.log_file import LogFile, precedence
from processing.formats.logs.overlaps import FILE, FREQUENCY, one_frequency, refuse_two_beacons
from processing.formats.logs.receiver_limits import limits_of
from processing.formats.store.encoding import fingerprint
from processing.formats.store.steps import Store
from processing.formats.text.options import ReadOptions
from processing.formats.text.strays import MOST_STRAYS, strays_among
from processing.limits import Limit, limits_between
from processing.read_report import ReadReport
from processing.samples import SOURCE_KEYS, Samples
from processing.sampling.bottoms import Bottom, find_bottoms
from processing.series import Series
from processing.utc import DAY_S, day_of, day_span, iso, readable

_MOST_COMPARED = 20  # pairs of overlapping files whose levels are compared
_COMPARED_DAYS = 3  # from the start of their overlap
_NOTED_DB = 0.2  # a difference between them that the user is told of


class Campaign(Samples):
    """Logs indexed by time, and read a stretch at a time. Make one with `open_campaign`.

    Attributes:
        files: Each with its `report`, `sha256`, `start_s` and `end_s`, in time order.
        options: By which they are read.
        warnings: All that was assumed or left out.
        stated: Details of the source that the user gave, such as `channel` and `frequency_ghz`.
        overlapping_rows: Rows left out because another file has their time.
    """

    def __init__(
        self,
        files: Sequence[LogFile],
        options: ReadOptions,
        store: Store,
        warnings: Sequence[str] = (),
        stated: Mapping[str, str] | None = None,
    ) -> None:
        self.options, self._store, self.stated = options, store, dict(stated or {})
        self.pilot_db = files[-1].report.pilot_db
        is_wanted = one_frequency([file.report for file in files], options.select)
        self.files = list(itertools.compress(files, is_wanted))
        recalibrations = (str(each) for file in self.files for each in file.recalibrations)
        self.warnings = [text for file in self.files for text in file.report.warnings]
        self.warnings += [*dict.fromkeys(recalibrations), *warnings]
        self.files.sort(key=lambda file: file.start_s)
        self._leave_out_strays()
        self._refuse_real_with_simulated()
        self._fill = Fill.among((file.extremes for file in self.files), options)
        self.warnings += self._fill.warnings
        usual_db = _usual_resolution_db(self.files)  # for a day that rests on one value
        self.files = [replace(f, resolution_db=f.resolution_db or usual_db) for f in self.files]
        self._file_spans_s = np.array([(file.start_s, file.end_s) for file in self.files])
        self._overlapping = _overlapping_pairs(self.files)
        self.overlapping_rows = self._settle_overlaps()

    @cached_property
    def fingerprint(self) -> str:
        """The hash of its files as they were read, and of how they were read."""
        return fingerprint(self.files, self.options, self.stated)

    @cached_property
    def days(self) -> list[date]:
        """The UTC days that have samples."""
        return sorted({day for file in self.files for day in file.days})

    @property
    def samples(self) -> int:
        """How many there are in all."""
        return sum(file.samples for file in self.files) - self.overlapping_rows

    @cached_property
    def span_s(self) -> tuple[float, float]:
        """From the first sample to the last."""
        return self.files[0].start_s, max(file.end_s for file in self.files)

    @cached_property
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
        return limits_between(self._limits, start_s, end_s)

    @cached_property
    def _limits(self) -> dict[int, Limit]:
        bottoms = [bottom for file in self.files for bottom in self._bottoms(file)]
        return limits_of(bottoms, self.days, self.quantity, self.options)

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

    def levels(self, start_s: float, end_s: float) -> LoggedLevels:
        """Return the samples of a span of Unix seconds, which are read only when they are used.

        Where files overlap, the one with the finer step stands; between equals, our own, and then
        the one that starts earlier. The others fill its gaps.
        """
        margin_s = DAY_S if self._overlapping else 0  # in which a file's gaps can be judged
        first_s, last_s = start_s - margin_s, end_s + margin_s
        files = sorted(self._files_between(first_s, last_s), key=precedence)
        parts = [self._part_of(file, first_s, last_s) for file in files]
        return LoggedLevels([part for part in parts if part.chunks])

    def _files_between(self, start_s: float, end_s: float) -> list[LogFile]:
        starts_s, ends_s = self._file_spans_s.T
        return [self.files[row] for row in np.flatnonzero((starts_s < end_s) & (ends_s >= start_s))]

    def _part_of(self, file: LogFile, start_s: float, end_s: float) -> FileChunks:
        chunks = [c for c in file.chunks if c.start_s < end_s and c.end_s >= start_s]
        origin = file.origin(self.options, self._store)
        return FileChunks(chunks, self._fill.values_db, file.recalibrations, origin)

    def _level_of(self, file: LogFile, start_s: float, end_s: float) -> Series:
        return self._part_of(file, start_s, end_s).read(start_s, end_s)[0]

    def _refuse_real_with_simulated(self) -> None:
        paths = {file.report.simulated: file.report.path for file in self.files}
        if len(paths) > 1:
            cause = f"this is simulated and {paths[False]} is not; they cannot be one record"
            raise InputError(cause, paths[True])

    def _bottoms(self, file: LogFile) -> Sequence[Bottom]:
        """As they were found when it was opened, unless its levels are read otherwise now."""
        alone = Fill.among([file.extremes], self.options).values_db
        differing = {*alone} ^ {*self._fill.values_db}
        is_as_found = not file.recalibrations and not any(map(file.extremes.has, differing))
        if is_as_found and file.bottoms is not None:
            return file.bottoms
        whole, bottoms = self._part_of(file, -math.inf, math.inf), list[Bottom]()
        for _, chunks in itertools.groupby(file.chunks, key=lambda chunk: chunk.rows):
            level = replace(whole, chunks=list(chunks)).read(-math.inf, math.inf)[0]
            bottoms += find_bottoms(level, file.resolution_db)
        return bottoms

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

    def _settle_overlaps(self) -> int:
        """Warn of files that overlap, and return how many of their rows are left out."""
        pairs, shared = self._overlapping, set[date]()
        apart_db = max((self._apart_db(*pair) for pair in pairs[:_MOST_COMPARED]), default=0.0)
        for one, other in pairs:
            first = day_of(max(one.start_s, other.start_s) - DAY_S)
            last = day_of(min(one.end_s, other.end_s) + DAY_S)
            shared.update(day for day in (*one.days, *other.days) if first <= day <= last)
        left_out = 0
        for span_s in map(day_span, sorted(shared)):
            levels = self.levels(*span_s)
            left_out += levels.count(*span_s) - len(levels.level(*span_s))
        if left_out:
            winner, loser = (file.report.path for file in pairs[0])
            warning = (
                f"files overlap in time, as {winner} and {loser} do. The one with the finer step "
                "stands, or else our own, or else the earlier: here the first. "
                f"{left_out} rows of the others were left out"
            )
            if apart_db >= _NOTED_DB:
                warning += f"; their levels differ by {apart_db:.1f} dB"
            self.warnings.append(warning)
        return left_out

    def _apart_db(self, *pair: LogFile) -> float:
        start_s = max(file.start_s for file in pair)
        span_s = start_s - DAY_S, start_s + _COMPARED_DAYS * DAY_S
        return refuse_two_beacons(*((f.report.path, self._level_of(f, *span_s)) for f in pair))


def _overlapping_pairs(files: Sequence[LogFile]) -> list[list[LogFile]]:
    """Of files in time order. In each pair, the first is the one that stands."""
    pairs, running = list[list[LogFile]](), list[LogFile]()
    for file in files:
        running = [other for other in running if other.end_s >= file.start_s]
        pairs += [sorted((other, file), key=precedence) for other in running]
        running.append(file)
    return pairs


def _usual_resolution_db(files: list[LogFile]) -> float:
    return statistics.median_high(
        [file.resolution_db for file in files if file.resolution_db] or [0.0]
    )
