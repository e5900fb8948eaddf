"""The search for fades and hidden repointings, in which two models of the clear sky take turns.

The Gaussian process learns the daily pattern and the repointings from what is thought dry. The
Markov model weighs what is left for rain. At last the Gaussian process, which is the finer, adds
brief showers and traces each fade out to its edges.
"""

from __future__ import annotations

import itertools

import numpy as np

from processing.beacon.automatic import texture
from processing.beacon.automatic.clear_sky import (
    BIN_S,
    STEADY_VARIANCES,
    USUAL_VARIANCES,
    ClearSky,
    Means,
    knots_s,
    steadied,
)
from processing.beacon.automatic.digest import Digest
from processing.beacon.automatic.hidden_steps import find_hidden_step
from processing.beacon.automatic.lone_swing import under_swing_db
from processing.beacon.automatic.spans import Span, spans_where, united, widened
from processing.beacon.automatic.wetness import SLOT_S, Slots, Wander, weigh_rain
from processing.events import Event, spans_of, step_times_s
from processing.running import running_mean
from processing.series import Bools, Floats
from processing.utc import DAY_S

# What each round does besides refitting. On a link that swings, steps are first proposed under a
# steadied model. On any link they are at last judged under the learnt one.
_ROUNDS = 6
_WEIGHING, _PROPOSING_STEPS, _JUDGING_STEPS, _FIRST_TRACING = (0, 1, 4), (0, 1, 2), 4, 2
_REPEATS_DAYS = 3.0  # in fewer, a daily pattern cannot be told from weather by its repeating
# The Markov model takes a swing and its steps as given, so these stand for their prior odds.
_SWING_COST, _LONE_SWING_COST, _STEP_COST = 12.0, 15.0, 15.0
_SURE_SIGMAS = 4.0
_EDGE_DB, _WET_EDGE_DB = 0.04, 0.25
_SMOOTHING_S, _EDGE_SMOOTHING_S = 330.0, 1800.0
_LOST_IN_FADE_DB, _LOST_FOR_S = 3.0, 3600.0
_RESTLESS = 3.0
_FEWEST_MINUTES = 10
_MOST_HIDDEN_STEPS = 3
_SAG_DB, _SAG_S = 1.0, 6 * 3600.0
_VEIL_SIGMAS = 3.0
_MARGIN = 0.08
_STILL_LOW_DB, _RECOVERY_S, _RECOVERY_DB = 0.6, 7200.0, 0.1


