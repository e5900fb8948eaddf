"""When samples were taken, from stamps that say when they were written down.

Packets, held lines and coarse clocks make a stamp late or early by a bounded amount, so the time
per sample over a stretch is still the sampling period. Lost samples add up without bound. That
tells the two apart. A record is put on even times once, as it is read, and `gaps` does the rest.
"""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from processing.sampling.gaps import find_gaps, usual_step_s
from processing.series import Bools, Floats
from processing.utc import DAY_S

STRETCH_ROWS = 4096  # each is judged by itself, since the rate may change
_LEAST_ROWS = 64
_CYCLE_ROWS = 1024, 256, 64, 16  # within one of these the stamping repeats itself
_CROWDED_S = 0.017  # lines of one packet are no further apart: a tick of Windows, or 9600 baud
_SHORTEST_PERIOD_S, _COARSEST_CLOCK_S = 0.009, 1.0  # no receiver here is read above 100 Hz
_PERIOD_ERROR = 0.03  # that its estimate may have
_LOST_PERIODS = 0.75  # a lasting delay of this much is a lost sample


@dataclass(frozen=True)
class Stamping:
    """How a stretch of uneven stamps came about."""

    period_s: float
    longest_s: float  # of the steps that the stamping explains
    packet: int  # the usual count of rows that come together
    resolution_s: float  # of the clock, where that is the cause; else 0

    def __str__(self) -> str:
        rate = f"{1 / self.period_s:.3g} Hz"
        if self.resolution_s:
            return f"{rate}, stamped to {self.resolution_s:.3g} s"
        return (
            f"{rate}, in packets of {self.packet}" if self.packet > 1 else f"{rate}, stamped late"
        )


