"""The automatic reference with each of its parts switched off in turn.

For each part it prints the figures of `trials` that move. `--all` takes every seed and link.
"""

import multiprocessing
import sys
import warnings

import numpy as np

from processing.beacon.automatic import detection, fade_edges, rain_hmm, search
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
    "the daily swing": (search.Search, "swing_db", lambda _: 0.0),
    "cycles": priors(with_cycles=False),
    "nightly dips": priors(with_nightly_dips=False),
    "sudden steps": (detection, "sudden_steps", lambda minutes: []),
    "changes of pattern": (search, "pattern_change", lambda *_: None),
    "shifts of level": (search, "level_shifts", lambda *_: []),
    "a lone day's first swing": (search, "under_swing_db", lambda own: np.zeros(len(own))),
    "calm against rain": (search, "_CALM_ODDS", 1),
    "the drying antenna": (search, "_LOW_DB", np.inf),
    "tracing by the Gaussian process": (search, "_LEARNING_ROUNDS", 99),
    "shallow dips": (fade_edges, "_DIP_SIGMAS", np.inf),
    "fronts": (rain_hmm, "_P_FRONT", 0),
    "shallow rain ends sooner": (rain_hmm, "_SHALLOW", 0),
    "the third to eighth harmonics": without_terms(2, 3),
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
