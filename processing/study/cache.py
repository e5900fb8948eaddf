"""The cache of a run, by which the next run keeps the days whose inputs are the same."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from processing.beacon.analysis import CONTEXT_S, Analysis
from processing.beacon.automatic.blocks import Block
from processing.beacon.automatic.detection import Findings
from processing.beacon.automatic.minute_means import MARGIN_S, MinuteMeans
from processing.formats.logs.campaign import Campaign
from processing.formats.logs.day_log import day_file
from processing.formats.logs.log_file import Index
from processing.formats.results import cache_file
from processing.formats.results.days import COLUMNS
from processing.formats.results.kept import Kept, day_digests
from processing.formats.text import marks
from processing.formats.writing.ownership import is_link
from processing.samples import Spans
from processing.study.methods.automatic import AutomaticMethod
from processing.study.run import Run
from processing.study.totals import DayTally
from processing.utc import DAY_S, day_span
from processing.workers import Workers

T = TypeVar("T")
Digests = dict[str, str | None]  # the SHA-256 of files, by their names
_NAME = "run"
_AIR_DAYS = 3  # how far a value of clear air can be carried
_RECENT_DAYS = 25  # the last days, which tomorrow's fits will look at again


@dataclass(frozen=True, eq=False)
class _Entry:
    inputs: str
    files: Digests  # so that a damaged one is written again
    tally: DayTally

    def is_in(self, folder: Path) -> bool:
        return self.files == day_digests(folder, day_file(folder, self.tally.day).name)


@dataclass(frozen=True, eq=False)
class RunCache:
    """The findings and means are filed under the fingerprint of all that they were made from."""

    logs: Index = field(default_factory=Index)
    findings: dict[str, Findings] = field(default_factory=dict)
    means: dict[str, MinuteMeans] = field(default_factory=dict)
    days: dict[date, _Entry] = field(default_factory=dict)
    folder: Path | None = field(default=None, compare=False)

    @classmethod
    def of(cls, out: Path) -> RunCache:
        """That of the results in a folder; empty if they have none."""
        if any(is_link(out / table.name) for table in COLUMNS):
            return cls()  # a run moves the link aside, and so keeps no day
        found = cache_file.recall(out, _NAME, _NAME)
        return replace(found, folder=out) if isinstance(found, RunCache) else cls()

    def lend_to(
        self, analysis: Analysis, levels: _Levels | None = None
    ) -> tuple[dict[Block, str], dict[date, str]]:
        """Give it the findings and means that still hold. Returns what all of its own rest on."""
        levels, store, blocks, means = levels or _Levels(analysis), analysis._store, {}, {}
        for block in analysis._blocks(-np.inf, np.inf):
            *key, rain = analysis._key(block)
            around = levels.between(block.context_s[0] - MARGIN_S, block.context_s[1] + MARGIN_S)
            blocks[block] = cache_file.fingerprint(key, sha256(rain._content()).hexdigest(), around)
            if found := self.findings.get(blocks[block]):
                store.findings.setdefault(analysis._key(block), found)
        for day in analysis.campaign.days[-2 * _RECENT_DAYS :]:
            start_s, end_s = day_span(day)
            means[day] = cache_file.fingerprint(
                day, levels.between(start_s - MARGIN_S, end_s + MARGIN_S)
            )
            if means[day] in self.means:
                store.means.setdefault(day, self.means[means[day]])
        return blocks, means


class _Inputs:
    """For each day of a run, the fingerprint of all that its results rest on."""

    def __init__(self, run: Run, spans: Spans, earlier: RunCache, workers: Workers) -> None:
        self._run, self._spans, analysis = run, spans, run.analysis
        whole_s = min(spans.values())[0], max(spans.values())[1]
        self._levels = _Levels(analysis)
        self._blocks, self._means = earlier.lend_to(analysis, self._levels)
        run.recipe.method.prepare(analysis, *whole_s, workers)
        self.days = self._of_days(spans, whole_s)

    def prepare_all_but(self, kept: Collection[date], workers: Workers) -> None:
        """A finding that was kept comes without the minutes to which its reference is fitted."""
        spans = (span for day, span in self._spans.items() if day not in kept)
        needed = {block for span in spans for block in self._fitted(*span)}
        self._run.analysis._average([block.context_s for block in needed], workers)

    def _fitted(self, start_s: float, end_s: float) -> list[Block]:
        """The blocks on whose clear sky the results of that span rest."""
        recipe = self._run.recipe
        if not (
            isinstance(recipe.method, AutomaticMethod) or self._run.analysis.settings.find_events
        ):
            return []
        margin_s = recipe.scintillation.margin_s
        return Block.covering(start_s - margin_s, end_s + margin_s)

    def _of_days(self, spans: Spans, whole_s: tuple[float, float]) -> dict[date, str]:
        run, analysis, recipe = self._run, self._run.analysis, self._run.recipe
        events = analysis.events(whole_s[0] - CONTEXT_S, whole_s[1] + CONTEXT_S)
        ends_s = np.array([(event.start_s, event.end_s) for event in events]).reshape(-1, 2)
        settings = (
            recipe.method.name,
            analysis.settings,
            recipe.scintillation,
            recipe.system_noise_k,
        )
        common = cache_file.fingerprint(settings, run.source, run.clear_air_source)
        fits = {
            block: cache_file.fingerprint(inputs, analysis.marked_near(*block.context_s))
            for block, inputs in self._blocks.items()
        }
        air, margin_s = _air_by_day(run, whole_s), recipe.scintillation.margin_s
        days = {}
        for day, (start_s, end_s) in spans.items():
            near_s = start_s - CONTEXT_S - margin_s, end_s + CONTEXT_S + margin_s
            rows = np.flatnonzero((ends_s[:, 0] <= near_s[1]) & (ends_s[:, 1] >= near_s[0]))
            reach_s = np.r_[start_s, end_s, ends_s[rows].ravel()]
            number = int(start_s // DAY_S)
            faded_s = analysis.faded_elsewhere_s
            days[day] = cache_file.fingerprint(
                (common, float(start_s), float(end_s), recipe.method.part(*near_s)),
                [events[row] for row in rows],
                analysis.campaign.limits(start_s - DAY_S, end_s + DAY_S),
                faded_s[slice(*np.searchsorted(faded_s, near_s))],
                self._levels.between(reach_s.min() - CONTEXT_S, reach_s.max() + CONTEXT_S),
                [fits.get(block) for block in self._fitted(start_s, end_s)],
                [air.get(number + offset) for offset in range(-_AIR_DAYS, _AIR_DAYS + 1)],
            )
        return days


class CachedRun(_Inputs):
    """Gives a run what it can keep from an earlier one, and writes the cache for the next."""

    def __init__(
        self, run: Run, spans: Spans, earlier: RunCache, out: Path, workers: Workers
    ) -> None:
        super().__init__(run, spans, earlier, workers)
        self._kept = {
            day: entry
            for day, entry in earlier.days.items()
            if entry.inputs == self.days.get(day) and entry.is_in(out)
        }
        run.kept = {day: entry.tally for day, entry in self._kept.items()}
        self.prepare_all_but(run.kept, workers)

    def write(self, stage: Path, digests: Mapping[date, Digests]) -> Digests:
        """Once the new days are there. Returns the SHA-256 of every day's files, by their names."""
        run, analysis = self._run, self._run.analysis
        known = {inputs: analysis._key(block) for block, inputs in self._blocks.items()}
        store, recent = analysis._store, list(self._means.items())[-_RECENT_DAYS:]
        days = {
            own.day: self._kept.get(own.day) or _Entry(self.days[own.day], digests[own.day], own)
            for own in run.tallies
        }
        cache = RunCache(
            analysis.campaign._index if isinstance(analysis.campaign, Campaign) else Index(),
            {inputs: store.findings[key] for inputs, key in known.items() if key in store.findings},
            {inputs: store.means[day] for day, inputs in recent if day in store.means},
            days,
        )
        cache_file.keep(stage, _NAME, _NAME, cache)
        return {name: digest for entry in days.values() for name, digest in entry.files.items()}


