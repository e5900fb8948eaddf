"""A curve of 1000 percentages beside itur; and Marshall–Palmer drops beside P.838."""

import subprocess
import sys
import time
import warnings

import numpy as np
from itur.models import itu618

from processing import prediction
from processing.prediction import drops
from tests.benchmarks import compare

PERCENTS, RATES = np.geomspace(0.001, 5, 1000), np.array([1, 5, 25, 100])
FIRST_LOOK_UP = {
    "Fadewatch": "from processing.formats.itu_maps import *; mapped_climate(69.65, 18.96, 100)",
    "itur": "import itur; itur.atmospheric_attenuation_slant_path(69.65, 18.96, 20, 35, 1, 1.2)",
}


def ours():
    return prediction.rain_attenuation_db(PERCENTS, 19.701, 37.55, 90, 34.19, 3.34, 0.083, 45.4)


def theirs():
    length_km = (3.34 - 0.083) / np.sin(np.radians(37.55))
    path = {"hs": 0.083, "p": PERCENTS, "R001": 34.19, "tau": 90, "Ls": length_km}
    return itu618.rain_attenuation(45.4, 9.483, 19.701, 37.55, **path).value


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    compare("1000 percentages", {"Fadewatch": ours, "itur": theirs}, 5)
    print(f"They differ by at most {np.abs(ours() / theirs() - 1).max():.1e}")
    from_drops = drops.drops_db_per_km(drops.exponential("marshall-palmer", RATES), 20)
    from_law = prediction.rain_db_per_km(RATES, *prediction.rain_coefficients(20, 0, 45))
    print(f"Marshall–Palmer over P.838 at 20 GHz, {RATES} mm/h: {(from_drops / from_law).round(2)}")
    for name, program in FIRST_LOOK_UP.items():
        start_s = time.perf_counter()
        subprocess.run([sys.executable, "-W", "ignore", "-c", program], check=True)
        print(
            f"A site's first look-up, with start-up, {name}: {time.perf_counter() - start_s:.1f} s"
        )
