"""A step in a steady link that is too slow to see, or is hidden by rain, but is never undone."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.steps import repoint
from processing.events import Event, step_times_s
from processing.sampling.minutes import Bins

_BIN_S = 900.0
# The low side must last two and a half days, for even in long rain the level comes up now and then.
_HIGH_BINS, _LASTING_BINS = 48, 240
_USUAL_QUANTILE, _TOP_QUANTILE = 0.7, 0.97
_LEAST_DB, _LEAST_TOP_DB = 1.2, 1.0
_NEAR_DB, _ALIKE = 0.3, 0.3


def find_shifts(minutes: MinuteMeans, steps: Sequence[Event]) -> list[Event]:
    """Each as a `repoint`; at most one between two of the `steps` that are known."""
    parts = (minutes[rows] for rows in minutes.parts(step_times_s(steps)))
    return [shift for part in parts for sign in (-1, 1) if (shift := _shift(part, sign))]


def _shift(minutes: MinuteMeans, sign: int) -> Event | None:
    bins = Bins.of(minutes.time_s, _BIN_S)
    if len(bins.first) < _HIGH_BINS + _LASTING_BINS:
        return None
    # A rise is a fall with time reversed.
    time_s, level_db = bins.mean(minutes.time_s)[::-sign], bins.mean(minutes.level_db)[::-sign]
    low_top_db = np.quantile(level_db[-_LASTING_BINS:], _TOP_QUANTILE)
    high_db = np.quantile(level_db[:_LASTING_BINS], _TOP_QUANTILE)
    high = level_db > (low_top_db + high_db) / 2
    cut = int(np.argmax(np.cumsum(np.where(high, 1, -0.05)))) + 1  # rain hides a high level
    if not _HIGH_BINS <= cut <= len(level_db) - _LASTING_BINS:
        return None
    quantiles = _USUAL_QUANTILE, _TOP_QUANTILE
    near_db = np.quantile(level_db[:cut][-_LASTING_BINS:], quantiles)
    low_db = np.quantile(level_db[cut:], quantiles)
    usually_db, size_db = near_db - low_db
    if size_db < _LEAST_TOP_DB or usually_db < max(_LEAST_DB, 1.5 * minutes.quantum_db):
        return None
    settled = cut + int(np.argmax(level_db[cut:] > low_db[0] - _NEAR_DB - minutes.quantum_db))
    first_s, last_s = sorted(time_s[[cut - 1, settled]])
    between = minutes[slice(*np.searchsorted(minutes.time_s, [first_s, last_s + 1]))]
    mismatch_db = np.abs(between.jump_db - sign * size_db)
    is_seen = mismatch_db.min(initial=np.inf) < _ALIKE * size_db
    at_s = between.jump_s[np.argmin(mismatch_db)] if is_seen else (first_s + last_s) / 2
    return repoint(at_s, at_s, f"the level shifts by {sign * size_db:+.1f} dB about here")
