"""The search for rain and steps, in which the two models of the clear sky take turns.

The Gaussian process learns the daily pattern from what is thought dry. The Markov model weighs the
rest for rain, and judges each step. The Gaussian process, which is the finer, then adds brief
showers and traces each fade to its edges. That is repeated until it settles.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from processing.beacon.automatic import noise
from processing.beacon.automatic.clear_sky import BIN_S, ClearSky, Means, knots_s
from processing.beacon.automatic.covariance import prior_variances
from processing.beacon.automatic.fade_edges import SMOOTHING_S, trace
from processing.beacon.automatic.first_guess import under_envelope_db, under_swing_db
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.priors import Priors
from processing.beacon.automatic.rain_hmm import RainModel, RandomWalk
from processing.beacon.automatic.spans import Span, spans_where, united, widened
from processing.beacon.automatic.steps import SIDE_S, level_shifts, pattern_change
from processing.events import Event, spans_of, step_times_s
from processing.sampling.minutes import Bins
from processing.sampling.running import running_mean
from processing.series import Bools, Floats
from processing.utc import DAY_S

FEWEST_MINUTES = 10
# Fades are traced only once the scales of the clear sky have been learnt from the record.
_LEARNING_ROUNDS, _FEWEST_ROUNDS, _MOST_ROUNDS = 2, 4, 6
_SETTLED_SHARE, _SETTLED_DB = 0.004, 0.015  # of minutes that change sides; and the pattern's change
_MOST_TRIES = 5
_REPEATS_DAYS = 3.0  # in fewer, a daily pattern cannot be told from weather by its repeating
# Where a fade ends. A swing that is fitted, or a lack of days, makes depths come out low at first.
_EDGE_DB, _LONE_EDGE_DB, _SWING_EDGE_DB = 0.3, 0.15, 0.12
_CALM_ODDS = 0.4  # of rain, where only its being calm can tell a drift from drizzle
_SWING_SIZES, _SHARP_DB = 4, 0.1  # a swing costs more the more sharply the record fixes its sizes
# No rain sets in, and then holds still, between samples this close. So such a step is certain, and
# its sides are dry, unless they lie beside a plain fade.
_PROMPT_S, _BESIDE_STEP_ODDS, _IN_FADE_DB = 2.0, 1e-4, 2.0
# A quarter of an hour with less than this share of the usual minutes, as at a record's end or
# beside a gap, is judged but not learnt from: seconds of a fade would be the whole of its mean.
_SPARSE_SHARE = 1 / 3
_USUAL, _GAUGED_DB = 0.7, 1.0
_LOW_DB, _CLIMB_DB, _CLIMB_S = 0.6, 0.2, 4 * 3600.0


class Search:
    """Of a link that `swings` daily, or of a steady one. `odds` are of rain, for each minute.

    Attributes:
        steps: The `known` ones, and those of the `sudden` and of its own finding that stand.
        fades: Without margins.
        shallow_dips: Too shallow to be fades, yet no clear sky.
        depth_db: Of each minute's five-minute mean.
        evidence: The log-likelihood of the record, less the cost of the steps and of the swing.
    """

    def __init__(
        self,
        minutes: MinuteMeans,
        known: list[Event],
        sudden: list[Event],
        least_db: float,
        odds: Floats,
        priors: Priors,
        *,
        swings: bool,
    ) -> None:
        self._minutes, self._swings, self._noise_db = minutes, swings, noise.noise_db(minutes)
        bins = Bins.of(minutes.time_s, BIN_S)
        self._days = len(bins.first) * BIN_S / DAY_S
        self._sparse = bins.spread(bins.count / np.median(bins.count)) < _SPARSE_SHARE
        self._repeats = self._days >= _REPEATS_DAYS
        # A lone day's swing could be drawn through its rain, with the clear sky as a rise.
        self._priors = replace(priors, rises_per_day=0) if swings and not self._repeats else priors
        certain = sudden if minutes.sample_s <= _PROMPT_S else []
        self.steps, self._sudden, self._tried_s = [*known, *sudden], sudden, list[float]()
        self._untested = [step for step in sudden if step not in certain]
        self._calm = noise.is_calm(minutes) & (swings or not self._repeats)
        self._too_calm = np.zeros(len(minutes), np.bool_)
        self.least_db = least_db
        self.variances = self._usual = prior_variances(priors, swings=swings)
        self.evidence, self._model = -np.inf, list[RainModel]()
        parts = [minutes[rows] for rows in minutes.parts(step_times_s(self.steps))]
        self.depth_db = np.concatenate([under_envelope_db(part) for part in parts])
        if swings and not self._repeats:
            swing_db = np.concatenate([under_swing_db(part) for part in parts])
            self.depth_db = np.maximum(self.depth_db, self._mean(swing_db, SMOOTHING_S))
        plain_db = max(least_db, 4 * float(np.median(self._noise_db)))
        self.fades = spans_where(
            minutes.time_s, self.depth_db > plain_db / 2, self.depth_db > plain_db
        )
        calm = [
            (start_s - SIDE_S, end_s + SIDE_S)
            for start_s, end_s in spans_of(certain)
            if not (
                self.depth_db[np.abs(minutes.time_s - start_s) < 3 * SIDE_S] > _IN_FADE_DB
            ).any()
        ]
        self._dry = minutes.covered(calm)
        self._odds = odds * np.where(self._dry, _BESIDE_STEP_ODDS, 1)
        self.shallow_dips: list[Span] = []
        self._hold_out()

    def swing_db(self) -> float:
        """The RMS of the daily pattern, as far as it can be told yet; NaN if no days repeat it."""
        if not self._repeats:
            return np.nan
        sky = self.sky()
        return float(sky.pattern_db(sky.means.time_s, with_steps=False).std())

    def means(self, values: Floats, steps: list[Event] | None = None) -> Means:
        """Of values at each minute, over what is thought clear."""
        steps = self.steps if steps is None else steps
        clear, bin_s = ~self._with_some_clear(steps), 2 * BIN_S if self._repeats else BIN_S
        own = replace(self._minutes, level_db=values)[clear]
        return Means.of(own, self._noise_db[clear], step_times_s(steps), bin_s)

    def sky(self, steps: list[Event] | None = None) -> ClearSky:
        steps = self.steps if steps is None else steps
        return ClearSky(
            self.means(self._minutes.level_db, steps), self.variances, step_times_s(steps)
        )

    def settle(self) -> None:
        for done in range(_MOST_ROUNDS):
            steps, held_out = self.steps, self._held_out
            sky = self._weigh(is_first=not done)
            if done:
                self.variances = sky.better_variances(self._usual)
            if done >= _LEARNING_ROUNDS:
                wet, held = self._minutes.covered(self.fades), self._with_some_clear(self.steps)
                traced = trace(self._minutes, self._noise_db, self.least_db, sky, held, wet)
                self.depth_db, self.shallow_dips = traced.depth_db, traced.shallow_dips
                self.fades = united([*self.fades, *traced.fades])
            self._hold_out()
            is_settled = (
                steps == self.steps and np.mean(held_out != self._held_out) < _SETTLED_SHARE
            )
            if is_settled and done + 1 >= _FEWEST_ROUNDS:
                return

    def _weigh(self, *, is_first: bool) -> ClearSky:
        """Test the steps that are proposed, and find the fades that the Markov model sees."""
        sky = self.sky()
        has_pattern = self._swings or (self._repeats and not is_first)
        rest = self._without_pattern(sky) if has_pattern else self._minutes
        # The weak ends of a fade are calm too. Where days repeat, they can be told by their depth.
        self._too_calm |= self._calm & ((self.depth_db > _EDGE_DB) | (not self._repeats))
        changes = self._proposals(sky, rest, is_first)
        moved_db = (np.std(rest.level_db - own.minutes.level_db) for own in self._model)
        if changes or next(moved_db, np.inf) > _SETTLED_DB:
            model = self._rain_model(rest)
            for step in changes:
                model, sky = self._tested(step, model, sky)
            self._model, self.evidence = [model], self._evidence(model, self.steps)
            self._p_rain, self._under_db, self.sag_db = model.decode(sky.steps_s)
        edge_db = _SWING_EDGE_DB if self._swings else _EDGE_DB if self._repeats else _LONE_EDGE_DB
        wet = (self._p_rain > 0.5) & (self._mean(self._under_db, 2 * BIN_S) > edge_db)
        self.depth_db = self._mean(self._under_db, SMOOTHING_S)
        wet = self._until_recovered(rest.level_db, wet)
        self.fades = spans_where(rest.time_s, wet, self.depth_db >= self.least_db)
        return sky

    def _proposals(self, sky: ClearSky, rest: MinuteMeans, is_first: bool) -> list[Event]:
        """Steps to add, or to take away."""
        if self._swings:
            new = list(filter(None, [pattern_change(sky, self._minutes, self._tried_s)]))
        else:
            new = level_shifts(rest, step_times_s(s for s in self.steps if s not in self._untested))
        new = [
            step for step in new if all(abs(step.start_s - s) > DAY_S / 2 for s in self._tried_s)
        ]
        new = new[: _MOST_TRIES - len(self._tried_s)]
        self._tried_s += [step.start_s for step in new]
        if is_first and self._swings:  # its pattern is not yet learnt
            return new
        untested, self._untested = self._untested, []
        return [*untested, *new]

    def _tested(self, step: Event, model: RainModel, sky: ClearSky) -> tuple[RainModel, ClearSky]:
        """The one test of a step: it stands if the evidence is greater with it than without."""
        steps = [s for s in self.steps if s != step] if step in self.steps else [*self.steps, step]
        moved = self.sky(steps) if self._swings else None  # a new aim gives a new daily pattern
        other = self._rain_model(self._without_pattern(moved), model.walk) if moved else model
        if self._evidence(other, steps) <= self._evidence(model, self.steps):
            return model, sky
        if step in self.steps:  # what it stood in the way of may be proposed again
            self._tried_s = [s for s in self._tried_s if abs(s - step.start_s) > DAY_S]
        self.steps = steps
        return other, moved or self.sky()

    def _evidence(self, model: RainModel, steps: list[Event]) -> float:
        """A step costs double if it may be a shower's edge, or brings a new daily pattern."""
        cost = self._priors.step_cost * sum(
            2 if self._swings or s in self._sudden else 1 for s in steps
        )
        if self._swings:
            sharpness = (
                max(self._days, 1) ** 0.5 * _SHARP_DB / max(model.minutes.quantum_db, _SHARP_DB)
            )
            cost += self._priors.swing_cost + _SWING_SIZES * np.log(sharpness)
        return model.log_likelihood(step_times_s(steps)) - cost

    def _rain_model(self, rest: MinuteMeans, walk: RandomWalk | None = None) -> RainModel:
        # A wet gauge speaks for rain only where the level is low. Elsewhere the model would lift
        # the clear sky, to make room for a fade that is not there.
        is_low = rest.level_db < np.quantile(rest.level_db, _USUAL) - _GAUGED_DB
        odds = np.where(is_low, self._odds, np.minimum(self._odds, 1))
        odds = odds * np.where(self._too_calm, _CALM_ODDS, 1)
        return RainModel(rest, self._noise_db, odds, self._held_out, self._priors, walk)

    def _without_pattern(self, sky: ClearSky) -> MinuteMeans:
        minutes, time_s = self._minutes, self._minutes.time_s
        at_s = knots_s(time_s[0], time_s[-1], sky.steps_s, 2 * BIN_S)
        pattern_db = sky.pattern_db(at_s, fine=self._repeats, with_steps=self._swings)
        return replace(minutes, level_db=minutes.level_db - np.interp(time_s, at_s, pattern_db))

    def _mean(self, values_db: Floats, window_s: float) -> Floats:
        return running_mean(self._minutes.time_s, values_db, window_s)[0]

    def _until_recovered(self, level_db: Floats, wet: Bools) -> Bools:
        """A fade is not over while the level is low and still climbing: an antenna dries slowly."""
        time_s, smooth_db = self._minutes.time_s, self._mean(level_db, _CLIMB_S)
        climb_db = np.interp(time_s + _CLIMB_S, time_s, smooth_db) - smooth_db
        decided = wet | (self.sag_db <= _LOW_DB) | (climb_db <= _CLIMB_DB)
        return np.asarray(wet[np.maximum.accumulate(np.where(decided, np.arange(len(wet)), 0))])

    def _hold_out(self) -> None:
        spans = [*widened(self.fades, 900.0, 0.08, 5400.0), *self.shallow_dips]
        self._held_out = self._minutes.covered(spans) & ~self._dry

    def _with_some_clear(self, steps: list[Event]) -> Bools:
        """What is held out. Between two steps, only its own clear sky can set the level."""
        held_out = self._held_out | self._sparse
        for part in self._minutes.parts(step_times_s(steps)):
            if (~held_out[part]).sum() < FEWEST_MINUTES:
                held_out[part] = self.depth_db[part] > np.quantile(self.depth_db[part], 0.2)
        return held_out
