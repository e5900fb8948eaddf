"""A campaign with its events: the operator's, and those found in it."""

from __future__ import annotations

import copy
import math
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import date

import numpy as np

from processing.beacon.automatic.blocks import CORE_DAYS, Block, stitched
from processing.beacon.automatic.detection import Findings, detect
from processing.beacon.automatic.minute_means import MARGIN_S, MinuteMeans, minute_means
from processing.beacon.automatic.overrule import Found
from processing.beacon.automatic.priors import Priors
from processing.beacon.automatic.rain_evidence import RainEvidence
from processing.beacon.automatic.reference import Fit, clear_minutes, reference_curve
from processing.events import UNUSABLE, Event, EventsByTime
from processing.formats.text.options import ATTENUATIONS
from processing.parameters import Parameter, Settings
from processing.samples import Samples, day_spans
from processing.sampling.pieces import pieces_of
from processing.series import Floats
from processing.utc import DAY_S, day_span
from processing.workers import Workers

CONTEXT_S = 1.25 * DAY_S  # how far outside a span a method may look
_Key = tuple[Block, tuple[Event, ...], float, Priors, RainEvidence]
_MANY_DAYS, _MANY_BLOCKS = 25, 4
_KEPT_FITS = 8
_LOOK_UP_S = 0.1


@dataclass(frozen=True)
class EventSettings(Settings):
    """Whether events are looked for, and how shallow a fade is one."""

    find_events: bool = Parameter(
        "Find events", hint="besides the marked ones: rain, repointings and glitches"
    ).field(True)
    least_fade_db: float = Parameter(
        "Least fade", "dB", (0.1, 20), decimals=1, hint="the shallowest fade that is an event"
    ).field(0.5)


class _Store:
    """What has been worked out so far. Threads share it; a process gets a copy."""

    def __init__(self) -> None:
        self.means: dict[date, MinuteMeans] = {}
        self.findings: dict[_Key, Findings] = {}
        self.fits: dict[tuple[_Key, tuple[Event, ...]], Fit] = {}  # the latest few
        self.lock = threading.Lock()

    def __reduce__(self) -> tuple[object, ...]:
        return _Store, (), {"means": self.means, "findings": self.findings}


