"""Kills, torn lines, midnight, clock steps and full disks."""

import json
import shutil
import signal
import threading
import time
from dataclasses import replace

import pandas as pd
import pytest

from processing.formats.logs.opening import open_campaign
from station.clock import Clock
from station.live.status import read_status
from station.receivers.receiver import Receiver
from station.recorder.day_files import DayFiles, Entry
from station.recorder.spool import Spool
from station.recorder.writer import Writer
from station.settings.profile_file import load_profile, save_profile
from tests.support import (
    CABLE,
    logged_counts,
    logged_rows,
    not_on_windows,
    start_fadewatch,
    utc,
    wait_for,
)
from tests.support.logs import read_log
from tests.support.scripted_b150 import FIRST_COUNTS, REQUEST, ScriptedB150, reply

NOON_S = utc("2026-03-01 12:00:00")


def all_sent(b150):
    return list(range(FIRST_COUNTS, FIRST_COUNTS + b150.answered))


def start_recorder(b150, data, rate_hz=4):
    return start_fadewatch("record", "--port", b150.port, "--data", data, "--rate", rate_hz)


def wait_for_replies(b150, count):
    target = b150.answered + count
    wait_for(lambda: b150.answered >= target)


def pid_in_status(data):
    return (status := read_status(data)) and status.pid


def alarm_names(data):
    alarms = status.alarms if (status := read_status(data)) else ()
    return [alarm.kind.name for alarm in alarms if alarm.state == "active"]


def entry(second):
    row = f"2026-03-01T12:{second // 60:02}:{second % 60:02}.000Z,{second + 1},-70.0000,\n"
    return Entry(NOON_S + second, row.encode(), {"simulated": "no"})


def test_kill_9_loses_at_most_the_reply_in_flight(transport, tmp_path, data):
    with ScriptedB150(transport, tmp_path) as b150:
        in_flight = set()
        for pause_s in (0, 0.003, 0.1):
            recorder = start_recorder(b150, data)
            wait_for(lambda pid=recorder.pid: pid_in_status(data) == pid)
            wait_for_replies(b150, 3)
            time.sleep(pause_s)
            recorder.kill()
            recorder.communicate()
            time.sleep(0.1)
            in_flight.add(FIRST_COUNTS + len(b150.asked_s) - 1)
    logged = logged_counts(data)
    assert logged == sorted(set(logged))
    assert set(all_sent(b150)) - in_flight <= set(logged) <= set(all_sent(b150)) | in_flight
    assert "recorder-not-running,critical,raised" in (data / "alarms.csv").read_text()


@pytest.mark.parametrize("driver", ["b150", "text"])
@not_on_windows("signals")
def test_a_reply_that_came_in_time_is_kept_though_the_recorder_was_held_up(
    transport, tmp_path, data, driver
):
    """A busy computer may not run the recorder for longer than the time-out."""

    def script(number):
        if number == 2:
            time.sleep(0.1)  # by now the recorder is waiting for the reply
            recorder.send_signal(signal.SIGSTOP)
            threading.Timer(1.5, recorder.send_signal, [signal.SIGCONT]).start()
        return [reply(FIRST_COUNTS + number) if driver == "b150" else b"%d\n" % number]

    with ScriptedB150(transport, tmp_path, script) as b150:
        query = REQUEST.decode() if driver == "text" else ""
        receiver = Receiver(b150.port, rate_hz=2, driver=driver, query=query)
        profile = save_profile(replace(load_profile(), receiver=receiver), tmp_path / "a.toml")
        recorder = start_fadewatch("record", "--station", profile.path, "--data", data)
        wait_for_replies(b150, 5)
        recorder.terminate()
        recorder.communicate()
    assert len(logged_rows(data)) == b150.answered
    logged_s, asked_s = open_campaign([data]).level().time_s, b150.asked_s
    assert logged_s[2] - logged_s[1] == pytest.approx(asked_s[2] - asked_s[1], abs=0.7)


