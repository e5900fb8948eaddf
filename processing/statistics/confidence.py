"""How well a percentile is known, by resampling the record's days.

Each draw weighs the days at random: Rubin's Bayesian bootstrap. That alone knows nothing of storms
deeper than those recorded, and its upper limit is far too low. So for that limit one more day is
drawn, which exceeds every level for as long as the worst day exceeded the percentile. Fay and Feuer
(1997) do the same for a sum of weighted counts.
"""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from processing.series import Floats
from processing.statistics.exceedance import LEVELS_DB

CONFIDENCE_PERCENT = 95
FEWEST_DAYS = 5  # on which the level is exceeded
_DRAWS = 1000
_AT_A_TIME = 100  # draws, to save memory


def intervals_db(
    days: Sequence[Floats], percents: Sequence[float], levels_db: Sequence[float]
) -> Floats:
    """A row of the lower and upper limit for each percentage.

    Both are NaN where too few days bear on it. The upper is infinite if one more storm could put it
    beyond all that was recorded.

    Args:
        days: Each one's valid seconds, and then its seconds above each of `LEVELS_DB` until none.
        levels_db: The attenuation that the whole record exceeds for each percentage.
    """
    width = max(map(len, days), default=1)
    above_s = np.zeros((len(days), width + 1), np.float32)
    for row, own in enumerate(days):
        above_s[row, : len(own)] = own
    columns = np.searchsorted(LEVELS_DB, levels_db).clip(1, max(width - 1, 1))
    given = (np.count_nonzero(above_s[:, columns], axis=0) >= FEWEST_DAYS) & ~np.isnan(levels_db)
    passed = np.zeros((len(percents), 2, _DRAWS), np.int64)  # how many levels are exceeded
    random = np.random.default_rng(0)  # the same record gives the same interval
    for first in range(0, _DRAWS * bool(given.any()), _AT_A_TIME):
        weights = random.standard_exponential((_AT_A_TIME, 1 + len(days)), np.float32)
        summed_s = weights[:, 1:] @ above_s
        for row in np.flatnonzero(given).tolist():
            wanted_s = percents[row] / 100 * summed_s[:, :1]
            unseen_s = weights[:, :1] * above_s[:, columns[row]].max()
            passed[row, :, first : first + _AT_A_TIME] = [
                np.sum(summed_s[:, 1:] > least_s, axis=1)
                for least_s in (wanted_s, wanted_s - unseen_s)
            ]
    tail = round(_DRAWS * (100 - CONFIDENCE_PERCENT) / 200)
    ends = np.sort(passed)[:, [0, 1], [tail, -1 - tail]]
    is_closed = ends < min(width, len(LEVELS_DB))
    limits_db = np.where(is_closed, LEVELS_DB[ends.clip(max=len(LEVELS_DB) - 1)], math.inf)
    # What is exceeded for longer cannot be deeper, so it has the upper limits of the rarer too.
    rarest_first = [row for row in np.argsort(percents).tolist() if given[row]]
    limits_db[rarest_first, 1] = np.minimum.accumulate(limits_db[rarest_first, 1])
    return np.where(given[:, None], limits_db, math.nan)
