"""Rain rates from what a gauge writes: rates, depths, running totals, tips, or wet rows only."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from processing.errors import InputError
from processing.formats.meteo.rain_units import RainColumn
from processing.formats.meteo.readings import readings
from processing.formats.text.size_limits import MOST_ROWS
from processing.formats.text.timed_table import TimedTable
from processing.sampling.gaps import find_gaps, shares_s, usual_step_s
from processing.series import Bools, Floats
from processing.utc import duration

BY_MINUTE = "its rows are tips, which were summed by the minute"
ONLY_RAIN = "it lists only the rain"
_MINUTE_S, _HOUR_S = 60.0, 3600.0
_NEXT_ROW = 1.5  # steps; a longer one has missed a row
_MOST_DRY_STEPS = 600_000  # for each listed row: over a year of minutes
_LEAST_DRY_STEPS = 5  # for dry rows to be a logger's habit


def rain_rates(table: TimedTable, column: RainColumn) -> tuple[Floats, Floats, str, list[str]]:
    """Times, rates in mm/h (NaN for none), how the column was read, and what must be said."""
    name, notes = column.name, list[str]()
    time_s, values, are_tips = _each_time_once(table, column, notes)
    if len(time_s) < 2:
        raise InputError("a gauge needs at least two readings", table.path)
    known, per_s = values >= 0, float(column.per_s)
    is_period = not per_s and column.period_s > _NEXT_ROW * usual_step_s(time_s)
    is_total = is_period or column.is_running(values[known])
    is_total = not are_tips and (
        is_total or (not per_s and _adds_tips(time_s[known], values[known]))
    )
    if is_period and _slides(time_s[known], values[known], column.period_s):
        if column.period_s > _HOUR_S:
            cause = f"is a sliding sum over {duration(column.period_s)}, which gives no rain rate"
            raise column.doubted(table, cause)
        notes.append(
            f"{name} is a sliding sum, so its rates are means over {duration(column.period_s)}"
        )
        is_total, per_s = False, column.period_s
    if is_total and per_s:
        raise column.doubted(table, "is named as a rate, but looks like a running total")
    if is_total:
        notes.append(f"{name} is a running total, and its rises were taken for the rain")
        time_s, values = time_s[known], _rises(values[known], is_period)
    elif not (per_s or column.is_depth or column.is_count or column.period_s or are_tips):
        per_s = _HOUR_S
    elif not per_s and 0 < column.period_s * _NEXT_ROW < usual_step_s(time_s):
        per_s = column.period_s  # as the last hour's rain, read every third hour
    step_s = _MINUTE_S if are_tips else _sparse_step_s(time_s, values, column)
    if step_s and not column.per_s and column.is_assumed and _is_one_size(values):
        per_s = 0  # every row the same is a bucket's tip, and no rate
    values = values * column.mm * (_HOUR_S / per_s if per_s else 1)
    how = column.unit + ("/h" if per_s == _HOUR_S else f" in {per_s:g} s" if per_s else "")
    if column.is_assumed:
        notes.append(f"{name} was taken to be in {how}")
    how += ", a running total" if is_total else "" if per_s else ", since the row before"
    if not step_s:
        return time_s, values if per_s else _spread(time_s, values, is_total), how, notes
    if not per_s and (are_tips or step_s < _MINUTE_S or not _on_grid(time_s, step_s)):
        notes.append(BY_MINUTE)
        time_s, step_s = (time_s // _MINUTE_S + 1) * _MINUTE_S, _MINUTE_S
        values = np.nan_to_num(values)
        how = f"{how.removesuffix(', since the row before')}, summed by the minute"
    listed = "minutes" if step_s == _MINUTE_S else f"steps of {duration(step_s)}"
    notes.append(f"{ONLY_RAIN}, so unlisted {listed} were counted as dry")
    return *_filled(time_s, values, step_s, bool(per_s), table.path), how, notes


def _each_time_once(
    table: TimedTable, column: RainColumn, notes: list[str]
) -> tuple[Floats, Floats, bool]:
    """Tips that follow each other at one time add up. Any other row of that time is a repeat."""
    values = readings(table, column.index)
    time_s, rows, own = np.unique(table.time_s, return_index=True, return_inverse=True)
    behind = np.arange(len(values)) - rows[own]
    follows = table.places - table.places[rows][own] == behind
    wet = values > 0
    is_tip_log = not column.per_s and not column.period_s and np.sum(values == 0) <= wet.sum() / 2
    if is_tip_log and (wet & follows & (behind > 0)).any() and _is_one_size(values):
        return time_s, np.bincount(own, np.where(wet & follows, values, 0)).astype(float), True
    if not column.per_s and column.is_running(values[values >= 0]):
        return time_s, np.fmax.reduceat(values, rows), False
    if differing := np.sum(np.abs(values - values[rows][own]) > 0):
        notes.append(f"{differing} rows share their time with another reading, and were left out")
    return time_s, values[rows], False


def _is_one_size(values: Floats) -> bool:
    wet = values[values > 0]
    return bool(len(wet) > 1 and np.mean(np.isclose(wet, wet.min())) > 0.8)


def _adds_tips(time_s: Floats, values: Floats) -> bool:
    """Whether each row, at a time of its own, is one tip more than the last."""
    rises, steps_s = np.diff(values), np.diff(time_s)
    if np.sum(rises > 0) < 3 or (rises < 0).any():
        return False
    return _is_one_size(rises) and bool(np.ptp(steps_s) > np.median(steps_s))


def _slides(time_s: Floats, totals: Floats, period_s: float) -> bool:
    """A total that starts anew falls once in its period. A sliding sum falls as the rain fell."""
    falls_s = time_s[1:][np.diff(totals) < 0]
    return bool(np.sum(np.diff(falls_s) < period_s / 2) > len(falls_s) / 4)


def _rises(totals: Floats, starts_anew: bool) -> Floats:
    """Above the highest reading since the last reset, as a weighed bucket's reading wavers."""
    totals = totals.copy()
    if not starts_anew:  # one low reading between two high ones is no reset
        dips = np.flatnonzero((totals[1:-1] < totals[:-2] / 2) & (totals[2:] >= totals[:-2]))
        totals[dips + 1] = totals[dips]
    resets = np.flatnonzero(totals[1:] < totals[:-1] * (1 if starts_anew else 0.8)) + 1
    runs = [np.maximum.accumulate(run) for run in np.split(totals, resets)]
    rises = np.diff(np.concatenate(runs), prepend=np.nan)[: len(totals)].round(9)
    # A counter starts again from nothing, but a bucket is not emptied to the last drop.
    is_fresh = starts_anew | (totals[resets] <= np.fmax.reduce(rises, initial=0))
    rises[resets] = np.where(is_fresh, totals[resets], 0)
    return rises


