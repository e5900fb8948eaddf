"""One file of a campaign: what it held when it was opened, and how to read it again."""

from __future__ import annotations

import itertools
import math
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np

from processing.errors import InputError
from processing.formats.logs.fill import Extremes, Fill
from processing.formats.logs.log import Log, LogReport
from processing.formats.logs.reader import parse_log, slices_of
from processing.formats.logs.recalibration import Recalibration
from processing.formats.text.dialect import changed_since
from processing.formats.text.layout import NoSamples
from processing.formats.text.options import AmongFiles, ReadOptions
from processing.formats.text.source import Source, sha256_of, stamp_of
from processing.sampling.bottoms import Bottom, find_bottoms
from processing.sampling.resolution import resolution_db
from processing.utc import DAY_S, day_of, day_span

_COUNTED = ("skipped_lines", "empty_cells", "repeated_rows", "out_of_order_rows")
_TALLY = re.compile(r"(.*: )(\d+)( rows .*| repeated rows .*)")


@dataclass(frozen=True)
class Slice:
    """Rows of a long file of arrays that are read at one time. With no `rows`, the whole file."""

    start_s: float
    end_s: float
    rows: tuple[int, int] | None = None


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
    extremes: Extremes = field(default_factory=Extremes)
    resolution_db: float = 0.0
    _slices: tuple[Slice, ...] = ()
    _stamp: tuple[int, ...] = ()  # while it is the same, the file need not be hashed again
    _checksums: tuple[tuple[date, str], ...] = ()  # of each day's samples
    # Of its fades, without the fill values that it shows alone; None if they were not looked for.
    bottoms: tuple[Bottom, ...] | None = None

    @classmethod
    def of(cls, log: Log, rows: tuple[int, int] | None = None) -> LogFile:
        """Describe a file, or those `rows` of it, that read as `log`."""
        time_s = log.level.time_s
        firsts = time_s[np.flatnonzero(np.diff(np.floor(time_s / DAY_S), prepend=-np.inf))]
        return cls(
            log.report,
            size=0,
            sha256="",
            samples=len(time_s),
            start_s=time_s[0],
            end_s=time_s[-1],
            days=tuple(map(day_of, firsts.tolist())),
            extremes=Extremes.in_log(log),
            resolution_db=resolution_db(log.level),
            _slices=(Slice(time_s[0], time_s[-1], rows),),
        )

    def for_processing(self, log: Log, options: ReadOptions) -> LogFile:
        """Return it with the checksums of its days and the bottoms of its fades."""
        sums = tuple((day, log.level.between(*day_span(day)).checksum()) for day in self.days)
        level = Fill.among([self.extremes], options).removed_from(log.level)
        return replace(self, _checksums=sums, bottoms=find_bottoms(level, self.resolution_db))


@dataclass(frozen=True, eq=False)
class Index:
    """Files as they were indexed, by their full paths."""

    options: ReadOptions | None = None
    files: dict[str, LogFile] = field(default_factory=dict)

    def unchanged(self, path: Path, options: ReadOptions, pilot_db: float | None) -> LogFile | None:
        file = self.files.get(str(path.resolve()))
        if file is None or options != self.options or pilot_db not in (None, file.report.pilot_db):
            return None
        if changed_since(AmongFiles.of(options).saved, [file.report.understood]):
            return None
        if (stamp := stamp_of(path)) != file._stamp and (
            stamp[:1] != (file.size,) or sha256_of(path) != file.sha256
        ):
            return None
        understood = replace(file.report.understood, path=path)
        return replace(
            file, report=replace(file.report, path=path, understood=understood), _stamp=stamp
        )


def precedence(file: LogFile) -> tuple[int, bool, float]:
    """Where logs overlap the finer step stands; between equals, ours; then the earlier start."""
    octave = round(math.log2((file.report.understood.step_s or DAY_S) / 1.1))
    return octave, file.report.format != "fadewatch", file.start_s


def index_file(
    path: Path, options: ReadOptions, pilot_db: float | None, to_process: bool
) -> tuple[LogFile, Log | None]:
    """Return a file's description, and its samples unless it is read in slices.

    Only if it is `to_process` is it hashed, and are the bottoms of its fades found.
    """
    stamp = stamp_of(path)

    def described(log: Log, rows: tuple[int, int] | None = None) -> LogFile:
        file = LogFile.of(log, rows)
        return file.for_processing(log, options) if to_process else file

    if len(slices := slices_of(Source(path), options)) < 2:
        source = Source.as_it_is(path)
        digest = source.sha256() if to_process else ""
        log = parse_log(source, options, pilot_db)
        return replace(described(log), size=source.size, sha256=digest, _stamp=stamp), log
    parts, nothing = list[LogFile](), None
    for rows in slices:
        try:
            log = parse_log(Source(path), options, pilot_db, rows)
        except NoSamples as error:
            nothing = error
            continue
        parts.append(described(log, rows))
        pilot_db = log.report.pilot_db
    if nothing and not parts:
        raise nothing
    digest = str(sha256_of(path)) if to_process else ""
    return replace(_joined(parts), size=stamp[0], sha256=digest, _stamp=stamp), None


def read_again(file: LogFile, part: Slice, options: ReadOptions) -> Log:
    path = file.report.path
    if part.rows:
        source = Source(path)
        is_same = stamp_of(path)[:2] == file._stamp[:2]
    else:
        source = Source.as_it_is(path, file.size)  # today's log has grown since
        is_same = not file.sha256 or source.sha256() == file.sha256
    if not is_same:
        raise InputError("the file has changed since it was opened; open it again", path)
    return parse_log(source, options, file.report.pilot_db, part.rows)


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
        samples=samples,
        start_s=min(part.start_s for part in parts),
        end_s=max(part.end_s for part in parts),
        days=tuple(sorted({day for part in parts for day in part.days})),
        extremes=Extremes.among(part.extremes for part in parts),
        bottoms=None if parts[0].bottoms is None else bottoms,
        resolution_db=float(np.median([p.resolution_db for p in parts if p.resolution_db] or 0)),
        _slices=tuple(part._slices[0] for part in parts),
        _checksums=tuple(pair for part in parts for pair in part._checksums),
    )
