"""Process a campaign a few days at a time, and write its folder of results."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from os import PathLike
from pathlib import Path

from processing.atmosphere.clear_air import ClearAir, refuse_simulated
from processing.beacon.attenuation import Attenuation
from processing.beacon.automatic.glitches import STUCK
from processing.beacon.scintillation import (
    Scintillation,
    ScintillationSettings,
    fit_events,
    scintillation,
    too_slow,
)
from processing.campaign import result_files, totals
from processing.campaign.analysis import CONTEXT_S, Analysis, in_batches
from processing.campaign.methods.automatic import AutomaticMethod
from processing.campaign.methods.method import Method
from processing.campaign.totals import DayTally, RunTotals
from processing.events import Event, EventKind, Origin
from processing.formats.text.atomic import staged
from processing.sampling.gaps import usual_step_s
from processing.utc import iso, readable
from processing.workers import Workers

_MANY_BATCHES = 3
Span = tuple[float, float]


@dataclass(frozen=True)
class Recipe:
    """How to get from level and events to results."""

    method: Method = field(default_factory=AutomaticMethod)
    clear_air: ClearAir | None = None
    scintillation: ScintillationSettings = field(default_factory=ScintillationSettings)

    def apply(
        self, analysis: Analysis, start_s: float, end_s: float
    ) -> tuple[Attenuation, Scintillation]:
        """The results of a span. Those of neighbouring spans join without a seam."""
        analysis = self.method.with_own_events(analysis)
        margin_s = 2 * self.scintillation.sigma_window_s
        around_s = start_s - margin_s, end_s + margin_s
        result = self.method.attenuation(analysis, *around_s, self.clear_air)
        windows = scintillation(result, analysis.events(*around_s), self.scintillation)
        result, windows = result.between(start_s, end_s), windows.between(start_s, end_s)
        if not windows and (why := too_slow(usual_step_s(result.level.time_s), self.scintillation)):
            result = replace(result, doubts=(*result.doubts, why))
        return result, windows

    def part(self, start_s: float, end_s: float) -> Recipe:
        """As much of it as another process needs for a span."""
        around_s = start_s - 2 * CONTEXT_S, end_s + 2 * CONTEXT_S
        clear_air = self.clear_air.part(*around_s) if self.clear_air else None
        return Recipe(self.method.part(*around_s), clear_air, self.scintillation)


def process_campaign(
    analysis: Analysis,
    out: str | PathLike[str],
    recipe: Recipe | None = None,
    *,
    start_s: float = -math.inf,
    end_s: float = math.inf,
    workers: Workers | None = None,
) -> RunTotals:
    """Write a folder of results into `out`: all of its files, or none."""
    recipe, workers, out = recipe or Recipe(), workers or Workers(), Path(out)
    campaign, analysis = analysis.campaign, recipe.method.with_own_events(analysis)
    recipe = replace(recipe, clear_air=recipe.method.clear_air(recipe.clear_air))
    refuse_simulated(recipe.clear_air, campaign.simulated)
    if not (spans := campaign.spans(start_s, end_s)):
        raise campaign.nothing_between()
    whole_s = min(spans.values())[0], max(spans.values())[1]
    details = campaign.details() | {"method": recipe.method.name}
    if source := recipe.method.clear_air_source(recipe.clear_air):
        details["clear_air"] = source
    with staged(out) as stage:
        recipe.method.prepare(analysis, *whole_s, workers)
        batches = [{day: spans[day] for day in days} for days in in_batches(spans)]
        reaches_s = [(min(days.values())[0], max(days.values())[1]) for days in batches]
        jobs = (
            (analysis.part(*reach_s), recipe.part(*reach_s), days, stage, details)
            for days, reach_s in zip(batches, reaches_s, strict=True)
        )
        written = workers.map("Processing", _write_days, jobs, len(batches), _MANY_BATCHES)
        if not (tallies := [tally for batch in written for tally in batch]):
            raise campaign.nothing_between()
        events = analysis.found(*whole_s).overruled_by(analysis.marked)
        events = [e for e in events if e in analysis.marked or e.overlaps(*whole_s)]
        peaks, run = totals.deepest(tallies), totals.add_up(tallies)
        run.warnings += _warnings(analysis, recipe, run, events)
        measured = [replace(e, peak_db=peaks[e][1] if e in peaks else None) for e in events]
        result_files.write_event_list(stage, measured)
        rain_windows = Scintillation.joined([tally.rain_windows for tally in tallies])
        result_files.write_fits(stage, details, fit_events(rain_windows, events))
        limits = {"start_utc": start_s, "end_utc": end_s}
        parameters = recipe.method.parameters()
        for settings in (analysis.settings, recipe.scintillation, campaign.options):
            parameters |= asdict(settings)
        parameters |= {key: iso(t) if math.isfinite(t) else None for key, t in limits.items()}
        result_files.write_summary(stage, analysis, details, parameters, run, recipe.clear_air)
        workers.progress("Processing", len(batches), len(batches))  # the last chance to cancel
        run.warnings += result_files.set_aside_leftovers(out, stage)
    return run


def _write_days(
    analysis: Analysis,
    recipe: Recipe,
    spans: Mapping[date, Span],
    folder: Path,
    details: Mapping[str, str],
) -> list[DayTally]:
    tallies = []
    for day, span in spans.items():
        result, windows = recipe.apply(analysis, *span)
        if len(result.level):
            result_files.write_day(folder, day, details, result, windows, recipe.clear_air)
            to_check = recipe.method.days_to_check(analysis, *span)
            tallies.append(DayTally.of(day, result, windows, analysis.events(*span), to_check))
    return tallies


def _warnings(analysis: Analysis, recipe: Recipe, run: RunTotals, events: list[Event]) -> list[str]:
    warnings = [
        f"the level is constant from {readable(event.start_s)} to {readable(event.end_s)}, so it "
        "is flagged invalid: the receiver may be stuck"
        for event in events
        if (event.kind, event.origin, event.note) == (EventKind.INVALID, Origin.AUTO, STUCK)
    ]
    if not analysis.settings.find_events and recipe.method.follows_unmarked_fades:
        warnings += totals.missing_fades(run, analysis.marked)
    if recipe.clear_air and (bare := run.samples - run.samples_with_clear_air):
        source = recipe.clear_air.source
        warnings.append(f"{bare} samples have no total: the clear air ({source}) misses their time")
    return warnings