@pytest.mark.parametrize("stop", [signal.SIGTERM, signal.SIGINT])
@not_on_windows("signals")
def test_a_signal_ends_it_cleanly(stop, tmp_path, data):
    with ScriptedB150(CABLE, tmp_path) as b150:
        recorder = start_recorder(b150, data)
        wait_for_replies(b150, 3)
        recorder.send_signal(stop)
        assert recorder.communicate()[1] == ""
    assert recorder.returncode == 0
    assert logged_counts(data) == all_sent(b150)
    assert json.loads((data / "status.json").read_text())["running"] is False


def test_a_second_recorder_is_refused_naming_the_first(tmp_path, data, fadewatch):
    with ScriptedB150(CABLE, tmp_path) as b150:
        first = start_recorder(b150, data)
        wait_for(lambda: (data / "status.json").exists())
        second = fadewatch("record", "--port", b150.port, "--data", data)
        first.terminate()
        first.communicate()
    assert second.returncode == 1
    assert f"process {first.pid}" in second.stderr
    assert logged_counts(data) == all_sent(b150)


def test_a_tear_at_any_byte_damages_no_other_row(tmp_path):
    path = tmp_path / "2026-03-01.csv"
    files = DayFiles(tmp_path)
    for second in range(2):
        files.append(entry(second))
    files.close()
    whole = path.read_bytes()
    for length in range(len(whole)):
        for debris in (b"", b"\0" * 5000):
            path.write_bytes(whole[:length] + debris)
            files = DayFiles(tmp_path)
            files.append(entry(9))
            files.close()
            survivors = [n + 1 for n in range(2) if entry(n).text in whole[:length]]
            assert list(pd.read_csv(path, comment="#")["counts"]) == [*survivors, 10]
    assert list(read_log(path).counts) == [1, 10]
    assert "# torn line: 2026-03-01T12:00:01.000Z,2," in path.read_text()


def test_a_new_file_starts_at_midnight(recording, tmp_path, data):
    with ScriptedB150(CABLE, tmp_path) as b150:
        lead_s = utc("2026-03-02 00:00:00") - 1.5 - time.time()
        with recording(b150.port, 4, Clock(utc_s=lambda: time.time() + lead_s)):
            wait_for(lambda: (data / "2026-03-02.csv").exists())
            wait_for_replies(b150, 2)
    assert logged_counts(data) == all_sent(b150)
    for day in ("2026-03-01", "2026-03-02"):
        assert set(pd.read_csv(data / f"{day}.csv", comment="#")["time_utc"].str[:10]) == {day}


@pytest.mark.parametrize("step_s", [-1, 3600, -86400, 86400 * 365 * 20])
def test_a_clock_step_is_noted_and_loses_nothing(recording, tmp_path, data, step_s):
    lead_s = [NOON_S - time.time()]
    clock = Clock(utc_s=lambda: time.time() + lead_s[0])
    with ScriptedB150(CABLE, tmp_path) as b150, recording(b150.port, 4, clock):
        wait_for(lambda: len(logged_rows(data)) >= 5)
        before = (data / "2026-03-01.csv").read_bytes()
        lead_s[0] += step_s
        wait_for_replies(b150, 5)
    assert (data / "2026-03-01.csv").read_bytes().startswith(before)
    assert sorted(logged_counts(data)) == all_sent(b150)
    assert len(open_campaign([data]).level()) == b150.answered
    assert "clock-stepped,warning,raised" in (data / "alarms.csv").read_text()
    notes = [line for path in data.glob("2*") for line in path.open() if "clock_step_s" in line]
    assert [float(note.split()[-1]) for note in notes] == [pytest.approx(step_s, abs=0.06)]


@not_on_windows("limit on a file's size")
def test_rows_are_held_while_the_disk_is_full(tmp_path, data):
    """The kernel's limit on file size makes writes fail part-way, as a full disk does."""
    import resource

    with ScriptedB150(CABLE, tmp_path) as b150:
        recorder = start_recorder(b150, data)
        wait_for(lambda: logged_rows(data))
        recorder.send_signal(signal.SIGSTOP)
        (log,) = data.glob("2*.csv")
        with log.open("a") as file:
            file.write("# larger than the status file\n" * 400)
        limit = log.stat().st_size + 15
        resource.prlimit(recorder.pid, resource.RLIMIT_FSIZE, (limit, resource.RLIM_INFINITY))
        recorder.send_signal(signal.SIGCONT)
        wait_for(lambda: "write-failed" in alarm_names(data))
        wait_for_replies(b150, 4)
        assert len(logged_counts(data)) <= b150.answered - 4
        resource.prlimit(recorder.pid, resource.RLIMIT_FSIZE, (resource.RLIM_INFINITY,) * 2)
        wait_for(lambda: "write-failed,critical,cleared" in (data / "alarms.csv").read_text())
        recorder.terminate()
        recorder.communicate()
    assert list(pd.read_csv(log, comment="#")["counts"]) == all_sent(b150)


