"""What the operator has marked or written is never passed over."""

import json
from pathlib import Path

import pandas as pd
import pytest

from tests.support import not_on_windows
from tests.support.faulty_records import storm_times, storms, written
from tests.support.studies import command

FEBRUARY, MARCH = storm_times(2, 2, "2024-02-29")
AROUND = [(MARCH + pd.Timedelta(hours=hours)).strftime("%FT%TZ") for hours in (-2, 2)]


@pytest.fixture(autouse=True)
def months(tmp_path, monkeypatch):
    """`d/2024-02` with a storm of 6 dB, and `d/2024-03` with one of 15 dB."""
    monkeypatch.chdir(tmp_path)
    sky = storms((6, 15), days=2, step_s=120, start="2024-02-29")
    table = pd.DataFrame({"time_utc": sky.times, "level_db": sky.level_db})
    for month, rows in table.groupby(sky.times.strftime("%Y-%m")):
        Path("d", month).mkdir(parents=True)
        written(Path("d", month, "log.csv"), rows)


def deepest_db(*logs):
    command("process", *logs, "--out", "out")
    days = (pd.read_csv(path, comment="#") for path in Path("out/attenuation").iterdir())
    return max(day["excess_db"].max() for day in days)


def maintenance(folder):
    entry = {"format": "fadewatch-logbook", "version": 1, "kind": "maintenance", "text": "feed"}
    entry |= {"start_utc": AROUND[0], "end_utc": AROUND[1], "written_utc": AROUND[0]}
    (path := Path(folder, "logbook", "maintenance_1.json")).parent.mkdir()
    path.write_text(json.dumps(entry | {"author": "", "alarm": ""}))
    return path


def invalid(folder):
    text = "start_utc,end_utc,kind\n{},{},invalid\n".format(*AROUND)
    Path(folder, "operator-events.csv").write_text(text)


@pytest.mark.parametrize("exclude", [maintenance, invalid])
@pytest.mark.parametrize("folder", ["d/2024-03", "d/2024-02", "d"])
def test_the_events_and_the_logbook_of_every_folder_are_read(exclude, folder):
    assert deepest_db("d") > 13
    exclude(folder)
    for logs in (["d"], ["d/2024-03", "d/2024-02"], Path("d").glob("*/log.csv")):
        assert deepest_db(*logs) == pytest.approx(6, abs=1)
    assert list(pd.read_csv("out/events.csv", comment="#")["kind"]).count("rain") == 1


@pytest.mark.parametrize(
    "damage",
    [
        lambda path: path.write_text(path.read_text()[:50]),
        lambda path: path.write_text(path.read_text().replace('"maintenance"', '"mainte"')),
        lambda path: path.write_text(path.read_text().replace(AROUND[1], "2020-01-01T00:00:00Z")),
        lambda path: (path.unlink(), path.mkdir()),
    ],
)
def test_a_damaged_entry_stops_the_work_and_is_named(damage):
    damage(path := maintenance("d/2024-03"))
    assert str(path) in command("process", "d", "--out", "out", status=1)
    assert f"{path.name} is damaged" in command("logbook", "--data", "d/2024-03")


@not_on_windows("links for every user")
@pytest.mark.parametrize("name", ["operator-events.csv", "logbook", "recalibrations.csv"])
def test_a_link_to_a_share_that_is_not_mounted_stops_the_work(name):
    command("simulate", "--out", "logs", "--rate", 0.01)
    Path("logs", name).symlink_to("/share/that/is/not/mounted")
    assert name in command("process", "logs", "--out", "out", status=1)


@not_on_windows("links for every user")
def test_a_log_whose_link_leads_nowhere_is_named():
    Path("d/2024-03/later.csv").symlink_to("/share/that/is/not/mounted")
    assert "later.csv" in command("process", "d", "--out", "out").warnings


def test_a_note_is_not_written_where_maintenance_was_meant():
    said = command("logbook", "--data", "d", "--add", "Swept", "--kind", "maintenance", status=1)
    assert ("mark it as invalid" in said, Path("d/logbook").exists()) == (True, False)


@pytest.mark.usefixtures("brief_reports")
def test_the_check_sees_a_new_note_if_the_report_would_print_it():
    command("process", "d", "--out", "out")
    command("run", "out")
    command("logbook", "--data", "d/2024-03", "--add", "Later", "--start", "2024-05-01 12:00")
    command("run", "out", "--check")
    command("logbook", "--data", "d/2024-03", "--add", "Swept", "--start", "2024-03-01 12:00")
    assert "logbook" in command("run", "out", "--check", status=1)
    command("report", "out", "--out", "report.html")
    assert "Swept" in Path("report.html").read_text("utf-8")
    command("run", "out")
    command("run", "out", "--check")
