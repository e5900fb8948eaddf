"""The attenuation exceeded for the standard percentages, with what each figure rests on."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from processing.beacon.automatic.spans import united
from processing.events import spans_of
from processing.series import Floats
from processing.statistics.campaign import Statistics
from processing.statistics.confidence import intervals_db
from processing.statistics.exceedance import LEVELS_DB
from processing.statistics.tally import UNCERTAINTY

PERCENTS = (50, 30, 20, 10, 5, 3, 2, 1, 0.5, 0.3, 0.2, 0.1, 0.05, 0.03, 0.02,
            0.01, 0.005, 0.003, 0.002, 0.001)  # fmt: skip
INDEPENDENT_S = 3600.0  # fades closer than this belong to one storm


@dataclass(frozen=True)
class Percentile:
    """The attenuation that is exceeded for a percentage of the time.

    Attributes:
        percent: Of the time.
        attenuation_db: Or why it is not known, in words.
        events: How many separate storms reach it.
        low_db: The lower limit of its 95 % confidence interval; None if too few days bear on it.
        high_db: The upper limit; None also if the record sets none.
        reference_uncertainty_db: What the reference's error adds either way, at 95 %.
    """

    percent: float
    attenuation_db: float | str
    events: int | None
    low_db: float | None
    high_db: float | None
    reference_uncertainty_db: float | None = None


def percentiles(statistics: Statistics, quantity: str) -> list[Percentile]:
    """Return those of the "excess" or the "total", at the usual percentages and at the user's.

    The usual ones bear on the limits of any other.
    """
    percents = sorted({*PERCENTS, *statistics.definitions.percents(PERCENTS)}, reverse=True)
    whole, peaks_db = statistics.whole.exceedances, _storm_peaks_db(statistics)
    found = [statistics.exceeded_db(whole[quantity], percent) for percent in percents]
    levels_db = [each if isinstance(each, float) else math.nan for each in found]
    limits_db = intervals_db(statistics.daily[quantity], percents, levels_db)
    range_db = statistics.range_db(whole[quantity])
    limits_db[limits_db >= (math.inf if range_db is None else range_db)] = math.nan
    rows = []
    for percent, level, ends_db in zip(percents, found, limits_db.tolist(), strict=True):
        excess = statistics.exceeded_db(whole["excess"], percent)
        is_known = isinstance(level, float) and isinstance(excess, float)
        events = int(np.sum(peaks_db >= float(excess))) if is_known else None
        low_db, high_db = (None if math.isnan(db) else db for db in ends_db)
        spread_db = _of_reference_db(statistics, float(excess)) if is_known else None
        rows.append(Percentile(percent, level, events, low_db, high_db, spread_db))
    return rows


def _of_reference_db(statistics: Statistics, level_db: float) -> float | None:
    """An error of the reference moves a percentile by its mean over the time near that level.

    The errors of separate storms are taken to agree, which is the worst case.
    """
    whole, reach_db = statistics.whole.exceedances, 0.1 + 0.1 * level_db
    seconds, weighed = (
        -np.diff(
            np.interp(
                [level_db - reach_db, level_db + reach_db], LEVELS_DB, own.above_s, own.valid_s
            )
        )[0]
        for own in (whole["excess"], whole[UNCERTAINTY])
    )
    return round(1.96 * float(weighed / seconds), 2) if seconds > 0 and weighed > 0 else None


def _storm_peaks_db(statistics: Statistics) -> Floats:
    peaks_db = []
    for start_s, end_s in united(spans_of(statistics.events), INDEPENDENT_S):
        minutes = statistics.tally.peaks.between(start_s - 30, end_s + 30)
        is_lost = minutes.flags.any()
        peaks_db.append(math.inf if is_lost else np.fmax.reduce(minutes.values, initial=-math.inf))
    return np.array(peaks_db)
