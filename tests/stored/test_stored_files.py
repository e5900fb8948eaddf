"""What each release wrote must open whole for ever. Add a folder for a new format; change none."""

import dataclasses
import json
import shutil
from contextlib import closing
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fadewatch as notebook
from processing.errors import InputError
from processing.formats.instrument_log import read_readings
from processing.formats.logbook import read_entries
from processing.formats.logs.opening import open_campaign
from processing.formats.meteo.reader import read_radiometer
from processing.formats.results.channels import open_channels
from processing.formats.results.event_file import read_events
from processing.formats.results.folder import SUMMARY_VERSION, open_results
from processing.formats.soundings.reader import read_soundings
from processing.formats.text import marks
from processing.formats.text.options import ReadOptions
from processing.geometry.look_angles import Observer
from processing.pointing.ephemeris_file import read_ephemeris
from processing.series import Flag
from processing.statistics.campaign import campaign_statistics
from processing.statistics.definitions import Definitions
from processing.statistics.tally import Counting
from processing.study.template_file import load_template
from station.alarms.history import recent_changes
from station.alerts.alerter import Alerter
from station.clock import Clock
from station.live.published import published_profile
from station.live.status import read_status
from station.recorder.mirror import catch_up, verify
from station.settings.alerts import Alerts
from station.settings.profile_file import load_profile
from station.simulator.moves import sky_of
from tests.support import utc, wait_for
from tests.support.listeners import web_server
from tests.support.logs import read_log

HERE = Path(__file__).parent
FIRST, START = HERE / "0.1", utc("2026-03-14 10:00")
SECOND, THIRD, FOURTH = HERE / "0.2", HERE / "0.3", HERE / "0.4"
LOGS, RESULTS, DAY = FIRST / "logs", FIRST / "results", "2026-03-14.csv"


def table(path):
    return pd.read_csv(path, comment="#", dtype={"flags": str}).fillna({"flags": ""})


def test_every_format_has_a_sample_of_its_present_version():
    sampled = {marks.format_of(path.read_text("utf-8")[:100]) for path in HERE.rglob("*.csv")}
    for own in (json.loads(path.read_text()) for path in HERE.rglob("logbook/*.json")):
        sampled.add(marks.Format(own["format"].removeprefix("fadewatch-"), own["version"]))
    assert {mark for mark in vars(marks).values() if isinstance(mark, marks.Format)} <= sampled
    summaries = (json.loads(path.read_text()) for path in HERE.rglob("summary.json"))
    assert SUMMARY_VERSION in {summary["version"] for summary in summaries}


@pytest.mark.parametrize("path", [LOGS / DAY, FIRST / "levels.csv", FIRST / "260314.txt"])
def test_logs(path):
    added_db = 1  # by the recalibration that lies beside the log, and that its exports hold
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
    statistics = campaign_statistics(results, Counting(Definitions(filter_hz=0)))
    windows = table(RESULTS / "scintillation" / DAY)
    assert (results.summary["method"], results.source["station"]) == ("ruler", "Spino d'Adda")
    assert statistics.tally.fades[5].durations_s.sum() == 5 * (rows["excess_db"] > 5).sum() > 0
    assert statistics.tally.seconds["unlocked"] == 5 * rows["flags"].str.contains("A").sum() > 0
    assert statistics.whole.exceedances["total"].valid_s == 600
    assert list(statistics.tally.windows.clear_sigma_db) == list(
        windows.query("state == 'clear'")["sigma_db"]
    )


def test_the_profile():
    profile = load_profile(FIRST / "station.toml")
    assert (profile.receiver.port, profile.recording.data_folder) == ("COM3", "D:\\beacon")
    assert (profile.alarms.fade_warning_db, profile.atmosphere.nwet) == (3, 46.9)
    assert profile.calibration.level_db(2048.0) == pytest.approx(-78.5)


