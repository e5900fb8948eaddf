"""Files as pandas, pyarrow, netCDF, LabVIEW and disdrometers write them."""

import json

import netCDF4
import nptdms
import numpy as np
import pandas as pd
import pytest
import scipy.io
import tables
from astropy.time import Time, TimeDelta

from processing.errors import InputError, Question
from processing.formats.meteo.gauge_files import read_gauge
from processing.formats.meteo.reader import read_weather
from processing.formats.text.options import ReadOptions
from tests.support import CASES, utc
from tests.support.logs import read_log
from tests.support.studies import command
from tests.support.telegrams import thies

pytestmark = pytest.mark.filterwarnings("ignore::tables.NaturalNameWarning")
TIMES = pd.date_range("2023-04-17 09:00", periods=60, freq="min", name="when")
TIME_S = list(utc("2023-04-17 09:00") + 60.0 * np.arange(60))
FRAME = pd.DataFrame(
    {"ka": -60 - np.arange(60) / 8, "Q é": -70.5, "n": 3, "lock": np.arange(60) != 9}, TIMES
)
WRITERS = {
    "fixed": lambda frame, path: frame.to_hdf(path, key="df"),
    "table": lambda frame, path: frame.to_hdf(path, key="a/df", format="table"),
    "indexed and packed": lambda frame, path: frame.to_hdf(
        path, key="df", format="table", data_columns=True, complib="zlib", complevel=5
    ),
    "parquet": lambda frame, path: frame.to_parquet(path),
}


@pytest.fixture(params=WRITERS)
def save(request, tmp_path):
    def save(frame):
        (path := tmp_path / "frame").unlink(missing_ok=True)
        WRITERS[request.param](frame, path)
        return path

    return save


@pytest.mark.parametrize(
    "changed",
    [
        lambda frame: frame,
        lambda frame: frame.reset_index(),
        lambda frame: frame.set_axis(TIMES.as_unit("s").rename(None)),
        lambda frame: frame.set_index("n", append=True),
        lambda frame: frame.assign(start=TIMES[0]).reset_index()[["start", "when", "ka", "lock"]],
    ],
    ids=["index", "column", "unnamed seconds", "two levels", "two times"],
)
def test_a_frame_is_read_by_its_columns_names(save, changed):
    level = read_log(save(changed(FRAME)), ReadOptions("ka")).level
    assert (list(level.time_s), list(level.values)) == (TIME_S, list(FRAME.ka))
    assert list(np.flatnonzero(level.flags)) == [9]


@pytest.mark.parametrize("as_records", [True, False])
def test_the_booleans_of_pytables_give_the_lock(tmp_path, as_records):
    rows = np.rec.fromarrays([TIME_S, FRAME.ka, FRAME.lock], names="unix_time,level_db,lock")
    with tables.open_file(path := tmp_path / "log.h5", "w") as file:
        if as_records:
            file.create_table("/", "beacon", rows)
        else:
            for name in rows.dtype.names:
                file.create_array("/", name, rows[name].copy())
    level = read_log(path).level
    assert (list(level.time_s), list(level.values)) == (TIME_S, list(FRAME.ka))
    assert list(np.flatnonzero(level.flags)) == [9]


def test_a_frames_zone_stands_and_one_without_takes_the_users(save):
    zoned = FRAME.tz_localize("UTC").tz_convert("Asia/Tokyo")
    for frame in (zoned, zoned.reset_index(), FRAME.shift(2, "h")):
        level = read_log(save(frame), ReadOptions("Q é", timezone="Europe/Rome")).level
        assert (list(level.time_s), level.values[0]) == (TIME_S, -70.5)


def test_a_frame_of_two_links_or_two_clocks_is_asked_about(save):
    path = save(
        pd.concat([FRAME.assign(link="north"), (FRAME - 9).assign(link="south", lock=1)]).astype(
            {"lock": bool}
        )
    )
    with pytest.raises(Question, match="link=south"):
        read_log(path, ReadOptions("ka"))
    assert read_log(path, ReadOptions("ka", select="link=south")).level.values[0] == -69
    path = save(FRAME.assign(sent=TIMES - pd.Timedelta(days=9)).reset_index())
    with pytest.raises(Question, match="could be the time"):
        read_log(path, ReadOptions("ka"))
    assert list(read_log(path, ReadOptions("ka", time_column="when")).level.time_s) == TIME_S


