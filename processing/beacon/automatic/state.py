"""What the search for rain and steps is given, and what it believes after each of its rounds."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from processing.beacon.automatic import noise
from processing.beacon.automatic.clear_sky import BIN_S, ClearSky, Means
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.priors import Priors
from processing.beacon.automatic.rain_hmm import Decoded
from processing.beacon.automatic.spans import Span, widened
from processing.events import Event, step_times_s
from processing.sampling.minutes import Bins
from processing.series import Bools, Floats
from processing.utc import DAY_S

FEWEST_MINUTES = 10
"""The fewest minutes of clear sky from which a level is taken."""

# In fewer days, a daily pattern cannot be told from the weather by its repeating.
_REPEATS_DAYS = 3.0
# A quarter of an hour with less than this share of the usual minutes, as at a record's end or
# beside a gap, is judged but not learnt from: seconds of a fade would be the whole of its mean.
_SPARSE_SHARE = 1 / 3
# Between two steps with no clear sky, this share of the minutes, the shallowest, stands for it.
_SHALLOWEST_SHARE = 0.2
# A fade's weak ends are hard to see, so the fit leaves out more than the fade, on each side.
_MARGIN_S = 900.0
_MARGIN_SHARE = 0.08  # of the fade's length, which is added to that
_MOST_MARGIN_S = 5400.0


@dataclass(frozen=True, eq=False)
class Observed:
    """What the search is given.

    Attributes:
        minutes: Without the equipment's terms, and without the minutes of any step or fault.
        known: The repointings and invalid stretches that the operator has marked.
        sudden: The sudden changes of level, each of which may be a step.
        least_db: The shallowest fade that is an event.
        odds: Of rain in each minute, by the other instruments.
        priors: What is assumed of the link.
    """

    minutes: MinuteMeans
    known: Sequence[Event]
    sudden: Sequence[Event]
    least_db: float
    odds: Floats
    priors: Priors

    @cached_property
    def noise_db(self) -> Floats:
        """The scatter of each minute's mean."""
        return noise.noise_db(self.minutes)

    @cached_property
    def is_calm(self) -> Bools:
        """Which minutes lie in hours that are stiller than any rain."""
        return noise.is_calm(self.minutes)

    @cached_property
    def days(self) -> float:
        """How many days the quarters of an hour with samples add up to."""
        return len(self._quarters.first) * BIN_S / DAY_S

    @cached_property
    def is_sparse(self) -> Bools:
        """Which minutes lie in a quarter of an hour that has few."""
        counts = self._quarters.count
        return self._quarters.spread(counts / np.median(counts)) < _SPARSE_SHARE

    @cached_property
    def _quarters(self) -> Bins:
        return Bins.of(self.minutes.time_s, BIN_S)


@dataclass(frozen=True)
class Regime:
    """The kind of link and of record that a search assumes.

    Attributes:
        swings: Whether the level swings daily, as it does when the satellite moves in the beam.
        repeats: Whether there are enough days to see a daily pattern repeat.
    """

    swings: bool
    repeats: bool

    @classmethod
    def of(cls, observed: Observed, *, swings: bool) -> Regime:
        """Return the regime of a record, with or without a daily swing."""
        return cls(swings, repeats=observed.days >= _REPEATS_DAYS)

    @property
    def is_lone_swing(self) -> bool:
        """Whether a swing must be fitted to a day or two, with no other days to confirm it."""
        return self.swings and not self.repeats


@dataclass(frozen=True, eq=False)
class Steps:
    """The steps of the level, as far as they have been judged.

    Attributes:
        standing: The operator's, and those of the others that have not been rejected.
        untested: The sudden ones among them that have yet to be tested.
        tried_s: When the search has already proposed one, in Unix seconds.
    """

    standing: Sequence[Event]
    untested: Sequence[Event]
    tried_s: Sequence[float] = ()

    @property
    def times_s(self) -> list[float]:
        """When each standing step took place, in Unix seconds."""
        return step_times_s(self.standing)


@dataclass(frozen=True, eq=False, kw_only=True)
class State:
    """What the search believes. Each stage returns a new one.

    Attributes:
        observed: What it was given.
        regime: What it assumes.
        steps: Of the level.
        variances: Of the terms of the clear sky, in dB².
        fades: Their spans in Unix seconds, without margins.
        shallow_dips: Those of dips that are too shallow to be fades, and yet are no clear sky.
        depth_db: The depth of each minute's five-minute mean.
        is_dry: Which minutes lie beside a certain step, and are therefore dry.
        is_held_out: Which minutes the clear sky is not learnt from.
        is_too_calm: Which minutes lie low, but are stiller than rain.
        rain: What the Markov model made of the record; None before the first round.
        evidence: The log-likelihood of the record, less the cost of the steps and of the swing.
        rounds: How many rounds have been made.
        is_settled: Whether no more are needed.
    """

    observed: Observed
    regime: Regime
    steps: Steps
    variances: Floats
    fades: Sequence[Span]
    shallow_dips: Sequence[Span] = ()
    depth_db: Floats
    is_dry: Bools
    is_held_out: Bools
    is_too_calm: Bools
    rain: Decoded | None = None
    evidence: float = -np.inf
    rounds: int = 0
    is_settled: bool = False

    def holding_out(self) -> State:
        """Return the state with its fades, their margins and its dips held out of the fit."""
        spans = widened(self.fades, _MARGIN_S, _MARGIN_SHARE, _MOST_MARGIN_S)
        is_covered = self.observed.minutes.covered([*spans, *self.shallow_dips])
        return replace(self, is_held_out=is_covered & ~self.is_dry)

    def is_clear(self) -> Bools:
        """Return which minutes are fitted. Between two steps, only its own can set the level."""
        is_clear = ~(self.is_held_out | self.observed.is_sparse)
        for part in self.observed.minutes.parts(self.steps.times_s):
            if is_clear[part].sum() < FEWEST_MINUTES:
                depth_db = self.depth_db[part]
                is_clear[part] = depth_db <= np.quantile(depth_db, _SHALLOWEST_SHARE)
        return is_clear

    def clear_means(self, values: Floats) -> Means:
        """Return the means of a value for each minute, over what is thought to be clear sky."""
        is_clear = self.is_clear()
        clear = replace(self.observed.minutes, level_db=values)[is_clear]
        bin_s = 2 * BIN_S if self.regime.repeats else BIN_S  # fewer means make a quicker fit
        return Means.of(clear, self.observed.noise_db[is_clear], self.steps.times_s, bin_s)

    def clear_sky(self, level_db: Floats | None = None) -> ClearSky:
        """Fit the Gaussian process to the clear minutes of the level, or of another `level_db`."""
        if level_db is None:
            level_db = self.observed.minutes.level_db
        return ClearSky(self.clear_means(level_db), self.variances, self.steps.times_s)
