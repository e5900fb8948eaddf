"""What a run's results rest on, so that the next run can keep those whose inputs are the same."""

from __future__ import annotations

import hashlib
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

import numpy as np

from processing.beacon.automatic.blocks import Block
from processing.beacon.automatic.detection import Findings
from processing.beacon.automatic.digest import MARGIN_S, Digest
from processing.campaign.analysis import CONTEXT_S, Analysis
from processing.campaign.methods.automatic import AutomaticMethod
from processing.campaign.run import Run
from processing.campaign.totals import DayTally
from processing.formats.logs.campaign import Campaign
from processing.formats.logs.day_log import day_file
from processing.formats.logs.log_file import Index
from processing.formats.results import memo
from processing.formats.results.days import COLUMNS
from processing.formats.results.folder import SUMMARY
from processing.formats.text.atomic import finish_staged
from processing.samples import Spans
from processing.utc import DAY_S, day_span
from processing.workers import Workers

_FILE = Path(memo.FOLDER, "ledger")
_AIR_DAYS = 3  # how far a value of clear air can be carried
_KEPT_DIGESTS = 25  # the last days, which tomorrow's fits will look at again


@dataclass(frozen=True, eq=False)
class _Entry:
    inputs: str
    sizes: list[int]  # of its files, so that one that was deleted or cut is written again
    tally: DayTally


@dataclass(frozen=True, eq=False)
class Ledger:
    """The findings and digests are filed under the fingerprint of all that they were made from."""

    logs: Index = field(default_factory=Index)
    findings: dict[str, Findings] = field(default_factory=dict)
    digests: dict[str, Digest] = field(default_factory=dict)
    days: dict[date, _Entry] = field(default_factory=dict)

    @classmethod
    def of(cls, out: Path) -> Ledger:
        """Empty, unless it belongs to the results that are there."""
        finish_staged(out)
        found = memo.recall(out / _FILE, _summary_key(out)) if (out / SUMMARY).is_file() else None
        return found if isinstance(found, Ledger) else cls()

    def lend_to(
        self, analysis: Analysis, levels: _Levels | None = None
    ) -> tuple[dict[Block, str], dict[date, str]]:
        """Give it the findings and digests that still hold. Returns what all of its own rest on."""
        levels, store, blocks, digests = levels or _Levels(analysis), analysis._store, {}, {}
        for block in analysis._blocks(-np.inf, np.inf):
            *key, rain = analysis._key(block)
            around = levels.between(block.context_s[0] - MARGIN_S, block.context_s[1] + MARGIN_S)
            blocks[block] = memo.fingerprint(key, rain._slot_s, rain._log_odds, around)
            if found := self.findings.get(blocks[block]):
                store.findings.setdefault(analysis._key(block), found)
        for day in analysis.campaign.days[-2 * _KEPT_DIGESTS :]:
            start_s, end_s = day_span(day)
            digests[day] = memo.fingerprint(
                day, levels.between(start_s - MARGIN_S, end_s + MARGIN_S)
            )
            if digests[day] in self.digests:
                store.digests.setdefault(day, self.digests[digests[day]])
        return blocks, digests


class Bookkeeper:
    """Gives a run what it can keep from an earlier one, and writes the ledger for the next."""

    def __init__(
        self, run: Run, spans: Spans, earlier: Ledger, out: Path, workers: Workers
    ) -> None:
        self._run, self._out, analysis = run, out, run.analysis
        whole_s = min(spans.values())[0], max(spans.values())[1]
        self._levels = _Levels(analysis)
        self._blocks, self._digests = earlier.lend_to(analysis, self._levels)
        run.recipe.method.prepare(analysis, *whole_s, workers)
        self._days = self._of_days(spans, whole_s)
        run.kept = {
            day: entry.tally
            for day, entry in earlier.days.items()
            if (entry.inputs, entry.sizes) == (self._days.get(day), _sizes(out, day))
        }
        # A finding that was kept comes without the minutes to which its reference is fitted.
        needed = {
            b for day, span in spans.items() if day not in run.kept for b in self._fitted(*span)
        }
        analysis._digest([block.context_s for block in needed], workers)

    def write(self, stage: Path) -> None:
        """Once the summary is there."""
        run, analysis = self._run, self._run.analysis
        known = {inputs: analysis._key(block) for block, inputs in self._blocks.items()}
        store, recent = analysis._store, list(self._digests.items())[-_KEPT_DIGESTS:]
        ledger = Ledger(
            analysis.campaign._index if isinstance(analysis.campaign, Campaign) else Index(),
            {inputs: store.findings[key] for inputs, key in known.items() if key in store.findings},
            {inputs: store.digests[day] for day, inputs in recent if day in store.digests},
            {
                t.day: _Entry(
                    self._days[t.day], _sizes(self._out if t.day in run.kept else stage, t.day), t
                )
                for t in run.tallies
            },
        )
        (stage / _FILE).parent.mkdir()
        (stage / _FILE).write_bytes(memo.packed(ledger, _summary_key(stage)))

    def _fitted(self, start_s: float, end_s: float) -> list[Block]:
        """The blocks on whose clear sky the results of that span rest."""
        recipe = self._run.recipe
        if not (
            isinstance(recipe.method, AutomaticMethod) or self._run.analysis.settings.find_events
        ):
            return []
        margin_s = 2 * recipe.scintillation.sigma_window_s
        return Block.covering(start_s - margin_s, end_s + margin_s)

    def _of_days(self, spans: Spans, whole_s: tuple[float, float]) -> dict[date, str]:
        run, analysis, recipe = self._run, self._run.analysis, self._run.recipe
        events = analysis.events(whole_s[0] - CONTEXT_S, whole_s[1] + CONTEXT_S)
        ends_s = np.array([(event.start_s, event.end_s) for event in events]).reshape(-1, 2)
        settings = recipe.method.name, analysis.settings, recipe.scintillation
        common = memo.fingerprint(settings, run.source, run.clear_air_source)
        fits = {
            block: memo.fingerprint(
                inputs, [e for e in analysis.marked if e.overlaps(*block.context_s)]
            )
            for block, inputs in self._blocks.items()
        }
        air, margin_s = _air_by_day(run, whole_s), 2 * recipe.scintillation.sigma_window_s
        days = {}
        for day, (start_s, end_s) in spans.items():
            near_s = start_s - CONTEXT_S - margin_s, end_s + CONTEXT_S + margin_s
            rows = np.flatnonzero((ends_s[:, 0] <= near_s[1]) & (ends_s[:, 1] >= near_s[0]))
            reach_s = np.r_[start_s, end_s, ends_s[rows].ravel()]
            number = int(start_s // DAY_S)
            days[day] = memo.fingerprint(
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
            int(day_span(day)[0] // DAY_S): memo.fingerprint(inputs)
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
    digests = (hashlib.sha256(row.tobytes()).hexdigest() for row in values_db)
    return dict(zip(numbers.tolist(), digests, strict=True))


def _sizes(folder: Path, day: date) -> list[int]:
    paths = (day_file(folder / table.name, day) for table in COLUMNS)
    return [path.stat().st_size if path.is_file() else 0 for path in paths]


def _summary_key(folder: Path) -> str:
    return hashlib.sha256((folder / SUMMARY).read_bytes()).hexdigest()
