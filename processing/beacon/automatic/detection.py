"""Find the fades and the repointings in some days of minutes.

The clear-sky model and the events depend on one another, so they are refined in turn. The model
starts supple and stiffens as fades are set aside, which brings shallower ones to light.
"""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from processing.beacon.attenuation import runs
from processing.beacon.automatic import texture
from processing.beacon.automatic.clear_sky import (
    BIN_S,
    USUAL_VARIANCES,
    ClearSky,
    Means,
    knots_s,
    steadied,
)
from processing.beacon.automatic.digest import Digest
from processing.beacon.automatic.hidden_steps import find_hidden_step
from processing.beacon.automatic.scans import find_dips
from processing.beacon.automatic.steps import find_steps
from processing.beacon.minutes import MINUTE_S
from processing.events import (
    UNUSABLE,
    Event,
    EventKind,
    Origin,
    in_time_order,
    spans_of,
    step_times_s,
)
from processing.running import running_mean
from processing.series import Bools, Floats

Span = tuple[float, float]
# What each round does besides refitting. Steps are first proposed under a steadied model, and at
# last judged under the learnt one. Suspects are held for a few rounds while the model stiffens.
_ROUNDS = 12
_PROPOSING_STEPS, _JUDGING_STEPS = (0, 2, 5), (8,)
_SEEKING_DIPS, _HOLDING = range(2, 9), (3, 4, 5, 7, 8)
_SUSPECT_SIGMAS, _SURE_SIGMAS = 3.0, 4.0
_EDGE_DB = 0.04
_SMOOTHING_S = 330.0
_LONGEST_HOLE_S = 6 * 3600.0
_LOST_IN_FADE_DB, _LOST_FOR_S = 3.0, 3600.0
_RESTLESS = 3.0
_MOST_SUSPECT = 0.6
_FEWEST_MINUTES = 10
_MOST_HIDDEN_STEPS = 3


@dataclass(frozen=True, eq=False)
class Findings:
    events: tuple[Event, ...]
    variances: Floats  # of the clear-sky model
    wet_s: Floats  # the minutes that are at least a fade deep
    wet_db: Floats


