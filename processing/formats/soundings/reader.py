"""Read soundings in any of their formats."""

from __future__ import annotations

import math
from collections.abc import Iterator
from pathlib import Path

from processing.errors import InputError
from processing.formats.soundings.sounding import Sounding
from processing.formats.text import registry
from processing.formats.text.collecting import collect, one_error
from processing.formats.text.source import Paths, Source
from processing.workers import Progress, unwatched

_ALL_TIME = (-math.inf, math.inf)


def read_soundings(
    paths: Paths, span_s: tuple[float, float] = _ALL_TIME, progress: Progress = unwatched
) -> tuple[list[Sounding], list[InputError]]:
    """The ascents in time order, and what was wrong on the way. Raises only if there is none.

    Args:
        paths: Files, folders and zip archives.
        span_s: Unix seconds. Ascents outside it are left out.
        progress: Called with the task, the steps done and the steps in all.
    """
    found, problems = collect(
        paths, lambda raw, p: parse_soundings(raw, p, span_s), "soundings", progress
    )
    if not (found := [s for s in found if not (s.time_s < span_s[0] or s.time_s >= span_s[1])]):
        when = "" if span_s == _ALL_TIME else " in the time asked for"
        raise one_error(problems, f"there is no ascent{when}")
    return sorted(found, key=lambda s: math.inf if math.isnan(s.time_s) else s.time_s), problems


def parse_soundings(
    raw: bytes, path: Path, span_s: tuple[float, float] = _ALL_TIME
) -> Iterator[Sounding | InputError]:
    """Each reader takes the span wanted, and yields ascents and whatever was wrong on the way."""
    yield from registry.parse(__package__, Source(path, raw), span_s)
