"""Logs in netCDF, HDF5, MATLAB, TDMS, LVM and Excel files."""

import gzip
import json
import pickle
import zipfile
from contextlib import suppress

import h5py
import netCDF4
import nptdms
import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import xarray as xr

from processing.errors import InputError, Question
from processing.formats.logs.opening import open_campaign
from processing.formats.results.export import export_logs
from processing.formats.text.options import ReadOptions
from processing.series import Flag
from tests.support.containers import LEVELS, TIMES, UNIX_S, WRITERS, dataset, write
from tests.support.logs import read_log


@pytest.mark.parametrize("name", WRITERS)
def test_each_container_gives_the_same_samples_alone_packed_and_in_a_folder(name, tmp_path):
    path = write(tmp_path / name)
    found = open_campaign(tmp_path).level()
    (packed := tmp_path / "log.gz").write_bytes(gzip.compress(path.read_bytes()))
    for level in (found, read_log(path).level, read_log(packed).level):
        assert level.time_s.tolist() == UNIX_S.tolist()
        assert level.values.tolist() == LEVELS.tolist()


@pytest.mark.parametrize("name", WRITERS)
def test_a_damaged_container_is_read_or_refused(name, tmp_path):
    path, chance = write(tmp_path / name), np.random.default_rng(1)
    whole = path.read_bytes()
    path.write_bytes(whole[:150])
    with pytest.raises(InputError):
        read_log(path)
    for _ in range(12):
        damaged = np.frombuffer(whole, np.uint8).copy()
        damaged[chance.integers(0, min(len(whole), 2000), 3)] = chance.integers(0, 256, 3)
        path.write_bytes(damaged[: chance.integers(len(whole) // 2, 2 * len(whole))].tobytes())
        with suppress(InputError):
            assert len(read_log(path).level)


@pytest.fixture
def links(tmp_path):
    """Link n's sublink m lies 10 n + m dB lower."""
    rsl = LEVELS - 10 * np.arange(3)[:, None, None] - np.arange(2)[:, None]
    dims, decibels = ("cml_id", "sublink_id", "time"), {"units": "dBm"}
    coords = {"cml_id": ["7", "154", "9"], "sublink_id": ["up", "down"], "time": TIMES}
    variables = {"rsl": (dims, rsl, decibels), "tsl": (dims, rsl * 0, decibels)}
    xr.Dataset(variables, coords).to_netcdf(tmp_path / "links.nc")
    return tmp_path / "links.nc"


def test_the_variable_and_each_dimension_are_asked_for_in_turn(links):
    asked = []
    for answers in ({}, {"column": "rsl"}, {"column": "rsl", "select": "cml_id=154"}):
        with pytest.raises(Question) as question:
            read_log(links, ReadOptions(**answers))
        asked.append([choice.value for choice in question.value.choices])
    assert asked == [
        ["rsl", "tsl"],
        ["cml_id=7", "cml_id=154", "cml_id=9"],
        ["sublink_id=up", "sublink_id=down"],
    ]


@pytest.mark.parametrize(
    "select", [{"cml_id": 154, "sublink_id": "down"}, ["1=154", "sublink_id=2"]], ids=str
)
def test_a_series_is_picked_by_name_or_by_number(links, select):
    log = read_log(links, ReadOptions("rsl", select=select))
    assert log.level.values.tolist() == (LEVELS - 11).tolist()
    assert log.report.understood.selected == (("cml_id", "154"), ("sublink_id", "down"))


def test_a_variable_is_named_with_its_groups_and_keeps_its_own_time_and_lock(tmp_path):
    with h5py.File(path := tmp_path / "two.h5", "w") as file:
        for name, late_s in {"ka": 0, "q": 0.5}.items():
            file[f"roof/{name}/time"], file[f"roof/{name}/level"] = UNIX_S + late_s, LEVELS - late_s
            file[f"roof/{name}/lock"] = np.arange(120) != 10 * late_s
    level = read_log(path, ReadOptions("/roof/q/level")).level
    assert (level.time_s[0], level.values[0]) == (UNIX_S[0] + 0.5, -60.5)
    assert np.flatnonzero(level.has(Flag.ALARM)).tolist() == [5]
    with pytest.raises(Question, match="2 columns are called"):
        read_log(path, ReadOptions("level"))


def test_a_real_link_reads_as_xarray_reads_it(real_data, fadewatch):
    path = real_data / "links/openrainer_cml_8d.nc"
    with xr.open_dataset(path) as links:
        peer = links.rsl.sel(cml_id="154").isel(sublink_id=0).dropna("time").load()
    select = "--select", "cml_id=154", "--select", f"sublink_id={peer.sublink_id.item()}"
    said = json.loads(fadewatch("inspect", path, "--column", "rsl", *select, "--json").stdout)
    assert said["samples"] == len(peer)
    assert said["mean_db"] == pytest.approx(float(peer.mean()), abs=1e-4)


def test_the_real_labview_files_give_their_first_values_or_the_true_reason(real_data):
    log = read_log(real_data / "labview/multi_time_column.lvm", ReadOptions("Voltage"))
    assert log.level.values[0] == -0.035229
    assert "is in Volts, which is no level's unit" in log.report.warnings[0]
    with pytest.raises(InputError, match="no variable of this TDMS file gives the date and time"):
        read_log(real_data / "labview/big_endian.tdms")


def test_our_own_export_comes_back_and_repeats_no_time(tmp_path):
    rows = ["00.000Z,3000,-60.5,", "00.000Z,3001,-60.25,", "01.000Z,0,-98,A", "02.000Z,7,-61,"]
    head = "# fadewatch-day-log 1\n# frequency_ghz: 19.701\ntime_utc,counts,level_db,flags\n"
    (log := tmp_path / "day.csv").write_text(
        head + "".join(f"2031-04-14T06:00:{r}\n" for r in rows)
    )
    (path,) = export_logs(open_campaign(log), "netcdf", tmp_path / "day.nc")
    with xr.open_dataset(path) as peer:
        assert peer.indexes["time"].is_unique
    back = read_log(path)
    assert back.level.values.tolist() == [-60.5, -60.25, -98, -61]
    assert (back.level.flags.tolist(), back.counts.tolist()) == ([0, 0, 1, 0], [3000, 3001, 0, 7])
    assert back.report.details["frequency_ghz"] == "19.701"


@pytest.mark.parametrize("format", ["NETCDF4", "NETCDF3_64BIT"])
def test_a_long_file_is_read_in_slices_that_join(format, tmp_path):
    count = 600_000
    level = -60 - np.arange(count) % 9 / 8
    level[[5, 300_000]], level[400_000:400_003] = np.nan, -999
    times = pd.date_range("2031-04-14", periods=count, freq="s")
    xr.Dataset({"rsl": ("time", level)}, {"time": times}).to_netcdf(
        tmp_path / "a.nc", format=format
    )
    campaign = open_campaign(tmp_path)
    assert (len(campaign.files), campaign.samples, len(campaign.days)) == (1, count - 2, 7)
    assert "2 rows with no level" in campaign.warnings[0]
    assert campaign.fill_values_db == [-999]
    start_s = times[249_990].timestamp()
    assert campaign.level(start_s, start_s + 20).values.tolist() == level[249_990:250_010].tolist()
    campaign = pickle.loads(pickle.dumps(campaign))
    dataset().to_netcdf(tmp_path / "a.nc")
    with pytest.raises(InputError, match="changed since it was opened"):
        campaign.level()


def test_what_would_unpack_beyond_the_limits_is_refused_unread(tmp_path):
    with netCDF4.Dataset(tmp_path / "endless.nc", "w") as file:
        file.createDimension("time", 4_000_000_000)
        file.createVariable("time", "f8", "time", zlib=True).units = "seconds since 2031-01-01"
        file.createVariable("rsl", "f8", "time", zlib=True)
    scipy.io.savemat(tmp_path / "claims.mat", {"t": UNIX_S, "level": LEVELS})
    raw = (tmp_path / "claims.mat").read_bytes()
    size = np.array([1, 120], "<i4").tobytes()
    (tmp_path / "claims.mat").write_bytes(raw.replace(size, np.int32([1, 2e9]).tobytes()))
    with (
        zipfile.ZipFile(write(tmp_path / "cells.xlsx"), "a", zipfile.ZIP_DEFLATED, 1, 1) as book,
        book.open("xl/padding.xml", "w") as member,
    ):
        member.writelines([bytes(1 << 20)] * 513)
    for path in tmp_path.iterdir():
        for read in (read_log, open_campaign):
            with pytest.raises(InputError, match="more than the limit"):
                read(path)


def test_nothing_outside_the_file_is_followed_and_nothing_is_run(tmp_path):
    LEVELS.tofile(tmp_path / "beside.bin")
    with h5py.File(path := tmp_path / "links.h5", "w") as file:
        file["time"], file["linked"] = UNIX_S, h5py.ExternalLink(write(tmp_path / "plain.h5"), "/")
        file.create_dataset("level", (120,), "f8", external=[(tmp_path / "beside.bin", 0, 960)])
    with pytest.raises(InputError, match="level is kept in another file"):
        read_log(path)
    (path := tmp_path / "level.dat").write_bytes(pickle.dumps(LEVELS))
    with pytest.raises(InputError, match="a pickle"):
        read_log(path)
    book = openpyxl.Workbook()
    for time in TIMES.to_pydatetime():
        book.active.append([time, "=-60-1"])
    book.save(path := tmp_path / "formulas.xlsx")
    with pytest.raises(InputError):
        read_log(path)


def test_a_workbook_with_two_sheets_of_figures_asks_which(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "two.xlsx") as book:
        for name, lower_db in {"Ka": 0, "Q": 9}.items():
            pd.Series(LEVELS - lower_db, TIMES, name="level").to_excel(book, sheet_name=name)
    with pytest.raises(Question, match=r'`select="sheet=Ka"`; `select="sheet=Q"`'):
        read_log(path)
    assert read_log(path, ReadOptions(select="sheet=q")).level.values[0] == -69


def test_a_waveform_that_was_started_again_keeps_each_start(tmp_path):
    with nptdms.TdmsWriter(path := tmp_path / "twice.tdms") as writer:
        for first in (0, 0, 100):
            said = {"wf_start_time": TIMES[first].to_datetime64(), "wf_increment": 1.0}
            writer.write_segment([nptdms.ChannelObject("Roof", "Beacon", LEVELS[:20], said)])
    assert read_log(path).level.time_s.tolist() == [*UNIX_S[:40], *UNIX_S[100:]]


def test_what_a_variable_says_of_itself_is_obeyed(tmp_path):
    fade_db = np.where(np.arange(120) == 7, 99.0, -60 - LEVELS)
    said = {"units": "dB", "long_name": "total attenuation", "valid_range": [-5.0, 50.0]}
    flags = {"flag_values": [0, 3], "flag_meanings": "good loss_of_lock"}
    variables = {
        "ka": ("time", fade_db, said),
        "quality": ("time", np.where(np.arange(120) == 4, 3, 0), flags),
        "link_id": ("time", np.repeat(["north", "south"], 60)),
    }
    xr.Dataset(variables, {"time": TIMES}).to_netcdf(path := tmp_path / "said.nc")
    with pytest.raises(Question, match="link_id=south"):
        read_log(path)
    level = read_log(path, ReadOptions(select="link_id=north")).level
    assert level.values.tolist() == np.delete(LEVELS[:60] + 60, 7).tolist()
    assert np.flatnonzero(level.flags).tolist() == [4]
