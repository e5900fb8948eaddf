"""Faults that show in single samples: brief excursions, and a level that is stuck."""

from __future__ import annotations

import numpy as np
import scipy

from processing.events import Event, EventKind, Origin
from processing.sampling.gaps import equal_runs, runs, usual_step_s
from processing.series import Floats

STUCK = "the level is constant"
_LONGEST_S = 65.0  # from the good sample before to the good one after; no shower is this brief
_AROUND_S = 90.0
_FLANK_S = 3.0
_LEAST_DB = 0.5
_STANDS_OUT = 8.0  # times the scatter of its surroundings, so that a rain cell's peak is spared
_STUCK_SAMPLES = 10
_STUCK_RUN = 30  # times as long as the level commonly stays the same
_APPROACH_S = 600.0
_COARSE_DB = 0.05  # a step that scintillation alone does not cross
_RESTFUL_DB = 0.2  # and one on which a steady link can rest for days


def find_glitches(time_s: Floats, level_db: Floats, quantum_db: float) -> list[Event]:
    """Excursions of up to a minute from a level that is calm before and after."""
    step_s = usual_step_s(time_s)
    if len(time_s) < 9 or not step_s > 0:
        return []
    half = min(max(2, round(_LONGEST_S / step_s)), len(time_s) // 2)
    residual_db = level_db - scipy.ndimage.median_filter(level_db, 2 * half + 1, mode="mirror")
    size_db = np.abs(residual_db)
    scatter_db = float(np.quantile(size_db, 0.68))
    least_db = max(_LEAST_DB, _STANDS_OUT * scatter_db, 3.5 * quantum_db)
    if size_db.max() < least_db:
        return []
    around = max(4, round(_AROUND_S / step_s))
    flank = min(max(1, round(_FLANK_S / step_s)), half - 1)
    glitches = []
    for rows in runs(size_db > least_db / 3):
        first, last = rows.start, rows.stop - 1
        if first < 2 or last > len(time_s) - 3 or size_db[rows].max() < least_db:
            continue
        is_brief = time_s[last + 1] - time_s[first - 1] <= _LONGEST_S
        is_spike = first == last and residual_db[first] > 0  # which rain is not, at any sample rate
        near = np.r_[max(0, first - around) : first, last + 1 : min(len(time_s), last + around + 1)]
        calm_db = _scatter_about_line(time_s[near] - time_s[first], level_db[near])
        course_db = level_db[max(0, first - flank) : last + flank + 1]
        is_sharp = np.abs(course_db[flank:] - course_db[:-flank]).max() > size_db[rows].max() / 2
        if (is_brief or is_spike) and is_sharp and size_db[rows].max() > _STANDS_OUT * calm_db:
            first -= time_s[first] - time_s[first - 1] <= 2  # with the foot of each flank
            last += time_s[last + 1] - time_s[last] <= 2
            glitches.append(_invalid(time_s[first], time_s[last], "glitch"))
    return glitches


def find_stuck(time_s: Floats, level_db: Floats, quantum_db: float) -> list[Event]:
    """Where the level stops changing, as no live receiver's does: for a whole day, or a while.

    A floor that the level slides down to is spared, for that is the depth of a fade.
    """
    if len(time_s) < _STUCK_SAMPLES or quantum_db >= _RESTFUL_DB:
        return []
    firsts, lengths = equal_runs(level_db)
    if len(firsts) == 1:
        return [_invalid(time_s[0], time_s[-1], STUCK)]
    is_long = lengths >= _STUCK_RUN * np.quantile(lengths, 0.9)
    stuck = []
    for first, after in zip(firsts[is_long], (firsts + lengths)[is_long], strict=True):
        before = level_db[np.searchsorted(time_s, time_s[first] - _APPROACH_S) : first]
        beyond = level_db[after : np.searchsorted(time_s, time_s[after - 1] + _APPROACH_S)]
        edges_db = np.abs(np.r_[before[-1:], beyond[:1]] - level_db[first])
        if quantum_db >= _COARSE_DB and (edges_db < 1.5 * quantum_db).all():
            continue  # a coarse converter rests on one step for as long as the level does
        sides = (side for side in (before, beyond) if len(side) >= 2)
        if all(np.ptp(np.quantile(side, [0.1, 0.9])) < 1 for side in sides):
            stuck.append(_invalid(time_s[first], time_s[after - 1], STUCK))
    return stuck


def _scatter_about_line(time_s: Floats, level_db: Floats) -> float:
    """Robust enough to pass over another glitch nearby."""
    time_s, level_db = time_s - time_s.mean(), level_db - np.median(level_db)
    slope = time_s @ level_db / max(time_s @ time_s, 1e-9)
    residual_db = level_db - slope * time_s
    return float(np.quantile(np.abs(residual_db - np.median(residual_db)), 0.8)) / 1.28


def _invalid(start_s: float, end_s: float, note: str) -> Event:
    return Event(float(start_s), float(end_s), EventKind.INVALID, Origin.AUTO, note)
