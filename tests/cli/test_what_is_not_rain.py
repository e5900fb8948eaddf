"""Noise, a transmitter, snow, another station and a local clock do not get into the curve."""

import json
import re

import numpy as np
import pandas as pd
import pytest
import xarray

import fadewatch as fw
from processing.formats.meteo.gauge_files import read_gauge
from resources import DEFAULT_STATION
from station.settings.profile_file import load_profile
from station.simulator import Sky
from station.simulator.logs import write_simulated_logs
from station.simulator.server import on_any_port, simulated
from tests.support import utc
from tests.support.faulty_records import storms, written
from tests.support.studies import command

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SKY = storms((2, 6, 3, 7), days=3)
CN_DB = SKY.level_db + 75 - 10 * np.log10(1 + 275 * (1 - 10 ** (-SKY.rain_db / 10)) / 120)


def log_of(folder, times=SKY.times, **columns):
    return written(folder / "log.csv", pd.DataFrame({"time_utc": times} | columns))


def stats(log, *options):
    command("process", log, "--out", log.parent / "out", *options)
    return json.loads(command("stats", log.parent / "out", "--json"))


def exceeded_db(figures, percent=1):
    return next(
        row["attenuation_db"] for row in figures["percentiles"] if row["percent"] == percent
    )


@pytest.mark.parametrize("name", ["C/N (dB)", "Es/N0", "esno", "SNR_dB", "fwd_c/n", "CN0 [dBHz]"])
def test_a_ratio_to_noise_is_known_by_its_name_and_can_be_converted(tmp_path, name):
    log = log_of(tmp_path, **{name: CN_DB})
    assert fw.attenuation(log).attrs["quantity"] == "cn_loss"
    converted = fw.attenuation(log, system_noise_k=120)
    assert converted.attrs["quantity"] == "attenuation"
    assert converted["excess_db"] == pytest.approx(SKY.rain_db, abs=0.2)


def test_a_loss_of_cn_is_called_so_everywhere_and_has_no_prediction(tmp_path):
    log, out = log_of(tmp_path, level_db=CN_DB), tmp_path / "out"
    assert "is for C/N" in command("process", log, "--system-noise=99", "--out", out, status=1)
    figures = stats(log, "--quantity=cn", "--station=spino", "--clear-air=0.5")
    assert (figures["quantity"], figures["prediction"]) == ("cn_loss", [])
    assert figures["total_exceedance"] == []
    command("run", out)
    command("figure", out, "series", "--out", out / "figures/series.csv")
    command("figure", out, "event", "--out", out / "figures/event.csv")
    for path in (*out.glob("statistics/*.csv"), *out.glob("figures/*.csv")):
        text = path.read_text("utf-8")
        assert not re.search(r"(?i)excess|attenuation|P\.618|P\.1623", text), path.name
        assert "# quantity: cn_loss" in text
    command("export", out, "--format=netcdf", "--out", tmp_path / "set.nc")
    with xarray.open_dataset(tmp_path / "set.nc") as data:
        assert data["excess_db"].long_name.startswith("loss of C/N")
        assert data.title.startswith("Loss of C/N")
    for source, told in ((tmp_path / "set.nc", {"method": "none"}), (tmp_path / "set.nc", {})):
        assert fw.attenuation(source, **told).attrs["quantity"] == "cn_loss"
    command("export", log, "--quantity=cn", "--format=csv", "--out", tmp_path / "copy.csv")
    for source in (tmp_path / "copy.csv", fw.read_log(log, quantity="cn")):
        assert fw.attenuation(source).attrs["quantity"] == "cn_loss"


def test_a_transmit_power_is_taken_out_of_every_file_if_it_moves_in_one(tmp_path):
    sent_db = 10 + np.clip(SKY.rain_db - 4, 0, 10).round(1)  # on two days of the three
    table = pd.DataFrame({"time_utc": SKY.times, "rsl": SKY.level_db + sent_db, "tsl": sent_db})
    (tmp_path / "logs").mkdir()
    for day, rows in table.groupby(SKY.times.date):
        written(tmp_path / "logs" / f"{day}.csv", rows)
    assert table["tsl"][:8640].nunique() == 1
    for source in (tmp_path / "logs", table):
        result = fw.attenuation(source, column="rsl")
        assert result["excess_db"] == pytest.approx(SKY.rain_db, abs=0.3)


