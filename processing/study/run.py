"""One channel's results as they are worked out: a recipe applied to each day of a record."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from processing.atmosphere.clear_air import refuse_simulated
from processing.beacon.analysis import Analysis
from processing.beacon.attenuation import Attenuation
from processing.beacon.automatic.glitches import STUCK
from processing.beacon.scintillation import EventFit, Scintillation, fit_events
from processing.beacon.surroundings import CONTEXT_S, Surroundings
from processing.events import Event, EventKind, Origin
from processing.formats.results.days import DayResults, ResultRows, Results, Span, Work, decimals
from processing.formats.results.folder import SUMMARY_FORMAT, SUMMARY_VERSION
from processing.formats.store.steps import Call, Lifetime, step
from processing.formats.text import marks
from processing.formats.text.source import sha256_of
from processing.read_report import grouped
from processing.samples import Spans
from processing.series import Floats
from processing.statistics.counted import FILTER_REACH_S
from processing.study import totals
from processing.study.methods.automatic import equipment_terms
from processing.study.recipe import Outcome, Recipe, attenuation
from processing.study.totals import DayTotals, RunTotals
from processing.utc import iso, readable
from processing.workers import Workers
from resources import VERSION

T = TypeVar("T")
_AIR_S = 2 * CONTEXT_S  # beside a day, over which its clear air can be carried across fades


@dataclass(frozen=True, eq=False)
class ComputedRows:
    """The step that works out one day, as a `RowSource`.

    Its rows are rounded as in the files, so that the numbers are the same with or without those.
    """

    recipe: Recipe
    around: Surroundings
    outcome: Call[Outcome]

    @property
    def fingerprint(self) -> str:
        """The key of the step."""
        return self.outcome.fingerprint

    def rows(self, table: marks.Format, names: Sequence[str], span_s: Span) -> ResultRows:
        """Return some of the columns of one table, in a span of Unix seconds within the day."""
        outcome = self.outcome.get()
        if table is marks.SCINTILLATION:
            windows = outcome.windows
            return ResultRows(windows.time_s, _rounded(windows, names), windows.state)
        if table is marks.MINUTES:
            return attenuation_rows(outcome.minutes, names)
        return attenuation_rows(outcome.attenuation, names)

    def rows_beside(self, names: Sequence[str], span_s: Span) -> ResultRows:
        """Return the attenuation in a short span of the day before, or of the day after."""
        return attenuation_rows(self.recipe.apply(self.around, *span_s), names)


def attenuation_rows(result: Attenuation, names: Sequence[str]) -> ResultRows:
    """Return some of the columns of a result, rounded as in the files."""
    return ResultRows(result.level.time_s, _rounded(result, names), result.level.flags)


def _rounded(table: Attenuation | Scintillation, names: Sequence[str]) -> dict[str, Floats]:
    return {name: np.round(getattr(table, name), decimals(name)) for name in names}


def computed_rows(day: DayResults) -> ComputedRows:
    """Return the source of a day of a `Run`."""
    assert isinstance(day.source, ComputedRows)
    return day.source


def totals_of(day: DayResults) -> Call[DayTotals | None]:
    """Return the step that gives what the summary needs of a day of a `Run`."""
    return day.call(_totals)


@step(Lifetime.STUDY)
def _totals(day: DayResults) -> DayTotals | None:
    source = computed_rows(day)
    outcome = source.outcome.get()
    if not len(outcome.attenuation.level):
        return None
    events = source.around.events(*day.span_s)
    to_check = source.recipe.method.days_to_check(source.around, *day.span_s)
    return DayTotals.of(day.day, outcome.attenuation, outcome.windows, events, to_check)


class Run(Results):
    """Results that are worked out as they are read, and never all held.

    Attributes:
        analysis: The samples and their events.
        recipe: What is applied to them.
        input_warnings: What was assumed or left out in reading.
        events: With their peaks. Like `fits`, `totals` and `summary`, they are those of the days
            that were last summed up, which `each_day` does when it has run to its end.
        fits: A straight line of sigma against the excess, for each event.
        totals: The counts of samples, and the days to look at.
        kept_days: How many days' files were not written again, if the results were saved.
    """

    _TASK = "Processing"
    _MANY_BATCHES = 4

    def __init__(
        self,
        analysis: Analysis,
        recipe: Recipe,
        warnings: Iterable[str] = (),
        other_inputs: Iterable[tuple[str, Path]] = (),
        stated: Mapping[str, str] | None = None,
    ) -> None:
        """`other_inputs` are the kinds and paths of files that the summary names besides logs.

        What is `stated` of the source stands in place of what the logs say.
        """
        self._source = analysis.campaign.details() | dict(stated or {})
        self.input_warnings = [*analysis.campaign.warnings, *warnings]
        self._other_inputs = list(other_inputs)
        self.analysis, self.recipe, self.store = analysis, recipe, analysis.store
        refuse_simulated(recipe.clear_air, analysis.campaign.simulated)
        self.path = None
        self.events: list[Event] = []
        self.fits: list[EventFit] = []
        self.totals = RunTotals()
        self.summary: dict[str, Any] = {"source": self._source}
        self.kept_days = 0

    @property
    def clear_air_source(self) -> str:
        """Where the clear air comes from, in words; empty if the results have none."""
        return self.recipe.method.clear_air_source(self.recipe.clear_air)

    def spans(self, start_s: float, end_s: float) -> Spans:
        """Return each day that has samples, and its part of the time between two Unix times."""
        spans = self.analysis.campaign.spans(start_s, end_s)
        if not spans:
            raise self.analysis.campaign.nothing_between()
        return spans

    def days_between(self, start_s: float, end_s: float, workers: Workers) -> list[DayResults]:
        """Find the events between two Unix times, and return the days with none worked out yet."""
        spans = {day: (float(a), float(b)) for day, (a, b) in self.spans(start_s, end_s).items()}
        margin_s = self.recipe.scintillation.margin_s + FILTER_REACH_S
        surroundings = self.analysis.surroundings(
            list(spans.values()), workers, margin_s, with_fits=self.recipe.method.uses_fits
        )
        days = []
        for (day, span_s), around in zip(spans.items(), surroundings, strict=True):
            recipe = self.recipe
            if recipe.clear_air:
                near = recipe.clear_air.between(span_s[0] - _AIR_S, span_s[1] + _AIR_S)
                recipe = replace(recipe, clear_air=near)
            source = ComputedRows(
                recipe, around, self.store.call(attenuation, recipe, around, span_s)
            )
            days.append(DayResults.of(day, span_s, around.events(*span_s), source, self.store))
        return days

    def each_day(
        self, work: Work[T], start_s: float, end_s: float, workers: Workers
    ) -> Iterator[tuple[date, T]]:
        """Yield what some work makes of each day that has rows, and then sum those days up."""
        days = self.days_between(start_s, end_s, workers)
        for day, (result, day_totals) in self.work_on(days, [work, totals_of], workers):
            if day_totals:
                yield day.day, result
        self.sum_up(days, (start_s, end_s), workers)

    def doubtful_days(self, start_s: float, end_s: float, workers: Workers) -> list[date]:
        """Return the days to look at, between two Unix times."""
        self.sum_up(self.days_between(start_s, end_s, workers), (start_s, end_s), workers)
        return super().doubtful_days(start_s, end_s, workers)

    def sum_up(self, days: Sequence[DayResults], asked_s: Span, workers: Workers) -> None:
        """Set the events, the fits, the totals and the summary to those of some days.

        Args:
            days: From `days_between`.
            asked_s: The Unix times that it was given.
            workers: Cores and progress.
        """
        by_day = [each for _, (each,) in self.work_on(days, [totals_of], workers) if each]
        self.store.forget(attenuation)
        if not by_day:
            raise self.analysis.campaign.nothing_between()
        analysis, whole_s = self.analysis, (days[0].span_s[0], days[-1].span_s[1])
        marked = set(analysis.marked)
        events = analysis.found(*whole_s).overruled_by(analysis.marked)
        events = [event for event in events if event in marked or event.overlaps(*whole_s)]
        peaks_db = {event: round(peak[1], 3) for event, peak in totals.deepest(by_day).items()}
        self.events = [
            replace(event, peak_db=peaks_db.get(event), author="", edited_s=None)
            for event in events
        ]
        self.fits = fit_events(Scintillation.joined([day.rain_windows for day in by_day]), events)
        self.totals = totals.add_up(by_day)
        self.totals.warnings += self._warnings()
        self.summary = json.loads(json.dumps(self._summary(asked_s, whole_s), default=str))
        workers.progress(self._TASK, len(days), len(days))  # the last chance to cancel

    def _warnings(self) -> list[str]:
        analysis, recipe, run = self.analysis, self.recipe, self.totals
        warnings = [
            f"the level is constant from {readable(event.start_s)} to {readable(event.end_s)}, so "
            "it is flagged invalid: the receiver may be stuck"
            for event in self.events
            if (event.kind, event.origin, event.note) == (EventKind.INVALID, Origin.AUTO, STUCK)
        ]
        if not analysis.settings.find_events and recipe.method.follows_unmarked_fades:
            warnings += totals.missing_fades(run, analysis.marked)
        if recipe.clear_air and (bare := run.samples - run.samples_with_clear_air):
            air = recipe.clear_air.source
            warnings.append(
                f"{bare} samples have no total: the clear air ({air}) misses their time"
            )
        return warnings

    def _summary(self, asked_s: Span, whole_s: Span) -> dict[str, Any]:
        analysis, recipe, campaign = self.analysis, self.recipe, self.analysis.campaign
        read, counts = campaign.provenance(), asdict(self.totals)
        air = recipe.clear_air.understood if recipe.clear_air else ()
        understood = *campaign.understood, *analysis.rain.understood, *air
        limits = {"start_utc": asked_s[0], "end_utc": asked_s[1]}
        parameters = recipe.method.parameters() | asdict(analysis.settings)
        parameters |= asdict(recipe.scintillation) | read["options"]
        parameters["system_noise_k"] = recipe.system_noise_k
        if analysis.settings.find_events or recipe.method.name == "auto":
            parameters |= asdict(analysis.priors)
        parameters |= {key: iso(t) if math.isfinite(t) else None for key, t in limits.items()}
        return {
            "format": SUMMARY_FORMAT,
            "version": SUMMARY_VERSION,
            "program_version": VERSION,
            "method": recipe.method.name,
            "parameters": parameters,
            "source": self._source,
            "clear_air": self.clear_air_source or None,
            "clear_air_details": recipe.clear_air.details() if recipe.clear_air else {},
            "inputs": read["inputs"],
            "other_inputs": [
                {"kind": kind, "path": str(path.resolve()), "sha256": sha256_of(path)}
                for kind, path in self._other_inputs
            ],
            "understood": [each.as_json() for each in grouped(understood)],
            "resolution_db": round(campaign.resolution_db(), 6) or None,
            "fill_values_db": read["fill_values_db"],
            "equipment": equipment_terms(analysis, *whole_s) if recipe.method.uses_fits else [],
            "rain_seen_by": analysis.rain.sources,
            "warnings": self.input_warnings + counts.pop("warnings"),
            "days_to_check": counts.pop("days_to_check"),
            "totals": counts,
        }
