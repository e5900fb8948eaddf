"""The search for fades and hidden repointings, in which two models of the clear sky take turns.

The Gaussian process learns the daily pattern and the repointings from what is thought dry. The
Markov model weighs what is left for rain. At last the Gaussian process, which is the finer, adds
brief showers and traces each fade out to its edges.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from processing.beacon.automatic import noise
from processing.beacon.automatic.clear_sky import BIN_S, ClearSky, Means, knots_s
from processing.beacon.automatic.covariance import STEADY_VARIANCES, USUAL_VARIANCES, steadied
from processing.beacon.automatic.fade_edges import SMOOTHING_S, trace
from processing.beacon.automatic.hidden_steps import find_hidden_step
from processing.beacon.automatic.hmm_fades import weigh
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.single_day_fit import under_swing_db
from processing.beacon.automatic.spans import Span, spans_where, united, widened
from processing.events import Event, spans_of, step_times_s
from processing.sampling.running import running_mean
from processing.series import Bools, Floats
from processing.utc import DAY_S

FEWEST_MINUTES = 10
# What each round does besides refitting. On a link that swings, steps are first proposed under a
# steadied model. On any link they are at last judged under the learnt one.
_ROUNDS = 6
_WEIGHING, _PROPOSING_STEPS, _JUDGING_STEPS, _FIRST_TRACING = (0, 1, 4), (0, 1, 2), 4, 2
_MOST_HIDDEN_STEPS = 3
_REPEATS_DAYS = 3.0  # in fewer, a daily pattern cannot be told from weather by its repeating
# Where a fade ends. A swing that is fitted, or a lack of days, makes depths come out low at first.
_EDGE_DB, _LONE_EDGE_DB, _SWING_EDGE_DB = 0.3, 0.15, 0.12
_MARGIN = 0.04  # of a fade's length
_CALM_ODDS = 0.4  # of rain, where only its being calm can tell a drift from drizzle
# The Markov model takes a swing and its steps as given, so these stand for their prior odds, in
# log-likelihood. A swing has four sizes, and costs more the more sharply the record fixes them.
_SWING_COST, _SWING_SIZES, _SHARP_DB, _STEP_COST = 27.0, 4, 0.1, 15.0
_LOST_IN_FADE_DB, _LOST_FOR_S = 3.0, 3600.0


class Search:
    """Of a link that `swings` daily, or of a steady one. `odds` are of rain, for each minute."""

    def __init__(
        self,
        minutes: MinuteMeans,
        steps: list[Event],
        least_db: float,
        odds: Floats,
        *,
        swings: bool,
    ) -> None:
        self._minutes, self._odds, self._swings = minutes, odds, swings
        self.steps, self._steps_s = steps, step_times_s(steps)
        self.least_db = np.where(odds > 1, max(least_db / 2, 1.25 * minutes.quantum_db), least_db)
        self._noise_db = noise.noise_db(minutes)
        self._days = len(np.unique(minutes.time_s // BIN_S)) * BIN_S / DAY_S
        self._repeats = self._days >= _REPEATS_DAYS
        self._calm = noise.is_calm(minutes) & (swings or not self._repeats)
        self._too_calm = np.zeros(len(minutes), np.bool_)
        self.variances = self._usual = USUAL_VARIANCES if swings else STEADY_VARIANCES
        self.hidden: list[Event] = []
        self.log_likelihood = -np.inf
        parts = [minutes[rows] for rows in self._parts()]
        self.depth_db = np.concatenate([noise.under_envelope_db(part) for part in parts])
        if swings and not self._repeats:
            swing_db = np.concatenate([under_swing_db(part) for part in parts])
            smoothed_db = running_mean(minutes.time_s, swing_db, SMOOTHING_S)[0]
            self.depth_db = np.maximum(self.depth_db, smoothed_db)
        plain_db = max(least_db, 4 * float(np.median(self._noise_db)))
        plain = self.depth_db > plain_db / 2, self.depth_db > plain_db
        self._fades = self._weighed = spans_where(minutes.time_s, *plain)
        self.veiled: list[Span] = []
        self.sag_db = np.zeros(len(minutes))

    def swing_db(self) -> float:
        """The RMS of the daily pattern, as far as it can be told before the search; or NaN."""
        if not self._repeats:
            return np.nan
        sky = self._fit(~self._held_out(), rescan=False)
        return float(sky.pattern_db(sky.means.time_s, with_steps=False).std())

    def run(self) -> None:
        for round_number in range(_ROUNDS):
            self._refine(round_number)

    def _refine(self, round_number: int) -> None:
        held_out, proposes = self._held_out(), self._swings and round_number in _PROPOSING_STEPS
        if proposes:
            self.variances = steadied(self.variances)
        sky = self._fit(~held_out, rescan=proposes or round_number == _JUDGING_STEPS)
        if round_number:
            self.variances = sky.better_variances(self._usual)
        if round_number in _WEIGHING:
            self._weigh(sky, held_out, round_number)
        self._fades = self._weighed
        if round_number >= _FIRST_TRACING:
            wet = self._minutes.covered(self._weighed)
            traced = trace(self._minutes, self._noise_db, self.least_db, sky, held_out, wet)
            self.depth_db, self.veiled = traced.depth_db, traced.veiled
            self._fades = united([*self._weighed, *traced.fades])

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
        if (~self._minutes.covered(spans)).sum() >= FEWEST_MINUTES:
            return spans
        # With no clear sky at all, the highest level is the best that there is to refer to.
        top_s = time_s[np.argmin(running_mean(time_s, self.depth_db, 2 * BIN_S)[0])]
        before = [(a, min(b, top_s - BIN_S)) for a, b in spans]
        after = [(max(a, top_s + BIN_S), b) for a, b in spans]
        return sorted((a, b) for a, b in before + after if a < min(b, time_s[-1]) and b > time_s[0])

    def _parts(self) -> list[slice]:
        return self._minutes.parts(self._steps_s + step_times_s(self.hidden))

    def _held_out(self) -> Bools:
        held_out = self._minutes.covered([*widened(self._fades, 900.0, 0.08, 5400.0), *self.veiled])
        for part in self._parts():  # between two steps, only its own clear sky can set the level
            if (~held_out[part]).sum() < FEWEST_MINUTES:
                held_out[part] = self.depth_db[part] > np.quantile(self.depth_db[part], 0.2)
        return held_out

    def _fit(self, clear: Bools, rescan: bool) -> ClearSky:
        minutes = self._minutes
        kept = clear & ~minutes.covered(spans_of(self.hidden))
        all_steps_s = self._steps_s + step_times_s(self.hidden)
        bin_s = 2 * BIN_S if self._repeats else BIN_S
        means = Means.of(minutes[kept], self._noise_db[kept], all_steps_s, bin_s)
        if not rescan:
            return ClearSky(means, self.variances, all_steps_s)
        self.hidden = []
        while True:
            sky = ClearSky(means, self.variances, self._steps_s + step_times_s(self.hidden))
            is_full = len(self.hidden) == _MOST_HIDDEN_STEPS
            if is_full or (step := find_hidden_step(sky, minutes)) is None:
                return sky
            self.hidden.append(step)

    def _weigh(self, sky: ClearSky, held_out: Bools, round_number: int) -> None:
        residual, time_s = self._minutes, self._minutes.time_s
        if self._swings or (self._repeats and round_number):
            at_s = knots_s(time_s[0], time_s[-1], sky.steps_s, 2 * BIN_S)
            pattern_db = np.interp(time_s, at_s, sky.pattern_db(at_s, fine=self._repeats))
            residual = replace(residual, level_db=residual.level_db - pattern_db)
        edge_db = _SWING_EDGE_DB if self._swings else _EDGE_DB if self._repeats else _LONE_EDGE_DB
        # The weak ends of a fade are calm too. Where days repeat, they can be told by their depth.
        self._too_calm |= self._calm & ((self.depth_db > _EDGE_DB) | (not self._repeats))
        odds = self._odds * np.where(self._too_calm, _CALM_ODDS, 1)
        weighed = weigh(residual, self._noise_db, odds, held_out, sky.steps_s, edge_db)
        self.depth_db, self.sag_db = weighed.depth_db, weighed.sag_db
        self._weighed = spans_where(time_s, weighed.wet, self.depth_db >= self.least_db)
        self.log_likelihood = weighed.log_likelihood - _STEP_COST * len(sky.steps_s)
        if self._swings:
            sharpness = max(self._days, 1) ** 0.5 * _SHARP_DB / max(residual.quantum_db, _SHARP_DB)
            self.log_likelihood -= _SWING_COST + _SWING_SIZES * np.log(sharpness)