@pytest.mark.parametrize("names", [("snr_db", "tx_dbm"), ("rsl", "uplink_tx_power_dbm")])
def test_a_transmit_power_that_may_be_another_links_gets_a_question(tmp_path, names):
    log = log_of(tmp_path, **dict(zip(names, [CN_DB, SKY.rain_db], strict=True)))
    said = command("process", log, "--column", names[0], "--out", tmp_path / "out", status=1)
    assert f'--transmit-column "{names[1]}"' in said
    assert exceeded_db(stats(log, "--column", names[0], "--transmit-column=none")) > 5


def test_snow_is_left_out_with_its_time_unless_it_is_asked_for(tmp_path):
    hours = np.arange(len(SKY.times)) / 360
    dish_db = 6 * np.interp(hours, [49, 51, 54, 55.5], [0, 1, 0.9, 0])
    air = {"temperature_c": np.where(abs(hours - 52) < 5, -2, 8), "humidity_percent": 80}
    weather = written(tmp_path / "met.csv", pd.DataFrame({"time_utc": SKY.times} | air)[::60])
    log = log_of(tmp_path, level_db=SKY.level_db - dish_db)
    figures = stats(log, "--weather", weather, "--station=spino")
    assert exceeded_db(figures) == pytest.approx(SKY.exceeded_db(1, dish_db == 0), abs=0.2)
    assert figures["snow_s"] == figures["left_out_s"] == pytest.approx(6.5 * 3600, rel=0.1)
    assert "Snow of 6 h" in figures["notes"][0]
    rows = fw.read_results(tmp_path / "out").to_dataframe()
    assert fw.statistics(rows)["percent"] == pytest.approx(
        fw.statistics(log.parent / "out")["percent"]
    )
    with_snow = json.loads(command("stats", tmp_path / "out", "--json", "--with-snow"))
    assert exceeded_db(with_snow) > 5.5


def test_a_gauges_snow_hail_and_faults_are_no_rain(tmp_path):
    readings = [
        (6, 62, 0),
        (30, 73, 0),
        (20, 87, 0),
        (20, 88, 1),
        (70, 89, 0),
        (90, 62, 2),
        (9, 41, 0),
    ]
    rows = np.repeat([*readings, (0, 0, 0)], 10, axis=0)
    table = pd.DataFrame(rows, columns=["Intensity", "Code_4680", "Sensor_Status"])
    table.insert(0, "time_utc", pd.date_range("2024-01-10", periods=len(rows), freq="1min"))
    gauge = read_gauge(written(tmp_path / "drops.csv", table))
    assert gauge.rate_mm_h.sum() / 60 == pytest.approx(1)
    # Snow is known to be no rain. In hail or a fault nobody knows.
    assert (len(gauge.time_s), gauge.is_wet.sum()) == (50, 40)


def test_attenuation_is_taken_as_given_but_a_links_whole_loss_is_not(tmp_path):
    given_db = 0.4 - 60 - SKY.level_db
    assert fw.attenuation(log_of(tmp_path, attenuation_db=given_db))["excess_db"] == pytest.approx(
        given_db, abs=0.006
    )
    for told, loss_db in (({"method": "auto"}, given_db), ({}, -SKY.level_db)):
        result = fw.attenuation(log_of(tmp_path, path_loss_db=loss_db), **told)
        assert result["excess_db"] == pytest.approx(SKY.rain_db, abs=0.3)


def test_a_chosen_column_that_rises_as_attenuation_does_gets_a_question(tmp_path):
    log = log_of(tmp_path, a=SKY.rain_db, b=SKY.level_db)
    assert "--quantity" in command("process", log, "--column=a", "--out", tmp_path, status=1)


def test_a_recorder_with_no_profile_names_no_station(fadewatch, tmp_path):
    with on_any_port(simulated(load_profile(), lambda: Sky(1))) as port:
        for name, station in {"unknown": [], "spino": ["--station=spino"]}.items():
            options = "--port", port, "--data", tmp_path / name, "--duration=1.5"
            assert not fadewatch("record", *options, *station).returncode
    said = [fw.read_log(tmp_path / name).attrs for name in ("unknown", "spino")]
    assert not {"station", "satellite", "frequency_ghz"} & said[0].keys()
    assert (said[1]["station"], said[1]["frequency_ghz"]) == ("Spino d'Adda", "19.701")


