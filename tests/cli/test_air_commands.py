import io
import json

import numpy as np
import pandas as pd
import pytest

from station.settings.profile_file import load_profile
from station.simulator import Sky
from station.simulator.logs import write_simulated_logs
from station.simulator.weather import Fade
from tests.support import utc
from tests.support.air import HATPRO, made_up_page
from tests.support.campaigns import DAY, HOUR, rms

START, WET = utc("2022-05-16"), "2022-05-17.csv"
SKY = Sky(8, (Fade(START + 1.4 * DAY, 0.75 * HOUR, 10),), ())


@pytest.fixture(scope="module")
def logs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("logs")
    write_simulated_logs(SKY, load_profile(), folder, START, 2, rate_hz=0.2)
    return folder


def table(source):
    return pd.read_csv(io.StringIO(source) if isinstance(source, str) else source, comment="#")


def test_soundings_prints_a_row_an_ascent_and_names_the_rest(real_data, fadewatch):
    done = fadewatch("soundings", real_data / "soundings", "--frequency", 19.701, "--elevation", 90)
    rows = table(done.stdout)
    assert (done.returncode, len(rows), done.stderr.count("warning:")) == (0, 399, 5)
    assert ",".join(rows) == (
        "time_utc,station,oxygen_db,vapour_db,cloud_db,total_db,vapour_mm,liquid_mm,tmr_k,tb_k,"
        "delay_cm,flags"
    )
    assert (rows["vapour_db"] / rows["vapour_mm"]).mean() == pytest.approx(0.012, rel=0.1)
    nothing = fadewatch("soundings", real_data / "soundings" / "no_data")
    assert (nothing.returncode, nothing.stdout, nothing.stderr.count("no data")) == (1, "", 2)


def test_climatology_writes_its_tables(real_data, fadewatch, tmp_path):
    mixed = fadewatch("climatology", real_data / "soundings" / "igra2")
    assert (mixed.returncode, "2 stations" in mixed.stderr) == (1, True)
    fadewatch("climatology", real_data / "soundings" / "igra2", "--wmo", 11035, "--out", tmp_path)
    ascents, means = table(tmp_path / "ascents.csv"), table(tmp_path / "monthly-means.csv")
    peer = ascents.groupby(ascents["time_utc"].str[5:7])["vapour_mm"]
    assert means["vapour_mm"].to_numpy() == pytest.approx(peer.mean(), abs=1e-3)
    assert means["vapour_mm_sd"].to_numpy() == pytest.approx(peer.std(), abs=1e-3)


def test_radiometer_prints_a_row_a_reading_and_its_source(real_data, fadewatch):
    done = fadewatch("radiometer", real_data / HATPRO)
    rows = table(done.stdout)
    assert (",".join(rows), len(rows)) == ("time_utc,vapour_mm,liquid_mm,total_db,flags", 9119)
    assert "radiometer at 23.84 and 31.4 GHz" in done.stderr


@pytest.mark.parametrize(
    ("method", "source"),
    [("auto", "soundings"), ("ruler", "radiometer"), ("radiometer", "radiometer")],
)
def test_the_total_is_the_simulators(logs, fadewatch, tmp_path, method, source):
    options = "--method", method, f"--{source}", logs / source, "--elevation", 37.64
    done = fadewatch("process", logs, *options, "--out", tmp_path)
    result, truth = table(tmp_path / "attenuation" / WET), table(logs / "truth" / WET)
    air_db = truth["clear_air_db"]
    if source == "soundings":  # which know nothing of the hours between them
        at_ascents_db = SKY.truth(START + DAY * np.array([1, 1.5, 2])).clear_air_db
        air_db = np.interp(np.arange(0, DAY, 5), [0, DAY / 2, DAY], at_ascents_db)
    assert rms(result["clear_air_db"] - air_db) < 0.03
    error_db = result["total_db"] - truth["excess_db"] - air_db
    assert rms(error_db.to_numpy()) < 0.05
    assert rms(error_db[truth["rain_db"] > 0.5]) < 0.1
    assert f"Clear air: simulated {source}" in done.stdout
    assert source in json.loads((tmp_path / "summary.json").read_text())["clear_air"]
    minutes = table(tmp_path / "minutes" / WET)
    assert minutes["total_db"].to_numpy() == pytest.approx(
        result["total_db"].to_numpy().reshape(1440, -1).mean(axis=1), abs=2e-4
    )
    assert set(minutes["clear_air_source"]) == {source}


def test_the_radiometer_alone_marks_the_events(logs, fadewatch, tmp_path):
    options = "--method", "radiometer", "--radiometer", logs / "radiometer", "--no-find-events"
    fadewatch("process", logs, *options, "--out", tmp_path)
    assert list(table(tmp_path / "events.csv")["peak_db"]) == pytest.approx([10], abs=0.5)


def test_a_template_takes_its_clear_air_from_soundings(logs, fadewatch, tmp_path):
    air, template = ("--soundings", logs / "soundings"), tmp_path / "t.json"
    fadewatch("template", logs / "2022-05-16.csv", *air, "--out", template)
    true_db = SKY.truth(START + HOUR * np.arange(25.0)).clear_air_db
    assert json.loads(template.read_text())["clear_air_db"] == pytest.approx(true_db, abs=0.05)
    fadewatch("process", logs / WET, "--template", template, *air, "--out", tmp_path / "out")
    assert table(tmp_path / "out" / "attenuation" / WET)["total_db"].notna().all()


def test_with_no_sounding_near_the_total_is_empty_unless_the_climate_is_asked_for(
    logs, fadewatch, tmp_path
):
    (tmp_path / "old.txt").write_text(made_up_page())
    command = "process", logs / WET, "--soundings", tmp_path / "old.txt", "--out", tmp_path / "out"
    assert "no usable ascent lies within two days" in fadewatch(*command).stderr
    assert table(tmp_path / "out" / "attenuation" / WET)["total_db"].isna().all()
    assert "monthly climate, not measured" in fadewatch(*command, "--climate").stdout
    clear_air_db = table(tmp_path / "out" / "attenuation" / WET)["clear_air_db"]
    assert clear_air_db.to_numpy() == pytest.approx(0.555, abs=0.01)


def test_simulated_air_is_refused_for_a_real_log(logs, fadewatch, tmp_path):
    (tmp_path / "real.csv").write_text("".join(f"{START + n},{n % 7 / 100}\n" for n in range(99)))
    done = fadewatch(
        "process", tmp_path, "--soundings", logs / "soundings", "--out", tmp_path / "o"
    )
    assert (done.returncode, "simulated" in done.stderr) == (1, True)
