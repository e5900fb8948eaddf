"""What many ascents say about a site."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from processing.series import Floats, Ints
from processing.utc import DAY_S, YEAR_S

_LEAST_FOR_YEAR_S = 0.7 * YEAR_S
_OVERSAMPLING = 8
_STANDS_OUT = 4.0  # times the amplitude of the neighbouring periods


@dataclass(frozen=True, eq=False)
class Groups:
    keys: Ints
    count: Ints
    mean: Floats
    spread: Floats  # the standard deviation; NaN for a group of one


def grouped(keys: Ints, values: Floats) -> Groups:
    names, index, count = np.unique(keys, return_inverse=True, return_counts=True)
    mean = np.bincount(index, values) / count
    squares = np.bincount(index, (values - mean[index]) ** 2)
    return Groups(names, count, mean, np.sqrt(squares / np.where(count > 1, count - 1, np.nan)))


def months(time_s: Floats) -> Ints:
    """From 1 for January."""
    return time_s.astype("datetime64[s]").astype("datetime64[M]").astype(np.int64) % 12 + 1


def years(time_s: Floats) -> Ints:
    return time_s.astype("datetime64[s]").astype("datetime64[Y]").astype(np.int64) + 1970


def launch_hours(time_s: Floats) -> Ints:
    """The nearest of 00, 06, 12 and 18 UTC."""
    return np.rint(time_s / (DAY_S / 4)).astype(np.int64) % 4 * 6


def db_per_mm(column_mm: Floats, attenuation_db: Floats) -> tuple[float, float]:
    """The slope of a line through the origin, and the RMS about it. NaN if there is no water."""
    if not column_mm.any():
        return np.nan, np.nan
    slope = float(column_mm @ attenuation_db / (column_mm @ column_mm))
    return slope, float(np.sqrt(np.mean((attenuation_db - slope * column_mm) ** 2)))


@dataclass(frozen=True)
class Cycle:
    """`mean + amplitude × cos(2π (t − peak) / period)`."""

    period_s: float
    mean: float
    amplitude: float
    peak_s: float  # the first after 1970

    def at(self, time_s: Floats) -> Floats:
        phase = 2 * np.pi * (time_s - self.peak_s) / self.period_s
        return self.mean + self.amplitude * np.cos(phase)


def fit_cycle(time_s: Floats, values: Floats, period_s: float) -> Cycle:
    phase = 2 * np.pi * (time_s % period_s) / period_s
    design = np.column_stack([np.ones(len(phase)), np.cos(phase), np.sin(phase)])
    # Ascents at 00 and 12 see nothing of a day's sine, so a term that is barely seen is dropped.
    mean, cosine, sine = np.linalg.lstsq(design, values, rcond=0.05)[0].tolist()
    peak_s = float(np.arctan2(sine, cosine) / (2 * np.pi) % 1 * period_s)
    return Cycle(period_s, mean, float(np.hypot(cosine, sine)), peak_s)


def yearly_cycle(time_s: Floats, values: Floats) -> Cycle | None:
    """None if the ascents cover too little of the year to show it."""
    seen_s = np.sort(time_s % YEAR_S)
    unseen_s = np.diff(seen_s, append=seen_s[0] + YEAR_S).max()
    return fit_cycle(time_s, values, YEAR_S) if YEAR_S - unseen_s >= _LEAST_FOR_YEAR_S else None


def spectrum(time_s: Floats, values: Floats) -> tuple[Floats, Floats]:
    """Periods in seconds, longest first, and the amplitude at each. A gap counts as the mean."""
    step_s = DAY_S / 4 * float(np.clip(np.rint(np.median(np.diff(time_s)) / (DAY_S / 4)), 1, 4))
    slot = np.rint((time_s - time_s[0]) / step_s).astype(np.int64)
    length = _OVERSAMPLING * int(slot[-1] + 1)
    anomaly = np.bincount(slot, values - values.mean())
    amplitude = 2 * np.abs(np.fft.rfft(anomaly, length)) / len(values)
    amplitude[-_OVERSAMPLING:] /= 2  # at the shortest period a line and its mirror image add up
    first = _OVERSAMPLING * 3 // 4  # nothing much longer than the record can be told
    return length * step_s / np.arange(first, len(amplitude)), amplitude[first:]


def strongest_cycles(time_s: Floats, values: Floats, most: int = 4) -> list[Cycle]:
    """Each is removed before the next is sought, so that its side lobes do not count as cycles."""
    cycles: list[Cycle] = []
    for _ in range(most):
        periods_s, amplitude = spectrum(time_s, values)
        reach = min(20 * _OVERSAMPLING, len(amplitude) - 1)
        neighbours = np.maximum(np.r_[np.inf, amplitude[:-1]], np.r_[amplitude[1:], 0])
        peaks = np.flatnonzero(amplitude >= neighbours)
        significant = (
            peak
            for peak in peaks[np.argsort(-amplitude[peaks])].tolist()
            if amplitude[peak]
            > _STANDS_OUT * np.median(amplitude[max(0, peak - reach) : peak + reach])
        )
        if (peak := next(significant, None)) is None or amplitude[peak] < 1e-9:
            break
        ends_s = periods_s[max(peak - 2, 0)], periods_s[min(peak + 2, len(periods_s) - 1)]
        trials = (fit_cycle(time_s, values, period_s) for period_s in np.geomspace(*ends_s, 41))
        best = min(trials, key=lambda cycle: float(np.var(values - cycle.at(time_s))))
        at_limit = peak >= len(periods_s) - 2 * _OVERSAMPLING
        cycles.append(fit_cycle(time_s, values, float(periods_s[-1])) if at_limit else best)
        values = values - cycles[-1].at(time_s)
    return sorted(cycles, key=lambda cycle: -cycle.amplitude)
