"""One short record, written by other people's libraries as stations store it."""

import h5py
import hdf5storage
import nptdms
import numpy as np
import openpyxl
import pandas as pd
import scipy.io
import xarray as xr

TIMES = pd.date_range("2031-04-14 06:00", periods=120, freq="s")
UNIX_S = 1933912800.0 + np.arange(120)
LEVELS = -60 - 0.125 * (7 * np.arange(120) % 5)  # their mean is -60.25
DATENUM = 741912.25 + np.arange(120) / 86400
WRITERS = {}


def writes(name):
    return lambda function: WRITERS.setdefault(name, function)


def write(path):
    WRITERS[path.name](path)
    return path


def dataset(**others):
    return xr.Dataset({"rsl": ("time", LEVELS, {"units": "dBm"}), **others}, {"time": TIMES})


@writes("netcdf4.nc")
def _(path):
    air = "time", np.full(120, 18.0), {"units": "degC"}
    dataset(air=air).to_netcdf(path, encoding={"rsl": {"zlib": True, "dtype": "f4"}})


@writes("netcdf3.nc")
def _(path):
    time = {"units": "hours since 2031-04-14 08:00:00 +02:00", "dtype": "f8"}
    packed = {"dtype": "i2", "scale_factor": 0.125, "add_offset": -50.0, "_FillValue": -32768}
    dataset().to_netcdf(path, format="NETCDF3_CLASSIC", encoding={"time": time, "rsl": packed})


@writes("group.nc")
def _(path):
    dataset().to_netcdf(path, group="roof/ka")


@writes("plain.h5")
def _(path):
    with h5py.File(path, "w") as file:
        file["site/timestamp"], file["site/beacon/level"] = UNIX_S, LEVELS


@writes("records.h5")
def _(path):
    with h5py.File(path, "w") as file:
        file["log"] = np.rec.fromarrays([UNIX_S.astype(int) * 1000, LEVELS], names="t,power_dbm")


@writes("text_times.h5")
def _(path):
    with h5py.File(path, "w") as file:
        file["time"], file["level"] = list(TIMES.strftime("%Y-%m-%dT%H:%M:%SZ")), LEVELS


@writes("matlab5.mat")
def _(path):
    scipy.io.savemat(path, {"t": DATENUM, "level": LEVELS, "site": "roof"}, do_compression=True)


@writes("structure.mat")
def _(path):
    scipy.io.savemat(path, {"day": {"time": DATENUM[:, None], "beacon": LEVELS[:, None]}})


@writes("date_vectors.mat")
def _(path):
    scipy.io.savemat(path, {"when": [t.timetuple()[:6] for t in TIMES], "level": LEVELS})


@writes("matrix.mat")
def _(path):
    scipy.io.savemat(path, {"data": np.c_[DATENUM, LEVELS]})


@writes("matlab73.mat")
def _(path):
    hdf5storage.savemat(str(path), {"t": DATENUM, "level": LEVELS, "site": "roof"}, format="7.3")


@writes("waveform.tdms")
def _(path):
    said = {"wf_start_time": TIMES[0].to_datetime64(), "wf_increment": 1.0, "unit_string": "dBm"}
    with nptdms.TdmsWriter(path) as writer:
        for half in np.split(LEVELS, 2):
            writer.write_segment([nptdms.ChannelObject("Roof", "Beacon", half, said)])


@writes("stamped.tdms")
def _(path):
    channels = {"Time": TIMES.to_numpy().astype("M8[us]"), "Level": LEVELS}
    with nptdms.TdmsWriter(path) as writer:
        writer.write_segment([nptdms.ChannelObject("Log", *each) for each in channels.items()])


@writes("cells.xlsx")
def _(path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the campaign"])
    sheet = book.create_sheet("April")
    for row in [["Roof beacon"], [], ["Date", "Time", "Level (dBm)"]]:
        sheet.append(row)
    for time, level in zip(TIMES.to_pydatetime(), LEVELS, strict=True):
        sheet.append([time.date(), time.time(), level])
    book.save(path)


@writes("pandas.xlsx")
def _(path):
    pd.DataFrame({"time": TIMES, "level": LEVELS}).to_excel(path)


@writes("frame.parquet")
def _(path):
    pd.DataFrame({"level": LEVELS}, TIMES.tz_localize("UTC")).to_parquet(path)


@writes("segments.lvm")
def _(path):
    lines = ["LabVIEW Measurement\t", "Separator\tTab", "Decimal_Separator\t,", "X_Columns\tOne"]
    for minute, half in enumerate(np.split(LEVELS, 2)):
        lines += ["***End_of_Header***", "", "Date\t2031/04/14", f"Time\t06:0{minute}:00,0"]
        lines += ["Y_Unit_Label\tdBm", "X0\t0,0E+0", "Delta_X\t1,0", "***End_of_Header***"]
        lines += ["X_Value\tBeacon\tComment"]
        lines += [f"{n:f}\t{level}".replace(".", ",") for n, level in enumerate(half)]
    path.write_bytes("\r\n".join([*lines, ""]).encode())
