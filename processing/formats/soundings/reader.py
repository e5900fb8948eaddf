"""Read soundings in any of their formats."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator
from pathlib import Path

from processing.errors import InputError
from processing.formats.soundings import igra
from processing.formats.soundings.sounding import Sounding
from processing.formats.soundings.wyoming import read_wyoming
from processing.formats.soundings.wyoming_csv import find_header, read_wyoming_csv
from processing.formats.text.cells import plain
from processing.formats.text.collecting import collect, one_error
from processing.formats.text.source import Paths, text_blocks
from processing.workers import Progress, unwatched

_ALL_TIME = (-math.inf, math.inf)
_MOST_WYOMING_LINES = 1_000_000  # they are all held at once, which IGRA's are not


def read_soundings(
    paths: Paths, span_s: tuple[float, float] = _ALL_TIME, progress: Progress = unwatched
) -> tuple[list[Sounding], list[InputError]]:
    """The ascents in files, folders and archives, in time order; and what was wrong on the way.

    Raises `InputError` only if there is no ascent at all.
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
    lines = (
        line
        for block in text_blocks(raw, path)
        for line in plain(block.data).decode().split("\n")[:-1]
    )
    top = list(itertools.islice(lines, 30))
    if not any(line.strip() for line in top):
        raise InputError("the file is empty", path)
    whole = itertools.chain(top, lines)
    if any(map(igra.HEADER.match, top)):
        yield from igra.read_igra(whole, path, span_s)
        return
    held = list(itertools.islice(whole, _MOST_WYOMING_LINES + 1))
    if len(held) > _MOST_WYOMING_LINES:
        raise InputError(f"it has more than the limit of {_MOST_WYOMING_LINES:,} lines", path)
    if find_header(top):
        yield from read_wyoming_csv(held, path)
    elif results := list(read_wyoming(held, path)):
        yield from results
    else:
        raise InputError("this is not a sounding in a Wyoming or IGRA2 format", path)