class Search:
    def __init__(
        self, minutes: Digest, steps: list[Event], least_db: float, odds: Floats, *, swings: bool
    ) -> None:
        self._minutes, self._odds, self._swings = minutes, odds, swings
        self.steps, self._steps_s = steps, step_times_s(steps)
        self.least_db = np.where(odds > 1, max(least_db / 2, 1.25 * minutes.quantum_db), least_db)
        self._noise_db = texture.noise_db(minutes)
        self._slot = (minutes.time_s // SLOT_S - minutes.time_s[0] // SLOT_S).astype(np.int64)
        self.days = len(np.unique(self._slot)) * SLOT_S / DAY_S
        self.variances = self._usual = USUAL_VARIANCES if swings else STEADY_VARIANCES
        self.hidden: list[Event] = []
        self.evidence = -np.inf
        self.depth_db = np.concatenate([texture.under_lid_db(minutes[p]) for p in self._parts()])
        if swings and self.days < _REPEATS_DAYS:
            swing_db = np.concatenate([under_swing_db(minutes[p]) for p in self._parts()])
            self.depth_db = np.maximum(
                self.depth_db, running_mean(minutes.time_s, swing_db, _SMOOTHING_S)[0]
            )
        plain_db = max(least_db, 4 * float(np.median(self._noise_db)))
        plain = self.depth_db > plain_db / 2, self.depth_db > plain_db
        self._fades = self._weighed = spans_where(minutes.time_s, *plain)
        self._veiled: list[Span] = []
        self._sag_db = np.zeros(len(minutes))

    def swing_db(self) -> float:
        """The RMS of the daily pattern, as far as it can be told before the search; or NaN."""
        if self.days < _REPEATS_DAYS:
            return np.nan
        sky = self._fit(~self._aside(), rescan=False)
        return float(sky.pattern_db(sky.means.time_s, with_steps=False).std())

    def run(self) -> None:
        for round_number in range(_ROUNDS):
            self.refine(round_number)

    def refine(self, round_number: int) -> None:
        aside, proposes = self._aside(), self._swings and round_number in _PROPOSING_STEPS
        if proposes:
            self.variances = steadied(self.variances)
        sky = self._fit(~aside, rescan=proposes or round_number == _JUDGING_STEPS)
        if round_number:
            self.variances = sky.better_variances(self._usual)
        if round_number in _WEIGHING:
            self._weigh(sky, aside, round_number)
        self._fades = self._weighed
        if round_number >= _FIRST_TRACING:
            self._fades = united([*self._weighed, *self._trace(sky, aside)])

    def events(self) -> list[Span]:
        """The fades, each with a margin of clear sky."""
        spans = widened(self._fades, 600.0, _MARGIN, 2700.0)
        time_s = self._minutes.time_s
        # Lock is lost in the depth of a fade, and may come back only after it.
        for row in np.flatnonzero(self.depth_db >= _LOST_IN_FADE_DB):
            before_s = time_s[row - 1] if row else -np.inf
            after_s = time_s[row + 1] if row + 1 < len(time_s) else np.inf
            if after_s - before_s > BIN_S and any(a <= time_s[row] <= b for a, b in self._fades):
                reach_s = time_s[row] - _LOST_FOR_S, time_s[row] + _LOST_FOR_S
                spans.append((max(before_s, reach_s[0]), min(after_s, reach_s[1])))
        spans = united(spans)
        if (~self._minutes.covered(spans)).sum() >= _FEWEST_MINUTES:
            return spans
        # With no clear sky at all, the highest level is the best that there is to refer to.
        top_s = time_s[np.argmin(running_mean(time_s, self.depth_db, _EDGE_SMOOTHING_S)[0])]
        before = [(a, min(b, top_s - BIN_S)) for a, b in spans]
        after = [(max(a, top_s + BIN_S), b) for a, b in spans]
        return sorted((a, b) for a, b in before + after if a < min(b, time_s[-1]) and b > time_s[0])

    def veiled(self) -> list[Span]:
        """Brief dips, too shallow to be fades, that would still pull the reference down."""
        return self._veiled

    def sags(self) -> list[tuple[Span, float]]:
        """Hours outside the fades in which the level lies far under that of the days around."""
        low = (self._sag_db > _SAG_DB) & ~self._minutes.covered(self.events())
        spans = [s for s in spans_where(self._minutes.time_s, low, low) if s[1] - s[0] >= _SAG_S]
        return [(s, float(np.median(self._sag_db[self._minutes.covered([s])]))) for s in spans]

    def _parts(self) -> list[slice]:
        steps_s = self._steps_s + step_times_s(self.hidden)
        cuts = np.unique([0, *np.searchsorted(self._minutes.time_s, steps_s), len(self._minutes)])
        return [slice(first, after) for first, after in itertools.pairwise(cuts.tolist())]

    def _aside(self) -> Bools:
        aside = self._minutes.covered([*widened(self._fades, 900.0, 0.08, 5400.0), *self._veiled])
        for part in self._parts():  # between two steps, only its own clear sky can set the level
            if (~aside[part]).sum() < _FEWEST_MINUTES:
                aside[part] = self.depth_db[part] > np.quantile(self.depth_db[part], 0.2)
        return aside

    def _fit(self, clear: Bools, rescan: bool) -> ClearSky:
        minutes = self._minutes
        kept = clear & ~minutes.covered(spans_of(self.hidden))
        all_steps_s = self._steps_s + step_times_s(self.hidden)
        bin_s = BIN_S if self.days < _REPEATS_DAYS else 2 * BIN_S
        means = Means.of(minutes[kept], self._noise_db[kept], all_steps_s, bin_s)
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

    def _weigh(self, sky: ClearSky, aside: Bools, round_number: int) -> None:
        """Find the fades by the Markov model, in the level less its daily pattern."""
        time_s, slot, count = self._minutes.time_s, self._slot, np.bincount(self._slot)

        def mean(values: Floats | Bools) -> Floats:
            return np.bincount(slot, values) / np.where(count > 0, count, np.nan)

        rest_db, repeats = self._minutes.level_db, self.days >= _REPEATS_DAYS
        if self._swings or (repeats and round_number):
            at_s = knots_s(time_s[0], time_s[-1], sky.steps_s, 2 * BIN_S)
            rest_db = rest_db - np.interp(time_s, at_s, sky.pattern_db(at_s, fine=repeats))
        breaks = slot[np.searchsorted(time_s, sky.steps_s).clip(max=len(slot) - 1)]
        level_db = mean(rest_db)
        if np.isfinite(np.delete(level_db, breaks)).any():
            level_db[breaks] = np.nan  # each is a mean of two aims
        noise_db = np.sqrt(mean(self._noise_db**2) / np.maximum(count, 1))
        slots = Slots(level_db, noise_db, np.nan_to_num(mean(self._odds), nan=1))
        wander = Wander.of(level_db, mean(aside) == 0, self._minutes.quantum_db)
        wetness = weigh_rain(slots, wander, breaks.tolist())
        self.evidence = wetness.evidence - _STEP_COST * len(sky.steps_s)
        if self._swings:
            self.evidence -= _SWING_COST + _LONE_SWING_COST / max(self.days, 1) ** 2
        self._sag_db, under_db = wetness.sag_db[slot], wetness.clear_db[slot] - rest_db
        self.depth_db = running_mean(time_s, under_db, _SMOOTHING_S)[0]
        wet = wetness.chance[slot] > 0.5
        within = wet & (running_mean(time_s, under_db, _EDGE_SMOOTHING_S)[0] > _WET_EDGE_DB)
        within |= _recovering(time_s, rest_db, within, self._sag_db > _STILL_LOW_DB)
        self._weighed = spans_where(time_s, within, self.depth_db >= self.least_db)

    def _trace(self, sky: ClearSky, aside: Bools) -> list[Span]:
        """The stretches under the Gaussian process that somewhere are surely so."""
        time_s = self._minutes.time_s
        at_s = knots_s(time_s[0], time_s[-1], sky.steps_s, sky.means.bin_s)
        under_db = np.interp(time_s, at_s, sky.level_db(at_s)) - self._minutes.level_db
        doubt_db = np.zeros(len(time_s))
        if aside.any():
            at_s = at_s[np.unique(np.searchsorted(at_s, time_s[aside]).clip(max=len(at_s) - 1))]
            doubt_db[aside] = np.interp(time_s[aside], at_s, sky.uncertainty_db(at_s))
        self.depth_db, count = running_mean(time_s, under_db, _SMOOTHING_S)
        clear_noise_db = np.interp(time_s, time_s[~aside], self._noise_db[~aside])
        doubt_db = np.hypot(doubt_db, clear_noise_db / np.sqrt(count))
        deep = self.depth_db >= self.least_db
        sure = (self.depth_db >= _SURE_SIGMAS * doubt_db) | self._minutes.covered(self._weighed)
        # Where the model is in doubt, rain still gives itself away by being restless.
        unrest_db = texture.unrest_db(time_s, under_db)
        usual_db = max(float(np.quantile(unrest_db[~aside], 0.7)), 0.005)
        restless = running_mean(time_s, unrest_db > _RESTLESS * usual_db, 3600.0)[0] > 0.5
        sure |= restless & (self.depth_db >= 4 * clear_noise_db)
        under = self.depth_db > np.clip(doubt_db, _EDGE_DB, self.least_db * 0.75)
        scatter_db = max(
            float(np.quantile(np.abs(self.depth_db[~aside]), 0.68)),
            self._minutes.quantum_db / 3,
            0.01,
        )
        dips = spans_where(
            time_s,
            self.depth_db > scatter_db,
            self.depth_db > _VEIL_SIGMAS * np.maximum(scatter_db, doubt_db),
        )
        self._veiled = widened(dips, 300.0, 0, 300.0)
        return spans_where(time_s, under & (self.depth_db > doubt_db / 2), deep & sure)


def _recovering(time_s: Floats, level_db: Floats, wet: Bools, low: Bools) -> Bools:
    """A fade is not over while the level is low and still climbing: an antenna dries slowly."""
    smooth_db = running_mean(time_s, level_db, _RECOVERY_S)[0]
    climbing = low & (np.interp(time_s + _RECOVERY_S, time_s, smooth_db) - smooth_db > _RECOVERY_DB)
    row = np.arange(len(time_s))
    latest = np.maximum.accumulate(np.where(wet | ~climbing, row, 0))
    after_rain: Bools = wet[latest]
    return after_rain