@not_on_windows("renaming of a folder that is in use")
def test_a_kill_while_rows_are_held_loses_only_the_reply_in_flight(tmp_path, data):
    with ScriptedB150(CABLE, tmp_path) as b150:
        recorder = start_recorder(b150, data)
        wait_for(lambda: logged_rows(data))
        data.rename(tmp_path / "away")
        wait_for_replies(b150, 6)
        recorder.kill()
        recorder.communicate()
        in_flight = FIRST_COUNTS + len(b150.asked_s) - 1
        (tmp_path / "away").rename(data)
        recorder = start_recorder(b150, data)
        wait_for_replies(b150, 3)
        recorder.terminate()
        recorder.communicate()
    assert logged_counts(data) in (all_sent(b150), [n for n in all_sent(b150) if n != in_flight])


def test_rows_written_before_the_kill_are_not_written_twice(tmp_path):
    files, spool = DayFiles(tmp_path), Spool(tmp_path)
    spool.add(map(entry, range(4)))
    for second in range(2):
        files.append(entry(second))
    files.close()
    assert Writer(tmp_path).close() == []
    assert (logged_counts(tmp_path), spool.unwritten()) == ([1, 2, 3, 4], [])


def test_a_held_row_that_a_clock_step_made_a_repeat_is_recovered(tmp_path):
    files = DayFiles(tmp_path)
    files.append(entry(1))
    files.close()
    Spool(tmp_path).add(map(entry, range(3)))
    assert Writer(tmp_path).close() == []
    assert logged_counts(tmp_path) == [2, 1, 2, 3]


@not_on_windows("renaming of a folder that is in use")
def test_rows_are_held_while_the_folder_is_away(recording, tmp_path, data):
    with ScriptedB150(CABLE, tmp_path) as b150, recording(b150.port, 4):
        wait_for(lambda: logged_rows(data))
        data.rename(tmp_path / "away")
        wait_for_replies(b150, 6)
        (tmp_path / "away").rename(data)
        wait_for_replies(b150, 3)
    assert logged_counts(data) == all_sent(b150)
    assert "write-failed,critical,raised" in (data / "alarms.csv").read_text()


@not_on_windows("renaming of a folder that is in use")
def test_rows_still_held_at_the_end_are_saved_elsewhere(recording, tmp_path, data, home):
    with ScriptedB150(CABLE, tmp_path) as b150, recording(b150.port, 4):
        wait_for(lambda: logged_rows(data))
        data.rename(tmp_path / "away")
        wait_for_replies(b150, 3)
    (rescued,) = (home / "data").glob("fadewatch-rescued-*")
    assert logged_counts(tmp_path / "away") + logged_counts(rescued) == all_sent(b150)


@not_on_windows("replacing of a file that is in use")
def test_rows_that_a_pulled_disk_forgot_are_written_again(tmp_path):
    files, path = DayFiles(tmp_path), tmp_path / "2026-03-01.csv"
    files.append(entry(0))
    shutil.copy(path, tmp_path / "synced")
    files.append(entry(1))
    files.append(entry(2))
    (tmp_path / "synced").replace(path)
    files.append(entry(3))
    files.close()
    assert logged_counts(tmp_path) == [1, 2, 3, 4]


def test_held_rows_are_bounded_and_the_loss_is_counted(data):
    writer = Writer(data, max_held_rows=50)
    for second in range(80):
        writer.submit(entry(second))
    wait_for(lambda: writer.failure)
    data.mkdir()
    assert writer.close() == []
    assert (logged_counts(data), writer.dropped_rows) == (list(range(1, 51)), 30)
