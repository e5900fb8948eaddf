"""The error of each method against simulated truth, and the automatic events against a gauge.

Seeds under 4200 were used in development.
"""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from processing.beacon.analysis import Analysis, EventSettings
from processing.beacon.automatic.forecast import expected_level
from processing.beacon.scintillation import State, scintillation
from processing.errors import InputError
from processing.formats.logs.opening import open_campaign
from processing.formats.text.options import ReadOptions
from processing.study.days import build_template
from processing.study.methods.automatic import AutomaticMethod
from processing.study.methods.ruler import RulerMethod
from processing.study.methods.template import TemplateMethod
from processing.study.recipe import Recipe
from processing.utc import day_span
from station.simulator import Quirk, Sky
from station.simulator.logs import as_series
from tests.support import DATA, campaigns
from tests.support.campaigns import DAY, analysed, rms, whole

SEEDS = range(4200, 4212)
CASES = {
    "Station's simulator, 1 Hz": (campaigns.station_campaign, 1),
    "Second simulator, 1 Hz": (campaigns.other_campaign, 1),
    "Station's simulator, 5 min": (campaigns.station_campaign, 300),
}


def by_template(analysis):
    """Each day with the template of the last whole day before it that had no event."""
    parts, template = [], None
    for day in analysis.campaign.days:
        span_s = day_span(day)
        if template:
            parts.append(Recipe(TemplateMethod(template)).attenuation(analysis, *span_s).excess_db)
        else:
            parts.append(np.full(len(analysis.campaign.level(*span_s)), np.nan))
        try:
            template = (
                template if analysis.events(*span_s) else build_template(analysis, day).template
            )
        except InputError:
            continue
    return np.concatenate(parts)


def live_errors_db(analysis, simulated):
    """At 16 moments in fades, with only the week before each known."""
    level, wet = simulated.level, np.flatnonzero(simulated.rain_db > 0.5)
    wet = wet[(level.time_s[wet] > level.time_s[0] + 2 * DAY) & (level.flags[wet] == 0)]
    errors_db = []
    for row in wet[np.linspace(0, len(wet) - 1, 18).astype(int)[1:-1]]:
        now_s = level.time_s[row]
        minutes = analysis.minutes(now_s - 6 * DAY, now_s)
        expected_db = expected_level(minutes[minutes.time_s < now_s - 60]).at([now_s])[0][0]
        errors_db.append(expected_db - level.values[row] - simulated.excess_db[row])
    return np.array(errors_db)


def score(make, step_s, seed):
    simulated = make(seed, step_s)
    with tempfile.TemporaryDirectory() as folder:
        unaided = analysed(Path(folder), simulated.level)
        told = unaided.changed(simulated.events, EventSettings(find_events=False))
        automatic = whole(AutomaticMethod(), unaided)
        excess_db = {
            "automatic": automatic.excess_db,
            "ruler, true events": whole(RulerMethod(), told).excess_db,
            "template": by_template(told),
        }
        errors_db = {name: simulated.errors_db(values) for name, values in excess_db.items()}
        scaled = (automatic.excess_db - simulated.excess_db) / automatic.uncertainty_db
        sigmas = simulated.errors_db(simulated.excess_db + scaled)[0]
        return errors_db, live_errors_db(unaided, simulated), sigmas


def simulated_campaigns():
    for title, (make, step_s) in CASES.items():
        with ProcessPoolExecutor() as pool:
            runs = [run.result() for run in [pool.submit(score, make, step_s, s) for s in SEEDS]]
        print(f"{title}: RMS error in fades (worst campaign), and in clear sky")
        for name in runs[0][0]:
            fades, clear = zip(*(run[0][name] for run in runs), strict=True)
            worst_db = max(rms(errors_db) for errors_db in fades if len(errors_db))
            in_fades_db, in_clear_db = rms(np.concatenate(fades)), rms(np.concatenate(clear))
            print(f"  {name:20}{in_fades_db:.3f} ({worst_db:.3f})  {in_clear_db:.3f} dB")
        live_db = np.abs(np.concatenate([run[1] for run in runs]))
        print(
            f"  live read-out in fades: median {np.median(live_db):.2f}, RMS {rms(live_db):.2f} dB"
        )
        if step_s == 1:
            print(f"  truth within the 95 % band, in fades: {band_share(runs):.0%}")


def quirk_errors_db(quirk, seed):
    simulated = campaigns.quirky_campaign(seed, quirk)
    level_db = pd.Series(simulated.level.values, pd.to_datetime(simulated.level.time_s, unit="s"))
    quantile_db = level_db.rolling("24h", center=True).quantile(0.7) - level_db
    with tempfile.TemporaryDirectory() as folder:
        result = whole(AutomaticMethod(), analysed(Path(folder), simulated.level))
    scaled = simulated.excess_db + (result.excess_db - simulated.excess_db) / result.uncertainty_db
    return [simulated.errors_db(db)[0] for db in (result.excess_db, quantile_db.to_numpy(), scaled)]


def quirks():
    print("20 days at 5 s with P.1853's rain: RMS error in fades, ours and the quantile's")
    for quirk in Quirk:
        with ProcessPoolExecutor() as pool:
            runs = pool.map(partial(quirk_errors_db, quirk), SEEDS[:4])
            ours, plain, sigmas = map(np.concatenate, zip(*runs, strict=True))
        held = np.mean(np.abs(sigmas) < 1.96)
        print(f"  {quirk:20}{rms(ours):.3f}  {rms(plain):.3f} dB; within the 95 % band {held:.0%}")


def band_share(runs):
    return np.mean(np.abs(np.concatenate([run[2] for run in runs])) < 1.96)


def sigma():
    """In the wettest week, so that there is steady rain."""
    time_s, skies = 1.7e9 + np.arange(7.0 * DAY), [Sky(seed, repointings_s=()) for seed in SEEDS]
    truth = max(skies, key=lambda sky: np.sum(sky.truth(time_s[::600]).rain_db > 0.2)).truth(time_s)
    with tempfile.TemporaryDirectory() as folder:
        analysis = analysed(Path(folder), as_series(truth))
        windows = scintillation(whole(AutomaticMethod(), analysis), analysis.events())
    for state in (State.CLEAR, State.RAIN):
        own = windows.only(state)
        ratio = own.sigma_db.mean() / np.interp(own.time_s, truth.time_s, truth.sigma_db).mean()
        print(f"Mean sigma, {state.name.lower()}: {ratio - 1:+.1%} from the truth")


def gauge():
    campaign = open_campaign([DATA / "beacon" / "SatDF.csv"], ReadOptions(unlock_level_db=-10))
    span_s = campaign.files[0].start_s, campaign.files[0].end_s
    events = Analysis(campaign).events()
    wet, dry = campaigns.gauge_scores(events, DATA / "beacon" / "RainDF.csv", *span_s)
    print(f"SatDF: {wet:.1%} of readings of 2 mm/h or more, and {dry:.1%} of dry time, in events")


if __name__ == "__main__":
    simulated_campaigns()
    quirks()
    sigma()
    gauge()
