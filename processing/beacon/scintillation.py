"""Scintillation: the scatter of the level about its trend, window by window."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from enum import IntEnum

import numpy as np

from processing.beacon.attenuation import Attenuation, event_rows, inside
from processing.events import FADES, Event, EventKind
from processing.parameters import Parameter, Settings
from processing.sampling.gaps import breaks_in, shares_s
from processing.sampling.minutes import Bins
from processing.sampling.smoothing import high_pass_window_s, low_pass
from processing.series import Bools, Bytes, Flag, Floats
from processing.utc import DAY_S

LEAST_SAMPLES = 10
_LEAST_COVER = 0.75
WET_DB = 0.2  # shallower windows are the margins of an event
_LEAST_FIT_WINDOWS, _LEAST_FIT_RANGE_DB = 5, 0.3


class State(IntEnum):
    CLEAR = 0
    RAIN = 1
    UNSTEADY = 2


@dataclass(frozen=True)
class ScintillationSettings(Settings):
    """The length of the windows in which sigma is taken, and which count as stationary in rain."""

    sigma_window_s: float = Parameter(
        "Window", "s", (2, 3600), decimals=0, hint="length of each scintillation window"
    ).field(60.0)
    steady_db_per_min: float = Parameter(
        "Steady below", "dB/min", (0.01, 60), hint="in rain, faster change is not stationary"
    ).field(0.5)
    sigma_filter_hz: float | None = Parameter(
        "High-pass", "Hz", (0.0001, 10), hint="a filter in place of each window's straight line"
    ).field(None)

    @property
    def margin_s(self) -> float:
        """How far a window's sigma and state depend on the samples around it."""
        filter_s = high_pass_window_s(self.sigma_filter_hz) if self.sigma_filter_hz else 0
        return 2 * self.sigma_window_s + filter_s


@dataclass(frozen=True, eq=False)
class Scintillation:
    """The intensity of scintillation, a row a window.

    Attributes:
        time_s: The window's centre, in Unix seconds.
        sigma_db: Standard deviation of the level about the window's straight-line trend, or after
            the high-pass filter; receiver noise included.
        mean_excess_db: The window's mean excess attenuation.
        state: 0 in clear sky, 1 in stationary rain, and 2 where unsteady. A window is in rain if
            it lies in a fade and its own mean excess is 0.2 dB or more.
    """

    time_s: Floats
    sigma_db: Floats
    mean_excess_db: Floats
    state: Bytes

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice | Bools) -> Scintillation:
        return Scintillation(*(getattr(self, field.name)[rows] for field in fields(self)))

    def between(self, start_s: float, end_s: float) -> Scintillation:
        """The windows centred from `start_s` up to, but not at, `end_s`, in Unix seconds."""
        return self[slice(*np.searchsorted(self.time_s, [start_s, end_s]))]

    def only(self, state: State) -> Scintillation:
        """The windows in one state: 0 clear, 1 rain or 2 unsteady."""
        return self[self.state == state]

    @classmethod
    def joined(cls, parts: Sequence[Scintillation]) -> Scintillation:
        """These parts end to end. Give them in time order."""
        parts = [cls(np.empty(0), np.empty(0), np.empty(0), np.empty(0, np.uint8)), *parts]
        return cls(*(np.concatenate([getattr(p, f.name) for p in parts]) for f in fields(cls)))


def scintillation(
    result: Attenuation, events: Sequence[Event], settings: ScintillationSettings | None = None
) -> Scintillation:
    """Windows that lack a quarter of their samples, or have fewer than ten, are left out."""
    settings = settings or ScintillationSettings()
    window_s = settings.sigma_window_s
    usable = ~result.level.has(Flag.ALARM | Flag.CONVERTER_END | Flag.INVALID | Flag.FLOOR)
    time_s, level_db = result.level.time_s[usable], result.level.values[usable]
    bins = Bins.of(time_s, window_s)
    since_s = time_s - bins.spread(bins.start_s)
    x, mean_db = since_s - bins.spread(bins.mean(since_s)), bins.mean(level_db)
    y = level_db - bins.spread(mean_db)
    slope = bins.sum(x * y) / np.maximum(bins.sum(x * x), 1e-12)
    squares = bins.sum((y - bins.spread(slope) * x) ** 2)
    sigma_db = np.sqrt(squares / np.maximum(bins.count - 2, 1))
    if settings.sigma_filter_hz:
        sigma_db = _high_passed_db(time_s, level_db, bins, events, settings.sigma_filter_hz)
    centre_s, excess_db = bins.start_s + window_s / 2, bins.mean(result.excess_db[usable])
    kept = (bins.count >= LEAST_SAMPLES) & (bins.sum(shares_s(time_s)) >= _LEAST_COVER * window_s)
    for event in events:
        if event.kind is EventKind.REPOINT:
            kept &= (bins.start_s > event.end_s) | (bins.start_s + window_s <= event.start_s)
    # A peak has no slope of its own, so the means on either side must agree too.
    onward = np.abs(np.diff(mean_db)) / np.diff(centre_s)
    beside = np.maximum(np.r_[0, onward], np.r_[onward, 0])[: len(centre_s)]
    moving = 60 * np.maximum(np.abs(slope), beside) > settings.steady_db_per_min
    wet = inside(centre_s, events, FADES) & ~(excess_db < WET_DB)
    unsteady = (wet & moving) & ~inside(centre_s, events, [EventKind.STEADY])
    unsteady |= inside(centre_s, events, [EventKind.UNSTEADY])
    state = np.select([unsteady, wet], [State.UNSTEADY, State.RAIN], State.CLEAR).astype(np.uint8)
    return Scintillation(centre_s, sigma_db, excess_db, state)[kept]


