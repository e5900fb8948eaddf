"""A record with its events: the operator's, and those found in it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

import numpy as np

from processing.beacon import steps
from processing.beacon.automatic.blocks import CORE_DAYS, Block, stitched
from processing.beacon.automatic.detection import Findings
from processing.beacon.automatic.minute_means import MARGIN_S, MinuteMeans
from processing.beacon.automatic.overrule import Found
from processing.beacon.automatic.priors import Priors
from processing.beacon.automatic.rain_evidence import RainEvidence
from processing.beacon.surroundings import CONTEXT_S, BlockSteps, Surroundings
from processing.events import UNUSABLE, Event, EventsByTime
from processing.formats.store.steps import Call, Store
from processing.formats.text.options import ATTENUATIONS
from processing.limits import LONGEST_LOSS_S
from processing.parameters import Parameter, Settings
from processing.samples import Samples, day_spans
from processing.series import Floats
from processing.utc import DAY_S, day_span, midnight_s
from processing.workers import Workers

Span = tuple[float, float]
_MANY_BATCHES = 5  # of days to average, for which workers are started
_MANY_BLOCKS = 4  # to search, likewise
_BRIDGE_S = DAY_S / 2  # the ruler rule reads less than this beside an event


@dataclass(frozen=True)
class EventSettings(Settings):
    """Whether events are looked for, and how shallow a fade is one."""

    find_events: bool = Parameter(
        "Find events", hint="besides the marked ones: rain, repointings and glitches"
    ).field(True)
    least_fade_db: float = Parameter(
        "Least fade", "dB", (0.1, 20), decimals=1, hint="the shallowest fade that is an event"
    ).field(0.5)


@dataclass(frozen=True, eq=False)
class Analysis:
    """A record with its events, which are found as they are asked for. It reads no file of events.

    Attributes:
        campaign: The samples, as from `open_campaign`.
        marked: The operator's events, which overrule those found.
        settings: By default, fades of 0.5 dB or more are found.
        rain: What a gauge or a rain sensor saw, which the search takes as evidence.
        priors: What the search assumes of the link.
        store: It keeps each day's minutes and each block's search.
        also_found: The events that a method's own instrument saw.
        faded_elsewhere_s: The minutes in which another beacon faded, in Unix seconds and in order.
        guides: The marked events that the search is told of, if they are not `marked`.
        before_drag: The marked events as they were before the drag that is going on, if one is.
    """

    campaign: Samples
    marked: Sequence[Event] = ()
    settings: EventSettings = field(default_factory=EventSettings)
    rain: RainEvidence = field(default_factory=RainEvidence)
    priors: Priors = field(default_factory=Priors)
    store: Store = field(default_factory=Store)
    also_found: Found = field(default_factory=Found)
    faded_elsewhere_s: Floats = field(default_factory=lambda: np.empty(0))
    guides: Sequence[Event] | None = None
    before_drag: Sequence[Event] | None = None

    def changed(self, marked: Iterable[Event], settings: EventSettings | None = None) -> Analysis:
        """Return the same record with other marked events, or other settings."""
        return replace(self, marked=tuple(marked), settings=settings or self.settings, guides=None)

    def previewing(self, marked: Iterable[Event]) -> Analysis:
        """Like `changed`, but quick: a moved repointing does not start the search again."""
        guides = self.marked if self.guides is None else self.guides
        return replace(self, marked=tuple(marked), guides=guides)

    def dragging(self, marked: Iterable[Event]) -> Analysis:
        """Like `previewing`, for the screen alone: only blocks that have a say there are fitted."""
        return replace(self.previewing(marked), before_drag=self.marked)

    def marked_near(self, start_s: float, end_s: float) -> list[Event]:
        """Return the marked events that touch a span of Unix seconds."""
        return self._marked_by_time.touching(start_s, end_s)

    def events(self, start_s: float = -math.inf, end_s: float = math.inf) -> list[Event]:
        """Return the events that touch a span of Unix seconds, each whole."""
        return self._standing(self.found(start_s, end_s), start_s, end_s)

    def found(self, start_s: float, end_s: float, workers: Workers | None = None) -> Found:
        """Return the automatic events in and around a span, before the operator has a say."""
        while True:
            findings = self.findings(start_s, end_s, workers) if self.settings.find_events else {}
            searched = stitched({block: each.found for block, each in findings.items()})
            also = self.also_found.near(start_s - CONTEXT_S, end_s + CONTEXT_S)
            found = Found.joined([searched, also])
            # A fade may go on into a block that has not been looked at.
            touching = [event for event in found.events if event.overlaps(start_s, end_s)]
            first_s, last_s = _widened((start_s, end_s), touching)
            if self._blocks(first_s, last_s) == self._blocks(start_s, end_s):
                return found
            start_s, end_s = first_s, last_s

    def findings(
        self, start_s: float, end_s: float, workers: Workers | None = None
    ) -> dict[Block, Findings]:
        """Return what was learnt in each block of days that a span of Unix seconds touches."""
        searches = {block: self._search(block) for block in self._blocks(start_s, end_s)}
        missing = [block for block, search in searches.items() if not self.store.has(search)]
        if missing:
            workers = workers or Workers()
            self._average(
                {day for block in missing for day in self._days(*block.context_s)}, workers
            )
            batches = [[searches[block]] for block in missing]
            self.store.work_out("Finding events", batches, workers, _MANY_BLOCKS)
        return {block: search.get() for block, search in searches.items()}

    def minutes(self, start_s: float, end_s: float, workers: Workers | None = None) -> MinuteMeans:
        """Return the means of each minute of the whole days that a span touches."""
        days = self._days(start_s, end_s)
        self._average(days, workers or Workers())
        return steps.joined_minutes([self._minutes(day) for day in days])

    def surroundings(
        self,
        spans_s: Sequence[Span],
        workers: Workers | None = None,
        margin_s: float = 0.0,
        *,
        with_fits: bool = True,
    ) -> list[Surroundings]:
        """Return what a method may look at to work out each of some spans of Unix seconds.

        The searches that they need are made now.

        Args:
            spans_s: In order.
            workers: Cores and progress; by default this process alone.
            margin_s: How far beyond its span each must be able to give results.
            with_fits: Whether the clear sky of the blocks is needed even if no events are found.
        """
        spans_s = [(start_s - margin_s, end_s + margin_s) for start_s, end_s in spans_s]
        start_s, end_s = spans_s[0][0], spans_s[-1][1]
        found = self.found(start_s - CONTEXT_S, end_s + CONTEXT_S, workers)
        events = EventsByTime(self._standing(found, start_s - CONTEXT_S, end_s + CONTEXT_S))
        blocks = {}
        if with_fits or self.settings.find_events:
            searched = self.findings(start_s - LONGEST_LOSS_S, end_s + LONGEST_LOSS_S, workers)
            blocks = {block: self._steps_of(block) for block in searched}
        return [self._around(span_s, found, events, blocks) for span_s in spans_s]

    def _around(
        self, span_s: Span, found: Found, events: EventsByTime, blocks: dict[Block, BlockSteps]
    ) -> Surroundings:
        (start_s, end_s), campaign = span_s, self.campaign
        near_s = start_s - CONTEXT_S, end_s + CONTEXT_S
        near_events = events.touching(*near_s)
        # The ruler rule bridges an event from the clear sky on both its sides, however far.
        first_s, last_s = _widened(span_s, near_events)
        # A loss of lock at an end of the span is judged whole.
        judged_s = start_s - LONGEST_LOSS_S, end_s + LONGEST_LOSS_S
        wet = slice(*np.searchsorted(found.wet_s, span_s))
        faded = slice(*np.searchsorted(self.faded_elsewhere_s, near_s))
        return Surroundings(
            levels=campaign.levels(
                min(first_s - _BRIDGE_S, near_s[0]), max(last_s + _BRIDGE_S, near_s[1])
            ),
            receiver_limits=campaign.limits(*judged_s),
            is_simulated=self._is_simulated,
            pilot_db=campaign.pilot_db,
            all_events=near_events,
            marked=self.marked_near(*span_s),
            found=Found((), found.wet_s[wet], found.wet_db[wet]),
            finds_events=self.settings.find_events,
            days={day: self._minutes(day) for day in self._days(*near_s)},
            blocks={block: blocks[block] for block in self._blocks(*judged_s) if block in blocks},
            rain=self.rain.wet_between(*near_s),
            faded_elsewhere_s=self.faded_elsewhere_s[faded],
        )

    def _standing(self, found: Found, start_s: float, end_s: float) -> list[Event]:
        first_s, last_s = _widened((start_s, end_s), found.events)
        events = found.overruled_by(self.marked_near(first_s - DAY_S, last_s + DAY_S))
        return [event for event in events if event.overlaps(start_s, end_s)]

    def _minutes(self, day: date) -> Call[MinuteMeans]:
        if day not in self._minutes_by_day:
            (start_s, end_s), campaign = day_span(day), self.campaign
            self._minutes_by_day[day] = self.store.call(
                steps.minutes,
                day,
                campaign.levels(start_s - MARGIN_S, end_s + MARGIN_S),
                campaign.resolution_db(start_s, end_s),
                campaign.quantity in ATTENUATIONS,
            )
        return self._minutes_by_day[day]

    def _search(self, block: Block) -> Call[Findings]:
        if block not in self._search_by_block:
            guides = self._guides_by_time.touching(*block.context_s)
            self._search_by_block[block] = self.store.call(
                steps.search,
                [self._minutes(day) for day in self._days(*block.context_s)],
                [event for event in guides if event.kind in UNUSABLE],
                self.settings.least_fade_db,
                self.priors,
                self.rain.between(*block.context_s),
            )
        return self._search_by_block[block]

    def _steps_of(self, block: Block) -> BlockSteps:
        days = [self._minutes(day) for day in self._days(*block.context_s)]
        search, marked = self._search(block), self.marked_near(*block.context_s)
        if self.before_drag is not None:
            before = [event for event in self.before_drag if event.overlaps(*block.context_s)]
            if not any(event.overlaps(*block.reach_s) for event in {*before} ^ {*marked}):
                marked = before
        fit = self.store.call(steps.fit, block, days, search, marked, self.settings.find_events)
        return BlockSteps(days, search, fit)

    def _average(self, days: Iterable[date], workers: Workers) -> None:
        batches = [[self._minutes(day) for day in batch] for batch in in_batches(sorted(days))]
        self.store.work_out("Averaging", batches, workers, _MANY_BATCHES)

    def _blocks(self, start_s: float, end_s: float) -> list[Block]:
        days = self.campaign.days
        first_s, last_s = day_span(days[0])[0], day_span(days[-1])[1]
        blocks = Block.covering(max(start_s, first_s), min(end_s, last_s))
        return [block for block in blocks if self._days(*block.core_s)]

    def _days(self, start_s: float, end_s: float) -> list[date]:
        return list(day_spans(self.campaign.days, start_s, end_s))

    @cached_property
    def _is_simulated(self) -> bool:
        return self.campaign.simulated

    @cached_property
    def _marked_by_time(self) -> EventsByTime:
        return EventsByTime(self.marked)

    @cached_property
    def _guides_by_time(self) -> EventsByTime:
        return self._marked_by_time if self.guides is None else EventsByTime(self.guides)

    @cached_property
    def _minutes_by_day(self) -> dict[date, Call[MinuteMeans]]:
        """A call is made once, so that its key is worked out once. The store has its result."""
        return {}

    @cached_property
    def _search_by_block(self) -> dict[Block, Call[Findings]]:
        return {}


def _widened(span_s: Span, events: Sequence[Event]) -> Span:
    """Return a span that takes in some events too."""
    first_s = min([span_s[0], *(event.start_s for event in events)])
    last_s = max([span_s[1], *(event.end_s for event in events)])
    return first_s, last_s


def in_batches(days: Iterable[date]) -> list[list[date]]:
    """Return days that are in order, grouped by the block whose core they are in."""
    blocks = itertools.groupby(days, key=lambda day: midnight_s(day) // (CORE_DAYS * DAY_S))
    return [list(batch) for _, batch in blocks]