def _spread(time_s: Floats, depth_mm: Floats, is_total: bool) -> Floats:
    """Each depth over its own interval. What a total gained in an outage has no known rate."""
    since_s = shares_s(-time_s[::-1])[::-1]
    since_s = np.where(since_s > 0, since_s, usual_step_s(time_s))
    is_outage = is_total & (np.diff(time_s, prepend=np.nan) > _NEXT_ROW * since_s)
    return np.where(is_outage, np.nan, depth_mm * _HOUR_S / since_s)


def _dry_steps(values: Floats) -> Bools:
    return np.asarray((values[1:] == 0) & (values[:-1] == 0))


def _sparse_step_s(time_s: Floats, values: Floats, column: RainColumn) -> float:
    """The step of a record that lists only the rain; 0 for one that lists dry spells too."""
    steps_s = np.diff(time_s)
    if len(wet_s := steps_s[values[1:] > 0]) < 2:
        return 0
    short_s = np.percentile(wet_s, 10, method="lower")
    step_s = max(1.0, float(np.median(wet_s[wet_s < 1.1 * short_s]).round()))
    if np.sum(_dry_steps(values) & (steps_s < _NEXT_ROW * step_s)) > 0.02 * len(wet_s):
        return 0
    if (common_s := int(np.gcd.reduce(wet_s.round().astype(np.int64)))) % _MINUTE_S == 0 < common_s:
        step_s = float(common_s)  # most showers may be one row long
    is_untimed = not _on_grid(time_s, step_s) or (column.is_count and step_s < _MINUTE_S)
    if is_untimed and not column.per_s and _is_one_size(values):
        return step_s
    unlisted = np.ptp(time_s) / step_s + 1 - len(time_s)
    gaps, has_dry = len(find_gaps(time_s)), (values == 0).any()
    is_sparse = (gaps and unlisted > len(time_s)) or (gaps > 1 and unlisted > 1 and not has_dry)
    return step_s if is_sparse else 0


def _on_grid(time_s: Floats, step_s: float) -> bool:
    """Whether rows near each other are whole steps apart, as a clock writes them."""
    steps = np.diff(time_s) / step_s
    steps = steps[steps < 20]
    is_round = _HOUR_S % step_s == 0 or step_s % _HOUR_S == 0
    return bool(is_round and len(steps) and np.mean(np.abs(steps - steps.round()) < 0.05) > 0.9)


def _filled(
    time_s: Floats, values: Floats, step_s: float, are_rates: bool, path: Path
) -> tuple[Floats, Floats]:
    """Rates at every step. Where dry rows come regularly, a longer silence is still an outage."""
    slots = ((time_s - time_s[0]) / step_s).round().astype(np.int64)
    if slots[-1] >= (most := min(MOST_ROWS, len(slots) * _MOST_DRY_STEPS)):
        raise InputError(f"its dry spells would take more than {most:,} rows", path)
    sums = np.bincount(slots, values).astype(float)
    rate_mm_h = sums / np.bincount(slots).clip(min=1) if are_rates else sums * _HOUR_S / step_s
    steps = np.diff(slots)
    dry = steps[_dry_steps(values) & (steps > 0)]
    if len(dry) >= _LEAST_DRY_STEPS and np.mean(dry == (beat := np.median(dry))) > 0.5:
        for row in np.flatnonzero(steps > _NEXT_ROW * beat).tolist():
            rate_mm_h[slots[row] + 1 : slots[row + 1]] = np.nan
    return time_s[0] + step_s * np.arange(len(rate_mm_h)), rate_mm_h
