"""The automatic reference with each of its parts switched off in turn.

For each part it prints the figures of `trials` that move. `--all` takes every seed and link.
"""

import multiprocessing
import sys
import warnings

import numpy as np

from processing.beacon.automatic import (
    detection,
    fade_edges,
    fade_events,
    first_guess,
    rain_hmm,
    search,
    state,
    sudden_steps,
    weighing,
)
from processing.beacon.automatic.priors import Priors
from tests.benchmarks import trials


def priors(**values):
    return trials, "OPTIONS", {"priors": Priors(**values)}


def without_terms(*places):
    return priors(
        clear_sky_db=[0.001 if at in places else db for at, db in enumerate(Priors().clear_sky_db)]
    )


PARTS = {
    "nothing": priors(),
    "rises": priors(rises_per_day=0),
    "the pull to the usual level": priors(free_drift_db=20),
    "the daily swing": (detection, "_swing_db", lambda _: 0.0),
    "cycles": priors(with_cycles=False),
    "nightly dips": priors(with_nightly_dips=False),
    "sudden steps": (detection, "sudden_steps", lambda minutes: []),
    "changes of pattern": (weighing, "pattern_change", lambda *_: None),
    "shifts of level": (weighing, "level_shifts", lambda *_: []),
    "a lone day's first swing": (first_guess, "under_swing_db", lambda own: np.zeros(len(own))),
    "calm against rain": (weighing, "_CALM_ODDS", 1),
    "the drying antenna": (weighing, "_LOW_DB", np.inf),
    "tracing by the Gaussian process": (search, "_LEARNING_ROUNDS", 99),
    "shallow dips": (fade_edges, "_DIP_SIGMAS", np.inf),
    "fronts": (rain_hmm, "_P_FRONT", 0),
    "shallow rain ends sooner": (rain_hmm, "_SHALLOW_ENDS", 0),
    "the third to eighth harmonics": without_terms(2, 3),
    "a steady search where steps may pass for a swing": (detection, "_may_step", lambda _: False),
    "certain steps": (first_guess, "_PROMPT_S", 0),
    "dry sides of a certain step": (first_guess, "_PLAIN_FADE_DB", -np.inf),
    "sparse quarters of an hour": (state, "_SPARSE_SHARE", 0),
    "the double cost of a doubtful step": (weighing, "_DOUBTFUL_STEP", 1),
    "the cost of a swing's sharpness": (weighing, "_SWING_SIZES", 0),
    "a gauge that counts only at a low level": (weighing, "_GAUGED_DB", -np.inf),
    "a lone day's own edge": (weighing, "_LONE_EDGE_DB", weighing._SWING_EDGE_DB),
    "a swinging link's own edge": (weighing, "_SWING_EDGE_DB", weighing._EDGE_DB),
    "a coarse receiver's walk": (rain_hmm, "_COARSE_WALK", 0),
    "a coarse receiver's scatter": (rain_hmm, "_COARSE_SCATTER", 0),
    "lost lock beside a fade": (fade_events, "_LOST_IN_FADE_DB", np.inf),
    "steps that take minutes": (sudden_steps, "_SETTLING_S", (0.0,)),
    "the fifth and sixth rounds": (search, "_MOST_ROUNDS", 4),
}


def is_quick(job):
    trial, name, *rest = job
    if (
        trial in (trials.two_wet_days, trials.own_rain, trials.added_fades)
        and name not in trials.RECORDS
    ):
        return name % 5 == 0 and not any(rest[1:])
    if trial in (trials.slow_step, trials.hidden_step):
        return rest[0] < 4
    return trial is not trials.moved_dates and (
        rest in ([], [0], [0, False]) or name in list(trials.Quirk)
    )


def main(jobs):
    warnings.simplefilter("ignore")
    for trial, *arguments in jobs:  # so that every process finds its input ready
        is_simulated = trial in (trials.simulation, trials.simulated_days, trials.hidden_step)
        trials.simulated(*arguments) if is_simulated else trials.record_of(arguments[0])
    whole = {}
    for part, change in PARTS.items():
        with multiprocessing.get_context("fork").Pool(None, setattr, change) as pool:
            figures = trials.figures(pool.map(trials.run, jobs, 1))
        whole = whole or figures
        moved = (
            f"{name} {whole[name]:.3g} to {value:.3g}"
            for name, value in figures.items()
            if figures is whole or abs(value - whole[name]) > 0.04 * whole[name] + 0.002
        )
        print(f"Without {part}: {'; '.join(moved) or 'no change'}", flush=True)


if __name__ == "__main__":
    main([job for job in trials.JOBS if "--all" in sys.argv or is_quick(job)])
