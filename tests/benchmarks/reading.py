"""Reading logs beside pandas and xarray: a day of the LabVIEW logger, and the largest files."""

import os
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from tests.benchmarks import compare
from tests.benchmarks.costs import cost_of
from tests.support import utc
from tests.support.logs import read_log

LEVELS = -79 + np.random.default_rng(0).normal(0, 0.5, 86400)
YEAR_START_S = int(utc("2025-01-01"))


def with_pandas(path):
    table = pd.read_csv(path, sep="\t", names=["level", "alarm", "date", "time"])
    stamps = pd.to_datetime(table["date"] + " " + table["time"], format="%d/%m/%Y %H.%M.%S")
    return stamps, table["level"]


def labview_day(path):
    rows = (
        f"{level:.6f}\t-\t19/10/2009\t{s // 3600}.{s // 60 % 60:02}.{s % 60:02}\r\n"
        for s, level in enumerate(LEVELS)
    )
    path.write_text("".join(rows), newline="")
    return path


def beside_pandas(path):
    ours, (stamps, level) = read_log(path).level, with_pandas(path)
    assert np.array_equal(ours.time_s, stamps.to_numpy("datetime64[s]").astype(float))
    assert np.allclose(ours.values, level, rtol=0, atol=1e-12)
    contenders = {"Fadewatch": lambda: read_log(path), "pandas": lambda: with_pandas(path)}
    compare("A day of LabVIEW log", contenders, rounds=15)


def beside_library(title, path, load):
    """`inspect` also starts the program and checks the rows. The library only loads them."""
    began_s = time.perf_counter()
    load(path)
    loaded_s = time.perf_counter() - began_s
    print(f"{title}: {cost_of('inspect', path)}; the library alone {loaded_s:.1f} s", flush=True)


def main(folder):
    beside_pandas(labview_day(folder / "091019.txt"))

    times = pd.date_range("2025-01-01", periods=86400, freq="s")
    pd.Series(LEVELS.round(4), times, name="level").to_excel(folder / "day.xlsx")
    beside_library(
        "A day in a workbook", folder / "day.xlsx", partial(pd.read_excel, engine="openpyxl")
    )

    levels = [f"{level:.0f}" for level in LEVELS]
    with (folder / "year.csv").open("w") as file:
        file.write("time,level\n")
        for day_s in range(YEAR_START_S, YEAR_START_S + 365 * 86400, 86400):
            file.writelines(f"{day_s + s},{level}\n" for s, level in enumerate(levels))
    beside_library("A year in one text file", folder / "year.csv", pd.read_csv)

    times = pd.date_range("2025-01-01", periods=365 * 86400, freq="s")
    year = xr.Dataset({"level": ("time", np.tile(LEVELS, 365), {"units": "dB"})}, {"time": times})
    year.to_netcdf(folder / "year.nc")
    beside_library("A year in one netCDF file", folder / "year.nc", xr.load_dataset)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FADEWATCH_HOME"] = scratch
        main(Path(scratch))