def test_clear_air_over_a_foreign_log_asks_for_its_link(tmp_path):
    log, out = log_of(tmp_path, level_db=SKY.level_db), tmp_path / "out"
    air = {"time_utc": SKY.times[::60], "temperature_c": 18, "humidity_percent": 70}
    process = (
        "process",
        log,
        "--out",
        out,
        "--weather",
        written(tmp_path / "w.csv", pd.DataFrame(air)),
    )
    assert "--station, or --frequency and --elevation" in command(*process, status=1)
    assert "--station, or --elevation" in command(*process, "--frequency=39.4", status=1)
    assert not out.exists()
    air_db = []
    for elevation_deg in (30, 90):
        command(*process, "--frequency=39.4", "--elevation", elevation_deg)
        air_db.append(fw.read_results(out)["clear_air_db"].mean())
    assert air_db[0] == pytest.approx(2 * air_db[1], rel=0.01)
    assert "Spino" not in (out / "study.toml").read_text("utf-8")


def test_a_station_that_contradicts_its_logs_gets_a_question(tmp_path):
    write_simulated_logs(
        Sky(1), load_profile("spino"), tmp_path / "logs", utc("2026-03-01"), 1, 0.02
    )
    station = tmp_path / "q.toml"
    station.write_text(DEFAULT_STATION.read_text("utf-8").replace("19.701", "39.402"), "utf-8")
    process = "process", tmp_path / "logs", "--station", station, "--out", tmp_path / "out"
    assert re.search(r"19.701 GHz.*39.402 GHz.*--link-from", command(*process, status=1))
    answers = {
        "--link-from=station": "39.402",
        "--frequency=39.402": "39.402",
        "--link-from=logs": "19.701",
    }
    for answer, frequency_ghz in answers.items():
        command(*process, answer)
        assert fw.read_results(tmp_path / "out").attrs["frequency_ghz"] == frequency_ghz


@pytest.fixture
def rome(tmp_path):
    """A log and its gauge in local time, with a storm in the hour that comes twice."""
    sky = storms([4], days=3, start="2025-10-25")
    rain_db = 15 * np.exp(
        -(((sky.times - pd.Timestamp("2025-10-26 01:30")).total_seconds() / 700) ** 2)
    )
    local = sky.times.tz_localize("UTC").tz_convert("Europe/Rome").tz_localize(None)
    columns = {"level_db": sky.level_db - rain_db, "rain_mm_h": 3 * np.round(rain_db, 1)}
    return pd.DataFrame({"time": local} | columns)


@pytest.mark.parametrize("order", ["written", "newest first", "sorted"])
def test_a_clock_that_steps_back_by_an_hour_gets_a_question(rome, tmp_path, order):
    rows = {"written": rome, "newest first": rome[::-1], "sorted": rome.sort_values("time")}[order]
    log = written(tmp_path / "log.csv", rows)
    assert "--timezone" in command("process", log, "--out", tmp_path / "out", status=1)
    with pytest.raises(fw.Question, match="summer time"):
        fw.attenuation(rows, column="level_db")


def test_an_hour_of_rows_that_is_there_twice_is_a_copy(tmp_path):
    table = pd.DataFrame({"time": SKY.times, "level_db": SKY.level_db})
    log = written(tmp_path / "log.csv", pd.concat([table[:1000], table[640:]]))
    assert len(fw.read_log(log)) == len(table)


def test_a_gauge_in_the_logs_own_file_shares_its_zone_and_another_is_asked_for(rome, tmp_path):
    log = written(tmp_path / "log.csv", rome)
    other = written(tmp_path / "gauge.csv", rome[["time", "rain_mm_h"]][:8000])
    process = "process", log, "--timezone=Europe/Rome", "--out", tmp_path / "out", "--gauge"
    assert '--ancillary-timezone "Europe/Rome"' in command(*process, other, status=1)
    command(*process, log)
    events = fw.statistics(tmp_path / "out").tables["Events"].to_dataframe()
    deepest = events.loc[events["peak_db"].idxmax()]
    assert (deepest["peak_db"], deepest["gauge_mm_h"]) == pytest.approx((15, 45), abs=0.5)
    rows = fw.read_results(tmp_path / "out").to_dataframe()
    assert abs(rows["excess_db"].idxmax() - pd.Timestamp("2025-10-26 01:30Z")) < pd.Timedelta(
        "2min"
    )
