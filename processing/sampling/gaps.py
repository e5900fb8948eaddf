"""Where samples are missing, judged against the sample rate at that place in the record."""

from __future__ import annotations

import numpy as np

from processing.series import Bools, Floats, Ints

# One missing sample doubles the step; timing jitter stays well below this.
_GAP_STEPS = 1.75
# No beacon log is sampled this slowly, so such a step is a gap even with nothing to compare it to.
_ALWAYS_A_GAP_S = 2 * 3600.0
NEIGHBOURS = 9
_BRIDGED_S = _BRIDGED_SAMPLES = 3.5


def find_gaps(time_s: Floats) -> Ints:
    """Indices of the samples that a gap follows.

    A step is a gap when it is long beside the median step both before and after it, so a change
    of sample rate is not one.
    """
    all_steps = np.diff(time_s)
    moving = np.flatnonzero(all_steps > 0)
    steps = all_steps[moving]
    if not len(steps) or steps.max() <= min(_GAP_STEPS * steps.min(), _ALWAYS_A_GAP_S):
        return moving[:0]
    padded = np.pad(steps, NEIGHBOURS, mode="reflect")
    shortest = steps.copy()
    for shift in range(2 * NEIGHBOURS + 1):
        np.minimum(shortest, padded[shift : shift + len(steps)], out=shortest)
    suspects = np.flatnonzero(steps > _GAP_STEPS * shortest)
    around = np.lib.stride_tricks.sliding_window_view(padded, 2 * NEIGHBOURS + 1)[suspects]
    before, after = around[:, :NEIGHBOURS], around[:, -NEIGHBOURS:]
    usual = np.maximum(np.median(before, axis=1), np.median(after, axis=1))
    is_gap = steps > _ALWAYS_A_GAP_S
    is_gap[suspects[steps[suspects] > _GAP_STEPS * usual]] = True
    return moving[is_gap]


def runs(mask: Bools) -> list[slice]:
    """The stretches in which `mask` holds."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return [slice(first, after) for first, after in edges.reshape(-1, 2).tolist()]


def equal_runs(values: Floats) -> tuple[Ints, Ints]:
    """Return the first row and the length of each run of equal values."""
    firsts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    return firsts, np.diff(firsts, append=len(values))


def run_lengths(values: Floats) -> Ints:
    """Return, for each value, the length of the run of equal values that it is in."""
    lengths = equal_runs(values)[1]
    return np.repeat(lengths, lengths)


def usual_step_s(time_s: Floats) -> float:
    """The median time between samples, or NaN if there is none."""
    steps = np.diff(time_s)
    if len(steps) and 0 < steps.min() == steps.max():
        return float(steps[0])
    steps = steps[steps > 0]
    return float(np.median(steps)) if len(steps) else float("nan")


def rounded_step_s(time_s: Floats) -> float | None:
    """The same to the millisecond, for people; None if there is none."""
    return None if np.isnan(step_s := usual_step_s(time_s)) else round(step_s, 3)


def shares_s(time_s: Floats) -> Floats:
    """The time that each sample stands for: the step to the next, or the last step before a gap."""
    steps_s: Floats = np.diff(time_s, append=time_s[-1:])
    source = np.arange(len(time_s))
    source[find_gaps(time_s)] = source[-1:] = -1
    source = np.maximum.accumulate(source)
    # Before the first step that is no gap, there is only the usual one to go by.
    usual_s = np.nan_to_num(usual_step_s(time_s)) if (source >= 0).any() else 0.0
    return np.where(source >= 0, steps_s[source], usual_s)


def breaks_in(time_s: Floats, shares: Floats) -> Bools:
    """For each sample but the last, whether a gap follows it that is too long to bridge."""
    own_s = shares[:-1]
    longest_s = longest_bridged_s(own_s)
    return np.asarray((np.diff(time_s) - own_s > longest_s) & (own_s > 0))


def longest_bridged_s(step_s: Floats | float) -> Floats:
    """A longer gap ends a fade, and a filter does not reach across it."""
    return np.asarray(np.maximum(_BRIDGED_S, _BRIDGED_SAMPLES * step_s))
