"""Radiometers' `.los` and netCDF files, and those that cannot serve."""

import struct

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from processing.errors import InputError, Question
from processing.formats.meteo.reader import read_radiometer, read_weather
from tests.support import utc

TITLE = " RETRIEVAL COEFFICIENTS:\nVapor  c0 =    .006 c1 =  21.367 c2 = -12.590\n\n"


def los(tmp_path, channels="TbSky23 TbSky31", humidity="  60.0"):
    rows = (
        f"05/06/24 10:0{n}:00   40.10   20.20 {angle:6.1f}  .1534 291.0{humidity} 990.0 {volts}\n"
        for n, (angle, volts) in enumerate([(90, " .23"), (30, " .23"), (150, "1.40")])
    )
    header = f"  date    time   {channels}  ELact  Tau23  Tamb    Rh  Pres Rain\n"
    (tmp_path / "wvr.los").write_text(TITLE + header + "".join(rows))
    return [tmp_path / "wvr.los"]


@pytest.mark.parametrize("channels", ["TbSky23 TbSky31", "tb_23.8 tb_31.4"])
def test_a_los_file_has_its_elevation_and_the_month_first(tmp_path, channels):
    brightness, problems = read_radiometer(los(tmp_path, channels))
    assert (problems, brightness.time_s[0]) == ([], utc("2024-05-06 10:00"))
    assert list(brightness.frequencies_ghz) == [23.8, 31.4]
    assert list(brightness.elevation_deg) == [90, 30, 150]
    assert list(brightness.rain) == [False, False, True]
    assert [each.kind for each in brightness.understood] == ["radiometer", "weather"]


@pytest.mark.parametrize("humidity", ["******", "    .0", " 655.3"])
def test_a_radiometer_serves_without_its_humidity_sensor(tmp_path, humidity):
    brightness, _ = read_radiometer(paths := los(tmp_path, humidity=humidity))
    assert (brightness.tb_k.tolist(), brightness.weather) == ([[40.1, 20.2]] * 3, None)
    with pytest.raises(InputError, match="humidity") as refused:
        read_weather(paths)
    assert isinstance(refused.value, Question) or "`weather_column" in str(refused.value)


@pytest.mark.parametrize("order", [("time", "frequency"), ("frequency", "time")])
def test_an_array_by_frequency_is_read_with_its_flags(tmp_path, order):
    both = "time", "frequency"
    meanings = {"flag_masks": [1, 32, 64], "flag_meanings": "missing_tb rain_detected sun_in_beam"}
    variables = {
        "tb": (both, [[40.0, 20], [41, 21], [42, 22]]),
        "quality_flag": (both, [[0, 0], [32, 32], [0, 64]], meanings),
        "elevation_angle": ("time", [90, 30, 90]),
        "ir_elevation_angle": ("time", [10, 10, 10]),
    }
    times = pd.date_range("2024-06-20", periods=3, freq="min")
    frequency = "frequency", [23.84e9, 31.4e9], {"units": "Hz"}
    dataset = xr.Dataset(variables, {"time": times, "frequency": frequency})
    dataset.transpose(*order).to_netcdf(tmp_path / "l1.nc")
    brightness, problems = read_radiometer([tmp_path / "l1.nc"])
    np.testing.assert_array_equal(brightness.tb_k, [[40, 20], [41, 21], [42, np.nan]])
    assert list(brightness.frequencies_ghz) == [23.84, 31.4]
    assert (list(brightness.elevation_deg), list(brightness.rain)) == ([90, 30, 90], [0, 1, 0])
    assert "quality_flag" in str(problems[0])


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("scan.dat", struct.pack("<3i", 567845848, 1, 2), "RPG elevation scan"),
        ("tb.csv", b"time,23.8,elevation\n2024-06-20 10:00,40,491\n", "holds no elevation"),
        ("lwp.csv", b"time,lwp,iwv\n2024-06-20 10:00,0.1,20\n", "named for a frequency"),
    ],
)
def test_a_file_that_cannot_serve_is_refused_as_what_it_is(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        read_radiometer([tmp_path / name])


def test_a_real_e_profile_file_agrees_with_xarray(real_data):
    brightness, problems = read_radiometer([path := real_data / "radiometer/eprofile_payerne.nc"])
    with xr.open_dataset(path, decode_times=False) as peer:
        for own, name in [
            (brightness.time_s, "time"),
            (brightness.frequencies_ghz, "frequency"),
            (brightness.tb_k, "tb"),
            (brightness.elevation_deg, "ele"),
            (brightness.weather.temperature_k, "air_temperature"),
        ]:
            np.testing.assert_allclose(own, peer[name], rtol=0, atol=1e-3)
    assert not problems


def test_a_real_los_file_agrees_with_pandas(real_data):
    brightness, problems = read_radiometer([path := real_data / "radiometer/wvr_20140106.los"])
    peer = pd.read_csv(path, sep=r"\s+", skiprows=8)
    assert brightness.tb_k == pytest.approx(peer[["TbSky23", "TbSky31"]].to_numpy())
    assert list(brightness.elevation_deg) == list(peer["ELact"])
    assert (problems, brightness.rain.any()) == ([], False)


@pytest.mark.parametrize("folder", ["hatpro_payerne", "mp3000_lindenberg"])
def test_the_makers_own_files_say_what_was_understood(real_data, folder):
    brightness, _ = read_radiometer([real_data / "radiometer" / folder])
    tb, weather = brightness.understood
    assert (tb.kind, tb.rows, weather.kind) == ("radiometer", len(brightness.time_s), "weather")
    assert {"time", "elevation", "rain"} < {each.role for each in tb.columns}
