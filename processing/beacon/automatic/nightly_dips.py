"""Dips that come at the same hour and to the same depth on most days, as an eclipse does."""

from __future__ import annotations

import numpy as np

from processing.beacon.automatic.first_guess import under_envelope_db
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.sampling.gaps import runs
from processing.sampling.minutes import MINUTE_S
from processing.series import Floats

_DAY_MINUTES = 1440
_SLOT_MINUTES = 10  # of the clock, in which the days are compared
_DIP_DB = 0.2  # the least depth
_FEWEST_NIGHTS = 4
_OFTEN_SHARE = 1 / 2  # of the days, on which a slot must dip
_FLANK_MINUTES = 20  # of clear sky on each side, from which the level's own course is drawn
_LONGEST_DIP_MINUTES = 200  # with its flanks
_ALIKE = 0.45  # a night is like the usual dip if it misses it by less than this share
_ALIKE_SHARE = 1 / 3  # of the nights, which must be so


def nightly_dips_db(minutes: MinuteMeans) -> Floats:
    """Return what they add to the level of each minute: zero or less."""
    dips_db = np.zeros(len(minutes))
    minute = (minutes.time_s // MINUTE_S).astype(np.int64)
    if len(np.unique(minute // _DAY_MINUTES)) < _FEWEST_NIGHTS or minutes.quantum_db > _DIP_DB:
        return dips_db
    depth_db, clock = under_envelope_db(minutes), minute % _DAY_MINUTES
    by_day = np.full((np.ptp(minute // _DAY_MINUTES) + 1, _DAY_MINUTES // _SLOT_MINUTES), np.nan)
    by_day[minute // _DAY_MINUTES - minute[0] // _DAY_MINUTES, clock // _SLOT_MINUTES] = depth_db
    needed = np.maximum(_FEWEST_NIGHTS, _OFTEN_SHARE * np.isfinite(by_day).sum(axis=0))
    often = (by_day > _DIP_DB).sum(axis=0) >= needed
    shift = int(np.argmin(often))  # so that a dip may cross midnight
    for rows in runs(np.roll(often, -shift)):
        length = _SLOT_MINUTES * (rows.stop - rows.start) + 4 * _FLANK_MINUTES
        if length <= _LONGEST_DIP_MINUTES:
            first_minute = _SLOT_MINUTES * (rows.start + shift) - 2 * _FLANK_MINUTES
            night, at = np.divmod(minute - first_minute, _DAY_MINUTES)
            rows_in, night = at < length, night - night[0]
            nights_db = np.full((night[-1] + 1, length), np.nan)
            nights_db[night[rows_in], at[rows_in]] = minutes.level_db[rows_in]
            dips_db[rows_in] += _shared_dip_db(nights_db)[night[rows_in], at[rows_in]]
    return dips_db


def _shared_dip_db(nights_db: Floats) -> Floats:
    """Return each night's dip, or zeros if they differ. A row is a night with clear flanks."""
    none, at = np.zeros(nights_db.shape), np.linspace(-1, 1, nights_db.shape[1])
    flank = np.abs(at) > 1 - 2 * _FLANK_MINUTES / len(at)
    below_db = np.full(nights_db.shape, np.nan)
    for row, night_db in enumerate(nights_db):
        known = np.isfinite(night_db)
        if min((known & flank)[at < 0].sum(), (known & flank)[at > 0].sum()) >= 2:
            trend_db = np.polyval(np.polyfit(at[known & flank], night_db[known & flank], 2), at)
            below_db[row] = np.interp(at, at[known], (night_db - trend_db)[known])
    seen = np.isfinite(below_db[:, 0])
    if seen.sum() < _FEWEST_NIGHTS:
        return none
    usual_db = np.where(flank, 0, np.median(below_db[seen], axis=0))
    size_db = float(np.sqrt(np.mean(usual_db**2)))
    misfit_db = np.sqrt(np.mean((below_db - usual_db) ** 2, axis=1))
    alike = misfit_db < _ALIKE * size_db
    if usual_db.min() > -_DIP_DB or alike.sum() < max(_FEWEST_NIGHTS, _ALIKE_SHARE * seen.sum()):
        return none
    # A night of rain hides its dip; a calm night without one lies outside the season.
    spared = np.sqrt(np.mean(below_db**2, axis=1)) < _ALIKE * size_db
    return np.where(spared[:, None], 0, usual_db)
