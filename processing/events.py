"""Intervals of the record that mean something: rain, a repointing, a fault."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from processing.errors import InputError
from processing.utc import readable


class EventKind(StrEnum):
    """What an interval of the record is.

    Attributes:
        RAIN: A fade.
        SNOW: A fade by snow on the dish, which the statistics can leave out.
        INVALID: Samples that count for nothing.
        REPOINT: The antenna was moved, so the clear-sky level may step.
        CLEAR: Clear sky, whatever the search finds there.
        STEADY: Scintillation windows in rain that count as stationary.
        UNSTEADY: Scintillation windows that do not.
    """

    RAIN = "rain"
    SNOW = "snow"
    INVALID = "invalid"
    REPOINT = "repoint"
    CLEAR = "clear"
    STEADY = "steady"
    UNSTEADY = "unsteady"


class Origin(StrEnum):
    """Who marked an event.

    Attributes:
        AUTO: The automatic search.
        OPERATOR: A person, whose events overrule the search's.
    """

    AUTO = "auto"
    OPERATOR = "operator"


FADES = frozenset({EventKind.RAIN, EventKind.SNOW})
UNUSABLE = frozenset({EventKind.INVALID, EventKind.REPOINT})


@dataclass(frozen=True)
class Event:
    """An interval of the record that includes both its ends.

    Attributes:
        start_s: Unix seconds; finite.
        end_s: Unix seconds; finite, and not before the start.
        kind: What it is.
        origin: Who marked it.
        note: Free text.
        peak_db: The greatest excess attenuation in it, if that is known.
        author: Who last edited it in the console. It plays no part in a comparison.
        edited_s: When that was, in Unix seconds; nor does this.
    """

    start_s: float
    end_s: float
    kind: EventKind = EventKind.RAIN
    origin: Origin = Origin.OPERATOR
    note: str = ""
    peak_db: float | None = None
    author: str = field(default="", compare=False, repr=False)
    edited_s: float | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        if not (math.isfinite(self.start_s) and math.isfinite(self.end_s)):
            raise InputError("an event needs a start and an end")
        if self.end_s < self.start_s:
            raise InputError(
                f"the event ends ({readable(self.end_s)}) before it starts "
                f"({readable(self.start_s)})"
            )

    def overlaps(self, start_s: float, end_s: float) -> bool:
        """Whether it shares any instant with this span of Unix seconds, ends included."""
        return self.start_s <= end_s and self.end_s >= start_s

    @property
    def length_s(self) -> float:
        """How long it lasts."""
        return self.end_s - self.start_s

    @property
    def is_remark(self) -> bool:
        """Whether it is a `clear` of no length, which only carries a note."""
        return self.kind is EventKind.CLEAR and self.start_s == self.end_s

    def halves(self) -> tuple[Event, Event]:
        """Two operator's events, split at the middle second so that each sample is in just one."""
        middle_s = float(round((self.start_s + self.end_s) / 2))
        first = Event(self.start_s, middle_s - 0.001, self.kind, note=self.note)
        return first, Event(middle_s, self.end_s, self.kind, note=self.note)


def in_time_order(events: Iterable[Event]) -> list[Event]:
    return sorted(events, key=lambda event: (event.start_s, event.end_s))


def spans_of(events: Iterable[Event]) -> list[tuple[float, float]]:
    return [(event.start_s, event.end_s) for event in events]


def step_times_s(events: Iterable[Event]) -> list[float]:
    """When the level is taken to change: the middle of each repointing."""
    return sorted((e.start_s + e.end_s) / 2 for e in events if e.kind is EventKind.REPOINT)


class EventsByTime:
    """Events, indexed so that those of any span are found without going through all."""

    def __init__(self, events: Iterable[Event]) -> None:
        self._events = list(events)
        self._starts_s = np.array([event.start_s for event in self._events])
        self._ends_s = np.array([event.end_s for event in self._events])
        self._order = np.argsort(self._starts_s, kind="stable")
        self._sorted_s = self._starts_s[self._order]
        self._reach_s = np.maximum.accumulate(self._ends_s[self._order])

    def touching(self, start_s: float, end_s: float) -> list[Event]:
        """Return those that overlap a span of Unix seconds or end at it, in the order given."""
        first = np.searchsorted(self._reach_s, start_s)
        rows = self._order[first : np.searchsorted(self._sorted_s, end_s, "right")]
        return [self._events[row] for row in np.sort(rows[self._ends_s[rows] >= start_s]).tolist()]
