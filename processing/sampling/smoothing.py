"""A centred moving average with a Tukey window, measured in seconds and not in samples."""

from __future__ import annotations

import numpy as np

from processing.series import Bools, Floats, Ints

_NO_WEIGHT = 1e-6
# A cos² window is 3 dB down at the first over its length, and what it takes out at the second.
_LOW_CUTOFF, _HIGH_CUTOFF = 0.72, 1.29
_BLOCK = 200_000  # samples at a time, which bounds the memory


def tukey_weights(lag_s: Floats, window_s: float, taper_s: float) -> Floats:
    """The window: 1 in the middle, falling as half a cosine over `taper_s` at each end."""
    from_end_s = np.maximum(window_s / 2 - np.abs(lag_s), 0)
    if taper_s == 0:
        return (np.abs(lag_s) <= window_s / 2).astype(np.float64)
    weights: Floats = (1 - np.cos(np.pi * np.minimum(from_end_s / taper_s, 1))) / 2
    return weights


def smooth(time_s: Floats, values: Floats, window_s: float, taper_s: float) -> Floats:
    """The weighted mean about each sample, leaving out NaN; NaN where the window is empty.

    A taper's weight, (1 + cos(a - b)) / 2, separates into terms in each of the two times, so
    running sums give the exact mean for any spacing of samples, with no grid to fill across gaps.
    """
    known = np.isfinite(values)
    if not known.any():
        return np.full(len(values), np.nan)
    centre = float(values[known].mean())  # keeps the running sums small, and so precise
    weighed = np.stack([known.astype(np.float64), np.where(known, values - centre, 0)])
    elapsed_s = time_s - time_s[0]
    flat_s = window_s / 2 - taper_s
    flat_from = np.searchsorted(elapsed_s, elapsed_s - flat_s, "left")
    flat_to = np.searchsorted(elapsed_s, elapsed_s + flat_s, "right")

    def running(terms: Floats) -> Floats:
        sums = np.zeros((2, len(time_s) + 1))
        np.cumsum(terms, axis=1, out=sums[:, 1:])
        return sums

    def over(sums: Floats, first: Ints, last: Ints) -> Floats:
        return sums.take(last, axis=1) - sums.take(first, axis=1)

    plain = running(weighed)
    total = over(plain, flat_from, flat_to)
    if taper_s > 0:
        phase = np.pi / taper_s * (elapsed_s % (2 * taper_s))
        cos, sin = np.cos(phase), np.sin(phase)
        by_cos, by_sin = running(weighed * cos), running(weighed * sin)
        tapers = (
            (-1, np.searchsorted(elapsed_s, elapsed_s - window_s / 2, "left"), flat_from),
            (+1, flat_to, np.searchsorted(elapsed_s, elapsed_s + window_s / 2, "right")),
        )
        for side, first, last in tapers:
            shift = side * np.pi * flat_s / taper_s  # to where the flat part ends
            edge_cos = cos * np.cos(shift) - sin * np.sin(shift)
            edge_sin = sin * np.cos(shift) + cos * np.sin(shift)
            wave = edge_cos * over(by_cos, first, last) + edge_sin * over(by_sin, first, last)
            total += (over(plain, first, last) + wave) / 2
    weight, weighted = total
    mean: Floats = centre + weighted / np.where(weight > _NO_WEIGHT, weight, np.nan)
    return mean


def low_pass_window_s(cutoff_hz: float) -> float:
    """The length of the cos² window that is 3 dB down at this frequency."""
    return _LOW_CUTOFF / cutoff_hz


def high_pass_window_s(cutoff_hz: float) -> float:
    """That of the one whose residual is 3 dB down at this frequency."""
    return _HIGH_CUTOFF / cutoff_hz


def low_pass(time_s: Floats, values: Floats, window_s: float, starts: Bools) -> Floats:
    """A centred cos² window, which has no delay and cannot overshoot.

    It does not reach back across a sample that `starts` a stretch. Values must be finite.
    """
    filtered = np.empty(len(values))
    apart_s = time_s - time_s[:1] + window_s * np.cumsum(starts)
    for first in range(0, len(values), _BLOCK):
        at_s = apart_s[first : first + _BLOCK]
        low, high = np.searchsorted(apart_s, [at_s[0] - window_s, at_s[-1] + window_s])
        block = _cos2_means(apart_s[low:high], values[low:high], window_s)
        filtered[first : first + _BLOCK] = block[first - low :][: len(at_s)]
    return filtered


def _cos2_means(time_s: Floats, values: Floats, window_s: float) -> Floats:
    """Return what `smooth` gives for a window that is all taper, in a third of its time.

    The weight is then one cosine across the whole window: 1 + cos(a) cos(b) + sin(a) sin(b).
    """
    elapsed_s, centre = time_s - time_s[0], float(values.mean())
    first = np.searchsorted(elapsed_s, elapsed_s - window_s / 2, "left")
    after = np.searchsorted(elapsed_s, elapsed_s + window_s / 2, "right")
    turns = elapsed_s / window_s
    phase = 2 * np.pi * (turns - np.floor(turns))
    sums = np.zeros(len(time_s) + 1)

    def over_window(terms: Floats) -> Floats:
        np.cumsum(terms, out=sums[1:])
        return np.asarray(sums[after] - sums[first])

    deviations = values - centre  # keeps the running sums small, and so precise
    weight, weighted = (after - first).astype(np.float64), over_window(deviations)
    for wave in (np.cos(phase), np.sin(phase)):
        weight += wave * over_window(wave)
        weighted += wave * over_window(wave * deviations)
    means: Floats = centre + weighted / weight
    return means


def impulse_response(window_s: float, taper_s: float) -> tuple[Floats, Floats]:
    """Lag in seconds, and the weight per second at that lag."""
    lag_s = np.linspace(-0.6 * window_s, 0.6 * window_s, 1201)
    return lag_s, tukey_weights(lag_s, window_s, taper_s) / (window_s - taper_s)


def frequency_response(window_s: float, taper_s: float) -> tuple[Floats, Floats]:
    """Frequency in Hz, and the gain in dB, down to -100 dB."""
    lag_s, weight = impulse_response(window_s, taper_s)
    length = 64 * len(lag_s)
    frequency_hz = np.fft.rfftfreq(length, lag_s[1] - lag_s[0]).astype(np.float64)
    gain = np.abs(np.fft.rfft(weight, length)) / weight.sum()
    shown = frequency_hz <= 12 / window_s
    return frequency_hz[shown], 20 * np.log10(np.maximum(gain[shown], 1e-5))
