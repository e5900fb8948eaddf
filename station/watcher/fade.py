"""The present fade, or why it is not watched.

It rests on the logs and the files beside them alone, so a restart changes nothing.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from processing.beacon.automatic.reference import Curve
from processing.formats.logbook import CALIBRATION
from processing.sampling.envelope import Trace
from processing.sampling.gaps import usual_step_s
from processing.sampling.minutes import Bins
from processing.series import Floats
from station.live.status import Fade
from station.watcher.clear_sky import Evidence

REST_S = 120.0
"""Fades are watched from this many seconds of lock after a first start, or after any work."""

_AVERAGE_S = 10.0  # of the present level
_MEAN_S = 30.0  # of the levels seen so far, which takes out the scintillation
_MODEL_NEEDS_S = 3600.0
_TRUSTED_DB = 0.5  # the model's standard deviation
_MEMORY_S = 12 * 3600.0
_DRIFT_DB_PER_S = 0.7 / 3600  # the most by which a daily swing of 5 dB lowers the clear sky
_DRIFT_FROM_S = 600.0
_STEADY_S = 600.0  # rain never holds within `_STEADY_DB` for this long
_STEADY_DB = 0.6
_SILENT_S = 30.0


@dataclass(frozen=True, eq=False)
class _Seen:
    """The means of the locked level in some span, and how many seconds of lock they hold."""

    time_s: Floats
    level_db: Floats
    locked_s: float

    @classmethod
    def of(cls, level: Trace, start_s: float, end_s: float) -> _Seen:
        rows = slice(*np.searchsorted(level.time_s, [start_s, end_s], "right"))
        is_locked = np.isfinite(level.values[rows])
        time_s, level_db = level.time_s[rows][is_locked], level.values[rows][is_locked]
        if len(time_s) < 2:
            return cls(np.empty(0), np.empty(0), 0.0)
        bins, steps_s = Bins.of(time_s, _MEAN_S), np.diff(time_s)
        longest_s = max(_AVERAGE_S, 2 * usual_step_s(time_s[-100:]))
        return cls(bins.start_s, bins.mean(level_db), float(steps_s[steps_s <= longest_s].sum()))

    def clear_db(self, now_s: float) -> float:
        """The highest of them, less what the clear sky may have fallen since."""
        ages_s = np.maximum(now_s - self.time_s - _DRIFT_FROM_S, 0)
        return float(np.max(self.level_db - _DRIFT_DB_PER_S * ages_s, initial=-math.inf))

    def steady_s(self, evidence: Evidence) -> tuple[float, float]:
        """For how long the level has held still under a dry gauge: at the longest, and now."""
        longest_s, first = 0.0, 0
        for row, time_s in enumerate(self.time_s.tolist()):
            while np.ptp(self.level_db[first : row + 1]) > _STEADY_DB:
                first += 1
            if evidence.is_wet(time_s, time_s) or time_s - self.time_s[row - 1] > 4 * _MEAN_S:
                first = row
            longest_s = max(longest_s, time_s - self.time_s[first])
            if longest_s >= _STEADY_S:
                break
        return longest_s, float(self.time_s[row] - self.time_s[first])


def present_fade(
    level: Trace, expected: Curve | None, evidence: Evidence, now_s: float, least_db: float
) -> Fade:
    """Return the depth of the last few seconds under the clear sky, or why there is none.

    Args:
        level: The last week in dB, NaN out of lock.
        expected: The model's clear sky, fitted since `evidence` last changed.
        evidence: Of work on the station, and of rain.
        now_s: Unix seconds.
        least_db: The shallowest fade that raises an alarm.
    """
    work = evidence.work[-1] if evidence.work else None
    if work and work.end_s > now_s:
        return Fade(None, work.what, work.end_s - now_s + REST_S)
    step_s = float(np.median(np.diff(level.time_s[-20:]))) if len(level.time_s) > 1 else 0.0
    if not len(level.time_s) or now_s - level.time_s[-1] > _SILENT_S + 2 * step_s:
        return Fade(None, "there is no level")
    if np.isnan(level.values[-1]):
        return Fade(None, "the receiver is not locked")

    since_s = work.end_s if work else -math.inf
    seen = _Seen.of(level, max(since_s, now_s - _MEMORY_S), math.inf)
    if seen.locked_s < REST_S:
        is_after_work = work and now_s - since_s < _MEMORY_S
        reason = f"after {work.what}" if work and is_after_work else "learning the level"
        return Fade(None, reason, REST_S - seen.locked_s)

    first = np.searchsorted(level.time_s, level.time_s[-1] - _AVERAGE_S)
    now_db, clear_db = float(np.nanmean(level.values[first:])), seen.clear_db(now_s)
    before_db = -math.inf
    if work and now_s - since_s < _MEMORY_S:
        before_db = _before_work_db(level, expected, evidence)
        # It has not been back near its earlier level, so it may have been raining all the time.
        if before_db - seen.level_db.max() > least_db:
            longest_s, lately_s = seen.steady_s(evidence)
            if longest_s < _STEADY_S:
                if evidence.is_wet(since_s, now_s) or clear_db - now_db > least_db:
                    return Fade(before_db - now_db)
                reason = f"the level is {before_db - now_db:.0f} dB lower than before {work.what}"
                return Fade(None, f"{reason}, which may be rain", _STEADY_S - lately_s)

    has_settled = now_s - max(since_s, float(level.time_s[0])) >= _MODEL_NEEDS_S
    if has_settled and expected and not expected.doubt and now_s <= expected.time_s[-1]:
        model_db, sigma_db = (float(values[0]) for values in expected.at(np.array([now_s])))
        # A deep fade is a fade even when the clear-sky level is known only roughly.
        if sigma_db < max(_TRUSTED_DB, (model_db - now_db) / 4):
            return Fade(model_db - now_db)
    is_unknown = math.isinf(before_db) and clear_db - now_db <= least_db
    if is_unknown and all(evidence.is_wet(time_s, time_s) for time_s in seen.time_s.tolist()):
        return Fade(None, "it is raining, and the clear sky has not been seen yet")
    return Fade(clear_db - now_db)


def _before_work_db(level: Trace, expected: Curve | None, evidence: Evidence) -> float:
    """Return the clear sky before the last work, or -inf if that is not known.

    Pieces of work that follow each other closely count as one, unless the level was higher
    between them.
    """
    start_s, shift_db, between_db = math.inf, 0.0, -math.inf
    earlier_s = -math.inf  # the end of the work before them all
    for work in reversed(evidence.work):
        if math.isfinite(start_s):
            if start_s - work.end_s > _MODEL_NEEDS_S:
                earlier_s = work.end_s
                break
            between = _Seen.of(level, work.end_s, start_s)
            if between.locked_s >= _MEAN_S:
                between_db = max(between_db, between.clear_db(start_s) + shift_db)
        if work.what == CALIBRATION:  # it moves the clear sky as far as it moved the level
            before = _Seen.of(level, work.start_s - _MEAN_S, work.start_s - 1).level_db
            after = _Seen.of(level, work.start_s + 1, work.start_s + _MEAN_S).level_db
            if not (len(before) and len(after)):
                return between_db
            shift_db += float(after.mean() - before.mean())
        start_s = min(start_s, work.start_s)
    return max(between_db, _clear_db_at(level, expected, start_s, earlier_s) + shift_db)


def _clear_db_at(level: Trace, expected: Curve | None, time_s: float, since_s: float) -> float:
    """Return the clear sky at a past time, by the model or by the level seen from `since_s` on."""
    if expected and not expected.doubt and expected.time_s[0] < time_s - _MODEL_NEEDS_S:
        model_db, sigma_db = expected.at(np.array([time_s - 2 * _MEAN_S]))
        if sigma_db[0] < _TRUSTED_DB:
            return float(model_db[0])
    return _Seen.of(level, max(since_s, time_s - _MEMORY_S), time_s).clear_db(time_s)
