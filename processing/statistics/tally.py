"""The tally of a day's results: all that the statistics need of it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from processing.beacon.attenuation import inside
from processing.beacon.scintillation import WET_DB, State
from processing.beacon.spectrum import Spectrum, power_spectrum
from processing.events import EventKind
from processing.formats.results.days import DayResults, ResultRows, uncertainty_db
from processing.formats.store.steps import Call, Lifetime, step
from processing.formats.text import marks
from processing.sampling.gaps import usual_step_s
from processing.sampling.minutes import Bins
from processing.sampling.pieces import pieces_of
from processing.series import Bools, Flag, Floats, Series
from processing.statistics import time_diversity
from processing.statistics.classes import HOURS, Classes, Condition, Hours
from processing.statistics.counted import Counted, Filtering, filtered
from processing.statistics.definitions import Definitions, LeftOut
from processing.statistics.exceedance import Exceedance, summed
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


_NO_WINDOWS = Windows(np.empty(0), np.empty(0), np.empty(0), np.empty(0, np.bool_))


@dataclass(frozen=True, eq=False)
class Tally:
    """What is counted of some time: of a day, or of a whole campaign.

    Attributes:
        span_s: Unix seconds, from the first sample to the end of the last.
        step_s: The median time between samples.
        seconds: The time "unlocked" in fades, in the noise "floor", in "outage", "left out",
            "extrapolated" and in "snow".
        covered: The valid time.
        fades: For each threshold in dB, the spells above it.
        slopes: The signed fade slope by attenuation, as ITU-R P.1623 defines it.
        peaks: The greatest excess of each minute, in dB.
        total_db: The greatest total attenuation of each minute of `peaks`, without scintillation;
            empty if there is none.
        windows: Of scintillation.
        spectrum: Of the scintillation in clear sky; None if no stretch is long enough.
    """

    span_s: tuple[float, float]
    step_s: float
    seconds: dict[str, float]
    covered: Intervals
    fades: dict[float, Intervals]
    slopes: Slopes
    peaks: Series
    total_db: NDArray[np.float32]
    windows: Windows
    spectrum: Spectrum | None

    @property
    def rate_hz(self) -> float:
        """The usual sample rate."""
        return 1 / self.step_s

    @classmethod
    def joined(cls, parts: Sequence[Tally]) -> Tally:
        """Return the tally of several spans, which are given in order."""
        first = parts[0]
        steps_s, covered = [part.step_s for part in parts], [part.covered for part in parts]
        fades = {
            limit_db: Intervals.joined([part.fades[limit_db] for part in parts], steps_s, covered)
            for limit_db in first.fades
        }
        return cls(
            span_s=(first.span_s[0], parts[-1].span_s[1]),
            step_s=float(np.median([step_s for step_s in steps_s if step_s > 0])),
            seconds={name: sum(part.seconds[name] for part in parts) for name in first.seconds},
            covered=Intervals.joined(covered, steps_s, covered),
            fades=fades,
            slopes=sum((part.slopes for part in parts[1:]), first.slopes),
            peaks=Series.joined([part.peaks for part in parts]),
            total_db=_joined_totals_db(parts),
            windows=Windows.joined([part.windows for part in parts]),
            spectrum=Spectrum.joined([part.spectrum for part in parts if part.spectrum]),
        )


def _joined_totals_db(parts: Sequence[Tally]) -> NDArray[np.float32]:
    if not any(len(part.total_db) for part in parts):
        return np.empty(0, np.float32)
    unknown = [np.full(len(part.peaks), np.nan, np.float32) for part in parts]
    return np.concatenate(
        [p.total_db if len(p.total_db) else blank for p, blank in zip(parts, unknown, strict=True)]
    )


Exceedances = dict[str, Exceedance]
"""Of the "excess", the "total", the "air", the total without scintillation ("sky"), and of the
excess in "clear" sky and in each class of time, as "hours/00-06"; and those of time diversity."""


@dataclass(frozen=True, eq=False)
class Counting:
    """How some results are counted.

    Attributes:
        definitions: The filters, thresholds and percentages.
        left_out: The kinds of event and the days that are not counted.
        conditions: The classes of time by which the excess is counted too, by their kind.
        span_s: The time that is asked for, in Unix seconds.
        stated_range_db: The dynamic range, from 1 to 100 dB, if the user has stated it. By default
            it is the level up to which the least and the greatest share of the time agree.
    """

    definitions: Definitions = field(default_factory=Definitions)
    left_out: LeftOut = field(default_factory=LeftOut)
    conditions: Mapping[str, Condition] = field(default_factory=lambda: {HOURS: Hours()})
    span_s: tuple[float, float] = (-math.inf, math.inf)
    stated_range_db: float | None = None

    @property
    def with_snow(self) -> bool:
        """Whether the events that are marked as snow are counted."""
        return not self.left_out.snow

    @property
    def filtering(self) -> Filtering:
        """The filter that takes scintillation out of the excess."""
        return Filtering(self.definitions.filter_hz, self.left_out, self.span_s)

    def tally_of(self, day: DayResults) -> Call[tuple[Tally, Exceedances] | None]:
        """Return the step that counts a day, which is given only what bears on that day."""
        classes = {kind: each.between(*day.span_s) for kind, each in self.conditions.items()}
        return day.call(tally, self.filtering.for_day(day.span_s), self._for_tally, classes)

    @cached_property
    def _for_tally(self) -> Definitions:
        return self.definitions.for_tally()


@step(Lifetime.STUDY)
def tally(
    day: DayResults,
    filtering: Filtering,
    definitions: Definitions,
    conditions: Mapping[str, Classes],
) -> tuple[Tally, Exceedances] | None:
    """Count one day's results; None if it has no rows."""
    rows = day.rows(marks.ATTENUATION, _COLUMNS)
    if not len(rows.time_s):
        return None
    moments_s, tallies, parts, limits_db = time_diversity.moments_s(day.span_s), [], [], []
    for piece in _pieces(rows):
        counted = Counted.of(rows[piece], day, filtering.left_out)
        fade_db = filtering.excess_db(counted, day)
        counts, exceedances = _count(rows[piece], counted, fade_db, definitions, conditions, day)
        tallies.append(counts)
        parts.append(exceedances)
        limits_db.append(time_diversity.limits_at(moments_s, counted, fade_db))
    limits_db.append(_next_hour_db(moments_s, rows, day, filtering))
    delayed = time_diversity.delayed_exceedances(np.fmax.reduce(limits_db))
    whole = Tally.joined(tallies) if len(tallies) > 1 else tallies[0]
    exceedances = summed_by_name(parts) | delayed
    shortened = {name: exceedance.shortened() for name, exceedance in exceedances.items()}
    return replace(whole, windows=_steady_windows(day, filtering.left_out)), shortened