def sample_times(stamps_s: Floats) -> tuple[Floats, str]:
    """Of sorted stamps, and in words how they were stamped. Even stamps stay, and give ""."""
    steps_s = np.diff(stamps_s)
    if len(stamps_s) < _LEAST_ROWS or steps_s.max() <= 1.02 * steps_s.min():
        return stamps_s, ""
    steps_s = np.diff(stamps_s := _held_lines_spread(stamps_s))
    stretches = np.array_split(np.arange(len(steps_s)), max(1, len(steps_s) // STRETCH_ROWS))
    found = [_stamping(steps_s[rows]) for rows in stretches]
    if not any(found):
        return stamps_s, ""
    time_s, first = stamps_s.copy(), 0
    while first < len(found):  # neighbours of one period are done together, so that they join
        last, own = first + 1, found[first]
        while last < len(found) and _is_alike(own, found[last]):
            last += 1
        rows = slice(stretches[first][0], stretches[last - 1][-1] + 1 + (last == len(found)))
        alike = [each for each in found[first:last] if each]
        time_s[rows] = _evened(stamps_s[rows], alike) if own else stamps_s[rows]
        first = last
    usual = Counter(str(each) for each in found if each).most_common(1)[0][0]
    return np.maximum.accumulate(time_s).round(3), usual


def _is_alike(one: Stamping | None, other: Stamping | None) -> bool:
    return abs(one.period_s / other.period_s - 1) < _PERIOD_ERROR if one and other else one is other


def _stamping(steps_s: Floats) -> Stamping | None:
    """None if the steps are even but for lost samples, or no stamping explains them."""
    middle_s = float(np.median(steps_s))
    if middle_s >= _SHORTEST_PERIOD_S and np.mean(np.abs(steps_s / middle_s - 1) > 0.02) < 0.012:
        return None
    for count in (count for count in _CYCLE_ROWS if 4 * count <= len(steps_s) + 1):
        cycles = steps_s[: len(steps_s) // count * count].reshape(-1, count)
        longest_s = float(np.quantile(cycles.max(axis=1), 0.5, method="lower"))
        usual_s = steps_s[steps_s < 1.49 * longest_s]
        if len(usual_s) < count or (period_s := float(usual_s.mean())) < _SHORTEST_PERIOD_S:
            continue
        is_crowded = usual_s < min(period_s / 2, _CROWDED_S)
        packets = np.diff(np.flatnonzero(np.r_[True, ~is_crowded, True]))
        # A packet fills the wait before it. One that was lost does not.
        is_filled = longest_s <= (np.quantile(packets, 0.98) + 1.5) * 1.25 * period_s
        if is_filled and _misleads(usual_s, period_s) and _is_bounded(usual_s, longest_s):
            resolution_s = _resolution_s(usual_s, period_s)
            if resolution_s > _COARSEST_CLOCK_S + 0.01 and not is_crowded.any():
                return None  # a slow record that has lost rows, however regularly
            return Stamping(period_s, longest_s, int(np.median(packets)), resolution_s)
    return None


def _misleads(steps_s: Floats, period_s: float) -> bool:
    """Whether the median step would give a wrong period, or gaps."""
    middle_s = np.median(steps_s)
    is_odd = (steps_s > 1.5 * middle_s) | (steps_s < middle_s / 2)
    return bool(abs(middle_s / period_s - 1) > _PERIOD_ERROR or is_odd.mean() > 0.012)


def _is_bounded(steps_s: Floats, longest_s: float) -> bool:
    """Over many steps, their sum varies far less than it would if each were by chance."""
    cycle = (longest_s - np.median(steps_s)) ** 2 / (variance := steps_s.var())
    lag = int(min(max(32, 8 * cycle), len(steps_s) // 4))
    total_s = np.cumsum(steps_s)
    low_s, high_s = np.quantile(total_s[lag:] - total_s[:-lag], [0.16, 0.84])
    return bool(((high_s - low_s) / 2) ** 2 < 0.2 * lag * variance)


def _resolution_s(steps_s: Floats, period_s: float) -> float:
    """A coarse clock's steps are all multiples of its tick."""
    moving_s = steps_s[steps_s > 0]
    tick_s = float(np.median(moving_s[moving_s < 1.5 * np.quantile(moving_s, 0.05)]))
    is_second = np.allclose(moving_s, moving_s.round(), atol=1e-3)
    tick_s = (
        1.0
        if is_second and tick_s < 2 * period_s < 20 and np.ptp(moving_s) < 1.5 < tick_s
        else tick_s
    )
    is_tick = np.mean(np.abs(moving_s / tick_s - np.round(moving_s / tick_s)) < 0.15) > 0.95
    # Rows that share a stamp at any other step than a clock's came together.
    is_clock = steps_s.all() or np.isclose(tick_s, [0.01, 1 / 64, 0.1, 1, 60], rtol=0.05).any()
    return tick_s if is_tick and is_clock and tick_s > period_s / 10 else 0.0


def _evened(stamps_s: Floats, stampings: list[Stamping]) -> Floats:
    """Straight through the least delayed stamps, and broken where the delay grows for good."""
    period_s = float(np.median([each.period_s for each in stampings]))
    longest_s = float(np.median([each.longest_s for each in stampings]))
    rows, since_s = np.arange(len(stamps_s)), stamps_s - stamps_s[0]
    soonest_s = (1 - _PERIOD_ERROR) * period_s * rows
    latest_s = np.minimum.accumulate((since_s - soonest_s)[::-1])[::-1] + soonest_s
    delay_s = float(np.median(since_s - latest_s))
    waited_s = np.diff(latest_s) - period_s
    is_gap = (waited_s > _LOST_PERIODS * period_s + delay_s) & (np.diff(since_s) > 1.2 * longest_s)
    is_end: Bools = np.r_[True, is_gap] | np.r_[is_gap, True]
    # Knots lie where a stamp was on time, some cycles apart and clear of the ends of their run.
    apart = max(_LEAST_ROWS, round(8 * longest_s / period_s))
    on_time = np.flatnonzero(latest_s >= since_s - 1e-6)
    knots, ends = on_time[np.diff(on_time // apart, prepend=-1) > 0], np.flatnonzero(is_end)
    after = np.searchsorted(ends, knots).clip(1)
    knots = knots[np.minimum(knots - ends[after - 1], ends[after] - knots) > apart / 2]
    knots = np.union1d(knots, ends)
    knots_s = stamps_s[0] + latest_s[knots]
    if resolution_s := stampings[0].resolution_s:  # a coarse clock is early, by up to its tick
        knots_s += max(0.0, resolution_s - period_s)
    # No sample leaves the days of its file.
    first_s, last_s = stamps_s[0] // DAY_S * DAY_S, (stamps_s[-1] // DAY_S + 1) * DAY_S - 0.001
    return np.asarray(np.interp(rows, knots, knots_s.clip(first_s, last_s)))


def _held_lines_spread(stamps_s: Floats) -> Floats:
    """In an even record, lines that come all at once after a wait were taken during it."""
    step_s = usual_step_s(stamps_s)
    is_crowded = np.r_[np.diff(stamps_s) < min(step_s / 2, _CROWDED_S), False]
    if not is_crowded.any() or is_crowded.mean() > 0.3:
        return stamps_s
    time_s, loose = stamps_s.copy(), np.flatnonzero(~is_crowded)
    for before in (gaps := find_gaps(stamps_s[loose]))[is_crowded[loose[gaps] + 1]].tolist():
        first, last = loose[before], loose[before + 1]
        room_s = (stamps_s[last] - stamps_s[first]) / (last - first)
        spacing_s = room_s if room_s < 1.5 * step_s else step_s
        time_s[first + 1 : last] = stamps_s[last] - spacing_s * np.arange(last - first - 1, 0, -1)
    return time_s.round(3)
