"""The automatic reference's optional terms, its priors, and what other instruments tell it."""

import json

import numpy as np
import pandas as pd
import pytest

import fadewatch as fw
from processing.formats.meteo.gauge_files import read_gauge
from tests.support import CASES, utc
from tests.support.campaigns import DAY, HOUR, rms
from tests.support.studies import command

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
SECONDS = np.arange(0, 6 * DAY, 60.0)
TIMES = pd.to_datetime(utc("2022-02-01") + SECONDS, unit="s")
RANDOM = np.random.default_rng(1)
NOISE_DB = RANDOM.normal(0, 0.02, len(SECONDS))
# Weather with a time scale of a few hours, which no daily pattern can follow.
WANDER = np.interp(SECONDS, np.arange(0, 7 * DAY, 4 * HOUR), RANDOM.normal(0, 1, 42))


def fade_db(start_s, length_s, depth_db):
    progress = ((SECONDS - start_s) / length_s).clip(0, 1)
    return depth_db * np.sin(np.pi * progress) ** 0.7 * (1 + 0.2 * np.sin(SECONDS / 700))


def written(path, **columns):
    pd.DataFrame({"time": TIMES, **columns}).to_csv(path, index=False)
    return path


def weather(path, celsius, humidity=60):
    return written(path, temperature_c=celsius, humidity_percent=humidity, pressure_hpa=1005)


def test_a_few_brief_rises_do_not_capture_the_reference():
    result = fw.attenuation(CASES / "brief_rises.csv")
    assert abs(np.median(result["excess_db"][:300])) < 0.2
    assert np.mean(["E" in flags for flags in result["flags"]]) < 0.6


@pytest.mark.parametrize("channel", [3, 4])
def test_the_hour_before_a_real_repointing_is_clear(beacon_data, channel):
    events = fw.events(beacon_data / "NARL_6_5_2022.txt", column=f"Amp_Channel-{channel}")
    at = np.datetime64("2022-05-06T17:00")
    assert not ((events["start_utc"] <= at) & (at <= events["end_utc"])).any()


def test_two_showers_are_two_events_that_fit_them(tmp_path):
    rain_db = fade_db(2 * DAY, HOUR, 4) + fade_db(2 * DAY + 1.5 * HOUR, HOUR, 3)
    result = fw.attenuation(written(tmp_path / "log.csv", level=NOISE_DB - 60 - rain_db))
    marked = np.array(["E" in flags for flags in result["flags"]])
    assert (len(result.events), marked[rain_db > 0.2].all()) == (2, True)
    assert marked.sum() <= 2 * 60 + 4 * (7 + 1)  # each edge has seven minutes, and its own


def test_a_slow_step_is_found_within_a_day_and_a_half(tmp_path):
    level_db = NOISE_DB + 0.1 * WANDER - 60 - 2 * ((SECONDS - 4.5 * DAY) / HOUR).clip(0, 1)
    result = fw.attenuation(written(tmp_path / "log.csv", level=level_db))
    assert list(result.events["kind"]).count("repoint") == 1
    assert np.sum(abs(result["excess_db"]) > 1) < 60


def test_a_nightly_dip_is_listed_and_can_be_refused(tmp_path):
    dips_db = sum(
        fade_db(day * DAY + 22 * HOUR, HOUR, 7 / (1 + 0.2 * np.sin(SECONDS / 700)))
        for day in range(6)
    )
    log = written(tmp_path / "log.csv", level=NOISE_DB - 60 - dips_db)
    assert "same hour each day" in command("process", log, "--out", tmp_path / "a").warnings
    summary = json.loads((tmp_path / "a/summary.json").read_text())
    listed = summary["equipment"][0]
    assert (listed["term"], listed["range_db"]) == ("nightly dip", pytest.approx(7, abs=0.2))
    assert (listed["lowest_utc"][11:13], summary["parameters"]["step_cost"]) == ("22", 10)
    command("process", log, "--out", tmp_path / "b", "--without-nightly-dips")
    refused = fw.read_results(tmp_path / "b")
    assert (len(refused.events), refused.summary["equipment"]) == (6, [])
    assert "[priors]\nwith_nightly_dips = false" in (tmp_path / "b/study.toml").read_text()


