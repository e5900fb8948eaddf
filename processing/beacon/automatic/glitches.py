"""Faults that show in single samples: brief excursions, and a level that is stuck."""

from __future__ import annotations

import numpy as np
import scipy

from processing.events import Event, EventKind, Origin
from processing.sampling.gaps import equal_runs, runs, usual_step_s
from processing.sampling.running import robust_sigma
from processing.series import Floats

STUCK = "the level is constant"

# A glitch.
_LONGEST_S = 65.0  # from the good sample before to the good one after; no shower is this brief
_FEWEST_SAMPLES = 9  # among which one can be told
_LEAST_DB = 0.5
_LEAST_QUANTA = 3.5  # steps of a coarse receiver
_STANDS_OUT = 8.0  # times the scatter of its surroundings, so that a rain cell's peak is spared
_AROUND_S = 90.0  # on each side, over which that scatter is taken
_FLANK_S = 3.0  # within which it must gain half its size
_FOOT_SHARE = 1 / 3  # of the least size, down to which its samples are counted
_FOOT_S = 2.0  # a neighbour this near lies on its flank, and goes with it
_ONE_SIGMA_SHARE = 0.68  # of a normal distribution

# A level that is stuck.
_STUCK_SAMPLES = 10
_STUCK_RUN = 30  # times as long as the level commonly stays the same
_COMMONLY = 0.9  # the quantile of the runs that stands for that
_APPROACH_S = 600.0  # on each side, in which a level that slides to a floor
_SLIDES_DB = 1.0  # moves this much between its deciles
_COARSE_DB = 0.05  # a receiver's step that scintillation alone does not cross
_RESTFUL_DB = 0.2  # and one on which a steady link can rest for days


def find_glitches(time_s: Floats, level_db: Floats, quantum_db: float) -> list[Event]:
    """Return excursions of up to a minute from a level that is calm before and after."""
    step_s = usual_step_s(time_s)
    if len(time_s) < _FEWEST_SAMPLES or not step_s > 0:
        return []
    half = min(max(2, round(_LONGEST_S / step_s)), len(time_s) // 2)
    residual_db = level_db - scipy.ndimage.median_filter(level_db, 2 * half + 1, mode="mirror")
    size_db = np.abs(residual_db)
    scatter_db = float(np.quantile(size_db, _ONE_SIGMA_SHARE))
    least_db = max(_LEAST_DB, _STANDS_OUT * scatter_db, _LEAST_QUANTA * quantum_db)
    if size_db.max() < least_db:
        return []
    around = max(4, round(_AROUND_S / step_s))
    flank = min(max(1, round(_FLANK_S / step_s)), half - 1)
    glitches = []
    for rows in runs(size_db > _FOOT_SHARE * least_db):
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
            if time_s[first] - time_s[first - 1] <= _FOOT_S:
                first -= 1
            if time_s[last + 1] - time_s[last] <= _FOOT_S:
                last += 1
            glitches.append(_invalid(time_s[first], time_s[last], "glitch"))
    return glitches


def find_stuck(time_s: Floats, level_db: Floats, quantum_db: float) -> list[Event]:
    """Return where the level stops changing, as no live receiver's does.

    A floor that the level slides down to is spared, for that is the depth of a fade.
    """
    if len(time_s) < _STUCK_SAMPLES or quantum_db >= _RESTFUL_DB:
        return []
    firsts, lengths = equal_runs(level_db)
    if len(firsts) == 1:
        return [_invalid(time_s[0], time_s[-1], STUCK)]
    is_long = lengths >= _STUCK_RUN * np.quantile(lengths, _COMMONLY)
    stuck = []
    for first, after in zip(firsts[is_long], (firsts + lengths)[is_long], strict=True):
        before = level_db[np.searchsorted(time_s, time_s[first] - _APPROACH_S) : first]
        beyond = level_db[after : np.searchsorted(time_s, time_s[after - 1] + _APPROACH_S)]
        edges_db = np.abs(np.r_[before[-1:], beyond[:1]] - level_db[first])
        if quantum_db >= _COARSE_DB and (edges_db < 1.5 * quantum_db).all():
            continue  # a coarse converter rests on one step for as long as the level does
        sides = (side for side in (before, beyond) if len(side) >= 2)
        if all(np.ptp(np.quantile(side, [0.1, 0.9])) < _SLIDES_DB for side in sides):
            stuck.append(_invalid(time_s[first], time_s[after - 1], STUCK))
    return stuck


def _scatter_about_line(time_s: Floats, level_db: Floats) -> float:
    """Return it robustly enough to pass over another glitch nearby."""
    time_s, level_db = time_s - time_s.mean(), level_db - np.median(level_db)
    slope = time_s @ level_db / max(time_s @ time_s, 1e-9)
    residual_db = level_db - slope * time_s
    return robust_sigma(np.abs(residual_db - np.median(residual_db)))


def _invalid(start_s: float, end_s: float, note: str) -> Event:
    return Event(float(start_s), float(end_s), EventKind.INVALID, Origin.AUTO, note)
