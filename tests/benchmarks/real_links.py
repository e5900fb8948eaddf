"""The automatic reference on real records, beside a rolling 24-hour 0.7 quantile.

Fades of known depth are added to their dry stretches. The seeds and the links are none of those
in `trials`, by which the method was developed.
"""

from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np

from processing.events import EventKind
from processing.series import Flag
from tests.benchmarks import trials
from tests.support import real_records, scores
from tests.support.campaigns import rms

SEEDS = range(3020, 3030)
UNSEEN = [number for number in range(151) if number not in trials.TUNED_ON]
LINKS = UNSEEN[::3]
RECORDS = {
    "vsat_2021.csv": ([real_records.vsat], SEEDS),
    "SatDF.csv": ([real_records.satellite_tv], SEEDS),
    f"{len(LINKS)} OpenRainER links": ([partial(real_records.link, n) for n in LINKS], SEEDS[:4]),
}


def added_fades(pool, records, seeds):
    for title, gauge in {"nothing typed in": False, "with the gauge": True}.items():
        jobs = [(record, seed, gauge) for record in records for seed in seeds]
        runs = [pool.submit(scores.added_fade_errors_db, *job) for job in jobs]
        ours_db, plain_db, sigma_db = np.hstack([run.result() for run in runs])
        held = [np.mean(np.abs(ours_db) < sigmas * sigma_db) for sigmas in (1, 1.96)]
        print(
            f"  {title:17} RMS {rms(ours_db):.3f}, bias {ours_db.mean():+.3f} dB; "
            f"within the 68 % band {held[0]:.0%}, and the 95 % band {held[1]:.0%}"
        )
    print(f"  {'the quantile':17} RMS {rms(plain_db):.3f}, bias {plain_db.mean():+.3f} dB")


def as_recorded(record):
    result, events = scores.processed(record)
    plain_db = record.quantile_db() - record.level_db.to_numpy()
    shares = [
        score(record, excess_db)
        for score in (scores.dry_share, scores.lost_share)
        for excess_db in (result.excess_db, plain_db)
    ]
    repointings = sum(event.kind is EventKind.REPOINT for event in events)
    return *shares, result.level.has(Flag.INVALID).mean(), repointings


def own_rain(pool, records):
    figures = np.array(list(pool.map(as_recorded, records)))
    dry, plain_dry, lost, plain_lost, _, _ = np.nanmean(figures, axis=0)
    print(f"  dry time read as over 0.5 dB: {dry:.1%}; the quantile {plain_dry:.1%}")
    print(f"  gauge-wet readings that lose half their depth: {lost:.1%}; it {plain_lost:.1%}")
    print(f"  invalid: {figures[:, 4].max():.2%} at most; repointings: {figures[:, 5].sum():.0f}")
    rain, alone = np.hstack(list(pool.map(scores.lone_day_marks, records)))
    print(f"  a day alone marks {alone[rain].mean():.0%} of its rain time", end="")
    print(f" and {alone[~rain].mean():.0%} of the rest")


if __name__ == "__main__":
    with ProcessPoolExecutor() as workers:
        for name, (readers, own_seeds) in RECORDS.items():
            print(name, flush=True)
            own = [record for read in readers if len((record := read()).time_s) > 1500]
            print(f"  {len(own)} with data")
            added_fades(workers, own, own_seeds)
            own_rain(workers, own)
        print(
            f"{len(UNSEEN)} links over two wet days",
            trials.figures(list(workers.map(trials.two_wet_days, UNSEEN))),
        )
        steps = [(trials.slow_step, name, seed) for name in trials.RECORDS for seed in SEEDS]
        print(f"{len(steps)} slow steps", trials.figures(list(workers.map(trials.run, steps))))
