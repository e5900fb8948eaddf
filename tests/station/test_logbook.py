"""The logbook, maintenance, and the station as others see it."""

import json
import re
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from processing.formats import logbook
from station.alarms import kinds
from station.alarms.board import Alarm, State
from station.alerts.incidents import Incidents
from station.live import control
from station.live.published import published_profile
from station.receivers.receiver import Receiver
from station.settings.alerts import Alerts
from station.settings.profile import Recording
from station.settings.profile_file import load_profile, save_profile
from station.simulator import Sky
from station.simulator.logs import write_simulated_logs
from tests.support import utc, wait_for
from tests.support.studies import command, table

MARKUP = '=1+1 <script>alert(1)</script>, "é"'


def entries(data, *options):
    return json.loads(command("logbook", "--data", data, "--json", *options))


def test_entries_are_written_found_and_exported_with_the_old_notes(tmp_path):
    old = "start_utc,end_utc,kind,origin,note\n"
    old += "2026-03-01T09:00:00Z,2026-03-01T09:00:00Z,clear,operator,old\n"
    (tmp_path / "operator-events.csv").write_text(old)
    command(
        "logbook",
        "--data",
        tmp_path,
        "--add",
        MARKUP + "\nmore",
        "--author=Ana",
        "--start=2026-03-02 10:00",
        "--end=10:20",
    )
    first, second = entries(tmp_path)
    assert (first["text"], second["text"], second["end_utc"]) == (
        "old",
        MARKUP + "\nmore",
        "2026-03-02T10:20:00.000Z",
    )
    assert entries(tmp_path, "--search", "ana SCRIPT") == [second]
    assert entries(tmp_path, "--new") == []
    command("logbook", "--data", tmp_path, "--add", "late", "--start=2026-02-01")
    assert [own["text"] for own in entries(tmp_path, "--new")] == ["late"]
    command("logbook", "--data", tmp_path, "--out", tmp_path / "out.csv")
    assert table(tmp_path / "out.csv")["text"].tolist()[-1] == f"'{MARKUP} more"
    (tmp_path / "logbook/note_torn.json").write_text("{")
    assert "note_torn.json is damaged" in command("logbook", "--data", tmp_path)


def test_many_may_write_at_once(tmp_path):
    with ThreadPoolExecutor(8) as pool:
        list(
            pool.map(
                lambda n: logbook.add_entry(
                    tmp_path, logbook.Entry(1e9, 1e9, "note", "", str(n)), 1e9
                ),
                range(80),
            )
        )
    assert sorted(int(own.text) for own in logbook.read_entries(tmp_path)) == list(range(80))


def test_maintenance_ends_by_itself_or_when_it_is_told_to(tmp_path):
    def held(after_s, alarm=""):
        return logbook.Holds.at(tmp_path, time.time() + after_s).of(alarm)

    command("maintenance", "--data", tmp_path, "--minutes=30", "--reason=feed")
    command("maintenance", "--data", tmp_path, "--minutes=60", "--reason=disk", "--alarm=disk-low")
    assert (held(1790).text, held(1810), held(1810, "disk-low").text) == ("feed", None, "disk")
    assert "Maintenance until" not in command("maintenance", "--data", tmp_path, "--end")
    assert (held(2, "no-reply"), held(2, "disk-low").text) == (None, "disk")
    assert "no such alarm" in command("maintenance", "--data", tmp_path, "--alarm=x", status=1)


def test_a_fault_that_outlasts_its_hold_is_told_then():
    incidents, alarms = Incidents(), [Alarm(kinds.NO_REPLY, State.ACTIVE, 1e9, "")]
    incidents.held = {kinds.NO_REPLY}
    assert not [m for s in range(600) for m in incidents.look(alarms, Alerts(), s, 1e9 + s)]
    incidents.held = set()
    assert [m.alarm for m in incidents.look(alarms, Alerts(), 600, 1e9 + 600)] == ["no-reply"]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_its_time_is_left_out_with_its_reason_and_may_hold_a_step(tmp_path):
    start_s = utc("2026-03-01")
    sky = Sky(5, (), (start_s + 37000,))
    write_simulated_logs(sky, load_profile(), tmp_path / "logs", start_s, 2, rate_hz=0.05)
    entry = logbook.Entry(start_s + 36000, start_s + 39600, "maintenance", "Ana", MARKUP)
    logbook.add_entry(tmp_path / "logs", entry, start_s)
    command("process", tmp_path / "logs", "--out", tmp_path / "out")
    said = json.loads(command("stats", tmp_path / "out", "--json"))
    assert (said["left_out_s"], said["events"]) == (pytest.approx(3600, abs=21), 0)
    assert f"maintenance: {MARKUP}" in said["notes"][0]
    command("report", tmp_path / "out", "--out", tmp_path / "report.html")
    report = (tmp_path / "report.html").read_text("utf-8")
    assert ("Logbook" in report, "&lt;script&gt;" in report, "<script>" in report) == (
        True,
        True,
        False,
    )


def test_the_recorder_publishes_its_station_and_a_page_with_no_secret(tmp_path):
    usual = load_profile()
    profile = replace(
        usual,
        site=replace(usual.site, name=MARKUP),
        receiver=Receiver("simulator"),
        recording=Recording("logs", page_folder="www"),
        alerts=Alerts(webhook_url="http://127.0.0.1:9/hunter2"),
    )
    profile = save_profile(profile, tmp_path / "s.toml")
    (data := profile.data_folder).mkdir()
    command("logbook", "--data", data, "--add", MARKUP)
    command("maintenance", "--data", data, "--minutes=5", "--reason=feed")
    control.start_recorder(profile)
    try:
        wait_for((tmp_path / "www/status.html").exists, 60)
    finally:
        control.stop_recorder(data)
    page = (data / "status.html").read_text("utf-8")
    assert all(
        text in page
        for text in ("&lt;script&gt;alert", "<svg", "Maintenance for", "began to record")
    )
    assert not re.search(
        r"hunter2|<script>alert|https?:|src=",
        page + (data / "station.json").read_text().replace("<script>alert", ""),
    )
    assert (published_profile(data).site, published_profile(data).receiver.port) == (
        profile.site,
        "",
    )
    assert not re.search("status.html|station.json", command("inspect", data).warnings)
    assert "no recorder" in command("follow", tmp_path, status=1)
