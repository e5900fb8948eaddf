"""Find the equipment's terms, the steps and the fades in some days of minutes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.beacon.automatic.covariance import prior_variances
from processing.beacon.automatic.equipment import Term, measured_terms, remove_equipment
from processing.beacon.automatic.fade_events import (
    Suspect,
    around_fades,
    doubtful_hours,
    fade_events,
    melting_snow,
)
from processing.beacon.automatic.first_guess import first_guess
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.overrule import Found
from processing.beacon.automatic.priors import Priors
from processing.beacon.automatic.rain_evidence import RainEvidence
from processing.beacon.automatic.search import settled
from processing.beacon.automatic.spans import Span
from processing.beacon.automatic.state import FEWEST_MINUTES, Observed, Regime, State
from processing.beacon.automatic.steps import level_shifts
from processing.beacon.automatic.sudden_steps import sudden_steps
from processing.events import UNUSABLE, Event, in_time_order, spans_of
from processing.sampling.minutes import MINUTE_S
from processing.series import Floats

_LEAST_QUANTA = 1.25  # steps of a coarse receiver, which a fade must be deep
# The RMS of the daily pattern. Between these two, the search is made both with a swing and without.
_STEADY_DB = 0.3
_SWINGING_DB = 0.7


@dataclass(frozen=True, eq=False)
class Findings:
    """The events, and what was learnt of the link while finding them.

    Attributes:
        found: The events, and the depths in them.
        variances: Of the terms of the clear sky, in dB².
        terms: The optional terms that the record supports.
        around_fades: What the fit leaves out around the events, in Unix seconds.
        shallow_dips: What it leaves out besides, though it is too shallow or brief for an event.
        suspects: The hours that may have been misread.
    """

    found: Found
    variances: Floats
    terms: Sequence[Term] = ()
    around_fades: Sequence[Span] = ()
    shallow_dips: Sequence[Span] = ()
    suspects: Sequence[Suspect] = ()

    def terms_db(self, time_s: Floats, only: str = "") -> Floats:
        """Return the sum of the terms at Unix times, or of `only` those of one name."""
        total_db = np.zeros(len(time_s))
        for term in self.terms:
            if only in ("", term.name):
                total_db += term.at(time_s)
        return total_db


def detect(
    minutes: MinuteMeans,
    marked: Sequence[Event],
    least_fade_db: float,
    priors: Priors | None = None,
    rain: RainEvidence | None = None,
) -> Findings:
    """Find the events in some days of a record. `docs/methods.md` describes the model.

    Args:
        minutes: The mean level of each minute.
        marked: The operator's events, of which the repointings and invalid stretches are obeyed.
        least_fade_db: The shallowest fade that is an event.
        priors: What is assumed of the link; by default the usual.
        rain: What the other instruments saw; by default nothing.
    """
    priors = priors or Priors()
    rain = RainEvidence() if rain is None else rain
    known = [event for event in marked if event.kind in UNUSABLE]
    minutes, terms = remove_equipment(minutes, priors)
    sudden = [step for step in sudden_steps(minutes) if not _is_marked(step, known)]
    minutes = minutes[~minutes.covered(spans_of([*known, *sudden]))]
    if len(minutes) < FEWEST_MINUTES:
        return Findings(Found((*minutes.faults, *sudden)), prior_variances(priors, swings=True))

    coarse_db = _LEAST_QUANTA * minutes.quantum_db
    least_db = max(least_fade_db, coarse_db)
    odds = rain.odds(minutes.time_s, priors.wet_odds)
    guesses = _first_guesses(Observed(minutes, known, sudden, least_db, odds, priors), rain)
    best, *rivals = settled(guesses)

    # Where another instrument is wet, a fade of half the depth is an event.
    needed_db = np.where(odds > 1, max(least_db / 2, coarse_db), least_db)
    around = around_fades(best)
    fades = fade_events(best, around, needed_db, rain)
    steps = [step for step in best.steps.standing if step not in known]
    events = tuple(in_time_order([*minutes.faults, *steps, *fades]))
    is_wet = best.depth_db >= needed_db
    found = Found(events, minutes.time_s[is_wet], best.depth_db[is_wet])
    # The search never saw the minutes of a sudden step. If it is rejected, they may not be clear.
    rejected = [step for step in sudden if step not in steps]
    return Findings(
        found=found,
        variances=best.variances,
        terms=[*terms, *measured_terms(minutes, best, spans_of(fades), rain)],
        around_fades=around,
        shallow_dips=[*best.shallow_dips, *spans_of(rejected)],
        suspects=[*doubtful_hours(best, rivals), *melting_snow(found, rain)],
    )


def _is_marked(step: Event, known: Sequence[Event]) -> bool:
    return any(event.overlaps(step.start_s - MINUTE_S, step.end_s + MINUTE_S) for event in known)


def _first_guesses(observed: Observed, rain: RainEvidence) -> list[State]:
    """Return a first guess with a daily swing, or without one, or both if that is in doubt."""
    swinging = first_guess(observed, Regime.of(observed, swings=True))
    measured = measured_terms(observed.minutes, swinging, swinging.fades, rain)
    if measured:
        level_db = observed.minutes.level_db - sum(term.added.values for term in measured)
        observed = replace(observed, minutes=replace(observed.minutes, level_db=level_db))
        swinging = first_guess(observed, swinging.regime)
    may_swing = may_be_steady = True
    if swinging.regime.repeats:
        swing_db = _swing_db(swinging)
        may_swing = swing_db >= _STEADY_DB
        may_be_steady = swing_db <= _SWINGING_DB or _may_step(observed)
    guesses = [swinging] if may_swing else []
    if may_be_steady:
        guesses.append(first_guess(observed, Regime.of(observed, swings=False)))
    return guesses


def _swing_db(state: State) -> float:
    """Return the RMS of the daily pattern, as far as a first guess can tell it."""
    sky = state.clear_sky()
    return float(sky.pattern_db(sky.means.time_s, with_steps=False).std())


def _may_step(observed: Observed) -> bool:
    """Return whether there may be steps, which can pass for a swing."""
    return bool(observed.sudden or level_shifts(observed.minutes, []))
