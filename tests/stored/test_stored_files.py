"""What each release wrote must open whole for ever. Add a folder for a new format; change none."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from processing import Flag
from processing.campaign import load_template
from processing.formats import (
    open_campaign,
    open_results,
    read_events,
    read_log,
    read_radiometer,
    read_soundings,
)
from processing.formats.results.folder import SUMMARY_VERSION
from processing.formats.text import marks
from processing.pointing import Observer, read_ephemeris
from processing.statistics import campaign_statistics
from station import load_profile
from station.alarms.history import recent_changes
from station.live.status import read_status
from station.simulator.moves import sky_of
from tests.support import utc

HERE = Path(__file__).parent
FIRST, START = HERE / "0.1", utc("2026-03-14 10:00")
LOGS, RESULTS, DAY = FIRST / "logs", FIRST / "results", "2026-03-14.csv"


def table(path):
    return pd.read_csv(path, comment="#").fillna({"flags": ""})


def test_every_format_has_a_sample_of_its_present_version():
    sampled = {marks.format_of(path.read_text("utf-8")[:100]) for path in HERE.rglob("*.csv")}
    assert {mark for mark in vars(marks).values() if isinstance(mark, marks.Format)} <= sampled
    summaries = (json.loads(path.read_text()) for path in HERE.rglob("summary.json"))
    assert SUMMARY_VERSION in {summary["version"] for summary in summaries}


@pytest.mark.parametrize(
    ("path", "added_db"), [(LOGS / DAY, 0), (FIRST / "levels.csv", 1), (FIRST / "260314.txt", 1)]
)
def test_logs(path, added_db):
    level, rows = read_log(path).level, table(LOGS / DAY)
    assert list(level.time_s) == list(START + 5 * np.arange(120))
    assert level.values == pytest.approx(rows["level_db"] + added_db, abs=1e-4)
    assert list(level.has(Flag.ALARM)) == list(rows["flags"].str.contains("A"))


def test_recalibrations():
    assert open_campaign([LOGS]).level().values[-1] == pytest.approx(-68.3434, abs=1e-4)


@pytest.mark.parametrize("path", [LOGS / "operator-events.csv", RESULTS / "events.csv"])
def test_events(path):
    assert [(e.start_s - START, e.end_s - START, e.kind, e.note) for e in read_events(path)] == [
        (30, 30, "clear", "swept the dish"),
        (175, 425, "rain", '=storm, "heavy" # è'),
    ]


def test_results():
    results, rows = open_results(RESULTS), table(RESULTS / "attenuation" / DAY)
    statistics, windows = campaign_statistics(results), table(RESULTS / "scintillation" / DAY)
    assert (results.summary["method"], results.source["station"]) == ("ruler", "Spino d'Adda")
    assert statistics.fades[5].durations_s.sum() == 5 * (rows["excess_db"] > 5).sum() > 0
    assert statistics.seconds["unlocked"] == 5 * rows["flags"].str.contains("A").sum() > 0
    assert statistics.whole.exceedances["total"].valid_s == 600
    assert list(statistics.sigma_db) == list(windows.query("state == 'clear'")["sigma_db"])


def test_the_profile():
    profile = load_profile(FIRST / "station.toml")
    assert (profile.receiver.port, profile.recording.data_folder) == ("COM3", "D:\\beacon")
    assert (profile.alarms.fade_warning_db, profile.atmosphere.nwet) == (3, 46.9)
    assert profile.calibration.level_db(2048.0) == pytest.approx(-78.5)


def test_the_template():
    template = load_template(FIRST / "template.json")
    values = json.loads((FIRST / "template.json").read_text())
    assert (str(template.day), template.mean_db) == ("2026-03-14", values["mean_db"])
    for name in ("cosine_db", "sine_db", "clear_air_db"):
        assert list(getattr(template, name)) == values[name]


def test_the_status_and_the_alarm_history():
    status, (change,) = read_status(LOGS), recent_changes(LOGS)
    assert (status.port, status.last_sample.counts, status.link.good) == ("COM3", 2048, 4)
    assert (change.kind, change.time_s) == (status.alarms[0].kind, status.alarms[0].since_s)
    assert (change.kind.title, change.what) == ("Receiver alarm", "raised")


def test_the_simulators_files():
    assert len(read_soundings([LOGS / "soundings"])[0]) == 1
    assert read_radiometer([LOGS / "radiometer"])[0].time_s[-1] == utc("2026-03-14 00:04")
    track = read_ephemeris(LOGS / "ephemeris.csv").track(
        Observer(45, 9, 0), np.array([START + 9000])
    )
    assert track.azimuth_deg == pytest.approx([175.0952])
    assert sky_of(LOGS).aim(START + 1).elevation_deg == pytest.approx(37.61911)
