"""Decide for each moment whether it was measured, lay beyond the receiver's range, or is missing.

A moment beyond the range has the flag `ALARM` or `FLOOR`, and its excess is a lower bound: the
reference less the lowest working level. A missing moment has no row, or no excess.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from processing.beacon.attenuation import Attenuation
from processing.limits import LEAST_FADE_DB, LIKELY_GROWTH, LONGEST_LOSS_S, SLOW_S, Limit, reach_db
from processing.sampling.gaps import find_gaps, longest_bridged_s, run_lengths, usual_step_s
from processing.sampling.minutes import Bins
from processing.sampling.running import running_mean
from processing.series import Bools, Flag, Floats, Series
from processing.utc import DAY_S

_EQUAL_POWER_DB = 10 * np.log10(2)  # above a noise floor, where the signal is as strong as it
_NOISE_MEAN_S = 10.0  # the noise is taken from means this long, and not from single samples
_CLIPPED_FROM_DB = 3.0  # at the converter's end in a shallower fade, the gain is set wrong
_EDGE_S = 5.0  # the lowest reading this near to a hole is its edge
_REGAINED_DB = 3.0  # a receiver needs a stronger signal to find the lock than to keep it
_REGAINED_SHARE = 0.6  # the same as a share of the depth, where it is sure that lock was lost
_DEEP_SHARE = 0.5  # of the range; an alarm under this depth is the rain's, even above the limit
_ONE_SIDED_DB = 2.0  # the least fade that is blamed if only one side of the hole shows it
_SEARCH_S = 3600.0  # a receiver may take this long to find the lock after the rain has gone


def is_beyond_bound(excess: Series) -> Bools:
    """Which samples of excess attenuation in dB are only lower bounds."""
    is_clipped = excess.has(Flag.CONVERTER_END) & (excess.values > _CLIPPED_FROM_DB)
    is_lost = (excess.has(Flag.ALARM) | is_clipped) & excess.has(Flag.EVENT)
    return (is_lost | excess.has(Flag.FLOOR)) & np.isfinite(excess.values)


def with_bounds(
    result: Attenuation, limits: Mapping[int, Limit], is_stormy: Callable[[float, float], bool]
) -> Attenuation:
    """Take a noise floor out of the excess, and give each moment beyond the range its bound.

    Where a logger wrote no rows while the lock was lost, rows with no level are put in.

    Args:
        result: A method's, in which a sample with no reading has no excess.
        limits: The receiver's, for each day counted from 1970 on which it has a part to play.
        is_stormy: Whether a gauge or another beacon saw rain between two Unix times.
    """
    if not len(result.level):
        return result
    if any(limit.floor for limit in limits.values()):
        result = _with_floors(result, limits)
    losses = []
    for hole in _holes_in_fades(result):
        limit = limits.get(int(hole.start_s // DAY_S))
        if loss := _loss_of_lock(hole, limit, is_stormy):
            losses.append(loss)
    return _with_losses(result, losses) if losses else result


def _with_floors(result: Attenuation, limits: Mapping[int, Limit]) -> Attenuation:
    level, excess_db = result.level, result.excess_db.copy()
    in_floor = np.zeros(len(level), np.bool_)
    days = Bins.of(level.time_s, DAY_S)
    day_limits = [limits.get(int(start_s // DAY_S)) for start_s in days.start_s]
    for limit in {limit for limit in day_limits if limit and limit.floor}:
        applies = np.repeat([each == limit for each in day_limits], days.count)
        rows = np.flatnonzero(applies & np.isfinite(excess_db))
        if len(rows):
            measure = _above_noise if limit.floor == "noise" else _above_clip
            excess_db[rows], in_floor[rows] = measure(level[rows], result.reference_db[rows], limit)
    # Outside a fade the signal was taken away, or the dish is so far off that nothing is measured.
    excess_db[in_floor & ~level.has(Flag.EVENT)] = np.nan
    flags = level.flags | np.where(in_floor, Flag.FLOOR, 0).astype(np.uint8)
    return replace(result, level=replace(level, flags=flags), excess_db=excess_db)


def _above_noise(level: Series, reference_db: Floats, limit: Limit) -> tuple[Floats, Bools]:
    """The excess without the floor's power, and which samples have less signal than noise."""

    def added_db(total_db: Floats) -> Floats:
        above_db = np.maximum(total_db - limit.level_db, _EQUAL_POWER_DB)
        return np.asarray(-10 * np.log10(1 - 10 ** (-above_db / 10)))

    mean_db = running_mean(level.time_s, level.values, _NOISE_MEAN_S)[0]
    in_floor = mean_db <= limit.level_db + _EQUAL_POWER_DB
    signal_db = np.where(in_floor, limit.level_db, level.values - added_db(mean_db))
    return reference_db - added_db(reference_db) - signal_db, in_floor


def _above_clip(level: Series, reference_db: Floats, limit: Limit) -> tuple[Floats, Bools]:
    """The excess, and which samples are clipped at the limit, or held just above it."""
    is_stopped = level.values <= limit.level_db + 1e-4
    if limit.held_samples and (step_s := usual_step_s(level.time_s)) > 0:
        range_db = float(np.median(reference_db)) - limit.level_db
        is_low = level.values <= limit.level_db + reach_db(range_db, step_s)
        is_low &= level.has(Flag.EVENT) & (level.values <= reference_db - LEAST_FADE_DB)
        is_repeat = np.diff(level.values, prepend=np.nan) == 0
        is_stopped |= is_low & is_repeat & (run_lengths(level.values) >= limit.held_samples)
    return reference_db - np.where(is_stopped, limit.level_db, level.values), is_stopped


