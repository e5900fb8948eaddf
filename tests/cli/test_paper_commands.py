import dataclasses
import json
import os
import re
import subprocess
import sys
from html.parser import HTMLParser

import numpy as np
import pandas as pd
import pytest
import xarray

from processing.beacon.analysis import Analysis
from processing.events import Event
from processing.formats.logs.opening import open_campaign
from processing.reporting.registry import FIGURES
from station.settings.profile_file import load_profile, save_profile
from station.simulator import Sky
from station.simulator.logs import write_simulated_logs
from station.simulator.weather import Fade
from tests.support import ROOT, utc
from tests.support.renderers import judged_by
from tests.support.results import write_folder

START, MARKUP = utc("2022-05-16"), '<script>alert("x")</script> & <img src=y> è'


class Read(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.text = [], ""
        self.feed(path.read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.text += data


@pytest.fixture
def no_display():
    return {k: v for k, v in os.environ.items() if k not in ("DISPLAY", "QT_QPA_PLATFORM")}


@pytest.fixture
def campaign(tmp_path):
    usual = load_profile()
    profile = dataclasses.replace(usual, site=dataclasses.replace(usual.site, name=MARKUP))
    save_profile(profile, tmp_path / "station.toml")
    sky = Sky(3, (Fade(START + 40000, 3600, 35),), ())
    write_simulated_logs(sky, profile, tmp_path / "logs", START, 2, rate_hz=0.2)
    marked = [Event(START + 40000, START + 43600, note=MARKUP)]
    write_folder(Analysis(open_campaign([tmp_path / "logs"]), marked), tmp_path / "out")
    return tmp_path


def test_the_real_campaign_goes_from_logs_to_a_report(beacon_data, fadewatch, tmp_path, no_display):
    fadewatch("process", beacon_data / "SatDF.csv", "--unlock-level", -10, "--out", tmp_path)
    gauge = "--gauge", beacon_data / "RainDF.csv"
    figures = json.loads(fadewatch("stats", tmp_path, "--json", *gauge).stdout)
    percent = {row["attenuation_db"]: row["percent"] for row in figures["exceedance"]}
    rows = pd.concat(pd.read_csv(path, comment="#") for path in tmp_path.glob("attenuation/*"))
    assert percent[5] == pytest.approx(100 * np.mean(rows["excess_db"] > 5), rel=0.02)
    assert (figures["prediction"], max(percent) < 13) == ([], True)
    # The beacon is valid for 32 days, of which 0.01 % is less than one reading.
    assert figures["gauge_rate_001_mm_h"] == pd.read_csv(gauge[1])["value"].max()
    done = fadewatch("report", tmp_path, *gauge, "--out", tmp_path / "r.pdf", env=no_display)
    assert (done.returncode, done.stderr.count("\n")) == (0, 1)  # that the gauge states no unit
    assert judged_by("pdfimages", "-list", tmp_path / "r.pdf").count("\n") == 2  # its heading alone
    text = judged_by("pdftotext", "-layout", tmp_path / "r.pdf", "-")
    assert "Time exceeded (%)" in text
    assert re.search(r"RainDF.csv +gauge", text)
    assert re.search(r"Unlock level \(dB\) +.10", text)


def test_a_report_stands_alone_and_markup_stays_text(campaign, fadewatch, no_display):
    station, day = ("--station", campaign / "station.toml"), ("--end", "2022-05-16")
    out = campaign / "day.html"
    fadewatch("report", campaign / "out", *station, *day, "--out", out, env=no_display)
    page = Read(out)
    sources = [attributes["src"] for tag, attributes in page.tags if "src" in attributes]
    assert len(sources) >= 6
    assert all(source.startswith("data:image/svg+xml;base64,") for source in sources)
    assert not {"script", "link"} & {tag for tag, _ in page.tags}
    assert page.text.count(MARKUP) == 5  # title, heading, station, event and logbook
    for said in (
        "SIMULATED",
        "15.24",
        "not of an average year",
        "lock lost",
        "to 2022-05-17 00:00",
    ):
        assert said in page.text
    assert "Level and reference" in page.text


@pytest.mark.parametrize("stated", ["0", "19701"])
def test_an_impossible_frequency_in_the_logs_is_named(stated, campaign, fadewatch):
    for log in (campaign / "logs").glob("*.csv"):
        log.write_bytes(log.read_bytes().replace(b"_ghz: 19.701", f"_ghz: {stated}".encode()))
    write_folder(Analysis(open_campaign([campaign / "logs"]), []), campaign / "wrong")
    stats = "stats", campaign / "wrong", "--station", campaign / "station.toml"
    assert f"{stated} GHz, and the --station is" in fadewatch(*stats).stderr
    done = fadewatch(*stats, "--link-from=logs")
    assert f"frequency must be from 1 to 55 GHz, not {stated}." in done.stdout


def test_the_help_lists_every_figure(fadewatch):
    listed = set(re.findall(r"^  ([a-z-]+)  ", fadewatch("figure", "--help").stdout, re.MULTILINE))
    assert {"series", "exceedance"} <= set(FIGURES) <= listed


def test_a_figure_comes_with_its_numbers_and_needs_no_qt(campaign, tmp_path, no_display):
    span = "--start", "2022-05-16T09:00", "--end", "2022-05-16T15:00"
    arguments = "figure", campaign / "out", "series", *span, "--out", tmp_path / "a.pdf", "--csv"
    command = sys.executable, "-X", "importtime", ROOT / "main.py", *arguments
    done = subprocess.run(
        command, capture_output=True, encoding="utf-8", env=no_display, check=True
    )
    assert ("matplotlib" in done.stderr, "PySide6" in done.stderr) == (True, False)
    rows = pd.read_csv(campaign / "out/attenuation/2022-05-16.csv", comment="#")
    rows = rows[rows["time_utc"].between("2022-05-16T09", "2022-05-16T15")]
    numbers = pd.read_csv(tmp_path / "a.csv", comment="#")
    for name in ("time_utc", "reference_db", "excess_db"):
        assert numbers[name].equals(rows[name].reset_index(drop=True))


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["worst-month", "--out", "a.pdf"], "two weeks of data"),
        (["total-exceedance", "--out", "a.pdf"], "no source of clear air"),
        (["series", "--out", "a.jpg"], "must end in .pdf, .svg, .png or .csv"),
        (["series", "--out", "a.pdf", "--width-mm", "nan"], "--width-mm"),
        (["series", "--out", "a.pdf", "--start", "2023-01-01"], "they cover 2022-05-16"),
    ],
)
def test_a_figure_that_cannot_be_drawn_says_why(campaign, fadewatch, tmp_path, arguments, said):
    done = fadewatch("figure", campaign / "out", *arguments, cwd=tmp_path)
    assert (done.returncode, said in done.stderr, list(tmp_path.glob("a.*"))) == (1, True, [])