@pytest.mark.parametrize(("release", "day"), [(FIRST, "2026-03-14"), (FOURTH, "2026-05-01")])
def test_the_template(release, day):
    template = load_template(release / "template.json")
    values = json.loads((release / "template.json").read_text())
    assert (str(template.day), template.mean_db) == (day, values["mean_db"])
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


def test_a_station_of_two_channels_with_alerts_and_a_mirror():
    profile = load_profile(SECOND / "station.toml")
    assert (profile.satellite.polarisation, profile.recording.mirror_folder) == (
        "horizontal",
        "copy",
    )
    assert (profile.alerts.after_s, profile.receiver.driver) == (1, "text")
    levels = {
        name: list(open_campaign([own.data_folder]).level().values)
        for name, own in profile.each_channel().items()
    }
    assert levels == {"Ka": [-65.25, -66.25, -67.25], "Q": [-70.5, -71.5, -72.5]}
    status = read_status(SECOND / "logs")
    assert (status.channel, status.channels) == ("Ka", ("Q",))


def test_an_alert_that_was_waiting_is_delivered(tmp_path):
    shutil.copy(SECOND / "logs/alerts.json", tmp_path)
    with web_server() as hook:
        profile = dataclasses.replace(load_profile(), alerts=Alerts(webhook_url=hook.url))
        with closing(Alerter(tmp_path, profile, Clock())) as alerter:
            alerter.look([], profile, [])
            assert wait_for(lambda: hook.posts)[0]["alarm"] == "no-reply"


def test_a_mirror_that_was_used_is_not_made_again(tmp_path):
    note = json.loads((SECOND / "logs/mirror.json").read_text()) | {
        "folder": str(tmp_path / "copy")
    }
    (tmp_path / "mirror.json").write_text(json.dumps(note))
    with pytest.raises(InputError, match="not there"):
        list(catch_up(tmp_path, tmp_path / "copy", date(2027, 1, 1)))


def test_results_of_several_channels_with_a_noise_floor():
    channels = open_channels(SECOND / "results")
    assert list(channels) == ["Ka", "Q", "Ka-cross"]
    rows = table(SECOND / "results/Q/attenuation/2026-05-01.csv")
    floored = rows["flags"].str.contains("F")
    assert campaign_statistics(channels["Q"]).tally.seconds["floor"] == 30 * floored.sum() > 0
    exported = read_log(SECOND / "results.nc", ReadOptions(column="level_db")).level
    assert exported.values == pytest.approx(rows["level_db"], abs=1e-3)


def test_stored_results_are_updated_by_their_own_command(fadewatch, tmp_path):
    results = shutil.copytree(SECOND, tmp_path / "copy") / "results"
    command = json.loads((results / "command.json").read_text()) | {"folder": str(results.parent)}
    (results / "command.json").write_text(json.dumps(command))
    done = fadewatch("process", "--update", "--out", results)
    assert (done.returncode, done.stdout.count("Samples: 360")) == (0, 3), done.stderr


def test_instruments_and_their_logs():
    profile = load_profile(THIRD / "station.toml")
    assert [(own.name, own.driver) for own in profile.instruments] == [
        ("rain", "parsivel"),
        ("weather", "wxt"),
    ]
    for own in profile.instruments:
        (path,) = (THIRD / "logs" / own.name).iterdir()
        rows, (readings, bad) = pd.read_csv(path, comment="#"), read_readings(path.parent)
        assert bad == 0
        for name in rows.columns[1:]:
            assert list(readings[name]) == list(rows[name])


def test_the_logbook():
    note, restart, maintenance, shelved = read_entries(THIRD / "logs")
    assert (note.author, note.text) == ("operator", '=Swept the dish, "dry" è')
    assert (note.start_s, note.end_s) == (utc("2026-12-25 09:10"), utc("2026-12-25 09:25"))
    assert (restart.kind, shelved.alarm) == ("restart", "no-reply")
    assert int(maintenance.end_s) == utc("2026-12-25 16:45:04")  # it was cut short


