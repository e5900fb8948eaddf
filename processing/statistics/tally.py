"""One day of results, boiled down to what the statistics need."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from hashlib import sha256

import numpy as np
from numpy.typing import NDArray

from processing.beacon.scintillation import WET_DB, State
from processing.beacon.spectrum import Spectrum, power_spectrum
from processing.formats.results.days import DayResults, ResultRows, uncertainty_db
from processing.formats.text import marks
from processing.sampling.gaps import breaks_in, shares_s, usual_step_s
from processing.sampling.minutes import Bins
from processing.sampling.pieces import pieces_of
from processing.sampling.smoothing import low_pass, low_pass_window_s
from processing.series import Bools, Flag, Floats, Series
from processing.statistics.classes import Condition
from processing.statistics.definitions import Definitions, LeftOut
from processing.statistics.fades import Intervals
from processing.statistics.slopes import Slopes

PER_DB, _TOP_DB = 50, 100
LEVELS_DB: Floats = np.arange(_TOP_DB * PER_DB + 1.0) / PER_DB
_COLUMNS = ("level_db", "reference_db", "excess_db", "total_db")
_CLIPPED_FROM_DB = 3.0
UNCERTAINTY = "uncertainty"  # the excess, with each second weighed by the reference's uncertainty
SKY_FILTER_HZ, SKY_MEAN_S = 0.02, 600.0  # which take scintillation out, in rain and in clear sky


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
        above_s = np.zeros(len(LEVELS_DB))
        for own in (self, other):
            above_s[: len(own.above_s)] += own.above_s
        return Exceedance(self.valid_s + other.valid_s, above_s)

    def shortened(self) -> Exceedance:
        """Without the levels that were never reached. Any sum has them again."""
        return Exceedance(self.valid_s, self.above_s[: np.count_nonzero(self.above_s)].copy())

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
    # Of "excess", "total", "air", the total without scintillation ("sky"), and of the excess in
    # "clear" sky and in each "kind/class".
    exceedances: dict[str, Exceedance]
    seconds: dict[str, float]  # "unlocked" in a fade, "outage", "left out", "extrapolated"
    range_db: float  # to the weakest locked level, if lock was lost in a fade; else NaN
    covered: Intervals
    fades: dict[float, Intervals]
    slopes: Slopes
    peaks: Series  # the greatest excess of each minute
    windows: Windows
    floor_db: float  # the least excess in the noise floor, or NaN
    total_db: NDArray[np.float32]  # each minute's greatest without scintillation, or empty
    spectrum: Spectrum | None  # of clear sky


def tally_day(
    left_out: LeftOut,
    definitions: Definitions,
    conditions: Mapping[str, Condition],
    day: DayResults,
) -> Day | None:
    rows = day.rows(marks.ATTENUATION, _COLUMNS)
    if not len(rows.time_s):
        return None
    windows = day.rows(marks.SCINTILLATION, ["sigma_db", "mean_excess_db"])
    steady = (windows.marks != State.UNSTEADY) & ~np.isnan(windows.columns["sigma_db"])
    steady &= ~left_out.covers(windows.time_s, day.events)
    sigma_db, mean_db = (column[steady].astype(np.float32) for column in windows.columns.values())
    kept = Windows(windows.time_s[steady], sigma_db, mean_db, windows.marks[steady] == State.CLEAR)
    out = (rows.marks & Flag.INVALID.value > 0) | left_out.covers(rows.time_s, day.events)
    of_whole = _range_db(rows, out), kept
    pieces = [
        _tally(rows[own], out[own], definitions, conditions, day, *of_whole)
        for own in _pieces(rows)
    ]
    return _joined(pieces) if pieces[1:] else pieces[0]


def _range_db(rows: ResultRows, out: Bools) -> float:
    level_db, reference_db, excess_db, _ = rows.columns.values()
    measured_db = _measured_db(Series(rows.time_s, excess_db, rows.marks), out)
    if not (np.isinf(measured_db).any() and (locked := np.isfinite(measured_db)).any()):
        return math.nan
    del measured_db
    clear_db = np.quantile(reference_db[locked], 0.05, overwrite_input=True)
    return float(clear_db - level_db[locked].min())


def _pieces(rows: ResultRows) -> list[slice]:
    """None ends in an event, so that no fade is filtered in two parts."""
    spans = pieces_of(rows.time_s[0], rows.time_s[-1], len(rows.time_s))
    marks_s = np.arange(spans[0][1], spans[-1][1], SKY_MEAN_S)
    calm = np.searchsorted(rows.time_s, marks_s)
    calm = np.r_[calm[rows.marks[calm] & Flag.EVENT.value == 0], len(rows.time_s)]
    wanted = np.searchsorted(rows.time_s, [start_s for start_s, _ in spans[1:]])
    cuts = np.unique([0, *calm[np.searchsorted(calm, wanted)], len(rows.time_s)])
    return [slice(first, after) for first, after in itertools.pairwise(cuts.tolist())]


def _joined(pieces: Sequence[Day]) -> Day:
    first, covered = pieces[0], [own.covered for own in pieces]
    steps_s, peaks = [own.step_s for own in pieces], [own.peaks for own in pieces]
    totals = [own.total_db if len(own.total_db) else own.peaks.values * np.nan for own in pieces]
    total_db = np.concatenate(totals).astype(np.float32)
    return replace(
        first,
        span_s=(first.span_s[0], pieces[-1].span_s[1]),
        step_s=float(np.nanmedian(steps_s)),
        exceedances={
            name: sum((own.exceedances[name] for own in pieces[1:]), start).shortened()
            for name, start in first.exceedances.items()
        },
        seconds={name: sum(own.seconds[name] for own in pieces) for name in first.seconds},
        covered=Intervals.joined(covered, steps_s, covered),
        fades={
            db: Intervals.joined([own.fades[db] for own in pieces], steps_s, covered)
            for db in first.fades
        },
        slopes=sum((own.slopes for own in pieces[1:]), first.slopes),
        peaks=Series(*map(np.concatenate, zip(*(vars(p).values() for p in peaks), strict=True))),
        floor_db=float(np.fmin.reduce([own.floor_db for own in pieces])),
        total_db=total_db if np.isfinite(total_db).any() else total_db[:0],
        spectrum=Spectrum.joined([own.spectrum for own in pieces if own.spectrum]),
    )


def _tally(
    rows: ResultRows,
    out: Bools,
    definitions: Definitions,
    conditions: Mapping[str, Condition],
    day: DayResults,
    range_db: float,
    windows: Windows,
) -> Day:
    time_s, (_, _, excess_db, total_db) = rows.time_s, rows.columns.values()
    flagged, shares = Series(time_s, excess_db, rows.marks), shares_s(time_s)
    measured_db = _measured_db(flagged, out)
    lost, locked = np.isinf(measured_db), np.isfinite(measured_db)
    bins = Bins.of(time_s)
    # The calm minutes of an event are clear sky too, but for what little rain they have.
    rain_db = np.where(flagged.has(Flag.EVENT), bins.spread(bins.mean(measured_db)), 0)
    in_rain = lost | (rain_db >= WET_DB)
    sky_db = np.where(np.isnan(total_db), np.nan, np.where(locked, total_db, measured_db))
    fade_db, whole_db = (
        _filtered(time_s, own, shares, definitions.filter_hz) for own in (measured_db, sky_db)
    )
    sky_db = _without_scintillation(time_s, sky_db, shares, in_rain, definitions.filter_hz)
    quantities = {
        "excess": fade_db,
        "total": whole_db,
        "sky": sky_db,
        "clear": np.where(in_rain, np.nan, measured_db - rain_db),
        "air": np.where(locked, total_db - excess_db, np.nan),
    }
    exceedances = {name: Exceedance.of(values_db, shares) for name, values_db in quantities.items()}
    spread_db = np.nan_to_num(uncertainty_db(day, time_s))
    exceedances[UNCERTAINTY] = Exceedance.of(fade_db, shares * spread_db)
    for kind, condition in conditions.items():
        numbers = condition.at(time_s)
        for number, name in enumerate(condition.names):
            own = numbers == number
            exceedances[f"{kind}/{name}"] = Exceedance.of(fade_db[own], shares[own])
    valid, floored = lost | locked, locked & flagged.has(Flag.FLOOR)
    kinds = {
        "unlocked": lost,
        "outage": ~valid & ~out,
        "floor": floored,
        "left out": out,
        "extrapolated": valid & flagged.has(Flag.EXTRAPOLATED),
    }
    peaks_db = np.fmax.reduceat(np.where(valid, excess_db, np.nan), bins.first)
    totals_db = np.fmax.reduceat(np.where(lost, total_db, sky_db), bins.first).astype(np.float32)
    counted, clear = (time_s[valid], shares[valid]), locked & ~in_rain & ~floored
    sloping = locked & ~floored & flagged.has(Flag.EVENT)
    last_s = shares[-1] or 0.001  # a lone sample stands for no time, yet lies inside the span
    return Day(
        (float(time_s[0]), float(time_s[-1] + last_s)),
        usual_step_s(time_s),
        {name: own.shortened() for name, own in exceedances.items()},
        {name: float(shares[own].sum()) for name, own in kinds.items()},
        range_db,
        Intervals.of(*counted, np.ones(valid.sum(), np.bool_)),
        {db: Intervals.of(*counted, fade_db[valid] > db) for db in definitions.limits_db},
        Slopes.of(time_s[sloping], excess_db[sloping], shares[sloping], definitions),
        Series(
            bins.start_s + 30, peaks_db, bins.any_flags(np.where(lost | floored, rows.marks, 0))
        ),
        windows,
        float(excess_db[floored].min()) if floored.any() else math.nan,
        totals_db if np.isfinite(totals_db).any() else totals_db[:0],
        power_spectrum([Series(time_s[clear], excess_db[clear], rows.marks[clear])]),
    )


def tally_inputs(
    left_out: LeftOut,
    definitions: Definitions,
    conditions: Mapping[str, Condition],
    span_s: tuple[float, float],
) -> object:
    """All that `tally_day` depends on in a span, besides the rows and the events."""
    grid_s = np.arange(*span_s, 10.0)
    classes = {
        kind: (own.names, sha256(own.at(grid_s).astype(np.int8).tobytes()).hexdigest())
        for kind, own in conditions.items()
    }
    filters = definitions.filter_hz, definitions.slope_cutoff_hz, definitions.slope_interval_s
    return classes, filters, definitions.limits_db, definitions.levels_db, left_out.within(span_s)


def counted_excess(
    left_out: LeftOut, definitions: Definitions, day: DayResults
) -> tuple[Floats, Floats, Floats]:
    """The times, their shares in seconds, and the excess as `tally_day` counts it."""
    rows = day.rows(marks.ATTENUATION, ["excess_db"])
    flagged, shares = (
        Series(rows.time_s, rows.columns["excess_db"], rows.marks),
        shares_s(rows.time_s),
    )
    out = flagged.has(Flag.INVALID) | left_out.covers(rows.time_s, day.events)
    measured_db = _measured_db(flagged, out)
    return rows.time_s, shares, _filtered(rows.time_s, measured_db, shares, definitions.filter_hz)


def _measured_db(excess: Series, out: Bools) -> Floats:
    """Loss of lock in a fade exceeds every threshold. In clear sky it is an outage, and NaN."""
    clipped = excess.has(Flag.CONVERTER_END) & (excess.values > _CLIPPED_FROM_DB)
    lost = (excess.has(Flag.ALARM) | clipped) & excess.has(Flag.EVENT) & ~out
    return np.where(lost, np.inf, np.where(excess.has(Flag.ALARM) | out, np.nan, excess.values))


def _filtered(time_s: Floats, values_db: Floats, shares: Floats, cutoff_hz: float | None) -> Floats:
    """Each stretch on its own, between gaps and losses of lock, which stay as they are."""
    if not cutoff_hz or not (known := np.isfinite(values_db)).any():
        return values_db
    losses = np.cumsum(np.isinf(values_db))[known]
    starts = np.r_[False, breaks_in(time_s[known], shares[known]) | (np.diff(losses) > 0)]
    filtered_db, window_s = values_db.copy(), low_pass_window_s(cutoff_hz)
    # Rounded, so that a level that stands exactly at a threshold does not cross it by rounding.
    filtered_db[known] = low_pass(time_s[known], values_db[known], window_s, starts).round(6)
    return filtered_db


def _without_scintillation(
    time_s: Floats, total_db: Floats, shares: Floats, in_rain: Bools, cutoff_hz: float | None
) -> Floats:
    """The air changes slowly in clear sky, so there a far longer mean can be taken."""
    bins, calm_db = Bins.of(time_s, SKY_MEAN_S), np.where(in_rain, np.nan, total_db)
    sky_db = np.where(np.isnan(calm_db), np.nan, bins.spread(bins.mean(calm_db)))
    wet = time_s[in_rain], total_db[in_rain], shares[in_rain]
    sky_db[in_rain] = _filtered(*wet, cutoff_hz or SKY_FILTER_HZ)
    return sky_db
