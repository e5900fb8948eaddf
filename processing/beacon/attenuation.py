"""What every method gives: a reference level, and the excess attenuation below it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from processing.events import FADES, UNUSABLE, Event, EventKind
from processing.sampling.minutes import MINUTE_S, Bins
from processing.sampling.pieces import Gathered
from processing.sampling.smoothing import low_pass, low_pass_window_s
from processing.series import Bools, Flag, Floats, Series

_COLUMNS = ("reference_db", "excess_db", "clear_air_db", "uncertainty_db", "bridged_db")

PEAK_FILTER_HZ = 0.02
"""The cut-off that ITU-R P.1623 uses to part a rain fade from scintillation."""


@dataclass(frozen=True, eq=False)
class Attenuation:
    """A method's result: a value for each sample of `level`, or NaN where there is none.

    Attributes:
        level: The beacon level in dB, whose flags now include the method's.
        reference_db: The level that clear sky would have given.
        excess_db: Reference less level, so positive in a fade. The power of a noise floor is taken
            out of both. Where the fade is beyond the receiver's range it is a lower bound.
        clear_air_db: Attenuation by gases and cloud; NaN without a source.
        uncertainty_db: Of the reference, one standard deviation; automatic method only.
        bridged_db: The level with its events bridged, before smoothing; ruler rule only.
        doubts: What the method would have the user know.
    """

    level: Series
    reference_db: Floats
    excess_db: Floats
    clear_air_db: Floats
    uncertainty_db: Floats
    bridged_db: Floats
    doubts: tuple[str, ...] = ()

    @property
    def level_db(self) -> Floats:
        """The values of `level`."""
        return self.level.values

    @property
    def total_db(self) -> Floats:
        """Excess plus clear air, in dB; NaN where either is not known."""
        return self.excess_db + self.clear_air_db

    def __getitem__(self, rows: slice) -> Attenuation:
        columns = {name: getattr(self, name)[rows] for name in _COLUMNS}
        return replace(self, level=self.level[rows], **columns)

    def between(self, start_s: float, end_s: float) -> Attenuation:
        """The samples from `start_s` up to, but not at, `end_s`, in Unix seconds."""
        return self[self.level.rows_between(start_s, end_s)]

    def with_alarms_at(self, time_s: Floats) -> Attenuation:
        """With further rows at these Unix seconds, which have an alarm and no level."""
        if not len(time_s):
            return self
        old_s = self.level.time_s
        rows = np.searchsorted(old_s, time_s)
        flags = self.level.flags[rows - 1] & np.uint8(Flag.EXTRAPOLATED | Flag.INVALID)
        level = Series(
            np.insert(old_s, rows, time_s),
            np.insert(self.level.values, rows, np.nan),
            np.insert(self.level.flags, rows, flags | np.uint8(Flag.ALARM)),
        )
        columns: dict[str, Any] = {}
        for name in _COLUMNS:
            column = getattr(self, name)
            between = np.nan if name == "excess_db" else np.interp(time_s, old_s, column)
            columns[name] = np.insert(column, rows, between)
        return replace(self, level=level, **columns)

    def by_minute(self) -> Attenuation:
        """The means of each minute, timed at its centre, with all its samples' flags."""
        bins = Bins.of(self.level.time_s)
        level_db, flags = bins.mean(self.level.locked_values()), bins.any_flags(self.level.flags)
        columns: dict[str, Any] = {name: bins.mean(getattr(self, name)) for name in _COLUMNS}
        return replace(self, level=Series(bins.start_s + MINUTE_S / 2, level_db, flags), **columns)

    def peak(self, event: Event) -> tuple[float, float] | None:
        """Return the Unix time and the dB of the peak of a rain or snow event; else None.

        The peak is the greatest excess after a low-pass filter at `PEAK_FILTER_HZ`, so that it is
        not one noisy sample.
        """
        rows = event_rows(self.level.time_s, event)
        is_known = np.isfinite(self.excess_db[rows])
        if event.kind not in FADES or not is_known.any():
            return None
        time_s, excess_db = self.level.time_s[rows][is_known], self.excess_db[rows][is_known]
        window_s = low_pass_window_s(PEAK_FILTER_HZ)
        filtered_db = low_pass(time_s, excess_db, window_s, np.zeros(len(time_s), np.bool_))
        deepest = int(np.argmax(filtered_db.round(9)))
        return float(time_s[deepest]), float(filtered_db[deepest])


def joined(parts: Iterable[Attenuation]) -> Attenuation:
    """End to end. No part is held after its turn, and a column without values takes no memory."""
    gathered, doubts = Gathered(), dict[str, None]()
    for part in parts:
        level = part.level
        gathered.add(level.time_s, level.values, level.flags, *(getattr(part, n) for n in _COLUMNS))
        doubts |= dict.fromkeys(part.doubts)
    time_s, level_db, flags, *others = gathered.columns(shares_nan=True)
    columns: dict[str, Any] = dict(zip(_COLUMNS, others, strict=True))
    return Attenuation(Series(time_s, level_db, flags), **columns, doubts=tuple(doubts))


def event_rows(time_s: Floats, event: Event) -> slice:
    first = np.searchsorted(time_s, event.start_s, "left")
    return slice(int(first), int(np.searchsorted(time_s, event.end_s, "right")))


def inside(time_s: Floats, events: Iterable[Event], kinds: Iterable[EventKind]) -> Bools:
    covered = np.zeros(len(time_s), np.bool_)
    if not len(time_s):
        return covered
    first_s, last_s = float(time_s[0]), float(time_s[-1])
    for event in events:
        if event.start_s <= last_s and event.end_s >= first_s and event.kind in kinds:
            covered[event_rows(time_s, event)] = True
    return covered


def subtract(
    level: Series, events: Iterable[Event], reference_db: Floats, extrapolated: Bools
) -> Attenuation:
    """Take the level from a method's reference, and flag the result."""
    events = list(events)
    in_fade, invalid = inside(level.time_s, events, FADES), inside(level.time_s, events, UNUSABLE)
    excess_db = reference_db - level.locked_values()
    excess_db[invalid] = np.nan
    flags = level.flags.copy()
    flags[in_fade] |= np.uint8(Flag.EVENT)
    flags[invalid] |= np.uint8(Flag.INVALID)
    flags[extrapolated] |= np.uint8(Flag.EXTRAPOLATED)
    none = np.full(len(level), np.nan)
    flagged = Series(level.time_s, level.values, flags)
    return Attenuation(flagged, reference_db, excess_db, none, none, none)
