"""The samples of logs in the store: cut into chunks of a day or less, and joined again."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from processing.errors import InputError
from processing.formats.logs.fill import Fill
from processing.formats.logs.log import Log
from processing.formats.logs.ordering import covered
from processing.formats.logs.reader import parse_log
from processing.formats.logs.recalibration import Recalibration, from_counts
from processing.formats.store.encoding import fingerprint
from processing.formats.store.steps import Call, Lifetime, Store, step
from processing.formats.text.options import ReadOptions
from processing.formats.text.source import Source, stamp_of
from processing.series import Bytes, Floats, Series
from processing.utc import DAY_S

Rows = tuple[int, int] | None  # those of a long file of arrays that are read at once; None for all
Readings = tuple[Series, Floats]  # the level in dB, and the receiver's raw output or NaN

_MOST_SAMPLES = 400_000  # in a chunk, so that a fast record need not be held a day at a time
_MS_PER_S = 1000
_STEPS_PER_DB = 10_000  # levels are logged with four decimals at most
_CHANGED = "the file has changed since it was opened; open it again"


@dataclass(frozen=True)
class Chunk:
    """Some consecutive samples of one file, all on one UTC day.

    Attributes:
        checksum: The hash of the samples, under which the store has them.
        start_s: The time of the first, in Unix seconds; `end_s` is that of the last.
        samples: How many there are.
        rows: The part of the file that they were read with.
    """

    checksum: str
    start_s: float
    end_s: float
    samples: int
    rows: Rows


@dataclass(frozen=True, eq=False)
class _Packed:
    """A chunk's columns, each as whole numbers if those give exactly the same values back."""

    origin_s: float
    time: NDArray[Any]
    level: NDArray[Any]
    counts: NDArray[Any]  # empty if the log has none
    flags: Bytes

    @classmethod
    def of(cls, level: Series, counts: Floats) -> _Packed:
        origin_s = float(level.time_s[0] // 1)
        return cls(
            origin_s,
            _packed(level.time_s, origin_s, _MS_PER_S, np.int32),
            _packed(level.values, 0, _STEPS_PER_DB, np.int32),
            np.empty(0) if np.isnan(counts).all() else _packed(counts, 0, 1, np.int16),
            level.flags.copy(),
        )

    def between(self, start_s: float, end_s: float) -> Readings:
        time_s = _unpacked(self.time, self.origin_s, _MS_PER_S)
        rows = slice(*np.searchsorted(time_s, [start_s, end_s]))
        level_db = _unpacked(self.level[rows], 0, _STEPS_PER_DB)
        level = Series(time_s[rows], level_db, self.flags[rows].copy())
        if not len(self.counts):
            return level, np.broadcast_to(np.nan, len(level))
        return level, _unpacked(self.counts[rows], 0, 1)


def _packed(values: Floats, origin: float, scale: int, kind: type) -> NDArray[Any]:
    with np.errstate(invalid="ignore"):
        whole: NDArray[Any] = np.rint((values - origin) * scale).astype(kind)
    return whole if np.array_equal(_unpacked(whole, origin, scale), values) else values.copy()


def _unpacked(packed: NDArray[Any], origin: float, scale: int) -> Floats:
    if packed.dtype.kind == "f":
        return packed.copy()
    values: Floats = packed + float(origin * scale)
    return np.divide(values, scale, out=values)


@dataclass(frozen=True, eq=False)
class Origin:
    """The file that some chunks came from, which is parsed again if the store has lost them.

    Attributes:
        size: Its length in bytes when it was opened. Today's log may have grown since.
        sha256: Of those bytes; empty if it was not hashed.
        stamp: Its size and times, as from `stamp_of`.
        pilot_db: The pilot level that counts as no drift.
    """

    path: Path
    size: int
    sha256: str
    stamp: tuple[int, ...]
    options: ReadOptions
    pilot_db: float | None
    store: Store

    fingerprint = ""  # a chunk is known by its checksum, wherever it came from

    def keep(self, log: Log, rows: Rows) -> list[Chunk]:
        """Put the samples of a log in the store, and return their chunks."""
        chunks = []
        for chunk, packed in _cut(log, rows):
            self.store.put(self.samples_of(chunk), packed)
            chunks.append(chunk)
        return chunks

    def samples_of(self, chunk: Chunk) -> Call[_Packed]:
        """Return the step that gives a chunk's samples."""
        return self.store.call(_samples, chunk, self)

    def parse(self, rows: Rows) -> Log:
        """Read the file again, or some of its rows. It is an error if it has changed."""
        if rows:
            source = Source(self.path)
            is_same = stamp_of(self.path)[:2] == self.stamp[:2]
        else:
            source = Source.as_it_is(self.path, self.size)
            is_same = not self.sha256 or source.sha256() == self.sha256
        if not is_same:
            raise InputError(_CHANGED, self.path)
        return parse_log(source, self.options, self.pilot_db, rows)


@step(Lifetime.PROGRAM, in_memory=4)
def _samples(wanted: Chunk, origin: Origin) -> _Packed:
    """Parsing takes fifty times as long as unpacking, so the file's other chunks are kept too."""
    found = None
    for chunk, packed in _cut(origin.parse(wanted.rows), wanted.rows):
        if chunk == wanted:
            found = packed
        else:
            origin.store.put(origin.samples_of(chunk), packed)
    if found is None:
        raise InputError(_CHANGED, origin.path)
    return found


def _cut(log: Log, rows: Rows) -> Iterator[tuple[Chunk, _Packed]]:
    time_s = log.level.time_s
    new_days = np.flatnonzero(np.diff(np.floor(time_s / DAY_S))) + 1
    for first, after in itertools.pairwise([0, *new_days.tolist(), len(time_s)]):
        for start in range(first, after, _MOST_SAMPLES):
            part = slice(start, min(start + _MOST_SAMPLES, after))
            level = log.level[part]
            packed = _Packed.of(level, log.counts[part])
            span_s = float(level.time_s[0]), float(level.time_s[-1])
            yield Chunk(fingerprint(packed), *span_s, len(level), rows), packed


@dataclass(frozen=True, eq=False)
class FileChunks:
    """Some chunks of one file, and what is done to their samples as they are read."""

    chunks: Sequence[Chunk]
    fill_db: tuple[float, ...]  # the values that stand for no reading
    recalibrations: Sequence[Recalibration]
    origin: Origin

    def overlaps(self, other: FileChunks) -> bool:
        """Whether the time from its first sample to its last meets that of another."""
        return self.span_s[0] <= other.span_s[1] and other.span_s[0] <= self.span_s[1]

    @cached_property
    def span_s(self) -> tuple[float, float]:
        """The times of its first sample and of its last, in Unix seconds."""
        return min(c.start_s for c in self.chunks), max(c.end_s for c in self.chunks)

    def read(self, start_s: float, end_s: float) -> Readings:
        """Return the samples from one Unix time up to another."""
        level, counts = _joined(
            [
                self.origin.samples_of(chunk).get().between(start_s, end_s)
                for chunk in self.chunks
                if chunk.start_s < end_s and chunk.end_s >= start_s
            ]
        )
        level = Fill(self.fill_db).removed_from(level)
        return from_counts(level, counts, self.recalibrations), counts


@dataclass(frozen=True, eq=False)
class LoggedLevels:
    """The `Levels` of some stretch of a campaign.

    Where files overlap, the one that is listed first stands, and the others fill its gaps.
    """

    files: Sequence[FileChunks]

    def level(self, start_s: float, end_s: float) -> Series:
        """Return the level in dB from one Unix time up to another."""
        return self.read(start_s, end_s)[0]

    def read(self, start_s: float, end_s: float) -> Readings:
        """Return the same with the receiver's raw output, which is NaN where no log keeps it."""
        parts = []
        for place, file in enumerate(self.files):
            if file.span_s[0] >= end_s or file.span_s[1] < start_s:
                continue
            level, counts = file.read(start_s, end_s)
            for other in filter(file.overlaps, self.files[:place]):
                held = other.read(start_s - DAY_S, end_s + DAY_S)[0]
                is_free = ~covered(held.time_s, level.time_s)
                level, counts = level[is_free], counts[is_free]
            parts.append((level, counts))
        return _joined(parts)

    def count(self, start_s: float, end_s: float) -> int:
        """Return how many samples the files have in a span, with any that overlap."""
        total = 0
        for file in self.files:
            for chunk in file.chunks:
                if start_s <= chunk.start_s and chunk.end_s < end_s:
                    total += chunk.samples
                elif chunk.start_s < end_s and chunk.end_s >= start_s:
                    total += len(file.origin.samples_of(chunk).get().between(start_s, end_s)[0])
        return total


def _joined(parts: Sequence[Readings]) -> Readings:
    """Return the samples of several parts in the order of time."""
    if not parts:
        return Series.of([], []), np.empty(0)
    if len(parts) == 1:
        return parts[0]
    time_s = np.concatenate([level.time_s for level, _ in parts])
    values = np.concatenate([level.values for level, _ in parts])
    flags = np.concatenate([level.flags for level, _ in parts])
    counts = np.concatenate([counts for _, counts in parts])
    if np.all(time_s[1:] >= time_s[:-1]):
        return Series(time_s, values, flags), counts
    order = np.argsort(time_s, kind="stable")
    return Series(time_s[order], values[order], flags[order]), counts[order]