@dataclass(frozen=True)
class _Hole:
    """A time with no reading, from the reading before it to the reading after it."""

    start_s: float
    end_s: float
    step_s: float
    reference_db: float
    depths_db: tuple[float, float]  # of those two readings; 0 where the record has none
    written_s: float  # how much of it has rows


@dataclass(frozen=True)
class _Loss:
    """A hole in which the rain had taken the lock."""

    hole: _Hole
    lowest_db: tuple[float, float]  # the lowest working level at its start and at its end
    is_whole: bool  # otherwise only the rows that were written are known to be in the fade


def _holes_in_fades(result: Attenuation) -> list[_Hole]:
    level = result.level
    if not level.has(Flag.EVENT).any() or not (step_s := usual_step_s(level.time_s)) > 0:
        return []
    readings = np.flatnonzero(~level.has(Flag.ALARM))
    time_s = level.time_s[readings]
    depth_db = np.where(level.has(Flag.EVENT), np.nan_to_num(result.excess_db), 0)[readings]
    # Hole number n lies before reading number n, and the last one after all readings.
    written = np.diff(readings, prepend=-1, append=len(level)) - 1
    is_hole = written > 0
    is_hole[find_gaps(time_s) + 1] = True
    is_hole &= np.maximum(np.r_[0, depth_db], np.r_[depth_db, 0]) >= LEAST_FADE_DB
    starts_s, ends_s = np.r_[level.time_s[0] - step_s, time_s], np.r_[time_s, level.time_s[-1]]
    ends_s[-1] += step_s

    holes, beside = [], max(1, round(_EDGE_S / step_s))
    for number in np.flatnonzero(is_hole).tolist():
        before_db = depth_db[max(0, number - beside) : number].max(initial=0)
        after_db = depth_db[number : number + beside].max(initial=0)
        deeper = readings[number - 1 if before_db >= after_db else number]
        hole = _Hole(
            float(starts_s[number]),
            float(ends_s[number]),
            step_s,
            float(result.reference_db[deeper]),
            (float(before_db), float(after_db)),
            float(written[number] * step_s),
        )
        holes.append(hole)
    return holes


def _loss_of_lock(
    hole: _Hole, limit: Limit | None, is_stormy: Callable[[float, float], bool]
) -> _Loss | None:
    """None if the hole is the equipment's, as after a power cut."""
    length_s = hole.end_s - hole.start_s - hole.step_s
    is_written = hole.written_s >= length_s / 2
    if length_s > LONGEST_LOSS_S or not (limit or hole.written_s):
        return None
    shallower_db, deeper_db = sorted(hole.depths_db)
    range_db = max(deeper_db, hole.reference_db - limit.level_db if limit else 0)
    possible_db = range_db - reach_db(range_db, hole.step_s)
    likely_db = range_db - reach_db(range_db, hole.step_s, LIKELY_GROWTH)

    # The level must have gone down to the limit, and come back from there.
    if is_written or (limit and limit.is_confirmed):
        is_whole = deeper_db >= possible_db and shallower_db >= _REGAINED_SHARE * possible_db
    elif hole.step_s >= SLOW_S and is_stormy(hole.start_s, hole.end_s):
        is_whole = shallower_db >= possible_db
    else:
        is_whole = deeper_db >= likely_db and shallower_db >= likely_db - _REGAINED_DB
    is_whole &= shallower_db >= LEAST_FADE_DB / 2
    if is_written and length_s > longest_bridged_s(hole.step_s):
        is_whole |= shallower_db >= _DEEP_SHARE * range_db

    if is_whole:
        start_db, end_db = (range_db if db >= possible_db else db for db in hole.depths_db)
        return _Loss(hole, (hole.reference_db - start_db, hole.reference_db - end_db), True)
    if deeper_db >= max(possible_db, _ONE_SIDED_DB) and 0 < hole.written_s <= _SEARCH_S:
        lowest_db = hole.reference_db - range_db
        return _Loss(hole, (lowest_db, lowest_db), False)
    return None


def _with_losses(result: Attenuation, losses: Sequence[_Loss]) -> Attenuation:
    time_s = result.level.time_s
    unwritten = [_unwritten_s(time_s, loss.hole) for loss in losses if loss.is_whole]
    result = result.with_alarms_at(np.concatenate([np.empty(0), *unwritten]))
    level = result.level
    flags, excess_db = level.flags.copy(), result.excess_db.copy()
    for loss in losses:
        ends_s = loss.hole.start_s, loss.hole.end_s
        rows = level.rows_between(*ends_s)
        is_lost = level[rows].has(Flag.ALARM) & ~level[rows].has(Flag.INVALID)
        lowest_db = np.interp(level.time_s[rows], ends_s, loss.lowest_db)
        excess_db[rows][is_lost] = (result.reference_db[rows] - lowest_db)[is_lost]
        flags[rows][is_lost] |= np.uint8(Flag.EVENT)
    return replace(result, level=replace(level, flags=flags), excess_db=excess_db)


def _unwritten_s(time_s: Floats, hole: _Hole) -> Floats:
    """The times in a hole at which a row was due, and none was written."""
    rows_s = time_s[slice(*np.searchsorted(time_s, [hole.start_s, hole.end_s]))]
    rows_s = np.r_[rows_s, hole.end_s]
    counts = np.rint(np.diff(rows_s) / hole.step_s).astype(np.int64)
    due_s = [
        np.linspace(rows_s[row], rows_s[row + 1], counts[row] + 1)[1:-1]
        for row in np.flatnonzero(counts > 1)
    ]
    return np.concatenate([np.empty(0), *due_s]).round(3)