def test_netcdf_opens_in_xarray(campaign, fadewatch):
    fadewatch("export", campaign / "out", "--format", "netcdf", "--out", campaign / "all.nc")
    fadewatch("export", campaign / "logs", "--format", "netcdf", "--out", campaign / "days")
    for path, folder in (("all.nc", "out/attenuation"), ("days/2022-05-16.nc", "logs")):
        table = pd.read_csv(campaign / folder / "2022-05-16.csv", comment="#")
        with xarray.open_dataset(campaign / path) as whole:
            data = whole.sel(time="2022-05-16")
            assert (data["time"] == pd.to_datetime(table["time_utc"].str[:-1]).to_numpy()).all()
            for name in set(table) - {"time_utc", "flags"}:
                np.testing.assert_allclose(data[name], table[name])
            masks = dict(
                zip(data["flags"].flag_meanings.split(), data["flags"].flag_masks, strict=True)
            )
            alarm = table["flags"].str.contains("A", na=False).to_numpy()
            assert alarm.any()
            assert ((data["flags"] & masks["receiver_alarm"] > 0) == alarm).all()
            assert (data["level_db"].units, data.station, data.simulated) == ("dB", MARKUP, "yes")


def test_predict_answers_and_refuses(fadewatch):
    done = fadewatch("predict", "rain", "--percent", 0.1, "--tilt", 90, "--json")
    assert json.loads(done.stdout) == {"attenuation_db": pytest.approx(5.327, abs=5e-4)}
    refused = fadewatch("predict", "rain", "--frequency", 80)
    assert (refused.returncode, refused.stdout) == (1, "")
    assert "--frequency must be from 1 to 55 GHz" in refused.stderr
    curve = fadewatch("predict", "rain", "--frequency", 80, "--extrapolate", "--curve").stdout
    assert len(curve.splitlines()) > 80


def test_stats_of_a_folder_without_results(fadewatch, tmp_path):
    done = fadewatch("stats", tmp_path)
    assert (done.returncode, "make them with process" in done.stderr) == (1, True)
