"""The second copy, the night's results, the clock, and rows that wait for the disk."""

import dataclasses
import json
import os
import threading
import time
from contextlib import suppress
from datetime import date

import pandas as pd
import pytest

from processing.errors import InputError
from processing.formats.writing.atomic import write_atomically
from station.clock import Clock
from station.live.status import read_status
from station.receivers.receiver import Receiver
from station.recorder import mirror, spool
from station.recorder.day_files import Entry
from station.recorder.writer import Writer
from station.settings.profile import Recording
from station.settings.profile_file import load_profile, save_profile
from station.simulator import Sky
from station.simulator.logs import write_simulated_logs
from tests.support import CABLE, logged_counts, start_fadewatch, utc, wait_for
from tests.support.scripted_b150 import ScriptedB150


def copy(data, target):
    return [path.name for path in mirror.catch_up(data, target, date(2026, 3, 3))]


def test_finished_days_are_copied_once_and_nothing_there_is_lost(data, tmp_path):
    data.mkdir()
    for day in (1, 2, 3):
        (data / f"2026-03-0{day}.csv").write_text(f"rows of day {day}\n")
    target = tmp_path / "copy"
    assert copy(data, target) == ["2026-03-01.csv", "2026-03-02.csv"]
    assert copy(data, target) == []
    (data / "2026-03-01.csv").write_text("damaged")
    (data / "2026-03-02.csv").unlink()
    copy(data, target)
    kept = {path.read_text() for path in target.rglob("*.csv")}
    assert kept == {"rows of day 1\n", "rows of day 2\n", "damaged"}


def test_a_copy_that_reads_back_wrong_is_refused(data, tmp_path, monkeypatch):
    data.mkdir()
    (data / "2026-03-01.csv").write_text("rows")
    monkeypatch.setattr(
        mirror.os, "fsync", lambda file: os.lseek(file, 3, 0) and os.write(file, b"X")
    )
    with pytest.raises(InputError, match="does not read back"):
        copy(data, tmp_path / "copy")
    assert not list((tmp_path / "copy").glob("*.csv"))


def test_the_recorder_catches_up_its_mirror_and_its_results(data, tmp_path, fadewatch):
    built_in, yesterday_s = load_profile(), (time.time() // 86400 - 2) * 86400
    write_simulated_logs(Sky(3), built_in, data, yesterday_s, 1, 0.05)
    [log], results = data.glob("2*.csv"), tmp_path / "data-results"
    recording = Recording(str(data), "share/copy", nightly=True)
    profile = dataclasses.replace(built_in, receiver=Receiver("simulator"), recording=recording)
    recorder = start_fadewatch(
        "record", "--data", data, "--station", save_profile(profile, tmp_path / "s.toml").path
    )

    def alarms():
        return (
            {a.kind.name: a.state for a in status.alarms} if (status := read_status(data)) else {}
        )

    try:
        wait_for(lambda: alarms().get("mirror-away") == "active")
        (tmp_path / "share").mkdir()
        wait_for(lambda: alarms().get("mirror-away") == "cleared")
        wait_for((results / "report.pdf").exists, 120)
        wait_for(lambda: fadewatch("stats", results).returncode == 0)  # all files are in place
    finally:
        recorder.terminate()
        recorder.communicate()
    assert (tmp_path / "share/copy" / log.name).read_bytes() == log.read_bytes()
    months = pd.read_csv(results / "statistics/availability.csv", comment="#")
    assert months.set_index("period").valid_days[log.name[:7]] > 0.9
    recalled = fadewatch("stats", results, "--json").stdout
    for path in (results / "cache").iterdir():
        path.write_bytes(b"damaged")
    assert json.loads(fadewatch("stats", results, "--json").stdout) == json.loads(recalled)


@pytest.mark.parametrize("ahead_s", [-3600, 3600])
def test_status_goes_by_the_heartbeat_and_not_by_the_other_clock(
    recording, tmp_path, data, fadewatch, ahead_s
):
    share, stop = tmp_path / "share", threading.Event()  # on which no lock can be seen
    share.mkdir()

    def relay():
        while not stop.wait(0.2):
            with suppress(PermissionError):  # on Windows, at the moment that it is replaced
                status = json.loads((data / "status.json").read_text()) | {"host": "elsewhere"}
                write_atomically(share / "status.json", json.dumps(status).encode())

    with (
        ScriptedB150(CABLE, tmp_path) as b150,
        recording(b150.port, 2, Clock(lambda: time.time() + ahead_s)),
    ):
        wait_for((data / "status.json").exists)
        (relaying := threading.Thread(target=relay)).start()
        wait_for((share / "status.json").exists)
        alive = fadewatch("status", "--data", share).returncode
        stop.set()
        relaying.join()
        assert (alive, fadewatch("status", "--data", share).returncode) == (0, 4)


def test_a_clock_that_is_not_synchronised_is_a_warning_and_no_alarm(
    recording, tmp_path, data, fadewatch, monkeypatch
):
    monkeypatch.setattr("station.recorder.scheduled_tasks.is_synchronised", lambda: False)
    with ScriptedB150(CABLE, tmp_path) as b150, recording(b150.port):
        wait_for(lambda: (status := read_status(data)) and status.warnings)
        done = fadewatch("status", "--data", data)
    assert (done.returncode, "clock is not synchronised" in done.stdout) == (0, True)


def test_held_rows_outlive_a_kill_and_the_clearing_of_shared_memory(data, tmp_path, monkeypatch):
    monkeypatch.setattr(spool, "_SHARED_MEMORY", memory := tmp_path / "shm")
    memory.mkdir()
    writer, details = Writer(data), {"simulated": "no"}  # its folder is not there
    for counts in range(100, 106):
        row = f"2026-03-01T12:00:0{counts - 100}.000Z,{counts},-70,\n".encode()
        writer.submit(Entry(utc("2026-03-01 12:00:00") + counts, row, details))
        wait_for(lambda: writer.is_settled and list(memory.iterdir()))
        if counts == 102:
            next(memory.iterdir()).unlink()
    assert next(memory.iterdir()).read_text().count("2026-03-01T") == 6
    assert len(writer.close()) == 6
    next(memory.iterdir()).unlink()
    data.mkdir()
    assert Writer(data).close() == []
    assert logged_counts(data) == list(range(100, 106))
