"""What each day of a campaign is like, and which would make the best template."""

from __future__ import annotations

import contextlib
import math
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from processing.atmosphere.clear_air import ClearAir, refuse_simulated
from processing.beacon.analysis import Analysis
from processing.beacon.attenuation import inside
from processing.beacon.automatic.reference import clear_minutes
from processing.beacon.template import Template, fit_template
from processing.errors import InputError
from processing.events import FADES, UNUSABLE, EventKind, Origin
from processing.sampling.gaps import usual_step_s
from processing.sampling.minutes import MINUTE_S
from processing.series import Flag, Series
from processing.utc import DAY_S, day_span, duration, readable
from processing.workers import Workers

_ROUGH_DB = 0.2
_EXACT_DB = 0.02


@dataclass(frozen=True)
class DaySummary:
    """What one UTC day is like.

    Attributes:
        day: The day.
        missing_s: Time with no locked sample, between the first and the last of the record.
        rain_s: Time inside rain and snow events.
        peak_db: The greatest five-minute mean excess; 0 if no fade was found.
        repointed: Whether the level steps.
        residual_db: RMS about a template fitted to the day; None if it cannot make one.
    """

    day: date
    missing_s: float
    rain_s: float
    peak_db: float
    repointed: bool
    residual_db: float | None


def summarise_days(
    analysis: Analysis,
    start_s: float = -math.inf,
    end_s: float = math.inf,
    workers: Workers | None = None,
    harmonics: int = 8,
) -> list[DaySummary]:
    """A summary of each day that has samples.

    Args:
        analysis: The samples and their events.
        start_s: Unix seconds, included.
        end_s: Unix seconds, not included.
        workers: Cores and progress; by default this process alone.
        harmonics: Of the template that is tried on each day, from 0 to 48.
    """
    days = list(analysis.campaign.spans(start_s, end_s))
    if not days:
        return []
    span_s = day_span(days[0])[0], day_span(days[-1])[1]
    found = analysis.found(*span_s, workers)
    analysis.minutes(*span_s, workers)
    all_events, summaries = found.overruled_by(analysis.marked), []
    began_s, ended_s = analysis.campaign.span_s
    for day in days:
        first_s, last_s = day_span(day)
        events = [event for event in all_events if event.overlaps(first_s, last_s)]
        minutes = analysis.minutes(first_s, last_s)
        fades = [(max(e.start_s, first_s), min(e.end_s, last_s)) for e in events if e.kind in FADES]
        clear, residual_db = clear_minutes(minutes, events), None
        with contextlib.suppress(InputError):
            residual_db = fit_template(clear.time_s, clear.level_db, day, harmonics).residual_db
        step_s = max(MINUTE_S, usual_step_s(minutes.time_s))
        holes_s = np.diff(np.r_[max(first_s, began_s), minutes.time_s, min(last_s, ended_s)])
        summaries.append(
            DaySummary(
                day,
                float(holes_s[holes_s > 2.5 * step_s].sum()),
                sum(end - start for start, end in fades),
                max([0.0, *(found.depth_db(*fade) for fade in fades)]),
                any(event.kind is EventKind.REPOINT for event in events),
                residual_db,
            )
        )
    return summaries


def clearest_first(summaries: list[DaySummary]) -> list[DaySummary]:
    """The days that can make a template: dry and whole ones first, and of those the calmest.

    Args:
        summaries: From `summarise_days`.
    """

    def badness(day: DaySummary) -> tuple[bool, bool, float]:
        lost = (day.rain_s + day.missing_s) / DAY_S
        return day.repointed, day.rain_s > 0, (day.residual_db or 0) + lost

    return sorted((day for day in summaries if day.residual_db is not None), key=badness)


@dataclass(frozen=True, eq=False)
class BuiltTemplate:
    template: Template
    clear: Series  # the samples that it was fitted to
    warnings: tuple[str, ...]


def build_template(
    analysis: Analysis, day: date, harmonics: int = 8, clear_air: ClearAir | None = None
) -> BuiltTemplate:
    """Fit a Fourier series to one day by least squares, leaving out its events and alarms.

    The result has the `template`, the `clear` samples that it was fitted to, and `warnings`.

    Args:
        analysis: The samples and their events.
        day: A UTC day, clear and nearly whole.
        harmonics: Daily harmonics besides the mean, from 0 to 48.
        clear_air: That day's, without which the template gives no total attenuation.
    """
    campaign, events = analysis.campaign, analysis.events(*day_span(day))
    refuse_simulated(clear_air, campaign.simulated)
    level = campaign.level(*day_span(day))
    level = level[~level.has(Flag.ALARM | Flag.CONVERTER_END)]
    if len(level) > 1 and np.ptp(level.values) == 0:
        raise InputError(f"the level is constant all through {day}; the receiver may be stuck")
    clear = level[~inside(level.time_s, events, FADES | UNUSABLE)]
    try:
        template = fit_template(clear.time_s, clear.values, day, harmonics, clear_air)
    except InputError as refusal:
        # What repeats exactly as a few harmonics do is no rain, whatever the search made of it.
        events = [event for event in events if event.origin is Origin.OPERATOR]
        clear = level[~inside(level.time_s, events, FADES | UNUSABLE)]
        template = fit_template(clear.time_s, clear.values, day, harmonics, clear_air)
        if template.residual_db > _EXACT_DB:
            raise refusal from None
    rain_s = sum(event.end_s - event.start_s for event in events if event.kind in FADES)
    warnings = [f"{day} has {duration(rain_s)} of rain, which was left out"] if rain_s else []
    warnings += [
        f"the level steps at {readable(event.start_s)}, so the template fits neither side"
        for event in events
        if event.kind is EventKind.REPOINT
    ]
    if template.residual_db > _ROUGH_DB:
        warnings.append(f"the day departs from the fit by {template.residual_db:.2f} dB RMS")
    template = replace(template, simulated=campaign.simulated, pilot_db=campaign.pilot_db)
    return BuiltTemplate(template, clear, tuple(warnings))
