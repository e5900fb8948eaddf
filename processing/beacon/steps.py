"""The steps from samples to the clear sky: a day's minutes, a block's search, and its fit."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date

from processing.beacon.automatic.blocks import Block
from processing.beacon.automatic.detection import Findings, detect
from processing.beacon.automatic.minute_means import MARGIN_S, MinuteMeans, minute_means
from processing.beacon.automatic.overrule import Found
from processing.beacon.automatic.priors import Priors
from processing.beacon.automatic.rain_evidence import RainEvidence
from processing.beacon.automatic.reference import Fit, clear_minutes, reference_curve
from processing.events import Event
from processing.formats.store.steps import Call, Lifetime, step
from processing.samples import Levels
from processing.sampling.pieces import pieces_of
from processing.utc import day_span


@step(Lifetime.STUDY, in_memory=64)
def minutes(day: date, levels: Levels, quantum_db: float, zero_is_clear: bool) -> MinuteMeans:
    """Return the mean level of each minute of a UTC day. See `minute_means`."""
    span_s = day_span(day)
    pieces = []
    for start_s, end_s in pieces_of(*span_s, levels.count(*span_s)):
        level = levels.level(start_s - MARGIN_S, end_s + MARGIN_S)
        pieces.append(minute_means(level, start_s, end_s, quantum_db, zero_is_clear=zero_is_clear))
    return MinuteMeans.joined(pieces) if len(pieces) > 1 else pieces[0]


@step(Lifetime.STUDY, in_memory=64)
def search(
    days: Sequence[Call[MinuteMeans]],
    known: Sequence[Event],
    least_fade_db: float,
    priors: Priors,
    rain: RainEvidence,
) -> Findings:
    """Return the events in the days of a block, and what was learnt of the link. See `detect`."""
    return detect(joined_minutes(days), known, least_fade_db, priors, rain)


@step(Lifetime.MEMORY, in_memory=8)
def fit(
    block: Block,
    days: Sequence[Call[MinuteMeans]],
    findings: Call[Findings],
    marked: Sequence[Event],
    with_found_events: bool,
) -> Fit:
    """Return a block's clear sky, fitted around its own view of the events and the marked ones."""
    learnt = findings.get()
    if not with_found_events:
        learnt = replace(learnt, found=Found(), around_fades=(), shallow_dips=(), suspects=())
    means = joined_minutes(days)
    events = learnt.found.overruled_by(marked)
    curve = reference_curve(means, events, learnt, *block.reach_s)
    clear = clear_minutes(means, events, learnt.around_fades)
    return Fit(curve, events, clear.time_s, learnt.suspects)


def joined_minutes(days: Sequence[Call[MinuteMeans]]) -> MinuteMeans:
    """Return the minutes of several days, which are given in order."""
    return MinuteMeans.joined([day.get() for day in days])
