"""The ruler rule: bridge each event with a straight line, smooth, subtract."""

from __future__ import annotations

import bisect
import itertools
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.beacon.attenuation import Attenuation, inside, subtract
from processing.events import FADES, UNUSABLE, Event, in_time_order, step_times_s
from processing.parameters import Parameter, SettingError, Settings
from processing.sampling.smoothing import smooth
from processing.series import Bools, Flag, Floats, Series

# Across a longer gap the satellite has moved too far for the far side to be an event's end.
_REACH_S = 1800.0
_END_SAMPLES_AT_LEAST = 3
_BRIDGED = FADES | UNUSABLE


@dataclass(frozen=True)
class RulerSettings(Settings):
    """The ruler rule's Tukey window, whose taper is at most half of it, and its end averages."""

    window_s: float = Parameter(
        "Smoothing window", "s", (1, 21600), decimals=0, hint="whole length of the moving average"
    ).field(240.0)
    taper_s: float = Parameter(
        "Taper", "s", (0, 10800), decimals=0, hint="length of each tapered end of the window"
    ).field(60.0)
    end_average_s: float = Parameter(
        "End average", "s", (1, 1800), decimals=0, hint="clear sky averaged at each end of an event"
    ).field(60.0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.taper_s > self.window_s / 2:
            longest_s = self.window_s / 2
            raise SettingError("taper_s", f"must be at most half the window, {longest_s:g} s")


def ruler_rule(
    level: Series, events: Sequence[Event], settings: RulerSettings | None = None
) -> Attenuation:
    """Excess attenuation, in dB, against the level bridged across `events` and smoothed.

    Nothing is bridged or smoothed across a `repoint`. Where an event has clear sky within 30
    minutes on one side only, that level is held and flagged; with none there is no reference.

    Args:
        level: The beacon level in dB, in time order, at any spacing.
        events: Those of kind `rain`, `snow`, `invalid` and `repoint` are bridged by straight lines.
        settings: The smoothing and the end averages; by default `RulerSettings()`.
    """
    settings = settings or RulerSettings()
    time_s = level.time_s
    in_event = inside(time_s, events, _BRIDGED)
    unusable = in_event | level.has(Flag.ALARM | Flag.CONVERTER_END)
    bridged_db = np.where(unusable, np.nan, level.values)
    reference_db = np.full(len(level), np.nan)
    extrapolated = np.zeros(len(level), np.bool_)
    spans = _joined(events, time_s[np.isfinite(bridged_db)])
    cuts = [0, *np.searchsorted(time_s, step_times_s(events)).tolist(), len(level)]
    for part in itertools.starmap(slice, itertools.pairwise(cuts)):
        bridged_db[part], extrapolated[part] = _bridge(
            time_s[part], bridged_db[part], spans, settings.end_average_s
        )
        reference_db[part] = smooth(
            time_s[part], bridged_db[part], settings.window_s, settings.taper_s
        )
    reference_db[in_event & np.isnan(bridged_db)] = np.nan
    return replace(subtract(level, events, reference_db, extrapolated), bridged_db=bridged_db)


def ruler_rule_between(
    read_level: Callable[[float, float], Series],
    start_s: float,
    end_s: float,
    events: Sequence[Event],
    settings: RulerSettings | None = None,
) -> Attenuation:
    """The part of a long record's result from `start_s` up to `end_s`, with no seam at either.

    `read_level(start_s, end_s)` is asked only for as much of the record as bears on that part.
    """
    settings = settings or RulerSettings()
    margin_s = settings.window_s + 2 * _REACH_S + settings.end_average_s
    bridged = [event for event in events if event.kind in _BRIDGED]
    first_s, last_s = start_s - margin_s, end_s + margin_s
    for event in sorted(bridged, key=lambda event: -event.end_s):
        if event.overlaps(first_s, last_s):
            first_s = min(first_s, event.start_s - margin_s)
    for event in sorted(bridged, key=lambda event: event.start_s):
        if event.overlaps(first_s, last_s):
            last_s = max(last_s, event.end_s + margin_s)
    near = [event for event in bridged if event.overlaps(first_s, last_s)]
    return ruler_rule(read_level(first_s, last_s), near, settings).between(start_s, end_s)


def _joined(events: Sequence[Event], time_s: Floats) -> list[tuple[float, float]]:
    """The spans to bridge. Events that overlap, or nearly meet with no sample between, are one."""
    spans: list[tuple[float, float]] = []
    for event in in_time_order(event for event in events if event.kind in _BRIDGED):
        if spans and event.start_s - spans[-1][1] < _REACH_S:
            after_last = np.searchsorted(time_s, spans[-1][1], "right")
            if after_last >= np.searchsorted(time_s, event.start_s):
                spans[-1] = spans[-1][0], max(spans[-1][1], event.end_s)
                continue
        spans.append((event.start_s, event.end_s))
    return spans


def _bridge(
    time_s: Floats, clear_db: Floats, spans: Sequence[tuple[float, float]], average_s: float
) -> tuple[Floats, Bools]:
    bridged_db, extrapolated = clear_db.copy(), np.zeros(len(time_s), np.bool_)
    known = np.isfinite(clear_db)
    clear_s, clear_db = time_s[known], clear_db[known]
    for start_s, end_s in spans:
        rows = slice(np.searchsorted(time_s, start_s), np.searchsorted(time_s, end_s, "right"))
        split = np.searchsorted(clear_s, start_s)
        sides = (
            _end(clear_s[:split][::-1], clear_db[:split][::-1], start_s, average_s),
            _end(clear_s[split:], clear_db[split:], end_s, average_s),
        )
        if ends := [end for end in sides if end]:
            bridged_db[rows] = np.interp(time_s[rows], *np.array(ends).T)
        extrapolated[rows] = len(ends) < 2
    return bridged_db, extrapolated


def _end(
    time_s: Floats, clear_db: Floats, edge_s: float, average_s: float
) -> tuple[float, float] | None:
    """The mean time and level of the clear samples nearest an event, which come first here."""
    if not len(time_s) or abs(time_s[0] - edge_s) > _REACH_S:
        return None
    nearest_s = time_s[0]
    count = bisect.bisect_left(time_s, average_s, key=lambda t: abs(t - nearest_s))
    within_reach = np.abs(time_s[:_END_SAMPLES_AT_LEAST] - nearest_s) <= _REACH_S
    count = max(count, int(within_reach.sum()))
    return nearest_s + float(np.mean(time_s[:count] - nearest_s)), float(clear_db[:count].mean())
