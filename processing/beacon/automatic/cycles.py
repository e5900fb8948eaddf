"""Quick cycles of the equipment: a step-track antenna's sawtooth, a thermostat's swing in gain.

They show as peaks in the spectrum of the level's change from minute to minute. What stands above
the spectrum's floor is the prior of a Wiener filter that trusts each minute as far as it is calm.
So a cycle is carried into a fade for as long as it keeps its phase, and no event need be known.
"""

from __future__ import annotations

import numpy as np
import scipy

from processing.beacon.attenuation import runs
from processing.beacon.automatic.digest import Digest
from processing.beacon.automatic.texture import under_lid_db
from processing.beacon.minutes import MINUTE_S
from processing.series import Floats
from processing.utc import DAY_S

_LONGEST_S = 5400.0  # a slower cycle is followed by the clear-sky model
_FEWEST_SEGMENTS, _SHORTEST_SEGMENT_S = 6, 4 * 3600.0
_FLOOR_WIDTH = 0.5  # the floor is the median this far on each side, as a share of the frequency
_PEAK, _FOOT = 3.0, 1.5  # times the floor
_EACH, _USUALLY = 2.5, 0.8
_LEAST_DB = 0.015
_CALM_S = 1800.0
_DAY_MINUTES = 1440
_FEWEST_NIGHTS, _FLANK_MINUTES, _LONGEST_DIP_MINUTES = 4, 20, 200
_DIP_DB, _ALIKE = 0.2, 0.45