class Analysis:
    """A record with its events. It finds them as they are asked for, and remembers them.

    Args:
        campaign: The samples, as from `open_campaign`.
        marked: The operator's events, which overrule those found. `fadewatch.attenuation` and
            `process` read them from `operator-events.csv`; this class reads no file.
        settings: By default, fades of 0.5 dB or more are found.
        rain: What a gauge or a rain sensor saw, which the search takes as evidence.
        priors: What the search assumes of the link.
    """

    def __init__(
        self,
        campaign: Samples,
        marked: Iterable[Event] = (),
        settings: EventSettings | None = None,
        rain: RainEvidence | None = None,
        priors: Priors | None = None,
    ) -> None:
        self.priors = priors or Priors()
        self.rain = RainEvidence() if rain is None else rain
        self.campaign, self.settings = campaign, settings or EventSettings()
        self.marked = tuple(marked)
        self._marked_by_time = self._guides = EventsByTime(self.marked)
        self._before_drag: EventsByTime | None = None
        self._days = campaign.days
        self._store = _Store()
        self._also = Found()
        self.faded_elsewhere_s: Floats = np.empty(0)  # the minutes in which another beacon faded

    def changed(self, marked: Iterable[Event], settings: EventSettings | None = None) -> Analysis:
        """The same campaign with other events or settings, keeping the work that still holds."""
        other = self.previewing(marked)
        other._guides, other.settings = other._marked_by_time, settings or self.settings
        return other

    def _dragging(self, marked: Iterable[Event]) -> Analysis:
        """For the screen alone: a block that has no say where the events moved keeps its fit."""
        other = self.previewing(marked)
        other._before_drag = self._marked_by_time
        return other

    def previewing(self, marked: Iterable[Event]) -> Analysis:
        """Like `changed`, but quick: a moved repointing does not start the search again."""
        other = copy.copy(self)
        other.marked = tuple(marked)
        other._marked_by_time = EventsByTime(other.marked)
        return other

    def with_rain(self, rain: RainEvidence) -> Analysis:
        """With what other instruments saw of the rain, in place of any given before."""
        other = copy.copy(self)
        other.rain = rain
        return other

    def with_priors(self, priors: Priors) -> Analysis:
        """With other assumptions, keeping what was found under each."""
        other = copy.copy(self)
        other.priors = priors
        return other

    def also_finding(self, found: Found) -> Analysis:
        """With the events that another instrument saw, in place of any given before."""
        other = copy.copy(self)
        other._also = found
        return other

    def with_other_beacons(self, faded_s: Floats) -> Analysis:
        """With the minutes, in Unix seconds and in order, in which other beacons were fading."""
        other = copy.copy(self)
        other.faded_elsewhere_s = faded_s
        return other

    def is_stormy(self, start_s: float, end_s: float) -> bool:
        """Whether a gauge or another beacon saw rain in most of a span of Unix seconds."""
        time_s = np.linspace(start_s, end_s, 9)[1:-1]
        first, after = np.searchsorted(self.faded_elsewhere_s, [time_s - 300, time_s + 300])
        return bool(np.mean((after > first) | (self.rain.odds(time_s) > 1)) > 0.5)

    def marked_near(self, start_s: float, end_s: float) -> list[Event]:
        """The marked events that touch a span of Unix seconds."""
        return self._marked_by_time.touching(start_s, end_s)

    def events(self, start_s: float = -math.inf, end_s: float = math.inf) -> list[Event]:
        """Those that touch a span, each whole."""
        found = self.found(start_s, end_s)
        first_s = min([start_s, *(event.start_s for event in found.events)])
        last_s = max([end_s, *(event.end_s for event in found.events)])
        events = found.overruled_by(self.marked_near(first_s - DAY_S, last_s + DAY_S))
        return [event for event in events if event.overlaps(start_s, end_s)]

    def found(self, start_s: float, end_s: float, workers: Workers | None = None) -> Found:
        """The automatic events of a span and its surroundings, before the operator's say."""
        while True:
            own = self.findings(start_s, end_s, workers) if self.settings.find_events else {}
            also = self._also.near(start_s - CONTEXT_S, end_s + CONTEXT_S)
            found = Found.joined(
                [stitched({block: each.found for block, each in own.items()}), also]
            )
            touching = [event for event in found.events if event.overlaps(start_s, end_s)]
            first_s = min([start_s, *(event.start_s for event in touching)])
            last_s = max([end_s, *(event.end_s for event in touching)])
            if self._blocks(first_s, last_s) == self._blocks(start_s, end_s):
                return found
            start_s, end_s = first_s, last_s

    def findings(
        self, start_s: float, end_s: float, workers: Workers | None = None
    ) -> dict[Block, Findings]:
        """What was learnt in each block of days that a span of Unix seconds touches."""
        return self._findings(self._blocks(start_s, end_s), workers or Workers())

    def _findings(self, blocks: Sequence[Block], workers: Workers) -> dict[Block, Findings]:
        known, keys = self._store.findings, [self._key(block) for block in blocks]
        if missing := [key for key in keys if key not in known]:
            self._average([block.context_s for block, *_ in missing], workers)
            with self._alone(workers):
                missing = [key for key in missing if key not in known]
                jobs = ((self._joined(*block.context_s), *rest) for block, *rest in missing)
                results = workers.map("Finding events", detect, jobs, len(missing), _MANY_BLOCKS)
                known.update(zip(missing, results, strict=True))
        return {key[0]: known[key] for key in keys}

    def minutes(self, start_s: float, end_s: float, workers: Workers | None = None) -> MinuteMeans:
        """The means of each minute of the whole days that a span touches."""
        self._average([(start_s, end_s)], workers or Workers())
        return self._joined(start_s, end_s)

    def part(self, start_s: float, end_s: float) -> Analysis:
        """What another process needs for a span, with the work on it that is already done."""
        events = self.events(start_s - CONTEXT_S, end_s + CONTEXT_S)
        first_s = min([start_s, *(event.start_s for event in events)]) - CONTEXT_S
        last_s = max([end_s, *(event.end_s for event in events)]) + CONTEXT_S
        blocks, store = self._blocks(first_s, last_s), self._store
        part = self.also_finding(self._also.near(first_s, last_s))
        part.campaign, part._store = self.campaign.part(first_s, last_s), _Store()
        faded_s = self.faded_elsewhere_s
        part.faded_elsewhere_s = faded_s[slice(*np.searchsorted(faded_s, [first_s, last_s]))]
        reach_s = Block.at(first_s - DAY_S).context_s[0], Block.at(last_s + DAY_S).context_s[1]
        part.rain, part._guides = (
            self.rain.between(*reach_s),
            EventsByTime(self._guides.touching(*reach_s)),
        )
        part._store.findings = {
            k: store.findings[k] for k in map(self._key, blocks) if k in store.findings
        }
        days = {day for block in blocks for day in self._days_between(*block.context_s)}
        part._store.means = {day: store.means[day] for day in days if day in store.means}
        return part.previewing(self.marked_near(*reach_s))

    def _fit(self, block: Block) -> Fit:
        """Each block is fitted around its own view of the events, which reaches its margins."""
        learnt, fits = self._findings([block], Workers())[block], self._store.fits
        if not self.settings.find_events:
            learnt = replace(learnt, found=Found(), around_fades=(), shallow_dips=(), suspects=())
        near = self.marked_near(*block.context_s)
        if self._before_drag is not None:
            before = self._before_drag.touching(*block.context_s)
            if not any(event.overlaps(*block.reach_s) for event in {*before} ^ {*near}):
                near = before
        events = learnt.found.overruled_by(near)
        if (fit := fits.get(key := (self._key(block), tuple(events)))) is None:
            minutes = self.minutes(*block.context_s)
            curve = reference_curve(minutes, events, learnt, *block.reach_s)
            fit = Fit(
                curve,
                events,
                clear_minutes(minutes, events, learnt.around_fades).time_s,
                learnt.suspects,
            )
            self._store.fits = dict([*fits.items(), (key, fit)][-_KEPT_FITS:])
        return fit

    def _blocks(self, start_s: float, end_s: float) -> list[Block]:
        first_s, last_s = day_span(self._days[0])[0], day_span(self._days[-1])[1]
        blocks = Block.covering(max(start_s, first_s), min(end_s, last_s))
        return [block for block in blocks if self._days_between(*block.core_s)]

    def _days_between(self, start_s: float, end_s: float) -> list[date]:
        whole_days_s = math.floor(start_s / DAY_S) * DAY_S, math.ceil(end_s / DAY_S) * DAY_S
        return list(day_spans(self._days, *whole_days_s))

    def _key(self, block: Block) -> _Key:
        guides = (e for e in self._guides.touching(*block.context_s) if e.kind in UNUSABLE)
        return (
            block,
            tuple(guides),
            self.settings.least_fade_db,
            self.priors,
            self.rain.between(*block.context_s),
        )

    def _joined(self, start_s: float, end_s: float) -> MinuteMeans:
        return MinuteMeans.joined(
            [self._store.means[d] for d in self._days_between(start_s, end_s)]
        )

    def _average(self, spans_s: Sequence[tuple[float, float]], workers: Workers) -> None:
        known = self._store.means
        wanted = {day for span_s in spans_s for day in self._days_between(*span_s)}
        if wanted <= known.keys():
            return
        with self._alone(workers):
            batches = in_batches(sorted(wanted - known.keys()))
            jobs = (
                (self.campaign.part(day_span(d[0])[0] - MARGIN_S, day_span(d[-1])[1] + MARGIN_S), d)
                for d in batches
            )
            many = _MANY_DAYS // CORE_DAYS
            for means in workers.map("Averaging", _means_of_days, jobs, len(batches), many):
                known.update(means)

    @contextmanager
    def _alone(self, workers: Workers) -> Iterator[None]:
        """Wait for another thread that may be doing the same work, but stay open to Cancel."""
        while not self._store.lock.acquire(timeout=_LOOK_UP_S):
            workers.progress("Finding events", 0, 0)
        try:
            yield
        finally:
            self._store.lock.release()


def in_batches(days: Iterable[date]) -> list[list[date]]:
    """Days in order, grouped by the block whose core they are in."""
    batches: dict[int, list[date]] = {}
    for day in days:
        batches.setdefault(int(day_span(day)[0] // (CORE_DAYS * DAY_S)), []).append(day)
    return list(batches.values())


def _means_of_days(campaign: Samples, days: Sequence[date]) -> dict[date, MinuteMeans]:
    means = {}
    for day in days:
        span_s, is_given = day_span(day), campaign.quantity in ATTENUATIONS
        quantum_db = campaign.resolution_db(*span_s)
        pieces = [
            minute_means(
                campaign.level(start_s - MARGIN_S, end_s + MARGIN_S),
                *(start_s, end_s, quantum_db),
                zero_is_clear=is_given,
            )
            for start_s, end_s in pieces_of(*span_s, campaign._most_samples(*span_s))
        ]
        means[day] = MinuteMeans.joined(pieces) if pieces[1:] else pieces[0]
    return means