class DayMemory:
    """The `Kept` work on one channel's days: in this process, or in the folder of its last run."""

    def __init__(self, earlier: RunCache) -> None:
        self._earlier = earlier
        self._done: dict[tuple[str, date], tuple[str, DayTally, Any]] = {}

    def recall(
        self, run: Run, work: Kept[T], spans: Spans, workers: Workers
    ) -> tuple[dict[date, tuple[DayTally, T]], Callable[[DayTally, T], None]]:
        """The days that need not be worked out, and what to call with each of the others."""
        inputs, known = _Inputs(run, spans, self._earlier, workers), {}
        keys = {d: cache_file.fingerprint(inputs.days[d], work.inputs(spans[d])) for d in spans}
        events = run.analysis.events(min(spans.values())[0], max(spans.values())[1])

        def remember(tally: DayTally, done: T) -> None:
            self._done[work.name, tally.day] = keys[tally.day], tally, done

        for day, span_s in spans.items():
            entry, folder = self._earlier.days.get(day), self._earlier.folder
            is_known = self._done.get((work.name, day), [""])[0] == keys[day]
            if not is_known and folder and entry and entry.inputs == inputs.days[day]:
                own = [event for event in events if event.overlaps(*span_s)]
                path = day_file(folder / marks.ATTENUATION.name, day)
                for done in work.recall(path, span_s, own, entry.files):
                    remember(entry.tally, done)
            if (found := self._done.get((work.name, day))) and found[0] == keys[day]:
                known[day] = found[1:]
        inputs.prepare_all_but(known, workers)
        return known, remember


class _Levels:
    def __init__(self, analysis: Analysis) -> None:
        self._days = {
            int(day_span(day)[0] // DAY_S): cache_file.fingerprint(inputs)
            for day, inputs in analysis.campaign.fingerprints().items()
        }

    def between(self, start_s: float, end_s: float) -> list[str | None]:
        return [self._days.get(n) for n in range(int(start_s // DAY_S), int(end_s // DAY_S) + 1)]


def _air_by_day(run: Run, whole_s: tuple[float, float]) -> dict[int, str]:
    """Of its value in each minute."""
    if not (clear_air := run.recipe.clear_air):
        return {}
    offsets = range(-_AIR_DAYS, _AIR_DAYS + 1)
    days = run.analysis.campaign.spans(*whole_s).values()
    numbers = np.array(sorted({int(span[0] // DAY_S) + n for span in days for n in offsets}))
    time_s = (DAY_S * numbers[:, None] + np.arange(0.0, DAY_S, 60)).ravel()
    values_db = np.nan_to_num(clear_air.at(time_s), nan=-1).round(5).reshape(len(numbers), -1)
    return dict(zip(numbers.tolist(), map(cache_file.fingerprint, values_db), strict=True))
