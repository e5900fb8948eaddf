"""Apply a recipe to a campaign, a few days at a time, and hand on each day's results."""

from __future__ import annotations

import heapq
import json
import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from functools import partial
from itertools import chain
from pathlib import Path
from typing import Any, Protocol, TypeVar

import numpy as np

from processing.atmosphere.clear_air import refuse_simulated
from processing.beacon.analysis import Analysis, in_batches
from processing.beacon.attenuation import Attenuation
from processing.beacon.automatic.glitches import STUCK
from processing.beacon.scintillation import EventFit, Scintillation, fit_events
from processing.events import Event, EventKind, Origin
from processing.formats.results.days import ResultRows, Results, decimals
from processing.formats.results.folder import SUMMARY_FORMAT, SUMMARY_VERSION
from processing.formats.results.kept import Kept
from processing.formats.text import marks
from processing.formats.text.source import sha256_of
from processing.read_report import grouped
from processing.samples import Spans
from processing.study import totals
from processing.study.recipe import Recipe
from processing.study.totals import DayTally, RunTotals
from processing.utc import iso, readable
from processing.workers import Workers
from resources import VERSION

T = TypeVar("T")
_MANY_BATCHES = 3


@dataclass(frozen=True, eq=False)
class ComputedDay:
    day: date
    attenuation: Attenuation
    windows: Scintillation
    events: Sequence[Event]
    span_s: tuple[float, float]
    work_out: Callable[[float, float], tuple[Attenuation, Scintillation]]  # any span near it

    def rows_beside(self, names: Sequence[str], span_s: tuple[float, float]) -> ResultRows:
        beside = replace(self, attenuation=self.work_out(*span_s)[0])
        return beside.rows(marks.ATTENUATION, names)

    def rows(self, table: marks.Format, names: Sequence[str]) -> ResultRows:
        """Rounded as in the files, so that the numbers are the same with or without them."""
        source: Attenuation | Scintillation
        if table is marks.SCINTILLATION:
            source, time_s, marked = self.windows, self.windows.time_s, self.windows.state
            own = {}
        else:
            source = self.attenuation.by_minute() if table is marks.MINUTES else self.attenuation
            time_s, marked = source.level.time_s, source.level.flags
            own = {"level_db": source.level.values}
        columns = {
            n: np.round(own[n] if n in own else getattr(source, n), decimals(n)) for n in names
        }
        return ResultRows(time_s, columns, marked)


class _Memory(Protocol):
    def recall(
        self, run: Run, work: Kept[T], spans: Spans, workers: Workers
    ) -> tuple[dict[date, tuple[DayTally, T]], Callable[[DayTally, T], None]]: ...


class Run(Results):
    """Results that are worked out as they are read, and never all held.

    Its events, fits, tallies and summary are those of the last `each_day` that ran to its end.
    """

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
        self.analysis = recipe.method.with_own_events(analysis)
        self.recipe = replace(recipe, clear_air=recipe.method.clear_air(recipe.clear_air))
        refuse_simulated(self.recipe.clear_air, analysis.campaign.simulated)
        self.path = None
        self.events: list[Event] = []
        self.fits: list[EventFit] = []
        self.totals = RunTotals()
        self.tallies: list[DayTally] = []
        self.kept: dict[date, DayTally] = {}  # days that are not worked out again
        self.memory: _Memory | None = None
        self.summary: dict[str, Any] = {"source": self._source}

    @property
    def clear_air_source(self) -> str:
        return self.recipe.method.clear_air_source(self.recipe.clear_air)

    def spans(self, start_s: float, end_s: float) -> Spans:
        if not (spans := self.analysis.campaign.spans(start_s, end_s)):
            raise self.analysis.campaign.nothing_between()
        return spans

    def each_day(
        self, function: Callable[[ComputedDay], T], start_s: float, end_s: float, workers: Workers
    ) -> Iterator[tuple[date, T]]:
        analysis, recipe, tallies = self.analysis, self.recipe, list(self.kept.values())
        spans = self.spans(start_s, end_s)
        whole_s = _reach_s(spans)
        recipe.method.prepare(analysis, *whole_s, workers)
        known, remember = dict[date, tuple[DayTally, T]](), None
        if self.memory and isinstance(function, Kept) and not self.kept:
            known, remember = self.memory.recall(self, function, spans, workers)
        batches = [
            {day: spans[day] for day in days}
            for days in in_batches(d for d in spans if d not in self.kept and d not in known)
        ]
        jobs = (
            (analysis.part(*_reach_s(days)), recipe.part(*_reach_s(days)), days, function)
            for days in batches
        )
        many = _MANY_BATCHES + 2 * bool(self.kept or known)  # a change touches a few, but barely
        done = workers.map("Processing", _compute, jobs, len(batches), many)
        every = heapq.merge(known.values(), chain.from_iterable(done), key=lambda own: own[0].day)
        for tally, result in every:
            tallies.append(tally)
            if remember:
                remember(tally, result)
            yield tally.day, result
        if not tallies:
            raise analysis.campaign.nothing_between()

        self.tallies = tallies = sorted(tallies, key=lambda tally: tally.day)
        events = analysis.found(*whole_s).overruled_by(analysis.marked)
        marked = set(analysis.marked)
        events = [e for e in events if e in marked or e.overlaps(*whole_s)]
        peaks_db = {event: round(peak[1], 3) for event, peak in totals.deepest(tallies).items()}
        self.events = [
            replace(event, peak_db=peaks_db.get(event), author="", edited_s=None)
            for event in events
        ]
        self.fits = fit_events(Scintillation.joined([t.rain_windows for t in tallies]), events)
        self.totals = totals.add_up(tallies)
        self.totals.warnings += self._warnings()
        self.summary = json.loads(json.dumps(self._summary(start_s, end_s), default=str))
        workers.progress("Processing", len(batches), len(batches))  # the last chance to cancel

    def doubtful_days(self, start_s: float, end_s: float, workers: Workers) -> list[date]:
        list(self.each_day(Kept("doubts", bool, bool), start_s, end_s, workers))  # for the summary
        return super().doubtful_days(start_s, end_s, workers)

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

    def _summary(self, start_s: float, end_s: float) -> dict[str, Any]:
        analysis, recipe, campaign = self.analysis, self.recipe, self.analysis.campaign
        read, counts = campaign.provenance(), asdict(self.totals)
        air = recipe.clear_air.understood if recipe.clear_air else ()
        understood = *campaign.understood, *analysis.rain.understood, *air
        limits = {"start_utc": start_s, "end_utc": end_s}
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
            "equipment": recipe.method.equipment(analysis, *_reach_s(self.spans(start_s, end_s))),
            "rain_seen_by": analysis.rain.sources,
            "warnings": self.input_warnings + counts.pop("warnings"),
            "days_to_check": counts.pop("days_to_check"),
            "totals": counts,
        }


def _reach_s(spans: Spans) -> tuple[float, float]:
    return min(spans.values())[0], max(spans.values())[1]


def _compute(
    analysis: Analysis, recipe: Recipe, spans: Spans, function: Callable[[ComputedDay], T]
) -> list[tuple[DayTally, T]]:
    done = []
    for day, span in spans.items():
        result, windows = recipe.apply(analysis, *span)
        if len(result.level):
            events, to_check = analysis.events(*span), recipe.method.days_to_check(analysis, *span)
            tally = DayTally.of(day, result, windows, events, to_check)
            work_out = partial(recipe.apply, analysis)
            computed = ComputedDay(day, result, windows, events, span, work_out)
            done.append((tally, function(computed)))
            del computed
        del result  # before the next day's is made
    return done