def test_a_frame_of_weather_and_rain(save):
    path = save(pd.DataFrame({"temperature": 18.0, "humidity": 70, "rain_rate": 2.5}, TIMES))
    assert (read_weather(path)[0].humidity[0], read_gauge(path).rate_mm_h[0]) == (
        pytest.approx(0.7),
        2.5,
    )


@pytest.mark.parametrize("format", ["fixed", "table"])
def test_a_series_is_read_and_the_process_ends_well(tmp_path, fadewatch, format):
    FRAME.ka.to_hdf(tmp_path / "s.h5", key="s", format=format)
    done = fadewatch("inspect", tmp_path / "s.h5", "--json")
    assert (done.returncode, json.loads(done.stdout)["samples"]) == (0, 60)


def test_the_cases_of_pandas_end_the_process_well(fadewatch):
    assert fadewatch("inspect", CASES / "pandas_fixed.h5").returncode == 0
    done = fadewatch("inspect", CASES / "pandas_blosc.h5")
    assert (done.returncode, "compressed by blosc" in done.stderr) == (1, True)


def test_what_stays_unread_is_named(tmp_path):
    scipy.io.savemat(tmp_path / "old.mat", {"time": TIME_S, "level": FRAME.ka.values}, format="4")
    FRAME.reset_index().to_feather(tmp_path / "a.feather")
    said = {
        "old.mat": "version 4; save it with -v7",
        "a.feather": "Feather",
    }
    for name, cause in said.items():
        with pytest.raises(InputError, match=cause):
            read_log(tmp_path / name)


@pytest.mark.parametrize("calendar", ["utc", "tai"])
@pytest.mark.parametrize("kind", ["u1", "i2", "u2", "i4", "u4", "i8"])
def test_cf_leap_seconds_and_what_was_never_written(tmp_path, calendar, kind):
    zero = Time("2010-01-01", scale=calendar)
    elapsed = TimeDelta(Time(list(TIMES.to_pydatetime()), scale="utc") - zero).sec.round()
    with netCDF4.Dataset(path := tmp_path / "a.nc", "w") as file:
        file.createDimension("time", 60)
        (time := file.createVariable("time", "f8", "time"))[:] = elapsed
        time.setncatts({"units": "seconds since 2010-01-01", "calendar": calendar})
        (level := file.createVariable("level", kind, "time")).scale_factor = 0.1
        level[:50] = np.full(50, 12.0)
    assert list(read_log(path).level.time_s) == TIME_S[:50]


def test_a_waveform_goes_on_at_a_new_rate_without_a_new_start(tmp_path):
    start = {"wf_start_time": np.datetime64("2023-04-17T09:00")}
    with nptdms.TdmsWriter(path := tmp_path / "a.tdms") as file:
        for said in (start | {"wf_increment": 1.0}, {}, {"wf_increment": 0.1}):
            file.write_segment([nptdms.ChannelObject("rx", "level", np.full(30, -60.0), said)])
    since_s = read_log(path).level.time_s - TIME_S[0]
    assert since_s == pytest.approx(np.r_[np.arange(60), 60 + np.arange(30) / 10], abs=1e-3)


@pytest.mark.parametrize(
    "stamp", ["", "2023-04-17 09:{:02}:00 ", "[2023-04-17T09:{:02}:00Z];", "2023-04-17 09:{:02};"]
)
def test_thies_telegrams_less_faults_and_damage(tmp_path, stamp):
    sent = [thies(n) for n in range(9)]
    sent[2:5] = thies(2, "999.999"), thies(3, laser_off=1), thies(4).replace("001.5", "081.5")
    path = tmp_path / "lnm.txt"
    path.write_text("".join(stamp.format(n) + each for n, each in enumerate(sent)), newline="")
    gauge, start_s = read_gauge(path), utc("2023-04-17 09:00" if stamp else "2007-01-01")
    assert (list((gauge.time_s - start_s) / 60), set(gauge.rate_mm_h)) == (
        [0, 1, 5, 6, 7, 8],
        {1.5},
    )
    assert "line 5: skipped" in gauge.warnings[0]


