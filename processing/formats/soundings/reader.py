"""Read soundings in any of their formats."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from processing.errors import InputError, Question
from processing.formats.containers.reader import is_sliced
from processing.formats.soundings import arrays, igra, table, wyoming
from processing.formats.soundings.sounding import ALL_TIME, Found, Note, Sounding, Wanted
from processing.formats.text.collecting import collect, one_error
from processing.formats.text.options import ReadOptions
from processing.formats.text.registry import Reader, reader_of
from processing.formats.text.source import Paths, Source, listed
from processing.geometry.look_angles import Observer
from processing.read_report import ReadReport
from processing.sampling.gaps import rounded_step_s
from processing.workers import Progress, unwatched

# Each gives ascents, faults, and what it understood. Wyoming's list may have no header at all.
READERS: tuple[Reader[[Wanted], Iterable[Found]], ...] = (
    arrays.READER,
    igra.READER,
    table.READER,
    wyoming.READER,
)


def read_soundings(
    paths: Paths,
    span_s: tuple[float, float] = ALL_TIME,
    progress: Progress = unwatched,
    options: ReadOptions | None = None,
    site: Observer | None = None,
) -> tuple[list[Sounding], list[InputError]]:
    """The ascents in time order, and what was wrong on the way. Raises only if there is none.

    A file that cannot settle something raises `Question`. `docs/reading.md` has the formats.

    Args:
        paths: Files, folders and zip archives.
        span_s: Unix seconds. Ascents outside it are left out.
        progress: Called with the task, the steps done and the steps in all.
        options: Of these, `select` and `date_order` are used.
        site: A model's grid is read at the point nearest to it, from its altitude up.
    """
    wanted, named = Wanted(span_s, options or ReadOptions(), site), listed(paths)
    on_disk = {path.resolve(): path for path in named if _is_sliced(path)}
    results = [each for path in on_disk.values() for each in _read(Source(path), wanted)]
    if (others := [path for path in named if path.resolve() not in on_disk]) or not named:
        found, problems = collect(
            others, lambda raw, path: _read(Source(path, raw), wanted), "soundings", progress
        )
        results += [*found, *problems]
    errors = [each for each in results if isinstance(each, InputError)]
    problems = list({e.cause if isinstance(e, Note) else e: e for e in errors}.values())
    found = [each for each in results if isinstance(each, Sounding)]
    if not (found := [s for s in found if not (s.time_s < span_s[0] or s.time_s >= span_s[1])]):
        when = "" if span_s == ALL_TIME else " in the time asked for"
        faults = [each for each in problems if not isinstance(each, Note)]
        raise one_error(faults, f"there is no ascent{when}")
    return sorted(found, key=lambda s: math.inf if math.isnan(s.time_s) else s.time_s), problems


def parse_soundings(raw: bytes, path: Path) -> Iterator[Sounding | InputError]:
    """The ascents in one file's content, and whatever was wrong on the way."""
    return _read(Source(path, raw), Wanted())


def _is_sliced(path: Path) -> bool:
    try:
        return is_sliced(Source(path))
    except InputError:  # a folder, or a fault that `collect` will name
        return False


def _read(source: Source, wanted: Wanted) -> Iterator[Sounding | InputError]:
    found: list[Found] = []
    try:
        found.extend(reader_of(source, READERS).parse(source, wanted))
    except Question:
        raise
    except InputError as error:
        found.append(error)
    yield from (each for each in found if isinstance(each, InputError))
    soundings = [each for each in found if isinstance(each, Sounding)]
    parts = [each for each in found if isinstance(each, ReadReport)] or [ReadReport(source.path)]
    times_s = np.unique([each.time_s for each in soundings if not math.isnan(each.time_s)])
    understood = replace(
        parts[0],
        kind="soundings",
        columns=tuple(dict.fromkeys(column for part in parts for column in part.columns)),
        step_s=rounded_step_s(times_s),
        rows=len(soundings),
        skipped_lines=sum(part.skipped_lines for part in parts),
    )
    yield from (replace(each, understood=(understood,)) for each in soundings)
