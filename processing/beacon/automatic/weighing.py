"""The Markov model's stage of the search: it tests the steps, and finds the fades."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from processing.beacon.automatic.clear_sky import BIN_S, ClearSky, knots_s
from processing.beacon.automatic.fade_edges import SMOOTHING_S
from processing.beacon.automatic.minute_means import MinuteMeans
from processing.beacon.automatic.rain_hmm import RainModel, RandomWalk
from processing.beacon.automatic.spans import spans_where
from processing.beacon.automatic.state import Regime, State
from processing.beacon.automatic.steps import level_shifts, pattern_change
from processing.events import Event, step_times_s
from processing.sampling.running import running_mean
from processing.series import Bools, Floats
from processing.utc import DAY_S

# Testing the steps.
_MOST_TRIES = 5  # each takes a pass of the Markov model
_SAME_STEP_S = DAY_S / 2  # a step that is proposed this near to an earlier try is that one again
_DOUBTFUL_STEP = 2  # times the cost, if it may be a shower's edge or brings a new daily pattern
_SWING_SIZES = 4  # two harmonics; each costs the more, the more sharply the record fixes it
_SHARP_DB = 0.1  # a receiver with coarser steps fixes them less sharply

# Decoding the rain.
_SETTLED_DB = 0.015  # RMS; a daily pattern that moved less than this is not decoded again
_BESIDE_STEP_ODDS = 1e-4  # of rain, beside a certain step
_CALM_ODDS = 0.4  # of rain, where only its being calm can tell a drift from drizzle
_USUAL_QUANTILE = 0.7  # of the level, which stands for clear sky
_GAUGED_DB = 1.0  # only this far under that does a wet gauge speak for rain

# Where a fade ends. A swing that is fitted, or a lack of days, makes depths come out low at first.
_EDGE_DB = 0.3
_LONE_EDGE_DB = 0.15
_SWING_EDGE_DB = 0.12

# An antenna dries slowly, so a fade goes on while the level is low and still climbing.
_LOW_DB = 0.6  # under its usual value
_CLIMB_DB = 0.2
_CLIMB_S = 4 * 3600.0  # in which it climbs that much


def weigh(state: State, sky: ClearSky) -> tuple[State, ClearSky]:
    """Test the steps that are proposed, decode the rain, and find its fades.

    Returns:
        The new state, and the clear sky with the steps that now stand.
    """
    rest = state.observed.minutes
    if state.regime.swings or (state.regime.repeats and state.rounds > 0):
        rest = _without_pattern(state, sky)
    state = replace(state, is_too_calm=state.is_too_calm | _too_calm(state))
    state, changes = _proposals(state, sky, rest)
    if state.rain and not changes:
        moved_db = np.std(rest.level_db - state.rain.level_db)
        if moved_db <= _SETTLED_DB:
            return _with_fades(state, rest), sky
    model = _rain_model(state, rest)
    for step in changes:
        state, model, sky = _tested(step, state, model, sky)
    state = replace(state, rain=model.decode(sky.steps_s), evidence=_evidence(state, model))
    return _with_fades(state, rest), sky


def _with_fades(state: State, rest: MinuteMeans) -> State:
    """Return the state with the fades and the depths that the Markov model sees."""
    assert state.rain
    time_s, under_db = state.observed.minutes.time_s, state.rain.depth_db
    slow_depth_db = running_mean(time_s, under_db, 2 * BIN_S)[0]
    is_wet = (state.rain.p_rain > 0.5) & (slow_depth_db > _edge_db(state.regime))
    is_wet = _until_recovered(time_s, rest.level_db, state.rain.sag_db, is_wet)
    depth_db = running_mean(time_s, under_db, SMOOTHING_S)[0]
    fades = spans_where(time_s, is_wet, depth_db >= state.observed.least_db)
    return replace(state, fades=fades, depth_db=depth_db)


def _without_pattern(state: State, sky: ClearSky) -> MinuteMeans:
    """Return the minutes with the daily pattern taken from their level."""
    minutes, regime = state.observed.minutes, state.regime
    at_s = knots_s(minutes.time_s[0], minutes.time_s[-1], sky.steps_s, 2 * BIN_S)
    pattern_db = sky.pattern_db(at_s, fine=regime.repeats, with_steps=regime.swings)
    level_db = minutes.level_db - np.interp(minutes.time_s, at_s, pattern_db)
    return replace(minutes, level_db=level_db)


def _too_calm(state: State) -> Bools:
    """Return the minutes that are stiller than rain, in the regimes that need that evidence."""
    observed, regime = state.observed, state.regime
    if not regime.repeats:
        return observed.is_calm
    if regime.swings:
        # The weak ends of a fade are calm too. Where days repeat, their depth tells them apart.
        return observed.is_calm & (state.depth_db > _EDGE_DB)
    return np.zeros(len(observed.minutes), np.bool_)


def _proposals(state: State, sky: ClearSky, rest: MinuteMeans) -> tuple[State, list[Event]]:
    """Return the steps to try adding or taking away, and a state in which they count as tried."""
    steps = state.steps
    if state.regime.swings:
        change = pattern_change(sky, state.observed.minutes, steps.tried_s)
        new = [change] if change else []
    else:
        tested = [step for step in steps.standing if step not in steps.untested]
        new = level_shifts(rest, step_times_s(tested))
    new = [step for step in new if not _was_tried(step, steps.tried_s)]
    new = new[: _MOST_TRIES - len(steps.tried_s)]
    steps = replace(steps, tried_s=[*steps.tried_s, *(step.start_s for step in new)])
    if state.regime.swings and state.rounds == 0:  # the daily pattern has yet to be learnt
        return replace(state, steps=steps), new
    return replace(state, steps=replace(steps, untested=())), [*steps.untested, *new]


def _was_tried(step: Event, tried_s: Sequence[float]) -> bool:
    return any(abs(step.start_s - time_s) <= _SAME_STEP_S for time_s in tried_s)


def _tested(
    step: Event, state: State, model: RainModel, sky: ClearSky
) -> tuple[State, RainModel, ClearSky]:
    """Make the one test of a step: it stands if the evidence is greater with it than without."""
    changed = _toggled(step, state)
    changed_model, changed_sky = model, None
    if state.regime.swings:  # a new aim gives a new daily pattern
        changed_sky = changed.clear_sky()
        changed_model = _rain_model(state, _without_pattern(state, changed_sky), model.walk)
    if _evidence(changed, changed_model) <= _evidence(state, model):
        return state, model, sky
    return changed, changed_model, changed_sky or changed.clear_sky()


def _toggled(step: Event, state: State) -> State:
    """Return the state without the step if it stands, or else with it."""
    steps = state.steps
    if step not in steps.standing:
        return replace(state, steps=replace(steps, standing=[*steps.standing, step]))
    standing = [other for other in steps.standing if other != step]
    # What it stood in the way of may be proposed again.
    tried_s = [time_s for time_s in steps.tried_s if abs(time_s - step.start_s) > DAY_S]
    return replace(state, steps=replace(steps, standing=standing, tried_s=tried_s))


def _evidence(state: State, model: RainModel) -> float:
    """Return the log-likelihood of the record, less the cost of its steps and of any swing."""
    observed, swings, cost = state.observed, state.regime.swings, 0.0
    for step in state.steps.standing:
        is_doubtful = swings or step in observed.sudden
        cost += observed.priors.step_cost * (_DOUBTFUL_STEP if is_doubtful else 1)
    if swings:
        coarseness = max(observed.minutes.quantum_db, _SHARP_DB) / _SHARP_DB
        sharpness = max(observed.days, 1) ** 0.5 / coarseness
        cost += observed.priors.swing_cost + _SWING_SIZES * np.log(sharpness)
    return model.log_likelihood(state.steps.times_s) - cost


def _rain_model(state: State, rest: MinuteMeans, walk: RandomWalk | None = None) -> RainModel:
    observed, priors = state.observed, state.observed.priors
    odds = observed.odds * np.where(state.is_dry, _BESIDE_STEP_ODDS, 1)
    # A wet gauge speaks for rain only where the level is low. Elsewhere the model would lift the
    # clear sky, to make room for a fade that is not there.
    is_low = rest.level_db < np.quantile(rest.level_db, _USUAL_QUANTILE) - _GAUGED_DB
    odds = np.where(is_low, odds, np.minimum(odds, 1))
    odds = odds * np.where(state.is_too_calm, _CALM_ODDS, 1)
    if state.regime.is_lone_swing:
        # The swing could otherwise be drawn through the rain, with the clear sky as a rise.
        priors = replace(priors, rises_per_day=0)
    return RainModel(rest, observed.noise_db, odds, state.is_held_out, priors, walk)


def _edge_db(regime: Regime) -> float:
    if regime.swings:
        return _SWING_EDGE_DB
    return _EDGE_DB if regime.repeats else _LONE_EDGE_DB


def _until_recovered(time_s: Floats, level_db: Floats, sag_db: Floats, is_wet: Bools) -> Bools:
    """Return which minutes are wet, if a fade goes on while the level is low and climbing."""
    smooth_db = running_mean(time_s, level_db, _CLIMB_S)[0]
    climb_db = np.interp(time_s + _CLIMB_S, time_s, smooth_db) - smooth_db
    is_decided = is_wet | (sag_db <= _LOW_DB) | (climb_db <= _CLIMB_DB)
    last_decided = np.maximum.accumulate(np.where(is_decided, np.arange(len(is_wet)), 0))
    return np.asarray(is_wet[last_decided])