def equipment_cycles_db(minutes: Digest) -> Floats | None:
    """Their sum in each minute, or None if there are none."""
    step_s = max(MINUTE_S, minutes.sample_s)
    if len(minutes) * step_s < _FEWEST_SEGMENTS * _SHORTEST_SEGMENT_S / 2:
        return None
    row = np.rint((minutes.time_s - minutes.time_s[0]) / step_s).astype(np.int64)
    if step_s == MINUTE_S:
        row = (minutes.time_s // MINUTE_S - minutes.time_s[0] // MINUTE_S).astype(np.int64)
    level_db = np.full(row[-1] + 1, np.nan)
    level_db[row] = minutes.level_db
    change_db = np.diff(level_db, prepend=np.nan)
    if (known := np.isfinite(change_db)).sum() < len(minutes) / 2:
        return None
    change_db[~known] = 0

    def unrest(values_db: Floats) -> Floats:
        width = max(5, round(_CALM_S / step_s))
        power, share = (
            scipy.ndimage.uniform_filter1d(v, width) for v in (values_db**2, 1.0 * known)
        )
        return np.asarray(np.maximum(power, 0) / np.maximum(share, 1 / width))

    power = unrest(change_db)
    if not (usual := float(np.quantile(power[known], 0.8))) > 0:
        return None
    size = scipy.fft.next_fast_len(len(level_db) + round(DAY_S / step_s), real=True)
    calm_db = change_db * np.sqrt(usual / np.maximum(power, usual))
    if (spectrum := _peaks(calm_db, step_s, size)) is None:
        return None
    spectrum /= known.mean()
    to_level = np.r_[0, 1 / (1 - np.exp(-2j * np.pi * np.fft.rfftfreq(size)[1:]))]
    if 2 * (spectrum * np.abs(to_level) ** 2).sum() / size < _LEAST_DB**2:
        return None

    def filtered(values: Floats, gain: Floats) -> Floats:
        return np.asarray(scipy.fft.irfft(scipy.fft.rfft(values, size) * gain, size)[: len(known)])

    noise = power
    for _ in range(2):  # the second time, the cycle itself no longer counts as unrest
        trust = np.where(known, 1 / np.sqrt(noise + usual / 10), 0)
        system = scipy.sparse.linalg.LinearOperator(
            (len(trust),) * 2, lambda x, t=trust: x + t * filtered(t * x, spectrum), dtype=float
        )
        weights = (
            trust * scipy.sparse.linalg.cg(system, trust * change_db, rtol=0.01, maxiter=100)[0]
        )
        noise = unrest(np.where(known, change_db - filtered(weights, spectrum), 0))
    return filtered(weights, spectrum * to_level)[row]


def _peaks(change_db: Floats, step_s: float, size: int) -> Floats | None:
    """The power above the floor at each frequency of a real FFT of `size`; None if no peak."""
    length = min(round(DAY_S / step_s), 2 * len(change_db) // (_FEWEST_SEGMENTS + 1))
    segments = np.lib.stride_tricks.sliding_window_view(change_db, length)[:: length // 2]
    window = np.hanning(length)
    each = np.abs(scipy.fft.rfft(segments * window)) ** 2 / (window @ window)
    power = each.mean(axis=0)  # Welch's
    frequency = np.fft.rfftfreq(length)
    bands = np.geomspace(1, len(power) - 1, 30)
    floors = [
        np.median(power[int(b * (1 - _FLOOR_WIDTH)) : int(b * (1 + _FLOOR_WIDTH)) + 3])
        for b in bands
    ]
    floor = np.interp(np.arange(len(power)), bands, floors)
    # The mean of so many segments scatters about the floor as a gamma variable does.
    count = max(each.sum(axis=1).sum() ** 2 / (each.sum(axis=1) ** 2).sum(), 1)
    sure = max(_PEAK, float(scipy.special.gammainccinv(count, 1e-7)) / count)
    excess = np.zeros(len(power))
    for rows in runs((power > _FOOT * floor) & (frequency > step_s / _LONGEST_S)):
        # Rain cells can come in trains too, but equipment shows in nearly every segment.
        stands_out = each[:, rows].mean(axis=1) > _EACH * np.median(
            each[:, rows.start // 2 : rows.stop * 3 // 2], axis=1
        )
        if (power[rows] > sure * floor[rows]).any() and stands_out.mean() >= _USUALLY:
            excess[rows] = power[rows] - floor[rows]
    return np.interp(np.fft.rfftfreq(size), frequency, excess) if excess.any() else None


def nightly_dips_db(minutes: Digest) -> Floats:
    """Dips that come at the same hour and to the same depth on most days, as an eclipse does."""
    dips_db = np.zeros(len(minutes))
    minute = (minutes.time_s // MINUTE_S).astype(np.int64)
    if len(np.unique(minute // _DAY_MINUTES)) < _FEWEST_NIGHTS or minutes.quantum_db > _DIP_DB:
        return dips_db
    lid_db, clock = under_lid_db(minutes), minute % _DAY_MINUTES
    by_day = np.full((np.ptp(minute // _DAY_MINUTES) + 1, _DAY_MINUTES // 10), np.nan)
    by_day[minute // _DAY_MINUTES - minute[0] // _DAY_MINUTES, clock // 10] = lid_db
    often = (by_day > _DIP_DB).sum(axis=0) >= np.maximum(
        _FEWEST_NIGHTS, np.isfinite(by_day).sum(axis=0) / 2
    )
    turn = int(np.argmin(often))  # so that a dip may cross midnight
    for rows in runs(np.roll(often, -turn)):
        length = 10 * (rows.stop - rows.start) + 4 * _FLANK_MINUTES
        if length <= _LONGEST_DIP_MINUTES:
            night, at = np.divmod(
                minute - 10 * (rows.start + turn) + 2 * _FLANK_MINUTES, _DAY_MINUTES
            )
            own, night = at < length, night - night[0]
            nights_db = np.full((night[-1] + 1, length), np.nan)
            nights_db[night[own], at[own]] = minutes.level_db[own]
            dips_db[own] += _shared_dip_db(nights_db)[night[own], at[own]]
    return dips_db


def _shared_dip_db(nights_db: Floats) -> Floats:
    """For a row a night, which has clear flanks: the dip of each, or zeros if they differ."""
    none, at = np.zeros(nights_db.shape), np.linspace(-1, 1, nights_db.shape[1])
    flank = np.abs(at) > 1 - 2 * _FLANK_MINUTES / len(at)
    below_db = np.full(nights_db.shape, np.nan)
    for row, night_db in enumerate(nights_db):
        known = np.isfinite(night_db)
        if min((known & flank)[at < 0].sum(), (known & flank)[at > 0].sum()) >= 2:
            course_db = np.polyval(np.polyfit(at[known & flank], night_db[known & flank], 2), at)
            below_db[row] = np.interp(at, at[known], (night_db - course_db)[known])
    seen = np.isfinite(below_db[:, 0])
    if seen.sum() < _FEWEST_NIGHTS:
        return none
    usual_db = np.where(flank, 0, np.median(below_db[seen], axis=0))
    size_db = float(np.sqrt(np.mean(usual_db**2)))
    misfit_db = np.sqrt(np.mean((below_db - usual_db) ** 2, axis=1))
    alike = misfit_db < _ALIKE * size_db
    if usual_db.min() > -_DIP_DB or alike.sum() < max(_FEWEST_NIGHTS, seen.sum() / 3):
        return none
    # A night of rain hides its dip; a calm night without one lies outside the season.
    spared = np.sqrt(np.mean(below_db**2, axis=1)) < _ALIKE * size_db
    return np.where(spared[:, None], 0, usual_db)