def _high_passed_db(
    time_s: Floats, level_db: Floats, bins: Bins, events: Sequence[Event], cutoff_hz: float
) -> Floats:
    """The RMS in each window. The filter does not reach across a gap or a repointing."""
    starts = np.zeros(len(time_s) + 1, np.bool_)
    starts[np.searchsorted(time_s, [e.end_s for e in events if e.kind is EventKind.REPOINT])] = True
    starts[1:-1] |= breaks_in(time_s, shares_s(time_s))
    slow_db = low_pass(time_s, level_db, high_pass_window_s(cutoff_hz), starts[:-1])
    return np.sqrt(bins.mean((level_db - slow_db) ** 2))


def too_slow(step_s: float, settings: ScintillationSettings) -> str:
    """Why samples that far apart give no scintillation; empty if they can."""
    if not step_s * LEAST_SAMPLES > settings.sigma_window_s:
        return ""
    return (
        f"there is no scintillation figure: samples are {step_s:.3g} s apart, and a "
        f"{settings.sigma_window_s:g} s window needs at least {LEAST_SAMPLES}"
    )


@dataclass(frozen=True)
class EventFit:
    """`sigma = intercept + slope × mean excess`, over the stationary windows of one event.

    Attributes:
        event: The fade.
        windows: How many were fitted.
        slope: In dB of sigma for each dB of excess.
        intercept_db: The line's sigma at no excess.
        correlation: Pearson's r.
        excess_range_db: The least and the greatest mean excess among them.
    """

    event: Event
    windows: int
    slope: float
    intercept_db: float
    correlation: float
    excess_range_db: tuple[float, float]


def fit_events(windows: Scintillation, events: Sequence[Event]) -> list[EventFit]:
    """A least-squares line of sigma against mean excess, for each fade.

    Only stationary windows at least 0.2 dB deep count. A fade gets no line if it has fewer than
    five, or if they span less than 0.3 dB.

    Args:
        windows: The scintillation of a record.
        events: Its events, of which `rain` and `snow` are fitted.
    """
    rain, fits = windows.only(State.RAIN), []
    rain = rain[rain.mean_excess_db >= WET_DB]
    for event in events:
        own = rain[event_rows(rain.time_s, event)]
        x, y = own.mean_excess_db, own.sigma_db
        is_enough = len(x) >= _LEAST_FIT_WINDOWS and np.ptp(x) >= _LEAST_FIT_RANGE_DB
        if event.kind in FADES and is_enough:
            slope, intercept_db = np.polyfit(x, y, 1).tolist()
            correlation = float(slope * x.std() / y.std()) if y.std() else 0.0
            span_db = float(x.min()), float(x.max())
            fits.append(EventFit(event, len(x), slope, intercept_db, correlation, span_db))
    return fits


def daily_cycle(windows: Scintillation) -> tuple[Floats, Floats]:
    """The middle of each UTC hour, and the mean sigma in it; NaN for an hour with no window."""
    hour = (windows.time_s % DAY_S // 3600).astype(np.int64)
    count = np.bincount(hour, minlength=24)
    total_db = np.bincount(hour, windows.sigma_db, minlength=24)
    return np.arange(0.5, 24), total_db / np.where(count > 0, count, np.nan)


def distribution(windows: Scintillation, edges_db: Floats) -> Floats:
    """The percentage of windows whose sigma lies between each edge and the next."""
    count: Floats = np.histogram(windows.sigma_db, edges_db)[0].astype(np.float64)
    return 100 * count / max(len(windows), 1)
