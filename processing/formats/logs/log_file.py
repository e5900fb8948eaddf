"""One file of a campaign, and what it held when it was opened."""

from __future__ import annotations

import itertools
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from processing.formats.logs.chunks import Chunk, Origin, Rows
from processing.formats.logs.fill import Extremes, Fill
from processing.formats.logs.log import Log, LogReport
from processing.formats.logs.reader import parse_log, slices_of
from processing.formats.logs.recalibration import Recalibration
from processing.formats.store.steps import Lifetime, Store, step
from processing.formats.text.dialect import SavedDialect, saved_for
from processing.formats.text.layout import NoSamples
from processing.formats.text.options import AmongFiles, ReadOptions
from processing.formats.text.source import Source, sha256_of, stamp_of
from processing.sampling.bottoms import Bottom, find_bottoms
from processing.sampling.resolution import resolution_db
from processing.utc import DAY_S, day_of

_COUNTED = ("skipped_lines", "empty_cells", "repeated_rows", "out_of_order_rows")
_TALLY = re.compile(r"(.*: )(\d+)( rows .*| repeated rows .*)")


@dataclass(frozen=True)
class LogFile:
    """One file of a campaign, as it was when the campaign was opened.

    Attributes:
        report: How it was read.
        chunks: Its samples, which lie in the store.
        extremes: The readings among which a fill value would be.
        resolution_db: The step in which its level is given; 0 if it does not show.
        bottoms: Of its fades, without the fill values that it shows alone. None if they were not
            looked for.
        size: In bytes.
        sha256: Of those bytes; empty if it was not hashed.
        stamp: Its size and times, as from `stamp_of`.
        recalibrations: Those that touch its time.
    """

    report: LogReport
    chunks: tuple[Chunk, ...]
    extremes: Extremes
    resolution_db: float
    bottoms: tuple[Bottom, ...] | None
    size: int = 0
    sha256: str = ""
    stamp: tuple[int, ...] = ()
    recalibrations: tuple[Recalibration, ...] = ()

    @cached_property
    def samples(self) -> int:
        """How many it has."""
        return sum(chunk.samples for chunk in self.chunks)

    @cached_property
    def start_s(self) -> float:
        """The time of its first sample, in Unix seconds."""
        return min(chunk.start_s for chunk in self.chunks)

    @cached_property
    def end_s(self) -> float:
        """The time of its last sample, in Unix seconds."""
        return max(chunk.end_s for chunk in self.chunks)

    @cached_property
    def days(self) -> tuple[date, ...]:
        """The UTC days on which it has samples, in order."""
        return tuple(sorted({day_of(chunk.start_s) for chunk in self.chunks}))

    def origin(self, options: ReadOptions, store: Store) -> Origin:
        """Return what is needed to read it again."""
        report = self.report
        return Origin(
            report.path, self.size, self.sha256, self.stamp, options, report.pilot_db, store
        )


def precedence(file: LogFile) -> tuple[int, bool, float]:
    """Where logs overlap the finer step stands; between equals, ours; then the earlier start."""
    octave = round(math.log2((file.report.understood.step_s or DAY_S) / 1.1))
    return octave, file.report.format != "fadewatch", file.start_s


@dataclass(frozen=True)
class LogReading:
    """A file as it is now, and how it is to be read.

    Attributes:
        path: As the user named it; `real_path` is where that leads.
        stamp: Its size and times. While they are the same, so is its content.
        options: With no saved dialect but this file's own.
        pilot_db: The pilot level that counts as no drift, if another file has set it.
        to_process: Without it the file is not hashed, and the bottoms of its fades are not found.
    """

    path: Path
    real_path: Path
    stamp: tuple[int, ...]
    options: AmongFiles
    pilot_db: float | None
    to_process: bool

    @classmethod
    def of(
        cls, path: Path, options: AmongFiles, pilot_db: float | None, *, to_process: bool
    ) -> LogReading:
        """Look at a file now."""
        options = _with_saved(options, saved_for(path, options.saved))
        return cls(path, path.resolve(), stamp_of(path), options, pilot_db, to_process)

    def as_saved(self, file: LogFile) -> LogReading:
        """Return the reading of the next run, whose study has saved the dialect that was found."""
        return replace(
            self, options=_with_saved(self.options, dict(file.report.understood.dialect))
        )


def _with_saved(options: AmongFiles, dialect: dict[str, Any]) -> AmongFiles:
    return replace(options, saved=(SavedDialect("*", **dialect),) if dialect else ())


@step(Lifetime.STUDY)
def index(reading: LogReading, store: Store) -> LogFile:
    """Parse a log, put its samples in the store, and return what it holds."""
    path, options, pilot_db = reading.path, reading.options, reading.pilot_db
    slices = slices_of(Source(path), options)
    if len(slices) < 2:
        source = Source.as_it_is(path)
        size, digest = source.size, source.sha256() if reading.to_process else ""
        file = _described(parse_log(source, options, pilot_db), None, reading, store)
        return replace(file, size=size, sha256=digest, stamp=reading.stamp)
    parts, nothing = list[LogFile](), None
    for rows in slices:
        try:
            log = parse_log(Source(path), options, pilot_db, rows)
        except NoSamples as error:
            nothing = error
            continue
        parts.append(_described(log, rows, reading, store))
        pilot_db = log.report.pilot_db
    if nothing and not parts:
        raise nothing
    digest = str(sha256_of(path)) if reading.to_process else ""
    return replace(_joined(parts), size=reading.stamp[0], sha256=digest, stamp=reading.stamp)


def _described(log: Log, rows: Rows, reading: LogReading, store: Store) -> LogFile:
    file = LogFile(log.report, (), Extremes.in_log(log), resolution_db(log.level), None)
    file = replace(file, chunks=tuple(file.origin(reading.options, store).keep(log, rows)))
    if not reading.to_process:
        return file
    level = Fill.among([file.extremes], reading.options).removed_from(log.level)
    return replace(file, bottoms=find_bottoms(level, file.resolution_db))


def _joined(parts: Sequence[LogFile]) -> LogFile:
    reports, samples = [part.report for part in parts], sum(part.samples for part in parts)
    counts: dict[str, Any] = {
        name: sum(getattr(report, name) for report in reports) for name in _COUNTED
    }
    tallies = Counter[tuple[str, str]]()
    for text in itertools.chain(*(report.warnings for report in reports)):
        match = _TALLY.fullmatch(text)
        tallies[(match[1], match[3]) if match else (text, "")] += int(match[2]) if match else 0
    warnings = tuple(f"{start}{count or ''}{end}" for (start, end), count in tallies.items())
    understood = replace(reports[0].understood, rows=samples, skipped_lines=counts["skipped_lines"])
    bottoms = tuple(bottom for part in parts for bottom in part.bottoms or ())
    return replace(
        parts[0],
        report=replace(
            reports[0],
            warnings=warnings,
            understood=understood,
            transmitters=tuple(each for report in reports for each in report.transmitters),
            **counts,
        ),
        chunks=tuple(chunk for part in parts for chunk in part.chunks),
        extremes=Extremes.among(part.extremes for part in parts),
        bottoms=None if parts[0].bottoms is None else bottoms,
        resolution_db=float(np.median([p.resolution_db for p in parts if p.resolution_db] or 0)),
    )