def test_a_published_station():
    profile = published_profile(THIRD / "logs")
    assert (profile.site.name, profile.satellite.frequency_ghz) == ("Spino d'Adda", 19.701)


def test_checksums_still_tell_the_damaged_copy(tmp_path):
    logs, copy = (shutil.copytree(THIRD / "logs", tmp_path / name) for name in ("logs", "copy"))
    good = (day := copy / "2026-12-25.csv").read_bytes()
    day.write_bytes(good.replace(b"3177", b"3178"))
    assert "was damaged" in "".join(verify(logs, copy))
    assert day.read_bytes() == good


def test_signed_events():
    (event,) = read_events(THIRD / "paper/operator-events.csv")
    assert (event.author, event.edited_s) == ("operator", utc("2026-05-02 08:00"))


def test_a_study_is_checked_and_run_again_with_its_old_cache(fadewatch, tmp_path):
    """The sample lacks its two PDF files. Its triangular fade is over 4 dB for 16 minutes."""
    results = shutil.copytree(THIRD / "paper", tmp_path / "paper") / "results"
    checked = fadewatch("run", results, "--check")
    said = checked.stdout + checked.stderr
    assert (checked.returncode, "report.pdf" in said, "beacon.csv" in said) == (1, True, False)
    assert fadewatch("run", results).returncode == 0
    kept, _, added = (results / "study.toml").read_text().partition("\n[[dialects]]")
    assert kept == (THIRD / "paper/results/study.toml").read_text()
    assert 'files = "beacon.csv"' in added
    assert fadewatch("run", results, "--check").returncode == 0
    rows = notebook.read_results(results).to_dataframe()
    assert 31 <= (rows["excess_db"] > 4).sum() <= 33
    assert rows["excess_db"].isna().sum() == 20  # the operator's ten invalid minutes
    assert (results / "figures/exceedance.pdf").exists()


def test_a_station_that_was_stopped_and_recalibrated():
    logs, profile = FOURTH / "logs", load_profile(FOURTH / "station.toml")
    assert profile.alerts.mail_server == ("mail.example.org", 465)
    assert published_profile(logs).site == profile.site
    rows, status = table(logs / "2027-01-02.csv"), read_status(logs)
    assert status.last_sample.counts == rows["counts"].iloc[-1]
    true_db = -77 + 2 * (rows["counts"] - 2048) * 20 / 4094
    assert open_campaign([logs]).level().values == pytest.approx(true_db, abs=1e-3)
    assert [entry.kind for entry in read_entries(logs)] == ["restart", "restart", "note"]
    for instrument in profile.instruments:
        rows = pd.read_csv(logs / instrument.name / "2027-01-02.csv", comment="#")
        readings, bad = read_readings(logs / instrument.name)
        assert (list(readings["rain_mm_h"]), bad) == (list(rows["rain_mm_h"]), 0)


def test_a_study_of_cn_with_its_dialects_and_a_loss_of_lock(fadewatch, tmp_path):
    """The sample lacks its PDF files. Its fade is a triangle of 20 dB and 40 minutes.

    The modem wrote empty cells from 15.2 dB on.
    """
    results = shutil.copytree(FOURTH / "paper", tmp_path / "paper") / "results"

    def assert_whole(folder):
        counted = json.loads(fadewatch("stats", folder, "--json", check=True).stdout)
        assert (counted["quantity"], counted["unlocked_s"]) == ("cn_loss", 19 * 30)
        over_10_db = next(row for row in counted["fades"] if row["threshold_db"] == 10)
        assert over_10_db["total_s"] == pytest.approx(20 * 60, abs=30)

    assert_whole(results)
    fadewatch("run", results, check=True)
    assert_whole(results)
    assert (results / "study.toml").read_text() == (FOURTH / "paper/results/study.toml").read_text()
    exported = FOURTH / "paper/results.nc"
    fadewatch("process", exported, "--method", "none", "--out", tmp_path / "again", check=True)
    assert_whole(tmp_path / "again")
