"""The diversity gain of pairs of real links, by their distance."""

import itertools
import tempfile
import warnings
from pathlib import Path

import numpy as np
import xarray as xr

import fadewatch as fw
from tests.support import DATA
from tests.support.real_records import link
from tests.support.studies import command

PERCENT, EDGES_KM = 0.5, (0, 10, 25, 50, 100, 300)


def gains(folder, closest=None):
    """For pairs of links of about one length: km apart, and the gain as a share of the fade.

    With `closest`, only the links of that many closest pairs are used.
    """
    with xr.open_dataset(DATA / "links" / "openrainer_cml_8d.nc") as links:
        ends = (links[f"site_0_{n}"] + links[f"site_1_{n}"] for n in ("lat", "lon"))
        north, east = (own.values / 2 for own in ends)
        is_whole = links.rsl.isel(sublink_id=0).count("time") > 10_000
        numbers = np.flatnonzero(is_whole & (abs(links.length - 10_000) < 2000))

    def km(pair):
        return 111.2 * np.hypot(
            np.ptp(north[[*pair]]), np.ptp(east[[*pair]]) * np.cos(np.radians(44.5))
        )

    numbers = np.unique(sorted(itertools.combinations(numbers, 2), key=km)[:closest])
    excess_db = {}
    for number in numbers:
        link(number).level_db.to_csv(log := folder / f"{number}.csv")
        command("process", log, "--out", folder / str(number))
        excess_db[number] = fw.read_results(folder / str(number)).to_dataframe()["excess_db"]
    for a, b in itertools.combinations(numbers, 2):
        said = fw.diversity(folder / str(a), folder / str(b), percentages=[PERCENT]).tables
        singles_db = [said["Attenuation exceeded at the sites"][f"{n}_db"][0] for n in (a, b)]
        joint_db = said["Diversity gain"]["joint_db"][0]
        plain_db = np.minimum(excess_db[a], excess_db[b]).quantile(1 - PERCENT / 100)
        if all(isinstance(db, float) and db > 0 for db in singles_db) and joint_db >= 0:
            yield km((a, b)), 1 - joint_db / np.mean(singles_db), joint_db - plain_db


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as scratch:
        km, share, apart_db = np.transpose(list(gains(Path(scratch))))
    for low, high in itertools.pairwise(EDGES_KM):
        own = (km >= low) & (km < high)
        print(f"{low} to {high} km: {own.sum()} pairs, median gain {np.nanmedian(share[own]):.0%}")
    print(
        f"From pandas' quantile of the lesser: {np.nanmedian(abs(apart_db)):.2f} dB in the median"
    )
