"""Find the fades and the repointings in some days of minutes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.beacon.automatic.covariance import USUAL_VARIANCES
from processing.beacon.automatic.cycles import equipment_cycles_db
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.nightly_dips import nightly_dips_db
from processing.beacon.automatic.overrule import Found
from processing.beacon.automatic.rain_evidence import RainEvidence
from processing.beacon.automatic.search import FEWEST_MINUTES, Search
from processing.beacon.automatic.shifts import find_shifts
from processing.beacon.automatic.spans import Span, spans_where
from processing.beacon.automatic.steps import find_steps, stays
from processing.events import (
    UNUSABLE,
    Event,
    EventKind,
    Origin,
    in_time_order,
    spans_of,
)
from processing.sampling.minutes import MINUTE_S
from processing.series import Floats, Series

_STEADY_DB, _SWINGING_DB = 0.3, 0.7  # RMS of the daily pattern; between them, both are tried
_CLOSE = 10.0  # a search that trails by less log-likelihood than this may be the right one
_SUSPECT_DB, _SUSPECT_S = 1.0, 4 * 3600.0


@dataclass(frozen=True)
class Suspect:
    """Hours that were taken for clear sky and may be rain, or the other way round."""

    span_s: Span
    depth_db: float
    reason: str


@dataclass(frozen=True, eq=False)
class Findings:
    """The events, and what was learnt of the link while finding them."""

    found: Found
    variances: Floats  # of the clear-sky model
    cycles: Series | None = None  # the equipment's, in dB
    veiled: Sequence[Span] = ()  # too shallow to be events, yet no clear sky
    suspects: Sequence[Suspect] = ()

    events = property(lambda self: self.found.events)
    wet_s = property(lambda self: self.found.wet_s)
    wet_db = property(lambda self: self.found.wet_db)

    def cycles_db(self, time_s: Floats) -> Floats:
        if self.cycles is None:
            return np.zeros(len(time_s))
        return np.interp(time_s, self.cycles.time_s, self.cycles.values, 0, 0)


def detect(
    minutes: MinuteMeans,
    known: Sequence[Event],
    least_fade_db: float,
    rain: RainEvidence | None = None,
) -> Findings:
    """`known` are repointings and invalid stretches that the operator has marked."""
    least_fade_db = max(least_fade_db, 1.25 * minutes.quantum_db)
    known = [event for event in known if event.kind in UNUSABLE]
    measured_db = minutes.level_db
    for find in (equipment_cycles_db, nightly_dips_db):
        if (found_db := find(minutes)) is not None:
            minutes = replace(minutes, level_db=minutes.level_db - found_db)
    cycles_db = measured_db - minutes.level_db
    cycles = Series.of(minutes.time_s, cycles_db) if cycles_db.any() else None
    steps = [
        step
        for step in find_steps(minutes)
        if not any(e.overlaps(step.start_s - MINUTE_S, step.end_s + MINUTE_S) for e in known)
    ]
    usable = minutes[~minutes.covered(spans_of([*known, *steps]))]
    if len(usable) < FEWEST_MINUTES:
        return Findings(Found((*minutes.faults, *steps)), USUAL_VARIANCES)
    odds = (rain or RainEvidence()).odds(usable.time_s)
    search, *rivals = _searches(usable, known, steps, least_fade_db, odds)
    fades = [
        Event(float(start_s // 1), float(-(-end_s // 1)), EventKind.RAIN, Origin.AUTO)
        for start_s, end_s in search.events()
    ]
    wet = search.depth_db >= search.least_db
    events = in_time_order(
        [*minutes.faults, *(s for s in search.steps if s not in known), *search.hidden, *fades]
    )
    found = Found(tuple(events), usable.time_s[wet], search.depth_db[wet])
    suspects = list(_suspects(usable, search, rivals))
    return Findings(found, search.variances, cycles, search.veiled, suspects)


def _searches(
    minutes: MinuteMeans, known: list[Event], steps: list[Event], least_db: float, odds: Floats
) -> list[Search]:
    """Search the link as one that swings daily, as a steady one, or as both. The best is first."""
    swinging = Search(minutes, [*known, *steps], least_db, odds, swings=True)
    swing_db = swinging.swing_db()
    searches = [] if swing_db < _STEADY_DB else [swinging]
    lasting = [*known, *(step for step in steps if stays(minutes, step))]
    shifts = find_shifts(minutes, lasting)
    if steps or shifts or not swing_db > _SWINGING_DB:  # wrong steps make any link seem to swing
        searches.append(Search(minutes, lasting, least_db, odds, swings=False))
    if shifts:
        searches.append(Search(minutes, [*lasting, *shifts], least_db, odds, swings=False))
    for search in searches:
        search.run()
    return sorted(searches, key=lambda search: -search.log_likelihood)


def _suspects(minutes: MinuteMeans, best: Search, rivals: list[Search]) -> Iterator[Suspect]:
    sag_db = np.where(minutes.covered(best.events()), 0, best.sag_db)
    depths_db = {"the level lies low for hours, and is taken for clear": sag_db}
    for rival in (rival for rival in rivals if rival.log_likelihood > best.log_likelihood - _CLOSE):
        apart_db = np.abs(rival.depth_db - best.depth_db)
        depths_db["a slow dip may be either rain or a change in clear sky"] = apart_db
    for reason, depth_db in depths_db.items():
        deep = depth_db > _SUSPECT_DB
        for span_s in spans_where(minutes.time_s, deep, deep):
            if span_s[1] - span_s[0] >= _SUSPECT_S:
                usual_db = float(np.median(depth_db[minutes.covered([span_s])]))
                yield Suspect(span_s, usual_db, reason)
