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
_CYCLE_ROWS = 1024, 256, 64, 16, 4  # within one of these the stamping repeats itself
_CROWDED_S = 0.017  # lines of one packet are no further apart: a tick of Windows, or 9600 baud
_TICKS_S, _WINDOWS_TICK_S = (1.0, 0.1, 0.01, 60.0), 1 / 64  # of coarse clocks
_SHORTEST_PERIOD_S = 0.009  # no receiver here is read above 100 Hz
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
    found = [_stamping(stamps_s[rows[0] : rows[-1] + 2]) for rows in stretches]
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


def _stamping(stamps_s: Floats) -> Stamping | None:
    """None if the stamps are even but for lost samples, or no stamping explains them."""
    middle_s = float(np.median(steps_s := np.diff(stamps_s)))
    if middle_s >= _SHORTEST_PERIOD_S and np.mean(np.abs(steps_s / middle_s - 1) > 0.02) < 0.012:
        return None
    tick_s = _tick_s(stamps_s)
    for count in (count for count in _CYCLE_ROWS if 4 * count <= len(stamps_s)):
        cycles = steps_s[: len(steps_s) // count * count].reshape(-1, count)
        longest_s = float(np.quantile(cycles.max(axis=1), 0.5, method="lower"))
        if found := _explained(steps_s, longest_s, tick_s):
            return found
    return None


def _explained(steps_s: Floats, longest_s: float, tick_s: float) -> Stamping | None:
    """By a stamping whose steps are about that long at most. Those far longer are gaps."""
    limit_s, is_wait = 1.49 * longest_s, steps_s >= min(steps_s.mean() / 2, _CROWDED_S)
    if len(packets := np.diff(waits := np.flatnonzero(is_wait))) < 2:
        return None
    packet, is_in_packets = int(np.median(packets)), is_wait.mean() < 0.55
    if packet > 1 and np.mean(packets == packet) > 0.8:  # then a wait of twice the usual is a loss
        wait_s = np.median(steps_s[waits])
        limit_s = min(limit_s, 1.5 * wait_s + 3 * np.median(np.abs(steps_s[waits] - wait_s)))
        longest_s, steps_s = (
            min(longest_s, limit_s / 1.2),
            np.where(steps_s < limit_s, steps_s, wait_s),
        )
    whole_s = steps_s[waits[0] + 1 : waits[-1] + 1]
    usual_s = whole_s[whole_s < limit_s]
    if len(usual_s) < len(steps_s) / 2 or (period_s := float(usual_s.mean())) < _SHORTEST_PERIOD_S:
        return None
    if (shortest_s := np.quantile(usual_s, 0.02)) > 0 and _are_multiples(usual_s, shortest_s):
        # So are those of an even record that has lost rows. A clock gives only two lengths of step.
        is_possible = 0 < tick_s <= 1 and longest_s < period_s + 1.1 * tick_s
        if shortest_s >= _SHORTEST_PERIOD_S and not is_possible:
            return None
    # A packet fills the wait before it. One that was lost does not.
    is_filled = longest_s <= (np.quantile(packets, 0.98) + 1.5) * 1.25 * period_s
    if (
        is_filled
        and _misleads(usual_s, period_s)
        and (is_in_packets or _is_bounded(usual_s, longest_s))
    ):
        is_coarse = (
            tick_s > period_s / 10 and shortest_s < period_s and longest_s < period_s + 1.1 * tick_s
        )
        return Stamping(period_s, longest_s, packet, tick_s * bool(is_coarse))
    return None


def _are_multiples(values_s: Floats, of_s: float, within: float = 0.1) -> bool:
    return bool(np.mean(np.abs(values_s / of_s - np.round(values_s / of_s)) < within) > 0.95)


def _tick_s(stamps_s: Floats) -> float:
    """The step of the coarse clock that could have given them; 0 for none."""
    steps_s = np.diff(stamps_s)
    for tick_s in sorted(_TICKS_S, reverse=True):
        if _are_multiples(stamps_s, tick_s, 0.0004 / tick_s):
            return tick_s
    return (
        _WINDOWS_TICK_S * _are_multiples(steps_s[steps_s < 2], _WINDOWS_TICK_S)
        if steps_s.min() < 1
        else 0
    )


def _misleads(steps_s: Floats, period_s: float) -> bool:
    """Whether the median step would give a wrong period, or gaps."""
    middle_s = np.median(steps_s)
    is_odd = (steps_s > 1.5 * middle_s) | (steps_s < middle_s / 2)
    return bool(abs(middle_s / period_s - 1) > _PERIOD_ERROR or is_odd.mean() > 0.012)


def _is_bounded(steps_s: Floats, longest_s: float) -> bool:
    """From one run of steps to the next, their sum changes far less than it would by chance."""
    cycle = (longest_s - np.median(steps_s)) ** 2 / (variance := steps_s.var())
    lag = int(min(max(32, 8 * cycle), len(steps_s) // 5))
    total_s = np.cumsum(steps_s)
    changes_s = total_s[2 * lag :] - 2 * total_s[lag:-lag] + total_s[: -2 * lag]
    return bool(np.quantile(np.abs(changes_s), 0.68) ** 2 < 0.2 * 2 * lag * variance)


def _evened(stamps_s: Floats, stampings: list[Stamping]) -> Floats:
    """Straight through the least delayed stamps, and broken where the delay grows for good."""
    period_s = float(np.median([each.period_s for each in stampings]))
    longest_s = float(np.median([each.longest_s for each in stampings]))
    rows, since_s = np.arange(len(stamps_s)), stamps_s - stamps_s[0]
    apart, steps_s = max(_LEAST_ROWS, round(8 * longest_s / period_s)), np.diff(since_s)
    typical_s = period_s * stampings[0].packet
    # A logger's loop wanders, so the period is taken from the steps around each row.
    usual_s = np.where(steps_s > 1.2 * longest_s, typical_s, steps_s) - period_s
    marks = np.linspace(0, rows[-1], 2 + len(rows) // (4 * apart)).astype(int)
    periods_s = period_s + np.diff(np.interp(rows, marks, np.r_[0, np.cumsum(usual_s)][marks]))
    soonest_s = np.r_[0, np.cumsum((1 - _PERIOD_ERROR) * periods_s)]
    latest_s = np.minimum.accumulate((since_s - soonest_s)[::-1])[::-1] + soonest_s
    latest_s = np.maximum(latest_s, since_s - 3 * longest_s)
    delay_s = float(np.median(since_s - latest_s))
    waited_s = np.diff(latest_s) - period_s
    is_gap = (waited_s > _LOST_PERIODS * period_s + delay_s) & (steps_s > 1.2 * longest_s)
    is_end: Bools = np.r_[True, is_gap] | np.r_[is_gap, True]
    # Knots lie where a stamp was on time, some cycles apart and clear of the ends of their run.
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