def detect(minutes: Digest, known: Sequence[Event], least_fade_db: float) -> Findings:
    """`known` are repointings and invalid stretches that the operator has marked."""
    least_fade_db = max(least_fade_db, 1.25 * minutes.quantum_db)
    known = [event for event in known if event.kind in UNUSABLE]
    steps = [
        step
        for step in find_steps(minutes)
        if not any(e.overlaps(step.start_s - MINUTE_S, step.end_s + MINUTE_S) for e in known)
    ]
    minutes = minutes[~minutes.covered(spans_of([*known, *steps]))]
    if len(minutes) < _FEWEST_MINUTES:
        return Findings((*minutes.faults, *steps), USUAL_VARIANCES, np.empty(0), np.empty(0))
    search = _Search(minutes, step_times_s([*known, *steps]), least_fade_db)
    for round_number in range(_ROUNDS):
        search.refine(round_number)
    fades = [
        Event(float(start_s // 1), float(-(-end_s // 1)), EventKind.RAIN, Origin.AUTO)
        for start_s, end_s in search.events()
    ]
    wet = search.depth_db >= least_fade_db
    events = in_time_order([*minutes.faults, *steps, *search.hidden, *fades])
    return Findings(tuple(events), search.variances, minutes.time_s[wet], search.depth_db[wet])


class _Search:
    def __init__(self, minutes: Digest, steps_s: list[float], least_db: float) -> None:
        self._minutes, self._steps_s, self._least_db = minutes, steps_s, least_db
        self._noise_db = texture.noise_db(minutes)
        self.variances = USUAL_VARIANCES
        self.hidden: list[Event] = []
        self.depth_db = np.concatenate([texture.under_lid_db(minutes[p]) for p in self._parts()])
        plain_db = max(least_db, 4 * float(np.median(self._noise_db)))
        self._fades = self._spans(self.depth_db > plain_db / 2, self.depth_db > plain_db)
        self._suspects: list[Span] = []

    def events(self) -> list[Span]:
        """The fades, each with a margin of clear sky."""
        spans = _widened(self._fades, 600.0, 0.08, 2700.0)
        time_s = self._minutes.time_s
        # Lock is lost in the depth of a fade, and may come back only after it.
        for row in np.flatnonzero(self.depth_db >= _LOST_IN_FADE_DB):
            before_s = time_s[row - 1] if row else -np.inf
            after_s = time_s[row + 1] if row + 1 < len(time_s) else np.inf
            if after_s - before_s > BIN_S and any(a <= time_s[row] <= b for a, b in self._fades):
                reach_s = time_s[row] - _LOST_FOR_S, time_s[row] + _LOST_FOR_S
                spans.append((max(before_s, reach_s[0]), min(after_s, reach_s[1])))
        return _widened(spans, 0, 0, 0)

    def refine(self, round_number: int) -> None:
        minutes = self._minutes
        wet = minutes.covered(_widened(self._fades, 900.0, 0.15, 5400.0))
        aside = wet | minutes.covered(self._suspects)
        for part in self._parts():  # between two steps, only its own clear sky can set the level
            if aside[part].mean() > _MOST_SUSPECT:
                aside[part] = wet[part]
        if (~aside).sum() < _FEWEST_MINUTES:
            aside = self.depth_db > np.quantile(self.depth_db, 0.2)
        is_searching = round_number in _SEEKING_DIPS
        if round_number in _PROPOSING_STEPS:
            self.variances = steadied(self.variances)
        sky = self._fit(~aside, rescan=round_number in _PROPOSING_STEPS + _JUDGING_STEPS)
        self.variances = sky.better_variances()
        self._fades = self._delimit(sky, aside, _SURE_SIGMAS if round_number > 1 else 2.0)
        dips = find_dips(sky, self._least_db / 2, _SUSPECT_SIGMAS) if is_searching else []
        held = self._suspects if round_number in _HOLDING else []
        self._suspects = [*held, *_widened(dips, 600.0, 0.1, 3600.0)]

    def _parts(self) -> list[slice]:
        steps_s = self._steps_s + step_times_s(self.hidden)
        cuts = np.unique([0, *np.searchsorted(self._minutes.time_s, steps_s), len(self._minutes)])
        return [slice(first, after) for first, after in itertools.pairwise(cuts.tolist())]

    def _fit(self, clear: Bools, rescan: bool) -> ClearSky:
        minutes = self._minutes
        kept = clear & ~minutes.covered(spans_of(self.hidden))
        all_steps_s = self._steps_s + step_times_s(self.hidden)
        means = Means.of(minutes[kept], self._noise_db[kept], all_steps_s)
        if not rescan:
            return ClearSky(means, self.variances, all_steps_s)
        self.hidden = []
        while True:
            sky = ClearSky(means, self.variances, self._steps_s + step_times_s(self.hidden))
            if len(self.hidden) == _MOST_HIDDEN_STEPS:
                return sky
            if (step := find_hidden_step(sky, minutes)) is None:
                return sky
            self.hidden.append(step)

    def _delimit(self, sky: ClearSky, aside: Bools, sigmas: float) -> list[Span]:
        """The stretches under the model that somewhere are surely so."""
        time_s = self._minutes.time_s
        at_s = knots_s(time_s[0], time_s[-1], sky.steps_s, BIN_S)
        under_db = np.interp(time_s, at_s, sky.level_db(at_s)) - self._minutes.level_db
        doubt_db = np.zeros(len(time_s))
        if aside.any():
            at_s = at_s[np.unique(np.searchsorted(at_s, time_s[aside]).clip(max=len(at_s) - 1))]
            doubt_db[aside] = np.interp(time_s[aside], at_s, sky.uncertainty_db(at_s))
        self.depth_db, count = running_mean(time_s, under_db, _SMOOTHING_S)
        clear_noise_db = np.interp(time_s, time_s[~aside], self._noise_db[~aside])
        doubt_db = np.hypot(doubt_db, clear_noise_db / np.sqrt(count))
        deep = self.depth_db >= self._least_db
        sure = deep & (self.depth_db >= sigmas * doubt_db)
        # Where the model is in doubt, rain still gives itself away by being restless.
        unrest_db = texture.unrest_db(time_s, under_db)
        usual_db = max(float(np.quantile(unrest_db[~aside], 0.7)), 0.005)
        restless = running_mean(time_s, unrest_db > _RESTLESS * usual_db, 3600.0)[0] > 0.5
        sure |= deep & restless & (self.depth_db >= 4 * clear_noise_db)
        under = self.depth_db > np.clip(doubt_db, _EDGE_DB, self._least_db * 0.75)
        return self._spans(under & (self.depth_db > doubt_db / 2), sure)

    def _spans(self, under: Bools, sure: Bools) -> list[Span]:
        time_s = self._minutes.time_s
        breaks = np.flatnonzero(np.diff(time_s) > _LONGEST_HOLE_S) + 1
        return [
            (time_s[part[0]] - MINUTE_S / 2, time_s[part[-1]] + MINUTE_S / 2)
            for rows in runs(under)
            if sure[rows].any()
            for part in np.split(
                np.arange(rows.start, rows.stop),
                breaks[(breaks > rows.start) & (breaks < rows.stop)] - rows.start,
            )
            if sure[part].any()
        ]


def _widened(spans: Sequence[Span], by_s: float, share: float, most_s: float) -> list[Span]:
    """Each longer at both ends by a time and a share of its length; joined where they then meet."""
    margins_s = [min(by_s + share * (end_s - start_s), most_s) for start_s, end_s in spans]
    joined: list[Span] = []
    for start_s, end_s in sorted(
        (a - m, b + m) for (a, b), m in zip(spans, margins_s, strict=True)
    ):
        if joined and start_s <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(joined[-1][1], end_s)
        else:
            joined.append((start_s, end_s))
    return joined
