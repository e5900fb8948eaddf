"""The power spectrum of the scintillation, and its corner, slope and noise floor."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from processing.sampling.gaps import usual_step_s
from processing.sampling.minutes import Bins
from processing.series import Floats, Series

KOLMOGOROV_SLOPE = -8 / 3
FILTERED = "steeper than turbulence falls, so it shows the receiver's own averaging"
_SEGMENT_S, _LEAST_POINTS = 512.0, 128
_SLOWEST_STEP_S = 6.0
_LEAST_COVER = 0.98
_BANDS_PER_DECADE = 20
_FIRST_LINE = 3  # lower ones are bent by the removal of the trend
_MODEL_ERROR = 0.02  # so that the well-measured top end does not decide everything
_KNEES = (1.0, 2.5, 10.0)  # from round to sharp; left free, it trades off against the slope
_LEAST_FALL = 10.0


@dataclass(frozen=True)
class SpectrumFit:
    """A plateau up to the corner, then a power law, down to the noise floor.

    Attributes:
        plateau_db2_per_hz: The density below the corner.
        corner_hz: Where the plateau and the power law meet.
        slope: The exponent of frequency; −8/3 for Kolmogorov turbulence.
        floor_db2_per_hz: None if the spectrum does not reach it.
    """

    plateau_db2_per_hz: float
    corner_hz: float
    slope: float
    floor_db2_per_hz: float | None

    @property
    def looks_filtered(self) -> bool:
        """Whether the slope is steeper than −4, which shows the receiver's own averaging."""
        return self.slope < 1.5 * KOLMOGOROV_SLOPE


@dataclass(frozen=True, eq=False)
class Spectrum:
    """A one-sided power spectral density, averaged in 20 bands a decade.

    Attributes:
        frequency_hz: The mean of each band.
        density: In dB²/Hz.
        lines: How many periodogram values each point is the mean of.
    """

    frequency_hz: Floats
    density: Floats
    lines: Floats

    @classmethod
    def joined(cls, parts: Sequence[Spectrum]) -> Spectrum | None:
        """The mean of those parts that have the commonest sample rate; None if there are none."""
        if not parts:
            return None
        tops_hz = np.array([part.frequency_hz[-1] for part in parts])
        alike = np.abs(tops_hz / tops_hz[:, None] - 1) < 0.05
        usual = int((alike @ [part.lines[-1] for part in parts]).argmax())
        at_hz = parts[usual].frequency_hz
        weighted, lines = np.zeros((2, len(at_hz)))
        for part in itertools.compress(parts, alike[usual]):
            own = np.interp(at_hz, part.frequency_hz, part.lines)
            weighted = weighted + own * np.interp(at_hz, part.frequency_hz, part.density)
            lines = lines + own
        return cls(at_hz, weighted / lines, lines)

    @cached_property
    def fit(self) -> SpectrumFit | None:
        """The plateau, corner, slope and floor, or None if the rate or the noise hides the fall."""
        # A flat spectrum has no corner, and the search for one would take long to give up.
        if self.density.max() < _LEAST_FALL / 2 * self.density.min():
            return None
        x, y = np.log(self.frequency_hz), np.log(np.maximum(self.density, 1e-30))
        weight = 1 / np.sqrt(1 / self.lines + _MODEL_ERROR**2)

        def model(p: Floats, sharpness: float) -> Floats:
            plateau, corner, exponent, floor = p
            roll_off = np.logaddexp(0, sharpness * exponent * (x - corner)) / sharpness
            shape: Floats = np.logaddexp(plateau - roll_off, floor)
            return shape

        def trial(corner: float, sharpness: float) -> tuple[float, list[float], float]:
            def residuals(p: Floats) -> Floats:
                return (model(p, sharpness) - y) * weight

            start = [y[:5].mean(), corner, 8 / 3, y.min() - 1]
            bounds = [-80, x[0], 0.5, y.min() - 8], [80, x[-1], 12, y.max() + 1]
            found = scipy.optimize.least_squares(residuals, start, bounds=bounds)
            return float(found.cost), found.x.tolist(), model(found.x, sharpness)[-1]

        corners = np.quantile(x, [0.3, 0.7]).tolist()
        _, best, last = min(trial(corner, knee) for corner in corners for knee in _KNEES)
        plateau, corner_hz, floor, top = np.exp([best[0], best[1], best[3], last]).tolist()
        top_hz = self.frequency_hz[-1]
        if plateau < _LEAST_FALL * top or not 2 * self.frequency_hz[0] < corner_hz < top_hz / 2.5:
            return None
        return SpectrumFit(plateau, corner_hz, -float(best[2]), floor if floor > top / 2 else None)


def power_spectrum(parts: Iterable[Series]) -> Spectrum | None:
    """Welch's estimate over the unbroken stretches of a record; None if it has none long enough.

    Segments of 512 s, and at least 128 samples, overlap by half. Each is detrended and given a Hann
    window.

    Args:
        parts: Levels in dB, without the samples that are not to count. Parts sampled more than 6 s
            apart are passed over, and only the first sample rate that gives a segment is used.
    """
    total, segments, step_s, length = np.empty(0), 0, float("nan"), 0
    for level in parts:
        if not segments:
            step_s = usual_step_s(level.time_s)
            if not step_s <= _SLOWEST_STEP_S:
                continue
            length = max(_LEAST_POINTS, round(_SEGMENT_S / step_s))
            total = np.zeros(length // 2 + 1)
        # By hand, since importing scipy.signal takes longer than a month of these.
        ramp, window = np.linspace(-1, 1, length), np.hanning(length + 1)[:-1]
        rows = np.array(list(_segments(level, step_s, length))).reshape(-1, length)
        trends_db = rows.mean(axis=1, keepdims=True) + np.outer(rows @ ramp / (ramp @ ramp), ramp)
        power = np.abs(np.fft.rfft(window * (rows - trends_db))) ** 2
        total += power.sum(axis=0) * 2 * step_s / (window @ window)
        segments += len(rows)
    if not segments:
        return None
    frequency_hz = np.fft.rfftfreq(length, step_s)[_FIRST_LINE:-1].astype(np.float64)
    bands = Bins.of(np.log10(frequency_hz), 1 / _BANDS_PER_DECADE)
    density = bands.mean(total[_FIRST_LINE:-1] / segments)
    return Spectrum(bands.mean(frequency_hz), density, bands.count.astype(np.float64) * segments)


def _segments(level: Series, step_s: float, length: int) -> list[Floats]:
    """Half-overlapping runs of samples. They are not resampled, which would dim the top end."""
    firsts = np.arange(0, len(level) - length + 1, length // 2)
    taken = (level.time_s[firsts + length - 1] - level.time_s[firsts]) / ((length - 1) * step_s)
    whole = firsts[(taken > _LEAST_COVER) & (taken < 1 / _LEAST_COVER)]
    return [level.values[first : first + length] for first in whole]
