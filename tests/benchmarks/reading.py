"""A day of LabVIEW log, times included, beside pandas."""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

from processing.formats import read_log
from tests.benchmarks import compare


def with_pandas(path):
    table = pd.read_csv(path, sep="\t", names=["level", "alarm", "date", "time"])
    stamps = pd.to_datetime(table["date"] + " " + table["time"], format="%d/%m/%Y %H.%M.%S")
    return stamps, table["level"]


def main():
    levels = -79 + np.random.default_rng(0).normal(0, 0.5, 86400)
    rows = (
        f"{level:.6f}\t-\t19/10/2009\t{s // 3600}.{s // 60 % 60:02}.{s % 60:02}\r\n"
        for s, level in enumerate(levels)
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "091019.txt")
        path.write_text("".join(rows), newline="")
        ours, (stamps, level) = read_log(path).level, with_pandas(path)
        assert np.array_equal(ours.time_s, stamps.to_numpy("datetime64[s]").astype(float))
        assert np.allclose(ours.values, level, rtol=0, atol=1e-12)
        contenders = {"Fadewatch": lambda: read_log(path), "pandas": lambda: with_pandas(path)}
        compare("A day of LabVIEW log", contenders, rounds=15)


if __name__ == "__main__":
    main()
