"""Two channels together beside each alone, and the noise floor where there is one and where not."""

import tempfile
from pathlib import Path

import numpy as np

from processing.campaign import Analysis, AutomaticMethod
from processing.campaign.sharing import sharing_events
from processing.formats import open_campaign
from processing.series import Flag
from processing.workers import Workers
from station import load_profile
from station.simulator import Quirk, Sky
from station.simulator.channels import channel_truth, with_channels
from station.simulator.logs import write_simulated_logs
from tests.support import utc

START_S, DAYS = utc("2025-06-01"), 12
SPAN_S = START_S, START_S + DAYS * 86400


def errors_db(sky, folder):
    """The reference's errors in rain, by channel, alone and together; and what is flagged."""
    profile = with_channels(load_profile())
    write_simulated_logs(sky, profile, folder, START_S, DAYS, 0.2)
    alone = {
        n: Analysis(open_campaign([path])) for n, path in {"Ka": folder, "Q": folder / "Q"}.items()
    }
    errors = {}
    for way, analyses in {
        "alone": alone,
        "together": sharing_events(alone, SPAN_S, Workers()),
    }.items():
        for name, analysis in analyses.items():
            result = AutomaticMethod().attenuation(analysis, *SPAN_S)
            truth = first = sky.truth(result.level.time_s)
            truth = first if name == "Ka" else channel_truth(sky, profile.channels[0].signal, first)
            errors[name, way] = (result.reference_db - truth.reference_db)[first.rain_db > 0.05]
            flagged, deep = result.level.has(Flag.FLOOR), truth.rain_db > 40
            errors[name, "floor"] = np.array(
                [[(flagged & deep).sum(), deep.sum(), (flagged & (truth.rain_db < 30)).sum()]]
            )
    return errors


if __name__ == "__main__":
    for title, quirks in {"Showers": (), "P.1853's rain": (Quirk.P1853_RAIN,)}.items():
        runs = []
        for seed in range(7000, 7005):
            with tempfile.TemporaryDirectory() as folder:
                runs.append(errors_db(Sky(seed, quirks=quirks), Path(folder)))
        for name in ("Ka", "Q"):
            rms_db = [
                np.sqrt(np.nanmean(np.concatenate([r[name, way] for r in runs]) ** 2))
                for way in ("alone", "together")
            ]
            hit, deep, wrong = np.concatenate([run[name, "floor"] for run in runs]).sum(axis=0)
            print(
                f"{title}, {name}: in rain {rms_db[0]:.3f} dB RMS alone, {rms_db[1]:.3f} together; "
                f"flagged {hit} of {deep} samples deep in the floor, and {wrong} above it"
            )
