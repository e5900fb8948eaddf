"""Find the equipment's terms, the steps and the fades in some days of minutes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.beacon.automatic.clear_sky import BIN_S, ClearSky
from processing.beacon.automatic.covariance import prior_variances
from processing.beacon.automatic.cycles import equipment_cycles_db
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.nightly_dips import nightly_dips_db
from processing.beacon.automatic.overrule import Found
from processing.beacon.automatic.priors import Priors
from processing.beacon.automatic.rain_evidence import AIR, AIR_IN_RAIN, CELSIUS, SNOW, RainEvidence
from processing.beacon.automatic.search import FEWEST_MINUTES, Search
from processing.beacon.automatic.spans import Span, spans_where, united, widened
from processing.beacon.automatic.steps import level_shifts, sudden_steps
from processing.events import (
    UNUSABLE,
    Event,
    EventKind,
    Origin,
    in_time_order,
    spans_of,
    step_times_s,
)
from processing.sampling.minutes import MINUTE_S
from processing.sampling.running import running_mean
from processing.series import Floats, Series

CYCLES, NIGHTLY_DIP = "cycles", "nightly dip"
_STEADY_DB, _SWINGING_DB = 0.3, 0.7  # RMS of the daily pattern; between them, both are tried
_CLOSE = 10.0  # a search that trails by less evidence than this may be the right one
# The prior mean and deviation of a measured term's gain: in dB for each dB, and for each kelvin.
_GAINS = {AIR: (-1.0, 0.2), AIR_IN_RAIN: (-1.0, 0.2), CELSIUS: (0.0, 0.05)}
_TERM_LOG_BAYES, _TERM_COVERS = 5.0, 0.8
_LOST_IN_FADE_DB, _LOST_FOR_S = 3.0, 3600.0
_DOWN_SHARE, _REPORTED_S = 0.2, 420.0  # of the least fade; and an event's margin
_SUSPECT_DB, _SUSPECT_S, _MELTING_S = 1.0, 4 * 3600.0, 2 * 3600.0


@dataclass(frozen=True)
class Suspect:
    """Hours that were taken for clear sky and may be rain, or the other way round."""

    span_s: Span
    depth_db: float
    reason: str


@dataclass(frozen=True, eq=False)
class Term:
    """An optional term that the record supports: what it adds to the level of each minute."""

    name: str
    added: Series
    gain: float | None = None  # of one that follows a measurement


@dataclass(frozen=True, eq=False)
class Findings:
    """The events, and what was learnt of the link while finding them."""

    found: Found
    variances: Floats  # of the clear-sky model
    terms: Sequence[Term] = ()
    around_fades: Sequence[Span] = ()  # left out of the fit, though wider than the events
    shallow_dips: Sequence[Span] = ()  # the same, though too shallow or brief to be events
    suspects: Sequence[Suspect] = ()

    events = property(lambda self: self.found.events)
    wet_s = property(lambda self: self.found.wet_s)
    wet_db = property(lambda self: self.found.wet_db)

    @property
    def cycles(self) -> Series | None:
        """All that is taken for the equipment, in dB."""
        time_s = np.unique(np.concatenate([[], *(term.added.time_s for term in self.terms)]))
        return Series.of(time_s, self.terms_db(time_s)) if len(time_s) else None

    def cycles_db(self, time_s: Floats) -> Floats:
        """The same at those Unix seconds."""
        return self.terms_db(time_s)

    def terms_db(self, time_s: Floats, only: str = "") -> Floats:
        """Their sum. A measured one holds its last value, and the others end."""
        total_db = np.zeros(len(time_s))
        for term in (own for own in self.terms if only in ("", own.name)):
            beyond_db = 0 if term.gain is None else None
            total_db += np.interp(
                time_s, term.added.time_s, term.added.values, beyond_db, beyond_db
            )
        return total_db


def detect(
    minutes: MinuteMeans,
    known: Sequence[Event],
    least_fade_db: float,
    priors: Priors | None = None,
    rain: RainEvidence | None = None,
) -> Findings:
    """`known` are repointings and invalid stretches that the operator has marked."""
    rain, priors = RainEvidence() if rain is None else rain, priors or Priors()
    least_db, terms = max(least_fade_db, 1.25 * minutes.quantum_db), []
    known = [event for event in known if event.kind in UNUSABLE]
    finders = {CYCLES: equipment_cycles_db} if priors.with_cycles else {}
    for name, find in (
        finders | ({NIGHTLY_DIP: nightly_dips_db} if priors.with_nightly_dips else {})
    ).items():
        if (found_db := find(minutes)) is not None and found_db.any():
            minutes = replace(minutes, level_db=minutes.level_db - found_db)
            terms.append(Term(name, Series.of(minutes.time_s, found_db)))
    sudden = [
        step
        for step in sudden_steps(minutes)
        if not any(e.overlaps(step.start_s - MINUTE_S, step.end_s + MINUTE_S) for e in known)
    ]
    usable = minutes[~minutes.covered(spans_of([*known, *sudden]))]
    if len(usable) < FEWEST_MINUTES:
        return Findings(Found((*minutes.faults, *sudden)), prior_variances(priors, swings=True))
    odds = rain.odds(usable.time_s, priors.wet_odds)

    def search(own: MinuteMeans, *, swings: bool) -> Search:
        return Search(own, known, sudden, least_db, odds, priors, swings=swings)

    rest, swinging = usable, search(usable, swings=True)
    if measured := _measured_terms(usable, swinging, swinging.fades, rain, priors):
        rest = replace(usable, level_db=usable.level_db - sum(t.added.values for t in measured))
        swinging = search(rest, swings=True)
    searches = [] if (swing_db := swinging.swing_db()) < _STEADY_DB else [swinging]
    if (
        sudden or not swing_db > _SWINGING_DB or level_shifts(rest, [])
    ):  # steps can pass for a swing
        searches.append(search(rest, swings=False))
    for each in searches:
        each.settle()
    best, *rivals = sorted(searches, key=lambda each: -each.evidence)
    around = _around_fades(usable, best)
    # Where another instrument is wet, a fade of half the depth is an event.
    needed_db = np.where(odds > 1, max(least_db / 2, 1.25 * minutes.quantum_db), least_db)
    fades = [_fade(span_s, rain, priors) for span_s in _reported(usable, best, around, needed_db)]
    terms += _measured_terms(usable, best, spans_of(fades), rain, priors)
    wet = best.depth_db >= needed_db
    events = in_time_order([*minutes.faults, *(s for s in best.steps if s not in known), *fades])
    found = Found(tuple(events), usable.time_s[wet], best.depth_db[wet])
    suspects = [*_suspects(usable, best, rivals), *_melting(found, rain)]
    # The search never saw the minutes of a sudden step. If it is rejected, they may not be clear.
    dips = [*best.shallow_dips, *spans_of(step for step in sudden if step not in best.steps)]
    return Findings(found, best.variances, terms, around, dips, suspects)


def _measured_terms(
    minutes: MinuteMeans, search: Search, fades: Sequence[Span], rain: RainEvidence, priors: Priors
) -> list[Term]:
    """The clear air and the temperature, each if the clear sky is surely likelier with it."""
    terms, level_db, time_s = [], minutes.level_db, minutes.time_s
    for name in [AIR, AIR_IN_RAIN] * priors.with_air + [CELSIUS] * priors.with_temperature:
        known = np.isfinite(values := rain.measured(name, time_s))
        dry = ~minutes.covered(fades)
        if not dry.any() or known[dry].mean() < _TERM_COVERS:
            continue
        known &= dry | (name != AIR_IN_RAIN)
        values = np.interp(time_s, time_s[known], values[known]) - np.median(values[known])
        sky = ClearSky(search.means(level_db), search.variances, step_times_s(search.steps))
        gain, log_bayes = sky.regression(search.means(values).level_db, *_GAINS[name])
        if log_bayes > _TERM_LOG_BAYES:
            terms.append(
                Term(AIR if name == AIR_IN_RAIN else name, Series.of(time_s, gain * values), gain)
            )
            level_db = level_db - gain * values
    return terms


def _around_fades(minutes: MinuteMeans, search: Search) -> list[Span]:
    spans, time_s = widened(search.fades, 600.0, 0.04, 2700.0), minutes.time_s
    if (~minutes.covered(spans)).sum() >= FEWEST_MINUTES:
        return spans
    # With no clear sky at all, the highest level is the best that there is to refer to.
    top_s = time_s[np.argmin(running_mean(time_s, search.depth_db, 2 * BIN_S)[0])]
    before = [(a, min(b, top_s - BIN_S)) for a, b in spans]
    after = [(max(a, top_s + BIN_S), b) for a, b in spans]
    return sorted((a, b) for a, b in before + after if a < min(b, time_s[-1]) and b > time_s[0])


def _reported(
    minutes: MinuteMeans, search: Search, around: list[Span], needed_db: Floats
) -> list[Span]:
    """The parts of those in which the level is down."""
    time_s, depth_db, inside = minutes.time_s, search.depth_db, minutes.covered(around)
    inside |= needed_db < search.least_db
    down = inside & (depth_db > np.maximum(_DOWN_SHARE * search.least_db, minutes.quantum_db / 2))
    margin_s = max(_REPORTED_S, minutes.sample_s)
    spans = spans_where(time_s, down, depth_db >= needed_db)
    # The weak showers beside a fade belong to it.
    near = minutes.covered(widened(spans, 3 * margin_s, 0, np.inf))
    spans += spans_where(time_s, down, near & (depth_db >= search.least_db / 2))
    spans = widened(spans, margin_s, 0, margin_s)
    # Lock is lost in the depth of a fade, and may come back only after it.
    beside_s = np.r_[-np.inf, time_s, np.inf]
    for row in np.flatnonzero(
        inside & (depth_db >= _LOST_IN_FADE_DB) & (beside_s[2:] - beside_s[:-2] > margin_s)
    ):
        spans.append(
            (
                max(beside_s[row], time_s[row] - _LOST_FOR_S),
                min(beside_s[row + 2], time_s[row] + _LOST_FOR_S),
            )
        )
    return united(spans, _REPORTED_S)


def _fade(span_s: Span, rain: RainEvidence, priors: Priors) -> Event:
    """Snow if a disdrometer mostly says so; or, where none speaks, if it begins in cold air."""
    fade = Event(float(span_s[0] // 1), float(-(-span_s[1] // 1)), EventKind.RAIN, Origin.AUTO)
    time_s = np.arange(fade.start_s, fade.end_s + 1, _REPORTED_S)
    if len(said := (own := rain.measured(SNOW, time_s, _REPORTED_S))[np.isfinite(own)]):
        note = "the disdrometer reports snow" * bool(said.mean() >= 0.5)
    else:
        celsius = np.fmin.reduce(rain.measured(CELSIUS, time_s[time_s <= fade.start_s + 3600]))
        note = f"the air is at {celsius:.1f} °C" * bool(celsius < priors.snow_below_c)
    return replace(fade, kind=EventKind.SNOW, note=note) if note else fade


def _melting(found: Found, rain: RainEvidence) -> Iterator[Suspect]:
    """Snow that goes on fading after the last wet reading; or, with none, in air above freezing."""
    for snow in (event for event in found.events if event.kind is EventKind.SNOW):
        time_s = np.arange(snow.start_s, snow.end_s, _REPORTED_S)
        if not (
            falling := (rain.odds(time_s) > 1) | (rain.measured(SNOW, time_s, _REPORTED_S) > 0)
        ).any():
            falling = ~(rain.measured(CELSIUS, time_s) > 0)
        tail_s = float(time_s[falling].max(initial=snow.start_s)), snow.end_s
        if tail_s[1] - tail_s[0] >= _MELTING_S:
            reason = "snow may be melting on the dish, which is no attenuation of the path"
            yield Suspect(tail_s, found.depth_db(*tail_s), reason)


def _suspects(minutes: MinuteMeans, best: Search, rivals: list[Search]) -> Iterator[Suspect]:
    sag_db = np.where(minutes.covered(best.fades), 0, best.sag_db)
    depths_db = [("the level lies low for hours, and is taken for clear", sag_db)]
    for rival in (rival for rival in rivals if rival.evidence > best.evidence - _CLOSE):
        apart_db = np.abs(rival.depth_db - best.depth_db)
        depths_db.append(("a slow dip may be either rain or a change in clear sky", apart_db))
    for reason, depth_db in depths_db:
        deep = depth_db > _SUSPECT_DB
        for span_s in spans_where(minutes.time_s, deep, deep):
            if span_s[1] - span_s[0] >= _SUSPECT_S:
                usual_db = float(np.median(depth_db[minutes.covered([span_s])]))
                yield Suspect(span_s, usual_db, reason)