def _next_hour_db(
    moments_s: Floats, rows: ResultRows, day: DayResults, filtering: Filtering
) -> Floats:
    """Return the limits of the excess after a day's end, with which its last hour is paired.

    If that hour has no fade, nor has the lesser of any pair. The next day then need not be read.
    """
    end_s = day.span_s[1]
    last_hour = rows.between(end_s - time_diversity.DELAYS_S[-1], end_s)
    if (last_hour.marks & Flag.EVENT.value).any() and end_s < filtering.whole_s[1]:
        return time_diversity.limits_at(moments_s, *filtering.after(day))
    is_after = (moments_s >= end_s) & (moments_s < filtering.whole_s[1])
    return np.where([is_after, is_after], 0.0, np.nan)


def summed_by_name(parts: Sequence[Exceedances]) -> Exceedances:
    """Return the sum of each distribution over several spans."""
    if len(parts) == 1:
        return parts[0]
    return {name: summed(part[name] for part in parts) for name in parts[0]}


def _steady_windows(day: DayResults, left_out: LeftOut) -> Windows:
    rows = day.rows(marks.SCINTILLATION, ["sigma_db", "mean_excess_db"])
    sigma_db, mean_db = rows.columns["sigma_db"], rows.columns["mean_excess_db"]
    is_kept = (rows.marks != State.UNSTEADY) & ~np.isnan(sigma_db)
    is_kept &= ~left_out.covers(rows.time_s, day.events)
    return Windows(
        rows.time_s[is_kept],
        sigma_db[is_kept].astype(np.float32),
        mean_db[is_kept].astype(np.float32),
        rows.marks[is_kept] == State.CLEAR,
    )


def _pieces(rows: ResultRows) -> list[slice]:
    """None ends in an event, so that no fade is filtered in two parts."""
    spans = pieces_of(rows.time_s[0], rows.time_s[-1], len(rows.time_s))
    marks_s = np.arange(spans[0][1], spans[-1][1], SKY_MEAN_S)
    calm = np.searchsorted(rows.time_s, marks_s)
    calm = np.r_[calm[rows.marks[calm] & Flag.EVENT.value == 0], len(rows.time_s)]
    wanted = np.searchsorted(rows.time_s, [start_s for start_s, _ in spans[1:]])
    cuts = np.unique([0, *calm[np.searchsorted(calm, wanted)], len(rows.time_s)])
    return [slice(first, after) for first, after in itertools.pairwise(cuts.tolist())]


def _count(
    rows: ResultRows,
    counted: Counted,
    fade_db: Floats,
    definitions: Definitions,
    conditions: Mapping[str, Classes],
    day: DayResults,
) -> tuple[Tally, Exceedances]:
    """Count some rows of a day, but not its windows of scintillation. `fade_db` is filtered."""
    excess, shares, beyond = counted.excess, counted.shares_s, counted.is_beyond
    time_s, excess_db = excess.time_s, excess.values
    valid = ~np.isnan(excess_db)
    measured = valid & ~beyond
    bins = Bins.of(time_s)

    # The calm minutes of an event are clear sky too, but for what little rain they have.
    rain_db = np.where(excess.has(Flag.EVENT), bins.spread(bins.mean(excess_db)), 0)
    in_rain = beyond | (rain_db >= WET_DB)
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
    counts = Tally(
        span_s=(float(time_s[0]), float(time_s[-1] + last_s)),
        step_s=usual_step_s(time_s),
        seconds={name: float(shares[is_so].sum()) for name, is_so in kinds.items()},
        covered=Intervals.of(*valid_time, np.ones(valid.sum(), np.bool_)),
        fades=fades,
        slopes=Slopes.of(time_s[sloping], excess_db[sloping], shares[sloping], definitions),
        peaks=peaks,
        windows=_NO_WINDOWS,
        total_db=totals_db if np.isfinite(totals_db).any() else totals_db[:0],
        spectrum=power_spectrum([excess[measured & ~in_rain]]),
    )
    return counts, exceedances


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
