"""Each day's tally, kept beside its results so that a long campaign is counted at once."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from functools import partial

import numpy as np

from processing.events import EventKind
from processing.formats.results import memo
from processing.formats.results.days import COLUMNS, DayResults
from processing.formats.results.folder import ResultFolder, StoredDay
from processing.formats.text.atomic import write_atomically
from processing.statistics.classes import Condition
from processing.statistics.tally import Day, tally_day
from processing.workers import Workers


def keep_tallies(
    results: ResultFolder, conditions: Mapping[str, Condition], workers: Workers
) -> None:
    work = partial(tally_or_recall, {EventKind.INVALID}, conditions, keep=True)
    for _ in results.each_day(work, -math.inf, math.inf, workers):
        pass


def tally_or_recall(
    left_out: Collection[EventKind],
    conditions: Mapping[str, Condition],
    day: DayResults,
    keep: bool = False,
) -> Day | None:
    if not isinstance(day, StoredDay):
        return tally_day(left_out, conditions, day)
    folder = day.path.parent.parent
    paths = (folder / table.name / day.path.name for table in COLUMNS)
    stamps = [(p.stat().st_size, p.stat().st_mtime_ns) for p in paths if p.exists()]
    events = [(event.start_s, event.end_s, event.kind in left_out) for event in day.events]
    grid_s = np.arange(*day.span_s, 10.0)
    classes = {kind: (own.names, own.at(grid_s)) for kind, own in conditions.items()}
    path, key = (
        folder / memo.FOLDER / day.path.stem,
        memo.fingerprint(stamps, day.span_s, events, classes),
    )
    if isinstance(known := memo.recall(path, key), Day):
        return known
    tally = tally_day(left_out, conditions, day)
    if keep:
        path.parent.mkdir(exist_ok=True)
        write_atomically(path, memo.packed(tally, key), durable=False)
    return tally
