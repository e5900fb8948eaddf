"""The cache of a run, by which the next run keeps the days whose inputs are the same."""

from __future__ import annotations

from dataclasses import dataclass, field
from datetime import date
from hashlib import sha256
from pathlib import Path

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
from processing.formats.text.source import sha256_of
from processing.samples import Spans
from processing.study.methods.automatic import AutomaticMethod
from processing.study.run import Run
from processing.study.totals import DayTally
from processing.utc import DAY_S, day_span
from processing.workers import Workers

_NAME = "run"
_AIR_DAYS = 3  # how far a value of clear air can be carried
_RECENT_DAYS = 25  # the last days, which tomorrow's fits will look at again


@dataclass(frozen=True, eq=False)
class _Entry:
    inputs: str
    files: dict[str, str | None]  # the SHA-256 of each, so that a damaged one is written again
    tally: DayTally


@dataclass(frozen=True, eq=False)
class RunCache:
    """The findings and means are filed under the fingerprint of all that they were made from."""

    logs: Index = field(default_factory=Index)
    findings: dict[str, Findings] = field(default_factory=dict)
    means: dict[str, MinuteMeans] = field(default_factory=dict)
    days: dict[date, _Entry] = field(default_factory=dict)

    @classmethod
    def of(cls, out: Path) -> RunCache:
        """That of the results in a folder; empty if they have none."""
        found = cache_file.recall(out, _NAME, _NAME)
        return found if isinstance(found, RunCache) else cls()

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


class CachedRun:
    """Gives a run what it can keep from an earlier one, and writes the cache for the next."""

    def __init__(
        self, run: Run, spans: Spans, earlier: RunCache, out: Path, workers: Workers
    ) -> None:
        self._run, analysis = run, run.analysis
        whole_s = min(spans.values())[0], max(spans.values())[1]
        self._levels = _Levels(analysis)
        self._blocks, self._means = earlier.lend_to(analysis, self._levels)
        run.recipe.method.prepare(analysis, *whole_s, workers)
        self._days = self._of_days(spans, whole_s)
        self._kept = {
            day: entry
            for day, entry in earlier.days.items()
            if entry.inputs == self._days.get(day) and entry.files == _files(out, day)
        }
        run.kept = {day: entry.tally for day, entry in self._kept.items()}
        # A finding that was kept comes without the minutes to which its reference is fitted.
        needed = {
            b for day, span in spans.items() if day not in run.kept for b in self._fitted(*span)
        }
        analysis._average([block.context_s for block in needed], workers)

    def write(self, stage: Path) -> dict[str, str | None]:
        """Once the new days are there. Returns the SHA-256 of every day's files, by their names."""
        run, analysis = self._run, self._run.analysis
        known = {inputs: analysis._key(block) for block, inputs in self._blocks.items()}
        store, recent = analysis._store, list(self._means.items())[-_RECENT_DAYS:]
        days = {
            tally.day: self._kept.get(tally.day)
            or _Entry(self._days[tally.day], _files(stage, tally.day), tally)
            for tally in run.tallies
        }
        cache = RunCache(
            analysis.campaign._index if isinstance(analysis.campaign, Campaign) else Index(),
            {inputs: store.findings[key] for inputs, key in known.items() if key in store.findings},
            {inputs: store.means[day] for day, inputs in recent if day in store.means},
            days,
        )
        cache_file.keep(stage, _NAME, _NAME, cache)
        return {name: digest for entry in days.values() for name, digest in entry.files.items()}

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
        settings = recipe.method.name, analysis.settings, recipe.scintillation
        common = cache_file.fingerprint(settings, run.source, run.clear_air_source)
        fits = {
            block: cache_file.fingerprint(
                inputs, [e for e in analysis.marked if e.overlaps(*block.context_s)]
            )
            for block, inputs in self._blocks.items()
        }
        air, margin_s = _air_by_day(run, whole_s), recipe.scintillation.margin_s
        days = {}
        for day, (start_s, end_s) in spans.items():
            near_s = start_s - CONTEXT_S - margin_s, end_s + CONTEXT_S + margin_s
            rows = np.flatnonzero((ends_s[:, 0] <= near_s[1]) & (ends_s[:, 1] >= near_s[0]))
            reach_s = np.r_[start_s, end_s, ends_s[rows].ravel()]
            number = int(start_s // DAY_S)
            days[day] = cache_file.fingerprint(
                (common, float(start_s), float(end_s), recipe.method.part(*near_s)),
                [events[row] for row in rows],
                self._levels.between(reach_s.min() - CONTEXT_S, reach_s.max() + CONTEXT_S),
                [fits.get(block) for block in self._fitted(start_s, end_s)],
                [air.get(number + offset) for offset in range(-_AIR_DAYS, _AIR_DAYS + 1)],
            )
        return days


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


def _files(folder: Path, day: date) -> dict[str, str | None]:
    paths = (day_file(Path(table.name), day) for table in COLUMNS)
    return {path.as_posix(): digest for path in paths if (digest := sha256_of(folder / path))}