@pytest.mark.parametrize(
    "telegram",
    [
        "2023-04-17 09:{n:02}:00 200248;0002.500;0012.{n:02};61;25.100;09999;0000.10;"
        "021;15759;00050;{state};\n",
        "202304170900{n:02};200248;0002.500;0012.{n:02};61;25.100;09999;021;15759;00050;{state};\n",
        "[2023-04-17 09:{n:02}:00\nTYP OP4A\n01:0002.500\n02:0012.{n:02}\n18:{state}\n99:;]\n",
        "# 202304170900{n:02}\n01:0002.500\n02:0012.00\n18:{state}\n"
        "20:00:{n:02}:00\n21:01.01.2000\n",
        "TYP OP4A\n01:0002.500\n02:0012.{n:02}\n18:{state}\n20:09:{n:02}:00\n21:17.04.2023\n\x03\n",
    ],
    ids=["factory", "the maker's example", "stamped dumps", "an unset clock", "bare dumps"],
)
def test_parsivel_telegrams_less_faults(tmp_path, telegram):
    path = tmp_path / "parsivel.txt"
    path.write_text("".join(telegram.format(n=n, state=n % 4) for n in range(8)))
    gauge = read_gauge(path)
    assert (list(gauge.rate_mm_h), gauge.time_s[0]) == ([2.5] * 4, TIME_S[0])
    assert "gauge, Parsivel" in command("inspect", path)
    assert "give them as --gauge" in command("process", path, "--out", tmp_path / "out", status=1)


@pytest.mark.parametrize(
    ("name", "rows", "first", "rates"),
    [
        ("parsivel_telegrams.txt", 3, "2021-08-06 00:00", [0.75, 0.844, 1.865]),
        ("parsivel_dump.txt", 3, "2024-01-14 00:00", [0, 0, 0]),
        ("thies_telegrams.txt", 60, "2021-09-15 07:00", None),
        ("thies_lindenberg.csv", None, "2024-10-03 00:00:41", None),
        ("parsivel_kenttarova.csv", None, "2025-11-18 00:00:03", None),
    ],
)
def test_real_disdrometers_are_known_for_gauges(real_data, name, rows, first, rates):
    gauge = read_gauge(path := real_data / "weather" / name)
    if name == "thies_telegrams.txt":
        rates = list(pd.read_csv(path, sep=";", header=None)[13])  # the maker's field 15
    assert (gauge.time_s[0], len(gauge.time_s)) == (utc(first), rows or len(gauge.time_s))
    assert not rates or (list(gauge.rate_mm_h), gauge.warnings) == (rates, ())
    assert json.loads(command("inspect", path, "--json"))["understood"][0]["kind"] == "gauge"


@pytest.mark.parametrize("format", ["fixed", "table"])
def test_columns_with_names_in_two_levels(tmp_path, format):
    frame = pd.DataFrame({("temp", "ka"): 20.0, ("level", "ka"): FRAME.ka}, TIMES)
    frame.to_hdf(path := tmp_path / "a.h5", key="df", format=format)
    assert list(read_log(path, ReadOptions("level ka")).level.values) == list(FRAME.ka)


def test_a_zone_beside_a_cf_time_holds_and_the_files_is_asked_about(tmp_path):
    def read(of_time, of_file, **options):
        data = FRAME[["ka"]].to_xarray().assign_attrs(of_file)
        data["when"].attrs |= of_time
        data.to_netcdf(tmp_path / "a.nc")
        log = read_log(tmp_path / "a.nc", ReadOptions(**options))
        return (TIME_S[0] - log.level.time_s[0]) / 3600

    assert read({"utc_offset": 2}, {}) == 2
    with pytest.raises(Question, match="mentions"):
        read({}, {"time_zone": "UTC+2"})
    assert read({}, {"time_zone": "UTC+2"}, timezone="+02:00") == 2
