"""One day of results, boiled down to what the statistics need."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from hashlib import sha256

import numpy as np
from numpy.typing import NDArray

from processing.beacon.attenuation import inside
from processing.beacon.scintillation import WET_DB, State
from processing.beacon.spectrum import Spectrum, power_spectrum
from processing.events import EventKind
from processing.formats.results.days import DayResults, ResultRows, uncertainty_db
from processing.formats.text import marks
from processing.sampling.gaps import usual_step_s
from processing.sampling.minutes import Bins
from processing.sampling.pieces import pieces_of
from processing.series import Bools, Flag, Floats, Series
from processing.statistics.classes import Condition
from processing.statistics.counted import Counted, Filtering, filtered
from processing.statistics.definitions import Definitions
from processing.statistics.exceedance import Exceedance
from processing.statistics.fades import Intervals
from processing.statistics.slopes import Slopes

_COLUMNS = ("excess_db", "total_db")
UNCERTAINTY = "uncertainty"  # the excess, with each second weighed by the reference's uncertainty
SKY_FILTER_HZ = 0.02  # takes scintillation out of the total in rain
SKY_MEAN_S = 600.0  # and means this long do so in clear sky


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
    seconds: dict[str, float]  # as in `Statistics`
    covered: Intervals
    fades: dict[float, Intervals]
    slopes: Slopes
    peaks: Series  # the greatest excess of each minute
    windows: Windows
    total_db: NDArray[np.float32]  # each minute's greatest without scintillation, or empty
    spectrum: Spectrum | None  # of clear sky


def tally_day(
    filtering: Filtering,
    definitions: Definitions,
    conditions: Mapping[str, Condition],
    day: DayResults,
) -> Day | None:
    """Count one day's results; None if it has no rows."""
    rows = day.rows(marks.ATTENUATION, _COLUMNS)
    if not len(rows.time_s):
        return None
    windows = day.rows(marks.SCINTILLATION, ["sigma_db", "mean_excess_db"])
    steady = (windows.marks != State.UNSTEADY) & ~np.isnan(windows.columns["sigma_db"])
    steady &= ~filtering.left_out.covers(windows.time_s, day.events)
    sigma_db, mean_db = (column[steady].astype(np.float32) for column in windows.columns.values())
    kept = Windows(windows.time_s[steady], sigma_db, mean_db, windows.marks[steady] == State.CLEAR)
    pieces = [
        _tally(rows[piece], filtering, definitions, conditions, day, kept)
        for piece in _pieces(rows)
    ]
    return _joined(pieces) if pieces[1:] else pieces[0]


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
        total_db=total_db if np.isfinite(total_db).any() else total_db[:0],
        spectrum=Spectrum.joined([own.spectrum for own in pieces if own.spectrum]),
    )


def _tally(
    rows: ResultRows,
    filtering: Filtering,
    definitions: Definitions,
    conditions: Mapping[str, Condition],
    day: DayResults,
    windows: Windows,
) -> Day:
    counted = Counted.of(rows, day, filtering.left_out)
    excess, shares, beyond = counted.excess, counted.shares_s, counted.is_beyond
    time_s, excess_db = excess.time_s, excess.values
    valid = ~np.isnan(excess_db)
    measured = valid & ~beyond
    bins = Bins.of(time_s)

    # The calm minutes of an event are clear sky too, but for what little rain they have.
    rain_db = np.where(excess.has(Flag.EVENT), bins.spread(bins.mean(excess_db)), 0)
    in_rain = beyond | (rain_db >= WET_DB)
    fade_db = filtering.excess_db(counted, day)
    total_db = np.where(valid, rows.columns["total_db"], np.nan)
    sky_db = _without_scintillation(counted, total_db, in_rain, definitions.filter_hz)

    spread_db = np.nan_to_num(uncertainty_db(day, time_s))
    exceedances = {
        "excess": Exceedance.of(fade_db, shares, beyond),
        "total": Exceedance.of(total_db, shares, beyond),
        "sky": Exceedance.of(sky_db, shares, beyond),
        "clear": Exceedance.of(np.where(in_rain, np.nan, excess_db - rain_db), shares),
        "air": Exceedance.of(total_db - excess_db, shares),
        UNCERTAINTY: Exceedance.of(fade_db, shares * spread_db, beyond),
    }
    for kind, condition in conditions.items():
        numbers = condition.at(time_s)
        for number, name in enumerate(condition.names):
            rows_of = numbers == number
            exceedances[f"{kind}/{name}"] = Exceedance.of(
                fade_db[rows_of], shares[rows_of], beyond[rows_of]
            )

    kinds = {
        "unlocked": beyond & ~excess.has(Flag.FLOOR),
        "outage": ~valid & ~counted.is_left_out,
        "floor": beyond & excess.has(Flag.FLOOR),
        "left out": counted.is_left_out,
        "extrapolated": valid & excess.has(Flag.EXTRAPOLATED),
        "snow": inside(time_s, day.events, {EventKind.SNOW}) & ~excess.has(Flag.INVALID),
    }
    # A fade goes on through the time beyond a bound.
    valid_time = time_s[valid], shares[valid]
    fades = {
        limit_db: Intervals.of(*valid_time, (beyond | (fade_db > limit_db))[valid])
        for limit_db in definitions.limits_db
    }
    peaks = Series(
        bins.start_s + 30,
        np.fmax.reduceat(excess_db, bins.first),
        bins.any_flags(np.where(beyond, rows.marks, 0)),
    )
    totals_db = np.fmax.reduceat(sky_db, bins.first).astype(np.float32)
    sloping = measured & excess.has(Flag.EVENT)
    last_s = shares[-1] or 0.001  # a lone sample stands for no time, yet lies inside the span
    return Day(
        span_s=(float(time_s[0]), float(time_s[-1] + last_s)),
        step_s=usual_step_s(time_s),
        exceedances={name: each.shortened() for name, each in exceedances.items()},
        seconds={name: float(shares[is_so].sum()) for name, is_so in kinds.items()},
        covered=Intervals.of(*valid_time, np.ones(valid.sum(), np.bool_)),
        fades=fades,
        slopes=Slopes.of(time_s[sloping], excess_db[sloping], shares[sloping], definitions),
        peaks=peaks,
        windows=windows,
        total_db=totals_db if np.isfinite(totals_db).any() else totals_db[:0],
        spectrum=power_spectrum([excess[measured & ~in_rain]]),
    )


def tally_inputs(
    filtering: Filtering,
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
    reach_s = filtering.reach_s(span_s)
    left_out = filtering.left_out.within(reach_s)
    return classes, filters, definitions.limits_db, definitions.levels_db, reach_s, left_out


def _without_scintillation(
    counted: Counted, total_db: Floats, in_rain: Bools, cutoff_hz: float
) -> Floats:
    """The air changes slowly in clear sky, so there a far longer mean can be taken."""
    time_s = counted.excess.time_s
    bins, calm_db = Bins.of(time_s, SKY_MEAN_S), np.where(in_rain, np.nan, total_db)
    sky_db = np.where(np.isnan(calm_db), np.nan, bins.spread(bins.mean(calm_db)))
    sky_db[in_rain] = filtered(
        time_s[in_rain],
        total_db[in_rain],
        counted.shares_s[in_rain],
        counted.is_beyond[in_rain],
        cutoff_hz or SKY_FILTER_HZ,
    )
    return sky_db
