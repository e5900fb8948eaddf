"""Each day's tally, kept in the cache beside its results so that a campaign is counted at once."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from processing.formats.results import cache_file
from processing.formats.results.days import COLUMNS, DayResults
from processing.formats.results.folder import StoredDay
from processing.formats.text.source import sha256_of
from processing.statistics.classes import Condition
from processing.statistics.definitions import Definitions, LeftOut
from processing.statistics.tally import Day, tally_day
from processing.utc import day_of


def cached_tally(
    left_out: LeftOut,
    definitions: Definitions,
    conditions: Mapping[str, Condition],
    keep: bool,
    day: DayResults,
) -> Day | None:
    """As `tally_day`. A new tally goes into the cache only with `keep`."""
    if not isinstance(day, StoredDay):
        return tally_day(left_out, definitions, conditions, day)
    folder, name = day.path.parent.parent, day.path.stem
    if not (keep or cache_file.holds(folder, name)):
        return tally_day(left_out, definitions, conditions, day)
    files = [sha256_of(folder / t.name / day.path.name) for t in COLUMNS]
    events = [(event.start_s, event.end_s, event.kind in left_out.kinds) for event in day.events]
    grid_s = np.arange(*day.span_s, 10.0)
    classes = {kind: (own.names, own.at(grid_s)) for kind, own in conditions.items()}
    filters = definitions.filter_hz, definitions.slope_cutoff_hz, definitions.slope_interval_s
    counted = (
        filters,
        definitions.limits_db,
        definitions.levels_db,
        day_of(day.span_s[0]) in left_out.days,
    )
    key = cache_file.fingerprint(files, day.span_s, events, classes, counted)
    if isinstance(known := cache_file.recall(folder, name, key), Day):
        return known
    tally = tally_day(left_out, definitions, conditions, day)
    if keep:
        cache_file.keep(folder, name, key, tally)
    return tally
