"""The search for rain and steps, in which the two models of the clear sky take turns.

The Gaussian process learns the daily pattern from what is thought dry. The Markov model weighs the
rest for rain, and judges each step. The Gaussian process, which is the finer, then adds brief
showers and traces each fade to its edges. That is repeated until it settles.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from processing.beacon.automatic.covariance import prior_variances
from processing.beacon.automatic.fade_edges import trace_edges
from processing.beacon.automatic.state import State
from processing.beacon.automatic.weighing import weigh

_LEARNING_ROUNDS = 2  # fades are traced only once the scales of the clear sky have been learnt
_FEWEST_ROUNDS = 4  # so that the fades are traced twice
_MOST_ROUNDS = 6  # a search that has not settled by then is going to and fro
_SETTLED_SHARE = 0.004  # of the minutes, which may change sides in the last round
# A regime whose evidence trails by this much is given up. On the real and simulated trials, none
# that trailed by more than 45 after a round has caught up.
_HOPELESS_EVIDENCE = 200.0


def settled(states: Sequence[State]) -> list[State]:
    """Refine the first guesses of some regimes until none changes. Return the best first."""
    while not all(state.is_settled for state in states):
        states = [state if state.is_settled else refine(state) for state in states]
        best = max(state.evidence for state in states)
        states = [state for state in states if state.evidence >= best - _HOPELESS_EVIDENCE]
    return sorted(states, key=lambda state: -state.evidence)


def refine(before: State) -> State:
    """Make one round: fit the clear sky, test the steps, decode the rain, and trace its edges."""
    state, sky = weigh(before, before.clear_sky())
    if before.rounds > 0:  # the first guess leaves too much rain in the clear sky to learn from
        usual = prior_variances(state.observed.priors, swings=state.regime.swings)
        state = replace(state, variances=sky.better_variances(usual))
    if before.rounds >= _LEARNING_ROUNDS:
        state = trace_edges(state, sky)
    state = replace(state.holding_out(), rounds=before.rounds + 1)
    return replace(state, is_settled=_has_settled(before, state))


def _has_settled(before: State, after: State) -> bool:
    if after.rounds >= _MOST_ROUNDS:
        return True
    if after.rounds < _FEWEST_ROUNDS or after.steps.standing != before.steps.standing:
        return False
    return bool(np.mean(after.is_held_out != before.is_held_out) < _SETTLED_SHARE)
