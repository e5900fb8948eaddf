"""One day of results, boiled down to what the statistics need."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from processing.beacon.attenuation import inside
from processing.beacon.scintillation import State
from processing.events import EventKind
from processing.formats.results.days import DayResults
from processing.formats.text import marks
from processing.sampling.gaps import shares_s, usual_step_s
from processing.sampling.minutes import Bins
from processing.sampling.smoothing import smooth
from processing.series import Bools, Flag, Floats, Series
from processing.statistics.classes import Condition
from processing.statistics.fades import Intervals

PER_DB, _TOP_DB = 50, 100
LEVELS_DB: Floats = np.arange(_TOP_DB * PER_DB + 1.0) / PER_DB
THRESHOLDS_DB = (1, 2, 3, 5, 10, 15, 20, 25)
SLOPE_CLASSES_DB, SLOPES_DB_PER_S = (2, 5, 10, 15), np.geomspace(0.001, 1, 31)
SLOPE_CUTOFF_HZ, SLOPE_INTERVAL_S = 0.02, 10.0
_COLUMNS = ("level_db", "reference_db", "excess_db", "total_db")
_CLIPPED_FROM_DB = 3.0


@dataclass(frozen=True, eq=False)
class Exceedance:
    """Seconds in all, and above each of `LEVELS_DB`."""

    valid_s: float
    above_s: Floats

    @classmethod
    def of(cls, values_db: Floats, shares: Floats) -> Exceedance:
        known = ~np.isnan(values_db)
        passed = np.ceil(np.clip(values_db[known], 0, _TOP_DB + 1) * PER_DB - 1e-6).astype(np.int64)
        at_least_s = np.cumsum(np.bincount(passed, shares[known], len(LEVELS_DB) + 1)[::-1])[::-1]
        return cls(float(at_least_s[0]), at_least_s[1 : len(LEVELS_DB) + 1].astype(np.float64))

    def __add__(self, other: Exceedance) -> Exceedance:
        return Exceedance(self.valid_s + other.valid_s, self.above_s + other.above_s)

    def trimmed(self) -> Floats:
        """The valid seconds, and those above each level until there are none. It is small."""
        return np.append(self.valid_s, np.trim_zeros(self.above_s, "b")).astype(np.float32)

    @property
    def percent(self) -> Floats:
        return 100 * self.above_s / max(self.valid_s, 1e-9)


@dataclass(frozen=True, eq=False)
class Windows:
    """Of scintillation: those in clear sky, and the steady ones in rain."""

    time_s: Floats
    sigma_db: Floats
    mean_excess_db: Floats
    is_clear: Bools

    @classmethod
    def joined(cls, parts: Sequence[Windows]) -> Windows:
        return cls(*(np.concatenate([getattr(own, f.name) for own in parts]) for f in fields(cls)))

    @property
    def clear_sigma_db(self) -> Floats:
        sigma_db = self.sigma_db[self.is_clear].astype(np.float64)
        return sigma_db.round(5, out=sigma_db)


@dataclass(frozen=True, eq=False)
class Day:
    span_s: tuple[float, float]  # from its first sample to the end of its last
    step_s: float
    # Of "excess", "total", "air", and of the excess in "clear" sky and in each "kind/class".
    exceedances: dict[str, Exceedance]
    seconds: dict[str, float]  # "unlocked" in a fade, "outage", "left out", "extrapolated"
    range_db: float  # to the weakest locked level, if lock was lost in a fade; else NaN
    covered: Intervals
    fades: dict[int, Intervals]
    slopes_s: Floats  # for each class: its time, then that steeper than each slope
    peaks: Series  # the greatest excess of each minute
    windows: Windows
    floor_db: float  # the least excess in the noise floor, or NaN
    total_db: NDArray[np.float32]  # the greatest of each minute; empty if there is none


def tally_day(
    left_out: Collection[EventKind], conditions: Mapping[str, Condition], day: DayResults
) -> Day | None:
    rows = day.rows(marks.ATTENUATION, _COLUMNS)
    if not len(time_s := rows.time_s):
        return None
    level_db, reference_db, excess_db, total_db = rows.columns.values()
    flagged, shares = Series(time_s, excess_db, rows.marks), shares_s(time_s)
    out = flagged.has(Flag.INVALID) | inside(time_s, day.events, left_out)
    clipped = flagged.has(Flag.CONVERTER_END) & (excess_db > _CLIPPED_FROM_DB)
    lost = (flagged.has(Flag.ALARM) | clipped) & flagged.has(Flag.EVENT) & ~out
    locked = ~flagged.has(Flag.ALARM) & ~lost & ~out & ~np.isnan(excess_db)
    # Loss of lock in a fade exceeds every threshold. In clear sky it is an outage.
    fade_db = np.where(lost, np.inf, np.where(locked, excess_db, np.nan))
    quantities = {
        "excess": fade_db,
        "total": np.where(np.isnan(total_db), np.nan, np.where(locked, total_db, fade_db)),
        "clear": np.where(flagged.has(Flag.EVENT), np.nan, fade_db),
        "air": np.where(locked, total_db - excess_db, np.nan),
    }
    exceedances = {name: Exceedance.of(values_db, shares) for name, values_db in quantities.items()}
    for kind, condition in conditions.items():
        numbers = condition.at(time_s)
        for number, name in enumerate(condition.names):
            own = numbers == number
            exceedances[f"{kind}/{name}"] = Exceedance.of(fade_db[own], shares[own])
    valid, range_db, floored = lost | locked, np.nan, locked & flagged.has(Flag.FLOOR)
    if lost.any() and locked.any():
        range_db = float(np.quantile(reference_db[locked], 0.05) - level_db[locked].min())
    kinds = {
        "unlocked": lost,
        "outage": ~valid & ~out,
        "floor": floored,
        "left out": out,
        "extrapolated": valid & flagged.has(Flag.EXTRAPOLATED),
    }
    bins, windows = Bins.of(time_s), day.rows(marks.SCINTILLATION, ["sigma_db", "mean_excess_db"])
    peaks_db = np.fmax.reduceat(np.where(valid, excess_db, np.nan), bins.first)
    steady = (windows.marks != State.UNSTEADY) & ~np.isnan(windows.columns["sigma_db"])
    sigma_db, mean_db = (column[steady].astype(np.float32) for column in windows.columns.values())
    totals_db = np.fmax.reduceat(np.where(valid, total_db, np.nan), bins.first).astype(np.float32)
    counted = time_s[valid], shares[valid]
    return Day(
        (float(time_s[0]), float(time_s[-1] + shares[-1])),
        usual_step_s(time_s),
        exceedances,
        {name: float(shares[own].sum()) for name, own in kinds.items()},
        range_db,
        Intervals.of(*counted, np.ones(valid.sum(), np.bool_)),
        {limit_db: Intervals.of(*counted, fade_db[valid] > limit_db) for limit_db in THRESHOLDS_DB},
        _slopes_s(
            *(
                column[locked & ~floored & flagged.has(Flag.EVENT)]
                for column in (time_s, excess_db, shares)
            )
        ),
        Series(
            bins.start_s + 30, peaks_db, bins.any_flags(np.where(lost | floored, rows.marks, 0))
        ),
        Windows(windows.time_s[steady], sigma_db, mean_db, windows.marks[steady] == State.CLEAR),
        float(excess_db[floored].min()) if floored.any() else math.nan,
        totals_db if np.isfinite(totals_db).any() else totals_db[:0],
    )


def _slopes_s(time_s: Floats, excess_db: Floats, shares: Floats) -> Floats:
    """As ITU-R P.1623 defines the slope: across an interval, after a low-pass filter."""
    window_s = 0.443 / SLOPE_CUTOFF_HZ  # of the moving average that has this cut-off
    table = np.zeros((len(SLOPE_CLASSES_DB), len(SLOPES_DB_PER_S) + 1))
    if len(time_s) < 3:
        return table
    filtered_db, reach_s = smooth(time_s, excess_db, window_s, 0), (window_s + SLOPE_INTERVAL_S) / 2
    before_db, after_db = (
        np.interp(time_s + side * SLOPE_INTERVAL_S / 2, time_s, filtered_db) for side in (-1, 1)
    )
    count = np.searchsorted(time_s, time_s + reach_s) - np.searchsorted(time_s, time_s - reach_s)
    whole = (count * shares > 0.85 * 2 * reach_s) & (shares <= SLOPE_INTERVAL_S / 2)
    steepness = np.abs(after_db - before_db) / SLOPE_INTERVAL_S
    for row, middle_db in enumerate(SLOPE_CLASSES_DB):
        own = whole & (np.abs(filtered_db - middle_db) < max(0.5, middle_db / 10))
        table[row] = np.r_[
            shares[own].sum(), shares[own] @ (steepness[own, None] > SLOPES_DB_PER_S)
        ]
    return table