@pytest.mark.parametrize("db_per_k", [-0.06, 0])
def test_the_gain_follows_the_temperature_only_if_the_record_shows_it(tmp_path, db_per_k):
    celsius, rain_db = 15 + 4 * WANDER, sum(fade_db(d * DAY, 10 * HOUR, 3) for d in (1.2, 3, 4.6))
    log = written(tmp_path / "log.csv", level=NOISE_DB - 60 + db_per_k * celsius - rain_db)
    told = {
        "weather": weather(tmp_path / "met.csv", celsius),
        "with_air": False,
        "station": "spino",
    }
    alone, result = fw.attenuation(log), fw.attenuation(log, **told)
    gains = [own["gain"] for own in result.summary["equipment"]]
    assert gains == pytest.approx([db_per_k] * len(gains), abs=0.003)
    assert bool(gains) == bool(db_per_k)
    errors_db = [rms((own["excess_db"] - rain_db)[rain_db > 0.5]) for own in (result, alone)]
    assert errors_db[0] < min(0.04, errors_db[1] / 2 if db_per_k else np.inf)


def test_measured_air_is_taken_out_before_the_fit(tmp_path):
    met = weather(tmp_path / "met.csv", 30, (60 + 14 * WANDER).clip(10, 100))
    told = {"weather": met, "frequency_ghz": 22.2, "elevation_deg": 20}
    air_db = fw.attenuation(written(tmp_path / "log.csv", level=NOISE_DB), **told)["clear_air_db"]
    rain_db = fade_db(3 * DAY, 10 * HOUR, 3)
    log = written(tmp_path / "log.csv", level=NOISE_DB - 60 - air_db - rain_db)
    result = fw.attenuation(log, **told)
    assert {own["term"] for own in result.summary["equipment"]} == {"clear air"}
    assert rms(result["total_db"] - air_db - rain_db) < 0.04
    assert np.nanstd(fw.attenuation(log, with_air=False, **told)["excess_db"] - rain_db) > 0.1


def test_snow_is_proposed_and_its_melting_is_listed(tmp_path):
    loss_db = fade_db(DAY + 6 * HOUR, 8 * HOUR, 4) + fade_db(4 * DAY, 2 * HOUR, 4)
    log = written(tmp_path / "log.csv", level=NOISE_DB - 60 - loss_db)
    met = weather(tmp_path / "met.csv", np.where(SECONDS < DAY + 9 * HOUR, -1, 8))
    falling = (abs(SECONDS - DAY - 7.5 * HOUR) < 1.5 * HOUR, abs(SECONDS - 4 * DAY - HOUR) < HOUR)
    gauge = written(
        tmp_path / "rain.csv",
        rain_mm_h=2.0 * sum(falling),
        weather_code=np.select(falling, [72, 62]),
    )
    assert list(fw.events(log)["kind"]) == ["rain", "rain"]
    for told in ({"weather": met, "station": "spino"}, {"gauge": gauge}):
        result = fw.attenuation(log, **told)
        assert list(result.events["kind"]) == ["snow", "rain"]
        (day,) = result.summary["days_to_check"]
        assert (day["day"], "melting" in day["reasons"][0]) == ("2022-02-02", True)
    colder = fw.events(log, weather=met, station="spino", snow_below_c=-5)
    assert list(colder["kind"]) == ["rain", "rain"]


def test_a_disdrometers_telegrams_give_its_weather(tmp_path):
    rows = (
        f"2022-02-01 10:0{n}:00;123456;0001.200;0000.{n}0;{code};-9.999;20000;009;21000;00010;0;"
        for n, code in enumerate([71, 61, 71])
    )
    (path := tmp_path / "parsivel.txt").write_text("\n".join(rows) + "\n")
    assert read_gauge(path).snow_share.tolist() == [1, 0, 1]
