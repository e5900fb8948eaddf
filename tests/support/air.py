"""Peers and references for the clear air, and made-up ascents."""

import csv
import warnings
from datetime import datetime

import numpy as np
import pandas as pd

from processing.atmosphere.ascent import to_column
from processing.geometry.look_angles import Observer

HATPRO, PROFILER = "radiometer/hatpro_payerne", "radiometer/mp3000_lindenberg"
HEADER = "   PRES   HGHT   TEMP   DWPT   RELH   MIXR   DRCT   SKNT   THTA   THTE   THTV\n"


def by_pyrtlib(sounding, frequency_ghz, elevation_deg):
    """Gas attenuation in dB and Tmr, on the ascent's measured levels."""
    from pyrtlib.tb_spectrum import TbCloudRTE

    column = to_column(sounding)[0]
    rows = column.pressure_hpa >= np.nanmin(
        sounding.pressure_hpa[np.isfinite(sounding.temperature_c)]
    )
    levels = column.height_km, column.pressure_hpa, column.temperature_k, column.relative_humidity
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = TbCloudRTE(
            *(v[rows] for v in levels), np.array([frequency_ghz]), np.array([elevation_deg])
        )
        model.satellite = False
        model.init_absmdl("R20")
        result = model.execute().iloc[0]
    return (result["taudry"] + result["tauwet"]) * 10 / np.log(10), result["tmr"]


def hatpro_own(data):
    """The instrument's own vapour and liquid, in mm, for each of its readings."""
    kind = np.dtype([("time", "<i4"), ("rain", "u1"), ("value", "<f4"), ("angle", "<f4")])
    vapour, liquid = (
        np.frombuffer((data / HATPRO / f"C00-V859_190803.{name}").read_bytes(), kind, offset=24)
        for name in ("IWV", "LWP")
    )
    return vapour["time"] + 978307200.0, vapour["value"], liquid["value"] / 1000


def profiler_own(data):
    with (data / PROFILER / "2021-01-31_00-04-08_lv2.csv").open() as file:
        rows = [row for row in csv.reader(file) if row[2] == "301"]
    times = [datetime.strptime(row[1] + "+0000", "%m/%d/%y %H:%M:%S%z").timestamp() for row in rows]
    return np.array(times), *np.array([(10 * float(r[3]), float(r[4])) for r in rows]).T


def made_up_table(ground_c=15.0, depression=8.0, top_hpa=20, dry_above_hpa=0):
    """The rows of a Wyoming table for a standard atmosphere, one of them under the ground."""
    rows = [" 1020.0    -56\n"]
    for hpa in (*range(1000, 100, -50), 100, 70, 50, 30, 20):
        if hpa < top_hpa:
            break
        metres = (
            44331 * (1 - (hpa / 1013.25) ** 0.19026)
            if hpa > 226
            else 11000 - 6342 * np.log(hpa / 226.3)
        )
        air = ground_c - 0.0065 * min(metres, 11000)
        dew = air - depression - (20 if hpa < 226 else 0)
        humidity = 100 * np.exp(17.62 * dew / (243.12 + dew) - 17.62 * air / (243.12 + air))
        moist = f"{dew:7.1f}{humidity:7.0f}   1.00" if hpa >= dry_above_hpa else " " * 21
        theta = f"{(air + 273.15) * (1000 / hpa) ** 0.2857:7.1f}"
        ends = theta + (theta if hpa >= dry_above_hpa else " " * 7) + theta
        rows.append(f"{hpa:7.1f}{metres:7.0f}{air:7.1f}{moist}    270     12{ends}\n")
    return "".join(rows)


def made_up_page(when="00Z 03 Feb 2010", **air):
    return f"16080 LIML Milano Observations at {when}\n\n{HEADER}{made_up_table(**air)}"


SA46 = Observer(32.2, -111.0, 750)


def suominet(data):
    """A year of SuomiNet's station SA46, with its own vapour in mm. No value is -9.9 or -99.9."""
    names = ["day", "vapour", "error", "delay", "pressure", "celsius", "humidity"]
    path = data / "gnss" / "SA46dy_2018.plt"
    rows = pd.read_csv(path, sep=r"\s+", header=None, usecols=range(7), names=names)
    since = pd.to_timedelta(rows["day"] - 1, unit="D").dt.round("min")
    return rows.assign(time=pd.Timestamp("2018-01-01", tz="UTC") + since)
