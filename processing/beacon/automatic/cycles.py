"""Quick cycles of the equipment: a step-track antenna's sawtooth, a thermostat's swing in gain.

They show as peaks in the spectrum of the level's change from minute to minute. What stands above
the spectrum's floor is the prior of a Wiener filter whose noise is each minute's local variance.
So a cycle is carried into a fade for as long as it keeps its phase, and no event need be known.
"""

from __future__ import annotations

import numpy as np
import scipy

from processing.beacon.automatic.minute_means import MinuteMeans
from processing.sampling.gaps import runs
from processing.sampling.minutes import MINUTE_S
from processing.series import Floats
from processing.utc import DAY_S

_LONGEST_S = 5400.0  # a slower cycle is followed by the clear-sky model
_LEAST_DB = 0.015  # RMS of all the cycles, under which they are left to the noise

# The spectrum, by Welch's method.
_FEWEST_SEGMENTS = 6
_SHORTEST_SEGMENT_S = 4 * 3600.0
_USUAL_QUANTILE = 0.8  # of the local variance; rougher stretches are scaled down to it
_FLOOR_WIDTH = 0.5  # the floor is the median this far on each side, as a share of the frequency
_FLOOR_POINTS = 30  # at which that is worked out

# A peak.
_FOOT = 1.5  # times the floor, from which it is counted
_PEAK = 3.0  # times the floor, which it must reach
_CHANCE = 1e-7  # that noise alone reaches the threshold, which is raised to suit
_EACH = 2.5  # times its surroundings, which it must reach in
_USUALLY = 0.8  # this share of the segments

# Trains of rain cells can fill a short record, but they have several unrelated periods.
_TRAIN_S = 3 * DAY_S  # so in less time than this,
_NEARLY_ALL = 0.9  # this share of the power must lie by one peak and its harmonics,
_DETUNED = 0.25  # within this share of its frequency

# The filter.
_CALM_S = 1800.0  # over which each minute's local variance is taken
_LEAST_NOISE_SHARE = 0.1  # of the usual variance, so that no minute counts as exact


def equipment_cycles_db(minutes: MinuteMeans) -> Floats | None:
    """Return their sum in each minute, or None if there are none."""
    step_s = max(MINUTE_S, minutes.sample_s)
    is_short = len(minutes) * step_s < _FEWEST_SEGMENTS * _SHORTEST_SEGMENT_S / 2
    if is_short or step_s > _LONGEST_S / 4:
        return None
    time_s = minutes.time_s // MINUTE_S * MINUTE_S if step_s == MINUTE_S else minutes.time_s
    row = np.rint((time_s - time_s[0]) / step_s).astype(np.int64)
    level_db = np.full(row[-1] + 1, np.nan)
    level_db[row] = minutes.level_db
    change_db = np.diff(level_db, prepend=np.nan)
    known = np.isfinite(change_db)
    if known.sum() < len(minutes) / 2:
        return None
    change_db[~known] = 0

    def local_variance(values_db: Floats) -> Floats:
        width = max(5, round(_CALM_S / step_s))
        power = scipy.ndimage.uniform_filter1d(values_db**2, width)
        share = scipy.ndimage.uniform_filter1d(known.astype(np.float64), width)
        return np.asarray(np.maximum(power, 0) / np.maximum(share, 1 / width))

    power = local_variance(change_db)
    usual = float(np.quantile(power[known], _USUAL_QUANTILE))
    if not usual > 0:
        return None
    size = scipy.fft.next_fast_len(len(level_db) + round(DAY_S / step_s), real=True)
    normalised_db = change_db * np.sqrt(usual / np.maximum(power, usual))
    spectrum = _peaks(normalised_db, step_s, size)
    if spectrum is None:
        return None
    spectrum /= known.mean()
    integrator = np.r_[0, 1 / (1 - np.exp(-2j * np.pi * np.fft.rfftfreq(size)[1:]))]
    variances = 2 * spectrum * np.abs(integrator) ** 2 / size
    is_sure = np.ptp(time_s) > _TRAIN_S or _is_one_cycle(variances)
    if variances.sum() < _LEAST_DB**2 or not is_sure:
        return None

    def filtered(values: Floats, gain: Floats) -> Floats:
        return np.asarray(scipy.fft.irfft(scipy.fft.rfft(values, size) * gain, size)[: len(known)])

    def wiener_weights(whitening: Floats) -> Floats:
        def matvec(x: Floats) -> Floats:
            return x + whitening * filtered(whitening * x, spectrum)

        system = scipy.sparse.linalg.LinearOperator((len(whitening),) * 2, matvec, dtype=np.float64)
        solved = scipy.sparse.linalg.cg(system, whitening * change_db, rtol=0.01, maxiter=100)[0]
        return np.asarray(whitening * solved)

    noise = power
    for _ in range(2):  # the second time, the cycle itself no longer counts as noise
        whitening = 1 / np.sqrt(noise + _LEAST_NOISE_SHARE * usual)
        weights = wiener_weights(np.where(known, whitening, 0))
        noise = local_variance(np.where(known, change_db - filtered(weights, spectrum), 0))
    return np.asarray(filtered(weights, spectrum * integrator)[row])


def _is_one_cycle(variances: Floats) -> bool:
    """Whether nearly all of a spectrum lies by its highest peak and that peak's harmonics."""
    harmonic = np.arange(len(variances)) / max(1, int(np.argmax(variances)))
    near = np.abs(harmonic - np.maximum(np.rint(harmonic), 1)) < _DETUNED
    return bool(variances[near].sum() > _NEARLY_ALL * variances.sum())


def _peaks(change_db: Floats, step_s: float, size: int) -> Floats | None:
    """Return the power above the floor at each frequency of a real FFT; None if it has no peak."""
    length = min(round(DAY_S / step_s), 2 * len(change_db) // (_FEWEST_SEGMENTS + 1))
    segments = np.lib.stride_tricks.sliding_window_view(change_db, length)[:: length // 2]
    window = np.hanning(length)
    periodograms = np.abs(scipy.fft.rfft(segments * window)) ** 2 / (window @ window)
    power = periodograms.mean(axis=0)  # Welch's
    frequency = np.fft.rfftfreq(length)
    bands = np.geomspace(1, len(power) - 1, _FLOOR_POINTS)
    floors = [
        np.median(power[int(b * (1 - _FLOOR_WIDTH)) : int(b * (1 + _FLOOR_WIDTH)) + 3])
        for b in bands
    ]
    floor = np.interp(np.arange(len(power)), bands, floors)
    # The mean of so many segments scatters about the floor as a gamma variable does.
    totals = periodograms.sum(axis=1)
    count = max(totals.sum() ** 2 / (totals**2).sum(), 1)
    threshold = max(_PEAK, float(scipy.special.gammainccinv(count, _CHANCE)) / count)
    excess = np.zeros(len(power))
    for rows in runs((power > _FOOT * floor) & (frequency > step_s / _LONGEST_S)):
        # Rain cells can come in trains too, but equipment shows in nearly every segment.
        around = np.median(periodograms[:, rows.start // 2 : rows.stop * 3 // 2], axis=1)
        stands_out = periodograms[:, rows].mean(axis=1) > _EACH * around
        if (power[rows] > threshold * floor[rows]).any() and stands_out.mean() >= _USUALLY:
            excess[rows] = power[rows] - floor[rows]
    return np.interp(np.fft.rfftfreq(size), frequency, excess) if excess.any() else None
