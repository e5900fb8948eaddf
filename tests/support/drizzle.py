"""Three days with one fade of 0.45 dB, under the least that is an event, and the rain under it."""

import numpy as np
import pandas as pd
from scipy.signal.windows import tukey

TIMES = pd.date_range("2022-05-16", "2022-05-19", freq="min", inclusive="left")
DRIZZLE = np.zeros(len(TIMES))
DRIZZLE[1440 + 600 : 1440 + 840] = 0.45 * tukey(240)


def write_drizzle(folder):
    level_db = 12 - DRIZZLE + np.random.default_rng(0).normal(0, 0.02, len(TIMES))
    pd.DataFrame({"time": TIMES, "level": level_db.round(3)}).to_csv(
        folder / "log.csv", index=False
    )
    return folder / "log.csv"


def write_rain(folder, source="gauge"):
    wet = np.roll(DRIZZLE > 0.3, 5).astype(int)
    columns = {
        "gauge": {"rain_mm_h": 1.2 * wet},
        "radiometer": {"tb_23.8": 40, "tb_31.4": 22, "rain": wet},
        "weather": {"temperature_c": 15, "humidity_percent": 80, "pressure_hpa": 1000, "rain": wet},
    }
    path = folder / f"{source}.csv"
    pd.DataFrame({"time": TIMES, **columns[source]}).to_csv(path, index=False)
    return path
